//! Erlang's abstract forms for types, such as `{type, Line, list, [Element]}`.

use crate::erlang::Module;
use crate::machine::Process;
use crate::machine::builtin::{Builtin, Purity};
use crate::term::{Head, Integer, Mfa, Term, deep};

pub fn attribute<'a>(module: &'a Module, keys: &[&str]) -> impl Iterator<Item = &'a Term> {
    let named = module.attributes.iter().filter(|(key, _)| keys.contains(&key.as_str()));
    named.map(|(_, value)| value).filter(|value| value.is_closed()).flat_map(items)
}

pub fn items(mut list: &Term) -> Vec<&Term> {
    let mut items = Vec::new();
    while let (Head::Cons, [head, tail]) = list.view() {
        items.push(head);
        list = tail;
    }
    items
}

/// The parts of `{type, _, name, Parts}`.
pub fn built_in<'a>(form: &'a Term, name: &str) -> Option<Vec<&'a Term>> {
    match form.children() {
        [tag, _, found, parts] if tag.as_atom() == Some("type") && found.as_atom() == Some(name) => {
            Some(items(parts))
        }
        _ => None,
    }
}

pub fn plain(name: &str) -> Term {
    Term::tuple([Term::atom("type"), Term::int(0), Term::atom(name), Term::nil()])
}

pub fn variable_name(form: &Term) -> Option<&'static str> {
    match form.view() {
        (Head::Tuple, [tag, _, name]) if tag.as_atom() == Some("var") => name.as_atom(),
        _ => None,
    }
}

/// The value of an integer expression, such as `-1` or `1 bsl 8`.
pub fn constant(form: &Term) -> Option<Integer> {
    let [tag, _, first, operands @ ..] = form.children() else { return None };
    match tag.as_atom()? {
        "integer" | "char" => first.as_int().cloned(),
        "op" => {
            let operands: Vec<Term> =
                operands.iter().map(|each| deep(|| constant(each)).map(Term::int)).collect::<Option<_>>()?;
            let operator = Builtin::find(Mfa::new("erlang", first.as_atom()?, operands.len()))?;
            (operator.purity() == Purity::Pure).then_some(())?;
            operator.call(&operands, &mut Process::default()).ok()?.as_int().cloned()
        }
        _ => None,
    }
}
