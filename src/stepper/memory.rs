//! A guard that stops the literal machine before it uses up the memory.

use crate::machine::{Frame, Machine, Rule};
use crate::search::watchdog::resident_bytes;

pub struct MemoryGuard {
    limit: u64,
    at_start: Option<u64>,
    last_seen: u64,
    countdown: u32,
}

impl MemoryGuard {
    const STEPS_BETWEEN_LOOKS: u32 = 1 << 13;
    /// A built-in that returns a value of this many nodes may have taken much memory in its one step.
    const LARGE_VALUE: u32 = 1 << 16;

    pub fn new(limit: u64) -> Self {
        Self { limit, at_start: None, last_seen: 0, countdown: Self::STEPS_BETWEEN_LOOKS }
    }

    /// To be asked after every step.
    pub fn is_exceeded(&mut self, machine: &Machine, rule: Rule) -> bool {
        let large = rule == Rule::CallRemote && machine.focus.size() > Self::LARGE_VALUE;
        self.countdown = self.countdown.saturating_sub(if large { Self::STEPS_BETWEEN_LOOKS / 2 } else { 1 });
        if self.countdown > 0 {
            return false;
        }
        self.countdown = Self::STEPS_BETWEEN_LOOKS;
        // A full stack doubles, and for a moment needs the old room and the new.
        let stack = (3 * machine.stack.len() * size_of::<Frame>()) as u64;
        let Some(resident) = resident_bytes() else { return stack > self.limit };
        let at_start = *self.at_start.get_or_insert(resident);
        let growth = resident.saturating_sub(self.last_seen.max(at_start));
        self.last_seen = resident;
        // The allocator keeps what earlier runs freed, so only a run that needs still more is at fault.
        // Growth that doubles with each step has to be stopped before the limit, not after it.
        stack > self.limit || (growth > 0 && resident.saturating_add(4 * growth) > self.limit)
    }
}
