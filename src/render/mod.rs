//! Answers as terminal text and as JSON.

mod failure;
mod goals;
mod help;
pub mod json;
mod page;
mod relations;
mod runs;
mod session;
mod source;
mod trace;
mod writer;

pub use failure::failure_text;
pub use page::{Line, Look, Page, Row, Style, counted, grouped};
pub use runs::place;
pub use writer::Writer;

use crate::session::{Answer, Mode, Session};
use crate::syntax::{self, Diagnostic};

/// `session` is the one that has just given the answer; its definitions print by name.
pub fn answer_text(answer: &Answer, session: &Session, look: Look) -> String {
    written(answer, session, look).finish()
}

/// The answer with its markup, not yet coloured.
pub fn written<'a>(answer: &Answer, session: &'a Session, look: Look) -> Writer<'a> {
    let mut out = Writer::new(session, look);
    write(&mut out, answer);
    session.warnings().iter().for_each(|warning| out.warning(&warning_text(warning)));
    session.superseded().iter().for_each(|superseded| out.superseded(superseded));
    out
}

fn warning_text(Diagnostic { message, hint, .. }: &Diagnostic) -> String {
    hint.iter().fold(message.clone(), |text, hint| format!("{text}; {hint}"))
}

fn write(out: &mut Writer, answer: &Answer) {
    match answer {
        Answer::Defined { binding, shadows } => out.defined(binding, *shadows),
        Answer::Definitions { own, prelude } => out.definitions(own, prelude),
        Answer::Shown(found) => out.shown(found),
        Answer::Scope { names, .. } => out.scope(names),
        Answer::Scoping(scoping) => out.scoping(scoping),
        Answer::Substituted { term, substitution, result, from, to } => {
            out.substituted(term, substitution, result, from, to)
        }
        Answer::Evaluated(end) => out.evaluation(end),
        Answer::Stepped { at, outcome } => match &at.source {
            Some(view) => out.in_source(view, at.step, outcome.as_ref()),
            None => out.stepped(at, outcome.as_ref()),
        },
        Answer::Breakpoints { lines, .. } => out.breakpoints(lines),
        Answer::Traced(trace) => out.trace(trace),
        Answer::Calls { calls, omitted, end } => out.calls(calls, *omitted, end),
        Answer::Termination(trace) => out.termination(trace),
        Answer::Judged(judgement) => out.judgement(judgement),
        Answer::Compared(comparison) => out.comparison(comparison),
        Answer::Explained { statement, outline } => out.explained(statement, outline),
        Answer::Proving { proof, .. } => proof.iter().for_each(|proof| out.proof(proof)),
        Answer::Established(statement) => out.established(statement),
        Answer::Aborted(name) => out.say(&format!("gave up the proof of {name}")),
        Answer::Theorems(statements) => out.theorems(statements),
        Answer::LoadedScript { path, entries, proof } => {
            out.say(&format!("loaded {path}: {}", counted(*entries as u64, "entry")));
            proof.iter().for_each(|proof| out.left_open(proof));
        }
        Answer::Reloaded { dropped, proof } => {
            out.dropped(dropped);
            proof.iter().for_each(|proof| out.left_open(proof));
        }
        Answer::LoadedModules(modules, notices) => {
            out.modules(modules);
            notices.iter().for_each(|notice| out.remark(&notice.message));
        }
        Answer::Dialect { dialect, .. } => out.say(&format!("the dialect is {}", dialect.name())),
        Answer::Settings { rows, is_changed } => out.settings(rows, *is_changed),
        Answer::Undone { entry, proof } => {
            out.undone(entry);
            proof.iter().for_each(|proof| out.proof(proof));
        }
        Answer::Reset => out.say("the session is empty again; `:undo` brings it back"),
        Answer::Saved { path, entries } => {
            out.say(&format!("saved {} to {path}", counted(*entries as u64, "entry")))
        }
        Answer::Replayed { path, entries, corrected } => out.replayed(path, *entries, *corrected),
        Answer::Corrected(notice) => {
            out.notice(notice);
            notice.today.iter().for_each(|today| write(out, today));
        }
        Answer::Help(topic) => out.help(*topic),
        Answer::Quit => {}
    }
}

pub fn prompt(mode: Mode) -> &'static str {
    match mode {
        Mode::Plain => "ciu> ",
        Mode::Stepping => "step> ",
        Mode::Proving => "proof> ",
    }
}

/// An entry as it would look at the prompt, under its comment.
pub fn echo(entry: &crate::session::Entry, mode: Mode, session: &Session, look: Look) -> String {
    let mut page = Page::new(look);
    for comment in entry.comment.lines() {
        page.push(&Line::new(look).faint(if comment.is_empty() {
            String::new()
        } else {
            format!("% {comment}")
        }));
    }
    let margin = Line::new(look).add(Style::Good, prompt(mode));
    page.hang(
        &margin,
        &highlighted(entry.text, session.dialect())
            .fold(Line::new(look), |line, (style, text)| line.add(style, text)),
    );
    page.into_text()
}

/// All of `text`, in pieces that each have one style.
pub fn highlighted(text: &str, dialect: crate::term::Dialect) -> impl Iterator<Item = (Style, &str)> {
    let mut end = 0;
    let mut pieces = Vec::new();
    for (span, class) in syntax::classify(text, dialect) {
        pieces.extend([(Style::Plain, &text[end..span.start]), (Style::Code(class), &text[span.clone()])]);
        end = span.end;
    }
    pieces.push((Style::Plain, &text[end..]));
    pieces.into_iter().filter(|(_, text)| !text.is_empty())
}
