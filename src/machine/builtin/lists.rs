//! Built-ins on lists.

use super::order::{equal, identical, search, sort_by_key};
use super::value::{
    Answer, boolean, cells, elements, look, natural, or_badarg, small, tagged, uncons, within_limit,
};
use super::{NodeTable, PureTable};
use crate::machine::{Release, Runtime};
use crate::term::{Head, Term};

pub const ERLANG: PureTable = &[
    ("hd", 1, |a| Ok(or_badarg(uncons(&a[0])?)?.0.clone())),
    ("tl", 1, |a| Ok(or_badarg(uncons(&a[0])?)?.1.clone())),
    ("length", 1, |a| cells(&a[0]).try_fold(0usize, |count, cell| cell.map(|_| count + 1)).map(Term::int)),
    ("++", 2, append),
    ("append", 2, append),
];

pub const ERLANG_COMPARING: NodeTable = &[("--", 2, subtract), ("subtract", 2, subtract)];

pub const LISTS: PureTable = &[("reverse", 2, |a| {
    cells(&a[0]).try_fold(a[1].clone(), |tail, head| Ok(Term::cons(head?.clone(), tail)))
})];

pub const LISTS_COMPARING: NodeTable = &[
    ("member", 2, member),
    ("keyfind", 3, |a, node| keyfind(a, node)?.map_or_else(|| boolean(false), Ok)),
    ("keymember", 3, |a, node| boolean(keyfind(a, node)?.is_some())),
    ("keysearch", 3, |a, node| {
        keyfind(a, node)?.map_or_else(|| boolean(false), |found| Ok(tagged("value", found)))
    }),
];

fn append(a: &[Term]) -> Answer {
    let front = elements(&a[0])?;
    // Doubling a list in a loop would otherwise exhaust memory within a few steps.
    within_limit(4 * front.len())?;
    Ok(front.into_iter().rfold(a[1].clone(), |tail, head| Term::cons(head.clone(), tail)))
}

fn subtract(a: &[Term], node: &mut Runtime) -> Answer {
    /// With more to remove, sorting pays.
    const FEW: usize = 16;
    let (mut kept, unwanted) = (elements(&a[0])?, elements(&a[1])?);
    if unwanted.len() <= FEW {
        for item in unwanted {
            if let Some(position) = position(&kept, item, node.release)? {
                kept.remove(position);
            }
        }
        return Ok(Term::list(kept.into_iter().cloned()));
    }
    let mut counts: Vec<(Term, usize)> = Vec::new();
    for (item, ()) in
        sort_by_key(unwanted.into_iter().map(|item| (item.clone(), ())).collect(), node.release)?
    {
        match counts.last_mut() {
            Some((last, count)) if identical(last, &item, node.release)? => *count += 1,
            _ => counts.push((item, 1)),
        }
    }
    let mut result = Vec::new();
    for item in kept {
        match search(counts.len(), |at| &counts[at].0, item, node.release)? {
            Ok(at) if counts[at].1 > 0 => counts[at].1 -= 1,
            _ => result.push(item.clone()),
        }
    }
    Ok(Term::list(result))
}

fn position(items: &[&Term], wanted: &Term, release: Release) -> Answer<Option<usize>> {
    for (position, item) in items.iter().enumerate() {
        if identical(item, wanted, release)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

fn member(a: &[Term], node: &mut Runtime) -> Answer {
    for item in cells(&a[1]) {
        if identical(item?, &a[0], node.release)? {
            return boolean(true);
        }
    }
    boolean(false)
}

fn keyfind(a: &[Term], node: &Runtime) -> Answer<Option<Term>> {
    let index = or_badarg(natural(&a[1])?.checked_sub(1))?;
    for item in cells(&a[2]) {
        let item = item?;
        let Some(key) = item.children().get(index).filter(|_| *item.head() == Head::Tuple) else {
            look(item)?;
            continue;
        };
        let found = match (a[0].as_int().and_then(small), key.head()) {
            // Unlike `==`, this rounds the integer first.
            (Some(wanted), Head::Float(key)) => wanted as f64 == key.0,
            _ => equal(&a[0], key, node.release)?,
        };
        if found {
            return Ok(Some(item.clone()));
        }
    }
    Ok(None)
}
