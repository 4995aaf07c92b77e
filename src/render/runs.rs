//! Evaluations, the stepper, traces and derivations of termination.

use super::page::{Line, Style, counted, grouped, superscript};
use super::writer::Writer;
use crate::machine::{Effect, Obstacle};
use crate::stepper::{Call, Configuration, Divergence, Evaluation, Outcome, Trace};
use crate::syntax::{self, Class, Strings};
use crate::term::{Dialect, Head, Location, Term};

/// How many effects are listed under a result.
const EFFECTS_SHOWN: usize = 200;

impl Writer<'_> {
    pub fn evaluation(&mut self, end: &Evaluation) {
        self.effects(&end.effects, 0);
        let Outcome::Value(value) = &end.outcome else { return self.ending(&end.outcome, end.steps) };
        let value = self.value(value);
        let steps = format!("% {}", counted(end.steps, "step"));
        if end.steps == 0 {
            self.push(value);
        } else if value.is_one_line() && value.width() + 2 + steps.len() <= self.look.width {
            self.push(value.plain("  ").faint(steps));
        } else {
            self.push(value);
            self.push(self.line().faint(steps));
        }
    }

    fn value(&self, value: &Term) -> Line {
        // A function prints by its name, or over several lines.
        let erlang = (self.dialect == Dialect::Erlang && value.arity().is_none()).then(|| self.erlang(value));
        erlang.flatten().unwrap_or_else(|| self.full(value, self.look.width))
    }

    fn erlang(&self, value: &Term) -> Option<Line> {
        let text = syntax::erlang_value(value, Strings::On).ok()?;
        let valid = |style| if style == Style::Code(Class::Invalid) { Style::Plain } else { style };
        Some(
            super::highlighted(&text, Dialect::Erlang)
                .fold(self.line(), |line, (style, text)| line.add(valid(style), text)),
        )
    }

    /// A result among other words. In Erlang it is written as Erlang writes it, if that is short.
    pub fn result(&self, value: &Term, columns: usize) -> Line {
        if let (Head::Outcome, [class, reason]) = value.view() {
            return self.exception(class, reason, columns);
        }
        let is_data = self.dialect == Dialect::Erlang
            && value.size() < 1000
            && value.arity().is_none()
            && value.is_closed();
        let erlang = is_data.then(|| self.erlang(value)).flatten().filter(|line| line.width() <= columns);
        erlang.unwrap_or_else(|| self.brief(value, columns))
    }

    fn exception(&self, class: &Term, reason: &Term, columns: usize) -> Line {
        let class = self.line().add(Style::Bad, "exception ").then(&self.brief(class, 10)).plain(": ");
        let room = columns.saturating_sub(class.width());
        class.then(&self.result(reason, room))
    }

    /// How a run ended, with the reason beneath.
    pub fn ending(&mut self, outcome: &Outcome, steps: u64) {
        let after = format!(" after {}", counted(steps, "step"));
        let room = self.room_after(&self.label("frame", 5));
        match outcome {
            Outcome::Value(value) => {
                let lead = self.line().add(Style::Good, "value").plain(format!("{after}: "));
                let value = self.result(value, self.room_after(&lead));
                self.push(lead.then(&value));
            }
            Outcome::Exception { class, reason } => {
                self.push(
                    self.exception(class, reason, 20 * self.look.width)
                        .faint(format!("  % {}", counted(steps, "step"))),
                );
            }
            Outcome::Stuck { frame, value } => {
                self.flow(
                    self.line(),
                    self.line()
                        .add(Style::Bad, "stuck")
                        .plain(format!("{after}: {}", why_stuck(frame, value))),
                );
                self.hang(self.label("frame", 5), self.fitted(frame, room, 3));
                self.hang(self.label("value", 5), self.fitted(value, room, 3));
            }
            Outcome::Diverges(divergence) => self.divergence(self.line(), divergence),
            Outcome::Blocked(Obstacle::Needs(name)) => {
                let why = format!(
                    "{after}: the machine has to look at {name}, which is in Γ and could be any value"
                );
                self.flow(self.line(), self.line().add(Style::Unsure, "open").plain(why));
            }
            Outcome::Blocked(Obstacle::Unsupported(construct)) => {
                self.flow(
                    self.line(),
                    self.line().add(Style::Unsure, "unsupported").plain(format!("{after}: {construct}")),
                );
            }
            Outcome::Blocked(Obstacle::NotLoaded(mfa)) => {
                let why = format!("{after}: it calls {mfa}, and no module {} is loaded", mfa.module);
                self.flow(self.line(), self.line().add(Style::Unsure, "unsupported").plain(why));
            }
            Outcome::OutOfFuel => {
                self.push(self.line().add(Style::Unsure, "out of fuel").plain(after));
                self.remark("It may yet end. `:set fuel N` moves the limit, and `:set fuel 0` lifts it.");
            }
            Outcome::OutOfMemory => {
                self.push(self.line().add(Style::Unsure, "out of memory").plain(after));
                self.remark(&format!(
                    "The memory limit is {} MiB. `:set memory N` moves it.",
                    self.session.settings().memory
                ));
            }
            Outcome::Interrupted => self.push(self.line().add(Style::Unsure, "interrupted").plain(after)),
        }
    }

    fn divergence(&mut self, margin: Line, divergence: &Divergence) {
        let word = self.line().add(Style::Bad, "diverges");
        match divergence {
            Divergence::Repeats { focus, step } => {
                let again = match focus.head() {
                    Head::Hole => self.line().plain("repeats a state"),
                    _ => self
                        .line()
                        .plain("is back at ")
                        .then(&self.brief(focus, 60))
                        .plain(", which it was evaluating"),
                };
                self.flow(
                    margin,
                    word.plain(format!(": by step {} the machine ", grouped(*step))).then(&again),
                );
            }
            Divergence::Proved(reason) => {
                let indent = margin.width() + 2;
                self.flow(margin, word.plain(", as the kernel has checked:"));
                self.outline(reason, indent);
            }
        }
    }

    /// What one side of a counterexample does.
    pub fn fate(&mut self, margin: Line, end: &Evaluation, with_steps: bool) {
        let (room, indent) = (self.room_after(&margin), margin.width());
        let after = if with_steps && end.steps > 0 {
            format!(" after {}", counted(end.steps, "step"))
        } else {
            String::new()
        };
        let line = match &end.outcome {
            Outcome::Value(value) => {
                self.line().plain("gives ").then(&self.result(value, 3 * room)).faint(after)
            }
            Outcome::Exception { class, reason } => self.exception(class, reason, 3 * room).faint(after),
            Outcome::Stuck { frame, value } => {
                let meeting = self.brief(frame, room / 2).plain(" meets ").then(&self.brief(value, room / 2));
                self.line().plain("gets stuck").faint(after).plain(": ").then(&meeting)
            }
            Outcome::Diverges(Divergence::Repeats { .. }) => {
                self.line().plain("never ends: the machine repeats a state")
            }
            Outcome::Diverges(Divergence::Proved(reason)) => {
                self.flow(margin, self.line().plain("never ends, as the kernel has checked:"));
                return self.outline(reason, indent + 2);
            }
            _ => self.line().plain("has not ended").faint(after),
        };
        self.flow(margin, line);
        self.effects(&end.effects, indent);
    }

    pub(super) fn effects(&mut self, effects: &[Effect], indent: usize) {
        for effect in effects.iter().take(EFFECTS_SHOWN) {
            let margin = self.indent(indent).add(Style::Unsure, "! ");
            let line = self.effect(effect, 10 * self.room_after(&margin));
            self.hang(margin, line);
        }
        if let Some(more @ 1..) = effects.len().checked_sub(EFFECTS_SHOWN) {
            self.push(self.indent(indent).faint(format!("! … and {}", counted(more as u64, "more effect"))));
        }
    }

    pub fn effect(&self, effect: &Effect, columns: usize) -> Line {
        let (word, room) = (|word: &str| self.line().faint(word), columns.saturating_sub(8));
        match effect {
            Effect::Output(text) => {
                word("output ").add(Style::Code(Class::String), format!("{text:?}")).clipped(columns)
            }
            Effect::Send(message) => word("send ").then(&self.result(message, room)),
            Effect::Put(key, value) => word("put ")
                .then(&self.result(key, room / 2))
                .plain(" = ")
                .then(&self.result(value, room / 2)),
            Effect::Erase(key) => word("erase ").then(&self.result(key, room)),
        }
    }

    pub fn stepped(&mut self, at: &Configuration, outcome: Option<&Outcome>) {
        let head = self.line().add(Style::Strong, format!("step {}", grouped(at.step))).plain("  ");
        match at.rule {
            Some(rule) => self.flow(
                head.add(Style::Code(Class::Keyword), rule.name()).plain("  "),
                self.line().faint(rule.meaning()),
            ),
            None => self.flow(
                head,
                self.line()
                    .prose(Style::Faint, "Enter steps on; also `:step N`, `:back`, `:until`, `:continue`"),
            ),
        }
        let label = |out: &Self, word: &str, changed: bool| {
            out.indent(2).faint(word).padded(8).add(Style::Unsure, if changed { "▸ " } else { "  " })
        };
        let room = self.room_after(&label(self, "", false));
        // What the step changed stands out, and the rest steps back.
        let marked = |line: Line, changed: bool| {
            line.restyled(|style| match style {
                _ if at.rule.is_none() => style,
                Style::Code(class) if changed => Style::Changed(class),
                _ => Style::Faint,
            })
        };
        if let Some(location) = at.location {
            let source =
                self.session.modules().source_line(location).unwrap_or_default().trim().replace('\t', " ");
            self.hang(
                label(self, "source", false),
                self.line().faint(place(location)).plain("  ").plain(source).clipped(room),
            );
        }
        if let Some(call) = &at.call {
            self.hang(label(self, "call", false), self.brief(call, room));
        }
        for effect in &at.effects {
            self.hang(label(self, "effect", true), self.effect(effect, room));
        }
        self.hang(
            label(self, "focus", at.rule.is_some()),
            marked(self.fitted(&at.focus, room, 5), at.rule.is_some()),
        );
        for (position, frame) in at.frames.iter().enumerate() {
            let changed = position == 0 && at.top_changed;
            self.hang(
                label(self, if position == 0 { "stack" } else { "" }, changed),
                marked(self.legible(frame, room).wrapped_hanging(room, 2), changed),
            );
        }
        match at.depth - at.frames.len() {
            _ if at.depth == 0 => self.hang(label(self, "stack", false), self.line().faint("empty")),
            0 => {}
            more => self.hang(
                label(self, "", false),
                self.line().faint(format!("… {}", counted(more as u64, "more frame"))),
            ),
        }
        outcome.into_iter().for_each(|outcome| self.ending(outcome, at.step));
    }

    pub fn calls(&mut self, calls: &[Call], omitted: u64, end: &Evaluation) {
        // Whether another call follows at each depth, before the tree climbs above that depth.
        let mut goes_on: Vec<bool> = Vec::new();
        let mut guides: Vec<String> = Vec::new();
        let deepest = self.look.width / 6;
        for call in calls.iter().rev() {
            goes_on.resize(call.depth + 1, false);
            let bar = |more: &bool| if *more { "│  " } else { "   " };
            let shown = goes_on.iter().take(call.depth).skip(1.max(call.depth.saturating_sub(deepest)));
            let branch = match (call.is_tail, call.depth, goes_on[call.depth]) {
                (true, 0, _) => "↳ ",
                (false, 0, _) => "",
                (true, _, true) => "│↳ ",
                (true, _, false) => " ↳ ",
                (false, _, true) => "├─ ",
                (false, _, false) => "└─ ",
            };
            guides.push(shown.map(bar).chain([branch]).collect());
            goes_on[call.depth] |= !call.is_tail;
        }
        for (call, guide) in calls.iter().zip(guides.iter().rev()) {
            let guide = self.line().faint(guide);
            let location = call.location.map_or(String::new(), |location| format!("  % {}", place(location)));
            let room = self.room_after(&guide).saturating_sub(location.len());
            let result = call
                .result
                .as_ref()
                .map_or(self.line(), |result| self.line().faint(" → ").then(&self.result(result, room / 2)));
            let indent = guide.width() + 2;
            self.push(
                guide
                    .then(&self.brief(&call.call, room.saturating_sub(result.width())))
                    .then(&result)
                    .faint(location),
            );
            self.effects(&call.effects, indent);
        }
        if omitted > 0 {
            self.push(self.line().faint(format!("⋮  {}", counted(omitted, "more call"))));
        }
        self.ending(&end.outcome, end.steps);
    }

    pub fn termination(&mut self, trace: &Trace) {
        let Outcome::Value(_) = trace.end.outcome else {
            let is_certain = matches!(
                trace.end.outcome,
                Outcome::Stuck { .. } | Outcome::Diverges(_) | Outcome::Exception { .. }
            );
            self.say(if is_certain {
                "There is no derivation: the run gives no value."
            } else {
                "No derivation was found."
            });
            return self.ending(&trace.end.outcome, trace.end.steps);
        };
        let rules = trace
            .rows
            .iter()
            .filter_map(|row| row.rule)
            .map(|rule| rule.name().len())
            .max()
            .unwrap_or(0)
            .max(5);
        let room = self.look.width.saturating_sub(rules + 10 + grouped(trace.end.steps).len()).max(20);
        let judgement = |row: &Configuration| {
            let focus =
                self.brief(&row.focus, (room / 2).max(room.saturating_sub(self.stack(row, room).width())));
            let stack = self.stack(row, room.saturating_sub(focus.width()));
            let index = superscript(trace.end.steps - row.step);
            self.line().plain("⟨").then(&stack).plain(", ").then(&focus).plain(format!("⟩ ⇓{index}"))
        };
        let judgements: Vec<Line> = trace.rows.iter().map(judgement).collect();
        let widest = judgements.iter().map(Line::width).max().unwrap_or(0);
        for (position, judgement) in judgements.into_iter().enumerate().rev() {
            // The step that leads on from a configuration is the rule that concludes its termination.
            let rule = match (trace.rows.get(position + 1), folded_before(&trace.rows, position + 1)) {
                (_, Some(folded)) => counted(folded + 1, "rule"),
                (next, _) => next.and_then(|next| next.rule).map_or("value", |rule| rule.name()).to_owned(),
            };
            let bar = if rule.ends_with("rules") { "·" } else { "─" };
            self.push(
                self.line().faint(bar.repeat(widest)).plain(" ").add(Style::Code(Class::Keyword), rule),
            );
            self.push(self.indent((widest - judgement.width()) / 2).then(&judgement));
        }
    }
}

/// How many steps are left out just before the row at `position`.
pub(super) fn folded_before(rows: &[Configuration], position: usize) -> Option<u64> {
    let gap = rows.get(position)?.step - rows.get(position.checked_sub(1)?)?.step;
    gap.checked_sub(1).filter(|folded| *folded > 0)
}

pub fn place(location: Location) -> String {
    format!("{}:{}", location.module, location.line)
}

fn why_stuck(frame: &Term, value: &Term) -> String {
    match frame.plug(value).view() {
        (Head::Add, _) => "only integers can be added".to_owned(),
        (Head::Apply, [callee, arguments @ ..]) => match callee.arity() {
            Some(arity) => format!(
                "the function takes {}, and is given {}",
                counted(arity as u64, "argument"),
                arguments.len()
            ),
            None => "only a function can be applied".to_owned(),
        },
        _ => "no rule applies".to_owned(),
    }
}
