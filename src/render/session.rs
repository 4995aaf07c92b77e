//! Definitions, scope, modules and settings.

use super::page::{Line, Style, counted};
use super::writer::Writer;
use crate::relations::Scoping;
use crate::session::{Binding, Notice, ProofView, Superseded, prelude_comment};
use crate::syntax::{Class, Printer};
use crate::term::{Name, Substitution, Symbol, Term};

impl Writer<'_> {
    pub fn name(&self, name: Name) -> Line {
        let class = match name.text.chars().next() {
            Some('?') => Class::Metavariable,
            _ if name.text.contains('/') => Class::Function,
            _ => Class::Variable,
        };
        self.line().add(Style::Code(class), name.to_string())
    }

    pub fn names(&self, names: &[Name]) -> Line {
        let separated = |line: Line, (position, name): (usize, &Name)| {
            line.plain(if position > 0 { ", " } else { "" }).then(&self.name(*name))
        };
        names.iter().enumerate().fold(self.line(), separated)
    }

    fn set(&self, names: &[Name]) -> Line {
        if names.is_empty() {
            self.line().plain("∅")
        } else {
            self.line().plain("{").then(&self.names(names)).plain("}")
        }
    }

    pub fn defined(&mut self, binding: &Binding, shadows: bool) {
        let mut line =
            self.line().faint(if shadows { "redefined " } else { "defined " }).then(&self.name(binding.name));
        if binding.value.arity().is_none() {
            let room = self.room_after(&line).saturating_sub(3);
            line = line.plain(" = ").then(&self.result(&binding.value, room));
        }
        self.push(line);
    }

    pub fn superseded(&mut self, Superseded { name, definitions, theorems }: &Superseded) {
        const SHOWN: usize = 8;
        let theorems = theorems.iter().map(|theorem| format!("theorem {theorem}"));
        let mut holders: Vec<_> = definitions.iter().map(Symbol::to_string).chain(theorems).collect();
        let (verb, pronoun) = if holders.len() == 1 { ("uses", "it") } else { ("use", "them") };
        if holders.len() > SHOWN {
            let more = holders.drain(SHOWN - 1..).count();
            holders.push(format!("{more} more"));
        }
        let last = holders.pop().unwrap_or_default();
        let list = if holders.is_empty() { last } else { format!("{} and {last}", holders.join(", ")) };
        self.warning(&format!(
            "{list} still {verb} the earlier {name}; enter {pronoun} again to use this one"
        ));
    }

    pub fn warning(&mut self, text: &str) {
        self.flow(
            self.line().add(Style::Unsure, "warning").plain(": "),
            self.line().prose(Style::Plain, text),
        );
    }

    pub fn left_open(&mut self, proof: &ProofView) {
        self.say(&format!("the proof of {} is still open", proof.name));
        self.proof(proof);
    }

    /// The entries that a reload has taken back.
    pub fn dropped(&mut self, entries: &[String]) {
        const SHOWN: usize = 10;
        if !entries.is_empty() {
            let count = counted(entries.len() as u64, "entry");
            self.say(&format!("dropped {count} made since loading; `:undo` takes the reload back"));
        }
        for entry in entries.iter().take(SHOWN) {
            self.push(self.indent(2).faint(entry).clipped(self.look.width));
        }
        if entries.len() > SHOWN {
            self.push(self.indent(2).faint("⋮"));
        }
    }

    fn definition(&self, binding: &Binding) -> Line {
        let text = self.print(Some(self.look.width), |printer: Printer| {
            printer.definition(binding.name, &binding.value)
        });
        self.or_limit(text)
    }

    pub fn definitions(&mut self, own: &[Binding], prelude: &[Name]) {
        if own.is_empty() {
            self.say("Nothing is defined yet. Try `def double(X) -> X + X`.");
        }
        for binding in own {
            if binding.value.arity().is_some() {
                self.push(self.definition(binding));
            } else {
                let lead = self
                    .line()
                    .add(Style::Code(Class::Keyword), "def ")
                    .then(&self.name(binding.name))
                    .plain(" = ");
                let value = self.fitted(&binding.value, self.room_after(&lead), 3);
                self.hang(lead, value);
            }
        }
        self.flow(self.line().faint("prelude: "), self.names(prelude));
    }

    pub fn shown(&mut self, found: &[(Binding, bool)]) {
        for (binding, is_prelude) in found {
            if let Some(comment) = prelude_comment(binding.name).filter(|_| *is_prelude) {
                self.flow(self.line().faint("% "), self.line().faint(comment));
            }
            self.push(self.definition(binding));
        }
    }

    pub fn scope(&mut self, names: &[Name]) {
        self.flow(self.line().plain("Γ = "), self.set(names));
    }

    pub fn scoping(&mut self, scoping: &Scoping) {
        self.scope(&scoping.scope);
        let rules = scoping.derivation.iter().map(|row| row.rule.len()).max().unwrap_or(0);
        let room = self.look.width.saturating_sub(rules + 2);
        let judgement = |row: &crate::relations::Scoped| {
            let scope = self.indent((2 * row.depth).min(room / 3)).plain("Γ");
            let scope =
                if row.bound.is_empty() { scope } else { scope.plain(" ∪ ").then(&self.set(&row.bound)) };
            let lead = scope.clipped(2 * room / 3).plain(if row.as_value { " ⊢v " } else { " ⊢e " });
            let term = self.brief(&row.term, room.saturating_sub(lead.width()));
            lead.then(&term)
        };
        let judgements: Vec<Line> = scoping.derivation.iter().map(judgement).collect();
        let widest = judgements.iter().map(Line::width).max().unwrap_or(0);
        for (row, judgement) in scoping.derivation.iter().zip(judgements) {
            self.push(
                judgement
                    .padded(widest + 2)
                    .add(if row.holds { Style::Faint } else { Style::Bad }, &row.rule),
            );
        }
        if scoping.is_cut_short {
            self.push(self.line().prose(Style::Faint, "⋮  `:set rows N` shows more"));
        }
        if !scoping.missing.is_empty() {
            let line = self
                .line()
                .add(Style::Bad, "not scoped")
                .plain(": Γ lacks ")
                .then(&self.names(&scoping.missing));
            self.flow(self.line(), line);
        }
    }

    pub fn substituted(
        &mut self,
        term: &Term,
        substitution: &Substitution,
        result: &Term,
        from: &[Name],
        to: &[Name],
    ) {
        self.term_after(self.line(), result);
        let turnstile = if term.is_value() { " ⊢v " } else { " ⊢e " };
        let room = self.room_after(&self.label("before", 6));
        let scoped = |scope: &[Name], term: &Term| {
            let lead = self.set(scope).plain(turnstile);
            let term = self.brief(term, room.saturating_sub(lead.width()).max(20));
            lead.then(&term)
        };
        let update = |line: Line, (position, (name, value)): (usize, (Name, &Term))| {
            line.plain(if position > 0 { ", " } else { "" })
                .then(&self.name(name))
                .plain(" ↦ ")
                .then(&self.brief(value, room / 2))
        };
        let sigma = substitution
            .iter()
            .enumerate()
            .fold(self.set(from).plain(" ⊢s ["), update)
            .plain("] :: ")
            .then(&self.set(to));
        for (word, line) in [("before", scoped(from, term)), ("σ", sigma), ("after", scoped(to, result))] {
            self.flow(self.label(word, 6), line);
        }
    }

    pub fn modules(&mut self, modules: &[(Symbol, Vec<String>)]) {
        const SHOWN: usize = 30;
        for (name, exports) in modules {
            let mut list = exports[..exports.len().min(SHOWN)].join(", ");
            match exports.len() {
                0 => list += "no exports",
                1..=SHOWN => {}
                all => list += &format!(" and {} more", all - SHOWN),
            }
            let lead = self.line().plain("loaded ").add(Style::Code(Class::Atom), name).plain(": ");
            self.flow(lead, self.line().add(Style::Code(Class::Function), list));
        }
    }

    pub fn settings(&mut self, rows: &[(&str, String, &str)], is_changed: bool) {
        let widest = rows.iter().map(|(name, ..)| name.len()).max().unwrap_or(0);
        let pair = |name: &str, value: &str| {
            self.line().plain(name).padded(widest).faint(" = ").add(Style::Strong, value)
        };
        match rows {
            [(name, value, _)] if is_changed => self.push(pair(name, value)),
            _ => self
                .glossary(rows.iter().map(|(name, value, meaning)| (pair(name, value), *meaning)).collect()),
        }
    }

    pub fn undone(&mut self, entry: &str) {
        self.push(self.line().faint("undid ").plain(entry).clipped(self.look.width));
    }

    pub fn replayed(&mut self, path: &str, entries: usize, corrected: usize) {
        let replayed = format!(": replayed {} of {path}", counted(entries as u64, "entry"));
        let verdict = match corrected {
            0 => self.line().add(Style::Good, "holds").plain(replayed),
            _ => self
                .line()
                .add(Style::Bad, "corrected")
                .plain(format!("{replayed}, with {}", counted(corrected as u64, "correction"))),
        };
        self.flow(self.line(), verdict);
    }

    /// All but today's answer, which is to follow.
    pub fn notice(&mut self, notice: &Notice) {
        let Notice { entry, path, .. } = notice;
        let origin = notice.depends_on.as_ref().map_or(String::new(), |(entry, other)| match other == path {
            true => format!(", which depends on entry {entry}"),
            false => format!(", which depends on entry {entry} of {other}"),
        });
        let head =
            self.line().add(Style::Bad, "correction").plain(format!(": entry {entry} of {path}{origin}"));
        self.flow(self.line(), head);
        let entered = self.line().plain(notice.text.lines().next().unwrap_or_default());
        let today = notice
            .today
            .as_ref()
            .map_or_else(|why| format!("it is left out: {why}"), |_| "its answer is:".to_owned());
        let rows = [
            ("entry", Some(entered.clipped(3 * self.look.width))),
            ("stored", notice.stored.as_ref().map(|stored| self.line().plain(stored))),
            ("why", Some(self.line().prose(Style::Plain, notice.why))),
            ("today", Some(self.line().plain(today))),
        ];
        for (word, line) in rows {
            line.into_iter().for_each(|line| self.flow(self.label(word, 6), line));
        }
    }
}
