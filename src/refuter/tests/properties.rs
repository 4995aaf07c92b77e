use super::search;
use crate::term::{Dialect, Goal, Head, Name, Relation, Term};
use crate::testing::{Generator, show};

fn equivalence(left: Term, right: Term) -> Goal {
    Goal { relation: Relation::Equivalent, right, ..Goal::divergence(left, Dialect::Calculus) }
}

fn names() -> [Name; 3] {
    ["A", "B", "C"].map(Name::new)
}

/// [`search`] replays each witness through the kernel, from its stored form.
#[test]
fn witnesses_of_random_goals_replay_and_are_reproducible() {
    let mut refuted = 0;
    for seed in 0..200 {
        let mut generator = Generator::new(seed);
        let goal = equivalence(generator.open(&names(), 14), generator.open(&names(), 14));
        let [first, second] = [(); 2].map(|()| search(&goal, 20_000).map(|found| found.witness().clone()));
        assert_eq!(first, second, "seed {seed}");
        refuted += usize::from(first.is_some());
    }
    assert!(refuted > 150, "only {refuted} of 200 random goals were refuted");
}

#[test]
fn instances_of_laws_are_never_refuted() {
    for seed in 0..60 {
        let mut generator = Generator::new(seed);
        let (a, b) = (generator.open(&names(), 12), generator.open(&names(), 12));
        let (name, value) = (names()[0], generator.open_value(&names(), 6));
        let laws = [
            (Term::new(Head::Add, [a.clone(), b.clone()]), Term::new(Head::Add, [b, a.clone()])),
            (Term::let_in(name, value.clone(), &a), a.substitute(&[(name, value)].into_iter().collect())),
        ];
        for (left, right) in laws {
            let text = format!("{} === {}", show(&left), show(&right));
            assert!(search(&equivalence(left, right), 10_000).is_none(), "{text}");
        }
    }
}
