use super::conditions;
use crate::erlang::{Modules, Source};
use crate::kernel::Fate;
use crate::machine::{Ending, Meter};
use crate::term::{Dialect, Head, Term};
use crate::testing::erlang;

/// Whether the arguments of the call meet its spec. Each test must end in a boolean.
fn meets_spec(call: &str) -> bool {
    let core = include_str!("../../../tests/erlang/core/optimised/specs.core").to_owned();
    let mut code = Modules::default();
    let loaded = code.load(&[Source { origin: String::new(), core }], None).unwrap();
    let call = erlang(&format!("specs:{call}"));
    let (callee, arguments) = call.children().split_first().unwrap();
    let Head::External(mfa) = callee.head() else { panic!("{callee:?}") };
    conditions(&loaded[0], *mfa, arguments).into_iter().all(|condition| {
        match Fate::of(condition.expression, Dialect::Erlang, &code, &Meter::with_work(100_000)) {
            Ok(Fate::Ran { run, .. }) if run.ending == Ending::Value(Term::boolean(true)) => true,
            Ok(Fate::Ran { run, .. }) if run.ending == Ending::Value(Term::boolean(false)) => false,
            other => panic!("{call:?}: {other:?}"),
        }
    })
}

#[test]
fn members_of_a_type_are_accepted() {
    for call in [
        "numbers(-2)",
        "numbers(-7.5)",
        "numbers(infinity)",
        "lists([\"a\", []])",
        "tree({leaf, true, {leaf, false, leaf}})",
        "record({node, 8, a, {node, 1, 2.5, nil}})",
        "map(#{})",
        "map(#{size => 1, late => a})",
        "deep([1, [[], [255]]])",
        "callback(fun erlang:max/2)",
        "overloaded(a, 1)",
        "overloaded(1, {})",
        "circular(a)",
        "growing([[{{a, a}, {a, a}}], {a, a}])",
    ] {
        assert!(meets_spec(call), "{call}");
    }
}

#[test]
fn other_values_are_rejected() {
    for call in [
        "numbers(-3)",
        "numbers(a)",
        "lists([])",
        "lists([[-1]])",
        "lists([[] | a])",
        "tree({leaf, true, {leaf, 0, leaf}})",
        "record({node, 9, a, nil})",
        "record({node, 1, 2.5, nil})",
        "record({node, 1, a, {node, 1, a}})",
        "map(#{name => a})",
        "map(#{size => 1, name => 1})",
        "map([])",
        "deep([[256]])",
        "callback(fun erlang:abs/1)",
        "overloaded(a, {})",
        "growing([a])",
        "foreign({1, 2})",
    ] {
        assert!(!meets_spec(call), "{call}");
    }
}

#[test]
fn what_cannot_be_expressed_is_not_assumed() {
    for call in ["foreign({1, 2, 3})", "circular(b)", "unspecified(1)"] {
        assert!(meets_spec(call), "{call}");
    }
}
