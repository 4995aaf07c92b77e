//! The Core reader, on good, bad and very large texts.

use std::process::Command;

use fastrand::Rng;

use super::{Modules, OPTIMISED, UNOPTIMISED, answer, loaded, module, source};
use crate::machine::{self, Code, Concrete, Machine, Meter};
use crate::project::{CompileOptions, Toolchain};
use crate::term::{Dialect, Mfa, Term};

fn value_of(body: &str) -> String {
    answer("m:f()", &loaded(&[module("m", &format!("'f'/0 = fun () -> {body}"))]))
}

fn error_in(body: &str) -> String {
    Modules::default()
        .load(&[module("m", &format!("'f'/0 = fun () -> {body}"))], None)
        .unwrap_err()
        .to_string()
}

#[test]
fn literals_and_annotations_that_the_compiler_rarely_writes() {
    assert_eq!(
        value_of(r#"{$a, $\n, $\^A, "a\101\x41\x{3bb}", +1, -1.5E+1}"#),
        "{97,10,1,[97,65,65,955],1,-15.0}"
    );
    assert_eq!(value_of("[1, 2 | ( [3] -| ['a', {\"]\", [1]}] )]"), "[1,2,3]");
    assert_eq!(value_of("~{( 'a' => 1 -| [] ), ( 'b' -| [] ) => 2}~"), "#{a => 1,b => 2}");
    assert_eq!(value_of("case 1 of ( X -| [] ) = ( 1 -| [] ) when 'true' -> X end"), "1");
    assert_eq!(value_of("let <> = <> in let <A, B> = <1, 2> in do A <B>"), "2");
}

#[test]
fn a_literal_that_does_not_fit_its_segment_is_no_pattern() {
    let segment = |number| format!("#{{#<{number}>(8,1,'integer',['unsigned','big'])}}#");
    assert_eq!(value_of(&segment(257)), "<<1>>");
    let case = format!("case {} of {} when 'true' -> 'matched' end", segment(1), segment(257));
    assert_eq!(value_of(&case), "unsupported bit syntax");
}

#[test]
fn core_that_is_not_known_makes_only_its_function_unsupported() {
    for (body, expected) in [
        ("{1 2}", "expected `,` or `}`, found `2`"),
        ("'f'/256", "an arity from 0 to 255"),
        ("→ 1", "not part of Core Erlang"),
        ("\n  later 'construct' of\n  <X> -> X\n  end", "found `later`"),
    ] {
        let version = |constant| {
            loaded(&[module("m", &format!("'f'/0 = fun () -> {body}\n'g'/0 = fun () -> {constant}"))])
        };
        let unsupported = answer("m:f()", &version(1));
        assert!(
            unsupported.starts_with("unsupported Core Erlang") && unsupported.contains(expected),
            "{unsupported}"
        );
        assert_eq!(answer("m:g()", &version(1)), "1");
        let unknown = |constant| version(constant).own_function(Mfa::new("m", "f", 0)).unwrap();
        assert!(unknown(1) == unknown(1) && unknown(1) != unknown(2), "it may call anything");
    }
}

#[test]
fn errors_say_where_and_why() {
    for (body, expected) in [
        ("X", "line 2, column 19: unbound variable X"),
        ("apply 'g'/1(1)", "\"g\"/1, which is not defined"),
        ("'open", "never closed"),
        ("'\\x{d800}'", "a bad escape"),
        ("'\\x{é}'", "a bad escape"),
        ("1.0e999", "out of range"),
        ("try 1 of X -> X catch <C> -> C", "two or three variables"),
        ("letrec 'g'/1 = fun () -> 1 in 1", "disagree on its arity"),
        ("1 'f'/0 = fun () -> 2", "defined twice"),
        ("#{#<1>(8)}#", "a segment has"),
        ("( 1 -| [", "the text ends"),
    ] {
        assert!(error_in(body).contains(expected), "{body}: {}", error_in(body));
    }
    let undefined = source("module 'm' ['f'/0] attributes [] end");
    assert!(
        Modules::default()
            .load(&[undefined], None)
            .unwrap_err()
            .to_string()
            .contains("exported but not defined")
    );
}

#[test]
fn long_strings_and_deep_nesting_take_no_stack() {
    let nested = |opening: &str, core: &str, closing: &str, depth| {
        opening.repeat(depth) + core + &closing.repeat(depth)
    };
    assert_eq!(
        value_of(&format!("call 'erlang':'length'({})", nested("[97|", "[]", "]", 300_000))),
        "300000"
    );
    assert_eq!(value_of(&format!("call 'erlang':'size'({})", nested("{", "", "}", 50_000))), "1");
    assert_eq!(
        value_of(&format!(
            "case 1 of {} when 'true' -> 1 X when 'true' -> 2 end",
            nested("{", "", "}", 50_000)
        )),
        "2"
    );
    assert_eq!(value_of(&nested("let X = 1 in ", "X", "", 20_000)), "1");
    assert!(error_in(&nested("{", "", "}", 200_000)).contains("nest more than 100000 deep"));
}

/// Whatever is done to a text, it is refused or it loads; and what loads is closed and runs.
#[test]
fn mutated_texts_never_panic() {
    let mut rng = Rng::with_seed(std::env::var("CIU_SEED").map_or(1, |seed| seed.parse().unwrap()));
    let mut accepted = 0;
    for _ in 0..1500 {
        let whole = if rng.bool() { OPTIMISED } else { UNOPTIMISED };
        let mut pieces: Vec<&str> =
            whole.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'').collect();
        let places: Vec<usize> = (0..pieces.len()).filter(|&at| !pieces[at].trim().is_empty()).collect();
        for _ in 0..rng.usize(1..3) {
            let [at, other] = [(); 2].map(|()| *rng.choice(&places).unwrap());
            pieces[at] = match rng.u8(..5) {
                0 => "",
                1 => rng
                    .choice(["\\", "'", "\"", "$", "é", "\0", "%", "-", "<>", "#{}#", "1.0e", "'\\x", "/999"])
                    .unwrap(),
                _ => pieces[other],
            };
        }
        let text = pieces.concat();
        let cut =
            if rng.u8(..10) == 0 { text.floor_char_boundary(rng.usize(..text.len())) } else { text.len() };
        let mut code = Modules::default();
        let Ok(loaded) = code.load(&[source(&text[..cut])], Some("m")) else { continue };
        accepted += 1;
        for ((name, arity), function) in &loaded[0].exports {
            assert!(function.is_closed(), "{text}");
            let call = Term::call("m", name, &vec![Term::int(2); *arity]);
            let mut host = Concrete::new(Dialect::Erlang, &code);
            machine::run(&mut Machine::new(call), &mut host, &Meter::with_work(500));
        }
    }
    assert!((30..1200).contains(&accepted), "{accepted} texts were accepted");
}

/// The Core comes from the modules' debug info, since their sources need not be installed.
#[test]
#[ignore = "needs Erlang"]
fn all_of_stdlib_loads_both_ways() {
    const WRITE_ALL: &str = "
        Write = fun(Beam, Stage) ->
            {ok, {M, [{abstract_code, {_, Forms}}]}} = beam_lib:chunks(Beam, [abstract_code]),
            {ok, _, Core} = compile:forms(Forms, [Stage, binary]),
            File = lists:concat([M, '-', Stage, '.core']),
            ok = file:write_file(File, unicode:characters_to_binary(core_pp:format(Core)))
        end,
        Beams = filelib:wildcard(code:lib_dir(stdlib) ++ \"/ebin/*.beam\"),
        Jobs = [spawn_monitor(fun() -> [Write(Beam, Stage) || Beam <- Beams] end) || Stage <- [to_core, to_core0]],
        [receive {'DOWN', Ref, _, _, Why} -> normal = Why end || {_, Ref} <- Jobs],
        halt().";
    let folder = tempfile::tempdir().unwrap();
    let written =
        Command::new("erl").args(["-noinput", "-eval", WRITE_ALL]).current_dir(folder.path()).status();
    assert!(written.expect("this test needs Erlang").success());
    let files: Vec<_> = folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() > 150, "{files:?}");
    for file in files {
        let sources = Toolchain::default().sources(&file, &CompileOptions::default()).unwrap().0;
        let loaded = Modules::default().load(&sources, Some("m")).unwrap();
        assert!(loaded[0].exports.values().all(Term::is_closed), "{file:?}");
    }
}
