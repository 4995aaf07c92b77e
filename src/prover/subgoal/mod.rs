//! What the search works on: sequents with notes on their facts, and the statements drawn from them.

mod draft;
mod matching;
mod state;
mod widening;

pub use draft::{Conjecture, Draft, Key, key, runs, summands, transfer};
pub use matching::{
    calls_in, determines, functions_in, holds_closure, matches, outcome_matches, run_matches,
};
pub use state::{Lineage, State, digest};
pub use widening::{Integers, widen};
