//! The calculus's expressions, which both dialects have.

use std::sync::Arc;

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, terminated};

use super::input::{Parsed, Tokens, bracketed, expect, fail, mark, token};
use super::names::{distinct, unnamed};
use super::{Freedom, Grammar, hints, literal};
use crate::syntax::Diagnostic;
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::operator::Level;
use crate::term::{Head, Hint, Name, Signature, Symbol, Term};

/// A function, and the name by which its body can call it.
pub(super) struct Function {
    pub name: Symbol,
    pub term: Term,
}

impl Grammar<'_> {
    pub(super) fn expression<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        self.nested(input, |input| {
            if self.is_erlang() { self.operations(input, Level::Send) } else { self.sum(input) }
        })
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
        let (mut input, mut operand) = match input.peek().fixed() {
            "let" => return self.let_in(input),
            "rec" => return self.rec(input),
            "case" => self.case(input)?,
            "fun" => self.fun(input)?,
            _ => self.primary(input)?,
        };
        loop {
            (input, operand) = match input.peek().fixed() {
                "(" => {
                    self.arguments(input).map(|(rest, arguments)| (rest, Term::apply(operand, arguments)))?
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
        bracketed(input, ")", |input| self.expression(input))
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
        let bound = delimited(expect("=", keyword), |input| self.expression(input), expect("in", keyword));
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
        let (branches, subject) =
            terminated(|input| self.expression(input), expect("of", keyword)).parse(input.advance())?;
        let (input, pattern) = self.pattern(branches)?;
        if self.is_erlang() && (input.at("->") || input.at("when")) {
            return self.case_clauses(branches, keyword, subject);
        }
        let names = pattern.names()?;
        let matched = |input| self.under(&names, || self.expression(input));
        let (input, (matched, otherwise)) = (
            preceded(expect("then", keyword), matched),
            preceded(expect("else", keyword), |input| self.expression(input)),
        )
            .parse(input)?;
        Ok((
            input,
            Term::new(Head::Case(names.into_iter().collect()), [subject, pattern.term, matched, otherwise]),
        ))
    }

    fn fun<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        if self.is_erlang()
            && let (rest, Some(reference)) = self.function_reference(input.advance())?
        {
            return Ok((rest, reference));
        }
        self.function_after_keyword(input).map(|(rest, function)| (rest, function.term))
    }

    /// What follows `rec` or `def`, from that keyword on.
    pub(super) fn named_function<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Function> {
        let name = input.advance().peek();
        if name.kind == Kind::Name || (self.is_erlang() && name.is_name()) {
            return self.function_after_keyword(input);
        }
        let diagnostic = hints::expected("a function name", name);
        fail(match name.kind {
            Kind::Variable => diagnostic.hint("function names start with a lower-case letter"),
            Kind::Fixed(word) if word.starts_with(char::is_alphabetic) => {
                diagnostic.hint(format!("`{word}` is reserved"))
            }
            _ => diagnostic,
        })
    }

    fn function_after_keyword<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Function> {
        let (keyword, header) = (input.peek(), input.advance());
        let is_variable =
            self.is_erlang() && header.peek().kind == Kind::Variable && header.advance().at("(");
        let (list, (base, arity)) = match header.peek() {
            name if is_variable => (header.advance(), (Some(Symbol::from(name.text)), None)),
            name if name.is_name() => {
                let (rest, arity) = opt(preceded(mark("/"), literal::arity)).parse(header.advance())?;
                (rest, (Some(literal::name(name)), arity))
            }
            _ => (header, (None, None)),
        };
        if !list.at("(") {
            return fail(hints::expected("parameters in brackets", list.peek()).hint(match (base, arity) {
                (Some(base), Some(arity)) if keyword.text == "fun" => {
                    format!("to pass a function that has a name, write just `{base}/{arity}`")
                }
                (Some(base), None) if keyword.text == "def" && list.at("=") => {
                    format!(
                        "the names of values start with a capital letter: `{}`",
                        hints::capitalised(&base)
                    )
                }
                _ if keyword.text == "fun" => "write `fun (X, Y) -> ...`".to_owned(),
                _ => format!("write `{} f(X, Y) -> ...`", keyword.text),
            }));
        }
        let (input, parameters) = bracketed(list, ")", parameter)?;
        let count = parameters.len();
        if let Some(arity) = arity.filter(|&arity| arity != count) {
            return fail(
                Diagnostic::new(format!("the arity is {arity}, but the number of parameters is {count}"))
                    .at(header.span_to(list), format!("this says {arity}"))
                    .at(list.span_to(input), format!("this has {count}"))
                    .hint(format!("write `/{count}`, or leave the arity out")),
            );
        }
        let parameters = distinct(&parameters, "parameter list")?;
        let name = match base {
            Some(base) if !is_variable => format!("{base}/{count}").into(),
            _ => base.unwrap_or_else(unnamed),
        };
        let (input, ()) = expect("->", keyword)(input)?;
        let (input, body) = self.under(&[&[name], parameters.as_slice()].concat(), || {
            if self.ended_functions.binary_search(&keyword.start).is_ok() {
                terminated(|input| self.body(input), expect("end", keyword)).parse(input)
            } else {
                self.expression(input)
            }
        })?;
        let signature =
            Signature { name: Hint(base), module: Hint(None), parameters: parameters.into_iter().collect() };
        Ok((input, Function { name, term: Term::new(Head::Fun(Arc::new(signature)), [body]) }))
    }

    pub(super) fn primary<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let (first, rest) = (input.peek(), input.advance());
        match first.kind {
            Kind::Variable => Ok((rest, self.variable(first)?)),
            Kind::Metavariable => self.metavariable(input),
            Kind::Fixed("(") => terminated(|input| self.expression(input), expect(")", first)).parse(rest),
            Kind::Fixed("[") => list(input, |input| self.expression(input)),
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
        let (rest, arguments) =
            if rest.at("[") { bracketed(rest, "]", argument)? } else { (rest, Vec::new()) };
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

fn parameter<'t>(input: Tokens<'t>) -> Parsed<'t, &'t Token<'t>> {
    if matches!(input.peek().kind, Kind::Integer | Kind::Fixed("[" | "{")) {
        let diagnostic = hints::expected("a variable", input.peek());
        return fail(diagnostic.hint("parameters are plain variables: match them in the body, with `case`"));
    }
    token(Kind::Variable, "a variable")(input)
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
