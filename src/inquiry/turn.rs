//! What belongs to the entry that is being answered: its record if it has one, and the evidence that it gathers.

use std::time::{Duration, Instant};

use super::Inquiry;
use crate::machine::Obstacle;
use crate::search::Ruling;
use crate::stepper::{Evaluation, Outcome, Stepper};
use crate::term::{Dialect, Goal, Term};
use crate::transcript::{Evidence, Module, Record, Stop, Summary};

impl Inquiry<'_> {
    /// Runs a search whose findings are not yet the entry's evidence. It may go past what an older record has.
    pub fn in_draft<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let (kept, before) = (self.turn.gathered.len(), self.turn.may_search());
        self.turn.allow_search(true);
        let found = search(self);
        self.turn.allow_search(before);
        self.turn.gathered.truncate(kept);
        found
    }
}

/// A replay allows every evaluation this many steps, so only longer ones have theirs recorded.
const REPLAY_FUEL: u64 = 2_000_000;

#[derive(Default)]
pub struct Turn {
    /// In a replay: what the entry answered before, the evidence for that, and how much of it has been used.
    expected: Option<Summary>,
    stored: Vec<Evidence>,
    used: usize,
    /// `Some` if the record is of an older version.
    outdated: Option<Outdated>,
    /// What the kernel has accepted, for a new record.
    gathered: Vec<Evidence>,
    longest_run: u64,
    pub deadline: Option<Instant>,
    pub modules: Vec<Module>,
}

#[derive(Default)]
struct Outdated {
    /// Whether the change of version can explain that evidence is missing or rejected.
    may_search: bool,
    has_searched: bool,
    /// What the entry is about, for the corrections to look at.
    goal: Option<Goal>,
    terms: Vec<Term>,
}

impl Turn {
    pub fn new(time_limit: Option<Duration>) -> Self {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline, ..Self::default() }
    }

    pub fn replaying(record: &Record) -> Self {
        let (expected, stored) = (Some(record.answer.clone()), record.evidence.clone());
        Self { expected, stored, longest_run: record.fuel, ..Self::default() }
    }

    /// The meaning of the calculus is fixed, but what Erlang code means is corrected from version to version.
    pub fn upgrading(record: &Record, dialect: Dialect) -> Self {
        let is_claim = !matches!(record.answer, Summary::Unknown(_) | Summary::Stopped { .. });
        let outdated = Outdated { may_search: dialect == Dialect::Erlang && is_claim, ..Outdated::default() };
        Self { outdated: Some(outdated), ..Self::replaying(record) }
    }

    pub fn is_replay(&self) -> bool {
        self.expected.is_some()
    }

    /// In a replay: whether evidence that does not pass may be looked for again.
    pub fn may_search(&self) -> bool {
        self.outdated.as_ref().is_some_and(|outdated| outdated.may_search)
    }

    fn allow_search(&mut self, may_search: bool) {
        self.outdated.iter_mut().for_each(|outdated| outdated.may_search = may_search);
    }

    pub fn has_searched(&self) -> bool {
        self.outdated.as_ref().is_some_and(|outdated| outdated.has_searched)
    }

    pub fn note_search(&mut self) {
        self.outdated.iter_mut().for_each(|outdated| outdated.has_searched = true);
    }

    /// Whether a verdict that older versions kept no evidence for has to be searched for. `row` is its place
    /// among the entry's verdicts. An unknown claims nothing, and stays unknown.
    pub fn settles_afresh(&self, row: usize) -> bool {
        match &self.expected {
            None => true,
            Some(_) if self.outdated.is_none() => false,
            Some(Summary::Compared { verdicts, .. }) => verdicts.get(row) != Some(&Ruling::Unknown),
            Some(expected) => !matches!(expected, Summary::Unknown(_)),
        }
    }

    pub fn note_goal(&mut self, goal: &Goal) {
        if let Some(outdated) = &mut self.outdated {
            outdated.goal.get_or_insert_with(|| goal.clone());
        }
    }

    pub fn note_term(&mut self, term: impl FnOnce() -> Term) {
        if let Some(outdated) = &mut self.outdated {
            outdated.terms.push(term());
        }
    }

    pub fn subject(&self) -> (Option<&Goal>, &[Term]) {
        self.outdated.as_ref().map_or((None, &[]), |outdated| (outdated.goal.as_ref(), &outdated.terms))
    }

    pub fn stored(&self) -> &[Evidence] {
        &self.stored
    }

    /// Moves past the record's next verdict, and gives its position in [`Turn::stored`].
    pub fn next_verdict(&mut self) -> usize {
        let is_verdict = |at: &usize| {
            matches!(self.stored[*at], Evidence::Proof(_) | Evidence::Witness(_) | Evidence::Nothing)
        };
        let position = (self.used..self.stored.len()).find(is_verdict).unwrap_or(self.stored.len());
        self.used = position + 1;
        position
    }

    /// Adds evidence to the entry's record, unless that is one of today's version and has it already.
    pub fn keep<E: IntoIterator<Item = Evidence>>(&mut self, evidence: impl FnOnce() -> E) {
        if !self.is_replay() || self.outdated.is_some() {
            self.gathered.extend(evidence());
        }
    }

    pub fn longest_run(&self) -> u64 {
        self.longest_run
    }

    pub fn note_steps(&mut self, steps: u64) {
        if steps > REPLAY_FUEL / 2 {
            self.longest_run = self.longest_run.max(steps);
        }
    }

    /// In a replay: the steps that one evaluation may take.
    pub fn replay_fuel(&self) -> Option<u64> {
        Some(match self.expected.as_ref()? {
            Summary::Stopped { steps, .. } => REPLAY_FUEL.min(*steps),
            _ => REPLAY_FUEL.max(self.longest_run.saturating_mul(2)),
        })
    }

    /// `older` is the record that this one takes the place of.
    pub fn hand_over(&mut self, record: &mut Record, older: Option<&Record>) {
        while self.gathered.pop_if(|evidence| matches!(evidence, Evidence::Nothing)).is_some() {}
        record.evidence = std::mem::take(&mut self.gathered);
        record.modules =
            older.map_or_else(|| std::mem::take(&mut self.modules), |older| older.modules.clone());
        record.fuel = if matches!(record.answer, Summary::Stopped { .. }) { 0 } else { self.longest_run };
    }

    /// An evaluation that was given up claims nothing, so a replay need not repeat it.
    pub fn recorded_stop(&self) -> Option<Evaluation> {
        let Some(Summary::Stopped { why, steps }) = &self.expected else { return None };
        let outcome = match why {
            Stop::OutOfFuel => Outcome::OutOfFuel,
            Stop::OutOfMemory => Outcome::OutOfMemory,
            Stop::Interrupted => Outcome::Interrupted,
            Stop::Unsupported(construct) => Outcome::Blocked(Obstacle::Unsupported(construct.clone())),
        };
        Some(Evaluation { outcome, steps: *steps, effects: Vec::new() })
    }

    /// The stepper, though, has to stop where it did, since later entries go on from there.
    pub fn steps_before_recorded_stop(&self, stepper: Option<&Stepper>) -> Option<u64> {
        Some(self.recorded_stop()?.steps.saturating_sub(stepper?.step()))
    }
}
