//! A refused entry, with the place in its source marked.

use annotate_snippets::renderer::DecorStyle;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::page::{Look, to_ascii};
use crate::failure::{Failure, Fault, Source};
use crate::syntax::{Label, printable};

/// Of a longer line, only this many bytes on each side of the fault are shown.
const CONTEXT: usize = 400;

pub fn failure_text(failure: &Failure, look: Look) -> String {
    if failure.fault == Fault::Interrupted {
        return "interrupted; the session is as it was\n".to_owned();
    }
    let diagnostic = &failure.diagnostic;
    let clean = |text: &str| {
        let shortened = &text[..text.floor_char_boundary(10 * CONTEXT)];
        let text = printable(shortened).into_owned() + if shortened.len() < text.len() { "…" } else { "" };
        if look.ascii { to_ascii(&text) } else { text }
    };
    let mut group = Group::with_title(Level::ERROR.primary_title(clean(&diagnostic.message)));
    if let Some(source) = &failure.source {
        let first_line =
            Label { span: 0..source.text.find('\n').unwrap_or(source.text.len()), text: String::new() };
        let labels = match diagnostic.labels.as_slice() {
            // At the prompt, the entry is just above.
            [] if source.file.is_none() => &[],
            [] => std::slice::from_ref(&first_line),
            labels => labels,
        };
        if !labels.is_empty() {
            group = group.element(snippet(source, labels, &clean));
        }
    }
    let notes = failure.notes.iter().map(|note| Level::NOTE.message(clean(note)));
    let group =
        group.elements(notes).elements(diagnostic.hint.iter().map(|hint| Level::HELP.message(clean(hint))));
    let renderer = if look.color { Renderer::styled() } else { Renderer::plain() };
    let text = renderer.term_width(look.width.max(40)).decor_style(DecorStyle::Ascii).render(&[group]) + "\n";
    if look.ascii { to_ascii(&text) } else { text }
}

fn snippet<'a>(
    source: &'a Source,
    labels: &[Label],
    clean: &dyn Fn(&str) -> String,
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let text = source.text.as_str();
    let fault = labels.first().map_or(0, |label| label.span.start);
    let end = text.floor_char_boundary(fault.saturating_add(CONTEXT));
    // Columns stay true only if the excerpt starts where a line does.
    let far = text.floor_char_boundary(fault.saturating_sub(CONTEXT));
    let start = text[..far].rfind('\n').map_or(0, |newline| newline + 1);
    let excerpt: String = text[start..end].chars().map(visible).collect();
    let place = |offset: usize| {
        let before = &text[start..text.floor_char_boundary(offset.clamp(start, end))];
        before.chars().map(|letter| visible(letter).len_utf8()).sum::<usize>()
    };
    let shown = labels
        .iter()
        .enumerate()
        .filter(|(position, label)| *position == 0 || (start..end).contains(&label.span.start));
    let annotations = shown.map(|(position, label)| {
        let kind = if position == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        let span = place(label.span.start)..place(label.span.end.max(label.span.start));
        kind.span(span).label((!label.text.is_empty()).then(|| clean(&label.text)))
    });
    Snippet::source(excerpt)
        .line_start(source.line + text[..start].matches('\n').count())
        .path(source.file.as_deref().map(clean))
        .annotations(annotations)
}

/// One character for one, so that the marks stay in their columns.
fn visible(letter: char) -> char {
    let is_safe =
        matches!(letter, '\n' | '\t') || printable(letter.encode_utf8(&mut [0; 4])).chars().eq([letter]);
    if is_safe { letter } else { char::REPLACEMENT_CHARACTER }
}
