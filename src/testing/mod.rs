//! Support for unit tests: terms from text, and seeded random terms.

mod definitions;
mod generator;
mod lemmas;

pub use definitions::{Definitions, erlang, expression, goal, show};
pub use generator::Generator;
