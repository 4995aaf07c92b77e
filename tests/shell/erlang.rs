//! Erlang at the prompt, with no Erlang installed.

use serde_json::json;

use crate::support::{Ask, Home, fixture};

fn home() -> Home {
    let home = Home::new();
    for name in ["tally.core", "tally.erl"] {
        home.write(name, fixture(name));
    }
    home
}

#[test]
fn loading_a_module_changes_the_dialect_until_it_is_undone() {
    let home = home();
    let mut session = home.session();
    assert_eq!(
        session.json(":load tally.core")["modules"],
        json!([{"module": "tally", "exports": ["note/1", "total/1"]}])
    );
    assert_eq!(session.json("{ok, tally:total([1, 2.5]), \"s\"}")["value"], "{ok,3.5,\"s\"}");
    let raised = session.json("tally:total(a)");
    assert_eq!((&raised["class"], &raised["reason"]), (&json!("error"), &json!("function_clause")));
    assert_eq!(session.json(":undo\n:dialect")["dialect"], "calculus");
}

#[test]
fn the_calculus_never_sees_erlangs_values() {
    let mut session = ciu::Session::new();
    assert_eq!(session.json("def X = 1\n:dialect erlang\ndef X = {X}\nX")["value"], "{1}");
    assert_eq!(session.json("[int(1.5), length([a])]")["value"], "[false,1]");
    assert!(session.refusal(":behav 1 === 1").contains("calculus only"));
    assert_eq!(session.json(":ciu a === b\n:witness left\n:dialect calculus\nX")["value"], "1");
    assert!(
        session.refusal(":step").contains("not open")
            && session.refusal(":witness left").contains("other dialect")
    );
}

#[test]
fn effects_and_source_lines_are_shown() {
    let home = home();
    let mut session = home.session();
    let effects =
        json!([{"effect": "put", "key": "last", "value": "0"}, {"effect": "send", "message": "{noted,0}"}]);
    assert_eq!(session.json(":load tally.core\ntally:note(0)")["effects"], effects);
    for command in ["", ":trace", ":trace --calls"] {
        let text = session.text(&format!("{command} tally:note(0)"));
        assert!(
            text.find("! put last = 0").unwrap() < text.find("! send {noted,0}").unwrap()
                && text.contains("badarith"),
            "{text}"
        );
    }
    let sent = session.text(":step tally:note(5)\n:until '!'\n:back");
    assert!(sent.contains("tally:9  self() ! {noted, N},"), "{sent}");
    assert_eq!(session.json(":back 99\n:until put")["effects"][0]["effect"], "put");
}

#[test]
fn two_versions_are_compared_under_the_chosen_observation() {
    let home = home();
    home.write("new.core", fixture("tally.core").replace("'function_clause'", "'bad_list'"));
    let mut session = home.session();
    session.text(":load tally.core as old\n:load new.core as new");
    assert_eq!(session.json(":ciu old:total(a) === new:total(a)")["verdict"], "refuted");
    assert_eq!(
        session.json(":set errors any\n:ciu same: old:total(a) === new:total(a)")["verdict"],
        "proved"
    );
    let swapped = ":ciu let _ = self() ! a in let _ = self() ! b in 0 === let _ = self() ! b in let _ = self() ! a in 0";
    assert_eq!(session.json(swapped)["verdict"], "refuted");
    assert_eq!(session.json(&format!(":set effects unordered\n{swapped}"))["verdict"], "proved");
    assert!(session.text(":load tally.core as new\n:theorems").contains("About the modules as they were"));
}

#[test]
fn with_no_erlang_the_message_says_what_to_install() {
    let home = home();
    home.run(":load tally.erl").expect(2, "erlang-base");
    home.ciu(&["run", "--json", "-"], ":dialect erlang\nlists:last([1])")
        .expect(0, r#""outcome":"unsupported""#);
}

#[test]
fn a_transcript_carries_its_core_and_is_never_compiled() {
    let home = home();
    home.run(":load tally.core\ntally:note(2)\n:save t.ron").expect(0, "saved");
    let elsewhere = Home::new();
    elsewhere.write("t.ron", home.read("t.ron").replace("tally.core", "tally.erl"));
    elsewhere.ciu(&["replay", "t.ron"], "").expect(0, "holds");
    elsewhere.write("t.ron", home.read("t.ron").replace("'noted'", "'other'"));
    elsewhere.ciu(&["replay", "t.ron"], "").expect(1, "entry 2");
}

#[test]
fn a_carried_library_is_passed_on_to_the_next_transcript() {
    let home = Home::new();
    let library = "module 'queue' ['new'/0] attributes [] 'new'/0 = fun () -> 'carried' end";
    let entries = r#"(text: ":dialect erlang", answer: Done), (text: "queue:new()", answer: Value(value: "carried", steps: 2))"#;
    home.write("t.ron", format!(r#"(version: 1, entries: [{entries}], library: ["{library}"])"#));
    home.run(":replay t.ron\n[queue:new()]\n:save u.ron").expect(0, "[carried]");
    home.ciu(&["replay", "u.ron"], "").expect(0, "holds");
}

#[test]
fn a_match_binds_for_later_entries() {
    let home = Home::new();
    let mut session = home.session();
    assert_eq!(session.json(":dialect erlang\n{X, Y} = {40, 2}.")["value"], "{40,2}");
    assert_eq!(session.json("Z = 1, X = 41.")["reason"], "{badmatch,41}");
    assert!(session.refusal("Z").contains("unbound"));
    assert_eq!(session.json("case X of 40 -> Z = a; _ -> Z = b end, ok.\n{X + Y, Z}")["value"], "{42,a}");
    assert!(session.refusal(":undo\nZ").contains("unbound"));
    assert_eq!(session.json("f(X).\nX = Y.")["value"], "2");
    assert!(session.refusal("def g(A) -> case A of X -> 1 end").contains("outside this definition"));
    assert_eq!(session.json("F = fun(A) ->\nA + X\nend.\nF(1)")["value"], "3");
    assert!(session.refusal("f().\nY").contains("unbound"));
    assert_eq!(session.json(":undo\ndef f(A) -> {A}\nf(Y)")["value"], "{2}");
    session.text(":save t.ron");
    home.ciu(&["replay", "t.ron"], "").expect(0, "holds");
    session.text(":save t.ciu");
    assert_eq!(home.session().json(":load t.ciu\n{X, Y, F(1)}")["value"], "{2,2,3}");
}

#[test]
fn goals_can_have_erlangs_forms() {
    let mut session = ciu::Session::new();
    let mut verdict = |goal: &str| session.json(&format!(":dialect erlang\n:ciu {goal}"))["verdict"].clone();
    assert_eq!(verdict("[X || X <- [A, B]] === [A, B]"), "proved");
    assert_eq!(verdict("[X || X <- L] === L"), "refuted");
    assert_eq!(verdict("(fun(X, X) -> true; (_, _) -> false end)(A, B) === A =:= B"), "proved");
    assert_eq!(verdict("X === 1 when X = 1"), "proved");
}

#[test]
fn functions_can_be_defined_together() {
    let mut session = ciu::Session::new();
    let both =
        "def ev(N) -> case N of 0 then 1 else od(N - 1)\nand od(N) -> case N of 0 then 0 else ev(N - 1)";
    assert_eq!(session.text(both).trim(), "defined ev/1, od/1");
    assert_eq!(session.json("[ev(4), od(4), ev(3), od(3)]")["value"], "[1, 0, 0, 1]");
    assert_eq!(session.json(":ciu ev(N) + od(N) === 1 when nat(N)")["verdict"], "proved");
    assert!(session.refusal(":undo\nod(1)").contains("unknown function"));
    assert!(session.refusal("def a() -> 1 and a() -> 2").contains("twice"));
    assert_eq!(session.json("def and(A, B) -> B\nand(1, 2)")["value"], "2");

    let three = "def a(0) -> a; a(N) -> b(N - 1) and b(0) -> b; b(N) when true and is_integer(N) -> c(N - 1)
                 and c(0) -> c; c(N) -> if true and is_integer(N) -> a(N - 1) end";
    assert_eq!(session.json(&format!(":dialect erlang\n{three}\n[a(7), b(7), c(7)]"))["value"], "[b,c,a]");
    assert_eq!(session.json("def t(A) -> A and is_atom(A)\nt(true)")["value"], "true");
}

#[test]
fn a_record_is_used_only_as_far_as_the_modules_agree_on_it() {
    let home = Home::new();
    let core = std::fs::read_to_string(crate::support::project("tests/erlang/prompt/shapes.core")).unwrap();
    home.write("old.core", &core);
    home.write("new.core", core.replace("'tags'", "'marks'").replace("'op'", "'call'"));
    let mut session = home.session();
    assert!(session.refusal(":load old.core as old\n#made{}").contains("at needs a value"));
    assert!(session.refusal("#point{lable = 1}").contains("did you mean label?"));
    assert!(session.refusal(":load new.core as new\n#box{}").contains("different fields in new and in old"));
    assert!(session.refusal("#point{}").contains("y needs a value"));
    assert_eq!(session.json("#point{y = 2}")["value"], "{point,0,2,undefined}");
}
