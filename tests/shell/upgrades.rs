//! Files of version 1 open whole. The fixtures were written by the first release, and must never be regenerated.

use serde_json::{Value, json};

use crate::support::{Ask, Home, fixture};

fn with_wrong_verdicts() -> Home {
    let home = Home::new();
    home.write("old.ron", fixture("transcript-1-arities.ron"));
    home
}

#[test]
fn a_replay_names_each_wrong_verdict_and_goes_on() {
    let home = with_wrong_verdicts();
    let text = home.ciu(&["replay", "old.ron"], "");
    text.expect(1, "correction: entry 2 of old.ron").expect(1, "stored  proved").expect(1, "equal arity");
    let lines = home.ciu(&["replay", "--json", "old.ron"], "").expect(1, "").json();
    let notices: Vec<&Value> = lines.iter().filter(|line| line["kind"] == "correction").collect();
    let places: Vec<_> = notices.iter().map(|notice| json!([notice["path"], notice["entry"]])).collect();
    assert_eq!(json!(places), json!([["old.ron", 2], ["old.ron", 3], ["old.ron", 4], ["values.ciu", 1]]));
    assert_eq!(notices[0]["today"]["verdict"], "refuted");
    assert_eq!(notices[0]["today"]["arities"]["right"], "fun (A, B) -> omega");
    assert_eq!(notices[1]["depends_on"]["entry"], 2);
    let [.., last, end] = &lines[..] else { panic!() };
    assert_eq!([&last["value"], &end["holds"], &end["corrected"]], [&json!("2"), &json!(false), &json!(4)]);
}

#[test]
fn what_was_opened_is_saved_as_todays_version() {
    let home = with_wrong_verdicts();
    home.run(":replay old.ron\n:theorems\n:save new.ron")
        .expect(1, "correction: entry 2")
        .expect(1, "theorem swap");
    assert!(home.read("new.ron").contains("version: 2"));
    home.ciu(&["replay", "new.ron"], "").expect(0, "holds");
    assert!(home.session().refusal(":replay old.ron\n:save old.ron").contains("--force"));
    home.write("sound.ron", fixture("transcript-1.ron"));
    home.run(":replay sound.ron\n:save sound.ron").expect(0, "holds");
    home.ciu(&["replay", "sound.ron"], "").expect(0, "holds");
}

#[test]
fn an_export_shows_the_corrections() {
    let home = with_wrong_verdicts();
    for name in ["old.html", "old.tex"] {
        home.ciu(&["export", "old.ron", "-o", name], "").expect(0, "correction: entry 4 of old.ron");
        assert!(home.read(name).contains("Corrected since") && home.read(name).contains("stored"), "{name}");
    }
}

#[test]
fn a_tampered_entry_of_the_calculus_is_no_correction() {
    let home = with_wrong_verdicts();
    let text = home.read("old.ron");
    for (old, new, entry) in [
        ("fun (A, B) -> omega", "fun (A, B) -> 0", 2),
        ("fun (A) -> 1 + A", "fun (A) -> 2 + A", 7),
        ("A + 2 === A + 1 + 1", "A + 3 === A + 1 + 1", 9),
        ("=== B + A", "=== B + B", 12),
    ] {
        home.write("edited.ron", text.replace(old, new));
        home.ciu(&["replay", "edited.ron"], "")
            .expect(1, &format!("entry {entry} of edited.ron does not hold"));
    }
}

#[test]
fn an_older_journal_is_left_as_it_is_and_goes_on_in_a_new_one() {
    let home = Home::new();
    let folder = home.place("journals");
    let old = fixture("version-1.journal")
        + r#"Entry((text:":logrel fun () -> omega === fun (A) -> omega",answer:Proved("fun () -> omega === fun (A) -> omega"),evidence:[Proof((directions:[["apply; run claim 0; run 2 1"],["apply; run claim 0; run 2 1"]]))]))
Entry((text:":dialect erlang",answer:Done))
Entry((text:"{1 + 1}",answer:Value(value:"{3}",steps:5)))
Entry((text:"{2 + 2}",answer:Value(value:"{4}",steps:5)))
"#;
    home.write(&format!("{folder}/1-1.journal"), &old);
    home.ciu(&["--resume"], "")
        .expect(0, "correction: entry 6 of the journal")
        .expect(0, "entry 8 of the journal does not hold");
    let second = home.ciu(&["--resume"], "double(X)\n:save all.ron");
    assert!(!second.expect(0, "42").out.contains("correction") && second.err.is_empty());
    home.ciu(&["replay", "all.ron"], "").expect(0, "holds");
    assert!(home.read("all.ron").contains("{2 + 2}") && !home.read("all.ron").contains("{1 + 1}"));
    let mut journals: Vec<_> = std::fs::read_dir(home.path(&folder))
        .unwrap()
        .map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect();
    journals.sort();
    assert!(matches!(&journals[..], [first, new] if *first == old && new.starts_with("(version: 2)\n")));
}

#[test]
fn each_wrong_answer_about_erlang_is_named_with_its_reason() {
    let home = Home::new();
    home.write("old.ron", fixture("transcript-1-erlang.ron"));
    let lines = home.ciu(&["replay", "--json", "old.ron"], "").expect(1, "").json();
    let notices = lines.iter().filter(|line| line["kind"] == "correction");
    let expected = [
        ("[put(k, 1), put(k, 2)]", "another order"),
        ("[F(), G()]", "another order"),
        ("let Me", "`self()` inside a fun"),
        ("keymember", "round a large integer"),
        ("erlang:error(X, 1, 2, 3)", "that many arguments"),
        ("case catch", "stack trace"),
        ("old:start", "run by name"),
        ("nif:up", "native code"),
        ("spin", "never ends"),
    ];
    assert_eq!(notices.clone().count(), expected.len(), "{lines:#?}");
    for (notice, (text, why)) in notices.zip(expected) {
        let says = |field: &str, words| notice[field].as_str().unwrap().contains(words);
        assert!(says("text", text) && says("why", why), "{notice}");
    }
    // What was right is kept, although some of its proofs have to be found again.
    home.run(":replay old.ron\n:theorems")
        .expect(1, "theorem caught")
        .expect(1, "theorem found")
        .expect(1, "theorem sent");
}

#[test]
fn files_of_version_2_open_unchanged() {
    let home = Home::new();
    home.write("two.ron", fixture("transcript-2.ron"));
    home.ciu(&["replay", "two.ron"], "").expect(0, "holds");
    home.write(&format!("{}/1.journal", home.place("journals")), fixture("version-2.journal"));
    home.ciu(&["--resume"], "{0.0 =:= -0.0, twice(4)}").expect(0, "{false,8}");
}

#[test]
fn an_entry_is_replayed_in_its_own_release() {
    let home = Home::new();
    let script = ":dialect erlang\n:ciu same: 0.0 =:= -0.0 === true\n:set otp 27\n0.0 =:= -0.0\n:theorems\n:save both.ron";
    home.run(script).expect(0, "false").expect(0, "release of OTP");
    home.ciu(&["replay", "both.ron"], "").expect(0, "holds");
    home.write("other.ron", home.read("both.ron").replace("otp: 27", "otp: 25"));
    home.ciu(&["replay", "other.ron"], "").expect(1, "its answer differs");
}
