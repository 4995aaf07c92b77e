//! Proving a statement as a lemma, by induction on one of its runs or values.

use super::draft::{Draft, key, transfer};
use super::engine::{Attempted, Engine, Limits, Search};
use super::library::Role;
use super::matching::first_call;
use super::state::State;
use super::unfolding::{Prospect, subjects};
use crate::kernel::{Measure, Rank, Sequent, Statement, Step, Test};
use crate::term::{Head, Substitution, Term};

/// Larger statements are not worth an induction: their hypotheses never apply.
const MAX_SIZE: u32 = 600;

impl Engine<'_> {
    /// A lemma that says what the draft does, and its instance for the draft's sequent.
    pub fn prove(&mut self, draft: &Draft, lemmas: u8) -> Search<Option<(usize, Substitution)>> {
        self.prove_by(draft, lemmas, None)
    }

    /// As [`Self::prove`], with the measures to try if the caller knows them.
    pub fn prove_by(
        &mut self,
        draft: &Draft,
        lemmas: u8,
        measures: Option<Vec<Measure>>,
    ) -> Search<Option<(usize, Substitution)>> {
        if draft.size() > MAX_SIZE {
            return Ok(None);
        }
        self.theory.meter.spend(u64::from(draft.size()) * 2)?;
        let (draft_key, names) = draft.key();
        let units = self.share(lemmas);
        let known = self.library.rewrites().len();
        let index = match self.attempts.get(&draft_key).copied() {
            Some(Attempted::Proved(index)) => index,
            Some(Attempted::InProgress | Attempted::False) => return Ok(None),
            Some(Attempted::Failed { lemmas: before, work, known: then })
                if before >= lemmas
                    && work.is_none_or(|work| work >= units)
                    && (then == known || lemmas == 0 && measures.is_some()) =>
            {
                self.starved |= work.is_some();
                return Ok(None);
            }
            earlier => {
                self.attempts.insert(draft_key.clone(), Attempted::InProgress);
                let outer = (std::mem::take(&mut self.falsified), std::mem::take(&mut self.starved));
                let found = self.within(units, |engine| engine.induct(&draft.statement, lemmas, measures));
                let work = self.starved.then_some(units);
                let outcome = match found {
                    Ok(Some(Some(index))) => Some(Attempted::Proved(index)),
                    Ok(_) if self.falsified => Some(Attempted::False),
                    Ok(_) => Some(Attempted::Failed { lemmas, work, known: self.library.rewrites().len() }),
                    Err(_) => earlier,
                };
                (self.falsified, self.starved) = (outer.0, outer.1 || self.starved);
                match outcome {
                    Some(outcome) => self.attempts.insert(draft_key, outcome),
                    None => self.attempts.remove(&draft_key),
                };
                let Some(index) = found?.flatten() else { return Ok(None) };
                self.library.set_role(index, Role::for_statement(&draft.statement));
                index
            }
        };
        let (_, lemma_names) = key(&self.library.lemmas()[index].statement);
        Ok(Some((index, transfer(&draft.instance, &names, &lemma_names))))
    }

    /// The work that one lemma may take. Inner lemmas get less, so that one bad guess cannot take it all.
    fn share(&self, lemmas: u8) -> u64 {
        let share = self.allowance >> (2 * self.library.nesting()).min(6);
        if lemmas == 0 { share.min(400_000).max(self.allowance / 32) } else { share }.max(20_000)
    }

    fn induct(
        &mut self,
        statement: &Statement,
        lemmas: u8,
        measures: Option<Vec<Measure>>,
    ) -> Search<Option<usize>> {
        let measures = match measures {
            Some(measures) => measures.into_iter().map(|measure| (measure, None)).collect(),
            None => self.measures(statement)?,
        };
        let mut promising = Vec::new();
        for (measure, test) in measures {
            let (index, proved) = self.induct_on(statement, &measure, 0)?;
            if proved {
                return Ok(Some(index));
            }
            promising.push((!self.hypotheses_used.contains(&index), measure, test));
        }
        // A measure under which the hypothesis applied at all is the one to spend lemmas on.
        promising.sort_by_key(|(unused, ..)| *unused);
        let mut tests = Vec::new();
        promising.retain(|(_, _, test)| {
            let is_new = test.is_none() || !tests.contains(test);
            tests.push(test.clone());
            is_new
        });
        for (_, measure, _) in promising.into_iter().take(if lemmas == 0 { 0 } else { 3 }) {
            let (index, proved) = self.induct_on(statement, &measure, lemmas)?;
            if proved || self.falsified {
                return Ok(proved.then_some(index));
            }
        }
        Ok(None)
    }

    /// What to induct on, the best first, each with the test that unfolding it starts with.
    fn measures(&mut self, statement: &Statement) -> Search<Vec<(Measure, Option<Test>)>> {
        let Ok(Some(sequent)) = Sequent::open(statement, &Measure::None, &self.theory) else {
            return Ok(vec![(Measure::None, None)]);
        };
        let mut calls = Vec::new();
        let claimed =
            first_call(&statement.claim.run.expression).map(|call| (None, call, &statement.claim.run.before));
        let facts =
            statement.facts.iter().enumerate().map(|(i, run)| (Some(i), &run.expression, &run.before));
        for (position, call, world) in facts.chain(claimed) {
            if self.body_of(call).is_some() && *call != Term::omega() {
                let test = if let Prospect::Waits(test) = self.prospect(&sequent, call, world)? {
                    test
                } else {
                    None
                };
                calls.push((position, call, test));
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
        Ok(scored.into_iter().map(|(_, measure, test)| (measure, test)).take(6).collect())
    }

    fn induct_on(&mut self, statement: &Statement, measure: &Measure, lemmas: u8) -> Search<(usize, bool)> {
        let nesting = self.library.nesting();
        self.library.set_nesting(nesting + 1);
        let index = self.library.begin(statement.clone(), measure.clone());
        let steps = self.separately(|engine| {
            engine.lockstep = false;
            engine.derive_lemma(index, Limits::with_lemmas(lemmas))
        });
        self.library.set_nesting(nesting);
        self.library.give_up(index);
        let Some(steps) = steps? else { return Ok((index, false)) };
        *self.library.steps_mut(index) = steps;
        self.library.mark_proved(index);
        Ok((index, true))
    }

    /// Opens a lemma, unfolds what it is measured by, and closes the cases.
    pub fn derive_lemma(&mut self, index: usize, limits: Limits) -> Search<bool> {
        let lemma = &self.library.lemmas()[index];
        let measure = lemma.measure.clone();
        let Ok(start) = Sequent::open(&lemma.statement, &measure, &self.theory) else { return Ok(false) };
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
            let Some(index) = self.library.hypotheses().into_iter().find(|index| !derived.contains(index))
            else {
                break Ok(true);
            };
            match self.separately(|engine| derive(engine, index)) {
                Ok(Some(steps)) => {
                    *self.library.steps_mut(index) = steps;
                    derived.push(index);
                }
                Ok(None) if repair(self, index) && index != head => {
                    self.library.give_up(index);
                    derived.retain(|&other| {
                        !super::library::uses(&self.library.lemmas()[other].steps).any(|used| used == index)
                    });
                }
                other => break other.map(|_| false),
            }
        };
        for index in self.library.hypotheses() {
            if outcome == Ok(true) { self.library.mark_proved(index) } else { self.library.give_up(index) }
        }
        self.library.set_nesting(nesting);
        Ok(outcome?.then_some(head))
    }
}
