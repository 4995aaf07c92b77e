//! Support for unit tests: terms from text, and seeded random terms.

pub mod boundaries;
mod definitions;
mod generator;
mod lemmas;

pub use definitions::{Definitions, erlang, expression, goal, show};
pub use generator::Generator;
