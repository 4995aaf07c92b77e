//! Which of its own module's functions an export calls by their full names.
//!
//! `?MODULE:loop()` and `loop()` do the same until a new version of the module is loaded, and then only the
//! first goes over to it. No verdict depends on that, so it is worth a note.

use std::collections::{BTreeMap, BTreeSet};

use super::reader::{CoreModule, local_function};
use crate::term::{Head, Mfa, Symbol};

/// How the functions of one module call each other.
#[derive(Debug, Default)]
pub struct OwnCalls(BTreeMap<Function, BTreeSet<(Function, Naming)>>);

type Function = (Symbol, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Naming {
    Local,
    Full,
}

impl OwnCalls {
    pub(super) fn of(module: &CoreModule) -> Self {
        let key = |mfa: Mfa| (mfa.function, mfa.arity);
        let calls = module.definitions.iter().map(|definition| {
            let mut calls = BTreeSet::new();
            definition.function.walk(|term| {
                calls.extend(match term.head() {
                    Head::Free(name) => Some((key(local_function(module.name, *name)), Naming::Local)),
                    Head::External(mfa) if mfa.module == module.name => Some((key(*mfa), Naming::Full)),
                    _ => None,
                });
                true
            });
            (key(definition.mfa), calls)
        });
        Self(calls.collect())
    }

    fn reached_from(&self, start: Function) -> BTreeSet<(Function, Naming)> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(caller) = pending.pop() {
            let calls = self.0.get(&caller).into_iter().flatten();
            pending.extend(calls.filter(|&&call| reached.insert(call)).map(|call| call.0));
        }
        reached
    }

    /// Whether `function` would go over to newly loaded code at other calls in the other version.
    pub fn differ(&self, other: &Self, function: Function) -> bool {
        let (ours, theirs) = (self.reached_from(function), other.reached_from(function));
        let is_ever_full = |callee| ours.union(&theirs).any(|&call| call == (callee, Naming::Full));
        ours.symmetric_difference(&theirs).any(|&(callee, _)| is_ever_full(callee))
    }
}
