//! A verdict as it is reported: a refutation comes with what each side does.

use rustc_hash::FxHashSet;

use crate::kernel::{Refutation, Theorem};
use crate::search::{Ruling, Unknown};
use crate::stepper::{Evaluation, Outcome, run_briefly};
use crate::term::{Dialect, Head, Side, Substitution, Term};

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
    pub(super) fn of(refutation: &Refutation) -> Box<Self> {
        let evaluation = |side| Evaluation::from(refutation.fate(side));
        let witness = refutation.witness();
        let goal = refutation.goal();
        let steps = evaluation(witness.terminates).steps;
        let value = |side: &Term| match run_briefly(side.substitute(&witness.substitution), 4 * steps + 1000)
            .outcome
        {
            Outcome::Value(value) => Some(value),
            _ => None,
        };
        let has_context =
            goal.observation.dialect == Dialect::Calculus && *witness.context.head() != Head::Hole;
        let alone = has_context.then(|| value(&goal.left).zip(value(&goal.right))).flatten();
        Box::new(Self {
            alone: alone.filter(|(left, right)| data_differs(left, right)),
            terminates: witness.terminates,
            substitution: witness.substitution.clone(),
            context: witness.context.clone(),
            left: evaluation(Side::Left),
            right: evaluation(Side::Right),
        })
    }

    pub fn run(&self, side: Side) -> &Evaluation {
        match side {
            Side::Left => &self.left,
            Side::Right => &self.right,
        }
    }
}

/// Whether two values differ anywhere outside their functions.
pub fn data_differs(a: &Term, b: &Term) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![(a, b)];
    while let Some((a, b)) = pending.pop() {
        match (a.view(), b.view()) {
            ((Head::Fun(_), _), (Head::Fun(_), _)) => {}
            ((head, _), (other, _)) if head != other => return true,
            ((_, parts), (_, others)) if seen.insert((a.address(), b.address())) => {
                pending.extend(parts.iter().zip(others))
            }
            _ => {}
        }
    }
    false
}
