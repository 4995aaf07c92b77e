//! The session as a script: the entries that still stand, without the detours.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::commands::{command_of, file_and_alias};
use super::replay::{Dependence, Part, groups};
use super::{Command, Session};
use crate::failure::Failure;
use crate::files::path_argument;
use crate::syntax::{first_word, words};
use crate::term::Dialect;
use crate::transcript::{Record, Transcript};

/// A record's command, and the text after it.
fn command_in(record: &Record) -> Option<(Command, &str)> {
    command_of(&record.text).ok().flatten().map(|(command, start)| (command, words(&record.text[start..])))
}

/// The setting that the entry changes, if that outlasts a `:reset` and a `:reload`.
fn setting_in(record: &Record) -> Option<&str> {
    let (_, rest) = command_in(record).filter(|(command, _)| *command == Command::Set)?;
    Some(first_word(rest)).filter(|name| !["errors", "effects", rest].contains(name))
}

impl Session {
    /// The positions of the records that have not been undone. A `:replay` stands for all that it ran.
    fn not_undone(&self) -> Vec<usize> {
        let (mut standing, mut undone) = (Vec::new(), self.undone.iter().peekable());
        let mut replay_depth = None;
        for (position, record) in self.records.iter().enumerate() {
            replay_depth.take_if(|depth| record.depth <= *depth);
            match undone.next_if(|range| range.end == position + 1) {
                Some(range) => standing.truncate(standing.partition_point(|at| *at < range.start)),
                None if replay_depth.is_none() => standing.push(position),
                None => {}
            }
            if let Some((Command::Replay, _)) = command_in(record) {
                replay_depth.get_or_insert(record.depth);
            }
        }
        standing
    }

    /// The same, without what a `:reset`, `:replay`, `:reload` or `:abort` did away with.
    fn standing(&self) -> Vec<usize> {
        let mut standing: Vec<usize> = Vec::new();
        let record = |at: &usize| &self.records[*at];
        for position in self.not_undone() {
            let command = command_in(record(&position)).map(|(command, _)| command);
            match command {
                Some(Command::Reset | Command::Replay) => self.forget(&mut standing, 0),
                Some(Command::Reload) => {
                    let start = self.reloads.iter().find(|(at, _)| *at == position);
                    self.forget(&mut standing, start.map_or(position, |(_, start)| *start));
                }
                Some(Command::Abort) => {
                    let opens = |at: &&usize| matches!(command_in(record(at)), Some((Command::Prove, _)));
                    // A proof that a `:replay` left open has no entries of its own to leave out.
                    let Some(&start) = standing.iter().rfind(opens).filter(|_| self.is_open_in(&standing))
                    else {
                        standing.push(position);
                        continue;
                    };
                    standing.retain(|at| *at < start || !Dependence::of(record(at)).touches(&Part::Proof));
                }
                _ => {}
            }
            if !matches!(command, Some(Command::Reset | Command::Reload | Command::Abort)) {
                standing.push(position);
            }
        }
        standing
    }

    /// Of the records from `start` on, leaves only the last value of each setting.
    fn forget(&self, standing: &mut Vec<usize>, start: usize) {
        let (gone, mut seen) =
            (standing.split_off(standing.partition_point(|at| *at < start)), FxHashSet::default());
        let is_last = |at: &usize| setting_in(&self.records[*at]).is_some_and(|name| seen.insert(name));
        let settings: Vec<_> = gone.into_iter().rev().filter(is_last).collect();
        standing.extend(settings.into_iter().rev());
    }

    /// Whether these records open a proof that they do not close.
    fn is_open_in(&self, positions: &[usize]) -> bool {
        let mut commands = positions.iter().rev().filter_map(|at| Some(command_in(&self.records[*at])?.0));
        commands.find(|command| matches!(command, Command::Prove | Command::Qed)) == Some(Command::Prove)
    }

    /// The first lines of the entries from this record on that changed the session and still stand, but for loads
    /// and settings.
    pub(super) fn entered_since(&self, start: usize) -> Vec<String> {
        let changes = self.state.changing_records();
        let is_change = |at: &usize| *at >= start && changes.binary_search(at).is_ok();
        let records = self.standing().into_iter().filter(is_change).map(|at| &self.records[at]);
        records
            .filter(|record| {
                setting_in(record).is_none() && !matches!(command_in(record), Some((Command::Load, _)))
            })
            .map(|record| record.text.lines().next().unwrap_or_default().to_owned())
            .collect()
    }

    /// The standing records, made to run without the others: one that looks into a goal or a run that is left out
    /// goes too, and a proof gets back the goal that it took over.
    fn self_contained(&self) -> Vec<usize> {
        const PASSING: [Part; 3] = [Part::LastGoal, Part::Witness, Part::Stepper];
        let (standing, mut kept) = (self.standing(), Vec::new());
        // For each of those parts, the record that made it, if that is left out.
        let mut missing = [None; PASSING.len()];
        for (position, record) in self.records.iter().enumerate() {
            let entry = Dependence::of(record);
            let lacked =
                PASSING.iter().zip(missing).find_map(|(part, maker)| maker.filter(|_| entry.reads(part)));
            let is_kept = standing.binary_search(&position).is_ok()
                && (lacked.is_none() || entry.command == Some(Command::Prove));
            if is_kept {
                kept.extend(lacked.into_iter().chain([position]));
            }
            for (_, maker) in PASSING.iter().zip(&mut missing).filter(|(part, _)| entry.writes.contains(part))
            {
                *maker = (!is_kept).then_some(position);
            }
        }
        kept
    }

    /// Where the file that a record names is, if a loaded script named it from its own folder.
    fn path_beside_script(&self, position: usize, written: &Path) -> Option<PathBuf> {
        let depth = self.records[position].depth;
        let outer = self.records[..position].iter().rposition(|record| record.depth < depth)?;
        let (_, arguments) = command_in(&self.records[outer]).filter(|(it, _)| *it == Command::Load)?;
        let script = path_argument(arguments).ok()?;
        let script = self.path_beside_script(outer, &script).unwrap_or_else(|| self.locate(&script));
        let path = script.parent()?.join(written);
        Some(path.strip_prefix(&self.directory).unwrap_or(&path).to_owned()).filter(|_| path.exists())
    }

    /// The entry as it is written in the script.
    fn script_text(&self, position: usize) -> String {
        let record = &self.records[position];
        let moved = || {
            let (command, arguments) = command_in(record)
                .filter(|(command, _)| matches!(command, Command::Load | Command::Replay))?;
            let (file, alias) = file_and_alias(arguments);
            let path = self.path_beside_script(position, &path_argument(file).ok()?)?;
            let name = if command == Command::Load { "load" } else { "replay" };
            let alias = alias.map(|alias| format!(" as {alias}")).unwrap_or_default();
            Some(format!(":{name} {}{alias}", path.display()))
        };
        moved().unwrap_or_else(|| record.text.clone())
    }

    /// The text of a script that runs to this session's state, and the number of its entries. The entries of loaded
    /// scripts are written out, since those files may have changed, or be the very one that is to be written.
    pub(super) fn script(&self) -> Result<(String, usize), Failure> {
        let (mut text, mut comment, mut kept) = (String::new(), String::new(), Vec::new());
        for position in self.self_contained() {
            let record = &self.records[position];
            for line in record.comment.lines() {
                comment += &if line.is_empty() { "\n".to_owned() } else { format!("% {line}\n") };
            }
            if matches!(command_in(record), Some((Command::Load, _))) && record.modules.is_empty() {
                continue;
            }
            let gap = if comment.is_empty() || text.is_empty() { "" } else { "\n" };
            text += &format!("{gap}{}{}\n", std::mem::take(&mut comment), self.script_text(position));
            kept.push(position);
        }
        self.check_rebuilt_by(&kept)?;
        Ok((text, kept.len()))
    }

    /// Runs these records in a new session, with no search, and compares what it ends with.
    fn check_rebuilt_by(&self, positions: &[usize]) -> Result<(), Failure> {
        let group = |&position: &usize| {
            let (depth, group) = (self.records[position].depth, groups(&self.records[position..]).next());
            let records = group.into_iter().flat_map(|(_, records)| records);
            records.map(move |record| Record { depth: record.depth - depth, ..record.clone() })
        };
        let records = Transcript::new(positions.iter().flat_map(group).collect(), self.library_used());
        let mut other = Self { interrupt: self.interrupt.clone(), ..Self::new(self.settings().clone()) };
        let lost = other.resume(&records, &mut |_| {})?;
        let contents = |session: &Self| {
            let bindings = |dialect| {
                let names = super::Names { dialect, ..session.names() };
                let mut all: Vec<_> = names.visible().map(|it| (it.name.text, it.value.clone())).collect();
                all.sort_by_key(|(name, _)| *name);
                all
            };
            let mut theorems = session.state.theorems().statements();
            theorems.retain(|theorem| !theorem.is_outdated);
            theorems.sort_by(|a, b| a.name.cmp(&b.name));
            let theorems: Vec<_> = theorems.into_iter().map(|it| (it.name, it.goal)).collect();
            let proof = session.state.now.proof.as_ref().map(|proof| proof.goal.clone());
            (
                [Dialect::Calculus, Dialect::Erlang].map(bindings),
                theorems,
                proof,
                session.state.now.observation,
            )
        };
        if lost.is_empty() && contents(&other) == contents(self) {
            return Ok(());
        }
        Err(Failure::bad(
            "no script can rebuild this session: part of it rests on an entry that was taken back",
        )
        .hint("a transcript keeps everything: `:save FILE.ron`"))
    }
}
