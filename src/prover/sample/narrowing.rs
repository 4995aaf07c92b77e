//! Making inputs that a goal's functions can work on, by choosing each part when a run first looks at it.

use rustc_hash::FxHashMap;

use super::evaluate::{arbitrary_answer, arbitrary_function};
use crate::kernel::{Callee, Kinds, Theory};
use crate::machine::{self, Concrete, Exhausted, Host, Machine, Obstacle, Stop};
use crate::term::{Dialect, Float, Goal, Head, Name, Substitution, Term, deep};

/// Steps of a run that chooses inputs. More gives inputs to slow functions, and wastes more on endless ones.
const MAX_STEPS: u64 = 3_000;
/// Nodes in a value that such a run looks at. More allows larger inputs, which slow every test.
const MAX_SIZE: u32 = 300;
/// Parts of one set of inputs. More gives richer inputs, which slow every test.
const MAX_HOLES: u32 = 60;

pub fn constants(dialect: Dialect) -> Vec<Term> {
    let mut values =
        vec![Term::int(0), Term::nil(), Term::int(1), Term::cons(Term::int(1), Term::int(2)), Term::int(2)];
    if dialect == Dialect::Erlang {
        let float = Term::leaf(Head::Float(Float(0.1)));
        values.extend([Term::atom("a"), Term::boolean(true), float, Term::tuple([])]);
    }
    values
}

/// Values for the goal's names under which its plain conditions end, and mostly its sides too.
pub fn inputs(
    goal: &Goal,
    theory: &Theory,
    random: &mut fastrand::Rng,
) -> Result<Option<Substitution>, Exhausted> {
    let (concrete, eager) = (Concrete::new(goal.observation.dialect, theory.code), random.bool());
    let mut narrower = Narrower { theory, concrete, eager, random, holes: FxHashMap::default(), count: 0 };
    let names = goal.scope();
    for name in &names {
        let value =
            goal.metavariable_arity(*name).map(|arity| arbitrary_function(narrower.random.u8(..), arity));
        let budget = narrower.random.u8(1..8);
        narrower.holes.insert(*name, Hole { value, refused: Vec::new(), budget });
    }
    for condition in goal.conditions.iter().filter(|condition| condition.pattern.is_none()) {
        if !narrower.returns(&condition.expression)? {
            return Ok(None);
        }
    }
    let returned = [narrower.returns(&goal.left)?, narrower.returns(&goal.right)?];
    let is_kept = returned.contains(&true) || narrower.random.u8(..12) == 0;
    Ok(is_kept.then(|| names.iter().map(|name| (*name, narrower.complete(&Term::name(*name)))).collect()))
}

struct Hole {
    value: Option<Term>,
    /// Constructors that it has been decided not to be.
    refused: Vec<(Head, usize)>,
    /// How many more constructors it may nest.
    budget: u8,
}

struct Narrower<'a> {
    theory: &'a Theory<'a>,
    concrete: Concrete<'a>,
    random: &'a mut fastrand::Rng,
    /// Takes any constant that is offered after something else was refused, as types need.
    eager: bool,
    holes: FxHashMap<Name, Hole>,
    count: u32,
}

impl Narrower<'_> {
    fn returns(&mut self, expression: &Term) -> Result<bool, Exhausted> {
        let mut machine = Machine::new(expression.clone());
        for _ in 0..MAX_STEPS {
            self.theory.meter.spend(2)?;
            if machine.focus.size() > 100 * MAX_SIZE {
                break;
            }
            if let Err(stop) = machine.step(self) {
                return Ok(stop == Stop::Finished && machine.focus.is_value());
            }
        }
        Ok(false)
    }

    /// The value with what has been chosen for its outermost hole.
    fn resolve(&self, value: &Term) -> Term {
        value.as_name().and_then(|name| self.holes.get(&name)?.value.clone()).unwrap_or_else(|| value.clone())
    }

    fn resolve_all(&self, value: &Term) -> Term {
        value.rewrite(|part, _| match part.as_name().and_then(|name| self.holes.get(&name)?.value.as_ref()) {
            Some(chosen) => Some(deep(|| self.resolve_all(chosen))),
            None => (!part.has_free_names()).then(|| part.clone()),
        })
    }

    fn choose(&mut self, name: Name, value: Term) -> Term {
        self.holes.entry(name).and_modify(|hole| hole.value = Some(value.clone()));
        value
    }

    /// The first of some offers, from a random one on, that the hole has not refused.
    fn choose_among(&mut self, name: Name, mut offers: Vec<Term>) -> Term {
        let refused = self.holes.get(&name).map_or(&[][..], |hole| &hole.refused);
        offers.retain(|offer| !refused.contains(&(offer.head().clone(), offer.children().len())));
        let value = self.random.choice(offers).unwrap_or_else(|| Term::int(7));
        self.choose(name, value)
    }

    fn complete(&mut self, value: &Term) -> Term {
        for name in self.resolve_all(value).free_names() {
            let was_list = self.holes.get(&name).is_some_and(|hole| hole.refused.contains(&(Head::Cons, 2)));
            let offers = match self.random.u8(..8) {
                2.. if was_list => vec![Term::nil()],
                0 => vec![Term::nil(), Term::list([Term::int(3)]), Term::list([Term::int(4), Term::int(1)])],
                _ => (0..5).map(Term::int).collect(),
            };
            self.choose_among(name, offers);
        }
        self.resolve_all(value)
    }

    fn hole(&mut self, budget: u8) -> Term {
        self.count += 1;
        let name = Name { serial: self.count, text: "".into() };
        self.holes.insert(name, Hole { value: None, refused: Vec::new(), budget });
        Term::name(name)
    }

    /// Decides whether a hole has the constructor at the root of `pattern`.
    fn offer(&mut self, name: Name, pattern: &Term, committed: bool) -> Option<Term> {
        let hole = self.holes.get_mut(&name)?;
        let constructor = (pattern.head().clone(), pattern.children().len());
        let budget = hole.budget;
        let chance = match pattern.head() {
            _ if hole.refused.contains(&constructor) => 0,
            Head::Unsupported(_) => 0,
            _ if committed => 95,
            Head::Cons | Head::Tuple if budget == 0 => {
                50 * u8::from(self.concrete.dialect == Dialect::Erlang)
            }
            Head::Cons => 80,
            Head::Tuple => 40,
            _ if budget == 0 || (self.eager && !hole.refused.is_empty()) => 98,
            _ => 25,
        };
        if self.random.u8(..100) >= chance || self.count > MAX_HOLES {
            hole.refused.push(constructor);
            return None;
        }
        let value = match pattern.view() {
            (Head::Cons, [_, tail]) => {
                let budget = budget.saturating_sub(1);
                let is_last = *tail.head() == Head::Nil;
                let head = if is_last { budget.min(3) } else { self.random.u8(..=budget.clamp(1, 3)) };
                Term::cons(self.hole(head), self.hole(budget.min(4)))
            }
            (Head::MapPattern, entries) => {
                // A key that holds the hole itself would make the value its own part.
                if entries.iter().step_by(2).any(|key| self.resolve_all(key).mentions(name)) {
                    return None;
                }
                let keys = entries.iter().step_by(2);
                let entries = keys.map(|key| (self.complete(key), self.hole(budget / 2))).collect();
                self.map(entries)?
            }
            _ => pattern.map_children(|_, _| self.hole(budget / 2)),
        };
        Some(self.choose(name, value))
    }

    /// Chooses the holes of `value` that `pattern` looks at; false once it cannot match.
    fn shape(&mut self, pattern: &Term, value: &Term, committed: bool) -> bool {
        let (mut value, mut committed) = (self.resolve(value), committed);
        match pattern.view() {
            (Head::Bind | Head::Wildcard, _) => return true,
            (Head::Alias, [inner]) => return self.shape(inner, &value, committed),
            _ => {}
        }
        if let Some(name) = value.as_name() {
            let Some(chosen) = self.offer(name, pattern, committed) else { return false };
            (value, committed) = (chosen, true);
        }
        let mut parts = pattern.children().iter().zip(value.children());
        *pattern.head() == Head::MapPattern
            || (pattern.head() == value.head()
                && pattern.children().len() == value.children().len()
                && parts.all(|(pattern, part)| deep(|| self.shape(pattern, part, committed))))
    }

    fn map(&self, entries: Vec<(Term, Term)>) -> Option<Term> {
        machine::builtin::map_from_entries(entries, self.concrete.process.runtime.release).ok()
    }

    fn integer(&mut self, value: &Term) -> Term {
        let value = self.resolve(value);
        value.as_name().map_or(value, |name| self.choose_among(name, (0..6).map(Term::int).collect()))
    }

    /// Something that a built-in of this name is likely to accept.
    fn operand(&mut self, name: Name, callee: &Term) {
        let wanted = match callee.head() {
            Head::External(mfa) if mfa.module == "maps" || mfa.function.contains("map") => Kinds::MAP,
            Head::External(mfa) if mfa.function == "is_function" => Kinds::FUN,
            _ => Kinds::INT,
        };
        let offers = match wanted {
            Kinds::MAP if self.random.u8(..3) > 0 => {
                let keys = 0..self.random.u8(..4);
                let entries = keys.map(|key| (Term::int(key), Term::int(self.random.u8(..4)))).collect();
                self.map(entries).into_iter().collect()
            }
            Kinds::FUN => (1..3).map(|arity| arbitrary_function(self.random.u8(..), arity)).collect(),
            _ if self.random.u8(..8) == 0 => constants(Dialect::Erlang),
            _ => (0..4).map(Term::int).collect(),
        };
        self.choose_among(name, offers);
    }
}

impl Host for Narrower<'_> {
    type Pause = ();

    fn dialect(&self) -> Dialect {
        self.concrete.dialect
    }

    fn matches(&mut self, pattern: &Term, value: &Term) -> Result<Option<Vec<Term>>, ()> {
        if value.size() > MAX_SIZE {
            return Err(());
        }
        if !self.shape(pattern, value, false) {
            return Ok(None);
        }
        let (pattern, value) = (self.resolve_all(pattern), self.resolve_all(value));
        Ok(self.concrete.matches(&pattern, &value).unwrap_or(None))
    }

    fn add(&mut self, left: &Term, right: &Term) -> Result<Option<Term>, ()> {
        let (left, right) = (self.integer(left), self.integer(right));
        self.concrete.add(&left, &right).map_err(drop)
    }

    fn call(&mut self, callee: &Term, arguments: &[Term]) -> Result<Option<Term>, ()> {
        if arguments.iter().any(|argument| argument.size() > MAX_SIZE) {
            return Err(());
        }
        let mut callee = self.resolve(callee);
        if let Some(name) = callee.as_name() {
            let function = arbitrary_function(self.random.u8(..), arguments.len());
            callee = self.choose(name, function);
        }
        match self.theory.callee(&callee, arguments.len()) {
            Callee::Function(function) if Term::apply(function.clone(), []) == Term::omega() => {
                return Ok(None);
            }
            Callee::Function(function) | Callee::Builtin { model: Some(function) } => {
                return Ok(function.enter(arguments));
            }
            _ => {}
        }
        if arbitrary_answer(&callee, arguments, &Term::nil(), self.dialect()).is_some() {
            let arguments: Vec<_> = arguments.iter().map(|argument| self.complete(argument)).collect();
            return Ok(arbitrary_answer(&callee, &arguments, &Term::nil(), self.dialect()).flatten());
        }
        loop {
            let arguments: Vec<_> = arguments.iter().map(|argument| self.resolve_all(argument)).collect();
            match self.concrete.call(&callee, &arguments) {
                Err(Obstacle::Needs(name))
                    if self.holes.get(&name).is_some_and(|hole| hole.value.is_none()) =>
                {
                    self.operand(name, &callee)
                }
                Err(Obstacle::NotLoaded(_)) => return Ok(Some(Term::atom("ok"))),
                other => return other.map_err(drop),
            }
        }
    }

    fn unsupported(&self, _: &str) {}
}
