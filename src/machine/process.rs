//! The state of the one Erlang process, and the record of what it has done.

use super::{Code, Release, Runtime};
use crate::term::Term;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    Output(String),
    /// A message to `self()`.
    Send(Term),
    Put(Term, Term),
    Erase(Term),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Process {
    /// Keys and values of the process dictionary.
    pub dictionary: Vec<(Term, Term)>,
    /// Oldest first.
    pub effects: Vec<Effect>,
    pub runtime: Runtime,
}

impl Process {
    /// A process that has done nothing yet.
    pub fn on(release: Release) -> Self {
        Self { runtime: Runtime::new(release), ..Self::default() }
    }

    pub fn of(code: &dyn Code) -> Self {
        Self::on(code.release())
    }
}
