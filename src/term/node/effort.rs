//! A count of the work that this thread has done on terms, which a meter turns into units.
//!
//! One step can substitute into a large body or add huge integers. Counting where terms are built and
//! visited covers all such steps at once. Visiting one node is an effort of one.

use std::cell::Cell;

use dashu_base::BitTest;

use crate::term::{Head, Integer, Term};

thread_local! {
    static EFFORT: Cell<u64> = const { Cell::new(0) };
}

impl Term {
    /// This thread's effort so far.
    #[inline]
    pub(crate) fn effort() -> u64 {
        EFFORT.get()
    }

    #[inline]
    pub(crate) fn count_effort(effort: usize) {
        EFFORT.set(EFFORT.get().saturating_add(effort as u64));
    }

    /// Leaves out work that is done once and cached, which would make a count depend on what ran before.
    pub(crate) fn uncounted<T>(work: impl FnOnce() -> T) -> T {
        let before = EFFORT.get();
        let result = work();
        EFFORT.set(before);
        result
    }

    /// The machine words of data that this node holds besides its children.
    #[inline]
    pub(crate) fn words(&self) -> usize {
        match self.head() {
            Head::Int(number) => words(number),
            Head::Sum(numbers) => numbers.iter().map(words).sum(),
            Head::Bits(bits) => bits.bytes.len() / 8,
            _ => 0,
        }
    }
}

#[inline]
pub(in crate::term) fn words(number: &Integer) -> usize {
    number.bit_len() / 64
}
