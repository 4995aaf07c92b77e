//! Work that ran out of fuel, waiting to be tried again with more.
//!
//! Each level has four times the fuel of the one before, and all levels get about the same work. So a slow
//! run is seen through in the end, and an endless one starves nothing.

use std::collections::VecDeque;

use super::choice::Tape;
use super::explore::fuel;
use crate::term::Term;

const LEVELS: usize = 8;

/// Endless runs can turn up faster than they are dealt with, so only the newest of a level are kept.
const MAX_WAITING: usize = 6;

#[derive(Clone)]
pub enum Job {
    Replay(Tape),
    Check { draft: Term, is_ill_typed: bool },
}

#[derive(Default)]
struct Level {
    waiting: VecDeque<Job>,
    spent: u64,
}

#[derive(Default)]
pub struct Agenda {
    levels: [Level; LEVELS],
}

impl Agenda {
    pub fn add(&mut self, level: usize, job: Job) {
        if let Some(Level { waiting, .. }) = self.levels.get_mut(level) {
            waiting.truncate(MAX_WAITING - 1);
            waiting.push_front(job);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.levels.iter().all(|level| level.waiting.is_empty())
    }

    /// The next job and its level, unless that would take the work of all jobs past `allowance`.
    pub fn take(&mut self, allowance: u64) -> Option<(usize, Job)> {
        let spent: u64 = self.levels.iter().map(|level| level.spent).sum();
        let busy = self.levels.iter_mut().enumerate().filter(|(_, level)| !level.waiting.is_empty());
        let (number, level) = busy.min_by_key(|(number, level)| level.spent + fuel(*number))?;
        (spent + fuel(number) <= allowance).then(|| level.waiting.pop_front().map(|job| (number, job)))?
    }

    pub fn record(&mut self, level: usize, work: u64) {
        self.levels[level].spent += work;
    }
}
