//! Entries in, typed answers out. The prompt, scripts and replay all drive the same [`Session`].

mod answer;
mod arities;
mod calls;
mod command;
mod corrections;
mod defining;
mod dependence;
mod entering;
mod evaluating;
mod failure;
mod files;
mod goals;
mod help;
mod journal;
mod loading;
mod memory;
mod naive;
mod names;
mod oracle;
mod parting;
mod proving;
mod relations;
mod release;
mod replay;
mod running;
mod scoping;
pub mod settings;
mod stepper;
mod summary;
mod tactics;
pub mod transcript;
mod turn;
mod upgrade;
mod verdict;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use answer::{Answer, Divergence, Evaluation, Notice, Outcome, Topic, Trace};
pub use calls::Call;
pub use command::{CHAPTERS, Command, Manual};
pub use failure::{Failure, Fault, Source};
pub use files::{read_from, read_ron, read_text, write_atomically};
pub use help::SYNTAX;
pub use journal::Journal;
pub use names::{Binding, Names, prelude_comment};
pub use release::configured_library;
pub use scoping::{Scoped, Scoping};
pub use settings::Settings;
pub use stepper::{Allowance, Configuration, Stepper};
pub use verdict::*;

use crate::machine::Interrupt;
use crate::syntax::{self, Diagnostic, Entries, Takes};
use crate::term::{Dialect, Observation};
use loading::Modules;
use names::Bindings;
use proving::{Kept, Proof};
use transcript::Record;
use turn::Turn;
use upgrade::Upgrade;

/// One expression, definition, command or tactic, and where it was written.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub text: &'a str,
    /// The comment above it, without the `%` signs.
    pub comment: &'a str,
    /// `None` at the prompt.
    pub file: Option<&'a str>,
    pub line: usize,
}

/// An entry has been answered.
pub struct Event<'a> {
    pub entry: &'a Entry<'a>,
    pub answer: &'a Answer,
    /// How many `:load`s and `:replay`s the entry is inside. Theirs are answered after it.
    pub depth: usize,
    /// Whether it is being run again from its record.
    pub is_replayed: bool,
    /// What the prompt was when the entry began.
    pub mode: Mode,
    /// The session just after the entry.
    pub session: &'a Session,
}

impl Event<'_> {
    /// A file that is loaded for its definitions need not list them, nor a transcript repeat itself.
    pub fn is_routine(&self) -> bool {
        self.depth > 0
            && !matches!(self.answer, Answer::Corrected(_))
            && (self.is_replayed || matches!(self.answer, Answer::Defined { .. } | Answer::Proving { .. }))
    }
}

pub type Observer<'a> = &'a mut dyn FnMut(&Event);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Plain,
    Stepping,
    Proving,
}

/// All that `:undo` brings back. It is cheap to copy: the long tables only grow, and it holds ranges of them.
#[derive(Clone)]
struct State {
    bindings: Range<usize>,
    theorems: Range<usize>,
    settings: Arc<Settings>,
    observation: Observation,
    modules: Modules,
    proof: Option<Proof>,
}

pub struct Session {
    state: State,
    bindings: Bindings,
    theorems: Vec<Kept>,
    /// Every Erlang library that entries have used: the installed one, and one for each transcript.
    libraries: Vec<crate::erlang::Library>,
    /// Those of the transcript that was replayed last, one for each release.
    carried: Vec<crate::erlang::Library>,
    /// Each entry that changed the state, with the state before it.
    history: Vec<(String, State)>,
    /// A loaded file cannot undo what was entered before it.
    history_floor: usize,
    stepper: Option<Stepper>,
    /// Whether the last entry was one of the stepper's.
    is_stepping: bool,
    last_goal: Option<std::rc::Rc<goals::Asked>>,
    records: Vec<Record>,
    /// The transcripts that this session may overwrite, by a digest of what it last saw in them.
    own_files: FxHashMap<PathBuf, u64>,
    /// The scripts that are being run, outermost first.
    scripts: Vec<PathBuf>,
    directory: PathBuf,
    depth: usize,
    turn: Turn,
    /// `Some` while a file of an older version is being run.
    upgrade: Option<Upgrade>,
    /// How many [`Notice`]s have been given.
    notices: usize,
    interrupt: Interrupt,
    has_quit: bool,
}

impl Session {
    pub fn new(settings: Settings) -> Self {
        let library = release::configured_library(&settings);
        Self {
            state: State {
                bindings: 0..0,
                theorems: 0..0,
                settings: Arc::new(settings),
                observation: Observation::default(),
                modules: Modules::new(library.clone()),
                proof: None,
            },
            bindings: Bindings::default(),
            theorems: Vec::new(),
            libraries: vec![library],
            carried: Vec::new(),
            history: Vec::new(),
            history_floor: 0,
            stepper: None,
            is_stepping: false,
            last_goal: None,
            records: Vec::new(),
            own_files: FxHashMap::default(),
            scripts: Vec::new(),
            directory: PathBuf::new(),
            depth: 0,
            turn: Turn::default(),
            upgrade: None,
            notices: 0,
            interrupt: Interrupt::default(),
            has_quit: false,
        }
    }

    /// Makes relative paths start from `directory`, and not from the working directory.
    pub fn set_directory(&mut self, directory: PathBuf) {
        self.directory = directory;
    }

    pub fn settings(&self) -> &Settings {
        &self.state.settings
    }

    pub fn dialect(&self) -> Dialect {
        self.state.observation.dialect
    }

    pub fn names(&self) -> Names<'_> {
        Names { bindings: &self.bindings, floor: self.state.bindings.start, dialect: self.dialect() }
    }

    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    pub fn mode(&self) -> Mode {
        match (self.is_stepping, &self.state.proof) {
            (true, _) => Mode::Stepping,
            (_, Some(_)) => Mode::Proving,
            _ => Mode::Plain,
        }
    }

    /// Runs the entries of `text` up to the first that fails. `file` names it in messages.
    pub fn run(&mut self, text: &str, file: Option<&str>, observer: Observer) -> Result<(), Failure> {
        let mut entries = Entries::new(text, takes);
        let mut end_of_last = 0;
        while !self.has_quit
            && let Some(found) = entries.next(self.dialect())
        {
            let comment = comment_in(text.get(end_of_last..found.offset).unwrap_or_default());
            end_of_last = found.offset + found.text.len();
            let line = if file.is_some() { found.line } else { 1 };
            self.enter(&Entry { text: found.text, comment: &comment, file, line }, None, observer)?;
        }
        Ok(())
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
            Command::Continue => self.step_to_end(),
            Command::Trace => self.trace(text),
            Command::Terminates => self.terminates(text),
            Command::Ciu => self.ciu(text, None),
            Command::Assert => self.ciu(text, Some(Ruling::Proved)),
            Command::Refute => self.ciu(text, Some(Ruling::Refuted)),
            Command::Why => self.why(text),
            Command::Witness => self.witness(text),
            Command::Ctx => self.contextual(text),
            Command::Logrel => self.logical(text),
            Command::Behav => self.behavioural(text),
            Command::Naive => self.naive(text),
            Command::Compare => self.compare(text),
            Command::Prove => self.prove(text),
            Command::Goals => self.goals(),
            Command::Qed => self.qed(),
            Command::Abort => self.abort(),
            Command::Theorems => Ok(self.list_theorems()),
            Command::Assume => self.assume(text),
            Command::Scope => self.scope(text),
            Command::Subst => self.substitute(text),
            Command::Defs => self.definitions(text),
            Command::Load => self.load(text, recorded, observer),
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

    fn restore(&mut self, state: State) {
        self.bindings.truncate(state.bindings.end);
        self.theorems.truncate(state.theorems.end);
        self.state = state;
    }

    fn undo(&mut self) -> Result<Answer, Failure> {
        let may_undo = self.history.len() > self.history_floor;
        let (entry, state) =
            self.history.pop_if(|_| may_undo).ok_or_else(|| Failure::bad("there is nothing to undo"))?;
        self.restore(state);
        Ok(Answer::Undone { entry, proof: self.proof_view(false) })
    }

    fn reset(&mut self) -> Answer {
        let state = &mut self.state;
        (state.bindings.start, state.theorems.start) = (state.bindings.end, state.theorems.end);
        (state.observation, state.modules, state.proof) =
            (Observation::default(), state.modules.emptied(), None);
        (self.stepper, self.last_goal) = (None, None);
        Answer::Reset
    }

    /// Runs the entries of a loaded file or a transcript, which count as one for `:undo`. Gives their number.
    fn nested(&mut self, run: impl FnOnce(&mut Self) -> Result<(), Failure>) -> Result<usize, Failure> {
        let floor = std::mem::replace(&mut self.history_floor, self.history.len());
        let (stepper, position) = (self.stepper.take(), self.records.len());
        self.depth += 1;
        let result = crate::term::deep(|| run(self));
        self.depth -= 1;
        self.history.truncate(std::mem::replace(&mut self.history_floor, floor));
        (self.has_quit, self.turn) = (false, Turn::default());
        if result.is_err() || self.stepper.is_none() {
            self.stepper = stepper;
        }
        result.map(|()| self.records.len() - position)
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
fn command_of(text: &str) -> Result<Option<(Command, usize)>, Failure> {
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

/// Arguments that are not terms, without a comment or a closing full stop.
fn words(text: &str) -> &str {
    let comment =
        text.match_indices('%').find(|(at, _)| *at == 0 || text[..*at].ends_with(char::is_whitespace));
    let text = text[..comment.map_or(text.len(), |(at, _)| at)].trim();
    text.strip_suffix('.').filter(|rest| !rest.ends_with(['.', '/'])).unwrap_or(text).trim_end()
}

fn first_word(text: &str) -> &str {
    text.trim_start()
        .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .next()
        .unwrap_or_default()
}

/// Where `part`, which is a slice of `whole`, lies in it.
fn span_of(part: &str, whole: &str) -> Range<usize> {
    let start = part.as_ptr().addr().saturating_sub(whole.as_ptr().addr());
    start..start + part.len()
}

fn comment_in(gap: &str) -> String {
    let lines = gap.lines().map(|line| line.trim_start().trim_start_matches('%'));
    let lines: Vec<&str> = lines.map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end()).collect();
    lines.join("\n").trim_matches('\n').to_owned()
}
