//! The prompt, through a real terminal.

use rexpect::process::Signal;
use rexpect::session::{PtySession, spawn_command};

use crate::support::Home;

/// The editor turns bracketed paste on once it is ready for keys.
const READY: &str = "\x1b[?2004h";

struct Terminal(PtySession);

impl Terminal {
    fn open(home: &Home, arguments: &[&str]) -> Self {
        let mut command = home.command(arguments);
        command.env("NO_COLOR", "1");
        Self::start(command)
    }

    fn start(command: std::process::Command) -> Self {
        let mut terminal = Self(spawn_command(command, Some(120_000)).unwrap());
        terminal.wait_for(READY);
        terminal
    }

    #[track_caller]
    fn wait_for(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// Types the keys and Enter, and gives all that is shown until the next prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.wait_for(READY)
    }

    #[track_caller]
    fn expect(&mut self, keys: &str, answer: &str) {
        let shown = self.enter(keys);
        assert!(shown.contains(answer), "{keys:?} gave {shown:?}");
    }

    fn leave(mut self) {
        self.press("\x04");
        self.0.exp_eof().unwrap();
        assert!(matches!(self.0.process().wait().unwrap(), rexpect::process::WaitStatus::Exited(_, 0)));
    }
}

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
