//! Marked text, cut to a size that a browser or TeX can set.

use crate::render::{Line, Row, Style, counted};
use crate::syntax::Class;

/// Of one comment, entry or answer.
const MOST_CHARACTERS: usize = 40_000;

/// The whole text, or its start and a note of how much is missing.
pub fn bounded(text: &str) -> (&str, String) {
    match text.char_indices().nth(MOST_CHARACTERS) {
        None => (text, String::new()),
        Some((end, _)) => (&text[..end], left_out(text[end..].chars().count())),
    }
}

pub fn bounded_rows(rows: Vec<Row>) -> Vec<Row> {
    let length = |line: &Line| line.spans().map(|(_, text)| text.chars().count()).sum::<usize>();
    let (mut kept, mut room, mut missing) = (Vec::new(), MOST_CHARACTERS, 0);
    for Row { margin, body } in rows {
        missing += length(&body).saturating_sub(room);
        if room > 0 {
            let body = body.spans().fold(Line::default(), |line, (style, text)| {
                let start: String = text.chars().take(room).collect();
                room -= start.chars().count();
                line.add(style, start)
            });
            kept.push(Row { margin, body });
        }
    }
    kept.extend((missing > 0).then(|| note(&left_out(missing))));
    kept
}

fn left_out(characters: usize) -> String {
    format!(" … ({} left out)", counted(characters as u64, "more character"))
}

pub fn note(text: &str) -> Row {
    Row { margin: Line::default(), body: Line::default().faint(text) }
}

/// The name of a style, as a CSS class and as the end of a TeX macro's name. `None` for plain text.
pub fn style_name(style: Style) -> Option<&'static str> {
    Some(match style {
        Style::Plain => return None,
        Style::Code(class) | Style::Changed(class) => match class {
            Class::Plain | Class::Operator | Class::Variable | Class::Invalid => return None,
            Class::Keyword => "keyword",
            Class::Number => "number",
            Class::Function => "function",
            Class::Metavariable | Class::Hole => "meta",
            Class::Atom | Class::String => "atom",
            Class::Elision | Class::Comment => "faint",
            Class::Command => "strong",
        },
        Style::Strong => "strong",
        Style::Faint => "faint",
        Style::Good => "good",
        Style::Bad => "bad",
        Style::Unsure => "unsure",
    })
}

/// A piece of a comment's paragraph.
pub enum Prose<'a> {
    Words(&'a str),
    Code(&'a str),
}

/// A comment's paragraphs. One starts after a blank line, and at each item of a list.
pub fn paragraphs(comment: &str) -> impl Iterator<Item = Vec<Prose<'_>>> {
    let is_start = |line: &str| {
        let line = line.trim_start_matches(' ');
        let unnumbered = line.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let is_numbered = unnumbered.len() < line.len() && unnumbered.starts_with(". ");
        is_numbered || ["\n", "- ", "* "].iter().any(|mark| line.starts_with(mark))
    };
    let ends = comment.match_indices('\n').map(|(at, _)| at).filter(move |at| is_start(&comment[at + 1..]));
    let paragraphs = ends
        .chain([comment.len()])
        .scan(0, |start, end| Some(comment[std::mem::replace(start, end)..end].trim()));
    paragraphs.filter(|paragraph| !paragraph.is_empty()).map(pieces)
}

/// A backtick that encloses nothing, or is not closed, is only a character.
fn pieces(mut rest: &str) -> Vec<Prose<'_>> {
    let mut pieces = Vec::new();
    while let Some((words, quoted)) = rest.split_once('`')
        && let Some((code, after)) = quoted.split_once('`')
    {
        pieces.extend([
            Prose::Words(words),
            if code.is_empty() { Prose::Words("``") } else { Prose::Code(code) },
        ]);
        rest = after;
    }
    pieces.push(Prose::Words(rest));
    pieces
}
