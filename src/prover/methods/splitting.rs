//! Case splits that no run is waiting on, and which of them to try first.

use super::unfolding::{Prospect, is_constructed, subjects};
use crate::kernel::{Evaluation, FactId, Kinds, Step, Test};
use crate::prover::Search;
use crate::prover::engine::{Engine, Limits};
use crate::prover::subgoal::State;
use crate::term::{Head, Term};

/// A way to learn more about the values that calls are waiting on.
#[derive(Clone, Debug, PartialEq)]
enum Guess {
    Split(Test),
    Open(FactId),
    EnterClaim,
}

impl Engine<'_> {
    /// Splitting rarely helps where it does not help quickly, so running out of work here starves nothing.
    pub fn by_splitting_briefly(&mut self, state: &State, limits: Limits) -> Search<bool> {
        let starved = self.starved;
        let closed = self.within(self.allowance / 8, |engine| {
            engine.by_splitting(state, Limits { lemmas: false, ..limits })
        })?;
        self.starved = starved || (closed.is_none() && self.library.nesting() == 0);
        Ok(closed == Some(true))
    }

    pub fn by_splitting(&mut self, state: &State, limits: Limits) -> Search<bool> {
        let Some(splits) = limits.splits.checked_sub(1) else { return Ok(false) };
        let alternatives = if limits.splits == Limits::FULL.splits && !limits.lemmas { 2 } else { 1 };
        // What holds of a run that returns is mostly a lemma of another form than what holds if it raises.
        let returns = Test::Kind(state.sequent.claim.run.status.clone(), Kinds::RETURN);
        let by_status =
            (limits.lemmas && state.sequent.decide(&returns).is_none()).then_some(Guess::Split(returns));
        for guess in by_status.into_iter().chain(self.guesses(state)?).take(alternatives) {
            let make = |engine: &mut Self| match guess {
                Guess::Split(test) => engine.step(state, Step::Split(test)),
                Guess::Open(id) => engine.open_fact(&mut state.clone(), id),
                Guess::EnterClaim => engine.enter_claim(state),
            };
            if self.solve_after(Limits { splits, ..limits }, make)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The best first: a call that is partly decided, or whose result is known, has the most to tell.
    fn guesses(&mut self, state: &State) -> Search<Vec<Guess>> {
        let mut scored: Vec<(Guess, u32)> = Vec::new();
        let mut vote = |guess: Guess, score: u32| match scored.iter_mut().find(|(known, _)| *known == guess) {
            Some((_, total)) => *total = (*total).max(score) + 1,
            None => scored.push((guess, score)),
        };
        let partly = |call: &Term, test: &Test| {
            let is_tested =
                |argument: &&Term| subjects(test).free_names().iter().any(|name| argument.mentions(*name));
            let arguments = || call.children().iter().skip(1);
            let is_known = |argument: &Term| {
                is_constructed(argument) || (argument.is_closed() && argument.arity().is_none())
            };
            let is_begun = arguments().filter(is_tested).any(is_constructed);
            if is_begun { 30 } else { 20 * u32::from(arguments().any(is_known)) }
        };
        let claim = &state.sequent.claim;
        if let Some(call) = state.claim_call().filter(|call| self.body_of(call).is_some()) {
            match self.prospect(&state.sequent, call, &claim.run.before)? {
                Prospect::Waits(Some(test)) => vote(Guess::Split(test.clone()), 5 + partly(call, &test)),
                _ => vote(Guess::EnterClaim, 3),
            }
        }
        let awaits_unknown = state.claim_call().is_some_and(|call| self.body_of(call).is_none());
        for fact in state.live_facts().filter(|fact| self.body_of(&fact.run.expression).is_some()) {
            let is_decided = fact.run.value.as_name().is_none_or(|name| {
                state.sequent.constraints.iter().any(|known| known.terms().any(|term| term.mentions(name)))
            });
            let is_claimed = |name| claim.run.terms().iter().any(|term| term.mentions(name));
            let is_claimed = fact.run.value.as_name().is_some_and(is_claimed);
            let score = 8 * u32::from(is_decided) + 4 * u32::from(is_claimed);
            match &state.note(fact.id).waiting {
                Some((call, Some(test))) => vote(Guess::Split(test.clone()), score + partly(call, test)),
                _ if fact.run.expression.is_closed() => {}
                _ => vote(Guess::Open(fact.id), score + if awaits_unknown { 40 } else { 0 }),
            }
        }
        let status = match claim.run.expression.view() {
            (Head::Outcome, [status, _]) => status,
            _ => &claim.run.status,
        };
        for status in [&claim.run.status, status].into_iter().filter(|_| state.claim_need.is_none()) {
            let test = Test::Kind(status.clone(), Kinds::RETURN);
            if state.sequent.decide(&test).is_none() {
                vote(Guess::Split(test), 10);
            }
        }
        // An unknown that must equal a constant, such as the answer of a test.
        let Evaluation { expression, value, .. } = &claim.run;
        for (unknown, known) in [(expression, value), (value, expression)] {
            let is_boolean = state.sequent.kinds(unknown).within(Kinds::BOOLEAN);
            if unknown.as_name().is_some() && is_boolean && known.is_value() {
                vote(Guess::Split(Test::Kind(unknown.clone(), Kinds::TRUE)), 50);
            }
        }
        scored.retain(|(it, _)| !matches!(it, Guess::Split(test) if state.sequent.decide(test).is_some()));
        scored.sort_by_key(|(_, score)| std::cmp::Reverse(*score));
        Ok(scored.into_iter().map(|(guess, _)| guess).collect())
    }
}
