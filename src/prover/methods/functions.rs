//! Goals about functions: applying them, coinduction, fixed points, and calls of unknown functions.

use crate::kernel::{Claim, Constraint, Evaluation, Fact, Kinds, Measure, Progress, Step, Test, Wanted};
use crate::prover::Search;
use crate::prover::engine::{Engine, Limits};
use crate::prover::subgoal::{Draft, Integers, Lineage, State, holds_closure, matches, widen};
use crate::term::{Head, Substitution, Term};

/// Restarts of a coinduction with a wider claim. More covers more changing state, at a proof each.
const MAX_WIDENINGS: usize = 3;
/// Pairs of functions in one coinduction. More closes longer cycles, and follows endless chains further.
const MAX_PAIRS: usize = 16;
/// Sharing can make values exponentially larger than their memory.
/// More compares larger ones, at a cost that follows their size as trees.
const MAX_COMPARED: u32 = 100_000;
/// Calls that are tried as the source of a function. More finds hidden fixed points, at a proof each.
const MAX_UNROLLINGS: usize = 4;

/// The two values of a claim, as one term.
fn pair(claim: &Claim) -> Term {
    Term::cons(claim.run.value.clone(), claim.run.expression.clone())
}

fn as_similarity(known: &Constraint) -> Option<(&Term, &Term)> {
    if let Constraint::Similar(lower, upper) = known { Some((lower, upper)) } else { None }
}

/// The claim about a pair of functions, with the facts that relate the values which they have captured.
fn pair_draft(state: &State) -> Draft {
    let captured = pair(&state.sequent.claim).free_names();
    let is_within = |term: &Term| term.free_names().iter().all(|name| captured.contains(name));
    let relates =
        |fact: &&Fact| fact.run.terms().into_iter().all(is_within) && !holds_closure([&fact.run.value]);
    let facts = state.live_facts().filter(relates).map(|fact| fact.run.clone()).collect();
    Draft::with(&state.sequent, facts, state.sequent.claim.clone())
}

impl Engine<'_> {
    pub fn by_functions(&mut self, state: &State, limits: Limits) -> Search<bool> {
        let Some(applications) = limits.applications.checked_sub(1) else {
            let run = &state.sequent.claim.run;
            self.wants_depth |= limits.lemmas
                && state.sequent.claim.wanted == Wanted::Similar
                && holds_closure([&run.expression]);
            return Ok(false);
        };
        let inner = Limits { applications, ..limits };
        let claim = &state.sequent.claim;
        let (lower, upper) = (&claim.run.value, &claim.run.expression);
        if upper.is_value()
            && *claim == Claim::similar(lower.clone(), upper.clone())
            && self.by_similarity(state, limits, inner)?
        {
            return Ok(true);
        }
        if claim.wanted == Wanted::Same {
            return Ok(false);
        }
        self.by_monotonicity(state, limits, inner)
    }

    fn by_similarity(&mut self, state: &State, limits: Limits, inner: Limits) -> Search<bool> {
        let sequent = &state.sequent;
        let (lower, upper) = (&sequent.claim.run.value, &sequent.claim.run.expression);
        let kinds = sequent.kinds(lower) & sequent.kinds(upper);
        let assumed: Vec<_> = sequent.constraints.iter().filter_map(as_similarity).collect();
        for (_, middle) in assumed.iter().filter(|(a, _)| *a == lower) {
            if self.solve_by(state, Step::Through((*middle).clone()), inner)? {
                return Ok(true);
            }
        }
        if sequent.kinds(lower) | sequent.kinds(upper) != Kinds::FUN {
            let unknown = [lower, upper].into_iter().find(|value| sequent.kinds(value) != Kinds::FUN);
            return match unknown {
                Some(unknown) if kinds == Kinds::FUN => {
                    self.solve_by(state, Step::Split(Test::Kind(unknown.clone(), kinds)), inner)
                }
                _ => Ok(assumed.is_empty() && self.solve_by(state, Step::Strengthen, limits)?),
            };
        }
        if sequent.progress == (Progress::Depth { applied: true }) {
            return self.by_coinduction_hypothesis(state);
        }
        if self.solve_by(state, Step::Apply, inner)? {
            return Ok(true);
        }
        Ok(inner.applications >= 2
            && (self.by_coinduction(state, limits)? || self.by_fixed_point(state, inner)?))
    }

    fn by_coinduction(&mut self, state: &State, limits: Limits) -> Search<bool> {
        let mut draft = pair_draft(state);
        for _ in 0..=MAX_WIDENINGS {
            let outer = self.widening.take();
            let mut request = None;
            let head = self.library.lemmas().len();
            let proved = self.prove_group(
                draft.statement.clone(),
                Measure::Depth,
                |engine, index| engine.derive_lemma(index, Limits { applications: 3, ..limits }),
                |engine, _| {
                    request = engine.widening.take();
                    matches!(&request, Some((index, later)) if *index != head && engine.widen_member(*index, later))
                },
            );
            self.widening = outer;
            if let Some(lemma) = proved? {
                let step = Step::Use { lemma, instance: draft.instance };
                return self.solve_by(state, step, Limits { applications: 1, ..Limits::NONE });
            }
            let Some((_, later)) = request.filter(|(index, _)| *index == head) else { break };
            let Some(wider) = self.widened(draft, &later) else { break };
            draft = wider;
        }
        Ok(false)
    }

    /// The draft with a claim that covers a later pair of functions too.
    fn widened(&self, mut draft: Draft, later: &Term) -> Option<Draft> {
        // Going backwards from the later pair keeps the draft's own names, and its instance.
        let earlier = pair(&draft.statement.claim);
        let bounds = draft.statement.constraints.len();
        let wider = widen(&mut draft, &[later.clone(), earlier], Integers::Steady, self.universe())?;
        draft.statement.constraints.truncate(bounds);
        let [lower, upper] = wider.children() else { return None };
        draft.statement.claim = Claim::similar(lower.clone(), upper.clone());
        draft.tidy();
        Some(draft)
    }

    /// Puts a wider statement in the place of one of the group's later lemmas.
    fn widen_member(&mut self, index: usize, later: &Term) -> bool {
        let statement = self.library.lemmas()[index].statement.clone();
        let wider = self.widened(statement.into(), later);
        let Some(wider) = wider.filter(|_| self.library.lemmas().len() < index + 4 * MAX_PAIRS) else {
            return false;
        };
        self.library.give_up(index);
        self.library.begin(wider.statement, Measure::Depth);
        true
    }

    /// Beneath an application: the pair is one of the group's, or joins them.
    fn by_coinduction_hypothesis(&mut self, state: &State) -> Search<bool> {
        let current = pair(&state.sequent.claim);
        let hypotheses = self.library.hypotheses();
        for &lemma in &hypotheses {
            let mut instance = Substitution::default();
            if matches(&pair(&self.library.lemmas()[lemma].statement.claim), &current, &mut instance)
                && self.solve_by(state, Step::Coinduct { lemma, instance }, Limits::NONE)?
            {
                return Ok(true);
            }
        }
        for &lemma in &hypotheses {
            let statement = self.library.lemmas()[lemma].statement.clone();
            let wider = self.widened(statement.into(), &current);
            if wider.is_some_and(|wider| {
                pair(&wider.statement.claim).children().iter().all(|side| side.as_name().is_none())
            }) {
                self.widening = Some((lemma, current));
                return Ok(false);
            }
        }
        if hypotheses.len() >= MAX_PAIRS {
            return Ok(false);
        }
        let Draft { statement, instance } = pair_draft(state);
        let lemma = self.library.begin(statement, Measure::Depth);
        self.solve_by(state, Step::Coinduct { lemma, instance }, Limits::NONE)
    }

    /// Fixed-point induction, which also works where the recursion passes through an unknown function.
    fn by_fixed_point(&mut self, state: &State, limits: Limits) -> Search<bool> {
        let (lower, upper) =
            (state.sequent.claim.run.value.clone(), state.sequent.claim.run.expression.clone());
        let Some(arity) = lower.signature().map(|signature| signature.parameters.len()) else {
            return Ok(false);
        };
        if self.is_recursive(&Term::apply(lower.clone(), vec![Term::nil(); arity]))
            && self.solve_by(state, Step::Least(None), limits)?
        {
            return Ok(true);
        }
        let mut calls = Vec::new();
        lower.walk(|part| {
            if part.as_call().is_some() && part.loose_indices() == 0 && *part != Term::omega() {
                calls.push(part.clone());
            }
            !part.is_closed() || part.size() > 1 || *part == lower
        });
        for call in calls.into_iter().take(MAX_UNROLLINGS) {
            let closed = self.attempt(|engine| {
                let gives_lower = Claim::new(Evaluation::plain(call.clone(), lower.clone()), Wanted::Same);
                let Some(next) = engine.establish(state, gives_lower, Limits::NONE, Lineage::default())?
                else {
                    return Ok(false);
                };
                let Some(next) = next else { return Ok(true) };
                let fact = next.sequent.recall(&call, &Term::nil(), &engine.theory).map(|(_, fact)| fact.id);
                engine.solve_by(&next, Step::Least(fact), limits)
            })?;
            if closed {
                return Ok(true);
            }
        }
        // The function that made the lower one may be below one that always gives the upper.
        for fact in state.sequent.facts.iter().filter(|fact| fact.run.value == lower) {
            let Some((maker, arguments)) = fact.run.expression.as_call() else { continue };
            let Some(names) = arguments.iter().map(Term::as_name).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let constant = Term::lambda(&names, &upper);
            let call = Term::apply(constant.clone(), arguments.iter().cloned());
            let closed = self.is_recursive(&fact.run.expression)
                && self.attempt(|engine| {
                    let below = Step::Have(Claim::similar(maker.clone(), constant.clone()));
                    let cases = engine.step(state, below)?;
                    let Some([first, rest]) = cases.as_deref() else { return Ok(false) };
                    let monotone = Step::Monotone { fact: fact.id, call, world: Term::nil() };
                    Ok(engine.solve_by(first, Step::Least(None), limits)?
                        && engine.solve_by(rest, monotone, Limits { applications: 1, ..limits })?)
                })?;
            if closed {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes a call's result from a fact about a call that differs from it only in its functions.
    fn by_monotonicity(&mut self, state: &State, limits: Limits, inner: Limits) -> Search<bool> {
        let sequent = &state.sequent;
        let awaited = state.claim_call().map(|call| (call, &sequent.claim.run.before));
        let is_opaque = |fact: &&Fact| {
            fact.run.expression.as_call().is_some_and(|(callee, _)| callee.as_name().is_some())
        };
        let known =
            sequent.facts.iter().filter(is_opaque).map(|fact| (&fact.run.expression, &fact.run.before));
        for (call, world) in awaited.into_iter().chain(known) {
            for fact in
                sequent.facts.iter().filter(|fact| fact.run.expression != *call || fact.run.before != *world)
            {
                self.theory.meter.spend(1)?;
                let parts =
                    |call: &Term, world: &Term| Term::list(call.children().iter().chain([world]).cloned());
                let Evaluation { expression, before, .. } = &fact.run;
                let is_alike = |a: &Term, b: &Term| a == b || a.as_name().and(b.as_name()).is_some();
                let is_candidate =
                    expression.as_call().is_some_and(|(it, _)| is_alike(it, &call.children()[0]))
                        && may_be_similar(state, &parts(expression, before), &parts(call, world));
                if !is_candidate || state.has_tried((fact.id, call, world)) {
                    continue;
                }
                let mut state = state.clone();
                state.first_try((fact.id, call, world));
                let step = Step::Monotone { fact: fact.id, call: call.clone(), world: world.clone() };
                if self.attempt(|engine| engine.monotone(&state, step.clone(), limits, inner))? {
                    return Ok(true);
                }
                // That the call does not end may be just what makes the arguments similar.
                let is_awaited =
                    awaited.is_some_and(|(awaited, _)| awaited == call) && inner.applications >= 2;
                let closed = is_awaited
                    && self.attempt(|engine| {
                        let cases = engine.step(&state, Step::Decide(call.clone()))?;
                        let Some([ends, endless]) = cases.as_deref() else { return Ok(false) };
                        Ok(engine.solve(ends.clone(), Limits { applications: 1, ..limits })?
                            && engine.monotone(endless, step, limits, limits)?)
                    })?;
                if closed {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn monotone(&mut self, state: &State, step: Step, limits: Limits, inner: Limits) -> Search<bool> {
        let is_unknown = matches!(&step, Step::Monotone { call, .. } if self.body_of(call).is_none());
        let Some(mut premises) = self.step(state, step)? else { return Ok(false) };
        let rest = premises.split_off(premises.len().min(1));
        let stuck = self.stuck.len();
        // Known functions are better compared by a lemma about the whole call.
        let lemmas = inner.lemmas && is_unknown;
        let similar = self.solve_all(premises, Limits { lemmas, ..inner })?;
        self.stuck[stuck..].iter_mut().for_each(|stuck| stuck.is_side = true);
        Ok(similar && self.solve_all(rest, limits)?)
    }
}

/// Whether two values differ only where both hold functions, or values that are assumed similar.
fn may_be_similar(state: &State, lower: &Term, upper: &Term) -> bool {
    let is_function = |value: &Term| state.sequent.kinds(value) == Kinds::FUN;
    match (lower.view(), upper.view()) {
        _ if lower == upper || state.sequent.entails(&Constraint::Similar(lower.clone(), upper.clone())) => {
            true
        }
        _ if lower.size().min(upper.size()) > MAX_COMPARED => false,
        ((Head::Cons | Head::Tuple | Head::Map, parts), (head, others)) => {
            head == lower.head()
                && parts.len() == others.len()
                && parts.iter().zip(others).all(|(a, b)| crate::term::deep(|| may_be_similar(state, a, b)))
        }
        _ => is_function(lower) && is_function(upper) && holds_closure([lower, upper]),
    }
}
