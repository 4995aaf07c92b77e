//! Standard output and standard error. This is the one place that decides on colour and width.

use std::io::{self, IsTerminal, Write};

use crate::failure::Failure;
use crate::render::{self, Look, json};
use crate::session::settings::Color;
use crate::session::{Answer, Event, Settings};

/// How many bytes of an answer are written between two looks for Ctrl-C.
const PIECE: usize = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Answers,
    /// Each entry as it would look at the prompt, and then its answer.
    Echo,
    Json,
}

pub struct Console {
    format: Format,
    /// Why standard output can no longer be written.
    error: Option<io::Error>,
    /// Whether an answer could not be written whole.
    pub has_overflowed: bool,
}

impl Console {
    pub fn new(format: Format) -> Self {
        Self { format, error: None, has_overflowed: false }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn error(&self) -> Option<&io::Error> {
        self.error.as_ref()
    }

    pub fn look(&self, settings: &Settings) -> Look {
        look_of(io::stdout().is_terminal(), settings)
    }

    pub fn write(&mut self, text: &str) {
        if self.error.is_none() {
            let mut out = io::stdout().lock();
            self.error = out.write_all(text.as_bytes()).and_then(|()| out.flush()).err();
        }
    }

    pub fn answer(&mut self, event: &Event) {
        let settings = event.session.settings();
        if self.format == Format::Json {
            match json::answer(event) {
                Ok(object) => object.iter().for_each(|object| self.write(&json::line(object))),
                Err(failure) => {
                    self.has_overflowed = true;
                    self.fail(
                        &failure.within(event.entry.file, event.entry.line, event.entry.text),
                        settings,
                    );
                }
            }
            return;
        }
        if event.is_routine() {
            return;
        }
        let look = self.look(settings);
        if self.format == Format::Echo && event.depth == 0 {
            self.write(&render::echo(event.entry, event.mode, event.session, look));
        }
        let text = render::answer_text(event.answer, event.session, look);
        // A terminal takes long over a huge answer, so Ctrl-C can cut that short.
        let mut rest = text.as_str();
        while !rest.is_empty() {
            let (piece, after) = rest.split_at(rest.floor_char_boundary(PIECE));
            self.write(piece);
            rest = after;
            if !rest.is_empty() && event.session.interrupt().is_raised() {
                return self.write(if look.color { "\x1b[0m\n" } else { "\n" });
            }
        }
    }

    /// Shows the answer only if it says that a stored one was wrong.
    pub fn notice(&mut self, event: &Event) {
        if matches!(event.answer, Answer::Corrected(_)) {
            self.answer(event);
        }
    }

    pub fn fail(&mut self, failure: &Failure, settings: &Settings) {
        match self.format {
            Format::Json => self.write(&json::line(&json::failure(failure))),
            _ => self.warn(failure, settings),
        }
    }

    /// Goes to standard error whatever the format.
    pub fn warn(&self, failure: &Failure, settings: &Settings) {
        let text = render::failure_text(failure, look_of(io::stderr().is_terminal(), settings));
        // There is nowhere left to report that this failed.
        io::stderr().write_all(text.as_bytes()).ok();
    }
}

fn look_of(is_terminal: bool, settings: &Settings) -> Look {
    let is_plain = || {
        std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb")
    };
    let color = match settings.color {
        Color::Always => true,
        Color::Never => false,
        Color::Auto => is_terminal && !is_plain(),
    };
    let terminal = is_terminal.then(terminal_size::terminal_size).flatten();
    let width = match settings.width {
        0 => terminal.map_or(Look::PLAIN.width, |(width, _)| usize::from(width.0)),
        width => width,
    };
    Look::new(width, color, settings.ascii)
}
