//! One play: the conditions and then both sides are run on unknowns, which are decided along the way.

mod builtins;
mod opponent;
mod patterns;
mod realise;
mod replies;

use super::charge;
use super::choice::{Chooser, Overasked, Site};
use super::draft::is_data;
use super::values::samples::Samples;
use super::values::unknowns::{self, Unknowns};
use crate::kernel::Kinds;
use crate::machine::builtin;
use crate::machine::{self, Code, Effect, Exhausted, Host, Machine, Meter, Obstacle, Process, Release, Stop};
use crate::prover::Setting;
use crate::term::{Condition, Dialect, Errors, Goal, Head, Integer, Linear, Name, Side, Substitution, Term};
use opponent::{Opponent, instance_of};
use realise::realise;

/// A step here also keeps the books, so it costs more than one of a plain run.
/// More leaves more of the budget to the prover, and makes fewer plays.
const STEP_COST: u64 = 2;

/// Sharing lets a value be far larger than the steps that made it, and looking through it as slow.
/// More follows plays with larger values, each step of which is slower.
const MAX_VALUE_SIZE: u64 = 20_000;

/// A goal with unknowns for its names.
pub struct Game {
    /// Each gives a value just if its condition holds.
    conditions: Vec<Term>,
    /// The sides that may end where the other does not, each with that other.
    orders: Vec<[Term; 2]>,
    /// For each name: its arity, if it is a metavariable.
    arities: Vec<Option<usize>>,
    dialect: Dialect,
    errors: Errors,
}

impl Game {
    pub fn new(goal: &Goal) -> Self {
        let (scope, dialect) = (goal.scope(), goal.observation.dialect);
        let opening: Substitution =
            scope.iter().enumerate().map(|(at, name)| (*name, unknowns::nth(at))).collect();
        let condition = |Condition { expression, pattern }: &Condition| {
            let (holds, fails) = (Term::int(0), Term::omega());
            let [pattern, matched, otherwise] = match pattern {
                Some(pattern) => [pattern.clone(), holds, fails],
                None if dialect == Dialect::Erlang => [Term::boolean(false), fails, holds],
                None => return expression.substitute(&opening),
            };
            Term::new(Head::Case(Default::default()), [expression.clone(), pattern, matched, otherwise])
                .substitute(&opening)
        };
        let order = |first: &Side| [*first, first.other()].map(|side| goal.side(side).substitute(&opening));
        let arity = |name: &Name| name.is_metavariable().then(|| goal.metavariable_arity(*name))?;
        Self {
            conditions: goal.conditions.iter().map(condition).collect(),
            orders: goal.lower_sides().iter().map(order).collect(),
            arities: scope.iter().map(arity).collect(),
            dialect,
            errors: goal.observation.errors,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    /// A condition, or the side that is to end.
    First,
    /// The side that is to do something else.
    Second,
}

/// Why a run gave neither a value nor an exception.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    Stuck,
    /// It asked the opponent something that the first side did not.
    ToldApart,
    /// It went on for long with no decision.
    OutOfFuel,
    /// It kept asking for decisions.
    Overasked,
    /// It met something unsupported, or its decisions contradict each other.
    Abandoned,
}

impl From<Overasked> for Halt {
    fn from(_: Overasked) -> Self {
        Self::Overasked
    }
}

impl From<Obstacle> for Halt {
    fn from(_: Obstacle) -> Self {
        Self::Abandoned
    }
}

/// What a play suggests. Only a concrete run of its witness can confirm it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    Nothing,
    /// More fuel is needed before the sides can be compared.
    FirstIsSlow,
    SecondIsSlow,
    SecondIsEndless,
    Difference,
    /// Both raise, and differently.
    OtherError,
}

pub struct Play<'a> {
    unknowns: Unknowns<'a>,
    opponent: Opponent,
    pub chooser: Chooser<'a>,
    samples: &'a mut Samples,
    process: Process,
    /// The values that this play has drawn, to be drawn again.
    drawn: Vec<Term>,
    /// Dividend, divisor and quotient, so that both sides get the same.
    quotients: Vec<(Linear, Integer, Linear)>,
    /// It gave some operation a value of the wrong type on purpose.
    pub is_ill_typed: bool,
    pub steps: u64,
    /// A built-in that it called, and that cannot be run on any arguments.
    pub cannot_run: Option<String>,
    turn: Turn,
    scope_size: usize,
    dialect: Dialect,
    code: &'a dyn Code,
    meter: &'a Meter,
}

impl<'a> Play<'a> {
    pub fn new(game: &Game, chooser: Chooser<'a>, samples: &'a mut Samples, setting: &Setting<'a>) -> Self {
        let release =
            if game.dialect == Dialect::Erlang { setting.code.release() } else { Release::default() };
        Self {
            unknowns: Unknowns::new(game.dialect, release, setting.meter),
            opponent: Opponent::default(),
            chooser,
            samples,
            process: Process::on(release),
            drawn: Vec::new(),
            quotients: Vec::new(),
            is_ill_typed: false,
            steps: 0,
            cannot_run: None,
            turn: Turn::First,
            scope_size: game.arities.len(),
            dialect: game.dialect,
            code: setting.code,
            meter: setting.meter,
        }
    }

    /// `fuel` limits the steps from one decision to the next.
    pub fn play(&mut self, game: &Game, fuel: u64) -> Result<Finding, Exhausted> {
        let observer = self.opponent.observer();
        let Ok(order) = self.set_up(game) else { return Ok(Finding::Nothing) };
        let [first, second] = order.clone().map(|side| Term::apply(observer.clone(), [side]));
        for condition in &game.conditions {
            match self.run(condition.clone(), fuel)? {
                Ok(value) if value.is_value() && self.process.effects.is_empty() => {}
                Err(Halt::OutOfFuel) => return Ok(Finding::FirstIsSlow),
                _ => return Ok(Finding::Nothing),
            }
        }
        let first = match self.run(first, fuel)? {
            Ok(outcome) => outcome,
            Err(Halt::OutOfFuel) => return Ok(Finding::FirstIsSlow),
            Err(_) => return Ok(Finding::Nothing),
        };
        let first_effects = effects(&self.process);
        self.turn = Turn::Second;
        Ok(match self.run(second, fuel + self.steps)? {
            Err(Halt::Stuck | Halt::ToldApart) => Finding::Difference,
            Err(Halt::OutOfFuel) => Finding::SecondIsSlow,
            Err(Halt::Overasked) => Finding::SecondIsEndless,
            Err(Halt::Abandoned) => Finding::Nothing,
            Ok(second) if first.is_value() != second.is_value() => Finding::Difference,
            Ok(_) if self.can_differ(&first_effects, &effects(&self.process)) => Finding::Difference,
            Ok(second) if game.errors == Errors::Exact && self.can_differ(&first, &second) => {
                Finding::OtherError
            }
            Ok(_) => Finding::Nothing,
        })
    }

    fn set_up<'g>(&mut self, game: &'g Game) -> Result<&'g [Term; 2], Halt> {
        let names: Vec<_> = game.arities.iter().map(|_| self.unknowns.fresh()).collect();
        for (name, arity) in names.iter().zip(&game.arities) {
            if let Some(arity) = arity {
                self.make_function(name, *arity)?;
            }
        }
        Ok(&game.orders[self.chooser.choose(Site::SIDE, &[1, 1][..game.orders.len()])?])
    }

    /// The draft of a witness, with plain values for all that was never looked at.
    pub fn draft(&mut self, finding: Finding) -> Option<Term> {
        match finding {
            Finding::Nothing | Finding::FirstIsSlow => return None,
            // The constraints of a run that was cut short do not say which integers keep it going.
            Finding::SecondIsSlow | Finding::SecondIsEndless => {}
            Finding::Difference | Finding::OtherError => self.unknowns.arithmetic_mut().relax(),
        }
        self.unknowns.close_all().then(|| realise(&self.unknowns, &self.opponent, self.scope_size))?
    }

    fn can_differ(&mut self, a: &Term, b: &Term) -> bool {
        self.unknowns.residue(a, b).is_none_or(|open| self.unknowns.separate(open))
    }

    /// The value or the exception that a program ends with.
    fn run(&mut self, program: Term, fuel: u64) -> Result<Result<Term, Halt>, Exhausted> {
        self.process = Process::on(self.unknowns.release);
        self.opponent.begin_run();
        self.chooser.begin_run(self.turn == Turn::Second);
        let mut machine = Machine::new(program);
        let (mut decisions, mut idle) = (0, 0);
        let outcome = loop {
            self.meter.spend(STEP_COST)?;
            self.steps += 1;
            idle = if self.chooser.tape.len() == decisions { idle + 1 } else { 0 };
            decisions = self.chooser.tape.len();
            // Larger inputs take longer.
            if idle > fuel + 100 * decisions as u64 {
                break Err(Halt::OutOfFuel);
            }
            if is_data(&machine.focus) && u64::from(machine.focus.size()) > MAX_VALUE_SIZE + 8 * self.steps {
                break Err(Halt::Abandoned);
            }
            match machine.step(self) {
                Ok(_) => {}
                Err(Stop::Finished) => break Ok(machine.focus),
                Err(Stop::Stuck) => break Err(Halt::Stuck),
                Err(Stop::Paused(halt)) => break Err(halt),
            }
        };
        self.chooser.end_run(outcome.as_ref().is_ok_and(Term::is_value));
        Ok(outcome)
    }

    /// Makes an open root an integer, unless it cannot be one.
    fn make_integer(&mut self, root: &Term) -> bool {
        let wish = self.samples.integer(&mut self.chooser.dice(Site::INTEGER));
        self.unknowns.make_integer(root, wish)
    }

    /// An operand of the calculus's `+`. The second side is made to get stuck wherever it can be.
    fn summand(&mut self, operand: &Term) -> Option<Linear> {
        let root = self.unknowns.root(operand);
        if !self.unknowns.is_open(&root) {
            return self.unknowns.sum(&root);
        }
        let is_spoilt = self.turn == Turn::Second && self.unknowns.narrow(&root, !Kinds::INT);
        (!is_spoilt && self.make_integer(&root)).then(|| self.unknowns.sum(&self.unknowns.root(&root)))?
    }

    /// Decides what an open callee is. False if it is not a function.
    fn decide_callee(&mut self, callee: &Term, arity: usize) -> Result<bool, Halt> {
        let misfit = match self.dialect {
            Dialect::Calculus => usize::from(self.turn == Turn::Second),
            Dialect::Erlang => self.chooser.choose(Site::FUNCTION.and(62), &[30, 1, 1])?,
        };
        self.is_ill_typed |= misfit > 0;
        if misfit == 1 && self.unknowns.narrow(callee, !Kinds::FUN) {
            return Ok(false);
        }
        self.make_function(callee, arity + usize::from(misfit == 2))
    }
}

impl Host for Play<'_> {
    type Pause = Halt;

    fn dialect(&self) -> Dialect {
        self.dialect
    }

    fn matches(&mut self, pattern: &Term, value: &Term) -> Result<Option<Vec<Term>>, Halt> {
        // The machine asks this of every exception that it unwinds, with a pattern made for the occasion.
        if value.as_atom().is_some() && matches!(pattern.as_atom(), Some(machine::RETURN | machine::HALT)) {
            return Ok((pattern == value).then(Vec::new));
        }
        let site = self.chooser.site_of(pattern);
        let found = if value.has_free_names() || pattern.has_free_names() {
            let mut bound = Vec::new();
            (self.test(site, value, pattern)? && self.bind(site, pattern, value, &mut bound)?)
                .then_some(bound)
        } else {
            machine::matches(pattern, value, self.unknowns.release)?
        };
        self.note_distance(site, pattern, value);
        self.chooser.pass(site, usize::from(found.is_some()));
        Ok(found)
    }

    fn add(&mut self, left: &Term, right: &Term) -> Result<Option<Term>, Halt> {
        if let Some((left, right)) = left.as_int().zip(right.as_int()) {
            return Ok(Some(Term::int(left + right)));
        }
        let sum = self.summand(left).and_then(|left| Some(left.plus(&self.summand(right)?)));
        charge(self.meter, sum.as_ref().map_or(0, |sum| 3 + 3 * sum.terms().len()));
        Ok(sum.map(|sum| sum.to_term()))
    }

    fn call(&mut self, callee: &Term, arguments: &[Term]) -> Result<Option<Term>, Halt> {
        if let Some(instance) = instance_of(callee) {
            return self.answer(instance, arguments).map(Some);
        }
        let mut root = self.unknowns.root(callee);
        if self.unknowns.is_open(&root) && self.decide_callee(&root, arguments.len())? {
            root = self.unknowns.root(callee);
        }
        match root.head() {
            Head::External(mfa) if mfa.arity == arguments.len() => {
                self.call_remote(&root, *mfa, arguments).map(Some)
            }
            _ if arguments.is_empty() && Term::omega().children().contains(&root) => Ok(None),
            _ => Ok(root
                .enter(arguments)
                .or_else(|| (self.dialect == Dialect::Erlang).then(|| machine::fault(&root, arguments)))),
        }
    }

    fn unsupported(&self, _: &str) -> Halt {
        Halt::Abandoned
    }
}

/// The mailbox, the output and the dictionary, as one value.
fn effects(process: &Process) -> Term {
    if process.effects.is_empty() {
        return Term::nil();
    }
    let (mut mailbox, mut output) = (Vec::new(), Vec::new());
    for effect in &process.effects {
        match effect {
            Effect::Send(message) => mailbox.push(message.clone()),
            Effect::Output(text) => output.extend(text.chars().map(|letter| Term::int(u32::from(letter)))),
            Effect::Put(..) | Effect::Erase(_) => {}
        }
    }
    let dictionary = builtin::map_from_entries(process.dictionary.clone(), process.runtime.release)
        .unwrap_or_else(|_| Term::nil());
    Term::tuple([Term::list(mailbox), Term::list(output), dictionary])
}
