//! Comparing two versions of a program function by function: each call is paired with its counterpart,
//! and all the pairs are proved together, by induction on their runs.

use super::claim::ENTER_CLAIM;
use crate::kernel::{Callee, Claim, Evaluation, Fact, Kinds, Measure, Need, Step, Target, Wanted};
use crate::prover::Search;
use crate::prover::engine::{Attempted, Engine, Limits, Move};
use crate::prover::subgoal::{Draft, State, key, summands, transfer};
use crate::term::Term;

/// Pairs of functions in one search. More compares larger programs, and slows each look-up of a pair.
const MAX_PAIRS: usize = 2000;

impl Engine<'_> {
    /// Gets the claim moving while unfolding as little as it can.
    pub fn keep_step(&mut self, state: &mut State) -> Move {
        let call = match state.claim_need.clone() {
            Some((_, Some(Need::Test(test)))) => {
                return match self.open_unpaired(state)? {
                    Some(premises) => Ok(Some(premises)),
                    None => self.step(state, Step::Split(test)),
                };
            }
            Some((_, Some(Need::Call(call)))) => call,
            _ => return self.open_unpaired(state),
        };
        if self.body_of(&call).is_none() {
            return self.open_unpaired(state);
        }
        if let Callee::Builtin { .. } = self.theory.callee(&call.children()[0], call.children().len() - 1) {
            return self.advance_claim(state, Step::Name(Target::Claim));
        }
        let is_counterpart = |fact: &&Fact| are_counterparts(&fact.run.expression, &call);
        let facts: Vec<_> = state.live_facts().filter(is_counterpart).cloned().collect();
        for fact in facts {
            if let Some(premises) = self.pair(state, &fact, &call)? {
                return Ok(Some(premises));
            }
        }
        match self.open_unpaired(state)? {
            None if !self.is_recursive(&call) => self.advance_claim(state, ENTER_CLAIM),
            premises => Ok(premises),
        }
    }

    /// Where the versions are out of step: one may have inlined a call, or only unfolding can compare them.
    pub fn by_catching_up(&mut self, state: State, limits: Limits) -> Search<bool> {
        if let (Some(splits), Some(_)) = (limits.splits.checked_sub(2), state.claim_call()) {
            let is_unpaired = |fact: &&Fact| {
                let callee = fact.run.expression.children().first();
                !state.note(fact.id).paired && callee.and_then(Term::signature).is_some()
            };
            let facts = state.live_facts().filter(is_unpaired).map(|fact| Some(fact.id)).take(2);
            for fact in facts.chain([None]).collect::<Vec<_>>() {
                let enter = |engine: &mut Self| match fact {
                    Some(id) => engine.open_fact(&mut state.clone(), id),
                    None => engine.enter_claim(&state),
                };
                if self.solve_after(Limits { splits, ..limits }, enter)? {
                    return Ok(true);
                }
            }
        }
        self.lockstep = false;
        let closed =
            self.attempt(|engine| engine.solve(state, Limits { lemmas: false, splits: 1, ..limits }));
        self.lockstep = true;
        closed
    }

    /// Enters the oldest call that the claim has not used and that is not recursive.
    fn open_unpaired(&mut self, state: &mut State) -> Move {
        let facts: Vec<_> = state.live_facts().filter(|fact| !state.note(fact.id).paired).cloned().collect();
        let claimed = state.sequent.claim.run.expression.clone();
        for Fact { id, run, .. } in facts {
            let name = run.expression.children().first().and_then(Term::function_name);
            let mut is_ahead = false;
            claimed.walk(|part| {
                is_ahead |= name.is_some() && part.function_name() == name;
                !is_ahead && (part.signature().is_none() || !part.is_closed())
            });
            let is_stuck_here =
                state.claim_call().is_some_and(|call| call.children()[0].function_name() == name);
            if (!is_ahead || is_stuck_here)
                && self.body_of(&run.expression).is_some()
                && !self.is_recursive(&run.expression)
            {
                return self.open_fact(state, id);
            }
        }
        Ok(None)
    }

    fn pair(&mut self, state: &mut State, fact: &Fact, call: &Term) -> Move {
        let claim = state.sequent.claim.clone();
        let Some((known, _)) = state.sequent.recall(&fact.run.expression, &claim.run.before, &self.theory)
        else {
            return Ok(None);
        };
        let is_last = *call == claim.run.expression && claim.wanted == Wanted::Similar;
        let wanted = if is_last { Wanted::Similar } else { Wanted::Same };
        let draft = self.pairing(state, &known, call, wanted);
        let (draft_key, names) = draft.key();
        let in_group =
            self.library.hypotheses().into_iter().find(|&index| self.pairs.get(&draft_key) == Some(&index));
        let lemma = match (in_group, self.pairs.get(&draft_key), self.attempts.get(&draft_key)) {
            (Some(index), ..) => index,
            (_, Some(&index), _) if self.library.is_proved(index) => index,
            (.., Some(Attempted::Failed(None))) => return Ok(None),
            _ if self.pairs.len() > MAX_PAIRS => return Ok(None),
            _ if self.is_pairing() => {
                let index = self.library.begin(draft.statement.clone(), Measure::Calls(0));
                self.pairs.insert(draft_key, index);
                index
            }
            _ => {
                self.pairs.insert(draft_key, self.library.lemmas().len());
                let Some(index) = self.prove_pairs(&draft)? else { return Ok(None) };
                index
            }
        };
        let instance = transfer(&draft.instance, &names, &key(&self.library.lemmas()[lemma].statement).1);
        state.annotate(fact.id, |note| note.paired = true);
        if !state.first_try((fact.id, call)) {
            return Ok(None);
        }
        let mut premises = self.step(state, Step::Use { lemma, instance })?;
        for premise in premises.iter_mut().flatten() {
            let newest = premise.sequent.facts.last().map(|fact| fact.id);
            if let Some(id) = newest.filter(|id| state.sequent.fact(*id).is_none()) {
                premise.annotate(id, |note| note.paired = true);
            }
        }
        Ok(premises)
    }

    fn is_pairing(&self) -> bool {
        self.library.hypotheses().first().is_some_and(|index| self.pairs.values().any(|pair| pair == index))
    }

    fn prove_pairs(&mut self, head: &Draft) -> Search<Option<usize>> {
        let derive = |engine: &mut Self, index: usize| {
            engine.lockstep = true;
            engine.derive_pair(index)
        };
        let give_up = |engine: &mut Self, index: usize| {
            engine.attempts.insert(key(&engine.library.lemmas()[index].statement).0, Attempted::Failed(None));
            true
        };
        self.prove_group(head.statement.clone(), Measure::Calls(0), derive, give_up)
    }

    fn derive_pair(&mut self, index: usize) -> Search<bool> {
        let lemma = &self.library.lemmas()[index];
        let Some(start) = self.open(&lemma.statement, &lemma.measure)? else { return Ok(false) };
        let Some(state) = start.map(State::new) else { return Ok(true) };
        let Some(id) = state.sequent.facts.first().map(|fact| fact.id) else { return Ok(false) };
        let Some(entered) = self.step(&state, ENTER_CLAIM)? else { return Ok(false) };
        for mut state in entered {
            let Some(premises) = self.open_fact(&mut state, id)? else { return Ok(false) };
            if !self.solve_all(premises, Limits::WITHOUT_LEMMAS)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// That the two calls do the same, with an unknown for each argument that they share.
    fn pairing(&self, state: &State, known: &Evaluation, call: &Term, wanted: Wanted) -> Draft {
        let claim = Claim::new(Evaluation { expression: call.clone(), ..known.clone() }, wanted);
        let mut draft = Draft::with(&state.sequent, vec![known.clone()], claim);
        draft.statement.constraints.clear();
        draft.set_kinds(Kinds::ALL, |_| true);
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for (position, (a, b)) in known.expression.children().iter().zip(call.children()).enumerate() {
            let shared = (a == b && position > 0).then(|| draft.fresh("X", Kinds::ALL, Some(a)));
            lower.push(shared.clone().unwrap_or_else(|| a.clone()));
            upper.push(shared.unwrap_or_else(|| b.clone()));
        }
        let run = Evaluation {
            expression: known.expression.with_children(lower),
            before: draft.fresh("World", Kinds::ALL, Some(&known.before)),
            status: draft.fresh("Status", Kinds::STATUS, Some(&known.status)),
            value: draft.fresh("R", Kinds::ALL, Some(&known.value)),
            after: draft.fresh("World", Kinds::ALL, Some(&known.after)),
        };
        draft.statement.claim.run = Evaluation { expression: call.with_children(upper), ..run.clone() };
        draft.statement.facts = vec![run];
        draft.tidy();
        // A closure may have captured a sum, which only means something of integers.
        let integers = summands(&draft.statement);
        draft.set_kinds(Kinds::INT, |name| integers.contains(&name));
        draft
    }
}

/// Two calls of functions with one name, whose arguments differ at most in the bodies of closures.
fn are_counterparts(known: &Term, call: &Term) -> bool {
    let Some(((callee, arguments), (other, others))) = known.as_call().zip(call.as_call()) else {
        return false;
    };
    let is_alike = |(a, b): (&Term, &Term)| a == b || (a.signature().is_some() && a.arity() == b.arity());
    callee.function_name().is_some()
        && callee.function_name() == other.function_name()
        && arguments.len() == others.len()
        && arguments.iter().zip(others).all(is_alike)
}
