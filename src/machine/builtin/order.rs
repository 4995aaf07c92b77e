//! Erlang's term order, and its two equalities.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::NodeTable;
use super::numbers::whole;
use super::value::{boolean, look};
use crate::machine::{Obstacle, Release};
use crate::term::{Head, Integer, Term};

pub const ERLANG: NodeTable = &[
    ("=:=", 2, |a, node| boolean(identical(&a[0], &a[1], node.release)?)),
    ("=/=", 2, |a, node| boolean(!identical(&a[0], &a[1], node.release)?)),
    ("==", 2, |a, node| boolean(equal(&a[0], &a[1], node.release)?)),
    ("/=", 2, |a, node| boolean(!equal(&a[0], &a[1], node.release)?)),
    ("<", 2, |a, node| boolean(compare(&a[0], &a[1], node.release)?.is_lt())),
    ("=<", 2, |a, node| boolean(compare(&a[0], &a[1], node.release)?.is_le())),
    (">", 2, |a, node| boolean(compare(&a[0], &a[1], node.release)?.is_gt())),
    (">=", 2, |a, node| boolean(compare(&a[0], &a[1], node.release)?.is_ge())),
    ("min", 2, |a, node| Ok(a[usize::from(compare(&a[0], &a[1], node.release)?.is_gt())].clone())),
    ("max", 2, |a, node| Ok(a[usize::from(compare(&a[0], &a[1], node.release)?.is_lt())].clone())),
];

/// What ordered iterators sort by.
pub const INTERNAL: NodeTable =
    &[("cmp_term", 2, |a, node| Ok(Term::int(compare_keys(&a[0], &a[1], node.release)? as i8)))];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Numbers {
    ByValue,
    IntegersFirst,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Question {
    Order,
    /// Any difference answers it, even after a part that could not be decided.
    Equality,
}

/// Erlang's term order, as `<` and `==` see it.
pub fn compare(left: &Term, right: &Term, release: Release) -> Result<Ordering, Obstacle> {
    first_difference(left, right, Numbers::ByValue, Question::Order, release)
}

/// The order of a map's keys, in which all integers come before all floats.
pub fn compare_keys(left: &Term, right: &Term, release: Release) -> Result<Ordering, Obstacle> {
    first_difference(left, right, Numbers::IntegersFirst, Question::Order, release)
}

/// `==`.
pub fn equal(left: &Term, right: &Term, release: Release) -> Result<bool, Obstacle> {
    first_difference(left, right, Numbers::ByValue, Question::Equality, release).map(Ordering::is_eq)
}

/// `=:=`.
pub fn identical(left: &Term, right: &Term, release: Release) -> Result<bool, Obstacle> {
    first_difference(left, right, Numbers::IntegersFirst, Question::Equality, release).map(Ordering::is_eq)
}

fn first_difference(
    left: &Term,
    right: &Term,
    numbers: Numbers,
    question: Question,
    release: Release,
) -> Result<Ordering, Obstacle> {
    /// After this many pairs, shared ones are remembered, so that the time is linear in the memory used.
    const UNREMEMBERED: usize = 1 << 12;
    if left.children().is_empty() || right.children().is_empty() {
        return compare_roots(left, right, numbers, release);
    }
    let mut pending: SmallVec<[_; 16]> = SmallVec::from_elem((left, right, numbers), 1);
    let (mut visits, mut seen) = (0, FxHashSet::default());
    let mut undecided = None;
    while let Some((left, right, numbers)) = pending.pop() {
        match compare_roots(left, right, numbers, release) {
            Ok(Ordering::Equal) => {}
            Err(obstacle) if question == Question::Equality => {
                undecided.get_or_insert(obstacle);
                continue;
            }
            settled => return settled,
        }
        visits += 1;
        let pairs = left.children().iter().zip(right.children());
        if pairs.len() == 0
            || (visits > UNREMEMBERED && !seen.insert((left.address(), right.address(), numbers)))
        {
            continue;
        }
        if *left.head() == Head::Map {
            // All keys count before any value, and are compared exactly.
            pending.extend(pairs.clone().skip(1).step_by(2).rev().map(|(a, b)| (a, b, numbers)));
            pending.extend(pairs.step_by(2).rev().map(|(a, b)| (a, b, Numbers::IntegersFirst)));
        } else {
            pending.extend(pairs.rev().map(|(a, b)| (a, b, numbers)));
        }
    }
    undecided.map_or(Ok(Ordering::Equal), Err)
}

/// `Equal` if only the children can differ.
fn compare_roots(
    left: &Term,
    right: &Term,
    numbers: Numbers,
    release: Release,
) -> Result<Ordering, Obstacle> {
    Ok(match (look(left)?, look(right)?) {
        (Head::Int(a), Head::Int(b)) => a.cmp(b),
        (Head::Atom(a), Head::Atom(b)) => a.as_str().cmp(b.as_str()),
        (Head::Float(a), Head::Float(b))
            if numbers == Numbers::IntegersFirst && release.tells_zeros_apart() =>
        {
            a.0.total_cmp(&b.0)
        }
        (Head::Float(a), Head::Float(b)) => a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal),
        (Head::Int(a), Head::Float(b)) => integer_to_float(a, b.0, numbers),
        (Head::Float(a), Head::Int(b)) => integer_to_float(b, a.0, numbers).reverse(),
        (Head::Tuple, Head::Tuple) | (Head::Map, Head::Map) => {
            left.children().len().cmp(&right.children().len())
        }
        // Unused bits are zero, so of two strings with the same bytes the shorter is a prefix.
        (Head::Bits(a), Head::Bits(b)) => a.bytes.cmp(&b.bytes).then(b.padding.cmp(&a.padding)),
        (Head::External(a), Head::External(b)) => a.parts().cmp(&b.parts()),
        _ if left.arity().is_some() && right.arity().is_some() => {
            return Err(Obstacle::Unsupported("comparing two funs".to_owned()));
        }
        (a, b) => rank(a).cmp(&rank(b)),
    })
}

fn integer_to_float(integer: &Integer, float: f64, numbers: Numbers) -> Ordering {
    match numbers {
        Numbers::IntegersFirst => Ordering::Less,
        Numbers::ByValue => {
            let fraction = if float.fract() == 0.0 { Ordering::Equal } else { Ordering::Less };
            integer.cmp(&whole(float.floor())).then(fraction)
        }
    }
}

fn rank(head: &Head) -> u8 {
    match head {
        Head::Int(_) | Head::Float(_) => 0,
        Head::Atom(_) => 1,
        Head::Fun(_) | Head::Member(_) | Head::External(_) => 2,
        Head::SelfPid => 3,
        Head::Tuple => 4,
        Head::Map => 5,
        Head::Nil => 6,
        Head::Cons => 7,
        _ => 8,
    }
}

/// Sorts by key, keeping equal keys in their order. The library's sorts cannot stop at an obstacle.
pub fn sort_by_key<T>(mut items: Vec<(Term, T)>, release: Release) -> Result<Vec<(Term, T)>, Obstacle> {
    if items.len() < 2 {
        return Ok(items);
    }
    let mut sorted = Vec::with_capacity(items.len());
    let mut later = sort_by_key(items.split_off(items.len() / 2), release)?.into_iter().peekable();
    for item in sort_by_key(items, release)? {
        while let Some(next) = later.peek()
            && compare_keys(&next.0, &item.0, release)?.is_lt()
        {
            sorted.extend(later.next());
        }
        sorted.push(item);
    }
    sorted.extend(later);
    Ok(sorted)
}

/// Among `count` sorted keys, the position of `key`, or else where it would go.
pub fn search<'a>(
    count: usize,
    key_at: impl Fn(usize) -> &'a Term,
    key: &Term,
    release: Release,
) -> Result<Result<usize, usize>, Obstacle> {
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = low.midpoint(high);
        match compare_keys(key_at(middle), key, release)? {
            Ordering::Less => low = middle + 1,
            Ordering::Equal => return Ok(Ok(middle)),
            Ordering::Greater => high = middle,
        }
    }
    Ok(Err(low))
}
