//! The wrong answers that earlier releases gave. A stored answer that is not today's is an ordinary failure of
//! the replay, unless one of these explains it.

use rustc_hash::FxHashSet;

use crate::erlang::Modules;
use crate::kernel::Theory;
use crate::machine::builtin::{BAD_KEY, Builtin, DEPENDS_ON, NATIVE, OWN_MODULE, Purity};
use crate::machine::{Code, Lookup, Meter};
use crate::syntax::sugar;
use crate::term::{Dialect, Goal, Head, Mfa, Term};

pub struct Correction {
    /// The last format version whose files can have this fault.
    pub until: u32,
    pub dialect: Dialect,
    /// Whether the fault can have touched the entry. The first correction that applies is given as the reason.
    pub applies: fn(&Subject) -> bool,
    pub why: &'static str,
}

pub const CORRECTIONS: &[Correction] = &[
    Correction {
        until: 1,
        dialect: Dialect::Calculus,
        applies: |subject| subject.holds_of_expressions_only,
        why: "Two values were called related whenever they are related as expressions. The logical relation on \
          values also asks for equal arity.",
    },
    erlang(
        |subject| subject.calls(|mfa| mfa.module == "erlang" && mfa.arity > 0 && is_misread(mfa)),
        "A built-in was taken for the one of the same name, although it does not exist with that many arguments.",
    ),
    erlang(
        |subject| {
            subject.calls(|mfa| {
                mfa.parts() == (OWN_MODULE, NATIVE, 2) || mfa.parts() == ("erlang", "nif_error", 1)
            })
        },
        "A function that native code replaces was taken to do what its stub does.",
    ),
    erlang(
        |subject| subject.calls(|mfa| mfa.parts() == (OWN_MODULE, DEPENDS_ON, 1)),
        "Code that is run by name, such as a server's callbacks or an `-on_load` function, was not compared.",
    ),
    erlang(
        |subject| {
            subject.goal.is_some_and(|goal| {
                Theory::of(goal, subject.code, &Meter::with_work(ANALYSIS_WORK)).depends_on_traces(goal)
                    == Ok(true)
            })
        },
        TRACES,
    ),
    erlang(
        |subject| {
            subject.goal.is_some_and(|goal| {
                Theory::of(goal, subject.code, &Meter::with_work(ANALYSIS_WORK)).observation
                    != goal.observation
            })
        },
        "With unordered effects, what a run that never ends writes and sends was not compared.",
    ),
    erlang(
        |subject| subject.calls(|mfa| mfa.parts() == (OWN_MODULE, BAD_KEY, 3)),
        "Of several missing keys, `badkey` was taken to name the first by the alphabet, as it does up to OTP 25.",
    ),
    erlang(
        |subject| subject.reaches(has_operands_in_order),
        "The parts of a list, a map or a dynamic call were evaluated in another order than the BEAM's.",
    ),
    erlang(
        |subject| {
            subject.goal.is_some()
                && subject
                    .calls(|mfa| matches!(mfa.parts(), ("lists", "keyfind" | "keymember" | "keysearch", 3)))
        },
        "`lists:keyfind/3` and its kin were taken to compare keys by `==`, but they round a large integer to a float.",
    ),
    erlang(
        |subject| subject.goal.is_some() && subject.calls(|mfa| mfa.parts() == ("io", "printable_range", 0)),
        "The range of printable characters was taken to be Latin-1 on every node.",
    ),
    erlang(
        |subject| subject.goal.is_some() && subject.calls(|mfa| mfa.parts() == ("erlang", "self", 0)),
        "`self()` inside a fun was taken for the process that made the fun, although another may run it.",
    ),
    erlang(|subject| subject.reaches(|term| *term.head() == Head::Trace), TRACES),
    erlang(
        |subject| {
            ["float(", "is_record(", "\" ++", "\"++", "<<", "fun "]
                .iter()
                .any(|form| subject.text.contains(form))
        },
        "The prompt read some patterns, guards and named funs otherwise than Erlang does.",
    ),
];

const TRACES: &str = "Every stack trace was one made-up list, and this code looks inside it.";

/// More than the kernel's analyses of a goal take, unless its terms are vast.
const ANALYSIS_WORK: u64 = 10_000_000;

const fn erlang(applies: fn(&Subject) -> bool, why: &'static str) -> Correction {
    Correction { until: 1, dialect: Dialect::Erlang, applies, why }
}

fn is_misread(mfa: Mfa) -> bool {
    let purity = |arity| Builtin::find(Mfa { arity, ..mfa }).map(Builtin::purity);
    purity(mfa.arity) == Some(Purity::Unsupported) && (1..=2).any(|arity| purity(arity) == Some(Purity::Pure))
}

/// A list with two parts to evaluate, or one of the `let`s by which the order of operands is fixed.
fn has_operands_in_order(term: &Term) -> bool {
    match term.view() {
        (Head::Cons, parts) => !parts.iter().any(Term::is_value),
        (Head::Let(names), _) => names.names().eq([sugar::OPERAND]),
        _ => false,
    }
}

/// What an entry of an older file is about, as it reads today.
pub struct Subject<'a> {
    /// The entry as it was written.
    pub text: &'a str,
    /// The goal of `:ciu` and its kin, `:prove` or `:qed`.
    pub goal: Option<&'a Goal>,
    /// The goal's parts, or the expression that was evaluated, defined, traced or stepped through.
    /// Empty if the entry has none, or no longer reads.
    pub terms: &'a [Term],
    pub code: &'a Modules,
    /// Whether today two values are found to be related as expressions, and not as values.
    pub holds_of_expressions_only: bool,
}

impl Subject<'_> {
    fn calls(&self, test: impl Fn(Mfa) -> bool) -> bool {
        self.reaches(|term| matches!(term.head(), Head::External(mfa) if test(*mfa)))
    }

    /// Whether `test` holds of any part of the terms, or of a function that they can reach by remote calls.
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
