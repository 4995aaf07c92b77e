//! Built-ins on maps. A map's children are its keys and values in turn, in key order.

use super::NodeTable;
use super::order::{identical, search, sort_by_key};
use super::value::{
    Answer, Fault, badarg, boolean, cells, elements, error, known, look, natural, require, tagged,
    tagged_error, tuple, unsupported,
};
use crate::machine::{Obstacle, Release, Runtime};
use crate::term::{Head, Term};

/// The BEAM keeps a larger map in the order of its keys' hashes.
pub const MAX_ORDERED_KEYS: usize = 32;

pub const ERLANG: NodeTable = &[
    ("map_size", 1, |a, _| Ok(Term::int(parts(&a[0])?.len() / 2))),
    ("map_get", 2, get),
    ("is_map_key", 2, is_key),
];

pub const MAPS: NodeTable = &[
    ("get", 2, get),
    ("is_key", 2, is_key),
    ("find", 2, |a, node| {
        Ok(find(&a[0], &a[1], node.release)?
            .map_or_else(|| Term::atom("error"), |value| tagged("ok", value.clone())))
    }),
    ("put", 3, put),
    ("update", 3, |a, node| {
        if find(&a[0], &a[2], node.release)?.is_some() { put(a, node) } else { tagged_error("badkey", &a[0]) }
    }),
    ("remove", 2, |a, node| {
        Ok(take(&a[0], &a[1], node.release)?.map_or_else(|| a[1].clone(), |[_, rest]| rest))
    }),
    ("take", 2, |a, node| {
        Ok(take(&a[0], &a[1], node.release)?.map_or_else(|| Term::atom("error"), Term::tuple))
    }),
    ("keys", 1, |a, node| Ok(Term::list(in_order(&a[0], node)?.map(|(key, _)| key)))),
    ("values", 1, |a, node| Ok(Term::list(in_order(&a[0], node)?.map(|(_, value)| value)))),
    ("merge", 2, merge),
    ("from_list", 1, from_list),
    ("from_keys", 2, |a, node| {
        let entries = cells(&a[0]).map(|key| Ok((key?.clone(), a[1].clone()))).collect::<Answer<_>>()?;
        Ok(map_from_entries(entries, node.release)?)
    }),
];

/// What the library's iterators, `maps:to_list/1` and map comprehensions are made of.
pub const INTERNAL: NodeTable = &[
    ("map_next", 3, map_next),
    ("mc_iterator", 1, generator),
    ("mc_refill", 1, |a, node| match (look(&a[0])?, a[0].children()) {
        (Head::Cons, [path, map]) => iterate(path, map, node),
        _ => error("function_clause"),
    }),
];

/// `bad_key(Reason, Keys, Map)` is the reason with which an update of the atoms `Keys` in `Map` fails on this
/// node, given the one with which it fails if they are taken alphabetically.
pub const BAD_KEY: &str = "bad_key";

pub const OWN: NodeTable = &[(BAD_KEY, 3, bad_key)];

fn bad_key(a: &[Term], node: &mut Runtime) -> Answer {
    let (Head::Tuple, [tag, key]) = (look(&a[0])?, a[0].children()) else { return Ok(a[0].clone()) };
    let keys = known(&a[1])?.as_list().unwrap_or_default();
    let is_open = !node.release.sorts_atom_keys() && known(tag)?.as_atom() == Some("badkey");
    if !(is_open && keys.contains(known(key)?) && *look(&a[2])? == Head::Map) {
        return Ok(a[0].clone());
    }
    let mut missing = Vec::new();
    for key in keys {
        missing.extend(map_get(&a[2], &key, node.release)?.is_none().then_some(key));
    }
    node.arrange(&mut missing, |key| key.as_atom().unwrap_or_default().into());
    Ok(tagged("badkey", missing.first().unwrap_or(key).clone()))
}

/// The value of `key` in a [`Head::Map`].
pub fn map_get<'a>(map: &'a Term, key: &Term, release: Release) -> Result<Option<&'a Term>, Obstacle> {
    Ok(locate(map.children(), key, release)?.ok().map(|at| &map.children()[2 * at + 1]))
}

/// The map of these entries; of equal keys the last counts.
pub fn map_from_entries(entries: Vec<(Term, Term)>, release: Release) -> Result<Term, Obstacle> {
    let mut parts: Vec<Term> = Vec::with_capacity(2 * entries.len());
    for (key, value) in sort_by_key(entries, release)? {
        known(&key)?;
        match &mut parts[..] {
            [.., last_key, last_value] if identical(last_key, &key, release)? => *last_value = value,
            _ => parts.extend([key, value]),
        }
    }
    Ok(Term::new(Head::Map, parts))
}

fn locate(parts: &[Term], key: &Term, release: Release) -> Result<Result<usize, usize>, Obstacle> {
    search(parts.len() / 2, |at| &parts[2 * at], key, release)
}

fn parts(map: &Term) -> Answer<&[Term]> {
    if let Head::Map = look(map)? { Ok(map.children()) } else { tagged_error("badmap", map) }
}

fn entries(parts: &[Term]) -> impl DoubleEndedIterator<Item = (Term, Term)> {
    parts.chunks_exact(2).map(|entry| (entry[0].clone(), entry[1].clone()))
}

/// The entries in the order in which the node lists them.
fn in_order(map: &Term, node: &mut Runtime) -> Answer<std::vec::IntoIter<(Term, Term)>> {
    let parts = parts(map)?;
    if parts.len() > 2 * MAX_ORDERED_KEYS {
        return unsupported("the order of a map with more than 32 keys");
    }
    let mut entries: Vec<_> = entries(parts).collect();
    let is_atom = |entry: &(Term, Term)| entry.0.as_atom().is_some();
    if let Some(atoms) = entries.chunk_by_mut(|a, b| is_atom(a) == is_atom(b)).find(|run| is_atom(&run[0])) {
        node.arrange(atoms, |entry| entry.0.as_atom().unwrap_or_default().into());
    }
    Ok(entries.into_iter())
}

fn find<'a>(key: &Term, map: &'a Term, release: Release) -> Answer<Option<&'a Term>> {
    parts(map)?;
    Ok(map_get(map, key, release)?)
}

fn get(a: &[Term], node: &mut Runtime) -> Answer {
    find(&a[0], &a[1], node.release)?.cloned().map_or_else(|| tagged_error("badkey", &a[0]), Ok)
}

fn is_key(a: &[Term], node: &mut Runtime) -> Answer {
    boolean(find(&a[0], &a[1], node.release)?.is_some())
}

fn put(a: &[Term], node: &mut Runtime) -> Answer {
    let parts = parts(&a[2])?;
    let (before, key, after) = match locate(parts, known(&a[0])?, node.release)? {
        Ok(at) => (&parts[..2 * at], &parts[2 * at], &parts[2 * at + 2..]),
        Err(at) => (&parts[..2 * at], &a[0], &parts[2 * at..]),
    };
    Ok(Term::new(Head::Map, before.iter().chain([key, &a[1]]).chain(after).cloned()))
}

/// The key's value, and the map without it.
fn take(key: &Term, map: &Term, release: Release) -> Answer<Option<[Term; 2]>> {
    let parts = parts(map)?;
    Ok(locate(parts, key, release)?.ok().map(|at| {
        [
            parts[2 * at + 1].clone(),
            Term::new(Head::Map, parts[..2 * at].iter().chain(&parts[2 * at + 2..]).cloned()),
        ]
    }))
}

fn merge(a: &[Term], node: &mut Runtime) -> Answer {
    Ok(map_from_entries(entries(parts(&a[0])?).chain(entries(parts(&a[1])?)).collect(), node.release)?)
}

fn from_list(a: &[Term], node: &mut Runtime) -> Answer {
    let entry = |pair: Answer<&Term>| match tuple(pair?)? {
        [key, value] => Ok((key.clone(), value.clone())),
        _ => badarg(),
    };
    Ok(map_from_entries(cells(&a[0]).map(entry).collect::<Answer<_>>()?, node.release)?)
}

/// A map is delivered in one go: in the node's order, or in that of a list of its keys.
fn map_next(a: &[Term], node: &mut Runtime) -> Answer {
    let [path, map, onto] = a else { return badarg() };
    require(*look(map)? == Head::Map)?;
    let entries = match look(path)? {
        Head::Nil | Head::Cons if !node.release.sorts_atom_keys() => {
            require(look(onto).map(|_| onto.as_atom())? == Some("iterator"))?;
            // The BEAM takes one key at a time, and so only objects to a bad one when it gets there.
            let entry = |key: &Term| match map_get(map, key, node.release)? {
                Some(value) => Ok((key.clone(), value.clone())),
                None => unsupported("an iterator with a key that its map lacks"),
            };
            elements(path)?.into_iter().map(entry).collect::<Answer<Vec<_>>>()?.into_iter()
        }
        _ => {
            let entries = in_order(map, node)?;
            require(natural(path)? <= entries.len())?;
            entries
        }
    };
    match look(onto)? {
        Head::Atom(mode) if *mode == "iterator" => {
            Ok(entries.rfold(Term::atom("none"), |rest, (key, value)| Term::tuple([key, value, rest])))
        }
        Head::Nil | Head::Cons => {
            Ok(entries.rfold(onto.clone(), |rest, (key, value)| Term::cons(Term::tuple([key, value]), rest)))
        }
        _ => badarg(),
    }
}

fn iterate(path: &Term, map: &Term, node: &mut Runtime) -> Answer {
    map_next(&[path.clone(), map.clone(), Term::atom("iterator")], node)
}

/// The iterator that `K := V <- Source` goes through, or `[]` if that is neither a map nor an iterator.
fn generator(a: &[Term], node: &mut Runtime) -> Answer {
    if *look(&a[0])? == Head::Map {
        return iterate(&Term::int(0), &a[0], node);
    }
    let mut rest = &a[0];
    while let (Head::Tuple, [_, _, next]) = (look(rest)?, rest.children()) {
        rest = next;
    }
    let end = match rest.view() {
        (Head::Cons, [path, map]) => iterate(path, map, node),
        _ => require(rest.as_atom() == Some("none")).map(|()| rest.clone()),
    };
    match end {
        Err(Fault::Error(_)) => Ok(Term::nil()),
        Ok(_) if *a[0].head() == Head::Tuple => Ok(a[0].clone()),
        end => end,
    }
}
