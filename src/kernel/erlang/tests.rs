//! Laws and models reason about unknown arguments. Whatever those turn out to be, the real result must be
//! one that the reasoning allows. Other tests compare the real results with the BEAM's.

use crate::erlang::{Library, Modules};
use crate::kernel::{
    Claim, Evaluation, Fate, Kinds, Measure, Need, Sequent, Statement, Step, Target, Theory,
};
use crate::machine::{Ending, Meter, Release};
use crate::term::{Dialect, Name, Observation, Term};
use crate::testing::{boundaries, erlang};

/// One way in which the kernel takes a call, and the values of `A` and of `B` that are not ruled out in it.
struct Case<'a> {
    /// It tracks `A`, `B`, the status and the result.
    sequent: Sequent,
    possible: [Vec<&'a Term>; 2],
}

fn cases<'a>(call: &Term, possible: [Vec<&'a Term>; 2], theory: &Theory) -> Vec<Case<'a>> {
    let names = ["A", "B", "Status", "R"].map(Name::new);
    let run =
        Evaluation { status: Term::name(names[2]), ..Evaluation::plain(call.clone(), Term::name(names[3])) };
    let scope = names.map(|name| (name, Kinds::ALL.into())).to_vec();
    let statement = Statement { scope, facts: vec![run], constraints: Vec::new(), claim: Claim::falsehood() };
    let sequent = Sequent::open(&statement, &Measure::None, theory).unwrap().unwrap();
    let (mut pending, mut done) = (vec![(Some(sequent.facts[0].id), Case { sequent, possible })], Vec::new());
    while let Some((fact, Case { sequent, mut possible })) = pending.pop() {
        // This is also what ends a model's loop over an unknown list.
        for (position, values) in possible.iter_mut().enumerate() {
            values.retain(|value| with_value(&sequent, position, value).is_some());
        }
        if possible.iter().any(Vec::is_empty) {
            continue;
        }
        let Some(fact) = fact.filter(|&fact| sequent.fact(fact).is_some()) else {
            done.push(Case { sequent, possible });
            continue;
        };
        for next in
            sequent.apply(&Step::Run { target: Target::Fact(fact), calls: 3 }, &[], 0, theory).unwrap()
        {
            let (rest, sequents) = match next.blocked.clone() {
                // The run may have solved an unknown of its own test, and then only has to go on.
                Some((rest, Need::Test(test))) => (
                    rest,
                    next.clone().apply(&Step::Split(test), &[], 0, theory).unwrap_or_else(|_| vec![next]),
                ),
                Some((rest, Need::Call(_))) => (rest, vec![next]),
                _ => (None, vec![next]),
            };
            pending.extend(
                sequents.into_iter().map(|sequent| (rest, Case { sequent, possible: possible.clone() })),
            );
        }
    }
    done
}

fn with_value(case: &Sequent, position: usize, value: &Term) -> Option<Sequent> {
    let mut case = case.clone();
    case.equations.push((case.tracked.as_list()?[position].clone(), value.clone()));
    case.settle().is_ok().then_some(case)
}

/// Whether the case is free of contradiction once all its facts, which are closed by now, have been run.
fn is_possible(case: Sequent, theory: &Theory) -> bool {
    let facts: Vec<_> = case.facts.iter().map(|fact| fact.id).collect();
    let run = |case: Sequent, id| match case.fact(id) {
        Some(_) => {
            case.apply(&Step::Run { target: Target::Fact(id), calls: 100 }, &[], 0, theory).unwrap().pop()
        }
        None => Some(case),
    };
    facts.into_iter().try_fold(case, run).is_some()
}

fn check(release: Release, calls: impl Iterator<Item = &'static str>) {
    let (code, meter) = (Modules::new(Library::of(release)), Meter::with_work(u64::MAX));
    let theory =
        Theory::new(Observation { dialect: Dialect::Erlang, ..Observation::default() }, &code, &meter);
    let outcome =
        |program: Term| match Fate::of(program, Dialect::Erlang, &code, &meter).unwrap().ending().unwrap() {
            Ending::Value(value) => [Evaluation::returns(), value.clone()],
            Ending::Exception { class, reason } => [class.clone(), reason.clone()],
            other => panic!("{other:?}"),
        };
    let values: Vec<Term> = boundaries::values().map(|text| outcome(erlang(text))[1].clone()).collect();
    for text in calls {
        let call = erlang(text);
        let seconds = &values[..boundaries::seconds(text).count()];
        let cases = cases(&call, [values.iter().collect(), seconds.iter().collect()], &theory);
        for a in &values {
            let left = cases.iter().filter(|case| case.possible[0].contains(&a));
            let left: Vec<_> =
                left.filter_map(|case| Some((with_value(&case.sequent, 0, a)?, &case.possible[1]))).collect();
            for b in seconds {
                let closing =
                    [(Name::new("A"), a.clone()), (Name::new("B"), b.clone())].into_iter().collect();
                let [status, result] = outcome(call.substitute(&closing));
                let allows = |(case, seconds): &(Sequent, &Vec<&Term>)| {
                    seconds.contains(&b).then_some(())?;
                    let case = with_value(&with_value(&with_value(case, 1, b)?, 2, &status)?, 3, &result)?;
                    is_possible(case, &theory).then_some(())
                };
                assert!(
                    left.iter().find_map(allows).is_some(),
                    "{release}: {text} with {a:?} and {b:?} is {status:?} {result:?}"
                );
            }
        }
    }
}

#[test]
fn laws_and_models_allow_the_real_results_on_boundary_values() {
    check(Release::OLDEST, boundaries::calls());
}

#[test]
fn they_do_so_where_zeros_differ_too() {
    check(
        Release(29),
        boundaries::calls().chain(["erlang:is_integer(A, -1, B)", "erlang:is_integer(1, A, B)"]),
    );
}
