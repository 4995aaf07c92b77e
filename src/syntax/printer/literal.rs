//! Atoms, floats, strings and binaries, spelt as Erlang prints them.

use crate::syntax::lexer::{self, ERLANG_KEYWORDS};
use crate::term::{Bits, Dialect, Head, Symbol, Term};

/// How a stack trace is shown. It reads as Erlang, and is plainly not a real one.
pub const TRACE: &str = "[{'?','?',0,[]}]";

pub fn atom_text(text: &str) -> String {
    atom(text, false)
}

pub(super) fn atom(text: &str, ascii: bool) -> String {
    let is_bare = text.starts_with(|c: char| lexer::is_letter(c) && c.is_lowercase())
        && text.chars().all(|c| lexer::continues_word(c, Dialect::Erlang))
        && (text.is_ascii() || !ascii)
        && !ERLANG_KEYWORDS.contains(&text);
    if is_bare { text.to_owned() } else { quoted(text, '\'', ascii) }
}

pub(super) fn quoted(text: &str, quote: char, ascii: bool) -> String {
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
pub(super) fn as_string(mut list: &Term, longest: usize) -> Option<String> {
    let mut text = String::new();
    while let (Head::Cons, [head, tail]) = list.view() {
        let code =
            u8::try_from(head.as_int()?).ok().filter(|&code| is_printable(code) && text.len() < longest)?;
        text.push(code.into());
        list = tail;
    }
    (*list.head() == Head::Nil).then_some(text)
}

pub(super) fn bits_text(bits: &Bits, strings: bool, ascii: bool) -> String {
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

/// The module and name of a function that is written `module:name`.
pub(super) fn remote_parts(function: &Term) -> Option<(Symbol, Symbol)> {
    match function.head() {
        Head::External(mfa) => Some((mfa.module, mfa.function)),
        _ if function.is_closed() => {
            function.signature().and_then(|signature| signature.module.0.zip(signature.name.0))
        }
        _ => None,
    }
}
