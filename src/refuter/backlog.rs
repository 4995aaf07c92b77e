//! Work that ran out of fuel, waiting to be tried again with more.
//!
//! Each level has four times the fuel of the one before, and the nth gets work in proportion to 1/n. So a slow
//! run is seen through in the end, and an endless one starves nothing.

use std::cmp::Reverse;

use super::choice::Tape;
use super::draft::Weight;
use super::explore::fuel;
use crate::term::Term;

/// More sees slower runs to their end, and spreads the work over more that are endless.
const LEVELS: usize = 8;

/// Endless runs can turn up faster than they are dealt with, so only the most promising are kept.
/// More loses fewer slow runs, and keeps the search from finishing for longer.
const MAX_WAITING: usize = 48;

#[derive(Clone)]
pub struct Job {
    pub task: Task,
    /// Its play reached something new.
    pub is_novel: bool,
}

#[derive(Clone)]
pub enum Task {
    Replay(Tape),
    Check { draft: Term, is_ill_typed: bool },
}

#[derive(Default)]
struct Level {
    /// The most promising is last: it is small, or novel.
    waiting: Vec<(Reverse<usize>, Job)>,
    spent: u64,
}

#[derive(Default)]
pub struct Backlog {
    levels: [Level; LEVELS],
}

impl Backlog {
    pub fn add(&mut self, level: usize, job: Job) {
        if let Some(Level { waiting, .. }) = self.levels.get_mut(level) {
            let size = match &job.task {
                Task::Replay(tape) => tape.len(),
                Task::Check { draft, .. } => Weight::of(draft).rough() / 4,
            };
            let promise = Reverse(if job.is_novel { size } else { 2 * size });
            waiting.insert(waiting.partition_point(|(other, _)| *other <= promise), (promise, job));
            waiting.drain(..waiting.len().saturating_sub(MAX_WAITING));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.levels.iter().all(|level| level.waiting.is_empty())
    }

    /// The next job and its level, unless that would take the work of all jobs past `allowance`.
    pub fn take(&mut self, allowance: u64) -> Option<(usize, Job)> {
        let spent: u64 = self.levels.iter().map(|level| level.spent).sum();
        let busy = self.levels.iter_mut().enumerate().filter(|(_, level)| !level.waiting.is_empty());
        let (number, level) =
            busy.min_by_key(|(number, level)| (level.spent + fuel(*number)) * *number as u64)?;
        (spent + fuel(number) <= allowance).then(|| level.waiting.pop().map(|(_, job)| (number, job)))?
    }

    pub fn record(&mut self, level: usize, work: u64) {
        self.levels[level].spent += work;
    }
}
