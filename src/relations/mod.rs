//! The paper's other judgements. Each precise relation puts its goal to the search and kernel of CIU, sees to what
//! it asks beyond that, and says what the witness means in its own terms.

mod arities;
mod behavioural;
mod contextual;
mod instances;
mod logical;
mod naive;
mod scoping;

pub use behavioural::behavioural;
pub use contextual::contextual;
pub use logical::{logical, logical_on_stacks};
pub use scoping::{Scoped, Scoping, scoping};

use crate::failure::Failure;
use crate::inquiry::{Counterexample, Inquiry, Verdict};
use crate::kernel::arity::{Mismatch, Related};
use crate::kernel::naive::Agreement;
use crate::search::Ruling;
use crate::stepper::Evaluation;
use crate::term::{Goal, Term};

/// The naive relations, and with `all` the four precise ones before them.
pub fn compare(inquiry: &mut Inquiry, goal: Goal, all: bool) -> Result<Comparison, Failure> {
    let (verdict, mut precise) = (all.then(|| inquiry.ask(&goal)).transpose()?, Vec::new());
    if let Some(verdict) = &verdict {
        precise.push(Judgement::new(goal.clone(), Notion::Ciu, verdict.clone()));
        precise.push(contextual(inquiry, goal.clone(), verdict.clone())?);
        precise.push(logical(inquiry, goal.clone(), verdict.clone(), precise.len())?);
        precise.push(behavioural(inquiry, goal.clone(), verdict.clone()));
    }
    let naive_behavioural = naive::naive_behavioural(inquiry, &goal, verdict, precise.len())?;
    Ok(Comparison { naive_contextual: naive::naive_contextual(&goal), goal, precise, naive_behavioural })
}

#[derive(Clone, Debug)]
pub struct Judgement {
    pub goal: Goal,
    pub notion: Notion,
    /// On CIU. [`Judgement::ruling`] is that on the relation that was asked.
    pub verdict: Verdict,
    /// What `:assert` or `:refute` asked for.
    pub expected: Option<Ruling>,
    /// The name of the theorem that it has become.
    pub kept_as: Option<String>,
}

impl Judgement {
    pub fn new(goal: Goal, notion: Notion, verdict: Verdict) -> Self {
        Self { goal, notion, verdict, expected: None, kept_as: None }
    }

    pub fn ruling(&self) -> Ruling {
        match self.deciding_arities() {
            Some(Arities::Differ(_)) => Ruling::Refuted,
            Some(_) => Ruling::Unknown,
            None => self.verdict.ruling(),
        }
    }

    /// `Some` where two values do not get the verdict that they get as expressions.
    pub fn deciding_arities(&self) -> Option<&Arities> {
        let Notion::Logical { sort: Sort::Values(arities), .. } = &self.notion else { return None };
        matches!((arities, &self.verdict), (Arities::Differ(_), _) | (Arities::Undecided, Verdict::Proved(_)))
            .then_some(arities)
    }

    pub fn is_unexpected(&self) -> bool {
        self.expected.is_some_and(|expected| expected != self.ruling())
    }
}

/// Which of the four precise relations was asked, with what a refutation means in its terms.
#[derive(Clone, Debug)]
pub enum Notion {
    Ciu,
    /// The whole program, whose binders capture Γ in what fills its hole.
    Contextual {
        program: Option<Term>,
        /// CIU was refuted by a value that no context can bind to a name `f/k`, so the verdict is on the goal
        /// in which those names are functions of k parameters.
        functions_only: bool,
    },
    Logical {
        sort: Sort,
        apart: Option<Apart>,
    },
    Behavioural(Option<Parting>),
}

/// What the logical relation is asked of.
#[derive(Clone, Debug)]
pub enum Sort {
    Expressions,
    Values(Arities),
    Stacks,
}

/// What the relation on values asks beyond CIU.
#[derive(Clone, Debug)]
pub enum Arities {
    Agree(Related),
    Differ(Mismatch),
    Undecided,
}

/// An index at which a pair is not in the logical relation.
#[derive(Clone, Copy, Debug)]
pub struct Apart {
    pub index: u64,
    /// If not, the index is an upper bound on the least.
    pub is_least: bool,
}

/// Where two results stop behaving alike.
#[derive(Clone, Debug)]
pub struct Parting {
    /// They are not related at this index of the behavioural preorder.
    pub depth: usize,
    pub path: Vec<Descent>,
    pub left: Evaluation,
    pub right: Evaluation,
}

#[derive(Clone, Debug)]
pub enum Descent {
    Head,
    Tail,
    Apply(Vec<Term>),
}

/// The naive relations, and for `:compare` the precise ones too.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub goal: Goal,
    pub precise: Vec<Judgement>,
    pub naive_behavioural: Naive,
    pub naive_contextual: Naive,
}

impl Comparison {
    pub fn rulings(&self) -> Vec<Ruling> {
        let precise = self.precise.iter().map(Judgement::ruling);
        precise.chain([self.naive_behavioural.ruling(), self.naive_contextual.ruling()]).collect()
    }
}

#[derive(Clone, Debug)]
pub enum Naive {
    Holds(Agreement),
    /// The side that terminates has a result that the other does not have.
    Fails(Box<Counterexample>),
    Unknown(&'static str),
}

impl Naive {
    pub fn ruling(&self) -> Ruling {
        match self {
            Self::Holds(_) => Ruling::Proved,
            Self::Fails(_) => Ruling::Refuted,
            Self::Unknown(_) => Ruling::Unknown,
        }
    }
}
