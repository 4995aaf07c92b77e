//! Functions that the runtime or a native library supplies, in place of what their module says.

use std::sync::Arc;

use super::lower;
use super::reader::{CoreModule, Definition};
use crate::machine::builtin::{Builtin, NATIVE, OWN_MODULE};
use crate::syntax::sugar;
use crate::term::{Head, Hint, Signature, Term};

/// Stands for the mark with which the compiler starts a function that `-nifs` lists.
pub const DECLARED: &str = "$nif_start";

fn calls(function: &Term, built_in: &str) -> bool {
    function.holds(|term| matches!(term.head(), Head::External(mfa) if mfa.module == "erlang" && mfa.function == built_in))
}

fn is_stub(function: &Term) -> bool {
    calls(function, "nif_error")
}

/// Whether `-nifs` lists the function.
fn is_declared(function: &Term) -> bool {
    function.holds(|term| term.as_atom() == Some(DECLARED))
}

/// Whether the module may load a native library without saying which of its functions that replaces.
pub fn are_undeclared(definitions: &[Definition]) -> bool {
    let all = Term::tuple(definitions.iter().map(|definition| definition.function.clone()));
    (calls(&all, "load_nif") || all.holds(|term| term.as_atom() == Some("load_nif"))) && !is_declared(&all)
}

/// A function of the user's as it behaves. If a native library may replace it, whether one has and what that
/// does is an unknown effect.
pub fn replaceable(Definition { mfa, function, .. }: &Definition, module: &CoreModule) -> Term {
    let label = if is_declared(function) || is_stub(function) {
        format!("the native function {mfa}")
    } else if module.has_undeclared_natives {
        format!("{mfa}, which native code may replace, since {} has no -nifs", mfa.module)
    } else {
        return function.clone();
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
