//! Saving and replaying. The fixtures are files of the first release, and must never be regenerated.

use crate::support::{Ask, Home, fixture};

fn recorded(script: &str) -> (Home, String) {
    let home = Home::new();
    home.ciu(&["run", "--record", "t.ron", "-"], script).expect(0, "");
    let text = home.read("t.ron");
    (home, text)
}

#[track_caller]
fn replay_edited(home: &Home, text: &str, old: &str, new: &str) -> crate::support::Output {
    assert!(text.contains(old), "{old} is not in {text}");
    home.write("edited.ron", text.replace(old, new));
    home.ciu(&["replay", "edited.ron"], "")
}

#[test]
fn a_transcript_of_version_1_replays() {
    let home = Home::new();
    home.write("old.ron", fixture("transcript-1.ron"));
    let answers = home.ciu(&["replay", "--json", "old.ron"], "").expect(0, r#""holds":true"#).json();
    let verdicts: Vec<_> = answers.iter().filter_map(|answer| answer.get("verdict")).collect();
    assert_eq!(verdicts, ["proved", "refuted", "unknown", "refuted", "proved", "refuted"]);
    assert_eq!(home.session().json(":replay old.ron\ntally:total([1, 2])")["value"], "3");
}

#[test]
fn a_journal_of_version_1_resumes_even_if_cut_in_a_line() {
    let home = Home::new();
    home.write(
        &format!("{}/1-1.journal", home.place("journals")),
        fixture("version-1.journal") + "Entry((text:\"def X",
    );
    home.ciu(&["--resume"], "def Z = double(X)\n:theorems").expect(0, "Z = 42").expect(0, "theorem swap");
    home.ciu(&["--resume"], "Z\n:save all.ron").expect(0, "42");
    home.ciu(&["replay", "all.ron"], "").expect(0, "holds");
}

#[test]
fn a_transcript_stands_alone() {
    let home = Home::new();
    home.write("lib.ciu", ":load deeper.ciu\ndef g(X) -> f(X)");
    home.write("deeper.ciu", "def f(X) -> [X]");
    home.run(":load lib.ciu\n:ciu g(X) === [X]\n:undo\n:load deeper.ciu\n:save t.ron")
        .expect(0, "saved 8 entries");
    let elsewhere = Home::new();
    elsewhere.write("t.ron", home.read("t.ron"));
    assert_eq!(elsewhere.session().json(":replay t.ron\n:defs")["names"], serde_json::json!(["f/1"]));
    // So does one that has replayed another.
    elsewhere.run("def X = 1\n:replay t.ron\nf(1)\n:undo\nX\n:save u.ron").expect(0, "[1]");
    std::fs::remove_file(elsewhere.path("t.ron")).unwrap();
    elsewhere.ciu(&["replay", "u.ron"], "").expect(0, "holds");
}

#[test]
fn a_changed_answer_is_named_with_expected_and_found() {
    let (home, text) = recorded("def X = 1\nX + 1\n1 + []\n:step 1 + 2\n:until add-right");
    replay_edited(&home, &text, "def X = 1", "def X = 5")
        .expect(1, "entry 2 of")
        .expect(1, "expected 2 in 3")
        .expect(1, "found    6 in 3");
    replay_edited(&home, &text, "steps: 3", "steps: 4").expect(1, "entry 2 of");
    replay_edited(&home, &text, "1 + []", "omega").expect(1, "found    diverges");
    replay_edited(&home, &text, "add-right", "add-push").expect(1, "entry 5 of");
    replay_edited(&home, &text, "X + 1", "Y + 1").expect(1, "unbound");
    assert_eq!(home.ciu(&["replay", "--json", "edited.ron"], "").json().last().unwrap()["entry"], 2);
    // Layout is not meaning.
    replay_edited(&home, &text, "value: \"2\"", "value: \"( 2 )\"").expect(0, "holds");
}

#[test]
fn an_edited_goal_proof_or_witness_fails() {
    let (home, text) = recorded("def f(X) -> X + 1\n:ciu f(X) === 1 + X\n:ciu [Y] === [0]");
    replay_edited(&home, &text, "=== 1 + X", "=== 2 + X").expect(1, "the kernel rejects its proof");
    replay_edited(&home, &text, "-> X + 1", "-> X + 2").expect(1, "entry 2 of");
    replay_edited(&home, &text, ":ciu f(X) === 1 + X", ":ciu f(X) === X + 1").expect(1, "entry 2 of");
    replay_edited(&home, &text, "=== [0]", "=== [Y]").expect(1, "the kernel rejects its witness");
    replay_edited(&home, &text, "Refuted(", "Proved(").expect(1, "entry 3 of");
    let (before, rest) = text.split_once("directions: [").unwrap();
    let (_, after) = rest.split_once("\n        )").unwrap();
    home.write("edited.ron", format!("{before}directions: [[], []]){after}"));
    home.ciu(&["replay", "edited.ron"], "").expect(1, "the kernel rejects its proof");
}

#[test]
fn a_replay_never_searches_and_an_unknown_is_no_mismatch() {
    let home = Home::new();
    let entry = |answer: &str| {
        format!(r#"(version: 1, entries: [(text: ":ciu X === X", answer: {answer}("X === X"))])"#)
    };
    home.write("t.ron", entry("Proved"));
    home.ciu(&["replay", "t.ron"], "").expect(1, "found    no proof or witness");
    home.write("t.ron", entry("Unknown"));
    home.ciu(&["replay", "--json", "t.ron"], "").expect(0, r#""verdict":"unknown""#);
    home.ciu(&["run", "--fuel", "5", "--record", "t.ron", "-"], "upto(9)\n:step upto(9)\n:continue\n:back")
        .expect(0, "out of fuel");
    home.ciu(&["replay", "t.ron"], "").expect(0, "holds");
}

#[test]
fn a_replay_allows_for_the_steps_that_a_run_took() {
    let down = "def down(N) -> case N of 0 then 0 else down(N - 1)";
    let (home, _) =
        recorded(&format!("{down}\ndef X = down(900000)\ndown(900000)\nlet _ = down(900000) in omega"));
    home.write(&home.place("settings"), "(fuel: 10)");
    home.ciu(&["replay", "--json", "t.ron"], "").expect(0, r#""outcome":"diverges""#);
}

#[test]
fn a_replay_writes_nothing_and_leaves_the_settings_alone() {
    let (home, text) = recorded(":set erlc other\n:defs");
    replay_edited(&home, &text, ":defs", ":save planted.ron").expect(1, "cannot hold this command");
    assert!(!home.path("planted.ron").exists());
    assert_eq!(home.session().json(":replay t.ron\n:set erlc")["settings"]["erlc"], "erlc");
}

#[test]
fn a_failed_replay_leaves_the_session_as_it_was() {
    let (home, text) = recorded("def X = 1\nX + 1");
    home.write("t.ron", text.replace("X + 1", "X + 2"));
    let mut session = home.session();
    session.refusal("def X = 7\n:replay t.ron");
    assert_eq!(session.json("X")["value"], "7");
}

#[test]
fn saving_overwrites_only_the_sessions_own_file() {
    let home = Home::new();
    let (mut first, mut second) = (home.session(), home.session());
    first.text("1\n:save t\n2\n:save t.ron");
    let saved = home.read("t.ron");
    assert!(second.refusal(":save t.ron").contains("--force"));
    assert_eq!(home.read("t.ron"), saved);
    second.text(":save --force t.ron");
    assert!(first.refusal(":save t.ron").contains("--force"));
    home.session().text(":replay t.ron\n3\n:save t.ron");
    assert!(first.refusal(":save absent/t.ron").contains("cannot write"));
    assert_eq!(std::fs::read_dir(home.path("")).unwrap().count(), 1);
}

#[test]
fn recording_spares_other_files_and_good_transcripts() {
    let (home, text) = recorded("1");
    home.ciu(&["run", "--record", "t.ron", "-"], "2\nY").expect(2, "no transcript was written");
    assert_eq!(home.read("t.ron"), text);
    home.write("s.ciu", "1");
    home.ciu(&["run", "s.ciu", "--record", "s.ciu"], "").expect(2, "is not a transcript");
}

#[test]
fn cut_newer_and_foreign_files_get_a_clear_message() {
    let (home, text) = recorded("% \x1b\"#\\\n[1, 2]\n:ciu X === X");
    assert!(!text.contains('\x1b'));
    replay_edited(&home, &text, "version: 2,", "version: 3, novelty: {},").expect(2, "newer ciu");
    replay_edited(&home, &text, &text, "def f(X) -> X").expect(2, "not a transcript");
    replay_edited(&home, &text, &text, &format!("\u{feff}{}", text.replace('\n', "\r\n"))).expect(0, "holds");
    for end in (text.find("entries").unwrap()..text.len() - 2).step_by(7) {
        home.write("cut.ron", &text[..end]);
        assert!(home.session().refusal(":replay cut.ron").contains("cut short"), "{}", &text[..end]);
    }
}

#[test]
fn no_mutation_of_a_transcript_crashes_the_reader() {
    let home = Home::new();
    let original = fixture("transcript-1.ron");
    let tokens: Vec<&str> = original.split_inclusive([' ', '(', ')', '[', ']', ',', '"', '\n']).collect();
    let numbers = ["0", "-1", "99", "4294967295", "18446744073709551616"];
    let mut rng = fastrand::Rng::with_seed(7);
    let mut refused = 0;
    for _ in 0..1500 {
        let mut mutant: Vec<String> = tokens.iter().map(|token| (*token).to_owned()).collect();
        let meaningful = |rng: &mut fastrand::Rng| {
            std::iter::repeat_with(|| rng.usize(..tokens.len()))
                .find(|at| !tokens[*at].trim().is_empty())
                .unwrap()
        };
        let (at, other) = (meaningful(&mut rng), meaningful(&mut rng));
        match rng.u8(..4) {
            0 => mutant[at].clear(),
            1 => mutant.swap(at, other),
            2 => mutant[at] = tokens[other].to_owned(),
            _ => {
                mutant[at] = rng.choice(numbers).unwrap().to_owned()
                    + tokens[at].trim_start_matches(char::is_alphanumeric)
            }
        }
        home.write("mutant.ron", mutant.concat());
        refused += usize::from(home.session().enter(":replay mutant.ron").is_err());
    }
    assert!((750..1500).contains(&refused), "{refused}");
}
