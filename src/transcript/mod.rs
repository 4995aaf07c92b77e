//! The transcript format. `docs/transcripts.md` describes it; what is released must stay readable.
//!
//! RON cannot read deep nesting back, so terms are text and the entries of loaded files are a flat list.

pub mod corrections;
mod journal;
mod summary;

pub use journal::Journal;
pub use summary::{Digest, Stop, Summary, goal_text, term_text};

use std::path::Path;

use ron::ser::PrettyConfig;
use serde::{Deserialize, Serialize};

use crate::erlang;
use crate::evidence::stored::{StoredArgument, StoredInstance, StoredProof, StoredWitness};
use crate::failure::Failure;
use crate::files;
use crate::search;
use crate::syntax::{self, Printer};
use crate::term::Goal;

pub const VERSION: u32 = 2;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transcript {
    pub version: u32,
    pub entries: Vec<Record>,
    /// The Core of the functions of Erlang's library that the entries used.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub library: Vec<String>,
}

/// An entry that was answered.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub comment: String,
    pub text: String,
    /// The entries that a `:load` or `:replay` ran follow it, one deeper.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub depth: usize,
    /// The release of OTP that it was answered in, if the dialect is Erlang.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub otp: u32,
    pub answer: Summary,
    /// The steps of its longest evaluation, if that was very long.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub fuel: u64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub evidence: Vec<Evidence>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub modules: Vec<Module>,
}

/// What a search found. There is one of the first three kinds for each goal that the entry put to it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Evidence {
    Proof(StoredProof),
    Witness(StoredWitness),
    Nothing,
    /// That the goal which the witness before it refutes does hold in the other direction.
    Converse(StoredProof),
    /// That one of the entry's evaluations never ends.
    Divergence(StoredProof),
    /// What settles naive behavioural equivalence.
    Naive(Box<StoredArgument>),
    /// An instance in which two values differ in an arity.
    Arities(StoredInstance),
    /// That two values have no function where their text leaves the arities in doubt.
    NoFunction(StoredProof),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Module {
    pub file: String,
    pub core: String,
}

impl Evidence {
    pub fn of(verdict: &search::Verdict) -> Vec<Self> {
        match verdict {
            search::Verdict::Proved(theorem) => vec![Self::Proof(StoredProof::of(theorem))],
            search::Verdict::Refuted { refutation, converse } => {
                let witness = Self::Witness(StoredWitness::new(refutation.goal(), refutation.witness()));
                [witness]
                    .into_iter()
                    .chain(converse.iter().map(|theorem| Self::Converse(StoredProof::of(theorem))))
                    .collect()
            }
            search::Verdict::Unknown(_) => vec![Self::Nothing],
        }
    }
}

fn is_zero<N: Default + PartialEq>(number: &N) -> bool {
    *number == N::default()
}

impl Record {
    pub fn new(text: &str, comment: &str, depth: usize) -> Self {
        let (text, comment) = (text.to_owned(), comment.to_owned());
        Self {
            comment,
            text,
            depth,
            otp: 0,
            answer: Summary::Done,
            fuel: 0,
            evidence: Vec::new(),
            modules: Vec::new(),
        }
    }

    /// An entry that has no answer to check, such as `:set errors any`.
    pub fn setting(text: &str) -> Self {
        Self::new(text, "", 0)
    }

    /// An entry `:load FILE [as NAME]` that read these modules.
    pub fn load(text: &str, sources: &[erlang::Source]) -> Self {
        let module =
            |source: &erlang::Source| Module { file: source.origin.clone(), core: source.core.clone() };
        Self { modules: sources.iter().map(module).collect(), ..Self::setting(text) }
    }

    /// The Core of the modules that the entry loaded or compiled.
    pub fn sources(&self) -> Vec<erlang::Source> {
        let source =
            |module: &Module| erlang::Source { origin: module.file.clone(), core: module.core.clone() };
        self.modules.iter().map(source).collect()
    }

    /// An entry `:ciu GOAL`, whose text must read as `goal`, with the verdict that a search has given.
    pub fn goal(text: &str, goal: &Goal, verdict: &search::Verdict) -> Self {
        let printer = Printer::new(goal.observation.dialect);
        let answer = Summary::of_goal(goal, verdict.into(), printer);
        Self { answer, evidence: Evidence::of(verdict), ..Self::setting(text) }
    }
}

impl Transcript {
    pub fn new(entries: Vec<Record>, library: Vec<String>) -> Self {
        Self { version: VERSION, entries, library }
    }

    pub fn read(path: &Path) -> Result<Self, Failure> {
        Self::parse(&files::read_text(path)?, path)
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self, Failure> {
        check_version(text, path)?;
        files::read_ron(text, path, "transcript").map_err(|failure| {
            let fault = failure.diagnostic.labels.first().map_or(0, |label| label.span.start);
            let is_cut = !text.trim_end().ends_with("\n)") || text[fault..].trim().is_empty();
            if is_cut { failure.hint("the file seems to have been cut short") } else { failure }
        })
    }

    pub fn to_text(&self) -> Result<String, Failure> {
        let layout = PrettyConfig::new().indentor("  ").new_line("\n").escape_strings(false).depth_limit(7);
        let options = ron::Options::default();
        let text = options.to_string_pretty(self, layout).map_err(Failure::bad)?;
        // Raw strings read best, but cannot carry what a terminal or an editor would take for its own.
        let is_plain = !text.contains(['\u{feff}']) && syntax::printable(&text) == text;
        let text = match is_plain {
            true => text,
            false => {
                let layout = PrettyConfig::new().indentor("  ").new_line("\n").depth_limit(7);
                options.to_string_pretty(self, layout).map_err(Failure::bad)?
            }
        };
        Ok(format!("// A transcript of ciu. `ciu replay` checks it.\n{text}\n"))
    }

    /// Takes the place of an earlier transcript, but of no other kind of file.
    pub fn write(&self, path: &Path) -> Result<(), Failure> {
        check_replaceable(path)?;
        files::write_atomically(path, &self.to_text()?)
    }
}

pub fn check_replaceable(path: &Path) -> Result<(), Failure> {
    let is_occupied = path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
    if is_occupied && !files::read_text(path).is_ok_and(|text| version(&text).is_some()) {
        let message = format!("{} exists and is not a transcript", path.display());
        return Err(Failure::bad(message).hint("choose another name, or remove the file"));
    }
    Ok(())
}

/// Found without parsing, since a later version may not parse at all.
fn version(text: &str) -> Option<u64> {
    let mut lines =
        text.lines().map(str::trim).filter(|line| !line.starts_with("//") && !line.starts_with("#!"));
    let head: String = lines.by_ref().flat_map(str::chars).filter(|c| !c.is_whitespace()).take(64).collect();
    let digits = head.trim_start_matches("Transcript").strip_prefix("(version:")?;
    digits.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
}

pub fn check_version(text: &str, path: &Path) -> Result<u32, Failure> {
    let path = path.display();
    match version(text) {
        Some(known) if (1..=VERSION.into()).contains(&known) => Ok(known as u32),
        Some(newer @ 1..) => {
            let message = format!("{path} has format version {newer}, and this ciu reads up to version {VERSION}");
            Err(Failure::bad(message).hint("it was written by a newer ciu; upgrade to read it"))
        }
        _ => Err(Failure::bad(format!("{path} is not a transcript: it does not start with a format version"))
            .hint("a transcript is written by `:save` or `ciu run --record`; a script is run by `ciu run` or `:load`")),
    }
}
