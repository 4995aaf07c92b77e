//! What names stand for: the session's definitions and assumptions, and beneath them the prelude.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::erlang;
use crate::syntax::{self, Diagnostic, Entries, Field, PRELUDE, Reader, Scope, Takes};
use crate::term::{Dialect, Head, Name, Symbol, Term};

#[derive(Clone, Debug)]
pub struct Binding {
    pub name: Name,
    /// A closed value, or the name itself if it is assumed.
    pub value: Term,
    pub dialect: Dialect,
}

impl Binding {
    /// The value that hides the earlier bindings of a name, and gives it none.
    pub(super) fn forgotten() -> Term {
        Term::leaf(Head::Hole)
    }

    pub fn is_assumed(&self) -> bool {
        self.value.as_name().is_some()
    }
}

/// Every binding in the order in which it was made. Undoing cuts off the end, whatever the length.
#[derive(Default)]
pub struct Bindings {
    all: Vec<Binding>,
    by_name: FxHashMap<Symbol, SmallVec<[usize; 1]>>,
    /// Functions only, since nothing else prints by name.
    by_address: FxHashMap<usize, SmallVec<[usize; 1]>>,
}

impl Bindings {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn push(&mut self, binding: Binding) {
        self.by_name.entry(binding.name.text).or_default().push(self.all.len());
        if binding.value.arity().is_some() {
            self.by_address.entry(binding.value.address()).or_default().push(self.all.len());
        }
        self.all.push(binding);
    }

    pub fn truncate(&mut self, length: usize) {
        for binding in self.all.drain(length.min(self.all.len())..) {
            self.by_name.get_mut(&binding.name.text).and_then(SmallVec::pop);
            self.by_address.get_mut(&binding.value.address()).and_then(SmallVec::pop);
        }
    }

    /// The latest binding of `name` from position `floor` on. The calculus cannot see Erlang's values.
    fn find(&self, name: &str, floor: usize, dialect: Dialect) -> Option<&Binding> {
        let positions = self.by_name.get(&Symbol::from_existing(name)?)?;
        let mut latest =
            positions.iter().rev().take_while(|&&position| position >= floor).map(|&at| &self.all[at]);
        latest
            .find(|binding| binding.dialect == Dialect::Calculus || dialect == Dialect::Erlang)
            .filter(|binding| *binding.value.head() != Head::Hole)
    }
}

/// Read only when a name is not the session's own, so that short runs do not pay for it.
static PRELUDE_BINDINGS: LazyLock<Bindings> = LazyLock::new(|| {
    let mut bindings = Bindings::default();
    let dialect = Dialect::Calculus;
    let mut entries = Entries::new(PRELUDE, |_| Takes::Text);
    while let Some(entry) = entries.next(dialect) {
        let earlier = |name: &str| bindings.find(name, 0, dialect).map(|binding| binding.value.clone());
        let definition = Reader::new(entry.text, dialect, &earlier).whole(Reader::definition);
        if let Ok(definition) = definition {
            bindings.push(Binding { name: definition.name, value: definition.expression, dialect });
        }
    }
    // The calculus's test, that the value can be added, would let Erlang's floats pass.
    let integers = Reader::new("def int(N) -> is_integer(N)", Dialect::Erlang, &|_: &str| None)
        .whole(Reader::definition);
    if let Ok(definition) = integers {
        bindings.push(Binding {
            name: definition.name,
            value: definition.expression,
            dialect: Dialect::Erlang,
        });
    }
    bindings
});

/// The names that an entry can use, and by which its answer is printed.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub(super) bindings: &'a Bindings,
    /// Bindings before this position were made before a `:reset`.
    pub(super) floor: usize,
    pub dialect: Dialect,
}

impl<'a> Names<'a> {
    pub fn own(&self, name: &str) -> Option<&'a Binding> {
        self.bindings.find(name, self.floor, self.dialect)
    }

    pub fn find(&self, name: &str) -> Option<&'a Binding> {
        self.own(name).or_else(|| {
            let (function, arity) = name.split_once('/')?;
            let built_in =
                self.dialect == Dialect::Erlang && syntax::is_auto_imported(function, arity.parse().ok()?);
            PRELUDE_BINDINGS.find(name, 0, self.dialect).filter(|_| !built_in)
        })
    }

    fn is_visible(&self, binding: &Binding) -> bool {
        self.find(&binding.name.text).is_some_and(|found| std::ptr::eq(found, binding))
    }

    /// The session's own bindings that nothing shadows, oldest first.
    pub fn visible(self) -> impl Iterator<Item = &'a Binding> {
        self.bindings.all.iter().skip(self.floor).filter(move |binding| self.is_visible(binding))
    }

    pub fn prelude(self) -> impl Iterator<Item = &'a Binding> {
        PRELUDE_BINDINGS.all.iter().filter(move |binding| self.is_visible(binding))
    }

    /// The scope Γ.
    pub fn assumed(self) -> Vec<Name> {
        self.visible().filter(|binding| binding.is_assumed()).map(|binding| binding.name).collect()
    }

    /// A name that reads back as this function.
    pub fn name_of(&self, function: &Term) -> Option<Symbol> {
        self.named(function, |name| self.find(name)).or_else(|| {
            let name = format!("{}/{}", function.function_name()?, function.arity()?);
            (syntax::bit_function(&name) == Some(function)).then(|| name.into())
        })
    }

    /// The same, but never one of the prelude's, which other programs do not know.
    pub fn own_name_of(&self, function: &Term) -> Option<Symbol> {
        self.named(function, |name| self.own(name))
    }

    /// Goes by the name that the function was written with, lest `fun (X) -> X` print as some other
    /// definition that happens to equal it.
    fn named(&self, function: &Term, find: impl Fn(&str) -> Option<&'a Binding>) -> Option<Symbol> {
        let means_it =
            |name: &str| find(name).filter(|found| found.value == *function).map(|found| found.name.text);
        let written = function.function_name().zip(function.arity());
        written.and_then(|(name, arity)| means_it(&format!("{name}/{arity}"))).or_else(|| {
            let mut positions = self.bindings.by_address.get(&function.address())?.iter().rev();
            positions.find_map(|&position| means_it(&self.bindings.all.get(position)?.name.text))
        })
    }
}

impl Scope for Names<'_> {
    fn lookup(&self, name: &str) -> Option<Term> {
        self.find(name).map(|binding| binding.value.clone())
    }

    fn names(&self) -> Vec<String> {
        self.visible().chain(self.prelude()).map(|binding| binding.name.to_string()).collect()
    }
}

pub struct WithRecords<'a> {
    pub names: Names<'a>,
    pub code: Arc<erlang::Modules>,
}

impl Scope for WithRecords<'_> {
    fn lookup(&self, name: &str) -> Option<Term> {
        self.names.lookup(name)
    }

    fn record(&self, name: &str) -> Result<Vec<Field>, Diagnostic> {
        self.code.record(name)
    }

    fn names(&self) -> Vec<String> {
        self.names.names()
    }
}

/// The comment above a definition of the prelude.
pub fn prelude_comment(name: Name) -> Option<&'static str> {
    let function = name.text.split('/').next()?;
    let defines = |line: &str| {
        let rest = line.strip_prefix("def ").and_then(|rest| rest.strip_prefix(function));
        rest.is_some_and(|rest| rest.starts_with('(') || line[4..].starts_with(name.text.as_str()))
    };
    let (comment, _) = PRELUDE.lines().zip(PRELUDE.lines().skip(1)).find(|(_, line)| defines(line))?;
    comment.strip_prefix('%').map(str::trim)
}
