//! The calculus's expressions, which both dialects have.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, terminated};

use super::blocks::Extent;
use super::input::{Parsed, Tokens, bracketed, expect, fail, mark, token};
use super::{Freedom, Grammar, hints, literal};
use crate::syntax::Diagnostic;
use crate::syntax::lexer::Kind;
use crate::syntax::operator::Level;
use crate::term::{Head, Name, Symbol, Term};

impl Grammar<'_> {
    pub(super) fn expression<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        self.nested(input, |input| {
            if !self.is_erlang() {
                self.sum(input)
            } else if self.has_matches.get() && self.brackets.starts_match(input) {
                self.require_erlang_scope();
                self.statements(input, Extent::One).map(|(rest, block)| (rest, self.as_expression(block)))
            } else {
                self.operations(input, Level::Send)
            }
        })
    }

    /// An expression in a place where a `=` can only be Erlang's match.
    pub(super) fn enclosed_expression<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        self.with_matches(true, || self.expression(input))
    }

    pub(super) fn with_matches<T>(&self, has_matches: bool, parse: impl FnOnce() -> T) -> T {
        let outer = self.has_matches.replace(has_matches);
        let result = parse();
        self.has_matches.set(outer);
        result
    }

    fn sum<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let (mut input, mut sum) = self.operand(input)?;
        loop {
            let (rest, right) = match input.peek().fixed() {
                "+" => self.operand(input.advance())?,
                "-" if literal::starts_number(input.advance()) => {
                    literal::integer.map(|number| Term::int(-number)).parse(input.advance())?
                }
                "-" => {
                    let diagnostic = hints::expected("an integer", input.advance().peek());
                    return fail(diagnostic.hint("the calculus only adds: `E - 1` is short for `E + -1`"));
                }
                _ => return Ok((input, sum)),
            };
            (input, sum) = (rest, Term::new(Head::Add, [sum, right]));
        }
    }

    pub(super) fn operand<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let (rest, operand) = match input.peek().fixed() {
            "let" => return self.sealed(|| self.let_in(input)),
            "rec" => return self.sealed(|| self.rec(input)),
            "case" => self.case(input)?,
            "fun" => self.fun(input)?,
            _ if let Some(start) = self.substitutions_after(input) => self.substituted(input, start)?,
            _ => self.primary(input)?,
        };
        self.suffixes(rest, operand)
    }

    pub(super) fn suffixes<'t>(&self, mut input: Tokens<'t>, mut operand: Term) -> Parsed<'t, Term> {
        loop {
            (input, operand) = match input.peek().fixed() {
                "(" => {
                    self.arguments(input).map(|(rest, arguments)| (rest, Term::apply(operand, arguments)))?
                }
                "#" if self.is_erlang() && input.advance().peek().is_name() => {
                    self.record_operation(input, operand)?
                }
                "#" if self.is_erlang() => self.map_update(input, Some(operand))?,
                ":" if self.is_erlang() => self.remote_call(input, operand)?,
                _ => return Ok((input, operand)),
            };
        }
    }

    pub(super) fn arguments<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Vec<Term>> {
        if !input.at("(") {
            return fail(hints::expected("arguments in brackets", input.peek()));
        }
        bracketed(input, ")", |input| self.enclosed_expression(input))
    }

    fn let_in<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let (keyword, input) = (input.peek(), input.advance());
        let hint = match input.advance().peek().fixed() {
            _ if input.at("[") || input.at("{") => Some("take a value apart with `case`"),
            _ if input.at("rec") => Some("write `rec f(X) -> ... in ...`, with no `let`"),
            "(" | "/" if input.peek().is_name() => Some("bind a function with `rec f(X) -> ... in ...`"),
            _ => None,
        };
        if let Some(hint) = hint {
            return fail(hints::expected("a variable", input.peek()).hint(hint));
        }
        let bound = delimited(
            expect("=", keyword),
            |input| self.sealed(|| self.expression(input)),
            expect("in", keyword),
        );
        let (input, (variable, bound)) = (token(Kind::Variable, "a variable"), bound).parse(input)?;
        let name = Symbol::from(variable.text);
        let (input, body) = self.under(&[name], || self.expression(input))?;
        Ok((input, Term::new(Head::Let([name].into_iter().collect()), [bound, body])))
    }

    fn rec<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let keyword = input.peek();
        let (input, function) =
            terminated(|input| self.named_function(input), expect("in", keyword)).parse(input)?;
        let (input, body) = self.under(&[function.name], || self.expression(input))?;
        Ok((input, Term::new(Head::Rec, [function.term, body])))
    }

    fn case<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let keyword = input.peek();
        let (subject, ended) = self.letting_out(|| self.block_expression(input.advance()));
        let (input, subject) = subject?;
        let (branches, ()) = expect("of", keyword)(input)?;
        let (input, pattern) = self.pattern(branches)?;
        if self.is_erlang() && (input.at("->") || input.at("when")) {
            self.let_out(ended);
            let (rest, block) = self.case_clauses(branches, keyword, subject)?;
            return Ok((rest, self.as_expression(block)));
        }
        let names = pattern.names()?;
        let branch = |input| self.sealed(|| self.expression(input));
        let matched = |input| self.under(&names, || branch(input));
        let (input, (matched, otherwise)) =
            (preceded(expect("then", keyword), matched), preceded(expect("else", keyword), branch))
                .parse(input)?;
        Ok((
            input,
            Term::new(
                Head::Case(names.into_iter().collect()),
                [subject.term, pattern.term, matched, otherwise],
            ),
        ))
    }

    pub(super) fn primary<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let (first, rest) = (input.peek(), input.advance());
        match first.kind {
            Kind::Variable => Ok((rest, self.variable(first)?)),
            Kind::Metavariable => self.metavariable(input),
            Kind::Fixed("(") => {
                terminated(|input| self.enclosed_expression(input), expect(")", first)).parse(rest)
            }
            Kind::Fixed("[" | "<<")
                if self.is_erlang()
                    && let Some(bars) = self.brackets.bars(input) =>
            {
                self.comprehension(input, bars)
            }
            Kind::Fixed("[") => list(input, |input| self.enclosed_expression(input)),
            Kind::Fixed("omega") => Ok((rest, Term::omega())),
            Kind::Fixed("apply") => self.nested(input, |input| self.apply(input)),
            Kind::Fixed("@") => self.hole(input),
            _ if first.kind == Kind::Name || (self.is_erlang() && first.is_name()) => self.word(input),
            _ if self.is_erlang() => self.erlang_primary(input),
            _ if literal::starts_number(input) => literal::integer.map(Term::int).parse(input),
            _ => fail(hints::expected("an expression", first)),
        }
    }

    /// `f/2`, `f(…)`, or in Erlang an atom.
    fn word<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let (word, rest) = (input.peek(), input.advance());
        let base = literal::name(word);
        if rest.at("(") {
            let (rest, arguments) = self.arguments(rest)?;
            if self.is_erlang()
                && let Some(call) = self.record_call(&base, &arguments)
            {
                return Ok((rest, call));
            }
            Ok((rest, Term::apply(self.function(&base, arguments.len(), word.span())?, arguments)))
        } else if rest.at("/") && (!self.is_erlang() || rest.peek().start == word.span().end) {
            let (rest, arity) = literal::arity(rest.advance())?;
            Ok((rest, self.function(&base, arity, input.span_to(rest))?))
        } else if self.is_erlang() {
            Ok((rest, Term::leaf(Head::Atom(base))))
        } else if rest.at(":") {
            let diagnostic =
                Diagnostic::new("the calculus has no remote calls").at(word.span(), "a module name");
            fail(diagnostic.hint("`:load` an Erlang module, or switch with `:dialect erlang`"))
        } else {
            fail(self.bare_word(word))
        }
    }

    fn apply<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let (keyword, input) = (input.peek(), input.advance());
        let (input, callee) = if self.is_erlang() && input.at("(") {
            match self.arguments(input)? {
                (rest, mut callee) if callee.len() == 1 => (rest, callee.remove(0)),
                (rest, arguments) => {
                    return Ok((
                        rest,
                        Term::apply(self.function("apply", arguments.len(), keyword.span())?, arguments),
                    ));
                }
            }
        } else {
            match self.primary(input)? {
                // The arity is left out of `apply f(X)`, so the call has been read already.
                (rest, call) if input.peek().is_name() && input.advance().at("(") && !rest.at("(") => {
                    return Ok((rest, call));
                }
                callee => callee,
            }
        };
        self.arguments(input).map(|(rest, arguments)| (rest, Term::apply(callee, arguments)))
    }

    fn hole<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let span = input.peek().span();
        match self.holes.borrow_mut().as_mut() {
            Some(holes) => holes.push(span),
            None => {
                return fail(Diagnostic::new("only a context or a frame can have a hole").at(span, "a hole"));
            }
        }
        Ok((input.advance(), Term::leaf(Head::Hole)))
    }

    fn metavariable<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let (name, rest) = (input.peek(), input.advance());
        let refuse =
            |message: &str, hint: &str| fail(Diagnostic::new(message).at(name.span(), "here").hint(hint));
        if !name.text[1..].starts_with(|c: char| c.is_ascii_uppercase()) {
            return refuse("a metavariable is `?` and a capital letter", "write `?E`, or `?E[X, Y]`");
        }
        if self.freedom.get() != Freedom::Open && self.scope.lookup(name.text).is_none() {
            return refuse(
                "a metavariable can stand only in a goal",
                "it means any expression, so it has no value",
            );
        }
        let argument = |input: Tokens<'t>| match self.expression(input)? {
            (rest, value) if value.is_value() => Ok((rest, value)),
            (rest, _) => fail(
                Diagnostic::new("the arguments of a metavariable must be values")
                    .at(input.span_to(rest), "this still has steps to take")
                    .hint(format!("evaluate it first: `let X = ... in {}[X]`", name.text)),
            ),
        };
        let (rest, arguments) = if rest.at("[") && !super::notation::starts_substitution(rest) {
            bracketed(rest, "]", argument)?
        } else {
            (rest, Vec::new())
        };
        let (count, span) = (arguments.len(), input.span_to(rest));
        let mut known = self.metavariables.borrow_mut();
        let (arity, first) = known.entry(name.text.into()).or_insert((count, span.clone()));
        if *arity != count {
            return fail(
                Diagnostic::new(format!("{} is given different numbers of values", name.text))
                    .at(span, format!("{count} here"))
                    .at(first.clone(), format!("{arity} here"))
                    .hint("one goal gives a metavariable one arity"),
            );
        }
        Ok((rest, Term::apply(Term::name(Name::new(name.text)), arguments)))
    }
}

/// A list of expressions or of patterns, from its `[` on.
pub(super) fn list<'t>(input: Tokens<'t>, item: impl Fn(Tokens<'t>) -> Parsed<'t, Term>) -> Parsed<'t, Term> {
    if input.advance().at("]") {
        return Ok((input.advance().advance(), Term::nil()));
    }
    (separated_list1(mark(","), &item), opt(preceded(mark("|"), &item)), expect("]", input.peek()))
        .map(|(items, tail, ())| {
            items.into_iter().rfold(tail.unwrap_or_else(Term::nil), |tail, head| Term::cons(head, tail))
        })
        .parse(input.advance())
}
