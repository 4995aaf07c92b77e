//! Expressions that give `true` or `false`, and never raise.

use crate::term::{Head, Integer, Term};

pub fn yes() -> Term {
    Term::boolean(true)
}

pub fn wildcard() -> Term {
    Term::leaf(Head::Wildcard)
}

pub fn guard(test: &str, value: &Term) -> Term {
    Term::call("erlang", test, std::slice::from_ref(value))
}

/// `case value of pattern then further else false`.
pub fn is(value: &Term, pattern: &Term, further: Term) -> Term {
    Term::case(value.clone(), pattern, &further, Term::boolean(false))
}

pub fn range(value: &Term, low: Option<Integer>, high: Option<Integer>) -> Term {
    let limit = |operator, limit: Option<Integer>| {
        Some(Term::call("erlang", operator, &[value.clone(), Term::int(limit?)]))
    };
    let tests = [Some(guard("is_integer", value)), limit(">=", low), limit("=<", high)];
    all(tests.into_iter().flatten().collect())
}

pub fn all(tests: Vec<Term>) -> Term {
    let real = tests.into_iter().filter(|test| *test != yes());
    real.rev().reduce(|rest, test| is(&test, &yes(), rest)).unwrap_or_else(yes)
}

pub fn any(tests: Vec<Term>) -> Term {
    if tests.contains(&yes()) {
        return yes();
    }
    tests.into_iter().rev().reduce(|rest, test| Term::case(test, &yes(), &yes(), rest)).unwrap_or_else(yes)
}
