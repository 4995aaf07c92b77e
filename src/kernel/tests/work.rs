//! A proof from any file is checked within its meter, however much work it asks for.

use super::*;
use crate::machine::Exhausted;

fn with_lemma(statement: Statement, steps: &[Step]) -> Result<(), Rejection> {
    check(&goal("0 <= 0"), vec![lemma(statement, Measure::None, steps)], &[Step::Compare])
}

/// A tree with 2¹⁰⁰ leaves, all of them one node.
fn doubled(leaf: Term) -> Term {
    (0..100).fold(leaf, |half, _| Term::cons(half.clone(), half))
}

#[test]
fn a_similarity_that_unfolds_for_ever_uses_up_the_work() {
    for upper in ["[T | T]", "[[T | 0] | [T | T]]"] {
        let mut cyclic = statement(&[], Claim::ends(term("T"), Term::nil()));
        cyclic.constraints.push(Constraint::Similar(term("T"), term(upper)));
        assert_eq!(with_lemma(cyclic, &[Step::Compare]), Err(Exhausted::Work.into()), "{upper}");
    }
}

#[test]
fn arguments_are_paid_for_before_they_are_made() {
    let mut functions = statement(&[], similar("F", "G"));
    functions.scope.iter_mut().for_each(|entry| entry.1 = Sort::function(1 << 30));
    assert_eq!(with_lemma(functions, &[Step::Apply]), Err(Exhausted::Work.into()));
}

#[test]
fn substitution_rebuilds_a_shared_part_once() {
    let body = doubled(Term::leaf(Head::Bound(0)));
    let binding = term("let X = 1 in X").with_children([Term::int(1), body.clone()]);
    assert_eq!(
        with_lemma(statement(&[], Claim::ends(binding, Term::nil())), &[claim(0), Step::Compare]),
        Ok(())
    );
    assert!(body.instantiate(&[Term::int(1)]) == doubled(Term::int(1)));
    assert!(doubled(term("X")).substitute(&instance(&[("X", Term::int(1))])) == doubled(Term::int(1)));
}

#[test]
fn a_step_on_huge_integers_costs_more_than_one_on_small_ones() {
    let sums = |number: Term| {
        let sum = (0..1000).fold(number, |sum, _| Term::new(Head::Add, [sum, Term::int(1)]));
        with_lemma(statement(&[], Claim::ends(sum, Term::nil())), &[claim(0), Step::Compare])
    };
    assert_eq!(sums(Term::int(1)), Ok(()));
    assert_eq!(sums(Term::int(crate::term::Integer::ONE << 1_000_000)), Err(Exhausted::Work.into()));
}
