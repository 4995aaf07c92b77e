//! Checking a whole proof against the goal that was asked.

use super::proof::require;
use super::{Lemma, Measure, Proof, Rejection, Sequent, Statement, Step, Theory, wellformed};
use crate::machine::{Code, Meter};
use crate::term::{Dialect, Goal, Side};

/// A goal that holds. The only way to have one is [`prove`].
#[derive(Clone, Debug)]
pub struct Theorem {
    goal: Goal,
    proof: std::sync::Arc<Proof>,
}

impl Theorem {
    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    pub fn proof(&self) -> &Proof {
        &self.proof
    }
}

pub fn prove(goal: &Goal, proof: Proof, code: &dyn Code, meter: &Meter) -> Result<Theorem, Rejection> {
    let theory = Theory::of(goal, code, meter);
    require(!theory.depends_on_traces(goal)?, "the goal may look inside a stack trace")?;
    wellformed::check_proof(&proof, goal.observation.dialect, meter)?;
    if goal.observation.dialect == Dialect::Calculus {
        // Its unknowns range over the values of the calculus, so a value from Erlang would contradict them.
        Statement::of(goal, Side::Left)
            .facts
            .iter()
            .map(|run| &run.expression)
            .chain([&goal.right])
            .try_for_each(|term| wellformed::check_expression(term, Dialect::Calculus))?;
    }
    require(
        proof.directions.len() == goal.lower_sides().len(),
        "each direction of the goal needs a derivation",
    )?;
    for (index, Lemma { statement, group, measure, steps }) in proof.lemmas.iter().enumerate() {
        require(*group < u32::MAX, "a lemma's group is too high")?;
        let start = Sequent::open(statement, measure, &theory)?;
        derive(start, steps, &proof.lemmas, *group, &theory, || format!("lemma {}", index + 1))?;
    }
    for (index, (side, steps)) in goal.lower_sides().iter().zip(&proof.directions).enumerate() {
        let start = Sequent::open(&Statement::of(goal, *side), &Measure::None, &theory)?;
        derive(start, steps, &proof.lemmas, u32::MAX, &theory, || format!("direction {}", index + 1))?;
    }
    Ok(Theorem { goal: goal.clone(), proof: proof.into() })
}

fn derive(
    start: Option<Sequent>,
    steps: &[Step],
    lemmas: &[Lemma],
    group: u32,
    theory: &Theory,
    place: impl Fn() -> String,
) -> Result<(), Rejection> {
    let at = |index: usize, reason| Rejection::At { place: place(), step: index + 1, reason };
    let mut open: Vec<Sequent> = start.into_iter().collect();
    for (index, step) in steps.iter().enumerate() {
        let sequent = open.pop().ok_or_else(|| at(index, "nothing is left to prove"))?;
        match sequent.apply(step, lemmas, group, theory) {
            Ok(premises) => open.extend(premises.into_iter().rev()),
            Err(Rejection::Invalid(reason)) => return Err(at(index, reason)),
            Err(other) => return Err(other),
        }
    }
    if open.is_empty() {
        Ok(())
    } else {
        Err(at(steps.len(), "the derivation ends with a subgoal still open"))
    }
}
