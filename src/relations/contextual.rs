//! Contextual equivalence, whose counterexample is one whole program.

use super::instances::{arity_in, parameters, renamed};
use super::{Judgement, Notion};
use crate::failure::Failure;
use crate::inquiry::{Counterexample, Inquiry, Verdict};
use crate::term::{Goal, Head, Name, Substitution, Term};

pub fn contextual(inquiry: &mut Inquiry, goal: Goal, mut verdict: Verdict) -> Result<Judgement, Failure> {
    let mut functions_only = false;
    // A context can bind `f/k` to nothing but a function of k parameters, so ask again about those.
    if verdict.counterexample().is_some_and(|found| program(found).is_none()) {
        functions_only = true;
        let wrap = |name| Some((name, eta_expanded(&Term::name(name), arity_in(name)?)));
        verdict = inquiry.ask(&substituted(&goal, &goal.scope().into_iter().filter_map(wrap).collect()))?;
        if let Verdict::Refuted(found, _) = &mut verdict {
            let wrap = |(name, value): (Name, &Term)| {
                (name, arity_in(name).map_or(value.clone(), |arity| eta_expanded(value, arity)))
            };
            found.substitution = found.substitution.iter().map(wrap).collect();
        }
    }
    let program = verdict.counterexample().and_then(program);
    Ok(Judgement::new(goal, Notion::Contextual { program, functions_only }, verdict))
}

/// The counterexample's context, inside binders that give Γ its values. Running the binders is substituting,
/// so the program does what the counterexample does. `None` if a value cannot be bound to its name.
fn program(found: &Counterexample) -> Option<Term> {
    let mut scope = found.substitution.iter().filter(|(name, _)| !name.is_metavariable());
    scope.try_rfold(found.context.clone(), |body, (name, value)| match arity_in(name) {
        None => Some(Term::let_in(name, value.clone(), &body)),
        Some(arity) => {
            let function = renamed(value, name).filter(|_| value.arity() == Some(arity))?;
            Some(Term::new(Head::Rec, [function, body.bind(&[Some(name)])]))
        }
    })
}

/// `fun (A1, …) -> callee(A1, …)`.
fn eta_expanded(callee: &Term, arity: usize) -> Term {
    let parameters = parameters(arity);
    Term::lambda(&parameters, &Term::apply(callee.clone(), parameters.iter().map(|&name| Term::name(name))))
}

fn substituted(goal: &Goal, substitution: &Substitution) -> Goal {
    let mut goal = goal.clone();
    let conditions = goal.conditions.iter_mut().map(|condition| &mut condition.expression);
    for part in [&mut goal.left, &mut goal.right].into_iter().chain(conditions) {
        *part = part.substitute(substitution);
    }
    goal
}
