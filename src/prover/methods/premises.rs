//! Using an instance of a lemma: showing first whichever of its premises the sequent lacks.

use super::unfolding::Prospect;
use crate::kernel::{Claim, Evaluation, Kinds, Sequent, Statement, Step, Test, Wanted};
use crate::prover::Search;
use crate::prover::engine::{Engine, Limits, Move};
use crate::prover::subgoal::{Lineage, State, determines, outcome_matches};
use crate::term::{Errors, Head, Substitution, Term};

/// How deep showing one premise may call for another. More chains more lemmas, at exponential cost.
pub const MAX_ESTABLISHING: u8 = 3;

impl Engine<'_> {
    /// Shows the premises that the state lacks, within `limits`, and then uses the lemma.
    pub fn use_lemma(&mut self, state: &State, index: usize, instance: Substitution, limits: Limits) -> Move {
        self.tentatively(|it| it.meet_premises(state.clone(), index, instance, limits, Lineage::default()))
    }

    /// As [`Self::use_lemma`], but new facts get `lineage`, and a failure leaves steps to take back.
    pub fn meet_premises(
        &mut self,
        mut state: State,
        index: usize,
        mut instance: Substitution,
        limits: Limits,
        lineage: Lineage,
    ) -> Move {
        let statement = self.library.lemmas()[index].statement.clone();
        for _ in 0..=2 * statement.facts.len() + statement.scope.len() {
            let Some(claim) = self.missing_premise(&state.sequent, &statement, &mut instance) else { break };
            // Showing a premise can substitute names away, so the instance travels with the sequent.
            let names: Vec<_> = instance.iter().map(|(name, _)| name).collect();
            let values = Term::tuple(instance.iter().map(|(_, value)| value.clone()));
            let tracked = state.sequent.tracked.clone();
            state.sequent.tracked = Term::tuple([values, tracked]);
            let Some(next) = self.establish(&state, claim, limits, lineage)? else { return Ok(None) };
            let Some(next) = next else { return Ok(Some(Vec::new())) };
            state = next;
            let [values, tracked] = state.sequent.tracked.children() else { return Ok(None) };
            instance = names.into_iter().zip(values.children().iter().cloned()).collect();
            state.sequent.tracked = tracked.clone();
        }
        if !statement.scope.iter().all(|(name, _)| instance.get(*name).is_some()) {
            return Ok(None);
        }
        let returns = Test::Kind(statement.claim.run.status.substitute(&instance), Kinds::RETURN);
        if statement.claim.errors == Errors::Any && state.sequent.decide(&returns).is_none() {
            state.tried.clear();
            return self.step(&state, Step::Split(returns));
        }
        self.step_from(&state, Step::Use { lemma: index, instance }, lineage)
    }

    /// The next premise that has to be shown. Those that are known extend the instance by their results.
    fn missing_premise(
        &self,
        sequent: &Sequent,
        statement: &Statement,
        instance: &mut Substitution,
    ) -> Option<Claim> {
        let mut waiting: Vec<_> = statement.facts.iter().collect();
        let is_ready = |run: &Evaluation, instance: &Substitution| {
            determines(instance, &run.expression) && determines(instance, &run.before)
        };
        while let Some(position) = waiting.iter().position(|run| is_ready(run, instance)) {
            let pattern = waiting.remove(position);
            let (call, world) =
                (pattern.expression.substitute(instance), pattern.before.substitute(instance));
            let known = sequent.recall(&call, &world, &self.theory);
            let mut extended = instance.clone();
            if known.as_ref().is_some_and(|(known, _)| outcome_matches(pattern, known, &mut extended)) {
                *instance = extended;
            } else if pattern.terms().iter().all(|term| determines(instance, term)) {
                return Some(Claim::new(pattern.map(|term| term.substitute(instance)), Wanted::Same));
            } else if known.is_none() {
                return Some(Claim::ends(call, world));
            }
        }
        let integers = statement.scope.iter().filter(|(_, sort)| sort.kinds == Kinds::INT);
        let doubtful = integers
            .filter_map(|(name, _)| instance.get(*name))
            .find(|value| sequent.kinds(value) != Kinds::INT)?;
        Some(self.is_integer(doubtful))
    }

    pub fn is_integer(&self, value: &Term) -> Claim {
        if self.theory.is_erlang() {
            let test = Term::call("erlang", "is_integer", std::slice::from_ref(value));
            Claim::new(Evaluation::plain(test, Term::boolean(true)), Wanted::Same)
        } else {
            Claim::ends(Term::new(Head::Add, [value.clone(), Term::int(0)]), Term::nil())
        }
    }

    /// Proves `claim` aside, and gives the state that knows it, unless that is contradictory.
    pub fn establish(
        &mut self,
        state: &State,
        claim: Claim,
        limits: Limits,
        lineage: Lineage,
    ) -> Search<Option<Option<State>>> {
        if self.establishing >= MAX_ESTABLISHING {
            return Ok(None);
        }
        let Some(mut premises) = self.step_from(state, Step::Have(claim.clone()), lineage)? else {
            return Ok(None);
        };
        let is_aside = premises.first().is_some_and(|first| first.sequent.claim == claim);
        let asides = premises.drain(..usize::from(is_aside)).map(|aside| aside.afresh());

        self.establishing += 1;
        let shown = self.solve_all(asides.collect(), limits);
        self.establishing -= 1;

        if !shown? {
            return Ok(None);
        }
        let Some(mut rest) = premises.pop() else { return Ok(Some(None)) };
        let Evaluation { expression, before, .. } = &claim.run;
        if self.body_of(expression).is_none() {
            return self.absorb(rest, &claim);
        }
        // A call on known shapes has a result that the lemma may need to see.
        let newest = rest.sequent.recall(expression, before, &self.theory).map(|(_, fact)| fact.id);
        if let Some(id) = newest.filter(|id| rest.note(*id).opened.is_none())
            && let Prospect::Progress = self.prospect(&rest.sequent, expression, before)?
            && let Some(mut opened) = self.tentatively(|engine| {
                Ok(engine.open_fact(&mut rest.clone(), id)?.filter(|cases| cases.len() <= 1))
            })?
        {
            return Ok(Some(opened.pop()));
        }
        rest.claim_need = None;
        Ok(Some(Some(rest)))
    }

    /// Turns the fact that a value is an integer into its sort, by closing the other case.
    fn absorb(&mut self, state: State, claim: &Claim) -> Search<Option<Option<State>>> {
        let value = claim.run.expression.children().iter().find(|child| child.as_name().is_some());
        let Some(value) = value.filter(|value| *claim == self.is_integer(value)) else {
            return Ok(Some(Some(state)));
        };
        let Some(mut cases) = self.step(&state, Step::Split(Test::Kind(value.clone(), !Kinds::INT)))? else {
            return Ok(None);
        };
        let integer = cases.pop();
        Ok(self.solve_all(cases, Limits::NONE)?.then_some(integer))
    }
}
