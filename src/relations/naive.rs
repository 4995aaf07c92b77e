//! Looking for what settles the paper's two naive relations. The kernel has the last word on it.

use super::Naive;
use super::instances::{SAMPLE_WORK, arity_in, parameters, renamed, samples};
use crate::evidence::stored::StoredArgument;
use crate::failure::Failure;
use crate::inquiry::{Counterexample, Inquiry, Verdict, rejected};
use crate::kernel::naive::{self, Argument, Finding};
use crate::machine::Meter;
use crate::search;
use crate::stepper::{Divergence, Evaluation, Outcome};
use crate::term::{Goal, Head, Name, Relation, Side, Substitution, Term};
use crate::transcript::Evidence;

/// An argument, with the steps that its runs are known to take; or why there is none.
type Found = Result<(Argument, u64), &'static str>;

/// For open terms it is read as: under every closing substitution that meets the conditions.
/// `ciu` is the goal's precise verdict, if that is known already, and `row` this one's place in the answer.
pub fn naive_behavioural(
    inquiry: &mut Inquiry,
    goal: &Goal,
    ciu: Option<Verdict>,
    row: usize,
) -> Result<Naive, Failure> {
    if !inquiry.turn.settles_afresh(row) {
        return check_argument(inquiry, goal);
    }
    let (argument, steps) = match inquiry.in_draft(|inquiry| find_argument(inquiry, goal, ciu))? {
        Ok(found) => found,
        Err(why) => return Ok(Naive::Unknown(why)),
    };
    let (stored, asked) = (StoredArgument::new(goal, &argument), goal.clone());
    let checked =
        inquiry.search_within(Some(search::DEFAULT_WORK.saturating_add(steps)), None, move |setting| {
            (naive::behavioural(&asked, argument, setting.meter), setting.meter.spent())
        });
    let Ok((Ok(finding), spent)) = checked else {
        return Ok(Naive::Unknown("the kernel could not check the runs within the limits"));
    };
    inquiry.turn.note_steps(spent);
    inquiry.turn.keep(|| [Evidence::Naive(Box::new(stored))]);
    Ok(finding.into())
}

fn check_argument(inquiry: &Inquiry, goal: &Goal) -> Result<Naive, Failure> {
    let stored = inquiry.turn.stored().iter().find_map(|evidence| match evidence {
        Evidence::Naive(argument) => Some(argument),
        _ => None,
    });
    let Some(stored) = stored else { return Ok(Naive::Unknown("no proof or witness was recorded")) };
    let finding = naive::behavioural(goal, stored.read(goal)?, &inquiry.checking_meter());
    Ok(finding.map_err(|rejection| rejected("naive argument", &rejection))?.into())
}

fn find_argument(inquiry: &mut Inquiry, goal: &Goal, ciu: Option<Verdict>) -> Result<Found, Failure> {
    if goal.left == goal.right {
        return Ok(Ok((Argument::Identical, 0)));
    }
    if goal.scope().is_empty() && goal.conditions.is_empty() {
        let runs = run_instance(inquiry, goal, Substitution::default())?;
        return Ok(runs.ok_or("a side was still running at the limit"));
    }
    let settles = |argument: &Argument| {
        naive::behavioural(goal, argument.clone(), &Meter::with_work(SAMPLE_WORK)).is_ok()
    };
    let mut trials = samples(goal).map(|instance| Argument::Runs { instance, left: None, right: None });
    if let Some(argument) = trials.find(settles) {
        return Ok(Ok((argument, 0)));
    }
    Ok(match ciu.map_or_else(|| inquiry.settle(goal), Ok)? {
        Verdict::Refuted(found, _) => run_instance(inquiry, goal, found.substitution)?
            .ok_or("the counterexample to CIU could not be run to its end"),
        Verdict::Proved(ciu) => match inquiry.settle(&naive::data_goal(goal, &goal.left))? {
            Verdict::Proved(data) => {
                let argument = Argument::Data { ciu: ciu.proof().clone(), data: data.proof().clone() };
                Ok((argument, inquiry.turn.longest_run().saturating_mul(2)))
            }
            _ => Err("CIU holds, but the results may have functions in them"),
        },
        Verdict::Unknown(_) => Err("no sample tells the sides apart, and CIU is unknown"),
    })
}

/// Finds out, more quickly than the kernel could, whether running this instance leads anywhere.
fn run_instance(
    inquiry: &mut Inquiry,
    goal: &Goal,
    instance: Substitution,
) -> Result<Option<(Argument, u64)>, Failure> {
    let (mut proofs, mut steps) = ([None, None], 0u64);
    for (side, proof) in [Side::Left, Side::Right].into_iter().zip(&mut proofs) {
        let program = goal.side(side).substitute(&instance);
        let run = inquiry.evaluate(&program)?;
        steps = steps.saturating_add(run.steps);
        match run.outcome {
            Outcome::Value(_) => continue,
            Outcome::Stuck { .. } | Outcome::Diverges(Divergence::Repeats { .. }) => {}
            Outcome::Diverges(Divergence::Proved(_)) => {
                *proof = inquiry.prove_divergence(&program).map(|theorem| theorem.proof().clone());
            }
            _ => return Ok(None),
        }
        if goal.relation == Relation::Below {
            break;
        }
    }
    let [left, right] = proofs;
    Ok(Some((Argument::Runs { instance, left, right }, steps)))
}

impl From<Finding> for Naive {
    fn from(finding: Finding) -> Self {
        match finding {
            Finding::Holds(agreement) => Self::Holds(agreement),
            Finding::Fails(difference) => Self::Fails(Box::new(Counterexample {
                terminates: difference.lower(),
                substitution: difference.instance().clone(),
                context: Term::leaf(Head::Hole),
                left: Evaluation::from(difference.fate(Side::Left)),
                right: Evaluation::from(difference.fate(Side::Right)),
                alone: None,
            })),
        }
    }
}

pub fn naive_contextual(goal: &Goal) -> Naive {
    naive::contextual(goal).map_or_else(|distinct| Naive::Fails(enclosed(goal, &distinct)), Naive::Holds)
}

/// Each side as the body of a function, which is a value and so its own result.
fn enclosed(goal: &Goal, _: &naive::Distinct) -> Box<Counterexample> {
    let scope = Term::tuple([goal.left.clone(), goal.right.clone()]).free_names();
    let (functions, variables): (Vec<Name>, Vec<Name>) =
        scope.into_iter().filter(|name| !name.is_metavariable()).partition(|name| arity_in(*name).is_some());
    let program = |filling: &Term| {
        let body = functions.iter().rfold(filling.clone(), |body, &name| {
            let function = Term::lambda(&parameters(arity_in(name).unwrap_or(0)), &Term::int(0));
            Term::new(Head::Rec, [renamed(&function, name).unwrap_or(function), body.bind(&[Some(name)])])
        });
        Term::lambda(&variables, &body)
    };
    let result = |side| Evaluation { outcome: Outcome::Value(program(side)), steps: 0, effects: Vec::new() };
    Box::new(Counterexample {
        terminates: Side::Left,
        substitution: Substitution::default(),
        context: program(&Term::leaf(Head::Hole)),
        left: result(&goal.left),
        right: result(&goal.right),
        alone: None,
    })
}
