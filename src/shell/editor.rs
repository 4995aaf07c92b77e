//! Line editing: history, entries of several lines, completion and highlighting.

use std::borrow::Cow;
use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::config::Configurer;
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Cmd, ColorMode, CompletionType, ConditionalEventHandler, Config, Context, Event, EventContext,
    EventHandler, KeyCode, KeyEvent, Modifiers, RepeatCount,
};

use crate::machine::Rule;
use crate::render::{self, Look, Style};
use crate::session::settings::SETTINGS;
use crate::session::{self, Command, Manual, Mode, Session};
use crate::syntax::{self, Scope};
use crate::tactic::HELP;

const HISTORY: usize = 10_000;
/// Colouring a longer entry at every key would make typing lag.
const LONGEST_HIGHLIGHTED: usize = 20_000;

pub struct Editor {
    editor: rustyline::Editor<Assistant, DefaultHistory>,
    history: Option<PathBuf>,
    dropping: Dropping,
}

/// Whether Ctrl-C has ended the line. The editor's own way to end it would drop the keys that follow as well.
#[derive(Clone, Default)]
struct Dropping(Arc<AtomicBool>);

impl ConditionalEventHandler for Dropping {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, _: &EventContext) -> Option<Cmd> {
        self.0.store(true, Ordering::Relaxed);
        Some(Cmd::AcceptLine)
    }
}

impl Editor {
    pub fn new(session: Rc<RefCell<Session>>, history: Option<PathBuf>) -> rustyline::Result<Self> {
        let config = Config::builder()
            .max_history_size(HISTORY)?
            .completion_type(CompletionType::List)
            .completion_show_all_if_ambiguous(true)
            .build();
        let mut editor = rustyline::Editor::with_config(config)?;
        editor.set_helper(Some(Assistant { session, files: FilenameCompleter::new(), color: false }));
        // The indent is what makes the new line part of the entry.
        editor.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Insert(1, "\n  ".to_owned()));
        let dropping = Dropping::default();
        editor.bind_sequence(KeyEvent::ctrl('C'), EventHandler::Conditional(Box::new(dropping.clone())));
        // History is a convenience: if it cannot be kept, the shell goes on without it.
        if let Some(path) = &history {
            path.parent().map(std::fs::create_dir_all);
            editor.load_history(path).ok();
        }
        Ok(Self { editor, history, dropping })
    }

    /// One entry, or a paste of several.
    pub fn read(&mut self, prompt: &str, look: Look) -> rustyline::Result<String> {
        self.editor.set_color_mode(ColorMode::Forced);
        self.editor.helper_mut().into_iter().for_each(|assistant| assistant.color = look.color);
        let mut styled = String::new();
        if look.color {
            Style::Good.write(prompt, &mut styled)
        } else {
            styled.push_str(prompt)
        }
        let text = self.editor.readline(&(prompt, styled))?;
        if self.dropping.0.swap(false, Ordering::Relaxed) {
            return Err(ReadlineError::Interrupted);
        }
        self.remember(&text);
        Ok(text)
    }

    /// Makes the text what Up brings back.
    pub fn remember(&mut self, text: &str) {
        if !text.trim().is_empty() && self.editor.add_history_entry(text.trim_end()).unwrap_or(false) {
            // Appending merges with what other shells have written.
            self.history.as_ref().map(|path| self.editor.append_history(path));
        }
    }
}

struct Assistant {
    session: Rc<RefCell<Session>>,
    files: FilenameCompleter,
    color: bool,
}

impl rustyline::Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let text = context.input();
        // Two empty lines give up on an entry, which then gets its error.
        let waits = !text.ends_with("\n\n")
            && syntax::is_incomplete(text, self.session.borrow().dialect(), session::takes);
        Ok(if waits { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let is_printable = syntax::printable(line) == line;
        if !is_printable {
            // A pasted control character takes no column for the editor, so it must not be shown.
            let is_shown =
                |letter: &char| syntax::printable(letter.encode_utf8(&mut [0; 4])).chars().eq([*letter]);
            return line.chars().filter(is_shown).collect();
        }
        if !self.color || line.len() > LONGEST_HIGHLIGHTED {
            return line.into();
        }
        let mut styled = String::new();
        match command_in(line).filter(|manual| session::takes(manual.name) == syntax::Takes::Text) {
            // Paths and words are not terms.
            Some(_) => {
                let (command, rest) = line.split_at(line.find(' ').unwrap_or(line.len()));
                Style::Strong.write(command, &mut styled);
                styled.push_str(rest);
            }
            None => render::highlighted(line, self.session.borrow().dialect())
                .for_each(|(style, text)| style.write(text, &mut styled)),
        }
        styled.into()
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        self.color && kind == CmdKind::Other && line.len() <= LONGEST_HIGHLIGHTED
    }
}

fn command_in(line: &str) -> Option<&'static Manual> {
    Manual::find(line.strip_prefix(':')?.split_whitespace().next()?).filter(|_| !line.contains('\n'))
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let command = command_in(before).filter(|_| before.contains(' ')).map(|manual| manual.command);
        if let Some(Command::Load | Command::Edit | Command::Save | Command::Replay) = command {
            return self.files.complete(line, cursor, context);
        }
        let takes_words =
            matches!(command, Some(Command::Until | Command::Help | Command::Why | Command::Trace));
        let is_in_word = |letter: char| {
            letter.is_alphanumeric() || "_:".contains(letter) || (takes_words && letter == '-')
        };
        let start = before.trim_end_matches(is_in_word).len();
        let mut words = candidates(&self.session.borrow(), command, &before[..start], &before[start..]);
        words.retain(|word| word.starts_with(&before[start..]));
        words.sort();
        words.dedup();
        Ok((
            start,
            words
                .into_iter()
                .map(|word| Pair { display: word.trim_end_matches([' ', '(']).to_owned(), replacement: word })
                .collect(),
        ))
    }
}

/// What can stand where `word` has been begun, after `earlier`.
fn candidates(session: &Session, command: Option<Command>, earlier: &str, word: &str) -> Vec<String> {
    let all = |words: &[&str]| words.iter().map(|word| (*word).to_owned()).collect::<Vec<_>>();
    let names = || {
        session
            .names()
            .names()
            .into_iter()
            .chain(session.modules().remote_names().into_iter().map(|name| name + "/"))
    };
    let bare = || names().map(|name| name.split('/').next().unwrap_or_default().to_owned());
    let tactics = || HELP.iter().map(|help| help.name.to_owned());
    match (command, earlier.split_whitespace().nth(1)) {
        _ if earlier.trim().is_empty() && word.starts_with(':') => {
            Manual::all().map(|manual| format!(":{} ", manual.name)).collect()
        }
        (Some(Command::Help), _) => Manual::all()
            .map(|manual| manual.name.to_owned())
            .chain(tactics())
            .chain(all(&["syntax", "rules", "tactics"]))
            .collect(),
        (Some(Command::Set), None) => SETTINGS.iter().map(|(name, _)| format!("{name} ")).collect(),
        (Some(Command::Set), Some("color")) => all(&["auto", "always", "never"]),
        (Some(Command::Set), Some("ascii")) => all(&["on", "off"]),
        (Some(Command::Set), Some("errors")) => all(&["exact", "any"]),
        (Some(Command::Set), Some("effects")) => all(&["ordered", "unordered"]),
        (Some(Command::Set), Some(_)) => Vec::new(),
        (Some(Command::Dialect), _) => all(&["calculus", "erlang"]),
        (Some(Command::Witness), _) => all(&["left", "right"]),
        (Some(Command::Why), _) => session.theorem_names(),
        (Some(Command::Until), _) => {
            Rule::NAMES.iter().map(|(_, name)| (*name).to_owned()).chain(bare()).collect()
        }
        (Some(Command::Defs), _) => bare().collect(),
        (Some(Command::Trace), _) if word.starts_with('-') => all(&["--calls ", "--all "]),
        _ if earlier.trim() == "rewrite" => session.theorem_names(),
        _ if earlier.trim().is_empty() && session.mode() == Mode::Proving => tactics().collect(),
        _ => {
            let call = |name: String| {
                name.split_once('/').map_or(name.clone(), |(function, _)| format!("{function}("))
            };
            let keywords =
                ["def ", "fun ", "let ", "rec ", "case ", "then ", "else ", "when ", "apply ", "omega"];
            names().map(call).chain(all(&keywords)).collect()
        }
    }
}
