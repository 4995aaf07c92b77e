//! Terms and goals from text, with no session. Bad text panics.

use std::collections::BTreeMap;

use crate::machine::{self, Concrete, Ending, Machine, Meter, NoCode};
use crate::syntax::{Diagnostic, Entries, PRELUDE, Printer, Reader, Scope, Takes};
use crate::term::{Dialect, Goal, Name, Term};

#[derive(Clone, Default)]
pub struct Definitions {
    dialect: Dialect,
    values: BTreeMap<String, Term>,
}

impl Definitions {
    /// Reads a script of `def` entries.
    pub fn new(dialect: Dialect, script: &str) -> Self {
        Self { dialect, values: BTreeMap::new() }.with(script)
    }

    pub fn prelude() -> Self {
        Self::new(Dialect::Calculus, PRELUDE)
    }

    /// Adds more `def` entries.
    pub fn with(mut self, script: &str) -> Self {
        let mut entries = Entries::new(script, |_| Takes::Text);
        while let Some(entry) = entries.next(self.dialect) {
            let definition = accepted(entry.text, self.reader(entry.text).whole(Reader::definition));
            let mut host = Concrete::new(self.dialect, &NoCode);
            let run =
                machine::run(&mut Machine::new(definition.expression), &mut host, &Meter::with_work(1 << 24));
            let Ending::Value(value) = run.ending else { panic!("{} ends as {:?}", entry.text, run.ending) };
            self.values.insert(definition.name.to_string(), value);
        }
        self
    }

    /// Adds names such as `X, f/2` to the scope.
    pub fn assuming(mut self, names: &str) -> Self {
        let names: Vec<Name> = accepted(names, self.reader(names).whole(Reader::names));
        self.values.extend(names.into_iter().map(|name| (name.to_string(), Term::name(name))));
        self
    }

    pub fn reader<'a>(&'a self, text: &'a str) -> Reader<'a> {
        Reader::new(text, self.dialect, self)
    }

    /// Unknown variables are free names.
    pub fn expression(&self, text: &str) -> Term {
        accepted(text, self.reader(text).open().whole(Reader::expression))
    }

    pub fn goal(&self, text: &str) -> Goal {
        accepted(text, self.reader(text).whole(Reader::goal))
    }

    /// One line, with defined functions by name.
    pub fn show(&self, term: &Term) -> String {
        let names = |function: &Term| {
            self.values.iter().find(|(_, value)| *value == function).map(|(name, _)| name.as_str().into())
        };
        Printer { names: Some(&names), ..Printer::new(self.dialect) }.term(term).unwrap().to_string()
    }
}

impl Scope for Definitions {
    fn lookup(&self, name: &str) -> Option<Term> {
        self.values.get(name).cloned()
    }

    fn names(&self) -> Vec<String> {
        self.values.keys().cloned().collect()
    }
}

fn accepted<T>(text: &str, result: Result<T, Diagnostic>) -> T {
    result.unwrap_or_else(|diagnostic| panic!("cannot read `{text}`: {diagnostic:?}"))
}

/// An expression of the calculus, which may be open.
pub fn expression(text: &str) -> Term {
    Definitions::default().expression(text)
}

/// An expression of the Erlang dialect, which may be open.
pub fn erlang(text: &str) -> Term {
    Definitions::new(Dialect::Erlang, "").expression(text)
}

/// A goal of the calculus.
pub fn goal(text: &str) -> Goal {
    Definitions::default().goal(text)
}

/// A term of the calculus on one line.
pub fn show(term: &Term) -> String {
    Definitions::default().show(term)
}
