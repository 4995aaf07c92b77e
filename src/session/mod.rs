//! Entries in, typed answers out. The prompt, scripts and replay all drive the same [`Session`].

mod answer;
mod commands;
mod entry;
mod holders;
mod modules;
mod names;
mod proof;
mod replay;
mod script;
pub mod settings;
mod state;
mod theorems;

pub use answer::{Answer, Notice, ProofView, Statement, Topic};
pub use commands::{CHAPTERS, Command, Manual, SYNTAX, takes};
pub use entry::{Entry, Event, Observer};
pub use holders::Superseded;
pub use names::{Binding, Names, prelude_comment};
pub use settings::Settings;

use std::cell::RefCell;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::commands::{Request, TextEditor};
use self::modules::{Libraries, Modules};
use self::replay::Upgrade;
use self::state::State;
use crate::erlang;
use crate::failure::Failure;
use crate::files::Stamp;
use crate::inquiry::{Asked, Inquiry, Limits, Turn};
use crate::machine::Interrupt;
use crate::stepper::Stepper;
use crate::syntax::{Diagnostic, Entries};
use crate::term::Dialect;
use crate::transcript::Record;

pub struct Session {
    state: State,
    libraries: Libraries,
    stepper: Option<Stepper>,
    /// Whether the last entry was one of the stepper's.
    is_stepping: bool,
    last_goal: Option<Rc<Asked>>,
    records: Vec<Record>,
    /// For each `:undo`, the records from the one that it took back to its own.
    undone: Vec<Range<usize>>,
    /// For each `:reload`, its record and the first of those that it took back.
    reloads: Vec<(usize, usize)>,
    /// A file that the next `:reload` is to load as well: its `:load` was refused, or it has just been edited.
    awaited_load: Option<Request>,
    text_editor: Option<TextEditor>,
    /// The scripts and modules that entries have tried to load.
    files_read: Vec<Stamp>,
    /// What the last entry has defined again, though others still hold it.
    superseded: Vec<Superseded>,
    /// What the last entry has in its goal that probably does not mean what was intended.
    warnings: RefCell<Vec<Diagnostic>>,
    /// The files that this session may overwrite, by a digest of what it last saw in them.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Plain,
    Stepping,
    Proving,
}

impl Session {
    pub fn new(settings: Settings) -> Self {
        let mut libraries = Libraries::default();
        let modules = libraries.start(settings.library());
        Self {
            state: State::new(settings, modules),
            libraries,
            stepper: None,
            is_stepping: false,
            last_goal: None,
            records: Vec::new(),
            undone: Vec::new(),
            reloads: Vec::new(),
            awaited_load: None,
            text_editor: None,
            files_read: Vec::new(),
            superseded: Vec::new(),
            warnings: RefCell::default(),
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

    fn inquiry(&mut self) -> Inquiry<'_> {
        self.inquiry_and_state().0
    }

    fn inquiry_and_state(&mut self) -> (Inquiry<'_>, &State) {
        let (dialect, code, settings) = (self.dialect(), self.code(), self.settings());
        let limits = Limits {
            fuel: settings.fuel().unwrap_or(u64::MAX),
            work: settings.work_limit(),
            memory: settings.memory_bytes(),
        };
        let Self { state, interrupt, turn, last_goal, .. } = self;
        let state = &*state;
        let theorems = Box::new(move || state.theorems().usable(dialect));
        (Inquiry { dialect, code, theorems, limits, interrupt, turn, last_goal }, state)
    }

    fn follow_settings(&mut self) {
        self.libraries.follow_settings(&mut self.state.now.modules, &self.state.now.settings);
    }

    pub fn modules(&self) -> &Modules {
        &self.state.now.modules
    }

    pub fn code(&self) -> Arc<erlang::Modules> {
        self.modules().code()
    }

    pub fn library_used(&self) -> Vec<String> {
        self.libraries.used()
    }

    pub fn theorem_names(&self) -> Vec<String> {
        self.state.theorems().names()
    }

    /// Makes relative paths start from `directory`, and not from the working directory.
    pub fn set_directory(&mut self, directory: PathBuf) {
        self.directory = directory;
    }

    pub fn settings(&self) -> &Settings {
        &self.state.now.settings
    }

    pub fn dialect(&self) -> Dialect {
        self.state.now.observation.dialect
    }

    pub fn names(&self) -> Names<'_> {
        self.state.names()
    }

    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn files_read(&self) -> &[Stamp] {
        &self.files_read
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.warnings.borrow().clone()
    }

    pub fn superseded(&self) -> &[Superseded] {
        &self.superseded
    }

    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    pub fn mode(&self) -> Mode {
        match (self.is_stepping, &self.state.now.proof) {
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
}

fn comment_in(gap: &str) -> String {
    let lines = gap.lines().map(|line| line.trim_start().trim_start_matches('%'));
    let lines: Vec<&str> = lines.map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end()).collect();
    lines.join("\n").trim_matches('\n').to_owned()
}
