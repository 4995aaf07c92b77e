//! Text to terms and back, for both dialects.
//!
//! A file is [`decode`]d, split into [`Entries`] and read by a [`Reader`]. A [`Printer`] writes terms
//! so that they read back.

mod decode;
mod diagnostic;
mod entries;
mod form;
mod imported;
mod lexer;
mod nesting;
mod operator;
mod parser;
mod printer;
pub mod sugar;
mod words;

pub use decode::decode;
pub use diagnostic::{Diagnostic, Label, nearest, position, printable};
pub use entries::{Entries, Takes, is_incomplete};
pub use form::{Form, split_substitution};
pub use imported::is_auto_imported;
pub use lexer::{Class, classify};
pub use parser::{Field, Reader, Scope, bit_function};
pub use printer::{Printer, Strings, TRACE, Text, TooLarge, atom_text, erlang_source, erlang_value};

pub use words::{first_word, is_theorem_name, named, span_of, words};

/// The definitions that every session starts with, each under a comment that describes it.
pub const PRELUDE: &str = include_str!("../prelude.ciu");

#[cfg(test)]
mod tests;
