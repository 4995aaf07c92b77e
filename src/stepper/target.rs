//! What `:until` waits for.

use rustc_hash::FxHashSet;

use super::{Step, Stepper};
use crate::machine::Rule;
use crate::syntax::{self, Diagnostic, span_of, words};
use crate::term::{Dialect, Head, Symbol, Term};

pub struct Target<'a> {
    text: &'a str,
    kind: Kind<'a>,
    /// The functions that the run is known to have, for as long as the target is not among them.
    others: Option<FxHashSet<Callee>>,
}

enum Kind<'a> {
    Rule(Rule),
    Call { module: Option<&'a str>, function: &'a str, arity: Option<usize> },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Callee {
    module: Option<Symbol>,
    function: Symbol,
    arity: usize,
}

impl Callee {
    fn of(term: &Term) -> Option<Self> {
        let (module, function) = match term.head() {
            Head::External(mfa) => (Some(mfa.module), mfa.function),
            _ => (term.signature().and_then(|signature| signature.module.0), term.function_name()?),
        };
        Some(Self { module, function, arity: term.arity()? })
    }
}

impl<'a> Target<'a> {
    pub fn read(text: &'a str, stepper: &Stepper) -> Result<Self, Diagnostic> {
        let name = words(text);
        if let Some((rule, _)) = Rule::NAMES.iter().find(|(_, known)| *known == name) {
            return Ok(Self { text, kind: Kind::Rule(*rule), others: None });
        }
        let with_arity =
            name.rsplit_once('/').and_then(|(rest, arity)| Some((rest, Some(arity.parse().ok()?))));
        let (rest, arity) = with_arity.unwrap_or((name, None));
        let (module, function) =
            rest.split_once(':').map_or((None, rest), |(module, rest)| (Some(module), rest));
        let kind = Kind::Call { module, function: function.trim_matches('\''), arity };
        let mut target = Self { text, kind, others: Some(FxHashSet::default()) };
        let (mut pending, mut followed) = (vec![stepper.start().to_term()], FxHashSet::default());
        while let Some(term) = pending.pop() {
            term.walk(|part| {
                target.meet(part);
                if let Head::External(mfa) = part.head()
                    && followed.insert(*mfa)
                {
                    pending.extend(stepper.code.own_function(*mfa));
                }
                target.others.is_some()
            });
        }
        // Erlang code also reaches the library, and functions whose names it computes. Only the run can tell.
        let may_turn_up = stepper.dialect == Dialect::Erlang && !function.contains(['-', ' ']);
        target.mistake().filter(|_| !may_turn_up).map_or(Ok(target), Err)
    }

    pub fn is_met(&mut self, step: &Step) -> bool {
        match self.kind {
            Kind::Rule(rule) => step.rule == rule,
            Kind::Call { .. } => step.call.first().is_some_and(|callee| self.meet(callee)),
        }
    }

    /// Takes note of a function of the run, and says whether it is the target.
    fn meet(&mut self, term: &Term) -> bool {
        let (Kind::Call { module, function, arity }, Some(callee)) = (&self.kind, Callee::of(term)) else {
            return false;
        };
        let is_target = callee.function == *function
            && module.is_none_or(|module| callee.module.is_some_and(|its| its == module))
            && arity.is_none_or(|arity| callee.arity == arity);
        self.others.take_if(|_| is_target);
        self.others.iter_mut().for_each(|others| _ = others.insert(callee));
        is_target
    }

    /// The error to give if no function that has been seen so far is the target.
    pub fn mistake(&self) -> Option<Diagnostic> {
        let (Kind::Call { module, arity, .. }, Some(others)) = (&self.kind, &self.others) else {
            return None;
        };
        // In as much detail as the target was written with.
        let written = |callee: &Callee| {
            let module = module.and(callee.module).map(|module| format!("{module}:")).unwrap_or_default();
            let arity = arity.map(|_| format!("/{}", callee.arity)).unwrap_or_default();
            format!("{module}{}{arity}", callee.function)
        };
        let name = words(self.text);
        let rules = Rule::NAMES.iter().map(|(_, name)| (*name).to_owned());
        let hint = syntax::nearest(name, others.iter().map(written).chain(rules))
            .map_or("`:help rules` lists the rules".to_owned(), |near| format!("did you mean `{near}`?"));
        let message = format!("{name} is neither a rule nor a function that this run goes on to call");
        Some(Diagnostic::new(message).at(span_of(name, self.text), "").hint(hint))
    }
}
