//! `ciu diff` on Core files, with no Erlang to be found.

use std::fs;

use crate::examples::assert_verdicts;
use crate::{Done, Sandbox, project};

fn diff(flags: &[&str]) -> Done {
    let [old, new] = ["old", "new"].map(|version| project(&format!("tests/erlang/core/{version}")));
    Sandbox::without_erlang().ciu(&[&["diff", &old, &new], flags].concat())
}

fn module(definitions: &[&str]) -> String {
    let exports: Vec<_> =
        definitions.iter().map(|definition| definition.split_once(" = ").unwrap().0).collect();
    format!("module 'm' [{}] attributes []\n{}\nend", exports.join(", "), definitions.join("\n"))
}

fn diff_modules(old: &[&str], new: &[&str]) -> Done {
    let sandbox = Sandbox::without_erlang();
    sandbox.write("old.core", &module(old));
    sandbox.write("new.core", &module(new));
    sandbox.ciu(&["diff", "--json", "old.core", "new.core"])
}

#[test]
fn the_examples_get_their_verdicts_in_order() {
    let done = diff(&["--json"]);
    assert_verdicts(&done, &["cart", "jobs"]);
    assert_eq!(done.status, 1);
    assert_eq!(done.objects("summary")[0]["refuted"], 7);
}

#[test]
fn the_report_shows_the_call_and_both_outcomes() {
    let expected = "\
refuted  cart:postage/1
         call  cart:postage(2000)
         old   returns 449
         new   returns 899
proved   cart:total/1

notice   no Erlang is installed, so the code is taken to run on OTP 25; the
         setting `otp` chooses another release

2 functions: 1 proved, 1 refuted
";
    assert_eq!(diff(&["--only", "cart:postage/1", "--only", "total"]).stdout, expected);
}

#[test]
fn each_weaker_question_proves_what_it_should_and_no_more() {
    for (function, flags) in [
        ("voucher", &["--errors", "any"][..]),
        ("voucher", &["--specs"]),
        ("average_price", &["--specs"]),
        ("announce", &["--effects", "unordered"]),
    ] {
        assert_eq!(diff(&[&["--only", function], flags].concat()).status, 0, "{function} {flags:?}");
        assert_eq!(diff(&[&["--only", "postage"], flags].concat()).status, 1, "{flags:?}");
    }
}

#[test]
fn a_module_is_unchanged_against_itself_whatever_it_uses() {
    let file = project("tests/erlang/core/optimised/language.core");
    let done = Sandbox::without_erlang().ciu(&["diff", "--json", "--timeout", "0.000001", &file, &file]);
    assert_eq!(done.status, 0);
    assert!(done.objects("function").iter().all(|function| function["unchanged"] == true));
    assert!(done.verdicts().contains(&"language:wait/0 proved".to_owned()));
}

#[test]
fn optimisation_is_never_refuted() {
    let [old, new] =
        ["unoptimised", "optimised"].map(|kind| project(&format!("tests/erlang/core/{kind}/language.core")));
    let done = Sandbox::without_erlang().ciu(&["diff", "--json", "--timeout", "0.5", &old, &new]);
    assert!(matches!(done.status, 0 | 3), "{}", done.stdout);
    assert!(done.verdicts().len() > 20);
}

#[test]
fn the_exit_status_tells_the_worst_finding() {
    let (one, other) = ("'f'/0 = fun () -> 1", "'g'/0 = fun () -> 1");
    let added = diff_modules(&[one], &[one, other]);
    assert_eq!((added.status, added.verdicts().join(", ").as_str()), (0, "m:f/0 proved, m:g/0 added"));
    let removed = diff_modules(&[one, other], &[one]);
    assert_eq!((removed.status, removed.verdicts().join(", ").as_str()), (1, "m:f/0 proved, m:g/0 removed"));
    let unknown = diff_modules(
        &["'f'/0 = fun () -> receive after 1 -> 1"],
        &["'f'/0 = fun () -> receive after 2 -> 2"],
    );
    assert_eq!((unknown.status, &unknown.objects("function")[0]["why"]), (3, &"uses receive".into()));
}

#[test]
fn a_pure_built_in_that_cannot_be_run_is_used_in_proofs_and_named_in_unknowns() {
    let direct = "'f'/1 = fun (X) -> call 'math':'erf'(X)";
    let named = "'f'/1 = fun (X) -> let <Y> = X in call 'math':'erf'(Y)";
    assert_eq!(diff_modules(&[direct], &[named]).verdicts(), ["m:f/1 proved"]);
    let unknown = diff_modules(&[direct], &["'f'/1 = fun (X) -> call 'math':'erf'(0)"]);
    assert_eq!(unknown.objects("function")[0]["why"], "uses math:erf/1");
}

#[test]
fn a_dynamic_call_that_can_reach_a_change_is_not_proved() {
    let caller = "'f'/1 = fun (M) -> call M:'g'()";
    let done = diff_modules(&[caller, "'g'/0 = fun () -> 1"], &[caller, "'g'/0 = fun () -> 2"]);
    assert_eq!(done.objects("function")[0]["call"], "m:f(m)");
}

#[test]
fn a_module_called_old_is_not_the_old_version() {
    let done = diff_modules(&["'f'/0 = fun () -> 1"], &["'f'/0 = fun () -> call 'old':'f'()"]);
    assert_eq!(done.verdicts(), ["m:f/0 unknown"]);
    assert!(done.stdout.contains("it calls old:f/0, which is not among"), "{}", done.stdout);
}

#[test]
fn a_record_replays_and_an_edited_one_does_not() {
    let [old, new] = ["old", "new"].map(|version| project(&format!("tests/erlang/core/{version}")));
    for flags in [&[][..], &["--specs", "--errors", "any", "--effects", "unordered"]] {
        let sandbox = Sandbox::without_erlang();
        assert_eq!(sandbox.ciu(&[&["diff", &old, &new, "--record", "out.ron"], flags].concat()).status, 1);
        let replayed = sandbox.ciu(&["replay", "out.ron"]);
        assert_eq!(replayed.status, 0, "{}", replayed.stderr);
        let transcript = fs::read_to_string(sandbox.path("out.ron")).unwrap();
        sandbox.write("out.ron", &transcript.replacen("'*'", "'+'", 1));
        assert_eq!(sandbox.ciu(&["replay", "out.ron"]).status, 1);
    }
}

#[test]
fn bad_input_is_refused_with_its_reason() {
    let sandbox = Sandbox::without_erlang();
    sandbox.write("good.core", &module(&["'f'/0 = fun () -> 1"]));
    sandbox.write("bad.core", "module 'm' [\n  f/0]");
    sandbox.write("m.erl", "-module(m).");
    sandbox.write("notes.txt", "keep me");
    fs::create_dir(sandbox.path("empty")).unwrap();
    for (arguments, message) in [
        (&["good.core"][..], "expected two versions"),
        (&["good.core", "gone.core"], "cannot read gone.core"),
        (&["good.core", "bad.core"], "line 2, column 3"),
        (&["good.core", "notes.txt"], "expected a .erl file"),
        (&["good.core", "empty"], "holds no .erl or .core file"),
        (&["good.core", "m.erl"], "install Erlang"),
        (&["good.core", "good.core", "--only", "g/1"], "`g/1` selects"),
        (&["good.core", "good.core", "--timeout", "0"], "above 0"),
        (&["good.core", "good.core", "--record", "notes.txt"], "is not a transcript"),
    ] {
        sandbox.ciu(&[&["diff"], arguments].concat()).assert_refused(message);
    }
    assert_eq!(fs::read_to_string(sandbox.path("notes.txt")).unwrap(), "keep me");
}
