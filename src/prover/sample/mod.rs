//! Testing statements on random values, so that no time goes into proving false ones.

mod evaluate;
mod models;
mod narrowing;
mod shapes;

use rustc_hash::FxHashMap;

pub use evaluate::{Evaluator, Observed};
pub use models::Tested;

use super::Search;
use crate::kernel::{Evaluation, Kinds, Sort, Theory};
use crate::machine::Exhausted;
use crate::term::{Goal, Head, Symbol, Term};

/// Nodes in a value that is kept. More catches statements that fail only on large data, and slows tests.
const MAX_SAMPLE: u32 = 25;
/// Values kept for one parameter. More gives variety, and makes equal draws rarer.
const MAX_POOL: usize = 64;

/// A parameter of a named function.
pub type Position = (Symbol, usize);

/// What sort of values the present model gets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mood {
    Usual,
    /// Often of the wrong type, which shows whether a statement needs its types.
    Odd,
    /// Base cases, of the right type or not.
    Tiny,
}

pub struct Sampler<'a> {
    pub evaluator: Evaluator<'a>,
    /// The functions that the goal's conditions use as types, the most demanding first.
    pub types: Vec<Term>,
    pub is_thorough: bool,
    random: fastrand::Rng,
    mood: Mood,
    /// The arguments that each parameter had in runs of the goal.
    pools: FxHashMap<Position, Vec<Term>>,
    /// The values that the goal's names had in those runs.
    inputs: FxHashMap<Symbol, Vec<Term>>,
    /// All of those, and a few constants.
    values: Vec<Term>,
}

pub fn position(callee: &Term, index: usize) -> Option<Position> {
    let name =
        if let Head::External(mfa) = callee.head() { Some(mfa.function) } else { callee.function_name() };
    Some((name?, callee.arity()? * 256 + index))
}

impl<'a> Sampler<'a> {
    /// Runs of the goal that values are gathered from. More gives more varied tests, and delays the first.
    const RUNS: usize = 48;

    pub fn new(goal: &Goal, theory: &Theory<'a>) -> Result<Self, Exhausted> {
        let mut sampler = Self {
            evaluator: Evaluator::new(theory),
            types: Vec::new(),
            random: fastrand::Rng::with_seed(1),
            mood: Mood::Usual,
            is_thorough: false,
            pools: FxHashMap::default(),
            inputs: FxHashMap::default(),
            values: narrowing::constants(goal.observation.dialect),
        };
        sampler.evaluator.seen = Some(Vec::new());
        let mut runs = 0;
        for _ in 0..8 * Self::RUNS {
            let Some(inputs) = narrowing::inputs(goal, theory, &mut sampler.random)? else { continue };
            for (name, value) in inputs.iter() {
                add(sampler.inputs.entry(name.text).or_default(), value);
                add(&mut sampler.values, value);
            }
            for part in goal.parts().children() {
                sampler.evaluator.evaluate(&part.substitute(&inputs), &Term::nil())?;
            }
            runs += 1;
            if runs == Self::RUNS {
                break;
            }
        }
        let mut results: Vec<(Term, Vec<Term>)> = Vec::new();
        for call in sampler.evaluator.seen.take().unwrap_or_default() {
            let Some((callee, arguments)) = call.as_call() else { continue };
            for (index, argument) in arguments.iter().enumerate() {
                if let Some(at) = position(callee, index) {
                    add(sampler.pools.entry(at).or_default(), argument);
                }
                add(&mut sampler.values, argument);
            }
            if let Observed::Ends(run) = sampler.evaluator.evaluate(&call, &Term::nil())?
                && run.status == Evaluation::returns()
            {
                match results.iter_mut().find(|(known, _)| known == callee) {
                    Some((_, values)) => add(values, &run.value),
                    None => results.push((callee.clone(), vec![run.value])),
                }
            }
        }
        let pools = sampler.pools.values_mut().chain(sampler.inputs.values_mut());
        pools.for_each(|pool| pool.sort_by_key(Term::size));
        let conditions =
            goal.conditions.iter().filter(|condition| condition.pattern.is_none() && !theory.is_erlang());
        let named = conditions.filter_map(|condition| match condition.expression.as_call()? {
            (callee, [_]) if callee.is_closed() => Some(callee.clone()),
            _ => None,
        });
        let seen = results.iter().flat_map(|(_, values)| shapes::chains(values));
        sampler.choose_types(named.chain(seen).collect())?;
        Ok(sampler)
    }

    /// Keeps the first of each set of candidates that have the same members.
    fn choose_types(&mut self, candidates: Vec<Term>) -> Search<()> {
        let mut types: Vec<(Vec<bool>, Term)> = Vec::new();
        for candidate in candidates {
            if types.iter().all(|(_, known)| *known != candidate) {
                let values = self.values.clone();
                let members = values.iter().map(|it| self.has_type(it, &candidate)).collect::<Search<_>>()?;
                if types.iter().all(|(known, _)| *known != members) {
                    types.push((members, candidate));
                }
            }
        }
        types.sort_by_key(|(members, _)| members.iter().filter(|is_member| **is_member).count());
        self.types = types.into_iter().map(|(_, candidate)| candidate).collect();
        Ok(())
    }

    pub fn has_type(&mut self, value: &Term, kind: &Term) -> Search<bool> {
        let call = Term::apply(kind.clone(), [value.clone()]);
        Ok(matches!(self.evaluator.evaluate(&call, &Term::nil())?, Observed::Ends(_)))
    }

    /// One bit for each of [`Self::types`] that all the values have.
    pub fn types_of(&mut self, values: &[Term]) -> Search<u32> {
        let mut bits = 0;
        'types: for (bit, kind) in self.types.clone().iter().enumerate().take(32) {
            for value in values {
                if !self.has_type(value, kind)? {
                    continue 'types;
                }
            }
            bits |= 1 << bit;
        }
        Ok(bits)
    }

    /// The arguments that a parameter had in runs of the goal.
    pub fn pool(&self, callee: &Term, index: usize) -> &[Term] {
        position(callee, index).and_then(|at| self.pools.get(&at)).map_or(&[], Vec::as_slice)
    }

    fn pick(&mut self, usual: &[Term], sort: Sort) -> Option<Term> {
        if let Some(arity) = sort.arity.filter(|_| sort.kinds == Kinds::FUN) {
            return Some(evaluate::arbitrary_function(self.random.u8(..), arity));
        }
        let is_integer = sort.kinds == Kinds::INT;
        let fitting = (0..8)
            .filter_map(|_| self.draw(usual, is_integer))
            .find(|value| Kinds::of_head(value.head()).within(sort.kinds));
        fitting.or_else(|| is_integer.then(|| Term::int(self.random.i8(-2..6))))
    }

    fn draw(&mut self, usual: &[Term], is_integer: bool) -> Option<Term> {
        let (random, constants) = (&mut self.random, &self.values[..4]);
        // Pools are in order of size, so the base cases come first.
        let smallest = &usual[..usual.len().min(3)];
        let chosen = match (self.mood, random.u8(..6)) {
            (Mood::Tiny, 0..3) | (Mood::Odd, 0) if !is_integer => random.choice(constants),
            (Mood::Odd, 1) if !usual.is_empty() => {
                return Some(damage(random.choice(usual)?, random.choice(constants)?, random));
            }
            (Mood::Odd, 2) => None,
            (Mood::Tiny, _) | (_, 5) => random.choice(smallest),
            _ => random.choice(usual),
        };
        chosen.cloned().or_else(|| {
            if is_integer { Some(Term::int(random.i8(-2..6))) } else { random.choice(&self.values).cloned() }
        })
    }
}

/// The value with one part replaced by `other`.
fn damage(value: &Term, other: &Term, random: &mut fastrand::Rng) -> Term {
    if !matches!(value.head(), Head::Cons | Head::Tuple) || value.children().is_empty() || random.u8(..4) == 0
    {
        return other.clone();
    }
    let chosen = random.usize(..value.children().len());
    value.map_children(|at, child| if at == chosen { damage(child, other, random) } else { child.clone() })
}

fn add(pool: &mut Vec<Term>, value: &Term) {
    if value.size() <= MAX_SAMPLE && pool.len() < MAX_POOL && !pool.contains(value) {
        pool.push(value.clone());
    }
}
