//! Laws of tuples and of maps.

use std::cmp::Ordering;

use super::laws::{Law, MAX_TUPLE, erlang, error, small, tagged_error};
use crate::kernel::run::Symbolic;
use crate::kernel::{Constraint, Evaluation, Kinds, Sequent};
use crate::machine::builtin;
use crate::term::{Head, Term};

impl Symbolic<'_> {
    pub(super) fn tuple_law(&mut self, function: &str, arguments: &[Term]) -> Law {
        let (tuple, result) = match (function, arguments) {
            ("tuple_size", [tuple]) => (tuple, Kinds::INT),
            ("element", [_, tuple]) => (tuple, Kinds::ALL),
            ("setelement", [_, tuple, _]) => (tuple, Kinds::TUPLE),
            ("tuple_to_list", [tuple]) if *tuple.head() == Head::Tuple => {
                return Ok(Some(Term::list(tuple.children().iter().cloned())));
            }
            ("list_to_tuple", [list]) => return Ok(list.as_list().map(Term::tuple)),
            _ => return Ok(None),
        };
        if !self.is(tuple, Kinds::TUPLE)? {
            return Ok(Some(error("badarg")));
        }
        let call = Term::call("erlang", function, arguments);
        let fields = tuple.children();
        let index = small(&arguments[0]).and_then(|index| index.checked_sub(1)).filter(|&i| i < fields.len());
        Ok(Some(match (*tuple.head() == Head::Tuple, arguments, index) {
            (true, [_], _) => Term::int(fields.len()),
            (true, [_, _], Some(index)) => fields[index].clone(),
            (true, [_, _, new], Some(index)) => {
                tuple.map_children(|i, old| if i == index { new } else { old }.clone())
            }
            (true, [index, ..], None) if index.is_closed() => error("badarg"),
            (false, [_], _) => {
                let size = self.total(call, result)?;
                self.sequent.constraints.push(Constraint::AtLeastZero(size.clone()));
                if let Some(size @ ..=MAX_TUPLE) = small(&size) {
                    let shape = Term::tuple((0..size).map(|_| self.sequent.fresh("X", Kinds::ALL)));
                    self.sequent.equations.push((tuple.clone(), shape));
                }
                size
            }
            _ => self.partial(call, result)?.unwrap_or_else(|| error("badarg")),
        }))
    }

    pub(super) fn map_law(&mut self, function: &str, arguments: &[Term]) -> Law {
        let (key, value, map) = match (function, arguments) {
            ("put", [key, value, map]) => (key, Some(value), map),
            ("remove", [key, map]) => (key, None, map),
            // Its model lists the changes, whose order is then not known although it does not matter.
            ("merge", [map, changes])
                if *changes.head() == Head::Map
                    && changes.children().len() > 2
                    && !self.sequent.release.sorts_atom_keys() =>
            {
                let put = |map, entry: &[Term]| {
                    Term::call("maps", "put", &[entry[0].clone(), entry[1].clone(), map])
                };
                return Ok(Some(changes.children().chunks_exact(2).fold(map.clone(), put)));
            }
            _ => return Ok(None),
        };
        if !self.is(map, Kinds::MAP)? {
            return Ok(Some(tagged_error("badmap", map)));
        }
        let change = |key: &Term, value: Option<&Term>, map: Term| match value {
            Some(value) => Term::call("maps", "put", &[key.clone(), value.clone(), map]),
            None => Term::call("maps", "remove", &[key.clone(), map]),
        };
        if *map.head() == Head::Map && key.is_closed() {
            let mut entries = Vec::new();
            for entry in map.children().chunks_exact(2) {
                if !self.equal(key, &entry[0])? {
                    entries.push((entry[0].clone(), entry[1].clone()));
                }
            }
            entries.extend(value.map(|value| (key.clone(), value.clone())));
            return Ok(builtin::map_from_entries(entries, self.sequent.release).ok());
        }
        // Changes to different keys are put in one order, and the later change to one key wins.
        if let Some((earlier, earlier_value, base)) = self.sequent.last_change(map) {
            if self.equal(key, &earlier)? {
                return Ok(Some(change(key, value, base)));
            }
            let is_before = match (key.as_name(), earlier.as_name()) {
                (None, None) => self.sequent.order(key, &earlier) == Some(Ordering::Less),
                (a, b) => a < b,
            };
            if is_before {
                return Ok(Some(change(&earlier, earlier_value.as_ref(), change(key, value, base))));
            }
        }
        self.total(change(key, value, map.clone()), Kinds::MAP).map(Some)
    }

    /// The value of `key` in a value that is known to be a map.
    pub(in crate::kernel) fn map_get(&mut self, key: &Term, map: &Term) -> Law {
        let mut map = map.clone();
        // Facts may say that a map is a change of itself, so the walk is bounded by their number.
        for _ in 0..self.sequent.facts.len() {
            let Some((changed, value, base)) = self.sequent.last_change(&map) else { break };
            if self.equal(key, &changed)? {
                return Ok(value);
            }
            map = base;
        }
        if *map.head() != Head::Map {
            return self.partial(erlang("map_get", &[key, &map]), Kinds::ALL);
        }
        for entry in map.children().chunks_exact(2) {
            if self.equal(key, &entry[0])? {
                return Ok(Some(entry[1].clone()));
            }
        }
        Ok(None)
    }
}

impl Sequent {
    /// The key, the new value (`None` for a removal) and the earlier map, if a fact made this map so.
    fn last_change(&self, map: &Term) -> Option<(Term, Option<Term>, Term)> {
        let made = self.facts.iter().filter(|f| f.run.value == *map && f.run.status == Evaluation::returns());
        made.filter_map(|fact| fact.run.expression.as_call()).find_map(|(callee, arguments)| {
            let Head::External(mfa) = callee.head() else { return None };
            match (mfa.parts(), arguments) {
                (("maps", "put", 3), [key, value, base]) => {
                    Some((key.clone(), Some(value.clone()), base.clone()))
                }
                (("maps", "remove", 2), [key, base]) => Some((key.clone(), None, base.clone())),
                _ => None,
            }
        })
    }
}
