//! The order of the search. No attempt waits for another: one that is stuck proposes lemmas, the cheapest
//! proposal is tried next, and whatever a newly proved lemma could help is tried again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::draft::{Draft, Key};
use super::engine::{Engine, Limits, Search, Stuck};
use super::library::Role;
use super::state::State;
use super::synthesis::Breadth;
use crate::kernel::{Measure, Statement, Step, Wanted};
use crate::term::{Substitution, Term};

/// The work that an attempt gets at first. One that runs out is tried again later with four times as much.
pub const FIRST_ALLOWANCE: u64 = 40_000;

// What each kind of guess adds to the cost of all that follows from it. A call in a statement costs 3.
const LEMMA: u32 = 4;
const ALTERNATIVE: u32 = 5;
const OTHER_MEASURE: u32 = 4;
const IDLE_HYPOTHESIS: u32 = 8;
const SIMILARITY: u32 = 10;
const SIDE_CONDITION: u32 = 2;
const SMALL_CONJECTURES: u32 = 6;
const LARGE_CONJECTURES: u32 = 15;
const GROWTH: u32 = 2;
const EXTRA_SPLIT: u32 = 16;
const MORE_WORK: u32 = 10;

/// Nothing that costs more is tried, so a hopeless search comes to an end.
const MAX_COST: u32 = 130;

/// An attempt, as the number of its node and its own among that node's.
type AttemptId = (usize, usize);

enum Subject {
    Goal(Box<State>),
    Lemma {
        draft: Box<Draft>,
        /// The calls at which it is to be used, where that is not simply all of its own.
        triggers: Option<Vec<Term>>,
    },
}

struct Node {
    subject: Subject,
    /// The size of its statement.
    weight: u32,
    /// The cost of the guesses that led to it.
    path: u32,
    /// The attempts that proposed it.
    parents: Vec<AttemptId>,
    attempts: Vec<Attempt>,
    /// Proved, or shown false by a test.
    is_settled: bool,
    derivation: Option<Vec<Step>>,
    lemma: Option<usize>,
}

struct Attempt {
    measure: Measure,
    path: u32,
    allowance: u64,
    /// Whether it may split a stuck subgoal and ask for lemmas about the cases.
    may_split: bool,
    is_queued: bool,
    stuck: Vec<Stuck>,
    /// Every subgoal that it has ever been stuck on.
    seen: Vec<Key>,
    /// The lemmas that it proposed and that have been proved.
    lemmas: Vec<usize>,
}

enum Task {
    Begin(usize),
    Retry(AttemptId),
    RetrySplitting(AttemptId),
    Generalise(AttemptId, Box<Stuck>, u32),
    Conjecture(AttemptId, Box<Stuck>, u32, Breadth),
}

#[derive(Default)]
pub struct Agenda {
    /// The goals come first.
    nodes: Vec<Node>,
    by_key: FxHashMap<Key, usize>,
    /// Costs, with positions in `tasks` to break ties by age.
    queue: BinaryHeap<Reverse<(u32, usize)>>,
    tasks: Vec<Option<Task>>,
}

impl Attempt {
    fn new(measure: Measure, path: u32) -> Self {
        let (stuck, seen) = (Vec::new(), Vec::new());
        Self {
            measure,
            path,
            allowance: FIRST_ALLOWANCE,
            may_split: false,
            is_queued: false,
            stuck,
            seen,
            lemmas: Vec::new(),
        }
    }
}

impl Agenda {
    /// Adds a goal, and gives its number. All goals must be added before the first [`Self::advance`].
    pub fn add_goal(&mut self, state: State) -> usize {
        let node = self.add(Subject::Goal(Box::new(state)), 0, 0);
        self.nodes[node].attempts.push(Attempt::new(Measure::None, 0));
        self.retry((node, 0), 0);
        node
    }

    pub fn derivation(&self, goal: usize) -> Option<&Vec<Step>> {
        self.nodes[goal].derivation.as_ref()
    }

    /// Stops working towards a goal.
    pub fn drop_goal(&mut self, goal: usize) {
        self.nodes[goal].is_settled = true;
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    /// The subgoal at which the goal's first induction stalled, or else the goal itself.
    pub fn stalled(&self, goal: usize) -> Option<Statement> {
        let plain = self.nodes.iter().find(|node| node.parents.contains(&(goal, 0)) && !node.is_settled);
        let attempts = plain.into_iter().chain([&self.nodes[goal]]).filter_map(|node| node.attempts.first());
        let stuck =
            attempts.filter_map(|attempt| attempt.stuck.iter().find(|stuck| !stuck.is_side)).next()?;
        Some(Draft::of(&stuck.state).statement)
    }

    /// Carries out tasks, the cheapest first, until none is left or `units` have been spent.
    pub fn advance(&mut self, engine: &mut Engine, units: u64) -> Search<()> {
        let meter = engine.theory.meter;
        let until = meter.spent().saturating_add(units);
        while meter.spent() < until
            && let Some(Reverse((cost, position))) = self.queue.pop()
        {
            meter.spend(10)?;
            let Some(task) = self.tasks[position].take() else { continue };
            match task {
                Task::Begin(node) if self.is_wanted(node) => self.begin(engine, node, cost)?,
                Task::Retry(id) => {
                    self.nodes[id.0].attempts[id.1].is_queued = false;
                    self.attempt(engine, id)?;
                }
                Task::RetrySplitting(id) => {
                    self.nodes[id.0].attempts[id.1].may_split = true;
                    self.attempt(engine, id)?;
                }
                Task::Generalise(id, stuck, path) if self.is_wanted(id.0) => {
                    self.generalise(engine, id, stuck, path)?
                }
                Task::Conjecture(id, stuck, path, breadth) if self.is_wanted(id.0) => {
                    for found in engine.conjectures(&stuck.state, breadth)? {
                        self.propose(
                            engine,
                            id,
                            found.draft,
                            Some(found.triggers),
                            path + GROWTH * found.growth,
                        )?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add(&mut self, subject: Subject, weight: u32, path: u32) -> usize {
        let (parents, attempts) = (Vec::new(), Vec::new());
        self.nodes.push(Node {
            subject,
            weight,
            path,
            parents,
            attempts,
            is_settled: false,
            derivation: None,
            lemma: None,
        });
        self.nodes.len() - 1
    }

    fn push(&mut self, cost: u32, task: Task) {
        if cost <= MAX_COST {
            self.queue.push(Reverse((cost, self.tasks.len())));
            self.tasks.push(Some(task));
        }
    }

    fn retry(&mut self, id: AttemptId, cost: u32) {
        if !std::mem::replace(&mut self.nodes[id.0].attempts[id.1].is_queued, true) || cost == 0 {
            self.push(cost, Task::Retry(id));
        }
    }

    /// Whether some open goal is waiting for this node.
    fn is_wanted(&self, node: usize) -> bool {
        let (mut pending, mut seen) = (vec![node], vec![node]);
        while let Some(node) = pending.pop().map(|index| &self.nodes[index]) {
            match node.subject {
                _ if node.is_settled => {}
                Subject::Goal(_) => return true,
                Subject::Lemma { .. } => {
                    for (parent, _) in &node.parents {
                        if !seen.contains(parent) {
                            seen.push(*parent);
                            pending.push(*parent);
                        }
                    }
                }
            }
        }
        false
    }

    fn propose(
        &mut self,
        engine: &mut Engine,
        parent: AttemptId,
        draft: Draft,
        triggers: Option<Vec<Term>>,
        path: u32,
    ) -> Search<()> {
        let key = draft.key().0;
        let weight = engine.weight(&draft);
        let node = match self.by_key.get(&key) {
            Some(&node) => node,
            None => self.add(Subject::Lemma { draft: Box::new(draft), triggers }, weight, path),
        };
        self.by_key.insert(key, node);
        let proposed = &mut self.nodes[node];
        if !proposed.parents.contains(&parent) && node != parent.0 {
            proposed.parents.push(parent);
            proposed.path = proposed.path.min(path);
            match proposed.lemma {
                Some(lemma) => {
                    self.nodes[parent.0].attempts[parent.1].lemmas.push(lemma);
                    self.retry(parent, 0);
                }
                None if proposed.attempts.is_empty() => self.push(weight + path, Task::Begin(node)),
                None => {}
            }
        }
        Ok(())
    }

    fn begin(&mut self, engine: &mut Engine, node: usize, cost: u32) -> Search<()> {
        let Node { subject: Subject::Lemma { draft, .. }, attempts, path, .. } = &mut self.nodes[node] else {
            return Ok(());
        };
        if !attempts.is_empty() {
            return Ok(());
        }
        let mut tests = Vec::new();
        for (measure, test) in engine.measures(&draft.statement)? {
            // A run that starts with the same test as an earlier one has much the same cases.
            let repeats = test.is_some() && tests.contains(&test);
            let novelty = tests.iter().filter(|other| **other != test).count().min(2) as u32;
            attempts.push(Attempt::new(
                measure,
                *path + OTHER_MEASURE * novelty + IDLE_HYPOTHESIS * u32::from(repeats),
            ));
            tests.push(test);
        }
        // Trying a measure costs little; it is what follows from a bad one that is to be put off.
        let extras: Vec<_> = attempts.iter().map(|attempt| (attempt.path - *path) / 4).collect();
        extras.into_iter().enumerate().for_each(|(attempt, extra)| self.retry((node, attempt), cost + extra));
        Ok(())
    }

    fn attempt(&mut self, engine: &mut Engine, id: AttemptId) -> Search<()> {
        if !self.is_wanted(id.0) {
            return Ok(());
        }
        let node = &mut self.nodes[id.0];
        let attempt = &mut node.attempts[id.1];
        (engine.allowance, engine.starved, engine.may_split) = (attempt.allowance, false, attempt.may_split);
        engine.stuck.clear();
        engine.computes = true;
        engine.own_lemmas.clone_from(&attempt.lemmas);
        let (mut lemma, mut is_idle) = (None, false);
        match &node.subject {
            Subject::Goal(state) => {
                node.derivation = engine.within(attempt.allowance, |engine| engine.derive(state))?.flatten();
            }
            Subject::Lemma { draft, .. } => {
                let index = engine.library.lemmas().len();
                let induct =
                    |engine: &mut Engine| engine.induct(&draft.statement, &attempt.measure, Limits::FULL);
                lemma = engine.within(attempt.allowance, induct)?.flatten();
                is_idle = !engine.hypotheses_used.contains(&index);
            }
        }
        if lemma.is_some() || node.derivation.is_some() {
            node.is_settled = true;
            return lemma.map_or(Ok(()), |lemma| self.announce(engine, id.0, lemma));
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
            let is_goal = matches!(node.subject, Subject::Goal(_));
            self.retry(id, if is_goal { cost.min(MAX_COST) } else { cost + MORE_WORK });
        }
        if is_first && !fresh.is_empty() {
            self.push(weight + path + EXTRA_SPLIT, Task::RetrySplitting(id));
        }
        for stuck in fresh {
            let is_similar = stuck.state.sequent.claim.wanted == Wanted::Similar
                && matches!(self.nodes[id.0].subject, Subject::Goal(_));
            let path = path
                + SIMILARITY * u32::from(is_similar)
                + SIDE_CONDITION * u32::from(stuck.is_side)
                + EXTRA_SPLIT * u32::from(stuck.is_split);
            if matches!(self.nodes[id.0].subject, Subject::Goal(_))
                && !stuck.is_side
                && !stuck.is_split
                && stuck.state.rewrites == 0
            {
                // The goal as it stands needs no testing, and most goals need no more.
                let plain = Draft::of(&stuck.state);
                let key = plain.key().0;
                self.propose(engine, id, plain, None, path + LEMMA)?;
                self.by_key
                    .get(&key)
                    .copied()
                    .into_iter()
                    .for_each(|node| self.push(path, Task::Begin(node)));
            }
            // A small subgoal is quick to generalise, and likely to give a lemma that is needed.
            let size = (2 * weight + engine.weight(&Draft::of(&stuck.state))) / 3;
            self.push(size.max(6) + path, Task::Generalise(id, Box::new(stuck), path));
        }
        Ok(())
    }

    fn generalise(&mut self, engine: &mut Engine, id: AttemptId, stuck: Box<Stuck>, path: u32) -> Search<()> {
        if engine.sampler()?.test(&Draft::of(&stuck.state).statement)?.is_false() {
            let node = &mut self.nodes[id.0];
            if let (Subject::Lemma { draft, .. }, false) = (&node.subject, stuck.is_side) {
                engine.retract(draft);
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
            self.propose(
                engine,
                id,
                draft,
                None,
                path + if is_goal { 0 } else { LEMMA } + ALTERNATIVE * rank,
            )?;
        }
        if !stuck.is_side {
            let cost = self.nodes[id.0].weight.max(10) + path;
            self.push(
                cost + SMALL_CONJECTURES,
                Task::Conjecture(id, stuck.clone(), path + SMALL_CONJECTURES, Breadth::Small),
            );
            self.push(
                cost + LARGE_CONJECTURES,
                Task::Conjecture(id, stuck, path + SMALL_CONJECTURES, Breadth::Large),
            );
        }
        Ok(())
    }

    /// Puts a proved lemma to use.
    fn announce(&mut self, engine: &mut Engine, node: usize, lemma: usize) -> Search<()> {
        let Subject::Lemma { draft, triggers } = &self.nodes[node].subject else { return Ok(()) };
        engine.record_proved(draft, lemma);
        if let Some(triggers) = triggers {
            let facts = draft.statement.facts.iter().enumerate();
            let required =
                facts.filter(|(_, fact)| triggers.contains(&fact.expression)).map(|(position, _)| position);
            engine.library.set_role(lemma, Role::Rewrite(required.collect()));
        }
        self.nodes[node].lemma = Some(lemma);
        for parent in self.nodes[node].parents.clone() {
            self.nodes[parent.0].attempts[parent.1].lemmas.push(lemma);
            self.retry(parent, 0);
        }
        let Role::Rewrite(required) = engine.library.role(lemma).clone() else { return Ok(()) };
        let mut helped = Vec::new();
        for (index, node) in self.nodes.iter().enumerate().filter(|(_, node)| !node.is_settled) {
            for (number, attempt) in
                node.attempts.iter().enumerate().filter(|(_, attempt)| !attempt.is_queued)
            {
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
