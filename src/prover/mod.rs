//! The search for proofs: each direction of a goal, and the lemmas that they turn out to need.
//!
//! The [`agenda`] is the outer loop, which chooses the statement to attempt next. [`solve`] is the inner one,
//! which tries the [`methods`] on each [`subgoal`] of an attempt. Where that is stuck, [`discovery`] proposes
//! lemmas that pass the tests of [`sample`]. All of them work through one [`engine`] and its [`library`].
//! A goal that only puts earlier theorems in a context needs no search, and is left to [`congruence`].

mod agenda;
mod congruence;
mod discovery;
mod engine;
mod library;
mod methods;
mod sample;
mod solve;
mod subgoal;
#[cfg(test)]
mod tests;

pub use agenda::Agenda;
pub use congruence::by_congruence;
pub use engine::{Engine, Limits, Move};
pub use library::{Library, Role};
pub use sample::Tested;
pub use subgoal::{Draft, State, run_matches};

use crate::evidence::{Outline, explain};
use crate::kernel::{self, Measure, Sequent, Statement, Step, Theorem};
use crate::machine::{Code, Exhausted, Meter, Obstacle};
use crate::term::{Dialect, Goal, Side, Symbol, Term};

/// The work for checking one direction. More accepts longer proofs, and overruns the budget by more.
const ONE_WAY_CHECK: u64 = 500_000;

pub type Search<T> = Result<T, Exhausted>;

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
    let mut engine = Prover::new(&goal, setting).engine;
    let start = Sequent::open(&Statement::of(&goal, Side::Left), &Measure::None, &engine.theory).ok()?;
    let derivation = start.map_or(Ok(Some(Vec::new())), |start| engine.derive_divergence(&State::new(start)));
    let proof = engine.library.extract(vec![derivation.ok()??]);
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
    has_tried_congruence: bool,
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
        Self { goal, setting: *setting, engine, agenda, directions, recalled: 0, has_tried_congruence: false }
    }

    /// Searches for about `units`, and has the kernel check a proof that is then complete.
    pub fn advance(&mut self, units: u64) -> Option<Theorem> {
        let theorem = self.find_theorem(units);
        // Work on terms is charged at the next spending, which would otherwise be someone else's.
        self.setting.meter.spend(0).ok();
        theorem
    }

    fn find_theorem(&mut self, units: u64) -> Option<Theorem> {
        self.search(units).ok()?;
        let derivations = self.goal.lower_sides().iter().map(|&lower| self.derivation(lower)).collect();
        let Some(derivations) = derivations else {
            // The search has the first round, since its proofs are easier to read.
            let is_first = !std::mem::replace(&mut self.has_tried_congruence, true);
            return is_first.then(|| by_congruence(self.goal, &self.setting))?;
        };
        let proof = self.engine.library.extract(derivations);
        let checked = kernel::prove(self.goal, proof, self.setting.code, self.setting.meter);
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
}
