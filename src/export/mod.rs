//! A transcript as a document to share.
//!
//! [`Document::replay`] is the only way to have a document, so each verdict in one has passed the kernel.

mod derivation;
mod document;
pub mod html;
pub mod latex;
mod marked;
mod run;

pub use document::Document;
