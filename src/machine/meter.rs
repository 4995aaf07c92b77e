//! Limits on long work: a count of units, a deadline, and the user's Ctrl-C.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

/// The link between long work and the user who waits for it. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    raised: AtomicBool,
    progress: AtomicU64,
}

impl Interrupt {
    /// Asks the work to stop. Safe to call from a signal handler.
    pub fn raise(&self) {
        self.0.raised.store(true, Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.0.raised.store(false, Ordering::Relaxed);
        self.0.progress.store(0, Ordering::Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.raised.load(Ordering::Relaxed)
    }

    /// Roughly the units of work done since [`Interrupt::clear`], for a progress display.
    pub fn progress(&self) -> u64 {
        self.0.progress.load(Ordering::Relaxed)
    }
}

/// Why work had to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Exhausted {
    #[error("the work budget ran out")]
    Work,
    #[error("the time limit passed")]
    Time,
    #[error("interrupted")]
    Interrupted,
}

/// Counts units of work, each about one step of the literal machine.
#[derive(Debug)]
pub struct Meter {
    spent: Cell<u64>,
    limit: Cell<u64>,
    next_poll: Cell<u64>,
    deadline: Option<Instant>,
    interrupt: Interrupt,
}

impl Meter {
    const POLL_EVERY: u64 = 1024;

    pub fn new(work: Option<u64>, deadline: Option<Instant>, interrupt: Interrupt) -> Self {
        let limit = Cell::new(work.unwrap_or(u64::MAX));
        Self { spent: Cell::new(0), limit, next_poll: Cell::new(0), deadline, interrupt }
    }

    /// Limited by work alone.
    pub fn with_work(work: u64) -> Self {
        Self::new(Some(work), None, Interrupt::default())
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    #[inline]
    pub fn spend(&self, units: u64) -> Result<(), Exhausted> {
        let spent = self.spent.get().saturating_add(units);
        self.spent.set(spent);
        if spent > self.limit.get() {
            Err(Exhausted::Work)
        } else if spent >= self.next_poll.get() {
            self.poll()
        } else {
            Ok(())
        }
    }

    fn poll(&self) -> Result<(), Exhausted> {
        if self.interrupt.is_raised() {
            return Err(Exhausted::Interrupted);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Exhausted::Time);
        }
        self.interrupt.0.progress.fetch_add(Self::POLL_EVERY, Ordering::Relaxed);
        self.next_poll.set(self.spent.get().saturating_add(Self::POLL_EVERY));
        Ok(())
    }

    /// Runs `work` with at most `units` of what is left.
    pub fn within<T>(&self, units: u64, work: impl FnOnce() -> T) -> T {
        let outer = self.limit.get();
        self.limit.set(outer.min(self.spent.get().saturating_add(units)));
        let result = work();
        self.limit.set(outer);
        result
    }
}
