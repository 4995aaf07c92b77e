use super::{evaluate, run_literally};
use crate::machine::{Ending, Exhausted, Interrupt, Meter, Run};
use crate::term::{Integer, Name, Term};
use crate::testing::{Definitions, Generator, expression, show};

const GIB: usize = 1 << 30;

fn fast(term: &Term, fuel: u64) -> Run {
    evaluate(term, Some(fuel), GIB, &Interrupt::default())
}

fn literal(term: &Term, fuel: u64) -> Run {
    run_literally(term, &Meter::with_work(fuel))
}

/// A frame also remembers the operands that it has evaluated, which nothing can observe.
fn observed(run: Run) -> (u64, Result<(Term, Term), Ending>) {
    match run.ending {
        Ending::Stuck { frame, value } => (run.steps, Ok((frame.to_term(), value))),
        ending => (run.steps, Err(ending)),
    }
}

fn assert_agrees(term: &Term, fuel: u64) -> Ending {
    let (expected, found) = (literal(term, fuel), fast(term, fuel));
    let ending = expected.ending.clone();
    if [&expected, &found].iter().any(|run| run.ending == Ending::Repeats) {
        let is_endless =
            |run: &Run| matches!(run.ending, Ending::Repeats | Ending::Exhausted(Exhausted::Work));
        assert!(is_endless(&expected) && is_endless(&found), "{}", show(term));
    } else {
        assert_eq!(observed(found), observed(expected), "with fuel {fuel}: {}", show(term));
    }
    ending
}

fn value(definitions: &Definitions, text: &str) -> Term {
    match fast(&definitions.expression(text), u64::MAX).ending {
        Ending::Value(value) => value,
        other => panic!("{text} ends as {other:?}"),
    }
}

#[test]
fn agrees_with_the_literal_machine_on_random_terms() {
    let (mut values, mut stuck, mut cycles) = (0, 0, 0);
    for seed in 0..6000 {
        let term = Generator::new(seed).closed(5 + seed as usize % 120);
        match assert_agrees(&term, 2000) {
            Ending::Value(_) => values += 1,
            Ending::Stuck { .. } => stuck += 1,
            Ending::Repeats => {
                assert_eq!(fast(&term, 1 << 24).ending, Ending::Repeats, "{}", show(&term));
                cycles += 1;
            }
            _ => continue,
        }
        let steps = literal(&term, 2000).steps;
        for fuel in [0, steps / 2, steps.saturating_sub(1), steps] {
            assert_agrees(&term, fuel);
        }
    }
    assert!(values > 1000 && stuck > 300 && cycles > 100, "{values} values, {stuck} stuck, {cycles} cycles");
}

#[test]
fn agrees_across_collections() {
    let definitions = Definitions::prelude().with("def Big = 4611686018427387000");
    for text in [
        "foldl(fun (X, L) -> append(L, [X]), [], upto(300))",
        "map(fun (X) -> fun (Y) -> [X + Big, Y | upto(3)], upto(2000))",
        "foldr(fun (X, F) -> compose(F, fun (N) -> N + X + Big), id/1, upto(3000))(0)",
        "foldl(fun (_, N) -> N + N, 1, upto(3000))",
        "sum(append(map(fun (X) -> X + Big, upto(3000)), [upto(3)]))",
        "filter(fun (X) -> case X + Big of 4611686018427387905 then 1 else 0, upto(3000))",
    ] {
        let ending = assert_agrees(&definitions.expression(text), 1 << 24);
        assert!(matches!(ending, Ending::Value(_) | Ending::Stuck { .. }));
    }
}

#[test]
fn small_integers_overflow_into_large_ones_and_back() {
    let edge = Integer::from((1_i64 << 62) - 1);
    let text = format!("let N = {edge} + 1 in case N - 1 of {edge} then [N, -{edge} - 2] else 0");
    let expected = Term::list([Term::int(&edge + 1), Term::int(-edge - 2)]);
    assert_eq!(value(&Definitions::default(), &text), expected);
}

#[test]
fn long_lists_and_deep_recursion_take_no_native_stack() {
    let prelude = Definitions::prelude();
    assert_eq!(value(&prelude, "length(upto(1000000))"), Term::int(1_000_000));
    assert_eq!(value(&prelude, "map(id/1, upto(1000000))"), Term::list((1..=1_000_000).map(Term::int)));
    let nested = value(&prelude, "foldl(fun (_, F) -> fun () -> [F], 0, upto(100000))");
    assert_eq!(fast(&Term::apply(nested, []), 10).steps, 2);
    let sums = format!("length([{}0])", "1 + 1, ".repeat(100_000));
    assert_eq!(value(&prelude, &sums), Term::int(100_001));
}

#[test]
fn tail_calls_and_garbage_take_constant_memory() {
    let term =
        expression("rec f(N, L) -> case N of 0 then L else f(N - 1, [N, fun () -> N]) in f(2000000, [])");
    assert!(matches!(evaluate(&term, None, 1 << 16, &Interrupt::default()).ending, Ending::Value(_)));
}

#[test]
fn growth_ends_at_the_memory_limit() {
    for text in [
        "rec f(N) -> 1 + f(N + 1) in f(0)",
        "rec f(L) -> f([0 | L]) in f([])",
        "rec f(N, L) -> f(N + N, [N | L]) in f(1, [])",
    ] {
        let run = evaluate(&expression(text), None, 1 << 22, &Interrupt::default());
        assert_eq!(run.ending, Ending::OutOfMemory, "{text}");
    }
}

#[test]
fn results_keep_their_sharing_and_their_defined_functions() {
    let prelude = Definitions::prelude();
    let doubled = value(&prelude, "foldl(fun (_, L) -> [L | L], [], upto(200))");
    assert_eq!(doubled.children()[0].address(), doubled.children()[1].address());
    assert_eq!(value(&prelude, "id(map/2)").address(), prelude.expression("map/2").address());
}

#[test]
fn cycles_are_found_but_calls_that_returned_are_not_cycles() {
    let prelude = Definitions::prelude();
    assert_eq!(fast(&Term::omega(), 10).ending, Ending::Repeats);
    for text in [
        "rec f(X) -> 1 + f(X) in f([1])",
        "rec f(L) -> f(reverse(L)) in f(upto(9))",
        "rec f(N) -> case N of 0 then f(500) else f(N - 1) in f(100000)",
    ] {
        assert_eq!(fast(&prelude.expression(text), 100_000_000).ending, Ending::Repeats, "{text}");
    }
    let sum = value(&prelude, "sum(map(fun (_) -> id(1) + id(1), duplicate(50000, 0)))");
    assert_eq!(sum, Term::int(100_000));
}

#[test]
fn an_interrupt_stops_an_endless_run() {
    let interrupt = Interrupt::default();
    let term = expression("rec f(N) -> f(N + 1) in f(0)");
    let ending = std::thread::scope(|scope| {
        let running = scope.spawn(|| evaluate(&term, None, GIB, &interrupt).ending);
        std::thread::sleep(std::time::Duration::from_millis(20));
        interrupt.raise();
        running.join().unwrap()
    });
    assert_eq!(ending, Ending::Exhausted(Exhausted::Interrupted));
}

#[test]
fn open_terms_go_to_the_literal_machine() {
    let blocked = Ending::Blocked(crate::machine::Obstacle::Needs(Name::new("X")));
    assert_eq!(fast(&expression("1 + 2 + X"), 100), Run { ending: blocked, steps: 5 });
}
