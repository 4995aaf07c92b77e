//! Tokens as an input for nom, and the parsers of single tokens.

use std::iter::Enumerate;
use std::ops::Range;
use std::slice::Iter;

use nom::combinator::opt;
use nom::error::{ErrorKind, ParseError};
use nom::multi::separated_list1;
use nom::{IResult, Input, Needed, Parser};

use super::hints;
use crate::syntax::Diagnostic;
use crate::syntax::lexer::{Kind, Token};

/// The tokens still to be read. The last is always [`Kind::End`], which is never consumed.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'t>(pub &'t [Token<'t>]);

impl<'t> Tokens<'t> {
    pub fn peek(self) -> &'t Token<'t> {
        &self.0[0]
    }

    pub fn advance(self) -> Self {
        if self.0.len() > 1 { Self(&self.0[1..]) } else { self }
    }

    pub fn at(self, fixed: &str) -> bool {
        self.peek().fixed() == fixed
    }

    /// The text from here to where `rest` begins.
    pub fn span_to(self, rest: Self) -> Range<usize> {
        let last = &self.0[(self.0.len() - rest.0.len()).saturating_sub(1)];
        self.peek().start..last.span().end
    }
}

impl<'t> Input for Tokens<'t> {
    type Item = &'t Token<'t>;
    type Iter = Iter<'t, Token<'t>>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.0.len()
    }

    fn take(&self, count: usize) -> Self {
        Self(&self.0[..count])
    }

    fn take_from(&self, count: usize) -> Self {
        Self(&self.0[count..])
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.0.iter().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.0.iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.0.iter().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.0.len() { Ok(count) } else { Err(Needed::new(count - self.0.len())) }
    }
}

pub(super) enum Fault {
    /// An optional token is not there, which costs nothing to say.
    Absent,
    Reported(Box<Diagnostic>),
}

impl ParseError<Tokens<'_>> for Fault {
    fn from_error_kind(_: Tokens, _: ErrorKind) -> Self {
        Self::Absent
    }

    fn append(_: Tokens, _: ErrorKind, other: Self) -> Self {
        other
    }
}

pub(super) type Parsed<'t, T> = IResult<Tokens<'t>, T, Fault>;
pub(super) type Checked<T> = Result<T, nom::Err<Fault>>;

/// Ends the parse: no alternative is tried.
pub(super) fn fail<T>(diagnostic: Diagnostic) -> Checked<T> {
    Err(nom::Err::Failure(Fault::Reported(Box::new(diagnostic))))
}

/// A keyword or symbol that may be there.
pub(super) fn mark<'t>(fixed: &'static str) -> impl Fn(Tokens<'t>) -> Parsed<'t, ()> {
    move |input| if input.at(fixed) { Ok((input.advance(), ())) } else { Err(nom::Err::Error(Fault::Absent)) }
}

/// A keyword or symbol that the construct begun by `opener` must have.
pub(super) fn expect<'t>(
    fixed: &'static str,
    opener: &'t Token<'t>,
) -> impl Fn(Tokens<'t>) -> Parsed<'t, ()> {
    move |input| mark(fixed)(input).or_else(|_| fail(hints::missing(fixed, opener, input.peek())))
}

/// A token of the given kind, which must be there.
pub(super) fn token<'t>(kind: Kind, what: &'static str) -> impl Fn(Tokens<'t>) -> Parsed<'t, &'t Token<'t>> {
    move |input| match input.peek() {
        found if found.kind == kind => Ok((input.advance(), found)),
        found => fail(hints::expected(what, found)),
    }
}

/// Items between commas, from the opening bracket that is next in `input` to `closer`.
pub(super) fn bracketed<'t, T>(
    input: Tokens<'t>,
    closer: &'static str,
    item: impl FnMut(Tokens<'t>) -> Parsed<'t, T>,
) -> Parsed<'t, Vec<T>> {
    if let (rest, Some(())) = opt(mark(closer)).parse(input.advance())? {
        return Ok((rest, Vec::new()));
    }
    (separated_list1(mark(","), item), expect(closer, input.peek()))
        .map(|(items, ())| items)
        .parse(input.advance())
}
