//! The refactorings in `examples/refactorings`, and the Core files that are made from the project's Erlang.

use crate::{Done, Sandbox, beam, name, project, text};

/// Each function, its verdict, and its notes.
const EXPECTED: &str = "
    cart:add/3 proved
    cart:average_price/1 refuted holds-within-spec
    cart:item_count/1 proved
    cart:postage/1 refuted
    cart:total/1 proved
    cart:voucher/2 refuted only-errors-differ holds-within-spec
    jobs:announce/1 refuted
    jobs:attempt/1 proved
    jobs:both/2 refuted
    jobs:first_ok/1 proved
    jobs:then/2 refuted
    jobs:twice/1 refuted
    readings:above/2 refuted holds-within-spec
    readings:calibrate/2 refuted
    readings:is_idle/1 refuted
    readings:latest/2 refuted holds-within-spec
    readings:summary/1 proved
    readings:values/1 proved";

#[track_caller]
pub fn assert_verdicts(done: &Done, modules: &[&str]) {
    let with_notes = |(verdict, function): (String, serde_json::Value)| {
        function["notes"].as_array().into_iter().flatten().fold(verdict, |line, note| line + " " + text(note))
    };
    let found: Vec<String> =
        done.verdicts().into_iter().zip(done.objects("function")).map(with_notes).collect();
    let expected =
        EXPECTED.lines().map(str::trim).filter(|line| modules.iter().any(|module| line.starts_with(module)));
    assert_eq!(found, expected.collect::<Vec<_>>());
}

#[test]
#[ignore = "needs Erlang"]
fn every_witness_shows_a_difference_on_the_beam() {
    let modules = ["cart", "jobs", "readings"];
    let [old, new] = ["old", "new"].map(|version| format!("examples/refactorings/{version}"));
    let sandbox = Sandbox::with_erlang();
    let done = sandbox.ciu(&["diff", "--json", &project(&old), &project(&new), "--record", "out.ron"]);
    assert_verdicts(&done, &modules);

    let refuted: Vec<_> =
        done.objects("function").into_iter().filter(|each| each["verdict"] == "refuted").collect();
    let calls: Vec<String> = refuted.iter().map(|function| text(&function["call"]).to_owned()).collect();
    let [before, after] = [old, new].map(|folder| {
        beam::observe(&calls, &modules.map(|module| beam::project_file(&format!("{folder}/{module}.erl"))))
    });
    for ((function, before), after) in refuted.iter().zip(before).zip(after) {
        assert_ne!(before, after, "{}: {}", name(function), function["call"]);
    }

    let replayed = Sandbox::without_erlang().ciu(&["replay", sandbox.path("out.ron").to_str().unwrap()]);
    assert_eq!(replayed.status, 0, "{}", replayed.stderr);
}

/// They are made with `erlc +deterministic`, and `+to_core` or, for `unoptimised`, `+to_core0`.
#[test]
#[ignore = "needs Erlang"]
fn the_core_files_match_their_sources() {
    let release = beam::observe(&["list_to_integer(erlang:system_info(otp_release))".to_owned()], &[]);
    for (source, stage, core) in [
        ("src/kernel/erlang/models.erl", "+to_core", "src/kernel/erlang/models.core"),
        ("tests/erlang/language.erl", "+to_core", "tests/erlang/core/optimised/language.core"),
        ("tests/erlang/language.erl", "+to_core0", "tests/erlang/core/unoptimised/language.core"),
        ("tests/erlang/specs.erl", "+to_core", "tests/erlang/core/optimised/specs.core"),
        ("examples/refactorings/old/cart.erl", "+to_core", "tests/erlang/core/old/cart.core"),
        ("examples/refactorings/new/cart.erl", "+to_core", "tests/erlang/core/new/cart.core"),
        ("examples/refactorings/old/jobs.erl", "+to_core", "tests/erlang/core/old/jobs.core"),
        ("examples/refactorings/new/jobs.erl", "+to_core", "tests/erlang/core/new/jobs.core"),
    ] {
        let sandbox = Sandbox::with_erlang();
        assert!(
            sandbox
                .command("erlc", "")
                .args(["+deterministic", stage, &project(source)])
                .status()
                .unwrap()
                .success()
        );
        let done = sandbox.ciu(&["diff", "--json", "--timeout", "0.2", ".", &project(core)]);
        // Another release writes other Core, of which less can be asked.
        let is_as_made = |function: &serde_json::Value| match release[0].starts_with("{value,25,") {
            true => function["unchanged"] == true,
            false => function["verdict"] == "proved" || function["verdict"] == "unknown",
        };
        assert!(
            matches!(done.status, 0 | 3) && done.objects("function").iter().all(is_as_made),
            "{core}: {}",
            done.stdout
        );
    }
}
