//! Finding where lemmas and induction hypotheses apply, and meeting their premises.

use super::engine::{Engine, Limits, Search};
use super::library::Role;
use super::matching::{determines, first_call, holds_closure, matches, outcome_matches, run_matches};
use super::simplify::Move;
use super::state::{Lineage, State, digest};
use crate::kernel::{
    Claim, Evaluation, FactId, Kinds, Lemma, Measure, Progress, Rank, Sequent, Step, Test, Wanted,
};
use crate::term::{Errors, Head, Name, Substitution, Term};

/// Bounds on rewriting along one branch, since equations such as associativity never run out of instances.
const MAX_REWRITES: u8 = 40;
const MAX_REWRITE_DEPTH: u8 = 3;
const MAX_FACTS: usize = 90;
const MAX_MATCHES: usize = 48;

/// How deep showing one premise may call for showing another.
const MAX_ESTABLISHING: u8 = 3;

/// Which of the lemmas that add calls to a sequent may be used. Those that lead nowhere bury what matters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Growth {
    #[default]
    None,
    Only(Vec<usize>),
    All,
}

impl Growth {
    fn allows(&self, index: usize) -> bool {
        matches!(self, Self::Only(lemmas) if lemmas.contains(&index)) || *self == Self::All
    }
}

/// A way in which a lemma may apply.
#[derive(Clone, Default)]
pub struct Match {
    pub instance: Substitution,
    facts: Vec<FactId>,
    /// The results of premises that are yet to be shown.
    awaited: Vec<Name>,
    /// The conclusion is about the very call that the claim waits on.
    meets_claim: bool,
}

struct Matcher<'a> {
    state: &'a State,
    lemma: &'a Lemma,
    /// The lemma's facts that must be matched come first.
    order: Vec<usize>,
    required: usize,
    is_hypothesis: bool,
    found: Vec<Match>,
    visits: u64,
}

impl Matcher<'_> {
    fn extend(&mut self, done: usize, mut partial: Match) {
        self.visits += 1;
        if self.found.len() >= MAX_MATCHES || self.visits > 2000 {
            return;
        }
        let Some(&position) = self.order.get(done) else { return self.conclude(partial) };
        let pattern = &self.lemma.statement.facts[position];
        let is_measure = self.is_hypothesis && self.lemma.measure == Measure::Calls(position);
        let mut matched = false;
        for fact in self.state.sequent.facts.iter().filter(|fact| !is_measure || fact.rank == Rank::Fewer) {
            let callee = pattern.expression.children().first().filter(|callee| callee.is_closed());
            if callee.is_some_and(|callee| Some(callee) != fact.run.expression.children().first()) {
                continue;
            }
            self.visits += 1;
            let mut next = partial.clone();
            if run_matches(pattern, &fact.run, &mut next.instance) {
                matched = true;
                next.facts.push(fact.id);
                self.extend(done + 1, next);
            }
        }
        if done < self.required || (matched && determines(&partial.instance, &pattern.expression)) {
            return;
        }
        let outputs = Term::tuple(pattern.terms().into_iter().skip(2).cloned()).free_names();
        partial.awaited.extend(outputs.into_iter().filter(|name| partial.instance.get(*name).is_none()));
        if !matched || self.is_hypothesis {
            self.extend(done + 1, partial);
        }
    }

    fn is_complete(&self, partial: &Match) -> bool {
        let is_known = |name: &Name| partial.instance.get(*name).is_some() || partial.awaited.contains(name);
        self.lemma.statement.scope.iter().all(|(name, _)| is_known(name))
    }

    /// Names that no fact fixes are taken from a call like the conclusion's, or else stay as they are.
    fn conclude(&mut self, mut partial: Match) {
        let (claim, sequent) = (&self.lemma.statement.claim, &self.state.sequent);
        let only_ends = claim.wanted == Wanted::Ends && *claim != Claim::falsehood() && !self.is_hypothesis;
        if self.is_complete(&partial) && !only_ends {
            let calls = first_call(&claim.run.expression).zip(self.state.claim_call());
            partial.meets_claim =
                calls.is_some_and(|(pattern, call)| matches(pattern, call, &mut partial.instance.clone()));
            return self.found.push(partial);
        }
        if let Some(pattern) = first_call(&claim.run.expression) {
            let awaited = self.state.claim_call().map(|call| (call, &sequent.claim.run.before));
            let known = sequent
                .facts
                .iter()
                .filter(|_| !only_ends)
                .map(|fact| (&fact.run.expression, &fact.run.before));
            for (call, world) in awaited.into_iter().chain(known) {
                let mut next = partial.clone();
                if matches(pattern, call, &mut next.instance) {
                    next.meets_claim = self.state.claim_call() == Some(call);
                    matches(&claim.run.before, world, &mut next.instance);
                    self.keep_unchanged(&mut next);
                    if self.is_complete(&next) {
                        self.found.push(next);
                    }
                }
            }
        }
        self.keep_unchanged(&mut partial);
        if self.is_hypothesis && self.is_complete(&partial) && matches!(self.lemma.measure, Measure::Calls(_))
        {
            self.found.push(partial);
        }
    }

    fn keep_unchanged(&self, partial: &mut Match) {
        let values = self.state.sequent.tracked.as_list().unwrap_or_default();
        let scope = &self.lemma.statement.scope;
        if self.is_hypothesis && values.len() == scope.len() {
            for ((name, _), value) in scope.iter().zip(values) {
                if partial.instance.get(*name).is_none() && !partial.awaited.contains(name) {
                    partial.instance.insert(*name, value);
                }
            }
        }
    }
}

impl Engine<'_> {
    /// The instances of a lemma that extend `given` and match the facts at `required`.
    pub fn matches_of(
        &self,
        state: &State,
        index: usize,
        required: &[usize],
        given: Substitution,
    ) -> Search<Vec<Match>> {
        let lemma = &self.library.lemmas()[index];
        let mut optional: Vec<_> =
            (0..lemma.statement.facts.len()).filter(|i| !required.contains(i)).collect();
        // A fact goes after one that shares a name with it, so that it has fewer ways to match.
        let mut order = required.to_vec();
        while !optional.is_empty() {
            let known = Term::tuple(order.iter().flat_map(|&i| lemma.statement.facts[i].terms()).cloned())
                .free_names();
            let unknowns = |&position: &usize| {
                let names = lemma.statement.facts[optional[position]].expression.free_names();
                let is_result =
                    |name: &&Name| optional.iter().any(|&i| lemma.statement.facts[i].value.mentions(**name));
                let open: Vec<_> = names.iter().filter(|name| !known.contains(name)).collect();
                (!open.is_empty(), open.iter().any(is_result), open.len() == names.len(), open.len())
            };
            let next = (0..optional.len()).min_by_key(unknowns).unwrap_or(0);
            order.push(optional.remove(next));
        }
        let is_hypothesis = !self.library.is_proved(index);
        let mut matcher = Matcher {
            state,
            lemma,
            order,
            required: required.len(),
            is_hypothesis,
            found: Vec::new(),
            visits: 0,
        };
        matcher.extend(0, Match { instance: given, ..Match::default() });
        self.theory.meter.spend(4 + 3 * matcher.visits)?;
        Ok(matcher.found)
    }

    pub fn hypothesis_matches(&self, state: &State, index: usize, given: Substitution) -> Search<Vec<Match>> {
        let lemma = &self.library.lemmas()[index];
        match (&lemma.measure, &state.sequent.progress) {
            (Measure::Calls(position), _) => {
                let found = self.matches_of(state, index, &[*position], given)?;
                Ok(closest(found, state, lemma))
            }
            (Measure::Size(_), Progress::Size(_)) => self.matches_of(state, index, &[], given),
            _ => Ok(Vec::new()),
        }
    }

    /// Uses one hypothesis or lemma that has something new to say.
    pub fn rewrite(&mut self, state: &mut State, limits: Limits) -> Move {
        if state.rewrites >= MAX_REWRITES || self.lockstep || self.establishing >= MAX_ESTABLISHING {
            return Ok(None);
        }
        let cheap = Limits { lemmas: limits.lemmas, ..Limits::NONE };
        for index in self.library.hypotheses().into_iter().chain(self.library.rewrites()) {
            let is_hypothesis = !self.library.is_proved(index);
            let wanted = self.library.lemmas()[index].statement.claim.wanted;
            // Within a premise, only what leads straight to it is of use.
            let is_aimed = self.establishing > 0 && wanted != Wanted::Ends;
            if is_aimed && (!is_hypothesis || state.claim_call().is_none()) {
                continue;
            }
            if !is_hypothesis && self.library.grows(index) && !self.growth.allows(index) {
                continue;
            }
            let found = match self.library.role(index) {
                Role::Rewrite(required) if !is_hypothesis => {
                    self.matches_of(state, index, required, Substitution::default())?
                }
                _ => self.hypothesis_matches(state, index, Substitution::default())?,
            };
            for found in found.into_iter().filter(|found| found.meets_claim || !is_aimed) {
                let depth = found.facts.iter().map(|id| state.note(*id).lineage.rewrites).max().unwrap_or(0);
                let is_crowded = depth >= MAX_REWRITE_DEPTH || state.sequent.facts.len() > MAX_FACTS;
                let mark = (index, fingerprint(&found.instance), limits.lemmas);
                // A lemma that wraps a function in a closure would go on to wrap that closure.
                let wraps = || {
                    let conclusion = first_call(&self.library.lemmas()[index].statement.claim.run.expression);
                    holds_closure(found.instance.iter().map(|(_, value)| value))
                        && conclusion.is_some_and(|call| holds_closure(&call.children()[1..]))
                };
                if (!is_hypothesis && (is_crowded || wraps()))
                    || !state.first_try(mark)
                    || self.is_known(&state.sequent, index, &found.instance)
                {
                    continue;
                }
                let lineage = Lineage { rewrites: depth + u8::from(!is_hypothesis), ..Lineage::default() };
                let limits = if is_hypothesis { Limits::NONE } else { cheap };
                if let Some(mut premises) =
                    self.use_lemma_from(state, index, found.instance, limits, lineage)?
                {
                    self.hypotheses_used.insert(index);
                    premises.iter_mut().for_each(|premise| premise.rewrites += 1);
                    return Ok(Some(premises));
                }
            }
        }
        Ok(None)
    }

    /// Goes on with lemmas that add calls, if any of them applies.
    pub fn by_growing(&mut self, state: &State, growth: Growth, limits: Limits) -> Search<bool> {
        if self.growth != Growth::None || growth == Growth::Only(Vec::new()) {
            return Ok(false);
        }
        self.growth = growth;
        let closed = self.within(self.allowance / 2, |engine| {
            engine.attempt(|engine| match engine.rewrite(&mut state.clone(), limits)? {
                Some(premises) => engine.solve_all(premises, limits),
                None => Ok(false),
            })
        });
        self.growth = Growth::None;
        Ok(closed? == Some(true))
    }

    /// Tries the hypothesis again, this time with lemmas for the premises that it lacks.
    pub fn by_hypothesis(&mut self, state: &State, limits: Limits) -> Search<bool> {
        if self.establishing > 0 {
            return Ok(false);
        }
        for index in self.library.hypotheses() {
            for found in self.hypothesis_matches(state, index, Substitution::default())?.into_iter().take(3) {
                let mut state = state.clone();
                if !state.first_try((index, fingerprint(&found.instance)))
                    || self.is_known(&state.sequent, index, &found.instance)
                {
                    continue;
                }
                if self.solve_by_lemma(&state, index, found.instance, limits)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether the sequent has the conclusion of this instance already.
    pub fn is_known(&self, sequent: &Sequent, index: usize, instance: &Substitution) -> bool {
        let claim = &self.library.lemmas()[index].statement.claim;
        if !claim.run.terms().iter().all(|term| determines(instance, term)) {
            return false;
        }
        let wanted = claim.run.map(|term| term.substitute(instance));
        let known = self.known_value(sequent, &wanted.expression, &wanted.before);
        known.is_some_and(|known| claim.wanted == Wanted::Ends || known == wanted.result())
    }

    /// The result of an expression of calls and constructors, if facts give all the calls.
    fn known_value(&self, sequent: &Sequent, expression: &Term, world: &Term) -> Option<Term> {
        if expression.is_value() || *expression.head() == Head::Outcome {
            return Some(expression.clone());
        }
        let (Head::Apply | Head::Cons | Head::Tuple, operands) = expression.view() else { return None };
        let operands =
            operands.iter().map(|operand| self.known_value(sequent, operand, world).filter(Term::is_value));
        let reduced = expression.with_children(operands.collect::<Option<Vec<_>>>()?);
        if reduced.is_value() {
            Some(reduced)
        } else {
            Some(sequent.recall(&reduced, world, &self.theory)?.0.result())
        }
    }

    pub fn use_lemma(&mut self, state: &State, index: usize, instance: Substitution, limits: Limits) -> Move {
        self.use_lemma_from(state, index, instance, limits, Lineage::default())
    }

    /// Shows the premises that the state lacks, within `limits`, and then uses the lemma.
    fn use_lemma_from(
        &mut self,
        state: &State,
        index: usize,
        instance: Substitution,
        limits: Limits,
        lineage: Lineage,
    ) -> Move {
        self.tentatively(|engine| engine.meet_premises(state.clone(), index, instance, limits, lineage))
    }

    fn meet_premises(
        &mut self,
        mut state: State,
        index: usize,
        mut instance: Substitution,
        limits: Limits,
        lineage: Lineage,
    ) -> Move {
        let statement = self.library.lemmas()[index].statement.clone();
        for _ in 0..=2 * statement.facts.len() + statement.scope.len() {
            let Some(claim) = self.missing_premise(&state.sequent, &statement, &mut instance) else { break };
            // Showing a premise can substitute names away, so the instance travels with the sequent.
            let names: Vec<_> = instance.iter().map(|(name, _)| name).collect();
            let values = Term::tuple(instance.iter().map(|(_, value)| value.clone()));
            let tracked = state.sequent.tracked.clone();
            state.sequent.tracked = Term::tuple([values, tracked]);
            let Some(next) = self.establish(&state, claim, limits, lineage)? else { return Ok(None) };
            let Some(next) = next else { return Ok(Some(Vec::new())) };
            state = next;
            let [values, tracked] = state.sequent.tracked.children() else { return Ok(None) };
            instance = names.into_iter().zip(values.children().iter().cloned()).collect();
            state.sequent.tracked = tracked.clone();
        }
        if !statement.scope.iter().all(|(name, _)| instance.get(*name).is_some()) {
            return Ok(None);
        }
        let returns = Test::Kind(statement.claim.run.status.substitute(&instance), Kinds::RETURN);
        if statement.claim.errors == Errors::Any && state.sequent.decide(&returns).is_none() {
            state.tried.clear();
            return self.step(&state, Step::Split(returns));
        }
        self.step_from(&state, Step::Use { lemma: index, instance }, lineage)
    }

    /// The next premise that has to be shown. Those that are known extend the instance by their results.
    fn missing_premise(
        &self,
        sequent: &Sequent,
        statement: &crate::kernel::Statement,
        instance: &mut Substitution,
    ) -> Option<Claim> {
        let mut waiting: Vec<_> = statement.facts.iter().collect();
        while let Some(position) = waiting
            .iter()
            .position(|run| determines(instance, &run.expression) && determines(instance, &run.before))
        {
            let pattern = waiting.remove(position);
            let (call, world) =
                (pattern.expression.substitute(instance), pattern.before.substitute(instance));
            let known = sequent.recall(&call, &world, &self.theory);
            let mut extended = instance.clone();
            if known.as_ref().is_some_and(|(known, _)| outcome_matches(pattern, known, &mut extended)) {
                *instance = extended;
            } else if pattern.terms().iter().all(|term| determines(instance, term)) {
                return Some(Claim::new(pattern.map(|term| term.substitute(instance)), Wanted::Same));
            } else if known.is_none() {
                return Some(Claim::ends(call, world));
            }
        }
        let integers = statement.scope.iter().filter(|(_, sort)| sort.kinds == Kinds::INT);
        let doubtful = integers
            .filter_map(|(name, _)| instance.get(*name))
            .find(|value| sequent.kinds(value) != Kinds::INT)?;
        Some(self.is_integer(doubtful))
    }

    pub fn is_integer(&self, value: &Term) -> Claim {
        if self.theory.is_erlang() {
            let test = Term::call("erlang", "is_integer", std::slice::from_ref(value));
            Claim::new(Evaluation::plain(test, Term::boolean(true)), Wanted::Same)
        } else {
            Claim::ends(Term::new(Head::Add, [value.clone(), Term::int(0)]), Term::nil())
        }
    }

    /// Proves `claim` aside, and gives the state that knows it, unless that is contradictory.
    pub fn establish(
        &mut self,
        state: &State,
        claim: Claim,
        limits: Limits,
        lineage: Lineage,
    ) -> Search<Option<Option<State>>> {
        if self.establishing >= MAX_ESTABLISHING {
            return Ok(None);
        }
        let Some(mut premises) = self.step_from(state, Step::Have(claim.clone()), lineage)? else {
            return Ok(None);
        };
        let is_aside = premises.first().is_some_and(|first| first.sequent.claim == claim);
        let asides = premises.drain(..usize::from(is_aside)).map(|aside| aside.afresh());

        self.establishing += 1;
        let shown = self.solve_all(asides.collect(), limits);
        self.establishing -= 1;

        if !shown? {
            return Ok(None);
        }
        let Some(mut rest) = premises.pop() else { return Ok(Some(None)) };
        if claim.run.expression.as_call().is_none() || self.body_of(&claim.run.expression).is_none() {
            return self.absorb(rest, &claim);
        }
        // A call on known shapes has a result that the lemma may need to see.
        let newest = rest
            .sequent
            .recall(&claim.run.expression, &claim.run.before, &self.theory)
            .map(|(_, fact)| fact.id);
        if let Some(id) = newest.filter(|id| rest.note(*id).opened.is_none())
            && let super::unfolding::Prospect::Progress =
                self.prospect(&rest.sequent, &claim.run.expression, &claim.run.before)?
            && let Some(mut opened) = self.tentatively(|engine| {
                Ok(engine.open_fact(&mut rest.clone(), id)?.filter(|cases| cases.len() <= 1))
            })?
        {
            return Ok(Some(opened.pop()));
        }
        rest.claim_need = None;
        Ok(Some(Some(rest)))
    }

    /// Runs the fact that a claim about sorts became, so that the sort is narrowed.
    fn absorb(&mut self, state: State, claim: &Claim) -> Search<Option<Option<State>>> {
        let mut state = state;
        let value = claim.run.expression.children().iter().find(|child| child.as_name().is_some());
        if let Some(value) = value.filter(|value| *claim == self.is_integer(value)) {
            let test = Test::Kind(value.clone(), Kinds::INT);
            let opposite = Test::Kind(value.clone(), !Kinds::INT);
            let Some(mut cases) =
                self.step(&state, Step::Split(opposite))?.filter(|_| state.sequent.decide(&test).is_none())
            else {
                return Ok(None);
            };
            let Some(integer) = cases.pop() else { return Ok(Some(None)) };
            if !self.solve_all(cases, Limits::NONE)? {
                return Ok(None);
            }
            state = integer;
        }
        Ok(Some(Some(state)))
    }
}

/// For each shorter run, the instances of a hypothesis that fit the most of what is there. The others
/// would only add facts that have nothing to do with the claim.
fn closest(found: Vec<Match>, state: &State, lemma: &Lemma) -> Vec<Match> {
    let start = state.sequent.tracked.as_list().unwrap_or_default();
    let fit = |found: &Match| {
        let mut distinct = found.facts.clone();
        distinct.sort_unstable();
        distinct.dedup();
        (found.meets_claim, found.awaited.is_empty(), distinct.len())
    };
    let unchanged = |found: &Match| {
        lemma
            .statement
            .scope
            .iter()
            .zip(&start)
            .filter(|((name, _), value)| found.instance.get(*name) == Some(value))
            .count()
    };
    let mut ranked: Vec<_> = found.into_iter().map(|found| (fit(&found), unchanged(&found), found)).collect();
    ranked.sort_by_key(|(fit, unchanged, _)| std::cmp::Reverse((*fit, *unchanged)));
    let mut kept: Vec<Match> = Vec::new();
    for (.., found) in ranked {
        let mut rivals = kept.iter().filter(|other| other.facts.first() == found.facts.first());
        let is_free = found.awaited.is_empty() && rivals.clone().count() < 3;
        if is_free || rivals.next().is_none() {
            kept.push(found);
        }
    }
    kept
}

fn fingerprint(instance: &Substitution) -> u64 {
    instance.iter().fold(0, |sum: u64, entry| sum.wrapping_add(digest(entry)))
}
