//! Finding the instances of a lemma that fit a sequent.

use crate::kernel::{Claim, FactId, Lemma, Measure, Progress, Rank, Sequent, Wanted};
use crate::prover::Search;
use crate::prover::engine::Engine;
use crate::prover::subgoal::{State, determines, matches, run_matches};
use crate::term::{Head, Name, Substitution, Term};

/// Instances of one lemma. More finds the right one among many facts, and tries more wrong ones.
const MAX_MATCHES: usize = 48;
/// Facts tried in matching one lemma. More matches lemmas with many premises, and slows each rewrite.
const MAX_VISITS: u64 = 2000;
/// Instances of a hypothesis for one run. More serves goals that need several, and crowds the rest.
const MAX_RIVALS: usize = 3;

/// A way in which a lemma may apply.
#[derive(Clone, Default)]
pub struct Match {
    pub instance: Substitution,
    pub facts: Vec<FactId>,
    /// The results of premises that are yet to be shown.
    awaited: Vec<Name>,
    /// The conclusion is about the very call that the claim waits on.
    pub meets_claim: bool,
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
        if self.found.len() >= MAX_MATCHES || self.visits > MAX_VISITS {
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
            let calls = claim.run.expression.first_call().zip(self.state.claim_call());
            partial.meets_claim =
                calls.is_some_and(|(pattern, call)| matches(pattern, call, &mut partial.instance.clone()));
            return self.found.push(partial);
        }
        if let Some(pattern) = claim.run.expression.first_call() {
            let awaited = self.state.claim_call().map(|call| (call, &sequent.claim.run.before));
            let facts = sequent.facts.iter().filter(|_| !only_ends);
            let known = facts.map(|fact| (&fact.run.expression, &fact.run.before));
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
        let (required, found) = (required.len(), Vec::new());
        let mut matcher = Matcher { state, lemma, order, required, is_hypothesis, found, visits: 0 };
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
        let values = lemma.statement.scope.iter().zip(&start);
        values.filter(|((name, _), value)| found.instance.get(*name) == Some(value)).count()
    };
    let mut ranked: Vec<_> = found.into_iter().map(|found| (fit(&found), unchanged(&found), found)).collect();
    ranked.sort_by_key(|(fit, unchanged, _)| std::cmp::Reverse((*fit, *unchanged)));
    let mut kept: Vec<Match> = Vec::new();
    for (.., found) in ranked {
        let mut rivals = kept.iter().filter(|other| other.facts.first() == found.facts.first());
        let is_free = found.awaited.is_empty() && rivals.clone().count() < MAX_RIVALS;
        if is_free || rivals.next().is_none() {
            kept.push(found);
        }
    }
    kept
}
