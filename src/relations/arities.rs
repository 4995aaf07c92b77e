//! Whether two values have functions of equal arity in the same places, as the relation on values asks.

use super::Arities;
use super::instances::{SAMPLE_WORK, parameters, samples};
use crate::evidence::stored::{StoredInstance, StoredProof};
use crate::failure::Failure;
use crate::inquiry::{Inquiry, Verdict, rejected};
use crate::kernel::Theorem;
use crate::kernel::arity::{self, Mismatch};
use crate::machine::Meter;
use crate::search;
use crate::term::{Goal, Substitution, Term};
use crate::transcript::Evidence;

/// `ciu` is the verdict on the two values as expressions, and `row` this one's place in the answer.
pub fn arities(inquiry: &mut Inquiry, goal: &Goal, ciu: &Verdict, row: usize) -> Result<Arities, Failure> {
    let Some(remaining) = arity::remaining_goal(goal).filter(|_| ciu.counterexample().is_none()) else {
        return Ok(related(ciu, None));
    };
    if !inquiry.turn.settles_afresh(row) {
        return check_arities(inquiry, goal, &remaining, ciu);
    }
    let mut found = first_mismatch(goal, samples(goal));
    if found.is_none() {
        match inquiry.search_goal(&remaining) {
            search::Verdict::Proved(data) => {
                inquiry.turn.keep(|| [Evidence::NoFunction(StoredProof::of(&data))]);
                return Ok(related(ciu, Some(&data)));
            }
            search::Verdict::Refuted { refutation, .. } => {
                found = first_mismatch(goal, variations(goal, &refutation.witness().substitution));
            }
            search::Verdict::Unknown(_) => {}
        }
    }
    let Some(found) = found else { return Ok(Arities::Undecided) };
    inquiry.turn.keep(|| [Evidence::Arities(StoredInstance::new(goal, found.instance()))]);
    Ok(Arities::Differ(found))
}

fn check_arities(
    inquiry: &Inquiry,
    goal: &Goal,
    remaining: &Goal,
    ciu: &Verdict,
) -> Result<Arities, Failure> {
    for evidence in inquiry.turn.stored() {
        match evidence {
            Evidence::NoFunction(proof) => {
                return Ok(related(ciu, Some(&inquiry.check_proof(proof, remaining)?)));
            }
            Evidence::Arities(instance) => {
                let found = arity::mismatch(goal, instance.read(goal)?, &inquiry.checking_meter());
                return found.map(Arities::Differ).map_err(|rejection| rejected("witness", &rejection));
            }
            _ => {}
        }
    }
    Ok(Arities::Undecided)
}

fn related(ciu: &Verdict, data: Option<&Theorem>) -> Arities {
    let Verdict::Proved(theorem) = ciu else { return Arities::Undecided };
    arity::relate(theorem, data).map_or(Arities::Undecided, Arities::Agree)
}

pub fn first_mismatch(goal: &Goal, instances: impl IntoIterator<Item = Substitution>) -> Option<Mismatch> {
    let mismatch = |instance| arity::mismatch(goal, instance, &Meter::with_work(SAMPLE_WORK)).ok();
    instances.into_iter().find_map(mismatch)
}

/// An instance that meets the conditions, and others in which one name is a function of another arity.
/// Names that only the sides mention are missing from `known`, and any value will do for those.
fn variations(goal: &Goal, known: &Substitution) -> impl Iterator<Item = Substitution> {
    let mut base = samples(goal).next().unwrap_or_default();
    known.iter().for_each(|(name, value)| base.insert(name, value.clone()));
    let changes = goal.scope().into_iter().flat_map(|name| [0, 1].map(|arity| Some((name, arity))));
    [None].into_iter().chain(changes).map(move |change| {
        let mut instance = base.clone();
        if let Some((name, arity)) = change {
            instance.insert(name, Term::lambda(&parameters(arity), &Term::int(0)));
        }
        instance
    })
}
