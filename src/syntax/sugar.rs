//! The terms that Erlang's derived forms stand for, and the way back for printing.
//!
//! The prompt and the reader of Core Erlang both build with these, so a form means the same in each.

use crate::machine::{Release, builtin};
use crate::term::{Binders, Head, Location, Mfa, Term};

/// The last clause, which raises `{tag, Value}` for whatever no other has matched.
pub(super) fn mismatch(tag: &str) -> Term {
    let reason = Term::tuple([Term::atom(tag), bound(0)]);
    Term::clause(&["Other"], Term::leaf(Head::Bind), Term::call("erlang", "error", &[reason]))
}

pub(super) fn select(subject: Term, clauses: impl IntoIterator<Item = Term>) -> Term {
    Term::new(Head::Select, std::iter::once(subject).chain(clauses))
}

pub fn bound(index: usize) -> Term {
    Term::leaf(Head::Bound(index as u32))
}

/// `left andalso right` or `left orelse right`.
pub(super) fn short_circuit(left: Term, operator: &str, right: Term) -> Term {
    let goes_on = operator == "andalso";
    let decided = Term::boolean(!goes_on);
    select(
        left,
        [
            Term::clause(&[], Term::boolean(goes_on), right),
            Term::clause(&[], decided.clone(), decided),
            mismatch("badarg"),
        ],
    )
}

pub(super) fn as_short_circuit(term: &Term) -> Option<(&Term, &'static str, &Term)> {
    let (Head::Select, [left, first, _, _]) = term.view() else { return None };
    let [pattern, _, right] = first.children() else { return None };
    let operator = if pattern.as_atom()? == "true" { "andalso" } else { "orelse" };
    (short_circuit(left.clone(), operator, right.clone()) == *term).then_some((left, operator, right))
}

/// The names that a handler lies under.
pub(super) const EXCEPTION: [&str; 3] = ["Class", "Reason", "Trace"];

/// `body` lies under the attempt's value, and `handler` under [`EXCEPTION`].
pub(super) fn attempt(attempt: Term, body: Term, handler: Term) -> Term {
    Term::new(
        Head::Try(Binders::from_iter(["Value"]), Binders::from_iter(EXCEPTION)),
        [attempt, body, handler],
    )
}

/// `attempt`, or else `handler`, which lies under [`EXCEPTION`].
pub fn handled(attempt: Term, handler: Term, at: Option<Location>) -> Term {
    let head = Head::Try(Binders::from_iter(["Value"]), Binders::from_iter(EXCEPTION));
    Term::located(head, [attempt, bound(0), handler], at)
}

/// `catch expression`.
pub fn catch(expression: Term, at: Option<Location>) -> Term {
    let exit = |reason| Term::tuple([Term::atom("EXIT"), reason]);
    let handler = [
        bound(0),
        Term::clause(&[], Term::atom("throw"), bound(1)),
        Term::clause(&[], Term::atom("exit"), exit(bound(1))),
        Term::clause(&[], Term::leaf(Head::Wildcard), exit(Term::tuple([bound(1), Term::leaf(Head::Trace)]))),
    ];
    handled(expression, Term::located(Head::Select, handler, at), at)
}

pub(super) fn as_catch(term: &Term) -> Option<&Term> {
    let (Head::Try(..), [expression, ..]) = term.view() else { return None };
    (catch(expression.clone(), None) == *term).then_some(expression)
}

pub fn apply(callee: Term, arguments: impl IntoIterator<Item = Term>, at: Option<Location>) -> Term {
    Term::located(Head::Apply, std::iter::once(callee).chain(arguments), at)
}

pub fn remote<const N: usize>(
    module: &str,
    function: &str,
    arguments: [Term; N],
    at: Option<Location>,
) -> Term {
    apply(Term::leaf(Head::External(Mfa::new(module, function, N))), arguments, at)
}

/// `Module:Function(arguments)`, which objects to a bad name only once the arguments are evaluated.
pub fn dynamic_call(module: Term, function: Term, arguments: Vec<Term>, at: Option<Location>) -> Term {
    let arity = Term::int(arguments.len());
    in_order([vec![module, function], arguments].concat(), |operands| {
        let callee = remote("erlang", "make_fun", [operands[0].clone(), operands[1].clone(), arity], at);
        apply(callee, operands[2..].iter().cloned(), at)
    })
}

/// The name of an operand that is evaluated ahead of its construct.
pub const OPERAND: &str = "Operand";

/// Gives `build` the operands as values, evaluated from left to right.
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
        .rfold(body, |body, operand| Term::new(Head::Let([OPERAND].into_iter().collect()), [operand, body]))
}

/// `key => value`, or `key := value` if the key must exist.
pub struct MapUpdate {
    pub key: Term,
    pub value: Term,
    pub must_exist: bool,
}

/// Whether the term is a key whose place among others is the same in every release.
fn is_plain_key(term: &Term) -> bool {
    let is_awkward =
        |part: &Term| part.arity().is_some() || matches!(part.head(), Head::Float(number) if number.0 == 0.0);
    term.is_value() && term.is_closed() && !term.holds(is_awkward)
}

/// `base#{updates}`.
pub fn map(base: Term, mut updates: Vec<MapUpdate>, at: Option<Location>) -> Term {
    let is_literal = |each: &MapUpdate| {
        !each.must_exist && is_plain_key(&each.key) && each.value.is_value() && each.value.is_closed()
    };
    if base == Term::leaf(Head::Map) && updates.iter().all(is_literal) {
        let entries = updates.iter().map(|each| (each.key.clone(), each.value.clone())).collect();
        if let Ok(literal) = builtin::map_from_entries(entries, Release::default()) {
            return literal;
        }
    }
    let pairs = updates.iter().flat_map(|each| [each.key.clone(), each.value.clone()]);
    in_order(std::iter::once(base).chain(pairs).collect(), |operands| {
        for (update, pair) in updates.iter_mut().zip(operands[1..].chunks_exact(2)) {
            (update.key, update.value) = (pair[0].clone(), pair[1].clone());
        }
        let runs = updates.chunk_by_mut(|a, b| is_plain_key(&a.key) && is_plain_key(&b.key));
        runs.fold(operands[0].clone(), |map, run| update_in_key_order(map, run, at))
    })
}

/// The BEAM takes a run of literal keys in key order, which decides the key that `badkey` names. The order
/// of atoms is the node's.
fn update_in_key_order(map: Term, run: &mut [MapUpdate], at: Option<Location>) -> Term {
    run.sort_by(|a, b| {
        builtin::compare_keys(&a.key, &b.key, Release::default()).unwrap_or(std::cmp::Ordering::Equal)
    });
    let updated = |map: Term, lift: &dyn Fn(&Term) -> Term| {
        run.iter().fold(map, |map, update| {
            let function = if update.must_exist { "update" } else { "put" };
            remote("maps", function, [lift(&update.key), lift(&update.value), map], at)
        })
    };
    let firsts = run.chunk_by(|a, b| a.key == b.key).map(|same| &same[0]);
    let needed = firsts.filter(|first| first.must_exist && first.key.as_atom().is_some());
    let needed: Vec<_> = needed.map(|first| first.key.clone()).collect();
    if needed.len() < 2 {
        return updated(map, &Term::clone);
    }
    let depth = usize::from(!map.is_value());
    in_order(vec![map], |map| {
        let operands = [bound(1), Term::list(needed), map[0].bind(&[None; EXCEPTION.len()])];
        let reason = remote(builtin::OWN_MODULE, builtin::BAD_KEY, operands, at);
        let attempt = updated(map[0].clone(), &|part| part.bind(&vec![None; depth]));
        handled(attempt, remote("erlang", "error", [reason], at), at)
    })
}
