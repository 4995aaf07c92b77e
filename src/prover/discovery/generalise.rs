//! Turning a subgoal into a lemma: dropping and abstracting whatever testing says it can do without.

use crate::kernel::{Claim, Constraint, Evaluation, Kinds, Statement};
use crate::prover::Search;
use crate::prover::engine::Engine;
use crate::prover::sample::Tested;
use crate::prover::subgoal::{Draft, summands, transfer};
use crate::term::{Name, Substitution, Term};

/// The work for generalising one subgoal. More gets through larger ones, and holds up the agenda longer.
const MAX_WORK: u64 = 400_000;
/// Facts in a subgoal that is generalised. More reaches crowded ones, at a round of tests for each fact.
const MAX_FACTS: usize = 40;
/// Minimal sets of facts that are sought. More survives a bad first choice, at a minimising each.
const MAX_ALTERNATIVES: usize = 3;

/// Nodes in a subgoal that is generalised. More reaches larger ones, whose tests are slower.
const MAX_SIZE: u32 = 2000;

impl Engine<'_> {
    /// More general statements that still pass the tests, the most promising first. Unless it is to
    /// `find` them, there are none that were not found before.
    pub fn generalise(&mut self, draft: &Draft, find: bool) -> Search<Vec<Draft>> {
        if draft.statement.facts.len() > MAX_FACTS || draft.size() > MAX_SIZE {
            return Ok(Vec::new());
        }
        self.theory.meter.spend(2 * u64::from(draft.size()))?;
        let (key, names) = draft.key();
        // They are kept in terms of the key's own names, to serve any draft with that key.
        let numbered: Vec<_> =
            (0..names.len()).map(|position| Name { serial: position as u32, text: "".into() }).collect();
        if find && !self.generalisations.contains_key(&key) {
            let identity = numbered.iter().map(|name| (*name, Term::name(*name))).collect();
            let numbered = Draft { instance: transfer(&identity, &numbered, &names), ..draft.clone() };
            let mut found = Vec::new();
            // Brief tests can let a needed premise go, which only the last, longer test shows.
            for is_thorough in [false, true] {
                self.sampler()?.is_thorough = is_thorough;
                let attempt = self.within(MAX_WORK, |engine| engine.generalisations_of(numbered.clone()));
                self.sampler()?.is_thorough = false;
                let Some((drafts, is_confirmed)) = attempt? else { break };
                found = drafts;
                if is_confirmed {
                    break;
                }
            }
            self.generalisations.insert(key.clone(), found);
        }
        let back = transfer(&draft.instance, &names, &numbered);
        let restate = |found: &Draft| {
            let values = found.instance.iter().map(|(name, value)| (name, value.substitute(&back)));
            let known =
                values.filter(|(_, value)| value.free_names().iter().all(|name| !name.text.is_empty()));
            Draft { instance: known.collect(), statement: found.statement.clone() }
        };
        Ok(self.generalisations.get(&key).into_iter().flatten().map(restate).collect())
    }

    /// The statements, and whether the best that was found is among them.
    fn generalisations_of(&mut self, mut draft: Draft) -> Search<(Vec<Draft>, bool)> {
        let Tested::Passed(models) = self.sampler()?.test(&draft.statement)? else {
            return Ok((Vec::new(), true));
        };
        let restated = |model: &Substitution| {
            let restate = |(name, value): (Name, &Term)| Some((value.as_name()?, model.get(name)?.clone()));
            draft.instance.iter().filter_map(restate).collect()
        };
        let origin: Vec<_> = models.iter().map(restated).collect();
        if models.is_empty() {
            draft.statement.claim = Claim::falsehood();
        }
        self.loosen_types(&mut draft)?;
        draft = self.without_dead_ends(draft)?;
        for name in draft.statement.scope.iter().map(|entry| entry.0).collect::<Vec<_>>() {
            let is_used = draft.statement.terms().filter(|term| term.mentions(name)).count() > 1;
            let claimed = &draft.statement.claim.run;
            let is_claimed = claimed.expression.children().get(1).and_then(Term::as_name) == Some(name)
                && self.is_type(claimed)?;
            if is_used && !is_claimed {
                self.add_types(&mut draft, &Term::name(name), &origin)?;
            }
        }
        let started = self.theory.meter.spent();
        let first = self.minimise(draft.clone(), None)?;
        let mut cores = vec![first.clone()];
        let is_costly = self.theory.meter.spent() - started > MAX_WORK / 8;
        for fact in first.statement.facts.iter().filter(|_| !is_costly) {
            if cores.len() < MAX_ALTERNATIVES
                && !self.is_type(fact)?
                && let Some(other) = self.without(&draft, fact)?
            {
                let other = self.minimise(other, Some(&first))?;
                if cores.iter().all(|core| core.key().0 != other.key().0) {
                    cores.push(other);
                }
            }
        }
        let mut found: Vec<Draft> = Vec::new();
        for core in &cores {
            let general = self.abstracted(core.clone(), &origin)?;
            found.push(self.minimise(general, None)?);
        }
        found.sort_by_key(Draft::size);
        for core in cores {
            if found.iter().all(|other| other.key().0 != core.key().0) {
                found.push(core);
            }
        }
        let (mut confirmed, mut has_best) = (Vec::new(), true);
        for (position, draft) in found.into_iter().enumerate() {
            match self.sampler()?.test_thoroughly(&draft.statement)? {
                Tested::Passed(_) => confirmed.push(draft),
                Tested::Counterexample(_) => has_best &= position > 0,
            }
        }
        Ok((confirmed, has_best))
    }

    pub fn is_type(&mut self, fact: &Evaluation) -> Search<bool> {
        let types = &self.sampler()?.types;
        Ok(fact.expression.as_call().is_some_and(|(callee, _)| types.contains(callee)))
    }

    /// In Erlang a run that raises ends too, so there the result has to be spelt out.
    fn type_fact(&self, draft: &mut Draft, call: Term) -> Evaluation {
        if self.theory.is_erlang() {
            Evaluation::plain(call, Term::int(0))
        } else {
            draft.ending(call, self.universe())
        }
    }

    /// Drops at once all the calls whose results go nowhere, if it does not matter that they end.
    fn without_dead_ends(&mut self, draft: Draft) -> Search<Draft> {
        let types = self.sampler()?.types.clone();
        let is_type =
            |run: &Evaluation| run.expression.children().first().is_some_and(|callee| types.contains(callee));
        let pruned = self.changed(&draft, |next| {
            let statement = &mut next.statement;
            while let Some(position) = statement.facts.iter().position(|fact| {
                let others = statement.facts.iter().filter(|other| *other != fact && !is_type(other));
                let runs = others.chain([&statement.claim.run]).flat_map(Evaluation::terms);
                let mut terms = runs.chain(statement.constraints.iter().flat_map(Constraint::terms));
                !is_type(fact)
                    && fact.before == fact.after
                    && fact.value.as_name().is_some_and(|name| !terms.any(|term| term.mentions(name)))
            }) {
                statement.facts.remove(position);
            }
        })?;
        Ok(pruned.unwrap_or(draft))
    }

    /// What a type gives back means nothing, so each fact of a type gets a result of its own.
    fn loosen_types(&mut self, draft: &mut Draft) -> Search<()> {
        for position in 0..draft.statement.facts.len() {
            let fact = draft.statement.facts[position].clone();
            if self.is_type(&fact)? {
                draft.statement.facts[position] = self.type_fact(draft, fact.expression);
            }
        }
        draft.tidy();
        Ok(())
    }

    /// Adds the types that a value has in all of `origin`, the models of the sequent that the draft is from.
    pub fn add_types(&mut self, draft: &mut Draft, value: &Term, origin: &[Substitution]) -> Search<()> {
        let source = value.substitute(&draft.instance);
        let values: Vec<_> = origin.iter().map(|model| source.substitute(model)).collect();
        if values.is_empty() || !values.iter().all(Term::is_closed) {
            return Ok(());
        }
        let sampler = self.sampler()?;
        let (bits, types) = (sampler.types_of(&values)?, sampler.types.clone());
        for (_, kind) in types.into_iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1) {
            let call = Term::apply(kind, [value.clone()]);
            if draft.statement.facts.iter().all(|fact| fact.expression != call) {
                let fact = self.type_fact(draft, call);
                draft.statement.facts.push(fact);
            }
        }
        Ok(())
    }

    /// Whether the tests find no counterexample, and enough models for that to mean something.
    pub(super) fn passes(&mut self, draft: &Draft) -> Search<bool> {
        if !self.falsified.is_empty() && self.falsified.contains(&draft.key().0) {
            return Ok(false);
        }
        let is_vacuous = draft.statement.claim == Claim::falsehood();
        let tested = self.sampler()?.test(&draft.statement)?;
        Ok(matches!(tested, Tested::Passed(models) if is_vacuous || !models.is_empty()))
    }

    /// Takes back a statement that passed the tests and was then found false.
    pub fn retract(&mut self, draft: &Draft) {
        let key = draft.key().0;
        self.generalisations.retain(|_, found| found.iter().all(|found| found.key().0 != key));
        self.falsified.insert(key);
    }

    pub(super) fn changed(
        &mut self,
        draft: &Draft,
        change: impl FnOnce(&mut Draft),
    ) -> Search<Option<Draft>> {
        let mut next = draft.clone();
        change(&mut next);
        next.tidy();
        Ok(self.passes(&next)?.then_some(next))
    }

    fn without(&mut self, draft: &Draft, fact: &Evaluation) -> Search<Option<Draft>> {
        self.changed(draft, |next| next.statement.facts.retain(|other| other != fact))
    }

    /// Drops facts, constraints and sorts one by one. The facts of `unlike` are the first to go.
    pub fn minimise(&mut self, mut draft: Draft, unlike: Option<&Draft>) -> Search<Draft> {
        let (mut types, mut others) = (Vec::new(), Vec::new());
        for (fact, distance) in draft.statement.facts.iter().cloned().zip(distances(&draft.statement)) {
            if self.is_type(&fact)? { types.push(fact) } else { others.push((fact, distance)) }
        }
        others.sort_by_key(|(fact, distance)| {
            (unlike.is_none_or(|core| !core.statement.facts.contains(fact)), std::cmp::Reverse(*distance))
        });
        for (fact, _) in others {
            draft = self.without(&draft, &fact)?.unwrap_or(draft);
        }
        // Types of values that nothing else mentions say nothing, and often none is needed at all.
        let plain = draft.statement.facts.iter().filter(|fact| !types.contains(fact));
        let terms = plain.chain([&draft.statement.claim.run]).flat_map(Evaluation::terms);
        let used = Term::tuple(terms.cloned()).free_names();
        draft.statement.facts.retain(|fact| {
            !types.contains(fact) || fact.expression.free_names().iter().any(|name| used.contains(name))
        });
        draft.tidy();
        types.retain(|fact| draft.statement.facts.contains(fact));
        let order = self.sampler()?.types.clone();
        let is_result = |fact: &Evaluation| {
            draft.statement.facts.iter().any(|other| other.value == fact.expression.children()[1])
        };
        types.sort_by_key(|fact| {
            (!is_result(fact), order.iter().position(|kind| *kind == fact.expression.children()[0]))
        });
        if types.len() > 1
            && let Some(next) =
                self.changed(&draft, |next| next.statement.facts.retain(|fact| !types.contains(fact)))?
        {
            (draft, types) = (next, Vec::new());
        }
        for fact in types {
            draft = self.without(&draft, &fact)?.unwrap_or(draft);
        }
        for constraint in draft.statement.constraints.clone() {
            let drop = |next: &mut Draft| next.statement.constraints.retain(|other| *other != constraint);
            draft = self.changed(&draft, drop)?.unwrap_or(draft);
        }
        self.widen_sorts(draft)
    }

    fn widen_sorts(&mut self, mut draft: Draft) -> Search<Draft> {
        for (name, sort) in draft.statement.scope.clone() {
            let is_status = sort.kinds.within(Kinds::STATUS);
            let wide = if is_status { Kinds::STATUS } else { self.universe() };
            if sort.kinds != wide && sort.kinds != Kinds::FUN && !is_added(&draft.statement, name) {
                let widen = |next: &mut Draft| next.set_kinds(wide, |other| other == name);
                draft = self.changed(&draft, widen)?.unwrap_or(draft);
            }
        }
        Ok(draft)
    }
}

/// Whether a name is part of a sum or an inequality, and so has to be an integer.
fn is_added(statement: &Statement, name: Name) -> bool {
    let bounds = |known: &Constraint| matches!(known, Constraint::AtLeastZero(sum) if sum.mentions(name));
    statement.constraints.iter().any(bounds) || summands(statement).contains(&name)
}

/// For each fact, how many calls lie between its result and the claim.
fn distances(statement: &Statement) -> Vec<usize> {
    let mut distances = vec![usize::MAX; statement.facts.len()];
    let claimed = &statement.claim.run;
    let mut wanted = Term::cons(claimed.expression.clone(), claimed.value.clone()).free_names();
    for distance in 0..statement.facts.len() {
        let feeds = |fact: &Evaluation| wanted.iter().any(|name| fact.value.mentions(*name));
        let is_next = |&at: &usize| distances[at] == usize::MAX && feeds(&statement.facts[at]);
        let reached: Vec<_> = (0..distances.len()).filter(is_next).collect();
        reached.iter().for_each(|&at| distances[at] = distance);
        wanted = Term::tuple(reached.iter().map(|&at| statement.facts[at].expression.clone())).free_names();
    }
    distances
}
