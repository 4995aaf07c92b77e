//! The search for proofs: each direction of a goal, and the lemmas that they turn out to need.

mod agenda;
mod arithmetic;
mod divergence;
mod draft;
mod engine;
mod functions;
mod generalise;
mod induction;
mod instances;
mod library;
mod lockstep;
mod matching;
mod premises;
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

pub use agenda::Agenda;
pub use draft::Draft;
pub use engine::{Engine, Limits, Search};
pub use library::{Library, Role};
pub use matching::run_matches;
pub use sample::Tested;
pub use simplify::Move;
pub use state::State;

use crate::evidence::{Outline, explain};
use crate::kernel::{self, Measure, Proof, Sequent, Statement, Step, Theorem};
use crate::machine::{Code, Meter, Obstacle};
use crate::term::{Dialect, Goal, Side, Symbol, Term};

const ONE_WAY_CHECK: u64 = 500_000;

/// What a search may use.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub code: &'a dyn Code,
    /// What has been proved so far, by name.
    pub theorems: &'a [(Symbol, Theorem)],
    pub meter: &'a Meter,
}

/// Proves [`Goal::divergence`] of a closed expression. [`explain::divergence`] gives the reason.
pub fn diverges(expression: &Term, dialect: Dialect, setting: &Setting) -> Option<Theorem> {
    let goal = Goal::divergence(expression.clone(), dialect);
    let proof = Prover::new(&goal, setting).divergence()?;
    kernel::prove(&goal, proof, setting.code, setting.meter).ok()
}

pub struct Prover<'a> {
    goal: &'a Goal,
    setting: Setting<'a>,
    engine: Engine<'a>,
    agenda: Agenda,
    /// The agenda's goal for each lower side; `None` where the premises are contradictory.
    directions: Vec<(Side, Option<usize>)>,
    /// How many of the earlier theorems have been looked through.
    recalled: usize,
}

impl<'a> Prover<'a> {
    pub fn new(goal: &'a Goal, setting: &Setting<'a>) -> Self {
        let mut engine = Engine::new(goal, setting, Library::default());
        let mut agenda = Agenda::default();
        let mut direction = |lower: Side| {
            let start =
                Sequent::open(&Statement::of(goal, lower), &Measure::None, &engine.theory).ok().flatten();
            (lower, start.map(|start| agenda.add_goal(State::new(start))))
        };
        let mut directions = Vec::new();
        // The kernel would refuse any proof.
        if engine.theory.depends_on_traces(goal) == Ok(true) {
            engine.unsupported = Some(Obstacle::INSIDE_TRACE.to_owned());
        } else {
            directions.extend(goal.lower_sides().iter().map(|&lower| direction(lower)));
        }
        Self { goal, setting: *setting, engine, agenda, directions, recalled: 0 }
    }

    /// Searches for about `units`, and has the kernel check a proof that is then complete.
    pub fn advance(&mut self, units: u64) -> Option<Theorem> {
        self.search(units).ok()?;
        let derivations =
            self.goal.lower_sides().iter().map(|&lower| self.derivation(lower)).collect::<Option<_>>()?;
        let checked = kernel::prove(
            self.goal,
            self.engine.library.extract(derivations),
            self.setting.code,
            self.setting.meter,
        );
        debug_assert!(!matches!(checked, Err(kernel::Rejection::At { .. })), "{checked:?}");
        if let Err(kernel::Rejection::Invalid(reason)) = checked {
            self.engine.unsupported = Some(format!("a goal that the kernel refuses: {reason}"));
        }
        checked.ok()
    }

    fn search(&mut self, units: u64) -> Search<()> {
        while let Some((_, theorem)) = self.setting.theorems.get(self.recalled) {
            self.engine.recall_if_relevant(theorem)?;
            self.recalled += 1;
        }
        self.agenda.advance(&mut self.engine, units)
    }

    fn derivation(&self, lower: Side) -> Option<Vec<Step>> {
        let (_, goal) = self.directions.iter().find(|(side, _)| *side == lower)?;
        goal.map_or(Some(Vec::new()), |goal| self.agenda.derivation(goal).cloned())
    }

    /// Gives up the other direction, and tries for this one alone.
    pub fn one_way(&mut self, lower: Side, units: u64) -> Option<Theorem> {
        let others = self.directions.iter().filter(|(side, _)| *side != lower).filter_map(|(_, goal)| *goal);
        others.for_each(|goal| self.agenda.drop_goal(goal));
        self.setting.meter.within(units, || self.search(units)).ok();
        self.proved_one_way(lower)
    }

    pub fn proved_one_way(&self, lower: Side) -> Option<Theorem> {
        let proof = self.engine.library.extract(vec![self.derivation(lower)?]);
        // The goal's meter may be spent by now. A check is far cheaper than the search that led to it.
        let meter = Meter::new(Some(ONE_WAY_CHECK), None, self.setting.meter.interrupt().clone());
        kernel::prove(&self.goal.one_way(lower), proof, self.setting.code, &meter).ok()
    }

    pub fn is_finished(&self) -> bool {
        self.agenda.is_empty()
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
        let mut goals = self.directions.iter().filter_map(|(_, goal)| *goal);
        let open = goals.find(|&goal| self.agenda.derivation(goal).is_none())?;
        self.agenda.stalled(open).as_ref().map(explain::subgoal)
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
