//! The paper's two naive relations, which ask for the very same result.

use super::relations::{arity_in, parameters, renamed};
use super::{Counterexample, Evaluation, Failure, Naive, Outcome, Session, Verdict};
use crate::kernel;
use crate::machine::{self, Concrete, Machine, Meter, NoCode};
use crate::syntax::Reader;
use crate::term::{Dialect, Goal, Head, Name, Relation, Side, Substitution, Term};

const SAME_TEXT: &str = "the two sides are the same expression";

/// The steps that a run on sample values may take.
const SAMPLE_FUEL: u64 = 20_000;

/// Gives back a value that has no function in it, and is stuck on any other.
const ONLY_DATA: &str =
    "fun data(V) -> case V of [H | T] then [data(H) | data(T)] else case V of [] then [] else V + 0";

impl Session {
    /// For open terms it is read as: under every closing substitution that meets the conditions.
    /// `ciu` is the goal's precise verdict, if that is known already.
    pub(super) fn naive_behavioural(&mut self, goal: &Goal, ciu: Option<Verdict>) -> Result<Naive, Failure> {
        if goal.left == goal.right {
            return Ok(Naive::Holds(SAME_TEXT));
        }
        if goal.scope().is_empty() && goal.conditions.is_empty() {
            let runs = [self.evaluate(&goal.left)?, self.evaluate(&goal.right)?];
            return Ok(judge_runs(goal, Substitution::default(), runs));
        }
        if let Some(fails) = samples(goal).find_map(|substitution| try_sample(goal, substitution)) {
            return Ok(fails);
        }
        match ciu.map_or_else(|| self.settle(goal), Ok)? {
            Verdict::Refuted(found, _) => {
                let [left, right] =
                    [&goal.left, &goal.right].map(|side| side.substitute(&found.substitution));
                let runs = [self.evaluate(&left)?, self.evaluate(&right)?];
                Ok(match judge_runs(goal, found.substitution, runs) {
                    fails @ Naive::Fails(_) => fails,
                    _ => Naive::Unknown("the counterexample to CIU could not be run to its end"),
                })
            }
            // Similar values with no function in them are the same value.
            Verdict::Proved(_) => {
                let only_data =
                    Reader::new(ONLY_DATA, Dialect::Calculus, &|_: &str| None).whole(Reader::expression)?;
                let right = Term::apply(only_data, [goal.left.clone()]);
                Ok(match self.settle(&Goal { relation: Relation::Below, right, ..goal.clone() })? {
                    Verdict::Proved(_) => Naive::Holds("CIU holds, and no result has a function in it"),
                    _ => Naive::Unknown("CIU holds, but the results may have functions in them"),
                })
            }
            Verdict::Unknown(_) => Ok(Naive::Unknown("no sample tells the sides apart, and CIU is unknown")),
        }
    }
}

/// Syntactic equality, since a function's body is a context, and its text is then the result.
pub(super) fn contextual(goal: &Goal) -> Naive {
    if goal.left == goal.right {
        return Naive::Holds(SAME_TEXT);
    }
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
    Naive::Fails(Box::new(Counterexample {
        terminates: Side::Left,
        substitution: Substitution::default(),
        context: program(&Term::leaf(Head::Hole)),
        left: result(&goal.left),
        right: result(&goal.right),
        alone: None,
    }))
}

/// What the two runs say of one closed instance.
fn judge_runs(goal: &Goal, substitution: Substitution, [left, right]: [Evaluation; 2]) -> Naive {
    let never_ends = |outcome: &Outcome| matches!(outcome, Outcome::Stuck { .. } | Outcome::Diverges(_));
    let mut naive = Naive::Holds("a side that never ends has no result to be matched");
    for &side in goal.lower_sides() {
        let (lower, upper) = if side == Side::Left { (&left, &right) } else { (&right, &left) };
        match (&lower.outcome, &upper.outcome) {
            (lower, _) if never_ends(lower) => {}
            (Outcome::Value(a), Outcome::Value(b)) if a == b => {
                naive = Naive::Holds("both sides give the same value")
            }
            (Outcome::Value(_), upper) if matches!(upper, Outcome::Value(_)) || never_ends(upper) => {
                let context = Term::leaf(Head::Hole);
                return Naive::Fails(Box::new(Counterexample {
                    terminates: side,
                    substitution,
                    context,
                    left,
                    right,
                    alone: None,
                }));
            }
            _ => naive = Naive::Unknown("a side was still running at the limit"),
        }
    }
    naive
}

fn try_sample(goal: &Goal, substitution: Substitution) -> Option<Naive> {
    let holds = |condition| {
        kernel::holds(condition, &substitution, Dialect::Calculus, &NoCode, &Meter::with_work(SAMPLE_FUEL))
    };
    if !goal.conditions.iter().all(|condition| matches!(holds(condition), Ok(true))) {
        return None;
    }
    let runs = [&goal.left, &goal.right].map(|side| run_briefly(side.substitute(&substitution), SAMPLE_FUEL));
    Some(judge_runs(goal, substitution, runs)).filter(|naive| matches!(naive, Naive::Fails(_)))
}

pub(super) fn run_briefly(term: Term, fuel: u64) -> Evaluation {
    let mut host = Concrete::new(Dialect::Calculus, &NoCode);
    machine::run(&mut Machine::new(term), &mut host, &Meter::with_work(fuel)).into()
}

/// A few closing substitutions of small values.
fn samples(goal: &Goal) -> impl Iterator<Item = Substitution> {
    let identity = Term::lambda(&parameters(1), &Term::name(parameters(1)[0]));
    let values = [Term::int(0), Term::nil(), Term::int(1), Term::list([Term::int(0)]), identity];
    let scope = goal.scope();
    (0..values.len().pow(scope.len().min(3) as u32)).map(move |number| {
        let sample = |(position, &name): (usize, &Name)| {
            let value = &values[number / values.len().pow(position as u32 % 3) % values.len()];
            let arity = goal.metavariable_arity(name).or(arity_in(name));
            (name, arity.map_or(value.clone(), |arity| Term::lambda(&parameters(arity), value)))
        };
        scope.iter().enumerate().map(sample).collect()
    })
}
