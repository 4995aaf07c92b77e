//! What is wrong with a piece of text, where, and how to put it right.

use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    pub message: String,
    /// The first is the fault itself; the rest give context.
    pub labels: Vec<Label>,
    pub hint: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// Byte offsets, on character boundaries. It is empty where something is missing.
    pub span: Range<usize>,
    pub text: String,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), labels: Vec::new(), hint: None }
    }

    pub fn at(mut self, span: Range<usize>, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// The same diagnostic, for a text that has `offset` more bytes in front.
    pub fn shifted(mut self, offset: usize) -> Self {
        for label in &mut self.labels {
            label.span = label.span.start + offset..label.span.end + offset;
        }
        self
    }
}

/// The line and column of a byte offset, both from 1. Columns count characters.
pub fn position(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset)];
    let line = before.rsplit('\n').next().unwrap_or_default();
    (before.matches('\n').count() + 1, line.chars().count() + 1)
}

/// The candidate that `word` is most likely a slip for, if any is close enough.
pub fn nearest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<String> {
    const LONGEST_WORD: usize = 100;
    if word.len() > LONGEST_WORD {
        return None;
    }
    let allowed = ((word.chars().count() + 1) / 3).min(3);
    let lower = word.to_lowercase();
    let scored = candidates.into_iter().filter_map(|candidate| {
        let candidate = candidate.as_ref();
        if candidate == word || candidate.len().abs_diff(word.len()) > allowed {
            return None;
        }
        let distance = strsim::osa_distance(&lower, &candidate.to_lowercase());
        (distance <= allowed).then(|| (distance, candidate.to_owned()))
    });
    scored.min().map(|(_, candidate)| candidate)
}

/// The text with an escape for each character that could control a terminal. Newlines and tabs stay.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_control = |c: char| match c {
        '\n' | '\t' => false,
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}' => true,
        _ => c.is_control(),
    };
    if !text.contains(is_control) {
        return text.into();
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if is_control(c) { escaped.extend(c.escape_unicode()) } else { escaped.push(c) }
    }
    escaped.into()
}
