use super::setting;
use crate::machine::{Meter, NoCode};
use crate::refuter::Refuter;
use crate::refuter::endless::seems_endless;
use crate::term::{Dialect, Side};
use crate::testing::Definitions;

const DEFINITIONS: &str = "
def fib(N) -> case N of 0 then 0 else case N of 1 then 1 else fib(N - 1) + fib(N - 2)
def steps(N, A, B) -> case N of 0 then A else steps(N - 1, B, A + B)
def ack(M, N) -> case M of 0 then N + 1 else case N of 0 then ack(M - 1, 1) else ack(M - 1, ack(M, N - 1))
def same(A, B) -> case A of 0 then (case B of 0 then 1 else 0) else same(A - 1, B - 1)
def twice(F) -> fun (X) -> F(F(X))
def grow(L, Goal) -> case length(L) + Goal of 0 then 0 else grow([0 | L], Goal)
";

fn assert_seems(is_endless: bool, dialect: Dialect, programs: &[&str]) {
    let definitions = match dialect {
        Dialect::Calculus => Definitions::prelude().with(DEFINITIONS),
        Dialect::Erlang => Definitions::new(dialect, ""),
    };
    for text in programs {
        let seems = seems_endless(definitions.expression(text), dialect, &NoCode, &Meter::with_work(1 << 20));
        assert_eq!(seems, Ok(is_endless), "{text}");
    }
}

#[test]
fn a_run_that_gets_nearer_to_an_end_is_only_slow() {
    assert_seems(
        false,
        Dialect::Calculus,
        &[
            "fib(21)",
            "fib(90)",
            "ack(4, 4)",
            "steps(1000000000000, 0, 1)",
            "grow([], -1000000)",
            "twice(twice/1)(twice/1)(twice/1)(twice/1)(fun (N) -> N + 1)(0)",
            "rec up(I) -> case I of 1000000000 then 0 else up(I + 1) in up(0)",
            "rec up(I) -> case same(I, 1000000) of 1 then 0 else up(I + 1) in up(0)",
            "rec up(I) -> let _ = fib(3) in case I - 1000000 of 0 then 0 else up(I + 1) in up(0)",
        ],
    );
    assert_seems(
        false,
        Dialect::Erlang,
        &[
            "rec up/1(I) -> case I * I < 1 bsl 80 of true -> up(I + 1); false -> I end in up(0)",
            "rec up/1(X) -> case X < 1.0e9 of true -> up(X + 0.5); false -> X end in up(0.0)",
            "rec up/0() -> case put(n, get(n) + 1) of 999999999 -> ok; _ -> up() end in begin put(n, 0), up() end",
        ],
    );
}

#[test]
fn a_run_that_only_gets_further_from_an_end_seems_endless() {
    assert_seems(
        true,
        Dialect::Calculus,
        &[
            "fib(-1)",
            "steps(-1, 0, 1)",
            "grow([], 1)",
            "rec flip(B, N) -> case N of 0 then 0 else case B of 0 then flip(1, N + 3) else flip(0, N - 1) in flip(0, 1)",
        ],
    );
    assert_seems(
        true,
        Dialect::Erlang,
        &["rec up/1(I) -> case I * I > 0 of true -> up(I + 1); false -> I end in up(1)"],
    );
}

#[test]
fn only_a_side_that_seems_endless_is_a_suspect() {
    let suspect = |text| {
        let (goal, meter) = (Definitions::prelude().with(DEFINITIONS).goal(text), Meter::with_work(600_000));
        let mut refuter = Refuter::new(&goal, &setting(&meter));
        assert!(refuter.advance().is_none(), "{text}");
        refuter.suspect().map(|witness| witness.terminates)
    };
    assert_eq!(suspect("0 <= grow([], 1)"), Some(Side::Left));
    for text in ["0 <= grow([], -1000000)", "steps(30, 0, 1) === fib(30)", "steps(N, 0, 1) === fib(N)"] {
        assert_eq!(suspect(text), None, "{text}");
    }
}
