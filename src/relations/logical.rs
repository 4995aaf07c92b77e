//! The step-indexed logical relation, on expressions, values and frame stacks.

use std::sync::Arc;

use super::arities::{arities, first_mismatch};
use super::{Apart, Judgement, Notion, Sort};
use crate::failure::Failure;
use crate::inquiry::{Counterexample, Inquiry, Verdict, data_differs};
use crate::machine::{Machine, NoCode};
use crate::stepper::{self, Allowance, Outcome, Stepper};
use crate::term::{Dialect, Goal, Head, Name, Observation, Relation, Side, Term};

/// A stack is related to itself at every index. So if it takes one side to a value in `m` steps and the
/// other side never, the sides are not related at `m`.
pub fn logical(
    inquiry: &mut Inquiry,
    goal: Goal,
    verdict: Verdict,
    row: usize,
) -> Result<Judgement, Failure> {
    let are_values = goal.left.is_value() && goal.right.is_value();
    let sort =
        if are_values { Sort::Values(arities(inquiry, &goal, &verdict, row)?) } else { Sort::Expressions };
    let apart = verdict.counterexample().and_then(|found| {
        let closed = |side| goal.side(side).substitute(&found.substitution);
        let (ending, other) = (closed(found.terminates), closed(found.terminates.other()));
        // Only the bodies of functions make the value relation look at its index.
        let arities_differ = || first_mismatch(&goal, [found.substitution.clone()]).is_some();
        if are_values && (data_differs(&ending, &other) || arities_differ()) {
            return Some(Apart { index: 0, is_least: true });
        }
        let index = run_out(inquiry, stepper::under(&found.context, ending, Dialect::Calculus)?, found)?;
        // Under no stack can a closed expression end sooner than it does alone.
        let is_alone = *found.context.head() == Head::Hole && goal.scope().is_empty();
        Some(Apart { index, is_least: index == 0 || is_alone })
    });
    Ok(Judgement::new(goal, Notion::Logical { sort, apart }, verdict))
}

/// The steps of a part of the counterexample's terminating run.
fn run_out(inquiry: &Inquiry, machine: Machine, found: &Counterexample) -> Option<u64> {
    let mut stepper = Stepper::forwards(machine, Dialect::Calculus, Arc::new(NoCode));
    let steps = found.run(found.terminates).steps;
    let outcome =
        stepper.advance(Allowance { steps, memory: u64::MAX, interrupt: inquiry.interrupt }, |_| false)?;
    matches!(outcome, Outcome::Value(_)).then(|| stepper.step())
}

/// Two stacks are related when each value that makes the first terminate makes the second terminate.
pub fn logical_on_stacks(
    inquiry: &mut Inquiry,
    left: Term,
    relation: Relation,
    right: Term,
) -> Result<Judgement, Failure> {
    let mut names = (0..).map(|at| Name::new(&if at == 0 { "V".to_owned() } else { format!("V{at}") }));
    let value = names.find(|name| !left.mentions(*name) && !right.mentions(*name)).unwrap_or(Name::new("V"));
    let ends = |stack: &Term| Term::let_in(Name::new("_"), stack.plug(&Term::name(value)), &Term::int(0));
    let observation = Observation::default();
    let goal = Goal { left: ends(&left), relation, right: ends(&right), conditions: Vec::new(), observation };
    let verdict = inquiry.ask(&goal)?;
    let apart = verdict.counterexample().and_then(|found| {
        let stack =
            if found.terminates == Side::Left { &left } else { &right }.substitute(&found.substitution);
        let machine = stepper::under(&stack, found.substitution.get(value)?.clone(), Dialect::Calculus)?;
        let index = run_out(inquiry, machine, found)?;
        Some(Apart { index, is_least: index == 0 })
    });
    Ok(Judgement::new(goal, Notion::Logical { sort: Sort::Stacks, apart }, verdict))
}
