//! Showing that two expressions do the same, where one only passes through some more [`PART`]s.
//!
//! The first is run with all its other calls as facts, and the second then finds the same calls there. No
//! function of the goal is entered, so it does not matter what they do.

use super::context::PART;
use crate::kernel::{Callee, Claim, Evaluation, Measure, Need, Step, Target, Wanted};
use crate::prover::Search;
use crate::prover::engine::{Engine, Limits, Move};
use crate::prover::subgoal::{Draft, State};
use crate::term::Term;

/// What to do next with a case.
enum Next {
    Take(Step, Target),
    StartClaim,
    Compare,
    /// The runs have come apart, which only a search can mend.
    Search,
}

fn run(target: Target, calls: u64) -> Next {
    Next::Take(Step::Run { target, calls }, target)
}

impl Engine<'_> {
    /// What the state knows of running `expression` in the claim's world.
    pub(super) fn known_run(&self, state: &State, expression: &Term) -> Option<Evaluation> {
        let world = &state.sequent.claim.run.before;
        if expression.is_value() {
            let run = Evaluation::plain(expression.clone(), expression.clone());
            return Some(Evaluation { before: world.clone(), after: world.clone(), ..run });
        }
        Some(state.sequent.recall(expression, world, &self.theory)?.0)
    }

    /// Adds the fact that `to` does what `from` is known to do. If `enters`, `to` is a call to be entered.
    /// The proof is a lemma, so that its cases stay out of the state.
    pub(super) fn retrace(&mut self, state: &State, from: &Term, to: &Term, enters: bool) -> Move {
        if from == to {
            return Ok(Some(vec![state.clone()]));
        }
        let Some(known) = self.known_run(state, from) else { return Ok(None) };
        let claim = Claim::new(Evaluation { expression: to.clone(), ..known.clone() }, Wanted::Same);
        let facts = Vec::from_iter((!from.is_value()).then_some(known));
        let Draft { statement, instance } = Draft::with(&state.sequent, facts, claim);
        let Some(start) = self.open(&statement, &Measure::None)? else { return Ok(None) };
        let follow = |engine: &mut Self| start.map_or(Ok(true), |it| engine.follow(State::new(it), enters));
        let Some(steps) = self.separately(follow)? else { return Ok(None) };
        let lemma = self.library.add_proved(statement, steps);
        self.step(state, Step::Use { lemma, instance })
    }

    /// Runs the state's only fact and then its claim, in each of their cases.
    fn follow(&mut self, start: State, enters: bool) -> Search<bool> {
        let first = start.sequent.facts.first().map_or(Next::StartClaim, |fact| {
            run(Target::Fact(fact.id), u64::from(self.is_part(&fact.run.expression)))
        });
        let mut cases = vec![(start, first)];
        while let Some((state, next)) = cases.pop() {
            match next {
                Next::StartClaim => cases.push((state, run(Target::Claim, u64::from(enters)))),
                Next::Take(step, target) => {
                    let is_split = matches!(step, Step::Split(_));
                    let Some(premises) = self.step(&state, step)? else { return Ok(false) };
                    for premise in premises.into_iter().rev() {
                        let next = match target {
                            Target::Fact(id) if is_split && premise.sequent.fact(id).is_none() => {
                                Next::StartClaim
                            }
                            _ if is_split => run(target, 0),
                            _ => self.after_run(&premise, target),
                        };
                        cases.push((premise, next));
                    }
                }
                Next::Compare if self.solve_by(&state, Step::Compare, Limits::WITHOUT_LEMMAS)? => {}
                Next::Compare | Next::Search if self.solve(state.clone(), Limits::WITHOUT_LEMMAS)? => {}
                Next::Compare | Next::Search => return Ok(false),
            }
        }
        Ok(true)
    }

    fn after_run(&mut self, state: &State, ran: Target) -> Next {
        let sequent = &state.sequent;
        let Some((rest, need)) = &sequent.blocked else {
            return if ran == Target::Claim { Next::Compare } else { Next::StartClaim };
        };
        let target = rest.map_or(Target::Claim, Target::Fact);
        let fact = rest.and_then(|id| sequent.fact(id));
        match need {
            _ if rest.is_some() && fact.is_none() => Next::StartClaim,
            Need::Test(test) if self.is_open_question(state, test) => {
                Next::Take(Step::Split(test.clone()), target)
            }
            Need::Test(_) => run(target, 0),
            Need::Call(call) if self.is_part(call) => run(target, 1),
            Need::Call(_) if fact.is_some_and(|fact| fact.run.expression.as_call().is_some()) => {
                Next::StartClaim
            }
            Need::Call(call) if fact.is_some() || self.is_known_to_end(state, call) => {
                Next::Take(Step::Name(target), target)
            }
            Need::Call(_) | Need::Unsupported(_) => Next::Search,
        }
    }

    fn is_known_to_end(&self, state: &State, call: &Term) -> bool {
        let callee = call.as_call().map(|(callee, arguments)| self.theory.callee(callee, arguments.len()));
        matches!(callee, Some(Callee::Builtin { .. })) || self.known_run(state, call).is_some()
    }

    fn is_part(&mut self, call: &Term) -> bool {
        call.as_call().is_some_and(|(callee, _)| callee.function_name() == Some(PART.into()))
            && !self.is_recursive(call)
    }
}
