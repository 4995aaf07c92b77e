//! The inner loop. It does what is common, and stops for anything that needs more than a few words.

use super::bytecode::{CLOSURE, FIRST_ARGUMENT, Instruction, Program, Register};
use super::heap::Heap;
use super::value::{Tag, Value};

/// Where a run is.
#[derive(Clone, Copy)]
pub struct Position {
    pub next: usize,
    /// The start of the current frame.
    pub base: usize,
    /// The steps left before the run pauses, which it does at a call.
    pub credit: i64,
}

pub enum Pause {
    /// The result is at the bottom of the stack.
    Finished,
    /// A function has just been entered, from the frame at `caller`. The credit or the stack has run out.
    Entered { function: usize, caller: usize },
    /// The next instruction needs this many words.
    HeapFull(usize),
    /// An addition that is not of small integers, or overflows, has been passed over.
    Add { to: Register, left: Value, right: Value, steps: u32 },
    /// The callee of this frame does not take these arguments.
    BadCall { frame: Register, arguments: u32 },
}

/// The stack has room for a whole frame at the start.
#[inline(never)]
pub fn interpret(program: &Program, heap: &mut Heap, stack: &mut [Value], position: &mut Position) -> Pause {
    let (code, functions) = (program.code.as_slice(), program.functions.as_slice());
    let Position { mut next, mut base, mut credit } = *position;
    let highest_base = stack.len() - program.frame_size;
    macro_rules! register {
        ($register:expr) => {
            stack[base + $register as usize]
        };
    }
    macro_rules! enter {
        ($function:expr, $caller:expr, $steps:expr) => {{
            next = functions[$function].entry as usize;
            credit -= i64::from($steps);
            if credit < 0 || base > highest_base {
                break Pause::Entered { function: $function, caller: $caller };
            }
        }};
    }
    macro_rules! callee {
        ($frame:expr, $arguments:expr, $steps:expr) => {{
            let closure = register!($frame + CLOSURE);
            match closure.is(Tag::Closure).then(|| heap.words[closure.index()].as_count()) {
                Some(function) if functions[function].arity == $arguments => function,
                _ => {
                    credit -= i64::from($steps - 1);
                    break Pause::BadCall { frame: $frame, arguments: $arguments };
                }
            }
        }};
    }
    macro_rules! add {
        ($to:expr, $left:expr, $right:expr, $steps:expr) => {{
            let (left, right) = ($left, $right);
            let Some(sum) = left.plus(right) else {
                break Pause::Add { to: $to, left, right, steps: $steps };
            };
            register!($to) = sum;
        }};
    }
    let pause = loop {
        let instruction = &code[next];
        next += 1;
        match *instruction {
            Instruction::Move { to, from } => register!(to) = register!(from),
            Instruction::Immediate { to, value } => register!(to) = value,
            Instruction::Constant { to, index } => register!(to) = heap.constants[index as usize],
            Instruction::Captured { to, index } => {
                register!(to) = heap.words[register!(CLOSURE).index() + 1 + index as usize];
            }
            Instruction::Cons { to, head, tail } => {
                let top = heap.top;
                let Some(cell) = heap.words.get_mut(top..top + 2) else {
                    next -= 1;
                    break Pause::HeapFull(2);
                };
                cell.copy_from_slice(&[register!(head), register!(tail)]);
                register!(to) = Value::tagged(Tag::Cons, top);
                heap.top = top + 2;
            }
            Instruction::Closure { to, function, first, count } => {
                let (top, size) = (heap.top, 1 + count as usize);
                let Some([header, fields @ ..]) = heap.words.get_mut(top..top + size) else {
                    next -= 1;
                    break Pause::HeapFull(size);
                };
                *header = Value::count(function as usize);
                for (field, &source) in fields.iter_mut().zip(&program.captured[first as usize..]) {
                    *field = register!(source);
                }
                register!(to) = Value::tagged(Tag::Closure, top);
                heap.top = top + size;
            }
            Instruction::Add { to, left, right, steps } => add!(to, register!(left), register!(right), steps),
            Instruction::AddImmediate { to, left, right, steps } => add!(to, register!(left), right, steps),
            Instruction::MatchImmediate { subject, value, otherwise } => {
                if register!(subject) != value {
                    next = branch(otherwise);
                }
            }
            Instruction::MatchBig { subject, constant, otherwise } => {
                if heap.big(register!(subject)) != heap.big(heap.constants[constant as usize]) {
                    next = otherwise as usize;
                }
            }
            Instruction::MatchCons { subject, to, otherwise } => {
                let subject = register!(subject);
                if subject.is(Tag::Cons) {
                    let (cell, to) = (subject.index(), base + to as usize);
                    stack[to..to + 2].copy_from_slice(&heap.words[cell..cell + 2]);
                } else {
                    next = otherwise as usize;
                }
            }
            Instruction::Jump { target, steps } => {
                next = target as usize;
                credit -= i64::from(steps);
            }
            Instruction::Call { frame, arguments, steps } => {
                let function = callee!(frame, arguments, steps);
                register!(frame) = Value::link(next as u32, frame);
                base += frame as usize;
                enter!(function, base - frame as usize, steps);
            }
            Instruction::CallKnown { frame, function, steps } => {
                register!(frame) = Value::link(next as u32, frame);
                base += frame as usize;
                enter!(function as usize, base - frame as usize, steps);
            }
            Instruction::TailCall { frame, arguments, steps } => {
                let function = callee!(frame, arguments, steps);
                slide(stack, base + CLOSURE as usize, frame, 1 + arguments);
                enter!(function, base, steps);
            }
            Instruction::TailCallKnown { frame, function, steps } => {
                slide(stack, base + FIRST_ARGUMENT as usize, frame, functions[function as usize].arity);
                enter!(function as usize, base, steps);
            }
            Instruction::Return { from, steps } => {
                let result = register!(from);
                let (resume, distance) = std::mem::replace(&mut stack[base], result).as_link();
                (next, base) = (resume, base - distance);
                credit -= i64::from(steps);
            }
            Instruction::Halt => break Pause::Finished,
        }
    };
    *position = Position { next, base, credit };
    pause
}

/// Keeps a match a jump. As a conditional move it would make the next fetch wait for the subject.
#[inline(always)]
fn branch(target: u32) -> usize {
    std::hint::black_box(());
    target as usize
}

/// Moves `count` words down by `distance`, to `to`. They are too few to be worth a call of `memmove`.
#[inline(always)]
fn slide(stack: &mut [Value], to: usize, distance: Register, count: u32) {
    let from = to + distance as usize;
    match count {
        1 => stack[to] = stack[from],
        2 => (stack[to], stack[to + 1]) = (stack[from], stack[from + 1]),
        3 => (stack[to], stack[to + 1], stack[to + 2]) = (stack[from], stack[from + 1], stack[from + 2]),
        _ => stack.copy_within(from..from + count as usize, to),
    }
}
