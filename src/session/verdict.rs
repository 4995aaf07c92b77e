//! What a goal can answer, under each of the paper's relations.

use serde::{Deserialize, Serialize};

use super::Evaluation;
use crate::kernel::Theorem;
use crate::kernel::arity::{Mismatch, Related};
use crate::kernel::naive::Agreement;
use crate::search::{Outline, Unknown};
use crate::term::{Goal, Side, Substitution, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ruling {
    Proved,
    Refuted,
    Unknown,
}

impl Ruling {
    pub fn word(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Unknown => "unknown",
        }
    }
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Proved(Theorem),
    /// With the theorem that the other direction of an equivalence holds, if that was found.
    Refuted(Box<Counterexample>, Option<Theorem>),
    Unknown(Box<Unknown>),
}

impl Verdict {
    pub fn ruling(&self) -> Ruling {
        match self {
            Self::Proved(_) => Ruling::Proved,
            Self::Refuted(..) => Ruling::Refuted,
            Self::Unknown(_) => Ruling::Unknown,
        }
    }

    pub fn counterexample(&self) -> Option<&Counterexample> {
        if let Self::Refuted(counterexample, _) = self { Some(counterexample) } else { None }
    }
}

/// A closing substitution and a context, and what each side does there.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub terminates: Side,
    pub substitution: Substitution,
    pub context: Term,
    pub left: Evaluation,
    pub right: Evaluation,
    /// What the left and right sides give with no context, if that is what the context tells apart.
    pub alone: Option<(Term, Term)>,
}

impl Counterexample {
    pub fn run(&self, side: Side) -> &Evaluation {
        match side {
            Side::Left => &self.left,
            Side::Right => &self.right,
        }
    }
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

/// A theorem as it is listed.
#[derive(Clone, Debug)]
pub struct Statement {
    pub name: Option<String>,
    pub goal: Goal,
    /// Whether a module or the release has changed since it was proved, so that its text may now mean something else.
    pub is_outdated: bool,
}

#[derive(Clone, Debug)]
pub struct ProofView {
    pub name: String,
    /// How many goals are left.
    pub open: usize,
    pub goals: Outline,
    /// What the last tactic has to say.
    pub remark: Outline,
}
