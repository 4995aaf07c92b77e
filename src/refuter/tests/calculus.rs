use super::{AMPLE_WORK, search, setting};
use crate::kernel::{Fate, Refutation};
use crate::machine::{Interrupt, Meter};
use crate::refuter::Refuter;
use crate::term::{Goal, Side};
use crate::testing::{Definitions, show};

const DEFINITIONS: &str = "
def cells(L) -> case L of [_ | T] then cells(T) + 1 else case L of [] then 0 else omega
def total(L) -> case L of [H | T] then H + total(T) else 0
def each(F, L) -> case L of [H | T] then [F(H) | each(F, T)] else []
def onto(L, A) -> case L of [H | T] then onto(T, [H | A]) else A
def down(N, By) -> case N of 0 then 0 else down(N + By, By)
def doubled(N) -> case N of 0 then 1 else let D = doubled(N - 1) in D + D
def tips(T) -> case T of [L | R] then tips(L) + tips(R) else 1
def knot(F) -> fun self(X) -> F(self/1, X)
def knot_to(N, F) -> fun (X) -> case N of 0 then omega else F(knot_to(N - 1, F), X)
def evens(N, Odd) -> [case N + Odd of 0 then 1 else N | fun () -> evens(N + 2, Odd)]
";

fn goal(text: &str) -> Goal {
    Definitions::default().with(DEFINITIONS).goal(text)
}

fn refuted(text: &str) -> Refutation {
    search(&goal(text), AMPLE_WORK).unwrap_or_else(|| panic!("`{text}` was not refuted"))
}

/// The substitution and then the context.
fn witness(text: &str) -> String {
    let refutation = refuted(text);
    let witness = refutation.witness();
    let values = witness.substitution.iter().map(|(name, value)| format!("{name} := {}; ", show(value)));
    values.collect::<String>() + &show(&witness.context)
}

#[test]
fn the_plainest_value_is_shown_in_the_empty_context() {
    assert_eq!(witness("X + 0 === X"), "X := []; □");
    assert_eq!(witness("let _ = ?E in 1 === 1"), "?E := fun () -> omega; □");
    assert_eq!(witness("fun (X, Y) -> 1 <= fun (X) -> 1"), "□(0, 0)");
}

#[test]
fn values_are_told_apart_by_the_least_test() {
    assert_eq!(witness("[1, 2, 3] <= [1, 5, 6]"), "case □ of [_, 2 | _] then 0 else omega");
    assert_eq!(witness("[fun () -> omega] <= [7]"), "case □ of [7 | _] then omega else 0");
}

#[test]
fn a_preorder_is_refuted_only_by_its_left_side_ending() {
    assert_eq!(refuted("X <= X + 0").witness().terminates, Side::Left);
    assert!(search(&goal("X + 0 <= X"), 100_000).is_none());
}

#[test]
fn integers_are_solved_for() {
    assert_eq!(witness("X + 0 <= case X + X + 7 of 2000001 then omega else X"), "X := 999997; □");
    assert_eq!(
        witness("X + Y <= case [X + Y, X + Y + Y] of [50, 4321] then omega else X + Y"),
        "X := -4221; Y := 4271; □"
    );
    assert_eq!(
        witness("doubled(N) <= case doubled(N) of 1099511627776 then omega else doubled(N)"),
        "N := 40; □"
    );
}

#[test]
fn lists_and_trees_get_the_size_that_is_needed() {
    let zeros = |count| vec!["0"; count].join(", ");
    assert_eq!(
        witness("cells(L) <= case cells(L) + cells(L) of 74 then omega else cells(L)"),
        format!("L := [{}]; □", zeros(37))
    );
    refuted("0 <= case [cells(A), cells(B)] of [5, 8] then omega else 0 when cells(A), cells(B)");
    refuted("tips(T) <= case tips(T) of 17 then omega else tips(T)");
    refuted("total(L) <= case [cells(L), total(L)] of [4, 90210] then omega else total(L) when cells(L)");
}

#[test]
fn conditions_are_met() {
    assert_eq!(witness("X <= omega when X + X = 24"), "X := 12; □");
    refuted("onto(L, []) === L when cells(L) = 11");
}

#[test]
fn a_large_first_find_shrinks() {
    assert_eq!(
        witness("each(F, L) <= onto(each(F, L), []) when cells(L)"),
        "F := fun (X) -> X; L := [0, []]; case □ of [0 | _] then 0 else omega"
    );
}

#[test]
fn unknown_functions_are_built_to_any_order() {
    refuted("F(fun (X) -> X + 0) <= F(fun (X) -> case X of 77 then 0 else X)");
    refuted("F(fun (G) -> G(fun (H) -> H(1))) <= F(fun (G) -> G(fun (H) -> H(2)))");
    refuted("F(fun (X) -> F(fun (Y) -> X())) === F(fun (X) -> F(fun (Y) -> Y()))");
    refuted("let _ = F(fun () -> 1) in F(fun () -> 2) <= F(fun () -> 1)");
    refuted("[F(G), G(0), H(0)] <= [F(H), G(0), H(0)]");
}

#[test]
fn an_unknown_function_branches_on_what_its_arguments_answer() {
    refuted(
        "0 <= omega when F(fun () -> omega, fun () -> 5) = 1, F(fun () -> 3, fun () -> 6) = 2,
           F(fun () -> 4, fun () -> 6) = 3",
    );
}

#[test]
fn an_unknown_function_calls_back_as_deep_as_needed() {
    refuted("knot(F) <= knot_to(20, F)");
    refuted("let _ = knot(F)(0) in 0 <= let _ = knot_to(9, F)(0) in 0");
}

#[test]
fn a_stream_that_parts_late_is_probed_by_a_loop() {
    assert_eq!(
        witness("evens(0, 1) <= evens(0, -90)"),
        "case (rec repeat/2(N, V) -> case N of 0 then V else repeat(N - 1, case V of [_ | G] then G() else omega) \
         in repeat(45, □)) of [90 | _] then 0 else omega"
    );
}

#[test]
fn a_side_that_never_ends_comes_with_a_proof() {
    for text in ["let _ = N + 0 in 0 <= down(N, -1)", "down(N, -1) <= down(N, -2)", "0 <= down(1, 1)"] {
        assert!(matches!(refuted(text).fate(Side::Right), Fate::Diverges(_)), "{text}");
    }
}

#[test]
fn a_slow_side_is_run_to_its_end() {
    refuted("down(9000, -1) <= 1");
    refuted("let _ = down(900, -1) in fun (X) -> 0 <= fun (X) -> case X of 3 then 1 else 0");
}

#[test]
fn a_side_that_only_runs_out_of_fuel_is_no_suspect() {
    let goal = goal("0 <= down(1000000000000, -1)");
    let meter = Meter::with_work(300_000);
    let mut refuter = Refuter::new(&goal, &setting(&meter));
    assert!(refuter.advance().is_none());
    assert!(refuter.suspect().is_none());
}

#[test]
fn a_slow_side_that_ends_is_cleared_and_the_search_finishes() {
    let goal = goal("0 <= down(2000, -1)");
    let meter = Meter::with_work(AMPLE_WORK);
    let mut refuter = Refuter::new(&goal, &setting(&meter));
    assert!(refuter.advance().is_none());
    assert!(refuter.is_finished() && refuter.suspect().is_none());
}

#[test]
fn easy_goals_fall_in_the_first_round() {
    for text in ["X + 0 === X", "F(X) === F(Y)", "onto(L, []) === L", "F(fun () -> 1) === F(fun () -> 2)"] {
        assert!(search(&goal(text), 6_000).is_some(), "{text}");
    }
}

#[test]
fn a_find_outlives_rounds_that_are_too_short_to_check_it() {
    let goal = goal("down(25, -1) <= 1");
    let meter = Meter::with_work(AMPLE_WORK);
    let mut refuter = Refuter::new(&goal, &setting(&meter));
    let is_waiting =
        |refuter: &Refuter| refuter.search.as_ref().is_some_and(|search| search.report.is_some());
    let share = (1..100).map(|round| 10 * round).find(|share| {
        assert!(meter.within(*share, || refuter.advance()).is_none());
        is_waiting(&refuter)
    });
    assert!(share.is_some());
    let plays = refuter.tried();
    assert!(refuter.advance().is_some());
    assert_eq!(refuter.tried(), plays);
}

#[test]
fn an_interrupt_stops_the_search() {
    let goal = goal("onto(onto(L, []), []) === L when cells(L)");
    let interrupt = Interrupt::default();
    interrupt.raise();
    let meter = Meter::new(None, None, interrupt);
    assert!(Refuter::new(&goal, &setting(&meter)).advance().is_none());
    assert!(meter.spent() < 2_000);
}

#[test]
fn true_goals_are_not_refuted() {
    for text in [
        "onto(onto(L, []), []) === L when cells(L)",
        "each(F, each(G, L)) === each(fun (X) -> F(G(X)), L)",
        "knot_to(N, F) <= knot(F)",
        "evens(0, 1) === evens(0, 3)",
        "0 <= omega when F(fun () -> omega, fun () -> 1) = 1, F(fun () -> 1, fun () -> omega) = 1,
           F(fun () -> 0, fun () -> 0) = 0",
        "rec grow(X) -> grow([X | X]) in grow(Y) === omega",
    ] {
        assert!(search(&goal(text), 200_000).is_none(), "{text}");
    }
}
