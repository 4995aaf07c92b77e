//! What `:until` waits for.

use super::{Step, Stepper};
use crate::machine::Rule;
use crate::syntax::{self, Diagnostic, span_of, words};
use crate::term::{Dialect, Head, Term};

pub enum Target<'a> {
    Rule(Rule),
    Call { module: Option<&'a str>, function: &'a str, arity: Option<usize> },
}

impl<'a> Target<'a> {
    pub fn read(text: &'a str, stepper: &Stepper) -> Result<Self, Diagnostic> {
        let name = words(text);
        if let Some((rule, _)) = Rule::NAMES.iter().find(|(_, known)| *known == name) {
            return Ok(Self::Rule(*rule));
        }
        let with_arity =
            name.rsplit_once('/').and_then(|(rest, arity)| Some((rest, Some(arity.parse().ok()?))));
        let (rest, arity) = with_arity.unwrap_or((name, None));
        let (module, function) =
            rest.split_once(':').map_or((None, rest), |(module, rest)| (Some(module), rest));
        let target = Self::Call { module, function: function.trim_matches('\''), arity };
        // Erlang code reaches functions that the expression does not contain; the calculus cannot.
        let mut is_possible = stepper.dialect == Dialect::Erlang && !function.contains(['-', ' ']);
        let mut known: Vec<&str> = Rule::NAMES.iter().map(|(_, name)| *name).collect();
        let start = stepper.start().to_term();
        start.walk(|part| {
            is_possible |= target.is_callee(part);
            known.extend(part.function_name().map(|name| name.as_str()));
            !is_possible
        });
        if is_possible {
            return Ok(target);
        }
        let hint = syntax::nearest(function, known).filter(|near| near != function);
        let unknown = Diagnostic::new(format!("{name} is neither a rule nor a function of this run"));
        Err(unknown.at(span_of(name, text), "").hint(
            hint.map_or("`:help rules` lists the rules".to_owned(), |near| format!("did you mean `{near}`?")),
        ))
    }

    pub fn is_met(&self, step: &Step) -> bool {
        match self {
            Self::Rule(rule) => step.rule == *rule,
            Self::Call { .. } => step.call.first().is_some_and(|callee| self.is_callee(callee)),
        }
    }

    fn is_callee(&self, callee: &Term) -> bool {
        let Self::Call { module, function, arity } = self else { return false };
        let (its_module, its_name) = match callee.head() {
            Head::External(mfa) => (Some(mfa.module), Some(mfa.function)),
            _ => (callee.signature().and_then(|signature| signature.module.0), callee.function_name()),
        };
        its_name.is_some_and(|name| name == *function)
            && module.is_none_or(|module| its_module.is_some_and(|its| its == module))
            && arity.is_none_or(|arity| callee.arity() == Some(arity))
    }
}
