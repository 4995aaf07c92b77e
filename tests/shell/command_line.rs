//! Arguments, exit statuses, JSON, colour and the settings file.

use std::process::Stdio;

use serde_json::json;

use crate::support::{Home, finish, fixture};

#[test]
fn answers_of_every_kind_are_not_failures() {
    let script = "[1 + 1]\n1 + []\nomega\nupto(1000)\n:ciu X === X\n:ciu X === 0";
    let run = Home::new().ciu(&["run", "--json", "--fuel", "50", "-"], script);
    let answers = run.expect(0, "").json();
    let said: Vec<_> =
        answers.iter().map(|answer| answer.get("outcome").or(answer.get("verdict")).unwrap()).collect();
    assert_eq!(said, ["value", "stuck", "diverges", "out-of-fuel", "proved", "refuted"]);
    assert_eq!((&answers[0]["value"], &answers[0]["steps"]), (&json!("[2]"), &json!(6)));
    assert_eq!((&answers[1]["steps"], &answers[3]["steps"]), (&json!(2), &json!(50)));
    assert_eq!(run.err, "");
}

#[test]
fn a_script_stops_at_its_first_bad_entry() {
    let home = Home::new();
    let answers = home.ciu(&["run", "--json", "-"], "1\n\nlet X = 1 in\n  X + Y\n2").expect(2, "").json();
    assert_eq!(answers.len(), 2);
    assert_eq!(answers[1]["kind"], "error");
    assert_eq!((&answers[1]["line"], &answers[1]["column"]), (&json!(4), &json!(7)));
    assert_eq!(
        home.ciu(&["run", "--json", "absent.ciu"], "").expect(2, "absent.ciu").json()[0]["kind"],
        "error"
    );
}

#[test]
fn failed_checks_exit_with_one_after_the_rest_has_run() {
    let home = Home::new();
    home.run(":assert X === X\n:refute 1 === 2").expect(0, "");
    home.run(":assert 1 === 2\n40 + 2").expect(1, "42").expect(1, "1 check failed, at <stdin>:1");
    home.run(":refute 1 === 1").expect(1, "had to be refuted");
    home.run(":prove open: X === X + 0").expect(1, "the proof of open is unfinished");
    home.run(":prove open: X === X + 0\n:qed").expect(1, "unfinished");
    home.run(":assert 1 === 2\nY").expect(2, "unbound");
    home.write("inner.ciu", "\n:assert 1 === 2");
    home.run(":load inner.ciu").expect(1, "inner.ciu:2");
}

#[test]
fn bad_usage_exits_with_two() {
    let home = Home::new();
    for arguments in [
        &["frob"][..],
        &["run"],
        &["run", "--timeout", "-1", "-"],
        &["run", "--timeout=nan", "-"],
        &["run", "--fuel=x", "-"],
    ] {
        home.ciu(arguments, "").expect(2, "error");
    }
    home.ciu(&["--resume"], "").expect(2, "no session to resume");
}

#[test]
fn with_no_command_piped_input_is_a_script() {
    let home = Home::new();
    assert_eq!(
        home.ciu(&[], "def f(X) ->\nX + 1\nf(1)\n:quit\nY").expect(0, "").out,
        "defined f/1\n2  % 6 steps\n"
    );
    home.ciu(&[], "case 1 of 1 then 2").expect(2, "else");
    assert!(!home.path("data").exists());
}

#[test]
fn json_names_the_scripts_definitions_and_never_the_preludes() {
    let answers = Home::new().ciu(&["run", "--json", "-"], "def one() -> 1\n[one/0, id/1]").json();
    assert_eq!(answers[1]["value"], "[one/0, fun id/1(X) -> X]");
}

#[test]
fn colour_is_only_for_terminals_unless_asked_for() {
    let home = Home::new();
    let script = ":ciu X === X\nY";
    let plain = home.run(script);
    assert!(!plain.out.contains('\x1b') && !plain.err.contains('\x1b'));
    let coloured = home.ciu(&["--color", "always", "run", "-"], script);
    assert!(coloured.out.contains('\x1b') && coloured.err.contains('\x1b'));
    assert!(!home.ciu(&["run", "--json", "--color=always", "-"], script).out.contains('\x1b'));
}

#[test]
fn ascii_mode_writes_nothing_else() {
    let home = Home::new();
    for script in ["scripts/tour.ciu", "scripts/paper.ciu"] {
        let run =
            home.ciu(&["run", "--ascii", "--echo", crate::support::project(script).to_str().unwrap()], "");
        assert!(run.expect(0, "@").out.is_ascii());
        let escapes: Vec<_> =
            run.out.lines().filter(|line| line.contains("\\u{") && !line.starts_with('%')).collect();
        assert_eq!(escapes, [""; 0]);
    }
    assert!(home.ciu(&["run", "--ascii", "-"], "1 → é").expect(2, "").err.is_ascii());
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let home = Home::new();
    let scripts = [
        "% \x1b[2J \u{9b}\n1 + \x1b[31m",
        ":load \x1b]0;x\x07.ciu",
        ":set erlc \x1b[2J\u{9b}\n:undo\n:\x1b",
        ":dialect erlang\nio:format(\"\\e[2J~ts\", [[155, 8238]])\n'\\e[2J'\n:trace throw('\\e')",
    ];
    for (script, format) in scripts.iter().flat_map(|script| [(script, "--echo"), (script, "--json")]) {
        let run = home.ciu(&["run", format, "-"], script);
        let all = run.out + &run.err;
        assert!(!all.is_empty() && !all.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{all:?}");
    }
}

#[test]
fn scripts_are_read_as_people_save_them() {
    let home = Home::new();
    let clean = "% café\ndef f(X) ->\n  X - 1\nf(3)\n:set rows 9\n:ciu f(X) === X + -1\n";
    let expected = home.run(clean).expect(0, "proved").out.clone();
    let utf16: Vec<u8> = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = clean.chars().map(|letter| letter as u8).collect();
    let typed = [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace(' ', "\t"),
        clean.replace(' ', "\u{a0}"),
        clean.replace("->", "→").replace('-', "−"),
        clean.replace("1\n", "1.\n").replace(")\n", ").\n").replace("9\n", "9.\n"),
    ];
    for bytes in typed.map(String::into_bytes).into_iter().chain([utf16, latin1]) {
        home.write("saved.ciu", &bytes);
        assert_eq!(home.ciu(&["run", "saved.ciu"], "").out, expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn the_first_settings_file_is_read_and_flags_come_before_it() {
    let home = Home::new();
    home.write(&home.place("settings"), fixture("settings.ron"));
    let settings = &home.ciu(&["run", "--json", "--fuel", "7", "-"], ":set").json()[0]["settings"];
    let expected = json!({
        "fuel": "7", "budget": "500000", "timeout": "1.5", "memory": "256", "rows": "10", "width": "60", "color": "never",
        "ascii": "on", "erlc": "/opt/otp/bin/erlc", "otp": "0", "include": "include, deps", "define": "TEST, LEVEL=2",
        "errors": "exact", "effects": "ordered",
    });
    assert_eq!(*settings, expected);
    home.run("upto(1000)").expect(0, "out of fuel after 1,000 steps");
}

#[test]
fn a_broken_settings_file_is_pointed_into() {
    let home = Home::new();
    let path = home.place("settings");
    for (text, message) in [
        ("(\n  feul: 3,\n)", "settings.ron:2:"),
        ("(fuel: -1)", "settings.ron:1:"),
        ("(timeout: -1)", "timeout"),
    ] {
        home.write(&path, text);
        home.run("1").expect(2, message);
    }
    home.write(&path, "// Nothing yet.\n");
    home.run("1").expect(0, "1");
}

#[test]
fn it_runs_with_no_home() {
    let home = Home::new();
    let mut command = home.command(&["run", "-"]);
    command.env_clear().env("HOME", home.path("absent"));
    finish(command, "1 + 1").expect(0, "2");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let home = Home::new();
    home.write("long.ciu", "upto(1000)\n".repeat(1000));
    let mut child =
        home.command(&["run", "long.ciu"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(141), Vec::new()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_named() {
    let home = Home::new();
    home.write("one.ciu", "1");
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = home.command(&["run", "one.ciu"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"));
}

#[test]
fn completions_and_man_pages_are_generated() {
    let home = Home::new();
    for shell in ["bash", "zsh", "fish"] {
        home.ciu(&["completions", shell], "").expect(0, "record");
    }
    home.ciu(&["man"], "").expect(0, ".TH ciu 1");
    home.ciu(&["man", "pages"], "").expect(0, "");
    assert!(home.read("pages/ciu-run.1").contains("timeout"));
}
