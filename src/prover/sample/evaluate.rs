//! Evaluation for testing: calls are remembered, and unknown functions answer arbitrarily.

use rustc_hash::FxHashMap;

use crate::kernel::{Callee, Evaluation, Theory};
use crate::machine::{Concrete, Exhausted, Host, Machine, Stop};
use crate::prover::subgoal::digest;
use crate::term::{Dialect, Head, Mfa, Term, deep};

/// The module of the functions that stand in for unknown ones. No Erlang module has this name.
const ARBITRARY: &str = "";

/// Steps of one test run. More decides slower runs, and wastes more on each endless one.
const MAX_STEPS: u32 = 5_000;
/// Effort of one test run. More decides runs on large terms, and lets a single test take longer.
const MAX_EFFORT: u64 = 1 << 20;
/// Nested calls in a test run. More decides deeper recursions, and takes more stack.
const MAX_DEPTH: u32 = 300;
/// Nodes in a result. More tests functions whose results grow fast, and slows comparing them.
const MAX_VALUE_SIZE: u32 = 2_000;
/// Calls whose results are kept. More repeats fewer runs, and takes more memory.
const MAX_REMEMBERED: usize = 500_000;

pub fn arbitrary_function(seed: u8, arity: usize) -> Term {
    Term::leaf(Head::External(Mfa::new(ARBITRARY, &seed.to_string(), arity)))
}

/// What an arbitrary function gives for these arguments; `None` if it never ends.
pub fn arbitrary_answer(
    callee: &Term,
    arguments: &[Term],
    world: &Term,
    dialect: Dialect,
) -> Option<Option<Term>> {
    let Head::External(mfa) = callee.head() else { return None };
    let seed: u8 = mfa.function.parse().ok().filter(|_| mfa.module == ARBITRARY)?;
    let mut random = fastrand::Rng::with_seed(digest((seed, arguments, world)));
    let fails = seed.is_multiple_of(5) && random.u8(..5) == 0;
    Some(match (dialect, seed % 4) {
        _ if mfa.arity != arguments.len() => None,
        (Dialect::Calculus, _) if fails => None,
        (Dialect::Erlang, _) if fails => {
            Some(Term::raise(["error", "throw"][random.usize(..2)], Term::int(random.u8(..3))))
        }
        (Dialect::Calculus, 0 | 1) => Some(Term::int(random.u8(..2))),
        (Dialect::Erlang, 0 | 1) => Some(Term::boolean(random.bool())),
        (_, 2) => Some(Term::int(random.u8(..6))),
        _ => {
            let length = random.usize(..3);
            Some(if random.bool() {
                Term::int(random.u8(..4))
            } else {
                Term::list(vec![Term::int(random.u8(..4)); length])
            })
        }
    })
}

#[derive(Clone, Debug)]
pub enum Observed {
    Ends(Evaluation),
    Never,
    Unknown,
}

pub struct Evaluator<'a> {
    concrete: Concrete<'a>,
    theory: Theory<'a>,
    memory: FxHashMap<(Term, Term), Observed>,
    /// The calls of named functions, while they are being collected.
    pub seen: Option<Vec<Term>>,
    /// A digest of the effects so far.
    world: Term,
    steps: u32,
    depth: u32,
    /// The [`Term::effort`] at which the run is given up, however few its steps.
    until: u64,
}

/// The run was given up.
pub struct Abandoned;

impl<'a> Evaluator<'a> {
    pub fn new(theory: &Theory<'a>) -> Self {
        Self {
            concrete: Concrete::new(theory.observation.dialect, theory.code),
            theory: Theory::new(theory.observation, theory.code, theory.meter),
            memory: FxHashMap::default(),
            seen: None,
            world: Term::nil(),
            steps: 0,
            depth: 0,
            until: 0,
        }
    }

    pub fn evaluate(&mut self, expression: &Term, world: &Term) -> Result<Observed, Exhausted> {
        let key = (expression.clone(), world.clone());
        if let Some(known) = self.memory.get(&key) {
            self.theory.meter.spend(4)?;
            return Ok(known.clone());
        }
        (self.steps, self.world) = (0, world.clone());
        self.until = Term::effort().saturating_add(MAX_EFFORT);
        let observed = self.run(expression.clone(), expression);
        if self.memory.len() > MAX_REMEMBERED {
            self.memory.clear();
        }
        self.remember(key, observed.clone());
        self.theory.meter.spend(6 + u64::from(self.steps) * 3 / 2)?;
        Ok(observed)
    }

    fn remember(&mut self, key: (Term, Term), observed: Observed) {
        // The table and the terms in it outgrow the processor's caches.
        Term::count_effort(128);
        self.memory.insert(key, observed);
    }

    fn run(&mut self, start: Term, expression: &Term) -> Observed {
        let before = self.world.clone();
        let mut machine = Machine::new(start);
        loop {
            self.steps += 1;
            match machine.step(self) {
                Ok(_) if self.steps < MAX_STEPS && Term::effort() < self.until => {}
                Err(Stop::Stuck) => return Observed::Never,
                Err(Stop::Finished) if machine.focus.size() < MAX_VALUE_SIZE => break,
                _ => return Observed::Unknown,
            }
        }
        let plain = Evaluation::plain(expression.clone(), machine.focus.clone());
        let mut run = Evaluation { before, after: self.world.clone(), ..plain };
        if let (Head::Outcome, [status, value]) = machine.focus.view() {
            (run.status, run.value) = (status.clone(), value.clone());
        }
        Observed::Ends(run)
    }

    fn remembered(
        &mut self,
        call: Term,
        body: impl FnOnce() -> Option<Term>,
    ) -> Result<Option<Term>, Abandoned> {
        let key = (call, self.world.clone());
        let observed = match self.memory.get(&key) {
            Some(known) => known.clone(),
            None if self.depth >= MAX_DEPTH => Observed::Unknown,
            None => {
                self.seen.iter_mut().for_each(|seen| seen.push(key.0.clone()));
                self.depth += 1;
                let observed = body().map_or(Observed::Never, |body| deep(|| self.run(body, &key.0)));
                self.depth -= 1;
                if !matches!(observed, Observed::Unknown) {
                    self.remember(key, observed.clone());
                }
                observed
            }
        };
        match observed {
            Observed::Ends(run) => {
                self.world = run.after.clone();
                Ok(Some(run.result()))
            }
            Observed::Never => Ok(None),
            Observed::Unknown => Err(Abandoned),
        }
    }

    fn have_effect(&mut self, callee: &Term, arguments: &[Term]) {
        if self.theory.is_erlang() {
            self.world = Term::int(digest((&self.world, callee, arguments)));
        }
    }
}

impl Host for Evaluator<'_> {
    type Pause = Abandoned;

    fn dialect(&self) -> Dialect {
        self.concrete.dialect
    }

    fn matches(&mut self, pattern: &Term, value: &Term) -> Result<Option<Vec<Term>>, Abandoned> {
        self.concrete.matches(pattern, value).map_err(|_| Abandoned)
    }

    fn add(&mut self, left: &Term, right: &Term) -> Result<Option<Term>, Abandoned> {
        self.concrete.add(left, right).map_err(|_| Abandoned)
    }

    fn call(&mut self, callee: &Term, arguments: &[Term]) -> Result<Option<Term>, Abandoned> {
        if let Some(answer) = arbitrary_answer(callee, arguments, &self.world, self.dialect()) {
            self.have_effect(callee, arguments);
            return Ok(answer);
        }
        let call = |callee: &Term| Term::apply(callee.clone(), arguments.iter().cloned());
        match self.theory.callee(callee, arguments.len()) {
            Callee::Function(function) if arguments.is_empty() && call(&function) == Term::omega() => {
                Ok(None)
            }
            Callee::Function(function) if function.function_name().is_some() => {
                self.remembered(call(&function), || function.enter(arguments))
            }
            Callee::Opaque if !matches!(callee.head(), Head::External(mfa) if mfa.function == "apply") => {
                let stand_in = arbitrary_function(3, arguments.len());
                let answer = arbitrary_answer(&stand_in, arguments, &self.world, self.dialect());
                self.have_effect(callee, arguments);
                Ok(answer.flatten())
            }
            kind => {
                if let (Callee::Builtin { model: Some(_) }, Some(seen)) = (kind, &mut self.seen) {
                    seen.push(call(callee));
                }
                self.concrete.call(callee, arguments).map_err(|_| Abandoned)
            }
        }
    }

    fn unsupported(&self, _: &str) -> Abandoned {
        Abandoned
    }
}
