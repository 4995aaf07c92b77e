//! Erlang modules: from Core Erlang to closed terms that the machine can call.
//!
//! [`Modules`] is the machine's [`Code`](crate::machine::Code): it reads and links [`Source`]s as one version.
//! [`Library`] has OTP's modules, which come on demand from a [`Supplier`] or from a transcript.

mod bits;
mod callbacks;
mod dependencies;
mod library;
mod link;
mod lower;
mod modules;
mod native;
mod reader;
mod recursion;
mod reloading;
mod shelf;
#[cfg(test)]
mod tests;

pub use dependencies::changed_dependency;
pub use library::{Fetched, Library, Supplier};
pub use modules::{Module, Modules, Source};
pub use native::generated;
pub use reader::SyntaxError;
pub use recursion::close;
pub use shelf::Shelf;

/// Why Erlang code could not be loaded.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("{origin} is not Core Erlang: {error}")]
    Syntax { origin: String, error: SyntaxError },
    #[error("{origin}: {message}")]
    Invalid { origin: String, message: String },
}
