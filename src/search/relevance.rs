//! The check that stands between a search and whoever reports its verdict.

use super::Verdict;
use crate::kernel::Theorem;
use crate::term::Goal;

impl Verdict {
    /// Search is not trusted, so what it brings back counts only if it is about the goal that was asked.
    pub fn about(self, goal: &Goal) -> Self {
        match self {
            Self::Proved(ref theorem) if theorem.goal() == goal => self,
            Self::Refuted { refutation, converse } if refutation.goal() == goal => {
                let other_way = goal.one_way(refutation.witness().terminates.other());
                let converse = converse.filter(|theorem| *theorem.goal() == other_way);
                Self::Refuted { refutation, converse }
            }
            Self::Unknown(mut unknown) => {
                let is_half = |theorem: &Theorem| {
                    goal.lower_sides().iter().any(|side| *theorem.goal() == goal.one_way(*side))
                };
                unknown.one_way = unknown.one_way.take().filter(is_half);
                Self::Unknown(unknown)
            }
            _ => Self::Unknown(Box::default()),
        }
    }
}
