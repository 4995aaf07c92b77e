//! `io:format`. The common directives are written here, with no need of Erlang; OTP's own `io_lib` does
//! the rest, and decides what is an error.

use super::maps::MAX_ORDERED_KEYS;
use super::text::{Encoding, character, characters};
use super::value::{cells, elements};
use crate::machine::Release;
use crate::term::spelling::{Spell, Strings};
use crate::term::{Head, Term, deep};

/// `~p` breaks no line that stays within this many columns.
const UNBROKEN_COLUMNS: usize = 72;

const LONGEST_TEXT: usize = 32 << 20;

/// The text, if the call is a correct one that uses only the common directives.
pub fn common_case(format: &Term, arguments: &Term, release: Release) -> Option<String> {
    let format: String = match format.as_atom() {
        Some(name) => name.to_owned(),
        None => cells(format).map(|code| character(code.ok()?.as_int()?)).collect::<Option<_>>()?,
    };
    let mut arguments = elements(arguments).ok()?.into_iter();
    let mut text = String::new();
    let mut rest = format.chars();
    while let Some(next) = rest.next() {
        if next != '~' {
            text.push(next);
            continue;
        }
        match rest.next()? {
            '~' => text.push('~'),
            'n' => text.push('\n'),
            'b' | 'B' => text += &arguments.next()?.as_int()?.to_string(),
            's' => text += &plain_text(arguments.next()?, Encoding::Latin1)?,
            't' if rest.next()? == 's' => text += &plain_text(arguments.next()?, Encoding::Utf8)?,
            'w' => text += &written(arguments.next()?, Strings::Off, release)?,
            'p' => {
                text += &written(arguments.next()?, Strings::On, release)?;
                let line = text.chars().rev().take_while(|&c| c != '\n');
                (line.map(|c| if c == '\t' { 8 } else { 1 }).sum::<usize>() <= UNBROKEN_COLUMNS)
                    .then_some(())?;
            }
            _ => return None,
        }
    }
    arguments.next().is_none().then_some(text)
}

fn plain_text(data: &Term, encoding: Encoding) -> Option<String> {
    match data.as_atom() {
        Some(name) => name.is_ascii().then(|| name.to_owned()),
        None => characters(data, encoding).ok(),
    }
}

fn written(value: &Term, strings: Strings, release: Release) -> Option<String> {
    let mut writer = Writer { text: String::new(), strings, release };
    writer.part(value).ok().map(|()| writer.text)
}

struct Writer {
    text: String,
    strings: Strings,
    release: Release,
}

impl Spell for Writer {
    /// The text is vast, or depends on identity, on the node or on the encoding.
    type Error = ();

    fn longest_string(&self) -> Option<usize> {
        (self.strings == Strings::On).then_some(LONGEST_TEXT)
    }

    fn put(&mut self, text: &str) -> Result<(), ()> {
        self.text += text;
        (self.text.len() <= LONGEST_TEXT).then_some(()).ok_or(())
    }

    fn part(&mut self, part: &Term) -> Result<(), ()> {
        let is_plain = match part.head() {
            Head::Atom(name) => name.is_ascii() && !["maybe", "else"].contains(&name.as_str()),
            Head::Bits(bits) => bits.padding == 0 && bits.bytes.is_ascii(),
            Head::Map => {
                part.children().len() / 2 <= if self.release.sorts_atom_keys() { MAX_ORDERED_KEYS } else { 1 }
            }
            _ => part.is_value(),
        };
        is_plain.then(|| deep(|| self.data(part))).flatten().ok_or(())?
    }
}

/// `try io_lib:format(Format, Arguments) of Text -> io:put_chars(Text) catch _:_ -> error(badarg) end`.
pub fn through_library(format: &Term, arguments: &Term) -> Term {
    let attempt = Term::call("io_lib", "format", &[format.clone(), arguments.clone()]);
    let body = Term::call("io", "put_chars", &[Term::leaf(Head::Bound(0))]);
    let handler = Term::call("erlang", "error", &[Term::atom("badarg")]);
    Term::new(
        Head::Try(["Text"].into_iter().collect(), ["_"; 3].into_iter().collect()),
        [attempt, body, handler],
    )
}
