//! Type tests, and the boolean operators.

use dashu_base::Sign;

use super::PureTable;
use super::value::{Answer, atom, badarg, boolean, integer, look, or_badarg, require, small};
use crate::term::{Head, Term};

pub const ERLANG: PureTable = &[
    ("is_atom", 1, |a| boolean(matches!(look(&a[0])?, Head::Atom(_)))),
    ("is_binary", 1, |a| boolean(matches!(look(&a[0])?, Head::Bits(bits) if bits.padding == 0))),
    ("is_bitstring", 1, |a| boolean(matches!(look(&a[0])?, Head::Bits(_)))),
    ("is_boolean", 1, |a| {
        boolean(matches!(look(&a[0])?, Head::Atom(name) if *name == "true" || *name == "false"))
    }),
    ("is_float", 1, |a| boolean(matches!(look(&a[0])?, Head::Float(_)))),
    ("is_function", 1, |a| boolean(look(&a[0]).map(|_| a[0].arity().is_some())?)),
    ("is_function", 2, is_function_of_arity),
    ("is_integer", 1, |a| boolean(matches!(look(&a[0])?, Head::Int(_)))),
    ("is_integer", 3, |a| {
        let bounds = integer(&a[1])?..=integer(&a[2])?;
        boolean(matches!(look(&a[0])?, Head::Int(number) if bounds.contains(&number)))
    }),
    ("is_list", 1, |a| boolean(matches!(look(&a[0])?, Head::Nil | Head::Cons))),
    ("is_map", 1, |a| boolean(matches!(look(&a[0])?, Head::Map))),
    ("is_number", 1, |a| boolean(matches!(look(&a[0])?, Head::Int(_) | Head::Float(_)))),
    ("is_pid", 1, |a| boolean(matches!(look(&a[0])?, Head::SelfPid))),
    // No run can make a port or a reference, but an unknown argument could be one.
    ("is_port", 1, |a| boolean(look(&a[0]).map(|_| false)?)),
    ("is_reference", 1, |a| boolean(look(&a[0]).map(|_| false)?)),
    ("is_tuple", 1, |a| boolean(matches!(look(&a[0])?, Head::Tuple))),
    ("is_record", 2, |a| is_record(&a[0], &a[1], None)),
    ("is_record", 3, |a| is_record(&a[0], &a[1], Some(or_badarg(small(integer(&a[2])?))?))),
    ("not", 1, |a| boolean(!truth(&a[0])?)),
    ("and", 2, |a| boolean(truth(&a[0])? & truth(&a[1])?)),
    ("or", 2, |a| boolean(truth(&a[0])? | truth(&a[1])?)),
    ("xor", 2, |a| boolean(truth(&a[0])? ^ truth(&a[1])?)),
];

fn truth(value: &Term) -> Answer<bool> {
    match atom(value)?.as_str() {
        "true" => Ok(true),
        "false" => Ok(false),
        _ => badarg(),
    }
}

fn is_function_of_arity(a: &[Term]) -> Answer {
    let arity = integer(&a[1])?;
    require(arity.sign() == Sign::Positive)?;
    look(&a[0])?;
    boolean(a[0].arity().is_some_and(|actual| *arity == actual.into()))
}

fn is_record(value: &Term, tag: &Term, size: Option<i64>) -> Answer {
    let tag = Head::Atom(atom(tag)?);
    boolean(match (look(value)?, value.children()) {
        (Head::Tuple, all @ [first, ..]) if size.is_none_or(|size| size == all.len() as i64) => {
            *look(first)? == tag
        }
        _ => false,
    })
}
