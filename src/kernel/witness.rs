//! Checking a counterexample by running it.

use super::proof::require;
use super::{Proof, Rejection, Theorem, prove, wellformed};
use crate::machine::{self, Code, Concrete, Effect, Ending, Machine, Meter, Process, Release};
use crate::term::{
    Condition, Dialect, Effects, Errors, Goal, Head, Observation, Relation, Side, Substitution, Symbol, Term,
    deep,
};

/// A run that lists maps is made once for each order of their atom keys, so there can only be this many.
const MAX_ORDERED_ATOMS: usize = 6;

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
        Self::in_order(program, Vec::new(), dialect, code, meter)
    }

    /// Each thing that the program can do, whichever order the node has for the atom keys of maps.
    /// The first is that of [`Fate::of`].
    fn all(program: &Term, dialect: Dialect, code: &dyn Code, meter: &Meter) -> Result<Vec<Self>, Rejection> {
        let (mut fates, mut pending) = (Vec::<Self>::new(), vec![Vec::new()]);
        let mut tried = rustc_hash::FxHashSet::default();
        while let Some(order) = pending.pop() {
            let fate = Self::in_order(program.clone(), order.clone(), dialect, code, meter)?;
            let Self::Ran { process, .. } = &fate else { continue };
            // An order settles the run once it has all the atoms that the run used. Until then, one that is
            // missing is put in at every place.
            if let Some(&missing) = process.runtime.ordered_atoms.iter().find(|atom| !order.contains(atom)) {
                require(order.len() < MAX_ORDERED_ATOMS, "a run depends on the order of too many atom keys")?;
                let longer = (0..=order.len()).map(|at| [&order[..at], &[missing], &order[at..]].concat());
                pending.extend(longer.filter(|order| tried.insert(order.clone())));
            }
            if fates.iter().all(|known| known.ended().map(observed) != fate.ended().map(observed)) {
                fates.push(fate);
            }
        }
        Ok(fates)
    }

    fn in_order(
        program: Term,
        atoms: Vec<Symbol>,
        dialect: Dialect,
        code: &dyn Code,
        meter: &Meter,
    ) -> Result<Self, Rejection> {
        let mut host = Concrete::new(dialect, code);
        host.process.runtime.atom_order = atoms;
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
            && (endings_differ(ending, other_ending, observation.errors, process.runtime.release)
                || effects_differ(process, other_process, observation.effects))
    }
}

fn observed<'a>((ending, process): (&'a Ending, &'a Process)) -> (&'a Ending, &'a [Effect]) {
    (ending, &process.effects)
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
    let mut endings = Fate::all(&witness.program(goal, witness.terminates), dialect, code, meter)?;
    require(endings.iter().all(Fate::ends), "the side that should end does not")?;
    let mut others = match &witness.divergence {
        Some(proof) => {
            vec![Fate::Diverges(prove(&witness.divergence_goal(goal), proof.clone(), code, meter)?)]
        }
        None => Fate::all(&witness.program(goal, witness.terminates.other()), dialect, code, meter)?,
    };
    meter.spend((endings.len() * others.len()) as u64)?;
    require(
        endings.iter().all(|ending| others.iter().all(|other| ending.differs(other, goal.observation))),
        "both sides end, and nothing observed tells them apart",
    )?;
    Ok(Refutation {
        goal: goal.clone(),
        witness,
        ending: endings.swap_remove(0),
        other: others.swap_remove(0),
    })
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
    let meets = |fate: &Fate| {
        let Some((Ending::Value(value), process)) = fate.ended() else { return false };
        process.effects.is_empty()
            && match &condition.pattern {
                Some(pattern) => {
                    let found =
                        machine::matches(&pattern.substitute(substitution), value, process.runtime.release);
                    matches!(found, Ok(Some(_)))
                }
                None => *value != Term::boolean(false),
            }
    };
    Ok(Fate::all(&condition.expression.substitute(substitution), dialect, code, meter)?.iter().all(meets))
}

fn endings_differ(a: &Ending, b: &Ending, errors: Errors, release: Release) -> bool {
    match (a, b) {
        (Ending::Value(a), Ending::Value(b)) => values_differ(a, b, release),
        (
            Ending::Exception { class, reason },
            Ending::Exception { class: other_class, reason: other_reason },
        ) => {
            errors == Errors::Exact && (class != other_class || values_differ(reason, other_reason, release))
        }
        _ => true,
    }
}

/// Compares what a caller can look at afterwards: the output, the mailbox and the dictionary.
fn effects_differ(a: &Process, b: &Process, effects: Effects) -> bool {
    let release = a.runtime.release;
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
        Effects::Ordered => values_differ(&Term::list(mailbox(a)), &Term::list(mailbox(b)), release),
        Effects::Unordered => bags_differ(&mailbox(a), &mailbox(b), release),
    };
    output(a) != output(b) || mail_differs || bags_differ(&dictionary(a), &dictionary(b), release)
}

fn bags_differ(a: &[Term], b: &[Term], release: Release) -> bool {
    let count =
        |bag: &[Term], item: &Term| bag.iter().filter(|other| !values_differ(item, other, release)).count();
    // A stack trace may equal two lists that differ from each other, so counting says nothing then.
    let has_trace = a.iter().chain(b).any(|item| item.holds(|part| *part.head() == Head::Trace));
    a.len() != b.len()
        || a.iter().any(|item| if has_trace { count(b, item) == 0 } else { count(a, item) != count(b, item) })
}

/// Whether two values surely differ, in more than the bodies of their functions.
pub fn values_differ(a: &Term, b: &Term, release: Release) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut pending = vec![(a, b)];
    while let Some((a, b)) = pending.pop() {
        match (a.view(), b.view()) {
            _ if a == b || (a.arity().is_some() && a.arity() == b.arity()) => {}
            ((Head::Float(x), _), (Head::Float(y), _)) if release.same_float(x.0, y.0) => {}
            ((Head::Trace, _), (Head::Nil | Head::Cons, _))
            | ((Head::Nil | Head::Cons, _), (Head::Trace, _)) => {}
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
