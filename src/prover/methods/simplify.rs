//! The moves that need no guess: running facts and the claim, and splitting where a run asks.

use super::unfolding::{MAX_INLINED, Prospect, is_last_alternative, subjects};
use crate::kernel::{Fact, FactId, Kinds, Need, Rank, Step, Target, Test};
use crate::prover::Search;
use crate::prover::engine::{Engine, Move};
use crate::prover::subgoal::{Lineage, State, digest};
use crate::term::Term;

/// Unfoldings of a call that does not get smaller. More sees further ahead, and buries the hypothesis.
const MAX_OPEN_UNFOLDINGS: u8 = 2;
/// The same for a closed call, which is then run outright. More shows longer cycles, at a fact a step.
const MAX_CLOSED_UNFOLDINGS: u8 = 6;

const ALL_CALLS: u64 = u32::MAX as u64;
/// More unfolds larger closed calls step by step, which shows their cycles and adds many facts.
const LARGE_CALL: u32 = 60;
/// The work of a closed run once one has been slow. More finishes more of them, and wastes more on the rest.
const BRIEF_RUN: u64 = 2_000;

/// Such a call is only ever run outright: a fact for each of its steps would say nothing more.
pub(super) fn is_large_and_closed(call: &Term) -> bool {
    call.is_closed() && call.size() > LARGE_CALL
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
        if let Some(id) = state.running_fact() {
            let premises = self.run_fact(state, id, 0, state.note(id).lineage)?;
            return Ok(premises.or_else(|| {
                state.annotate(id, |note| note.abandoned = true);
                Some(vec![state.clone()])
            }));
        }
        let moves: &[fn(&mut Self, &mut State) -> Move] = match self.lockstep {
            true => &[Self::keep_step],
            false => &[Self::unfold_a_fact, Self::describe_a_result, Self::unblock_claim],
        };
        let mut moves = [Self::revisit_builtins, Self::run_claim].into_iter().chain(moves.iter().copied());
        moves.find_map(|make| make(self, state).transpose()).transpose()
    }

    pub(super) fn is_inlined(&mut self, state: &State, call: &Term) -> Search<bool> {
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
                    let ids: Vec<_> = next.sequent.facts.iter().map(|fact| fact.id).collect();
                    for id in ids.into_iter().filter(|_| !is_pending) {
                        next.annotate(id, |note| note.examined = Some(0));
                    }
                    return self.step(&next, Step::Split(test));
                }
                Need::Call(call)
                    if next.sequent.fact(rest).is_some()
                        && inlined < MAX_INLINED
                        && self.is_inlined(&next, &call)? =>
                {
                    next.annotate(rest, |note| note.opened = Some(Rank::Fewer));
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
            let is_integer = state.sequent.kinds(&run.value) == Kinds::INT;
            let known = digest((&run.expression, sorts, run.value.as_int(), is_integer, returns));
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
                let premises = engine.run_fact(state, id, 0, lineage)?;
                Ok(premises.filter(|premises| !matches!(premises.as_slice(), [next] if is_same(next))))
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
                    premises.iter_mut().for_each(|it| it.annotate(id, |note| note.opened = Some(rank)));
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
    pub(super) fn compute(&mut self, state: &State, target: Target, expression: &Term) -> Move {
        let units = if self.computes { self.allowance / 2 } else { BRIEF_RUN };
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

    /// An equation may have settled a test, or taken its unknowns away, since a run stopped at it.
    pub fn is_open_question(&self, state: &State, test: &Test) -> bool {
        let names = subjects(test).free_names();
        names.iter().all(|name| state.sequent.sort_of_name(*name).is_some())
            && state.sequent.decide(test).is_none()
    }
}
