//! Putting unknowns for the values in a statement, as far as testing allows.

use crate::kernel::{Claim, Constraint, Kinds, Statement, Wanted};
use crate::prover::Search;
use crate::prover::engine::Engine;
use crate::prover::subgoal::{Draft, runs};
use crate::term::{Head, Integer, Linear, Substitution, Term};

/// Uses of one unknown that are told apart. More generalises further, and each doubles the subsets.
const MAX_OCCURRENCES: usize = 6;
/// Sets of uses that are tried for one value. More finds odder generalisations, at a test each.
const MAX_SUBSETS: usize = 20;
/// How deep values are abstracted. More reaches into nested data, and gives more places to test.
const MAX_DEPTH: usize = 8;

/// An argument or result: the number of its fact (the claim comes last), and the path down to it.
type Place = (usize, Vec<usize>);

impl Engine<'_> {
    /// An accumulator can often be any integer, if the result moves with it.
    fn shifted(&mut self, draft: Draft) -> Search<Draft> {
        for number in (0..=draft.statement.facts.len()).rev() {
            let run = draft.statement.facts.get(number).unwrap_or(&draft.statement.claim.run).clone();
            let integer = |value: &Term| Linear::of(value).filter(|_| draft.sort(value).kinds == Kinds::INT);
            let Some(((_, arguments), result)) = run.expression.as_call().zip(integer(&run.value)) else {
                continue;
            };
            // An unknown that only this call has is as general as it can be.
            let uses = |name| runs(&draft.statement).filter(|run| run.expression.mentions(name)).count();
            let shared = arguments.iter().enumerate().filter(|(_, it)| it.as_name().map(uses) != Some(1));
            let starts: Vec<_> = shared.filter_map(|(index, start)| Some((index, integer(start)?))).collect();
            for (index, start) in starts {
                let shift = |next: &mut Draft| {
                    let unknown = next.fresh("A", Kinds::INT, Some(&start.to_term()));
                    let moved = result.clone().minus(&start).plus(&Linear::of(&unknown).unwrap_or_default());
                    put(&mut next.statement, &(number, vec![0, index + 1]), &unknown);
                    put(&mut next.statement, &(number, vec![1]), &moved.to_term());
                };
                if let Some(next) = self.changed(&draft, shift)? {
                    return Ok(next);
                }
            }
        }
        Ok(draft)
    }

    /// Puts unknowns for constructed values, and tells apart the uses of one unknown.
    pub(super) fn abstracted(&mut self, mut draft: Draft, origin: &[Substitution]) -> Search<Draft> {
        draft = self.shifted(draft)?;
        let mut tried: Vec<Term> = Vec::new();
        loop {
            let all = self.places(&draft.statement)?;
            let untried = all.iter().map(|(_, value)| value).filter(|value| !tried.contains(value));
            let Some(value) = untried.max_by_key(|value| (value.as_name().is_none(), value.size())).cloned()
            else {
                return Ok(draft);
            };
            tried.push(value.clone());
            let places: Vec<_> =
                all.into_iter().filter(|(_, other)| *other == value).map(|(place, _)| place).collect();
            let everywhere = (1usize << places.len().min(MAX_OCCURRENCES)) - 1;
            // The result of a call must stay linked to at least one use.
            let is_linked = |subset: &usize| {
                subset & 1 == 0 && subset.count_ones() >= 2 && (everywhere ^ subset).count_ones() >= 2
            };
            let (mut subsets, sign): (Vec<_>, _) = match value.as_name() {
                _ if places.len() > MAX_OCCURRENCES => continue,
                Some(_) => ((1..everywhere).filter(is_linked).collect(), 1),
                None => ((1..=everywhere).collect(), -1),
            };
            subsets.sort_by_key(|subset| sign * subset.count_ones() as i32);
            for subset in subsets.into_iter().take(MAX_SUBSETS) {
                let mut next = draft.clone();
                let unknown = next.abstraction(&value, self.universe());
                for (_, place) in places.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1) {
                    put(&mut next.statement, place, &unknown);
                }
                self.add_types(&mut next, &unknown, origin)?;
                next.tidy();
                if let Some(next) = self.bounded(next, &unknown, &value)? {
                    draft = next;
                    tried.push(unknown);
                    break;
                }
            }
        }
    }

    /// The draft if it passes. A contradiction about one integer may also hold of all beyond it.
    fn bounded(&mut self, draft: Draft, unknown: &Term, value: &Term) -> Search<Option<Draft>> {
        if self.passes(&draft)? {
            return Ok(Some(draft));
        }
        let is_bounded = value.as_int().is_some() && draft.statement.claim == Claim::falsehood();
        let gap = Linear::of(unknown).zip(Linear::of(value)).filter(|_| is_bounded).map(|(a, b)| a.minus(&b));
        for bound in gap.into_iter().flat_map(|gap| [gap.times(&Integer::NEG_ONE), gap]) {
            let bound = Constraint::AtLeastZero(bound.to_term());
            if let Some(next) = self.changed(&draft, |next| next.statement.constraints.push(bound))? {
                return Ok(Some(next));
            }
        }
        Ok(None)
    }

    /// The values among the arguments and results, but for those of types.
    fn places(&mut self, statement: &Statement) -> Search<Vec<(Place, Term)>> {
        let mut places = Vec::new();
        for (number, run) in runs(statement).enumerate() {
            if number < statement.facts.len() && self.is_type(run)? {
                continue;
            }
            let mut pending = vec![(vec![0], &run.expression, false)];
            if number < statement.facts.len() || statement.claim.wanted != Wanted::Ends {
                pending.push((vec![1], &run.value, false));
            }
            while let Some((path, term, is_nested_constant)) = pending.pop() {
                let is_data = term.is_value() && term.loose_indices() == 0 && term.arity().is_none();
                if is_data && !is_nested_constant {
                    places.push(((number, path.clone()), term.clone()));
                }
                if matches!(term.head(), Head::Apply | Head::Cons | Head::Tuple | Head::Add | Head::Let(_))
                    && path.len() < MAX_DEPTH
                {
                    let callees = usize::from(*term.head() == Head::Apply);
                    for (position, child) in term.children().iter().enumerate().skip(callees) {
                        let is_end = *term.head() == Head::Cons && child.is_closed();
                        pending.push(([path.as_slice(), &[position]].concat(), child, is_end));
                    }
                }
            }
        }
        Ok(places)
    }
}

fn put(statement: &mut Statement, (number, path): &Place, new: &Term) {
    fn replaced(term: &Term, path: &[usize], new: &Term) -> Term {
        let Some((first, rest)) = path.split_first() else { return new.clone() };
        term.map_children(|at, child| if at == *first { replaced(child, rest, new) } else { child.clone() })
    }
    let run = statement.facts.get_mut(*number).unwrap_or(&mut statement.claim.run);
    let term = if path[0] == 0 { &mut run.expression } else { &mut run.value };
    *term = replaced(term, &path[1..], new);
}
