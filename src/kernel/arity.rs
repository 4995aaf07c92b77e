//! What the paper's relation on values asks beyond CIU: that functions in the same place have equal arity.
//! `docs/relations.md` argues that this is all.

use rustc_hash::FxHashSet;

use super::naive::{check_instance, data_goal};
use super::proof::require;
use super::{Rejection, Theorem};
use crate::machine::Meter;
use crate::term::{Dialect, Goal, Head, Substitution, Term};

/// Two values are in the relation on values. The only way to have one is [`relate`].
#[derive(Clone, Debug)]
pub struct Related(());

/// An instance in which two functions in the same place differ in arity. Only [`mismatch`] makes one.
#[derive(Clone, Debug)]
pub struct Mismatch {
    instance: Substitution,
    functions: [Term; 2],
}

impl Mismatch {
    pub fn instance(&self) -> &Substitution {
        &self.instance
    }

    /// The left side's, and the right side's.
    pub fn functions(&self) -> &[Term; 2] {
        &self.functions
    }
}

/// `data` must prove the [`remaining_goal`], if there is one.
pub fn relate(ciu: &Theorem, data: Option<&Theorem>) -> Result<Related, Rejection> {
    check_values(ciu.goal())?;
    require(remaining_goal(ciu.goal()).as_ref() == data.map(Theorem::goal), "two arities may differ")?;
    Ok(Related(()))
}

/// That there is no function wherever the goal's text leaves two arities in doubt; `None` if it leaves none.
pub fn remaining_goal(goal: &Goal) -> Option<Goal> {
    // A name that a condition calls is a function of that many parameters, or the call would be stuck.
    let arity = |value: &Term| {
        value.arity().or_else(|| {
            goal.conditions.iter().find_map(|condition| match condition.expression.view() {
                (Head::Apply, [callee, arguments @ ..]) if callee == value => Some(arguments.len()),
                _ => None,
            })
        })
    };
    let is_plain = |value: &Term| matches!(value.head(), Head::Int(_) | Head::Nil);
    let is_clear =
        |[a, b]: &[&Term; 2]| is_plain(a) || is_plain(b) || (arity(a).is_some() && arity(a) == arity(b));
    let places = differing_places(&goal.left, &goal.right);
    let doubts: Vec<Term> =
        places.into_iter().filter(|pair| !is_clear(pair)).map(|[a, _]| a.clone()).collect();
    (!doubts.is_empty()).then(|| data_goal(goal, &Term::list(doubts)))
}

pub fn mismatch(goal: &Goal, instance: Substitution, meter: &Meter) -> Result<Mismatch, Rejection> {
    check_values(goal)?;
    let [left, right] = [&goal.left, &goal.right].map(|side| side.substitute(&instance));
    let differ = |[a, b]: &[&Term; 2]| a.arity().zip(b.arity()).is_some_and(|(a, b)| a != b);
    let functions = differing_places(&left, &right).into_iter().find(differ);
    let functions = functions.ok_or(Rejection::Invalid("no two arities differ"))?.map(Term::clone);
    check_instance(goal, &instance, meter)?;
    Ok(Mismatch { instance, functions })
}

fn check_values(goal: &Goal) -> Result<(), Rejection> {
    require(
        goal.observation.dialect == Dialect::Calculus && goal.left.is_value() && goal.right.is_value(),
        "the sides are not values of the calculus",
    )
}

/// The unequal parts that are left when both values are taken apart for as long as both are conses.
fn differing_places<'a>(left: &'a Term, right: &'a Term) -> Vec<[&'a Term; 2]> {
    let (mut places, mut pending, mut seen) = (Vec::new(), vec![[left, right]], FxHashSet::default());
    while let Some([a, b]) = pending.pop() {
        match (a.view(), b.view()) {
            _ if !seen.insert((a.address(), b.address())) || a == b => {}
            ((Head::Cons, [head, tail]), (Head::Cons, [other_head, other_tail])) => {
                pending.extend([[tail, other_tail], [head, other_head]]);
            }
            _ => places.push([a, b]),
        }
    }
    places
}
