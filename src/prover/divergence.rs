//! Showing that a run never ends: a family of calls, each of which needs another of the family.

use super::draft::Draft;
use super::engine::{Engine, Limits, Search};
use super::state::State;
use super::widening::{Integers, widen};
use crate::kernel::{Claim, Evaluation, Fact, FactId, Kinds, Measure, Step, Target};

/// How many calls are run first, for a loop that takes a while to settle.
const PREFIXES: [u64; 3] = [0, 60, 3000];

impl Engine<'_> {
    pub fn derive_divergence(&mut self, state: &State) -> Search<Option<Vec<Step>>> {
        // Long runs of closed calls have been tried by whoever asks this.
        self.allowance = 40_000;
        self.computes = false;
        for calls in PREFIXES {
            let steps = self.separately(|engine| {
                let Some(fact) = state.sequent.facts.last() else { return Ok(false) };
                let prefix = Step::Run { target: Target::Fact(fact.id), calls };
                let mut state = state.clone();
                state.annotate(fact.id, |note| note.opened = (calls > 0).then_some(fact.rank));
                Ok(engine.within(400_000, |engine| engine.solve_by(&state, prefix, Limits::NONE))?
                    == Some(true))
            })?;
            if steps.is_some() {
                return Ok(steps);
            }
        }
        Ok(None)
    }

    /// Closes a state that has a fact about a call which goes on calling itself.
    pub fn by_divergence(&mut self, state: &State) -> Search<bool> {
        if self.library.nesting() > 0
            && state.sequent.claim == Claim::falsehood()
            && self.proving_divergence()
        {
            return Ok(false);
        }
        let is_restless = |fact: &&Fact| {
            let note = state.note(fact.id);
            let is_suspect = fact.run.expression.is_closed() || state.sequent.claim == Claim::falsehood();
            note.cyclic
                || (is_suspect
                    && note
                        .waiting
                        .as_ref()
                        .is_none_or(|(call, test)| test.is_none() || *call != fact.run.expression))
        };
        let restless: Vec<_> = state
            .live_facts()
            .filter(is_restless)
            .filter(|fact| self.body_of(&fact.run.expression).is_some())
            .collect();
        for fact in restless.into_iter().take(3) {
            for draft in self.families(state, fact) {
                if let Some((lemma, instance)) = self.prove_now(&draft, &[Measure::Calls(0)])?
                    && self.solve_by(state, Step::Use { lemma, instance }, Limits::NONE)?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn proving_divergence(&self) -> bool {
        self.library
            .hypotheses()
            .iter()
            .any(|&index| self.library.lemmas()[index].statement.claim == Claim::falsehood())
    }

    /// Statements that no call of some family ends, for families that hold the fact's call.
    fn families(&self, state: &State, fact: &Fact) -> Vec<Draft> {
        let callee = fact.run.expression.children().first();
        let ancestors = std::iter::successors(Some(fact.id), |id: &FactId| state.note(*id).lineage.parent);
        let calls = ancestors.filter_map(|id| state.sequent.fact(id)).map(|fact| fact.run.expression.clone());
        let calls: Vec<_> = calls.filter(|call| call.children().first() == callee).collect();
        let mut drafts = Vec::new();
        for (period, integers) in [
            (1, Integers::Free),
            (1, Integers::Steady),
            (1, Integers::Monotone),
            (2, Integers::Steady),
            (2, Integers::Monotone),
        ] {
            let mut sequence: Vec<_> = calls.iter().step_by(period).take(3).cloned().collect();
            sequence.reverse();
            let mut draft = Draft::with(&state.sequent, vec![fact.run.clone()], Claim::falsehood());
            let Some(call) = widen(&mut draft, &sequence, integers, self.universe()) else { continue };
            let mut run = Evaluation::plain(call, draft.fresh("R", self.universe(), Some(&fact.run.value)));
            if self.theory.is_erlang() {
                let [before, after] = [&fact.run.before, &fact.run.after]
                    .map(|world| draft.fresh("World", Kinds::ALL, Some(world)));
                run = Evaluation {
                    before,
                    after,
                    status: draft.fresh("Status", Kinds::STATUS, Some(&fact.run.status)),
                    ..run
                };
            }
            draft.statement.facts = vec![run];
            draft.tidy();
            drafts.push(draft);
        }
        drafts
    }
}
