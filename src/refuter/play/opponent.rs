//! Unknown functions, built as they are called, and the context, which is one more of them.
//!
//! Such a function is a table. It looks at all the data in its arguments, but at functions only by calling
//! them, so equal questions get equal answers. An entry replies with a value, or calls a function that it
//! was given and hands the result to a further table. These are the innocent strategies of game semantics.

use std::sync::LazyLock;

use crate::refuter::choice::Site;
use crate::term::{Name, Symbol, Term};

static INSTANCE: LazyLock<Symbol> = LazyLock::new(|| "F".into());

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Part of the context.
    Observer,
    Callback,
}

pub struct Table {
    pub role: Role,
    pub arity: usize,
    pub entries: Vec<Entry>,
    /// In Erlang: it sends this atom and its arguments to `self()`.
    pub announces: Option<Term>,
    /// In Erlang: it tells its first call from the later ones, by this key of the process dictionary.
    pub remembers: Option<Term>,
    pub was_called: bool,
    pub site: Site,
}

pub struct Entry {
    /// A tuple of the arguments, as far as they were decided at the first such call. The entry holds the
    /// functions in these places, after those that the table's closure holds.
    pub key: Term,
    pub reply: Reply,
}

#[derive(Clone)]
pub enum Reply {
    Return(Value),
    Raise(&'static str, Term),
    Call {
        held: usize,
        arguments: Vec<Value>,
        then: usize,
    },
    /// Only the second side asked this, so it tells the sides apart.
    Stop,
}

#[derive(Clone)]
pub enum Value {
    Data(Term),
    Held(usize),
    /// A table that holds all that this entry does.
    Closure(usize),
    Cons(Box<[Value; 2]>),
}

#[derive(Default)]
pub struct Opponent {
    pub tables: Vec<Table>,
    /// A table, and the functions that it holds.
    pub instances: Vec<(usize, Vec<Term>)>,
    pub names_used: usize,
}

impl Opponent {
    pub fn table(&mut self, role: Role, arity: usize, site: Site) -> usize {
        let (entries, announces, remembers) = (Vec::new(), None, None);
        self.tables.push(Table { role, arity, entries, announces, remembers, was_called: false, site });
        self.tables.len() - 1
    }

    /// A name that can be called, and is used in no other way.
    pub fn instance(&mut self, table: usize, held: Vec<Term>) -> Term {
        self.instances.push((table, held));
        Term::name(Name { serial: self.instances.len() as u32 - 1, text: *INSTANCE })
    }

    /// A real function, so that built-ins know it for one, which passes its arguments to an instance.
    pub fn closure(&mut self, table: usize, held: Vec<Term>) -> Term {
        let parameters: Vec<_> =
            (0..self.tables[table].arity as u32).map(|serial| Name { serial, text: "X".into() }).collect();
        let call = Term::apply(self.instance(table, held), parameters.iter().copied().map(Term::name));
        Term::lambda(&parameters, &call)
    }

    /// The table behind a function that the opponent made.
    pub fn table_of(&self, function: &Term) -> Option<usize> {
        let callee = function.children().first()?.children().first()?;
        Some(self.instances.get(instance_of(callee)?)?.0)
    }

    /// The function that the value of a side is given to. Its table is the first.
    pub fn observer(&mut self) -> Term {
        let table = self.table(Role::Observer, 1, Site::OBSERVER);
        self.instance(table, Vec::new())
    }

    pub fn begin_run(&mut self) {
        self.tables.iter_mut().for_each(|table| table.was_called = false);
    }
}

pub fn instance_of(callee: &Term) -> Option<usize> {
    callee.as_name().filter(|name| name.text == *INSTANCE).map(|name| name.serial as usize)
}

pub fn announcement(name: &Term, arguments: &[Term]) -> Term {
    let parts = [name].into_iter().chain(arguments).cloned();
    if arguments.is_empty() { name.clone() } else { Term::tuple(parts) }
}
