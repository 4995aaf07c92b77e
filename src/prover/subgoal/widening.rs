//! Guessing a pattern that covers a whole sequence of terms from its first few.

use dashu_base::Signed;

use super::draft::Draft;
use crate::kernel::{Constraint, Kinds};
use crate::term::{Head, Integer, Linear, Term, deep};

/// Larger values are not looked into. More finds patterns in large states, and gives larger lemmas.
const MAX_SIZE: u32 = 400;

/// What to make of integers that change from one term to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Integers {
    /// Any integer.
    Free,
    /// Where they change steadily, the last plus a common multiple of their steps; else any integer.
    Steady,
    /// As `Steady`, but those that only ever grow, or shrink, stay beyond the last.
    Monotone,
}

struct Widener<'a> {
    draft: &'a mut Draft,
    integers: Integers,
    universe: Kinds,
    /// The number of steps after the last term.
    count: Option<Linear>,
    made: Vec<(Vec<Term>, Term)>,
}

/// A term of which all of `terms` have the shape, with new unknowns of `draft` where they differ. The
/// draft's instance takes it to the last of them.
pub fn widen(draft: &mut Draft, terms: &[Term], integers: Integers, universe: Kinds) -> Option<Term> {
    Widener { draft, integers, universe, count: None, made: Vec::new() }.widen(terms)
}

impl Widener<'_> {
    fn widen(&mut self, terms: &[Term]) -> Option<Term> {
        let last = terms.last()?;
        if terms.iter().all(|term| term == last) {
            return Some(last.clone());
        }
        if let Some((_, made)) = self.made.iter().find(|(earlier, _)| earlier == terms) {
            return Some(made.clone());
        }
        let is_integer = |term: &Term| term.as_int().is_some() || matches!(term.head(), Head::Sum(_));
        let are_alike = terms
            .iter()
            .all(|term| term.head() == last.head() && term.children().len() == last.children().len());
        let sums =
            terms.iter().map(Linear::of).collect::<Option<Vec<_>>>().filter(|_| terms.iter().any(is_integer));
        let made = match sums {
            Some(sums) => self.integer(&sums, last)?,
            None if are_alike
                && last.size() <= MAX_SIZE
                && let Some(parts) = self.children(terms) =>
            {
                last.with_children(parts)
            }
            None if terms.iter().all(|term| term.is_value() && term.loose_indices() == 0) => {
                self.draft.fresh("A", self.universe, Some(last))
            }
            None => return None,
        };
        self.made.push((terms.to_vec(), made.clone()));
        Some(made)
    }

    fn children(&mut self, terms: &[Term]) -> Option<Vec<Term>> {
        let column =
            |position: usize| terms.iter().map(|term| term.children()[position].clone()).collect::<Vec<_>>();
        (0..terms[0].children().len()).map(|position| deep(|| self.widen(&column(position)))).collect()
    }

    fn integer(&mut self, sums: &[Linear], last: &Term) -> Option<Term> {
        let steps: Option<Vec<Integer>> =
            sums.windows(2).map(|pair| pair[1].clone().minus(&pair[0]).as_constant().cloned()).collect();
        let base = Linear::of(last)?;
        let (count, step) = match steps.filter(|_| self.integers != Integers::Free).as_deref() {
            Some([first, rest @ ..]) if rest.iter().all(|step| step == first) => {
                let count = self.count.clone().or_else(|| self.natural())?;
                self.count = Some(count.clone());
                (count, first.clone())
            }
            Some(_) if self.integers == Integers::Steady => {
                return Some(self.draft.fresh("N", Kinds::INT, Some(last)));
            }
            Some(steps) if steps.iter().all(|step| !step.is_negative()) => (self.natural()?, Integer::ONE),
            Some(steps) if steps.iter().all(|step| *step <= Integer::ZERO) => {
                (self.natural()?, Integer::NEG_ONE)
            }
            _ => return Some(self.draft.fresh("N", Kinds::INT, Some(last))),
        };
        Some(base.plus_times(&step, &count).to_term())
    }

    fn natural(&mut self) -> Option<Linear> {
        let unknown = self.draft.fresh("K", Kinds::INT, Some(&Term::int(0)));
        self.draft.statement.constraints.push(Constraint::AtLeastZero(unknown.clone()));
        Linear::of(&unknown)
    }
}
