//! The order of the search. No attempt waits for another: one that is stuck proposes lemmas, the cheapest
//! proposal is tried next, and whatever a newly proved lemma could help is tried again.

mod tasks;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Search;
use super::engine::{Breadth, Engine, FIRST_ALLOWANCE, Stuck};
use super::subgoal::{Conjecture, Draft, Key, State};
use crate::kernel::{Measure, Statement, Step};
use tasks::GROWTH;

/// Nothing that costs more is tried. More finds remoter proofs; less ends a hopeless search sooner.
const MAX_COST: u32 = 130;

/// An attempt, as the number of its node and its own among that node's.
type AttemptId = (usize, usize);

enum Subject {
    Goal(Box<State>),
    Lemma(Box<Conjecture>),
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
    proof: Option<Proved>,
}

enum Proved {
    Goal(Vec<Step>),
    Lemma(usize),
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
        let (stuck, seen, lemmas, allowance) = (Vec::new(), Vec::new(), Vec::new(), FIRST_ALLOWANCE);
        Self { measure, path, allowance, may_split: false, is_queued: false, stuck, seen, lemmas }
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
        if let Some(Proved::Goal(steps)) = &self.nodes[goal].proof { Some(steps) } else { None }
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
                        let path = path + GROWTH * found.growth;
                        self.propose(engine, id, found, path);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add(&mut self, subject: Subject, weight: u32, path: u32) -> usize {
        let (parents, attempts) = (Vec::new(), Vec::new());
        self.nodes.push(Node { subject, weight, path, parents, attempts, is_settled: false, proof: None });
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
                Subject::Lemma(_) => {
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
}
