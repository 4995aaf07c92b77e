//! Erlang's built-in functions.
//!
//! Each file has tables of names, arities and bodies. A body looks at an argument only through
//! [`value`], so it stops at an unknown exactly when it needs it.

mod binaries;
mod control;
mod cost;
mod effects;
mod format;
mod lists;
mod maps;
mod numbers;
mod numerals;
mod order;
mod text;
mod tuples;
mod types;
mod value;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use self::control::{DEPENDS_ON, NATIVE, OWN_MODULE};
pub use self::maps::BAD_KEY;
pub use self::maps::{map_from_entries, map_get};
pub use self::order::{compare, compare_keys};
use self::value::{Answer, Fault};
use super::{Obstacle, Process, Release, Runtime};
use crate::term::{Mfa, Symbol, Term};

/// A function that the machine runs itself.
#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    mfa: Mfa,
    body: Body,
}

/// What a built-in can depend on and do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purity {
    /// It returns or raises, and on one node which depends on the arguments alone.
    Pure,
    /// It reads or changes the process, or calls a function that it is given.
    Effectful,
    /// The machine cannot run it at all.
    Unsupported,
}

/// Only an effectful body is given the process, so purity cannot be misstated.
#[derive(Clone, Copy, Debug)]
enum Body {
    Pure(fn(&[Term]) -> Answer),
    OnNode(fn(&[Term], &mut Runtime) -> Answer),
    Effectful(fn(&[Term], &mut Process) -> Answer),
    Unsupported,
}

/// A name, an arity, and a body that is given that many arguments.
type PureTable = &'static [(&'static str, usize, fn(&[Term]) -> Answer)];
type NodeTable = &'static [(&'static str, usize, fn(&[Term], &mut Runtime) -> Answer)];
type EffectfulTable = &'static [(&'static str, usize, fn(&[Term], &mut Process) -> Answer)];

const PURE: &[(&str, PureTable)] = &[
    ("binary", binaries::BINARY),
    ("erlang", binaries::ERLANG),
    ("erlang", control::PURE),
    ("erlang", lists::ERLANG),
    ("erlang", numbers::ERLANG),
    ("erlang", numerals::ERLANG),
    ("erlang", text::ERLANG),
    ("erlang", tuples::ERLANG),
    ("erlang", types::ERLANG),
    ("lists", lists::LISTS),
    ("math", numbers::MATH),
    ("string", numerals::STRING),
    ("unicode", text::UNICODE),
];

const ON_NODE: &[(&str, NodeTable)] = &[
    (OWN_MODULE, maps::OWN),
    ("binary", binaries::SEARCHES),
    ("erlang", lists::ERLANG_COMPARING),
    ("erlang", maps::ERLANG),
    ("erlang", numbers::SIGNS),
    ("erlang", order::ERLANG),
    ("erts_internal", maps::INTERNAL),
    ("erts_internal", order::INTERNAL),
    ("erl_features", text::FEATURES),
    ("io", text::IO),
    ("lists", lists::LISTS_COMPARING),
    ("maps", maps::MAPS),
    ("unicode", text::SHORT_CUT),
];

const EFFECTFUL: &[(&str, EffectfulTable)] = &[
    (OWN_MODULE, control::OWN),
    ("erlang", control::EFFECTFUL),
    ("erlang", effects::ERLANG),
    ("io", effects::IO),
];

static BODIES: LazyLock<FxHashMap<Mfa, Body>> = LazyLock::new(|| {
    let mut bodies = FxHashMap::with_capacity_and_hasher(256, Default::default());
    for (module, table) in PURE {
        bodies.extend(
            table.iter().map(|&(name, arity, body)| (Mfa::new(module, name, arity), Body::Pure(body))),
        );
    }
    for (module, table) in ON_NODE {
        bodies.extend(
            table.iter().map(|&(name, arity, body)| (Mfa::new(module, name, arity), Body::OnNode(body))),
        );
    }
    for (module, table) in EFFECTFUL {
        bodies.extend(
            table.iter().map(|&(name, arity, body)| (Mfa::new(module, name, arity), Body::Effectful(body))),
        );
    }
    bodies
});

impl Builtin {
    /// Every function of the module `erlang` is a built-in, if only an unsupported one.
    pub fn find(mfa: Mfa) -> Option<Self> {
        static ERLANG: LazyLock<Symbol> = LazyLock::new(|| "erlang".into());
        let body =
            BODIES.get(&mfa).copied().or_else(|| (mfa.module == *ERLANG).then_some(Body::Unsupported))?;
        Some(Self { mfa, body })
    }

    pub fn mfa(self) -> Mfa {
        self.mfa
    }

    /// The release that it came with, if that is later than `release`.
    pub fn comes_after(self, release: Release) -> Option<Release> {
        let since = match (self.mfa.arity, self.mfa.function.as_str()) {
            (1, "mc_iterator" | "mc_refill") => 26,
            (3, "is_integer") => 29,
            _ => return None,
        };
        (release.0 < since).then_some(Release(since))
    }

    pub fn purity(self) -> Purity {
        match self.body {
            Body::Pure(_) | Body::OnNode(_) => Purity::Pure,
            Body::Effectful(_) => Purity::Effectful,
            Body::Unsupported => Purity::Unsupported,
        }
    }

    /// What the call goes on as: a value, an exception in flight, or an application. A pure built-in gives
    /// one of the first two. At an obstacle the process is as it was.
    pub fn call(self, arguments: &[Term], process: &mut Process) -> Result<Term, Obstacle> {
        if let Some(since) = self.comes_after(process.runtime.release) {
            return Err(Obstacle::Unsupported(format!("{}, which came with {since}", self.mfa)));
        }
        Term::count_effort(cost::of_reading(self.mfa, arguments, process));
        let answer = match self.body {
            Body::Pure(body) if arguments.len() == self.mfa.arity => body(arguments),
            Body::OnNode(body) if arguments.len() == self.mfa.arity => body(arguments, &mut process.runtime),
            Body::Effectful(body) if arguments.len() == self.mfa.arity => body(arguments, process),
            _ => return Err(Obstacle::Unsupported(self.mfa.to_string())),
        };
        answer.or_else(|fault| match fault {
            Fault::Error(reason) => Ok(Term::raise("error", reason)),
            Fault::Blocked(obstacle) => Err(obstacle),
        })
    }
}
