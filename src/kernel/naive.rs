//! The paper's naive relations, which ask for the very same result. `docs/relations.md` argues the rules.

use super::proof::require;
use super::{Fate, Proof, Rejection, Witness, prove, refute};
use crate::machine::{Ending, Meter, NoCode};
use crate::term::{Dialect, Goal, Head, Name, Relation, Side, Substitution, Term};

/// What settles naive behavioural equivalence.
#[derive(Clone, Debug)]
pub enum Argument {
    Identical,
    /// Run both sides of one instance. A side that neither stops nor repeats a state needs a proof of its
    /// [`divergence_goal`].
    Runs {
        instance: Substitution,
        left: Option<Proof>,
        right: Option<Proof>,
    },
    /// Proofs of the goal itself, and of the [`data_goal`] of its left side.
    Data {
        ciu: Proof,
        data: Proof,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Identical,
    SameValue,
    NoResult,
    Data,
}

/// A naive relation holds. Only this module makes one.
#[derive(Clone, Debug)]
pub struct Agreement(Reason);

impl Agreement {
    pub fn reason(&self) -> Reason {
        self.0
    }
}

/// An instance on which one side has a result that the other does not have. Only this module makes one.
#[derive(Clone, Debug)]
pub struct Difference {
    instance: Substitution,
    lower: Side,
    ending: Fate,
    other: Fate,
}

impl Difference {
    pub fn instance(&self) -> &Substitution {
        &self.instance
    }

    /// The side whose result is not matched.
    pub fn lower(&self) -> Side {
        self.lower
    }

    pub fn fate(&self, side: Side) -> &Fate {
        if side == self.lower { &self.ending } else { &self.other }
    }
}

pub enum Finding {
    Holds(Agreement),
    Fails(Box<Difference>),
}

/// The sides are different expressions. Only [`contextual`] makes one.
pub struct Distinct(());

/// Naive contextual equivalence is syntactic equality, so the goal is all the evidence that there is.
pub fn contextual(goal: &Goal) -> Result<Agreement, Distinct> {
    if goal.left == goal.right { Ok(Agreement(Reason::Identical)) } else { Err(Distinct(())) }
}

pub fn behavioural(goal: &Goal, argument: Argument, meter: &Meter) -> Result<Finding, Rejection> {
    require(goal.observation.dialect == Dialect::Calculus, "the naive relations are the calculus's")?;
    match argument {
        Argument::Identical => {
            require(goal.left == goal.right, "the sides are not the same expression")?;
            Ok(Finding::Holds(Agreement(Reason::Identical)))
        }
        Argument::Runs { instance, left, right } => compare_runs(goal, instance, [left, right], meter),
        Argument::Data { ciu, data } => {
            prove(goal, ciu, &NoCode, meter)?;
            prove(&data_goal(goal, &goal.left), data, &NoCode, meter)?;
            Ok(Finding::Holds(Agreement(Reason::Data)))
        }
    }
}

fn compare_runs(
    goal: &Goal,
    instance: Substitution,
    [left, right]: [Option<Proof>; 2],
    meter: &Meter,
) -> Result<Finding, Rejection> {
    check_instance(goal, &instance, meter)?;
    let fate = |side, divergence| {
        let endless = divergence_goal(goal, &instance, side);
        match divergence {
            Some(proof) => prove(&endless, proof, &NoCode, meter).map(Fate::Diverges),
            None => Fate::of(endless.left, Dialect::Calculus, &NoCode, meter),
        }
    };
    let holds = |reason| {
        require(goal.scope().is_empty(), "one instance does not prove an open goal")?;
        Ok(Finding::Holds(Agreement(reason)))
    };
    let left = fate(Side::Left, left)?;
    if goal.relation == Relation::Below && value(&left).is_none() {
        return holds(Reason::NoResult);
    }
    let right = fate(Side::Right, right)?;
    let (lower, ending, other) = match (value(&left), value(&right)) {
        (None, None) => return holds(Reason::NoResult),
        (Some(a), Some(b)) if a == b => return holds(Reason::SameValue),
        (Some(_), _) => (Side::Left, left, right),
        (None, Some(_)) => (Side::Right, right, left),
    };
    Ok(Finding::Fails(Box::new(Difference { instance, lower, ending, other })))
}

fn value(fate: &Fate) -> Option<&Term> {
    if let Some(Ending::Value(value)) = fate.ending() { Some(value) } else { None }
}

/// That one side of an instance never ends.
pub fn divergence_goal(goal: &Goal, instance: &Substitution, side: Side) -> Goal {
    Goal::divergence(goal.side(side).substitute(instance), Dialect::Calculus)
}

/// That under the goal's conditions no result of `expression` has a function in it.
pub fn data_goal(goal: &Goal, expression: &Term) -> Goal {
    // fun data(V) -> case V of [H | T] then [data(H) | data(T)] else case V of [] then [] else V + 0
    let [data, whole, head, tail] = ["data/1", "V", "H", "T"].map(Name::new);
    let again = |part| Term::apply(Term::name(data), [Term::name(part)]);
    let number = Term::new(Head::Add, [Term::name(whole), Term::int(0)]);
    let body = Term::case(
        Term::name(whole),
        &Term::cons(Term::name(head), Term::name(tail)),
        &Term::cons(again(head), again(tail)),
        Term::case(Term::name(whole), &Term::nil(), &Term::nil(), number),
    );
    let copy = Term::lambda(&[whole], &body).with_children([body.bind(&[Some(data), Some(whole)])]);
    let (left, right) = (expression.clone(), Term::apply(copy, [expression.clone()]));
    Goal { left, relation: Relation::Below, right, ..goal.clone() }
}

/// That the goal has no instance. Its left side is a value with all the goal's names, so the witnesses that
/// refute it are the closing substitutions that meet the conditions.
fn vacuity_goal(goal: &Goal) -> Goal {
    let left = Term::lambda(&[], &Term::cons(goal.left.clone(), goal.right.clone()));
    Goal { left, relation: Relation::Below, right: Term::omega(), ..goal.clone() }
}

pub(super) fn check_instance(goal: &Goal, instance: &Substitution, meter: &Meter) -> Result<(), Rejection> {
    let (substitution, context) = (instance.clone(), Term::leaf(Head::Hole));
    let witness = Witness { terminates: Side::Left, substitution, context, divergence: None };
    refute(&vacuity_goal(goal), witness, &NoCode, meter).map(drop)
}

#[cfg(test)]
mod tests;
