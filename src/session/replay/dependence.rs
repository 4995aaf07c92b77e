//! Which parts of a session a recorded entry uses and makes, going by its text. It tells which later entries
//! a corrected one can have misled.

use crate::session::commands::command_of;
use crate::session::{Command, settings};
use crate::syntax::{first_word, named, words};
use crate::tactic;
use crate::transcript::{Record, Summary};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    /// A definition or a theorem.
    Name(String),
    LastGoal,
    /// The last goal's counterexample.
    Witness,
    Stepper,
    Proof,
}

pub struct Dependence<'a> {
    text: &'a str,
    pub command: Option<Command>,
    reads: Vec<Part>,
    pub writes: Vec<Part>,
    /// Whether `:undo` could take the entry back when it was recorded.
    pub was_undoable: bool,
}

impl<'a> Dependence<'a> {
    pub fn of(record: &'a Record) -> Self {
        use Command::*;
        use Part::{LastGoal, Name, Proof, Stepper};
        let text = record.text.as_str();
        let parsed = command_of(text).ok().flatten();
        let (command, rest) =
            (parsed.map(|(command, _)| command), &text[parsed.map_or(0, |(_, start)| start)..]);
        let is_bare = words(rest).is_empty();
        let (reads, writes) = match command {
            None if first_word(text) == "def" => {
                (vec![], vec![Name(first_word(&text.trim_start()["def".len()..]).to_owned())])
            }
            None if tactic::is_tactic(text) && record.answer == Summary::Done => {
                (vec![Proof], if tactic::only_looks(text) { vec![] } else { vec![Proof] })
            }
            Some(Ciu | Assert | Refute | Ctx | Logrel | Behav | Compare) => {
                let theorem = named(rest, true).filter(|_| matches!(record.answer, Summary::Proved(_)));
                let theorem = theorem.map(|(name, _)| Name(name.to_owned()));
                (vec![], [LastGoal, Part::Witness].into_iter().chain(theorem).collect())
            }
            Some(Why) if is_bare => (vec![LastGoal], vec![]),
            Some(Witness) => (vec![Part::Witness, LastGoal], vec![Stepper]),
            Some(Step) if !is_bare && settings::count::<u64>(words(rest)).is_err() => (vec![], vec![Stepper]),
            Some(Step | Back | Until | Continue) => (vec![Stepper], vec![]),
            Some(Prove) if named(rest, false).is_none() => (vec![LastGoal], vec![Proof]),
            Some(Prove) => (vec![], vec![Proof]),
            Some(Goals) => (vec![Proof], vec![]),
            Some(Qed) => (vec![Proof], vec![Proof, LastGoal, Part::Witness]),
            Some(Abort) => (vec![Proof], vec![Proof]),
            _ => (vec![], vec![]),
        };
        let was_undoable = matches!(command, Some(Load | Replay))
            || writes.iter().any(|part| matches!(part, Name(_) | Proof));
        Self { text, command, reads, writes, was_undoable }
    }

    pub fn touches(&self, part: &Part) -> bool {
        self.reads(part) || self.writes.contains(part)
    }

    pub fn reads(&self, part: &Part) -> bool {
        let Part::Name(name) = part else { return self.reads.contains(part) };
        let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        self.text.match_indices(name.as_str()).any(|(at, _)| {
            !self.text[..at].ends_with(is_in_word) && !self.text[at + name.len()..].starts_with(is_in_word)
        })
    }
}
