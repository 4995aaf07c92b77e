//! The tactics that hand a goal to the automation, or to random tests.

use super::Failure;
use super::attempt::Part;
use super::moves::{Mover, Parts};
use crate::evidence::{Piece, pieces, wording};
use crate::kernel::Step;
use crate::prover::{Agenda, Draft, Limits, Search, State, Tested};
use crate::term::{Head, Substitution, Term};

/// The work for a goal that is expected to be easy.
pub(super) const SHORT_SEARCH: u64 = 1_500_000;

/// `X := 1 and F := some function`, without the results, which follow from the rest.
pub(super) fn values(model: &Substitution) -> Vec<Piece> {
    let shown = |(name, value): (_, &Term)| {
        let is_arbitrary = matches!(value.head(), Head::External(_));
        pieces![
            Term::name(name),
            " := ",
            if is_arbitrary { "some function".into() } else { Piece::from(value) }
        ]
    };
    wording::listed(
        model.iter().filter(|(name, _)| name.serial == 0 || name.text != "R").map(shown).collect(),
    )
}

impl Mover<'_> {
    /// Takes in the theorems about the goal's functions that no tactic has named yet.
    pub fn recall_theorems(&mut self) -> Search<()> {
        for (name, theorem) in self.setting.theorems {
            if self.named.iter().all(|named| named.name != *name) {
                self.engine.recall_if_relevant(theorem)?;
            }
        }
        Ok(())
    }

    pub fn auto(&mut self, state: &State) -> Parts {
        self.recall_theorems()?;
        let steps = self.search(state, u64::MAX)?;
        let steps = steps
            .ok_or(Failure::because("no proof was found; `counterexample` may show that there is none"))?;
        self.say(state, pieces!["The search found a proof."]);
        Ok(steps.into_iter().map(Part::Step).collect())
    }

    pub fn search(&mut self, state: &State, units: u64) -> Search<Option<Vec<Step>>> {
        let mut agenda = Agenda::default();
        let goal = agenda.add_goal(state.clone());
        agenda.advance(&mut self.engine, units)?;
        Ok(agenda.derivation(goal).cloned())
    }

    /// Closes the goal if a short search can; else takes it to where that search stalls, or to its cases.
    pub fn carry_on(&mut self, state: &State) -> Parts {
        if let Some(steps) = self.search(state, SHORT_SEARCH)? {
            return Ok(steps.into_iter().map(Part::Step).collect());
        }
        let mut parts =
            self.repeat(vec![state.clone()], |engine, state| match engine.simplify(state)? {
                None => engine.rewrite(state, Limits::NONE),
                premises => Ok(premises),
            })?;
        let open: Vec<_> =
            (0..parts.len()).filter(|&position| matches!(parts[position], Part::Open(_))).collect();
        if let (None, &[position]) = (self.lemma, open.as_slice())
            && let Part::Open(open) = parts[position].clone()
            && let draft = Draft::of(&open.state)
            && let Some((measure, _)) = self.engine.measures(&draft.statement)?.into_iter().next()
            && let Ok(closing) = self.restart(&open.state, draft, measure)
        {
            parts.splice(position..=position, closing);
        }
        Ok(parts)
    }

    pub fn counterexample(&mut self, state: &State) -> Parts {
        let statement = Draft::of(state).statement;
        let pieces = match self.engine.sampler()?.test_on(&statement, 1_000, 5_000)? {
            Tested::Passed(models) => {
                pieces![format!("None found among {} sets of values that meet the facts.", models.len())]
            }
            Tested::Counterexample(model) => {
                let values = values(&model);
                [
                    pieces!["In a test, this goal fails", if values.is_empty() { "" } else { " at " }],
                    values,
                    pieces![". If the theorem holds, an earlier step lost something."],
                ]
                .concat()
            }
        };
        self.say(state, pieces);
        Ok(vec![self.open(state.clone())])
    }
}
