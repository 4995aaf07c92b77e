//! Running entries again, against their records.

mod dependence;
mod upgrade;

pub(super) use dependence::{Dependence, Part};
pub use upgrade::Upgrade;

use super::{Entry, Observer, Session};
use crate::failure::{Failure, Fault};
use crate::syntax::{Form, first_word};
use crate::term::Dialect;
use crate::transcript::{Record, Summary, Transcript};

impl Session {
    pub fn transcript(&self) -> Transcript {
        Transcript::new(self.records.clone(), self.library_used())
    }

    /// Runs every entry again, and stops at the first that is not as recorded. No file or program is touched,
    /// and only an older version can need a search. Gives the number of corrections. `name` is for messages.
    pub fn replay(
        &mut self,
        transcript: &Transcript,
        name: &str,
        observer: Observer,
    ) -> Result<usize, Failure> {
        self.state.now.modules = self.libraries.carry(&transcript.library)?;
        let notices = self.notices;
        self.in_version_of(transcript, |session| {
            session.replay_records(&transcript.entries, name, observer)
        })?;
        Ok(self.notices - notices)
    }

    fn in_version_of<T>(&mut self, transcript: &Transcript, run: impl FnOnce(&mut Self) -> T) -> T {
        self.upgrade = Upgrade::from(transcript.version);
        let result = run(self);
        self.upgrade = None;
        result
    }

    pub(super) fn replay_records(
        &mut self,
        records: &[Record],
        name: &str,
        observer: Observer,
    ) -> Result<(), Failure> {
        groups(records).try_for_each(|(number, group)| self.replay_group(group, (number, name), observer))
    }

    fn replay_group(
        &mut self,
        group: &[Record],
        place: (usize, &str),
        observer: Observer,
    ) -> Result<(), Failure> {
        let result = match self.upgrade {
            Some(_) => self.enter_outdated(group, place, observer),
            None => self.enter(&entry_of(&group[0]), Some(group), observer),
        };
        result.map_err(|failure| does_not_hold(failure, place.1, place.0, &group[0]))
    }

    /// Takes up a journalled session. An entry that no longer holds is left out, and named in the result.
    pub fn resume(&mut self, journal: &Transcript, observer: Observer) -> Result<Vec<Failure>, Failure> {
        self.state.now.modules = self.libraries.carry(&journal.library)?;
        let lost = self.in_version_of(journal, |session| session.resume_records(&journal.entries, observer));
        self.follow_settings();
        lost
    }

    fn resume_records(&mut self, records: &[Record], observer: Observer) -> Result<Vec<Failure>, Failure> {
        let mut lost = Vec::new();
        for (number, group) in groups(records) {
            let text = &group[0].text;
            let is_evaluation = self.state.now.proof.is_none()
                && !text.starts_with(':')
                && first_word(text) != "def"
                && Form::of(text, self.dialect()).is_none();
            // An evaluation changes nothing, and may have been slow. But an older one in Erlang may be wrong.
            if is_evaluation && (self.upgrade.is_none() || self.dialect() == Dialect::Calculus) {
                self.records.extend_from_slice(group);
                self.is_stepping = false;
                continue;
            }
            match self.replay_group(group, (number, "the journal"), observer) {
                Err(failure) if failure.fault == Fault::Interrupted => return Err(failure),
                result => lost.extend(result.err()),
            }
        }
        Ok(lost)
    }
}

/// Each record with those of the entries that it ran, and its number among them all.
pub(super) fn groups(records: &[Record]) -> impl Iterator<Item = (usize, &[Record])> {
    let mut rest = records;
    std::iter::from_fn(move || {
        let (number, (first, later)) = (records.len() - rest.len() + 1, rest.split_first()?);
        let length = 1 + later.iter().take_while(|record| record.depth > first.depth).count();
        Some((number, rest.split_off(..length)?))
    })
}

pub(super) fn entry_of(record: &Record) -> Entry<'_> {
    Entry { text: &record.text, comment: &record.comment, file: None, line: 1 }
}

fn does_not_hold(mut failure: Failure, name: &str, number: usize, record: &Record) -> Failure {
    if failure.fault == Fault::Interrupted || failure.entry.is_some() {
        return failure;
    }
    let message = &mut failure.diagnostic.message;
    *message = format!("entry {number} of {name} does not hold: {message}");
    if failure.diagnostic.labels.is_empty() {
        failure.diagnostic =
            failure.diagnostic.at(0..record.text.find('\n').unwrap_or(record.text.len()), "");
    }
    if record.answer != Summary::Done {
        failure.notes.insert(0, format!("expected {}", record.answer));
    }
    Failure {
        fault: Fault::Check,
        entry: u32::try_from(number).ok().and_then(std::num::NonZeroU32::new),
        ..failure
    }
}
