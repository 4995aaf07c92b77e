//! Running the machine on unknown values, with the sequent's facts answering its questions.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::erlang::Reach;
use super::knowledge::MAX_SIZE;
use super::proof::require;
use super::{Absurd, Claim, Evaluation, Fact, FactId, Kinds, Rank, Rejection, Sequent, Sort, Target, Test};
use crate::machine::builtin::{Builtin, Purity};
use crate::machine::{Code, Host, Lookup, Machine, Meter, Stop};
use crate::term::{Dialect, Effects, Goal, Head, Mfa, Observation, Term};

/// What stays fixed throughout a proof.
pub struct Theory<'a> {
    pub observation: Observation,
    pub code: &'a dyn Code,
    pub meter: &'a Meter,
    pub(super) purity: RefCell<FxHashMap<(Term, Reach), bool>>,
}

/// What calling a value amounts to.
#[derive(Clone, Debug)]
pub enum Callee {
    Function(Term),
    /// It always ends, and has no effect.
    Builtin {
        model: Option<Term>,
    },
    /// An unknown function, an effect, or a module that is not loaded.
    Opaque,
    /// It is not a function of that arity, or no such function exists.
    Fault,
    Unsupported(String),
}

/// What a run needs before it can go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Need {
    Test(Test),
    /// Leave to enter this call, or a fact about it.
    Call(Term),
    Unsupported(String),
}

impl<'a> Theory<'a> {
    pub fn new(observation: Observation, code: &'a dyn Code, meter: &'a Meter) -> Self {
        Self { observation, code, meter, purity: RefCell::default() }
    }

    /// The theory of a goal's proof. Effects stay in order unless all of the goal's loops end.
    pub fn of(goal: &Goal, code: &'a dyn Code, meter: &'a Meter) -> Self {
        let mut theory = Self::new(goal.observation, code, meter);
        if goal.observation.effects == Effects::Unordered
            && !theory.loops_end(&Term::tuple([goal.left.clone(), goal.right.clone()]))
        {
            theory.observation.effects = Effects::Ordered;
        }
        theory
    }

    /// The built-in, if the release has it.
    pub(super) fn builtin(&self, mfa: Mfa) -> Option<Builtin> {
        Builtin::find(mfa).filter(|builtin| builtin.comes_after(self.code.release()).is_none())
    }

    pub fn is_erlang(&self) -> bool {
        self.observation.dialect == Dialect::Erlang
    }

    pub fn callee(&self, callee: &Term, arity: usize) -> Callee {
        let mfa = match callee.head() {
            Head::Free(_) => return Callee::Opaque,
            _ if callee.arity() != Some(arity) => return Callee::Fault,
            Head::External(mfa) => *mfa,
            _ => return Callee::Function(callee.clone()),
        };
        match Builtin::find(mfa).map(Builtin::purity) {
            Some(_) if self.builtin(mfa).is_none() => {
                Callee::Unsupported(format!("{mfa}, which {} lacks", self.code.release()))
            }
            Some(Purity::Pure) => Callee::Builtin { model: Term::uncounted(|| self.code.model(mfa)) },
            Some(Purity::Effectful) => Callee::Opaque,
            Some(Purity::Unsupported) => Callee::Unsupported(mfa.to_string()),
            None => match Term::uncounted(|| self.code.lookup(mfa)) {
                Lookup::Function(function) => Callee::Function(function),
                Lookup::Undefined => Callee::Fault,
                Lookup::NotLoaded => Callee::Opaque,
                Lookup::Unsupported(why) => Callee::Unsupported(why),
            },
        }
    }

    /// A remote call of known code, as a call of the function itself.
    fn resolved(&self, expression: &Term) -> Term {
        match expression.as_call() {
            Some((callee, arguments)) if matches!(callee.head(), Head::External(_)) => {
                match self.callee(callee, arguments.len()) {
                    Callee::Function(function) => Term::apply(function, arguments.iter().cloned()),
                    _ => expression.clone(),
                }
            }
            _ => expression.clone(),
        }
    }
}

impl Sequent {
    /// What is known of running `expression` in the world `before`, and the fact that says so.
    pub fn recall(&self, expression: &Term, before: &Term, theory: &Theory) -> Option<(Evaluation, &Fact)> {
        Term::count_effort(self.facts.len() / 4);
        let expression = theory.resolved(expression);
        self.facts.iter().filter(|fact| fact.run.expression == expression).find_map(|fact| {
            if fact.run.before == *before {
                return Some((fact.run.clone(), fact));
            }
            let moved = || Evaluation { before: before.clone(), after: before.clone(), ..fact.run.clone() };
            theory.is_pure(&expression).then(|| (moved(), fact))
        })
    }

    pub(super) fn add_fact(&mut self, mut run: Evaluation, rank: Rank, theory: &Theory) -> FactId {
        run.expression = theory.resolved(&run.expression);
        if theory.is_erlang() && run.expression.as_call().is_some() && theory.is_pure(&run.expression) {
            let before = std::mem::replace(&mut run.before, Term::nil());
            self.equations.push((std::mem::replace(&mut run.after, Term::nil()), before));
        }
        self.next_fact += 1;
        let id = FactId(self.next_fact);
        self.facts.push(Fact { id, rank, run });
        id
    }

    /// Names the outcome of a run that ends.
    pub(super) fn fresh_run(&mut self, expression: Term, before: Term, theory: &Theory) -> Evaluation {
        let mut run = Evaluation::plain(expression, self.fresh("R", Kinds::ALL));
        if theory.is_erlang() {
            let pure = theory.is_pure(&run.expression);
            run.status =
                self.fresh("Status", if pure { Kinds::STATUS & !Kinds::HALT } else { Kinds::STATUS });
            run.after = if pure { before.clone() } else { self.fresh("World", Kinds::ALL) };
            run.before = before;
        }
        run
    }

    /// The rules `Run` and `Name`. A fact that is a call stays, beside the fact about its body.
    pub(super) fn run(
        &mut self,
        target: Target,
        leave: Leave,
        theory: &Theory,
    ) -> Result<Result<(), Absurd>, Rejection> {
        let (mut run, rank) = match target {
            Target::Claim => (self.claim.run.clone(), None),
            Target::Fact(id) => {
                let fact = self.fact(id).ok_or(Rejection::Invalid("there is no such fact"))?.clone();
                self.facts.retain(|other| other.id != id || other.run.expression.as_call().is_some());
                (fact.run, Some(fact.rank))
            }
        };
        let mut machine = Machine::new(run.expression);
        let mut host = Symbolic { sequent: self, theory, world: run.before, rank, leave };
        let stop = loop {
            theory.meter.spend(1)?;
            require(machine.focus.is_closed() || machine.focus.size() < MAX_SIZE, "a term grew too large")?;
            if let Err(stop) = machine.step(&mut host) {
                break stop;
            }
        };
        (run.expression, run.before) = (machine.to_term(), host.world);
        let rest = match (host.rank, &stop) {
            (Some(_), Stop::Stuck) => return Ok(Err(Absurd)),
            (Some(rank), _) => Some(self.add_fact(run, rank, theory)),
            (None, Stop::Stuck) => {
                self.claim = Claim::falsehood();
                None
            }
            (None, _) => {
                self.claim.run = run;
                None
            }
        };
        self.blocked = if let Stop::Paused(need) = stop { Some((rest, need)) } else { None };
        Ok(Ok(()))
    }
}

/// What a run may do at the next call of a function that has a body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Leave {
    Enter(u64),
    Name,
}

pub(super) struct Symbolic<'a> {
    pub sequent: &'a mut Sequent,
    pub theory: &'a Theory<'a>,
    pub world: Term,
    /// `Some` in the run of a fact, which is known to end; `None` in the claim's.
    pub rank: Option<Rank>,
    leave: Leave,
}

impl Symbolic<'_> {
    /// Pauses the run once the work has run out, since one step can ask any number of questions.
    fn afford(&self) -> Result<(), Need> {
        self.theory.meter.spend(0).map_err(|exhausted| Need::Unsupported(exhausted.to_string()))
    }

    pub fn ask(&self, test: Test) -> Result<bool, Need> {
        self.afford()?;
        self.sequent.decide(&test).ok_or(Need::Test(test))
    }

    pub fn is(&self, value: &Term, kinds: Kinds) -> Result<bool, Need> {
        self.ask(Test::Kind(value.clone(), kinds))
    }

    /// Whether `value` matches a pattern of constructors and `_`, asking about one unknown at a time.
    pub fn fits(&self, value: &Term, pattern: &Term) -> Result<bool, Need> {
        self.afford()?;
        let open = self.sequent.residue(value, pattern);
        match (self.sequent.decide(&Test::Matches(value.clone(), pattern.clone())), open.as_deref()) {
            (None, Some([(value, pattern), ..])) => {
                Err(Need::Test(Test::Matches(value.clone(), pattern.clone())))
            }
            (answer, _) => Ok(answer == Some(true)),
        }
    }

    /// The run of a call, from the facts or as a new one. The caller vouches that it ends, if it says so.
    pub fn name(&mut self, call: Term, ends: bool) -> Result<Evaluation, Need> {
        let rank = self.rank.unwrap_or(Rank::Unrelated);
        let run = match self.sequent.recall(&call, &self.world, self.theory).map(|(run, fact)| (run, fact.id))
        {
            Some((run, id)) => {
                self.sequent.facts.iter_mut().filter(|f| f.id == id).for_each(|f| f.rank = f.rank.max(rank));
                run
            }
            None if ends || self.rank.is_some() => {
                let run = self.sequent.fresh_run(call, self.world.clone(), self.theory);
                self.sequent.add_fact(run.clone(), rank, self.theory);
                run
            }
            None => return Err(Need::Call(call)),
        };
        self.world = run.after.clone();
        Ok(run)
    }

    fn resume(&mut self, call: Term, ends: bool) -> Result<Option<Term>, Need> {
        Ok(Some(self.name(call, ends)?.result()))
    }

    /// A run that is known to end cannot get stuck, so its value must be of the sort that it needs.
    fn demand(&mut self, value: &Term, sort: Sort) -> Result<bool, Need> {
        match self.rank {
            Some(_) => Ok(self.sequent.narrow(value, sort).is_ok()),
            None => self.is(value, sort.kinds),
        }
    }

    fn bind(&mut self, pattern: &Term, value: &Term, bound: &mut Vec<Term>) -> Result<bool, Need> {
        let parts = match pattern.view() {
            (Head::Bind | Head::Alias, inner) => {
                bound.push(value.clone());
                inner.iter().map(|inner| (inner, value.clone())).collect()
            }
            (Head::Unsupported(construct), _) if self.is(value, Kinds::BITS)? => {
                return Err(self.unsupported(construct));
            }
            (Head::MapPattern, entries) if self.is(value, Kinds::MAP)? => {
                let mut parts = Vec::new();
                for entry in entries.chunks_exact(2) {
                    let Some(found) = self.map_get(&entry[0], value)? else { return Ok(false) };
                    parts.push((&entry[1], found));
                }
                parts
            }
            (Head::Unsupported(_) | Head::MapPattern, _) => return Ok(false),
            (Head::Values, patterns)
                if *value.head() != Head::Values || patterns.len() != value.children().len() =>
            {
                return Err(self.unsupported("a value list of the wrong length"));
            }
            (head, patterns) if *head == Head::Values || self.fits(value, &skeleton(pattern))? => {
                patterns.iter().zip(value.children().iter().cloned()).collect()
            }
            _ => return Ok(false),
        };
        for (pattern, value) in parts {
            if !crate::term::deep(|| self.bind(pattern, &value, bound))? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The part of a pattern that constructors and `_` can express.
fn skeleton(pattern: &Term) -> Term {
    pattern.rewrite(|part, _| match part.view() {
        (Head::Alias, [inner]) => Some(crate::term::deep(|| skeleton(inner))),
        (Head::Bind | Head::MapPattern | Head::Unsupported(_), _) => Some(Term::leaf(Head::Wildcard)),
        _ => None,
    })
}

impl Host for Symbolic<'_> {
    type Pause = Need;

    fn dialect(&self) -> Dialect {
        self.theory.observation.dialect
    }

    fn matches(&mut self, pattern: &Term, value: &Term) -> Result<Option<Vec<Term>>, Need> {
        // A clause that some later column rules out needs no question about the earlier ones.
        if (pattern.head(), value.head()) == (&Head::Values, &Head::Values) {
            let mut columns = pattern.children().iter().zip(value.children());
            if columns.any(|(pattern, value)| self.sequent.residue(value, &skeleton(pattern)).is_none()) {
                return Ok(None);
            }
        }
        let mut bound = Vec::new();
        Ok(self.bind(pattern, value, &mut bound)?.then_some(bound))
    }

    fn add(&mut self, left: &Term, right: &Term) -> Result<Option<Term>, Need> {
        if !(self.demand(left, Kinds::INT.into())? && self.demand(right, Kinds::INT.into())?) {
            return Ok(None);
        }
        let sum = self.sequent.linear(left).zip(self.sequent.linear(right));
        sum.map(|(left, right)| Some(left.plus(&right).to_term())).ok_or_else(|| self.unsupported("this sum"))
    }

    fn call(&mut self, callee: &Term, arguments: &[Term]) -> Result<Option<Term>, Need> {
        if let Head::External(mfa) = callee.head()
            && mfa.arity == arguments.len()
            && let Some(next) = self.primitive(*mfa, arguments)?
        {
            return Ok(Some(next));
        }
        let call = |callee: &Term| Term::apply(callee.clone(), arguments.iter().cloned());
        let (callee, body, ends) = match self.theory.callee(callee, arguments.len()) {
            // Ω never ends, as a run that is stuck never does.
            Callee::Function(function) if arguments.is_empty() && call(&function) == Term::omega() => {
                return Ok(None);
            }
            Callee::Function(function) => (function.clone(), function, false),
            Callee::Builtin { model: Some(model) } => (callee.clone(), model, true),
            Callee::Builtin { model: None } => return self.resume(call(callee), true),
            Callee::Opaque if self.theory.is_erlang() => return self.resume(call(callee), false),
            Callee::Opaque if self.demand(callee, Sort::function(arguments.len()))? => {
                return self.resume(call(callee), false);
            }
            Callee::Fault if self.theory.is_erlang() => {
                return Ok(Some(crate::machine::fault(callee, arguments)));
            }
            Callee::Opaque | Callee::Fault => return Ok(None),
            Callee::Unsupported(why) => return Err(Need::Unsupported(why)),
        };
        match self.leave {
            Leave::Enter(0) => Err(Need::Call(call(&callee))),
            Leave::Enter(calls) => {
                self.leave = Leave::Enter(calls - 1);
                self.rank = self.rank.map(|rank| if rank == Rank::Unrelated { rank } else { Rank::Fewer });
                Ok(body.enter(arguments))
            }
            Leave::Name => {
                self.leave = Leave::Enter(0);
                self.resume(call(&callee), ends)
            }
        }
    }

    fn unsupported(&self, construct: &str) -> Need {
        Need::Unsupported(construct.to_owned())
    }
}
