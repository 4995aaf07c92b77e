//! Looking for proofs and counterexamples. Nothing here is trusted: the kernel checks what is found.

pub mod explain;
mod outline;
mod prover;
mod refute;
mod relevance;
pub mod stored;
pub mod tactic;
pub mod watchdog;
mod wording;

pub use outline::{Line, Outline, Piece};

use crate::kernel::{self, Refutation, Theorem, Witness};
use crate::machine::{Code, Exhausted, Meter};
use crate::term::{Dialect, Goal, Relation, Side, Symbol, Term};
use prover::Prover;
use refute::Refuter;

/// The work that one goal gets, in the units of [`Meter`], unless the user sets a limit.
pub const DEFAULT_WORK: u64 = 30_000_000;

/// The work that the refuter gets in the first round. Every further round gives three times as much.
const FIRST_ROUND: u64 = 6_000;

/// How many times the refuter's share the prover gets.
const PROVER_WEIGHT: u64 = 3;

/// What a search may use.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub code: &'a dyn Code,
    /// What has been proved so far, by name.
    pub theorems: &'a [(Symbol, Theorem)],
    pub meter: &'a Meter,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Proved(Theorem),
    Refuted {
        refutation: Box<Refutation>,
        /// For `===`: the preorder in the other direction, if that was proved.
        converse: Option<Theorem>,
    },
    Unknown(Box<Unknown>),
}

#[derive(Clone, Debug, Default)]
pub struct Unknown {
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
    /// One side ends here and the other only ran out of fuel, which refutes nothing.
    pub suspect: Option<Witness>,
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
        stopped,
        tried: prover.tried().into_iter().chain(refuter.tried()).collect(),
        unsupported: prover.unsupported().or_else(|| refuter.unsupported()),
        stalled: prover.stalled(),
        one_way,
        suspect: refuter.suspect(),
    }))
}

/// Proves [`Goal::divergence`] of a closed expression. [`explain::divergence`] gives the reason.
pub fn diverges(expression: &Term, dialect: Dialect, setting: &Setting) -> Option<Theorem> {
    let goal = Goal::divergence(expression.clone(), dialect);
    let proof = Prover::new(&goal, setting).divergence()?;
    kernel::prove(&goal, proof, setting.code, setting.meter).ok()
}
