//! What the terminal does with keys while the shell is busy.
//!
//! Left alone it would echo them into the answer, cut a long line short, turn Ctrl-D into a null byte, take a
//! paste for typing, and throw all of it away at Ctrl-C. So it is told to queue them as they are, for the next prompt.

pub use system::Keyboard;

#[cfg(unix)]
mod system {
    use std::io::{self, IsTerminal, Write};

    use nix::sys::termios::{InputFlags, LocalFlags, SetArg, Termios, tcgetattr, tcsetattr};

    const MARK_PASTES: &str = "\x1b[?2004h";
    const UNMARK_PASTES: &str = "\x1b[?2004l";
    /// On these the line editor leaves the editing to the terminal.
    const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

    /// Dropping it puts the terminal back as it was.
    pub struct Keyboard {
        usual: Option<Termios>,
        is_plain: bool,
    }

    impl Keyboard {
        pub fn new() -> Self {
            let name = std::env::var("TERM").unwrap_or_default().to_lowercase();
            Self { usual: tcgetattr(io::stdin()).ok(), is_plain: PLAIN_TERMINALS.contains(&name.as_str()) }
        }

        /// From now on keys wait for the prompt, but for those that send a signal.
        pub fn queue(&self) {
            let Some(mut mode) = self.usual.clone() else { return };
            mode.local_flags.insert(LocalFlags::NOFLSH);
            if !self.is_plain {
                mode.local_flags.remove(LocalFlags::ECHO | LocalFlags::ICANON | LocalFlags::IEXTEN);
                mode.input_flags.remove(InputFlags::ICRNL);
            }
            self.set(&mode, MARK_PASTES);
        }

        /// Leaves the terminal as other programs expect it.
        pub fn release(&self) {
            self.usual.iter().for_each(|usual| self.set(usual, UNMARK_PASTES));
        }

        /// A terminal that refuses is no reason to stop: if it is gone, the next read says so.
        fn set(&self, mode: &Termios, pastes: &str) {
            tcsetattr(io::stdin(), SetArg::TCSANOW, mode).ok();
            let mut out = io::stdout();
            if !self.is_plain && out.is_terminal() {
                out.write_all(pastes.as_bytes()).and_then(|()| out.flush()).ok();
            }
        }
    }

    impl Drop for Keyboard {
        fn drop(&mut self) {
            self.release();
        }
    }
}

#[cfg(not(unix))]
mod system {
    /// The console of Windows queues keys as they are.
    pub struct Keyboard;

    impl Keyboard {
        pub fn new() -> Self {
            Self
        }

        pub fn queue(&self) {}

        pub fn release(&self) {}
    }
}
