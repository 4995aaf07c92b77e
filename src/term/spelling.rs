//! Data, spelt as Erlang prints it. The printer and `io:format` both write with this.

use super::{Bits, Dialect, Head, Term};

/// Whether printable lists and binaries are shown as text, as by `~p`, or as numbers, as by `~w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strings {
    On,
    Off,
}

/// The words that Erlang reserves, so that an atom spelt like one needs quotes.
pub const ERLANG_KEYWORDS: [&str; 27] = [
    "after", "and", "andalso", "band", "begin", "bnot", "bor", "bsl", "bsr", "bxor", "case", "catch", "cond",
    "div", "end", "fun", "if", "let", "not", "of", "or", "orelse", "receive", "rem", "try", "when", "xor",
];

/// Latin-1 letters count, as they do in Erlang.
pub fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || (('À'..='ÿ').contains(&c) && c.is_alphabetic())
}

pub fn continues_word(c: char, dialect: Dialect) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || (dialect == Dialect::Erlang && (c == '@' || is_letter(c)))
}

/// How a stack trace is shown. It reads as Erlang, and is plainly not a real one.
pub const TRACE: &str = "[{'?','?',0,[]}]";

pub fn atom_text(text: &str) -> String {
    atom(text, false)
}

pub fn atom(text: &str, ascii: bool) -> String {
    let is_bare = text.starts_with(|c: char| is_letter(c) && c.is_lowercase())
        && text.chars().all(|c| continues_word(c, Dialect::Erlang))
        && (text.is_ascii() || !ascii)
        && !ERLANG_KEYWORDS.contains(&text);
    if is_bare { text.to_owned() } else { quoted(text, '\'', ascii) }
}

pub fn quoted(text: &str, quote: char, ascii: bool) -> String {
    let mut spelt = String::from(quote);
    for c in text.chars() {
        match (c, escape_letter(c)) {
            (_, Some(letter)) => spelt.extend(['\\', letter]),
            ('\x7f', _) => spelt.push_str("\\d"),
            _ if c == quote || c == '\\' => spelt.extend(['\\', c]),
            (' '..='~', _) => spelt.push(c),
            ('\u{a0}'..='ÿ', _) if !ascii => spelt.push(c),
            (..='ÿ', _) => spelt.push_str(&format!("\\{:03o}", u32::from(c))),
            _ => spelt.push_str(&format!("\\x{{{:X}}}", u32::from(c))),
        }
    }
    spelt.push(quote);
    spelt
}

fn escape_letter(c: char) -> Option<char> {
    Some(match c {
        '\x08' => 'b',
        '\t' => 't',
        '\n' => 'n',
        '\x0b' => 'v',
        '\x0c' => 'f',
        '\r' => 'r',
        '\x1b' => 'e',
        _ => return None,
    })
}

fn is_printable(code: u8) -> bool {
    matches!(code, b' '..=b'~' | 0xA0..) || escape_letter(code.into()).is_some()
}

/// The text of a proper list of at most `longest` printable Latin-1 codes.
pub fn as_string(mut list: &Term, longest: usize) -> Option<String> {
    let mut text = String::new();
    while let (Head::Cons, [head, tail]) = list.view() {
        let code =
            u8::try_from(head.as_int()?).ok().filter(|&code| is_printable(code) && text.len() < longest)?;
        text.push(code.into());
        list = tail;
    }
    (*list.head() == Head::Nil).then_some(text)
}

pub fn bits_text(bits: &Bits, strings: bool, ascii: bool) -> String {
    let (whole, partial) =
        bits.bytes.split_at(bits.bytes.len().saturating_sub(usize::from(bits.padding > 0)));
    if strings && !whole.is_empty() && partial.is_empty() && whole.iter().all(|&byte| is_printable(byte)) {
        return format!(
            "<<{}>>",
            quoted(&whole.iter().copied().map(char::from).collect::<String>(), '"', ascii)
        );
    }
    let last = partial.iter().map(|byte| format!("{}:{}", byte >> bits.padding, 8 - bits.padding));
    format!("<<{}>>", whole.iter().map(u8::to_string).chain(last).collect::<Vec<_>>().join(","))
}

/// The fewest digits that read back as the same float, with an exponent where that is shorter.
pub fn float_text(number: f64) -> String {
    // From here on not every integer is a float, and trailing zeros would claim too much.
    const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;
    let with_point = |digits: String| if digits.contains('.') { digits } else { digits + ".0" };
    let shortest = format!("{number:e}");
    // Of two shortest forms that are equally near, Erlang takes the even one, as a fixed precision does.
    let decimals =
        |text: &str| text.split_once('.').map_or(0, |(_, rest)| rest.find('e').unwrap_or(rest.len()));
    let even = |fixed: String, shortest: String| if fixed.parse() == Ok(number) { fixed } else { shortest };
    let scientific = even(format!("{number:.*e}", decimals(&shortest)), shortest);
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let scientific = format!("{}e{exponent}", with_point(digits.to_owned()));
    let plain = with_point(even(format!("{number:.*}", decimals(&number.to_string())), number.to_string()));
    if plain.len() <= scientific.len() && number.abs() < EXACT_INTEGERS { plain } else { scientific }
}

/// Something that Erlang's data is written to.
pub trait Spell {
    type Error;

    /// The most characters that it shows as one string. With `None`, a string is shown as its numbers.
    fn longest_string(&self) -> Option<usize>;

    fn put(&mut self, text: &str) -> Result<(), Self::Error>;

    /// Writes an element, a key or a value.
    fn part(&mut self, part: &Term) -> Result<(), Self::Error>;

    /// `None` unless the term is a literal, a list, a tuple or a map.
    fn data(&mut self, term: &Term) -> Option<Result<(), Self::Error>> {
        Some(match term.view() {
            (Head::Int(number), _) => self.put(&number.to_string()),
            (Head::Float(number), _) => self.put(&float_text(number.0)),
            (Head::Atom(text), _) => self.put(&atom_text(text)),
            (Head::Bits(bits), _) => self.put(&bits_text(bits, self.longest_string().is_some(), false)),
            (Head::Nil, _) => self.put("[]"),
            (Head::Cons, _) => self.list(term),
            (Head::Tuple | Head::Values, items) => self.enclosed("{", items, ",", "}"),
            (Head::Map, entries) => self.map(entries, " => "),
            _ => return None,
        })
    }

    fn enclosed(&mut self, open: &str, items: &[Term], comma: &str, close: &str) -> Result<(), Self::Error> {
        self.put(open)?;
        for (position, item) in items.iter().enumerate() {
            self.put(if position > 0 { comma } else { "" })?;
            self.part(item)?;
        }
        self.put(close)
    }

    fn map(&mut self, entries: &[Term], arrow: &str) -> Result<(), Self::Error> {
        self.put("#{")?;
        for (position, entry) in entries.chunks_exact(2).enumerate() {
            self.enclosed(if position > 0 { "," } else { "" }, entry, arrow, "")?;
        }
        self.put("}")
    }

    fn list(&mut self, list: &Term) -> Result<(), Self::Error> {
        if let Some(text) = self.longest_string().and_then(|longest| as_string(list, longest)) {
            return self.put(&quoted(&text, '"', false));
        }
        let mut tail = list;
        let mut separator = "[";
        while let (Head::Cons, [head, rest]) = tail.view() {
            self.put(separator)?;
            self.part(head)?;
            (tail, separator) = (rest, ",");
        }
        if *tail.head() == Head::Nil {
            self.put("]")
        } else {
            self.enclosed("|", std::slice::from_ref(tail), "", "]")
        }
    }
}
