//! What an entry can answer, as data. The `render` layer turns it into text or JSON.

use super::{Binding, Manual, Names};
use crate::evidence::Outline;
use crate::failure::Failure;
use crate::relations::{Comparison, Judgement, Scoping};
use crate::search::Ruling;
use crate::stepper::{Call, Configuration, Evaluation, Outcome, Trace};
use crate::syntax::Printer;
use crate::term::{Dialect, Goal, Location, Name, Substitution, Symbol, Term};
use crate::transcript::{Summary, goal_text, term_text};

pub enum Answer {
    Defined {
        binding: Binding,
        shadows: bool,
    },
    Definitions {
        own: Vec<Binding>,
        prelude: Vec<Name>,
    },
    /// The definitions of one name, each with whether it is the prelude's.
    Shown(Vec<(Binding, bool)>),
    Scope {
        names: Vec<Name>,
        is_changed: bool,
    },
    Scoping(Scoping),
    /// `term[substitution] = result`, where `term` is scoped in `from` and `result` in `to`.
    Substituted {
        term: Term,
        substitution: Substitution,
        result: Term,
        from: Vec<Name>,
        to: Vec<Name>,
    },

    Evaluated(Evaluation),
    /// Where the stepper is, and how the run ends if it can go no further.
    Stepped {
        at: Configuration,
        outcome: Option<Outcome>,
    },
    Breakpoints {
        lines: Vec<Location>,
        is_changed: bool,
    },
    Traced(Trace),
    /// The run's first calls, and how many more it made.
    Calls {
        calls: Vec<Call>,
        omitted: u64,
        end: Evaluation,
    },
    /// The configurations of a run, which read from the last to the first are a derivation of `⇓`.
    Termination(Trace),

    Judged(Box<Judgement>),
    Compared(Box<Comparison>),
    Explained {
        statement: Statement,
        outline: Outline,
    },
    /// The open proof. A replay runs no tactics, and so knows nothing of the goals.
    Proving {
        proof: Option<ProofView>,
        is_changed: bool,
    },
    Established(Statement),
    Aborted(String),
    Theorems(Vec<Statement>),

    LoadedScript {
        path: String,
        entries: usize,
        /// The proof that the file ends in.
        proof: Option<ProofView>,
    },
    Reloaded {
        /// The first line of each entry that was made after loading, and is gone.
        dropped: Vec<String>,
        proof: Option<ProofView>,
    },
    /// Each module's name, with the functions that it exports, and what the user should know of their build.
    LoadedModules(Vec<(Symbol, Vec<String>)>, Vec<crate::project::Notice>),
    Dialect {
        dialect: Dialect,
        is_changed: bool,
    },
    /// Names, values and meanings.
    Settings {
        rows: Vec<(&'static str, String, &'static str)>,
        is_changed: bool,
    },
    Undone {
        entry: String,
        proof: Option<ProofView>,
    },
    Reset,
    Saved {
        path: String,
        entries: usize,
    },
    Replayed {
        path: String,
        entries: usize,
        /// How many of them got a [`Notice`].
        corrected: usize,
    },
    Corrected(Box<Notice>),
    Help(Topic),
    Quit,
}

impl From<Judgement> for Answer {
    fn from(judgement: Judgement) -> Self {
        Self::Judged(Box::new(judgement))
    }
}

impl Answer {
    /// What a transcript keeps of it.
    pub(super) fn summary(&self, names: Names) -> Result<Summary, Failure> {
        let name_of = |function: &Term| names.name_of(function);
        let printer = Printer { names: Some(&name_of), ..Printer::new(names.dialect) };
        let run = |end: &Evaluation| Summary::of_run(&end.outcome, end.steps, &end.effects, printer);
        let summary = match self {
            Self::Evaluated(end) => run(end),
            // These show only part of each term, so they can end on a value that is too large to print.
            Self::Calls { end, .. }
            | Self::Traced(Trace { end, .. })
            | Self::Termination(Trace { end, .. }) => run(end).or(Ok(Summary::Done)),
            Self::Stepped { at, outcome } => Ok(outcome
                .as_ref()
                .and_then(|outcome| Summary::of_run(outcome, at.step, &[], printer).ok())
                .unwrap_or(Summary::At { step: at.step })),
            Self::Substituted { result, .. } => term_text(result, printer).map(Summary::Term),
            Self::Scoping(scoping) => Ok(Summary::Scoped(scoping.missing.is_empty())),
            Self::Judged(judgement) => Ok(Summary::of_goal(&judgement.goal, judgement.ruling(), printer)),
            Self::Established(statement) => Ok(Summary::of_goal(&statement.goal, Ruling::Proved, printer)),
            Self::Compared(comparison) => Ok(Summary::Compared {
                goal: goal_text(&comparison.goal, printer),
                verdicts: comparison.rulings(),
            }),
            _ => Ok(Summary::Done),
        };
        summary.map_err(|too_large| {
            Failure::bad(too_large.to_string()).hint("`def X = e` keeps a value without printing it")
        })
    }

    /// Whether `:undo` can take the entry back.
    pub(super) fn changes_state(&self) -> bool {
        match self {
            Self::Scope { is_changed, .. }
            | Self::Breakpoints { is_changed, .. }
            | Self::Proving { is_changed, .. }
            | Self::Dialect { is_changed, .. }
            | Self::Settings { is_changed, .. } => *is_changed,
            Self::Judged(judgement) => judgement.kept_as.is_some(),
            Self::Defined { .. } | Self::Established(_) | Self::Aborted(_) | Self::Reset => true,
            Self::LoadedScript { .. }
            | Self::LoadedModules(..)
            | Self::Reloaded { .. }
            | Self::Replayed { .. } => true,
            _ => false,
        }
    }
}

/// An entry of an older file whose stored answer was wrong, or that depended on such an entry.
pub struct Notice {
    pub entry: usize,
    pub path: String,
    pub text: String,
    pub stored: Option<String>,
    /// Today's answer, or why the entry is left out.
    pub today: Result<Answer, String>,
    /// The entry and file where the fault came in, if not here.
    pub depends_on: Option<(usize, String)>,
    pub why: &'static str,
}

#[derive(Clone, Copy)]
pub enum Topic {
    Overview,
    Command(&'static Manual),
    Syntax,
    Rules,
    Tactics,
    Tactic(&'static crate::tactic::Help),
}

/// A theorem as it is listed.
#[derive(Clone, Debug)]
pub struct Statement {
    pub name: Option<String>,
    pub goal: Goal,
    /// Whether a module or the release has changed since it was proved, so that its text may now mean something else.
    pub is_outdated: bool,
}

#[derive(Clone, Debug)]
pub struct ProofView {
    pub name: String,
    /// How many goals are left.
    pub open: usize,
    pub goals: Outline,
    /// What the last tactic has to say.
    pub remark: Outline,
}
