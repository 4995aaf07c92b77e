//! The search for proofs: rounds of growing effort over the goal's directions.

mod arithmetic;
mod divergence;
mod draft;
mod engine;
mod functions;
mod generalise;
mod induction;
mod library;
mod lockstep;
mod matching;
mod properties;
mod rewriting;
mod sample;
mod simplify;
mod solve;
mod state;
mod synthesis;
#[cfg(test)]
mod tests;
mod theorems;
mod unfolding;
mod widening;

pub(super) use draft::Draft;
pub(super) use engine::{Engine, Limits, Search};
pub(super) use library::{Library, Role};
pub(super) use matching::{first_call, run_matches};
pub(super) use sample::Tested;
pub(super) use simplify::Move;
pub(super) use state::State;

use super::{Outline, Setting, explain};
use crate::kernel::{self, Measure, Proof, Sequent, Statement, Step, Theorem};
use crate::machine::Exhausted;
use crate::term::{Goal, Side};

/// How deep lemmas may nest at the highest effort.
pub(super) const MAX_EFFORT: u8 = 5;

pub struct Prover<'a> {
    goal: &'a Goal,
    setting: Setting<'a>,
    engine: Engine<'a>,
    directions: Vec<Direction>,
    /// How many of the earlier theorems have been looked through.
    recalled: usize,
    stalled: Option<Statement>,
}

struct Direction {
    lower: Side,
    derivation: Option<Vec<Step>>,
    /// The next effort to try.
    effort: u8,
    /// Whether some attempt since effort zero was cut short, so that more work could still help.
    starved: bool,
    finished: bool,
}

impl<'a> Prover<'a> {
    pub fn new(goal: &'a Goal, setting: &Setting<'a>) -> Self {
        let direction =
            |&lower| Direction { lower, derivation: None, effort: 0, starved: false, finished: false };
        Self {
            goal,
            setting: *setting,
            engine: Engine::new(goal, setting, Library::default()),
            directions: goal.lower_sides().iter().map(direction).collect(),
            recalled: 0,
            stalled: None,
        }
    }

    /// Searches for at most `units`. The kernel's check of what is found is not held to that share.
    pub fn advance(&mut self, units: u64) -> Option<Theorem> {
        self.engine.allowance = units;
        let meter = self.setting.meter;
        let until = meter.spent().saturating_add(units);
        // The direction that has had the least effort goes next, since its lemmas may serve the other.
        while let Some(index) = self.open_directions().min_by_key(|&index| self.directions[index].effort) {
            meter.within(until.saturating_sub(meter.spent()), || self.attempt(index)).ok()?;
        }
        let derivations = self.directions.iter().map(|direction| direction.derivation.clone());
        let proof =
            derivations.collect::<Option<_>>().map(|derivations| self.engine.library.extract(derivations));
        for direction in self.directions.iter_mut().filter(|direction| direction.effort > MAX_EFFORT) {
            direction.finished = !std::mem::take(&mut direction.starved);
            direction.effort = 0;
        }
        self.check(self.goal, proof?)
    }

    fn open_directions(&self) -> impl Iterator<Item = usize> {
        (0..self.directions.len()).filter(|&index| {
            let direction = &self.directions[index];
            direction.derivation.is_none() && !direction.finished && direction.effort <= MAX_EFFORT
        })
    }

    fn attempt(&mut self, index: usize) -> Result<(), Exhausted> {
        let Direction { lower, effort, .. } = self.directions[index];
        while let Some((_, theorem)) = self.setting.theorems.get(self.recalled) {
            self.engine.recall_if_relevant(theorem)?;
            self.recalled += 1;
        }
        let statement = Statement::of(self.goal, lower);
        let Ok(start) = Sequent::open(&statement, &Measure::None, &self.engine.theory) else { return Ok(()) };
        self.engine.starved = false;
        self.engine.stalled = None;
        let found = match start {
            Some(start) => self.engine.derive(State::new(start), effort),
            None => Ok(Some(Vec::new())),
        };
        if !matches!(found, Ok(Some(_))) && effort <= 1 {
            self.stalled = self.engine.stalled.take().or(self.stalled.take());
        }
        let direction = &mut self.directions[index];
        direction.derivation = found?;
        direction.effort += 1;
        direction.starved |= self.engine.starved;
        Ok(())
    }

    fn check(&self, goal: &Goal, proof: Proof) -> Option<Theorem> {
        let checked = kernel::prove(goal, proof, self.setting.code, self.setting.meter);
        debug_assert!(matches!(checked, Ok(_) | Err(kernel::Rejection::Exhausted(_))), "{checked:?}");
        checked.ok()
    }

    /// Tries for one direction alone.
    pub fn one_way(&mut self, lower: Side, units: u64) -> Option<Theorem> {
        self.engine.allowance = units;
        let index = self.directions.iter().position(|direction| direction.lower == lower)?;
        self.setting.meter.within(units, || {
            while self.open_directions().any(|open| open == index) && self.attempt(index).is_ok() {}
        });
        self.proved_one_way(lower)
    }

    pub fn proved_one_way(&self, lower: Side) -> Option<Theorem> {
        let direction = self.directions.iter().find(|direction| direction.lower == lower)?;
        let proof = self.engine.library.extract(vec![direction.derivation.clone()?]);
        // The goal's meter may be spent by now. A check is far cheaper than the search that led to it.
        let meter = crate::machine::Meter::new(Some(1_000_000), None, self.setting.meter.interrupt().clone());
        kernel::prove(&self.goal.one_way(lower), proof, self.setting.code, &meter).ok()
    }

    pub fn is_finished(&self) -> bool {
        self.directions.iter().any(|direction| direction.finished)
    }

    pub fn tried(&self) -> Vec<String> {
        let (proved, attempted) = self.engine.library.tally();
        let mut tried = vec!["symbolic evaluation".to_owned()];
        tried.extend((attempted > 0).then(|| format!("induction ({proved} of {attempted} lemmas proved)")));
        tried
    }

    pub fn unsupported(&self) -> Option<String> {
        self.engine.unsupported.clone()
    }

    pub fn stalled(&self) -> Option<Outline> {
        self.stalled.as_ref().map(explain::subgoal)
    }

    /// For a goal `e <= omega`.
    pub fn divergence(&mut self) -> Option<Proof> {
        let statement = Statement::of(self.goal, Side::Left);
        let start = Sequent::open(&statement, &Measure::None, &self.engine.theory).ok()?;
        let derivation =
            start.map_or(Ok(Some(Vec::new())), |start| self.engine.derive_divergence(&State::new(start)));
        Some(self.engine.library.extract(vec![derivation.ok()??]))
    }
}
