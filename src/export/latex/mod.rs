//! A document for pdflatex. The look is all in the macros of `preamble.tex`.

mod text;

use super::derivation::{Derivation, Inference, Judgement, Kind, Premise};
use super::document::{Block, Document, Entry, Proof};
use super::marked::{Prose, paragraphs, style_name};
use super::run::{Run, State};
use crate::render::{Line, Row, grouped};
use text::Tex;

/// How each document starts.
pub const OPENING: &str = "% Written by ciu export.";
pub const MOST_STATES: usize = 40;
/// Later lines of a row are indented by no more columns than this.
const WIDEST_MARGIN: usize = 48;

pub fn document(document: &Document) -> String {
    format!(
        "{OPENING}\n{}\n\\begin{{document}}\n\\ciutitle{{{}}}{{{}}}\n{}\n\\end{{document}}\n",
        include_str!("preamble.tex"),
        prose(&document.title),
        prose(&document.summary),
        document.entries.iter().map(entry).collect::<String>(),
    )
}

fn prose(text: &str) -> String {
    let mut tex = Tex::default();
    tex.text(text, false);
    tex.finish()
}

fn marked(line: &Line, is_code: bool) -> String {
    let mut tex = Tex::default();
    for (style, text) in line.spans() {
        let name = style_name(style);
        name.iter().for_each(|name| tex.raw(&format!("\\ciu{name}{{")));
        tex.text(text, is_code);
        name.iter().for_each(|_| tex.raw("}"));
    }
    tex.finish()
}

fn code(line: &Line) -> String {
    marked(line, true)
}

fn row(row: &Row) -> String {
    let mut lines = vec![Line::default()];
    for (style, text) in row.body.spans() {
        for (position, part) in text.split('\n').enumerate() {
            let start = if position == 0 { lines.pop() } else { None };
            lines.push(start.unwrap_or_default().add(style, part));
        }
    }
    let indent = row.margin.width().min(WIDEST_MARGIN);
    let line = |(position, line): (usize, &Line)| match position {
        0 => format!("\\ciuline{{0}}{{{indent}}}{{{}}}\n", code(&row.margin.clone().then(line))),
        _ => format!("\\ciuline{{{indent}}}{{{indent}}}{{{}}}\n", code(line)),
    };
    lines.iter().enumerate().map(line).collect()
}

fn rows(rows: &[Row]) -> String {
    rows.iter().map(row).collect()
}

fn entry(entry: &Entry) -> String {
    let piece = |piece: &Prose| match piece {
        Prose::Words(words) => prose(words),
        Prose::Code(text) => format!("\\ciucode{{{}}}", code(&Line::default().plain(text))),
    };
    let mut tex = String::from("\n");
    for pieces in paragraphs(&entry.comment) {
        tex += &format!("\\ciucomment{{{}}}\n", pieces.iter().map(piece).collect::<Vec<_>>().join("%\n{}"));
    }
    tex += &format!("\\begin{{ciuinput}}\n{}\\end{{ciuinput}}\n", row(&entry.input));
    if !entry.loaded.is_empty() {
        let loaded: String = entry.loaded.iter().map(self::entry).collect();
        tex += &format!("\\begin{{ciuloaded}}{loaded}\\end{{ciuloaded}}\n");
    }
    tex.extend(entry.blocks.iter().map(block));
    tex
}

fn block(block: &Block) -> String {
    match block {
        Block::Text(text) => rows(text),
        Block::Trace(run) => trace(run),
        Block::Witness(runs) => witness(runs),
        Block::Proof(it) => proof(it),
        Block::Derivation(it) => derivation(it),
    }
}

/// The arguments of `\ciustate` and `\ciuside`.
fn cells(state: &State) -> String {
    let place = state.place.iter().map(|place| format!("\\ciuplace{{{}}}", prose(place)));
    let effects = state.effects.iter().map(|effect| format!("\\ciueffect{{{}}}", code(effect)));
    let (focus, notes) = (code(&state.focus), place.chain(effects).collect::<String>());
    let stack = match state.frames.as_slice() {
        [] => "\\ciuid".to_owned(),
        frames => frames.iter().map(code).collect::<Vec<_>>().join("\\ciucons\n"),
    };
    format!("{{{}}}{{{}}}{{{focus}}}{{{stack}}}{{{notes}}}", grouped(state.step), state.rule_name())
}

fn gap(state: &State) -> String {
    state.gap().map_or(String::new(), |gap| format!("\\ciugap{{{gap}}}"))
}

fn trace(run: &Run) -> String {
    let states: String =
        run.states.iter().map(|it| format!("{}\\ciustate{}\n", gap(it), cells(it))).collect();
    format!("\\begin{{ciutrace}}\n{states}\\end{{ciutrace}}\n{}", rows(&run.ending))
}

/// How the runs end is in the answer above them.
fn witness([left, right]: &[Run; 2]) -> String {
    let side = |run: &Run, position: usize| {
        run.states.get(position).map_or(String::new(), |it| format!("{}\\ciuside{}", gap(it), cells(it)))
    };
    let pair = |position| format!("\\ciupair{{{}}}\n  {{{}}}\n", side(left, position), side(right, position));
    let pairs: String = (0..left.states.len().max(right.states.len())).map(pair).collect();
    format!("\\begin{{ciuwitness}}\n{pairs}\\end{{ciuwitness}}\n")
}

fn proof(proof: &Proof) -> String {
    let stretch = |(is_code, line): &(bool, Line)| match is_code {
        true => format!("\\ciucode{{{}}}", code(line)),
        false => marked(line, false),
    };
    let line = |(depth, line): &(usize, Line)| {
        let text = Proof::stretches(line).iter().map(stretch).collect::<Vec<_>>().join("%\n{}");
        format!("\\ciustep{{{depth}}}{{{text}}}\n")
    };
    let lines: String = proof.lines.iter().map(line).collect();
    format!("\\begin{{ciuproof}}{{{}}}\n{lines}\\end{{ciuproof}}\n", proof.title)
}

fn derivation(derivation: &Derivation) -> String {
    let mut tex = String::new();
    for (number, part) in derivation.parts.iter().enumerate() {
        let name = if number > 0 { format!("\\ciupart{{{number}}} = ") } else { String::new() };
        let tree = inference(part);
        tex += &format!("\\ciuderivation{{{name}\\begin{{prooftree}}\n{tree}\\end{{prooftree}}}}\n");
    }
    if derivation.is_cut_short {
        tex += "\\ciugap{The derivation is cut short: its last premises are left out.}\n";
    }
    tex
}

/// ebproof takes the premises first.
fn inference(inference: &Inference) -> String {
    let Inference { premises, conclusion, rule, kind } = inference;
    let premise = |premise: &Premise| match premise {
        Premise::Here(above) => self::inference(above),
        Premise::Parts(first, last) if first == last => format!("\\hypo{{\\ciupart{{{first}}}}}\n"),
        Premise::Parts(first, last) => {
            format!("\\hypo{{\\ciupart{{{first}}} \\cdots \\ciupart{{{last}}}}}\n")
        }
    };
    let conclusion = match conclusion {
        Judgement::Scoped { bound, as_value, term } => {
            let bound = if bound.width() > 0 {
                format!(" \\cup \\{{\\ciuterm{{{}}}\\}}", code(bound))
            } else {
                String::new()
            };
            let (sort, term) = (if *as_value { 'v' } else { 'e' }, code(term));
            format!("\\ciuscoped{{\\Gamma{bound}}}{{{sort}}}{{{term}}}")
        }
        Judgement::Terminates { stack, focus, steps } => {
            let stack = stack.as_ref().map_or("\\ciuid".to_owned(), code);
            format!("\\ciuterminates{{{stack}}}{{{}}}{{{steps}}}", code(focus))
        }
    };
    let (count, rule) = (premises.len(), prose(rule));
    let last = match kind {
        Kind::Rule => format!("\\infer{count}[\\ciurule{{{rule}}}]{{{conclusion}}}\n"),
        Kind::Fails => format!("\\infer[no rule]{count}[\\ciurule{{\\ciubad{{{rule}}}}}]{{{conclusion}}}\n"),
        Kind::Elided => format!("\\ellipsis{{\\ciurule{{{rule}}}}}{{{conclusion}}}\n"),
    };
    premises.iter().map(premise).chain([last]).collect()
}
