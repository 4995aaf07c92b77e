//! A value in one word.

use crate::term::Integer;

/// An even word is a 63-bit integer, doubled. An odd word has a tag in its low bits and an index above.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value(i64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    Nil = 1,
    /// Two heap words: head and tail.
    Cons = 3,
    /// Heap words: the function's number, then the values that it captured.
    Closure = 5,
    /// One heap word: the number of an integer that is too large to be small.
    Big = 7,
    /// Left by the collector in the first word of what it has copied.
    Moved = 9,
}

const TAG_BITS: u32 = 4;

impl Value {
    pub const NIL: Self = Self::tagged(Tag::Nil, 0);

    pub const fn tagged(tag: Tag, index: usize) -> Self {
        Self((index as i64) << TAG_BITS | tag as i64)
    }

    pub fn is(self, tag: Tag) -> bool {
        self.0 & ((1 << TAG_BITS) - 1) == tag as i64
    }

    pub fn index(self) -> usize {
        (self.0 as u64 >> TAG_BITS) as usize
    }

    /// The same kind of value, at another place.
    pub fn moved_to(self, index: usize) -> Self {
        Self((index as i64) << TAG_BITS | self.0 & ((1 << TAG_BITS) - 1))
    }

    /// Whether it refers to the heap.
    pub fn is_boxed(self) -> bool {
        self.0 & 1 == 1 && self != Self::NIL
    }

    pub fn small(number: &Integer) -> Option<Self> {
        i64::try_from(number).ok()?.checked_mul(2).map(Self)
    }

    pub fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 0).then_some(self.0 >> 1)
    }

    /// The sum, if both values and the result are small integers.
    pub fn plus(self, other: Self) -> Option<Self> {
        if (self.0 | other.0) & 1 == 0 { self.0.checked_add(other.0).map(Self) } else { None }
    }

    /// Bookkeeping that the collector takes for an integer. It must be below 2⁶².
    pub fn count(count: usize) -> Self {
        Self((count as i64) << 1)
    }

    pub fn as_count(self) -> usize {
        (self.0 as u64 >> 1) as usize
    }

    /// Where a call returns to: an instruction, and how far below the callee's frame the caller's starts.
    pub fn link(resume: u32, distance: u32) -> Self {
        Self((u64::from(resume) << 32 | u64::from(distance) << 1) as i64)
    }

    pub fn as_link(self) -> (usize, usize) {
        ((self.0 as u64 >> 32) as usize, (self.0 as u32 >> 1) as usize)
    }
}
