//! The stepper, traces and derivations of termination.

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::support::{Ask, Home, fixture};

fn column(answer: &Value, table: &str, field: &str) -> Value {
    answer[table].as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}

#[test]
fn stepping_forwards_and_back_visits_the_rows_of_the_trace() {
    let mut session = ciu::Session::new();
    let trace = session.json(":trace --all sum([1, 2 + 3])");
    let rows = trace["rows"].as_array().unwrap();
    assert_eq!(session.json("sum([1, 2 + 3])")["steps"], rows.len() - 1);
    let state = |answer: &Value| ["step", "rule", "focus", "stack"].map(|field| answer[field].clone());
    assert_eq!(state(&session.json(":step sum([1, 2 + 3])")), state(&rows[0]));
    for row in &rows[1..] {
        assert_eq!(state(&session.json(":step")), state(row));
    }
    assert_eq!(session.json(":step 5")["value"], "6");
    for row in rows.iter().rev().skip(1) {
        assert_eq!(state(&session.json(":back")), state(row));
    }
    assert_eq!(session.json(":back 9")["step"], 0);
}

#[test]
fn until_stops_at_a_rule_or_a_call() {
    let mut session = ciu::Session::new();
    assert_eq!(session.json(":step reverse([1, 2])\n:until reverse/2")["step"], 7);
    assert_eq!(session.json(":until case-else")["focus"], "[2, 1]");
    assert!(session.refusal(":until revrse").contains("did you mean `reverse`?"));
    assert_eq!(session.json(":step omega\n:until add")["outcome"], "diverges");
    assert_eq!(session.json(":step 1 + 2\n:until rec")["value"], "3");
}

#[test]
fn a_stack_is_a_context_or_a_list_of_frames() {
    let mut session = ciu::Session::new();
    for stack in ["[@ + 2, 3]", "@ + 2 :: [@, 3]", "□ + 2 :: [□, 3] :: id"] {
        assert_eq!(session.json(&format!(":step 1 under {stack}"))["stack"], json!(["□ + 2", "[□, 3]"]));
    }
    for context in ["fun () -> @", "[@, 1 + 1]", "(1 + 1) + @", "let X = 1 in @"] {
        assert!(
            session.refusal(&format!(":step 1 under {context}")).contains("not a frame stack"),
            "{context}"
        );
    }
}

#[test]
fn an_open_term_steps_until_a_name_is_looked_at() {
    let answer = ciu::Session::new()
        .json(":assume X\n:step let Y = [X] in case Y of [Z] then Z + 1 else 0\n:continue");
    assert_eq!((&answer["needs"], &answer["stack"]), (&json!("X"), &json!(["X + □"])));
}

#[test]
fn a_long_trace_is_folded_and_fits_any_width() {
    let mut session = ciu::Session::new();
    let trace = session.json(":set rows 4\n:trace length(upto(500))");
    let steps = trace["steps"].as_u64().unwrap();
    assert_eq!(column(&trace, "rows", "step"), json!([0, 1, steps - 1, steps]));
    for width in [50, 80, 130] {
        for command in [":trace", ":trace --calls", ":terminates", ":step"] {
            let text =
                session.text(&format!(":set rows 60\n:set width {width}\n{command} map(id/1, upto(100))"));
            assert!(text.lines().all(|line| line.width() <= width), "{text}");
        }
    }
}

#[test]
fn calls_nest_and_tail_calls_do_not() {
    let calls = ciu::Session::new()
        .json("def f(N) -> case N of 0 then 0 else f(N - 1)\ndef g(N) -> [f(N)]\n:trace --calls g(1)");
    assert_eq!(column(&calls, "calls", "call"), json!(["g(1)", "f(1)", "f(0)"]));
    assert_eq!(column(&calls, "calls", "depth"), json!([0, 1, 1]));
    assert_eq!(column(&calls, "calls", "tail"), json!([false, false, true]));
    assert_eq!(column(&calls, "calls", "value"), json!(["[0]", null, "0"]));
}

#[test]
fn termination_is_derived_only_for_runs_that_end() {
    let mut session = ciu::Session::new();
    assert!(session.text(":terminates 1 + 2").ends_with("⟨id, 1 + 2⟩ ⇓³\n"));
    assert!(session.text(":terminates omega").starts_with("There is no derivation"));
    assert!(session.text(":set fuel 2\n:terminates 1 + 2").starts_with("No derivation was found"));
}

#[test]
fn a_witness_runs_in_the_stepper_as_the_verdict_says() {
    let mut session = ciu::Session::new();
    let witness = session.json(":ciu fun (X) -> [X, Y] === fun (X) -> [X, X]")["witness"].clone();
    for side in ["left", "right"] {
        let end = session.json(&format!(":witness {side}\n:continue"));
        assert_eq!(end["outcome"] == "value", witness["terminates"] == side);
        assert_eq!(end["outcome"], witness[side]["outcome"]);
    }
}

#[test]
fn a_run_that_never_repeats_can_still_be_shown_to_diverge() {
    let answer = ciu::Session::new().json("rec up(N) -> up(N + 1) in up(0)");
    assert_eq!((&answer["outcome"], &answer["because"]), (&json!("diverges"), &json!("proof")));
}

#[test]
fn until_refuses_an_erlang_name_that_the_run_does_not_have() {
    let home = Home::new();
    home.write("tally.core", fixture("tally.core"));
    let mut session = home.session();
    session.text(":load tally.core\n:step tally:note(2)\n:step 1");
    for (mistyped, meant) in [("noet", "note"), ("taly:note", "tally:note"), ("tally:note/2", "tally:note/1")]
    {
        let refusal = session.refusal(&format!(":until {mistyped}"));
        assert!(refusal.contains(&format!("did you mean `{meant}`?")), "{refusal}");
    }
    assert_eq!(session.json(":step")["step"], 2);
    // A function whose name is computed is in no code that the run starts with.
    let stop = session.json(":step apply(tally, list_to_atom(\"note\"), [2])\n:until note");
    assert!(stop["outcome"].is_null(), "{stop}");
}

#[test]
fn a_trace_shows_the_redex_and_the_hole_at_any_width() {
    let mut session = ciu::Session::new();
    for width in [50, 60, 80] {
        let text = session.text(&format!(":set width {width}\n:trace sum([1])"));
        assert!(text.lines().all(|line| line.width() <= width), "{text}");
        assert!(text.contains("case [1] of") && text.contains("case □ of"), "{text}");
        assert!(!text.contains("  …\n") && !text.contains("  …  "), "{text}");
    }
    assert!(session.text(":set width 50\n:terminates sum([1])").contains("case [1] of"));
}
