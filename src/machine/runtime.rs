//! What Erlang's built-ins depend on besides their arguments: the OTP release, and what it leaves open.

use std::fmt;

use crate::term::Symbol;

/// A major release of Erlang/OTP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Release(pub u32);

impl Release {
    /// Earlier releases are taken to behave as this one does.
    pub const OLDEST: Self = Self(25);
    /// The last to change what a built-in does. Later ones only add built-ins.
    pub const LATEST_CHANGE: Self = Self(27);

    /// Whether `0.0 =:= -0.0` is false.
    pub fn tells_zeros_apart(self) -> bool {
        self.0 >= 27
    }

    /// Whether a small map lists its atom keys alphabetically, and not as the node happened to meet them.
    pub fn sorts_atom_keys(self) -> bool {
        self.0 < 26
    }

    /// `=:=` on floats.
    pub fn same_float(self, a: f64, b: f64) -> bool {
        if self.tells_zeros_apart() { a.to_bits() == b.to_bits() } else { a == b }
    }
}

impl Default for Release {
    fn default() -> Self {
        Self::OLDEST
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "OTP {}", self.0)
    }
}

/// The node that a run is on. It notes each answer that another node of the release could give otherwise.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Runtime {
    pub release: Release,
    /// The order in which maps list these atoms. Others come after them, alphabetically.
    pub atom_order: Vec<Symbol>,
    /// The atoms whose order the run has used, alphabetically.
    pub ordered_atoms: Vec<Symbol>,
    /// Whether the run has used an answer that depends on how `erl` was started, as with or without its JIT.
    pub used_default: bool,
}

impl Runtime {
    pub fn new(release: Release) -> Self {
        Self { release, ..Self::default() }
    }

    /// Whether every node of the release would have answered as this one has.
    pub fn was_certain(&self) -> bool {
        self.ordered_atoms.is_empty() && !self.used_default
    }

    /// Puts items that are in the alphabetical order of their atoms into the order of a map's keys.
    pub(super) fn arrange<T>(&mut self, items: &mut [T], atom: impl Fn(&T) -> Symbol) {
        if items.len() < 2 || self.release.sorts_atom_keys() {
            return;
        }
        self.ordered_atoms.extend(items.iter().map(&atom));
        self.ordered_atoms.sort_unstable();
        self.ordered_atoms.dedup();
        items.sort_by_key(|item| {
            self.atom_order.iter().position(|known| *known == atom(item)).unwrap_or(usize::MAX)
        });
    }
}
