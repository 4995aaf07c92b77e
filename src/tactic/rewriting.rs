//! `rewrite`: using a theorem, a lemma or the induction hypothesis.

use super::instances::Rule;
use super::moves::{Mover, Parts, nested, tidy};
use super::premises::MAX_DEPTH;
use super::{Failure, HYPOTHESIS, Reason};
use crate::evidence::{Nested, Piece, pieces, substituted};
use crate::kernel::{Measure, Step};
use crate::prover::{Limits, State, run_matches};
use crate::term::{Substitution, Symbol};

/// `rewrite` uses every instance that it finds, up to this many.
const MAX_INSTANCES: usize = 6;

/// How many instances get the harder look at their premises.
const MAX_HARD_INSTANCES: usize = 3;

pub(super) fn lacks(name: Symbol, premise: Vec<Piece>) -> Vec<Piece> {
    [pieces![format!("{name} fits, but it could not be shown that ")], premise].concat()
}

impl Mover<'_> {
    pub fn rewrite(&mut self, state: &State, reason: &Reason) -> Parts {
        let rule = self.rule(reason.name)?;
        for &index in &rule.lemmas {
            let lemma = &self.engine.library.lemmas()[index];
            let mut given = self.given(state, reason, index)?;
            if lemma.measure == Measure::Depth && reason.name == HYPOTHESIS {
                run_matches(&lemma.statement.claim.run, &state.sequent.claim.run, &mut given);
                self.say(state, pieces!["The goal is an instance of ih."]);
                return self.by(state, Step::Coinduct { lemma: index, instance: given }, tidy);
            }
            // The other direction would only undo this one.
            if let Some(states) = self.use_everywhere(state, rule.name, index, given)? {
                return self.repeat(states, tidy);
            }
        }
        self.rewrite_with_effort(state, &rule, reason)
    }

    /// Uses each instance whose premises follow with no other theorem's help. `None` if there is none.
    fn use_everywhere(
        &mut self,
        state: &State,
        name: Symbol,
        index: usize,
        given: Substitution,
    ) -> Result<Option<Vec<State>>, Failure> {
        let found = if name == HYPOTHESIS || given.is_empty() {
            self.matching(state, index, given)?
        } else {
            self.engine
                .matches_of(state, index, &[], given)?
                .into_iter()
                .map(|found| found.instance)
                .collect()
        };
        let (mut states, mut used) = (vec![state.clone()], 0);
        for instance in found {
            let [current] = states.as_slice() else { break };
            let is_current = instance.iter().all(|(_, value)| {
                value.free_names().iter().all(|name| current.sequent.sort_of_name(*name).is_some())
            });
            if used < MAX_INSTANCES
                && is_current
                && !self.engine.is_known(&current.sequent, index, &instance)
                && let Some(premises) =
                    self.engine.use_lemma(current, index, instance.clone(), Limits::WITHOUT_LEMMAS)?
            {
                self.say_used(state, name, index, &instance);
                (states, used) = (premises, used + 1);
            }
        }
        Ok((used > 0).then_some(states))
    }

    /// Uses one instance that the goal's terms suggest, with other theorems for its premises.
    fn rewrite_with_effort(&mut self, state: &State, rule: &Rule, reason: &Reason) -> Parts {
        let (name, mut lacked) = (rule.name, None);
        let instances = self.instances(state, rule, reason, &nested(state).sides())?;
        for (index, instance) in instances.into_iter().take(MAX_HARD_INSTANCES) {
            match self.use_instance(state, index, instance.clone(), MAX_DEPTH)? {
                Ok(states) => {
                    self.say_used(state, name, index, &instance);
                    return self.repeat(states, tidy);
                }
                Err(premise) => drop(lacked.get_or_insert(premise)),
            }
            self.engine.steps.clear();
        }
        let [left, right] = &rule.sides;
        Err(match lacked {
            Some(premise) => {
                Failure::new(lacks(name, premise)).note(pieces!["`have` or `lemma` can show that first"])
            }
            None if name == HYPOTHESIS => {
                Failure::because("no shorter run fits the hypothesis with anything new to say")
            }
            None => Failure::because(format!("no facts fit {name} with anything new to say"))
                .note(pieces![
                    format!("{name} needs a call of the form "),
                    left,
                    " that is known to end, to say that ",
                    right,
                    " ends alike"
                ])
                .note(pieces!["`with X := VALUE` chooses an instance"]),
        })
    }

    fn say_used(&mut self, state: &State, name: Symbol, index: usize, instance: &Substitution) {
        let conclusion = Nested::of(self.engine.library.lemmas()[index].statement.clone()).claim();
        self.say(
            state,
            [pieces![format!("By {name}, ")], substituted(conclusion, instance), pieces!["."]].concat(),
        );
    }
}
