//! Who is left with the old function when its name is defined again.
//!
//! A definition or a theorem holds the functions that it was read with, and not their names.

use rustc_hash::FxHashMap;

use super::Names;
use super::theorems::InForce;
use crate::term::{Head, Name, Symbol, Term};

/// A name that has been defined again, and what still holds its earlier function.
#[derive(Clone, Debug)]
pub struct Superseded {
    pub name: Name,
    pub definitions: Vec<Symbol>,
    pub theorems: Vec<Symbol>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holder {
    Definition(Symbol),
    Theorem(Symbol),
}

#[derive(Default)]
pub(super) struct Holders {
    /// Who has ever named a function, by its [`identity`]. It spares a search through the whole session at each
    /// definition. Nothing is taken out, so each answer is checked against the present.
    by_function: FxHashMap<usize, Vec<Holder>>,
    /// The functions that have lost their names since the last report.
    replaced: Vec<(Name, Term)>,
}

/// Functions that call each other stand or fall together.
fn identity(function: &Term) -> usize {
    match function.view() {
        (Head::Member(_), [group]) => group.address(),
        _ => function.address(),
    }
}

/// The defined functions that `term` is or names, without those that they name in turn.
pub(super) fn named_in(term: &Term, names: Names) -> Vec<usize> {
    let mut found = Vec::new();
    term.walk(|part| {
        let is_function = part.arity().is_some() && part.is_closed();
        let is_root = part.address() == term.address();
        let is_named = is_function && !is_root && names.name_of(part).is_some();
        found.extend((is_named || (is_function && is_root)).then(|| identity(part)));
        !is_named
    });
    found
}

impl Holders {
    pub fn note(&mut self, holder: Holder, functions: Vec<usize>) {
        for function in functions {
            let holders = self.by_function.entry(function).or_default();
            if holders.last() != Some(&holder) {
                holders.push(holder);
            }
        }
    }

    pub fn note_replaced(&mut self, name: Name, earlier: Term) {
        self.replaced.push((name, earlier));
    }

    pub fn forget_replaced(&mut self) {
        self.replaced.clear();
    }

    /// What is still held of the functions that have been replaced.
    pub fn report(&self, names: Names, theorems: InForce) -> Vec<Superseded> {
        let mut report = Vec::new();
        for (name, earlier) in &self.replaced {
            if names.find(&name.text).is_none_or(|now| now.value == *earlier) {
                continue;
            }
            let holds = |term: &Term| term.holds(|part| identity(part) == identity(earlier));
            let mut found = Superseded { name: *name, definitions: Vec::new(), theorems: Vec::new() };
            let statements = std::cell::LazyCell::new(|| theorems.statements());
            for holder in self.by_function.get(&identity(earlier)).into_iter().flatten() {
                let (list, holder, is_holding) = match *holder {
                    Holder::Definition(other) => {
                        let is_holding =
                            other != name.text && names.own(&other).is_some_and(|it| holds(&it.value));
                        (&mut found.definitions, other, is_holding)
                    }
                    Holder::Theorem(theorem) => {
                        let statement = statements.iter().find(|it| it.name.as_deref() == Some(&theorem));
                        (&mut found.theorems, theorem, statement.is_some_and(|it| holds(&it.goal.parts())))
                    }
                };
                if is_holding && !list.contains(&holder) {
                    list.push(holder);
                }
            }
            if !(found.definitions.is_empty() && found.theorems.is_empty()) {
                report.push(found);
            }
        }
        report
    }
}
