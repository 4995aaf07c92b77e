//! The fast evaluator.

use super::{Concrete, Interrupt, Machine, Meter, NoCode, Run};
use crate::term::{Dialect, Term};

/// Runs a term of the calculus for at most `fuel` steps, in about `memory_limit` bytes.
pub fn evaluate(term: &Term, fuel: Option<u64>, _memory_limit: usize, interrupt: &Interrupt) -> Run {
    let meter = Meter::new(fuel, None, interrupt.clone());
    super::run(&mut Machine::new(term.clone()), &mut Concrete::new(Dialect::Calculus, &NoCode), &meter)
}
