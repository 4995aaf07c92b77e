//! Patterns of both dialects.

use std::cell::RefCell;

use nom::Parser;
use nom::sequence::{separated_pair, terminated};

use super::expression::list;
use super::input::{Checked, Parsed, Tokens, bracketed, expect, fail};
use super::names::distinct;
use super::{Grammar, hints, literal};
use crate::syntax::Diagnostic;
use crate::syntax::lexer::{Kind, Token};
use crate::term::{Head, Symbol, Term};

pub(super) struct Pattern<'t> {
    pub term: Term,
    /// In the order in which they bind.
    pub variables: Vec<&'t Token<'t>>,
}

impl Pattern<'_> {
    pub fn names(&self) -> Checked<Vec<Symbol>> {
        distinct(&self.variables, "pattern")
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

type Variables<'t> = RefCell<Vec<&'t Token<'t>>>;

impl Grammar<'_> {
    pub(super) fn pattern<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Pattern<'t>> {
        let variables = Variables::default();
        let (rest, term) = self.part(input, &variables)?;
        Ok((rest, Pattern { term, variables: variables.into_inner() }))
    }

    /// A pattern with no `=` at its top, as on the left of a match.
    pub(super) fn simple_pattern<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Pattern<'t>> {
        let variables = Variables::default();
        let (rest, term) = self.simple_part(input, &variables)?;
        Ok((rest, Pattern { term, variables: variables.into_inner() }))
    }

    fn part<'t>(&self, input: Tokens<'t>, variables: &Variables<'t>) -> Parsed<'t, Term> {
        self.nested(input, |input| {
            let earlier = variables.borrow().len();
            let (rest, left) = self.simple_part(input, variables)?;
            if !self.is_erlang() || !rest.at("=") {
                return Ok((rest, left));
            }
            let (rest, right) = self.part(rest.advance(), variables)?;
            let aliased = match (left.head(), right.head()) {
                (Head::Wildcard, _) => return Ok((rest, right)),
                (_, Head::Wildcard) => return Ok((rest, left)),
                (Head::Bind, _) => right,
                (_, Head::Bind) => {
                    variables.borrow_mut()[earlier..].rotate_right(1);
                    left
                }
                _ => {
                    let message = "one side of `=` in a pattern must be a variable";
                    return fail(Diagnostic::new(message).at(input.span_to(rest), "two patterns"));
                }
            };
            Ok((rest, Term::new(Head::Alias, [aliased])))
        })
    }

    fn simple_part<'t>(&self, input: Tokens<'t>, variables: &Variables<'t>) -> Parsed<'t, Term> {
        let (first, rest) = (input.peek(), input.advance());
        let part = |input| self.part(input, variables);
        match first.kind {
            Kind::Variable if first.text == "_" => Ok((rest, Term::leaf(Head::Wildcard))),
            Kind::Variable => {
                variables.borrow_mut().push(first);
                Ok((rest, Term::leaf(Head::Bind)))
            }
            Kind::Fixed("[") => list(input, part),
            Kind::Fixed("(") => terminated(part, expect(")", first)).parse(rest),
            _ if !self.is_erlang() && literal::starts_number(input) => {
                literal::integer.map(Term::int).parse(input)
            }
            _ if !self.is_erlang() => fail(hints::expected("a pattern", first)),
            Kind::Fixed("{") => bracketed(input, "}", part).map(|(rest, items)| (rest, Term::tuple(items))),
            Kind::Fixed("#") if rest.at("{") => {
                let entry =
                    |input| separated_pair(|input| self.key(input), expect(":=", first), part).parse(input);
                let (rest, entries) = bracketed(rest, "}", entry)?;
                Ok((rest, Term::new(Head::MapPattern, entries.into_iter().flat_map(<[Term; 2]>::from))))
            }
            Kind::String if literal::string(input).0.at("++") => {
                let (operator, prefix) = literal::string(input);
                part(operator.advance()).map(|(rest, tail)| (rest, literal::characters(&prefix, tail)))
            }
            _ => literal::erlang(input, "a pattern"),
        }
    }

    fn key<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        // Only these can be values, and refusing the rest keeps a failed look-ahead short.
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
