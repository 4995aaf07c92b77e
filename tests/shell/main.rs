//! The shell as its users meet it: the program, its prompt, its files and the library.
//!
//! With `CIU_BLESS=1`, the transcripts of `scripts/` and the sessions in the docs are written anew.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "this is how a test fails")]

mod command_line;
mod diagnostics;
mod docs;
mod erlang;
mod limits;
#[cfg(unix)]
mod prompt;
mod relations;
mod reloading;
mod saving;
mod scripts;
mod session;
mod stepper;
mod support;
#[cfg(unix)]
mod terminal;
mod transcripts;
mod upgrades;
