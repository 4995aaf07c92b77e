//! Finding the evidence that the kernel wants for inequalities and for Erlang's term order.

use dashu_base::Signed;

use crate::kernel::{Constraint, Kinds, Sequent, Step, Test};
use crate::prover::Search;
use crate::prover::engine::{Engine, Limits};
use crate::prover::subgoal::State;
use crate::term::{Head, Linear, Term};

/// Inequalities during elimination. More decides larger systems, whose number can square at each step.
const MAX_BOUNDS: usize = 60;
/// Values searched for a cycle in the term order. More finds longer cycles, at quadratic cost.
const MAX_ORDERED: usize = 16;
/// Differences that are squeezed to zero. More shows more equations, at two eliminations each.
const MAX_GAPS: usize = 6;

impl Engine<'_> {
    pub fn by_arithmetic(&mut self, state: &State, limits: Limits) -> Search<bool> {
        if self.theory.is_erlang()
            && let Some(cycle) = order_cycle(&state.sequent)
            && self.solve_by(state, Step::Cycle(cycle), limits)?
        {
            return Ok(true);
        }
        if bounds(&state.sequent).len() < 2 {
            return Ok(false);
        }
        if self.attempt(|engine| engine.eliminate(state.clone()))? {
            return Ok(true);
        }
        // Two integers are equal, or a disequation is false, when neither can exceed the other.
        let run = &state.sequent.claim.run;
        let apart = state.sequent.constraints.iter().filter_map(|constraint| match constraint {
            Constraint::Apart(a, b) => state.sequent.difference(a, b),
            _ => None,
        });
        for gap in
            state.sequent.difference(&run.expression, &run.value).into_iter().chain(apart).take(MAX_GAPS)
        {
            if self.attempt(|engine| engine.squeeze(state.clone(), &gap, limits))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn squeeze(&mut self, mut state: State, gap: &Linear, limits: Limits) -> Search<bool> {
        if !state.first_try(gap) {
            return Ok(false);
        }
        for excess in [gap.clone().minus(&Linear::number(1)), Linear::number(-1).minus(gap)] {
            let test = Test::AtLeastZero(excess.to_term());
            if state.sequent.decide(&test) == Some(false) {
                continue;
            }
            let Some(cases) = self.step(&state, Step::Split(test))? else { return Ok(false) };
            let mut rest = None;
            for case in cases {
                if rest.is_some() {
                    return Ok(false);
                }
                rest = (!self.attempt(|engine| engine.eliminate(case.clone()))?).then_some(case);
            }
            let Some(rest) = rest else { return Ok(true) };
            let is_solved = rest.sequent.scope.len() < state.sequent.scope.len()
                || gap.terms().iter().any(|(name, _)| rest.sequent.sort_of_name(*name).is_none());
            state = rest;
            if is_solved {
                break;
            }
        }
        self.solve(state, Limits { lemmas: false, splits: 0, ..limits })
    }

    /// Fourier–Motzkin elimination. The kernel rounds each sum to the integers, and sees the contradiction.
    fn eliminate(&mut self, mut state: State) -> Search<bool> {
        let mut eliminated = Vec::new();
        loop {
            let known = bounds(&state.sequent);
            let is_active = |sum: &Linear| sum.terms().iter().all(|(name, _)| !eliminated.contains(name));
            let active: Vec<_> = known.iter().filter(|(_, sum)| is_active(sum)).collect();
            let pairs = |name| {
                let sums = active.iter().map(|(_, sum)| sum).filter(|sum| !sum.coefficient(name).is_zero());
                let (upper, lower): (Vec<_>, Vec<_>) =
                    sums.partition(|sum| sum.coefficient(name).is_negative());
                lower.iter().flat_map(|&a| upper.iter().map(move |&b| (a, b))).collect::<Vec<_>>()
            };
            let names = active.iter().flat_map(|(_, sum)| sum.terms().iter().map(|(name, _)| *name));
            let Some(name) = names.min_by_key(|&name| pairs(name).len()) else { return Ok(false) };
            if known.len() + pairs(name).len() > MAX_BOUNDS {
                return Ok(false);
            }
            for (lower, upper) in pairs(name) {
                let now = bounds(&state.sequent);
                let position = |wanted| now.iter().find(|(_, sum)| sum == wanted).map(|(at, _)| *at);
                let Some((first, second)) = position(lower).zip(position(upper)) else { continue };
                let (up, down) = (Term::int(-upper.coefficient(name)), Term::int(lower.coefficient(name)));
                let parts = [(first, up), (second, down)];
                let Some(mut premises) = self.step(&state, Step::Combine(parts))? else { return Ok(false) };
                let Some(next) = premises.pop() else { return Ok(true) };
                state = next;
            }
            eliminated.push(name);
        }
    }
}

/// The inequalities, each with its position among the constraints.
fn bounds(sequent: &Sequent) -> Vec<(usize, Linear)> {
    let bound = |(position, constraint): (usize, &Constraint)| match constraint {
        Constraint::AtLeastZero(value) => Some((position, Linear::of(value)?)),
        _ => None,
    };
    sequent.constraints.iter().enumerate().filter_map(bound).collect()
}

/// Values that the facts put in a cycle with a strict link in it.
fn order_cycle(sequent: &Sequent) -> Option<Vec<Term>> {
    let mut values: Vec<Term> = Vec::new();
    let is_decided = |value: &Term| value.is_closed() && sequent.kinds(value).within(Kinds::BOOLEAN);
    for fact in sequent.facts.iter().filter(|fact| is_decided(&fact.run.value)) {
        if let Some((callee, operands)) = fact.run.expression.as_call()
            && matches!(callee.head(), Head::External(mfa) if mfa.parts() == ("erlang", "<", 2))
        {
            for operand in operands {
                if !values.contains(operand) && values.len() < MAX_ORDERED {
                    values.push(operand.clone());
                }
            }
        }
    }
    let links: Vec<Vec<_>> =
        values.iter().map(|a| values.iter().map(|b| sequent.ascends(a, b)).collect()).collect();
    let count = values.len();
    let mut strict =
        (0..count).flat_map(|a| (0..count).map(move |b| (a, b))).filter(|&(a, b)| links[a][b] == Some(true));
    strict.find_map(|(low, high)| {
        let mut paths = vec![vec![high]];
        let mut seen = vec![high];
        while let Some(path) = paths.pop() {
            let last = *path.last()?;
            if last == low {
                return Some(path.into_iter().map(|index| values[index].clone()).collect());
            }
            for next in (0..count).filter(|&next| links[last][next].is_some()) {
                if !seen.contains(&next) {
                    seen.push(next);
                    paths.push([path.as_slice(), &[next]].concat());
                }
            }
        }
        None
    })
}
