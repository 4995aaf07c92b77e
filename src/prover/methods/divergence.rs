//! Showing that a run never ends: a family of calls, each of which needs another of the family.

use crate::kernel::{Claim, Evaluation, Fact, FactId, Kinds, Measure, Step, Target};
use crate::prover::Search;
use crate::prover::engine::{Engine, FIRST_ALLOWANCE, Limits};
use crate::prover::subgoal::{Draft, Integers, State, widen};

/// How many calls are run first. More catches loops that take a while to settle, at the cost of the run.
const PREFIXES: [u64; 3] = [0, 60, 3000];
/// More shows subtler loops to be endless, and wastes more on a run that is only slow.
const WORK_PER_PREFIX: u64 = 400_000;
/// Calls that are suspected at once. More finds a loop among harmless calls, at five inductions each.
const MAX_CALLS: usize = 3;

impl Engine<'_> {
    pub fn derive_divergence(&mut self, state: &State) -> Search<Option<Vec<Step>>> {
        // Long runs of closed calls have been tried by whoever asks this.
        self.allowance = FIRST_ALLOWANCE;
        self.computes = false;
        for calls in PREFIXES {
            let steps = self.separately(|engine| {
                let Some(fact) = state.sequent.facts.last() else { return Ok(false) };
                let prefix = Step::Run { target: Target::Fact(fact.id), calls };
                let mut state = state.clone();
                state.annotate(fact.id, |note| note.opened = (calls > 0).then_some(fact.rank));
                let closed =
                    engine.within(WORK_PER_PREFIX, |engine| engine.solve_by(&state, prefix, Limits::NONE))?;
                Ok(closed == Some(true))
            })?;
            if steps.is_some() {
                return Ok(steps);
            }
        }
        Ok(None)
    }

    /// Closes a state that has a fact about a call which goes on calling itself.
    pub fn by_divergence(&mut self, state: &State) -> Search<bool> {
        let is_absurd = state.sequent.claim == Claim::falsehood();
        if self.library.nesting() > 0 && is_absurd && self.proving_divergence() {
            return Ok(false);
        }
        let is_restless = |fact: &&Fact| {
            let (note, call) = (state.note(fact.id), &fact.run.expression);
            let waits = matches!(&note.waiting, Some((waiting, Some(_))) if waiting == call);
            (note.cyclic || ((call.is_closed() || is_absurd) && !waits)) && self.body_of(call).is_some()
        };
        let restless: Vec<_> = state.live_facts().filter(is_restless).collect();
        for fact in restless.into_iter().take(MAX_CALLS) {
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
        let claim = |index: usize| &self.library.lemmas()[index].statement.claim;
        self.library.hypotheses().into_iter().any(|index| *claim(index) == Claim::falsehood())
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
                run.before = draft.fresh("World", Kinds::ALL, Some(&fact.run.before));
                run.after = draft.fresh("World", Kinds::ALL, Some(&fact.run.after));
                run.status = draft.fresh("Status", Kinds::STATUS, Some(&fact.run.status));
            }
            draft.statement.facts = vec![run];
            draft.tidy();
            drafts.push(draft);
        }
        drafts
    }
}
