//! Recording entries, saving them, and running them again against their records.

use std::path::Path;

use super::loading::path_argument;
use super::summary::{Digest, Summary};
use super::transcript::{Record, Transcript};
use super::{Answer, Entry, Failure, Fault, Observer, Session, files};

impl Session {
    /// Fills in the record at `position`. In a replay the answer must bear out the one `expected`.
    pub(super) fn complete_record(
        &mut self,
        position: usize,
        answer: &Answer,
        expected: Option<&Record>,
    ) -> Result<(), Failure> {
        let found = Summary::of(answer, self.names())?;
        if let Some(expected) = expected
            && !expected.answer.is_confirmed_by(&found, self.names())
        {
            return Err(Failure::check("its answer differs").note(format!("found    {found}")));
        }
        let record = &mut self.records[position];
        match expected {
            Some(expected) => *record = Record { depth: record.depth, ..expected.clone() },
            None => {
                record.answer = found;
                self.turn.hand_over(record);
            }
        }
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
        let settings = self.state.settings.clone();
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
                    session.replay(&transcript, &name, observer)
                })?;
                self.own(&path, &text);
                entries
            }
        };
        // Someone else's transcript must not choose this user's limits, or the program that is run as `erlc`.
        self.state.settings = settings;
        if recorded.is_none() {
            self.connect_library();
        }
        Ok(Answer::Replayed { path: name, entries })
    }

    /// Runs every entry again, and stops at the first that is not as recorded. There is no search, and no
    /// file or program is touched. `name` is for messages.
    pub fn replay(&mut self, transcript: &Transcript, name: &str, observer: Observer) -> Result<(), Failure> {
        self.start_library(&transcript.library)?;
        self.replay_records(&transcript.entries, name, observer)
    }

    pub(super) fn replay_records(
        &mut self,
        records: &[Record],
        name: &str,
        observer: Observer,
    ) -> Result<(), Failure> {
        let first = self.records.len();
        for group in groups(records) {
            let number = self.records.len() - first + 1;
            let entry = Entry { text: &group[0].text, comment: &group[0].comment, file: None, line: 1 };
            self.enter(&entry, Some(group), observer)
                .map_err(|failure| does_not_hold(failure, name, number, &group[0]))?;
        }
        Ok(())
    }

    /// Takes up a journalled session. An entry that no longer holds is left out, and named in the result.
    pub fn resume(&mut self, journal: &Transcript) -> Result<Vec<Failure>, Failure> {
        self.start_library(&journal.library)?;
        self.connect_library();
        let mut lost = Vec::new();
        for (position, group) in groups(&journal.entries).enumerate() {
            let entry = Entry { text: &group[0].text, comment: &group[0].comment, file: None, line: 1 };
            // An evaluation changes nothing, and may have been slow.
            if self.state.proof.is_none()
                && !entry.text.starts_with(':')
                && super::first_word(entry.text) != "def"
            {
                self.records.extend_from_slice(group);
                self.is_stepping = false;
                continue;
            }
            match self.enter(&entry, Some(group), &mut |_| {}) {
                Err(failure) if failure.fault == Fault::Interrupted => return Err(failure),
                Err(failure) => lost.push(does_not_hold(failure, "the journal", position + 1, &group[0])),
                Ok(()) => {}
            }
        }
        // One of the entries may have named another `erlc`.
        self.connect_library();
        Ok(lost)
    }
}

/// Each record with those of the entries that it ran.
fn groups(mut records: &[Record]) -> impl Iterator<Item = &[Record]> {
    std::iter::from_fn(move || {
        let (first, rest) = records.split_first()?;
        records.split_off(..1 + rest.iter().take_while(|record| record.depth > first.depth).count())
    })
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
