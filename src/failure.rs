//! Why an entry was refused. The session is then as it was before the entry.

use std::fmt::Display;
use std::num::NonZeroU32;
use std::path::Path;

use crate::syntax::{self, Diagnostic};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    BadInput,
    /// The entry makes sense, but what it claims does not hold: a tactic, a `:qed`, a replay.
    Check,
    Interrupted,
}

#[derive(Debug)]
pub struct Failure {
    pub fault: Fault,
    pub diagnostic: Diagnostic,
    /// The text that the diagnostic's spans point into.
    pub source: Option<Box<Source>>,
    pub notes: Vec<String>,
    /// In a replay, the number of the entry that does not hold.
    pub entry: Option<NonZeroU32>,
}

#[derive(Debug)]
pub struct Source {
    pub file: Option<String>,
    /// The line of the file on which `text` starts.
    pub line: usize,
    pub text: String,
}

impl Failure {
    pub fn bad(message: impl ToString) -> Self {
        Diagnostic::new(message.to_string()).into()
    }

    pub fn check(message: impl ToString) -> Self {
        Self { fault: Fault::Check, ..Self::bad(message) }
    }

    pub fn interrupted() -> Self {
        Self { fault: Fault::Interrupted, ..Self::bad("interrupted") }
    }

    /// A file operation failed. `action` is a verb, such as "read".
    pub fn file(action: &str, path: &Path, error: impl Display) -> Self {
        let error = error.to_string();
        let reason = error.split(" (os error").next().unwrap_or_default();
        Self::bad(format!("cannot {action} {}: {reason}", path.display()))
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.diagnostic.hint = Some(hint.into());
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Says which text the spans are in, unless that is known already.
    pub fn within(mut self, file: Option<&str>, line: usize, text: &str) -> Self {
        let source = || Box::new(Source { file: file.map(str::to_owned), line, text: text.to_owned() });
        self.source.get_or_insert_with(source);
        self
    }

    /// For spans that were taken in a part of the entry, which starts at `offset`.
    pub fn shifted(mut self, offset: usize) -> Self {
        if self.source.is_none() {
            self.diagnostic = self.diagnostic.shifted(offset);
        }
        self
    }

    /// The line and column of the fault, from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        let source = self.source.as_ref()?;
        let offset = self.diagnostic.labels.first().map_or(0, |label| label.span.start);
        let (line, column) = syntax::position(&source.text, source.text.floor_char_boundary(offset));
        Some((source.line + line - 1, column))
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { fault: Fault::BadInput, diagnostic, source: None, notes: Vec::new(), entry: None }
    }
}
