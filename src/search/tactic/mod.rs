//! Proof mode: a proof that a user builds one tactic at a time.

mod help;

pub use help::{HELP, Help};

use super::{Outline, Setting};
use crate::kernel::{FactId, Target, Theorem};
use crate::term::{Goal, Name, Substitution, Symbol, Term};

/// What to do with the first open goal. Terms may name what [`Attempt::names`] lists.
#[derive(Clone, Debug)]
pub enum Tactic {
    /// `simplify`
    Simplify,
    /// `step N` for a fact, `step goal`; `step left` is the newest fact, and `step right` the goal.
    Step(Option<Target>),
    /// `unfold N`, `unfold goal`, `unfold left`, `unfold right`, as for `step`.
    Unfold(Option<Target>),
    /// `split VALUE` or `split VALUE = PATTERN`. The pattern's variables become [`crate::term::Head::Wildcard`].
    Split { value: Term, pattern: Option<Term> },
    /// `induct N`
    InductOnFact(FactId),
    /// `induct VALUE`, where the value is not an integer literal.
    InductOnValue(Term),
    /// `coinduct`
    Coinduct,
    /// `apply`
    Apply,
    /// `least`
    Least,
    /// `congruence` or `congruence N`
    Congruence(Option<FactId>),
    /// `rewrite NAME` or `rewrite NAME with X := VALUE, …`. The names left of `:=` are the theorem's own.
    Rewrite { name: Symbol, instance: Substitution },
    /// `via EXPRESSION`
    Via(Term),
    /// `have EXPRESSION`
    Have(Term),
    /// `generalise VALUE`
    Generalise(Term),
    /// `forget N, …`
    Forget(Vec<FactId>),
    /// `lemma NAME: GOAL`. The goal is parsed like any other, with a scope of its own.
    Lemma { name: Symbol, goal: Box<Goal> },
    /// `auto`
    Auto,
    /// `counterexample`
    Counterexample,
}

/// Why a tactic did nothing.
#[derive(Clone, Debug)]
pub struct Failure(pub Outline);

/// An unfinished proof. It is a value, so keeping the earlier ones is all that undoing takes.
#[derive(Clone, Debug)]
pub struct Attempt {
    goal: Goal,
}

impl Attempt {
    pub fn new(goal: &Goal, _setting: &Setting) -> Result<Self, Failure> {
        Ok(Self { goal: goal.clone() })
    }

    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    pub fn open_goals(&self) -> usize {
        1
    }

    /// The unknowns of the first open goal. Users write each as `Name` displays it.
    pub fn names(&self) -> Vec<Name> {
        Vec::new()
    }

    /// The first open goal with its Γ, facts and hypotheses; the others in full if `all`, else only counted.
    pub fn show(&self, _all: bool) -> Outline {
        Vec::new()
    }

    /// The proof after the tactic, and anything that the tactic has to say.
    pub fn apply(&self, _tactic: &Tactic, _setting: &Setting) -> Result<(Self, Outline), Failure> {
        Err(Failure(Vec::new()))
    }

    /// Has the kernel check the whole proof.
    pub fn finish(&self, _setting: &Setting) -> Result<Theorem, Failure> {
        Err(Failure(Vec::new()))
    }
}
