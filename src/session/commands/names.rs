//! Definitions, assumptions and scope.

mod forms;

use crate::failure::Failure;
use crate::machine::Obstacle;
use crate::relations;
use crate::session::{Answer, Binding, Command, Manual, Session};
use crate::stepper::Outcome;
use crate::syntax::{self, Diagnostic, Reader, Scope, span_of, words};
use crate::term::{Name, Term};

pub const MANUALS: &[Manual] = &[
    Manual {
        command: Command::Assume,
        name: "assume",
        arguments: "NAME, ...",
        summary: "add variables and function names to the scope Γ",
        details: "A name in Γ stands for any closed value, and hides a definition of the same name. A goal's free \
                  variables need not be assumed, but its unknown function names must be.",
        example: ":assume X, f/2\n:step f(X, 1 + 1)",
    },
    Manual {
        command: Command::Scope,
        name: "scope",
        arguments: "[EXPR]",
        summary: "show Γ, or derive that an expression is scoped in it",
        details: "The derivation follows the paper's scoping rules, with each conclusion above its premises.",
        example: ":assume X\n:scope fun (Y) -> X + Y",
    },
    Manual {
        command: Command::Subst,
        name: "subst",
        arguments: "EXPR with X := V, ...",
        summary: "apply a parallel substitution, and show its scoping",
        details: "All the names are replaced at once, by values, and no name is captured.",
        example: ":subst fun (Z) -> [X, Y, Z] with X := Y, Y := Z",
    },
    Manual {
        command: Command::Defs,
        name: "defs",
        arguments: "[NAME]",
        summary: "list the definitions, or show one",
        details: "`def f(X) -> e` defines a function, and `def X = e` the value of e. Functions that call each other \
                  have `and` between them. A later definition shadows an earlier one; what was defined or proved before keeps its meaning.",
        example: "def double(X) -> X + X\n:defs\n:defs length",
    },
];

impl Session {
    pub(super) fn define(&mut self, text: &str) -> Result<Answer, Failure> {
        let definitions =
            Reader::new(text, self.dialect(), &self.names_and_records()).whole(Reader::definitions)?;
        let shadows = definitions.iter().any(|definition| self.names().own(&definition.name.text).is_some());
        let (mut names, mut value) = (Vec::new(), Term::nil());
        for definition in definitions {
            let (name, expression) = (definition.name, definition.expression);
            value = if expression.is_value() { expression } else { self.value_of(name, &expression)? };
            self.state.bind(name, value.clone());
            names.push(name.to_string());
        }
        // Functions that are defined together are announced together.
        let binding = Binding { name: Name::new(&names.join(", ")), value, dialect: self.dialect() };
        Ok(Answer::Defined { binding, shadows })
    }

    fn value_of(&mut self, name: Name, expression: &Term) -> Result<Term, Failure> {
        let evaluation = self.inquiry().evaluate_literally(expression)?;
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

    pub(super) fn assume(&mut self, text: &str) -> Result<Answer, Failure> {
        let assumed = Reader::new(text, self.dialect(), &self.names()).whole(Reader::names)?;
        for name in assumed {
            self.state.bind(name, Term::name(name));
        }
        Ok(Answer::Scope { names: self.names().assumed(), is_changed: true })
    }

    pub(super) fn scope(&mut self, text: &str) -> Result<Answer, Failure> {
        let names = self.names();
        if words(text).is_empty() {
            return Ok(Answer::Scope { names: names.assumed(), is_changed: false });
        }
        self.scoping(text, names.assumed())
    }

    /// The names of `scope` hide definitions, as assumed ones do.
    fn scoping(&self, text: &str, scope: Vec<Name>) -> Result<Answer, Failure> {
        let names = self.names();
        let lookup = |text: &str| {
            scope
                .iter()
                .find(|name| name.text == text)
                .copied()
                .map(Term::name)
                .or_else(|| names.lookup(text))
        };
        let known: &dyn Scope = if scope == names.assumed() { &names } else { &lookup };
        let term = Reader::new(text, self.dialect(), known).open().whole(Reader::expression)?;
        Ok(Answer::Scoping(relations::scoping(
            &term,
            scope,
            |function| names.name_of(function).is_some(),
            self.settings().row_limit(),
        )))
    }

    pub(super) fn substitute(&mut self, text: &str) -> Result<Answer, Failure> {
        let names = self.names();
        let reader = |part| Reader::new(part, self.dialect(), &names).open();
        let (term, start) = match syntax::split_substitution(text, self.dialect()) {
            Some(start) => (reader(&text[..start]).whole(Reader::expression)?, start),
            None => {
                let mut reader = reader(text);
                let term = reader.expression()?;
                if !reader.accept("with") {
                    let missing = Diagnostic::new("expected `with` and a substitution");
                    let place = span_of(reader.rest().trim(), text);
                    return Err(missing
                        .at(place, "")
                        .hint("write it as in `:subst X + Y with X := 1, Y := Z`")
                        .into());
                }
                (term, reader.offset())
            }
        };
        let substitution =
            reader(&text[start..]).whole(Reader::substitution).map_err(|mistake| mistake.shifted(start))?;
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
}
