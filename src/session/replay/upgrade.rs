//! Running the entries of an older format version, so that their records become those of today's.
//!
//! An answer that a [correction](crate::transcript::corrections) explains does not stop the replay: it gives a [`Notice`].

use super::dependence::{Dependence, Part};
use super::entry_of;
use crate::failure::{Failure, Fault};
use crate::search::Ruling;
use crate::session::entry::differs;
use crate::session::{Answer, Command, Notice, Observer, Session};
use crate::term::Dialect;
use crate::transcript::corrections::{CORRECTIONS, Correction, Subject};
use crate::transcript::{Record, Summary, VERSION};

/// What is known while an older file is being run.
pub struct Upgrade {
    version: u32,
    corrections: &'static [Correction],
    /// The parts of the session that may not be what they were when the file was written, oldest first.
    doubts: Vec<(Part, Doubt)>,
    /// Where the history of `:undo` is not what it was then, each with the length that it had there.
    skews: Vec<(usize, Skew)>,
}

#[derive(Clone)]
enum Doubt {
    /// A goal is refuted as it was, but by another witness, so stepping through that shows other runs.
    NewWitness,
    /// A correction applies to this entry, but its record has nothing to compare, as that of a `def`.
    Possible(Cause),
    Certain(Cause),
}

#[derive(Clone)]
struct Cause {
    /// Which entry of which file.
    place: (usize, String),
    why: &'static str,
}

enum Skew {
    /// The entry could be undone then, and changes nothing today.
    Missing(Cause),
    Extra,
}

impl Upgrade {
    /// `None` for today's version.
    pub fn from(version: u32) -> Option<Self> {
        let upgrade = Self { version, corrections: CORRECTIONS, doubts: Vec::new(), skews: Vec::new() };
        (version < VERSION).then_some(upgrade)
    }

    fn doubt_about(&self, entry: &Dependence) -> Option<Doubt> {
        let urgency = |doubt: &&Doubt| match doubt {
            Doubt::Possible(_) => 0,
            Doubt::Certain(_) => 1,
            Doubt::NewWitness => 2,
        };
        let read = self.doubts.iter().filter(|(part, _)| entry.reads(part));
        read.map(|(_, doubt)| doubt).max_by_key(urgency).cloned()
    }

    /// A name stays in doubt when it is defined again, since `:undo` can bring it back.
    fn set(&mut self, part: Part, doubt: Option<Doubt>) {
        if doubt.is_some() || !matches!(part, Part::Name(_)) {
            self.doubts.retain(|(known, _)| *known != part);
        }
        self.doubts.extend(doubt.map(|doubt| (part, doubt)));
    }
}

impl Session {
    /// As `enter`, for the entry with this number in the file `name`.
    pub(super) fn enter_outdated(
        &mut self,
        group: &[Record],
        (number, name): (usize, &str),
        observer: Observer,
    ) -> Result<(), Failure> {
        let (record, place) = (&group[0], (number, name.to_owned()));
        let (entry, mut dependence, mode) = (entry_of(record), Dependence::of(record), self.mode());
        let announce_notice = |session: &mut Self, cause: &Cause, today, observer: Observer| {
            session.notices += 1;
            let notice = Notice {
                entry: number,
                path: name.to_owned(),
                stored: (record.answer != Summary::Done).then(|| record.answer.to_string()),
                text: record.text.clone(),
                today,
                depends_on: Some(cause.place.clone()).filter(|other| *other != place),
                why: cause.why,
            };
            session.announce(&entry, &Answer::Corrected(Box::new(notice)), mode, true, observer);
        };
        if dependence.command == Some(Command::Undo)
            && let Some(cause) = self.prepare_undo()?
        {
            announce_notice(
                self,
                &cause,
                Err("the entry that it undid changes nothing".to_owned()),
                observer,
            );
            return Ok(());
        }
        if dependence.command == Some(Command::Qed) {
            dependence
                .writes
                .extend(self.state.now.proof.as_ref().map(|proof| Part::Name(proof.name.clone())));
        }

        let (mark, skews) = (self.mark(), self.upgrade.as_ref().map_or(0, |upgrade| upgrade.skews.len()));
        let inherited = self.upgrade.as_ref().and_then(|upgrade| upgrade.doubt_about(&dependence));
        let result = match self.answer(&entry, Some(group), observer) {
            Err(failure) if failure.fault == Fault::Interrupted || failure.entry.is_some() => {
                return Err(failure);
            }
            result => result,
        };
        // The entries of a loaded file count as one for `:undo`.
        self.upgrade.iter_mut().for_each(|upgrade| upgrade.skews.truncate(skews));
        let found = self.records.get(mark.records).map(|upgraded| upgraded.answer.clone());
        let holds = found.as_ref().is_some_and(|found| {
            matches!(inherited, Some(Doubt::NewWitness))
                || record.answer.is_confirmed_by(found, self.dialect(), &self.names())
        });
        // `:why` and `:witness` store nothing that could differ, but they were about a wrong verdict.
        let was_misled = matches!(inherited, Some(Doubt::Certain(_)))
            && matches!(dependence.command, Some(Command::Why | Command::Witness));
        let own = |session: &Self, today| {
            let why = session.correction_for(record, &dependence, today)?;
            Some(Cause { place: place.clone(), why })
        };

        if let (Ok(answer), true) = (&result, holds && !was_misled) {
            // It claims nothing, and was not run as far again.
            if matches!(record.answer, Summary::Stopped { .. }) {
                self.records[mark.records].answer = record.answer.clone();
            }
            let doubt = match inherited {
                Some(Doubt::Certain(cause)) => Some(Doubt::Possible(cause)),
                None if matches!(answer, Answer::Defined { .. }) => {
                    own(self, Some(answer)).map(Doubt::Possible)
                }
                doubt => doubt,
            };
            self.spread(&dependence, doubt);
            self.announce(&entry, answer, mode, true, observer);
            return Ok(());
        }

        let cause = match inherited {
            Some(Doubt::Certain(cause)) => Some(cause),
            Some(Doubt::Possible(cause)) => own(self, result.as_ref().ok()).or(Some(cause)),
            _ => own(self, result.as_ref().ok()),
        };
        let Some(cause) = cause else {
            self.roll_back(mark);
            return Err(result
                .err()
                .unwrap_or_else(|| differs(&found.unwrap_or(Summary::Done)).within(None, 1, entry.text)));
        };
        let undoable = mark.history;
        let today = match result {
            // A tactic whose proof did not open reads as an expression.
            Ok(_) if !holds && record.answer == Summary::Done => {
                Err("it no longer means what it did".to_owned())
            }
            result => result.map_err(|failure| failure.diagnostic.message),
        };
        let is_unproved =
            dependence.command == Some(Command::Qed) && !matches!(today, Ok(Answer::Established(_)));
        if today.is_err() || is_unproved {
            self.roll_back(mark);
            self.leave_out(&dependence)?;
        }
        let skew = match (dependence.was_undoable, self.state.changes() > undoable) {
            (true, false) => Some(Skew::Missing(cause.clone())),
            (false, true) => Some(Skew::Extra),
            _ => None,
        };
        if let Some(upgrade) = &mut self.upgrade {
            upgrade.skews.extend(skew.map(|skew| (self.state.changes(), skew)));
        }
        self.spread(&dependence, Some(Doubt::Certain(cause.clone())));
        announce_notice(self, &cause, today, observer);
        Ok(())
    }

    /// Why the entry that has just been run may have had a wrong answer.
    fn correction_for(
        &self,
        record: &Record,
        entry: &Dependence,
        today: Option<&Answer>,
    ) -> Option<&'static str> {
        let upgrade = self.upgrade.as_ref()?;
        let is_stepping = entry.touches(&Part::Stepper);
        let stepped = self.stepper.as_ref().filter(|_| is_stepping).map(|stepper| stepper.start().to_term());
        let (goal, terms) = self.turn.subject();
        let terms: Vec<_> =
            terms.iter().cloned().chain(goal.map(|goal| goal.parts())).chain(stepped).collect();
        let judgements = match today {
            Some(Answer::Judged(judgement)) => std::slice::from_ref(&**judgement),
            Some(Answer::Compared(comparison)) => &comparison.precise,
            _ => &[],
        };
        let holds_of_expressions_only = judgements
            .iter()
            .any(|each| each.verdict.ruling() == Ruling::Proved && each.ruling() != Ruling::Proved);
        let subject = Subject {
            text: &record.text,
            goal,
            terms: &terms,
            code: &self.code(),
            holds_of_expressions_only,
        };
        // Loading a module is what changes the dialect.
        let dialect = if record.modules.is_empty() { self.dialect() } else { Dialect::Erlang };
        let applies = |correction: &&Correction| {
            upgrade.version <= correction.until
                && correction.dialect == dialect
                && (correction.applies)(&subject)
        };
        upgrade.corrections.iter().find(applies).map(|correction| correction.why)
    }

    /// Puts what the entry has made in the same doubt as the entry.
    fn spread(&mut self, entry: &Dependence, doubt: Option<Doubt>) {
        let Some(upgrade) = &mut self.upgrade else { return };
        let is_witness_new = self.turn.has_searched() && !matches!(doubt, Some(Doubt::Certain(_)));
        for part in &entry.writes {
            let doubt = if *part == Part::Witness {
                is_witness_new.then_some(Doubt::NewWitness)
            } else {
                doubt.clone()
            };
            upgrade.set(part.clone(), doubt);
        }
    }

    /// Keeps later entries from taking something older for what this one would have made.
    fn leave_out(&mut self, entry: &Dependence) -> Result<(), Failure> {
        self.last_goal.take_if(|_| entry.writes.contains(&Part::LastGoal));
        self.stepper.take_if(|_| entry.writes.contains(&Part::Stepper));
        if entry.command == Some(Command::Qed) && self.state.now.proof.is_some() {
            self.insert_entry(":abort")?;
        }
        Ok(())
    }

    /// Makes the next `:undo` take back the entry that it did then. Gives the cause if nothing is left of that.
    fn prepare_undo(&mut self) -> Result<Option<Cause>, Failure> {
        loop {
            let length = self.state.changes();
            match self.upgrade.as_mut().and_then(|upgrade| upgrade.skews.pop_if(|(at, _)| *at == length)) {
                Some((_, Skew::Extra)) => self.insert_entry(":undo")?,
                Some((_, Skew::Missing(cause))) => return Ok(Some(cause)),
                None => return Ok(None),
            }
        }
    }

    /// It is recorded, so that the upgraded entries replay to the same state.
    fn insert_entry(&mut self, text: &str) -> Result<(), Failure> {
        self.answer(&entry_of(&Record::setting(text)), None, &mut |_| {}).map(drop)
    }
}

#[cfg(test)]
mod tests;
