//! Erlang's built-in functions.

use std::cmp::Ordering;

use super::{Obstacle, Process};
use crate::term::{Mfa, Term};

/// A function that the machine runs itself.
#[derive(Clone, Copy, Debug)]
pub enum Builtin {}

/// What a built-in can depend on and do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purity {
    /// It returns or raises, and which depends on the arguments alone.
    Pure,
    /// It reads or changes the process, or calls a function that it is given.
    Effectful,
    /// The machine cannot run it at all.
    Unsupported,
}

impl Builtin {
    pub fn find(_mfa: Mfa) -> Option<Self> {
        None
    }

    pub fn purity(self) -> Purity {
        match self {}
    }

    /// What the call goes on as: a value, an exception in flight, or an application.
    pub fn call(self, _arguments: &[Term], _process: &mut Process) -> Result<Term, Obstacle> {
        match self {}
    }
}

/// Erlang's term order, as `<` and `==` see it.
pub fn compare(_left: &Term, _right: &Term) -> Result<Ordering, Obstacle> {
    Err(Obstacle::Unsupported("term order".to_owned()))
}

/// The value of `key` in a [`crate::term::Head::Map`].
pub fn map_get<'a>(_map: &'a Term, _key: &Term) -> Result<Option<&'a Term>, Obstacle> {
    Err(Obstacle::Unsupported("maps".to_owned()))
}

/// The map of these entries; of equal keys the last counts.
pub fn map_from_entries(_entries: Vec<(Term, Term)>) -> Result<Term, Obstacle> {
    Err(Obstacle::Unsupported("maps".to_owned()))
}
