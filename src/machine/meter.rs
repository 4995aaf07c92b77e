//! Limits on long work: a count of units, a deadline, and the user's Ctrl-C.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use crate::term::Term;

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
///
/// A unit pays for an ordinary amount of [`Term::effort`]. Whatever the thread has done beyond that is added
/// at the next [`Meter::spend`], so a step on a long list or a huge integer costs what it takes.
#[derive(Debug)]
pub struct Meter {
    spent: Cell<u64>,
    limit: Cell<u64>,
    next_poll: Cell<u64>,
    /// Effort that has been paid for and not yet used.
    credit: Cell<u64>,
    deadline: Option<Instant>,
    interrupt: Interrupt,
}

thread_local! {
    /// How much of this thread's effort some meter has seen.
    static SEEN: Cell<u64> = const { Cell::new(0) };
}

fn unseen_effort() -> u64 {
    let effort = Term::effort();
    effort.saturating_sub(SEEN.replace(effort))
}

impl Meter {
    const POLL_EVERY: u64 = 1024;
    const EFFORT_PER_UNIT: u64 = 16;
    /// Cheap steps make up for dear ones nearby, but cannot save up for long.
    const MAX_CREDIT: u64 = 4096;

    pub fn new(work: Option<u64>, deadline: Option<Instant>, interrupt: Interrupt) -> Self {
        let limit = Cell::new(work.unwrap_or(u64::MAX));
        // What came before is not this meter's to pay.
        unseen_effort();
        let credit = Cell::new(Self::MAX_CREDIT);
        Self { spent: Cell::new(0), limit, next_poll: Cell::new(0), credit, deadline, interrupt }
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
        let spent = self.spent.get().saturating_add(units).saturating_add(self.surcharge(units));
        self.spent.set(spent);
        if spent > self.limit.get() {
            Err(Exhausted::Work)
        } else if spent >= self.next_poll.get() {
            self.poll()
        } else {
            Ok(())
        }
    }

    /// The units for the effort that neither `units` nor the credit pays for.
    #[inline]
    fn surcharge(&self, units: u64) -> u64 {
        let effort = unseen_effort();
        let paid = self.credit.get().saturating_add(units.saturating_mul(Self::EFFORT_PER_UNIT));
        let extra = effort.saturating_sub(paid).div_ceil(Self::EFFORT_PER_UNIT);
        self.credit.set((paid.saturating_add(extra * Self::EFFORT_PER_UNIT) - effort).min(Self::MAX_CREDIT));
        extra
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
