//! What `ciu diff` prints, as text and as JSON.

use serde_json::{Map, Value, json};

use crate::cli::Status;
use crate::diff::{Finding, Note};
use crate::kernel::Fate;
use crate::machine::{Effect, Ending, Release};
use crate::project::{Notice, Topic};
use crate::render::{Line, Look, Page, Style, counted};
use crate::syntax::{Strings, atom_text, erlang_value};
use crate::term::{Mfa, Term};

/// The column at which a function's name, and all that is said of it, starts.
const MARGIN: usize = 9;

/// How many lines' worth of one outcome is shown.
const OUTCOME_LINES: usize = 6;

fn verdict(finding: &Finding) -> (&'static str, Style) {
    match finding {
        Finding::Proved { .. } => ("proved", Style::Good),
        Finding::Refuted { .. } => ("refuted", Style::Bad),
        Finding::Unknown { .. } => ("unknown", Style::Unsure),
        Finding::Added => ("added", Style::Strong),
        Finding::Removed => ("removed", Style::Bad),
    }
}

/// The note's name in JSON, and its text.
fn wording(note: Note) -> (&'static str, &'static str) {
    match note {
        Note::OnlyErrorsDiffer => {
            ("only-errors-differ", "only the error differs: proved with `--errors any`")
        }
        Note::OnlyErrorsSeemToDiffer => {
            ("only-errors-seem-to-differ", "only the error seems to differ: try `--errors any`")
        }
        Note::HoldsWithinSpec => {
            ("holds-within-spec", "the call is outside the -spec: proved with `--specs`")
        }
        Note::CodeLoading => (
            "code-loading",
            "one version calls a function of its own module by the full name where the other does not; they differ only once new code is loaded",
        ),
        Note::OutsideSpec => ("outside-spec", "the call is outside the -spec: try `--specs`"),
    }
}

fn value(term: &Term) -> String {
    erlang_value(term, Strings::On).unwrap_or_else(|limit| format!("({limit})"))
}

/// The effects in order, with output that follows output joined to it.
fn effects(fate: &Fate) -> Vec<String> {
    let Fate::Ran { run, process } = fate else { return Vec::new() };
    if run.ending == Ending::Repeats {
        return Vec::new();
    }
    let both_write = |a: &Effect, b: &Effect| matches!((a, b), (Effect::Output(_), Effect::Output(_)));
    let describe = |run: &[Effect]| match run {
        [Effect::Send(message)] => format!("sends {}", value(message)),
        [Effect::Put(key, stored)] => format!("puts {} under {}", value(stored), value(key)),
        [Effect::Erase(key)] => format!("erases {}", value(key)),
        _ => {
            let texts = run
                .iter()
                .filter_map(|each| if let Effect::Output(text) = each { Some(text.as_str()) } else { None });
            format!("writes {:?}", texts.collect::<String>())
        }
    };
    process.effects.chunk_by(both_write).map(describe).collect()
}

fn outcome_text(fate: &Fate) -> String {
    let mut steps = effects(fate);
    steps.push(match fate.ending() {
        Some(Ending::Value(result)) => format!("returns {}", value(result)),
        Some(Ending::Exception { class, reason }) => format!("raises {}:{}", value(class), value(reason)),
        _ => "never ends".to_owned(),
    });
    steps.join(", ")
}

fn outcome_object(fate: &Fate) -> Value {
    let mut object = match fate.ending() {
        Some(Ending::Value(result)) => json!({"outcome": "value", "value": value(result)}),
        Some(Ending::Exception { class, reason }) => {
            json!({"outcome": "exception", "class": value(class), "reason": value(reason)})
        }
        _ => json!({"outcome": "diverges"}),
    };
    object["effects"] = effects(fate).into();
    object
}

pub fn object(mfa: Mfa, finding: &Finding) -> Value {
    let mut object = json!({
        "kind": "function",
        "module": mfa.module.as_str(),
        "function": format!("{}/{}", mfa.function, mfa.arity),
        "verdict": verdict(finding).0,
    });
    match finding {
        Finding::Proved { unchanged, note } => {
            object["unchanged"] = (*unchanged).into();
            if let Some(note) = note {
                object["notes"] = json!([wording(*note).0]);
            }
        }
        Finding::Refuted { call, old, new, notes } => {
            object["call"] = call.as_str().into();
            object["old"] = outcome_object(old);
            object["new"] = outcome_object(new);
            object["notes"] = notes.iter().map(|&note| wording(note).0).collect();
        }
        Finding::Unknown { why, suspect } => {
            object["why"] = why.as_str().into();
            if let Some(suspect) = suspect {
                object["suspect"] = suspect.as_str().into();
            }
        }
        Finding::Added | Finding::Removed => {}
    }
    object
}

pub fn text(mfa: Mfa, finding: &Finding, look: Look) -> String {
    let line = || Line::new(look);
    let label = |word: &str| line().padded(MARGIN).faint(word).padded(MARGIN + 6);
    let room = look.width.saturating_sub(MARGIN + 6).max(20);
    let say_note = |page: &mut Page, note| {
        page.hang(&label("note"), &line().prose(Style::Plain, wording(note).1).wrapped(room))
    };
    let (word, style) = verdict(finding);
    let name = format!("{}:{}/{}", atom_text(&mfa.module), atom_text(&mfa.function), mfa.arity);
    let mut heading = line().add(style, word).padded(MARGIN).plain(name);
    if let Finding::Proved { unchanged: true, .. } = finding {
        heading = heading.faint("  unchanged");
    }
    let mut page = Page::new(look);
    page.push(&heading);
    match finding {
        Finding::Refuted { call, old, new, notes } => {
            // The call stays on one line, whole, so that it can be pasted.
            page.hang(&label("call"), &line().add(Style::Strong, call));
            for (version, fate) in [("old", old), ("new", new)] {
                page.hang(
                    &label(version),
                    &line().plain(outcome_text(fate)).clipped(OUTCOME_LINES * room).wrapped(room),
                );
            }
            notes.iter().for_each(|&note| say_note(&mut page, note));
        }
        Finding::Proved { note: Some(note), .. } => say_note(&mut page, *note),
        Finding::Unknown { why, suspect } => {
            page.hang(&label("why"), &line().plain(why).wrapped(room));
            if let Some(call) = suspect {
                page.hang(
                    &label("try"),
                    &line().add(Style::Strong, call).faint("\nwhich only one version was seen to finish"),
                );
            }
        }
        _ => {}
    }
    page.into_text()
}

/// The modules that do not compile are left for the error with which the command ends.
pub fn notices_text(notices: &[Notice], look: Look) -> String {
    let line = || Line::new(look);
    let room = look.width.saturating_sub(MARGIN).max(20);
    let mut page = Page::new(look);
    for (position, notice) in notices.iter().filter(|notice| notice.topic != Topic::Unbuilt).enumerate() {
        if position == 0 {
            page.push(&line());
        }
        let (style, word) = if notice.topic == Topic::Changed {
            (Style::Unsure, "warning")
        } else {
            (Style::Faint, "notice")
        };
        page.hang(&line().add(style, word).padded(MARGIN), &line().plain(&notice.message).wrapped(room));
    }
    page.into_text()
}

#[derive(Default)]
pub struct Tally {
    proved: u64,
    refuted: u64,
    unknown: u64,
    added: u64,
    removed: u64,
}

impl Tally {
    pub fn add(&mut self, finding: &Finding) {
        *match finding {
            Finding::Proved { .. } => &mut self.proved,
            Finding::Refuted { .. } => &mut self.refuted,
            Finding::Unknown { .. } => &mut self.unknown,
            Finding::Added => &mut self.added,
            Finding::Removed => &mut self.removed,
        } += 1;
    }

    /// A function that is removed breaks its callers; one that is added breaks nobody. Unless the verdicts
    /// cover the whole change, something is unknown.
    pub fn status(&self, is_whole: bool) -> Status {
        match (self.refuted + self.removed, self.unknown) {
            (0, 0) if is_whole => Status::Success,
            (0, _) => Status::Unknown,
            _ => Status::CheckFailed,
        }
    }

    fn counts(&self) -> [(&'static str, u64, Style); 5] {
        [
            ("proved", self.proved, Style::Good),
            ("refuted", self.refuted, Style::Bad),
            ("unknown", self.unknown, Style::Unsure),
            ("added", self.added, Style::Strong),
            ("removed", self.removed, Style::Bad),
        ]
    }

    pub fn object(&self, release: Release) -> Value {
        let counts = self.counts().map(|(word, count, _)| (word.to_owned(), count.into()));
        Value::Object(
            [("kind".to_owned(), "summary".into())]
                .into_iter()
                .chain(counts)
                .chain([("otp".to_owned(), release.0.into())])
                .collect::<Map<_, _>>(),
        )
    }

    pub fn text(&self, look: Look) -> String {
        let total = self.counts().iter().map(|(_, count, _)| count).sum();
        let mut line = Line::new(look).plain(counted(total, "function"));
        for (position, (word, count, style)) in
            self.counts().into_iter().filter(|each| each.1 > 0).enumerate()
        {
            line = line.plain(if position == 0 { ": " } else { ", " }).add(style, format!("{count} {word}"));
        }
        let mut page = Page::new(look);
        if total > 0 {
            page.push(&Line::new(look));
        }
        page.push(&line);
        page.into_text()
    }
}
