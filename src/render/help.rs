//! The pages of `:help`.

use super::page::{Line, Style};
use super::writer::Writer;
use crate::machine::Rule;
use crate::session::{CHAPTERS, Manual, SYNTAX, Topic};
use crate::syntax::Class;
use crate::tactic::{HELP, Help};
use crate::term::Dialect;

impl Writer<'_> {
    pub fn help(&mut self, topic: Topic) {
        match topic {
            Topic::Overview => self.overview(),
            Topic::Command(manual) => self.manual(manual),
            Topic::Syntax => {
                self.glossary(
                    SYNTAX
                        .iter()
                        .map(|(form, meaning)| (self.source(form, Dialect::Calculus), *meaning))
                        .collect(),
                );
                self.say(
                    "An entry that is not complete goes on on the next line, and so does one whose next line is indented. \
                     At the prompt, Alt-Enter starts such a line. `:dialect erlang` adds Erlang's \
                     literals, operators and remote calls.",
                );
            }
            Topic::Rules => {
                let (paper, erlang) = Rule::NAMES.split_at(Rule::TuplePush as usize);
                for (title, rules) in [("The paper's rules", paper), ("For Erlang", erlang)] {
                    self.push(self.line().add(Style::Strong, title));
                    let row = |&(rule, name): &(Rule, _)| {
                        (self.line().add(Style::Code(Class::Keyword), name).padded(14), rule.meaning())
                    };
                    self.glossary(rules.iter().map(row).collect());
                }
            }
            Topic::Tactics => {
                self.say("In a proof, a tactic works on the first goal. `:help TACTIC` says more.");
                let first_sentence =
                    |text: &'static str| text.split_inclusive(". ").next().unwrap_or(text).trim_end();
                let row =
                    |help: &Help| (self.line().add(Style::Strong, help.name), first_sentence(help.effect));
                self.glossary(HELP.iter().map(row).collect());
            }
            Topic::Tactic(help) => self.tactic(help),
        }
    }

    fn source(&self, text: &str, dialect: Dialect) -> Line {
        super::highlighted(text, dialect).fold(self.line(), |line, (style, text)| line.add(style, text))
    }

    fn overview(&mut self) {
        self.say("Type an expression to evaluate it, or `def f(X) -> X + 1` to define a function.");
        let widest = Manual::all().map(|manual| manual.name.len()).max().unwrap_or(0);
        for (title, manuals) in CHAPTERS {
            self.push(self.line().add(Style::Strong, title));
            let name = |manual: &Manual| {
                self.line().add(Style::Code(Class::Function), format!(":{}", manual.name)).padded(widest + 1)
            };
            self.glossary(manuals.iter().map(|manual| (name(manual), manual.summary)).collect());
        }
        self.say("`:help COMMAND` gives the details and an example. Alt-Enter adds a line to an entry.");
    }

    fn manual(&mut self, manual: &Manual) {
        self.push(self.line().add(Style::Strong, manual.usage()));
        let (initial, rest) = manual.summary.split_at(1);
        self.flow(
            self.indent(2),
            self.line().prose(Style::Plain, &format!("{}{rest}. {}", initial.to_uppercase(), manual.details)),
        );
        for (position, entry) in manual.example.lines().enumerate() {
            let dialect = if manual.example.contains("erlang") { Dialect::Erlang } else { Dialect::Calculus };
            self.hang(self.label(if position == 0 { "example" } else { "" }, 7), self.source(entry, dialect));
        }
        if let Some(help) = HELP.iter().find(|help| help.name == manual.name) {
            self.say("In a proof, without the colon, it is a tactic:");
            self.tactic(help);
        }
    }

    fn tactic(&mut self, help: &Help) {
        self.push(self.line().add(Style::Strong, help.usage));
        self.flow(self.indent(2), self.line().prose(Style::Plain, help.effect));
        self.flow(self.label("fails", 7), self.line().prose(Style::Plain, help.failure));
        self.hang(self.label("example", 7), self.line().plain(help.example));
    }
}
