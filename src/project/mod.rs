//! From a folder or a revision to Core, as the project's own build tool would compile it.
//!
//! Each version goes through three steps:
//!
//! 1. A `tree` holds its files: a folder, or a copy that `git` makes of a revision.
//! 2. A `plan` says which of them are modules and how each is compiled, from the `layout` of each project.
//! 3. `compile` gives the Core of any of the plan's modules, through a `worker`, which is one `erl`.
//!
//! `versions` does that for two versions at once, and [`Toolchain::sources`] for one.

mod compile;
mod datum;
mod git;
mod layout;
mod notice;
mod otp;
mod plan;
mod toolchain;
mod tree;
mod versions;
mod worker;

use std::path::Path;

use self::compile::Store;
pub use self::notice::{Notice, Topic};
use self::plan::{Plan, Reach};
pub use self::toolchain::{CompileOptions, Toolchain, is_module_file};
use self::tree::Tree;
pub use self::versions::{Built, Input, Part};
use self::worker::Worker;
use crate::erlang::{self, Source};

/// Why there is no Core.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Erlang(#[from] erlang::Error),
    #[error("cannot read {path}: {message}")]
    Io { path: String, message: String },
    #[error(
        "`{program}` was not found on PATH; install Erlang/OTP (`apt-get install erlang-base` on Debian or \
         Ubuntu, `brew install erlang` on macOS)"
    )]
    NoErlang { program: String },
    #[error("{program} failed:\n{output}")]
    Failed { program: String, output: String },
    #[error("{0}")]
    Git(String),
    #[error("{}", .0.iter().map(|notice| notice.message.as_str()).collect::<Vec<_>>().join("\n"))]
    Unbuilt(Vec<Notice>),
}

impl Error {
    fn invalid(path: &Path, message: impl Into<String>) -> Self {
        erlang::Error::Invalid { origin: path.display().to_string(), message: message.into() }.into()
    }

    fn io(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |error| Self::Io { path: path.display().to_string(), message: error.to_string() }
    }
}

impl Toolchain {
    /// The Core of a `.erl` file, a `.core` file or a folder of them, with what the user should know of the
    /// build. It fails if a module of the build does.
    pub fn sources(
        &self,
        path: &Path,
        options: &CompileOptions,
    ) -> Result<(Vec<Source>, Vec<Notice>), Error> {
        let tree = Tree::at(path)?;
        let (store, mut worker) = (Store::default(), Worker::new(self));
        let mut plan = Plan::new(&tree, Reach::Chosen, &mut worker)?;
        let jobs = compile::start(&plan.units, &tree, options, &store, &mut worker)?;
        let compiled = compile::finish(jobs, &tree)?;
        let sources = plan.settle(compiled).into_iter().map(|(_, source)| source).collect::<Vec<_>>();
        let (failures, mut notices) = notice::of_omissions(&[(&tree, &plan.omitted[..])]);
        if !failures.is_empty() {
            return Err(Error::Unbuilt(failures));
        }
        if sources.is_empty() {
            return Err(Error::Unbuilt(notices));
        }
        notices.extend(notice::of_unread(plan.unread().iter().filter(|(_, input)| input.is_always_said)));
        Ok((sources, notices))
    }
}
