//! Erlang's constructs that close with `end`, so that a call written for `erl` can be pasted.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};

use super::Grammar;
use super::input::{Checked, Parsed, Tokens, expect, fail, mark};
use super::names::unnamed;
use super::pattern::Pattern;
use crate::syntax::lexer::Token;
use crate::syntax::{Diagnostic, sugar};
use crate::term::{Head, Symbol, Term};

impl Grammar<'_> {
    pub(super) fn block<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        terminated(|input| self.body(input), expect("end", input.peek())).parse(input.advance())
    }

    /// Expressions and matches between commas.
    pub(super) fn body<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let matched = self.simple_pattern(input).ok().filter(|(rest, _)| rest.at("="));
        let (rest, first) = self.expression(matched.as_ref().map_or(input, |(rest, _)| rest.advance()))?;
        let mut pattern = match matched {
            Some((_, pattern)) => pattern,
            None if rest.at(",") => Pattern { term: Term::leaf(Head::Wildcard), variables: Vec::new() },
            None => return Ok((rest, first)),
        };
        let mut names = self.unbound_names(&pattern)?;
        if *pattern.term.head() == Head::Wildcard {
            (pattern.term, names) = (Term::leaf(Head::Bind), vec![unnamed()]);
        }
        let (rest, then) = if rest.at(",") {
            self.nested(rest.advance(), |input| self.under(&names, || self.body(input)))?
        } else {
            // A match that comes last has the value that it matched.
            pattern.term = Term::new(Head::Alias, [pattern.term]);
            names.insert(0, unnamed());
            (rest, sugar::bound(0))
        };
        let names = names.into_iter().collect();
        Ok((
            rest,
            if *pattern.term.head() == Head::Bind {
                Term::new(Head::Let(names), [first, then])
            } else {
                let clause = Term::new(Head::Clause(names), [pattern.term, Term::boolean(true), then]);
                sugar::select(first, [clause, sugar::mismatch("badmatch")])
            },
        ))
    }

    /// Erlang would compare with a variable that is bound already, where the calculus binds it afresh.
    /// Either reading would surprise somebody, so neither is taken.
    fn unbound_names(&self, pattern: &Pattern) -> Checked<Vec<Symbol>> {
        let is_known = |name| self.is_bound(name) || self.scope.lookup(name).is_some();
        match pattern.variables.iter().find(|variable| is_known(variable.text)) {
            None => pattern.names(),
            Some(known) => fail(
                Diagnostic::new(format!("{} is bound already", known.text))
                    .at(known.span(), "Erlang would compare with its value here")
                    .hint(format!("use a new name, and test it with `=:= {}`", known.text)),
            ),
        }
    }

    /// The clauses of a `case`, and its `end`.
    pub(super) fn case_clauses<'t>(
        &self,
        input: Tokens<'t>,
        keyword: &'t Token,
        subject: Term,
    ) -> Parsed<'t, Term> {
        let (rest, clauses) =
            terminated(|input| self.clauses(input, keyword), expect("end", keyword)).parse(input)?;
        Ok((rest, exhaustive(subject, clauses, sugar::mismatch("case_clause"))))
    }

    fn clauses<'t>(&self, input: Tokens<'t>, keyword: &'t Token) -> Parsed<'t, Vec<Term>> {
        let clause =
            |input| self.pattern(input).and_then(|(rest, pattern)| self.clause(rest, keyword, pattern));
        separated_list1(mark(";"), clause).parse(input)
    }

    /// What follows a clause's pattern.
    fn clause<'t>(&self, input: Tokens<'t>, keyword: &'t Token, pattern: Pattern) -> Parsed<'t, Term> {
        let names = self.unbound_names(&pattern)?;
        let guard = opt(preceded(mark("when"), |input| self.guard(input)));
        let body = preceded(expect("->", keyword), |input| self.body(input));
        let (rest, (guard, body)) = self.under(&names, || (guard, body).parse(input))?;
        let guard = guard.unwrap_or_else(|| Term::boolean(true));
        Ok((rest, Term::new(Head::Clause(names.into_iter().collect()), [pattern.term, guard, body])))
    }

    /// Alternatives between semicolons, each of tests between commas. A test that raises is false.
    fn guard<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let join = |tests: Vec<Term>, operator| {
            let joined =
                tests.into_iter().rev().reduce(|right, left| sugar::short_circuit(left, operator, right));
            joined.unwrap_or_else(|| Term::boolean(true))
        };
        let alternative = separated_list1(mark(","), |input| self.expression(input)).map(|tests| {
            let all = join(tests, "andalso");
            let is_true = Term::call("erlang", "=:=", &[sugar::bound(0), Term::boolean(true)]);
            if all.as_atom() == Some("true") {
                all
            } else {
                sugar::attempt(all, is_true, Term::boolean(false))
            }
        });
        separated_list1(mark(";"), alternative).map(|alternatives| join(alternatives, "orelse")).parse(input)
    }

    pub(super) fn if_clauses<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let keyword = input.peek();
        let clause = (|input| self.guard(input), expect("->", keyword), |input| self.body(input)).map(
            |(guard, (), body)| {
                Term::new(Head::Clause(Default::default()), [Term::leaf(Head::Wildcard), guard, body])
            },
        );
        let (rest, clauses) =
            terminated(separated_list1(mark(";"), clause), expect("end", keyword)).parse(input.advance())?;
        let none = Term::call("erlang", "error", &[Term::atom("if_clause")]);
        Ok((rest, exhaustive(Term::nil(), clauses, Term::clause(&[], Term::leaf(Head::Wildcard), none))))
    }

    pub(super) fn try_clauses<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let keyword = input.peek();
        let results = |input| self.under(&[unnamed()], || self.clauses(input, keyword));
        let handler = |input| self.under(&[unnamed(); 3], || self.handler(input, keyword));
        let (rest, (attempt, results, handlers, ())) = (
            |input| self.body(input),
            opt(preceded(mark("of"), results)),
            preceded(expect("catch", keyword), separated_list1(mark(";"), handler)),
            expect("end", keyword),
        )
            .parse(input.advance())?;
        let value = sugar::bound(0);
        let body = results
            .map_or(value.clone(), |clauses| exhaustive(value, clauses, sugar::mismatch("try_clause")));
        // A stack trace is only made for a handler that asks for it.
        let takes_trace = |handler: &Term| {
            handler.children()[0].children().last().is_some_and(|last| *last.head() != Head::Wildcard)
        };
        let trace = if handlers.iter().any(takes_trace) { Term::leaf(Head::Trace) } else { Term::nil() };
        let exception = [sugar::bound(0), sugar::bound(1), trace];
        let again = Term::clause(&[], Term::leaf(Head::Wildcard), Term::call("erlang", "raise", &exception));
        Ok((
            rest,
            sugar::attempt(attempt, body, exhaustive(Term::new(Head::Values, exception), handlers, again)),
        ))
    }

    /// `Class:Reason:Trace -> …`, where the class and the trace can be left out.
    fn handler<'t>(&self, input: Tokens<'t>, keyword: &'t Token) -> Parsed<'t, Term> {
        let (rest, parts) = separated_list1(mark(":"), |input| self.pattern(input)).parse(input)?;
        let terms: Vec<_> = parts.iter().map(|part| part.term.clone()).collect();
        let terms = match terms.as_slice() {
            [reason] => vec![Term::atom("throw"), reason.clone(), Term::leaf(Head::Wildcard)],
            [class, reason] => vec![class.clone(), reason.clone(), Term::leaf(Head::Wildcard)],
            [_, _, _] => terms,
            _ => {
                let message = "an exception has a class, a reason and a trace";
                return fail(Diagnostic::new(message).at(input.span_to(rest), "more than three parts"));
            }
        };
        let variables = parts.into_iter().flat_map(|part| part.variables).collect();
        self.clause(rest, keyword, Pattern { term: Term::new(Head::Values, terms), variables })
    }
}

/// A choice among `clauses`, with `otherwise` added unless the last of them takes every value.
fn exhaustive(subject: Term, clauses: Vec<Term>, otherwise: Term) -> Term {
    let is_variable = |pattern: &Term| matches!(pattern.head(), Head::Bind | Head::Wildcard);
    let takes_all = matches!(clauses.last().map(Term::children), Some([pattern, guard, _])
        if guard.as_atom() == Some("true")
            && (is_variable(pattern) || (*pattern.head() == Head::Values && pattern.children().iter().all(is_variable))));
    sugar::select(subject, clauses.into_iter().chain((!takes_all).then_some(otherwise)))
}
