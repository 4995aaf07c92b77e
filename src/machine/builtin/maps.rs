//! Built-ins on maps. A map's children are its keys and values in turn, in key order.

use super::PureTable;
use super::order::{identical, search, sort_by_key};
use super::value::{
    Answer, badarg, boolean, cells, known, look, natural, require, tagged, tagged_error, tuple, unsupported,
};
use crate::machine::Obstacle;
use crate::term::{Head, Term};

/// The BEAM keeps a larger map in the order of its keys' hashes.
pub const MAX_ORDERED_KEYS: usize = 32;

pub const ERLANG: PureTable = &[
    ("map_size", 1, |a| Ok(Term::int(parts(&a[0])?.len() / 2))),
    ("map_get", 2, get),
    ("is_map_key", 2, is_key),
];

pub const MAPS: PureTable = &[
    ("get", 2, get),
    ("is_key", 2, is_key),
    ("find", 2, |a| {
        Ok(find(&a[0], &a[1])?.map_or_else(|| Term::atom("error"), |value| tagged("ok", value.clone())))
    }),
    ("put", 3, put),
    ("update", 3, |a| if find(&a[0], &a[2])?.is_some() { put(a) } else { tagged_error("badkey", &a[0]) }),
    ("remove", 2, |a| Ok(take(&a[0], &a[1])?.map_or_else(|| a[1].clone(), |[_, rest]| rest))),
    ("take", 2, |a| Ok(take(&a[0], &a[1])?.map_or_else(|| Term::atom("error"), Term::tuple))),
    ("keys", 1, |a| Ok(Term::list(in_order(&a[0])?.map(|(key, _)| key)))),
    ("values", 1, |a| Ok(Term::list(in_order(&a[0])?.map(|(_, value)| value)))),
    ("merge", 2, merge),
    ("from_list", 1, from_list),
    ("from_keys", 2, |a| {
        let entries = cells(&a[0]).map(|key| Ok((key?.clone(), a[1].clone()))).collect::<Answer<_>>()?;
        Ok(map_from_entries(entries)?)
    }),
];

/// What the library's iterators and `maps:to_list/1` are made of.
pub const INTERNAL: PureTable = &[("map_next", 3, map_next)];

/// The value of `key` in a [`Head::Map`].
pub fn map_get<'a>(map: &'a Term, key: &Term) -> Result<Option<&'a Term>, Obstacle> {
    Ok(locate(map.children(), key)?.ok().map(|at| &map.children()[2 * at + 1]))
}

/// The map of these entries; of equal keys the last counts.
pub fn map_from_entries(entries: Vec<(Term, Term)>) -> Result<Term, Obstacle> {
    let mut parts: Vec<Term> = Vec::with_capacity(2 * entries.len());
    for (key, value) in sort_by_key(entries)? {
        known(&key)?;
        match &mut parts[..] {
            [.., last_key, last_value] if identical(last_key, &key)? => *last_value = value,
            _ => parts.extend([key, value]),
        }
    }
    Ok(Term::new(Head::Map, parts))
}

fn locate(parts: &[Term], key: &Term) -> Result<Result<usize, usize>, Obstacle> {
    search(parts.len() / 2, |at| &parts[2 * at], key)
}

fn parts(map: &Term) -> Answer<&[Term]> {
    if let Head::Map = look(map)? { Ok(map.children()) } else { tagged_error("badmap", map) }
}

fn entries(parts: &[Term]) -> impl DoubleEndedIterator<Item = (Term, Term)> {
    parts.chunks_exact(2).map(|entry| (entry[0].clone(), entry[1].clone()))
}

fn in_order(map: &Term) -> Answer<impl DoubleEndedIterator<Item = (Term, Term)>> {
    match parts(map)? {
        parts if parts.len() <= 2 * MAX_ORDERED_KEYS => Ok(entries(parts)),
        _ => unsupported("the order of a map with more than 32 keys"),
    }
}

fn find<'a>(key: &Term, map: &'a Term) -> Answer<Option<&'a Term>> {
    parts(map)?;
    Ok(map_get(map, key)?)
}

fn get(a: &[Term]) -> Answer {
    find(&a[0], &a[1])?.cloned().map_or_else(|| tagged_error("badkey", &a[0]), Ok)
}

fn is_key(a: &[Term]) -> Answer {
    boolean(find(&a[0], &a[1])?.is_some())
}

fn put(a: &[Term]) -> Answer {
    let parts = parts(&a[2])?;
    let (before, key, after) = match locate(parts, known(&a[0])?)? {
        Ok(at) => (&parts[..2 * at], &parts[2 * at], &parts[2 * at + 2..]),
        Err(at) => (&parts[..2 * at], &a[0], &parts[2 * at..]),
    };
    Ok(Term::new(Head::Map, before.iter().chain([key, &a[1]]).chain(after).cloned()))
}

/// The key's value, and the map without it.
fn take(key: &Term, map: &Term) -> Answer<Option<[Term; 2]>> {
    let parts = parts(map)?;
    Ok(locate(parts, key)?.ok().map(|at| {
        [
            parts[2 * at + 1].clone(),
            Term::new(Head::Map, parts[..2 * at].iter().chain(&parts[2 * at + 2..]).cloned()),
        ]
    }))
}

fn merge(a: &[Term]) -> Answer {
    Ok(map_from_entries(entries(parts(&a[0])?).chain(entries(parts(&a[1])?)).collect())?)
}

fn from_list(a: &[Term]) -> Answer {
    let entry = |pair: Answer<&Term>| match tuple(pair?)? {
        [key, value] => Ok((key.clone(), value.clone())),
        _ => badarg(),
    };
    Ok(map_from_entries(cells(&a[0]).map(entry).collect::<Answer<_>>()?)?)
}

/// A map that has an order is delivered in one go, whatever the position.
fn map_next(a: &[Term]) -> Answer {
    require(*look(&a[1])? == Head::Map)?;
    let entries = in_order(&a[1])?;
    require(natural(&a[0])? <= a[1].children().len() / 2)?;
    match look(&a[2])? {
        Head::Atom(mode) if *mode == "iterator" => {
            Ok(entries.rfold(Term::atom("none"), |rest, (key, value)| Term::tuple([key, value, rest])))
        }
        Head::Nil | Head::Cons => {
            Ok(entries.rfold(a[2].clone(), |rest, (key, value)| Term::cons(Term::tuple([key, value]), rest)))
        }
        _ => badarg(),
    }
}
