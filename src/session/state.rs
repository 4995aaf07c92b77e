//! What entries change, and `:undo` brings back.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::commands::Loads;
use super::holders::{Holder, Holders, named_in};
use super::modules::Modules;
use super::names::Bindings;
use super::proof::{Proof, Workbench};
use super::theorems::{InForce, Theorems};
use super::{Binding, Names, Settings, Statement};
use crate::inquiry::Inquiry;
use crate::kernel::Theorem;
use crate::term::{Dialect, Name, Observation, Symbol, Term};

/// The state at one moment. It is cheap to copy: the long tables only grow, and it holds ranges of them.
#[derive(Clone)]
pub struct Snapshot {
    bindings: Range<usize>,
    theorems: Range<usize>,
    pub settings: Arc<Settings>,
    pub observation: Observation,
    pub modules: Modules,
    pub proof: Option<Proof>,
    pub loads: Option<Rc<Loads>>,
}

/// What was in force at one moment, in a form that can be put in force again without undoing what came since.
pub struct Baseline {
    /// How many records there were.
    pub records: usize,
    bindings: Vec<Binding>,
    theorems: Vec<(Symbol, Theorem)>,
    observation: Observation,
    modules: Modules,
}

/// An entry that changed the state.
struct Change {
    first_line: String,
    record: usize,
    before: Snapshot,
}

pub struct State {
    pub now: Snapshot,
    bindings: Bindings,
    theorems: Theorems,
    pub(super) holders: Holders,
    history: Vec<Change>,
    /// A loaded file cannot undo what was entered before it.
    floor: usize,
}

impl State {
    pub fn new(settings: Settings, modules: Modules) -> Self {
        let (settings, observation) = (Arc::new(settings), Observation::default());
        let now = Snapshot {
            bindings: 0..0,
            theorems: 0..0,
            settings,
            observation,
            modules,
            proof: None,
            loads: None,
        };
        Self {
            now,
            bindings: Bindings::default(),
            theorems: Theorems::default(),
            holders: Holders::default(),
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
        let names = self.names();
        let earlier = names.find(&name.text).map(|earlier| earlier.value.clone());
        self.holders.note(Holder::Definition(name.text), named_in(&value, names));
        // An assumption hides a definition on purpose.
        if let Some(earlier) =
            earlier.filter(|earlier| earlier.arity().is_some() && value.as_name().is_none())
        {
            self.holders.note_replaced(name, earlier);
        }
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
        self.holders.note(Holder::Theorem(name.into()), named_in(&statement.goal.parts(), self.names()));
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

    /// The positions of their records, in order.
    pub fn changing_records(&self) -> Vec<usize> {
        self.history.iter().map(|change| change.record).collect()
    }

    pub fn note_change(&mut self, entry: &str, record: usize, before: Snapshot) {
        let first_line = entry.lines().next().unwrap_or_default().to_owned();
        self.history.push(Change { first_line, record, before });
    }

    /// Goes back to when there had been this many changes.
    pub fn restore(&mut self, snapshot: Snapshot, changes: usize) {
        self.bindings.truncate(snapshot.bindings.end);
        self.theorems.truncate(snapshot.theorems.end);
        self.history.truncate(changes);
        self.now = snapshot;
    }

    /// Gives the first line of the entry that it takes back, and the position of its record.
    pub fn undo(&mut self) -> Option<(String, usize)> {
        let may_undo = self.history.len() > self.floor;
        let Change { first_line, record, before } = self.history.pop_if(|_| may_undo)?;
        self.restore(before, self.history.len());
        Some((first_line, record))
    }

    pub fn baseline(&self, records: usize) -> Baseline {
        let dialects = [Dialect::Calculus, Dialect::Erlang];
        // Erlang's come last, since they hide those of the calculus and are not hidden by them.
        let made_in =
            |dialect| Names { dialect, ..self.names() }.visible().filter(move |it| it.dialect == dialect);
        Baseline {
            records,
            bindings: dialects.into_iter().flat_map(made_in).cloned().collect(),
            theorems: dialects.into_iter().flat_map(|dialect| self.theorems().usable(dialect)).collect(),
            observation: self.now.observation,
            modules: self.now.modules.clone(),
        }
    }

    /// The settings stay, as in a reset.
    pub fn return_to(&mut self, baseline: &Baseline) {
        self.reset();
        baseline.bindings.iter().for_each(|binding| self.bindings.push(binding.clone()));
        for (name, theorem) in &baseline.theorems {
            self.theorems.keep(name, theorem.clone(), baseline.modules.clone());
        }
        let now = &mut self.now;
        (now.bindings.end, now.theorems.end) = (self.bindings.len(), self.theorems.len());
        (now.observation, now.modules) = (baseline.observation, baseline.modules.clone());
    }

    pub fn reset(&mut self) {
        let now = &mut self.now;
        (now.bindings.start, now.theorems.start) = (now.bindings.end, now.theorems.end);
        (now.observation, now.modules) = (Observation::default(), Modules::new(now.modules.library()));
        (now.proof, now.loads) = (None, None);
    }

    /// Starts changes that `:undo` is to take back as one. [`State::end_group`] takes what this gives.
    pub fn begin_group(&mut self) -> usize {
        std::mem::replace(&mut self.floor, self.history.len())
    }

    pub fn end_group(&mut self, outer: usize) {
        self.history.truncate(std::mem::replace(&mut self.floor, outer));
    }
}
