//! The application-indexed behavioural preorder, and the depth at which two results part in it.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Descent, Judgement, Notion, Parting};
use crate::inquiry::{Counterexample, Inquiry, Verdict};
use crate::machine::{Interrupt, Machine, NoCode};
use crate::stepper::{Allowance, Evaluation, Outcome, Stepper, run_briefly};
use crate::term::{Dialect, Goal, Head, Side, Term};

pub fn behavioural(inquiry: &Inquiry, goal: Goal, verdict: Verdict) -> Judgement {
    let parting = verdict.counterexample().and_then(|found| find(&goal, found, inquiry.interrupt));
    Judgement::new(goal, Notion::Behavioural(parting), verdict)
}

const MOST_PAIRS: usize = 100_000;
const MOST_APPLICATIONS: usize = 300;

/// Two results that are still to be compared, and how they were reached.
struct Pair {
    lower: Evaluation,
    upper: Evaluation,
    from: Option<(usize, Descent)>,
}

/// Goes down both results, shallowest first. Functions are applied to what the counterexample applies
/// them to. Every depth that it gives rests on runs that were made; `None` if it finds none.
fn find(goal: &Goal, found: &Counterexample, interrupt: &Interrupt) -> Option<Parting> {
    let closed = |side| goal.side(side).substitute(&found.substitution);
    let (lower, upper) = (closed(found.terminates), closed(found.terminates.other()));
    let steps = found.left.steps + found.right.steps;
    let run = |term| run_briefly(term, 4 * steps + 10_000);
    let calls = calls_of(found.context.plug(&lower), steps, interrupt);
    // In the empty context, the kernel has settled what both sides do.
    let (lower, upper) = match found.context.head() {
        Head::Hole => (found.run(found.terminates).clone(), found.run(found.terminates.other()).clone()),
        _ => (run(lower), run(upper)),
    };
    let mut pairs = vec![Pair { lower, upper, from: None }];
    let mut queue = VecDeque::from([0]);
    let mut applications = 0;
    while let Some(at) = queue.pop_front().filter(|_| pairs.len() < MOST_PAIRS && !interrupt.is_raised()) {
        let (a, b) = match (&pairs[at].lower.outcome, &pairs[at].upper.outcome) {
            (Outcome::Value(a), Outcome::Value(b)) => (a.clone(), b.clone()),
            // The relation one level up already asks for a result here.
            (Outcome::Value(_), Outcome::Stuck { .. } | Outcome::Diverges(_)) => {
                return Some(parting(&pairs, at, 0, found.terminates));
            }
            _ => continue,
        };
        let mut descend = |descent, lower, upper| {
            queue.push_back(pairs.len());
            pairs.push(Pair { lower, upper, from: Some((at, descent)) });
        };
        match (a.view(), b.view()) {
            _ if a == b => {}
            ((Head::Cons, [head, tail]), (Head::Cons, [other_head, other_tail])) => {
                descend(Descent::Head, run(head.clone()), run(other_head.clone()));
                descend(Descent::Tail, run(tail.clone()), run(other_tail.clone()));
            }
            ((Head::Fun(_), _), (Head::Fun(_), _)) => {
                for call in calls.iter().filter(|call| call[0] == a).take(MOST_APPLICATIONS - applications) {
                    let applied =
                        |function: &Term| run(Term::apply(function.clone(), call[1..].iter().cloned()));
                    descend(Descent::Apply(call[1..].to_vec()), applied(&a), applied(&b));
                    applications += 1;
                }
            }
            _ => return Some(parting(&pairs, at, 1, found.terminates)),
        }
    }
    None
}

fn parting(pairs: &[Pair], at: usize, levels_here: usize, lower: Side) -> Parting {
    let way_up = std::iter::successors(pairs[at].from.as_ref(), |(above, _)| pairs[*above].from.as_ref());
    let mut path: Vec<Descent> = way_up.map(|(_, descent)| descent.clone()).collect();
    path.reverse();
    let (mut left, mut right) = (pairs[at].lower.clone(), pairs[at].upper.clone());
    if lower == Side::Right {
        std::mem::swap(&mut left, &mut right);
    }
    Parting { depth: path.len() + levels_here, path, left, right }
}

/// The distinct calls of a run, each a callee and its arguments.
fn calls_of(program: Term, steps: u64, interrupt: &Interrupt) -> Vec<Vec<Term>> {
    let (mut calls, mut seen) = (Vec::new(), FxHashSet::default());
    let mut stepper = Stepper::forwards(Machine::new(program), Dialect::Calculus, Arc::new(NoCode));
    stepper.advance(Allowance { steps, memory: u64::MAX, interrupt }, |step| {
        if !step.call.is_empty() && seen.insert(step.call.to_vec()) {
            calls.push(step.call.to_vec());
        }
        false
    });
    calls
}
