//! Printed text with the class of each part. Colour is added elsewhere.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::syntax::Class;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text {
    text: String,
    runs: Vec<Run>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Run {
    end: u32,
    class: Class,
    highlighted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span<'a> {
    pub text: &'a str,
    pub class: Class,
    pub highlighted: bool,
}

impl Text {
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The whole text, in order.
    pub fn spans(&self) -> impl Iterator<Item = Span<'_>> {
        self.runs.iter().scan(0, |start, run| {
            let text = &self.text[std::mem::replace(start, run.end as usize)..run.end as usize];
            Some(Span { text, class: run.class, highlighted: run.highlighted })
        })
    }

    /// The columns that it takes if it is one line.
    pub fn width(&self) -> usize {
        self.text.width()
    }

    pub(super) fn push(&mut self, text: &str, class: Class, highlighted: bool) {
        if text.is_empty() {
            return;
        }
        self.text.push_str(text);
        self.runs.pop_if(|last| last.class == class && last.highlighted == highlighted);
        self.runs.push(Run { end: self.text.len() as u32, class, highlighted });
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}
