//! The trusted core. Only this module makes a [`Theorem`] or a [`Refutation`].
//!
//! It does no search and no I/O. `docs/kernel.md` states each rule and why it is sound. Search works on
//! [`Sequent`]s with the same [`Sequent::apply`], but nothing counts until [`prove`] has replayed it.

pub mod arity;
mod check;
mod erlang;
mod knowledge;
pub mod naive;

mod proof;

mod rules;
mod run;
mod sequent;
mod sort;
#[cfg(test)]
mod tests;
mod verdict;
mod wellformed;
mod witness;

pub use check::{Theorem, prove};
pub use erlang::MODELS;
pub use knowledge::Absurd;
pub use proof::{Lemma, Measure, Proof, Rejection, Step, Target, Test};
pub use run::{Callee, Need, Theory};
pub use sequent::{Claim, Constraint, Evaluation, Fact, FactId, Progress, Rank, Sequent, Statement, Wanted};
pub use sort::{Kinds, Sort};
pub use verdict::Verdict;
pub use witness::{Fate, Refutation, Witness, holds, refute, values_differ};
