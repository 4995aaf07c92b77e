//! Writing down what a play decided, as a draft of a witness.

use super::opponent::{Opponent, Reply, Role, Value, announcement};
use crate::refuter::draft::{self, is_data, wildcard};
use crate::refuter::values::unknowns::{self, MAX_NODES, Unknowns};
use crate::term::{Head, Name, Term, deep};

/// A tuple of a value for each name of the goal, and then the context. No unknown may be open.
/// `None` if it would be vast.
pub fn realise(unknowns: &Unknowns, opponent: &Opponent, scope_size: usize) -> Option<Term> {
    let mut writer = Writer { unknowns, opponent, serial: 0, nodes: 0 };
    let context = writer.table(0, vec![draft::hole()], &[]);
    let values: Vec<_> = (0..scope_size).map(|index| writer.data(&unknowns::nth(index))).collect();
    (writer.nodes < MAX_NODES).then(|| Term::tuple(values.into_iter().chain([context])))
}

struct Writer<'a> {
    unknowns: &'a Unknowns<'a>,
    opponent: &'a Opponent,
    serial: u32,
    nodes: usize,
}

impl Writer<'_> {
    fn variable(&mut self, text: &str) -> Term {
        self.serial += 1;
        Term::name(Name { serial: self.serial, text: text.into() })
    }

    fn root(&mut self, value: &Term) -> Term {
        self.nodes += 1;
        if self.nodes < MAX_NODES { self.unknowns.root(value) } else { Term::nil() }
    }

    fn data(&mut self, value: &Term) -> Term {
        let root = self.root(value);
        if is_data(&root) {
            return root.map_children(|_, part| deep(|| self.data(part)));
        }
        match self.opponent.table_of(&root) {
            Some(table) => self.function(table, &[]),
            None => self.unknowns.number(&root).unwrap_or(root),
        }
    }

    fn function(&mut self, number: usize, held: &[Term]) -> Term {
        let table = &self.opponent.tables[number];
        let parameters: Vec<_> =
            (0..table.arity).map(|at| self.variable(["X", "Y", "Z", "W"][at % 4])).collect();
        let remember = |key: &Term| Term::call("erlang", "put", &[key.clone(), Term::boolean(true)]);
        let subjects = table.remembers.iter().map(remember).chain(parameters.iter().cloned()).collect();
        let mut body = deep(|| self.table(number, subjects, held));
        if let Some(name) = &table.announces {
            body = draft::sequence(draft::send(announcement(name, &parameters)), body);
        }
        draft::function(&parameters, body)
    }

    /// Every question that came up has an entry, so the last clause need test nothing.
    fn table(&mut self, number: usize, mut subjects: Vec<Term>, held: &[Term]) -> Term {
        let table = &self.opponent.tables[number];
        let goes_on =
            matches!(table.entries.as_slice(), [entry] if matches!(entry.reply, Reply::Call { .. }));
        // Where the sides part, the context just gives the value. The judge adds a test if one is needed.
        if table.role == Role::Observer && !goes_on {
            return subjects.swap_remove(0);
        }
        let mut clauses = Vec::new();
        for entry in &table.entries {
            let mut held = held.to_vec();
            let pattern = self.pattern(&entry.key, Some(&mut held));
            clauses.push((pattern, deep(|| self.reply(&entry.reply, &held))));
        }
        // A function matches only `_`, so the patterns that say most must come first.
        clauses.sort_by_cached_key(|(pattern, body)| {
            (std::cmp::Reverse(tests(pattern)), *body == Term::omega())
        });
        match clauses.last_mut() {
            Some((pattern, body)) => *pattern = loosened(pattern, body),
            None => clauses.push((wildcard(), Term::int(0))),
        }
        draft::matching(Term::tuple(subjects), clauses)
    }

    /// The functions that the key had when it was made are added to `held`. Later ones are not named.
    fn pattern(&mut self, key: &Term, mut held: Option<&mut Vec<Term>>) -> Term {
        let root = self.root(key);
        held = held.filter(|_| key.as_name().is_none());
        match (root.head(), held) {
            (_, Some(held)) if root.arity().is_some() => {
                let variable = self.variable("G");
                held.push(variable.clone());
                variable
            }
            (head, _) if root.arity().is_some() || *head == Head::SelfPid => wildcard(),
            (head, mut held) if is_data(&root) => {
                let head = if *head == Head::Map { Head::MapPattern } else { head.clone() };
                let part = |part| deep(|| self.pattern(part, held.as_deref_mut()));
                Term::new(head, root.children().iter().map(part))
            }
            _ => self.unknowns.number(&root).unwrap_or(root),
        }
    }

    fn reply(&mut self, reply: &Reply, held: &[Term]) -> Term {
        match reply {
            Reply::Return(value) => self.value(value, held),
            Reply::Raise(class, reason) => Term::call("erlang", class, &[self.data(reason)]),
            Reply::Call { held: callee, arguments, then } => {
                let callee = self.value(&Value::Held(*callee), held);
                let call = Term::apply(callee, arguments.iter().map(|argument| self.value(argument, held)));
                self.table(*then, vec![call], held)
            }
            Reply::Stop => Term::omega(),
        }
    }

    fn value(&mut self, value: &Value, held: &[Term]) -> Term {
        match value {
            Value::Data(data) => self.data(data),
            Value::Held(position) => held.get(*position).cloned().unwrap_or_else(Term::nil),
            Value::Closure(table) => self.function(*table, held),
            Value::Cons(parts) => Term::new(Head::Cons, parts.each_ref().map(|part| self.value(part, held))),
        }
    }
}

/// The number of constructors that a pattern asks for.
fn tests(pattern: &Term) -> usize {
    let own = usize::from(!matches!(pattern.head(), Head::Wildcard | Head::Free(_)));
    own + pattern.children().iter().map(|part| deep(|| tests(part))).sum::<usize>()
}

/// Only as much of a pattern as leads to the variables that `body` uses.
fn loosened(pattern: &Term, body: &Term) -> Term {
    if pattern.as_name().is_some_and(|name| body.mentions(name)) {
        return pattern.clone();
    }
    let is_key = |at: usize| *pattern.head() == Head::MapPattern && at.is_multiple_of(2);
    let loose = pattern
        .map_children(|at, part| if is_key(at) { part.clone() } else { deep(|| loosened(part, body)) });
    if loose.children().iter().any(Term::has_free_names) { loose } else { wildcard() }
}
