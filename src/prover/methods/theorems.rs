//! Making earlier theorems usable: restating them in terms of calls, as the facts of a sequent are.

use crate::kernel::{Measure, Theorem, Theory};
use crate::prover::Search;
use crate::prover::engine::{Engine, Limits, Move};
use crate::prover::library::Role;
use crate::prover::subgoal::{Draft, State, functions_in};
use crate::term::{Goal, Substitution, Term};

/// Cases in which a theorem is restated. More makes branching theorems usable, and adds a lemma for each.
const MAX_CASES: usize = 8;

impl Engine<'_> {
    /// Takes in a theorem, if it is about none but the goal's functions.
    pub fn recall_if_relevant(&mut self, theorem: &Theorem) -> Search<()> {
        let sides = |goal: &Goal| functions_in(&Term::cons(goal.left.clone(), goal.right.clone()));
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
        let Some(id) = state.running_fact() else { return Ok(None) };
        self.run_fact(state, id, 0, state.note(id).lineage)
    }

    /// Consequences of a proved lemma whose facts are all calls, one for each way through its expressions.
    pub fn restate(&mut self, index: usize) -> Search<Vec<usize>> {
        let original = self.library.lemmas()[index].statement.clone();
        let Some(start) = self.open(&original, &Measure::None)? else { return Ok(Vec::new()) };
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
            let names = original.scope.iter().map(|entry| entry.0);
            let values = names.zip(case.sequent.tracked.as_list().unwrap_or_default());
            let instance: Substitution = values.filter(|(_, value)| is_kept(value)).collect();
            let Some(Some(start)) = self.open(&statement, &Measure::None)? else { continue };
            let apply =
                |engine: &mut Self| engine.use_lemma(&State::new(start), index, instance, Limits::NONE);
            if let Some(steps) = self.separately(|engine| engine.solve_after(Limits::NONE, apply))? {
                let role = Role::for_statement(&statement);
                let lemma = self.library.add_proved(statement, steps);
                self.library.set_role(lemma, role);
                restated.push(lemma);
            }
        }
        Ok(if restated.is_empty() { vec![index] } else { restated })
    }
}
