//! A statement as its author would write it, with each call in the place of the name of its result.

use super::Piece;
use super::outline::pieces;
use super::wording::{self, BELOW, listed};
use crate::kernel::{Claim, Evaluation, Kinds, Statement, Test, Wanted};
use crate::term::{Errors, Head, Name, Substitution, Term};

/// A result keeps its name if the term for it would be larger. Sharing can make that exponential.
const MAX_SIZE: u32 = 60;

/// How many facts are looked at in search of terms, since facts that form cycles are looked at again.
const MAX_VISITS: u32 = 2_000;

pub struct Nested {
    statement: Statement,
    /// The term for each result that has one.
    terms: Substitution,
    /// The positions of the facts that those terms come from.
    sources: Vec<usize>,
    /// The fact whose outcome the claim asks for, where that may be an exception or have effects.
    counterpart: Option<usize>,
}

/// Whether the run just gives a value, so that its expression can stand for that value.
fn is_plain(run: &Evaluation) -> bool {
    run.status == Evaluation::returns() && run.before == run.after
}

fn result_of(run: &Evaluation) -> Option<Name> {
    run.value.as_name().filter(|name| name.serial > 0 && name.text == "R" && is_plain(run))
}

/// Erlang's `+` and `-` leave facts such as `A + B ⇓ A + B`.
fn is_own_sum(run: &Evaluation) -> bool {
    let Some((callee, operands)) = run.expression.as_call() else { return false };
    let is_sum =
        matches!(callee.head(), Head::External(mfa) if matches!(mfa.parts(), ("erlang", "+" | "-", 2)));
    let mut names = operands.iter().flat_map(Term::free_names).peekable();
    is_sum && is_plain(run) && names.peek().is_some() && names.all(|name| run.value.mentions(name))
}

/// That the expression ends; or the condition of a goal, if the kernel has made the expression of one.
fn ending(expression: Term) -> Vec<Piece> {
    let (holds, fails) = (Term::int(0), Term::omega());
    match expression.view() {
        (Head::Case(_), [test, pattern, a, b])
            if (a, b) == (&holds, &fails) && !pattern.holds(|part| *part.head() == Head::Bind) =>
        {
            wording::test(&Test::Matches(test.clone(), pattern.clone()), true)
        }
        (Head::Case(_), [test, pattern, a, b])
            if (pattern, a, b) == (&Term::boolean(false), &fails, &holds) =>
        {
            pieces![test, " holds"]
        }
        _ => pieces![expression, " ends"],
    }
}

impl Nested {
    pub fn of(statement: Statement) -> Self {
        let mut nested =
            Self { statement, terms: Substitution::default(), sources: Vec::new(), counterpart: None };
        let results: Vec<_> = nested.statement.facts.iter().filter_map(result_of).collect();
        let mut visits = 0;
        for &result in &results {
            nested.define(result, &results, &mut Vec::new(), &mut visits);
        }
        nested.counterpart = nested.find_counterpart();
        nested
    }

    /// Finds a term for `result` that goes through none of `enclosing`. The newest fact is taken, so that
    /// using an equation changes the goal as rewriting would.
    fn define(
        &mut self,
        result: Name,
        results: &[Name],
        enclosing: &mut Vec<Name>,
        visits: &mut u32,
    ) -> bool {
        if self.terms.get(result).is_some() || enclosing.contains(&result) {
            return self.terms.get(result).is_some();
        }
        enclosing.push(result);
        for position in (0..self.statement.facts.len()).rev() {
            let run = &self.statement.facts[position];
            if result_of(run) != Some(result) || is_own_sum(run) || *visits > MAX_VISITS {
                continue;
            }
            *visits += 1;
            let expression = run.expression.clone();
            let mut inner = expression.free_names().into_iter().filter(|name| results.contains(name));
            if inner.all(|name| self.define(name, results, enclosing, visits)) {
                let term = self.term(&expression);
                if term.size() <= MAX_SIZE {
                    self.terms.insert(result, term);
                    self.sources.push(position);
                    break;
                }
            }
        }
        enclosing.pop();
        self.terms.get(result).is_some()
    }

    fn find_counterpart(&self) -> Option<usize> {
        let Claim { run: wanted, .. } = &self.statement.claim;
        let is_free = |part: &Term| {
            part.as_name().is_some_and(|name| self.uses(name) == 2 && self.sort(name).is_none())
        };
        let has_same_effects = |run: &Evaluation| {
            (&run.before, &run.after) == (&wanted.before, &wanted.after)
                || (run.before == run.after && wanted.before == wanted.after)
        };
        let position = self.statement.facts.iter().rposition(|run| {
            (&run.status, &run.value) == (&wanted.status, &wanted.value) && has_same_effects(run)
        });
        position.filter(|_| is_free(&wanted.status) && is_free(&wanted.value))
    }

    fn uses(&self, name: Name) -> usize {
        self.statement.terms().filter(|term| term.mentions(name)).count()
    }

    fn sort(&self, name: Name) -> Option<Vec<Piece>> {
        let (_, sort) = self.statement.scope.iter().find(|entry| entry.0 == name)?;
        wording::sort(&self.term(&Term::name(name)), *sort)
    }

    pub fn term(&self, term: &Term) -> Term {
        term.substitute(&self.terms)
    }

    pub fn pieces(&self, pieces: Vec<Piece>) -> Vec<Piece> {
        super::substituted(pieces, &self.terms)
    }

    /// What is known to end, and what must then end alike.
    pub fn sides(&self) -> [Term; 2] {
        let run = &self.statement.claim.run;
        let known =
            self.counterpart.map_or(&run.value, |position| &self.statement.facts[position].expression);
        [known, &run.expression].map(|side| self.term(side))
    }

    /// The fact at this position, unless it shows as a part of some other line. To the right of the
    /// claim a call is yet to be run, so standing there does not say that it ends.
    pub fn fact(&self, position: usize) -> Option<Vec<Piece>> {
        let run = &self.statement.facts[position];
        let expression = self.term(&run.expression);
        match result_of(run).filter(|_| self.sources.contains(&position)) {
            _ if self.counterpart == Some(position) || is_own_sum(run) => None,
            Some(result) => {
                let on_right = usize::from(self.statement.claim.run.expression.mentions(result));
                (self.uses(result) == 1 + on_right).then(|| ending(expression))
            }
            None if is_plain(run) => Some(pieces![expression, " = ", self.term(&run.value)]),
            None => Some(self.pieces(wording::evaluation(run))),
        }
    }

    /// What is known beside the facts: the kinds of values, and what cases have shown.
    pub fn constraints(&self) -> Vec<Vec<Piece>> {
        let scope = self.statement.scope.iter().filter(|(name, _)| !name.is_metavariable());
        let (integers, others): (Vec<_>, Vec<_>) = scope.partition(|(_, sort)| sort.kinds == Kinds::INT);
        let integers: Vec<_> =
            integers.iter().map(|(name, _)| pieces![self.term(&Term::name(*name))]).collect();
        let verb = if integers.len() == 1 { " is an integer" } else { " are integers" };
        let integers = (!integers.is_empty()).then(|| [listed(integers), pieces![verb]].concat());
        let constraints =
            self.statement.constraints.iter().map(|known| self.pieces(wording::constraint(known)));
        integers
            .into_iter()
            .chain(others.iter().filter_map(|(name, _)| self.sort(*name)))
            .chain(constraints)
            .collect()
    }

    /// The facts that show, and then the constraints.
    pub fn premises(&self) -> Vec<Vec<Piece>> {
        let facts = (0..self.statement.facts.len()).filter_map(|position| self.fact(position));
        facts.chain(self.constraints()).collect()
    }

    pub fn claim(&self) -> Vec<Piece> {
        let claim = &self.statement.claim;
        if claim.wanted == Wanted::Ends || !(is_plain(&claim.run) || self.counterpart.is_some()) {
            return self.pieces(wording::claim(claim));
        }
        let [known, other] = self.sides();
        let relation = if claim.wanted == Wanted::Same { " = ".into() } else { BELOW };
        let is_loose = claim.errors == Errors::Any && self.counterpart.is_some();
        pieces![known, relation, other, if is_loose { ", up to which exception" } else { "" }]
    }

    /// The unknowns that still show.
    pub fn unknowns(&self) -> Vec<Name> {
        let shown = [self.premises().concat(), self.claim()].concat();
        let shows = |name: &Name| {
            shown.iter().any(|piece| matches!(piece, Piece::Term(term) if term.mentions(*name)))
        };
        self.statement.scope.iter().map(|entry| entry.0).filter(shows).collect()
    }
}
