//! Going through the user's `erlc`.

use crate::{Sandbox, snapshot, text};

#[test]
#[ignore = "needs Erlang"]
fn includes_and_macros_are_passed_and_nothing_is_left_behind() {
    let sandbox = Sandbox::with_erlang();
    let module = |body: &str| {
        format!("-module(m).\n-export([f/0]).\n-include(\"limits.hrl\").\nf() -> {{?FILE, {body}}}.\n")
    };
    sandbox.write("-a $dir; 'é'/m.erl", &module("?LIMIT + ?EXTRA"));
    sandbox.write("new/m.erl", &module("12"));
    sandbox.write("my headers/limits.hrl", "-define(LIMIT, 10).");
    let before = snapshot(&sandbox.path(""));
    let diff = |extra| {
        sandbox.ciu(&["diff", "-I", "my headers", "-D", extra, "--", "-a $dir; 'é'/m.erl", "new/m.erl"])
    };
    let same = diff("EXTRA=2");
    assert_eq!(same.status, 0, "{}", same.stderr);
    assert_eq!(diff("EXTRA=3").status, 1);
    diff("OTHER").assert_refused("undefined macro 'EXTRA'");
    assert_eq!(snapshot(&sandbox.path("")), before);
}

#[test]
#[ignore = "needs Erlang"]
fn the_modules_of_a_folder_call_each_other() {
    let sandbox = Sandbox::with_erlang();
    for (version, rate) in [("old", 2), ("new", 3)] {
        sandbox.write(&format!("{version}/src/a.erl"), "-module(a). -export([f/1]). f(X) -> b:g(X).");
        let helper = "-module(b). -export([g/1]). -include(\"b.hrl\"). g(X) -> X * ?RATE.";
        sandbox.write(&format!("{version}/src/b.erl"), helper);
        sandbox.write(&format!("{version}/include/b.hrl"), &format!("-define(RATE, {rate})."));
    }
    assert_eq!(sandbox.ciu(&["diff", "--json", "old", "new"]).verdicts(), ["a:f/1 refuted", "b:g/1 refuted"]);
    assert_eq!(
        sandbox.ciu(&["diff", "--json", "old/src/a.erl", "new/src/a.erl"]).verdicts(),
        ["a:f/1 proved"]
    );
}

#[test]
#[ignore = "needs Erlang"]
fn a_loaded_module_runs_and_its_transcript_needs_no_erlang() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write("m.erl", "-module(m). -export([f/1]). f(L) -> ordsets:from_list(L).");
    sandbox.write("script.ciu", ":load m.erl\nm:f([b, a, b])\nm:f(a)\n");
    let answers = sandbox.ciu(&["run", "--json", "script.ciu", "--record", "out.ron"]).objects("eval");
    assert_eq!([text(&answers[0]["value"]), text(&answers[1]["reason"])], ["[a,b]", "function_clause"]);
    let replayed = Sandbox::without_erlang().ciu(&["replay", sandbox.path("out.ron").to_str().unwrap()]);
    assert_eq!(replayed.status, 0, "{}", replayed.stderr);
}

#[test]
fn a_core_file_needs_no_erlang_wherever_it_lies() {
    let sandbox = Sandbox::without_erlang();
    sandbox.write_both("rebar.config", "");
    sandbox.write_both("src/m.erl", "-module(m).");
    sandbox.write_both("src/m.core", "module 'm' ['f'/0] attributes [] 'f'/0 = fun () -> @ end");
    let done = sandbox.ciu(&["diff", "--json", "old/src/m.core", "new/src/m.core"]);
    assert_eq!(done.results(), ["m:f/0 1 2"]);
}
