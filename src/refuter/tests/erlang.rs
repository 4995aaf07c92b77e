use super::{AMPLE_WORK, search};
use crate::kernel::{Fate, Refutation};
use crate::machine::Ending;
use crate::syntax::erlang_source;
use crate::term::{Dialect, Effects, Errors, Goal, Side, Term};
use crate::testing::Definitions;

const DEFINITIONS: &str = "
def from_left(F, A, L) -> case L of [H | T] -> from_left(F, F(H, A), T); [] -> A end
def from_right(F, A, L) -> case L of [H | T] -> F(H, from_right(F, A, T)); [] -> A end
def plus(X, Y) -> X + Y
def forever(X) -> forever(X)
";

fn goal(text: &str) -> Goal {
    Definitions::new(Dialect::Erlang, DEFINITIONS).goal(text)
}

fn refuted(text: &str) -> Refutation {
    search(&goal(text), AMPLE_WORK).unwrap_or_else(|| panic!("`{text}` was not refuted"))
}

/// The values of the names as a tuple in the context, written as Erlang.
fn witness(text: &str) -> String {
    let refutation = refuted(text);
    let witness = refutation.witness();
    let values = Term::tuple(witness.substitution.iter().map(|(_, value)| value.clone()));
    erlang_source(&witness.context.plug(&values)).unwrap()
}

fn both_return(text: &str) -> bool {
    let refutation = refuted(text);
    let returns = |side| matches!(refutation.fate(side), Fate::Ran { run, .. } if matches!(run.ending, Ending::Value(_)));
    returns(Side::Left) && returns(Side::Right)
}

#[test]
fn comparisons_are_tried_at_their_boundaries() {
    assert_eq!(witness("X * 3 + 1 < 4000 === X * 3 + 1 =< 4000"), "{1333}");
    assert_eq!(witness("X > 17 === X >= 18"), "{17.5}");
    assert_eq!(witness("X div 100 =:= 37 andalso X rem 100 =:= 91 === X rem 1 =:= 1"), "{3791}");
}

#[test]
fn floats_are_not_integers() {
    assert_eq!(witness("X == 4 === X =:= 4"), "{4.0}");
    assert!(["{0,0.0}", "{0.0,0}"].contains(&witness("X == Y === X =:= Y").as_str()));
    assert!(both_return("(X + Y) + Z === X + (Y + Z)"));
    assert!(both_return("from_left(plus/2, 0, L) === from_right(plus/2, 0, L)"));
}

#[test]
fn lists_get_their_length_and_may_be_improper() {
    assert_eq!(witness("length(L) > 8 === length(L) > 9"), "{[0,0,0,0,0,0,0,0,0]}");
    assert_eq!(witness("is_list(L) === if length(L) >= 0 -> true; true -> false end"), "{[0|0]}");
}

#[test]
fn tuples_take_their_shape_from_both_sides() {
    assert_eq!(
        witness("element(2, T) === case T of {box, {lid, 9}, _} -> open; _ -> element(2, T) end"),
        "{{box,{lid,9},0}}"
    );
}

#[test]
fn maps_get_the_keys_of_the_code_and_equal_keys() {
    assert_eq!(
        witness(
            "case M of #{a := 1, b := _} -> 1; #{} -> 2 end === case M of #{c := 5} -> 2; #{a := 1, b := _} -> 1; #{} -> 2 end"
        ),
        "{#{a => 1,b => 0,c => 5}}"
    );
    assert!(both_return("maps:put(J, 1, maps:put(K, 2, M)) === maps:put(K, 2, maps:put(J, 1, M))"));
}

#[test]
fn other_built_ins_are_given_what_they_accept() {
    assert_eq!(witness("lists:member(X, [red, teal]) === X =:= red"), "{teal}");
    assert!(both_return("atom_to_list(A) === lists:reverse(atom_to_list(A), [])"));
    assert_eq!(witness("binary_to_list(B) =:= \"root\" === binary_to_list(B) =:= 0"), "{<<\"root\">>}");
    assert_eq!(witness("atom_to_list(A) =:= \"admin\" === atom_to_list(A) =:= 0"), "{admin}");
    assert!(both_return("byte_size(B) === min(byte_size(B), 2)"));
}

#[test]
fn ill_typed_arguments_are_the_last_resort() {
    assert!(!both_return("X * 1 === X"));
    assert!(both_return("case X of {ok, 41} -> 1; {ok, _} -> 2 end === begin {ok, _} = X, 2 end"));
}

#[test]
fn which_error_is_raised_counts_only_if_errors_are_exact() {
    let mut goal = goal("hd(L) === case L of [H | _] -> H end");
    assert!(search(&goal, AMPLE_WORK).is_some());
    goal.observation.errors = Errors::Any;
    assert!(search(&goal, 100_000).is_none());
}

#[test]
fn funs_return_raise_and_show_their_calls() {
    assert!(both_return("from_left(F, A, L) === from_right(F, A, L)"));
    assert_eq!(
        witness("try F() catch _:_ -> 0 end === try F() catch error:_ -> 0; throw:_ -> 0 end"),
        "{fun() -> exit(0) end}"
    );
    assert_eq!(witness("begin F(), F(), 0 end === begin F(), 0 end"), "{fun() -> self() ! f end}");
    assert!(both_return("begin A = F(), B = F(), {A, B} end === begin A = F(), B = F(), {B, A} end"));
}

#[test]
fn the_order_of_effects_counts_only_if_it_is_observed() {
    let mut goal = goal("begin self() ! X, self() ! Y, 0 end === begin self() ! Y, self() ! X, 0 end");
    assert!(search(&goal, AMPLE_WORK).is_some());
    goal.observation.effects = Effects::Unordered;
    assert!(search(&goal, 100_000).is_none());
}

#[test]
fn output_and_the_dictionary_are_observed() {
    refuted("io:format(\"~w~w\", [X, Y]) === io:format(\"~w~w\", [Y, X])");
    refuted("begin put(k, X), ok end === begin put(k, Y), ok end");
}

#[test]
fn returned_funs_are_applied() {
    assert_eq!(
        witness("{ok, fun(X) -> X > 5 end} === {ok, fun(X) -> X >= 5 end}"),
        "case {} of {_,G} -> G(5) end"
    );
    refuted("fun() -> F() end === begin V = F(), fun() -> V end end");
}

#[test]
fn a_side_may_never_end() {
    assert_eq!(witness("0 === case X of stop -> forever(X); _ -> 0 end"), "{stop}");
}

#[test]
fn conditions_are_met() {
    assert_eq!(witness("X rem 2 === abs(X rem 2) when is_integer(X), X < -40"), "{-41}");
    assert!(search(&goal("X > 17 === X >= 18 when is_integer(X)"), 100_000).is_none());
}

#[test]
fn neither_the_identity_of_funs_nor_unloaded_code_refutes() {
    for text in
        ["fun(X) -> X end === fun(X) -> hd([X]) end", "absent:f(X) === absent:g(X)", "F =:= F === true"]
    {
        assert!(search(&goal(text), 100_000).is_none(), "{text}");
    }
}
