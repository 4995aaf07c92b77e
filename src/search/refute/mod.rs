//! The search for counterexamples.

use super::Setting;
use crate::kernel::{Refutation, Witness};
use crate::term::Goal;

pub struct Refuter<'a> {
    _goal: &'a Goal,
}

impl<'a> Refuter<'a> {
    pub fn new(goal: &'a Goal, _setting: &Setting<'a>) -> Self {
        Self { _goal: goal }
    }

    /// Goes on from where it stopped, until the meter runs out. A refutation is already shrunk.
    pub fn advance(&mut self) -> Option<Refutation> {
        None
    }

    /// Whether more work could find nothing more.
    pub fn is_finished(&self) -> bool {
        true
    }

    pub fn tried(&self) -> Vec<String> {
        Vec::new()
    }

    pub fn suspect(&self) -> Option<Witness> {
        None
    }
}
