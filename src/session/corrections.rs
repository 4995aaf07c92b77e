//! The wrong answers that earlier releases gave. A stored answer that is not today's is an ordinary failure of
//! the replay, unless one of these explains it.

use rustc_hash::FxHashSet;

use super::{Answer, Judgement, Ruling};
use crate::erlang::Modules;
use crate::machine::{Code, Lookup};
use crate::term::{Dialect, Goal, Head, Term};

pub(super) struct Correction {
    /// The last format version whose files can have this fault.
    pub until: u32,
    pub dialect: Dialect,
    /// Whether the fault can have touched the entry. The first correction that applies is given as the reason.
    pub applies: fn(&Subject) -> bool,
    pub why: &'static str,
}

pub(super) const CORRECTIONS: &[Correction] = &[Correction {
    until: 1,
    dialect: Dialect::Calculus,
    applies: |subject| match subject.today {
        Some(Answer::Judged(judgement)) => holds_of_expressions_only(judgement),
        Some(Answer::Compared(comparison)) => comparison.precise.iter().any(holds_of_expressions_only),
        _ => false,
    },
    why: "Two values were called related whenever they are related as expressions. The logical relation on \
          values also asks for equal arity.",
}];

fn holds_of_expressions_only(judgement: &Judgement) -> bool {
    judgement.verdict.ruling() == Ruling::Proved && judgement.ruling() != Ruling::Proved
}

/// What an entry of an older file is about, as it reads today.
#[allow(dead_code, reason = "each correction looks only at what it needs")]
pub(super) struct Subject<'a> {
    pub text: &'a str,
    /// The goal of `:ciu` and its kin, `:prove` or `:qed`.
    pub goal: Option<&'a Goal>,
    /// The goal's parts, or the expression that was evaluated, defined, traced or stepped through.
    /// Empty if the entry has none, or no longer reads.
    pub terms: &'a [Term],
    pub code: &'a Modules,
    /// `None` if the entry is refused today.
    pub today: Option<&'a Answer>,
}

impl Subject<'_> {
    /// Whether `test` holds of any part of the terms, or of a function that they can reach by remote calls.
    #[allow(dead_code, reason = "each correction looks only at what it needs")]
    pub fn reaches(&self, mut test: impl FnMut(&Term) -> bool) -> bool {
        let (mut pending, mut called, mut found) = (self.terms.to_vec(), FxHashSet::default(), false);
        while let Some(term) = pending.pop().filter(|_| !found) {
            term.walk(|part| {
                found = found || test(part);
                if let Head::External(mfa) = part.head()
                    && called.insert(*mfa)
                    && let Lookup::Function(function) = self.code.lookup(*mfa)
                {
                    pending.push(function);
                }
                !found
            });
        }
        found
    }
}
