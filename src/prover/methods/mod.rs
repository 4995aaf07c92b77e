//! The ways to move on from a sequent. `solve` says in which order they are tried.

mod arithmetic;
mod claim;
mod divergence;
mod functions;
mod induction;
mod instances;
mod lockstep;
mod premises;
mod properties;
mod rewriting;
mod simplify;
mod splitting;
mod theorems;
pub(super) mod unfolding;
