//! Closing a sequent: simplify and rewrite until nothing moves, then guess.

use super::Search;
use super::engine::{Engine, FIRST_ALLOWANCE, Growth, Limits, Stuck};
use super::subgoal::{State, holds_closure};
use crate::kernel::{Constraint, Progress, Step, Wanted};
use crate::term::{Head, Term};

/// Applications through which functions are compared. More reaches deeper results, and gives up later.
const MAX_APPLICATIONS: u8 = 17;

impl Engine<'_> {
    /// A derivation of a sequent from the lemmas at hand.
    pub fn derive(&mut self, state: &State) -> Search<Option<Vec<Step>>> {
        let sequent = &state.sequent;
        let needs_similarity = sequent.claim.wanted != Wanted::Similar
            || matches!(sequent.progress, Progress::Depth { .. })
            || sequent.constraints.iter().any(|known| matches!(known, Constraint::Similar(..)));
        // Each fourfold allowance lets functions be compared through a few more applications.
        let applications =
            Limits::FULL.applications + 2 * (self.allowance / FIRST_ALLOWANCE).max(1).ilog2().min(20) as u8;
        self.wants_depth = false;
        let steps = self.separately(|engine| {
            for lockstep in [true, false].into_iter().skip(usize::from(!engine.theory.is_erlang())) {
                engine.lockstep = lockstep;
                let limits =
                    if lockstep { Limits::WITHOUT_LEMMAS } else { Limits { applications, ..Limits::FULL } };
                // Equal results make far better induction hypotheses than similar ones, so they go first.
                if sequent.claim.wanted == Wanted::Similar
                    && engine.solve_by(state, Step::Strengthen, limits)?
                {
                    return Ok(true);
                }
                if (engine.met_function || needs_similarity)
                    && engine.attempt(|engine| engine.solve(state.clone(), limits))?
                {
                    return Ok(true);
                }
            }
            Ok(false)
        });
        self.starved |= self.wants_depth && applications < MAX_APPLICATIONS;
        steps
    }

    pub fn solve_all(&mut self, states: Vec<State>, limits: Limits) -> Search<bool> {
        for state in states {
            if !crate::term::deep(|| self.solve(state, limits))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// On failure, steps may be left that the caller must take back.
    pub fn solve(&mut self, state: State, limits: Limits) -> Search<bool> {
        let stuck = self.stuck.len();
        let closed = self.solve_cases(state, limits)?;
        if closed {
            self.stuck.truncate(stuck);
        }
        Ok(closed)
    }

    fn solve_cases(&mut self, mut state: State, limits: Limits) -> Search<bool> {
        loop {
            let mut premises = match self.simplify(&mut state)? {
                Some(premises) => premises,
                None => match self.rewrite(&mut state, limits)? {
                    Some(premises) => premises,
                    None => return self.guess(state, limits),
                },
            };
            let Some(last) = premises.pop() else { return Ok(true) };
            if !self.solve_all(premises, limits)? {
                return Ok(false);
            }
            state = last;
        }
    }

    fn guess(&mut self, state: State, limits: Limits) -> Search<bool> {
        if self.by_arithmetic(&state, limits)? || self.by_functions(&state, limits)? {
            return Ok(true);
        }
        if self.lockstep {
            return self.by_catching_up(state, limits);
        }
        self.met_function = self.met_function || self.compares_functions(&state);
        if limits.lemmas {
            if self.by_proposed_lemma(&state, limits)? {
                return Ok(true);
            }
            let (is_side, is_split) =
                (self.establishing > 0, self.may_split && limits.splits + 1 == Limits::FULL.splits);
            if is_side || self.growth != Growth::All {
                self.stuck.push(Stuck { state: state.clone(), is_side, is_split });
            }
        }
        let is_main = self.establishing == 0;
        if is_main && (limits.splits == Limits::FULL.splits || limits.lemmas) {
            let own = self.own_lemmas.iter().copied().filter(|&index| self.library.grows(index)).collect();
            if self.by_growing(&state, Growth::Only(own), limits)?
                || self.by_growing(&state, Growth::All, Limits { splits: 1, ..limits })?
            {
                return Ok(true);
            }
        }
        let may_ask = is_main && limits.lemmas;
        let may_split = may_ask && self.may_split && limits.splits == Limits::FULL.splits;
        Ok((is_main && self.by_divergence(&state)?)
            || self.by_splitting_briefly(&state, limits)?
            || (may_ask && self.by_hypothesis(&state, limits)?)
            || (may_split && self.by_splitting(&state, limits)?))
    }

    /// Whether the claim may be waiting to learn that two functions are similar.
    fn compares_functions(&self, state: &State) -> bool {
        let run = &state.sequent.claim.run;
        let closures = |call: &Term| holds_closure(call.children().iter().skip(1));
        let has_twin = |call: &Term| {
            let is_twin = |other: &Term| other != call && other.children().first() == call.children().first();
            closures(call) && state.sequent.facts.iter().any(|fact| is_twin(&fact.run.expression))
        };
        let finished =
            (run.expression.is_value() || *run.expression.head() == Head::Outcome).then_some(&run.expression);
        let known = state.live_facts().map(|fact| &fact.run.expression);
        holds_closure(finished.into_iter().chain([&run.value]))
            || state.claim_call().into_iter().chain(known).any(has_twin)
    }
}
