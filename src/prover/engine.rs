//! What all parts of the proof search share: the kernel's rules, the lemmas, and the derivation so far.

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::Library;
use super::sample::Sampler;
use super::subgoal::{Conjecture, Draft, Key, Lineage, State};
use super::{Search, Setting};
use crate::kernel::{Measure, Rejection, Sequent, Statement, Step, Theory};
use crate::machine::Exhausted;
use crate::term::{Goal, Term};

/// The work that an attempt gets at first. One that runs out is tried again later with four times as much.
/// More repeats fewer attempts, and wastes more on each that is hopeless.
pub const FIRST_ALLOWANCE: u64 = 40_000;
/// The work of an attempt outside the agenda. More lets a tactic get further, and fail later.
const DEFAULT_ALLOWANCE: u64 = 300_000;

/// The premises of a move, or `None` if it could not be made.
pub type Move = Search<Option<Vec<State>>>;

/// Which of the lemmas that add calls to a sequent may be used. Those that lead nowhere bury what matters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Growth {
    #[default]
    None,
    Only(Vec<usize>),
    All,
}

impl Growth {
    pub fn allows(&self, index: usize) -> bool {
        matches!(self, Self::Only(lemmas) if lemmas.contains(&index)) || *self == Self::All
    }
}

/// How large the expressions are that get enumerated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Breadth {
    Small,
    Large,
}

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
    /// More splits and applications close deeper subgoals, and multiply the work of each failure.
    pub const FULL: Self = Self { splits: 3, lemmas: true, applications: 5 };
    /// For premises and paired calls. More applications compare deeper closures, and slow each pair that fails.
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
    pub(super) generalisations: FxHashMap<Key, Vec<Draft>>,
    pub(super) conjectures: FxHashMap<(Key, Breadth), Vec<Conjecture>>,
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
            allowance: DEFAULT_ALLOWANCE,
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

    pub fn sampler(&mut self) -> Search<&mut Sampler<'a>> {
        let sampler = match self.sampler.take() {
            Some(sampler) => sampler,
            None => Box::new(Sampler::new(self.goal, &self.theory)?),
        };
        Ok(self.sampler.insert(sampler))
    }

    /// As [`Sequent::open`]; `None` if the kernel refuses the statement.
    pub fn open(&self, statement: &Statement, measure: &Measure) -> Search<Option<Option<Sequent>>> {
        unless_refused(Sequent::open(statement, measure, &self.theory))
    }

    /// Asks the kernel for a step's premises without recording it; `None` if it does not apply.
    pub fn premises(&self, sequent: Sequent, step: &Step) -> Search<Option<Vec<Sequent>>> {
        unless_refused(sequent.apply(step, self.library.lemmas(), self.library.group(), &self.theory))
    }

    /// Applies and records a step. Facts that it adds get `lineage`.
    pub fn step_from(&mut self, state: &State, step: Step, lineage: Lineage) -> Move {
        let Some(premises) = self.premises(state.sequent.clone(), &step)? else { return Ok(None) };
        self.steps.push(step);
        Ok(Some(premises.into_iter().map(|sequent| state.with_sequent(sequent, lineage)).collect()))
    }

    pub fn step(&mut self, state: &State, step: Step) -> Move {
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

    /// Closes a sequent by the move `first` and a search for each premise.
    pub fn solve_after(&mut self, limits: Limits, first: impl FnOnce(&mut Self) -> Move) -> Search<bool> {
        self.attempt(|engine| first(engine)?.map_or(Ok(false), |premises| engine.solve_all(premises, limits)))
    }

    pub fn solve_by(&mut self, state: &State, step: Step, limits: Limits) -> Search<bool> {
        self.solve_after(limits, |engine| engine.step(state, step))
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

/// Keeps running out of work apart from a refusal.
fn unless_refused<T>(answer: Result<T, Rejection>) -> Search<Option<T>> {
    if let Err(Rejection::Exhausted(exhausted)) = answer { Err(exhausted) } else { Ok(answer.ok()) }
}
