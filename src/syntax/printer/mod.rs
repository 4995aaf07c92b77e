//! Terms to text that reads back as the same term, up to the names of binders.
//!
//! The constructs that only Core Erlang has are shown for people, and need not read back.

mod calculus;
mod erlang;
mod layout;

mod naming;
mod source;
mod text;

pub use crate::term::spelling::{Strings, TRACE, atom_text};
pub use source::{erlang_source, erlang_value};
pub use text::Text;

use super::Class;
use super::operator::Level;
use crate::term::{Dialect, Goal, Name, Relation, Symbol, Term};
use layout::{Layout, Written};
use naming::Naming;

/// The most bytes that one term can print as.
const PRINT_LIMIT: usize = 32 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this is too large to print: it passes the printed size limit of {} MiB", PRINT_LIMIT >> 20)]
pub struct TooLarge;

/// Gives the name, `f/2` or `X`, that a closed function is defined under.
type Names<'a> = &'a dyn Fn(&Term) -> Option<Symbol>;

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub dialect: Dialect,
    /// The columns to fit; `None` for one line.
    pub width: Option<usize>,
    pub ascii: bool,
    /// With `None`, every function is written out, apart from those of Erlang modules.
    pub names: Option<Names<'a>>,
    /// A node of the term being printed, not just one that equals it.
    pub highlight: Option<&'a Term>,
}

impl<'a> Printer<'a> {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, width: None, ascii: false, names: None, highlight: None }
    }

    pub fn term(&self, term: &Term) -> Result<Text, TooLarge> {
        check_size(term)?;
        self.write(|writer| writer.term(term, Level::Open))
    }

    pub fn goal(&self, goal: &Goal) -> Result<Text, TooLarge> {
        check_size(&goal.parts())?;
        self.write(|writer| writer.goal(goal))
    }

    /// The entry that defines `name` as `value`.
    pub fn definition(&self, name: Name, value: &Term) -> Result<Text, TooLarge> {
        check_size(value)?;
        self.write(|writer| writer.definition(name, value))
    }

    /// One line of at most `columns`, with the deepest and last parts left out as needed.
    pub fn brief(&self, term: &Term, columns: usize) -> Text {
        let attempt = |detail| {
            let mut writer =
                Writer::new(Self { width: None, ..*self }, columns.saturating_mul(4), Some(detail));
            writer.term(term, Level::Open).ok()?;
            Some(writer.out.finish()).filter(|text| text.width() <= columns)
        };
        // Each level shows at least one character, so no more levels than columns can fit.
        let (mut low, mut high) = (0, columns.min(PRINT_LIMIT));
        if let Some(whole) = attempt(high) {
            return whole;
        }
        let mut best = None;
        while low < high {
            let detail = low.midpoint(high);
            match attempt(detail) {
                Some(text) => (best, low) = (Some(text), detail + 1),
                None => high = detail,
            }
        }
        best.unwrap_or_else(|| {
            let mut text = Text::default();
            let ellipsis = self.ellipsis();
            text.push(&ellipsis.chars().take(columns).collect::<String>(), Class::Elision, false);
            text
        })
    }

    fn write(&self, write: impl FnOnce(&mut Writer<'a>) -> Written) -> Result<Text, TooLarge> {
        let mut writer = Writer::new(*self, PRINT_LIMIT, None);
        write(&mut writer)?;
        Ok(writer.out.finish())
    }

    fn ellipsis(&self) -> &'static str {
        if self.ascii { "..." } else { "…" }
    }
}

/// Refuses at once a term that only sharing keeps small. Two nodes make at least one character.
fn check_size(term: &Term) -> Written {
    if term.size() as usize / 2 > PRINT_LIMIT { Err(TooLarge) } else { Ok(()) }
}

/// The state of one printing.
struct Writer<'a> {
    options: Printer<'a>,
    out: Layout,
    naming: Naming<'a>,
    /// The names of the pattern being written that have not come up yet, last first.
    pattern_names: Vec<Symbol>,
    /// How many more levels are shown; `None` for all.
    detail: Option<usize>,
}

impl<'a> Writer<'a> {
    fn new(options: Printer<'a>, limit: usize, detail: Option<usize>) -> Self {
        let naming = Naming::new(options.dialect, options.names, detail.is_some());
        Self { options, out: Layout::new(options.width, limit), naming, pattern_names: Vec::new(), detail }
    }

    fn is_erlang(&self) -> bool {
        self.options.dialect == Dialect::Erlang
    }

    fn group(&mut self, indent: u8, write: impl FnOnce(&mut Self) -> Written) -> Written {
        self.out.open(indent);
        write(self)?;
        self.out.close();
        Ok(())
    }

    fn goal(&mut self, goal: &Goal) -> Written {
        self.group(2, |writer| {
            writer.group(0, |writer| {
                writer.group(2, |writer| writer.term(&goal.left, Level::Open))?;
                writer.out.line()?;
                let relation = if goal.relation == Relation::Equivalent { "===" } else { "<=" };
                writer.out.put(relation, Class::Operator)?;
                writer.out.plain(" ")?;
                writer.group(2, |writer| writer.term(&goal.right, Level::Open))
            })?;
            for (position, condition) in goal.conditions.iter().enumerate() {
                if position == 0 {
                    writer.out.line()?;
                    writer.out.keyword("when ")?;
                } else {
                    writer.out.plain(",")?;
                    writer.out.fill(true)?;
                }
                let level = if condition.pattern.is_some() { Level::Send } else { Level::Open };
                writer.term(&condition.expression, level)?;
                if let Some(pattern) = &condition.pattern {
                    writer.out.operator("=")?;
                    writer.term(pattern, Level::Open)?;
                }
            }
            Ok(())
        })
    }
}
