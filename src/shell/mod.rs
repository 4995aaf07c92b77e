//! The interactive prompt, and the terminal that it and scripts write to.

mod console;
mod editor;
mod keyboard;
mod places;
mod progress;
mod visual;

use std::cell::RefCell;
use std::rc::Rc;

use rustyline::error::ReadlineError;

pub use console::{Console, Format};
pub use places::{Places, read_settings};
pub use progress::Progress;

use crate::failure::Failure;
use crate::render::{self, Line, Page, Style, Writer, counted};
use crate::session::{self, Event, Mode, Session};
use crate::syntax::{Entries, span_of};
use crate::transcript::Journal;
use editor::Editor;
use keyboard::Keyboard;

/// Reads and answers entries until the user leaves.
pub fn interact(mut session: Session, console: &mut Console, resume: bool) -> Result<(), Failure> {
    let keyboard = Rc::new(Keyboard::new());
    keyboard.queue();
    let places = Places::find();
    let interrupt = session.interrupt().clone();
    // Without a handler Ctrl-C ends the shell, and the journal is then still there.
    ctrlc::set_handler({
        let interrupt = interrupt.clone();
        move || interrupt.raise()
    })
    .ok();
    let mut journal = places.as_ref().map(|places| Journal::new(places.journals.clone()));
    let mut greeting = "Type `:help` for the commands, or try `:ciu X + 0 === X`.".to_owned();
    if resume {
        journal = Some(take_up(&mut session, console)?);
        greeting = format!("Resumed a session of {}.", counted(session.records().len() as u64, "entry"));
    }
    greet(&greeting, &session, console);

    let progress = Rc::new(Progress::start(interrupt.clone()));
    session.set_text_editor(Box::new({
        let (keyboard, progress) = (Rc::clone(&keyboard), Rc::clone(&progress));
        move |file| {
            keyboard.release();
            let result = progress.suspend(|| visual::edit(file));
            keyboard.queue();
            result
        }
    }));
    let session = Rc::new(RefCell::new(session));
    let mut editor =
        Editor::new(Rc::clone(&session), places.map(|places| places.history)).map_err(terminal_failure)?;
    let mut journal_is_failing = false;
    while !session.borrow().has_quit() && console.error().is_none() {
        let (mode, look) = (session.borrow().mode(), console.look(session.borrow().settings()));
        let typed = editor.read(render::prompt(mode), look);
        keyboard.queue();
        let text = match typed {
            Ok(text) if text.trim().is_empty() && mode == Mode::Stepping => ":step".to_owned(),
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                console.warn(&Failure::bad("the input is not UTF-8"), session.borrow().settings());
                continue;
            }
            Err(error) => return Err(terminal_failure(error)),
        };
        let mut session = session.borrow_mut();
        interrupt.clear();
        progress.begin();
        let mut answered = 0;
        let result = session.run(&text, None, &mut |event: &Event| {
            if event.depth == 0 {
                answered = span_of(event.entry.text, &text).end;
            }
            // The journal comes first: what has been answered must not be lost.
            let kept = journal
                .as_mut()
                .filter(|_| event.depth == 0)
                .map(|journal| journal.keep(event.session.records(), || event.session.library_used()));
            progress.suspend(|| {
                console.answer(event);
                if let Some(Err(failure)) = kept.as_ref().filter(|_| !journal_is_failing) {
                    let failure = Failure::bad(&failure.diagnostic.message)
                        .note("the session goes on, but `--resume` would miss this entry");
                    console.warn(&failure, event.session.settings());
                }
            });
            journal_is_failing = kept.map_or(journal_is_failing, |kept| kept.is_err());
        });
        progress.end();
        if let Err(failure) = result {
            console.fail(&failure, session.settings());
            offer_again(&text[answered..], &session, &mut editor, console);
        }
    }
    Ok(())
}

/// `rest` is what is left of a paste, from the entry that was refused or stopped. The entries after that one may
/// depend on it, so they are not run, but neither are they lost.
fn offer_again(rest: &str, session: &Session, editor: &mut Editor, console: &mut Console) {
    let mut entries = Entries::new(rest, session::takes);
    let later = std::iter::from_fn(|| entries.next(session.dialect())).skip(1).count();
    if later > 0 {
        editor.remember(rest.trim_start_matches(['\r', '\n']));
        let mut out = Writer::new(session, console.look(session.settings()));
        let later = counted(later as u64, "later entry");
        out.say(&format!("{later} did not run; Up brings back the paste from where it stopped"));
        console.write(&out.finish());
    }
}

/// Brings a new session to where the last interactive one ended.
pub fn take_up(session: &mut Session, console: &mut Console) -> Result<Journal, Failure> {
    let places = Places::find()
        .ok_or_else(|| Failure::bad("there is no session to resume without a home directory"))?;
    let (mut journal, past) = Journal::resume(places.journals)?;
    for lost in session.resume(&past, &mut |event| console.notice(event))? {
        console.warn(&lost.note("the session goes on without it"), session.settings());
    }
    if let Err(failure) = journal.catch_up(session.records(), || session.library_used()) {
        console.warn(&failure.note("the older journal is as it was"), session.settings());
    }
    Ok(journal)
}

fn greet(greeting: &str, session: &Session, console: &mut Console) {
    let look = console.look(session.settings());
    let mut page = Page::new(look);
    let name = Line::new(look).add(Style::Strong, concat!("ciu ", env!("CARGO_PKG_VERSION")));
    page.push(&name.plain("  ").prose(Style::Faint, greeting).wrapped(look.width));
    console.write(&page.into_text());
}

fn terminal_failure(error: ReadlineError) -> Failure {
    Failure::bad(format!("cannot read from the terminal: {error}"))
}
