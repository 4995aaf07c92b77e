//! The paper's relations agree as its theorems say, and each one's witness does what it claims.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Ask, Home};

fn expression(rng: &mut Rng, depth: u32, scope: &[&str]) -> String {
    let leaves = ["0", "1", "[]", "omega"];
    let inner = [scope, &["Z"]].concat();
    let choice = if depth == 0 { rng.u32(..3) } else { rng.u32(..11) };
    if choice < 3 {
        return (if choice == 0 || scope.is_empty() { rng.choice(&leaves) } else { rng.choice(scope) })
            .unwrap()
            .to_string();
    }
    let (a, b, under) = (
        expression(rng, depth - 1, scope),
        expression(rng, depth - 1, scope),
        expression(rng, depth - 1, &inner),
    );
    match choice {
        3 | 4 => format!("({a} + {b})"),
        5 => format!("[{a} | {b}]"),
        6 | 7 => format!("(fun (Z) -> {under})"),
        8 => format!("({a})({b})"),
        9 => format!("(let Z = {a} in {under})"),
        _ => format!("(case {a} of [Z | _] then {under} else {b})"),
    }
}

fn terminates(session: &mut ciu::Session, program: &str) -> bool {
    session.json(program)["outcome"] == "value"
}

#[test]
fn the_relations_agree_and_their_witnesses_replay() {
    let home = Home::new();
    let mut rng = Rng::with_seed(2021);
    let (mut asking, mut running) = (home.session(), home.session());
    asking.text(":set budget 200000");
    running.text(":set fuel 100000");
    let (mut proved, mut refuted) = (0, 0);
    for round in 0..150 {
        let scope = &["X", "Y"][..round % 3];
        let left = expression(&mut rng, 3, scope);
        let right = match round % 4 {
            0 => format!("(let W = {left} in W)"),
            1 => left.replacen('1', "0", 1),
            _ => expression(&mut rng, 2, scope),
        };
        let goal = format!("{left} {} {right}", if rng.bool() { "===" } else { "<=" });
        let table = asking.json(&format!(":compare {goal}"));
        let [ciu, contextual, logical, behavioural, naive, syntactic] =
            &table["relations"].as_array().unwrap()[..]
        else {
            panic!()
        };
        for (command, row) in [("ciu", ciu), ("ctx", contextual), ("logrel", logical), ("behav", behavioural)]
        {
            assert_eq!(row["verdict"], ciu["verdict"], "{goal}");
            assert_eq!(
                running.json(&format!(":set budget 200000\n:{command} {goal}"))["verdict"],
                ciu["verdict"],
                "{goal}"
            );
        }
        // Each naive relation is finer than the one before it.
        for (finer, coarser) in [(syntactic, naive), (naive, ciu)] {
            assert!(finer["verdict"] != "proved" || coarser["verdict"] != "refuted", "{goal}");
            assert!(coarser["verdict"] != "refuted" || finer["verdict"] == "refuted", "{goal}");
        }
        proved += usize::from(ciu["verdict"] == "proved");
        if ciu["verdict"] == "refuted" {
            refuted += 1;
            for (side, text) in [("left", &left), ("right", &right)] {
                let program = contextual["program"].as_str().unwrap().replace('□', &format!("({text})"));
                assert_eq!(
                    terminates(&mut running, &program),
                    contextual["witness"]["terminates"] == side,
                    "{goal}: {program}"
                );
            }
            assert!(logical["index"].is_u64() && behavioural["depth"].is_u64(), "{goal}: {table}");
        }
    }
    assert!(proved > 30 && refuted > 30, "{proved} proved, {refuted} refuted");
    asking.text(":save all.ron");
    assert_eq!(home.session().json(":replay all.ron")["holds"], true);
}

fn ask(entry: &str) -> Value {
    ciu::Session::new().json(entry)
}

#[test]
fn a_program_context_binds_function_names_too() {
    let mut session = ciu::Session::new();
    let answer = session.json(":assume f/1\n:ctx f(X) === 0");
    let program = answer["program"].as_str().unwrap();
    assert!(program.starts_with("rec f/1("), "{program}");
    let ends = ["f(X)", "0"].map(|side| terminates(&mut session, &program.replace('□', side)));
    assert_ne!(ends[0], ends[1]);
    // A substitution can make f/1 a list, but no context can.
    let is_list = "case f/1 of [] then 1 else 0 === 0";
    assert_eq!(session.json(&format!(":ciu {is_list}"))["verdict"], "refuted");
    let answer = session.json(&format!(":ctx {is_list}"));
    assert_eq!(
        [&answer["verdict"], &answer["ciu"], &answer["by"]],
        [&json!("proved"), &json!("refuted"), &Value::Null]
    );
    for command in ["ctx", "compare"] {
        let text = session.text(&format!(":{command} {is_list}"));
        assert!(!text.contains("CIU theorem") && text.contains("f/k"), "{text}");
    }
}

#[test]
fn an_index_is_called_least_only_when_it_is() {
    let apart = |goal: &str| {
        let answer = ask(&format!(":logrel {goal}"));
        (answer["index"].as_u64().unwrap(), answer["least"].as_bool().unwrap())
    };
    assert_eq!(apart("[1, 2] === [1, 3]"), (0, true));
    assert_eq!(apart("1 + 2 <= omega"), (3, true));
    assert!(matches!(apart("fun () -> 1 <= fun () -> 2"), (1.., false)));
    assert_eq!(apart("@ + 1 <= @(0)"), (2, false));
}

#[test]
fn stacks_are_compared_by_termination_alone() {
    assert_eq!(ask(":logrel @ + 1 === @ + 2")["verdict"], "proved");
    assert_eq!(ask(":logrel @ + 1 <= id")["verdict"], "proved");
    assert_eq!(ask(":logrel id <= @ + 1")["verdict"], "refuted");
}

#[test]
fn depths_are_those_of_the_papers_definition() {
    let depths = [
        ("1 <= omega", 0),
        ("1 <= 2", 1),
        ("fun () -> 1 <= fun () -> omega", 1),
        ("fun () -> 1 <= fun () -> 2", 2),
        ("[1, 2] <= [1, 3]", 3),
        ("[[0], 1] <= [[1], []]", 3),
        ("fun (X) -> fun (Y) -> [X] <= fun (X) -> fun (Y) -> X + []", 2),
    ];
    for (goal, depth) in depths {
        assert_eq!(ask(&format!(":behav {goal}"))["depth"], depth, "{goal}");
    }
}

#[test]
fn the_naive_relations_are_too_fine() {
    let verdicts = |goal: &str| -> Value {
        ask(&format!(":naive {goal}"))["relations"]
            .as_array()
            .unwrap()
            .iter()
            .map(|row| row["verdict"].clone())
            .collect()
    };
    assert_eq!(verdicts("fun (X) -> X === fun (Y) -> Y"), json!(["proved", "proved"]));
    assert_eq!(verdicts("1 + 1 === 2"), json!(["proved", "refuted"]));
    assert_eq!(verdicts("1 + [] === omega"), json!(["proved", "refuted"]));
    assert_eq!(verdicts("X + 2 === X + 1 + 1"), json!(["proved", "refuted"]));
    assert_eq!(verdicts("fun (X) -> X + 2 === fun (X) -> X + 1 + 1"), json!(["refuted", "refuted"]));
    assert_eq!(verdicts("[X, fun () -> 1 + 1] === [X, fun () -> 2]"), json!(["refuted", "refuted"]));
    // They differ only at a value that no sample has, so this must not be called proved.
    assert_ne!(
        verdicts("case X of 77 then (fun () -> 1 + 1) else 0 === case X of 77 then (fun () -> 2) else 0")[0],
        "proved"
    );
}

#[test]
fn a_one_sided_failure_says_that_the_other_direction_holds() {
    let mut session = ciu::Session::new();
    assert!(session.text(":ciu X + 0 === X").contains("left <= right is proved"));
    assert_eq!(session.json(":why")["goal"], "X + 0 <= X");
    assert!(!session.text(":ciu 1 === 2").contains("proved"));
}

#[test]
fn two_values_need_equal_arities_in_lists_but_not_in_results() {
    let home = Home::new();
    let mut session = home.session();
    let verdicts = [
        ("fun (X) -> omega === fun (X, Y) -> omega", "refuted"),
        ("[1, [fun () -> omega]] <= [1, [fun (X) -> X]]", "refuted"),
        ("[N, fun () -> omega] === [N, fun (X) -> omega] when N = 77", "refuted"),
        ("fun (X) -> omega <= F when F(0, 0)", "refuted"),
        ("fun () -> fun (X) -> omega === fun () -> fun (X, Y) -> omega", "proved"),
        ("fun (X) -> X + 1 === fun (X) -> 1 + X", "proved"),
        ("fun (X) -> omega <= F when F(0)", "proved"),
        ("[A, F] === [B, F] when A = 3, B = 3", "proved"),
        ("fun () -> omega === fun (X) -> omega when omega", "proved"),
        // It holds, but only since the condition calls F in a way that no rule sees.
        ("fun (X) -> omega <= F when [F(0)]", "unknown"),
    ];
    for (goal, verdict) in verdicts {
        let answer = session.json(&format!(":logrel {goal}"));
        assert_eq!((&answer["verdict"], &answer["sort"]), (&json!(verdict), &json!("values")), "{goal}");
        assert_eq!(answer["as_expressions"], "proved", "{goal}");
        assert_eq!(answer["by"].is_string(), verdict == "proved", "{goal}");
        assert_eq!(answer["arities"].is_object(), verdict == "refuted", "{goal}");
        assert_eq!(session.json(&format!(":compare {goal}"))["relations"][2], answer_row(answer), "{goal}");
    }
    assert!(session.text(&format!(":logrel {}", verdicts[0].0)).contains("As expressions they are related"));
    assert!(session.text(&format!(":behav {}", verdicts[0].0)).contains("compared only by applying"));
    assert_eq!(ask(":logrel (fun (X) -> omega) === let F = fun () -> omega in F")["verdict"], "proved");
    assert_eq!(ask(":logrel fun (X) -> 1 <= fun () -> 1")["index"], 0);
    session.text(":save all.ron");
    assert_eq!(home.session().json(":replay all.ron")["holds"], true);
}

fn answer_row(mut answer: Value) -> Value {
    answer.as_object_mut().unwrap().remove("kind");
    answer
}

#[test]
fn a_naive_verdict_is_replayed_from_its_evidence_alone() {
    let home = Home::new();
    let script = ":naive 1 + 1 === 2\n:naive [X] === [0]\n:naive X + 2 === X + 1 + 1\n\
                  :naive (rec up(N) -> up(N + 1) in up(0)) === 1 + []";
    home.ciu(&["run", "--record", "t.ron", "-"], script).expect(0, "no result to be matched");
    home.ciu(&["replay", "t.ron"], "").expect(0, "holds");
    let text = home.read("t.ron");
    let without_evidence = r#"(version: 2, entries: [
        (text: ":naive 1 === 1", answer: Compared(goal: "1 === 1", verdicts: [Proved, Proved]))])"#;
    for (edited, complaint) in [
        (text.replace("1 + 1 === 2", "1 + 1 === 3"), "entry 1 of"),
        (text.replace("$X []", "$X 0"), "rejects its naive argument"),
        (text.replace("X + 2 ===", "X + 3 ==="), "rejects its naive argument"),
        (text.replace("in up(0)) === 1 + []", "in 0) === 1 + []"), "entry 4 of"),
        (without_evidence.to_owned(), "found    unknown, proved"),
    ] {
        home.write("edited.ron", edited);
        home.ciu(&["replay", "edited.ron"], "").expect(1, complaint);
    }
}

#[test]
fn the_papers_notation_asks_what_the_commands_do() {
    for (notation, command) in [
        ("X + 0 ≤ciu X", ":ciu X + 0 <= X"),
        ("X + Y ≡ctx X + X", ":ctx X + Y === X + X"),
        ("[1] ≡b [2]", ":behav [1] === [2]"),
        ("⟨□ + 2 :: [□, 3] :: Id, 1⟩ ⇓", ":terminates 1 under @ + 2 :: [@, 3]"),
        ("⟨Id, let X = 1 in X⟩", ":trace let X = 1 in X"),
        (":assume X\nΓ ⊢e X + Y", ":assume X\n:scope X + Y"),
        (":assume X\nΓ ∪ {f/1} ⊢ f(X)", ":assume X, f/1\n:scope f(X)"),
        (":assume Y\n∅ ⊢v Y", ":scope Y"),
        (":subst (X + Y)[X ↦ 1, Y ↦ Z]", ":subst X + Y with X := 1, Y := Z"),
        (":subst X + Y with [X ↦ 1]", ":subst X + Y with X := 1"),
        (":logrel Id ≤ □ + 1", ":logrel id <= @ + 1"),
    ] {
        assert_eq!(ciu::Session::new().json(notation), ciu::Session::new().json(command), "{notation}");
    }
}
