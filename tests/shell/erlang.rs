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
