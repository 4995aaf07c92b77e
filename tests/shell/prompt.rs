//! The prompt, through a real terminal.

use rexpect::process::Signal;

use crate::support::Home;
use crate::terminal::{NEW_LINE, READY, Terminal, pasted};

#[test]
fn entries_span_lines_and_errors_keep_the_session() {
    let home = Home::new();
    let mut terminal = Terminal::open(&home, &[]);
    terminal.expect("def f(X) ->\rcase X of 0 then 7\relse 8", "defined f/1");
    terminal.expect("g(0)", "unknown function g/1");
    terminal.expect("[1,\r\r", "error");
    terminal.press("f(\x03");
    terminal.wait_for(READY);
    terminal.expect("f(0)", "7  % 5 steps");
    terminal.leave();
}

#[test]
fn a_paste_can_hold_several_entries() {
    let home = Home::new();
    let mut terminal = Terminal::open(&home, &[]);
    let shown = terminal.enter("\x1b[200~% Pasted.\ndef A = 20\ndef f(X) ->\n\tX + A\nf(22)\n\x1b[201~");
    assert!(shown.contains("defined A = 20") && shown.contains("42  %"), "{shown:?}");
    terminal.leave();
}

#[test]
fn enter_steps_on_until_another_entry_is_made() {
    let home = Home::new();
    let mut terminal = Terminal::open(&home, &[]);
    terminal.expect(":step 1 + 2", "step 0");
    terminal.wait_for("step> ");
    terminal.expect("", "step 1  add-push");
    terminal.expect("", "step 2  add-right");
    terminal.expect("5", "5");
    assert!(!terminal.enter("").contains("step"));
    terminal.leave();
}

#[test]
fn commands_names_and_paths_complete() {
    let home = Home::new();
    home.write("definitions.ciu", "def quadruple(X) -> X + X + X + X");
    let mut terminal = Terminal::open(&home, &[]);
    terminal.expect(":loa\tdefin\t", "loaded definitions.ciu");
    terminal.expect("quad\t11)", "44  %");
    terminal.expect(":dial\ter\t", "the dialect is erlang");
    terminal.leave();
}

#[test]
fn history_lasts_and_two_shells_share_it() {
    let home = Home::new();
    let (mut first, mut second) = (Terminal::open(&home, &[]), Terminal::open(&home, &[]));
    first.enter("100 + 1");
    second.enter("200 +\r2");
    first.leave();
    second.leave();
    let mut third = Terminal::open(&home, &[]);
    third.expect("\x10", "202  %");
    third.expect("\x12100\x05", "101  %");
    third.leave();
}

#[test]
fn ctrl_c_stops_long_work_and_keeps_the_session() {
    let home = Home::new();
    let mut terminal = Terminal::open(&home, &[]);
    terminal.enter("def slow(N) -> case N of 0 then 0 else slow(N - 1) + slow(N - 1)");
    terminal.enter(":set fuel 0");
    terminal.enter(":step slow(90)");
    for entry in [":continue", "slow(90)", "def X = slow(90)", ":trace slow(90)"] {
        terminal.press(&format!("{entry}\r"));
        terminal.wait_for("Ctrl-C stops");
        terminal.press("\x03");
        assert!(terminal.wait_for(READY).contains("interrupted"), "{entry}");
    }
    terminal.expect("[slow(1), X]", "unbound variable X");
    terminal.expect(":back", "focus");
    terminal.leave();
}

#[test]
fn after_a_kill_resume_has_all_that_was_answered() {
    let home = Home::new();
    home.write("lib.ciu", "def one() -> 1");
    let mut terminal = Terminal::open(&home, &[]);
    for entry in [
        ":load lib.ciu",
        "def X = 41",
        "def X = 0",
        ":undo",
        "X",
        ":ciu same: Y === Y",
        ":prove open: A + B <= B + A",
        "auto",
    ] {
        terminal.enter(entry);
    }
    // While it runs, its journal is its own.
    home.ciu(&["--resume"], "").expect(2, "still open in other shells");
    terminal.0.process_mut().kill(Signal::SIGKILL).unwrap();
    std::fs::remove_file(home.path("lib.ciu")).unwrap();
    // A session with no entries does not hide it.
    Terminal::open(&home, &[]).leave();

    let mut resumed = Terminal::open(&home, &["--resume"]);
    resumed.wait_for("proof> ");
    resumed.expect(":qed", "theorem open");
    resumed.expect("X + one()", "42  %");
    resumed.expect(":theorems", "theorem same");
    resumed.expect(":save all.ron", "saved 12 entries");
    resumed.leave();
    home.ciu(&["replay", "all.ron"], "").expect(0, "holds");
}

#[test]
fn a_terminal_gets_colour_unless_it_is_declined() {
    let home = Home::new();
    let has_colour = |shown: String| shown.contains("\x1b[36m");
    assert!(has_colour(Terminal::start(home.command(&[])).enter("1 + 1")));
    assert!(!has_colour(Terminal::start(home.command(&["--color", "never"])).enter("1 + 1")));
    assert!(!has_colour(Terminal::open(&home, &[]).enter("1 + 1")));
}

#[test]
fn with_nowhere_to_keep_a_journal_it_warns_once_and_goes_on() {
    let home = Home::new();
    home.write("file", "");
    let mut command = home.command(&[]);
    command.env("NO_COLOR", "1").env("HOME", home.path("file")).env("XDG_DATA_HOME", home.path("file"));
    let mut terminal = Terminal::start(command);
    terminal.expect("def X = 1", "cannot write the journal");
    let shown = terminal.enter("X + 1");
    assert!(shown.contains("2  %") && !shown.contains("journal"), "{shown:?}");
    terminal.leave();
}

#[test]
fn keys_that_arrive_together_are_all_read() {
    let home = Home::new();
    let mut terminal = Terminal::open(&home, &[]);
    terminal.press("def A = 1\rdef B = A + 1\rdropped\x03B + 40\r");
    assert!(!terminal.wait_for("42  %").contains("error"));
    terminal.wait_for(READY);
    terminal.leave();
}

#[test]
fn what_is_typed_during_long_work_outlasts_ctrl_c() {
    let home = Home::new();
    let mut terminal = Terminal::open(&home, &[]);
    terminal.enter("def slow(N) -> case N of 0 then 0 else slow(N - 1) + slow(N - 1)");
    terminal.enter(":set fuel 0");
    terminal.press("slow(90)\r");
    terminal.wait_for("Ctrl-C stops");
    let paste = pasted(":ciu X + 0 === X\n\twhen int(X)");
    terminal.press(&format!("def A = 1\rdef B = A + 1\r{paste}\rB + \x0340\r\x04"));
    for shown in ["interrupted", "defined A = 1", "defined B = 2", "proved", "42  %"] {
        assert!(!terminal.wait_for(shown).contains("error"), "{shown}");
    }
    terminal.0.exp_eof().unwrap();
}

#[test]
fn the_rest_of_a_paste_that_fails_can_be_brought_back() {
    let home = Home::new();
    let mut terminal = Terminal::open(&home, &[]);
    terminal.expect(&pasted("def A = 1\ndef B = C\ndef D = B\nD + A"), "2 later entries did not run");
    terminal.enter("def C = 41");
    let shown = terminal.enter("\x10\x10");
    assert!(shown.contains("42  %") && !shown.contains("defined A"), "{shown:?}");
    terminal.leave();
}

#[test]
fn alt_enter_adds_a_line_to_a_complete_entry() {
    let home = Home::new();
    let mut terminal = Terminal::open(&home, &[]);
    terminal.expect(&format!(":ciu X + 0 === X{NEW_LINE}when int(X)"), "proved");
    terminal.expect("when int(X)", "Alt-Enter");
    terminal.leave();
}

#[test]
fn edit_runs_the_editor_and_reloads_and_the_journal_needs_neither() {
    let home = Home::new();
    home.write("my lib.ciu", "def old() -> 1\ndef X = ");
    // Each edit puts the next version in place, and the third fails.
    home.write(
        "editor.sh",
        r#"[ -e twice ] && exit 3; [ -e once ] && : >twice; : >once
        if [ -e twice ]; then echo 'def X = 42'; else echo 'def old() -> 1'; fi >"$1""#,
    );
    let mut command = home.command(&[]);
    command.env("NO_COLOR", "1").env("EDITOR", "absent").env("VISUAL", "/bin/sh 'editor.sh'");
    let mut terminal = Terminal::start(command);
    terminal.expect(":edit", "no file has been loaded");
    terminal.expect(":load my lib.ciu", "error");
    terminal.expect(":edit", "loaded my lib.ciu: 1 entry");
    terminal.expect("old()", "1  %");
    terminal.expect(":edit", "loaded my lib.ciu: 1 entry");
    terminal.expect("old()", "unknown function");
    terminal.expect(":edit", "the editor failed");
    terminal.leave();
    std::fs::remove_file(home.path("my lib.ciu")).unwrap();
    home.ciu(&["--resume"], "[X]\n:undo\nold() + 6").expect(0, "[42]").expect(0, "7  %");
    home.run(":edit any.ciu").expect(2, "only at the prompt");
}

#[test]
fn watch_runs_again_when_a_file_is_saved() {
    let home = Home::new();
    home.write("main.ciu", ":load lib.ciu\nX + 1");
    home.write("lib.ciu", "def X = 1");
    let command = home.command(&["run", "--watch", "--color", "never", "--fuel", "0", "main.ciu"]);
    let mut terminal = Terminal(rexpect::session::spawn_command(command, Some(120_000)).unwrap());
    assert!(terminal.wait_for("passed; watching 2 files").contains("2  %"));
    home.write("lib.ciu", "def Other = 1");
    assert!(terminal.wait_for("failed; watching").contains("unbound variable X"));
    home.write("lib.ciu", "def f(N) -> case N of 0 then 0 else f(N - 1) + f(N - 1)\nf(90)");
    terminal.wait_for("Ctrl-C stops");
    home.write("main.ciu", "40 + 2");
    assert!(terminal.wait_for("passed; watching 1 file").contains("42  %"));
    home.ciu(&["run", "--watch", "absent.ciu"], "").expect(2, "cannot read");
    home.ciu(&["run", "--watch", "-"], "").expect(2, "needs a file");
}
