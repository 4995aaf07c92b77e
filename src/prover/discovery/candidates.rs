//! Which parts of a stuck subgoal to make lemmas of, and using those that have been proved.

use crate::kernel::{Claim, Evaluation, Kinds, Wanted};
use crate::prover::Search;
use crate::prover::engine::{Engine, Limits};
use crate::prover::subgoal::{Draft, State};
use crate::term::{Errors, Term};

impl Engine<'_> {
    pub fn by_proposed_lemma(&mut self, state: &State, limits: Limits) -> Search<bool> {
        if self.attempts.is_empty() {
            return Ok(false);
        }
        let proposed = self.candidates(state, false)?.into_iter().map(|(_, draft)| draft);
        for draft in [Draft::of(state)].into_iter().chain(proposed) {
            let Some((lemma, instance)) = self.proved(&draft)? else { continue };
            let mut state = state.clone();
            let values = Term::tuple(instance.iter().map(|(_, value)| value.clone()));
            if state.first_try((lemma, values))
                && self.solve_after(limits, |engine| engine.use_lemma(&state, lemma, instance, limits))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Lemmas that would close the state, or get its claim past a call, each with how far it is from
    /// being the first choice. Unless it is to `find` them, just those that have been found before.
    pub fn candidates(&mut self, state: &State, find: bool) -> Search<Vec<(u32, Draft)>> {
        let whole = Draft::of(state);
        let claim = &state.sequent.claim;
        let call = state.claim_call().cloned();
        let mut sources = Vec::new();
        if let Some(call) = call.as_ref().filter(|_| self.theory.is_erlang()) {
            sources.extend(self.links(state, call).into_iter().map(|draft| (0, draft)));
        }
        if let Some(call) = call.filter(|call| claim.wanted != Wanted::Ends || *call != claim.run.expression)
        {
            // In Erlang a call that raises ends too, so that says less.
            let ends = Claim::ends(call, claim.run.before.clone());
            let ends = Draft::with(&state.sequent, whole.statement.facts.clone(), ends);
            sources.push((if self.theory.is_erlang() { 3 } else { 1 }, ends));
        }
        sources.insert(0, (0, whole));
        let mut drafts = Vec::new();
        for (rank, source) in sources {
            drafts.extend((rank..).zip(self.generalise(&source, find)?));
        }
        Ok(drafts)
    }

    /// That the claim's call does just what the call of some fact does, whatever that is.
    fn links(&mut self, state: &State, call: &Term) -> Vec<Draft> {
        let claim = &state.sequent.claim;
        let is_pure = self.theory.is_pure(call);
        let mut drafts = Vec::new();
        for fact in state.live_facts() {
            let shares = call.free_names().iter().any(|name| fact.run.expression.mentions(*name));
            if shares
                && (is_pure || fact.run.before == claim.run.before)
                && self.is_recursive(&fact.run.expression)
            {
                let run = Evaluation { expression: call.clone(), ..fact.run.clone() };
                let linked = Claim { run, wanted: Wanted::Same, errors: Errors::Exact };
                let mut draft = Draft::with(&state.sequent, vec![fact.run.clone()], linked);
                let status = draft.fresh("Status", Kinds::STATUS, Some(&fact.run.status));
                let value = draft.fresh("R", Kinds::ALL, Some(&fact.run.value));
                for run in draft.statement.facts.iter_mut().chain([&mut draft.statement.claim.run]) {
                    (run.status, run.value) = (status.clone(), value.clone());
                }
                draft.tidy();
                drafts.push(draft.clone());
                if claim.errors == Errors::Any {
                    draft.statement.claim.errors = Errors::Any;
                    drafts.push(draft);
                }
            }
        }
        drafts
    }
}
