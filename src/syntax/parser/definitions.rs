//! Definitions, and functions that are defined together.

use nom::Parser;

use super::brackets::Brackets;
use super::input::{Checked, Parsed, Tokens, expect, fail};
use super::reader::name;
use super::{Grammar, hints, literal};
use crate::syntax::Diagnostic;
use crate::syntax::lexer::{JOINT, Kind, Token};
use crate::syntax::nesting::Nesting;
use crate::term::{Dialect, Head, Name, Substitution, Term};

/// The most nodes that a function can have once those that call it back are written into it.
const KNOT_LIMIT: u32 = 1 << 18;

/// `def f/k(…) -> …` or `def X = …`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    /// A function's name includes its arity.
    pub name: Name,
    /// Closed, and for a function a value already.
    pub expression: Term,
}

/// The parameters of the function whose name is at `header`.
fn parameters(header: Tokens) -> Tokens {
    let after = header.advance();
    if after.at("/") { after.advance().advance() } else { after }
}

/// Tells the `and` between two functions from Erlang's operator. That can stand before `f(…) ->` only in a guard.
pub(super) fn mark_joints(tokens: &mut [Token], dialect: Dialect) {
    if tokens[0].fixed() != "def" || tokens.iter().all(|token| token.text != "and") {
        return;
    }
    let (brackets, mut nesting, mut is_in_guard) = (Brackets::of(tokens), Nesting::new(dialect), false);
    for at in 0..tokens.len() {
        if tokens[at].text == "and" && !is_in_guard && nesting.is_outermost() {
            let header = Tokens(&tokens[at + 1..]);
            let list = parameters(header);
            if header.peek().is_name()
                && list.at("(")
                && matches!(brackets.skip(list).peek().fixed(), "->" | "when")
            {
                tokens[at].kind = Kind::Fixed(JOINT);
            }
        }
        is_in_guard = tokens[at].fixed() == "when" || (is_in_guard && tokens[at].fixed() != "->");
        nesting.feed(&tokens[at]);
    }
}

impl Grammar<'_> {
    pub(super) fn definition<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Definition> {
        let (keyword, header) = (input.peek(), input.advance());
        if !input.at("def") {
            return fail(hints::expected("`def`", keyword));
        }
        if header.peek().kind == Kind::Variable && !matches!(header.advance().peek().fixed(), "(" | "/") {
            return (name, expect("=", keyword), |input| self.expression(input))
                .map(|(name, (), expression)| Definition { name, expression })
                .parse(header);
        }
        let (rest, function) = self.named_function(input)?;
        Ok((rest, Definition { name: Name::new(&function.name), expression: function.term }))
    }

    pub(super) fn definitions<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Vec<Definition>> {
        let joints = (0..input.0.len()).map(|at| Tokens(&input.0[at..])).filter(|rest| rest.at(JOINT));
        let starts: Vec<_> = [input].into_iter().chain(joints).collect();
        if starts.len() == 1 {
            return self.definition(input).map(|(rest, only)| (rest, vec![only]));
        }
        let mut names: Vec<Name> = Vec::new();
        for header in starts.iter().map(|start| start.advance()) {
            let text =
                format!("{}/{}", literal::name(header.peek()), self.brackets.count_items(parameters(header)));
            if names.iter().any(|name| name.text == text) {
                return fail(
                    Diagnostic::new("this function is defined twice")
                        .at(header.peek().span(), "the second time"),
                );
            }
            names.push(self.stand_in(text.into()));
        }
        let (mut rest, mut functions) = (input, Vec::new());
        for start in starts {
            if rest.0.len() != start.0.len() {
                return fail(hints::left_over(rest.peek()));
            }
            let (after, function) = self.with_stand_ins(&names, || self.named_function(start))?;
            rest = after;
            functions.push(function.term);
        }
        tie(&names, &mut functions, input.peek())?;
        let definition =
            |(name, expression): (&Name, Term)| Definition { name: Name::new(&name.text), expression };
        Ok((rest, names.iter().zip(functions).map(definition).collect()))
    }
}

/// Closes functions that call each other, with no more than the calculus's recursion of one function.
///
/// From the last to the first, each is put into those before it, whose calls to themselves are then bound.
/// That leaves the first closed, and each of the others needs only those before it.
fn tie(names: &[Name], functions: &mut [Term], keyword: &Token) -> Checked<()> {
    for at in (0..names.len()).rev() {
        let function = functions[at].map_children(|_, body| {
            body.rewrite(|part, depth| match part.as_name() {
                Some(name) if name == names[at] => Some(Term::leaf(Head::Bound(depth))),
                _ => (!part.has_free_names()).then(|| part.clone()),
            })
        });
        let substitution = Substitution::from_iter([(names[at], function.clone())]);
        functions[at] = function;
        for earlier in &mut functions[..at] {
            earlier.substitute_in_place(&substitution);
            if earlier.size() > KNOT_LIMIT {
                let diagnostic = Diagnostic::new("these functions call each other in too many ways");
                return fail(
                    diagnostic
                        .at(keyword.span(), "in this definition")
                        .hint("put them in an Erlang module, and `:load` it"),
                );
            }
        }
    }
    let mut closed = Substitution::default();
    for (&name, function) in names.iter().zip(functions) {
        function.substitute_in_place(&closed);
        closed.insert(name, function.clone());
    }
    Ok(())
}
