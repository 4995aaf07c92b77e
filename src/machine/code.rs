//! Where remote calls find their functions.

use super::Release;
use crate::term::{Mfa, Symbol, Term};

/// What a remote call that is not a built-in refers to.
#[derive(Clone, Debug)]
pub enum Lookup {
    /// A closed function of the right arity.
    Function(Term),
    /// The module is known and exports no such function, so the call raises `undef`.
    Undefined,
    /// No such module is loaded, so the call could do anything.
    NotLoaded,
    /// The module exists but cannot be run; the text says why.
    Unsupported(String),
}

/// The loaded Erlang modules. One value of this type must always give the same answers.
pub trait Code: Send + Sync {
    fn lookup(&self, mfa: Mfa) -> Lookup;

    /// A built-in written as an Erlang function, so that proofs can unfold it.
    fn model(&self, mfa: Mfa) -> Option<Term>;

    /// The function, if it is the user's and not the library's. Unlike a lookup, this fetches nothing.
    fn own_function(&self, _: Mfa) -> Option<Term> {
        None
    }

    /// The name that a loaded module has in its source, and so in stack traces.
    fn source_name(&self, loaded_as: Symbol) -> Symbol {
        loaded_as
    }

    /// The release whose built-ins and library the code runs on. Finding it out can be slow.
    fn release(&self) -> Release {
        Release::default()
    }
}

/// No modules at all, as in the calculus.
pub struct NoCode;

impl Code for NoCode {
    fn lookup(&self, _: Mfa) -> Lookup {
        Lookup::NotLoaded
    }

    fn model(&self, _: Mfa) -> Option<Term> {
        None
    }
}
