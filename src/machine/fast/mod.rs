//! The fast evaluator: register bytecode over one-word values, with the paper's exact step count.
//!
//! Which rules a piece of code takes between two calls depends only on the branches that it follows, so
//! the compiler counts them, and a run adds them up at calls, returns and joins.

mod bytecode;
mod compile;
mod cycle;
mod heap;
mod interpret;
mod read_back;
mod runtime;
mod value;

use super::{Concrete, Ending, Exhausted, Interrupt, Machine, Meter, NoCode, Run};
use crate::term::{Dialect, Term};
use compile::Refusal;
use runtime::Runtime;

/// Runs a term of the calculus for at most `fuel` steps, in about `memory_limit` bytes.
///
/// It ends as the literal machine does, except that the two can notice a cycle at different steps.
/// A term that is open, or has Erlang's constructs, is handed to that machine.
pub fn evaluate(term: &Term, fuel: Option<u64>, memory_limit: usize, interrupt: &Interrupt) -> Run {
    if term.is_value() {
        return Run { ending: Ending::Value(term.clone()), steps: 0 };
    }
    let limits = Limits { memory: memory_limit, interrupt };
    match compile::compile(term, limits) {
        Ok((program, heap)) => Runtime::new(&program, heap, fuel.unwrap_or(u64::MAX), limits).run(),
        Err(Refusal::Limit(limit)) => Run { ending: limit.into(), steps: 0 },
        Err(Refusal::Foreign) => run_literally(term, &Meter::new(fuel, None, interrupt.clone())),
    }
}

fn run_literally(term: &Term, meter: &Meter) -> Run {
    super::run(&mut Machine::new(term.clone()), &mut Concrete::new(Dialect::Calculus, &NoCode), meter)
}

#[derive(Clone, Copy)]
struct Limits<'a> {
    memory: usize,
    interrupt: &'a Interrupt,
}

impl Limits<'_> {
    /// Whether work that holds `bytes` may go on.
    fn check(self, bytes: usize) -> Result<(), Limit> {
        if self.interrupt.is_raised() {
            return Err(Limit::Interrupt);
        }
        if bytes > self.memory { Err(Limit::Memory) } else { Ok(()) }
    }
}

#[derive(Clone, Copy)]
enum Limit {
    Memory,
    Interrupt,
}

impl From<std::collections::TryReserveError> for Limit {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::Memory
    }
}

impl From<Limit> for Ending {
    fn from(limit: Limit) -> Self {
        match limit {
            Limit::Memory => Self::OutOfMemory,
            Limit::Interrupt => Self::Exhausted(Exhausted::Interrupted),
        }
    }
}

#[cfg(test)]
mod tests;
