//! Recognising Erlang code whose own loops all end.
//!
//! Effects whose order is not observed are compared only when a run ends, or comes to some other effect.
//! A run that could write for ever without doing either must keep its effects in order.

use rustc_hash::FxHashMap;

use crate::kernel::{Callee, Theory};
use crate::term::{Head, Term, deep};

impl Theory<'_> {
    /// True only if each recursion that `term` can reach goes down one of its arguments.
    pub(in crate::kernel) fn loops_end(&self, term: &Term) -> bool {
        let mut search = Loops { theory: self, closed: FxHashMap::default(), open: Vec::new() };
        search.visit(term, &mut Vec::new()).is_some()
    }
}

/// What a variable is known to be.
#[derive(Clone, Copy)]
enum Variable {
    Other,
    /// A parameter of the recursion at this place in [`Loops::open`], or a proper part of one.
    Parameter {
        recursion: usize,
        position: usize,
        is_part: bool,
    },
    /// A function of that recursion.
    Recursive(usize),
    /// A function that has been found to end.
    Function(Calls),
}

/// Whether code calls a value that it is given. Only by that can a fun come to call itself unnamed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Calls {
    KnownFunctions,
    Values,
}

struct Loops<'a> {
    theory: &'a Theory<'a>,
    /// By address. `None` also while the function is being looked at, so a circle of remote calls fails.
    closed: FxHashMap<usize, Option<Calls>>,
    /// For each recursion that is being looked at, the positions that have gone down in every call so far.
    open: Vec<Vec<bool>>,
}

impl Loops<'_> {
    /// `None` if the expression may loop.
    fn visit(&mut self, term: &Term, scope: &mut Vec<Variable>) -> Option<Calls> {
        self.theory.meter.spend(1).ok()?;
        deep(|| match term.view() {
            (Head::Bound(_) | Head::External(_) | Head::Fun(_) | Head::Member(_), _) => {
                // A fun that is handed on can be called with anything, itself included.
                match self.identify(term, scope)? {
                    Variable::Function(Calls::Values) | Variable::Recursive(_) => None,
                    _ => Some(Calls::KnownFunctions),
                }
            }
            (Head::Let(_) | Head::Rec, [bound, body]) if term.head().binds(1) == 1 && bound.is_value() => {
                let variable = self.identify(bound, scope)?;
                self.under(vec![variable], body, scope)
            }
            (Head::Select, [subject, clauses @ ..]) => {
                clauses.iter().try_fold(self.visit(subject, scope)?, |calls, clause| {
                    let [pattern, guard, body] = clause.children() else { return None };
                    let bound = parts_of(pattern, subject, scope);
                    Some(
                        calls
                            .max(self.under(bound.clone(), guard, scope)?)
                            .max(self.under(bound, body, scope)?),
                    )
                })
            }
            (Head::Case(_), [subject, pattern, matched, otherwise]) => {
                let matched = self.under(parts_of(pattern, subject, scope), matched, scope)?;
                Some(matched.max(self.visit(subject, scope)?).max(self.visit(otherwise, scope)?))
            }
            (Head::Apply, [callee, arguments @ ..]) => {
                let own = match self.identify(callee, scope)? {
                    Variable::Function(calls) => calls,
                    Variable::Recursive(recursion) => self.recur(recursion, arguments, scope)?,
                    _ => Calls::Values,
                };
                arguments
                    .iter()
                    .try_fold(own, |calls, argument| Some(calls.max(self.visit(argument, scope)?)))
            }

            // No proof goes into it, and what stands for it can be halted.
            (Head::Unsupported(_), _) => Some(Calls::KnownFunctions),
            (head, parts) => {
                parts.iter().enumerate().try_fold(Calls::KnownFunctions, |calls, (position, part)| {
                    Some(calls.max(self.under(
                        vec![Variable::Other; head.binds(position) as usize],
                        part,
                        scope,
                    )?))
                })
            }
        })
    }

    fn under(&mut self, bound: Vec<Variable>, body: &Term, scope: &mut Vec<Variable>) -> Option<Calls> {
        let outer = scope.len();
        scope.extend(bound.into_iter().rev());
        let calls = self.visit(body, scope);
        scope.truncate(outer);
        calls
    }

    /// What a callee or a bound value is.
    fn identify(&mut self, term: &Term, scope: &mut Vec<Variable>) -> Option<Variable> {
        match term.view() {
            (Head::Bound(_), _) => Some(variable(term, scope)),
            // An unknown function of the goal is opaque, and can be halted.
            (Head::Free(_), _) => Some(Variable::Function(Calls::KnownFunctions)),
            (Head::Fun(_), _) => self.recursion(term, std::slice::from_ref(term), scope),
            (Head::Member(_), [group]) => self.recursion(group, group.children(), scope),
            (Head::External(mfa), _) => match (mfa.parts(), self.theory.callee(term, mfa.arity)) {
                (("erlang", "apply", 2), _) => Some(Variable::Function(Calls::Values)),
                (("erlang", "apply" | "make_fun", 3), _) => None,
                (_, Callee::Function(function)) => deep(|| self.identify(&function, &mut Vec::new())),
                _ => Some(Variable::Function(Calls::KnownFunctions)),
            },
            _ => self.visit(term, scope).map(|_| Variable::Other),
        }
    }

    /// Looks at the functions of `knot`, which is one function or a group.
    fn recursion(&mut self, knot: &Term, functions: &[Term], scope: &mut Vec<Variable>) -> Option<Variable> {
        let is_closed = knot.loose_indices() == 0;
        if is_closed && let Some(known) = self.closed.get(&knot.address()) {
            return known.map(Variable::Function);
        }
        self.closed.extend(is_closed.then_some((knot.address(), None)));
        let (recursion, outer) = (self.open.len(), scope.len());
        self.open.push(vec![true; functions.iter().filter_map(Term::arity).min()?]);
        scope.extend(vec![
            Variable::Recursive(recursion);
            if let Head::Group(names) = knot.head() { names.len() } else { 0 }
        ]);
        let calls = functions.iter().try_fold(Calls::KnownFunctions, |calls, function| {
            let parameters = (0..function.arity()?).map(|position| Variable::Parameter {
                recursion,
                position,
                is_part: false,
            });
            let bound = std::iter::once(Variable::Recursive(recursion)).chain(parameters).collect();
            Some(calls.max(self.under(bound, function.children().first()?, scope)?))
        });
        scope.truncate(outer);
        self.open.truncate(recursion);
        self.closed.extend(is_closed.then_some((knot.address(), calls)));
        calls.map(Variable::Function)
    }

    fn recur(&mut self, recursion: usize, arguments: &[Term], scope: &[Variable]) -> Option<Calls> {
        let is_within_another = recursion + 1 < self.open.len();
        let descending = self.open.get_mut(recursion)?;
        for (at, descends) in descending.iter_mut().enumerate() {
            *descends &= arguments.get(at).is_some_and(|argument| {
                matches!(variable(argument, scope), Variable::Parameter { recursion: own, position, is_part: true } if (own, position) == (recursion, at))
            });
        }
        // What the outer function calls is not known yet, and the inner one may be handed on.
        let calls = if is_within_another { Calls::Values } else { Calls::KnownFunctions };
        descending.contains(&true).then_some(calls)
    }
}

fn variable(term: &Term, scope: &[Variable]) -> Variable {
    let Head::Bound(index) = term.head() else { return Variable::Other };
    scope.iter().rev().nth(*index as usize).copied().unwrap_or(Variable::Other)
}

/// What each name of a pattern is, given the subject that it matches.
fn parts_of(pattern: &Term, subject: &Term, scope: &[Variable]) -> Vec<Variable> {
    if let ((Head::Values, patterns), (Head::Values, subjects)) = (pattern.view(), subject.view())
        && patterns.len() == subjects.len()
    {
        return patterns
            .iter()
            .zip(subjects)
            .flat_map(|(pattern, subject)| parts_of(pattern, subject, scope))
            .collect();
    }
    let whole = variable(subject, scope);
    let part = match whole {
        Variable::Parameter { recursion, position, .. } => {
            Variable::Parameter { recursion, position, is_part: true }
        }
        _ => Variable::Other,
    };
    let mut names = vec![part; crate::kernel::wellformed::names_bound_by(pattern)];
    // Names that stand for the whole value come first.
    let aliases = std::iter::successors(Some(pattern), |outer| outer.children().first());
    let whole_names = aliases.take_while(|part| matches!(part.head(), Head::Bind | Head::Alias)).count();
    names[..whole_names].fill(whole);
    names
}
