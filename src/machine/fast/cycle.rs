//! Notices a call that is made again before it has returned, and so never returns.
//!
//! Calls are watched only in spells, each longer and later than the last, so that a cycle of any length
//! is found in the end and a run without one hardly slows.

use super::bytecode::Program;
use super::heap::Heap;
use super::value::{Tag, Value};

/// Two calls are taken to differ if this many pairs of cells have not settled the question.
const COMPARISON_LIMIT: usize = 64;
const FIRST_SPELL: u64 = 64;

/// A call that has just begun.
pub struct Call<'a> {
    pub function: usize,
    /// Its closure, unless it captures nothing, and its arguments.
    pub values: &'a [Value],
    pub base: usize,
    /// The base of the frame that made it. Every frame above that had returned by then.
    pub caller: usize,
}

#[derive(Default)]
pub struct Watch {
    /// The function and the base of a call that has not returned.
    mark: Option<(usize, usize)>,
    /// Its values. The collector must keep them up to date.
    pub values: Vec<Value>,
    calls_seen: u64,
    /// The step count at which this spell or the next one starts.
    pub start: u64,
}

impl Watch {
    /// Must be told of every call from `start` on, until it moves `start` ahead.
    pub fn repeats(&mut self, call: &Call, steps: u64, heap: &Heap, program: &Program) -> bool {
        self.mark.take_if(|(_, base)| call.caller < *base);
        if self.mark.is_some_and(|(function, _)| function == call.function)
            && same(&self.values, call.values, heap, program)
        {
            return true;
        }
        self.calls_seen += 1;
        if self.calls_seen > FIRST_SPELL + self.start / 2048 {
            *self = Self { start: steps.saturating_mul(3), ..Self::default() };
        } else if self.mark.is_none()
            || (self.calls_seen.is_power_of_two() && self.calls_seen <= FIRST_SPELL / 2)
        {
            self.mark = Some((call.function, call.base));
            call.values.clone_into(&mut self.values);
        }
        false
    }
}

fn same(left: &[Value], right: &[Value], heap: &Heap, program: &Program) -> bool {
    let mut pending = smallvec::SmallVec::<[_; 8]>::from_elem((left, right), 1);
    for _ in 0..COMPARISON_LIMIT {
        let Some((left, right)) = pending.pop() else { return true };
        for (&left, &right) in left.iter().zip(right).filter(|(left, right)| left != right) {
            // Closures of different functions differ in their first field, so lengths need no check.
            if [Tag::Cons, Tag::Closure].into_iter().any(|tag| left.is(tag) && right.is(tag)) {
                pending.push((heap.fields(left, program), heap.fields(right, program)));
            } else if !left.is(Tag::Big) || heap.big(left) != heap.big(right) {
                return false;
            }
        }
    }
    false
}
