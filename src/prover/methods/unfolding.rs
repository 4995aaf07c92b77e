//! Deciding whether entering a recursive call would get anywhere.

use crate::kernel::{
    Callee, Constraint, Evaluation, Fact, FactId, Kinds, Need, Rank, Sequent, Step, Target, Test,
};
use crate::prover::Search;
use crate::prover::engine::Engine;
use crate::prover::subgoal::State;
use crate::term::{Head, Term};

/// A chain of calls of functions that do not name themselves can still be endless.
/// More follows longer chains in one move, and an endless one for longer.
pub const MAX_INLINED: u64 = 64;

pub enum Prospect {
    /// The shapes that are known of the arguments choose a branch.
    Progress,
    /// It would only trade the call for a case split, on this test if that is about the arguments.
    Waits(Option<Test>),
}

impl Prospect {
    pub fn test(self) -> Option<Test> {
        if let Self::Waits(test) = self { test } else { None }
    }
}

impl Engine<'_> {
    /// The function that a call runs, if it has a body.
    pub fn body_of(&self, call: &Term) -> Option<Term> {
        let (callee, arguments) = call.as_call()?;
        match self.theory.callee(callee, arguments.len()) {
            Callee::Function(function) | Callee::Builtin { model: Some(function) } => Some(function),
            _ => None,
        }
    }

    pub fn is_recursive(&mut self, call: &Term) -> bool {
        let Some(callee) = call.children().first() else { return false };
        if let Some(&known) = self.recursive.get(callee) {
            return known;
        }
        let recursive = self.body_of(call).is_some_and(|function| names_itself(&function, callee));
        self.recursive.insert(callee.clone(), recursive);
        recursive
    }

    /// Whether the call only takes the first steps of a recursion by hand, on a value that another
    /// recursion gives. Its cases would each need a lemma, where the call itself needs one.
    pub fn wraps_recursion(&mut self, state: &State, call: &Term) -> Search<bool> {
        let is_result = |value: &Term| {
            value.as_name().is_some() && state.live_facts().any(|fact| fact.run.value == *value)
        };
        let Some(function) = self.body_of(call).filter(|_| call.children().iter().any(is_result)) else {
            return Ok(false);
        };
        let mut callees = Vec::new();
        function.walk(|part| {
            let arity = part.arity().filter(|_| part.is_closed() && *part != function);
            callees.extend(arity.map(|arity| Term::apply(part.clone(), vec![Term::nil(); arity])));
            part.arity().is_none() || *part == function
        });
        if !callees.iter().any(|inner| *inner != Term::omega() && self.is_recursive(inner)) {
            return Ok(false);
        }
        let test = self.prospect(&state.sequent, call, &Term::nil())?.test();
        let Some(Test::Matches(value, pattern)) = test else { return Ok(false) };
        Ok(is_result(&value) && matches!(pattern.head(), Head::Nil | Head::Cons))
    }

    pub fn prospect(&mut self, sequent: &Sequent, call: &Term, world: &Term) -> Search<Prospect> {
        let mut trial = sequent.clone();
        trial.facts.retain(|fact| self.body_of(&fact.run.expression).is_none());
        let anything = Term::leaf(Head::Wildcard);
        let run = Evaluation { before: world.clone(), ..Evaluation::plain(call.clone(), anything) };
        let mut id = FactId(0);
        trial.facts.insert(0, Fact { id, rank: Rank::Unrelated, run });
        let arguments = &call.children()[1..];
        for _ in 0..MAX_INLINED {
            let step = Step::Run { target: Target::Fact(id), calls: 1 };
            let Some(mut premises) = self.premises(trial, &step)? else { break };
            let Some(next) = premises.pop() else { return Ok(Prospect::Progress) };
            trial = next;
            match trial.blocked.take() {
                Some((Some(rest), Need::Call(inner)))
                    if !self.is_recursive(&inner) && trial.fact(rest).is_some() =>
                {
                    id = rest
                }
                Some((_, Need::Call(_))) if !arguments.iter().any(|it| is_informative(sequent, it)) => break,
                Some((_, Need::Test(test))) => return Ok(judge(sequent, arguments, test)),
                _ => return Ok(Prospect::Progress),
            }
        }
        Ok(Prospect::Waits(None))
    }
}

/// Whether a function, which is called as `callee`, has a way to call itself by name.
fn names_itself(function: &Term, callee: &Term) -> bool {
    let (Head::Fun(_), [body]) = function.view() else { return true };
    let mut found = false;
    body.rewrite(|part, depth| {
        found |= *part.head() == Head::Bound(depth) || part == callee;
        let may_hold =
            part.loose_indices() > depth || (matches!(callee.head(), Head::External(_)) && part.size() > 1);
        (found || !may_hold).then(|| part.clone())
    });
    found
}

pub fn is_constructed(value: &Term) -> bool {
    matches!(value.head(), Head::Cons | Head::Tuple | Head::Nil)
}

fn is_constrained(sequent: &Sequent, value: &Term) -> bool {
    let is_about = |constraint: &Constraint| {
        value.free_names().iter().any(|name| constraint.terms().any(|term| term.mentions(*name)))
    };
    let kinds = sequent.kinds(value);
    let is_usual = kinds == Kinds::INT || kinds == Kinds::FUN || (Kinds::NIL | Kinds::CONS).within(kinds);
    sequent.constraints.iter().any(is_about) || (value.as_name().is_some() && !is_usual)
}

/// Whether anything is known about a value that a function could branch on.
fn is_informative(sequent: &Sequent, value: &Term) -> bool {
    let is_asked_about = |fact: &Fact| match fact.run.expression.as_call() {
        Some((callee, arguments)) => callee.as_name().is_some() && arguments.contains(value),
        None => false,
    };
    (!matches!(value.head(), Head::Free(_) | Head::Sum(_)) && value.arity().is_none())
        || is_constrained(sequent, value)
        || sequent.facts.iter().any(is_asked_about)
}

pub fn subjects(test: &Test) -> Term {
    match test {
        Test::Matches(value, pattern) => Term::tuple([value.clone(), pattern.clone()]),
        Test::Kind(value, _) | Test::AtLeastZero(value) => value.clone(),
    }
}

/// A test is worth splitting on at once unless it is of the kind that a recursion repeats.
fn judge(sequent: &Sequent, arguments: &[Term], test: Test) -> Prospect {
    let names = subjects(&test).free_names();
    if !names.iter().all(|name| arguments.iter().any(|argument| argument.mentions(*name))) {
        let consumes = arguments.iter().any(|argument| matches!(argument.head(), Head::Cons | Head::Tuple));
        return if consumes { Prospect::Progress } else { Prospect::Waits(None) };
    }
    let is_element = |argument: &Term| {
        let elements = match argument.view() {
            (Head::Cons, [head, _]) => std::slice::from_ref(head),
            (Head::Tuple, fields) => fields,
            _ => &[],
        };
        elements.iter().filter_map(Term::as_name).any(|name| names.contains(&name))
    };
    let at_once = match &test {
        Test::Matches(_, pattern) if matches!(pattern.head(), Head::Cons | Head::Tuple) => false,
        _ => is_last_alternative(sequent, &test) || arguments.iter().any(is_element),
    };
    if at_once { Prospect::Progress } else { Prospect::Waits(Some(test)) }
}

/// A test for a constant, on a value that has already failed some other test.
pub fn is_last_alternative(sequent: &Sequent, test: &Test) -> bool {
    let Test::Matches(value, pattern) = test else { return false };
    pattern.is_closed()
        && pattern.size() == 1
        && sequent.kinds(value) != Kinds::INT
        && is_constrained(sequent, value)
}
