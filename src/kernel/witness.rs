//! Checking a counterexample by running it.

use super::proof::require;
use super::{Proof, Rejection, Theorem, prove, wellformed};
use crate::machine::{self, Code, Concrete, Effect, Ending, Machine, Meter, Process};
use crate::term::{
    Condition, Dialect, Effects, Errors, Goal, Head, Observation, Relation, Side, Substitution, Term, deep,
};

/// A closing substitution and a context that tell the sides of a goal apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// The side that ends. In the calculus the other never does; in Erlang it may also end differently.
    pub terminates: Side,
    /// A closed value for each name of the goal, and a function for each metavariable.
    pub substitution: Substitution,
    /// Closed, with one hole.
    pub context: Term,
    /// A proof of [`Witness::divergence_goal`], where the other side neither stops nor repeats a state.
    pub divergence: Option<Proof>,
}

impl Witness {
    /// One side of the goal, closed and placed in the context.
    pub fn program(&self, goal: &Goal, side: Side) -> Term {
        self.context.plug(&goal.side(side).substitute(&self.substitution))
    }

    /// That the other side's program is below `omega`.
    pub fn divergence_goal(&self, goal: &Goal) -> Goal {
        Goal::divergence(self.program(goal, self.terminates.other()), goal.observation.dialect)
    }
}

/// What became of one side's program.
#[derive(Clone, Debug)]
pub enum Fate {
    /// It gave a value or an exception, got stuck, or repeated a state.
    Ran {
        run: machine::Run,
        process: Process,
    },
    Diverges(Theorem),
}

impl Fate {
    /// Runs a closed program, and fails unless that settles what it does.
    pub fn of(program: Term, dialect: Dialect, code: &dyn Code, meter: &Meter) -> Result<Self, Rejection> {
        let mut host = Concrete::new(dialect, code);
        let run = machine::run(&mut Machine::new(program), &mut host, meter);
        match run.ending {
            Ending::Exhausted(exhausted) => Err(exhausted.into()),
            Ending::Blocked(_) | Ending::OutOfMemory => {
                Err(Rejection::Invalid("a run cannot be carried through"))
            }
            _ => Ok(Self::Ran { run, process: host.process }),
        }
    }

    /// `None` if it was proved to diverge, and not run.
    pub fn ending(&self) -> Option<&Ending> {
        if let Self::Ran { run, .. } = self { Some(&run.ending) } else { None }
    }

    fn ended(&self) -> Option<(&Ending, &Process)> {
        let Self::Ran { run, process } = self else { return None };
        matches!(run.ending, Ending::Value(_) | Ending::Exception { .. }).then_some((&run.ending, process))
    }

    pub fn ends(&self) -> bool {
        self.ended().is_some()
    }

    /// Whether an observer sees this fate, which ends, to differ from the other.
    pub fn differs(&self, other: &Self, observation: Observation) -> bool {
        let Some((ending, process)) = self.ended() else { return false };
        let Some((other_ending, other_process)) = other.ended() else { return true };
        observation.dialect == Dialect::Erlang
            && (endings_differ(ending, other_ending, observation.errors)
                || effects_differ(process, other_process, observation.effects))
    }
}

/// A goal that does not hold. The only way to have one is [`refute`].
#[derive(Clone, Debug)]
pub struct Refutation {
    goal: Goal,
    witness: Witness,
    ending: Fate,
    other: Fate,
}

impl Refutation {
    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    pub fn witness(&self) -> &Witness {
        &self.witness
    }

    pub fn fate(&self, side: Side) -> &Fate {
        if side == self.witness.terminates { &self.ending } else { &self.other }
    }
}

pub fn refute(
    goal: &Goal,
    witness: Witness,
    code: &dyn Code,
    meter: &Meter,
) -> Result<Refutation, Rejection> {
    let dialect = goal.observation.dialect;
    require(
        goal.relation == Relation::Equivalent || witness.terminates == Side::Left,
        "only its left side ending refutes a preorder",
    )?;
    for name in goal.scope() {
        let value = witness.substitution.get(name).filter(|value| value.is_value() && value.is_closed());
        let value = value.ok_or(Rejection::Invalid("a name of the goal is not given a closed value"))?;
        wellformed::check_expression(value, dialect)?;
        require(
            goal.metavariable_arity(name).is_none_or(|arity| value.arity() == Some(arity)),
            "a metavariable is not given a function of its arity",
        )?;
    }
    require(
        witness.context.is_closed() && holes(&witness.context) == 1,
        "the context is open, or lacks its one hole",
    )?;
    wellformed::check_expression(&witness.context.plug(&Term::omega()), dialect)?;
    for condition in &goal.conditions {
        require(holds(condition, &witness.substitution, dialect, code, meter)?, "a condition does not hold")?;
    }
    let ending = Fate::of(witness.program(goal, witness.terminates), dialect, code, meter)?;
    require(ending.ends(), "the side that should end does not")?;
    let other = match &witness.divergence {
        Some(proof) => Fate::Diverges(prove(&witness.divergence_goal(goal), proof.clone(), code, meter)?),
        None => Fate::of(witness.program(goal, witness.terminates.other()), dialect, code, meter)?,
    };
    require(
        ending.differs(&other, goal.observation),
        "both sides end, and nothing observed tells them apart",
    )?;
    Ok(Refutation { goal: goal.clone(), witness, ending, other })
}

fn holes(context: &Term) -> u32 {
    let mut counts = rustc_hash::FxHashMap::default();
    fn count(term: &Term, counts: &mut rustc_hash::FxHashMap<usize, u32>) -> u32 {
        if let Some(known) = counts.get(&term.address()) {
            return *known;
        }
        let own = u32::from(*term.head() == Head::Hole);
        let all =
            term.children().iter().fold(own, |sum, child| sum.saturating_add(deep(|| count(child, counts))));
        counts.insert(term.address(), all);
        all
    }
    count(context, &mut counts)
}

pub fn holds(
    condition: &Condition,
    substitution: &Substitution,
    dialect: Dialect,
    code: &dyn Code,
    meter: &Meter,
) -> Result<bool, Rejection> {
    let fate = Fate::of(condition.expression.substitute(substitution), dialect, code, meter)?;
    let Some((Ending::Value(value), process)) = fate.ended() else { return Ok(false) };
    Ok(process.effects.is_empty()
        && match &condition.pattern {
            Some(pattern) => {
                matches!(machine::matches(&pattern.substitute(substitution), value), Ok(Some(_)))
            }
            None => *value != Term::boolean(false),
        })
}

fn endings_differ(a: &Ending, b: &Ending, errors: Errors) -> bool {
    match (a, b) {
        (Ending::Value(a), Ending::Value(b)) => values_differ(a, b),
        (
            Ending::Exception { class, reason },
            Ending::Exception { class: other_class, reason: other_reason },
        ) => errors == Errors::Exact && (class != other_class || values_differ(reason, other_reason)),
        _ => true,
    }
}

/// Compares what a caller can look at afterwards: the output, the mailbox and the dictionary.
fn effects_differ(a: &Process, b: &Process, effects: Effects) -> bool {
    let output = |process: &Process| {
        let texts = process
            .effects
            .iter()
            .filter_map(|e| if let Effect::Output(text) = e { Some(text) } else { None });
        let mut letters: Vec<char> = texts.flat_map(|text| text.chars()).collect();
        if effects == Effects::Unordered {
            letters.sort_unstable();
        }
        letters
    };
    let mailbox = |process: &Process| -> Vec<Term> {
        process
            .effects
            .iter()
            .filter_map(|e| if let Effect::Send(sent) = e { Some(sent.clone()) } else { None })
            .collect()
    };
    let dictionary = |process: &Process| -> Vec<Term> {
        process.dictionary.iter().map(|(key, value)| Term::tuple([key.clone(), value.clone()])).collect()
    };
    let mail_differs = match effects {
        Effects::Ordered => values_differ(&Term::list(mailbox(a)), &Term::list(mailbox(b))),
        Effects::Unordered => bags_differ(&mailbox(a), &mailbox(b)),
    };
    output(a) != output(b) || mail_differs || bags_differ(&dictionary(a), &dictionary(b))
}

fn bags_differ(a: &[Term], b: &[Term]) -> bool {
    let count = |bag: &[Term], item: &Term| bag.iter().filter(|other| !values_differ(item, other)).count();
    a.len() != b.len() || a.iter().any(|item| count(a, item) != count(b, item))
}

/// Whether two values differ in more than the bodies of their functions and the sign of zero.
pub fn values_differ(a: &Term, b: &Term) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut pending = vec![(a, b)];
    while let Some((a, b)) = pending.pop() {
        match (a.view(), b.view()) {
            _ if a == b || (a.arity().is_some() && a.arity() == b.arity()) => {}
            ((Head::Float(x), _), (Head::Float(y), _)) if x.0 == y.0 => {}
            ((x, parts), (y, others)) if x == y && parts.len() == others.len() && a.arity().is_none() => {
                if seen.insert((a.address(), b.address())) {
                    pending.extend(parts.iter().zip(others));
                }
            }
            _ => return true,
        }
    }
    false
}
