//! Enumerating small expressions, told apart by their values on a few models.

use rustc_hash::FxHashSet;

use crate::kernel::{Callee, Evaluation, Kinds};
use crate::prover::Search;
use crate::prover::engine::{Breadth, Engine};
use crate::prover::sample::{Observed, Sampler};
use crate::prover::subgoal::{calls_in, functions_in};
use crate::term::{Head, Substitution, Term};

/// Models that tell expressions apart. More confuses fewer of them, at a run each for every expression.
const MODELS: usize = 12;
/// Nodes of an expression in the first pass. More finds more lemmas early, at exponential cost.
const SMALL: usize = 5;
/// Nodes of an expression in the second pass. More finds larger lemmas, at exponential cost.
const LARGE: usize = 7;

/// Expressions kept to build on. More reaches odder ones, and multiplies those of the next size.
const MAX_KEPT: usize = 700;
/// Expressions tried for one call. More reaches later ones, and holds up the agenda longer.
const MAX_TRIED: usize = 25_000;

/// Functions to build with. More reaches remote helpers, and spreads the tries thinner.
const MAX_FUNCTIONS: usize = 60;
/// Equations for one call. More offers alternatives, each of which is a lemma to attempt.
const MAX_FOUND: usize = 3;

#[derive(Clone)]
struct Entry {
    expression: Term,
    values: Vec<Term>,
    calls: usize,
    types: u32,
    kinds: Kinds,
}

/// A way to build an expression from others.
struct Operator {
    /// An expression whose last children are to be replaced by the operands.
    template: Term,
    /// The types and kinds that each operand must have.
    operands: Vec<(u32, Kinds)>,
}

struct Enumeration<'s, 'a> {
    sampler: &'s mut Sampler<'a>,
    models: Vec<Substitution>,
    original: &'s Term,
    /// Every call is run in this world, so an expression with two effects will not pass later tests.
    world: &'s Term,
    target: Vec<Term>,
    /// By size.
    kept: Vec<Vec<Entry>>,
    seen: FxHashSet<Vec<Term>>,
    max_calls: usize,
    tried: usize,
    found: Vec<Term>,
}

impl Engine<'_> {
    /// Other expressions that have the value `result` in each of the models, the smallest first.
    pub(super) fn equal_expressions(
        &mut self,
        original: &Term,
        result: &Term,
        world: &Term,
        mut models: Vec<Substitution>,
        breadth: Breadth,
    ) -> Search<Vec<Term>> {
        // Middling values tell the most apart for the least work.
        let size = |model: &Substitution| model.iter().map(|(_, value)| value.size()).max().unwrap_or(0);
        models.sort_by_key(|model| size(model).abs_diff(11));
        models.dedup();
        let step = (models.len() / MODELS).max(1);
        let models: Vec<_> = models.into_iter().step_by(step).take(MODELS).collect();
        if models.len() < 4 {
            return Ok(Vec::new());
        }
        let operators = self.operators(original, &models)?;
        let target = models.iter().map(|model| result.substitute(model)).collect();
        let constants = [Term::int(0), Term::nil(), Term::int(1)];
        let leaves = original.free_names().into_iter().map(Term::name).chain(constants);
        let largest = if breadth == Breadth::Large { LARGE } else { SMALL };
        let kept = vec![Vec::new(); largest + 1];
        let mut all = Enumeration {
            sampler: self.sampler()?,
            models,
            original,
            world,
            target,
            kept,
            seen: FxHashSet::default(),
            max_calls: calls_in(original) + 1,
            tried: 0,
            found: Vec::new(),
        };
        for leaf in leaves {
            let values: Vec<_> = all.models.iter().map(|model| leaf.substitute(model)).collect();
            all.admit(leaf, values, 1)?;
        }
        for size in 2..=largest {
            if !all.found.is_empty() {
                break;
            }
            for operator in &operators {
                all.build(operator, size, &mut Vec::new())?;
            }
        }
        Ok(all.found)
    }

    /// The functions in a term, and those that the library's functions among them call.
    fn reachable_functions(&self, term: &Term) -> Vec<Term> {
        let (mut functions, mut pending) = (Vec::new(), functions_in(term));
        while let Some(function) = pending.pop().filter(|_| functions.len() < MAX_FUNCTIONS) {
            if functions.contains(&function) {
                continue;
            }
            if let Head::External(mfa) = function.head()
                && let Callee::Function(body) = self.theory.callee(&function, mfa.arity)
            {
                pending.extend(functions_in(&body));
            }
            functions.push(function);
        }
        functions.reverse();
        functions
    }

    fn operators(&mut self, original: &Term, models: &[Substitution]) -> Search<Vec<Operator>> {
        let anything = (0, Kinds::ALL);
        let nil = Term::nil;
        let mut operators = Vec::new();
        let sides = Term::list([original, &self.goal.left, &self.goal.right].map(Term::clone));
        for function in self.reachable_functions(&sides) {
            let arity = function.arity().unwrap_or(0);
            let template = Term::apply(function.clone(), vec![nil(); arity]);
            if !(1..=3).contains(&arity)
                || !self.is_recursive(&template)
                || self.sampler()?.types.contains(&function)
            {
                continue;
            }
            let sampler = self.sampler()?;
            let mut operands = Vec::new();
            for index in 0..arity {
                let usual = sampler.pool(&function, index).to_vec();
                let kinds = kinds_of(&usual);
                let kinds = if kinds.meets(Kinds::CONS) { kinds | Kinds::NIL } else { kinds };
                let is_free = usual.is_empty() || matches!(function.head(), Head::External(_));
                operands.push(if is_free { anything } else { (sampler.types_of(&usual)?, kinds) });
            }
            operators.push(Operator { template, operands });
        }
        for name in original.free_names() {
            if let Some(arity) = models[0].get(name).and_then(Term::arity) {
                let template = Term::apply(Term::name(name), vec![nil(); arity]);
                operators.push(Operator { template, operands: vec![(0, !Kinds::FUN); arity] });
            }
        }
        let data = (0, !Kinds::FUN);
        operators.push(Operator { template: Term::cons(nil(), nil()), operands: vec![data] });
        operators.push(Operator { template: Term::cons(nil(), nil()), operands: vec![data, data] });
        let adds = self.theory.is_erlang() || sides.holds(|part| *part.head() == Head::Add);
        let sum = if self.theory.is_erlang() {
            Term::call("erlang", "+", &[nil(), nil()])
        } else {
            Term::new(Head::Add, [nil(), nil()])
        };
        operators.extend(adds.then(|| Operator { template: sum, operands: vec![(0, Kinds::INT); 2] }));
        Ok(operators)
    }
}

fn kinds_of(values: &[Term]) -> Kinds {
    values.iter().fold(Kinds::NONE, |kinds, value| kinds | Kinds::of_head(value.head()))
}

impl Operator {
    fn fill<'t>(&self, operands: impl Iterator<Item = &'t Term>) -> Term {
        let (head, children) = self.template.view();
        let fixed = usize::from(*head == Head::Apply);
        let rest = &children[fixed + self.operands.len()..];
        self.template.with_children(
            children[..fixed].iter().cloned().chain(operands.cloned()).chain(rest.iter().cloned()),
        )
    }
}

impl Enumeration<'_, '_> {
    /// Tries the operator on all operands that extend `chosen`, as `(size, index)`, to a total of `size`.
    fn build(&mut self, operator: &Operator, size: usize, chosen: &mut Vec<(usize, usize)>) -> Search<()> {
        let left = size - 1 - chosen.iter().map(|(size, _)| size).sum::<usize>();
        let Some(&(types, kinds)) = operator.operands.get(chosen.len()) else {
            return if left == 0 { self.consider(operator, size, chosen) } else { Ok(()) };
        };
        let later = operator.operands.len() - chosen.len() - 1;
        for part in (1..=left.saturating_sub(later)).filter(|part| later > 0 || *part == left) {
            for index in 0..self.kept[part].len() {
                let entry = &self.kept[part][index];
                let fits = entry.types & types == types && entry.kinds.within(kinds);
                if fits && self.tried < MAX_TRIED && self.found.len() < MAX_FOUND {
                    chosen.push((part, index));
                    self.build(operator, size, chosen)?;
                    chosen.pop();
                }
            }
        }
        Ok(())
    }

    fn consider(&mut self, operator: &Operator, size: usize, chosen: &[(usize, usize)]) -> Search<()> {
        let calls = chosen.iter().map(|&(size, index)| self.kept[size][index].calls).sum::<usize>()
            + calls_in(&operator.template);
        if calls > self.max_calls {
            return Ok(());
        }
        self.tried += 1;
        let is_kept = size + 1 < self.kept.len()
            && size <= SMALL
            && (calls < self.max_calls || size < SMALL)
            && self.seen.len() < MAX_KEPT;
        let mut values = Vec::new();
        for (number, model) in self.models.iter().enumerate() {
            let call = operator
                .fill(chosen.iter().map(|&(size, index)| &self.kept[size][index].values[number]))
                .substitute(model);
            let value = match call.is_value() {
                true => call,
                false => match self.sampler.evaluator.evaluate(&call, &self.world.substitute(model))? {
                    Observed::Ends(run) if run.status == Evaluation::returns() => run.value,
                    _ => return Ok(()),
                },
            };
            if value != self.target[number]
                && (!is_kept || value.size() > 2 * self.target[number].size() + 40)
            {
                return Ok(());
            }
            values.push(value);
        }
        let expression =
            operator.fill(chosen.iter().map(|&(size, index)| &self.kept[size][index].expression));
        self.admit(expression, values, size)
    }

    fn admit(&mut self, expression: Term, values: Vec<Term>, size: usize) -> Search<()> {
        if values == self.target {
            self.found.extend((expression != *self.original).then_some(expression));
        } else if self.seen.insert(values.clone()) {
            let types = self.sampler.types_of(&values)?;
            let (calls, kinds) = (calls_in(&expression), kinds_of(&values));
            self.kept[size].push(Entry { expression, values, calls, types, kinds });
        }
        Ok(())
    }
}
