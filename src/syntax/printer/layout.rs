//! Collects text on one line, with the places where it may break, and then fits it to a width.

use pretty::{Arena, DocAllocator, DocBuilder};

use super::{Text, TooLarge};
use crate::syntax::Class;

pub(super) type Written = Result<(), TooLarge>;

/// Longer text is only wrapped: nobody reads its indentation, and a document for it would be vast.
const STRUCTURED_LIMIT: usize = 1 << 16;

#[derive(Clone, Copy)]
enum Mark {
    /// A group, whose lines break together and are indented by this much more.
    Open(u8),
    Close,
    /// A space that breaks if its group does.
    Line,
    /// Breaks only if what follows does not fit. It says whether it is a space otherwise.
    Fill(bool),
}

pub(super) struct Layout {
    flat: Text,
    marks: Vec<(u32, Mark)>,
    width: Option<usize>,
    limit: usize,
    pub highlighted: bool,
}

impl Layout {
    pub fn new(width: Option<usize>, limit: usize) -> Self {
        Self { flat: Text::default(), marks: Vec::new(), width, limit, highlighted: false }
    }

    /// How many more bytes can be written.
    pub fn room(&self) -> usize {
        self.limit - self.flat.as_str().len()
    }

    pub fn put(&mut self, text: &str, class: Class) -> Written {
        if text.len() > self.room() {
            return Err(TooLarge);
        }
        self.flat.push(text, class, self.highlighted);
        Ok(())
    }

    pub fn plain(&mut self, text: &str) -> Written {
        self.put(text, Class::Plain)
    }

    /// Spaces around the word are written as plain text.
    pub fn keyword(&mut self, spaced: &str) -> Written {
        self.plain(&spaced[..spaced.len() - spaced.trim_start().len()])?;
        self.put(spaced.trim(), Class::Keyword)?;
        self.plain(&spaced[spaced.trim_end().len()..])
    }

    /// An operator with a space on each side.
    pub fn operator(&mut self, operator: &str) -> Written {
        self.trailing_operator(operator)?;
        self.plain(" ")
    }

    /// An operator with a space before it.
    pub fn trailing_operator(&mut self, operator: &str) -> Written {
        self.plain(" ")?;
        self.put(
            operator,
            if operator.starts_with(char::is_alphabetic) { Class::Keyword } else { Class::Operator },
        )
    }

    pub fn open(&mut self, indent: u8) {
        self.mark(Mark::Open(indent));
    }

    pub fn close(&mut self) {
        self.mark(Mark::Close);
    }

    pub fn line(&mut self) -> Written {
        self.mark(Mark::Line);
        self.plain(" ")
    }

    pub fn fill(&mut self, space: bool) -> Written {
        self.mark(Mark::Fill(space));
        self.plain(if space { " " } else { "" })
    }

    fn mark(&mut self, mark: Mark) {
        if self.width.is_some() {
            self.marks.push((self.flat.as_str().len() as u32, mark));
        }
    }

    pub fn finish(self) -> Text {
        match self.width {
            Some(width) if self.flat.as_str().len() > STRUCTURED_LIMIT => {
                self.with_breaks(self.wrapped(width))
            }
            Some(width) if self.flat.width() > width => self.with_breaks(self.structured(width)),
            _ => self.flat,
        }
    }

    /// The offsets at which lines break, each with its indentation.
    fn wrapped(&self, width: usize) -> Vec<(usize, usize)> {
        let places = self.marks.iter().filter(|(_, mark)| matches!(mark, Mark::Line | Mark::Fill(_)));
        let (mut breaks, mut line_start, mut previous) = (Vec::new(), 0, 0);
        for place in places.map(|&(offset, _)| offset as usize).chain([self.flat.as_str().len()]) {
            if place - line_start >= width && previous > line_start {
                breaks.push((previous, 1));
                line_start = previous;
            }
            previous = place;
        }
        breaks
    }

    fn structured(&self, width: usize) -> Vec<(usize, usize)> {
        let flat = self.flat.as_str();
        let arena = Arena::<()>::new();
        let mut rendered = String::new();
        // Writing to a string cannot fail.
        let _ = self.document(&arena, width).render_fmt(width, &mut rendered);
        // The rendered lines are the flat text, less the spaces that became line breaks.
        let mut offset = 0;
        let lines = rendered.split('\n').map(|line| {
            let content = line.trim_start_matches(' ');
            let start = offset;
            offset += usize::from(flat[offset..].starts_with(' ')) + content.len();
            (start, line.len() - content.len())
        });
        lines.skip(1).collect()
    }

    fn document<'d>(&'d self, arena: &'d Arena<'d>, width: usize) -> DocBuilder<'d, Arena<'d>> {
        let flat = self.flat.as_str();
        // Nested to the right, which is the shape that `pretty` measures in constant time.
        let join = |parts: Vec<DocBuilder<'d, _>>| {
            parts.into_iter().rfold(arena.nil(), |rest, part| part.append(rest))
        };
        let (mut outer, mut parts) = (Vec::new(), Vec::new());
        let (mut start, mut margin) = (0, 0);
        for &(offset, mark) in &self.marks {
            parts.push(arena.text(&flat[start..offset as usize]));
            start = offset as usize + usize::from(matches!(mark, Mark::Line | Mark::Fill(true)));
            match mark {
                Mark::Line => parts.push(arena.line()),
                Mark::Fill(true) => parts.push(arena.softline()),
                Mark::Fill(false) => parts.push(arena.softline_()),
                Mark::Open(indent) => {
                    // Deep terms stop drifting right, or they would leave no room for text.
                    let indent = if margin < width / 2 { usize::from(indent) } else { 0 };
                    margin += indent;
                    outer.push((std::mem::take(&mut parts), indent));
                }
                Mark::Close => {
                    let (before, indent) = outer.pop().unwrap_or_default();
                    margin -= indent;
                    let group = join(std::mem::replace(&mut parts, before)).nest(indent as isize).group();
                    parts.push(group);
                }
            }
        }
        parts.push(arena.text(&flat[start..]));
        join(parts)
    }

    fn with_breaks(&self, breaks: Vec<(usize, usize)>) -> Text {
        let mut breaks = breaks.into_iter().peekable();
        let (mut text, mut end) = (Text::default(), 0);
        for span in self.flat.spans() {
            let mut rest = span.text;
            end += rest.len();
            while let Some((offset, indent)) = breaks.next_if(|&(offset, _)| offset < end) {
                let (before, after) = rest.split_at(rest.len().saturating_sub(end - offset));
                text.push(before, span.class, span.highlighted);
                text.push(&format!("\n{:indent$}", ""), Class::Plain, false);
                rest = after.strip_prefix(' ').unwrap_or(after);
            }
            text.push(rest, span.class, span.highlighted);
        }
        text
    }
}
