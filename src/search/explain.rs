//! Proofs as a person would write them.

use super::Outline;
use crate::kernel::Theorem;
use crate::machine::Code;

/// The lemmas and the derivation of each direction.
pub fn proof(_theorem: &Theorem, _code: &dyn Code) -> Outline {
    Vec::new()
}

/// Why the expression of a theorem from [`super::diverges`] never ends, in a line or two.
pub fn divergence(_theorem: &Theorem) -> Outline {
    Vec::new()
}
