//! Recording entries, saving them, and running them again against their records.

use std::path::Path;

use super::loading::path_argument;
use super::summary::{Digest, Summary};
use super::transcript::{Record, Transcript};
use super::upgrade::Upgrade;
use super::{Answer, Entry, Failure, Fault, Observer, Session, files};
use crate::term::Dialect;

impl Session {
    /// Fills in the record at `position`. In a replay the answer must bear out the one `expected`,
    /// unless that is of an older version: then the record is made anew, and the upgrade compares the two.
    pub(super) fn complete_record(
        &mut self,
        position: usize,
        answer: &Answer,
        expected: Option<&Record>,
    ) -> Result<(), Failure> {
        let found = Summary::of(answer, self.names())?;
        let Some(expected) = expected.filter(|_| self.upgrade.is_none()) else {
            let otp = self.release_to_record();
            let record = &mut self.records[position];
            (record.answer, record.otp) = (found, otp);
            self.turn.hand_over(record, expected);
            return Ok(());
        };
        if !expected.answer.is_confirmed_by(&found, self.names()) {
            return Err(differs(&found));
        }
        self.records[position] = Record { depth: self.depth, ..expected.clone() };
        Ok(())
    }

    pub fn transcript(&self) -> Transcript {
        Transcript::new(self.records.clone(), self.library_used())
    }

    pub(super) fn save(&mut self, text: &str) -> Result<Answer, Failure> {
        let words = super::words(text);
        let unforced = words.strip_prefix("--force ").or_else(|| words.strip_suffix(" --force"));
        let mut written = path_argument(unforced.unwrap_or(words))?;
        if written.extension().is_none() && !self.directory.join(&written).exists() {
            written.set_extension("ron");
        }
        let path = self.directory.join(&written);
        let is_own = || {
            let known = path.canonicalize().ok().and_then(|path| self.own_files.get(&path));
            known.is_some_and(|known| files::read_text(&path).is_ok_and(|text| Digest::of(&text) == *known))
        };
        if unforced.is_none() && path.is_file() && !is_own() {
            let written = written.display();
            return Err(Failure::bad(format!(
                "{written} exists, and what is in it is not from this session"
            ))
            .hint(format!("choose another name, or overwrite it with `:save --force {written}`")));
        }
        let text = self.transcript().to_text()?;
        files::write_atomically(&path, &text)?;
        self.own(&path, &text);
        Ok(Answer::Saved { path: written.display().to_string(), entries: self.records.len() })
    }

    fn own(&mut self, path: &Path, text: &str) {
        self.own_files.extend(path.canonicalize().map(|path| (path, Digest::of(text))));
    }

    pub(super) fn replay_command(
        &mut self,
        text: &str,
        recorded: Option<&[Record]>,
        observer: Observer,
    ) -> Result<Answer, Failure> {
        self.outside_proof("replay a transcript")?;
        let written = path_argument(super::words(text))?;
        let name = written.display().to_string();
        let (settings, notices) = (self.state.settings.clone(), self.notices);
        let entries = match recorded {
            Some(records) => self.nested(|session| {
                session.reset();
                session.replay_records(&records[1..], &name, observer)
            })?,
            None => {
                let path = self.locate(&written);
                let text = files::read_text(&path)?;
                let transcript = Transcript::parse(&text, &written)?;
                let entries = self.nested(|session| {
                    session.reset();
                    session.replay(&transcript, &name, observer).map(drop)
                })?;
                // Saving over it would lose what had to be corrected.
                if self.notices == notices {
                    self.own(&path, &text);
                }
                entries
            }
        };
        // Someone else's transcript must not choose this user's limits, or the program that is run as `erlc`.
        self.state.settings = settings;
        if recorded.is_none() {
            self.follow_settings();
        }
        Ok(Answer::Replayed { path: name, entries, corrected: self.notices - notices })
    }

    /// Runs every entry again, and stops at the first that is not as recorded. No file or program is touched,
    /// and only an older version can need a search. Gives the number of corrections. `name` is for messages.
    pub fn replay(
        &mut self,
        transcript: &Transcript,
        name: &str,
        observer: Observer,
    ) -> Result<usize, Failure> {
        self.start_library(&transcript.library)?;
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
        self.start_library(&journal.library)?;
        let lost = self.in_version_of(journal, |session| session.resume_records(&journal.entries, observer));
        self.follow_settings();
        lost
    }

    fn resume_records(&mut self, records: &[Record], observer: Observer) -> Result<Vec<Failure>, Failure> {
        let mut lost = Vec::new();
        for (number, group) in groups(records) {
            let text = &group[0].text;
            let is_evaluation =
                self.state.proof.is_none() && !text.starts_with(':') && super::first_word(text) != "def";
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
fn groups(records: &[Record]) -> impl Iterator<Item = (usize, &[Record])> {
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

pub(super) fn differs(found: &Summary) -> Failure {
    Failure::check("its answer differs").note(format!("found    {found}"))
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
