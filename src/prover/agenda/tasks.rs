//! What each task of the agenda does, and what the tasks that it adds cost.

use super::{Agenda, Attempt, AttemptId, MAX_COST, Node, Proved, Subject, Task};
use crate::kernel::Wanted;
use crate::prover::Search;
use crate::prover::engine::{Breadth, Engine, FIRST_ALLOWANCE, Limits, Stuck};
use crate::prover::library::Role;
use crate::prover::subgoal::{Conjecture, Draft};
use crate::term::Substitution;

// What each kind of guess adds to the cost of all that follows from it. A call in a statement costs 3.
// A larger cost puts that kind off: proofs that do without it come sooner, and those that need it later.
/// A lemma for a lemma. More keeps the search broad, and delays long chains of lemmas.
const LEMMA: u32 = 4;
/// Each further generalisation. More trusts the first choice, and is slower when that is wrong.
const ALTERNATIVE: u32 = 5;
/// Each further thing to induct on. More trusts the first choice, and is slower when that is wrong.
const OTHER_MEASURE: u32 = 4;
/// An induction that repeats another, or used no hypothesis. More skips dead ends, and a few live ones.
const IDLE_HYPOTHESIS: u32 = 8;
/// A goal that asks only for similar results. More favours goals about data over those about functions.
const SIMILARITY: u32 = 10;
/// A premise of a lemma, which may be false. More wastes less on those, and delays the true ones.
const SIDE_CONDITION: u32 = 2;
/// Enumerating small equations. More lets generalising go first, and delays lemmas that need invention.
const SMALL_CONJECTURES: u32 = 6;
/// Enumerating large equations. More spares the dearest task, and delays the proofs that need it.
const LARGE_CONJECTURES: u32 = 15;
/// Each call that an equation adds. More favours those that simplify over those that distribute.
pub(super) const GROWTH: u32 = 2;
/// Lemmas about the cases of a subgoal. More keeps the lemmas few, and delays conditional ones.
const EXTRA_SPLIT: u32 = 16;
/// Each fourfold allowance. More favours new guesses, and delays proofs that are merely long.
const MORE_WORK: u32 = 10;

impl Agenda {
    /// Gives the node of the lemma.
    pub(super) fn propose(
        &mut self,
        engine: &Engine,
        parent: AttemptId,
        lemma: Conjecture,
        path: u32,
    ) -> usize {
        let (key, weight) = (lemma.draft.key().0, engine.weight(&lemma.draft));
        let known = self.by_key.get(&key).copied();
        let node = known.unwrap_or_else(|| self.add(Subject::Lemma(Box::new(lemma)), weight, path));
        self.by_key.insert(key, node);
        let proposed = &mut self.nodes[node];
        if !proposed.parents.contains(&parent) && node != parent.0 {
            proposed.parents.push(parent);
            proposed.path = proposed.path.min(path);
            match proposed.proof {
                Some(Proved::Lemma(lemma)) => self.offer(parent, lemma),
                _ if proposed.attempts.is_empty() => self.push(weight + path, Task::Begin(node)),
                _ => {}
            }
        }
        node
    }

    /// Gives an attempt a lemma that it proposed, and tries it again at once.
    fn offer(&mut self, id: AttemptId, lemma: usize) {
        self.nodes[id.0].attempts[id.1].lemmas.push(lemma);
        self.retry(id, 0);
    }

    pub(super) fn begin(&mut self, engine: &mut Engine, node: usize, cost: u32) -> Search<()> {
        let Node { subject: Subject::Lemma(lemma), attempts, path, .. } = &mut self.nodes[node] else {
            return Ok(());
        };
        if !attempts.is_empty() {
            return Ok(());
        }
        let mut tests = Vec::new();
        for (measure, test) in engine.measures(&lemma.draft.statement)? {
            // A run that starts with the same test as an earlier one has much the same cases.
            let repeats = test.is_some() && tests.contains(&test);
            let novelty = tests.iter().filter(|other| **other != test).count().min(2) as u32;
            let extra = OTHER_MEASURE * novelty + IDLE_HYPOTHESIS * u32::from(repeats);
            attempts.push(Attempt::new(measure, *path + extra));
            tests.push(test);
        }
        // Trying a measure costs little; it is what follows from a bad one that is to be put off.
        let extras: Vec<_> = attempts.iter().map(|attempt| (attempt.path - *path) / 4).collect();
        extras.into_iter().enumerate().for_each(|(attempt, extra)| self.retry((node, attempt), cost + extra));
        Ok(())
    }

    pub(super) fn attempt(&mut self, engine: &mut Engine, id: AttemptId) -> Search<()> {
        if !self.is_wanted(id.0) {
            return Ok(());
        }
        let node = &mut self.nodes[id.0];
        let attempt = &mut node.attempts[id.1];
        (engine.allowance, engine.starved, engine.may_split) = (attempt.allowance, false, attempt.may_split);
        engine.stuck.clear();
        engine.computes = true;
        engine.own_lemmas.clone_from(&attempt.lemmas);
        let (is_goal, mut is_idle) = (matches!(node.subject, Subject::Goal(_)), false);
        match &node.subject {
            Subject::Goal(state) => {
                let steps = engine.within(attempt.allowance, |engine| engine.derive(state))?;
                node.proof = steps.flatten().map(Proved::Goal);
            }
            Subject::Lemma(lemma) => {
                let index = engine.library.lemmas().len();
                let (statement, measure) = (&lemma.draft.statement, &attempt.measure);
                let induct = |engine: &mut Engine| engine.induct(statement, measure, Limits::FULL);
                node.proof = engine.within(attempt.allowance, induct)?.flatten().map(Proved::Lemma);
                is_idle = !engine.hypotheses_used.contains(&index);
            }
        }
        if let Some(proof) = &node.proof {
            node.is_settled = true;
            return if let Proved::Lemma(lemma) = *proof {
                self.announce(engine, id.0, lemma)
            } else {
                Ok(())
            };
        }
        attempt.stuck = std::mem::take(&mut engine.stuck);
        let (weight, path) = (node.weight, attempt.path + IDLE_HYPOTHESIS * u32::from(is_idle));
        let is_first = attempt.seen.is_empty();
        let mut fresh = Vec::new();
        for stuck in &attempt.stuck {
            let key = Draft::of(&stuck.state).key().0;
            if !attempt.seen.contains(&key) {
                attempt.seen.push(key);
                fresh.push(stuck.clone());
            }
        }
        if engine.starved {
            attempt.allowance = attempt.allowance.saturating_mul(4);
            // A goal's own run is worth any amount of work; a guess is not.
            let rounds = (attempt.allowance / FIRST_ALLOWANCE).ilog2() / 2;
            let cost = weight + path + MORE_WORK * rounds;
            self.retry(id, if is_goal { cost.min(MAX_COST) } else { cost + MORE_WORK });
        }
        if is_first && !fresh.is_empty() {
            self.push(weight + path + EXTRA_SPLIT, Task::RetrySplitting(id));
        }
        for stuck in fresh {
            let is_similar = is_goal && stuck.state.sequent.claim.wanted == Wanted::Similar;
            let path = path
                + SIMILARITY * u32::from(is_similar)
                + SIDE_CONDITION * u32::from(stuck.is_side)
                + EXTRA_SPLIT * u32::from(stuck.is_split);
            if is_goal && !stuck.is_side && !stuck.is_split && stuck.state.rewrites == 0 {
                // The goal as it stands needs no testing, and most goals need no more.
                let plain = self.propose(engine, id, Draft::of(&stuck.state).into(), path + LEMMA);
                self.push(path, Task::Begin(plain));
            }
            // A small subgoal is quick to generalise, and likely to give a lemma that is needed.
            let size = (2 * weight + engine.weight(&Draft::of(&stuck.state))) / 3;
            self.push(size.max(6) + path, Task::Generalise(id, Box::new(stuck), path));
        }
        Ok(())
    }

    pub(super) fn generalise(
        &mut self,
        engine: &mut Engine,
        id: AttemptId,
        stuck: Box<Stuck>,
        path: u32,
    ) -> Search<()> {
        if engine.sampler()?.test(&Draft::of(&stuck.state).statement)?.is_false() {
            let node = &mut self.nodes[id.0];
            if let (Subject::Lemma(lemma), false) = (&node.subject, stuck.is_side) {
                engine.retract(&lemma.draft);
                node.is_settled = true;
                for parent in node.parents.clone() {
                    self.nodes[parent.0].attempts[parent.1].seen.clear();
                    self.retry(parent, 0);
                }
            }
            return Ok(());
        }
        let is_goal = matches!(self.nodes[id.0].subject, Subject::Goal(_));
        for (rank, draft) in engine.candidates(&stuck.state, true)? {
            let path = path + if is_goal { 0 } else { LEMMA } + ALTERNATIVE * rank;
            self.propose(engine, id, draft.into(), path);
        }
        if !stuck.is_side {
            let cost = self.nodes[id.0].weight.max(10) + path;
            for (extra, breadth) in [(SMALL_CONJECTURES, Breadth::Small), (LARGE_CONJECTURES, Breadth::Large)]
            {
                let task = Task::Conjecture(id, stuck.clone(), path + SMALL_CONJECTURES, breadth);
                self.push(cost + extra, task);
            }
        }
        Ok(())
    }

    /// Puts a proved lemma to use.
    fn announce(&mut self, engine: &mut Engine, node: usize, lemma: usize) -> Search<()> {
        let Subject::Lemma(stated) = &self.nodes[node].subject else { return Ok(()) };
        let Conjecture { draft, triggers, .. } = &**stated;
        engine.record_proved(draft, lemma);
        if let Some(triggers) = triggers {
            let facts = draft.statement.facts.iter().enumerate();
            let required =
                facts.filter(|(_, fact)| triggers.contains(&fact.expression)).map(|(position, _)| position);
            engine.library.set_role(lemma, Role::Rewrite(required.collect()));
        }
        self.nodes[node].parents.clone().into_iter().for_each(|parent| self.offer(parent, lemma));
        let Role::Rewrite(required) = engine.library.role(lemma).clone() else { return Ok(()) };
        let mut helped = Vec::new();
        for (index, node) in self.nodes.iter().enumerate().filter(|(_, node)| !node.is_settled) {
            for (number, attempt) in node.attempts.iter().enumerate().filter(|(_, it)| !it.is_queued) {
                for Stuck { state, .. } in &attempt.stuck {
                    let found = engine.matches_of(state, lemma, &required, Substitution::default())?;
                    if found.iter().any(|found| !engine.is_known(&state.sequent, lemma, &found.instance)) {
                        helped.push(((index, number), node.weight + attempt.path));
                        break;
                    }
                }
            }
        }
        helped.into_iter().for_each(|(id, cost)| self.retry(id, cost));
        Ok(())
    }
}
