//! Proofs and witnesses as text: the form in which transcripts store them, and prose for people.

mod citing;
pub mod explain;
mod nested;
mod outline;
pub mod stored;
pub mod wording;

pub use citing::{Sources, without_value_fact};
pub use nested::Nested;
pub(crate) use outline::pieces;
pub use outline::{Line, Outline, Piece, substituted};
