//! The commands. Each chapter of `:help` has a file, with the manual and the code of its commands.

mod debugging;
mod goals;
mod help;
mod load;
mod names;
mod proving;
mod relations;
mod reload;
mod running;
mod save;
mod session;

pub use help::SYNTAX;
pub use load::file_and_alias;
pub use reload::{Loads, Request, TextEditor};

use self::debugging::Stride;
use super::{Answer, Observer, Session};
use crate::failure::Failure;
use crate::search::Ruling;
use crate::syntax::{self, Diagnostic, Takes, first_word, span_of, words};
use crate::tactic;
use crate::transcript::Record;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Step,
    Back,
    Until,
    Continue,
    Trace,
    Terminates,
    Debug,
    Over,
    Out,
    Break,

    Ciu,
    Why,
    Witness,
    Assert,
    Refute,
    Ctx,
    Logrel,
    Behav,
    Naive,
    Compare,
    Prove,
    Goals,
    Qed,
    Abort,
    Theorems,
    Assume,
    Scope,
    Subst,
    Defs,
    Load,
    Reload,
    Edit,
    Dialect,
    Undo,
    Reset,
    Set,
    Save,
    Replay,
    Help,
    Quit,
}

/// What `:help` says about a command.
#[derive(Debug)]
pub struct Manual {
    pub command: Command,
    /// Without its colon.
    pub name: &'static str,
    pub arguments: &'static str,
    pub summary: &'static str,
    pub details: &'static str,
    /// Entries, one a line, that work in a new session.
    pub example: &'static str,
}

impl Manual {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        CHAPTERS.iter().flat_map(|(_, manuals)| *manuals)
    }

    pub fn find(name: &str) -> Option<&'static Self> {
        let name = match name {
            "q" | "exit" => "quit",
            "h" | "?" => "help",
            name => name,
        };
        Self::all().find(|manual| manual.name == name)
    }

    pub fn needs_arguments(&self) -> bool {
        let is_optional = self.arguments.starts_with('[') && self.arguments.ends_with(']');
        !(is_optional || self.arguments.is_empty() || self.command == Command::Step)
    }

    /// The first line of the example that uses this command.
    pub fn example_of_itself(&self) -> &'static str {
        let uses_it = |line: &&str| line.strip_prefix(':').is_some_and(|rest| rest.starts_with(self.name));
        self.example.lines().find(uses_it).unwrap_or(self.example)
    }

    pub fn usage(&self) -> String {
        format!(":{} {}", self.name, self.arguments).trim_end().to_owned()
    }
}

pub const CHAPTERS: [(&str, &[Manual]); 7] = [
    ("Watch a program run", running::MANUALS),
    ("Follow Erlang source", debugging::MANUALS),
    ("Compare two programs", goals::MANUALS),
    ("The paper's other relations", relations::MANUALS),
    ("Prove by hand", proving::MANUALS),
    ("Names and scope", names::MANUALS),
    ("The session", session::MANUALS),
];

impl Session {
    /// `command` is what [`command_of`] finds in the entry's text.
    pub(super) fn dispatch(
        &mut self,
        text: &str,
        command: Option<(Command, usize)>,
        recorded: Option<&[Record]>,
        observer: Observer,
    ) -> Result<Answer, Failure> {
        match command {
            Some((command, start)) => self
                .command(command, &text[start..], recorded, observer)
                .map_err(|failure| failure.shifted(start)),
            None if first_word(text) == "def" => self.define(text),
            None if self.state.now.proof.is_some() && tactic::is_tactic(text) => self.tactic(text),
            None if let Some(form) = syntax::Form::of(text, self.dialect()) => self.answer_form(form, text),
            None => self.evaluate_entry(text),
        }
    }

    fn command(
        &mut self,
        command: Command,
        text: &str,
        recorded: Option<&[Record]>,
        observer: Observer,
    ) -> Result<Answer, Failure> {
        match command {
            Command::Step => self.step(text),
            Command::Back => self.back(text),
            Command::Until => self.until(text),
            Command::Continue if self.is_debugging() => self.stride(Stride::ToEnd),
            Command::Continue => self.step_to_end(),
            Command::Debug => self.debug(text, recorded),
            Command::Over => self.stride(Stride::Over),
            Command::Out => self.stride(Stride::Out),
            Command::Break => self.breakpoint(text),
            Command::Trace => self.trace(text),
            Command::Terminates => self.terminates(text),
            Command::Ciu => self.ciu(text, None),
            Command::Assert => self.ciu(text, Some(Ruling::Proved)),
            Command::Refute => self.ciu(text, Some(Ruling::Refuted)),
            Command::Why => self.why(text),
            Command::Witness => self.witness(text),
            Command::Ctx => self.relate(text, crate::relations::contextual),
            Command::Logrel => self.logical(text),
            Command::Behav => self.relate(text, |inquiry, goal, verdict| {
                Ok(crate::relations::behavioural(inquiry, goal, verdict))
            }),
            Command::Naive => self.compare(text, false),
            Command::Compare => self.compare(text, true),
            Command::Prove => self.prove(text),
            Command::Goals => self.show_goals(true, false),
            Command::Qed => self.qed(),
            Command::Abort => self.abort(),
            Command::Theorems => Ok(Answer::Theorems(self.state.theorems().statements())),
            Command::Assume => self.assume(text),
            Command::Scope => self.scope(text),
            Command::Subst => self.substitute(text),
            Command::Defs => self.definitions(text),
            Command::Load => self.load(text, recorded, observer),
            Command::Reload => self.reload(recorded, observer),
            Command::Edit => self.edit(text, observer),
            Command::Dialect => self.set_dialect(text),
            Command::Undo => self.undo(),
            Command::Reset => Ok(self.reset()),
            Command::Set => self.set(text),
            Command::Save => self.save(text),
            Command::Replay => self.replay_command(text, recorded, observer),
            Command::Help => help::topic(words(text)).map(Answer::Help),
            Command::Quit => {
                self.has_quit = true;
                Ok(Answer::Quit)
            }
        }
    }
}

/// What follows a command, which decides where its entry ends.
pub fn takes(name: &str) -> Takes {
    use Command::*;
    match Manual::find(name).map(|manual| manual.command) {
        Some(Ciu | Assert | Refute | Ctx | Logrel | Behav | Naive | Compare) => Takes::Goal,
        Some(Step | Trace | Terminates | Prove | Assume | Scope | Subst) => Takes::Terms,
        _ => Takes::Text,
    }
}

/// The command that an entry starts with, and where its arguments start.
pub fn command_of(text: &str) -> Result<Option<(Command, usize)>, Failure> {
    let Some(rest) = text.trim_start().strip_prefix(':') else { return Ok(None) };
    let name = if rest.starts_with('?') {
        "?"
    } else {
        &rest[..rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len())]
    };
    let end = text.len() - rest.len() + name.len();
    let span = end - name.len() - 1..end;
    let Some(manual) = Manual::find(name) else {
        let hint = match syntax::nearest(name, Manual::all().map(|manual| manual.name)) {
            _ if name == "def" => "a definition has no colon: `def f(X) -> X`".to_owned(),
            Some(near) => format!("did you mean `:{near}`?"),
            None => "`:help` lists the commands".to_owned(),
        };
        return Err(Diagnostic::new(format!("unknown command :{name}")).at(span, "").hint(hint).into());
    };
    let usage = format!("write `{}`, as in `{}`", manual.usage(), manual.example_of_itself());
    let arguments = words(&text[end..]);
    if manual.arguments.is_empty() && !arguments.is_empty() {
        return Err(Diagnostic::new(format!(":{name} takes no argument"))
            .at(span_of(arguments, text), "")
            .into());
    }
    if manual.needs_arguments() && arguments.is_empty() {
        return Err(Diagnostic::new(format!(":{name} needs an argument")).at(span, "").hint(usage).into());
    }
    Ok(Some((manual.command, end)))
}
