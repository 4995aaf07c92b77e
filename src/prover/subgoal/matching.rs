//! Matching the terms of a lemma against those of a sequent, and finding what terms hold.

use crate::kernel::Evaluation;
use crate::term::{Head, Linear, Substitution, Term};

/// More matches larger patterns, at a cost that follows their size as trees.
const MAX_PATTERN: u32 = 200_000;

/// Extends `instance` so that it turns `pattern` into `term`. It may be left extended on failure.
pub fn matches(pattern: &Term, term: &Term, instance: &mut Substitution) -> bool {
    all_match([(pattern, term)], instance)
}

pub fn run_matches(pattern: &Evaluation, run: &Evaluation, instance: &mut Substitution) -> bool {
    pattern.expression.children().len() == run.expression.children().len()
        && all_match(pattern.terms().into_iter().zip(run.terms()).rev(), instance)
}

pub fn outcome_matches(pattern: &Evaluation, run: &Evaluation, instance: &mut Substitution) -> bool {
    all_match(pattern.terms().into_iter().zip(run.terms()).skip(2), instance)
}

fn all_match<'a>(pairs: impl IntoIterator<Item = (&'a Term, &'a Term)>, instance: &mut Substitution) -> bool {
    let mut pending: smallvec::SmallVec<[_; 16]> = pairs.into_iter().collect();
    let mut sums = Vec::new();
    while let Some((pattern, term)) = pending.pop() {
        Term::count_effort(2);
        let fits = match pattern.head() {
            _ if !pattern.has_free_names() => pattern == term,
            // Sharing can make a pattern exponentially larger than its memory.
            _ if pattern.size() > MAX_PATTERN => false,
            Head::Free(name) => match instance.get(*name) {
                Some(known) => known == term,
                None if term.is_value() && term.loose_indices() == 0 => {
                    instance.insert(*name, term.clone());
                    true
                }
                None => false,
            },
            Head::Sum(_) => {
                sums.push((pattern, term));
                true
            }
            head => {
                pending.extend(pattern.children().iter().zip(term.children()).rev());
                head == term.head() && pattern.children().len() == term.children().len()
            }
        };
        if !fits {
            return false;
        }
    }
    // A sum fixes its last unknown, so those with fewer left go first.
    let unknowns = |sum: &Term, instance: &Substitution| {
        sum.children().iter().filter_map(Term::as_name).filter(|name| instance.get(*name).is_none()).count()
    };
    while let Some(next) = (0..sums.len()).min_by_key(|&index| unknowns(sums[index].0, instance)) {
        let (pattern, term) = sums.swap_remove(next);
        if sum_matches(pattern, term, instance).is_none() {
            return false;
        }
    }
    true
}

fn sum_matches(pattern: &Term, term: &Term, instance: &mut Substitution) -> Option<()> {
    let pattern = Linear::of(pattern)?;
    let mut rest = Linear::of(term)?.minus(&Linear::number(pattern.constant.clone()));
    let mut unknowns = Vec::new();
    for (name, factor) in pattern.terms() {
        match instance.get(*name) {
            Some(value) => rest = rest.plus_times(&-factor, &Linear::of(value)?),
            None => unknowns.push((*name, factor)),
        }
    }
    let Some((name, factor)) = unknowns.pop() else { return (rest == Linear::default()).then_some(()) };
    // With several unknowns left any solution will do.
    unknowns.into_iter().for_each(|(other, _)| instance.insert(other, Term::int(0)));
    let sign = dashu_base::Signed::sign(factor) * crate::term::Integer::ONE;
    let solution = rest.times(&sign).floor_divided(&(factor * &sign));
    (solution.times(factor) == rest).then(|| instance.insert(name, solution.to_term()))
}

/// Whether `instance` gives a value to every name in `term`.
pub fn determines(instance: &Substitution, term: &Term) -> bool {
    let mut all = true;
    term.walk(|part| {
        all &= part.as_name().is_none_or(|name| instance.get(name).is_some());
        all && part.has_free_names()
    });
    all
}

/// Whether a function with a body occurs in these values.
pub fn holds_closure<'a>(values: impl IntoIterator<Item = &'a Term>) -> bool {
    values.into_iter().any(|value| value.holds(|part| part.signature().is_some()))
}

/// The closed functions that occur in a term, or in those that do.
pub fn functions_in(term: &Term) -> Vec<Term> {
    let mut functions = Vec::new();
    term.walk(|part| {
        let is_function = part.is_closed() && part.arity().is_some();
        let is_new = !(is_function && functions.contains(part));
        functions
            .extend((is_function && is_new && *part != Term::omega().children()[0]).then(|| part.clone()));
        is_new
    });
    functions
}

pub fn calls_in(expression: &Term) -> usize {
    let is_call = match expression.view() {
        (Head::Apply, [callee, ..]) if let Head::External(mfa) = callee.head() => mfa.function != "+",
        (head, children) => *head == Head::Apply && children[0].signature().is_some(),
    };
    if expression.is_value() {
        0
    } else {
        usize::from(is_call) + expression.children().iter().map(calls_in).sum::<usize>()
    }
}
