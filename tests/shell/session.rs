//! Definitions, scope, undo, loading and theorems.

use serde_json::json;

use crate::support::{Ask, Home};

#[test]
fn a_later_definition_leaves_earlier_meanings_alone() {
    let mut session = ciu::Session::new();
    session.text("def f(X) -> X + 1\ndef g(X) -> f(X)\ndef Old = f/1\ndef f(X) -> 0\ndef length(L) -> 7");
    assert_eq!(session.json("[g(1), f(1), Old(1), length([])]")["value"], "[2, 0, 2, 7]");
    // The name f/1 would now read back as another function.
    assert_eq!(session.json("[Old, f/1]")["value"], "[Old, f/1]");
    assert_eq!(session.text("fun (X) -> X"), "fun (X) -> X\n");
}

#[test]
fn undo_takes_back_one_change_at_a_time() {
    let mut session = ciu::Session::new();
    session.text("def X = 1\ndef X = 2\n:set fuel 5\n:assume X\nX\n:defs\n:reset");
    assert!(session.refusal("X").contains("unbound"));
    assert_eq!(session.json(":undo\nX + 1")["needs"], "X");
    assert_eq!(session.json(":undo\nupto(X)")["outcome"], "out-of-fuel");
    assert_eq!(session.json(":undo\nupto(X)")["value"], "[1, 2]");
    assert_eq!(session.json(":undo\nX")["value"], "1");
    assert!(session.refusal(":undo\n:undo").contains("nothing to undo"));
}

#[test]
fn a_failed_entry_changes_nothing() {
    let home = Home::new();
    home.write(
        "half.ciu",
        "def X = 2\n:assume Y\n:set fuel 3\n:dialect erlang\n:ciu 1 === 1\n:step 5 + 5\n:reset\nZ",
    );
    let mut session = home.session();
    session.text("def X = 1\n:ciu 1 === 2\n:step 1 + 2");
    let look = |session: &mut ciu::Session| {
        [":defs", ":scope", ":set", ":dialect", ":step 0"].map(|entry| session.text(entry))
    };
    let before = look(&mut session);
    for entry in [
        "def X = omega",
        "def X = 1 + []",
        ":assume A, b",
        ":set fuel lots",
        ":load half.ciu",
        ":step Z",
        ":until nothing",
    ] {
        session.refusal(entry);
        assert_eq!(look(&mut session), before, "{entry}");
    }
    assert_eq!(session.json(":witness left")["focus"], "1");
    assert_eq!(session.json(":undo")["entry"], "def X = 1");
}

#[test]
fn a_load_is_one_change_and_finds_files_beside_its_script() {
    let home = Home::new();
    home.write("my lib/outer.ciu", ":load inner.ciu\ndef B = A + 1\ndef C = 0\n:undo\n:quit\ndef B = 0");
    home.write("my lib/inner.ciu", "def A = 1");
    home.write("undo.ciu", ":undo");
    let mut session = home.session();
    assert_eq!(session.json(":load \"my lib/outer.ciu\"\n[A, B]")["value"], "[1, 2]");
    assert!(session.refusal(":load undo.ciu").contains("nothing to undo"));
    assert_eq!(session.json(":undo\n:defs")["names"], json!([]));
    assert_eq!(session.json(":load my lib/inner.ciu % again\nA")["value"], "1");
}

#[test]
fn files_that_load_each_other_are_named() {
    let home = Home::new();
    home.write("a.ciu", ":load b.ciu");
    home.write("b.ciu", ":load ./a.ciu");
    home.ciu(&["run", "a.ciu"], "").expect(2, "a.ciu → b.ciu → a.ciu");
    for number in 0..100 {
        home.write(&format!("{number}.ciu"), format!(":load {}.ciu", number + 1));
    }
    home.run(":load 0.ciu").expect(2, "limit of 64");
}

#[test]
fn scoping_is_derived_by_the_papers_rules() {
    let mut session = ciu::Session::new();
    let answer = session.json(":assume X\n:scope rec f(X) -> X in Y");
    let rows = answer["derivation"].as_array().unwrap().iter();
    let rows: Vec<_> = rows.map(|row| json!([row["depth"], row["bound"], row["rule"]])).collect();
    let expected = json!([
        [0, [], "rec"],
        [1, ["f/1", "X1"], "value"],
        [2, ["f/1", "X1"], "in scope"],
        [1, ["f/1"], "value"],
        [2, ["f/1"], "not in scope"],
    ]);
    assert_eq!((json!(rows), &answer["missing"]), (expected, &json!(["Y"])));
    assert_eq!(session.json(":scope [X]")["holds"], true);
}

#[test]
fn substitution_is_parallel_and_avoids_capture() {
    let answer = ciu::Session::new().json(":subst fun (Z) -> [X, Y, Z, W] with X := Y, Y := Z");
    assert_eq!(answer["result"], "fun (Z1) -> [Y, Z, Z1, W]");
    assert_eq!((&answer["from"], &answer["to"]), (&json!(["X", "Y", "W"]), &json!(["Y", "Z", "W"])));
}

#[test]
fn theorems_stay_about_the_definitions_they_were_proved_for() {
    let mut session = ciu::Session::new();
    session.text("def f(X) -> [X]\n:ciu wrap: f(X) === [X]\n:ciu wrong: f(X) === X\ndef f(X) -> 0");
    let theorems = session.json(":theorems");
    assert_eq!(
        theorems["theorems"],
        json!([{"goal": "(fun f/1(X) -> [X])(X) === [X]", "dialect": "calculus", "name": "wrap"}])
    );
    assert_eq!(session.json(":ciu f(X) === [X]")["verdict"], "refuted");
    assert_eq!(session.json(":why wrap")["name"], "wrap");
    assert_eq!(session.json(":undo\n:undo\n:theorems")["theorems"], json!([]));
}

#[test]
fn a_proof_can_be_undone_and_survives_loading_and_replay() {
    let home = Home::new();
    home.write("swap.ciu", ":prove swap: X + Y <= Y + X\nauto\n:qed");
    let mut session = home.session();
    let opened = session.json(":ciu X + Y === Y + X\n:prove swap")["goals"].as_u64().unwrap();
    assert!(session.refusal("indcut 1").contains("did you mean `induct`?"));
    assert!(session.refusal("unfold 99").contains("unfold failed"));
    assert!(session.refusal(":load swap.ciu").contains("while the proof of swap is open"));
    assert!(session.json("auto")["goals"].as_u64().unwrap() < opened);
    // A transcript that ends in the middle of a proof is taken up there.
    session.text(":save middle.ron");
    assert_eq!(home.session().json(":replay middle.ron\n:goals")["goals"], opened - 1);
    assert_eq!(session.json(":undo\n:goals")["goals"], opened);
    assert!(session.refusal(":qed").contains("unfinished"));
    session.text(":abort\n:load swap.ciu\n:save done.ron");
    assert_eq!(home.session().json(":replay done.ron\n:theorems")["theorems"][0]["name"], "swap");
}

#[test]
fn a_proof_takes_over_an_unknown_goal_where_the_automation_stalls() {
    // The right side is below the left only if the iteration always comes to 1, which is an open problem.
    let definitions = "def half(N) -> case N of 0 then [0 | 0] else case N of 1 then [0 | 1] else
          case half(N - 2) of [H | Odd] then [H + 1 | Odd] else omega
        \ndef collatz(N) -> case N of 1 then 0 else case half(N) of [H | 0] then collatz(H) else collatz(N + N + N + 1)";
    let goal = "collatz(N + 1) === 0 when nat(N)";
    let mut session = ciu::Session::new();
    assert_eq!(
        session.json(&format!("{definitions}\n:set budget 300000\n:ciu {goal}"))["verdict"],
        "unknown"
    );
    // Only the open direction is left, though the budget is small.
    assert_eq!(session.json(":prove open")["goals"], 1);
    assert_eq!(session.json(&format!(":abort\n:prove open: {goal}"))["goals"], 2);
}

#[test]
fn redefining_a_function_warns_of_those_that_still_hold_it() {
    let home = Home::new();
    let library =
        "def f(X) -> [X]\ndef g(L) -> map(fun (X) -> f(X), L)\ndef twin(X) -> [X]\ndef h(X) -> twin(X)";
    home.write("lib.ciu", library);
    home.write("changed.ciu", library.replace("f(X) -> [X]", "f(X) -> X"));
    let mut session = home.session();
    session.text(":load lib.ciu\n:ciu wraps: f(X) === [X]");
    assert!(!session.text("def f(Y) -> [Y]").contains("warning"));
    let warned = session.text(":undo\ndef f(X) -> 0");
    assert!(warned.contains("warning: g/1 and theorem wraps still use the earlier f/1"), "{warned}");
    assert!(!session.text("f(1)").contains("warning"));
    assert!(!session.text(":undo\n:undo\n:assume f/1").contains("warning"));
    // A file that defines the holders again leaves nothing behind.
    assert!(!session.text(":undo\n:load changed.ciu").contains("warning"));
    let superseded = session.json("def map(F, L) -> L")["superseded"].clone();
    assert_eq!(superseded, serde_json::json!([{"name": "map/2", "definitions": ["g/1"], "theorems": []}]));
}

#[test]
fn a_condition_that_binds_where_it_seems_to_compare_gets_a_warning() {
    let home = Home::new();
    home.run(":ciu X + 0 === Y + 0 when X = Y").expect(0, "warning: ");
    assert!(!home.run(":ciu X + 0 === X when int(X)").out.contains("warning"));
}
