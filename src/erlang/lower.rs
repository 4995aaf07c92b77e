//! Core Erlang's constructs in terms of the machine's.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::syntax::sugar::{self, apply, bound, remote};
use crate::term::{Head, Location, Mfa, Symbol, Term, deep};

pub fn external(mfa: Mfa) -> Term {
    Term::leaf(Head::External(mfa))
}

/// A leaf, for a construct whose `operands` are dropped because they only decide what is in a stack trace. It
/// has their digest in place of a line, so that code which differs in them is not the same to the line.
fn without(leaf: Head, operands: &[Term]) -> Term {
    let digest = Location { module: Symbol::default(), line: FxBuildHasher.hash_one(operands) as u32 };
    Term::located(leaf, [], Some(digest))
}

/// A value list of one element is that element.
pub fn values(items: Vec<Term>) -> Term {
    <[Term; 1]>::try_from(items).map_or_else(|items| Term::new(Head::Values, items), |[only]| only)
}

/// The BEAM evaluates the tail of a cons first in Core Erlang, unlike in Erlang itself.
pub fn cons(head: Term, tail: Term) -> Term {
    if head.is_value() || tail.is_value() {
        return Term::cons(head, tail);
    }
    Term::new(
        Head::Let([sugar::OPERAND].into_iter().collect()),
        [tail, Term::cons(head.bind(&[None]), bound(0))],
    )
}

/// The function that three literals name.
pub fn literal_mfa(module: &Term, function: &Term, arity: &Term) -> Option<Mfa> {
    Some(Mfa::new(module.as_atom()?, function.as_atom()?, u8::try_from(arity.as_int()?).ok()?.into()))
}

pub fn call(module: Term, function: Term, arguments: Vec<Term>, at: Option<Location>) -> Term {
    let (Some(module_name), Some(function_name)) = (module.as_atom(), function.as_atom()) else {
        return sugar::dynamic_call(module, function, arguments, at);
    };
    match (module_name, function_name, &arguments[..]) {
        // The further arguments only go into the stack trace.
        ("erlang", "error", [reason, more @ ..]) if more.len() <= 2 && more.iter().all(Term::is_value) => {
            apply(without(Head::External(Mfa::new("erlang", "error", 1)), more), [reason.clone()], at)
        }
        ("erlang", "make_fun", [m, f, k]) if let Some(mfa) = literal_mfa(m, f, k) => external(mfa),
        _ => apply(external(Mfa::new(module_name, function_name, arguments.len())), arguments, at),
    }
}

pub fn primop(name: Symbol, arguments: Vec<Term>, at: Option<Location>) -> Term {
    let raise = |class: &Term, reason: &Term| {
        let callee =
            without(Head::External(Mfa::new("erlang", "raise", 3)), arguments.get(2..).unwrap_or_default());
        apply(callee, [class.clone(), reason.clone(), Term::nil()], at)
    };
    let construct = match (name.as_str(), &arguments[..]) {
        ("match_fail", [reason]) => {
            let reason = match reason.view() {
                (Head::Tuple, [tag, ..]) if tag.as_atom() == Some("function_clause") && reason.is_value() => {
                    tag
                }
                _ => reason,
            };
            return remote("erlang", "error", [reason.clone()], at);
        }
        // A raw trace holds just the class.
        ("raise", [class, reason]) => return raise(class, reason),
        ("raw_raise", [class, reason, trace]) if trace.is_value() => return raise(class, reason),
        ("build_stacktrace", [trace]) if trace.is_value() => return without(Head::Trace, &arguments),
        ("nif_start", []) => return Term::atom(super::native::DECLARED),
        ("remove_message" | "timeout", _) => "receive".into(),
        (other, _) if other.starts_with("recv_") => "receive".into(),
        (other, _) if other.starts_with("bs_") => super::bits::CONSTRUCT.into(),
        (other, _) => format!("primop {other}").into(),
    };
    Term::located(
        Head::Unsupported(construct),
        [Term::leaf(Head::Atom(name))].into_iter().chain(arguments),
        at,
    )
}

/// A guard that raises is false.
pub fn guard(test: Term) -> Term {
    if cannot_raise(&test) {
        test
    } else {
        sugar::handled(test.clone(), Term::boolean(false), test.location())
    }
}

fn cannot_raise(term: &Term) -> bool {
    term.is_value()
        || deep(|| match term.view() {
            (Head::Let(_), parts) | (Head::Try(..), [_, parts @ ..]) => parts.iter().all(cannot_raise),
            (Head::Apply, [callee, arguments @ ..]) => {
                matches!(callee.head(), Head::External(mfa) if mfa.arity == arguments.len() && is_total(*mfa))
                    && arguments.iter().all(cannot_raise)
            }
            _ => false,
        })
}

fn is_total(mfa: Mfa) -> bool {
    let is_type = |name: &str| {
        "atom binary bitstring boolean float function integer list map number pid port reference tuple"
            .split(' ')
            .any(|each| each == name)
    };
    match mfa.parts() {
        ("erlang", "==" | "/=" | "=:=" | "=/=" | "<" | "=<" | ">" | ">=", 2) => true,
        ("erlang", test, 1) => test.strip_prefix("is_").is_some_and(is_type),
        _ => false,
    }
}

/// A `case`, without the clauses after one that takes everything.
pub fn select(subject: Term, mut clauses: Vec<Term>, at: Option<Location>) -> Term {
    let takes_all = |clause: &Term| match clause.children() {
        [pattern, guard, _] if guard.as_atom() == Some("true") => match pattern.view() {
            (Head::Values, parts) => parts.iter().all(|part| *part.head() == Head::Bind),
            (head, _) => *head == Head::Bind,
        },
        _ => false,
    };
    if let Some(last) = clauses.iter().position(takes_all) {
        clauses.truncate(last + 1);
    }
    Term::located(Head::Select, std::iter::once(subject).chain(clauses), at)
}
