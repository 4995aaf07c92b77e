//! What an entry can answer, as data. The `render` layer turns it into text or JSON.

use super::{Binding, Call, Comparison, Configuration, Judgement, Manual, ProofView, Scoping, Statement};
use crate::machine::{Effect, Obstacle};
use crate::search::Outline;
use crate::term::{Dialect, Name, Substitution, Symbol, Term};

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

impl Answer {
    /// Whether `:undo` can take the entry back.
    pub(super) fn changes_state(&self) -> bool {
        match self {
            Self::Scope { is_changed, .. }
            | Self::Proving { is_changed, .. }
            | Self::Dialect { is_changed, .. }
            | Self::Settings { is_changed, .. } => *is_changed,
            Self::Judged(judgement) => judgement.kept_as.is_some(),
            Self::Defined { .. } | Self::Established(_) | Self::Aborted(_) | Self::Reset => true,
            Self::LoadedScript { .. } | Self::LoadedModules(..) | Self::Replayed { .. } => true,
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

#[derive(Clone, Debug)]
pub enum Outcome {
    Value(Term),
    Exception {
        class: Term,
        reason: Term,
    },
    /// No rule lets `frame` take `value`.
    Stuck {
        frame: Term,
        value: Term,
    },
    Diverges(Divergence),
    Blocked(Obstacle),
    OutOfFuel,
    OutOfMemory,
    Interrupted,
}

/// Why a run certainly never ends.
#[derive(Clone, Debug)]
pub enum Divergence {
    /// By this step the machine has come back to an expression that it was still evaluating.
    Repeats { focus: Term, step: u64 },
    /// The kernel accepted this argument.
    Proved(Outline),
}

#[derive(Clone, Debug)]
pub struct Evaluation {
    pub outcome: Outcome,
    pub steps: u64,
    pub effects: Vec<Effect>,
}

#[derive(Clone, Debug)]
pub struct Trace {
    /// In order. Where the step numbers jump, the run is folded.
    pub rows: Vec<Configuration>,
    pub end: Evaluation,
}

#[derive(Clone, Copy)]
pub enum Topic {
    Overview,
    Command(&'static Manual),
    Syntax,
    Rules,
    Tactics,
    Tactic(&'static crate::search::tactic::Help),
}
