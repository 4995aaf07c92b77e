//! The compiled form of a term.
//!
//! A call's frame is a window of the stack. Register 0 holds the link to the caller, and at the end the
//! result; register 1 holds the closure; the arguments follow. A callee's window starts inside its
//! caller's, where the caller has put those.

use super::value::Value;
use crate::term::Term;

pub type Register = u32;

pub const CLOSURE: Register = 1;
pub const FIRST_ARGUMENT: Register = 2;

/// `steps` is how many the machine has taken since the last instruction that counted them. A call's
/// includes the step that enters the function. An addition's counts only if it is stuck.
#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    Move {
        to: Register,
        from: Register,
    },
    /// Loads `[]` or a small integer.
    Immediate {
        to: Register,
        value: Value,
    },
    Constant {
        to: Register,
        index: u32,
    },
    Captured {
        to: Register,
        index: u32,
    },
    Cons {
        to: Register,
        head: Register,
        tail: Register,
    },
    /// Captures the `count` registers that [`Program::captured`] lists from `first` on.
    Closure {
        to: Register,
        function: u32,
        first: u32,
        count: u32,
    },
    Add {
        to: Register,
        left: Register,
        right: Register,
        steps: u32,
    },
    AddImmediate {
        to: Register,
        left: Register,
        right: Value,
        steps: u32,
    },
    MatchImmediate {
        subject: Register,
        value: Value,
        otherwise: u32,
    },
    MatchBig {
        subject: Register,
        constant: u32,
        otherwise: u32,
    },
    /// Puts the head in `to` and the tail in the register after it.
    MatchCons {
        subject: Register,
        to: Register,
        otherwise: u32,
    },
    Jump {
        target: u32,
        steps: u32,
    },
    Call {
        frame: Register,
        arguments: u32,
        steps: u32,
    },
    TailCall {
        frame: Register,
        arguments: u32,
        steps: u32,
    },
    /// Calls a closed function of the right arity, which needs no closure.
    CallKnown {
        frame: Register,
        function: u32,
        steps: u32,
    },
    TailCallKnown {
        frame: Register,
        function: u32,
        steps: u32,
    },
    Return {
        from: Register,
        steps: u32,
    },
    /// What the outermost frame returns to.
    Halt,
}

pub struct Function {
    pub term: Term,
    pub entry: u32,
    pub arity: u32,
    /// The loose indices of `term`, in order. A closure holds a value for each.
    pub captures: Box<[u32]>,
}

/// It starts at instruction 1, in a frame that returns to [`Instruction::Halt`] at 0.
#[derive(Default)]
pub struct Program {
    pub code: Vec<Instruction>,
    pub functions: Vec<Function>,
    pub captured: Vec<Register>,
    /// No frame has more registers than this.
    pub frame_size: usize,
}
