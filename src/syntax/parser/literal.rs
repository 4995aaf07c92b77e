//! Numbers, atoms, strings and binaries, which expressions and patterns share.

use dashu_base::BitTest;
use nom::Parser;
use nom::combinator::opt;

use super::hints;
use super::input::{Checked, Parsed, Tokens, fail, mark, token};
use crate::syntax::Diagnostic;
use crate::syntax::lexer::{self, Kind, Token};
use crate::term::{Bits, Float, Head, Integer, Symbol, Term};

/// The widest segment of a literal binary, in bits.
const SEGMENT_LIMIT: usize = 1 << 16;

/// The text of a word or quoted atom.
pub(super) fn name(token: &Token) -> Symbol {
    match token.kind {
        Kind::QuotedAtom => unquoted(token, '\'').into(),
        _ => token.text.into(),
    }
}

fn unquoted(token: &Token, quote: char) -> String {
    lexer::quoted(quote).parse(token.text).map(|(_, text)| text).unwrap_or_default()
}

pub(super) fn starts_number(input: Tokens) -> bool {
    let digits = if input.at("-") { input.advance() } else { input };
    matches!(digits.peek().kind, Kind::Integer | Kind::Float | Kind::Character)
}

pub(super) fn integer(input: Tokens) -> Parsed<Integer> {
    let (input, minus) = opt(mark("-")).parse(input)?;
    let magnitude = match lexer::character(input.peek().text) {
        Ok((_, code)) => code.into(),
        Err(_) => digits(token(Kind::Integer, "an integer")(input)?.1)?,
    };
    Ok((input.advance(), if minus.is_some() { -magnitude } else { magnitude }))
}

fn digits(number: &Token) -> Checked<Integer> {
    let (radix, digits) = number.text.split_once('#').unwrap_or(("10", number.text));
    let radix = radix.parse().ok().filter(|radix| (2..=36).contains(radix));
    match radix.and_then(|radix| Integer::from_str_radix(digits, radix).ok()) {
        Some(value) => Ok(value),
        None => fail(
            Diagnostic::new(format!("{} is not an integer", number.describe()))
                .at(number.span(), "a bad base or digit")
                .hint("a base is from 2 to 36, and every digit is less than it"),
        ),
    }
}

pub(super) fn arity(input: Tokens) -> Parsed<usize> {
    match input.peek().text.parse::<u32>() {
        Ok(arity) => Ok((input.advance(), arity as usize)),
        Err(_) => {
            fail(hints::expected("an arity", input.peek()).hint("an arity counts parameters, as in `f/2`"))
        }
    }
}

/// One string, or several side by side.
pub(super) fn string(mut input: Tokens) -> (Tokens, String) {
    let mut text = String::new();
    while input.peek().kind == Kind::String {
        text.push_str(&unquoted(input.peek(), '"'));
        input = input.advance();
    }
    (input, text)
}

pub(super) fn characters(text: &str, tail: Term) -> Term {
    text.chars().rfold(tail, |tail, c| Term::cons(Term::int(u32::from(c)), tail))
}

/// Any of Erlang's literals. `what` is what the message asks for if there is none.
pub(super) fn erlang<'t>(input: Tokens<'t>, what: &str) -> Parsed<'t, Term> {
    match input.peek().kind {
        Kind::Name | Kind::QuotedAtom => Ok((input.advance(), Term::leaf(Head::Atom(name(input.peek()))))),
        Kind::String => {
            let (rest, text) = string(input);
            Ok((rest, characters(&text, Term::nil())))
        }
        Kind::Fixed("<<") if let Some(literal) = plain_binary(input, Overflow::Cut)? => Ok(literal),
        _ if starts_number(input) => number(input),
        _ => fail(hints::expected(what, input.peek())),
    }
}

fn number(input: Tokens) -> Parsed<Term> {
    let (digits, minus) = opt(mark("-")).parse(input)?;
    if digits.peek().kind != Kind::Float {
        return integer.map(Term::int).parse(input);
    }
    match digits.peek().text.replace('_', "").parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((
            digits.advance(),
            Term::leaf(Head::Float(Float(if minus.is_some() { -value } else { value }))),
        )),
        _ => fail(Diagnostic::new("this float is too large").at(digits.peek().span(), "more than 1.8e308")),
    }
}

/// What becomes of an integer that does not fit its segment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Overflow {
    Cut,
    /// The binary does not count as a literal. A pattern with such a segment matches nothing.
    Refused,
}

/// The binary that starts here, if each segment is an integer, `Integer:Size`, a string or `"string"/utf8`.
pub(super) fn plain_binary(mut input: Tokens, overflow: Overflow) -> Checked<Option<(Tokens, Term)>> {
    let (mut bytes, mut length) = (Vec::<u8>::new(), 0usize);
    if input.advance().at(">>") {
        input = input.advance();
    }
    while !input.at(">>") {
        let (rest, (values, size)) = segment(input.advance())?;
        let is_cut = |value: &Integer| !(value >> size).is_zero();
        let is_whole = rest.0.len() < input.advance().0.len() && (rest.at(",") || rest.at(">>"));
        if !is_whole || (overflow == Overflow::Refused && values.iter().any(is_cut)) {
            return Ok(None);
        }
        for bit in values.iter().flat_map(|value| (0..size).rev().map(|bit| value.bit(bit))) {
            bytes.resize(length / 8 + 1, 0);
            bytes[length / 8] |= u8::from(bit) << (7 - length % 8);
            length += 1;
        }
        input = rest;
    }
    let padding = (bytes.len() * 8 - length) as u8;
    Ok(Some((input.advance(), Term::leaf(Head::Bits(Bits { bytes: bytes.into(), padding })))))
}

/// As much of a segment as is a literal: its integers, and the number of bits that each takes.
fn segment(input: Tokens) -> Parsed<(Vec<Integer>, usize)> {
    if input.peek().kind == Kind::String {
        let (rest, text) = string(input);
        return Ok(match rest.at("/") && rest.advance().peek().text == "utf8" {
            true => (rest.advance().advance(), (text.bytes().map(Integer::from).collect(), 8)),
            false => (rest, (text.chars().map(|c| u32::from(c).into()).collect(), 8)),
        });
    }
    if !starts_number(input) || input.peek().kind == Kind::Float {
        return Ok((input, (Vec::new(), 0)));
    }
    let (rest, value) = integer(input)?;
    match rest.advance().peek().text.parse::<u32>().map(|size| size as usize) {
        Ok(size) if rest.at(":") && size > SEGMENT_LIMIT => fail(
            Diagnostic::new(format!("this passes the segment limit of {SEGMENT_LIMIT} bits"))
                .at(input.span_to(rest.advance().advance()), "too wide"),
        ),
        Ok(size) if rest.at(":") => Ok((rest.advance().advance(), (vec![value], size))),
        _ => Ok((rest, (vec![value], 8))),
    }
}
