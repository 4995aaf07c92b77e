//! The words of a stored line.

use std::fmt::Write;
use std::str::FromStr;

use super::Unreadable;

pub fn unexpected(word: &str) -> Unreadable {
    Unreadable(format!("unexpected {:?}", word.chars().take(40).collect::<String>()))
}

/// Makes any text part of a word, by writing the bytes that could end it as `%XX`.
pub fn escape(text: &str) -> String {
    let mut word = String::new();
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"_?/+-*=<>!@^$".contains(&byte) {
            word.push(char::from(byte));
        } else {
            let _ = write!(word, "%{byte:02X}");
        }
    }
    word
}

pub fn unescape_bytes(word: &str) -> Result<Vec<u8>, Unreadable> {
    let mut parts = word.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        let (code, rest) = part.split_at_checked(2).ok_or_else(|| unexpected(word))?;
        bytes.push(u8::from_str_radix(code, 16).map_err(|_| unexpected(word))?);
        bytes.extend(rest.bytes());
    }
    Ok(bytes)
}

pub fn unescape(word: &str) -> Result<String, Unreadable> {
    String::from_utf8(unescape_bytes(word)?).map_err(|_| unexpected(word))
}

pub fn number<T: FromStr>(word: &str) -> Result<T, Unreadable> {
    word.parse().map_err(|_| unexpected(word))
}

pub struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    /// Reads a line, all of it.
    pub fn whole<T>(
        line: &'a str,
        read: impl FnOnce(&mut Self) -> Result<T, Unreadable>,
    ) -> Result<T, Unreadable> {
        let mut words = Self(line);
        let result = read(&mut words)?;
        words.peek().map_or(Ok(result), |word| Err(unexpected(word)))
    }

    pub fn peek(&self) -> Option<&'a str> {
        let rest = self.0.trim_start();
        let end = rest.find([' ', '(', ')', ';']).unwrap_or(rest.len());
        rest.get(..end.max(1))
    }

    pub fn word(&mut self) -> Result<&'a str, Unreadable> {
        let word = self.peek().ok_or_else(|| Unreadable("a line ends too soon".to_owned()))?;
        self.0 = &self.0.trim_start()[word.len()..];
        Ok(word)
    }

    pub fn accept(&mut self, word: &str) -> bool {
        self.peek() == Some(word) && self.word().is_ok()
    }

    pub fn number<T: FromStr>(&mut self) -> Result<T, Unreadable> {
        number(self.word()?)
    }

    /// Items up to the end of the line, a `;` or a `)`.
    pub fn many<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<T, Unreadable>,
    ) -> Result<Vec<T>, Unreadable> {
        let mut items = Vec::new();
        while !matches!(self.peek(), None | Some(";" | ")")) {
            items.push(read(self)?);
        }
        Ok(items)
    }
}
