//! The program in a pseudo-terminal.

use rexpect::session::{PtySession, spawn_command};

use crate::support::Home;

/// The editor turns bracketed paste on and draws its prompt once it is ready for keys.
pub const READY: &str = "\x1b[?2004h\x1b[?2026h";
/// Alt-Enter.
pub const NEW_LINE: &str = "\x1b\r";

pub fn pasted(text: &str) -> String {
    format!("\x1b[200~{text}\x1b[201~")
}

pub struct Terminal(pub PtySession);

impl Terminal {
    pub fn open(home: &Home, arguments: &[&str]) -> Self {
        let mut command = home.command(arguments);
        command.env("NO_COLOR", "1");
        Self::start(command)
    }

    pub fn start(command: std::process::Command) -> Self {
        let mut terminal = Self(spawn_command(command, Some(120_000)).unwrap());
        terminal.wait_for(READY);
        terminal
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    pub fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// Types the keys and Enter, and gives all that is shown until the next prompt.
    #[track_caller]
    pub fn enter(&mut self, keys: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.wait_for(READY)
    }

    #[track_caller]
    pub fn expect(&mut self, keys: &str, answer: &str) {
        let shown = self.enter(keys);
        assert!(shown.contains(answer), "{keys:?} gave {shown:?}");
    }

    pub fn leave(mut self) {
        self.press("\x04");
        self.0.exp_eof().unwrap();
        assert!(matches!(self.0.process().wait().unwrap(), rexpect::process::WaitStatus::Exited(_, 0)));
    }
}
