//! Text with its meaning marked. Colour is chosen only at the very end, in [`Page::into_text`].

use std::fmt::Write;

use owo_colors::Style as Paint;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::syntax::{self, Class};

/// What the terminal can take.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub width: usize,
    pub color: bool,
    pub ascii: bool,
}

impl Look {
    pub const PLAIN: Self = Self { width: 80, color: false, ascii: false };

    pub fn new(width: usize, color: bool, ascii: bool) -> Self {
        Self { width: width.clamp(20, 1000), color, ascii }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Code(Class),
    /// Code that the last step changed.
    Changed(Class),
    Strong,
    Faint,
    Good,
    Bad,
    Unsure,
}

impl Style {
    fn paint(self) -> Paint {
        let paint = Paint::new();
        match self {
            Self::Plain | Self::Code(Class::Plain | Class::Operator | Class::Variable) => paint,
            Self::Code(Class::Keyword) => paint.magenta(),
            Self::Code(Class::Number) => paint.cyan(),
            Self::Code(Class::Function) => paint.bright_blue(),
            Self::Code(Class::Metavariable) => paint.yellow(),
            Self::Code(Class::Atom | Class::String) => paint.green(),
            Self::Code(Class::Hole) => paint.yellow().bold(),
            Self::Code(Class::Elision | Class::Comment) | Self::Faint => paint.dimmed(),
            Self::Code(Class::Command) | Self::Strong => paint.bold(),
            Self::Code(Class::Invalid) => paint.red().underline(),
            Self::Changed(class) => Self::Code(class).paint().bold(),
            Self::Good => paint.green().bold(),
            Self::Bad => paint.red().bold(),
            Self::Unsure => paint.yellow().bold(),
        }
    }

    /// Appends `text` with the escape codes of this style.
    pub fn write(self, text: &str, out: &mut String) {
        let _infallible = write!(out, "{}", self.paint().style(text));
    }
}

/// A run of marked text. It may hold line breaks, whose later lines are indented by whoever places it.
#[derive(Clone, Debug, Default)]
pub struct Line {
    ascii: bool,
    text: String,
    /// Where each style ends.
    styles: Vec<(usize, Style)>,
}

impl Line {
    pub fn new(look: Look) -> Self {
        Self { ascii: look.ascii, ..Self::default() }
    }

    /// All text comes in here, so no control character gets past.
    pub fn add(mut self, style: Style, text: impl AsRef<str>) -> Self {
        let text = syntax::printable(text.as_ref());
        if self.ascii && !text.is_ascii() {
            self.text.push_str(&to_ascii(&text));
        } else {
            self.text.push_str(&text);
        }
        self.styles.pop_if(|(_, last)| *last == style);
        self.styles.push((self.text.len(), style));
        self
    }

    pub fn plain(self, text: impl AsRef<str>) -> Self {
        self.add(Style::Plain, text)
    }

    pub fn faint(self, text: impl AsRef<str>) -> Self {
        self.add(Style::Faint, text)
    }

    /// Text in which backticks mark what the user could type.
    pub fn prose(self, style: Style, text: &str) -> Self {
        text.split('`').enumerate().fold(self, |line, (position, part)| match position % 2 {
            0 => line.add(style, part),
            _ => line.add(style, "`").add(Style::Code(Class::Function), part).add(style, "`"),
        })
    }

    pub fn code(self, text: &syntax::Text) -> Self {
        text.spans().fold(self, |line, span| {
            line.add(
                if span.highlighted { Style::Changed(span.class) } else { Style::Code(span.class) },
                span.text,
            )
        })
    }

    pub fn then(self, other: &Self) -> Self {
        other.spans().fold(self, |line, (style, text)| line.add(style, text))
    }

    pub fn restyled(mut self, change: impl Fn(Style) -> Style) -> Self {
        self.styles.iter_mut().for_each(|(_, style)| *style = change(*style));
        self
    }

    pub fn padded(self, width: usize) -> Self {
        let room = width.saturating_sub(self.width());
        self.plain(" ".repeat(room))
    }

    /// At most `width` columns, with a mark where the rest was.
    pub fn clipped(self, width: usize) -> Self {
        if self.width() <= width {
            return self;
        }
        let mut room = width.saturating_sub(if self.ascii { 3 } else { 1 }) as isize;
        let mut fits = |letter: &char| {
            room -= letter.width().unwrap_or(0) as isize;
            room >= 0
        };
        let start = Self { ascii: self.ascii, ..Self::default() };
        let kept = self.spans().fold(start, |line, (style, text)| {
            line.add(style, text.chars().take_while(&mut fits).collect::<String>())
        });
        kept.faint("…")
    }

    pub fn width(&self) -> usize {
        self.text.split('\n').map(UnicodeWidthStr::width).max().unwrap_or(0)
    }

    pub fn is_one_line(&self) -> bool {
        !self.text.contains('\n')
    }

    /// Breaks at spaces outside backticks, so that no line is wider than `width` unless one word is.
    pub fn wrapped(self, width: usize) -> Self {
        self.wrapped_hanging(width, 0)
    }

    /// The same, with `indent` before each line that a break begins.
    pub fn wrapped_hanging(self, width: usize, indent: usize) -> Self {
        let mut breaks = Vec::new();
        let (mut column, mut space, mut quoted) = (0, None, false);
        for (offset, letter) in self.text.char_indices() {
            column += letter.width().unwrap_or(0);
            match letter {
                '\n' => (column, space) = (0, None),
                '`' => quoted = !quoted,
                ' ' if !quoted => space = Some((offset, column)),
                _ => {}
            }
            if let Some((at, columns_before)) = space.take_if(|_| column > width) {
                breaks.push(at);
                column = column - columns_before + indent;
            }
        }
        let (mut line, mut start) = (Self { ascii: self.ascii, ..Self::default() }, 0);
        let mut breaks = breaks.into_iter().peekable();
        for &(end, style) in &self.styles {
            while let Some(at) = breaks.next_if(|at| *at < end) {
                line = line.add(style, &self.text[start..at]).plain("\n").plain(" ".repeat(indent));
                start = at + 1;
            }
            line = line.add(style, &self.text[start..end]);
            start = end;
        }
        line
    }

    /// The lines that it takes in a column of this width.
    pub fn cell(self, width: usize) -> Vec<Self> {
        let empty = Self { ascii: self.ascii, ..Self::default() };
        let mut lines = vec![empty.clone()];
        for (style, text) in self.wrapped_hanging(width, 2).spans() {
            for (position, part) in text.split('\n').enumerate() {
                let line = lines.pop_if(|_| position == 0).unwrap_or_else(|| empty.clone());
                lines.push(line.add(style, part));
            }
        }
        lines.into_iter().map(|line| line.clipped(width)).collect()
    }

    pub fn spans(&self) -> impl Iterator<Item = (Style, &str)> {
        let starts = std::iter::once(0).chain(self.styles.iter().map(|(end, _)| *end));
        starts.zip(&self.styles).map(|(start, (end, style))| (*style, &self.text[start..*end]))
    }
}

/// `body` to the right of `margin`, with its later lines beneath its first.
#[derive(Clone, Debug)]
pub struct Row {
    pub margin: Line,
    pub body: Line,
}

/// Finished lines.
pub struct Page {
    look: Look,
    rows: Vec<Row>,
    text: String,
}

impl Page {
    pub fn new(look: Look) -> Self {
        Self { look, rows: Vec::new(), text: String::new() }
    }

    pub fn push(&mut self, line: &Line) {
        self.hang(&Line::default(), line);
    }

    pub fn hang(&mut self, margin: &Line, body: &Line) {
        self.rows.push(Row { margin: margin.clone(), body: body.clone() });
    }

    fn paint(&mut self, Row { margin, body }: &Row) {
        let indent = " ".repeat(margin.width());
        for (style, text) in margin.spans().chain(body.spans()) {
            for (position, part) in text.split('\n').enumerate() {
                if position > 0 {
                    self.end_line();
                    self.text.push_str(&indent);
                }
                if self.look.color && !part.trim().is_empty() {
                    style.write(part, &mut self.text);
                } else {
                    self.text.push_str(part);
                }
            }
        }
        self.end_line();
    }

    fn end_line(&mut self) {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push('\n');
    }

    pub fn into_rows(self) -> Vec<Row> {
        self.rows
    }

    pub fn into_text(mut self) -> String {
        std::mem::take(&mut self.rows).iter().for_each(|row| self.paint(row));
        self.text
    }
}

pub fn to_ascii(text: &str) -> String {
    let mut ascii = String::new();
    let mut raised = false;
    for letter in text.chars() {
        let superscript = SUPERSCRIPTS.iter().position(|digit| *digit == letter);
        match (superscript, SPELLINGS.iter().find(|(symbol, _)| *symbol == letter)) {
            _ if letter.is_ascii() => ascii.push(letter),
            (Some(digit), _) => ascii.push_str(&format!("{}{digit}", if raised { "" } else { "^" })),
            (_, Some((_, spelling))) => ascii.push_str(spelling),
            _ => ascii.extend(letter.escape_unicode()),
        }
        raised = superscript.is_some();
    }
    ascii
}

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

#[rustfmt::skip]
const SPELLINGS: [(char, &str); 34] = [
    ('Γ', "Gamma"), ('Δ', "Delta"), ('σ', "sigma"), ('Ω', "omega"), ('□', "@"), ('⟨', "<"), ('⟩', ">"),
    ('⇓', "||"), ('⇑', "^^"), ('ⁿ', "^n"), ('⊢', "|-"), ('∅', "{}"), ('∪', "+"), ('∈', "in"), ('…', "..."),
    ('⋮', ":"), ('─', "-"), ('│', "|"), ('├', "|"), ('└', "`"), ('↳', ">"), ('▸', ">"), ('→', "->"),
    ('↦', "|->"), ('≤', "<="), ('≥', ">="), ('≠', "/="), ('≡', "==="), ('·', "-"), ('•', "*"), ('∀', "for all "),
    ('⊸', "-o"), ('×', "x"), ('∎', "QED"),
];

pub fn superscript(number: u64) -> String {
    number.to_string().bytes().map(|digit| SUPERSCRIPTS[usize::from(digit - b'0')]).collect()
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 step`, `2 steps`.
pub fn counted(number: u64, noun: &str) -> String {
    match (number, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{} {stem}ies", grouped(number)),
        _ => format!("{} {noun}s", grouped(number)),
    }
}
