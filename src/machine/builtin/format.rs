//! `io:format`. The common directives are written here, with no need of Erlang; OTP's own `io_lib` does
//! the rest, and decides what is an error.

use super::text::{Encoding, character, characters};
use super::value::{cells, elements};
use crate::term::{Head, Term};

/// The text, if the call is a correct one that uses only the common directives.
pub fn common_case(format: &Term, arguments: &Term) -> Option<String> {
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
