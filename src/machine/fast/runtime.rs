//! The outer loop: fuel, memory, Ctrl-C, large integers, and how a run ends.

use super::bytecode::{CLOSURE, FIRST_ARGUMENT, Program, Register};
use super::cycle::{Call, Watch};
use super::heap::{Heap, WORD};
use super::interpret::{Pause, Position, interpret};
use super::read_back::read_back;
use super::value::Value;
use super::{Limit, Limits};
use crate::machine::{Ending, Exhausted, Frame, Obstacle, Run};
use crate::term::{Head, Term};

/// The most steps between two looks at the interrupt.
const SLICE: u64 = 1 << 18;

/// The most words by which the stack grows at once.
const STACK_STEP: usize = 1 << 18;

pub struct Runtime<'a> {
    program: &'a Program,
    limits: Limits<'a>,
    fuel: u64,
    heap: Heap,
    /// Every word is a valid value, even in a register that is no longer used.
    stack: Vec<Value>,
    position: Position,
    /// The step count at which the credit is zero.
    due: u64,
    watch: Watch,
}

impl<'a> Runtime<'a> {
    pub fn new(program: &'a Program, heap: Heap, fuel: u64, limits: Limits<'a>) -> Self {
        let stack = vec![Value::link(0, 0); program.frame_size];
        let position = Position { next: 1, base: 0, credit: 0 };
        Self { program, limits, fuel, heap, stack, position, due: 0, watch: Watch::default() }
    }

    pub fn run(mut self) -> Run {
        let ending = loop {
            let pause = interpret(self.program, &mut self.heap, &mut self.stack, &mut self.position);
            match self.attend(pause) {
                Ok(None) => {}
                Ok(Some(ending)) => break ending,
                Err(limit) => break limit.into(),
            }
        };
        Run { ending, steps: self.steps().min(self.fuel) }
    }

    fn steps(&self) -> u64 {
        self.due.saturating_add_signed(-self.position.credit)
    }

    /// Does what the inner loop paused for, and says if the run is over.
    fn attend(&mut self, pause: Pause) -> Result<Option<Ending>, Limit> {
        if self.steps() > self.fuel {
            return Ok(Some(Ending::Exhausted(Exhausted::Work)));
        }
        self.limits.check(0)?;
        let base = self.position.base;
        match pause {
            Pause::Finished => return Ok(self.read_back(vec![self.stack[0]])?.pop().map(Ending::Value)),
            Pause::Entered { function, caller } => return self.entered(function, caller),
            Pause::HeapFull(needed) => self.collect(needed)?,
            Pause::Add { to, left, right, steps } => return self.add(to, left, right, steps),
            Pause::BadCall { frame, arguments } => {
                let operands =
                    self.stack[base + (frame + CLOSURE) as usize..][..=arguments as usize].to_vec();
                return self.stuck(Head::Apply, operands).map(Some);
            }
        }
        Ok(None)
    }

    fn entered(&mut self, function: usize, caller: usize) -> Result<Option<Ending>, Limit> {
        let (steps, base) = (self.steps(), self.position.base);
        self.grow_stack()?;
        if steps >= self.watch.start {
            let callee = &self.program.functions[function];
            let first = if callee.captures.is_empty() { FIRST_ARGUMENT } else { CLOSURE };
            let values = &self.stack[base + first as usize..base + (FIRST_ARGUMENT + callee.arity) as usize];
            if self.watch.repeats(&Call { function, values, base, caller }, steps, &self.heap, self.program) {
                return Ok(Some(Ending::Repeats));
            }
        }
        let credit = self.watch.start.min(self.fuel).saturating_sub(steps).min(SLICE);
        (self.due, self.position.credit) = (steps + credit, credit as i64);
        Ok(None)
    }

    fn grow_stack(&mut self) -> Result<(), Limit> {
        let needed = self.position.base + self.program.frame_size;
        if needed > self.stack.len() {
            let length = needed + needed.clamp(1 << 8, STACK_STEP);
            self.limits.check(length * WORD + 2 * self.heap.bytes())?;
            if length > self.stack.capacity() {
                self.stack.try_reserve_exact(length + length / 4 - self.stack.len())?;
            }
            self.stack.resize(length, Value::default());
        }
        Ok(())
    }

    fn collect(&mut self, needed: usize) -> Result<(), Limit> {
        // What lies above the current frame would be left pointing into the old heap.
        self.stack.truncate(self.position.base + self.program.frame_size);
        self.stack.shrink_to(2 * self.stack.len() + STACK_STEP);
        self.heap.collect([&mut self.stack, &mut self.watch.values], needed, self.program, self.limits)
    }

    fn add(&mut self, to: Register, left: Value, right: Value, steps: u32) -> Result<Option<Ending>, Limit> {
        let Some(sum) = self.heap.sum(left, right) else {
            self.position.credit -= i64::from(steps);
            if self.steps() > self.fuel {
                return Ok(Some(Ending::Exhausted(Exhausted::Work)));
            }
            return self.stuck(Head::Add, vec![left, right]).map(Some);
        };
        if self.heap.is_full() {
            self.collect(1)?;
        }
        self.stack[self.position.base + to as usize] = self.heap.integer(sum);
        Ok(None)
    }

    /// The last operand is the value that the frame has met.
    fn stuck(&mut self, head: Head, operands: Vec<Value>) -> Result<Ending, Limit> {
        let mut operands = self.read_back(operands)?;
        let value = operands.pop();
        let frame = Frame::read(
            &Term::new(head, operands.into_iter().chain([Term::leaf(Head::Hole)])),
            crate::term::Dialect::Calculus,
        );
        Ok(frame.zip(value).map_or_else(
            || Ending::Blocked(Obstacle::Unsupported("a term that is not an expression".to_owned())),
            |(frame, value)| Ending::Stuck { frame, value },
        ))
    }

    fn read_back(&mut self, values: Vec<Value>) -> Result<Vec<Term>, Limit> {
        self.stack = Vec::new();
        self.heap.words.truncate(self.heap.top);
        self.heap.words.shrink_to_fit();
        read_back(&values, self.program, &self.heap, self.limits)
    }
}
