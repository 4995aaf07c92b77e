//! Core Erlang's constructs in terms of the machine's.

use crate::machine::builtin;
use crate::term::{Head, Location, Mfa, Symbol, Term, deep};

fn bound(index: usize) -> Term {
    Term::leaf(Head::Bound(index as u32))
}

pub fn external(mfa: Mfa) -> Term {
    Term::leaf(Head::External(mfa))
}

pub fn apply(callee: Term, arguments: impl IntoIterator<Item = Term>, at: Option<Location>) -> Term {
    Term::located(Head::Apply, std::iter::once(callee).chain(arguments), at)
}

fn remote<const N: usize>(module: &str, function: &str, arguments: [Term; N], at: Option<Location>) -> Term {
    apply(external(Mfa::new(module, function, N)), arguments, at)
}

/// A value list of one element is that element.
pub fn values(items: Vec<Term>) -> Term {
    <[Term; 1]>::try_from(items).map_or_else(|items| Term::new(Head::Values, items), |[only]| only)
}

/// Gives `build` the operands as values, evaluated from left to right. The compiler writes only values
/// as operands, but the language allows any expression.
fn in_order(operands: Vec<Term>, build: impl FnOnce(Vec<Term>) -> Term) -> Term {
    let count = operands.iter().filter(|operand| !operand.is_value()).count();
    if count == 0 {
        return build(operands);
    }
    let mut computed = Vec::new();
    let values = operands.iter().map(|operand| {
        if operand.is_value() {
            return operand.bind(&vec![None; count]);
        }
        computed.push(operand.bind(&vec![None; computed.len()]));
        bound(count - computed.len())
    });
    let body = build(values.collect());
    computed
        .into_iter()
        .rfold(body, |body, operand| Term::new(Head::Let(["V"].into_iter().collect()), [operand, body]))
}

/// The machine evaluates a tail first, and Erlang a head.
pub fn cons(head: Term, tail: Term) -> Term {
    if head.is_value() || tail.is_value() {
        return Term::cons(head, tail);
    }
    Term::new(Head::Let(["V"].into_iter().collect()), [head, Term::cons(bound(0), tail.bind(&[None]))])
}

/// The function that three literals name.
pub fn literal_mfa(module: &Term, function: &Term, arity: &Term) -> Option<Mfa> {
    Some(Mfa::new(module.as_atom()?, function.as_atom()?, u8::try_from(arity.as_int()?).ok()?.into()))
}

pub fn call(module: Term, function: Term, arguments: Vec<Term>, at: Option<Location>) -> Term {
    let (Some(module_name), Some(function_name)) = (module.as_atom(), function.as_atom()) else {
        let arity = Term::int(arguments.len());
        return in_order([vec![module, function], arguments].concat(), |mut operands| {
            let arguments = operands.split_off(2);
            operands.push(arity);
            apply(apply(external(Mfa::new("erlang", "make_fun", 3)), operands, at), arguments, at)
        });
    };
    match (module_name, function_name, &arguments[..]) {
        // The further arguments only go into the stack trace.
        ("erlang", "error", [reason, more @ ..]) if more.len() <= 2 && more.iter().all(Term::is_value) => {
            remote("erlang", "error", [reason.clone()], at)
        }
        ("erlang", "make_fun", [m, f, k]) if let Some(mfa) = literal_mfa(m, f, k) => external(mfa),
        _ => apply(external(Mfa::new(module_name, function_name, arguments.len())), arguments, at),
    }
}

/// Stands for every stack trace. `erlang:raise/3` accepts it.
fn stack_trace() -> Term {
    Term::list([Term::tuple([Term::atom("erlang"), Term::atom("apply"), Term::int(2), Term::nil()])])
}

pub fn primop(name: Symbol, arguments: Vec<Term>, at: Option<Location>) -> Term {
    let raise = |class: &Term, reason: &Term| {
        remote("erlang", "raise", [class.clone(), reason.clone(), Term::nil()], at)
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
        ("build_stacktrace", [trace]) if trace.is_value() => return stack_trace(),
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

fn try_catch(attempt: Term, handler: Term, at: Option<Location>) -> Term {
    let head = Head::Try(["Value"].into_iter().collect(), ["Class", "Reason", "_"].into_iter().collect());
    Term::located(head, [attempt, bound(0), handler], at)
}

pub fn catch(attempt: Term, at: Option<Location>) -> Term {
    let exit = |reason| Term::tuple([Term::atom("EXIT"), reason]);
    let handler = [
        bound(0),
        Term::clause(&[], Term::atom("throw"), bound(1)),
        Term::clause(&[], Term::atom("exit"), exit(bound(1))),
        Term::clause(&[], Term::leaf(Head::Wildcard), exit(Term::tuple([bound(1), stack_trace()]))),
    ];
    try_catch(attempt, Term::located(Head::Select, handler, at), at)
}

/// A guard that raises is false.
pub fn guard(test: Term) -> Term {
    if cannot_raise(&test) { test } else { try_catch(test.clone(), Term::boolean(false), test.location()) }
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

/// `key => value`, or `key := value` if the key must exist.
pub struct MapUpdate {
    pub key: Term,
    pub value: Term,
    pub must_exist: bool,
}

/// Whether the term is a value with no name or function in it.
fn is_data(term: &Term) -> bool {
    let mut data = term.is_value() && term.is_closed();
    term.walk(|part| {
        data &= part.arity().is_none();
        data
    });
    data
}

pub fn map(base: Term, mut updates: Vec<MapUpdate>, at: Option<Location>) -> Term {
    let is_literal = |each: &MapUpdate| {
        !each.must_exist && is_data(&each.key) && each.value.is_value() && each.value.is_closed()
    };
    if base == Term::leaf(Head::Map) && updates.iter().all(is_literal) {
        let entries = updates.iter().map(|each| (each.key.clone(), each.value.clone())).collect();
        if let Ok(literal) = builtin::map_from_entries(entries) {
            return literal;
        }
    }
    // The BEAM takes a run of literal keys in key order, which decides the key that `badkey` names.
    let is_sortable = |each: &MapUpdate| is_data(&each.key) && each.value.is_value();
    for run in updates.chunk_by_mut(|a, b| is_sortable(a) && is_sortable(b)) {
        run.sort_by(|a, b| builtin::compare_keys(&a.key, &b.key).unwrap_or(std::cmp::Ordering::Equal));
    }
    let pairs = updates.iter().flat_map(|each| [each.key.clone(), each.value.clone()]);
    in_order(std::iter::once(base).chain(pairs).collect(), |operands| {
        updates.iter().zip(operands[1..].chunks_exact(2)).fold(operands[0].clone(), |map, (update, pair)| {
            let function = if update.must_exist { "update" } else { "put" };
            remote("maps", function, [pair[0].clone(), pair[1].clone(), map], at)
        })
    })
}
