//! The search for proofs.

use super::{Outline, Setting};
use crate::kernel::{Proof, Theorem};
use crate::term::{Goal, Side};

pub struct Prover;

impl Prover {
    pub fn new(_: &Goal, _: &Setting) -> Self {
        Self
    }
    pub fn advance(&mut self, _: u64) -> Option<Theorem> {
        None
    }
    pub fn one_way(&mut self, _: Side, _: u64) -> Option<Theorem> {
        None
    }
    pub fn proved_one_way(&self, _: Side) -> Option<Theorem> {
        None
    }
    pub fn is_finished(&self) -> bool {
        true
    }
    pub fn tried(&self) -> Vec<String> {
        Vec::new()
    }
    pub fn unsupported(&self) -> Option<String> {
        None
    }
    pub fn stalled(&self) -> Option<Outline> {
        None
    }
    pub fn divergence(&mut self) -> Option<Proof> {
        None
    }
}
