//! List and binary comprehensions, as the compiler makes them: one loop for each generator.

use std::sync::Arc;

use super::blocks::Extent;
use super::exports::{Block, Keep};
use super::guards::{InGuard, all_hold, as_test};
use super::input::{Parsed, Tokens, expect, fail};
use super::matching::Known;
use super::names::unnamed;
use super::pattern::{Pattern, Slot};
use super::{Grammar, bits, hints};
use crate::syntax::{Diagnostic, sugar};
use crate::term::{Head, Hint, Signature, Term};

/// The comprehension being read.
#[derive(Clone, Copy)]
struct Text<'t> {
    opener: Tokens<'t>,
    bars: Tokens<'t>,
}

impl Grammar<'_> {
    /// `[E || …]` or `<< E || … >>`, whose `||` is at `bars`.
    pub(super) fn comprehension<'t>(&self, opener: Tokens<'t>, bars: Tokens<'t>) -> Parsed<'t, Term> {
        self.require_erlang_scope();
        let (rest, list) = self.sealed(|| self.qualifier(bars.advance(), Text { opener, bars }, &[]))?;
        let is_list = opener.at("[");
        let (rest, ()) = expect(if is_list { "]" } else { ">>" }, opener.peek())(rest)?;
        Ok((rest, if is_list { list } else { bits::of_pieces(list) }))
    }

    /// The rest of the list. `next` has the levels of the innermost loop and of its next arguments.
    fn next_round(&self, next: &[u32]) -> Term {
        match next {
            [] => Term::nil(),
            [function, arguments @ ..] => {
                Term::apply(self.at(*function), arguments.iter().map(|&level| self.at(level)))
            }
        }
    }

    /// What follows a qualifier: more of them, or else the element, which was passed over.
    fn remainder<'t>(&self, input: Tokens<'t>, text: Text<'t>, next: &[u32]) -> Parsed<'t, Term> {
        if input.at(",") {
            return self.nested(input.advance(), |input| self.qualifier(input, text, next));
        }
        let (end, element) = self.enclosed_expression(text.opener.advance())?;
        if end.0.len() != text.bars.0.len() {
            return fail(
                hints::expected("`||`", end.peek()).hint("a comprehension has one expression before `||`"),
            );
        }
        let element = if text.opener.at("[") { element } else { bits::piece(element) };
        Ok((input, Term::cons(element, self.next_round(next))))
    }

    fn qualifier<'t>(&self, input: Tokens<'t>, text: Text<'t>, next: &[u32]) -> Parsed<'t, Term> {
        let mut arrow = self.brackets.after_pattern(input);
        while arrow.at("=") {
            arrow = self.brackets.after_pattern(arrow.advance());
        }
        // `<-` is no token, since `X<-1` is a comparison elsewhere.
        let is_list = arrow.at("<")
            && arrow.advance().at("-")
            && arrow.advance().peek().start == arrow.peek().span().end;
        if arrow.at(":=") {
            return fail(hints::map_comprehension(arrow.peek()));
        }
        if !is_list && !arrow.at("<=") {
            return self.filter(input, text, next);
        }
        let source = if is_list { arrow.advance().advance() } else { arrow.advance() };
        let (rest, source) = self.sealed(|| self.enclosed_expression(source))?;
        let parameters = if is_list { &["List"][..] } else { &["Bits", "Position"] };
        let (rest, body) = self.under(&vec![unnamed(); 1 + parameters.len()], || {
            let clauses = if is_list { Self::list_clauses } else { Self::binary_clauses };
            let (rest, clauses) = clauses(self, [input, arrow, rest], text, next)?;
            let clauses = clauses.into_iter().chain([sugar::mismatch("bad_generator")]);
            Ok((rest, sugar::select(sugar::bound(1), clauses)))
        })?;
        let signature = Signature {
            name: Hint(Some("each".into())),
            module: Hint(None),
            parameters: parameters.iter().copied().collect(),
        };
        let function = Term::new(Head::Fun(Arc::new(signature)), [body]);
        Ok((rest, Term::apply(function, [source].into_iter().chain((!is_list).then(|| Term::int(0))))))
    }

    fn list_clauses<'t>(
        &self,
        [start, arrow, rest]: [Tokens<'t>; 3],
        text: Text<'t>,
        next: &[u32],
    ) -> Parsed<'t, Vec<Term>> {
        let function = self.level() - 1;
        let (end, pattern) = self.pattern(start)?;
        if end.0.len() != arrow.0.len() {
            return fail(hints::not_a_pattern(start.span_to(arrow)));
        }
        let (can_fail, before_tail) = (!pattern.is_variable(), pattern.slots.len() as u32);
        let (rest, taken) = self.within(|| {
            let cell = Pattern::of_parts(Head::Cons, vec![pattern, Pattern::of(Slot::Whole)]);
            let (matcher, first) = self.matcher(cell, Known::Shadowed)?;
            let (rest, body) = self.remainder(rest, text, &[function, first - before_tail])?;
            Ok((rest, matcher.clause(Term::boolean(true), body.into()).term))
        })?;
        let any_cell = Term::cons(Term::leaf(Head::Wildcard), Term::leaf(Head::Bind));
        let skipped = Term::clause(&["Tail"], any_cell, Term::apply(sugar::bound(1), [sugar::bound(0)]));
        let finished = Term::clause(&[], Term::nil(), self.next_round(next));
        Ok((rest, [taken].into_iter().chain(can_fail.then_some(skipped)).chain([finished]).collect()))
    }

    /// Bits whose segments have the right sizes but other values are passed over. Any others end the loop.
    fn binary_clauses<'t>(
        &self,
        [start, arrow, rest]: [Tokens<'t>; 3],
        text: Text<'t>,
        next: &[u32],
    ) -> Parsed<'t, Vec<Term>> {
        let [function, subject, position] = [1, 2, 3].map(|index| self.level() - index);
        let segments = self.generator_segments(start, arrow)?;
        let clause = |known| {
            self.within(|| {
                let (mut matcher, _) = self.matcher(Term::leaf(Head::Wildcard).into(), known)?;
                let after = self.match_segments(subject, Some(position), &segments, &mut matcher)?;
                let next = [function, subject, after.unwrap_or(position)];
                let (rest, body) = match known {
                    Known::Ignored => (rest, self.next_round(&next)),
                    _ => self.remainder(rest, text, &next)?,
                };
                Ok((rest, matcher.clause(Term::boolean(true), body.into()).term))
            })
        };
        let ((rest, taken), (_, skipped)) = (clause(Known::Shadowed)?, clause(Known::Ignored)?);
        let is_bits = Term::call("erlang", "is_bitstring", &[self.at(subject)]);
        let finished = Term::new(
            Head::Clause(Default::default()),
            [Term::leaf(Head::Wildcard), is_bits, self.next_round(next)],
        );
        Ok((rest, vec![taken, skipped, finished]))
    }

    /// A filter that could be a guard is one, so that it is false where it would raise.
    fn filter<'t>(&self, input: Tokens<'t>, text: Text<'t>, next: &[u32]) -> Parsed<'t, Term> {
        let (rest, test) = self.statements(input, Extent::One)?;
        let (test, last) = match self.in_guard(input, rest) {
            InGuard::Allowed => (all_hold(vec![as_test(test.term, input)]).into(), None),
            InGuard::Forbidden => (test, Some(sugar::mismatch("bad_filter"))),
            InGuard::InLaterReleases => {
                return fail(
                    Diagnostic::new("releases of Erlang differ on whether this filter is a guard")
                        .at(input.span_to(rest), "this calls `min` or `max`")
                        .hint("put it between `begin` and `end`, and it is none in any release"),
                );
            }
        };
        let (rest, block) = self.after(test, Keep::Used, || {
            let (rest, kept) = self.remainder(rest, text, next)?;
            let dropped = if last.is_some() { Term::boolean(false) } else { Term::leaf(Head::Wildcard) };
            let clauses = [
                Term::clause(&[], Term::boolean(true), kept),
                Term::clause(&[], dropped, self.next_round(next)),
            ];
            Ok((rest, Block::from(sugar::select(Term::nil(), clauses.into_iter().chain(last)))))
        })?;
        Ok((rest, block.term))
    }
}
