//! The moves that need no guess: running facts and the claim, and splitting where a run asks.

use super::engine::{Engine, Search};
use super::state::{Lineage, State, digest};
use super::unfolding::{MAX_INLINED, Prospect, is_last_alternative, subjects};
use crate::kernel::{Claim, Evaluation, Fact, FactId, Kinds, Need, Step, Target, Test};
use crate::term::{Errors, Head, Term};

/// How often a call is unfolded without getting smaller. Closed calls get further, and are then run outright.
const MAX_OPEN_UNFOLDINGS: u8 = 2;
const MAX_CLOSED_UNFOLDINGS: u8 = 6;
const MAX_CLAIM_UNFOLDINGS: u8 = 12;

const ALL_CALLS: u64 = u32::MAX as u64;

/// The premises of a move, or `None` if it could not be made.
pub type Move = Search<Option<Vec<State>>>;

/// Such a call is only ever run outright: a fact for each of its steps would say nothing more.
fn is_large_and_closed(call: &Term) -> bool {
    call.is_closed() && call.size() > 60
}

impl Engine<'_> {
    /// Makes one move.
    pub fn simplify(&mut self, state: &mut State) -> Move {
        let claim = &state.sequent.claim.run;
        if claim.expression.as_call().is_none()
            && state.sequent.facts.iter().any(|fact| fact.run.expression == claim.expression)
            && let Some(premises) = self.step(state, Step::Recall)?
        {
            return Ok(Some(premises));
        }
        let is_running =
            |fact: &&Fact| fact.run.expression.as_call().is_none() && !state.note(fact.id).abandoned;
        if let Some(id) = state.sequent.facts.iter().find(is_running).map(|fact| fact.id) {
            let lineage = state.note(id).lineage;
            match self.run_fact(state, id, 0, lineage)? {
                Some(premises) => return Ok(Some(premises)),
                None => state.annotate(id, |note| note.abandoned = true),
            }
            return Ok(Some(vec![state.clone()]));
        }
        if let Some(premises) = self.revisit_builtins(state)? {
            return Ok(Some(premises));
        }
        if let Some(premises) = self.run_claim(state)? {
            return Ok(Some(premises));
        }
        if self.lockstep {
            return self.keep_step(state);
        }
        if let Some(premises) = self.unfold_a_fact(state)? {
            return Ok(Some(premises));
        }
        if let Some(premises) = self.describe_a_result(state)? {
            return Ok(Some(premises));
        }
        self.unblock_claim(state)
    }

    fn is_inlined(&mut self, state: &State, call: &Term) -> Search<bool> {
        let is_paired =
            self.lockstep && call.children()[0].signature().is_some_and(|it| it.module.0.is_some());
        Ok(!is_paired
            && !self.is_recursive(call)
            && self.body_of(call).is_some()
            && !self.wraps_recursion(state, call)?)
    }

    /// Runs a fact to its end or its next split. Recursive calls on the way become facts.
    pub fn run_fact(&mut self, state: &State, id: FactId, calls: u64, lineage: Lineage) -> Move {
        let mut step = Step::Run { target: Target::Fact(id), calls };
        let mut current: Option<State> = None;
        for inlined in 0.. {
            let Some(mut premises) = self.step_from(current.as_ref().unwrap_or(state), step, lineage)? else {
                break;
            };
            let Some(mut next) = premises.pop() else { return Ok(Some(premises)) };
            let blocked = next.sequent.blocked.take();
            let Some((Some(rest), need)) = blocked else { return Ok(Some(vec![next])) };
            let is_pending =
                next.sequent.fact(rest).is_some_and(|fact| fact.run.expression.as_call().is_none());
            step = match need {
                Need::Test(test) if self.is_open_question(&next, &test) => {
                    // What is left may be just a built-in's call, which must then be run again.
                    for id in next
                        .sequent
                        .facts
                        .iter()
                        .map(|fact| fact.id)
                        .filter(|_| !is_pending)
                        .collect::<Vec<_>>()
                    {
                        next.annotate(id, |note| note.examined = Some(0));
                    }
                    return self.step(&next, Step::Split(test));
                }
                Need::Call(call)
                    if next.sequent.fact(rest).is_some()
                        && inlined < MAX_INLINED
                        && self.is_inlined(&next, &call)? =>
                {
                    next.annotate(rest, |note| note.opened = Some(crate::kernel::Rank::Fewer));
                    Step::Run { target: Target::Fact(rest), calls: 1 }
                }
                Need::Call(call) => {
                    self.mark_cycle(&mut next, &call, lineage);
                    if !is_pending {
                        return Ok(Some(vec![next]));
                    }
                    Step::Name(Target::Fact(rest))
                }
                Need::Test(_) => return Ok(Some(vec![next])),
                Need::Unsupported(construct) => {
                    self.unsupported.get_or_insert(construct);
                    next.annotate(rest, |note| note.abandoned = true);
                    return Ok(Some(vec![next]));
                }
            };
            current = Some(next);
        }
        Ok(current.map(|state| vec![state]))
    }

    fn mark_cycle(&self, state: &mut State, call: &Term, lineage: Lineage) {
        let mut ancestor = lineage.parent;
        while let Some(id) = ancestor {
            if state.sequent.fact(id).is_some_and(|fact| fact.run.expression == *call) {
                state.annotate(id, |note| note.cyclic = true);
            }
            ancestor = state.note(id).lineage.parent;
        }
    }

    /// Applies a built-in's laws again once more is known about its arguments.
    fn revisit_builtins(&mut self, state: &mut State) -> Move {
        for position in 0..state.sequent.facts.len() {
            let Fact { id, run, .. } = state.sequent.facts[position].clone();
            let Some((callee, arguments)) = run.expression.as_call() else { continue };
            if callee.signature().is_some_and(|signature| signature.parameters.len() == arguments.len()) {
                continue;
            }
            let sorts: Vec<_> = arguments.iter().map(|argument| state.sequent.sort(argument)).collect();
            let returns = state.sequent.decide(&Test::Kind(run.status.clone(), Kinds::RETURN));
            let known = digest((
                &run.expression,
                sorts,
                run.value.as_int(),
                state.sequent.kinds(&run.value) == Kinds::INT,
                returns,
            ));
            let is_sorted = callee.as_name().is_some()
                && (self.theory.is_erlang() || state.sequent.sort(callee).arity == Some(arguments.len()));
            if state.note(id).examined == Some(known) || is_sorted || self.body_of(&run.expression).is_some()
            {
                continue;
            }
            state.annotate(id, |note| note.examined = Some(known));
            let is_same = |next: &State| {
                let (old, new) = (&state.sequent, &next.sequent);
                (&old.scope, &old.constraints, old.facts.len())
                    == (&new.scope, &new.constraints, new.facts.len())
            };
            let lineage = state.note(id).lineage;
            let premises = self.tentatively(|engine| {
                Ok(engine
                    .run_fact(state, id, 0, lineage)?
                    .filter(|premises| !matches!(premises.as_slice(), [next] if is_same(next))))
            })?;
            if premises.is_some() {
                return Ok(premises);
            }
        }
        Ok(None)
    }

    /// Enters a call that is a fact.
    pub fn open_fact(&mut self, state: &mut State, id: FactId) -> Move {
        let Some(fact) = state.sequent.fact(id) else { return Ok(None) };
        let (rank, lineage) = (fact.rank, state.note(id).lineage);
        let grew = lineage.parent.and_then(|parent| state.sequent.fact(parent)).is_some_and(|parent| {
            let shrinks = |(new, old): (&Term, &Term)| new.size() < old.size();
            let (new, old) = (fact.run.expression.children(), parent.run.expression.children());
            new.first() == old.first() && !new.iter().zip(old).any(shrinks)
        });
        let unfoldings = lineage.unfoldings + u8::from(grew || lineage.parent.is_none());
        state.annotate(id, |note| note.opened = Some(rank));
        self.run_fact(state, id, 1, Lineage { parent: Some(id), unfoldings, ..lineage })
    }

    fn unfold_a_fact(&mut self, state: &mut State) -> Move {
        for position in 0..state.sequent.facts.len() {
            let Fact { id, rank, run } = state.sequent.facts[position].clone();
            let note = state.note(id).clone();
            if note.opened.is_some_and(|opened| opened >= rank) || self.body_of(&run.expression).is_none() {
                continue;
            }
            let is_closed = run.expression.is_closed();
            let limit = if is_closed { MAX_CLOSED_UNFOLDINGS } else { MAX_OPEN_UNFOLDINGS };
            if note.lineage.unfoldings > limit || is_large_and_closed(&run.expression) {
                if let Some(mut premises) = self.compute(state, Target::Fact(id), &run.expression)? {
                    premises
                        .iter_mut()
                        .for_each(|premise| premise.annotate(id, |note| note.opened = Some(rank)));
                    return Ok(Some(premises));
                }
                continue;
            }
            if let Some((call, Some(test))) = &note.waiting
                && *call == run.expression
                && state.sequent.decide(test).is_none()
                && !is_last_alternative(&state.sequent, test)
            {
                continue;
            }
            let is_plain = note.lineage.parent.is_none() && self.is_inlined(state, &run.expression)?;
            let prospect = match note.opened.is_some() || is_plain {
                true => Prospect::Progress,
                false => self.prospect(&state.sequent, &run.expression, &run.before)?,
            };
            match prospect {
                Prospect::Waits(test) => {
                    state.annotate(id, |note| note.waiting = Some((run.expression, test)))
                }
                Prospect::Progress => {
                    if let Some(premises) = self.open_fact(state, id)? {
                        return Ok(Some(premises));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Runs a closed expression to its end in one step, if that is quick enough.
    fn compute(&mut self, state: &State, target: Target, expression: &Term) -> Move {
        let units = if self.computes { self.allowance / 2 } else { 2_000 };
        if !expression.is_closed() || self.slow.get(expression).is_some_and(|&tried| tried >= units) {
            self.starved |= expression.is_closed();
            return Ok(None);
        }
        let premises =
            self.within(units, |engine| engine.step(state, Step::Run { target, calls: ALL_CALLS }))?;
        if premises.is_none() {
            self.slow.insert(expression.clone(), units);
            // Its neighbours are likely to be as slow, and the attempt has other things to try.
            self.computes = false;
        }
        Ok(premises.flatten())
    }

    /// Runs the claim as far as it goes without a choice.
    fn run_claim(&mut self, state: &mut State) -> Move {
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

    /// An equation may have settled a test, or taken its unknowns away, since a run stopped at it.
    fn is_open_question(&self, state: &State, test: &Test) -> bool {
        let names = subjects(test).free_names();
        names.iter().all(|name| state.sequent.sort_of_name(*name).is_some())
            && state.sequent.decide(test).is_none()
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
            let Some(further) = self.step(next, Step::Run { target: Target::Claim, calls: 1 })? else {
                break;
            };
            premises = further;
        }
        Ok(Some(premises))
    }

    fn compare(&mut self, state: &State) -> Move {
        let Claim { run, errors, .. } = &state.sequent.claim;
        let status = if let (Head::Outcome, [status, _]) = run.expression.view() {
            status
        } else {
            &Evaluation::returns()
        };
        if *errors == Errors::Any && state.sequent.claim.wanted != crate::kernel::Wanted::Ends {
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
    fn unblock_claim(&mut self, state: &mut State) -> Move {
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
        let mut premises = self.advance_claim(state, Step::Run { target: Target::Claim, calls: 1 })?;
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
            Ok(engine.solve_all(finished, super::Limits::NONE)?.then(|| vec![rest.clone()]))
        })
    }
}
