//! What is left out of a build, or not understood in it, is said, and no proof rests on it.

use std::fs;

use crate::{Sandbox, module};

#[test]
#[ignore = "needs Erlang"]
fn what_is_no_part_of_the_build_is_skipped_in_few_lines() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write_both("src/a.erl", &module("a", "", "(get(t0)):f()"));
    sandbox.write_both("run.erl", "#!/usr/bin/env escript\nmain(_) -> @.");
    sandbox.write_both("examples/a.erl", &module("a", "", "@"));
    for number in 0..20 {
        let name = format!("t{number}");
        sandbox.write_both(&format!("test/{name}.erl"), &module(&name, "-include(\"absent.hrl\").", "0"));
    }
    for marker in ["no-build-file", "rebar.config"] {
        sandbox.write_both(marker, "");
        let done = sandbox.diff_both();
        assert_eq!((done.status, done.verdicts()), (0, vec!["a:f/0 proved".to_owned()]));
        assert_eq!(done.noticed("skipped").len(), 44);
        let said = sandbox.ciu(&["diff", "old", "new"]).stdout;
        assert!(said.contains("notice   skipped") && said.lines().count() < 12, "{said}");
    }
}

#[test]
#[ignore = "needs Erlang"]
fn a_module_that_does_not_compile_stops_only_itself_and_its_callers() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write_both("rebar.config", "");
    sandbox.write_both("src/fine.erl", &module("fine", "", "0"));
    sandbox.write_both("src/both.erl", &module("both, [Parameter]", "", "@"));
    sandbox.write("old/src/once.erl", &module("once", "", "0"));
    sandbox.write("new/src/once.erl", &module("once", "", "Unbound"));
    sandbox.write_both("test/aside.erl", &module("aside", "", "@"));
    for callee in ["aside", "both", "once"] {
        let name = format!("calls_{callee}");
        sandbox.write_both(&format!("src/{name}.erl"), &module(&name, "", &format!("{callee}:f()")));
    }
    let done = sandbox.diff_both();
    assert!(done.status == 2 && done.stdout.contains("parameterized modules"), "{}", done.stdout);
    assert_eq!(done.noticed("not-compiled"), ["new/src/both.erl", "new/src/once.erl", "old/src/both.erl"]);
    assert_eq!(
        done.verdicts(),
        ["calls_aside:f/0 unknown", "calls_both:f/0 unknown", "calls_once:f/0 unknown", "fine:f/0 proved"]
    );
    sandbox
        .ciu(&["diff", "old", "new"])
        .assert_refused("new/src/once.erl:4:8: variable 'Unbound' is unbound");
}

#[test]
#[ignore = "needs Erlang"]
fn an_input_that_is_not_followed_leaves_the_answer_open_if_it_changed() {
    for (file, text, what, is_always_said) in [
        ("rebar.config.script", "[{x, @} | CONFIG].", "rebar.config.script", true),
        (
            "rebar.config",
            "{pre_hooks, [{compile, \"gen @\"}, {clean, \"rm\"}]}.",
            "pre_hooks in rebar.config",
            true,
        ),
        ("rebar.config", "{plugins, [p@]}.", "plugins in rebar.config", true),
        (
            "rebar.config",
            "{profiles, [{prod, [{erl_opts, [{d, n, @}]}]}]}.",
            "the profile prod in rebar.config",
            true,
        ),
        ("rebar.lock", "[{<<\"d\">>, @}].", "rebar.lock", false),
        ("src/shop.app.src", "{application, shop, [{env, [{k, @}]}]}.", "env in src/shop.app.src", false),
        ("src/m.proto", "@", "the .proto files in src", true),
        ("deps/d/src/d.erl", "@", "the dependency d", false),
        ("Makefile", "include erlang.mk\ndep_d = hex @", "the rules and other variables of Makefile", false),
        ("Makefile", "include erlang.mk\nifdef X\nERLC_OPTS += -DX=@\nendif", "lines of Makefile", true),
    ] {
        let sandbox = Sandbox::with_erlang();
        sandbox.write_both("src/shop.app.src", "");
        sandbox.write_both("src/a.erl", &module("a", "", "0"));
        sandbox.write_both(file, text);
        let done = sandbox.diff_both();
        assert!(done.status == 3 && done.noticed("changed")[0].starts_with(what), "{what}: {}", done.stdout);

        sandbox.write_both(file, &text.replace('@', "1"));
        let done = sandbox.diff_both();
        assert_eq!(
            (done.status, done.noticed("not-followed").len()),
            (0, usize::from(is_always_said)),
            "{what}"
        );
    }
}

#[test]
#[ignore = "needs Erlang"]
fn native_code_is_part_of_the_module_that_loads_it() {
    let sandbox = Sandbox::with_erlang();
    let loading = "-on_load(init/0). init() -> erlang:load_nif(\"n\", 0).";
    sandbox.write_both("src/n.erl", &module("n", loading, "erlang:nif_error(absent)"));
    sandbox.write_both("c_src/n.o", "@");
    let digests = |source: &str| {
        sandbox.write_both("c_src/n.c", source);
        sandbox.ciu(&["diff", "old", "new", "--record", "out.ron"]);
        let transcript = fs::read_to_string(sandbox.path("out.ron")).unwrap();
        transcript.split("ciu_native").skip(1).map(|rest| rest[..24].to_owned()).collect::<Vec<_>>()
    };
    assert!(matches!(&digests("int n = 0;")[..], [old, new] if old == new));
    assert!(matches!(&digests("int n = @;")[..], [old, new] if old != new));
}

#[test]
#[ignore = "needs Erlang"]
fn a_transform_that_ends_erlang_is_an_error() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write_both("a.erl", &module("a", "-compile({parse_transform, t}).", "0"));
    sandbox.write_both("t.erl", "-module(t). -export([parse_transform/2]). parse_transform(_, _) -> halt().");
    sandbox.ciu(&["diff", "old", "new"]).assert_refused("stopped before it had finished");
}

#[test]
#[ignore = "needs Erlang"]
fn a_hidden_folder_of_sources_is_built_and_a_new_version_number_is_no_change() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write_both("src/shop.app.src", "{application, shop, [{vsn, \"@\"}]}.");
    sandbox.write_both("src/.made/a.erl", &module("a", "", "@"));
    sandbox.write_both("src/b.erl", "-module(b).");
    let done = sandbox.diff_both();
    assert_eq!((done.verdicts(), done.noticed("changed").len()), (vec!["a:f/0 refuted".to_owned()], 0));
}
