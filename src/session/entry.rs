//! Answering one entry: it is answered and recorded, or it fails and changes nothing.

use std::rc::Rc;

use super::commands::command_of;
use super::state::Snapshot;
use super::{Answer, Command, Mode, Session};
use crate::failure::Failure;
use crate::inquiry::{Asked, Turn};
use crate::machine::{Code, Release};
use crate::term::Dialect;
use crate::transcript::{Record, Summary};

/// One expression, definition, command or tactic, and where it was written.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub text: &'a str,
    /// The comment above it, without the `%` signs.
    pub comment: &'a str,
    /// `None` at the prompt.
    pub file: Option<&'a str>,
    pub line: usize,
}

/// An entry has been answered.
pub struct Event<'a> {
    pub entry: &'a Entry<'a>,
    pub answer: &'a Answer,
    /// How many `:load`s and `:replay`s the entry is inside. Theirs are answered after it.
    pub depth: usize,
    /// Whether it is being run again from its record.
    pub is_replayed: bool,
    /// What the prompt was when the entry began.
    pub mode: Mode,
    /// The session just after the entry.
    pub session: &'a Session,
}

impl Event<'_> {
    /// A file that is loaded for its definitions need not list them, nor a transcript repeat itself.
    pub fn is_routine(&self) -> bool {
        self.depth > 0
            && !matches!(self.answer, Answer::Corrected(_))
            && (self.is_replayed || matches!(self.answer, Answer::Defined { .. } | Answer::Proving { .. }))
    }
}

pub type Observer<'a> = &'a mut dyn FnMut(&Event);

/// The session as it was before an entry.
#[derive(Clone)]
pub(super) struct Mark {
    state: Snapshot,
    last_goal: Option<Rc<Asked>>,
    pub records: usize,
    pub history: usize,
}

impl Session {
    /// To replay the entry, `recorded` is its record followed by those of the entries that it ran.
    pub(super) fn enter(
        &mut self,
        entry: &Entry,
        recorded: Option<&[Record]>,
        observer: Observer,
    ) -> Result<(), Failure> {
        let mode = self.mode();
        let answer = self.answer(entry, recorded, observer)?;
        self.announce(entry, &answer, mode, recorded.is_some(), observer);
        Ok(())
    }

    pub(super) fn announce(
        &self,
        entry: &Entry,
        answer: &Answer,
        mode: Mode,
        is_replayed: bool,
        observer: Observer,
    ) {
        observer(&Event { entry, answer, depth: self.depth, is_replayed, mode, session: self });
    }

    pub(super) fn mark(&self) -> Mark {
        let (state, last_goal) = (self.state.now.clone(), self.last_goal.clone());
        Mark { state, last_goal, records: self.records.len(), history: self.state.changes() }
    }

    pub(super) fn roll_back(&mut self, mark: Mark) {
        self.state.restore(mark.state, mark.history);
        self.last_goal = mark.last_goal;
        self.records.truncate(mark.records);
        self.undone.retain(|range| range.end <= mark.records);
        self.reloads.retain(|(at, _)| *at < mark.records);
    }

    /// `observer` hears only of the entries that this one runs.
    pub(super) fn answer(
        &mut self,
        entry: &Entry,
        recorded: Option<&[Record]>,
        observer: Observer,
    ) -> Result<Answer, Failure> {
        // Version 1 knew only the oldest release.
        let recorded_release = |record: &Record| {
            (record.otp > 0).then_some(Release(record.otp)).or(self.upgrade.as_ref().map(|_| Release::OLDEST))
        };
        if let Some(release) = recorded.and_then(<[_]>::first).and_then(recorded_release) {
            self.libraries.follow(&mut self.state.now.modules, release);
        }
        let before = self.mark();
        self.superseded.clear();
        self.warnings.take();
        if self.depth == 0 {
            self.state.holders.forget_replaced();
        }
        self.turn = match (recorded.and_then(<[_]>::first), &self.upgrade) {
            (None, _) => Turn::new(self.settings().time_limit()),
            (Some(record), None) => Turn::replaying(record),
            (Some(record), Some(_)) => Turn::upgrading(record, self.dialect()),
        };
        let answer = self.answer_and_record(entry, recorded, observer).map_err(|failure| {
            self.roll_back(before.clone());
            failure.within(entry.file, entry.line, entry.text)
        })?;
        if answer.changes_state() {
            self.state.note_change(entry.text, before.records, before.state);
        }
        if matches!(answer, Answer::LoadedScript { .. } | Answer::Reloaded { .. } | Answer::Replayed { .. }) {
            self.warnings.take();
        }
        // A file may go on to define the holders again, so only its end counts.
        if self.depth == 0 && !matches!(answer, Answer::Replayed { .. }) {
            self.superseded = self.state.holders.report(self.names(), self.state.theorems());
        }
        self.is_stepping = matches!(answer, Answer::Stepped { .. });
        Ok(answer)
    }

    /// Runs the entries of a loaded file or a transcript, which count as one for `:undo`. Gives their number.
    pub(super) fn nested(
        &mut self,
        run: impl FnOnce(&mut Self) -> Result<(), Failure>,
    ) -> Result<usize, Failure> {
        let group = self.state.begin_group();
        let (stepper, position) = (self.stepper.take(), self.records.len());
        self.depth += 1;
        let result = crate::term::deep(|| run(self));
        self.depth -= 1;
        self.state.end_group(group);
        (self.has_quit, self.turn) = (false, Turn::default());
        if result.is_err() || self.stepper.is_none() {
            self.stepper = stepper;
        }
        result.map(|()| self.records.len() - position)
    }

    /// Fills in the record at `position`. In a replay the answer must bear out the one `expected`,
    /// unless that is of an older version: then the record is made anew, and the upgrade compares the two.
    fn complete_record(
        &mut self,
        position: usize,
        answer: &Answer,
        expected: Option<&Record>,
    ) -> Result<(), Failure> {
        let found = answer.summary(self.names())?;
        let Some(expected) = expected.filter(|_| self.upgrade.is_none()) else {
            let otp = if self.dialect() == Dialect::Erlang { self.code().release().0 } else { 0 };
            let record = &mut self.records[position];
            (record.answer, record.otp) = (found, otp);
            self.turn.hand_over(record, expected);
            return Ok(());
        };
        if !expected.answer.is_confirmed_by(&found, self.dialect(), &self.names()) {
            return Err(differs(&found));
        }
        self.records[position] = Record { depth: self.depth, ..expected.clone() };
        Ok(())
    }

    fn answer_and_record(
        &mut self,
        entry: &Entry,
        recorded: Option<&[Record]>,
        observer: Observer,
    ) -> Result<Answer, Failure> {
        if self.interrupt.is_raised() {
            return Err(Failure::interrupted());
        }
        let command = command_of(entry.text)?;
        let is_recorded = !matches!(command, Some((Command::Save | Command::Help | Command::Quit, _)));
        if recorded.is_some() && (!is_recorded || matches!(command, Some((Command::Edit, _)))) {
            return Err(Failure::bad("a transcript cannot hold this command"));
        }
        // The record takes its place now, ahead of those of the entries that this one runs.
        let position = self.records.len();
        if is_recorded {
            self.records.push(Record::new(entry.text, entry.comment, self.depth));
        }
        let answer = self.dispatch(entry.text, command, recorded, observer)?;
        // The stepper stops where it was interrupted, and that is an answer.
        if self.interrupt.is_raised() && is_recorded && !matches!(answer, Answer::Stepped { .. }) {
            return Err(Failure::interrupted());
        }
        if is_recorded {
            self.complete_record(position, &answer, recorded.and_then(<[_]>::first))?;
        }
        Ok(answer)
    }
}

pub(super) fn differs(found: &Summary) -> Failure {
    Failure::check("its answer differs").note(format!("found    {found}"))
}
