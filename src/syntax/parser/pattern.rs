//! Patterns of both dialects.

use std::cell::RefCell;
use std::ops::Range;

use nom::Parser;
use nom::sequence::{separated_pair, terminated};

use super::bits::Segment;
use super::expression::list;
use super::input::{Checked, Parsed, Tokens, bracketed, expect, fail};
use super::names::distinct;
use super::{Grammar, hints, literal};
use crate::syntax::Diagnostic;
use crate::syntax::lexer::{Kind, Token};
use crate::term::{Head, Symbol, Term};

/// How deeply patterns that have a pattern on both sides of `=` can lie within each other.
const JOIN_LIMIT: usize = 100;

pub(super) struct Pattern<'t> {
    pub term: Term,
    /// One for each binder of `term`, in order.
    pub slots: Vec<Slot<'t>>,
}

/// What a part of the value is bound for.
pub(super) enum Slot<'t> {
    Variable(&'t Token<'t>),
    /// For the construct's own use.
    Whole,
    /// It must match this pattern too.
    Also(Pattern<'t>, Range<usize>),
    Bits(Vec<Segment<'t>>, Range<usize>),
}

impl From<Term> for Pattern<'_> {
    fn from(term: Term) -> Self {
        Self { term, slots: Vec::new() }
    }
}

impl<'t> Pattern<'t> {
    pub fn of(slot: Slot<'t>) -> Self {
        Self { term: Term::leaf(Head::Bind), slots: vec![slot] }
    }

    pub fn of_parts(head: Head, parts: Vec<Self>) -> Self {
        let term = Term::new(head, parts.iter().map(|part| part.term.clone()));
        Self { term, slots: parts.into_iter().flat_map(|part| part.slots).collect() }
    }

    /// The same pattern, with the whole value bound for `slot`.
    pub fn under(mut self, slot: Slot<'t>) -> Self {
        self.slots.insert(0, slot);
        Self { term: Term::new(Head::Alias, [self.term]), ..self }
    }

    /// `self = other`.
    pub fn and(mut self, mut other: Self, span: Range<usize>) -> Checked<Self> {
        Ok(match (self.term.head(), other.term.head()) {
            (Head::Wildcard, _) => other,
            (_, Head::Wildcard) => self,
            (Head::Bind, _) => other.under(self.slots.remove(0)),
            (_, Head::Bind) => self.under(other.slots.remove(0)),
            _ if other.joins() < JOIN_LIMIT => self.under(Slot::Also(other, span)),
            _ => {
                return fail(
                    Diagnostic::new(format!("this joins more than {JOIN_LIMIT} patterns"))
                        .at(span, "too many"),
                );
            }
        })
    }

    fn joins(&self) -> usize {
        let of = |slot: &Slot| if let Slot::Also(other, _) = slot { 1 + other.joins() } else { 0 };
        self.slots.iter().map(of).max().unwrap_or_default()
    }

    pub fn is_variable(&self) -> bool {
        matches!((self.term.head(), &self.slots[..]), (Head::Wildcard, _) | (Head::Bind, [Slot::Variable(_)]))
    }

    pub fn variables(&self) -> Vec<&'t Token<'t>> {
        self.slots
            .iter()
            .filter_map(|slot| if let Slot::Variable(token) = slot { Some(*token) } else { None })
            .collect()
    }

    /// The variables of a pattern that the machine can match as it is.
    pub fn names(&self) -> Checked<Vec<Symbol>> {
        match self.slots.iter().find(|slot| matches!(slot, Slot::Also(..) | Slot::Bits(..))) {
            Some(Slot::Also(_, span) | Slot::Bits(_, span)) => fail(
                Diagnostic::new("only a clause or a match of Erlang can have this pattern")
                    .at(span.clone(), "this needs more than one test")
                    .hint("write `case E of Pattern -> true; _ -> false end`"),
            ),
            _ => distinct(&self.variables(), "pattern"),
        }
    }

    /// The pattern for a place where its variables bind nothing.
    pub fn without_names(&self) -> Checked<Term> {
        self.names()?;
        Ok(forget_names(&self.term))
    }
}

fn forget_names(pattern: &Term) -> Term {
    pattern.rewrite(|part, _| match part.view() {
        (Head::Bind, _) => Some(Term::leaf(Head::Wildcard)),
        (Head::Alias, [inner]) => Some(crate::term::deep(|| forget_names(inner))),
        _ => part.is_value().then(|| part.clone()),
    })
}

impl Grammar<'_> {
    pub(super) fn pattern<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Pattern<'t>> {
        self.nested(input, |input| {
            let (rest, left) = self.simple_pattern(input)?;
            if !self.is_erlang() || !rest.at("=") {
                return Ok((rest, left));
            }
            let (rest, right) = self.pattern(rest.advance())?;
            Ok((rest, left.and(right, input.span_to(rest))?))
        })
    }

    /// A pattern with no `=` at its top, as on the left of a match.
    pub(super) fn simple_pattern<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Pattern<'t>> {
        let (first, rest) = (input.peek(), input.advance());
        let slots = RefCell::new(Vec::new());
        let part = |input| {
            let (rest, mut part) = self.pattern(input)?;
            slots.borrow_mut().append(&mut part.slots);
            Ok((rest, part.term))
        };
        let (rest, term) = match first.kind {
            Kind::Variable if first.text == "_" => (rest, Term::leaf(Head::Wildcard)),
            Kind::Variable => return Ok((rest, Pattern::of(Slot::Variable(first)))),
            Kind::Fixed("[") => list(input, part)?,
            Kind::Fixed("(") => terminated(part, expect(")", first)).parse(rest)?,
            _ if !self.is_erlang() && literal::starts_number(input) => {
                literal::integer.map(Term::int).parse(input)?
            }
            _ if !self.is_erlang() => return fail(hints::expected("a pattern", first)),
            Kind::Fixed("{") => {
                bracketed(input, "}", part).map(|(rest, items)| (rest, Term::tuple(items)))?
            }
            Kind::Fixed("#") if rest.at("{") => {
                let entry =
                    |input| separated_pair(|input| self.key(input), expect(":=", first), part).parse(input);
                let (rest, entries) = bracketed(rest, "}", entry)?;
                (rest, Term::new(Head::MapPattern, entries.into_iter().flat_map(<[Term; 2]>::from)))
            }
            Kind::Fixed("#") if rest.peek().is_name() => return self.record_pattern(input),
            Kind::Fixed("<<") => match literal::plain_binary(input, literal::Overflow::Refused)? {
                Some(literal) => literal,
                None => {
                    let (rest, segments) = self.segments(input)?;
                    return Ok((rest, Pattern::of(Slot::Bits(segments, input.span_to(rest)))));
                }
            },
            Kind::String if literal::string(input).0.at("++") => {
                let (operator, prefix) = literal::string(input);
                let (rest, tail) = self.nested(operator.advance(), |input| self.simple_pattern(input))?;
                return Ok((rest, Pattern { term: literal::characters(&prefix, tail.term), ..tail }));
            }
            _ => literal::erlang(input, "a pattern")?,
        };
        Ok((rest, Pattern { term, slots: slots.into_inner() }))
    }

    fn key<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        // Only these can be values.
        let (rest, key) = match input.peek().kind {
            Kind::Variable => (input.advance(), self.variable(input.peek())?),
            Kind::Fixed("[") => self.nested(input, |input| list(input, |input| self.key(input)))?,
            Kind::Fixed("{") => {
                let (rest, items) =
                    self.nested(input, |input| bracketed(input, "}", |input| self.key(input)))?;
                (rest, Term::tuple(items))
            }
            _ => literal::erlang(input, "a key that is a value")?,
        };
        Ok((rest, key))
    }
}
