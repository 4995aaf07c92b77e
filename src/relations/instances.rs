//! Values to put for the names of a goal.

use std::sync::Arc;

use crate::term::{Goal, Head, Hint, Name, Signature, Substitution, Term};

/// The work that the kernel may spend on one sample instance of a goal.
pub const SAMPLE_WORK: u64 = 60_000;

/// A few closing substitutions of small values.
pub fn samples(goal: &Goal) -> impl Iterator<Item = Substitution> {
    let identity = Term::lambda(&parameters(1), &Term::name(parameters(1)[0]));
    let values = [Term::int(0), Term::nil(), Term::int(1), Term::list([Term::int(0)]), identity];
    let scope = goal.scope();
    (0..values.len().pow(scope.len().min(3) as u32)).map(move |number| {
        let sample = |(position, &name): (usize, &Name)| {
            let value = &values[number / values.len().pow(position as u32 % 3) % values.len()];
            let arity = goal.metavariable_arity(name).or(arity_in(name));
            (name, arity.map_or(value.clone(), |arity| Term::lambda(&parameters(arity), value)))
        };
        scope.iter().enumerate().map(sample).collect()
    })
}

/// The same function, written with the name `f` of `f/k`.
pub fn renamed(function: &Term, name: Name) -> Option<Term> {
    let Head::Fun(signature) = function.head() else { return None };
    let name = Hint(name.text.split('/').next().map(Into::into));
    let signature = Arc::new(Signature { name, ..(**signature).clone() });
    Some(Term::new(Head::Fun(signature), function.children().iter().cloned()))
}

/// The `k` of `f/k`.
pub fn arity_in(name: Name) -> Option<usize> {
    name.text.rsplit_once('/')?.1.parse().ok()
}

pub fn parameters(arity: usize) -> Vec<Name> {
    (1..=arity).map(|position| Name::new(&format!("A{position}"))).collect()
}
