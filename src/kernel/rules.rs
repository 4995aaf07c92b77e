//! The inference rules, each read from its conclusion to its premises.

use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::is_data;
use super::proof::require;
use super::run::Leave;
use super::{
    Absurd, Claim, Constraint, Evaluation, FactId, Kinds, Lemma, Measure, Progress, Rank, Rejection, Sequent,
    Statement, Step, Test, Theory, Wanted,
};
use crate::machine::Release;
use crate::term::{Errors, Head, Integer, Linear, Substitution, Term};

type Premises = Result<Vec<Sequent>, Rejection>;

impl Sequent {
    /// The start of a statement's proof; `None` if its premises are contradictory.
    pub fn open(
        statement: &Statement,
        measure: &Measure,
        theory: &Theory,
    ) -> Result<Option<Self>, Rejection> {
        let universe = Kinds::of_dialect(theory.observation.dialect);
        let mut scope = statement.scope.clone();
        scope.sort_by_key(|entry| entry.0);
        require(scope.windows(2).all(|pair| pair[0].0 != pair[1].0), "a name is in scope twice")?;
        require(scope.iter().all(|entry| entry.1.kinds.within(universe)), "a sort is outside the dialect")?;
        let serial = scope.last().map_or(0, |entry| entry.0.serial);
        require(serial < 1 << 30, "a name's number is too large")?;
        let mut sequent = Self {
            tracked: Term::list(statement.scope.iter().map(|entry| Term::name(entry.0))),
            scope,
            facts: Vec::new(),
            constraints: statement.constraints.clone(),
            claim: statement.claim.clone(),
            progress: match measure {
                Measure::Size(value) => Progress::Size(value.clone()),
                Measure::Depth => Progress::Depth { applied: false },
                Measure::None | Measure::Calls(_) => Progress::None,
            },
            blocked: None,
            universe,
            release: if theory.is_erlang() { theory.code.release() } else { Release::default() },
            equations: Vec::new(),
            serial,
            next_fact: 0,
        };
        statement.terms().try_for_each(|term| sequent.admit(term, theory))?;
        if let Measure::Size(value) = measure {
            sequent.admit(value, theory)?;
        }
        for (position, run) in statement.facts.iter().enumerate() {
            let rank = if *measure == Measure::Calls(position) { Rank::NoMore } else { Rank::Unrelated };
            sequent.add_fact(run.clone(), rank, theory);
            theory.meter.spend(0)?;
        }
        Ok(sequent.settled(theory.meter)?)
    }

    /// The premises from which this sequent follows by `step`, less those that are contradictory.
    /// The sequent belongs to a lemma of `group`.
    pub fn apply(self, step: &Step, lemmas: &[Lemma], group: u32, theory: &Theory) -> Premises {
        self.count_pass();
        theory.meter.spend(4 + self.facts.len() as u64)?;
        let premises = self.premises(step, lemmas, group, theory);
        // A rule that ran out of work may have learnt too little, so neither its premises nor its refusal count.
        theory.meter.spend(0)?;
        let settled = premises?.into_iter().filter_map(|premise| premise.settled(theory.meter).transpose());
        Ok(settled.collect::<Result<_, _>>()?)
    }

    fn premises(mut self, step: &Step, lemmas: &[Lemma], group: u32, theory: &Theory) -> Premises {
        step.terms().into_iter().try_for_each(|term| self.admit(term, theory))?;
        self.blocked = None;
        let lemma = |index: &usize| lemmas.get(*index).ok_or(Rejection::Invalid("there is no such lemma"));
        Ok(match step {
            Step::Run { target, calls } => alive(self.run(*target, Leave::Enter(*calls), theory)?, self),
            Step::Name(target) => alive(self.run(*target, Leave::Name, theory)?, self),
            Step::Recall => self.recall_claim(theory)?,
            Step::Split(test) => self.split(test)?,
            Step::Decide(expression) => self.decide_ending(expression, theory),
            Step::Combine(parts) => self.combine(parts)?,
            Step::Cycle(values) => self.cycle(values, theory)?,
            Step::Use { lemma: index, instance } => self.use_lemma(lemma(index)?, instance, group, theory)?,
            Step::Coinduct { lemma: index, instance } => {
                self.coinduct(lemma(index)?, instance, group, theory)?
            }
            Step::Have(claim) => {
                let first = self.aside(claim.clone());
                self.conclude(claim, theory)?;
                vec![first, self]
            }
            Step::Compare => self.compare(theory)?,
            Step::Strengthen => {
                require(self.claim.wanted != Wanted::Ends, "the claim wants no particular outcome")?;
                self.claim.wanted = Wanted::Same;
                vec![self]
            }
            Step::Through(middle) => {
                require(
                    self.claim.wanted == Wanted::Similar && middle.is_value(),
                    "this needs similar values",
                )?;
                let lower = std::mem::replace(&mut self.claim.run.value, middle.clone());
                vec![self.aside(Claim::similar(lower, middle.clone())), self]
            }
            Step::Apply => self.apply_functions(theory)?,
            Step::Least(recurrence) => self.least(*recurrence, theory)?,
            Step::Monotone { fact, call, world } => self.monotone(*fact, call, world, theory)?,
        })
    }

    /// A term from a proof may only name what is in scope, and add up only integers.
    fn admit(&self, term: &Term, theory: &Theory) -> Result<(), Rejection> {
        theory.meter.spend(0)?;
        let mut fits = term.loose_indices() == 0;
        term.walk(|part| {
            fits &= match part.view() {
                (Head::Free(name), _) => self.sort_of_name(*name).is_some(),
                (Head::Sum(_), unknowns) => unknowns.iter().all(|unknown| self.kinds(unknown) == Kinds::INT),
                _ => true,
            };
            part.has_free_names()
        });
        require(fits, "a term names something that is not in scope, or adds what is not an integer")
    }

    /// A side premise. It must hold at every depth, so no coinduction hypothesis is available in it.
    fn aside(&self, claim: Claim) -> Self {
        let mut premise = Self { claim, ..self.clone() };
        if let Progress::Depth { .. } = premise.progress {
            premise.progress = Progress::None;
        }
        premise
    }

    fn recall_claim(mut self, theory: &Theory) -> Premises {
        let known = self.recall(&self.claim.run.expression, &self.claim.run.before, theory);
        let (known, _) = known.ok_or(Rejection::Invalid("no fact is about the claim's expression"))?;
        (self.claim.run.expression, self.claim.run.before) = (known.result(), known.after);
        Ok(vec![self])
    }

    fn split(self, test: &Test) -> Premises {
        if let Test::AtLeastZero(value) = test {
            require(self.linear(value).is_some(), "only an integer has a sign")?;
        }
        let cases = [(self.clone(), true), (self, false)];
        Ok(cases.into_iter().flat_map(|(mut case, answer)| alive(case.assume(test, answer), case)).collect())
    }

    fn decide_ending(mut self, expression: &Term, theory: &Theory) -> Vec<Self> {
        let world = self.claim.run.before.clone();
        let mut endless = self.clone();
        endless.constraints.push(Constraint::Endless(expression.clone(), world.clone()));
        let run = self.fresh_run(expression.clone(), world, theory);
        self.add_fact(run, Rank::Unrelated, theory);
        vec![self, endless]
    }

    fn combine(mut self, parts: &[(usize, Term); 2]) -> Premises {
        let sum =
            parts.iter().try_fold(Linear::default(), |sum, (position, factor)| {
                let Constraint::AtLeastZero(bound) = self.constraints.get(*position)? else { return None };
                Some(sum.plus_times(
                    factor.as_int().filter(|factor| **factor > Integer::ZERO)?,
                    &self.linear(bound)?,
                ))
            });
        let sum = sum.ok_or(Rejection::Invalid("only positive multiples of inequalities add up"))?;
        self.constraints.push(Constraint::AtLeastZero(sum.to_term()));
        Ok(vec![self])
    }

    fn cycle(self, values: &[Term], theory: &Theory) -> Premises {
        let links = values
            .iter()
            .zip(values.iter().cycle().skip(1))
            .map(|(a, b)| theory.meter.spend(0).ok().and_then(|()| self.ascends(a, b)));
        let strict = links.collect::<Option<Vec<_>>>().is_some_and(|links| links.contains(&true));
        require(strict, "the values are not known to ascend around a cycle")?;
        Ok(Vec::new())
    }

    /// Checks that the lemma's premises are known here, and gives the rank of each of its facts.
    fn premises_hold(
        &self,
        statement: &Statement,
        instance: &Substitution,
        theory: &Theory,
    ) -> Result<Vec<Rank>, Rejection> {
        for (name, sort) in &statement.scope {
            theory.meter.spend(0)?;
            let fits =
                instance.get(*name).is_some_and(|value| value.is_value() && self.sort(value).within(*sort));
            require(fits, "a name of the lemma is not given a value of its sort")?;
        }
        for constraint in &statement.constraints {
            self.count_pass();
            theory.meter.spend(0)?;
            let constraint = constraint.map(|term| term.substitute(instance));
            require(self.entails(&constraint), "a constraint of the lemma is not known")?;
        }
        let rank = |run: &Evaluation| {
            theory.meter.spend(0).ok()?;
            let run = run.map(|term| term.substitute(instance));
            let (known, fact) = self.recall(&run.expression, &run.before, theory)?;
            (known.terms()[1..] == run.terms()[1..]).then_some(fact.rank)
        };
        let ranks = statement.facts.iter().map(rank).collect::<Option<_>>();
        ranks.ok_or(Rejection::Invalid("a fact of the lemma is not known"))
    }

    pub fn entails(&self, constraint: &Constraint) -> bool {
        self.constraints.contains(constraint)
            || match constraint.clone() {
                Constraint::Apart(value, pattern) => {
                    self.decide(&Test::Matches(value, pattern)) == Some(false)
                }
                Constraint::AtLeastZero(value) => {
                    self.linear(&value).is_some() && self.decide(&Test::AtLeastZero(value)) == Some(true)
                }
                Constraint::Similar(lower, upper) => lower == upper,
                Constraint::Endless(..) => false,
            }
    }

    fn use_lemma(mut self, lemma: &Lemma, instance: &Substitution, group: u32, theory: &Theory) -> Premises {
        let ranks = self.premises_hold(&lemma.statement, instance, theory)?;
        let descends = match (&lemma.measure, &self.progress) {
            (Measure::Calls(position), _) => ranks.get(*position) == Some(&Rank::Fewer),
            (Measure::Size(value), Progress::Size(start)) => is_smaller(&value.substitute(instance), start),
            _ => false,
        };
        require(
            lemma.group < group || (lemma.group == group && descends),
            "the lemma is not proved yet, and this instance is not known to be smaller",
        )?;
        self.conclude(&lemma.statement.claim.map(|term| term.substitute(instance)), theory)?;
        Ok(vec![self])
    }

    fn coinduct(self, lemma: &Lemma, instance: &Substitution, group: u32, theory: &Theory) -> Premises {
        require(
            lemma.group <= group && lemma.measure == Measure::Depth,
            "the lemma is no coinduction hypothesis",
        )?;
        require(
            self.progress == Progress::Depth { applied: true },
            "the hypothesis is not beneath an application",
        )?;
        self.premises_hold(&lemma.statement, instance, theory)?;
        let claim = lemma.statement.claim.map(|term| term.substitute(instance));
        require(
            claim == self.claim && claim.wanted == Wanted::Similar,
            "the claim is not that of the hypothesis",
        )?;
        Ok(Vec::new())
    }

    /// Takes a claim as known. It says nothing about the length of its run, so its fact has no rank.
    fn conclude(&mut self, claim: &Claim, theory: &Theory) -> Result<(), Rejection> {
        let wanted = &claim.run;
        let mut run = self.fresh_run(wanted.expression.clone(), wanted.before.clone(), theory);
        let returns = self.decide(&Test::Kind(wanted.status.clone(), Kinds::RETURN));
        let mut related = vec![(wanted.after.clone(), run.after.clone())];
        match (claim.wanted, claim.errors, returns) {
            (Wanted::Ends, ..) => related.clear(),
            (_, Errors::Exact, _) | (_, _, Some(true)) => {
                self.equations.push((wanted.status.clone(), run.status.clone()));
                related.push((wanted.value.clone(), run.value.clone()));
            }
            (_, Errors::Any, Some(false)) => {
                run.status = self.fresh("Status", Kinds::STATUS & !Kinds::RETURN)
            }
            (_, Errors::Any, None) => {
                return Err(Rejection::Invalid("it is not known whether the run returns"));
            }
        }
        match claim.wanted {
            Wanted::Similar => {
                self.constraints.extend(related.into_iter().map(|(a, b)| Constraint::Similar(a, b)))
            }
            _ => self.equations.extend(related),
        }
        self.add_fact(run, Rank::Unrelated, theory);
        Ok(())
    }

    fn compare(self, theory: &Theory) -> Premises {
        let wanted = &self.claim.run;
        let (status, value) = match wanted.expression.view() {
            (Head::Outcome, [status, value]) => (status.clone(), value),
            _ if wanted.expression.is_value() => (Evaluation::returns(), &wanted.expression),
            _ => return Err(Rejection::Invalid("the claim's run has not finished")),
        };
        if self.claim.wanted == Wanted::Ends {
            return Ok(Vec::new());
        }
        let mut pending = vec![without_shared_events(&wanted.after, &wanted.before)];
        if self.claim.errors == Errors::Exact || self.kinds(&wanted.status).meets(Kinds::RETURN) {
            require(status == wanted.status, "the runs are not known to end in the same way")?;
            pending.push((wanted.value.clone(), value.clone()));
        } else {
            require(!self.kinds(&status).meets(Kinds::RETURN), "one run raises, and the other may return")?;
        }
        let (mut premises, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some((lower, upper)) = pending.pop() {
            Term::count_effort(self.constraints.len() / 4);
            theory.meter.spend(1 + premises.len() as u64)?;
            if !seen.insert((lower.clone(), upper.clone())) {
                continue;
            }
            let assumed = Constraint::Similar(lower.clone(), upper.clone());
            if lower == upper || (self.claim.wanted == Wanted::Similar && self.constraints.contains(&assumed))
            {
                continue;
            }
            let (parts, others) = (lower.children(), upper.children());
            if is_data(lower.head()) && lower.head() == upper.head() && parts.len() == others.len() {
                pending.extend(parts.iter().cloned().zip(others.iter().cloned()).rev());
            } else {
                let claim = Claim::new(Evaluation::plain(upper, lower), self.claim.wanted);
                self.count_pass();
                premises.push(Self { claim, ..self.clone() });
            }
        }
        Ok(premises)
    }

    /// The lower function, if the claim is just that it is below another function.
    fn functions(&self, theory: &Theory) -> Result<(Term, usize), Rejection> {
        let (lower, upper) = (&self.claim.run.value, &self.claim.run.expression);
        let (a, b) = (self.sort(lower), self.sort(upper));
        let are_functions =
            self.claim == Claim::similar(lower.clone(), upper.clone()) && a.kinds | b.kinds == Kinds::FUN;
        // Erlang can ask a function for its arity; the calculus can only call it.
        let arity = a
            .arity
            .filter(|_| are_functions && upper.is_value() && (!theory.is_erlang() || a.arity == b.arity));
        Ok((lower.clone(), arity.ok_or(Rejection::Invalid("the claim does not compare two functions"))?))
    }

    /// A fun can be run by any process. From here on `self()` is that process, and the one that the sequent
    /// was about is some unknown process, so what is known only of runs in it is dropped.
    fn move_to_any_process(&mut self, theory: &Theory) {
        if !theory.is_erlang() {
            return;
        }
        self.facts.retain(|fact| theory.is_pure_anywhere(&fact.run.expression));
        self.constraints
            .retain(|known| !matches!(known, Constraint::Endless(run, _) if !theory.is_pure_anywhere(run)));
        let own = [Term::leaf(Head::SelfPid)];
        if Term::tuple(self.terms_mut().map(|term| term.clone())).holds(|part| *part == own[0]) {
            let creator = self.fresh("Pid", Kinds::PID);
            self.terms_mut().for_each(|term| *term = term.replace(&own, &creator));
        }
    }

    /// Gives fresh arguments to the claim's function, and sets it against `lower` of those arguments.
    fn observe(&mut self, lower: impl FnOnce(&[Term]) -> Term, theory: &Theory) -> Result<(), Rejection> {
        let (function, arity) = self.functions(theory)?;
        // An arity can be any number, so its arguments are paid for before they are made.
        theory.meter.spend(arity as u64)?;
        let hints: Vec<_> = function.signature().iter().flat_map(|known| known.parameters.names()).collect();
        let hint = |position| {
            hints.get(position).copied().filter(|hint: &crate::term::Symbol| !hint.starts_with('_'))
        };
        let arguments: Vec<_> =
            (0..arity).map(|i| self.fresh(hint(i).unwrap_or("X".into()), Kinds::ALL)).collect();
        let world = if theory.is_erlang() { self.fresh("World", Kinds::ALL) } else { Term::nil() };
        let run = self.fresh_run(lower(&arguments), world, theory);
        let expression = Term::apply(self.claim.run.expression.clone(), arguments);
        self.claim = Claim::new(Evaluation { expression, ..run.clone() }, Wanted::Similar);
        self.add_fact(run, Rank::Unrelated, theory);
        Ok(())
    }

    fn apply_functions(mut self, theory: &Theory) -> Premises {
        self.move_to_any_process(theory);
        let (lower, _) = self.functions(theory)?;
        self.observe(|arguments| Term::apply(lower, arguments.iter().cloned()), theory)?;
        if let Progress::Depth { applied } = &mut self.progress {
            *applied = true;
        }
        Ok(vec![self])
    }

    fn least(mut self, recurrence: Option<FactId>, theory: &Theory) -> Premises {
        self.move_to_any_process(theory);
        let (lower, _) = self.functions(theory)?;
        require(lower.signature().is_some(), "the lower function has no body")?;
        let upper = self.claim.run.expression.clone();
        let mut uses = vec![lower.clone()];
        if let Some(id) = recurrence {
            let run = self.fact(id).map(|fact| &fact.run).filter(|run| theory.is_pure(&run.expression));
            let run = run.filter(|run| **run == Evaluation::plain(run.expression.clone(), lower.clone()));
            uses.push(
                run.ok_or(Rejection::Invalid("no such fact gives the lower function"))?.expression.clone(),
            );
        }
        let body = |arguments: &[Term]| {
            let body =
                lower.enter(arguments).unwrap_or_else(|| Term::apply(lower.clone(), arguments.to_vec()));
            body.replace(&uses, &upper)
        };
        let mut premise = self.aside(self.claim.clone());
        premise.observe(body, theory)?;
        Ok(vec![premise])
    }

    fn monotone(mut self, fact: FactId, call: &Term, world: &Term, theory: &Theory) -> Premises {
        let known = self.fact(fact).ok_or(Rejection::Invalid("there is no such fact"))?.run.clone();
        let are_calls = known.expression.as_call().is_some() && call.as_call().is_some() && world.is_value();
        require(
            are_calls && known.expression.children().len() == call.children().len(),
            "these calls differ in form",
        )?;
        let parts = |call: &Term, world: &Term| Term::list(call.children().iter().chain([world]).cloned());
        let first = self.aside(Claim::similar(parts(&known.expression, &known.before), parts(call, world)));
        let run = Evaluation { expression: call.clone(), before: world.clone(), ..known };
        self.conclude(&Claim::new(run, Wanted::Similar), theory)?;
        Ok(vec![first, self])
    }
}

fn alive(state: Result<(), Absurd>, sequent: Sequent) -> Vec<Sequent> {
    state.map_or(Vec::new(), |()| vec![sequent])
}

/// Whether `value` has fewer cells and tuples than `start`, whatever the unknowns are.
fn is_smaller(value: &Term, start: &Term) -> bool {
    let measure = |value: &Term| {
        let (mut cells, mut unknowns, mut pending) = (0usize, Vec::new(), vec![value]);
        while let Some(part) = pending.pop() {
            unknowns.extend(part.as_name());
            if matches!(part.head(), Head::Cons | Head::Tuple) {
                cells += 1;
                pending.extend(part.children());
            }
        }
        (cells, unknowns)
    };
    if value.size().max(start.size()) > 10_000 {
        return false;
    }
    let ((cells, unknowns), (more_cells, mut others)) = (measure(value), measure(start));
    Term::count_effort(cells + more_cells + unknowns.len() * others.len() / 16);
    let mut take =
        |name| others.iter().position(|other| *other == name).map(|at| others.swap_remove(at)).is_some();
    cells < more_cells && unknowns.into_iter().all(&mut take)
}

/// Two worlds, less their latest unordered effects if those are the same but for their order.
fn without_shared_events(a: &Term, b: &Term) -> (Term, Term) {
    let unwind = |mut world: &Term| {
        let mut events = FxHashMap::<Term, usize>::default();
        while let (Head::Values, [event, earlier]) = world.view() {
            Term::count_effort(4);
            *events.entry(event.clone()).or_default() += 1;
            world = earlier;
        }
        (events, world.clone())
    };
    let ((events, base), (others, other_base)) = (unwind(a), unwind(b));
    if events == others { (base, other_base) } else { (a.clone(), b.clone()) }
}
