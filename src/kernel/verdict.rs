//! The check that stands between a search and whoever reports its verdict.

use super::{Refutation, Theorem};
use crate::term::Goal;

/// What a search brings back. `U` is its account of a failure, which may hold one direction of the goal.
#[derive(Clone, Debug)]
pub enum Verdict<U> {
    Proved(Theorem),
    Refuted {
        refutation: Box<Refutation>,
        /// For `===`: the preorder in the other direction, if that was proved.
        converse: Option<Theorem>,
    },
    Unknown(Box<U>),
}

impl<U: Default + AsMut<Option<Theorem>>> Verdict<U> {
    /// Search is not trusted, so what it brings back counts only if it is about the goal that was asked.
    pub fn about(self, goal: &Goal) -> Self {
        match self {
            Self::Proved(ref theorem) if theorem.goal() == goal => self,
            Self::Refuted { refutation, converse } if refutation.goal() == goal => {
                let other_way = goal.one_way(refutation.witness().terminates.other());
                Self::Refuted {
                    converse: converse.filter(|theorem| *theorem.goal() == other_way),
                    refutation,
                }
            }
            Self::Unknown(mut unknown) => {
                let is_half = |theorem: &Theorem| {
                    goal.lower_sides().iter().any(|side| *theorem.goal() == goal.one_way(*side))
                };
                U::as_mut(&mut unknown).take_if(|theorem| !is_half(theorem));
                Self::Unknown(unknown)
            }
            _ => Self::Unknown(Box::default()),
        }
    }
}
