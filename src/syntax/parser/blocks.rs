//! Erlang's sequences and matches, and its constructs that close with `end`.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};

use super::exports::{Block, Ended, Keep};
use super::input::{Parsed, Tokens, expect, fail, mark};
use super::matching::Known;
use super::names::unnamed;
use super::pattern::{Pattern, Slot};
use super::{Grammar, hints};
use crate::syntax::lexer::Token;
use crate::syntax::{Diagnostic, sugar};
use crate::term::{Head, Term};

/// How far a run of expressions and matches goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    One,
    /// As long as commas follow.
    Sequence(Keep),
}

impl Grammar<'_> {
    pub(super) fn begin<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Block> {
        terminated(|input| self.body(input), expect("end", input.peek())).parse(input.advance())
    }

    /// Expressions and matches between commas.
    pub(super) fn body<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Block> {
        self.statements(input, Extent::Sequence(Keep::Used))
    }

    pub(super) fn statements<'t>(&self, input: Tokens<'t>, extent: Extent) -> Parsed<'t, Block> {
        let (source, pattern) = self.left_sides(input)?;
        let (rest, first) = self.block_expression(source)?;
        let goes_on = extent != Extent::One && rest.at(",");
        let mut pattern = match pattern {
            None if !goes_on => return Ok((rest, first)),
            Some(pattern) if *pattern.term.head() != Head::Wildcard => pattern,
            _ => Pattern::of(Slot::Whole),
        };
        if !goes_on {
            // A match that comes last has the value that it matched.
            pattern = pattern.under(Slot::Whole);
        }
        let keep = if let Extent::Sequence(keep) = extent { keep } else { Keep::Used };
        self.after(first, keep, || {
            self.within(|| {
                let (matcher, whole) = self.matcher(pattern, Known::Compared)?;
                let (rest, then) = match goes_on {
                    true => self.nested(rest.advance(), |input| self.statements(input, extent))?,
                    false => (rest, self.at(whole).into()),
                };
                self.let_out(matcher.variables.iter().map(|&name| (name, true)).collect());
                Ok((rest, matcher.binding(then)))
            })
        })
    }

    /// `P = Q =`, as one pattern.
    fn left_sides<'t>(&self, mut input: Tokens<'t>) -> Parsed<'t, Option<Pattern<'t>>> {
        let (start, mut all) = (input, None::<Pattern>);
        while self.brackets.starts_match(input) {
            let (sign, pattern) = self.simple_pattern(input)?;
            if !sign.at("=") {
                return fail(hints::not_a_pattern(input.span_to(self.brackets.after_pattern(input))));
            }
            all = Some(match all {
                Some(earlier) => {
                    self.require_erlang_scope();
                    earlier.and(pattern, start.span_to(sign))?
                }
                None => pattern,
            });
            input = sign.advance();
        }
        Ok((input, all))
    }

    /// The clauses of a `case`, and its `end`.
    pub(super) fn case_clauses<'t>(
        &self,
        input: Tokens<'t>,
        keyword: &'t Token,
        subject: Block,
    ) -> Parsed<'t, Block> {
        self.after(subject, Keep::Used, || {
            terminated(|input| self.clauses(input, keyword), expect("end", keyword))
                .map(|clauses| Block::choice(Term::nil(), clauses, sugar::mismatch("case_clause")))
                .parse(input)
        })
    }

    /// Clauses between semicolons, of which none sees the variables of another.
    fn branches<'t>(
        &self,
        input: Tokens<'t>,
        clause: impl Fn(Tokens<'t>) -> Parsed<'t, Block>,
    ) -> Parsed<'t, Vec<Block>> {
        let branch = |input| {
            let (parsed, ended) = self.letting_out(|| clause(input));
            parsed.map(|(rest, clause)| (rest, (clause, ended)))
        };
        let (rest, branches) = separated_list1(mark(";"), branch).parse(input)?;
        let (clauses, ended): (_, Vec<_>) = branches.into_iter().unzip();
        self.let_out_branches(&ended);
        Ok((rest, clauses))
    }

    fn clauses<'t>(&self, input: Tokens<'t>, keyword: &'t Token) -> Parsed<'t, Vec<Block>> {
        self.branches(input, |input| {
            let (rest, pattern) = self.pattern(input)?;
            self.clause(rest, keyword, (pattern, Known::Compared), |input| self.body(input))
        })
    }

    /// What follows a clause's pattern.
    pub(super) fn clause<'t>(
        &self,
        input: Tokens<'t>,
        keyword: &'t Token,
        (pattern, known): (Pattern, Known),
        body: impl Fn(Tokens<'t>) -> Parsed<'t, Block>,
    ) -> Parsed<'t, Block> {
        self.within(|| {
            let (matcher, _) = self.matcher(pattern, known)?;
            let guard = opt(preceded(mark("when"), |input| self.guard(input)));
            let (rest, (guard, body)) = (guard, preceded(expect("->", keyword), body)).parse(input)?;
            self.let_out(matcher.variables.iter().map(|&name| (name, true)).collect());
            Ok((rest, matcher.clause(guard.unwrap_or_else(|| Term::boolean(true)), body)))
        })
    }

    pub(super) fn if_clauses<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Block> {
        let keyword = input.peek();
        let clause = |input| {
            let (rest, (guard, (), body)) =
                (|input| self.guard(input), expect("->", keyword), |input| self.body(input)).parse(input)?;
            let head = Head::Clause(Default::default());
            Ok((rest, body.inside(head, [Term::leaf(Head::Wildcard), guard], Vec::new(), None)))
        };
        terminated(|input| self.branches(input, clause), expect("end", keyword))
            .map(|clauses| Block::choice(Term::nil(), clauses, raising("if_clause")))
            .parse(input.advance())
    }

    pub(super) fn try_clauses<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let keyword = input.peek();
        let (rest, (attempt, body)) = self.unsafely(|| {
            let (rest, attempt) = self.body(input.advance())?;
            let results = |input| self.under(&[unnamed()], || self.clauses(input, keyword));
            let (rest, results) = opt(preceded(mark("of"), results)).parse(rest)?;
            let choice =
                |clauses| Block::choice(sugar::bound(0), clauses, sugar::mismatch("try_clause")).term;
            Ok((rest, (attempt.term, results.map_or(sugar::bound(0), choice))))
        })?;
        let handlers = |input| self.branches(input, |input| self.handler(input, keyword));
        let handlers = |input| self.unsafely(|| self.under(&[unnamed(); 3], || handlers(input)));
        let (rest, handlers) = match rest.at("after") {
            true => (rest, Vec::new()),
            false => preceded(expect("catch", keyword), handlers).parse(rest)?,
        };
        // A stack trace is only made for a handler that asks for it.
        let takes_trace = |handler: &Block| {
            handler.term.children()[0].children().last().is_some_and(|last| *last.head() != Head::Wildcard)
        };
        let trace = if handlers.iter().any(takes_trace) { Term::leaf(Head::Trace) } else { Term::nil() };
        let exception = [sugar::bound(0), sugar::bound(1), trace];
        let again = Term::clause(&[], Term::leaf(Head::Wildcard), Term::call("erlang", "raise", &exception));
        let term = sugar::attempt(
            attempt,
            body,
            Block::choice(Term::new(Head::Values, exception), handlers, again).term,
        );
        let cleanup = preceded(mark("after"), |input| self.unsafely(|| self.body(input)));
        let (rest, cleanup) = terminated(opt(cleanup), expect("end", keyword)).parse(rest)?;
        Ok((rest, cleanup.map_or(term.clone(), |cleanup| self.finally(&term, &cleanup.term))))
    }

    /// `try term after cleanup end`.
    fn finally(&self, term: &Term, cleanup: &Term) -> Term {
        self.require_erlang_scope();
        let name = self.stand_in("After".into());
        let then = |result: Term| {
            Term::new(
                Head::Let([unnamed()].into_iter().collect()),
                [Term::apply(Term::name(name), []), result],
            )
        };
        let again = Term::call("erlang", "raise", &[sugar::bound(1), sugar::bound(2), Term::nil()]);
        Term::let_in(
            name,
            Term::lambda(&[], cleanup),
            &sugar::attempt(term.clone(), then(sugar::bound(1)), then(again)),
        )
    }

    /// Reads something that an exception can leave before its variables are bound.
    pub(super) fn unsafely<T>(&self, parse: impl FnOnce() -> T) -> T {
        let (result, ended) = self.letting_out(parse);
        self.let_out_branches(&[ended, Ended::default()]);
        result
    }

    /// `Class:Reason:Trace -> …`, where the class and the trace can be left out.
    fn handler<'t>(&self, input: Tokens<'t>, keyword: &'t Token) -> Parsed<'t, Block> {
        let (rest, mut parts) = separated_list1(mark(":"), |input| self.pattern(input)).parse(input)?;
        if parts.len() > 3 {
            let message = "an exception has a class, a reason and a trace";
            return fail(Diagnostic::new(message).at(input.span_to(rest), "more than three parts"));
        }
        if parts.len() == 1 {
            parts.insert(0, Term::atom("throw").into());
        }
        parts.resize_with(3, || Term::leaf(Head::Wildcard).into());
        let pattern = Pattern::of_parts(Head::Values, parts);
        self.clause(rest, keyword, (pattern, Known::Compared), |input| self.body(input))
    }
}

/// The last clause, which raises `reason` for whatever no other has matched.
pub(super) fn raising(reason: &str) -> Term {
    Term::clause(&[], Term::leaf(Head::Wildcard), Term::call("erlang", "error", &[Term::atom(reason)]))
}
