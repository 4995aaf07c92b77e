//! The paper's lemmas about substitution, scoping and frames, on seeded random terms.

use super::{Generator, show};
use crate::machine::{Concrete, Ending, Frame, Machine, Meter, NoCode, Run, run};
use crate::term::{Dialect, Name, Substitution, Term};

const FUEL: u64 = 1000;

fn gamma() -> [Name; 3] {
    ["X", "Y", "f/1"].map(Name::new)
}

fn delta() -> [Name; 2] {
    ["Y", "Z"].map(Name::new)
}

fn cases() -> impl Iterator<Item = Generator> {
    (0..1000).map(Generator::new)
}

/// Maps each name of `from` to a value that is scoped in `to`.
fn substitution(generator: &mut Generator, from: &[Name], to: &[Name]) -> Substitution {
    from.iter().map(|&name| (name, generator.open_value(to, 8))).collect()
}

fn is_scoped(term: &Term, scope: &[Name]) -> bool {
    term.loose_indices() == 0 && term.free_names().iter().all(|name| scope.contains(name))
}

fn host() -> Concrete<'static> {
    Concrete::new(Dialect::Calculus, &NoCode)
}

fn evaluate(mut machine: Machine) -> Run {
    run(&mut machine, &mut host(), &Meter::with_work(FUEL))
}

/// The configurations that a closed term goes through, up to a limit.
fn configurations(term: Term) -> impl Iterator<Item = Machine> {
    let step = |machine: &Machine| {
        let mut next = machine.clone();
        next.step(&mut host()).is_ok().then_some(next)
    };
    std::iter::successors(Some(Machine::new(term)), step).take(60)
}

#[test]
fn substitution_preserves_scoping_and_values() {
    for mut generator in cases() {
        let (term, sigma) = (generator.open(&gamma(), 30), substitution(&mut generator, &gamma(), &delta()));
        let result = term.substitute(&sigma);
        assert!(is_scoped(&term, &gamma()) && is_scoped(&result, &delta()), "{}", show(&term));
        assert_eq!(result.is_value(), term.is_value(), "{}", show(&term));
    }
}

#[test]
fn a_substitution_closes_a_term_only_if_it_covers_its_scope() {
    for mut generator in cases() {
        let term = generator.open(&gamma(), 12);
        let sigma = gamma()[..2].iter().map(|&name| (name, generator.value(8))).collect();
        assert_eq!(term.substitute(&sigma).is_closed(), is_scoped(&term, &gamma()[..2]), "{}", show(&term));
    }
}

#[test]
fn closed_terms_and_identity_substitutions_change_nothing() {
    let identity = gamma().into_iter().map(|name| (name, Term::name(name))).collect();
    for mut generator in cases() {
        let (closed, open) = (generator.closed(30), generator.open(&gamma(), 30));
        assert_eq!(closed.substitute(&substitution(&mut generator, &gamma(), &delta())), closed);
        assert_eq!(open.substitute(&identity), open);
    }
}

#[test]
fn substitutions_compose() {
    for mut generator in cases() {
        let term = generator.open(&gamma(), 30);
        let first = substitution(&mut generator, &gamma(), &delta());
        let second = substitution(&mut generator, &delta(), &gamma());
        let both = first.iter().map(|(name, value)| (name, value.substitute(&second))).collect();
        assert_eq!(term.substitute(&first).substitute(&second), term.substitute(&both), "{}", show(&term));
    }
}

#[test]
fn entering_a_binder_extends_the_substitution() {
    let [x, rest @ ..] = gamma();
    for mut generator in cases() {
        let (body, argument) = (generator.open(&gamma(), 30), generator.open_value(&gamma(), 6));
        // These values mention the bound name, which must not be captured.
        let mut sigma = substitution(&mut generator, &rest, &gamma());
        let entered = Term::lambda(&[x], &body).substitute(&sigma).enter(std::slice::from_ref(&argument));
        sigma.insert(x, argument);
        assert_eq!(entered, Some(body.substitute(&sigma)), "{}", show(&body));
    }
}

#[test]
fn steps_keep_configurations_closed_and_frames_well_formed() {
    for machine in cases().flat_map(|mut generator| configurations(generator.closed(40))) {
        assert!(machine.to_term().is_closed(), "{}", show(&machine.to_term()));
        for frame in machine.stack.iter().map(Frame::to_term) {
            assert_eq!(Frame::read(&frame, Dialect::Calculus).map(|read| read.to_term()), Some(frame));
        }
    }
}

#[test]
fn a_frame_can_be_put_back_around_the_focus() {
    let mut terminating = 0;
    for machine in cases().flat_map(|mut generator| configurations(generator.closed(40)).step_by(5)) {
        let mut shorter = machine.clone();
        let Some(frame) = shorter.stack.pop() else { continue };
        shorter.focus = frame.plug(shorter.focus);
        let [before, after] = [machine, shorter].map(|machine| match evaluate(machine).ending {
            Ending::Value(value) => Some(value),
            _ => None,
        });
        terminating += usize::from(before.is_some());
        assert_eq!(before, after);
    }
    assert!(terminating > 500, "only {terminating} cases terminate");
}

#[test]
fn a_run_is_the_same_under_any_stack() {
    let mut terminating = 0;
    for mut generator in cases() {
        let term = generator.closed(30);
        let stack =
            configurations(generator.closed(40)).map(|machine| machine.stack).max_by_key(Vec::len).unwrap();
        let mut machine = Machine { focus: term.clone(), stack: stack.clone() };
        match evaluate(Machine::new(term)) {
            Run { ending: Ending::Value(focus), steps } => {
                assert!((0..steps).all(|_| machine.step(&mut host()).is_ok()));
                assert_eq!(machine, Machine { focus, stack });
                terminating += 1;
            }
            _ => assert!(!matches!(evaluate(machine).ending, Ending::Value(_))),
        }
    }
    assert!(terminating > 200, "only {terminating} cases terminate");
}
