//! All that the library exports. It deals in text, so that what lies beneath is free to change.

use std::fmt;
use std::path::PathBuf;

use crate::failure::Failure;
use crate::render::{self, Look, json};
use crate::search::Ruling;
use crate::session::{self, Event, Settings};

/// Definitions, theorems and loaded modules, built up one entry at a time.
///
/// It starts with the default settings, whatever the user's settings file says, and keeps no journal.
pub struct Session(session::Session);

impl Session {
    /// A session with nothing but the prelude.
    pub fn new() -> Self {
        Self(session::Session::new(Settings::default()))
    }

    /// A new session in which `:load`, `:save` and `:replay` take relative paths from `directory`.
    pub fn in_directory(directory: impl Into<PathBuf>) -> Self {
        let mut session = Self::new();
        session.0.set_directory(directory.into());
        session
    }

    /// Runs expressions, definitions and commands as the prompt does, and gives their answers in order.
    /// The answers of a loaded script come before that of its `:load`.
    ///
    /// # Errors
    ///
    /// Stops at the first entry that is refused. That entry changes nothing, and those before it stand.
    /// A refuted goal, a failed `:assert` and a stuck evaluation are answers, not errors.
    pub fn enter(&mut self, entries: &str) -> Result<Vec<Answer>, Error> {
        let mut answers = Vec::new();
        self.0
            .run(entries, None, &mut |event| answers.push(Answer::new(event)))
            .map_err(|failure| self.error(&failure))?;
        Ok(answers)
    }

    fn error(&self, failure: &Failure) -> Error {
        let text = render::failure_text(failure, look(self.0.settings()));
        Error { message: failure.diagnostic.message.clone(), text, position: failure.position() }
    }
}

fn look(settings: &Settings) -> Look {
    let width = if settings.width == 0 { Look::PLAIN.width } else { settings.width };
    Look::new(width, false, settings.ascii)
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("entries", &self.0.records().len()).finish_non_exhaustive()
    }
}

/// What one entry answered. It displays as the shell would print it, without colour.
#[derive(Clone, Debug)]
pub struct Answer {
    text: String,
    json: Option<String>,
    value: Option<String>,
    verdict: Option<Verdict>,
}

impl Answer {
    fn new(event: &Event) -> Self {
        let object = json::answer(event).unwrap_or_else(|failure| Some(json::failure(&failure)));
        let ruling = match event.answer {
            session::Answer::Judged(judgement) => Some(judgement.ruling()),
            session::Answer::Established(_) => Some(Ruling::Proved),
            _ => None,
        };
        let text = || render::answer_text(event.answer, event.session, look(event.session.settings()));
        Self {
            text: if event.is_routine() { String::new() } else { text() },
            value: object.as_ref().and_then(|object| Some(object.get("value")?.as_str()?.to_owned())),
            json: object.map(|object| object.to_string()),
            verdict: ruling.map(|ruling| match ruling {
                Ruling::Proved => Verdict::Proved,
                Ruling::Refuted => Verdict::Refuted,
                Ruling::Unknown => Verdict::Unknown,
            }),
        }
    }

    /// The source text of the result, if the entry was a run that ended in a value.
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }

    /// The verdict, if the entry was a goal or a `:qed`.
    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict
    }

    /// The object that `ciu run --json` would print, with witnesses, step counts and the rest.
    pub fn json(&self) -> Option<&str> {
        self.json.as_deref()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// What is known of a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// The kernel accepted a proof.
    Proved,
    /// The kernel ran a counterexample.
    Refuted,
    /// Neither was found within the budget.
    Unknown,
}

/// An entry that was refused. It displays as the shell's diagnostic, with the source marked.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    text: String,
    position: Option<(usize, usize)>,
}

impl Error {
    /// What is wrong, without the source and the hint.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line and column of the fault, from 1: in the entry, or in the file that it loaded.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.position
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}
