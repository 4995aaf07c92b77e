//! `ciu export`. The ignored tests need `chromium`, or `pdflatex` and `pdftotext`, on `PATH`.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "this is how a test fails")]

#[cfg(unix)]
mod browser;
mod command;
mod contents;
mod samples;
#[allow(dead_code, reason = "the shell's tests use the rest")]
#[path = "../shell/support.rs"]
mod support;
mod typesetting;
