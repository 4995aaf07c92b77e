//! Where one entry of a script or a paste ends and the next begins.

use super::lexer::{self, Kind, Token};
use super::nesting::Nesting;
use crate::term::Dialect;

/// What follows a command's name, which decides when the command is complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Takes {
    /// Words or a path: complete at the end of any line.
    Text,
    Terms,
    Goal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry<'a> {
    /// From its first token to the end of its last line, with no white space at either end.
    pub text: &'a str,
    pub offset: usize,
    /// Counted from 1.
    pub line: usize,
}

/// The entries of a text. It is no iterator, since an entry can change the dialect of those after it.
pub struct Entries<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
    takes: fn(&str) -> Takes,
}

impl<'a> Entries<'a> {
    /// `takes` is given the name of a command without its colon.
    pub fn new(text: &'a str, takes: fn(&str) -> Takes) -> Self {
        Self { text, offset: 0, line: 1, takes }
    }

    pub fn next(&mut self, dialect: Dialect) -> Option<Entry<'a>> {
        self.advance(dialect).map(|(entry, _)| entry)
    }

    fn advance(&mut self, dialect: Dialect) -> Option<(Entry<'a>, Progress)> {
        let mut current: Option<(Entry, usize, Progress)> = None;
        for line in self.text[self.offset..].split_inclusive('\n') {
            if let Some(first) =
                lexer::tokens(line, dialect).next().filter(|first| first.kind != Kind::Comment)
            {
                let content = line[first.start..].trim_end();
                let indent = line[..first.start].chars().count();
                let start = self.offset + first.start;
                match &mut current {
                    None => {
                        let entry = Entry { text: content, offset: start, line: self.line };
                        current = Some((entry, indent, Progress::start(content, dialect, self.takes)));
                    }
                    // The margin is not column 1 when a whole indented block has been pasted.
                    Some((entry, margin, progress))
                        if indent > *margin || progress.needs(&first, content) =>
                    {
                        progress.feed(content, dialect);
                        entry.text = &self.text[entry.offset..start + content.len()];
                    }
                    Some(_) => break,
                }
            }
            self.offset += line.len();
            self.line += 1;
        }
        current.map(|(entry, _, progress)| (entry, progress))
    }
}

/// Whether the last entry of `text` needs more, so that a prompt should wait for another line.
pub fn is_incomplete(text: &str, dialect: Dialect, takes: fn(&str) -> Takes) -> bool {
    let mut entries = Entries::new(text, takes);
    std::iter::from_fn(|| entries.advance(dialect)).last().is_some_and(|(_, last)| last.is_incomplete())
}

/// How far an entry has come.
struct Progress {
    takes: Takes,
    nesting: Nesting,
    /// A command alone is complete, so that it gets its usage message.
    has_tokens: bool,
    has_relation: bool,
    is_definition: bool,
}

impl Progress {
    fn start(line: &str, dialect: Dialect, takes: fn(&str) -> Takes) -> Self {
        let (takes, rest) = line.strip_prefix(':').map_or((Takes::Terms, line), |command| {
            let end = command.find(|c: char| !c.is_ascii_alphanumeric() && c != '-').unwrap_or(command.len());
            (takes(&command[..end]), &command[end..])
        });
        let is_definition = super::first_word(line) == "def";
        let mut progress = Self {
            takes,
            nesting: Nesting::new(dialect),
            has_tokens: false,
            has_relation: false,
            is_definition,
        };
        progress.nesting.is_command = line.starts_with(':');
        progress.feed(rest, dialect);
        progress
    }

    fn feed(&mut self, line: &str, dialect: Dialect) {
        for token in lexer::tokens(line, dialect).filter(|token| token.kind != Kind::Comment) {
            self.has_tokens = true;
            // A mistaken relation counts too: it should get its hint at once.
            self.has_relation |= matches!(token.fixed(), "===" | "<=")
                || (matches!(token.fixed(), "==" | "=:=" | "=<" | ">=") && dialect == Dialect::Calculus);
            self.nesting.feed(&token);
        }
    }

    fn is_incomplete(&self) -> bool {
        let lacks_relation = self.takes == Takes::Goal && !self.has_relation;
        self.takes != Takes::Text
            && self.has_tokens
            && !self.nesting.is_broken()
            && (lacks_relation || self.nesting.is_open())
    }

    /// Whether a line that is not indented, and starts with `first`, still belongs to this entry.
    fn needs(&self, first: &Token, line: &str) -> bool {
        match first.fixed() {
            // The calculus can have a function of this name.
            _ if first.text == "and" && !line["and".len()..].trim_start().starts_with(['(', '/']) => {
                self.is_definition || self.is_incomplete()
            }
            "def" | ":" => false,
            "end" => self.takes != Takes::Text,
            _ => self.is_incomplete(),
        }
    }
}
