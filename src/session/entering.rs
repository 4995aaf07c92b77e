//! Answering one entry: it is answered and recorded, or it fails and changes nothing.

use std::rc::Rc;

use super::goals::Asked;
use super::transcript::Record;
use super::turn::Turn;
use super::{Answer, Command, Entry, Event, Failure, Mode, Observer, Session, State, command_of, first_word};

/// The session as it was before an entry.
#[derive(Clone)]
pub(super) struct Mark {
    state: State,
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
        let (state, last_goal) = (self.state.clone(), self.last_goal.clone());
        Mark { state, last_goal, records: self.records.len(), history: self.history.len() }
    }

    pub(super) fn roll_back(&mut self, mark: Mark) {
        self.restore(mark.state);
        self.last_goal = mark.last_goal;
        self.records.truncate(mark.records);
        self.history.truncate(mark.history);
    }

    /// `observer` hears only of the entries that this one runs.
    pub(super) fn answer(
        &mut self,
        entry: &Entry,
        recorded: Option<&[Record]>,
        observer: Observer,
    ) -> Result<Answer, Failure> {
        recorded.into_iter().flatten().take(1).for_each(|record| self.follow_record(record));
        let before = self.mark();
        self.turn = match (recorded.and_then(<[_]>::first), &self.upgrade) {
            (None, _) => Turn::new(self.settings()),
            (Some(record), None) => Turn::replaying(record),
            (Some(record), Some(_)) => Turn::upgrading(record, self.dialect()),
        };
        let answer = self.answer_and_record(entry, recorded, observer).map_err(|failure| {
            self.roll_back(before.clone());
            failure.in_entry(entry)
        })?;
        if answer.changes_state() {
            self.history.push((entry.text.lines().next().unwrap_or_default().to_owned(), before.state));
        }
        self.is_stepping = matches!(answer, Answer::Stepped { .. });
        Ok(answer)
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
        if !is_recorded && recorded.is_some() {
            return Err(Failure::bad("a transcript cannot hold this command"));
        }
        // The record takes its place now, ahead of those of the entries that this one runs.
        let position = self.records.len();
        if is_recorded {
            self.records.push(Record::new(entry.text, entry.comment, self.depth));
        }
        let answer = match command {
            Some((command, start)) => {
                let answer = self.command(command, &entry.text[start..], recorded, observer);
                answer.map_err(|failure| failure.shifted(start))?
            }
            None if first_word(entry.text) == "def" => self.define(entry.text)?,
            None => match self.tactic(entry.text) {
                Some(answer) => answer?,
                None => self.evaluate_entry(entry.text)?,
            },
        };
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
