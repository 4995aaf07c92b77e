//! Files that are edited and loaded again.

use serde_json::{Value, json};

use crate::support::{Ask, Home, fixture};

fn theorems(session: &mut ciu::Session) -> Value {
    session.json(":theorems")["theorems"].as_array().unwrap().iter().map(|it| it["name"].clone()).collect()
}

#[test]
fn a_file_that_ends_inside_a_proof_leaves_it_open() {
    let home = Home::new();
    home.write("swap.ciu", ":prove swap: X + Y <= Y + X");
    let mut session = home.session();
    assert_eq!(session.json(":load swap.ciu")["open"], "swap");
    assert!(session.refusal(":load swap.ciu").contains("`:reload`"));
    let reloaded = session.json("auto\n:reload");
    assert_eq!((&reloaded["dropped"], &reloaded["open"]), (&json!(["auto"]), &json!("swap")));
    assert!(session.refusal(":qed").contains("unfinished"));
    assert_eq!(session.json(":undo\n:qed")["name"], "swap");
    home.run(":load swap.ciu").expect(1, "the proof of swap is unfinished");
}

#[test]
fn a_reload_leaves_nothing_stale_and_can_be_undone_and_replayed() {
    let home = Home::new();
    home.write("a.ciu", "def gone() -> 0\n:ciu stale: gone() === 0\ndef A = Before + 1");
    home.write("b.ciu", "def B = A + 1");
    let mut session = home.session();
    session.text("def Before = 1\n:ciu early: X === X\n:load a.ciu\n:load b.ciu\ndef After = B\n:set rows 7");
    home.write("a.ciu", "def A = Before + 10\n:ciu fresh: A === 11");
    assert_eq!(session.json(":reload")["dropped"], json!(["def After = B"]));
    assert_eq!(session.json(":reload")["dropped"], json!([]));
    assert_eq!(session.json(":defs")["names"], json!(["Before", "A", "B"]));
    assert_eq!(session.json("B")["value"], "12");
    assert_eq!(theorems(&mut session), json!(["early", "fresh"]));
    assert_eq!(session.json(":set rows")["settings"]["rows"], "7");

    home.write("b.ciu", "def B = Unknown");
    assert!(session.refusal(":reload").contains("b.ciu"));
    assert_eq!(session.json("B")["value"], "12");
    assert_eq!(session.json(":undo\n:undo\n:undo\n[After, gone()]")["value"], "[3, 0]");
    assert_eq!(theorems(&mut session), json!(["early", "stale"]));

    session.text(":save all.ron");
    let elsewhere = Home::new();
    elsewhere.write("all.ron", home.read("all.ron"));
    elsewhere.ciu(&["replay", "all.ron"], "").expect(0, "holds");
    elsewhere.run(":replay all.ron\nAfter + 39").expect(0, "42  %");
    elsewhere.ciu(&["export", "all.ron"], "").expect(0, "");
    elsewhere.write("edit.ron", home.read("all.ron").replace("\":reload\"", "\":edit\""));
    elsewhere.ciu(&["replay", "edit.ron"], "").expect(1, "cannot hold this command");
}

#[test]
fn a_reload_takes_in_a_refused_file_and_is_no_part_of_one() {
    let home = Home::new();
    let mut session = home.session();
    session.refusal(":load absent.ciu");
    assert!(session.refusal(":reload").contains("no file has been loaded"));
    home.write("a.ciu", ":reload");
    assert!(session.refusal(":load a.ciu").contains("a loaded file cannot hold :reload"));
    home.write("a.ciu", "def A = 1");
    assert_eq!(session.json(":reload\nA")["value"], "1");
    assert!(session.refusal(":reset\n:reload").contains("no file has been loaded"));
}

#[test]
fn a_theorem_about_a_module_does_not_outlast_its_reload() {
    let home = Home::new();
    let module = |value| format!("module 'm' ['f'/0] attributes [] 'f'/0 = fun () -> {value} end");
    home.write("m.core", module(1));
    let mut session = home.session();
    assert_eq!(session.json(":load m.core\n:ciu one: m:f() === 1")["verdict"], "proved");
    home.write("m.core", module(2));
    assert_eq!(session.json(":reload\n:ciu m:f() === 1")["verdict"], "refuted");
    assert_eq!(theorems(&mut session), json!([]));
    assert_eq!(session.json(":undo\nm:f()")["value"], "1");
    session.text(":save m.ron");
    home.ciu(&["replay", "m.ron"], "").expect(0, "holds");
}

#[test]
fn erlang_code_is_never_read_as_a_script() {
    let home = Home::new();
    home.write("tally.ERL", fixture("tally.erl"));
    home.write("tally.CORE", fixture("tally.core"));
    home.run(":load tally.ERL").expect(2, "install Erlang");
    home.run(":load tally.CORE").expect(2, "rename it");
    home.ciu(&["run", "tally.ERL"], "").expect(2, "an Erlang module, not a script");
}
