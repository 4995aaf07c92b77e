//! Exceptions, calls made from data, and hashes.

use super::value::{Answer, Fault, atom, badarg, elements, look, natural, require, tuple, unsupported};
use super::{EffectfulTable, PureTable};
use crate::term::{Head, Mfa, Term};

pub const PURE: PureTable = &[
    ("error", 1, |a| Ok(Term::raise("error", a[0].clone()))),
    ("error", 2, |a| Ok(Term::raise("error", a[0].clone()))),
    ("error", 3, |a| Ok(Term::raise("error", a[0].clone()))),
    ("exit", 1, |a| Ok(Term::raise("exit", a[0].clone()))),
    ("throw", 1, |a| Ok(Term::raise("throw", a[0].clone()))),
    // With bad arguments it returns `badarg`, and does not raise it.
    ("raise", 3, |a| {
        raise(a).or_else(|fault| if let Fault::Error(reason) = fault { Ok(reason) } else { Err(fault) })
    }),
    ("make_fun", 3, |a| make_fun(&a[0], &a[1], natural(&a[2])?)),
    // These cannot be run, but a proof may rely on their depending on the arguments alone.
    ("phash", 2, |_| unsupported("erlang:phash/2")),
    ("phash2", 1, |_| unsupported("erlang:phash2/1")),
    ("phash2", 2, |_| unsupported("erlang:phash2/2")),
    ("self", 0, |_| Ok(Term::leaf(Head::SelfPid))),
];

pub const EFFECTFUL: EffectfulTable = &[
    ("apply", 2, |a, _| Ok(Term::apply(a[0].clone(), elements(&a[1])?.into_iter().cloned()))),
    ("apply", 3, |a, _| {
        let arguments = elements(&a[2])?;
        Ok(Term::apply(make_fun(&a[0], &a[1], arguments.len())?, arguments.into_iter().cloned()))
    }),
];

/// The module of the built-ins by which linked code says what it relies on outside Erlang's semantics.
pub const OWN_MODULE: &str = "$ciu";
/// `depends_on(Code)` lets the world know of code that it may run. A run has no world, and goes on.
pub const DEPENDS_ON: &str = "depends_on";
/// `native(Name, Arguments)` gives `{ok, Result}` if native code has taken that function's place.
pub const NATIVE: &str = "native";

pub const OWN: EffectfulTable =
    &[(DEPENDS_ON, 1, |_, _| Ok(Term::atom("ok"))), (NATIVE, 2, |a, _| unsupported(&atom(&a[0])?))];

fn make_fun(module: &Term, function: &Term, arity: usize) -> Answer {
    require(arity <= 255)?;
    Ok(Term::leaf(Head::External(Mfa { module: atom(module)?, function: atom(function)?, arity })))
}

fn raise(a: &[Term]) -> Answer {
    let class = atom(&a[0])?;
    require(["error", "exit", "throw"].contains(&class.as_str()))?;
    let frames = if *a[2].head() == Head::Trace { Vec::new() } else { elements(&a[2])? };
    for frame in frames {
        let frame = tuple(frame)?;
        let location = match frame {
            [function, _, location @ ..] if look(function).map(|_| function.arity().is_some())? => location,
            [module, function, _, location @ ..] => atom(module).and(atom(function)).map(|_| location)?,
            _ => return badarg(),
        };
        match location {
            [] => {}
            [list] => require(matches!(look(list)?, Head::Nil | Head::Cons))?,
            _ => return badarg(),
        }
    }
    Ok(Term::raise(&class, a[1].clone()))
}
