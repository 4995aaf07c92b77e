use fastrand::Rng;

use crate::machine::Meter;
use crate::refuter::values::arithmetic::{Arithmetic, Is};
use crate::term::{Integer, Linear};

fn holds(number: &Integer, is: Is) -> bool {
    match is {
        Is::Zero => *number == Integer::ZERO,
        Is::NotZero => *number != Integer::ZERO,
        Is::AtLeastZero => *number >= Integer::ZERO,
        Is::Negative => *number < Integer::ZERO,
    }
}

#[test]
fn the_solution_meets_every_constraint_that_was_accepted() {
    let meter = Meter::with_work(u64::MAX);
    let mut accepted = 0;
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let mut arithmetic = Arithmetic::new(&meter);
        let variables: Vec<_> = (0..4).map(|_| arithmetic.variable(rng.i8(..).into())).collect();
        let mut known: Vec<(Linear, Is)> = Vec::new();
        for _ in 0..8 {
            let constant = Linear::number(rng.i8(..));
            let sum =
                variables.iter().fold(constant, |sum, x| sum.plus_times(&(rng.i8(-6..7) / 2).into(), x));
            let is = [Is::Zero, Is::NotZero, Is::AtLeastZero, Is::Negative][rng.usize(..4)];
            let decided = arithmetic.decide(&sum, is);
            let is_accepted = arithmetic.assume(&sum, is);
            assert!(decided.is_none_or(|answer| answer == is_accepted), "seed {seed}");
            known.extend(is_accepted.then_some((sum, is)));
            assert!(known.iter().all(|(sum, is)| holds(&arithmetic.value(sum), *is)), "seed {seed}");
        }
        arithmetic.relax();
        assert!(known.iter().all(|(sum, is)| holds(&arithmetic.value(sum), *is)), "seed {seed}");
        accepted += known.len();
    }
    assert!(accepted > 1_500, "only {accepted} of 2,400 constraints were accepted");
}

#[test]
fn a_chain_of_inequalities_is_solved_and_a_cycle_is_refused() {
    let meter = Meter::with_work(u64::MAX);
    let mut arithmetic = Arithmetic::new(&meter);
    let variables: Vec<_> = (0..6).map(|_| arithmetic.variable(Integer::ZERO)).collect();
    for pair in variables.windows(2) {
        assert!(arithmetic.assume(&pair[0].clone().minus(&pair[1]), Is::Negative));
    }
    assert!(!arithmetic.assume(&variables[5].clone().minus(&variables[0]), Is::Negative));
}
