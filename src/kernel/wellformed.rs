//! Checks that the terms in a proof are terms of the dialect, since a proof may come from any file.

use rustc_hash::FxHashSet;

use super::knowledge::MAX_SIZE;
use super::proof::require;
use super::{Claim, Constraint, Evaluation, Measure, Proof, Rejection, Step, Test};
use crate::machine::{Meter, Release, builtin};
use crate::term::{Dialect, Errors, Head, Linear, Term};

/// What a term is used as.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Expression,
    Value,
    /// A value with `_` in it, as tests and constraints have.
    Shape,
    Pattern,
    Clause,
    Group,
}

pub(super) fn names_bound_by(pattern: &Term) -> usize {
    let (mut count, mut pending) = (0, vec![pattern]);
    while let Some(part) = pending.pop() {
        Term::count_effort(1);
        count += usize::from(matches!(part.head(), Head::Bind | Head::Alias));
        match part.view() {
            (Head::MapPattern, entries) => pending.extend(entries.iter().skip(1).step_by(2)),
            (Head::Fun(_) | Head::Member(_), _) => {}
            (_, children) => pending.extend(children),
        }
    }
    count
}

struct Checker<'a> {
    dialect: Dialect,
    pending: Vec<(&'a Term, Role)>,
    plain: bool,
}

pub(super) fn check_proof(proof: &Proof, dialect: Dialect, meter: &Meter) -> Result<(), Rejection> {
    let mut checker = Checker { dialect, pending: Vec::new(), plain: true };
    for lemma in &proof.lemmas {
        lemma.statement.facts.iter().for_each(|run| checker.run(run));
        checker.claim(&lemma.statement.claim);
        for constraint in &lemma.statement.constraints {
            let roles = match constraint {
                Constraint::Apart(..) => [Role::Value, Role::Shape],
                Constraint::Endless(..) => [Role::Expression, Role::Value],
                Constraint::AtLeastZero(_) | Constraint::Similar(..) => [Role::Value; 2],
            };
            checker.pending.extend(constraint.terms().zip(roles));
        }
        if let Measure::Size(value) = &lemma.measure {
            checker.pending.push((value, Role::Value));
        }
    }
    for step in proof.lemmas.iter().map(|lemma| &lemma.steps).chain(&proof.directions).flatten() {
        match step {
            Step::Have(claim) => checker.claim(claim),
            Step::Split(Test::Matches(value, shape)) => {
                checker.pending.extend([(value, Role::Value), (shape, Role::Shape)]);
            }
            Step::Decide(expression) => checker.pending.push((expression, Role::Expression)),
            Step::Monotone { call, world, .. } => {
                checker.plain &= *world == Term::nil();
                checker.pending.extend([(call, Role::Expression), (world, Role::Value)]);
            }
            _ => checker.pending.extend(step.terms().into_iter().map(|term| (term, Role::Value))),
        }
    }
    require(checker.plain || dialect == Dialect::Erlang, "the calculus has no exceptions or effects")?;
    checker.finish(Some(meter))
}

pub(super) fn check_expression(term: &Term, dialect: Dialect) -> Result<(), Rejection> {
    Checker { dialect, pending: vec![(term, Role::Expression)], plain: true }.finish(None)
}

impl<'a> Checker<'a> {
    fn claim(&mut self, claim: &'a Claim) {
        self.plain &= claim.errors == Errors::Exact;
        self.run(&claim.run);
    }

    fn run(&mut self, run: &'a Evaluation) {
        self.plain &= *run == Evaluation::plain(run.expression.clone(), run.value.clone());
        self.pending.extend([(&run.expression, Role::Expression), (&run.value, Role::Value)]);
        if self.dialect == Dialect::Erlang {
            self.pending.extend([&run.before, &run.status, &run.after].map(|term| (term, Role::Value)));
        }
    }

    fn finish(mut self, meter: Option<&Meter>) -> Result<(), Rejection> {
        let mut seen = FxHashSet::default();
        while let Some((term, role)) = self.pending.pop() {
            Term::count_effort(2);
            meter.map_or(Ok(()), |meter| meter.spend(0))?;
            if term.children().is_empty() || seen.insert((term.address(), role)) {
                require(
                    self.dialect == Dialect::Erlang || is_calculus(term.head()),
                    "a term is outside the dialect",
                )?;
                require(self.visit(term, role).is_some(), "a term is malformed")?;
            }
        }
        Ok(())
    }

    /// Queues the children in their roles; `None` if the term cannot play its own.
    fn visit(&mut self, term: &'a Term, role: Role) -> Option<()> {
        use Role::{Clause, Expression, Group, Pattern, Shape, Value};
        let (head, children) = term.view();
        let binds = |pattern: &Term, position| {
            pattern.size() <= MAX_SIZE && names_bound_by(pattern) == head.binds(position) as usize
        };
        // The roles of the children in turn, and whether the last repeats.
        let roles: &[Role] = match (head, children, role) {
            (Head::Clause(_), [pattern, _, _], Clause) if binds(pattern, 1) => &[Pattern, Expression],
            (Head::Group(names), _, Group) if names.len() == children.len() => {
                children.iter().all(|function| matches!(function.head(), Head::Fun(_))).then_some(&[Value])?
            }
            (_, _, Clause | Group) => return None,
            (_, _, Shape) if term.size() > MAX_SIZE => return None,
            (Head::Int(_) | Head::Nil | Head::Atom(_) | Head::Bits(_), [], _) => &[],
            (Head::Float(number), [], _) if number.0.is_finite() => &[],
            (Head::Cons, [_, _], _) | (Head::Tuple | Head::Values, _, _) => std::slice::from_ref(&role),
            (Head::Wildcard, [], Shape | Pattern) | (Head::Bind, [], Pattern) => &[],
            (Head::Alias, [_], Pattern) => &[Pattern],
            (Head::MapPattern, _, Pattern) if children.len() % 2 == 0 => {
                self.pending.extend(children.iter().zip([Value, Pattern].into_iter().cycle()));
                return Some(());
            }
            // It is never run or matched, so its parts do not matter.
            (Head::Unsupported(_), _, Expression | Pattern) => return Some(()),
            (_, _, Pattern) => return None,
            (Head::Bound(_) | Head::Free(_) | Head::SelfPid | Head::Trace | Head::External(_), [], _) => &[],
            (Head::Fun(_), [_], _) => &[Expression],
            (Head::Member(index), [group], _) if (*index as usize) < group.children().len() => &[Group],
            (Head::Sum(_), _, _) if children.iter().any(|child| child.as_name().is_none()) => return None,
            (Head::Sum(_), _, _) if Linear::of(term)?.to_term() == *term => &[],
            (Head::Map, _, _) if is_canonical_map(term) => &[Value],
            (_, _, Value | Shape) => return None,
            (Head::Apply, [_, ..], _) | (Head::Let(_) | Head::Add, [_, _], _) => &[Expression],
            (Head::Try(_, names), [_, _, _], _) if names.len() <= 3 => &[Expression],
            (Head::Rec, [_, _], _) => &[Value, Expression],
            (Head::Outcome, [_, _], _) => &[Value],
            (Head::Case(_), [_, pattern, _, _], _) if binds(pattern, 2) => &[Expression, Pattern, Expression],
            (Head::Select, [_, ..], _) => &[Expression, Clause],
            _ => return None,
        };
        let roles = roles.iter().chain(roles.last().into_iter().cycle()).copied();
        self.pending.extend(children.iter().zip(roles));
        Some(())
    }
}

fn is_calculus(head: &Head) -> bool {
    match head {
        Head::Let(names) => names.len() == 1,
        Head::Int(_)
        | Head::Nil
        | Head::Cons
        | Head::Bound(_)
        | Head::Free(_)
        | Head::Fun(_)
        | Head::Apply => true,
        Head::Rec | Head::Case(_) | Head::Add | Head::Bind | Head::Wildcard | Head::Sum(_) => true,
        _ => false,
    }
}

fn is_canonical_map(map: &Term) -> bool {
    let entries: Vec<_> =
        map.children().chunks_exact(2).map(|entry| (entry[0].clone(), entry[1].clone())).collect();
    let is_canonical = |release| builtin::map_from_entries(entries.clone(), release).as_ref() == Ok(map);
    entries.iter().all(|(key, _)| key.is_closed())
        && [Release::OLDEST, Release::LATEST_CHANGE].into_iter().all(is_canonical)
}
