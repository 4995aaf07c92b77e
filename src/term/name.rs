//! Names: of variables, of atoms, of Erlang functions, and of places in source files.

use std::fmt;

/// Interned text. It is `Copy`, and ordered as its text is.
pub type Symbol = ustr::Ustr;

/// A free name: a variable `X`, a function name `f/2` or a metavariable `?E`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name {
    /// Zero for the names that users write. Proofs number the names that they introduce.
    pub serial: u32,
    pub text: Symbol,
}

impl Name {
    pub fn new(text: &str) -> Self {
        Self { serial: 0, text: text.into() }
    }

    pub fn is_metavariable(self) -> bool {
        self.serial == 0 && self.text.starts_with('?')
    }

    /// One bit of 32, by which a term remembers which names it may contain.
    pub(super) fn bit(self) -> u32 {
        1 << ((self.text.precomputed_hash() as u32).wrapping_add(self.serial) % 32)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.serial {
            0 => write!(f, "{}", self.text),
            serial => write!(f, "{}_{serial}", self.text),
        }
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The Erlang function `module:function/arity`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Mfa {
    pub module: Symbol,
    pub function: Symbol,
    pub arity: usize,
}

impl Mfa {
    pub fn new(module: &str, function: &str, arity: usize) -> Self {
        Self { module: module.into(), function: function.into(), arity }
    }

    /// The three parts in a form that `match` can take apart.
    pub fn parts(self) -> (&'static str, &'static str, usize) {
        (self.module.as_str(), self.function.as_str(), self.arity)
    }
}

impl fmt::Display for Mfa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}/{}", self.module, self.function, self.arity)
    }
}

/// The line of an Erlang module that a term was compiled from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    pub module: Symbol,
    pub line: u32,
}
