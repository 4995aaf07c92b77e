//! Answering the questions of one entry: what an expression gives, and whether a goal holds.
//!
//! A new entry runs and searches, and gathers evidence for its record. A replayed one checks the evidence
//! that it has. Those who ask need not know which.

mod counterexample;
mod evaluate;
mod settle;
mod turn;

pub use counterexample::{Counterexample, Verdict, data_differs};
pub use evaluate::PATIENCE;
pub use settle::rejected;
pub use turn::Turn;

use std::rc::Rc;
use std::sync::Arc;

use crate::failure::Failure;
use crate::kernel::Theorem;
use crate::machine::{Code, Interrupt};
use crate::term::{Dialect, Goal, Symbol};

/// The last goal that was settled, or left unknown.
#[derive(Clone)]
pub struct Asked {
    pub goal: Goal,
    pub verdict: Verdict,
    /// The modules that it was about.
    pub code: Arc<dyn Code>,
}

/// What one run or search may use.
#[derive(Clone, Copy)]
pub struct Limits {
    pub fuel: u64,
    pub work: Option<u64>,
    pub memory: u64,
}

/// The theorems that a search may use. Listing them is put off, since most entries need no search.
pub type Theorems<'a> = Box<dyn Fn() -> Vec<(Symbol, Theorem)> + 'a>;

pub struct Inquiry<'a> {
    pub dialect: Dialect,
    pub code: Arc<dyn Code>,
    pub theorems: Theorems<'a>,
    pub limits: Limits,
    pub interrupt: &'a Interrupt,
    pub turn: &'a mut Turn,
    pub last_goal: &'a mut Option<Rc<Asked>>,
}

impl Inquiry<'_> {
    /// The steps that one evaluation may take.
    pub fn fuel(&self) -> u64 {
        self.turn.replay_fuel().unwrap_or(self.limits.fuel)
    }

    pub fn ask(&mut self, goal: &Goal) -> Result<Verdict, Failure> {
        self.settle(goal).inspect(|verdict| self.remember(goal, verdict.clone()))
    }

    pub fn remember(&mut self, goal: &Goal, verdict: Verdict) {
        *self.last_goal = Some(Rc::new(Asked { goal: goal.clone(), verdict, code: self.code.clone() }));
    }
}
