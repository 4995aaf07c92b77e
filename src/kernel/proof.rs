//! Proof objects: plain data, which anyone may build and only the checker can bless.

use super::{Claim, FactId, Kinds, Statement};
use crate::machine::Exhausted;
use crate::term::{Substitution, Term};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proof {
    pub lemmas: Vec<Lemma>,
    /// A derivation for each of the goal's lower sides.
    pub directions: Vec<Vec<Step>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lemma {
    pub statement: Statement,
    /// It may use lemmas of lower groups freely, and those of its own where their measure is smaller.
    pub group: u32,
    pub measure: Measure,
    /// Each step works on the first open sequent, and puts its premises in that sequent's place.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    None,
    /// Induction on the number of calls in the run of the statement's fact at this position.
    Calls(usize),
    /// Induction on the size of a value.
    Size(Term),
    /// Coinduction: induction on the number of applications that an observer may still make.
    Depth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Fact(FactId),
    Claim,
}

/// A question about values that has the answer yes or no.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// A value against a pattern of constructors, unknowns and `_`.
    Matches(Term, Term),
    Kind(Term, Kinds),
    AtLeastZero(Term),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// Runs the target as far as it goes, entering at most this many calls.
    Run { target: Target, calls: u64 },
    /// Takes the target's next call as a fact, and runs on. The claim may only use a call known to end.
    Name(Target),
    /// Finishes the claim's run by a fact about its whole expression.
    Recall,
    /// Two premises: the answer is yes, or it is no.
    Split(Test),
    /// Two premises: the expression ends in the claim's world, or it does not.
    Decide(Term),
    /// Adds a sum of two inequalities, each given by its position among the constraints and a factor.
    Combine([(usize, Term); 2]),
    /// Closes a sequent in which these values would each be at most the next, around a cycle, one strictly.
    Cycle(Vec<Term>),
    /// Adds the conclusion of an instance of a lemma whose premises are known.
    Use { lemma: usize, instance: Substitution },
    /// Closes a sequent by the coinduction hypothesis.
    Coinduct { lemma: usize, instance: Substitution },
    /// Two premises: prove this claim, and then go on with it known.
    Have(Claim),
    /// Compares the finished claim with what was wanted. Each pair that still differs is a premise.
    Compare,
    /// Asks for the very same outcome, where a similar one would do.
    Strengthen,
    /// Two premises: the wanted value is below this one, which is below the claim's.
    Through(Term),
    /// Applies both functions of the claim to fresh arguments.
    Apply,
    /// As `Apply`, but the lower function's recursive uses become the upper function. A fact that some
    /// expression evaluates to the lower function makes that expression a recursive use too.
    Least(Option<FactId>),
    /// Two premises: this call is, part by part, above the fact's; and then go on knowing that it ends.
    Monotone { fact: FactId, call: Term, world: Term },
}

impl Step {
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Split(Test::Matches(a, b)) | Self::Combine([(_, a), (_, b)]) => vec![a, b],
            Self::Monotone { call, world, .. } => vec![call, world],
            Self::Split(Test::Kind(a, _) | Test::AtLeastZero(a)) | Self::Decide(a) | Self::Through(a) => {
                vec![a]
            }
            Self::Cycle(values) => values.iter().collect(),
            Self::Use { instance, .. } | Self::Coinduct { instance, .. } => {
                instance.iter().map(|(_, term)| term).collect()
            }
            Self::Have(claim) => claim.run.terms().into(),
            Self::Run { .. }
            | Self::Name(_)
            | Self::Recall
            | Self::Compare
            | Self::Strengthen
            | Self::Apply
            | Self::Least(_) => Vec::new(),
        }
    }
}

/// Why the kernel refused a proof or a witness.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error("{0}")]
    Invalid(&'static str),
    #[error("{place}, step {step}: {reason}")]
    At { place: String, step: usize, reason: &'static str },
    /// The check was cut short, which says nothing about the proof.
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

pub(super) fn require(condition: bool, reason: &'static str) -> Result<(), Rejection> {
    if condition { Ok(()) } else { Err(Rejection::Invalid(reason)) }
}
