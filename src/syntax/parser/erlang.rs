//! Erlang's operators, data and remote calls.

use nom::Parser;
use nom::sequence::preceded;

use super::input::{Parsed, Tokens, bracketed, expect, fail};
use super::{Grammar, hints, literal};
use crate::syntax::lexer::Kind;
use crate::syntax::operator::{self, Level};
use crate::syntax::{Diagnostic, sugar};
use crate::term::{Head, Mfa, Term};

impl Grammar<'_> {
    /// An operand and all the operators after it that bind at least as tightly as `loosest`.
    pub(super) fn operations<'t>(&self, input: Tokens<'t>, loosest: Level) -> Parsed<'t, Term> {
        let (mut input, mut left) = self.prefixed(input)?;
        let mut level = Level::Primary;
        while let Some(infix) = operator::infix(input.peek().fixed()).filter(|infix| infix.level >= loosest) {
            let operator = input.peek();
            if level < infix.left {
                let diagnostic =
                    Diagnostic::new("comparisons do not chain").at(operator.span(), "a second one");
                return fail(diagnostic.hint("join them with `andalso`, or add brackets"));
            }
            let (rest, right) = self.nested(input.advance(), |input| self.operations(input, infix.right))?;
            left = match operator.fixed() {
                lazy @ ("andalso" | "orelse") => sugar::short_circuit(left, lazy, right),
                strict => Term::call("erlang", strict, &[left, right]),
            };
            (input, level) = (rest, infix.level);
        }
        Ok((input, left))
    }

    fn prefixed<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        match input.peek().fixed() {
            "catch" => self
                .unsafely(|| self.expression(input.advance()))
                .map(|(rest, inner)| (rest, sugar::catch(inner, None))),
            operator if operator::is_prefix(operator) && !literal::starts_number(input) => {
                let (rest, operand) = self.nested(input.advance(), |input| self.prefixed(input))?;
                Ok((rest, Term::call("erlang", operator, &[operand])))
            }
            _ => self.operand(input),
        }
    }

    pub(super) fn erlang_primary<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        match input.peek().fixed() {
            "{" => bracketed(input, "}", |input| self.enclosed_expression(input))
                .map(|(rest, items)| (rest, Term::tuple(items))),
            "#" if input.advance().peek().is_name() => self.new_record(input),
            "#" => self.map_update(input, None),
            "<<" => self.binary(input),
            "begin" => self.begin(input).map(|(rest, block)| (rest, self.as_expression(block))),
            "if" => self.if_clauses(input).map(|(rest, block)| (rest, self.as_expression(block))),
            "try" => self.try_clauses(input),
            _ => literal::erlang(input, "an expression"),
        }
    }

    /// `#{…}`, applied to `map` or to the empty map.
    pub(super) fn map_update<'t>(&self, input: Tokens<'t>, map: Option<Term>) -> Parsed<'t, Term> {
        if !input.advance().at("{") {
            let diagnostic = hints::expected("`{`", input.advance().peek());
            return fail(diagnostic.hint("comments start with `%`"));
        }
        if let Some(bars) = self.brackets.bars(input.advance()) {
            return fail(hints::map_comprehension(bars.peek()));
        }
        let entry = |input| {
            let (input, key) = self.enclosed_expression(input)?;
            let must_exist = match input.peek().fixed() {
                "=>" => false,
                ":=" if map.is_some() => true,
                _ => return fail(hints::expected("`=>`", input.peek())),
            };
            self.enclosed_expression(input.advance())
                .map(|(rest, value)| (rest, sugar::MapUpdate { key, value, must_exist }))
        };
        let (rest, entries) = bracketed(input.advance(), "}", entry)?;
        let empty = Term::leaf(Head::Map);
        Ok((
            rest,
            match map {
                // With nothing to put, the subject must still be a map.
                Some(map) if entries.is_empty() => Term::call("maps", "merge", &[map, empty]),
                map => sugar::map(map.unwrap_or(empty), entries, None),
            },
        ))
    }

    /// What follows `module`, from the colon on.
    pub(super) fn remote_call<'t>(&self, input: Tokens<'t>, module: Term) -> Parsed<'t, Term> {
        let (rest, function) = self.remote_part(input.advance())?;
        if rest.at("/") {
            return self.remote_arity(rest.advance(), module, function);
        }
        let (rest, arguments) = self.arguments(rest)?;
        Ok((
            rest,
            match module.as_atom().and(function.as_atom()) {
                Some(_) => Term::apply(self.external(module, function, arguments.len()), arguments),
                None => sugar::dynamic_call(module, function, arguments, None),
            },
        ))
    }

    /// What follows `fun`, if it names a function and does not define one.
    pub(super) fn function_reference<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Option<Term>> {
        let (name, after) = (input.peek(), input.advance());
        if after.at(":") {
            let (rest, module) = self.remote_part(input)?;
            let (rest, function) = self.remote_part(rest.advance())?;
            let arity = |input| self.remote_arity(input, module.clone(), function.clone());
            return preceded(expect("/", name), arity).map(Some).parse(rest);
        }
        if name.is_name()
            && after.at("/")
            && let (rest, arity) = literal::arity(after.advance())?
            && !rest.at("(")
        {
            return Ok((rest, Some(self.function(&literal::name(name), arity, input.span_to(rest))?)));
        }
        Ok((input, None))
    }

    /// A module or function: an atom, a variable or an expression in brackets.
    fn remote_part<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        match input.peek().kind {
            Kind::Name | Kind::QuotedAtom => literal::erlang(input, "a name"),
            Kind::Variable | Kind::Fixed("(") => self.primary(input),
            Kind::Fixed(reserved) => {
                fail(hints::expected("a name", input.peek()).hint(format!("put it in quotes: '{reserved}'")))
            }
            _ => fail(hints::expected("a name", input.peek())),
        }
    }

    fn remote_arity<'t>(&self, input: Tokens<'t>, module: Term, function: Term) -> Parsed<'t, Term> {
        if input.peek().kind == Kind::Variable {
            let arity = self.variable(input.peek())?;
            return Ok((input.advance(), Term::call("erlang", "make_fun", &[module, function, arity])));
        }
        literal::arity(input).map(|(rest, arity)| (rest, self.external(module, function, arity)))
    }

    fn external(&self, module: Term, function: Term, arity: usize) -> Term {
        match (module.as_atom(), function.as_atom()) {
            (Some(module), Some(function)) => self.remote(Mfa::new(module, function, arity)),
            _ => Term::call("erlang", "make_fun", &[module, function, Term::int(arity)]),
        }
    }
}
