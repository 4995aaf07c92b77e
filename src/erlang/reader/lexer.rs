//! The tokens of Core Erlang.

use std::borrow::Cow;
use std::str::{CharIndices, FromStr};

use crate::term::Integer;

/// The longest number that is read. Converting it takes more than linear time.
const MAX_DIGITS: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Atom(Cow<'a, str>),
    String(Cow<'a, str>),
    Variable(&'a str),
    Int(Integer),
    Float(f64),
    /// A keyword or punctuation.
    Sign(&'a str),
    End,
}

/// What is wrong, and at which byte.
#[derive(Debug)]
pub struct Fault {
    pub offset: usize,
    pub message: String,
    /// Whether it may be a construct that a later release has added, and not a mistake.
    pub is_unknown: bool,
}

impl Fault {
    pub fn at(offset: usize, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { offset, message: message.into(), is_unknown: false })
    }
}

pub type Read<T> = Result<T, Box<Fault>>;

/// A text, and the token at which reading stands.
pub struct Lexer<'a> {
    pub text: &'a str,
    next: usize,
    pub token: Token<'a>,
    pub start: usize,
    /// Where the token before this one ended.
    pub previous_end: usize,
    /// The number in a `%% Line` comment just before the token.
    pub line_comment: Option<u32>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Read<Self> {
        let mut lexer =
            Self { text, next: 0, token: Token::End, start: 0, previous_end: 0, line_comment: None };
        lexer.advance()?;
        Ok(lexer)
    }

    pub fn fault<T>(&self, message: impl Into<String>) -> Read<T> {
        Err(Fault::at(self.start, message))
    }

    fn unknown<T>(&self, message: impl Into<String>) -> Read<T> {
        Err(Box::new(Fault { is_unknown: true, ..*Fault::at(self.start, message) }))
    }

    pub fn resume_at(&mut self, offset: usize) -> Read<()> {
        self.next = offset;
        self.advance().map(drop)
    }

    pub fn expected<T>(&self, what: &str) -> Read<T> {
        let found: String = self.text[self.start..self.next].chars().take(30).collect();
        match self.token {
            Token::End => self.fault(format!("expected {what}, but the text ends")),
            _ => self.unknown(format!("expected {what}, found `{}`", found.replace(char::is_control, " "))),
        }
    }

    pub fn at(&self, sign: &str) -> bool {
        matches!(self.token, Token::Sign(found) if found == sign)
    }

    pub fn accept(&mut self, sign: &str) -> Read<bool> {
        let found = self.at(sign);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, sign: &str) -> Read<()> {
        if self.accept(sign)? { Ok(()) } else { self.expected(&format!("`{sign}`")) }
    }

    /// Moves on, and gives the token that it leaves.
    pub fn advance(&mut self) -> Read<Token<'a>> {
        self.previous_end = self.next;
        self.skip_layout();
        self.start = self.next;
        let token = self.scan()?;
        Ok(std::mem::replace(&mut self.token, token))
    }

    fn skip_layout(&mut self) {
        self.line_comment = None;
        loop {
            match self.text.as_bytes().get(self.next) {
                Some(0..=b' ') => self.next += 1,
                Some(b'%') => {
                    let comment = self.text[self.next..].lines().next().unwrap_or("%");
                    if let Some(number) = comment.strip_prefix("%% Line ") {
                        self.line_comment = number.trim().parse().ok();
                    }
                    self.next += comment.len();
                }
                _ => return,
            }
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        self.next += length;
        &self.text[self.next - length..self.next]
    }

    fn scan(&mut self) -> Read<Token<'a>> {
        let rest = &self.text[self.next..];
        Ok(match rest.as_bytes() {
            [] => Token::End,
            [b'\'', ..] => {
                let name = self.quoted('\'')?;
                if name.len() > 255 && name.chars().count() > 255 {
                    return self.fault("an atom has at most 255 characters");
                }
                Token::Atom(name)
            }
            [b'"', ..] => Token::String(self.quoted('"')?),
            [b'$', ..] => {
                let mut characters = rest[1..].char_indices();
                let character = match characters.next() {
                    Some((_, '\\')) => escape(&mut characters),
                    plain => plain.map(|(_, character)| character),
                };
                let Some(character) = character else {
                    return self.fault("a character is missing after `$`");
                };
                self.next += 1 + characters.offset();
                Token::Int(u32::from(character).into())
            }
            [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..] => self.number()?,
            [b'-', b'>' | b'|', ..] | [b'=', b'>', ..] | [b':', b'=', ..] => Token::Sign(self.take(2)),
            [b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'<' | b'>', ..]
            | [b',' | b'|' | b'/' | b':' | b'=' | b'#' | b'~', ..] => Token::Sign(self.take(1)),
            [first, ..] => {
                let in_name = |c: char| c.is_alphanumeric() || c == '_' || c == '@';
                match rest.find(|c| !in_name(c)).unwrap_or(rest.len()) {
                    0 => return self.unknown("this character is not part of Core Erlang"),
                    length if first.is_ascii_lowercase() => Token::Sign(self.take(length)),
                    length => Token::Variable(self.take(length)),
                }
            }
        })
    }

    fn number(&mut self) -> Read<Token<'a>> {
        let bytes = &self.text.as_bytes()[self.next..];
        let digits_end = |from: usize| from + bytes[from..].iter().take_while(|b| b.is_ascii_digit()).count();
        let mut end = digits_end(1);
        if !matches!(bytes[end..], [b'.', b'0'..=b'9', ..]) {
            let digits = self.take(end);
            return match digits.parse::<i64>() {
                Ok(small) => Ok(Token::Int(small.into())),
                Err(_) if end > MAX_DIGITS => self.fault(format!("a number has at most {MAX_DIGITS} digits")),
                Err(_) => Integer::from_str(digits).map(Token::Int).or_else(|_| self.fault("a bad number")),
            };
        }
        end = digits_end(end + 1);
        if matches!(
            bytes[end..],
            [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..]
        ) {
            end = digits_end(end + 2);
        }
        match self.take(end).parse::<f64>() {
            Ok(float) if float.is_finite() => Ok(Token::Float(float)),
            _ => self.fault("this float is out of range"),
        }
    }

    fn quoted(&mut self, quote: char) -> Read<Cow<'a, str>> {
        let body = &self.text[self.next + 1..];
        if let Some(end) = body.find([quote, '\\'])
            && body[end..].starts_with(quote)
        {
            self.next += end + 2;
            return Ok(Cow::Borrowed(&body[..end]));
        }
        let mut content = String::new();
        let mut characters = body.char_indices();
        while let Some((_, character)) = characters.next() {
            if character == quote {
                self.next += 1 + characters.offset();
                return Ok(Cow::Owned(content));
            }
            match if character == '\\' { escape(&mut characters) } else { Some(character) } {
                Some(character) => content.push(character),
                None => return self.fault("a bad escape in this quoted text"),
            }
        }
        self.fault("this quote is never closed")
    }
}

/// The character that the text after a backslash stands for.
fn escape(characters: &mut CharIndices) -> Option<char> {
    let rest = characters.as_str();
    let mut numeric = |digits: &str, radix, length: usize| {
        characters.nth(length - 1);
        char::from_u32(u32::from_str_radix(digits, radix).ok()?)
    };
    if let Some(braced) = rest.strip_prefix("x{") {
        let digits = braced.split_once('}')?.0;
        return numeric(digits, 16, digits.len() + 3);
    }
    if rest.starts_with('x') {
        return numeric(rest.get(1..3)?, 16, 3);
    }
    let octal = rest.bytes().take(3).take_while(|b| matches!(b, b'0'..=b'7')).count();
    if octal > 0 {
        return numeric(&rest[..octal], 8, octal);
    }
    Some(match characters.next()?.1 {
        'b' => '\x08',
        'd' => '\x7f',
        'e' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        's' => ' ',
        't' => '\t',
        'v' => '\x0b',
        '^' => char::from_u32(u32::from(characters.next()?.1) & 31)?,
        other => other,
    })
}
