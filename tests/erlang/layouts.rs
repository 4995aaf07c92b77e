//! Each version is compiled as its own build tool would compile it.

use crate::{Sandbox, module, text};

/// A parse transform that has `f/0` return the integer that `value` gives.
fn transform(name: &str, value: &str) -> String {
    format!(
        "-module({name}). -export([parse_transform/2]).
         parse_transform(Forms, _) -> io:format(\"at work~n\"), [put_in(Form) || Form <- Forms].
         put_in({{function, L, f, 0, _}}) -> {{function, L, f, 0, [{{clause, L, [], [], [{{integer, L, {value}}}]}}]}};
         put_in(Form) -> Form."
    )
}

#[test]
#[ignore = "needs Erlang"]
fn the_options_of_rebar_config_apply() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write_both(
        "rebar.config",
        r#"{erl_opts, [warnings_as_errors, {d, 'N', @}, {i, "headers"}, {src_dirs, ["more"]}, export_all,
                       {platform_define, "^[0-9]+\\.", 'HERE', @0}, {platform_define, "^R", 'HERE', 0},
                       {feature, maybe_expr, enable}]}.
           {src_dirs, [{"code", [{recursive, false}]}]}.
           {erl_first_files, ["early/first.erl"]}.
           {profiles, [{test, [{erl_opts, [{d, 'N', 0}]}]}]}."#,
    );
    sandbox.write_both("code/a.erl", &module("a", "-compile(warnings_as_errors).", "Unused = 0, ?N"));
    sandbox.write_both("code/deep/left.erl", "not Erlang");
    sandbox.write_both("more/deep/b.erl", &module("b", "-include(\"h.hrl\").", "?HERE + ?H"));
    sandbox.write_both("headers/h.hrl", "-define(H, @00).");
    sandbox.write_both("early/first.erl", "-module(first). f() -> maybe @ end.");
    let done = sandbox.diff_both();
    assert_eq!(done.results(), ["a:f/0 1 2", "b:f/0 110 220", "first:f/0 1 2"]);
    assert_eq!(done.noticed("skipped"), ["new/code/deep/left.erl", "old/code/deep/left.erl"]);

    let files = ["diff", "--json", "old/code/a.erl", "new/code/a.erl"];
    assert_eq!(sandbox.ciu(&files).results(), ["a:f/0 1 2"]);
    assert_eq!(sandbox.ciu(&[&files[..], &["-D", "N=7"]].concat()).results(), ["a:f/0 proved"]);
    sandbox.write("script.ciu", ":load new\nb:f()\n:load old/code/a.erl\na:f()\n");
    let answers = sandbox.ciu(&["run", "--json", "script.ciu"]).objects("eval");
    assert_eq!([text(&answers[0]["value"]), text(&answers[1]["value"])], ["220", "1"]);
}

#[test]
#[ignore = "needs Erlang"]
fn each_application_of_an_umbrella_has_its_own_headers_and_options() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write_both(
        "rebar.config",
        r#"{project_app_dirs, ["parts/*"]}. {erl_opts, [{d, 'TOP', top}]}.
           {overrides, [{add, till, [{erl_opts, [{d, 'ADDED', @}]}]}, {del, [{erl_opts, [{d, 'GONE'}]}]}]}."#,
    );
    for (name, header) in [("stock", "0"), ("till", "@")] {
        sandbox.write_both(&format!("parts/{name}-folder/src/{name}.app.src"), "");
        sandbox.write_both(&format!("parts/{name}-folder/include/h.hrl"), &format!("-define(H, {header})."));
    }
    sandbox.write_both("parts/till-folder/rebar.config", "{erl_opts, [{d, 'OWN', own}, {d, 'GONE'}]}.");
    let attributes = "-include(\"h.hrl\"). -define(GONE, gone).";
    sandbox.write_both("parts/till-folder/src/a.erl", &module("a", attributes, "{?H, ?TOP, ?OWN, ?ADDED}"));
    sandbox.write_both("parts/stock-folder/src/b.erl", &module("b", attributes, "?H"));
    sandbox.write_both(
        "parts/stock-folder/src/c.erl",
        &module("c", "-include_lib(\"till/include/h.hrl\").", "?H"),
    );
    let all = ["a:f/0 {1,top,own,1} {2,top,own,2}", "b:f/0 proved", "c:f/0 1 2"];
    assert_eq!(sandbox.diff_both().results(), all);
    let one = sandbox.ciu(&["diff", "--json", "old/parts/stock-folder", "new/parts/stock-folder"]);
    assert_eq!(one.results(), all[1..]);
}

#[test]
#[ignore = "needs Erlang"]
fn erlang_mk_and_emakefile_give_their_options() {
    let sandbox = Sandbox::with_erlang();
    let makefile = "PROJECT = shop\nERLC_EXCLUDE = left\ninclude erlang.mk\nERLC_OPTS += -Werror -DN=@ +'{d, m, 5}' -I h\n";
    sandbox.write_both("Makefile", makefile);
    sandbox.write_both("h/h.hrl", "-define(H, @0).");
    sandbox.write_both("src/a.erl", &module("a", "-include(\"h.hrl\").", "?N + ?m * ?H"));
    sandbox.write_both("src/left.erl", "not Erlang");
    sandbox
        .write_both("apps/part/Makefile", "PROJECT = part\nERLC_OPTS = -D N=@00\ninclude ../../erlang.mk\n");
    sandbox.write_both("apps/part/src/b.erl", &module("b", "-include_lib(\"shop/h/h.hrl\").", "?N + ?H"));
    let done = sandbox.diff_both();
    assert_eq!(done.results(), ["a:f/0 51 102", "b:f/0 110 220"]);
    assert!(done.noticed("changed").is_empty() && done.noticed("not-followed").is_empty());

    let sandbox = Sandbox::with_erlang();
    sandbox
        .write_both("Emakefile", "{'code/a', [{d, n, @}]}. {[\"code/*\"], [{d, n, 0}, {outdir, \"ebin\"}]}.");
    for name in ["a", "b"] {
        sandbox.write_both(&format!("code/{name}.erl"), &module(name, "", "?n"));
    }
    assert_eq!(sandbox.diff_both().results(), ["a:f/0 1 2", "b:f/0 proved"]);
}

#[test]
#[ignore = "needs Erlang"]
fn headers_are_the_versions_own_wherever_the_command_is_run() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write_both("src/a.erl", &module("a", "-include(\"conf/a.hrl\").", "?N"));
    sandbox.write_both("src/b.erl", &module("b", "-include(\"a.hrl\").", "?N"));
    sandbox.write_both("conf/a.hrl", "-define(N, @).");
    let done = sandbox.ciu_within("new", &["diff", "--json", "-I", "conf", "../old", "."]);
    assert_eq!(done.results(), ["a:f/0 1 2", "b:f/0 1 2"]);
}

#[test]
#[ignore = "needs Erlang"]
fn the_projects_own_code_comes_before_otps() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write_both("src/kernel.app.src", "");
    sandbox.write_both("include/file.hrl", "-define(N, @).");
    sandbox.write_both("src/a.erl", &module("a", "-include_lib(\"kernel/include/file.hrl\").", "?N"));
    sandbox.write_both("src/b.erl", &module("b", "-compile([{parse_transform, ms_transform}]).", "0"));
    sandbox.write_both("src/ms_transform.erl", &transform("ms_transform", "base64:f()"));
    sandbox.write_both("src/base64.erl", &module("base64", "-compile({parse_transform, inner}).", "0"));
    sandbox.write_both("src/inner.erl", &transform("inner", "@"));
    let done = sandbox.ciu(&["diff", "--json", "--only", "a", "--only", "b", "old", "new"]);
    assert_eq!(done.results(), ["a:f/0 1 2", "b:f/0 1 2"]);

    sandbox.write("new/src/ms_transform.erl", "not Erlang");
    let done = sandbox.ciu(&["diff", "--json", "--only", "a", "old", "new"]);
    assert_eq!(done.noticed("not-compiled"), ["new/src/b.erl", "new/src/ms_transform.erl"]);
}

#[test]
#[ignore = "needs Erlang"]
fn dependencies_on_disk_supply_headers_and_transforms() {
    for place in ["_build/default/lib", "deps", "_checkouts"] {
        let sandbox = Sandbox::with_erlang();
        sandbox.write_both("rebar.config", "{deps, [tool]}.");
        sandbox.write_both("src/a.erl", &module("a", "-include_lib(\"tool/include/t.hrl\").", "?T + @"));
        sandbox.write_both("src/b.erl", &module("b", "-compile({parse_transform, tool}).", "@"));
        sandbox.ciu(&["diff", "old", "new"]).assert_refused("rebar3 get-deps");
        sandbox.write(&format!("new/{place}/tool/include/t.hrl"), "-define(T, 10).");
        sandbox.write(&format!("new/{place}/tool/src/tool.erl"), &transform("tool", "0"));
        let done = sandbox.diff_both();
        assert_eq!(done.results(), ["a:f/0 11 12", "b:f/0 proved"]);
        assert!(done.objects("notice").is_empty(), "{}", done.stdout);
    }
}

#[test]
#[ignore = "needs Erlang with parsetools"]
fn grammars_are_compiled_in_place_of_what_was_made_from_them() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write_both("rebar.config", "");
    sandbox.write_both("src/scan.xrl", "Definitions.\nRules.\na : {token, {a, @}}.\nErlang code.\n");
    sandbox.write_both("src/parse.yrl", "Nonterminals s. Terminals a. Rootsymbol s.\ns -> a : {'$1', @0}.\n");
    sandbox.write_both("src/parse.erl", "stale");
    let body = "{ok, Tokens, _} = scan:string(\"a\"), parse:parse(Tokens)";
    sandbox.write_both("src/a.erl", &module("a", "", body));
    let done = sandbox.ciu(&["diff", "--json", "--only", "a:f", "old", "new"]);
    assert_eq!(done.results(), ["a:f/0 {ok,{{a,1},10}} {ok,{{a,2},20}}"]);
}

#[test]
#[ignore = "needs Erlang"]
fn a_bad_build_file_is_refused_with_its_line() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write_both("src/a.erl", &module("a", "", "0"));
    for (config, message) in [
        ("{deps, []}.\n{erl_opts, [}.", "new/rebar.config: line 2: syntax error"),
        ("{deps, []}", "line 1: this term has no full stop"),
        ("{erl_opts, [{platform_define, \"(\", a}]}.", "is not a regular expression"),
    ] {
        sandbox.write("new/rebar.config", config);
        sandbox.ciu(&["diff", "old", "new"]).assert_refused(message);
    }
}
