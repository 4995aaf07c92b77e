//! One page that needs nothing else. All that it says is in the markup: the script only steps through it.

use super::derivation::{Derivation, Inference, Judgement, Kind, Premise};
use super::document::{Block, Document, Entry, Proof};
use super::marked::{Prose, paragraphs, style_name};
use super::run::{Run, State};
use crate::machine::Rule;
use crate::render::{Line, Row, counted, grouped};
use crate::term::Side;

/// How each page starts.
pub const OPENING: &str = "<!DOCTYPE html>\n<!-- Written by ciu export. -->";
pub const MOST_STATES: usize = 200;

pub fn page(document: &Document) -> String {
    let entry = |(number, entry): (usize, &Entry)| self::entry(entry, &format!("entry-{number}"));
    format!(
        r#"{OPENING}
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header>
<h1>{title}</h1>
<p>{summary}</p>
{index}</header>
<main>
{entries}</main>
<script>
{script}</script>
</body>
</html>
"#,
        title = escaped(&document.title),
        summary = escaped(&document.summary),
        index = index(&document.entries),
        entries = (1..).zip(&document.entries).map(entry).collect::<String>(),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
    )
}

/// All text goes through here. The result is ASCII, so no editor or mailer can garble it.
fn escaped(text: &str) -> String {
    let mut html = String::new();
    for letter in text.chars() {
        match letter {
            '<' => html += "&lt;",
            '>' => html += "&gt;",
            '&' => html += "&amp;",
            '"' => html += "&quot;",
            ' '..='~' | '\n' | '\t' => html.push(letter),
            _ => html += &format!("&#x{:X};", u32::from(letter)),
        }
    }
    html
}

fn marked(line: &Line) -> String {
    let span = |(style, text)| match style_name(style) {
        Some(class) => format!(r#"<span class="{class}">{}</span>"#, escaped(text)),
        None => escaped(text),
    };
    line.spans().map(span).collect()
}

fn code(line: &Line) -> String {
    format!("<code>{}</code>", marked(line))
}

fn rows(class: &str, rows: &[Row]) -> String {
    let row = |row: &Row| format!("<div class=\"row\">{}{}</div>\n", code(&row.margin), code(&row.body));
    format!("<div class=\"{class}\">\n{}</div>\n", rows.iter().map(row).collect::<String>())
}

fn index(entries: &[Entry]) -> String {
    let item = |(number, entry): (usize, &Entry)| {
        let (ruling, goal) = entry.verdict.as_ref()?;
        let (word, goal) = (ruling.word(), code(goal));
        Some(format!("<li class=\"{word}\"><a href=\"#entry-{number}\"><b>{word}</b> {goal}</a></li>\n"))
    };
    match (1..).zip(entries).filter_map(item).collect::<Vec<_>>().as_slice() {
        [] | [_] => String::new(),
        items => {
            format!("<nav><details><summary>Goals</summary>\n<ol>\n{}</ol></details></nav>\n", items.concat())
        }
    }
}

fn entry(entry: &Entry, id: &str) -> String {
    let piece = |piece: &Prose| match piece {
        Prose::Words(words) => escaped(words),
        Prose::Code(code) => format!("<code>{}</code>", escaped(code)),
    };
    let mut html: String = paragraphs(&entry.comment)
        .map(|pieces| format!("<p>{}</p>\n", pieces.iter().map(piece).collect::<String>()))
        .collect();
    let verdict = entry.verdict.as_ref().map_or("", |(ruling, _)| ruling.word());
    html += &format!("<section class=\"entry {verdict}\" id=\"{id}\">\n");
    html += &rows("input", std::slice::from_ref(&entry.input));
    if !entry.loaded.is_empty() {
        let count = counted(entry.loaded.len() as u64, "entry");
        html += &format!("<details class=\"loaded\"><summary>It ran {count}</summary>\n");
        html.extend((1..).zip(&entry.loaded).map(|(at, inner)| self::entry(inner, &format!("{id}-{at}"))));
        html += "</details>\n";
    }
    html.extend(entry.blocks.iter().map(block));
    html + "</section>\n"
}

fn block(block: &Block) -> String {
    match block {
        Block::Text(text) => rows("answer", text),
        Block::Trace(trace) => format!("<div class=\"stepper\">\n{}</div>\n", run(trace, "")),
        Block::Witness([left, right]) => {
            let side = |side: Side, it| run(it, &format!("<h2>{}</h2>\n", side.name()));
            let (left, right) = (side(Side::Left, left), side(Side::Right, right));
            format!("<div class=\"stepper witness\">\n{left}{right}</div>\n")
        }
        Block::Proof(it) => proof(it),
        Block::Derivation(it) => derivation(it),
    }
}

fn run(run: &Run, heading: &str) -> String {
    let states: String = run.states.iter().map(state).collect();
    let ending = rows("ending", &run.ending);
    format!("<div class=\"run\">\n{heading}<ol class=\"states\">\n{states}</ol>\n{ending}</div>\n")
}

fn state(state: &State) -> String {
    let mut html = String::from("<li>");
    html.extend(state.gap().map(|gap| format!("<div class=\"gap\">{gap}</div>")));
    html += &format!(
        r#"<div class="head"><span class="step">{}</span> <span class="rule">{}</span> <span class="meaning">{}</span></div><dl>"#,
        grouped(state.step),
        state.rule_name(),
        escaped(state.rule.map_or("", Rule::meaning)),
    );
    html += &format!("<dt>focus</dt><dd class=\"focus\">{}</dd>", code(&state.focus));
    html +=
        &format!("<dt>stack</dt><dd class=\"stack{}\">", if state.is_top_changed { " changed" } else { "" });
    html.extend(state.frames.iter().map(code));
    html += if state.frames.is_empty() { "<i>empty</i></dd>" } else { "</dd>" };
    html.extend(state.effects.iter().map(|effect| format!("<dt>effect</dt><dd>{}</dd>", code(effect))));
    html.extend(
        state.place.iter().map(|place| format!("<dt>line</dt><dd><code>{}</code></dd>", escaped(place))),
    );
    html + "</dl></li>\n"
}

fn proof(proof: &Proof) -> String {
    let open = if proof.is_asked { " open" } else { "" };
    let mut html = format!("<details class=\"proof\"{open}><summary>{}</summary>\n", proof.title);
    let mut folds: Vec<usize> = Vec::new();
    for (position, (depth, line)) in proof.lines.iter().enumerate() {
        while folds.pop_if(|fold| *fold >= *depth).is_some() {
            html += "</details>\n";
        }
        let stretch = |(is_code, line): &(bool, Line)| if *is_code { code(line) } else { marked(line) };
        let text: String = Proof::stretches(line).iter().map(stretch).collect();
        if proof.lines.get(position + 1).is_some_and(|(next, _)| next > depth) {
            folds.push(*depth);
            html += &format!("<details open><summary>{text}</summary>\n");
        } else {
            html += &format!("<p>{text}</p>\n");
        }
    }
    html + &"</details>\n".repeat(folds.len() + 1)
}

fn derivation(derivation: &Derivation) -> String {
    let mut html = String::new();
    for (number, part) in derivation.parts.iter().enumerate() {
        let name = if number > 0 { format!("<span>{} =</span>", part_name(number)) } else { String::new() };
        html += &format!("<div class=\"derivation\">{name}{}</div>\n", inference(part));
    }
    if derivation.is_cut_short {
        html += "<div class=\"answer faint\">The derivation is cut short: its last premises are left out.</div>\n";
    }
    html
}

fn part_name(number: usize) -> String {
    format!("<var>D</var><sub>{number}</sub>")
}

fn inference(inference: &Inference) -> String {
    let premise = |premise: &Premise| match premise {
        Premise::Here(above) => self::inference(above),
        Premise::Parts(first, last) if first == last => format!("<span>{}</span>", part_name(*first)),
        Premise::Parts(first, last) => {
            format!("<span>{} &hellip; {}</span>", part_name(*first), part_name(*last))
        }
    };
    let conclusion = match &inference.conclusion {
        Judgement::Scoped { bound, as_value, term } => {
            let bound = if bound.width() > 0 { format!(" &cup; {{{}}}", code(bound)) } else { String::new() };
            format!("&Gamma;{bound} &vdash;<sub>{}</sub> {}", if *as_value { 'v' } else { 'e' }, code(term))
        }
        Judgement::Terminates { stack, focus, steps } => {
            let stack = stack.as_ref().map_or("<var>Id</var>".to_owned(), code);
            format!("&lang;{stack}, {}&rang; &dArr;<sup>{steps}</sup>", code(focus))
        }
    };
    let kind = match inference.kind {
        Kind::Rule => "",
        Kind::Elided => " elided",
        Kind::Fails => " fails",
    };
    format!(
        "<div class=\"inference{kind}\"><div class=\"premises\">{}</div>\n\
         <div class=\"conclusion\">{conclusion}</div><div class=\"name\">{}</div></div>",
        inference.premises.iter().map(premise).collect::<String>(),
        escaped(&inference.rule),
    )
}
