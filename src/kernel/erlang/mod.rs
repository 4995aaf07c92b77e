//! What the kernel knows of Erlang: laws and models of built-ins, and checks of what a goal's code can do.

mod collections;
mod laws;
mod loops;
mod numbers;
mod purity;
mod shapes;
#[cfg(test)]
mod tests;
mod traces;

pub(super) use purity::Reach;

/// Built-ins written as Erlang functions, which proofs unfold: the Core of `models.erl`.
pub const MODELS: &str = include_str!("models.core");
