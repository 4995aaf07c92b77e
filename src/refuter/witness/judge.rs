//! Running the draft of a witness on the real machine, and having the kernel confirm what that shows.

use std::collections::VecDeque;

use crate::kernel::{self, Fate, Refutation, Rejection, Witness};
use crate::machine::{Ending, Exhausted, Release};
use crate::prover::{Setting, diverges};
use crate::refuter::charge;
use crate::refuter::draft::{self, Weight, wildcard};
use crate::term::{Dialect, Goal, Head, Name, Side, Term};

/// Work for a proof of divergence, beyond the fuel. More proves subtler loops, and wastes more on slow runs.
const PROOF_WORK: u64 = 20_000;

/// A draft that the kernel has accepted.
pub struct Found {
    pub draft: Term,
    /// Of the draft, and of the test that the witness puts around its context.
    pub weight: Weight,
    pub refutation: Refutation,
    pub blemishes: Blemishes,
}

/// What makes an Erlang witness less telling, the worst first. The least is the best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Blemishes {
    pub both_raise: bool,
    pub is_ill_typed: bool,
    pub one_gives_no_value: bool,
    /// Both sides give the same value, or an unknown function has to remember that it was called.
    pub needs_effects: bool,
}

pub enum Judgement {
    Refutes(Box<Found>),
    Fails,
    /// Something ran out of fuel. If that was just one side, here is the witness that it would have been.
    Undecided(Option<Witness>),
}

pub struct Judge<'a> {
    pub goal: &'a Goal,
    pub scope: &'a [Name],
    pub setting: Setting<'a>,
}

pub fn steps(fate: &Fate) -> u64 {
    if let Fate::Ran { run, .. } = fate { run.steps } else { 0 }
}

impl Judge<'_> {
    /// Each run may take `fuel` steps. `is_ill_typed` is what the play knew of its own values.
    pub fn judge(&self, draft: &Term, is_ill_typed: bool, fuel: u64) -> Result<Judgement, Exhausted> {
        let judgement = self.try_judge(draft, is_ill_typed, fuel);
        // This tells the end of the caller's budget from the end of the fuel.
        if !matches!(judgement, Ok(Judgement::Refutes(_))) {
            self.setting.meter.spend(0)?;
        }
        Ok(judgement.unwrap_or_else(|rejection| match rejection {
            Rejection::Exhausted(_) => Judgement::Undecided(None),
            _ => Judgement::Fails,
        }))
    }

    fn try_judge(&self, draft: &Term, is_ill_typed: bool, fuel: u64) -> Result<Judgement, Rejection> {
        let (goal, Setting { code, meter, .. }) = (self.goal, self.setting);
        let dialect = goal.observation.dialect;
        let Some(mut witness) = self.witness(draft) else { return Ok(Judgement::Fails) };
        for condition in &goal.conditions {
            let holds = || kernel::holds(condition, &witness.substitution, dialect, code, meter);
            if !meter.within(fuel, holds)? {
                return Ok(Judgement::Fails);
            }
        }
        let run =
            |side| match meter.within(fuel, || Fate::of(witness.program(goal, side), dialect, code, meter)) {
                Err(Rejection::Exhausted(_)) => Ok(None),
                other => other.map(Some),
            };
        let fates = [run(Side::Left)?, run(Side::Right)?];
        let fate = |side| fates[usize::from(side == Side::Right)].as_ref();
        // Of two sides that both end, a value is shown first.
        let enders = goal.lower_sides().iter().copied().filter(|side| fate(*side).is_some_and(Fate::ends));
        let gives_value = |side| matches!(fate(side).and_then(Fate::ending), Some(Ending::Value(_)));
        let Some(side) = enders.min_by_key(|side| !gives_value(*side)) else {
            let is_open = goal.lower_sides().iter().any(|side| fate(*side).is_none());
            return Ok(if is_open { Judgement::Undecided(None) } else { Judgement::Fails });
        };
        witness.terminates = side;
        let mut tested = draft.clone();
        match fate(side).zip(fate(side.other())) {
            Some((ends, other)) if ends.differs(other, goal.observation) => {}
            Some((ends, other)) => {
                let (Dialect::Calculus, Some(Ending::Value(a)), Some(Ending::Value(b))) =
                    (dialect, ends.ending(), other.ending())
                else {
                    return Ok(Judgement::Fails);
                };
                let Some(clauses) = self.test_between(a, b)? else { return Ok(Judgement::Fails) };
                let (at, context) = (self.scope.len(), draft.children()[self.scope.len()].clone());
                let context = draft::matching(context, clauses);
                witness.context = draft::compile(&context, dialect);
                tested = draft::with_child(draft, at, context);
            }
            None => {
                let program = witness.program(goal, side.other());
                match meter.within(PROOF_WORK + fuel, || diverges(&program, dialect, &self.setting)) {
                    Some(theorem) => witness.divergence = Some(theorem.proof().clone()),
                    None => return Ok(Judgement::Undecided(Some(witness))),
                }
            }
        }
        let refutation = kernel::refute(goal, witness, code, meter)?;
        let blemishes = match dialect {
            Dialect::Calculus => Blemishes::default(),
            Dialect::Erlang => blemishes(&refutation, draft, is_ill_typed, code.release()),
        };
        let found = Found { draft: draft.clone(), weight: Weight::of(&tested), refutation, blemishes };
        Ok(Judgement::Refutes(Box::new(found)))
    }

    /// The clauses of a smallest `case` that ends on the first value and not on the second.
    fn test_between(&self, first: &Term, second: &Term) -> Result<Option<Vec<(Term, Term)>>, Exhausted> {
        // For each pair of parts: the pair that it is within, and whether as the head.
        let mut origins: Vec<Option<(usize, bool)>> = Vec::new();
        let mut pending = VecDeque::from([(first, second, None)]);
        while let Some((a, b, origin)) = pending.pop_front() {
            self.setting.meter.spend(1)?;
            if a == b || (a.arity().is_some() && b.arity().is_some()) {
                continue;
            }
            if let ((Head::Cons, [a, rest]), (Head::Cons, [b, other_rest])) = (a.view(), b.view()) {
                origins.push(origin);
                let own = origins.len() - 1;
                pending.extend([(a, b, Some((own, true))), (rest, other_rest, Some((own, false)))]);
                continue;
            }
            // No pattern matches a function, so that is told by what it is not.
            let root = if a.arity().is_some() { b } else { a }.map_children(|_, _| wildcard());
            let path = std::iter::successors(origin, |(within, _)| origins[*within]);
            let pattern = path.fold(root, |inner, (_, is_head)| {
                if is_head { Term::cons(inner, wildcard()) } else { Term::cons(wildcard(), inner) }
            });
            return Ok(Some(match a.arity() {
                Some(_) => vec![(pattern, Term::omega()), (wildcard(), Term::int(0))],
                None => vec![(pattern, Term::int(0))],
            }));
        }
        Ok(None)
    }

    fn witness(&self, draft: &Term) -> Option<Witness> {
        charge(self.setting.meter, 20 + 3 * draft.size() as usize);
        let parts: Vec<_> =
            draft.children().iter().map(|part| draft::compile(part, self.goal.observation.dialect)).collect();
        let (context, values) = parts.split_last()?;
        (parts.iter().all(Term::is_closed) && values.iter().all(Term::is_value)).then(|| Witness {
            terminates: Side::Left,
            substitution: self.scope.iter().copied().zip(values.iter().cloned()).collect(),
            context: context.clone(),
            divergence: None,
        })
    }
}

fn blemishes(refutation: &Refutation, draft: &Term, is_ill_typed: bool, release: Release) -> Blemishes {
    let endings = [Side::Left, Side::Right].map(|side| refutation.fate(side).ending());
    let plain =
        Blemishes { is_ill_typed: is_ill_typed || draft::has_improper_list(draft), ..Blemishes::default() };
    match endings {
        [Some(Ending::Value(a)), Some(Ending::Value(b))] => Blemishes {
            needs_effects: !kernel::values_differ(a, b, release) || draft::remembers(draft),
            ..plain
        },
        [Some(Ending::Exception { .. }), Some(Ending::Exception { .. })] => {
            Blemishes { both_raise: true, ..plain }
        }
        _ => Blemishes { one_gives_no_value: true, ..plain },
    }
}
