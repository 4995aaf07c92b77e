//! A run as a table, with a row for each step.

use super::page::{Line, Style, counted, grouped};
use super::runs::{folded_before, place};
use super::writer::Writer;
use crate::stepper::{Configuration, Trace};
use crate::syntax::Class;
use crate::term::Term;

impl Writer<'_> {
    /// The stack in the paper's notation, top frame first. Frames that do not fit are only counted.
    pub fn stack(&self, at: &Configuration, columns: usize) -> Line {
        self.stack_with(at, columns, |top, room| self.brief(top, room))
    }

    fn stack_with(
        &self,
        at: &Configuration,
        columns: usize,
        top_frame: impl Fn(&Term, usize) -> Line,
    ) -> Line {
        let counted_from = |shown: usize| match at.depth - shown {
            0 => self.line(),
            more => self.line().faint(format!(" :: …{more}")),
        };
        let Some((top, below)) = at.frames.split_first() else { return self.line().faint("id") };
        let mut line = top_frame(top, columns.saturating_sub(counted_from(1).width()).max(columns / 2));
        for (shown, frame) in (1..).zip(below) {
            let longer = line.clone().faint(" :: ").then(&self.brief(frame, 2 * columns));
            if longer.width() + counted_from(shown + 1).width() > columns {
                return line.then(&counted_from(shown));
            }
            line = longer;
        }
        line.then(&counted_from(at.frames.len()))
    }

    pub fn trace(&mut self, trace: &Trace) {
        let rows = &trace.rows;
        let widest = |width: &dyn Fn(&Configuration) -> usize, least: usize| {
            rows.iter().map(width).max().unwrap_or(0).max(least)
        };
        let steps = widest(&|row| grouped(row.step).len(), 4);
        let rules = widest(&|row| row.rule.map_or(0, |rule| rule.name().len()), 4);
        let places = widest(&|row| row.location.map_or(0, |location| place(location).len() + 2), 0);
        let room = self.look.width.saturating_sub(steps + rules + places + 6).max(20);
        let wanted_focus = widest(&|row| self.legible(&row.focus, room).width(), 5);
        let wanted_stack = widest(&|row| self.stack(row, room).width(), 5);
        let focus = wanted_focus.min((room / 2).max(room.saturating_sub(wanted_stack)));

        let cells = |out: &Self, step: &str, rule: Line, location: &str| {
            out.line()
                .faint(format!("{step:>steps$}  "))
                .then(&rule.padded(rules + 2))
                .faint(format!("{location:places$}"))
        };
        let header = cells(self, "step", self.line().faint("rule"), if places > 0 { "line" } else { "" });
        let margin = header.width();
        let title = if room - focus < 16 { "stack" } else { "stack, top first" };
        self.push(header.faint("focus").padded(margin + focus + 2).faint(title));
        for (position, row) in rows.iter().enumerate() {
            if let Some(folded) = folded_before(rows, position) {
                self.push(self.indent(steps - 1).faint(format!("⋮  {} folded", counted(folded, "step"))));
            }
            let rule = self.line().add(Style::Code(Class::Keyword), row.rule.map_or("", |rule| rule.name()));
            let mut lead =
                cells(self, &grouped(row.step), rule, &row.location.map(place).unwrap_or_default());
            let stack = self.stack_with(row, room - focus, |top, room| self.legible(top, room));
            let (left, right) = (self.legible(&row.focus, focus).cell(focus), stack.cell(room - focus));
            for index in 0..left.len().max(right.len()) {
                let part = |cell: &[Line]| cell.get(index).cloned().unwrap_or_default();
                self.push(lead.then(&part(&left).padded(focus + 2)).then(&part(&right)));
                lead = self.indent(margin);
            }
            self.effects(&row.effects, margin);
        }
        if rows.last().is_some_and(|last| last.step < trace.end.steps) {
            self.push(self.indent(steps - 1).faint("⋮"));
        }
        self.ending(&trace.end.outcome, trace.end.steps);
    }
}
