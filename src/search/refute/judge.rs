//! Running the draft of a witness on the real machine, and having the kernel confirm what that shows.

use super::{Setting, charge, draft};
use crate::kernel::{self, Fate, Refutation, Rejection, Witness};
use crate::machine::{Ending, Exhausted};
use crate::search::diverges;
use crate::term::{Dialect, Goal, Name, Side, Term};

/// The work for a proof of divergence, beyond what the fuel adds.
const PROOF_WORK: u64 = 20_000;

/// A draft that the kernel has accepted.
pub struct Found {
    pub draft: Term,
    pub refutation: Refutation,
    pub blemishes: Blemishes,
}

/// What makes an Erlang witness less telling, the worst first. The least is the best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Blemishes {
    pub both_raise: bool,
    pub is_ill_typed: bool,
    pub one_gives_no_value: bool,
    pub differs_only_in_effects: bool,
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

fn ending(fate: &Fate) -> Option<&Ending> {
    if let Fate::Ran { run, .. } = fate { Some(&run.ending) } else { None }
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
            if !meter
                .within(fuel, || kernel::holds(condition, &witness.substitution, dialect, code, meter))?
            {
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
        let gives_value = |side| matches!(fate(side).and_then(ending), Some(Ending::Value(_)));
        let Some(side) = enders.min_by_key(|side| !gives_value(*side)) else {
            let is_open = goal.lower_sides().iter().any(|side| fate(*side).is_none());
            return Ok(if is_open { Judgement::Undecided(None) } else { Judgement::Fails });
        };
        witness.terminates = side;
        match fate(side).zip(fate(side.other())) {
            Some((ends, other)) if ends.differs(other, goal.observation) => {}
            Some(_) => return Ok(Judgement::Fails),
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
            Dialect::Erlang => blemishes(&refutation, is_ill_typed || draft::has_improper_list(draft)),
        };
        Ok(Judgement::Refutes(Box::new(Found { draft: draft.clone(), refutation, blemishes })))
    }

    fn witness(&self, draft: &Term) -> Option<Witness> {
        charge(self.setting.meter, 20 + 2 * draft.size() as usize);
        let parts: Vec<_> =
            draft.children().iter().map(|part| draft::compile(part, self.goal.observation.dialect)).collect();
        let (context, values) = parts.split_first()?;
        (parts.iter().all(Term::is_closed) && values.iter().all(Term::is_value)).then(|| Witness {
            terminates: Side::Left,
            substitution: self.scope.iter().copied().zip(values.iter().cloned()).collect(),
            context: context.clone(),
            divergence: None,
        })
    }
}

fn blemishes(refutation: &Refutation, is_ill_typed: bool) -> Blemishes {
    let endings = [Side::Left, Side::Right].map(|side| ending(refutation.fate(side)));
    let plain = Blemishes { is_ill_typed, ..Blemishes::default() };
    match endings {
        [Some(Ending::Value(a)), Some(Ending::Value(b))] => {
            Blemishes { differs_only_in_effects: !kernel::values_differ(a, b), ..plain }
        }
        [Some(Ending::Exception { .. }), Some(Ending::Exception { .. })] => {
            Blemishes { both_raise: true, ..plain }
        }
        _ => Blemishes { one_gives_no_value: true, ..plain },
    }
}
