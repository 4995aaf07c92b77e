//! From the terms and names that a goal shows back to the facts and values that the kernel has.

use super::moves::Mover;
use super::{Failure, Place};
use crate::evidence::pieces;
use crate::kernel::{Evaluation, FactId, Need, Step, Target};
use crate::prover::{Search, State};
use crate::term::{Head, Symbol, Term, deep};

fn calls(call: &Term, function: Symbol) -> bool {
    call.as_call().is_some_and(|(callee, _)| match callee.head() {
        Head::External(mfa) => mfa.function == function,
        _ => callee.function_name() == Some(function),
    })
}

fn not_known(expression: &Term) -> Failure {
    Failure::new(pieces![
        expression,
        " is not known to give a value; `have ",
        expression,
        "` shows first that it ends"
    ])
}

impl Mover<'_> {
    /// The term with a value for each operand, or else the part that is not known to give one.
    fn reduced(&self, state: &State, term: &Term) -> Result<Term, Term> {
        if !matches!(term.head(), Head::Apply | Head::Cons | Head::Tuple | Head::Add) {
            return Ok(term.clone());
        }
        let operands = term.children().iter().map(|operand| deep(|| self.value_of(state, operand)));
        let term = term.with_children(operands.collect::<Result<Vec<_>, _>>()?);
        let (operator, operands) = match term.view() {
            (Head::Add, operands) => ("+", operands),
            (Head::Apply, [callee, operands @ ..]) => match callee.head() {
                Head::External(mfa) if mfa.module == "erlang" => (mfa.function.as_str(), operands),
                _ => return Ok(term),
            },
            _ => return Ok(term),
        };
        let linear = |value| state.sequent.linear(value);
        let sum = match (operator, operands) {
            ("+", [a, b]) => linear(a).zip(linear(b)).map(|(a, b)| a.plus(&b)),
            ("-", [a, b]) => state.sequent.difference(a, b),
            _ => None,
        };
        Ok(sum.map_or_else(|| term.clone(), |sum| sum.to_term()))
    }

    /// How the term ends according to the facts, or else the part of which they do not say.
    pub fn outcome_of(&self, state: &State, term: &Term) -> Result<Evaluation, Term> {
        let world = &state.sequent.claim.run.before;
        let recall = |term: &Term| state.sequent.recall(term, world, &self.engine.theory).map(|(run, _)| run);
        if let Some(run) = recall(term) {
            return Ok(run);
        }
        match self.reduced(state, term)? {
            value if value.is_value() => Ok(Evaluation {
                before: world.clone(),
                after: world.clone(),
                ..Evaluation::plain(term.clone(), value)
            }),
            call => recall(&call).ok_or_else(|| term.clone()),
        }
    }

    pub fn value_of(&self, state: &State, term: &Term) -> Result<Term, Term> {
        if term.is_value() {
            return Ok(term.clone());
        }
        let run = self.outcome_of(state, term)?;
        if run.status == Evaluation::returns() && run.before == run.after {
            Ok(run.value)
        } else {
            Err(term.clone())
        }
    }

    pub fn known_value(&self, state: &State, term: &Term) -> Result<Term, Failure> {
        self.value_of(state, term).map_err(|part| not_known(&part))
    }

    pub fn target(&self, state: &State, place: &Place) -> Result<Target, Failure> {
        match place {
            Place::Right => Ok(Target::Claim),
            _ => self.fact_at(state, place).map(Target::Fact),
        }
    }

    pub fn fact_at(&self, state: &State, place: &Place) -> Result<FactId, Failure> {
        let sequent = &state.sequent;
        let missing = |why: String| Failure::because(why);
        match place {
            Place::Number(id) => sequent
                .fact(*id)
                .map(|fact| fact.id)
                .ok_or_else(|| missing(format!("there is no fact {}; `facts` lists them", id.0))),
            Place::Left => state
                .live_facts()
                .next_back()
                .map(|fact| fact.id)
                .ok_or(Failure::because("there are no facts")),
            Place::Right => Err(Failure::because("the right side is not known to end, so it is not a fact")),
            Place::Word(word) => match self.labels.fact(*word) {
                Some(id) if sequent.fact(id).is_some() => Ok(id),
                Some(_) => Err(missing(format!("the hypothesis {word} has been used up"))),
                None => {
                    let fact = state.live_facts().rfind(|fact| calls(&fact.run.expression, *word));
                    fact.map(|fact| fact.id).ok_or_else(|| {
                        missing(format!(
                            "there is no hypothesis {word}, and no call of {word} is known to end"
                        ))
                    })
                }
            },
            Place::Term(term) => {
                let call = self.reduced(state, term).map_err(|part| not_known(&part))?;
                let recall = |term| sequent.recall(term, &sequent.claim.run.before, &self.engine.theory);
                let fact = recall(term).or_else(|| recall(&call)).map(|(_, fact)| fact);
                let fact = fact.or_else(|| state.live_facts().rfind(|fact| fact.run.expression == call));
                fact.map(|fact| fact.id).ok_or_else(|| match call.is_value() {
                    true => Failure::new(pieces![term, " is a value, not a call"]),
                    false => not_known(term),
                })
            }
        }
    }

    /// Runs the claim through the calls that are known to end, if it then waits on the one that is meant.
    pub fn run_claim_to(&mut self, state: &State, place: &Place) -> Search<Option<State>> {
        let (mut state, mut step) = (state.clone(), Step::Run { target: Target::Claim, calls: 0 });
        while let Some(next) = self.engine.step(&state, step)?.and_then(|mut premises| premises.pop()) {
            let Some((_, Need::Call(call))) = &next.sequent.blocked else { break };
            let is_known =
                next.sequent.recall(call, &next.sequent.claim.run.before, &self.engine.theory).is_some();
            let is_meant = match place {
                Place::Word(function) => calls(call, *function),
                Place::Term(term) => self.reduced(&next, term).as_ref() == Ok(call),
                _ => !is_known,
            };
            if is_meant || !is_known {
                return Ok(is_meant.then_some(next));
            }
            (state, step) = (next, Step::Name(Target::Claim));
        }
        Ok(None)
    }
}
