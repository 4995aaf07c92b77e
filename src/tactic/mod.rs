//! Proof mode: a proof that a user builds one tactic at a time.

mod attempt;
mod help;
mod moves;
mod reading;
mod show;

pub use attempt::Attempt;
pub use help::{HELP, Help};
pub use reading::{help, is_tactic, read};

use crate::evidence::{Line, Outline, Piece};
use crate::kernel::{FactId, Target};
use crate::machine::Exhausted;
use crate::term::{Goal, Substitution, Symbol, Term};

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
    /// `call`, since `apply` starts an expression.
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

impl Tactic {
    /// The terms that speak of the goal's unknowns.
    fn terms(&self) -> impl Iterator<Item = &Term> {
        let (single, instance) = match self {
            Self::Split { value: term, .. }
            | Self::InductOnValue(term)
            | Self::Via(term)
            | Self::Have(term)
            | Self::Generalise(term) => (Some(term), None),
            Self::Rewrite { instance, .. } => (None, Some(instance)),
            _ => (None, None),
        };
        single
            .into_iter()
            .chain(instance.into_iter().flat_map(|instance| instance.iter().map(|(_, value)| value)))
    }
}

/// Why a tactic did nothing.
#[derive(Clone, Debug)]
pub struct Failure(pub Outline);

impl Failure {
    fn new(pieces: Vec<Piece>) -> Self {
        Self(vec![Line { depth: 0, pieces }])
    }

    fn because(reason: impl ToString) -> Self {
        Self::new(vec![reason.to_string().into()])
    }
}

impl From<Exhausted> for Failure {
    fn from(exhausted: Exhausted) -> Self {
        Self::because(exhausted)
    }
}
