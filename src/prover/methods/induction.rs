//! Proving a statement as a lemma, by induction on one of its runs or values.

use super::unfolding::subjects;
use crate::kernel::{Measure, Rank, Statement, Step, Test};
use crate::prover::Search;
use crate::prover::engine::{Attempted, Engine, Limits};
use crate::prover::library::Role;
use crate::prover::subgoal::{Draft, State, key, runs, transfer};
use crate::term::{Head, Substitution, Term};

/// Nodes in a statement for induction. More admits larger ones, whose hypotheses hardly ever apply.
const MAX_SIZE: u32 = 600;
/// More keeps large statements in order of size, and leaves them less of the cost that a search may reach.
const MAX_WEIGHT: u32 = 60;
/// Things to induct on for one statement. More finds an unlikely induction, at an attempt each.
const MAX_MEASURES: usize = 6;

impl Engine<'_> {
    /// The lemma that says what the draft does, if one has been proved, and its instance for the draft's sequent.
    pub fn proved(&mut self, draft: &Draft) -> Search<Option<(usize, Substitution)>> {
        if draft.size() > MAX_SIZE {
            return Ok(None);
        }
        self.theory.meter.spend(2 * u64::from(draft.size()))?;
        let (draft_key, names) = draft.key();
        let Some(&Attempted::Proved(index)) = self.attempts.get(&draft_key) else { return Ok(None) };
        let (_, lemma_names) = key(&self.library.lemmas()[index].statement);
        Ok(Some((index, transfer(&draft.instance, &names, &lemma_names))))
    }

    pub fn record_proved(&mut self, draft: &Draft, index: usize) {
        self.attempts.insert(draft.key().0, Attempted::Proved(index));
        self.library.set_role(index, Role::for_statement(&draft.statement));
    }

    /// As [`Self::proved`], but tries these measures at once if need be, with no further lemmas.
    pub fn prove_now(
        &mut self,
        draft: &Draft,
        measures: &[Measure],
    ) -> Search<Option<(usize, Substitution)>> {
        if draft.size() > MAX_SIZE {
            return Ok(None);
        }
        let draft_key = draft.key().0;
        let units = self.allowance / 4;
        match self.attempts.get(&draft_key) {
            Some(Attempted::Failed(Some(earlier))) if *earlier < units => {}
            Some(Attempted::Failed(_) | Attempted::InProgress) => return Ok(None),
            Some(Attempted::Proved(_)) => return self.proved(draft),
            None => {}
        }
        self.attempts.insert(draft_key.clone(), Attempted::InProgress);
        let starved = std::mem::take(&mut self.starved);
        let found = self.within(units, |engine| {
            let mut found = measures.iter().map(|measure| {
                engine.induct(&draft.statement, measure, Limits { splits: 2, ..Limits::NONE })
            });
            found.find_map(Result::transpose).transpose()
        });
        let outcome = match found {
            Ok(Some(Some(index))) => Attempted::Proved(index),
            Ok(_) => Attempted::Failed(self.starved.then_some(units)),
            Err(_) => Attempted::Failed(Some(0)),
        };
        self.starved = starved;
        self.attempts.insert(draft_key, outcome);
        found?;
        self.proved(draft)
    }

    /// The size of a statement, for choosing which to try first.
    pub fn weight(&self, draft: &Draft) -> u32 {
        let mut weight = draft.statement.constraints.len() as u32;
        let types = self.sampler.as_ref().map(|sampler| sampler.types.clone()).unwrap_or_default();
        for term in runs(&draft.statement).flat_map(|run| [&run.expression, &run.value]) {
            term.walk(|part| {
                weight += match part.view() {
                    (Head::Apply, [callee, ..]) if types.contains(callee) || *part == Term::omega() => 1,
                    (Head::Apply, _) => 3,
                    (Head::Cons | Head::Tuple, _) => 1,
                    _ => 0,
                };
                part.has_free_names() && part.arity().is_none()
            });
        }
        weight.min(MAX_WEIGHT)
    }

    /// What to induct on, the best first, each with the test that unfolding it starts with.
    pub fn measures(&mut self, statement: &Statement) -> Search<Vec<(Measure, Option<Test>)>> {
        let Some(Some(sequent)) = self.open(statement, &Measure::None)? else {
            return Ok(vec![(Measure::None, None)]);
        };
        let mut calls = Vec::new();
        let claimed =
            statement.claim.run.expression.first_call().map(|call| (None, call, &statement.claim.run.before));
        let facts =
            statement.facts.iter().enumerate().map(|(i, run)| (Some(i), &run.expression, &run.before));
        for (position, call, world) in facts.chain(claimed) {
            if self.body_of(call).is_some() && *call != Term::omega() {
                calls.push((position, call, self.prospect(&sequent, call, world)?.test()));
            }
        }
        let subject =
            |test: &Option<Test>| test.as_ref().and_then(|test| subjects(test).free_names().first().copied());
        let mut scored = Vec::new();
        for (position, call, test) in &calls {
            let name = subject(test);
            let allies =
                calls.iter().filter(|(_, _, other)| name.is_some() && subject(other) == name).count();
            let is_result =
                name.is_some_and(|name| statement.facts.iter().any(|run| run.value.mentions(name)));
            let is_type = call.children().len() == 2;
            let measure = match (position, test) {
                (Some(position), _) => Measure::Calls(*position),
                (None, Some(Test::Matches(value, _))) if allies == 1 && *value.head() != Head::Nil => {
                    Measure::Size(value.clone())
                }
                (None, _) => continue,
            };
            scored.push(((is_result, std::cmp::Reverse(allies), !is_type), measure, test.clone()));
        }
        scored.sort_by_key(|(score, ..)| *score);
        Ok(scored.into_iter().map(|(_, measure, test)| (measure, test)).take(MAX_MEASURES).collect())
    }

    /// Tries to prove the statement by one induction, and gives the lemma.
    pub fn induct(
        &mut self,
        statement: &Statement,
        measure: &Measure,
        limits: Limits,
    ) -> Search<Option<usize>> {
        let nesting = self.library.nesting();
        self.library.set_nesting(nesting + 1);
        let index = self.library.begin(statement.clone(), measure.clone());
        let steps = self.separately(|engine| {
            engine.lockstep = false;
            engine.derive_lemma(index, limits)
        });
        self.library.set_nesting(nesting);
        self.library.give_up(index);
        let Some(steps) = steps? else { return Ok(None) };
        *self.library.steps_mut(index) = steps;
        self.library.mark_proved(index);
        Ok(Some(index))
    }

    /// Opens a lemma, unfolds what it is measured by, and closes the cases.
    pub fn derive_lemma(&mut self, index: usize, limits: Limits) -> Search<bool> {
        let lemma = &self.library.lemmas()[index];
        let measure = lemma.measure.clone();
        let Some(start) = self.open(&lemma.statement, &measure)? else { return Ok(false) };
        let Some(mut state) = start.map(State::new) else { return Ok(true) };
        let measured = state.sequent.facts.iter().find(|fact| fact.rank == Rank::NoMore).map(|fact| fact.id);
        let premises = match (measure, measured) {
            (Measure::Calls(_), Some(id)) => self.open_fact(&mut state, id)?,
            (Measure::Size(_), _) => self.enter_claim(&state)?,
            (Measure::Depth, _) => self.step(&state, Step::Apply)?,
            _ => Some(vec![state]),
        };
        premises.map_or(Ok(false), |premises| self.solve_all(premises, limits))
    }

    /// Proves `head` together with the lemmas that its derivation, and theirs, add to its group.
    /// `repair` hears of each one that fails, and says whether to go on without it.
    pub fn prove_group(
        &mut self,
        head: Statement,
        measure: Measure,
        mut derive: impl FnMut(&mut Self, usize) -> Search<bool>,
        mut repair: impl FnMut(&mut Self, usize) -> bool,
    ) -> Search<Option<usize>> {
        let nesting = self.library.nesting();
        self.library.set_nesting(nesting + 1);
        let head = self.library.begin(head, measure);
        let mut derived: Vec<usize> = Vec::new();
        let outcome = loop {
            let is_needed =
                |index: usize| index == head || derived.iter().any(|&by| self.library.uses(by, index));
            let mut open = self.library.hypotheses().into_iter().filter(|index| !derived.contains(index));
            let Some(index) = open.find(|&index| is_needed(index)) else { break Ok(true) };
            match self.separately(|engine| derive(engine, index)) {
                Ok(Some(steps)) => {
                    *self.library.steps_mut(index) = steps;
                    derived.push(index);
                }
                Ok(None) if repair(self, index) && index != head => {
                    self.library.give_up(index);
                    derived.retain(|&other| !self.library.uses(other, index));
                }
                other => break other.map(|_| false),
            }
        };
        for index in self.library.hypotheses() {
            if outcome == Ok(true) && derived.contains(&index) {
                self.library.mark_proved(index)
            } else {
                self.library.give_up(index)
            }
        }
        self.library.set_nesting(nesting);
        Ok(outcome?.then_some(head))
    }
}
