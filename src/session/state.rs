//! What entries change, and `:undo` brings back.

use std::ops::Range;
use std::sync::Arc;

use super::modules::Modules;
use super::names::Bindings;
use super::proof::{Proof, Workbench};
use super::theorems::{InForce, Theorems};
use super::{Binding, Names, Settings, Statement};
use crate::inquiry::Inquiry;
use crate::kernel::Theorem;
use crate::term::{Dialect, Name, Observation, Term};

/// The state at one moment. It is cheap to copy: the long tables only grow, and it holds ranges of them.
#[derive(Clone)]
pub struct Snapshot {
    bindings: Range<usize>,
    theorems: Range<usize>,
    pub settings: Arc<Settings>,
    pub observation: Observation,
    pub modules: Modules,
    pub proof: Option<Proof>,
}

pub struct State {
    pub now: Snapshot,
    bindings: Bindings,
    theorems: Theorems,
    /// Each entry that changed the state, with the state before it.
    history: Vec<(String, Snapshot)>,
    /// A loaded file cannot undo what was entered before it.
    floor: usize,
}

impl State {
    pub fn new(settings: Settings, modules: Modules) -> Self {
        let (settings, observation) = (Arc::new(settings), Observation::default());
        let now = Snapshot { bindings: 0..0, theorems: 0..0, settings, observation, modules, proof: None };
        Self {
            now,
            bindings: Bindings::default(),
            theorems: Theorems::default(),
            history: Vec::new(),
            floor: 0,
        }
    }

    pub fn names(&self) -> Names<'_> {
        Names {
            bindings: &self.bindings,
            floor: self.now.bindings.start,
            dialect: self.now.observation.dialect,
        }
    }

    pub fn bind(&mut self, name: Name, value: Term) -> Binding {
        let binding = Binding { name, value, dialect: self.now.observation.dialect };
        self.bindings.push(binding.clone());
        self.now.bindings.end = self.bindings.len();
        binding
    }

    pub fn theorems(&self) -> InForce<'_> {
        self.theorems.since(self.now.theorems.start, &self.now.modules)
    }

    pub fn keep_theorem(&mut self, name: &str, theorem: Theorem) -> Statement {
        let statement =
            Statement { name: Some(name.to_owned()), goal: theorem.goal().clone(), is_outdated: false };
        self.theorems.keep(name, theorem, self.now.modules.clone());
        self.now.theorems.end = self.theorems.len();
        statement
    }

    /// What tells two runs apart. The calculus has no exceptions or effects, whatever the settings say of them.
    pub fn observation(&self) -> Observation {
        Some(self.now.observation).filter(|now| now.dialect == Dialect::Erlang).unwrap_or_default()
    }

    pub fn workbench<'a>(&'a self, inquiry: &'a Inquiry) -> Workbench<'a> {
        Workbench {
            inquiry,
            names: self.names(),
            observation: self.observation(),
            ascii: self.now.settings.ascii,
        }
    }

    /// How many entries have changed it.
    pub fn changes(&self) -> usize {
        self.history.len()
    }

    pub fn note_change(&mut self, entry: &str, before: Snapshot) {
        self.history.push((entry.lines().next().unwrap_or_default().to_owned(), before));
    }

    /// Goes back to when there had been this many changes.
    pub fn restore(&mut self, snapshot: Snapshot, changes: usize) {
        self.bindings.truncate(snapshot.bindings.end);
        self.theorems.truncate(snapshot.theorems.end);
        self.history.truncate(changes);
        self.now = snapshot;
    }

    /// Gives the first line of the entry that it takes back.
    pub fn undo(&mut self) -> Option<String> {
        let may_undo = self.history.len() > self.floor;
        let (entry, before) = self.history.pop_if(|_| may_undo)?;
        self.restore(before, self.history.len());
        Some(entry)
    }

    pub fn reset(&mut self) {
        let now = &mut self.now;
        (now.bindings.start, now.theorems.start) = (now.bindings.end, now.theorems.end);
        (now.observation, now.modules, now.proof) =
            (Observation::default(), Modules::new(now.modules.library()), None);
    }

    /// Starts changes that `:undo` is to take back as one. [`State::end_group`] takes what this gives.
    pub fn begin_group(&mut self) -> usize {
        std::mem::replace(&mut self.floor, self.history.len())
    }

    pub fn end_group(&mut self, outer: usize) {
        self.history.truncate(std::mem::replace(&mut self.floor, outer));
    }
}
