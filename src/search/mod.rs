//! Runs the prover and the refuter on one goal, within one budget. The kernel checks what they find.

pub mod watchdog;

use serde::{Deserialize, Serialize};

use crate::evidence::Outline;
use crate::kernel::{self, Theorem, Witness};
use crate::machine::Exhausted;
use crate::prover::{Prover, Setting};
use crate::refuter::Refuter;
use crate::term::{Dialect, Goal, Relation, Side};

/// The work that one goal gets, in the units of [`Meter`], unless the user sets a limit.
/// More settles harder goals, and is slower to say unknown.
pub const DEFAULT_WORK: u64 = 30_000_000;

/// The work that the refuter gets in the first round. Every further round gives three times as much.
/// More switches less often, and makes an easy refutation wait longer for the prover.
const FIRST_ROUND: u64 = 6_000;

/// How many times the refuter's share the prover gets. More favours hard proofs over remote witnesses.
const PROVER_WEIGHT: u64 = 3;

pub type Verdict = kernel::Verdict<Unknown>;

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

impl From<&Verdict> for Ruling {
    fn from(verdict: &Verdict) -> Self {
        match verdict {
            Verdict::Proved(_) => Self::Proved,
            Verdict::Refuted { .. } => Self::Refuted,
            Verdict::Unknown(_) => Self::Unknown,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Unknown {
    /// Whether the search broke down, which is a fault in `ciu`.
    pub has_crashed: bool,
    /// `None` if both searches ran out of things to try.
    pub stopped: Option<Exhausted>,
    /// One phrase for each thing that was tried.
    pub tried: Vec<String>,
    /// A construct that a run reached and that cannot be reasoned about.
    pub unsupported: Option<String>,
    /// The subgoal at which the proof stalled.
    pub stalled: Option<Outline>,
    /// For `===`: one of its two preorders, if that much was proved.
    pub one_way: Option<Theorem>,
    /// One side ends here and the other seems endless, which refutes nothing without a proof.
    pub suspect: Option<Witness>,
}

impl AsMut<Option<Theorem>> for Unknown {
    fn as_mut(&mut self) -> &mut Option<Theorem> {
        &mut self.one_way
    }
}

/// Proves or refutes a goal. The two searches take turns, with growing shares of the meter.
pub fn settle(goal: &Goal, setting: &Setting) -> Verdict {
    let meter = setting.meter;
    let mut prover = Prover::new(goal, setting);
    let mut refuter = Refuter::new(goal, setting);
    let mut share = FIRST_ROUND;
    let stopped = loop {
        let before = meter.spent();
        if let Some(theorem) = prover.advance(PROVER_WEIGHT * share) {
            return Verdict::Proved(theorem);
        }
        // The prover finishes the attempt that it has begun, however long; the refuter keeps its proportion.
        share = share.max((meter.spent() - before) / PROVER_WEIGHT);
        if let Some(refutation) = meter.within(share, || refuter.advance()) {
            let converse = (goal.relation == Relation::Equivalent
                && goal.observation.dialect == Dialect::Calculus)
                .then(|| prover.one_way(refutation.witness().terminates.other(), 4 * FIRST_ROUND))
                .flatten();
            return Verdict::Refuted { refutation: Box::new(refutation), converse };
        }
        match meter.spend(1) {
            Err(exhausted) => break Some(exhausted),
            Ok(()) if prover.is_finished() && refuter.is_finished() => break None,
            Ok(()) => share = share.saturating_mul(3).min(u64::MAX / 4),
        }
    };
    let one_way = [Side::Left, Side::Right].into_iter().find_map(|side| prover.proved_one_way(side));
    Verdict::Unknown(Box::new(Unknown {
        has_crashed: false,
        stopped,
        tried: prover.tried().into_iter().chain(refuter.tried()).collect(),
        unsupported: prover.unsupported().or_else(|| refuter.unsupported()),
        stalled: prover.stalled(),
        one_way,
        suspect: refuter.suspect(),
    }))
}
