//! Choosing which lemmas and induction hypotheses to use on a sequent.

use super::premises::MAX_ESTABLISHING;
use crate::kernel::Wanted;
use crate::prover::Search;
use crate::prover::engine::{Engine, Growth, Limits, Move};
use crate::prover::library::Role;
use crate::prover::subgoal::{Lineage, State, digest, holds_closure};
use crate::term::Substitution;

/// Bounds on rewriting along one branch, since equations such as associativity never run out of instances.
/// More lets a proof use more lemmas, and a futile branch go on longer.
const MAX_REWRITES: u8 = 40;
/// Rewrites of what a rewrite gave. More chains longer equations, and the facts multiply at each level.
const MAX_REWRITE_DEPTH: u8 = 3;
/// No lemma is used past this many facts. More serves large subgoals, and slows every later match.
const MAX_FACTS: usize = 90;

impl Engine<'_> {
    /// Uses one hypothesis or lemma that has something new to say.
    pub fn rewrite(&mut self, state: &mut State, limits: Limits) -> Move {
        if state.rewrites >= MAX_REWRITES || self.lockstep || self.establishing >= MAX_ESTABLISHING {
            return Ok(None);
        }
        let cheap = Limits { lemmas: limits.lemmas, ..Limits::NONE };
        for index in self.library.hypotheses().into_iter().chain(self.library.rewrites()) {
            let is_hypothesis = !self.library.is_proved(index);
            let wanted = self.library.lemmas()[index].statement.claim.wanted;
            // Within a premise, or for a lemma that adds calls, only what gives the awaited call is of use.
            let is_aimed = (self.establishing > 0 && wanted != Wanted::Ends)
                || (!is_hypothesis && self.library.grows(index) && !self.growth.allows(index));
            if is_aimed && state.claim_call().is_none() {
                continue;
            }
            let found = match self.library.role(index) {
                Role::Rewrite(required) if !is_hypothesis => {
                    self.matches_of(state, index, required, Substitution::default())?
                }
                _ => self.hypothesis_matches(state, index, Substitution::default())?,
            };
            for found in found.into_iter().filter(|found| found.meets_claim || !is_aimed) {
                let depth = found.facts.iter().map(|id| state.note(*id).lineage.rewrites).max().unwrap_or(0);
                let is_crowded = depth >= MAX_REWRITE_DEPTH || state.sequent.facts.len() > MAX_FACTS;
                let mark = (index, fingerprint(&found.instance), limits.lemmas);
                // A lemma that wraps a function in a closure would go on to wrap that closure.
                let wraps = || {
                    let conclusion = self.library.lemmas()[index].statement.claim.run.expression.first_call();
                    holds_closure(found.instance.iter().map(|(_, value)| value))
                        && conclusion.is_some_and(|call| holds_closure(&call.children()[1..]))
                };
                if (!is_hypothesis && (is_crowded || wraps()))
                    || !state.first_try(mark)
                    || self.is_known(&state.sequent, index, &found.instance)
                {
                    continue;
                }
                let lineage = Lineage { rewrites: depth + u8::from(!is_hypothesis), ..Lineage::default() };
                let limits = if is_hypothesis { Limits::NONE } else { cheap };
                let apply =
                    |it: &mut Self| it.meet_premises(state.clone(), index, found.instance, limits, lineage);
                if let Some(mut premises) = self.tentatively(apply)? {
                    self.hypotheses_used.insert(index);
                    premises.iter_mut().for_each(|premise| premise.rewrites += 1);
                    return Ok(Some(premises));
                }
            }
        }
        Ok(None)
    }

    /// Goes on with lemmas that add calls, if any of them applies.
    pub fn by_growing(&mut self, state: &State, growth: Growth, limits: Limits) -> Search<bool> {
        if self.growth != Growth::None || growth == Growth::Only(Vec::new()) {
            return Ok(false);
        }
        self.growth = growth;
        let closed = self.within(self.allowance / 2, |engine| {
            engine.solve_after(limits, |engine| engine.rewrite(&mut state.clone(), limits))
        });
        self.growth = Growth::None;
        Ok(closed? == Some(true))
    }

    /// Tries the hypothesis again, this time with lemmas for the premises that it lacks.
    pub fn by_hypothesis(&mut self, state: &State, limits: Limits) -> Search<bool> {
        if self.establishing > 0 {
            return Ok(false);
        }
        for index in self.library.hypotheses() {
            for found in self.hypothesis_matches(state, index, Substitution::default())?.into_iter().take(3) {
                let mut state = state.clone();
                if state.first_try((index, fingerprint(&found.instance)))
                    && !self.is_known(&state.sequent, index, &found.instance)
                    && self.solve_after(limits, |engine| {
                        engine.use_lemma(&state, index, found.instance, limits)
                    })?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

fn fingerprint(instance: &Substitution) -> u64 {
    instance.iter().fold(0, |sum: u64, entry| sum.wrapping_add(digest(entry)))
}
