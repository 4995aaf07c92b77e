//! Erlang modules: from files to closed terms that the machine can call.
//!
//! - [`Toolchain::sources`] gives the Core text of a `.erl` file, a `.core` file or a folder, as
//!   [`Source`]s. Nothing else reads the user's files or compiles them.
//! - [`Modules`] is the machine's [`Code`](crate::machine::Code). [`Modules::load`] reads and links
//!   sources as one version, under an alias if one is given.
//! - [`Library`] supplies OTP's modules on demand. [`Library::installed`] takes them from the user's Erlang.
//!
//! A transcript stands alone if it holds the sources of each load and the texts of [`Library::used`]. To
//! replay it with no Erlang, give those texts to [`Library::carry`] on the default library.

mod bits;
mod callbacks;
mod dependencies;
mod library;
mod link;
mod lower;
mod modules;
mod native;
mod otp;
mod reader;
mod recursion;
mod reloading;
mod shelf;
#[cfg(test)]
mod tests;
mod toolchain;

pub use dependencies::changed_dependency;
pub use library::Library;
pub use modules::{Module, Modules};
pub use native::generated;
pub use reader::SyntaxError;
pub use recursion::close;
#[cfg(test)]
pub use toolchain::module_files;
pub use toolchain::{CompileOptions, Source, Toolchain, decode, is_module_file, printable, scratch_folder};

/// Why Erlang code could not be loaded.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot read {path}: {message}")]
    Io { path: String, message: String },
    #[error(
        "`{program}` was not found on PATH; install Erlang/OTP (`apt-get install erlang-base` on Debian or \
         Ubuntu, `brew install erlang` on macOS)"
    )]
    NoErlang { program: String },
    #[error("{program} failed:\n{output}")]
    Failed { program: String, output: String },
    #[error("{origin} is not Core Erlang: {error}")]
    Syntax { origin: String, error: SyntaxError },
    #[error("{origin}: {message}")]
    Invalid { origin: String, message: String },
}
