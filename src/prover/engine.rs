//! What all parts of the proof search share: the kernel's rules, the lemmas, and the derivation so far.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Key;
use super::library::Library;
use super::rewriting::Growth;
use super::sample::Sampler;
use super::state::{Lineage, State};
use crate::kernel::{Measure, Rejection, Sequent, Statement, Step, Theory};
use crate::machine::Exhausted;
use crate::prover::Setting;
use crate::term::{Goal, Term};

pub type Search<T> = Result<T, Exhausted>;

/// How much guessing is left along one branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Case splits that no run is waiting on.
    pub splits: u8,
    /// Whether a stuck subgoal may use the lemmas that were proposed for it, and ask for more.
    pub lemmas: bool,
    /// Applications of pairs of functions.
    pub applications: u8,
}

impl Limits {
    pub const NONE: Self = Self { splits: 0, lemmas: false, applications: 0 };
    pub const FULL: Self = Self { splits: 3, lemmas: true, applications: 5 };
    pub const WITHOUT_LEMMAS: Self = Self { splits: 3, lemmas: false, applications: 3 };
}

/// What came of trying to prove a statement.
#[derive(Clone, Copy, Debug)]
pub enum Attempted {
    Proved(usize),
    InProgress,
    /// With the allowance that it had, if that ran out.
    Failed(Option<u64>),
}

/// A subgoal on which an attempt gave up.
#[derive(Clone, Debug)]
pub struct Stuck {
    pub state: State,
    /// It is a premise of some lemma, so it may be false although the attempt's statement is true.
    pub is_side: bool,
    /// It is a case of a stuck subgoal.
    pub is_split: bool,
}

pub struct Engine<'a> {
    pub goal: &'a Goal,
    pub theory: Theory<'a>,
    pub library: Library,
    /// The derivation in progress, in the order that the kernel checks it.
    pub steps: Vec<Step>,
    /// The work that the present attempt may take.
    pub allowance: u64,
    /// Some part of the attempt ran out of work.
    pub starved: bool,
    pub unsupported: Option<String>,
    pub(super) stuck: Vec<Stuck>,
    /// Whether the attempt may ask for lemmas about the cases of a stuck subgoal.
    pub(super) may_split: bool,
    pub(super) growth: Growth,
    /// The lemmas that were proposed for the present attempt and have been proved.
    pub(super) own_lemmas: Vec<usize>,
    /// Comparing functions stopped only at its limit.
    pub(super) wants_depth: bool,
    /// Whether long runs of closed calls are worth trying.
    pub(super) computes: bool,
    /// A subgoal that was given up held a function as a value.
    pub(super) met_function: bool,
    /// Calls stay folded for as long as they can be paired with the other side's.
    pub(super) lockstep: bool,
    /// How many lemmas' premises are being established, one within another.
    pub(super) establishing: u8,
    pub(super) sampler: Option<Box<Sampler<'a>>>,
    pub(super) attempts: FxHashMap<Key, Attempted>,
    pub(super) generalisations: FxHashMap<Key, Vec<super::Draft>>,
    pub(super) conjectures: FxHashMap<(Key, super::synthesis::Breadth), Vec<super::synthesis::Conjecture>>,
    /// The latest lemma for each pair of counterparts.
    pub(super) pairs: FxHashMap<Key, usize>,
    pub(super) recursive: FxHashMap<Term, bool>,
    /// Closed calls that did not finish within this much work.
    pub(super) slow: FxHashMap<Term, u64>,
    pub(super) falsified: FxHashSet<Key>,
    pub(super) hypotheses_used: FxHashSet<usize>,
    /// A pair of functions that a coinduction hypothesis must be widened to cover.
    pub(super) widening: Option<(usize, Term)>,
}

impl<'a> Engine<'a> {
    pub fn new(goal: &'a Goal, setting: &Setting<'a>, library: Library) -> Self {
        Self {
            goal,
            theory: Theory::of(goal, setting.code, setting.meter),
            library,
            steps: Vec::new(),
            allowance: 300_000,
            starved: false,
            unsupported: None,
            stuck: Vec::new(),
            may_split: false,
            wants_depth: false,
            computes: true,
            growth: Growth::None,
            own_lemmas: Vec::new(),
            met_function: false,
            lockstep: false,
            establishing: 0,
            sampler: None,
            attempts: FxHashMap::default(),
            generalisations: FxHashMap::default(),
            conjectures: FxHashMap::default(),
            pairs: FxHashMap::default(),
            recursive: FxHashMap::default(),
            slow: FxHashMap::default(),
            falsified: FxHashSet::default(),
            hypotheses_used: FxHashSet::default(),
            widening: None,
        }
    }

    /// As [`Sequent::open`], with running out of work kept apart from a refusal.
    pub fn open(
        &self,
        statement: &Statement,
        measure: &Measure,
    ) -> Search<Result<Option<Sequent>, Rejection>> {
        match Sequent::open(statement, measure, &self.theory) {
            Err(Rejection::Exhausted(exhausted)) => Err(exhausted),
            opened => Ok(opened),
        }
    }

    /// Asks the kernel for a step's premises without recording it; `None` if it does not apply.
    pub fn premises(&self, sequent: Sequent, step: &Step) -> Search<Option<Vec<Sequent>>> {
        match sequent.apply(step, self.library.lemmas(), self.library.group(), &self.theory) {
            Ok(premises) => Ok(Some(premises)),
            Err(Rejection::Exhausted(exhausted)) => Err(exhausted),
            Err(_) => Ok(None),
        }
    }

    /// Applies and records a step. Facts that it adds get `lineage`.
    pub fn step_from(&mut self, state: &State, step: Step, lineage: Lineage) -> Search<Option<Vec<State>>> {
        let Some(premises) = self.premises(state.sequent.clone(), &step)? else { return Ok(None) };
        self.steps.push(step);
        Ok(Some(premises.into_iter().map(|sequent| state.with_sequent(sequent, lineage)).collect()))
    }

    pub fn step(&mut self, state: &State, step: Step) -> Search<Option<Vec<State>>> {
        self.step_from(state, step, Lineage::default())
    }

    /// Runs `attempt`, and takes its steps back unless it gives something.
    pub fn tentatively<T>(
        &mut self,
        attempt: impl FnOnce(&mut Self) -> Search<Option<T>>,
    ) -> Search<Option<T>> {
        let mark = self.steps.len();
        let result = crate::term::deep(|| attempt(self));
        if !matches!(result, Ok(Some(_))) {
            self.steps.truncate(mark);
        }
        result
    }

    /// As [`Self::tentatively`], for an attempt that closes a sequent or fails.
    pub fn attempt(&mut self, attempt: impl FnOnce(&mut Self) -> Search<bool>) -> Search<bool> {
        Ok(self.tentatively(|engine| Ok(attempt(engine)?.then_some(())))?.is_some())
    }

    /// Closes `state` by `step` and a search for each premise.
    pub fn solve_by(&mut self, state: &State, step: Step, limits: Limits) -> Search<bool> {
        self.attempt(|engine| match engine.step(state, step)? {
            Some(premises) => engine.solve_all(premises, limits),
            None => Ok(false),
        })
    }

    /// Runs `work` within a share of the meter; `None` if the share alone ran out.
    pub fn within<T>(&mut self, units: u64, work: impl FnOnce(&mut Self) -> Search<T>) -> Search<Option<T>> {
        let meter = self.theory.meter;
        match meter.within(units, || work(self)) {
            Ok(result) => Ok(Some(result)),
            Err(Exhausted::Work) => {
                meter.spend(0)?;
                self.starved = true;
                Ok(None)
            }
            Err(other) => Err(other),
        }
    }

    /// Builds a derivation of its own, away from the one in progress.
    pub fn separately(&mut self, work: impl FnOnce(&mut Self) -> Search<bool>) -> Search<Option<Vec<Step>>> {
        let outer = (std::mem::take(&mut self.steps), self.lockstep, std::mem::take(&mut self.establishing));
        let growth = std::mem::take(&mut self.growth);
        let closed = work(self);
        self.growth = growth;
        let steps = std::mem::replace(&mut self.steps, outer.0);
        (self.lockstep, self.establishing) = (outer.1, outer.2);
        Ok(closed?.then_some(steps))
    }
}
