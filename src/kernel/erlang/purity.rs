//! Recognising Erlang expressions that can have no effect, whatever their unknowns are.

use rustc_hash::FxHashSet;

use crate::kernel::{Callee, Theory};
use crate::term::{Dialect, Head, Name, Term};

/// Closures that grow with each call would be followed for ever.
const MAX_CALLS: usize = 1000;

/// The [`Term::effort`] after which an expression is taken to have effects.
const MAX_EFFORT: u64 = 1 << 25;

/// How far a result is to hold.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::kernel) enum Reach {
    ThisProcess,
    AnyProcess,
}

impl Theory<'_> {
    /// True only if every call that the expression can make is to known code that reaches no effect.
    pub fn is_pure(&self, expression: &Term) -> bool {
        self.is_pure_in(Reach::ThisProcess, expression)
    }

    /// The same, and none of those calls is of `self()`.
    pub(in crate::kernel) fn is_pure_anywhere(&self, expression: &Term) -> bool {
        self.is_pure_in(Reach::AnyProcess, expression)
    }

    fn is_pure_in(&self, reach: Reach, expression: &Term) -> bool {
        if self.observation.dialect == Dialect::Calculus {
            return true;
        }
        let root = match expression.as_call() {
            Some((callee, arguments)) => {
                Term::apply(callee.clone(), arguments.iter().map(function_or_unknown))
            }
            None => expression.clone(),
        };
        if let Some(&known) = self.purity.borrow().get(&(root.clone(), reach)) {
            return known;
        }
        if self.meter.spend(0).is_err() {
            return false;
        }
        // Once begun it is finished, and paid for afterwards, so that the answer can be kept.
        let mut calls = FxHashSet::default();
        let pure = self.explore(reach, &root, &mut calls).is_some();
        let mut known = self.purity.borrow_mut();
        if pure {
            known.extend(calls.into_iter().map(|call| ((call, reach), true)));
        }
        known.insert((root, reach), pure);
        pure
    }

    /// Visits all that can run, following functions through names and arguments. `None` on a possible effect.
    fn explore(&self, reach: Reach, root: &Term, calls: &mut FxHashSet<Term>) -> Option<()> {
        let mut pending = vec![root.clone()];
        let until = Term::effort().saturating_add(MAX_EFFORT);
        while let Some(term) = pending.pop() {
            Term::count_effort(2);
            match term.view() {
                _ if Term::effort() > until => return None,
                _ if term.is_value() => {}
                (Head::Unsupported(_), _) => return None,
                (Head::Apply, [callee])
                    if reach == Reach::AnyProcess
                        && matches!(callee.head(), Head::External(mfa) if mfa.parts() == ("erlang", "self", 0)) =>
                {
                    return None;
                }
                (Head::Apply, [callee, arguments @ ..]) => {
                    pending.extend(arguments.iter().cloned());
                    let arguments: Vec<_> = arguments.iter().map(function_or_unknown).collect();
                    let call = Term::apply(callee.clone(), arguments.iter().cloned());
                    match (
                        self.callee(callee, arguments.len()),
                        self.purity.borrow().get(&(call.clone(), reach)),
                    ) {
                        (Callee::Builtin { .. }, _) | (_, Some(true)) => {}
                        (Callee::Function(function), None) if calls.len() < MAX_CALLS => {
                            pending.extend(calls.insert(call).then(|| function.enter(&arguments)).flatten());
                        }
                        _ => return None,
                    }
                }
                (Head::Let(_) | Head::Rec, [bound, body]) if term.head().binds(1) == 1 => {
                    pending.extend([bound.clone(), body.instantiate(&[function_or_unknown(bound)])]);
                }
                (Head::Select, [subject, clauses @ ..]) => {
                    pending.push(subject.clone());
                    for clause in clauses {
                        let (pattern, rest) = clause.children().split_first()?;
                        let values = bindings(pattern, subject);
                        pending.extend(rest.iter().map(|part| part.instantiate(&values)));
                    }
                }
                (head, children) => pending.extend(children.iter().enumerate().map(|(position, child)| {
                    child.instantiate(&vec![unknown(); head.binds(position) as usize])
                })),
            }
        }
        Some(())
    }
}

fn unknown() -> Term {
    Term::name(Name::new("_"))
}

fn function_or_unknown(term: &Term) -> Term {
    if term.arity().is_some() { term.clone() } else { unknown() }
}

/// What each name of a clause's pattern stands for, as far as functions go.
fn bindings(pattern: &Term, subject: &Term) -> Vec<Term> {
    match (pattern.view(), subject.view()) {
        ((Head::Bind, _), _) => vec![function_or_unknown(subject)],
        ((Head::Values, patterns), (Head::Values, subjects)) if patterns.len() == subjects.len() => {
            patterns.iter().zip(subjects).flat_map(|(pattern, subject)| bindings(pattern, subject)).collect()
        }
        _ => vec![unknown(); crate::kernel::wellformed::names_bound_by(pattern)],
    }
}
