//! `language.txt` holds calls and their answers. Both the machine and the BEAM must give them.

use super::{Modules, OPTIMISED, UNOPTIMISED, answer, beam, loaded, run, source};
use crate::machine::builtin::{Builtin, Purity};
use crate::machine::{Code, Effect};
use crate::term::{Mfa, Term};
use crate::testing::erlang;

fn cases() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("../../../tests/erlang/language.txt").lines().map(|line| line.split_once(" ==> ").unwrap())
}

#[test]
fn both_kinds_of_core_give_the_expected_answers() {
    for core in [OPTIMISED, UNOPTIMISED] {
        let code = loaded(&[source(core)]);
        for (call, expected) in cases() {
            assert_eq!(answer(call, &code), expected, "{call}");
        }
    }
}

#[test]
#[ignore = "needs Erlang"]
fn the_beam_gives_the_expected_answers() {
    let (calls, expected): (Vec<_>, Vec<_>) = cases()
        .filter(|(_, expected)| !expected.starts_with("unsupported"))
        .map(|(call, expected)| (call.to_owned(), expected))
        .unzip();
    let seen = beam::observe(&calls, &[beam::project_file("tests/erlang/language.erl")]);
    for ((call, expected), seen) in calls.iter().zip(expected).zip(seen) {
        let exception =
            expected.split_once(' ').filter(|(class, _)| ["error", "exit", "throw"].contains(class));
        let (how, result) = exception.unwrap_or(("value", expected));
        assert!(seen.starts_with(&format!("{{{how},{result},")), "{call} gave {seen}");
    }
}

#[test]
fn effects_are_recorded_in_order() {
    let (_, process) = run(erlang("language:effects()"), &loaded(&[source(OPTIMISED)]));
    let key = || Term::atom("key");
    let expected = [
        Effect::Output("[97] and \"b\"\n".to_owned()),
        Effect::Send(Term::atom("one")),
        Effect::Put(key(), Term::int(1)),
        Effect::Put(key(), Term::int(2)),
        Effect::Erase(key()),
    ];
    assert_eq!(process.effects, expected);
    assert!(process.dictionary.is_empty());
}

#[test]
fn built_ins_stop_at_an_unknown_only_when_they_look_at_it() {
    let cases = [
        ("X + 1", "needs X"),
        ("erlang:is_port(X)", "needs X"),
        ("erlang:length([1 | X])", "needs X"),
        ("erlang:length([X, Y])", "2"),
        ("{X, a} =:= {Y, b}", "false"),
        ("{X, a} < {Y, b}", "needs X"),
        ("{a, X} < {b, Y}", "true"),
        ("maps:is_key(a, maps:put(a, X, #{}))", "true"),
        ("maps:put({X}, a, #{})", "needs X"),
        ("lists:keymember(a, 1, [{a, X} | Y])", "true"),
        ("lists:keymember(a, 1, [X])", "needs X"),
        ("io:format(\"~w\", [X])", "needs X"),
    ];
    for (call, expected) in cases {
        assert_eq!(answer(call, &Modules::default()), expected, "{call}");
    }
}

#[test]
fn nothing_that_depends_on_more_than_its_arguments_is_pure() {
    let purity =
        |module, function, arity| Builtin::find(Mfa::new(module, function, arity)).map(Builtin::purity);
    for (function, arity) in [("get", 1), ("put", 2), ("!", 2), ("apply", 2), ("apply", 3)] {
        assert_eq!(purity("erlang", function, arity), Some(Purity::Effectful), "{function}");
    }
    for (function, arity) in [("make_ref", 0), ("fun_info", 2), ("time", 0), ("list_to_existing_atom", 1)] {
        assert_eq!(purity("erlang", function, arity), Some(Purity::Unsupported), "{function}");
    }
    assert_eq!(purity("io", "format", 2), Some(Purity::Effectful));
    assert_eq!(purity("erlang", "phash2", 1), Some(Purity::Pure));
    assert_eq!(answer("erlang:phash2(a)", &Modules::default()), "unsupported erlang:phash2/1");
    assert_eq!(purity("math", "erf", 1), Some(Purity::Pure));
    assert_eq!(answer("math:erf(1)", &Modules::default()), "unsupported math:erf/1");
    assert_eq!(purity("lists", "map", 2), None);
}

#[test]
fn a_value_that_doubles_is_compared_quickly_and_not_written_out() {
    let doubled =
        |leaf| (0..200).fold(Term::list([Term::int(leaf)]), |half, _| Term::list([half.clone(), half]));
    let call = |function, arguments: &[Term]| {
        format!("{:?}", run(Term::call("erlang", function, arguments), &Modules::default()).0)
    };
    assert_eq!(call("=:=", &[doubled(1), doubled(1)]), "Value('true')");
    assert_eq!(call("<", &[doubled(1), doubled(2)]), "Value('true')");
    assert!(call("iolist_size", &[doubled(1)]).contains("more than 2^24"));
}

#[test]
fn every_model_is_found_and_closed() {
    let models = crate::erlang::reader::read_module(crate::kernel::MODELS, |name| name).unwrap();
    for Mfa { function, arity, .. } in models.definitions.iter().map(|definition| definition.mfa) {
        let Some((module, function)) = function.split_once(':') else { continue };
        let mfa = Mfa::new(module, function, arity);
        assert!(Modules::default().model(mfa).is_some_and(|model| model.is_closed()), "{mfa}");
    }
    assert!(Modules::default().model(Mfa::new("erlang", "self", 0)).is_none());
}
