//! Built-ins on tuples.

use super::PureTable;
use super::value::{Answer, badarg, elements, natural, or_badarg, require, tuple, within_limit};
use crate::term::Term;

/// The BEAM has no larger tuple.
const MAX_SIZE: usize = (1 << 24) - 1;

pub const ERLANG: PureTable = &[
    ("tuple_size", 1, |a| Ok(Term::int(tuple(&a[0])?.len()))),
    ("element", 2, |a| tuple(&a[1]).and_then(|items| Ok(items[index(&a[0], items.len())?].clone()))),
    ("setelement", 3, |a| splice(&a[0], &a[1], 1, &a[2..])),
    ("delete_element", 2, |a| splice(&a[0], &a[1], 1, &[])),
    ("insert_element", 3, |a| splice(&a[0], &a[1], 0, &a[2..])),
    ("append_element", 2, |a| Ok(Term::tuple(tuple(&a[0])?.iter().chain(&a[1..]).cloned()))),
    ("tuple_to_list", 1, |a| Ok(Term::list(tuple(&a[0])?.iter().cloned()))),
    ("list_to_tuple", 1, |a| Ok(Term::tuple(elements(&a[0])?.into_iter().cloned()))),
    ("make_tuple", 2, |a| make_tuple(&a[0], &a[1], &Term::nil())),
    ("make_tuple", 3, |a| make_tuple(&a[0], &a[1], &a[2])),
];

/// From a position in `1..=count`.
fn index(position: &Term, count: usize) -> Answer<usize> {
    or_badarg(natural(position)?.checked_sub(1).filter(|&index| index < count))
}

fn splice(position: &Term, whole: &Term, removed: usize, inserted: &[Term]) -> Answer {
    let items = tuple(whole)?;
    let at = index(position, items.len() + 1 - removed)?;
    Ok(Term::tuple(items[..at].iter().chain(inserted).chain(&items[at + removed..]).cloned()))
}

fn make_tuple(size: &Term, default: &Term, settings: &Term) -> Answer {
    let size = natural(size)?;
    require(size <= MAX_SIZE)?;
    let mut items = vec![default.clone(); within_limit(size)?];
    for setting in elements(settings)? {
        let [position, value] = tuple(setting)? else { return badarg() };
        items[index(position, size)?] = value.clone();
    }
    Ok(Term::tuple(items))
}
