//! Large inputs work, and past a limit comes a message that names it.

use crate::support::{Ask, Home};

#[test]
fn a_long_list_is_built_compared_printed_saved_and_dropped() {
    let home = Home::new();
    let script = "def A = upto(100000)\n:naive A === reverse(reverse(A))\nA\nlength(A)\n:undo";
    let answers = home.ciu(&["run", "--json", "--record", "long.ron", "-"], script).expect(0, "").json();
    assert_eq!(answers[1]["relations"][0]["verdict"], "proved");
    assert!(answers[2]["value"].as_str().unwrap().ends_with("99999, 100000]"));
    assert_eq!(answers[3]["value"], "100000");
    assert!(home.read("long.ron").len() < 2000);
    home.ciu(&["replay", "long.ron"], "").expect(0, "holds");
    home.write("long.ron", home.read("long.ron").replace("text: \"A\"", "text: \"[0 | A]\""));
    home.ciu(&["replay", "long.ron"], "").expect(1, "entry 3");
}

#[test]
fn recursion_goes_a_million_deep() {
    Home::new().run("rec f(N) -> case N of 0 then 0 else 1 + f(N - 1) in f(1000000)").expect(0, "1000000  %");
}

#[test]
fn large_entries_are_read() {
    let home = Home::new();
    home.run(&format!("sum([{}1])", "1, ".repeat(99_999))).expect(0, "100000  %");
    let lets: String = (1..=1000).map(|number| format!("let X{number} = X{} + 1 in ", number - 1)).collect();
    home.run(&format!("def X0 = 0\n{lets}X1000\n:scope {lets}X1000\n:trace {lets}X1000"))
        .expect(0, "1000  %");
}

#[test]
fn many_definitions_are_made_undone_saved_and_replayed() {
    let home = Home::new();
    let definitions: String =
        (1..=20_000).map(|number| format!("def f{number}() -> f{}() + 1\n", number - 1)).collect();
    let script = format!("def f0() -> 0\n{definitions}f20000()\n{}f10001()", ":undo\n".repeat(10_000));
    home.run(&script).expect(2, "20000  %").expect(2, "unknown function f10001/0");
    home.ciu(&["run", "--record", "many.ron", "-"], script.trim_end_matches("f10001()")).expect(0, "");
    home.ciu(&["replay", "many.ron"], "").expect(0, "30,002 entries");
}

#[test]
fn a_value_that_doubles_is_kept_but_not_printed() {
    let mut session = ciu::Session::new();
    session.text("def twice(N, X) -> case N of 0 then X else twice(N - 1, [X | X])");
    for entry in
        ["def Huge = twice(200, 0)", ":defs", ":trace twice(200, 0)", ":step Huge", "Huge + 1", ":scope Huge"]
    {
        assert!(session.text(entry).len() < 10_000, "{entry}");
    }
    assert!(session.refusal("Huge").contains("printed size limit"));
    assert_eq!(session.json("length(Huge)")["value"], "200");
}

#[test]
fn nesting_past_the_limit_is_refused_by_name() {
    Home::new().run(&format!("{}1{}", "(".repeat(1_000_000), ")".repeat(1_000_000))).expect(2, "nest");
}

#[test]
fn a_run_that_takes_too_much_memory_is_stopped() {
    let deep = "rec f(N) -> case N of 0 then 0 else 1 + f(N - 1) in f(1000000000)";
    let script =
        format!(":set memory 48\n:set fuel 0\n{deep}\n:trace {deep}\n:dialect erlang\n{deep}\n1 + 1");
    let answers = Home::new().ciu(&["run", "--json", "-"], &script).expect(0, "").json();
    let outcomes: Vec<_> = answers.iter().filter_map(|answer| answer.get("outcome")).collect();
    assert_eq!(outcomes, ["out-of-memory", "out-of-memory", "out-of-memory", "value"]);
}

#[test]
fn a_goal_ends_at_its_budget_or_its_time_limit() {
    // The left side does end, but only after more steps than any search has.
    let goal = ":ciu rec f(N) -> case N of 0 then 1 else [f(N - 1) | f(N - 1)] in let _ = f(90) in 0 === 0";
    let home = Home::new();
    home.ciu(&["run", "--json", "--timeout", "0.000001", "-"], goal).expect(0, "the time limit passed");
    home.run(&format!(":set budget 10\n{goal}")).expect(0, "unknown: the work budget ran out");
}

#[test]
fn a_goal_that_leads_to_a_cyclic_similarity_is_refuted() {
    let goal = ":ciu fun last(L) -> case L of [_ | Rest] then last(Rest) else 7 <= fun (L) -> L";
    Home::new().run(goal).expect(0, "refuted");
}

#[test]
fn costly_built_ins_use_up_the_budget() {
    for (body, start) in [("grow(N - 1, X ++ [N])", "[]"), ("grow(N - 1, X * X div X)", "1 bsl 1000000")] {
        let grow = format!("def grow(N, X) -> case N of 0 -> 0; _ -> {body} end");
        let script = format!(":dialect erlang\n:set budget 500000\n{grow}\n:ciu grow(5000, {start}) === 1");
        Home::new().run(&script).expect(0, "unknown: the work budget ran out");
    }
}
