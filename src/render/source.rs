//! A run at a line of its Erlang source.

use super::page::{Line, Style, counted, grouped};
use super::runs::place;
use super::writer::Writer;
use crate::stepper::{Outcome, Place, SourceView};
use crate::term::{Head, Location, Term};

/// The width of the margin, in which the labels and the numbers of lines stand.
const MARGIN: usize = 10;

impl Writer<'_> {
    pub fn in_source(&mut self, view: &SourceView, step: u64, outcome: Option<&Outcome>) {
        let here = view.place.line;
        let is_breakpoint = view.result.is_none() && self.session.modules().breakpoints.contains(&here);
        let remark = format!("  {}step {}", if is_breakpoint { "breakpoint, " } else { "" }, grouped(step));
        self.push(self.line().add(Style::Strong, function_at(&view.place)).faint(remark));
        for line in here.line.saturating_sub(1)..=here.line.saturating_add(1) {
            self.source_line(Location { line, ..here }, line == here.line);
        }
        for (name, value) in &view.variables {
            self.value_after(self.indent(MARGIN).plain(format!("{name} = ")), value);
        }
        match view.result.as_ref().map(|result| (result, result.view())) {
            Some((_, (Head::Outcome, [class, reason]))) => {
                let class = class.as_atom().unwrap_or_default();
                self.value_after(self.margin("raises").plain(format!("{class}:")), reason);
            }
            Some((value, _)) => self.value_after(self.margin("returns"), value),
            None => {}
        }
        let more = (view.more_callers > 0)
            .then(|| format!("… {}", counted(view.more_callers as u64, "more caller")));
        for (position, caller) in view.callers.iter().map(function_at).chain(more).enumerate() {
            self.hang(self.margin(if position == 0 { "from" } else { "" }), self.line().faint(caller));
        }
        outcome.into_iter().for_each(|outcome| self.ending(outcome, step));
    }

    pub fn breakpoints(&mut self, lines: &[Location]) {
        if lines.is_empty() {
            self.say("no breakpoints");
        }
        for &line in lines {
            let margin = self.line().plain(format!("breakpoint at {}  ", place(line)));
            let text = self.session.modules().source_line(line).unwrap_or_default().trim().replace('\t', " ");
            let text = self.line().faint(text).clipped(self.room_after(&margin));
            self.hang(margin, text);
        }
    }

    fn margin(&self, label: &str) -> Line {
        self.indent(2).faint(label).padded(MARGIN)
    }

    fn value_after(&mut self, margin: Line, value: &Term) {
        let value = self.fitted(value, self.room_after(&margin), 3);
        self.hang(margin, value);
    }

    fn source_line(&mut self, at: Location, is_current: bool) {
        let Some(text) = self.session.modules().source_line(at) else { return };
        let number = format!("{} {:>5}", if is_current { "▸" } else { " " }, at.line);
        let margin =
            self.line().add(if is_current { Style::Unsure } else { Style::Faint }, number).padded(MARGIN);
        let text = text.trim_end().replace('\t', "    ");
        let text = if is_current { self.line().plain(text) } else { self.line().faint(text) };
        let text = text.clipped(self.room_after(&margin));
        self.hang(margin, text);
    }
}

/// Such as `cart:total/1`.
pub(super) fn function_name(Place { function, line }: &Place) -> String {
    let name = match function.head() {
        Head::External(mfa) => Some(mfa.function),
        _ => {
            function.function_name().filter(|_| function.signature().is_some_and(|it| it.module.0.is_some()))
        }
    };
    match name {
        Some(name) => format!("{}:{name}/{}", line.module, function.arity().unwrap_or_default()),
        None => format!("a fun of {}", line.module),
    }
}

fn function_at(place: &Place) -> String {
    format!("{}, line {}", function_name(place), place.line.line)
}
