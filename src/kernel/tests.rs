//! Each rule is used once as it may be, and then in ways that the kernel must refuse.

mod work;

use super::{
    Claim, Constraint, Evaluation, FactId, Kinds, Lemma, Measure, Proof, Rejection, Sort, Statement, Step,
    Target, Test, Wanted, Witness, prove, refute,
};
use crate::machine::{Meter, NoCode};
use crate::term::{Dialect, Effects, Errors, Goal, Head, Linear, Name, Side, Substitution, Term};
use crate::testing::{Definitions, expression};

const DEFINITIONS: &str = "
def down/1(N) -> case N of 0 then 0 else down(N - 1)
def spin/1(X) -> spin(X)
def walk/1(L) -> case L of [_ | T] then walk(T) else 0
def eat/1(X) -> eat/1
def eat_too/1(X) -> fun (Y) -> eat_too/1
";

fn term(text: &str) -> Term {
    Definitions::new(Dialect::Calculus, DEFINITIONS).expression(text)
}

fn goal(text: &str) -> Goal {
    Definitions::new(Dialect::Calculus, DEFINITIONS).goal(text)
}

fn erlang_goal(text: &str) -> Goal {
    Definitions::new(Dialect::Erlang, "").goal(text)
}

fn check(goal: &Goal, lemmas: Vec<Lemma>, steps: &[Step]) -> Result<(), Rejection> {
    let proof = Proof { lemmas, directions: vec![steps.to_vec()] };
    prove(goal, proof, &NoCode, &Meter::with_work(100_000)).map(drop)
}

#[track_caller]
fn accepted(goal: &Goal, lemmas: Vec<Lemma>, steps: &[Step]) {
    assert_eq!(check(goal, lemmas, steps), Ok(()));
}

#[track_caller]
fn rejected(goal: &Goal, lemmas: Vec<Lemma>, steps: &[Step], reason: &str) {
    let rejection = check(goal, lemmas, steps).unwrap_err().to_string();
    assert!(rejection.contains(reason), "{rejection}");
}

fn fact(id: u32, calls: u64) -> Step {
    Step::Run { target: Target::Fact(FactId(id)), calls }
}

fn claim(calls: u64) -> Step {
    Step::Run { target: Target::Claim, calls }
}

fn numbered(text: &str, serial: u32) -> Term {
    Term::name(Name { serial, text: text.into() })
}

fn instance(entries: &[(&str, Term)]) -> Substitution {
    entries.iter().map(|(name, value)| (Name::new(name), value.clone())).collect()
}

fn statement(facts: &[(&str, &str)], claim: Claim) -> Statement {
    let facts: Vec<_> =
        facts.iter().map(|(call, result)| Evaluation::plain(term(call), term(result))).collect();
    let mut statement = Statement { scope: Vec::new(), facts, constraints: Vec::new(), claim };
    let names = Term::tuple(statement.terms().cloned()).free_names();
    statement.scope =
        names.into_iter().map(|name| (name, Kinds::of_dialect(Dialect::Calculus).into())).collect();
    statement
}

fn lemma(statement: Statement, measure: Measure, steps: &[Step]) -> Lemma {
    Lemma { statement, group: 0, measure, steps: steps.to_vec() }
}

fn similar(lower: &str, upper: &str) -> Claim {
    Claim::new(Evaluation::plain(term(upper), term(lower)), Wanted::Similar)
}

fn is_cons(name: &str) -> Step {
    Step::Split(Test::Matches(term(name), Term::cons(Term::leaf(Head::Wildcard), Term::leaf(Head::Wildcard))))
}

#[test]
fn a_proof_must_close_every_subgoal_of_every_direction() {
    let steps = [fact(1, 0), Step::Compare];
    accepted(&goal("1 + 1 <= 2"), vec![], &steps);
    rejected(&goal("1 + 1 <= 2"), vec![], &steps[..1], "still open");
    rejected(&goal("1 + 1 <= 2"), vec![], &[fact(1, 0), Step::Compare, Step::Compare], "nothing is left");
    rejected(&goal("1 + 1 === 2"), vec![], &steps, "each direction");
    rejected(&goal("1 + 1 <= 3"), vec![], &steps, "still open");
}

#[test]
fn only_a_fact_may_assume_that_it_does_not_get_stuck() {
    accepted(&goal("X + 0 <= X"), vec![], &[fact(1, 0), Step::Compare]);
    rejected(&goal("X <= X + 0"), vec![], &[claim(0), Step::Compare], "has not finished");
    rejected(&goal("0 <= 0"), vec![], &[fact(7, 0)], "no such fact");
}

#[test]
fn the_claim_may_name_only_a_call_that_is_known_to_end() {
    let steps = [Step::Name(Target::Claim), Step::Compare];
    accepted(&goal("down(N) <= down(N)"), vec![], &steps);
    rejected(&goal("0 <= let _ = down(N) in 0"), vec![], &steps, "has not finished");
    rejected(&goal("0 <= let _ = F(0) in 0"), vec![], &steps, "has not finished");
}

#[test]
fn recall_needs_a_fact_about_the_same_expression() {
    accepted(&goal("F(1) + 1 <= F(1) + 1"), vec![], &[Step::Recall, Step::Compare]);
    rejected(&goal("F(1) + 1 <= F(2) + 1"), vec![], &[Step::Recall, Step::Compare], "no fact");
}

#[test]
fn a_split_leaves_both_cases() {
    let goal = goal("0 <= case X of [_ | _] then 0 else 1");
    rejected(&goal, vec![], &[is_cons("X"), claim(0), Step::Compare], "still open");
    rejected(&goal, vec![], &[is_cons("Y")], "not in scope");
    rejected(&goal, vec![], &[Step::Split(Test::AtLeastZero(term("X")))], "only an integer");
}

#[test]
fn deciding_termination_leaves_the_endless_case() {
    let steps = [Step::Decide(term("down(N)")), Step::Name(Target::Claim), Step::Compare];
    rejected(&goal("0 <= let _ = down(N) in 0"), vec![], &steps, "still open");
}

#[test]
fn inequalities_add_up_only_with_positive_factors() {
    let sum = |text: &str| Test::AtLeastZero(term(text));
    let gap = |a: &str, b: &str, constant: i32| {
        let [a, b] = [a, b].map(|name| Linear::unknown(Name::new(name)));
        a.minus(&b).plus(&Linear::number(constant)).to_term()
    };
    let mut cyclic = statement(&[], Claim::falsehood());
    cyclic.scope = ["A", "B", "C"].map(|name| (Name::new(name), Sort::from(Kinds::INT))).into();
    cyclic.constraints =
        [gap("A", "B", -1), gap("B", "C", 0), gap("C", "A", 0)].map(Constraint::AtLeastZero).into();
    let combine = |factor: i32| Step::Combine([(0, Term::int(1)), (1, Term::int(factor))]);
    let with = |steps: &[Step]| vec![lemma(cyclic.clone(), Measure::None, steps)];
    accepted(&goal("0 <= 0"), with(&[combine(1)]), &[Step::Compare]);
    rejected(&goal("0 <= 0"), with(&[combine(-1)]), &[Step::Compare], "positive multiples");
    rejected(&goal("0 <= 0"), with(&[Step::Split(sum("A")), combine(1)]), &[Step::Compare], "still open");
}

#[test]
fn a_cycle_in_term_order_needs_known_links_and_a_strict_one() {
    let cycle = Step::Cycle(["A", "B"].map(expression).into());
    let given = |answers: [bool; 2]| {
        let less =
            |test: &str, answer| Evaluation::plain(crate::testing::erlang(test), Term::boolean(answer));
        let facts = vec![less("A < B", answers[0]), less("B < A", answers[1])];
        let scope = ["A", "B"].map(|name| (Name::new(name), Sort::from(Kinds::ALL))).into();
        let statement = Statement { scope, facts, constraints: Vec::new(), claim: Claim::falsehood() };
        vec![lemma(statement, Measure::None, std::slice::from_ref(&cycle))]
    };
    accepted(&erlang_goal("0 <= 0"), given([true, true]), &[Step::Compare]);
    rejected(&erlang_goal("0 <= 0"), given([true, false]), &[Step::Compare], "ascend");
    rejected(&erlang_goal("0 <= 0"), given([false, false]), &[Step::Compare], "ascend");
    rejected(&erlang_goal("{A, B} <= 1"), vec![], std::slice::from_ref(&cycle), "ascend");
    rejected(&erlang_goal("A <= 1"), vec![], &[Step::Cycle(vec![expression("A")])], "ascend");
    rejected(&erlang_goal("A <= 1"), vec![], &[Step::Cycle(Vec::new())], "ascend");
}

#[test]
fn induction_on_calls_needs_a_shorter_run() {
    let never = statement(&[("spin(X)", "R")], Claim::falsehood());
    let again = Step::Use { lemma: 0, instance: instance(&[("X", term("X")), ("R", term("R"))]) };
    let conclude = [
        Step::Use { lemma: 0, instance: instance(&[("X", term("0")), ("R", numbered("R", 1))]) },
        fact(2, 0),
    ];
    let with = |steps: &[Step]| vec![lemma(never.clone(), Measure::Calls(0), steps)];
    accepted(&goal("spin(0) <= omega"), with(&[fact(1, 1), again.clone(), fact(3, 0)]), &conclude);
    rejected(
        &goal("spin(0) <= omega"),
        with(&[again.clone(), fact(2, 0)]),
        &conclude,
        "not known to be smaller",
    );
    rejected(
        &goal("spin(0) <= omega"),
        with(&[fact(1, 0), again, fact(3, 0)]),
        &conclude,
        "not known to be smaller",
    );
}

/// The classic trap: a lemma turns a run into another, which then passes for a shorter one.
#[test]
fn a_fact_from_a_lemma_justifies_no_descent() {
    let longer = Claim::new(Evaluation::plain(term("walk([0 | L])"), term("R")), Wanted::Same);
    let padding = lemma(
        statement(&[("walk(L)", "R")], longer),
        Measure::None,
        &[claim(1), Step::Name(Target::Claim), Step::Compare],
    );
    let same = instance(&[("L", term("L")), ("R", term("R"))]);
    let steps =
        [Step::Use { lemma: 0, instance: same.clone() }, fact(2, 1), Step::Use { lemma: 1, instance: same }];
    let never = Lemma {
        group: 1,
        ..lemma(statement(&[("walk(L)", "R")], Claim::falsehood()), Measure::Calls(0), &steps)
    };
    accepted(&goal("0 <= 0"), vec![padding.clone()], &[Step::Compare]);
    rejected(&goal("0 <= 0"), vec![padding, never], &[Step::Compare], "not known to be smaller");
}

#[test]
fn induction_on_size_needs_a_smaller_value() {
    let total = statement(&[], Claim::ends(term("walk(L)"), Term::nil()));
    let steps = |value: Term| {
        let hypothesis = Step::Use { lemma: 0, instance: instance(&[("L", value)]) };
        let cons = [claim(1), is_cons("L"), claim(0), hypothesis, Step::Name(Target::Claim), Step::Compare];
        vec![lemma(
            total.clone(),
            Measure::Size(term("L")),
            &[cons.as_slice(), &[claim(0), Step::Compare]].concat(),
        )]
    };
    let (head, tail) = (numbered("H", 1), numbered("T", 2));
    accepted(&goal("0 <= 0"), steps(tail.clone()), &[Step::Compare]);
    rejected(
        &goal("0 <= 0"),
        steps(Term::cons(head, tail.clone())),
        &[Step::Compare],
        "not known to be smaller",
    );
    rejected(
        &goal("0 <= 0"),
        steps(Term::cons(tail.clone(), tail)),
        &[Step::Compare],
        "not known to be smaller",
    );
}

#[test]
fn lemmas_cannot_lean_on_each_other() {
    let absurd = |other: usize, group: u32| {
        let steps = [Step::Use { lemma: other, instance: Substitution::default() }, fact(1, 0)];
        Lemma { group, ..lemma(statement(&[], Claim::falsehood()), Measure::None, &steps) }
    };
    for groups in [(0, 0), (0, 1), (1, 0)] {
        rejected(
            &goal("0 <= 0"),
            vec![absurd(1, groups.0), absurd(0, groups.1)],
            &[Step::Compare],
            "not proved yet",
        );
    }
    rejected(&goal("0 <= 0"), vec![absurd(5, 0)], &[Step::Compare], "no such lemma");
}

#[test]
fn a_lemma_is_used_only_where_its_premises_hold() {
    let mut integer = statement(&[], Claim::new(Evaluation::plain(term("X + 0"), term("X")), Wanted::Same));
    integer.scope[0].1 = Kinds::INT.into();
    let lemmas = vec![lemma(integer, Measure::None, &[claim(0), Step::Compare])];
    let steps = |value: &str| {
        [Step::Use { lemma: 0, instance: instance(&[("X", term(value))]) }, Step::Recall, Step::Compare]
    };
    accepted(&goal("5 <= 5 + 0"), lemmas.clone(), &steps("5"));
    rejected(&goal("Y <= Y + 0"), lemmas.clone(), &steps("Y"), "of its sort");
    rejected(
        &goal("Y <= Y + 0"),
        lemmas,
        &[Step::Use { lemma: 0, instance: Substitution::default() }],
        "of its sort",
    );

    let ends = statement(&[("down(N)", "R")], Claim::ends(term("down(N)"), Term::nil()));
    let lemmas = vec![lemma(ends, Measure::None, &[Step::Recall, Step::Compare])];
    let unfounded = Step::Use { lemma: 0, instance: instance(&[("N", term("-1")), ("R", term("0"))]) };
    rejected(&goal("0 <= down(-1)"), lemmas, &[unfounded], "fact of the lemma");

    let mut apart = statement(&[], Claim::ends(term("case X of 0 then omega else 1"), Term::nil()));
    apart.constraints.push(Constraint::Apart(term("X"), term("0")));
    let lemmas = vec![lemma(apart, Measure::None, &[claim(0), Step::Compare])];
    rejected(
        &goal("Y <= 0"),
        lemmas,
        &[Step::Use { lemma: 0, instance: instance(&[("X", term("Y"))]) }],
        "constraint",
    );
}

#[test]
fn have_and_through_must_prove_what_they_then_assume() {
    let have = Step::Have(Claim::ends(term("down(N)"), Term::nil()));
    rejected(&goal("0 <= let _ = down(N) in 0"), vec![], &[have, Step::Compare], "has not finished");
    rejected(
        &goal("1 <= 2"),
        vec![],
        &[Step::Through(term("2")), Step::Compare, Step::Compare],
        "still open",
    );
    rejected(&goal("1 <= 2"), vec![], &[Step::Strengthen, Step::Through(term("2"))], "similar values");
}

#[test]
fn equal_means_more_than_similar() {
    let goal = goal("fun (X) -> X <= fun (X) -> let Y = X in Y");
    let steps = [Step::Apply, fact(2, 1), claim(1), Step::Compare];
    accepted(&goal, vec![], &steps);
    rejected(&goal, vec![], &[[Step::Strengthen].as_slice(), &steps].concat(), "two functions");
    let ends = lemma(statement(&[], Claim::ends(term("0"), Term::nil())), Measure::None, &[Step::Strengthen]);
    rejected(&goal, vec![ends], &steps, "no particular outcome");
}

#[test]
fn only_functions_are_applied() {
    rejected(&goal("fun () -> omega <= []"), vec![], &[Step::Apply], "two functions");
    rejected(&goal("fun () -> omega <= X"), vec![], &[Step::Apply], "two functions");
    accepted(&goal("fun () -> omega <= fun (X) -> X"), vec![], &[Step::Apply, fact(2, 1)]);
    // Erlang can see an arity.
    let steps = [Step::Compare, Step::Apply];
    rejected(&erlang_goal("fun () -> omega <= fun (X) -> X"), vec![], &steps, "two functions");
}

#[test]
fn coinduction_needs_an_application_first() {
    let hypothesis = Step::Coinduct { lemma: 0, instance: Substitution::default() };
    let round = [Step::Apply, fact(1, 1), claim(1), Step::Apply, fact(3, 1), claim(1), hypothesis.clone()];
    let with = |upper: &str, steps: &[Step]| {
        vec![lemma(statement(&[], similar("eat/1", upper)), Measure::Depth, steps)]
    };
    accepted(&goal("0 <= 0"), with("eat_too/1", &round), &[Step::Compare]);
    rejected(
        &goal("0 <= 0"),
        with("spin/1", std::slice::from_ref(&hypothesis)),
        &[Step::Compare],
        "beneath an application",
    );
    rejected(
        &goal("0 <= 0"),
        with("spin/1", &[Step::Apply, hypothesis.clone()]),
        &[Step::Compare],
        "not that of the hypothesis",
    );
    let as_fact = Step::Use { lemma: 0, instance: Substitution::default() };
    rejected(
        &goal("0 <= 0"),
        with("spin/1", &[Step::Apply, as_fact]),
        &[Step::Compare],
        "not known to be smaller",
    );
}

/// If the hypothesis served as a premise of compatibility, any function would be below one that loops.
#[test]
fn the_coinduction_hypothesis_is_not_available_in_a_side_premise() {
    let hypothesis = Step::Coinduct { lemma: 0, instance: Substitution::default() };
    let call = Term::apply(term("spin/1"), [numbered("X", 1)]);
    let steps = [
        Step::Apply,
        Step::Monotone { fact: FactId(1), call, world: Term::nil() },
        Step::Compare,
        hypothesis,
    ];
    let lemmas = vec![lemma(statement(&[], similar("eat/1", "spin/1")), Measure::Depth, &steps)];
    rejected(&goal("0 <= 0"), lemmas, &[Step::Compare], "beneath an application");
}

#[test]
fn fixed_point_induction_replaces_only_the_lower_functions_recursion() {
    let steps = [Step::Least(None), Step::Name(Target::Claim), Step::Compare];
    accepted(&goal("fun f/1(X) -> f(X) <= fun f/1(X) -> X + 1"), vec![], &steps);
    rejected(&goal("fun f/1(X) -> X + 1 <= fun f/1(X) -> f(X)"), vec![], &steps, "has not finished");
    let unrelated = goal("fun (X) -> F(0) <= fun (X) -> 1 when F(0)");
    rejected(&unrelated, vec![], &[Step::Least(Some(FactId(1)))], "no such fact gives");
}

#[test]
fn compatibility_needs_similar_arguments() {
    let steps = |call: &str| {
        let monotone = Step::Monotone { fact: FactId(1), call: term(call), world: Term::nil() };
        [monotone, Step::Compare, Step::Apply, fact(2, 1), Step::Recall, Step::Compare]
    };
    accepted(&goal("F(fun () -> omega) <= F(fun () -> 1)"), vec![], &steps("F(fun () -> 1)"));
    assert!(
        check(&goal("F(fun () -> 1) <= F(fun () -> omega)"), vec![], &steps("F(fun () -> omega)")).is_err()
    );
    rejected(&goal("F(1) <= F(1, 2)"), vec![], &steps("F(1, 2)"), "differ in form");
}

#[test]
fn terms_from_outside_the_dialect_or_malformed_are_refused() {
    let with_atom = Goal { left: Term::atom("a"), ..goal("0 <= 1") };
    rejected(&with_atom, vec![], &[], "outside the dialect");
    let split = |pattern: Term| [Step::Split(Test::Matches(term("X"), pattern))];
    rejected(&goal("X <= 1"), vec![], &split(Term::tuple([])), "outside the dialect");
    rejected(&goal("X <= 1"), vec![], &split(Term::new(Head::Cons, [Term::nil()])), "malformed");
    rejected(&goal("X <= 1"), vec![], &split(Term::omega()), "malformed");
    rejected(&goal("X <= 1"), vec![], &split(Term::leaf(Head::Bound(0))), "not in scope");
    let of_anything = Linear::unknown(Name::new("X")).plus(&Linear::number(1)).to_term();
    rejected(&goal("X <= 1"), vec![], &split(of_anything), "not an integer");
}

#[test]
fn erlang_calls_keep_their_order_unless_order_is_not_observed() {
    let swapped = erlang_goal("begin self() ! a, self() ! b, 0 end <= begin self() ! b, self() ! a, 0 end");
    let steps = [fact(1, 0), claim(0), Step::Compare];
    assert!(check(&swapped, vec![], &steps).is_err());
    let mut unordered = swapped;
    unordered.observation.effects = Effects::Unordered;
    accepted(&unordered, vec![], &steps);
}

#[test]
fn division_by_zero_raises_and_is_no_contradiction() {
    for operator in ["div", "rem"] {
        let goal = |other: &str| erlang_goal(&format!("X {operator} 0 <= {other} when is_integer(X)"));
        let is_integer = Step::Split(Test::Kind(expression("X"), Kinds::INT));
        let steps = [is_integer, fact(1, 0), fact(2, 0), claim(0), Step::Compare, fact(1, 0)];
        accepted(&goal("error(badarith)"), vec![], &steps);
        rejected(&goal("0"), vec![], &steps, "same way");
    }
}

#[test]
fn any_error_is_still_not_a_value() {
    let steps = [fact(1, 0), claim(0), Step::Compare];
    let any = |text: &str| {
        let mut goal = erlang_goal(text);
        goal.observation.errors = Errors::Any;
        goal
    };
    rejected(&erlang_goal("throw(a) <= exit(b)"), vec![], &steps, "same way");
    accepted(&any("throw(a) <= exit(b)"), vec![], &steps);
    rejected(&any("throw(a) <= 1 + 1"), vec![], &steps, "may return");
    rejected(&any("1 + 1 <= throw(a)"), vec![], &steps, "same way");
}

#[test]
fn a_witness_must_be_closed_meet_the_conditions_and_tell_the_sides_apart() {
    let verdict = |text: &str, terminates, value: &str, context: Term| {
        let witness =
            Witness { terminates, substitution: instance(&[("X", term(value))]), context, divergence: None };
        refute(&goal(text), witness, &NoCode, &Meter::with_work(10_000))
            .map(drop)
            .map_err(|why| why.to_string())
    };
    let hole = || Term::leaf(Head::Hole);
    assert_eq!(verdict("X + 0 === X", Side::Right, "[]", hole()), Ok(()));
    for (result, reason) in [
        (verdict("X + 0 === X", Side::Right, "1", hole()), "both sides end"),
        (verdict("X + 0 === X", Side::Left, "[]", hole()), "should end"),
        (verdict("X + 0 <= X", Side::Right, "[]", hole()), "only its left"),
        (verdict("X + 0 === X", Side::Right, "Y", hole()), "closed value"),
        (verdict("X + 0 === X", Side::Right, "[]", Term::int(0)), "one hole"),
        (verdict("X + 0 === X when X + 1", Side::Right, "[]", hole()), "condition"),
        // Running out of fuel refutes nothing.
        (verdict("0 === down(X)", Side::Left, "-1", hole()), "ran out"),
    ] {
        assert!(result.as_ref().is_err_and(|why| why.contains(reason)), "{result:?}, not {reason}");
    }
}
