//! Proofs and witnesses as text: the form in which transcripts store them, and prose for people.

pub mod explain;
mod outline;
pub mod stored;
pub mod wording;

pub(crate) use outline::pieces;
pub use outline::{Line, Outline, Piece};
