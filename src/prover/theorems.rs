//! Making earlier theorems usable: restating them in terms of calls, as the facts of a sequent are.

use super::draft::Draft;
use super::engine::{Engine, Limits, Search};
use super::library::Role;
use super::simplify::Move;
use super::state::State;
use super::synthesis::functions_in;
use crate::kernel::{Measure, Theorem, Theory};
use crate::term::{Substitution, Term};

/// A theorem whose sides branch more than this is not restated case by case.
const MAX_CASES: usize = 8;

impl Engine<'_> {
    /// Takes in a theorem, if it is about none but the goal's functions.
    pub fn recall_if_relevant(&mut self, theorem: &Theorem) -> Search<()> {
        let sides =
            |goal: &crate::term::Goal| functions_in(&Term::cons(goal.left.clone(), goal.right.clone()));
        self.theory.meter.spend(20)?;
        let (known, own) = (sides(theorem.goal()), sides(self.goal));
        if known.iter().any(|function| own.contains(function))
            && Theory::of(theorem.goal(), self.theory.code, self.theory.meter).observation
                == self.theory.observation
        {
            self.recall(theorem)?;
        }
        Ok(())
    }

    /// The lemmas that a theorem becomes.
    pub fn recall(&mut self, theorem: &Theorem) -> Search<Vec<usize>> {
        let mut lemmas = Vec::new();
        for direction in self.library.import(theorem) {
            lemmas.extend(self.restate(direction)?);
        }
        Ok(lemmas)
    }

    /// Runs one fact that is not yet a call.
    pub fn run_pending(&mut self, state: &State) -> Move {
        let is_pending = |id| !state.note(id).abandoned;
        match state
            .sequent
            .facts
            .iter()
            .find(|fact| fact.run.expression.as_call().is_none() && is_pending(fact.id))
        {
            Some(fact) => self.run_fact(state, fact.id, 0, state.note(fact.id).lineage),
            None => Ok(None),
        }
    }

    /// Consequences of a proved lemma whose facts are all calls, one for each way through its expressions.
    pub fn restate(&mut self, index: usize) -> Search<Vec<usize>> {
        let original = self.library.lemmas()[index].statement.clone();
        let Ok(start) = self.open(&original, &Measure::None)? else { return Ok(Vec::new()) };
        let (mut pending, mut cases): (Vec<_>, Vec<State>) =
            (start.map(State::new).into_iter().collect(), Vec::new());
        self.separately(|engine| {
            while let Some(state) = pending.pop().filter(|_| cases.len() + pending.len() < MAX_CASES) {
                match engine.run_pending(&state)? {
                    Some(premises) => pending.extend(premises),
                    None => cases.push(state),
                }
            }
            Ok(false)
        })?;
        let mut restated = Vec::new();
        for case in cases {
            let statement = Draft::of(&case).statement;
            let is_kept = |value: &Term| {
                value.free_names().iter().all(|name| statement.scope.iter().any(|entry| entry.0 == *name))
            };
            let values = original
                .scope
                .iter()
                .map(|entry| entry.0)
                .zip(case.sequent.tracked.as_list().unwrap_or_default());
            let instance: Substitution = values.filter(|(_, value)| is_kept(value)).collect();
            let Ok(Some(start)) = self.open(&statement, &Measure::None)? else { continue };
            let steps = self.separately(|engine| {
                match engine.use_lemma(&State::new(start), index, instance, Limits::NONE)? {
                    Some(premises) => engine.solve_all(premises, Limits::NONE),
                    None => Ok(false),
                }
            })?;
            if let Some(steps) = steps {
                let role = Role::for_statement(&statement);
                let lemma = self.library.begin(statement, Measure::None);
                *self.library.steps_mut(lemma) = steps;
                self.library.mark_proved(lemma);
                self.library.set_role(lemma, role);
                restated.push(lemma);
            }
        }
        Ok(if restated.is_empty() { vec![index] } else { restated })
    }
}
