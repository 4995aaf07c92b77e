//! Types that the goal does not name: recursive shapes that the results of its functions are seen to have.

use std::sync::Arc;

use crate::term::{Head, Hint, Signature, Term};

/// Predicates for the chains among `values`: cells that go on in their tail, as lists do, or in their
/// head, as unary numbers do, and end in one constant.
pub fn chains(values: &[Term]) -> Vec<Term> {
    let along = |position: usize| {
        let mut ends = values.iter().map(|value| end_of(value, position));
        let end = ends.next()??;
        let is_deep =
            |value: &Term| value.children().get(position).is_some_and(|rest| *rest.head() == Head::Cons);
        (ends.all(|other| other == Some(end)) && values.iter().any(is_deep)).then(|| predicate(position, end))
    };
    [0, 1].into_iter().filter_map(along).collect()
}

fn end_of(mut value: &Term, position: usize) -> Option<&Term> {
    while let (Head::Cons, parts @ [_, tail]) = value.view() {
        if position == 0 && *tail.head() != Head::Nil {
            return None;
        }
        value = &parts[position];
    }
    matches!(value.head(), Head::Int(_) | Head::Nil | Head::Atom(_)).then_some(value)
}

/// A function that ends, with 0, on just those chains.
fn predicate(position: usize, end: &Term) -> Term {
    let bound = |index| Term::leaf(Head::Bound(index));
    let (rest, anything) = (Term::leaf(Head::Bind), Term::leaf(Head::Wildcard));
    let (name, cell) =
        if position == 0 { ("nested", Term::list([rest])) } else { ("chain", Term::cons(anything, rest)) };
    let last =
        Term::new(Head::Case(Default::default()), [bound(1), end.clone(), Term::int(0), Term::omega()]);
    let parts = [bound(1), cell, Term::apply(bound(1), [bound(0)]), last];
    let (name, parameters) = (Hint(Some(name.into())), ["X"].into_iter().collect());
    let signature = Signature { name, parameters, ..Signature::default() };
    Term::new(Head::Fun(Arc::new(signature)), [Term::new(Head::Case(["Y"].into_iter().collect()), parts)])
}
