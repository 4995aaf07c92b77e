//! One play: the conditions and then both sides are run on unknowns, which are decided along the way.

use dashu_base::UnsignedAbs;

use super::arithmetic::Is;
use super::choice::{Chooser, Overasked, Site};
use super::opponent::{self, Opponent};
use super::samples::Samples;
use super::unknowns::{self, Unknowns, is_data};
use super::{Setting, charge, realise};
use crate::kernel::Kinds;
use crate::machine::{self, Code, Effect, Exhausted, Host, Machine, Meter, Process, Release, Stop, builtin};
use crate::term::{Condition, Dialect, Errors, Goal, Head, Integer, Linear, Side, Substitution, Term, deep};

/// A step here also keeps the books, so it costs more than one of a plain run.
const STEP_COST: u64 = 2;

/// Sharing lets a value be far larger than the steps that made it, and looking through it as slow.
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
        let arity =
            |name: &crate::term::Name| name.is_metavariable().then(|| goal.metavariable_arity(*name))?;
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
    pub(super) unknowns: Unknowns<'a>,
    pub(super) opponent: Opponent,
    pub chooser: Chooser<'a>,
    pub(super) samples: &'a mut Samples,
    pub(super) process: Process,
    /// The values that this play has drawn, to be drawn again.
    pub(super) drawn: Vec<Term>,
    /// Dividend, divisor and quotient, so that both sides get the same.
    pub(super) quotients: Vec<(Linear, Integer, Linear)>,
    /// It gave some operation a value of the wrong type on purpose.
    pub is_ill_typed: bool,
    pub steps: u64,
    /// A built-in that it called, and that cannot be run on any arguments.
    pub cannot_run: Option<String>,
    pub(super) turn: Turn,
    pub(super) scope_size: usize,
    pub(super) dialect: Dialect,
    pub(super) code: &'a dyn Code,
    pub(super) meter: &'a Meter,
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
        self.unknowns
            .close_all()
            .then(|| realise::realise(&self.unknowns, &self.opponent, self.scope_size))?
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

    /// Whether a value matches a pattern or equals another value. If it could go either way, one is chosen.
    pub(super) fn test(&mut self, site: Site, value: &Term, pattern: &Term) -> Result<bool, Halt> {
        let Some(open) = self.unknowns.residue(value, pattern) else { return Ok(false) };
        match open.as_slice() {
            [] => return Ok(true),
            [(a, b)] if let Some(gap) = self.unknowns.gap(a, b) => {
                return self.test_sum(site, &gap, Is::Zero);
            }
            _ => {}
        }
        charge(self.meter, 4);
        let mark = self.unknowns.mark();
        if !self.unknowns.unify(&open) {
            // An unknown that comes twice cannot be two things, so fewer repeats are nearer to a match.
            let repeats =
                (0..open.len().min(16)).filter(|&at| open[..at].iter().any(|pair| pair.0 == open[at].0));
            self.chooser.approach(site.and(30), repeats.count() as u64);
            return Ok(false);
        }
        if self.chooser.choose(site, &[1, 1])? == 0 {
            return Ok(true);
        }
        self.unknowns.undo(mark);
        Ok(!self.unknowns.separate(open.clone()) && self.unknowns.unify(&open))
    }

    pub(super) fn test_sum(&mut self, site: Site, sum: &Linear, is: Is) -> Result<bool, Halt> {
        if let Some(answer) = self.unknowns.arithmetic().decide(sum, is) {
            return Ok(answer);
        }
        let wanted = self.chooser.choose(site, &[1, 1])? == 0;
        let arithmetic = self.unknowns.arithmetic_mut();
        let is_met = |answer: &bool| arithmetic.assume(sum, if *answer { is } else { is.opposite() });
        [wanted, !wanted].into_iter().find(is_met).ok_or(Halt::Abandoned)
    }

    /// Notes how far the integers of a pattern, or of a small value, are from those that they face.
    pub(super) fn note_distance(&mut self, site: Site, pattern: &Term, value: &Term) {
        if let Some(distance) = (pattern.size() < 32).then(|| self.distance(pattern, value)).flatten() {
            self.chooser.approach(site, distance);
        }
    }

    fn distance(&self, pattern: &Term, value: &Term) -> Option<u64> {
        match pattern.view() {
            (Head::Int(wanted), _) => {
                let gap = wanted - self.unknowns.root(value).as_int()?;
                Some(u64::try_from(gap.unsigned_abs()).unwrap_or(u64::MAX))
            }
            (head @ (Head::Cons | Head::Tuple | Head::Values), parts) => {
                let root = Some(self.unknowns.root(value)).filter(|root| root.head() == head)?;
                let distances = parts.iter().zip(root.children()).filter_map(|(a, b)| self.distance(a, b));
                distances.reduce(u64::saturating_add)
            }
            _ => None,
        }
    }

    /// Makes an open root an integer, unless it cannot be one.
    pub(super) fn make_integer(&mut self, root: &Term) -> bool {
        let wish = self.samples.integer(&mut self.chooser.dice(Site::INTEGER));
        self.unknowns.make_integer(root, wish)
    }

    /// Collects the values of the names of a pattern that has passed [`Play::test`], and matches its maps.
    fn bind(
        &mut self,
        site: Site,
        pattern: &Term,
        value: &Term,
        bound: &mut Vec<Term>,
    ) -> Result<bool, Halt> {
        if matches!(pattern.head(), Head::Bind | Head::Alias) {
            bound.push(self.unknowns.root(value));
        }
        match pattern.view() {
            (Head::Alias, [inner]) => deep(|| self.bind(site, inner, value, bound)),
            (Head::Unsupported(_), _) => {
                let root = self.unknowns.root(value);
                if self.unknowns.narrow(&root, !Kinds::BITS) { Ok(false) } else { Err(Halt::Abandoned) }
            }
            (Head::MapPattern, entries) => {
                let site = site.and(bound.len());
                let keys: Vec<_> = entries.iter().step_by(2).cloned().collect();
                let (map, keys) = self.map_and_keys(site, value, &keys)?;
                if *map.head() != Head::Map {
                    return Ok(false);
                }
                for (at, (key, inner)) in keys.iter().zip(entries.iter().skip(1).step_by(2)).enumerate() {
                    let Some(found) =
                        builtin::map_get(&map, key, self.unknowns.release).map_err(|_| Halt::Abandoned)?
                    else {
                        return Ok(false);
                    };
                    let site = site.and(40 + at);
                    if !(self.test(site, found, inner)? && deep(|| self.bind(site, inner, found, bound))?) {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (_, []) => Ok(true),
            (_, patterns) => {
                let root = self.unknowns.root(value);
                for (pattern, part) in patterns.iter().zip(root.children()) {
                    if !deep(|| self.bind(site, pattern, part, bound))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }

    /// An operand of the calculus's `+`. The second side is made to get stuck wherever it can be.
    fn summand(&mut self, operand: &Term) -> Option<Linear> {
        let root = self.unknowns.root(operand);
        if !self.unknowns.is_open(&root) {
            return self.unknowns.sum(&root);
        }
        let is_spoilt = self.turn == Turn::Second && self.unknowns.narrow(&root, !Kinds::INT);
        if is_spoilt || !self.make_integer(&root) {
            None
        } else {
            self.unknowns.sum(&self.unknowns.root(&root))
        }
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
            machine::matches(pattern, value, self.unknowns.release).map_err(|_| Halt::Abandoned)?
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
        if let Some(instance) = opponent::instance_of(callee) {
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
