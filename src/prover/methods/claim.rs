//! Running the claim: through the calls that facts give, and up to the next choice.

use super::simplify::is_large_and_closed;
use super::unfolding::{MAX_INLINED, Prospect};
use crate::kernel::{Claim, Evaluation, Kinds, Need, Step, Target, Test, Wanted};
use crate::prover::engine::{Engine, Limits, Move};
use crate::prover::subgoal::State;
use crate::term::{Errors, Head, Term};

/// Recursive calls that a claim enters. More follows unrolled loops, and an endless one for longer.
const MAX_CLAIM_UNFOLDINGS: u8 = 12;

pub const ENTER_CLAIM: Step = Step::Run { target: Target::Claim, calls: 1 };

impl Engine<'_> {
    /// Runs the claim as far as it goes without a choice.
    pub(super) fn run_claim(&mut self, state: &mut State) -> Move {
        let claim = state.sequent.claim.clone();
        if claim.run.expression.is_value() || *claim.run.expression.head() == Head::Outcome {
            state.claim_need = None;
            return self.compare(state);
        }
        let need = match &state.claim_need {
            Some((expression, need)) if *expression == claim.run.expression => need.clone(),
            _ if claim == Claim::falsehood() => {
                state.claim_need = None;
                return Ok(None);
            }
            _ => return self.advance_claim(state, Step::Run { target: Target::Claim, calls: 0 }),
        };
        match need {
            Some(Need::Call(call))
                if state.sequent.recall(&call, &claim.run.before, &self.theory).is_some() =>
            {
                self.advance_claim(state, Step::Name(Target::Claim))
            }
            Some(Need::Test(test)) if !self.is_open_question(state, &test) => {
                self.advance_claim(state, Step::Run { target: Target::Claim, calls: 0 })
            }
            _ => Ok(None),
        }
    }

    /// Takes a step that runs the claim, and goes on through the calls that are not recursive.
    pub fn advance_claim(&mut self, state: &State, step: Step) -> Move {
        let Some(mut premises) = self.step(state, step)? else { return Ok(None) };
        for inlined in 0.. {
            let Some(next) = premises.last_mut() else { break };
            let need = next.sequent.blocked.take().map(|(_, need)| need);
            next.claim_need = Some((next.sequent.claim.run.expression.clone(), need.clone()));
            let is_known =
                |call| next.sequent.recall(call, &next.sequent.claim.run.before, &self.theory).is_some();
            match &need {
                Some(Need::Call(call))
                    if inlined < MAX_INLINED && !is_known(call) && self.is_inlined(next, call)? => {}
                Some(Need::Unsupported(construct)) => {
                    self.unsupported.get_or_insert(construct.clone());
                    break;
                }
                _ => break,
            }
            let Some(further) = self.step(next, ENTER_CLAIM)? else { break };
            premises = further;
        }
        Ok(Some(premises))
    }

    fn compare(&mut self, state: &State) -> Move {
        let Claim { run, errors, .. } = &state.sequent.claim;
        let status = match run.expression.view() {
            (Head::Outcome, [status, _]) => status,
            _ => &Evaluation::returns(),
        };
        if *errors == Errors::Any && state.sequent.claim.wanted != Wanted::Ends {
            let is_same = *status == run.status && run.expression.children().get(1) == Some(&run.value);
            let tests = [&run.status, status].map(|status| Test::Kind(status.clone(), Kinds::RETURN));
            if let Some(test) =
                tests.into_iter().find(|test| !is_same && state.sequent.decide(test).is_none())
                && self.library.nesting() > 0
            {
                return self.step(state, Step::Split(test));
            }
        }
        self.tentatively(|engine| {
            let premises = engine.step(state, Step::Compare)?;
            Ok(premises
                .filter(|premises| !premises.iter().any(|next| next.sequent.claim == state.sequent.claim)))
        })
    }

    /// Splits where the claim asks, or gets it past a recursive call.
    pub(super) fn unblock_claim(&mut self, state: &mut State) -> Move {
        let call = match state.claim_need.clone() {
            Some((_, Some(Need::Test(test)))) => return self.step(state, Step::Split(test)),
            Some((_, Some(Need::Call(call)))) if self.body_of(&call).is_some() => call,
            _ => return Ok(None),
        };
        let world = state.sequent.claim.run.before.clone();
        if let Some(premises) = self.name_total_call(state, &call)? {
            return Ok(Some(premises));
        }
        if state.claim_unfoldings >= MAX_CLAIM_UNFOLDINGS || is_large_and_closed(&call) {
            return self.compute_for_claim(state, &call);
        }
        if let Prospect::Waits(_) = self.prospect(&state.sequent, &call, &world)? {
            return Ok(None);
        }
        self.enter_claim(state)
    }

    pub fn enter_claim(&mut self, state: &State) -> Move {
        let mut premises = self.advance_claim(state, ENTER_CLAIM)?;
        premises.iter_mut().flatten().for_each(|premise| premise.claim_unfoldings += 1);
        Ok(premises)
    }

    fn compute_for_claim(&mut self, state: &State, call: &Term) -> Move {
        let Evaluation { expression, before, .. } = &state.sequent.claim.run;
        if expression.is_closed() || !call.is_closed() {
            return self.compute(state, Target::Claim, expression);
        }
        self.tentatively(|engine| {
            let premises = engine.step(state, Step::Have(Claim::ends(call.clone(), before.clone())))?;
            let Some([aside, rest]) = premises.as_deref() else { return Ok(None) };
            let Some(finished) = engine.compute(aside, Target::Claim, call)? else { return Ok(None) };
            Ok(engine.solve_all(finished, Limits::NONE)?.then(|| vec![rest.clone()]))
        })
    }
}
