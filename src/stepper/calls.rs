//! A run as a tree of calls and their results.

use super::Step;
use crate::machine::Effect;
use crate::machine::builtin::Builtin;
use crate::term::{Head, Location, Term};

#[derive(Clone, Debug)]
pub struct Call {
    /// How many calls are waiting for this one.
    pub depth: usize,
    /// Whether it took the place of the call before it at this depth.
    pub is_tail: bool,
    pub call: Term,
    /// A value, or an exception in flight. Of a chain of tail calls, only the last that is shown has one.
    pub result: Option<Term>,
    pub effects: Vec<Effect>,
    pub location: Option<Location>,
}

/// Watches a run, and keeps its first calls in the order in which they were made.
pub struct CallRecorder {
    pub calls: Vec<Call>,
    /// How many more there were.
    pub omitted: u64,
    limit: usize,
    waiting: Vec<Waiting>,
}

struct Waiting {
    /// The call has ended when the stack is this deep again and the focus has no work left.
    stack_depth: usize,
    row: usize,
}

impl CallRecorder {
    pub fn new(limit: usize) -> Self {
        Self { calls: Vec::new(), omitted: 0, limit, waiting: Vec::new() }
    }

    pub fn observe(&mut self, step: &Step) {
        let stack_depth = step.machine.stack.len();
        if let Some(callee) = step.call.first() {
            let built_in = matches!(callee.head(), Head::External(mfa) if Builtin::find(*mfa).is_some());
            if !built_in || !step.effects.is_empty() {
                self.begin(step, stack_depth);
            }
        }
        let focus = &step.machine.focus;
        if (focus.is_value() || *focus.head() == Head::Outcome)
            && let Some(Waiting { row, .. }) = self.waiting.pop_if(|call| call.stack_depth == stack_depth)
        {
            self.calls[row].result = Some(focus.clone());
        }
    }

    fn begin(&mut self, step: &Step, stack_depth: usize) {
        let replaced = self.waiting.pop_if(|call| call.stack_depth == stack_depth);
        let mut row = replaced.as_ref().map(|call| call.row);
        if self.calls.len() < self.limit {
            row = Some(self.calls.len());
            self.calls.push(Call {
                depth: self.waiting.len(),
                is_tail: replaced.is_some(),
                call: Term::new(Head::Apply, step.call.iter().cloned()),
                result: None,
                effects: step.effects.to_vec(),
                location: step.location,
            });
        } else {
            self.omitted += 1;
        }
        if let Some(row) = row {
            self.waiting.push(Waiting { stack_depth, row });
        }
    }
}
