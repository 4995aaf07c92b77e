//! Definitions, assumptions, scope and settings.

use std::sync::Arc;

use super::settings::{SETTINGS, choice, name_of};
use super::{Answer, Binding, Failure, Outcome, Session, scoping, span_of, words};
use crate::machine::Obstacle;
use crate::syntax::{self, Diagnostic, Reader, Scope};
use crate::term::{Dialect, Effects, Errors, Name, Term};

pub const DIALECTS: [(&str, Dialect); 2] = [("calculus", Dialect::Calculus), ("erlang", Dialect::Erlang)];
const ERRORS: [(&str, Errors); 2] = [("exact", Errors::Exact), ("any", Errors::Any)];
const EFFECTS: [(&str, Effects); 2] = [("ordered", Effects::Ordered), ("unordered", Effects::Unordered)];

impl Session {
    pub(super) fn define(&mut self, text: &str) -> Result<Answer, Failure> {
        let definition = Reader::new(text, self.dialect(), &self.names()).whole(Reader::definition)?;
        let (name, expression) = (definition.name, definition.expression);
        let value = if expression.is_value() { expression } else { self.value_of(name, &expression)? };
        let shadows = self.names().own(&name.text).is_some();
        Ok(Answer::Defined { binding: self.bind(name, value), shadows })
    }

    fn value_of(&mut self, name: Name, expression: &Term) -> Result<Term, Failure> {
        let evaluation = self.evaluate_literally(expression)?;
        let problem = match evaluation.outcome {
            Outcome::Value(value) => return Ok(value),
            Outcome::Interrupted => return Err(Failure::interrupted()),
            Outcome::Exception { .. } => "raises an exception".to_owned(),
            Outcome::Stuck { .. } => "gets stuck".to_owned(),
            Outcome::Diverges(_) => "never ends".to_owned(),
            Outcome::Blocked(Obstacle::Unsupported(construct)) => {
                format!("reaches {construct}, which is unsupported")
            }
            Outcome::Blocked(_) => "calls into a module that is not loaded".to_owned(),
            Outcome::OutOfFuel => format!("is still running at the fuel limit of {} steps", evaluation.steps),
            Outcome::OutOfMemory => format!("passes the memory limit of {} MiB", self.settings().memory),
        };
        Err(Failure::bad(format!("{name} has no value: its expression {problem}"))
            .hint("`def X = e` evaluates e; to put that off, define a function, as in `def x() -> e`"))
    }

    fn bind(&mut self, name: Name, value: Term) -> Binding {
        let binding = Binding { name, value, dialect: self.dialect() };
        self.bindings.push(binding.clone());
        self.state.bindings.end = self.bindings.len();
        binding
    }

    pub(super) fn assume(&mut self, text: &str) -> Result<Answer, Failure> {
        let assumed = Reader::new(text, self.dialect(), &self.names()).whole(Reader::names)?;
        for name in assumed {
            self.bind(name, Term::name(name));
        }
        Ok(Answer::Scope { names: self.names().assumed(), is_changed: true })
    }

    pub(super) fn scope(&mut self, text: &str) -> Result<Answer, Failure> {
        let names = self.names();
        if words(text).is_empty() {
            return Ok(Answer::Scope { names: names.assumed(), is_changed: false });
        }
        let term = Reader::new(text, self.dialect(), &names).open().whole(Reader::expression)?;
        Ok(Answer::Scoping(scoping::derive(&term, names, self.settings().row_limit())))
    }

    pub(super) fn substitute(&mut self, text: &str) -> Result<Answer, Failure> {
        let names = self.names();
        let mut reader = Reader::new(text, self.dialect(), &names).open();
        let term = reader.expression()?;
        if !reader.accept("with") {
            let missing = Diagnostic::new("expected `with` and a substitution");
            let place = span_of(reader.rest().trim(), text);
            return Err(missing
                .at(place, "")
                .hint("write it as in `:subst X + Y with X := 1, Y := Z`")
                .into());
        }
        let substitution = reader.whole(Reader::substitution)?;
        // Γ is all that σ has to account for; a name that it leaves alone is its own image.
        let mut from = term.free_names();
        from.extend(substitution.iter().map(|(name, _)| name).filter(|name| !term.mentions(*name)));
        let to =
            Term::tuple(from.iter().map(|&name| Term::name(name))).substitute(&substitution).free_names();
        let result = term.substitute(&substitution);
        self.turn.note_term(|| result.clone());
        Ok(Answer::Substituted { result, term, substitution, from, to })
    }

    pub(super) fn definitions(&mut self, text: &str) -> Result<Answer, Failure> {
        let names = self.names();
        let own = names.visible().filter(|binding| !binding.is_assumed());
        let wanted = words(text);
        if wanted.is_empty() {
            let prelude = names.prelude().map(|binding| binding.name).collect();
            return Ok(Answer::Definitions { own: own.cloned().collect(), prelude });
        }
        let all = own.map(|binding| (binding, false)).chain(names.prelude().map(|binding| (binding, true)));
        let is_wanted = |name: &str| name == wanted || name.split('/').next() == Some(wanted);
        let found: Vec<_> =
            all.filter(|(binding, _)| is_wanted(&binding.name.text)).map(|(b, p)| (b.clone(), p)).collect();
        if found.is_empty() {
            let known = names.names();
            let bare = known.iter().filter_map(|name| name.split('/').next());
            let near = syntax::nearest(wanted, known.iter().map(String::as_str).chain(bare));
            let hint = near
                .map_or("`:defs` lists the definitions".to_owned(), |near| format!("did you mean `{near}`?"));
            return Err(Diagnostic::new(format!("{wanted} is not defined"))
                .at(span_of(wanted, text), "")
                .hint(hint)
                .into());
        }
        Ok(Answer::Shown(found))
    }

    pub(super) fn set_dialect(&mut self, text: &str) -> Result<Answer, Failure> {
        let name = words(text);
        if !name.is_empty() {
            self.outside_proof("change the dialect")?;
            self.state.observation.dialect = choice(&DIALECTS, name).map_err(|expected| {
                Diagnostic::new(format!("unknown dialect {name}"))
                    .at(span_of(name, text), format!("expected {expected}"))
            })?;
        }
        Ok(Answer::Dialect { dialect: self.dialect(), is_changed: !name.is_empty() })
    }

    pub(super) fn set(&mut self, text: &str) -> Result<Answer, Failure> {
        let arguments = words(text);
        let (name, value) =
            arguments.split_at(arguments.find([' ', '\t', '=', '\u{a0}']).unwrap_or(arguments.len()));
        let value = value.trim_start().trim_start_matches('=').trim_start();
        let wanted: Vec<_> = SETTINGS.iter().filter(|(known, _)| name.is_empty() || *known == name).collect();
        if wanted.is_empty() {
            let near = syntax::nearest(name, SETTINGS.iter().map(|(name, _)| *name));
            let hint =
                near.map_or("`:set` lists the settings".to_owned(), |near| format!("did you mean `{near}`?"));
            return Err(Diagnostic::new(format!("unknown setting {name}"))
                .at(span_of(name, text), "")
                .hint(hint)
                .into());
        }
        let changes_release = !value.is_empty() && ["erlc", "otp"].contains(&name);
        if name == "otp" && changes_release {
            self.outside_proof("change the Erlang")?;
        }
        if !value.is_empty() {
            let observation = &mut self.state.observation;
            let result = match name {
                "errors" => choice(&ERRORS, value).map(|errors| observation.errors = errors),
                "effects" => choice(&EFFECTS, value).map(|effects| observation.effects = effects),
                _ => Arc::make_mut(&mut self.state.settings).set(name, value),
            };
            result.map_err(|expected| {
                Diagnostic::new(format!("bad value for {name}"))
                    .at(span_of(value, text), format!("expected {expected}"))
            })?;
            if changes_release && !self.turn.is_replay() {
                self.follow_settings();
            }
        }
        let current = |name| match name {
            "errors" => name_of(&ERRORS, self.state.observation.errors).to_owned(),
            "effects" => name_of(&EFFECTS, self.state.observation.effects).to_owned(),
            _ => self.settings().get(name).unwrap_or_default(),
        };
        let rows = wanted.into_iter().map(|(name, meaning)| (*name, current(*name), *meaning)).collect();
        Ok(Answer::Settings { rows, is_changed: !value.is_empty() })
    }
}
