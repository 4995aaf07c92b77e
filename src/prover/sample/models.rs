//! Finding values that meet a statement's premises, and trying its claim on them.

use super::{Mood, Observed, Sampler};
use crate::kernel::{Claim, Constraint, Evaluation, Kinds, Sort, Statement, Wanted, values_differ};
use crate::machine;
use crate::prover::Search;
use crate::prover::subgoal::{determines, matches, outcome_matches, runs};
use crate::term::{Errors, Head, Name, Substitution, Term};

/// Models that a statement must pass. More lets fewer false lemmas through, and slows every test.
const MODELS: usize = 28;
/// Tries at making those. More meets rare premises, and wastes more on contradictory ones.
const TRIES: usize = 160;

/// How often the new inputs of one fact are drawn again before the whole model is.
/// More meets each premise more often, and wastes more after a bad earlier draw.
const REDRAWS: usize = 5;
/// Unfinished runs before a claim counts as false. More spares slow true claims, at a full run each.
const MAX_UNDECIDED: usize = 12;

pub enum Tested {
    Counterexample(Substitution),
    /// The models on which the claim held.
    Passed(Vec<Substitution>),
}

impl Tested {
    pub fn is_false(&self) -> bool {
        matches!(self, Self::Counterexample(_))
    }
}

/// One thing to do in making a model.
struct Stage<'s> {
    /// Arguments with names that have no value yet, and what usually stands there.
    inputs: Vec<(&'s Term, Vec<Term>)>,
    /// Names to draw alone if that leaves them open.
    names: Vec<(Name, Sort, Vec<Term>)>,
    fact: Option<&'s Evaluation>,
    constraints: Vec<&'s Constraint>,
}

impl Sampler<'_> {
    pub fn test(&mut self, statement: &Statement) -> Search<Tested> {
        if self.is_thorough {
            self.test_thoroughly(statement)
        } else {
            self.test_on(statement, MODELS, TRIES)
        }
    }

    pub fn test_thoroughly(&mut self, statement: &Statement) -> Search<Tested> {
        self.test_on(statement, 4 * MODELS, 3 * TRIES)
    }

    pub fn test_on(&mut self, statement: &Statement, wanted: usize, tries: usize) -> Search<Tested> {
        self.test_in(statement, wanted, tries, &[Mood::Usual, Mood::Odd, Mood::Usual, Mood::Tiny, Mood::Odd])
    }

    /// Tests on nothing but the values that the goal's functions are used to.
    pub fn test_as_usual(&mut self, statement: &Statement) -> Search<Tested> {
        self.test_in(statement, MODELS, TRIES, &[Mood::Usual])
    }

    fn test_in(
        &mut self,
        statement: &Statement,
        wanted: usize,
        tries: usize,
        moods: &[Mood],
    ) -> Search<Tested> {
        self.random = fastrand::Rng::with_seed(2);
        let stages = self.plan(statement);
        let (mut models, mut undecided) = (Vec::new(), Vec::new());
        for round in 0..tries {
            self.mood = moods[round % moods.len()];
            let Some(model) = self.model(statement, &stages)? else { continue };
            match self.holds(&statement.claim, &model)? {
                Some(false) => return Ok(Tested::Counterexample(model)),
                Some(true) => models.push(model),
                None => undecided.push(model),
            }
            // A run that is still going on small inputs most likely never ends.
            let is_small = |model: &Substitution| model.iter().all(|(_, value)| value.size() <= 3);
            if undecided.len() > MAX_UNDECIDED || undecided.last().is_some_and(is_small) {
                return Ok(Tested::Counterexample(undecided.swap_remove(undecided.len() - 1)));
            }
            if models.len() == wanted {
                break;
            }
        }
        Ok(Tested::Passed(models))
    }

    /// Puts each fact after those that compute its arguments.
    fn plan<'s>(&self, statement: &'s Statement) -> Vec<Stage<'s>> {
        let inputs = |run: &Evaluation| Term::cons(run.expression.clone(), run.before.clone()).free_names();
        let outputs = |run: &Evaluation| Term::tuple(run.terms().into_iter().skip(2).cloned()).free_names();
        let mut waiting: Vec<_> =
            statement.facts.iter().map(|run| (run, inputs(run), outputs(run))).collect();
        let mut constraints: Vec<_> = statement.constraints.iter().collect();
        let (mut known, mut stages) = (Vec::new(), Vec::new());
        loop {
            let cost = |&position: &usize| {
                let (run, inputs, _) = &waiting[position];
                let open: Vec<_> = inputs.iter().filter(|name| !known.contains(*name)).collect();
                let is_computed = |name: &&Name| {
                    waiting.iter().any(|(_, from, to)| to.contains(name) && !from.contains(name))
                };
                (open.iter().any(is_computed), open.len(), run.expression.children().len())
            };
            let next = (0..waiting.len()).min_by_key(cost).map(|position| waiting.remove(position));
            let all = || statement.scope.iter().map(|entry| entry.0).collect();
            let (fact, needed, made) =
                next.map_or_else(|| (None, all(), Vec::new()), |(run, a, b)| (Some(run), a, b));
            let expression = &fact.unwrap_or(&statement.claim.run).expression;
            let is_open = |term: &Term| term.free_names().iter().any(|name| !known.contains(name));
            let mut stage = Stage { inputs: Vec::new(), names: Vec::new(), fact, constraints: Vec::new() };
            expression.walk(|part| {
                if let (Head::Apply, [callee, arguments @ ..]) = part.view() {
                    let open = arguments.iter().enumerate().filter(|(_, argument)| {
                        matches!(argument.head(), Head::Cons | Head::Tuple) && is_open(argument)
                    });
                    stage.inputs.extend(open.map(|(index, it)| (it, self.pool(callee, index).to_vec())));
                }
                part.has_free_names()
            });
            for (name, sort) in
                statement.scope.iter().filter(|(name, _)| needed.contains(name) && !known.contains(name))
            {
                let (sort, usual) = self.habits(statement, expression, *name, *sort);
                stage.names.push((*name, sort, usual));
            }
            known.extend(needed.into_iter().chain(made));
            constraints.retain(|constraint| {
                let is_ready =
                    constraint.terms().all(|term| term.free_names().iter().all(|name| known.contains(name)));
                stage.constraints.extend(is_ready.then_some(*constraint));
                !is_ready
            });
            stages.push(stage);
            if fact.is_none() {
                return stages;
            }
        }
    }

    /// What a name usually is, going by where it is first used.
    fn habits(&self, statement: &Statement, first: &Term, name: Name, mut sort: Sort) -> (Sort, Vec<Term>) {
        let mut usual = Vec::new();
        if runs(statement).any(|run| run.before.as_name() == Some(name)) {
            return (Kinds::INT.into(), Vec::new());
        }
        for expression in [first].into_iter().chain(runs(statement).map(|run| &run.expression)) {
            expression.walk(|part| {
                if let (Head::Apply, [callee, arguments @ ..]) = part.view() {
                    if callee.as_name() == Some(name) {
                        sort = sort.meet(Sort::function(arguments.len()));
                    }
                    let index = arguments.iter().position(|argument| argument.as_name() == Some(name));
                    if let Some(index) = index.filter(|_| usual.is_empty()) {
                        usual = self.pool(callee, index).to_vec();
                    }
                }
                part.has_free_names()
            });
        }
        if usual.is_empty() {
            usual = self.inputs.get(&name.text).cloned().unwrap_or_default();
        }
        (sort, usual)
    }

    fn model(&mut self, statement: &Statement, stages: &[Stage]) -> Search<Option<Substitution>> {
        let mut model = Substitution::default();
        'stages: for stage in stages {
            for _ in 0..if stage.names.is_empty() { 1 } else { REDRAWS } {
                let mut next = model.clone();
                if self.advance(statement, stage, &mut next)? {
                    model = next;
                    continue 'stages;
                }
            }
            return Ok(None);
        }
        Ok(Some(model))
    }

    fn advance(&mut self, statement: &Statement, stage: &Stage, model: &mut Substitution) -> Search<bool> {
        let before = model.iter().len();
        for (argument, usual) in &stage.inputs {
            let mut extended = model.clone();
            let value = self.pick(usual, Kinds::of_head(argument.head()).into());
            if value.is_some_and(|value| matches(argument, &value, &mut extended)) {
                *model = extended;
            }
        }
        for (name, sort, usual) in &stage.names {
            if model.get(*name).is_none() {
                let Some(value) = self.pick(usual, *sort) else { return Ok(false) };
                model.insert(*name, value);
            }
        }
        if let Some(fact) = stage.fact {
            let (call, world) = (fact.expression.substitute(model), fact.before.substitute(model));
            let observed = self.evaluator.evaluate(&call, &world)?;
            if !matches!(observed, Observed::Ends(run) if outcome_matches(fact, &run, model)) {
                return Ok(false);
            }
        }
        let is_sorted = |(name, value): (Name, &Term)| {
            let declared = statement.scope.iter().find(|entry| entry.0 == name);
            declared.is_none_or(|(_, sort)| Kinds::of_head(value.head()).within(sort.kinds))
        };
        Ok(model.iter().skip(before).all(is_sorted)
            && stage.constraints.iter().all(|constraint| meets(constraint, model)))
    }

    /// `None` if the claim's run took too long to tell.
    fn holds(&mut self, claim: &Claim, model: &Substitution) -> Search<Option<bool>> {
        let wanted = claim.run.map(|term| term.substitute(model));
        let run = match self.evaluator.evaluate(&wanted.expression, &wanted.before)? {
            Observed::Ends(run) => run,
            Observed::Never => return Ok(Some(false)),
            Observed::Unknown => return Ok(None),
        };
        let both_raise =
            claim.errors == Errors::Any && ![&run.status, &wanted.status].contains(&&Evaluation::returns());
        Ok(Some(match claim.wanted {
            Wanted::Ends => true,
            Wanted::Same => run.after == wanted.after && (both_raise || run.result() == wanted.result()),
            Wanted::Similar => {
                both_raise || !values_differ(&run.result(), &wanted.result(), machine::Release::default())
            }
        }))
    }
}

fn meets(constraint: &Constraint, model: &Substitution) -> bool {
    debug_assert!(constraint.terms().all(|term| determines(model, term)));
    match constraint.map(|term| term.substitute(model)) {
        Constraint::Apart(value, pattern) => {
            machine::matches(&pattern, &value, machine::Release::default()) == Ok(None)
        }
        Constraint::AtLeastZero(value) => value.as_int().is_some_and(|number| *number >= 0.into()),
        Constraint::Similar(lower, upper) => lower == upper,
        Constraint::Endless(..) => true,
    }
}
