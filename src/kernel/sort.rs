//! What is known about the outermost shape of an unknown value.

use std::ops::{BitAnd, BitOr, Not};

use crate::machine::{HALT, RETURN};
use crate::term::{Dialect, Head, Term};

/// A set of kinds of value. The kinds are disjoint, and every value has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kinds(u32);

impl Kinds {
    pub const NONE: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const FLOAT: Self = Self(1 << 1);
    // The atoms that proofs must enumerate have a kind each.
    pub const FALSE: Self = Self(1 << 2);
    pub const TRUE: Self = Self(1 << 3);
    pub const RETURN: Self = Self(1 << 4);
    pub const HALT: Self = Self(1 << 5);
    pub const ERROR: Self = Self(1 << 6);
    pub const EXIT: Self = Self(1 << 7);
    pub const THROW: Self = Self(1 << 8);
    pub const OTHER_ATOM: Self = Self(1 << 9);
    pub const REFERENCE: Self = Self(1 << 10);
    pub const FUN: Self = Self(1 << 11);
    pub const PORT: Self = Self(1 << 12);
    pub const PID: Self = Self(1 << 13);
    pub const TUPLE: Self = Self(1 << 14);
    pub const MAP: Self = Self(1 << 15);
    pub const NIL: Self = Self(1 << 16);
    pub const CONS: Self = Self(1 << 17);
    pub const BITS: Self = Self(1 << 18);

    pub const ALL: Self = Self((1 << 19) - 1);
    pub const NUMBER: Self = Self(Self::INT.0 | Self::FLOAT.0);
    pub const BOOLEAN: Self = Self(Self::FALSE.0 | Self::TRUE.0);
    pub const CLASS: Self = Self(Self::ERROR.0 | Self::EXIT.0 | Self::THROW.0);
    pub const STATUS: Self = Self(Self::CLASS.0 | Self::RETURN.0 | Self::HALT.0);
    pub const ATOM: Self = Self(Self::BOOLEAN.0 | Self::STATUS.0 | Self::OTHER_ATOM.0);
    /// The kinds whose values can hold a function.
    pub const HIGHER: Self = Self(Self::FUN.0 | Self::TUPLE.0 | Self::MAP.0 | Self::CONS.0);

    const ATOMS: [(Self, &str); 7] = [
        (Self::RETURN, RETURN),
        (Self::FALSE, "false"),
        (Self::TRUE, "true"),
        (Self::HALT, HALT),
        (Self::ERROR, "error"),
        (Self::EXIT, "exit"),
        (Self::THROW, "throw"),
    ];

    /// In the order of the bits.
    const NAMES: [&str; 19] = [
        "int",
        "float",
        "false",
        "true",
        "return",
        "halt",
        "error",
        "exit",
        "throw",
        "atom",
        "reference",
        "fun",
        "port",
        "pid",
        "tuple",
        "map",
        "nil",
        "cons",
        "bits",
    ];

    pub fn names(self) -> Vec<&'static str> {
        Self::NAMES
            .into_iter()
            .enumerate()
            .filter(|(bit, _)| self.0 >> bit & 1 == 1)
            .map(|(_, name)| name)
            .collect()
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().position(|known| *known == name).map(|bit| Self(1 << bit))
    }

    pub fn of_dialect(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Calculus => Self::INT | Self::NIL | Self::CONS | Self::FUN,
            Dialect::Erlang => Self::ALL,
        }
    }

    /// The kinds that a value or pattern with this head can have.
    pub fn of_head(head: &Head) -> Self {
        match head {
            Head::Int(_) | Head::Sum(_) => Self::INT,
            Head::Float(_) => Self::FLOAT,
            Head::Atom(text) => Self::ATOMS
                .iter()
                .find(|(_, name)| *name == text.as_str())
                .map_or(Self::OTHER_ATOM, |atom| atom.0),
            Head::Fun(_) | Head::Member(_) | Head::External(_) => Self::FUN,
            Head::SelfPid => Self::PID,
            // Proofs take a stack trace for a constant with no parts. Goals that could tell are refused.
            Head::Trace => Self::REFERENCE,
            Head::Tuple => Self::TUPLE,
            Head::Map | Head::MapPattern => Self::MAP,
            Head::Nil => Self::NIL,
            Head::Cons => Self::CONS,
            Head::Bits(_) | Head::Unsupported(_) => Self::BITS,
            _ => Self::ALL,
        }
    }

    /// The kinds of which one of Erlang's type tests is true, if that is all that it asks.
    pub fn tested_by(function: &str) -> Option<Self> {
        Some(match function {
            "is_integer" => Self::INT,
            "is_float" => Self::FLOAT,
            "is_number" => Self::NUMBER,
            "is_atom" => Self::ATOM,
            "is_boolean" => Self::BOOLEAN,
            "is_function" => Self::FUN,
            "is_tuple" => Self::TUPLE,
            "is_map" => Self::MAP,
            "is_list" => Self::NIL | Self::CONS,
            "is_bitstring" => Self::BITS,
            "is_pid" => Self::PID,
            "is_port" => Self::PORT,
            "is_reference" => Self::REFERENCE,
            _ => return None,
        })
    }

    /// The one pattern that matches exactly these kinds, if there is one.
    pub fn as_pattern(self) -> Option<Term> {
        match self {
            Self::NIL => Some(Term::nil()),
            Self::CONS => Some(Term::cons(Term::leaf(Head::Wildcard), Term::leaf(Head::Wildcard))),
            _ => Self::ATOMS.iter().find(|(kind, _)| *kind == self).map(|(_, name)| Term::atom(name)),
        }
    }

    pub fn within(self, other: Self) -> bool {
        self & other == self
    }

    pub fn meets(self, other: Self) -> bool {
        self & other != Self::NONE
    }

    /// Whether each value of these kinds is less than each of the others, in Erlang's term order.
    pub fn precedes(self, other: Self) -> bool {
        // The bits are in term order, apart from the numbers and the atoms among themselves.
        let mixed = [Self::NUMBER, Self::ATOM].iter().any(|&class| self.meets(class) && other.meets(class));
        !mixed && self.0 < 1 << other.0.trailing_zeros().min(31)
    }
}

impl BitOr for Kinds {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Not for Kinds {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0 & Self::ALL.0)
    }
}

/// The values that an unknown ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort {
    pub kinds: Kinds,
    /// If it is a function, it has this many parameters.
    pub arity: Option<usize>,
}

impl Sort {
    pub fn function(arity: usize) -> Self {
        Self { kinds: Kinds::FUN, arity: Some(arity) }
    }

    /// The values that are in both.
    pub fn meet(self, other: Self) -> Self {
        let clash = self.arity.zip(other.arity).is_some_and(|(a, b)| a != b);
        let kinds = self.kinds & other.kinds & if clash { !Kinds::FUN } else { Kinds::ALL };
        Self { kinds, arity: self.arity.or(other.arity) }
    }

    pub fn within(self, other: Self) -> bool {
        self.kinds.within(other.kinds)
            && (other.arity.is_none() || self.arity == other.arity || !self.kinds.meets(Kinds::FUN))
    }
}

impl From<Kinds> for Sort {
    fn from(kinds: Kinds) -> Self {
        Self { kinds, arity: None }
    }
}
