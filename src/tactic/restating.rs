//! Making a proved goal usable where its lower side is a value, as in `L <= append(L, [])`.
//!
//! Its statement has the fact `L ⇓ R`, which the kernel turns into an equation as soon as it is added. No
//! goal ever holds that fact, so the statement can be proved but never used. Without the fact, and with `L`
//! for `R`, it opens as the same sequent, so the same steps prove it once they are renumbered.

use super::moves::Mover;
use crate::evidence::without_value_fact;
use crate::kernel::{FactId, Measure, Statement, Step, Target, Test};
use crate::prover::Search;
use crate::term::{Name, Substitution, Term};

/// A step of the proof of `old`, for the proof of `new`, which lacks its last fact and some of its names.
fn renumbered(step: &Step, old: &Statement, new: &Statement) -> Step {
    let last = |statement: &Statement| statement.scope.iter().map(|(name, _)| name.serial).max().unwrap_or(0);
    let (last, gap) = (last(old), last(old) - last(new));
    let term = |term: &Term| {
        let fresh = term.free_names().into_iter().filter(|name| name.serial > last);
        term.substitute(
            &fresh.map(|name| (name, Term::name(Name { serial: name.serial - gap, ..name }))).collect(),
        )
    };
    let fact = |id: FactId| FactId(id.0 - u32::from(id.0 as usize > old.facts.len()));
    let target = |target: Target| if let Target::Fact(id) = target { Target::Fact(fact(id)) } else { target };
    let values = |instance: &Substitution| instance.iter().map(|(name, value)| (name, term(value))).collect();
    match step {
        Step::Run { target: it, calls } => Step::Run { target: target(*it), calls: *calls },
        Step::Name(it) => Step::Name(target(*it)),
        Step::Split(Test::Matches(value, pattern)) => Step::Split(Test::Matches(term(value), term(pattern))),
        Step::Split(Test::Kind(value, kinds)) => Step::Split(Test::Kind(term(value), *kinds)),
        Step::Split(Test::AtLeastZero(value)) => Step::Split(Test::AtLeastZero(term(value))),
        Step::Decide(expression) => Step::Decide(term(expression)),
        Step::Cycle(cycle) => Step::Cycle(cycle.iter().map(term).collect()),
        Step::Use { lemma, instance } => Step::Use { lemma: *lemma, instance: values(instance) },
        Step::Coinduct { lemma, instance } => Step::Coinduct { lemma: *lemma, instance: values(instance) },
        Step::Have(claim) => Step::Have(claim.map(term)),
        Step::Through(middle) => Step::Through(term(middle)),
        Step::Least(id) => Step::Least(id.map(fact)),
        Step::Monotone { fact: id, call, world } => {
            Step::Monotone { fact: fact(*id), call: term(call), world: term(world) }
        }
        Step::Recall | Step::Combine(_) | Step::Compare | Step::Strengthen | Step::Apply => step.clone(),
    }
}

impl Mover<'_> {
    /// Proved lemmas, with each that has a value among its facts replaced by some that can be used.
    pub fn usable(&mut self, lemmas: Vec<usize>) -> Search<Vec<usize>> {
        let mut usable = Vec::new();
        for index in lemmas {
            let lemma = &self.engine.library.lemmas()[index];
            let Some(statement) = without_value_fact(&lemma.statement) else {
                usable.push(index);
                continue;
            };
            let steps =
                lemma.steps.iter().map(|step| renumbered(step, &lemma.statement, &statement)).collect();
            let copy = self.engine.library.begin(statement, Measure::None);
            *self.engine.library.steps_mut(copy) = steps;
            self.engine.library.mark_proved(copy);
            usable.extend(self.engine.restate(copy)?);
        }
        Ok(usable)
    }
}
