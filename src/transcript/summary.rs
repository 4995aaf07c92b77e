//! The meaning of an answer without its layout: what a transcript keeps, and what a replay compares.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::machine::{Effect, Obstacle};
use crate::search::Ruling;
use crate::stepper::Outcome;
use crate::syntax::{self, Printer, Reader, Scope, Strings, TooLarge};
use crate::term::{Dialect, Goal, Head, Term};

/// A term whose text is longer is kept as a digest.
const LONGEST_TERM: usize = 1 << 16;

/// What version 1 wrote for a stack trace, at the prompt and in loaded code.
const OLD_TRACES: [&str; 2] = ["[]", "[{erlang,apply,2,[]}]"];

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Summary {
    /// The entry was accepted, and says nothing that could be wrong.
    Done,
    Value {
        value: String,
        steps: u64,
        #[serde(default, skip_serializing_if = "String::is_empty")]
        effects: String,
    },
    Exception {
        class: String,
        reason: String,
        steps: u64,
        #[serde(default, skip_serializing_if = "String::is_empty")]
        effects: String,
    },
    Stuck {
        steps: u64,
    },
    Diverges,
    Needs {
        name: String,
        steps: u64,
    },
    /// A run that was given up, and so claims nothing.
    Stopped {
        why: Stop,
        steps: u64,
    },
    /// The stepper, in the middle of a run.
    At {
        step: u64,
    },
    Term(String),
    Scoped(bool),
    Proved(String),
    Refuted(String),
    Unknown(String),
    Compared {
        goal: String,
        verdicts: Vec<Ruling>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stop {
    OutOfFuel,
    OutOfMemory,
    Interrupted,
    Unsupported(String),
}

impl Summary {
    pub fn of_goal(goal: &Goal, ruling: Ruling, printer: Printer) -> Self {
        let text = goal_text(goal, printer);
        match ruling {
            Ruling::Proved => Self::Proved(text),
            Ruling::Refuted => Self::Refuted(text),
            Ruling::Unknown => Self::Unknown(text),
        }
    }

    pub fn of_run(
        outcome: &Outcome,
        steps: u64,
        effects: &[Effect],
        printer: Printer,
    ) -> Result<Self, TooLarge> {
        let value = |value: &Term| match printer.dialect {
            Dialect::Calculus => term_text(value, printer),
            Dialect::Erlang => syntax::erlang_value(value, Strings::On).map(|text| or_digest(text, value)),
        };
        let effects = || match effects {
            [] => Ok(String::new()),
            effects => value(&Term::list(effects.iter().map(effect_term))),
        };
        let stopped = |why| Self::Stopped { why, steps };
        Ok(match outcome {
            Outcome::Value(result) => Self::Value { value: value(result)?, steps, effects: effects()? },
            Outcome::Exception { class, reason } => {
                Self::Exception { class: value(class)?, reason: value(reason)?, steps, effects: effects()? }
            }
            Outcome::Stuck { .. } => Self::Stuck { steps },
            Outcome::Diverges(_) => Self::Diverges,
            Outcome::Blocked(Obstacle::Needs(name)) => Self::Needs { name: name.to_string(), steps },
            Outcome::Blocked(Obstacle::Unsupported(construct)) => {
                stopped(Stop::Unsupported(construct.clone()))
            }
            Outcome::Blocked(Obstacle::NotLoaded(mfa)) => stopped(Stop::Unsupported(mfa.to_string())),
            Outcome::OutOfFuel => stopped(Stop::OutOfFuel),
            Outcome::OutOfMemory => stopped(Stop::OutOfMemory),
            Outcome::Interrupted => stopped(Stop::Interrupted),
        })
    }

    /// Whether what a replay `found` bears this record out.
    pub fn is_confirmed_by(&self, found: &Self, dialect: Dialect, names: &dyn Scope) -> bool {
        let term = |text: &str| Reader::new(text, dialect, names).open().whole(Reader::expression).ok();
        let goal = |text| Reader::new(text, dialect, names).open().whole(Reader::goal).ok();
        let same_term = |a: &String, b: &String| {
            let is_old_spelling = |old| *a == b.replace(syntax::TRACE, old);
            a == b
                || OLD_TRACES.into_iter().any(is_old_spelling)
                || term(a).is_some_and(|a| Some(a) == term(b))
        };
        let same_goal = |a, b| a == b || goal(a).is_some_and(|a| Some(a) == goal(b));
        // The calculus's steps are the paper's. Erlang's depend on how this release translates Core.
        let is_erlang = dialect == Dialect::Erlang;
        let same_steps = |a, b| a == b || is_erlang;
        match (self, found) {
            (Self::Unknown(_), Self::Unknown(_) | Self::Proved(_) | Self::Refuted(_)) => true,
            (Self::Stopped { .. }, found) => found.is_run(),
            (Self::At { .. }, run) | (run, Self::At { .. }) if is_erlang => run.is_run(),
            (Self::Value { value, steps, effects }, Self::Value { value: v, steps: s, effects: e }) => {
                same_term(value, v) && same_steps(steps, s) && same_term(effects, e)
            }
            (
                Self::Exception { class, reason, effects, .. },
                Self::Exception { class: c, reason: r, effects: e, .. },
            ) => same_term(class, c) && same_term(reason, r) && same_term(effects, e),
            (Self::Needs { name, steps }, Self::Needs { name: n, steps: s }) => {
                name == n && same_steps(steps, s)
            }
            (Self::Term(a), Self::Term(b)) => same_term(a, b),
            (Self::Proved(a), Self::Proved(b)) | (Self::Refuted(a), Self::Refuted(b)) => same_goal(a, b),
            (Self::Compared { goal, verdicts }, Self::Compared { goal: g, verdicts: v }) => {
                same_goal(goal, g)
                    && verdicts.len() == v.len()
                    && verdicts
                        .iter()
                        .zip(v)
                        .all(|(recorded, found)| [Ruling::Unknown, *found].contains(recorded))
            }
            _ => self == found,
        }
    }

    fn is_run(&self) -> bool {
        use Summary::*;
        matches!(
            self,
            Value { .. }
                | Exception { .. }
                | Stuck { .. }
                | Diverges
                | Needs { .. }
                | Stopped { .. }
                | At { .. }
        )
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let brief = |text: &str| match text.char_indices().nth(200) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text.to_owned(),
        };
        let with = |effects: &str| {
            if effects.is_empty() { String::new() } else { format!(", with effects {}", brief(effects)) }
        };
        match self {
            Self::Done => write!(f, "no result"),
            Self::Value { value, steps, effects } => {
                write!(f, "{} in {steps} steps{}", brief(value), with(effects))
            }
            Self::Exception { class, reason, effects, .. } => {
                write!(f, "exception {class}: {}{}", brief(reason), with(effects))
            }
            Self::Stuck { steps } => write!(f, "stuck after {steps} steps"),
            Self::Diverges => write!(f, "diverges"),
            Self::Needs { name, steps } => write!(f, "needs {name} after {steps} steps"),
            Self::Stopped { why: Stop::Unsupported(construct), .. } => write!(f, "unsupported: {construct}"),
            Self::Stopped { steps, .. } => write!(f, "no end within {steps} steps"),
            Self::At { step } => write!(f, "the stepper at step {step}"),
            Self::Term(term) => write!(f, "{}", brief(term)),
            Self::Scoped(holds) => write!(f, "{}scoped", if *holds { "" } else { "not " }),
            Self::Proved(goal) => write!(f, "proved: {}", brief(goal)),
            Self::Refuted(goal) => write!(f, "refuted: {}", brief(goal)),
            Self::Unknown(goal) => write!(f, "no proof or witness for: {}", brief(goal)),
            Self::Compared { goal, verdicts } => {
                let words: Vec<_> = verdicts.iter().map(|ruling| ruling.word()).collect();
                write!(f, "{}: {}", words.join(", "), brief(goal))
            }
        }
    }
}

fn effect_term(effect: &Effect) -> Term {
    let tagged = |tag, parts: &[&Term]| {
        Term::tuple([Term::atom(tag)].into_iter().chain(parts.iter().copied().cloned()))
    };
    match effect {
        Effect::Output(text) => {
            tagged("output", &[&Term::list(text.chars().map(|letter| Term::int(u32::from(letter))))])
        }
        Effect::Send(message) => tagged("send", &[message]),
        Effect::Put(key, value) => tagged("put", &[key, value]),
        Effect::Erase(key) => tagged("erase", &[key]),
    }
}

pub fn term_text(term: &Term, printer: Printer) -> Result<String, TooLarge> {
    printer.term(term).map(|text| or_digest(text.to_string(), term))
}

/// The entry's own text and the evidence stand for a goal that is too large to repeat.
pub fn goal_text(goal: &Goal, printer: Printer) -> String {
    printer
        .goal(goal)
        .ok()
        .filter(|text| text.as_str().len() <= LONGEST_TERM)
        .map(|text| text.to_string())
        .unwrap_or_default()
}

/// FNV-1a over the data of a term, in prefix order. A function counts only by its arity.
fn or_digest(text: String, term: &Term) -> String {
    if text.len() <= LONGEST_TERM {
        return text;
    }
    let mut digest = Digest::default();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        let token = match (term.arity(), term.head()) {
            (Some(arity), _) => format!("fun{arity};"),
            (_, Head::Int(number)) => format!("int{number};"),
            (_, Head::Atom(text)) => format!("atom{text};"),
            (_, Head::Float(number)) => format!("float{};", number.0.to_bits()),
            (_, Head::Bits(bits)) => format!("bits{:?}{};", bits.bytes, bits.padding),
            (_, Head::Cons | Head::Nil) => format!("list{};", term.children().len()),
            (_, Head::Map) => format!("map{};", term.children().len()),
            _ => format!("node{};", term.children().len()),
        };
        digest.add(&token);
        pending.extend(term.children().iter().rev().filter(|_| term.arity().is_none()));
    }
    format!("digest {:016x}", digest.0)
}

pub struct Digest(pub u64);

impl Default for Digest {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Digest {
    pub fn of(text: &str) -> u64 {
        let mut digest = Self::default();
        digest.add(text);
        digest.0
    }

    fn add(&mut self, text: &str) {
        self.0 =
            text.bytes().fold(self.0, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3));
    }
}
