//! Functions that the runtime supplies, for which a module holds only a `nif_error` stub.

use std::sync::Arc;

use super::lower;
use super::reader::Definition;
use crate::machine::builtin::Builtin;
use crate::term::{Head, Hint, Signature, Term};

fn is_stub(function: &Term) -> bool {
    let mut found = false;
    function.walk(|term| {
        found |=
            matches!(term.head(), Head::External(mfa) if matches!(mfa.parts(), ("erlang", "nif_error", _)));
        !found
    });
    found
}

/// Whether the definition only stands in for one of the machine's built-ins.
pub fn is_builtin(definition: &Definition) -> bool {
    Builtin::find(definition.mfa).is_some() && is_stub(&definition.function)
}

/// The function as it behaves: a stub calls its built-in, or is unsupported if the machine has none.
pub fn behaviour(Definition { mfa, function, .. }: &Definition) -> Term {
    if !is_stub(function) {
        return function.clone();
    }
    if Builtin::find(*mfa).is_none() {
        return function.map_children(|_, body| {
            Term::located(Head::Unsupported(mfa.to_string().into()), [body.clone()], function.location())
        });
    }
    function
        .map_children(|_, _| lower::apply(lower::external(*mfa), parameters(mfa.arity), function.location()))
}

/// The parameters of a function, as its body sees them.
pub fn parameters(arity: usize) -> impl Iterator<Item = Term> {
    (1..=arity as u32).map(|index| Term::leaf(Head::Bound(index)))
}

/// A named function with no counterpart in the source.
pub fn generated(name: &str, parameters: &[&str], body: Term) -> Term {
    let parameters = parameters.iter().copied().collect();
    let signature = Signature { name: Hint(Some(name.into())), module: Hint(None), parameters };
    Term::new(Head::Fun(Arc::new(signature)), [body])
}
