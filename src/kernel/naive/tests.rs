//! Each way to misuse the rules for the paper's other relations is rejected.

use super::*;
use crate::kernel::{Theorem, arity};
use crate::prover::Setting;
use crate::search::{self, Verdict};
use crate::testing::{expression, goal};

fn meter() -> Meter {
    Meter::with_work(1_000_000)
}

fn theorem(goal: &Goal) -> Theorem {
    match search::settle(goal, &Setting { code: &NoCode, theorems: &[], meter: &meter() }) {
        Verdict::Proved(theorem) => theorem,
        other => unreachable!("{other:?}"),
    }
}

fn instance(values: &[(&str, &str)]) -> Substitution {
    values.iter().map(|(name, value)| (Name::new(name), expression(value))).collect()
}

fn holds(text: &str, argument: Argument) -> Result<bool, Rejection> {
    behavioural(&goal(text), argument, &meter()).map(|finding| matches!(finding, Finding::Holds(_)))
}

fn runs(values: &[(&str, &str)]) -> Argument {
    Argument::Runs { instance: instance(values), left: None, right: None }
}

#[test]
fn runs_settle_a_closed_goal_in_the_directions_that_it_claims() {
    assert_eq!(holds("1 + 1 === 2", runs(&[])), Ok(true));
    assert_eq!(holds("omega <= 1", runs(&[])), Ok(true));
    assert_eq!(holds("omega === 1", runs(&[])), Ok(false));
    assert_eq!(holds("1 <= omega", runs(&[])), Ok(false));
    assert_eq!(holds("fun () -> 1 + 1 <= fun () -> 2", runs(&[])), Ok(false));
    assert!(holds("1 + 1 === 2", Argument::Identical).is_err());
}

#[test]
fn an_instance_must_close_the_goal_and_meet_its_conditions_and_proves_no_open_goal() {
    assert_eq!(holds("X === 0", runs(&[("X", "1")])), Ok(false));
    assert!(holds("X === 0", runs(&[("X", "0")])).is_err());
    assert!(holds("X === 0", runs(&[])).is_err());
    assert!(holds("X === 0", runs(&[("X", "1 + 1")])).is_err());
    assert!(holds("X === 0 when X = 0", runs(&[("X", "1")])).is_err());
}

#[test]
fn a_run_that_is_cut_short_settles_nothing() {
    let endless = "rec up(N) -> up(N + 1) in up(0)";
    assert!(matches!(holds(&format!("1 <= {endless}"), runs(&[])), Err(Rejection::Exhausted(_))));
    let proof = theorem(&Goal::divergence(expression(endless), Dialect::Calculus)).proof().clone();
    let argument = Argument::Runs { instance: instance(&[]), left: None, right: Some(proof) };
    assert_eq!(holds(&format!("1 <= {endless}"), argument.clone()), Ok(false));
    assert!(holds("1 <= 1 + 0", argument).is_err());
}

#[test]
fn ciu_is_not_enough_where_a_result_has_a_function() {
    let numbers = goal("X + 2 === X + 1 + 1");
    let data = theorem(&data_goal(&numbers, &numbers.left)).proof().clone();
    let with_data =
        |text| holds(text, Argument::Data { ciu: theorem(&goal(text)).proof().clone(), data: data.clone() });
    assert_eq!(with_data("X + 2 === X + 1 + 1"), Ok(true));
    assert!(with_data("fun (X) -> X + 2 === fun (X) -> X + 1 + 1").is_err());
}

#[test]
fn values_are_related_only_if_no_arity_is_in_doubt() {
    let unrelated = theorem(&goal("1 === 1"));
    for text in ["[fun () -> omega] === [fun (X) -> omega]", "fun (X) -> omega <= F when F()", "1 + 1 === 2"]
    {
        let ciu = theorem(&goal(text));
        assert!(
            arity::relate(&ciu, None).is_err() && arity::relate(&ciu, Some(&unrelated)).is_err(),
            "{text}"
        );
    }
    let mismatch = |text, value| arity::mismatch(&goal(text), instance(&[("F", value)]), &meter()).is_ok();
    assert!(mismatch("fun (X) -> omega <= F", "fun () -> 0"));
    assert!(!mismatch("fun (X) -> omega <= F", "fun (X) -> 0"));
    assert!(!mismatch("fun (X) -> omega <= F when F(0)", "fun () -> 0"));
}
