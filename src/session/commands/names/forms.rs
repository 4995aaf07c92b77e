//! Erlang's matches, which bind for later entries, and the paper's judgements as entries.

use std::ops::Range;

use crate::failure::Failure;
use crate::session::names::{Binding, WithRecords};
use crate::session::state::Snapshot;
use crate::session::{Answer, Session};
use crate::stepper::{Evaluation, Outcome};
use crate::syntax::{Diagnostic, Form, Reader};
use crate::term::{Dialect, Name, Term};

impl Session {
    /// The session's names, and the records of its modules.
    pub(in crate::session) fn names_and_records(&self) -> WithRecords<'_> {
        WithRecords { names: self.names(), code: self.code() }
    }

    pub(in crate::session) fn answer_form(&mut self, form: Form, text: &str) -> Result<Answer, Failure> {
        match form {
            Form::Sequence => self.sequence(text),
            Form::WithRecords => {
                let term =
                    Reader::new(text, self.dialect(), &self.names_and_records()).whole(Reader::expression)?;
                self.run_term(&term).map(Answer::Evaluated)
            }
            Form::Forget(variable)
                if self.names().find(if variable.is_some() { "f/1" } else { "f/0" }).is_none() =>
            {
                Ok(self.forget_variables(variable.as_deref(), text))
            }
            Form::Forget(_) => self.evaluate_entry(text),
            Form::Related("ctx") => self.relate(text, crate::relations::contextual),
            Form::Related("b") => self.relate(text, |inquiry, goal, verdict| {
                Ok(crate::relations::behavioural(inquiry, goal, verdict))
            }),
            Form::Related(_) => self.ciu(text, None),
            Form::Configuration { stack, focus, asks_termination } => {
                // Read where they stand first, so that a mistake is pointed at in the entry.
                let names = self.names();
                let reader = |part: &Range<usize>| Reader::new(&text[part.clone()], self.dialect(), &names);
                reader(&stack).whole(Reader::frames).map_err(|mistake| mistake.shifted(stack.start))?;
                reader(&focus).whole(Reader::expression).map_err(|mistake| mistake.shifted(focus.start))?;
                let (lead, frames) = (format!("({}\n) under ", &text[focus]), &text[stack.clone()]);
                let command = if asks_termination { Self::terminates } else { Self::trace };
                let is_stack =
                    crate::stepper::read_configuration(&format!("{lead}{frames}"), self.dialect(), &names)
                        .is_ok();
                if !is_stack {
                    return Err(crate::stepper::not_a_stack(stack, self.dialect()).into());
                }
                command(self, &format!("{lead}{frames}"))
            }
            Form::Scoped { has_gamma, names, term } => {
                let mut scope = if has_gamma { self.names().assumed() } else { Vec::new() };
                if !names.is_empty() {
                    let added =
                        Reader::new(&text[names.clone()], self.dialect(), &self.names()).whole(Reader::names);
                    for name in added.map_err(|mistake| mistake.shifted(names.start))? {
                        scope.extend((!scope.contains(&name)).then_some(name));
                    }
                }
                self.scoping(&text[term.clone()], scope).map_err(|failure| failure.shifted(term.start))
            }
        }
    }

    fn run_term(&mut self, term: &Term) -> Result<Evaluation, Failure> {
        self.turn.recorded_stop().map_or_else(|| self.inquiry().evaluate(term), Ok)
    }

    /// As in `erl`, an entry that raises an exception binds nothing.
    fn sequence(&mut self, text: &str) -> Result<Answer, Failure> {
        let (names, term) =
            Reader::new(text, Dialect::Erlang, &self.names_and_records()).whole(Reader::sequence)?;
        let mut evaluation = self.run_term(&term)?;
        if let Outcome::Value(tuple) = evaluation.outcome.clone()
            && let [value, values @ ..] = tuple.children()
        {
            if let Some(assumed) = values.iter().flat_map(Term::free_names).next() {
                let message = format!("a variable must get a closed value, but {assumed} is only assumed");
                return Err(Diagnostic::new(message).hint("put the match between `begin` and `end`").into());
            }
            self.bind_all(names.into_iter().zip(values.iter().cloned()).collect(), text);
            evaluation.outcome = Outcome::Value(value.clone());
        }
        Ok(Answer::Evaluated(evaluation))
    }

    fn forget_variables(&mut self, variable: Option<&str>, text: &str) -> Answer {
        let is_meant =
            |name: &Name| variable.map_or(!name.text.contains('/'), |variable| name.text == variable);
        let names = self.names().visible().map(|binding| binding.name).filter(is_meant);
        self.bind_all(names.map(|name| (name, Binding::forgotten())).collect(), text);
        Answer::Evaluated(Evaluation {
            outcome: Outcome::Value(Term::atom("ok")),
            steps: 0,
            effects: Vec::new(),
        })
    }

    /// The answer is a value, which is not known to change anything, so this notes the change for `:undo`.
    fn bind_all(&mut self, bindings: Vec<(Name, Term)>, entry: &str) {
        if !bindings.is_empty() {
            let before: Snapshot = self.state.now.clone();
            for (name, value) in bindings {
                self.state.bind(name, value);
            }
            self.state.note_change(entry, self.records.len().saturating_sub(1), before);
        }
    }
}
