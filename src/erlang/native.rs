//! Functions that the runtime or a native library supplies, in place of what their module says.

use std::sync::Arc;

use super::lower;
use super::reader::{CoreModule, Definition};
use crate::machine::builtin::{Builtin, NATIVE, OWN_MODULE};
use crate::syntax::sugar;
use crate::term::{Head, Hint, Signature, Term};

fn calls(function: &Term, built_in: &str) -> bool {
    function.holds(|term| matches!(term.head(), Head::External(mfa) if mfa.module == "erlang" && mfa.function == built_in))
}

fn is_stub(function: &Term) -> bool {
    calls(function, "nif_error")
}

/// Whether the function may load a native library. That is always into the module of the caller.
pub fn loads_library(function: &Term) -> bool {
    calls(function, "load_nif") || function.holds(|term| term.as_atom() == Some("load_nif"))
}

/// A function of the user's as it behaves. If a native library may replace it, whether one has and what that
/// does is an unknown effect.
pub fn replaceable(Definition { mfa, function, .. }: &Definition, module: &CoreModule) -> Term {
    let label = match module.attribute("nifs") {
        Some(_) if module.functions_in("nifs").contains(mfa) => format!("the native function {mfa}"),
        _ if is_stub(function) => format!("the native function {mfa}"),
        None if module.loads_library => {
            format!("{mfa}, which native code may replace, since {} has no -nifs", mfa.module)
        }
        _ => return function.clone(),
    };
    let native = Term::call(
        OWN_MODULE,
        NATIVE,
        &[Term::atom(&label), Term::list(parameters(mfa.arity).collect::<Vec<_>>())],
    );
    let replaced = Term::tuple([Term::atom("ok"), Term::leaf(Head::Bind)]);
    function.map_children(|_, body| {
        let parts = [native.clone(), replaced.clone(), sugar::bound(0), body.clone()];
        Term::located(Head::Case(["Result"].into_iter().collect()), parts, function.location())
    })
}

/// Whether the definition only stands in for one of the machine's built-ins.
pub fn is_builtin(definition: &Definition) -> bool {
    Builtin::find(definition.mfa).is_some() && is_stub(&definition.function)
}

/// A function of OTP as it behaves: a stub calls its built-in, or is unsupported if the machine has none.
pub fn behaviour(Definition { mfa, function, .. }: &Definition) -> Term {
    if !is_stub(function) {
        return function.clone();
    }
    if Builtin::find(*mfa).is_none() {
        return function.map_children(|_, body| {
            Term::located(
                Head::Unsupported(mfa.to_string().into()),
                parameters(mfa.arity).chain([body.clone()]),
                function.location(),
            )
        });
    }
    function
        .map_children(|_, _| sugar::apply(lower::external(*mfa), parameters(mfa.arity), function.location()))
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
