//! A page, with the means to set terms and sentences on it.

use super::page::{Line, Look, Page, Style};
use crate::session::Session;
use crate::syntax::{Class, Printer, Text, TooLarge};
use crate::term::{Dialect, Goal, Head, Term};

/// Sentences are hard to read in longer lines.
const WIDEST_PROSE: usize = 100;
/// However far it is indented, a term gets this many columns.
const NARROWEST_TERM: usize = 20;
/// A term in a table may wrap over this many lines.
const MOST_LINES: usize = 4;
/// Patterns and names are never shortened, so a term can need this much however little of it is shown.
const WIDEST_CONSTRUCT: usize = 1000;

pub struct Writer<'a> {
    pub session: &'a Session,
    pub look: Look,
    /// In which terms are written.
    pub dialect: Dialect,
    page: Page,
}

impl<'a> Writer<'a> {
    pub fn new(session: &'a Session, look: Look) -> Self {
        Self { session, look, dialect: session.dialect(), page: Page::new(look) }
    }

    pub fn finish(self) -> String {
        self.page.into_text()
    }

    pub fn into_rows(self) -> Vec<super::Row> {
        self.page.into_rows()
    }

    pub fn line(&self) -> Line {
        Line::new(self.look)
    }

    pub fn indent(&self, columns: usize) -> Line {
        self.line().padded(columns)
    }

    /// A word in the margin of an indented row.
    pub fn label(&self, word: &str, width: usize) -> Line {
        self.indent(2).faint(word).padded(2 + width).plain("  ")
    }

    pub fn push(&mut self, line: Line) {
        self.page.push(&line);
    }

    pub fn hang(&mut self, margin: Line, body: Line) {
        self.page.hang(&margin, &body);
    }

    pub fn room_after(&self, margin: &Line) -> usize {
        self.look.width.saturating_sub(margin.width()).max(NARROWEST_TERM)
    }

    /// `body`, broken into lines that fit to the right of `margin`.
    pub fn flow(&mut self, margin: Line, body: Line) {
        let room = self.room_after(&margin).min(WIDEST_PROSE);
        self.hang(margin, body.wrapped(room));
    }

    pub fn say(&mut self, text: &str) {
        self.flow(self.line(), self.line().prose(Style::Plain, text));
    }

    /// An aside, beneath the answer that it is about.
    pub fn remark(&mut self, text: &str) {
        self.flow(self.indent(2), self.line().prose(Style::Faint, text));
    }

    pub fn print<T>(&self, width: Option<usize>, print: impl FnOnce(Printer) -> T) -> T {
        let names = self.session.names();
        let name_of = |function: &Term| names.name_of(function);
        print(Printer { width, ascii: self.look.ascii, names: Some(&name_of), ..Printer::new(self.dialect) })
    }

    fn elided(&self, term: &Term, columns: usize) -> Line {
        self.line().code(&self.print(None, |printer| printer.brief(term, columns.max(4))))
    }

    /// On one line, with parts left out if need be.
    pub fn brief(&self, term: &Term, columns: usize) -> Line {
        let line = self.elided(term, columns);
        if is_bare(&line) { self.legible(term, columns).clipped(columns.max(4)) } else { line }
    }

    /// On one line, which is wider than `columns` if it takes that to show what the term does first, and its hole.
    pub fn legible(&self, term: &Term, columns: usize) -> Line {
        let is_hole = |part: &Term| *part.head() == Head::Hole;
        // The hole of a frame is among its children, or those of its operator's arguments.
        let has_hole =
            term.children().iter().any(|part| is_hole(part) || part.children().iter().any(is_hole));
        let is_legible = |line: &Line| {
            let mut start = line.spans().take_while(|(style, _)| *style != Style::Code(Class::Elision));
            let is_operand = |(style, text): (Style, &str)| {
                !matches!(style, Style::Code(Class::Keyword | Class::Operator | Class::Plain))
                    || text.contains("[]")
            };
            let shows = |class| line.spans().any(|(style, _)| style == Style::Code(class));
            (!shows(Class::Elision) || start.any(is_operand)) && (!has_hole || shows(Class::Hole))
        };
        let start = || self.elided(term, WIDEST_CONSTRUCT).clipped(2 * columns.max(4));
        let attempts = (1..=MOST_LINES).map(|lines| self.elided(term, lines * columns.max(4)));
        attempts.chain(std::iter::once_with(start)).find(is_legible).unwrap_or_else(|| {
            Some(self.elided(term, columns)).filter(|line| !is_bare(line)).unwrap_or_else(start)
        })
    }

    /// Whole, over as many lines as it takes.
    pub fn full(&self, term: &Term, columns: usize) -> Line {
        match self.print(Some(columns), |printer| printer.term(term)) {
            Ok(text) => self.line().code(&text),
            Err(_) => self.brief(term, columns),
        }
    }

    /// Whole if that takes a few lines, and else with parts left out.
    pub fn fitted(&self, term: &Term, columns: usize, lines: usize) -> Line {
        let elided = self.brief(term, columns * lines);
        let is_whole = elided.width() == self.elided(term, 2 * columns * lines).width();
        if is_whole && elided.width() > columns { self.full(term, columns) } else { elided.wrapped(columns) }
    }

    pub fn term_after(&mut self, margin: Line, term: &Term) {
        let body = self.full(term, self.room_after(&margin));
        self.hang(margin, body);
    }

    pub fn goal_after(&mut self, margin: Line, goal: &Goal) {
        let width = Some(self.room_after(&margin));
        let text =
            self.print(width, |printer| Printer { dialect: goal.observation.dialect, ..printer }.goal(goal));
        self.hang(margin, self.or_limit(text));
    }

    pub fn or_limit(&self, text: Result<Text, TooLarge>) -> Line {
        text.map_or_else(|limit| self.line().faint(limit.to_string()), |text| self.line().code(&text))
    }

    /// Rows of a name and a sentence, with the sentences lined up.
    pub fn glossary(&mut self, rows: Vec<(Line, &str)>) {
        let width = rows.iter().map(|(name, _)| name.width()).max().unwrap_or(0).min(self.look.width / 2);
        for (name, meaning) in rows {
            let margin = self.indent(2).then(&name).padded(2 + width).plain("  ");
            self.flow(margin, self.line().prose(Style::Plain, meaning));
        }
    }
}

/// Whether all of a term has been left out.
fn is_bare(line: &Line) -> bool {
    line.spans().all(|(style, _)| style == Style::Code(Class::Elision))
}
