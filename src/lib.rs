//! Do two programs behave the same in every context?
//!
//! This is the `ciu` shell as a library. A [`Session`] takes the entries that the prompt takes, and gives
//! an [`Answer`] for each. A goal is [`Verdict::Proved`] only if the kernel has accepted a proof of it.
//!
//! ```
//! use ciu::{Session, Verdict};
//!
//! let mut session = Session::new();
//! session.enter("def double(X) -> X + X")?;
//! assert_eq!(session.enter("double(21)")?[0].value(), Some("42"));
//! assert_eq!(session.enter(":ciu double(X) === X + X")?[0].verdict(), Some(Verdict::Proved));
//! assert_eq!(session.enter(":ciu double(X) === X")?[0].verdict(), Some(Verdict::Refuted));
//! # Ok::<(), ciu::Error>(())
//! ```

#![warn(missing_docs)]

mod cli;
mod diff;
mod erlang;
mod evidence;
mod export;
mod facade;
mod failure;
mod files;
mod inquiry;
mod kernel;
mod machine;
mod project;
mod prover;
mod refuter;
mod relations;
mod render;
mod search;
mod session;
mod shell;
mod stepper;
mod syntax;
mod tactic;
mod term;
#[cfg(test)]
mod testing;
mod transcript;

#[doc(hidden)]
pub use cli::main;
pub use facade::{Answer, Error, Session, Verdict};
