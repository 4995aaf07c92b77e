//! Terms of both dialects, with their names, scope and substitution.
//!
//! A term is a [`Head`] applied to children. Bound names are de Bruijn indices, so `==` is
//! alpha-equivalence and substitution cannot capture. Patterns and contexts are terms too.

mod build;
mod goal;
mod head;
mod linear;
mod name;
mod node;
pub mod spelling;
mod substitution;

pub use dashu_int::IBig as Integer;
pub use goal::{Condition, Dialect, Effects, Errors, Goal, Observation, Relation, Side};
pub use head::{Binders, Bits, Float, Head, Hint, Signature};
pub use linear::Linear;
pub use name::{Location, Mfa, Name, Symbol};
pub use node::Term;
pub use substitution::Substitution;

/// Runs one level of a recursion whose depth follows the input, on a stack that grows as needed.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}
