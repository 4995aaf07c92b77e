//! Turning a subgoal into a lemma: dropping and abstracting whatever testing says it can do without.

use super::draft::{Draft, transfer};
use super::engine::{Engine, Search};
use super::sample::Tested;
use crate::kernel::{Claim, Constraint, Evaluation, Kinds, Statement};
use crate::term::{Head, Integer, Linear, Name, Substitution, Term};

const MAX_WORK: u64 = 400_000;
const MAX_FACTS: usize = 40;
const MAX_ALTERNATIVES: usize = 3;

/// Telling apart the occurrences of one unknown tries all their subsets.
const MAX_OCCURRENCES: usize = 6;

/// An argument or result: the number of its fact (the claim comes last), and the path down to it.
type Place = (usize, Vec<usize>);

impl Engine<'_> {
    /// More general statements that still pass the tests, the most promising first. Unless it is to
    /// `find` them, there are none that were not found before.
    pub fn generalise(&mut self, draft: &Draft, find: bool) -> Search<Vec<Draft>> {
        if draft.statement.facts.len() > MAX_FACTS || draft.size() > 2000 {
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
            let instance = found.instance.iter().map(|(name, value)| (name, value.substitute(&back)));
            Draft {
                instance: instance
                    .filter(|(_, value)| value.free_names().iter().all(|name| !name.text.is_empty()))
                    .collect(),
                statement: found.statement.clone(),
            }
        };
        Ok(self.generalisations.get(&key).into_iter().flatten().map(restate).collect())
    }

    /// The statements, and whether the best that was found is among them.
    fn generalisations_of(&mut self, mut draft: Draft) -> Search<(Vec<Draft>, bool)> {
        let Tested::Passed(models) = self.sampler()?.test(&draft.statement)? else {
            return Ok((Vec::new(), true));
        };
        let mut origin = Origin { models: Vec::new() };
        for model in &models {
            origin.models.push(
                draft
                    .instance
                    .iter()
                    .filter_map(|(name, value)| Some((value.as_name()?, model.get(name)?.clone())))
                    .collect(),
            );
        }
        if models.is_empty() {
            draft.statement.claim = Claim::falsehood();
        }
        self.loosen_types(&mut draft)?;
        draft = self.without_dead_ends(draft)?;
        for name in draft.statement.scope.iter().map(|entry| entry.0).collect::<Vec<_>>() {
            let is_used = draft.statement.terms().filter(|term| term.mentions(name)).count() > 1;
            let is_claimed = draft
                .statement
                .claim
                .run
                .expression
                .children()
                .get(1)
                .is_some_and(|value| value.as_name() == Some(name))
                && self.is_type(&draft.statement.claim.run)?;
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
                let others = statement
                    .facts
                    .iter()
                    .filter(|other| *other != fact && !is_type(other))
                    .chain([&statement.claim.run]);
                let mut terms = others
                    .flat_map(Evaluation::terms)
                    .chain(statement.constraints.iter().flat_map(Constraint::terms));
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

    /// Adds the types that a value has in all the models of the sequent.
    pub fn add_types(&mut self, draft: &mut Draft, value: &Term, origin: &Origin) -> Search<()> {
        let source = value.substitute(&draft.instance);
        let values: Vec<_> = origin.models.iter().map(|model| source.substitute(model)).collect();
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
    fn passes(&mut self, draft: &Draft) -> Search<bool> {
        if !self.falsified.is_empty() && self.falsified.contains(&draft.key().0) {
            return Ok(false);
        }
        let is_vacuous = draft.statement.claim == Claim::falsehood();
        Ok(
            matches!(self.sampler()?.test(&draft.statement)?, Tested::Passed(models) if is_vacuous || !models.is_empty()),
        )
    }

    /// Takes back a statement that passed the tests and was then found false.
    pub fn retract(&mut self, draft: &Draft) {
        let key = draft.key().0;
        self.generalisations.retain(|_, found| found.iter().all(|found| found.key().0 != key));
        self.falsified.insert(key);
    }

    fn changed(&mut self, draft: &Draft, change: impl FnOnce(&mut Draft)) -> Search<Option<Draft>> {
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
        let mut types = Vec::new();
        for fact in draft.statement.facts.clone() {
            if self.is_type(&fact)? {
                types.push(fact);
            }
        }
        let distances = distances(&draft.statement);
        let mut others: Vec<_> = draft
            .statement
            .facts
            .iter()
            .cloned()
            .zip(distances)
            .filter(|(fact, _)| !types.contains(fact))
            .collect();
        others.sort_by_key(|(fact, distance)| {
            (unlike.is_none_or(|core| !core.statement.facts.contains(fact)), std::cmp::Reverse(*distance))
        });
        for (fact, _) in others {
            draft = self.without(&draft, &fact)?.unwrap_or(draft);
        }
        // Types of values that nothing else mentions say nothing, and often none is needed at all.
        let plain: Vec<_> = draft
            .statement
            .facts
            .iter()
            .filter(|fact| !types.contains(fact))
            .chain([&draft.statement.claim.run])
            .flat_map(Evaluation::terms)
            .cloned()
            .collect();
        let used = Term::tuple(plain).free_names();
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
            draft = self
                .changed(&draft, |next| next.statement.constraints.retain(|other| *other != constraint))?
                .unwrap_or(draft);
        }
        self.widen_sorts(draft)
    }

    fn widen_sorts(&mut self, mut draft: Draft) -> Search<Draft> {
        for (name, sort) in draft.statement.scope.clone() {
            let is_status = sort.kinds.within(Kinds::STATUS);
            let wide = if is_status { Kinds::STATUS } else { self.universe() };
            if sort.kinds != wide && sort.kinds != Kinds::FUN && !is_added(&draft.statement, name) {
                let widen = |next: &mut Draft| {
                    next.statement
                        .scope
                        .iter_mut()
                        .filter(|entry| entry.0 == name)
                        .for_each(|entry| entry.1 = wide.into())
                };
                draft = self.changed(&draft, widen)?.unwrap_or(draft);
            }
        }
        Ok(draft)
    }

    /// An accumulator can often be any integer, if the result moves with it.
    fn shifted(&mut self, draft: Draft) -> Search<Draft> {
        for number in (0..=draft.statement.facts.len()).rev() {
            let run = draft.statement.facts.get(number).unwrap_or(&draft.statement.claim.run).clone();
            let integer = |value: &Term| Linear::of(value).filter(|_| draft.sort(value).kinds == Kinds::INT);
            let Some(((_, arguments), result)) = run.expression.as_call().zip(integer(&run.value)) else {
                continue;
            };
            // An unknown that only this call has is as general as it can be.
            let is_lone = |start: &Term| {
                start.as_name().is_some_and(|name| {
                    draft
                        .statement
                        .facts
                        .iter()
                        .chain([&draft.statement.claim.run])
                        .filter(|run| run.expression.mentions(name))
                        .count()
                        == 1
                })
            };
            let starts: Vec<_> = arguments
                .iter()
                .enumerate()
                .filter(|(_, start)| !is_lone(start))
                .filter_map(|(index, start)| Some((index, integer(start)?)))
                .collect();
            for (index, start) in starts {
                let shift = |next: &mut Draft| {
                    let unknown = next.fresh("A", Kinds::INT, Some(&start.to_term()));
                    let moved = result.clone().minus(&start).plus(&Linear::of(&unknown).unwrap_or_default());
                    put(&mut next.statement, &(number, vec![0, index + 1]), &unknown);
                    put(&mut next.statement, &(number, vec![1]), &moved.to_term());
                };
                if let Some(next) = self.changed(&draft, shift)? {
                    return Ok(next);
                }
            }
        }
        Ok(draft)
    }

    /// Puts unknowns for constructed values, and tells apart the uses of one unknown.
    fn abstracted(&mut self, mut draft: Draft, origin: &Origin) -> Search<Draft> {
        draft = self.shifted(draft)?;
        let mut tried: Vec<Term> = Vec::new();
        loop {
            let all = self.places(&draft.statement)?;
            let untried = all.iter().map(|(_, value)| value).filter(|value| !tried.contains(value));
            let Some(value) = untried.max_by_key(|value| (value.as_name().is_none(), value.size())).cloned()
            else {
                return Ok(draft);
            };
            tried.push(value.clone());
            let places: Vec<_> =
                all.into_iter().filter(|(_, other)| *other == value).map(|(place, _)| place).collect();
            let everywhere = (1usize << places.len().min(MAX_OCCURRENCES)) - 1;
            let mut subsets: Vec<_> = match value.as_name() {
                _ if places.len() > MAX_OCCURRENCES => Vec::new(),
                // The result of a call must stay linked to at least one use.
                Some(_) => (1..everywhere)
                    .filter(|subset| {
                        subset & 1 == 0 && subset.count_ones() >= 2 && (everywhere ^ subset).count_ones() >= 2
                    })
                    .collect(),
                None => (1..=everywhere).collect(),
            };
            subsets.sort_by_key(|subset| {
                if value.as_name().is_some() {
                    subset.count_ones() as i32
                } else {
                    -(subset.count_ones() as i32)
                }
            });
            for subset in subsets.into_iter().take(20) {
                let mut next = draft.clone();
                let unknown = next.abstraction(&value, self.universe());
                for (_, place) in places.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1) {
                    put(&mut next.statement, place, &unknown);
                }
                self.add_types(&mut next, &unknown, origin)?;
                next.tidy();
                if let Some(next) = self.bounded(next, &unknown, &value)? {
                    draft = next;
                    tried.push(unknown);
                    break;
                }
            }
        }
    }

    /// The draft if it passes. A contradiction about one integer may also hold of all beyond it.
    fn bounded(&mut self, draft: Draft, unknown: &Term, value: &Term) -> Search<Option<Draft>> {
        if self.passes(&draft)? {
            return Ok(Some(draft));
        }
        let is_bounded = value.as_int().is_some() && draft.statement.claim == Claim::falsehood();
        let gap = Linear::of(unknown).zip(Linear::of(value)).filter(|_| is_bounded).map(|(a, b)| a.minus(&b));
        for bound in gap.into_iter().flat_map(|gap| [gap.times(&Integer::NEG_ONE), gap]) {
            let bound = Constraint::AtLeastZero(bound.to_term());
            if let Some(next) = self.changed(&draft, |next| next.statement.constraints.push(bound))? {
                return Ok(Some(next));
            }
        }
        Ok(None)
    }

    /// The values among the arguments and results, but for those of types.
    fn places(&mut self, statement: &Statement) -> Search<Vec<(Place, Term)>> {
        let mut places = Vec::new();
        for (number, run) in statement.facts.iter().chain([&statement.claim.run]).enumerate() {
            if number < statement.facts.len() && self.is_type(run)? {
                continue;
            }
            let mut pending = vec![(vec![0], &run.expression, false)];
            if number < statement.facts.len() || statement.claim.wanted != crate::kernel::Wanted::Ends {
                pending.push((vec![1], &run.value, false));
            }
            while let Some((path, term, is_nested_constant)) = pending.pop() {
                if term.is_value()
                    && term.loose_indices() == 0
                    && !is_nested_constant
                    && term.arity().is_none()
                {
                    places.push(((number, path.clone()), term.clone()));
                }
                if matches!(term.head(), Head::Apply | Head::Cons | Head::Tuple | Head::Add | Head::Let(_))
                    && path.len() < 8
                {
                    for (position, child) in
                        term.children().iter().enumerate().skip(usize::from(*term.head() == Head::Apply))
                    {
                        let is_end = *term.head() == Head::Cons && child.is_closed();
                        pending.push(([path.as_slice(), &[position]].concat(), child, is_end));
                    }
                }
            }
        }
        Ok(places)
    }
}

/// Models of the sequent that drafts were drawn from, for the names that their instances use.
pub struct Origin {
    pub models: Vec<Substitution>,
}

fn put(statement: &mut Statement, (number, path): &Place, new: &Term) {
    fn replaced(term: &Term, path: &[usize], new: &Term) -> Term {
        let Some((first, rest)) = path.split_first() else { return new.clone() };
        term.map_children(
            |position, child| if position == *first { replaced(child, rest, new) } else { child.clone() },
        )
    }
    let run = statement.facts.get_mut(*number).unwrap_or(&mut statement.claim.run);
    let term = if path[0] == 0 { &mut run.expression } else { &mut run.value };
    *term = replaced(term, &path[1..], new);
}

/// Whether a name is part of a sum or an inequality, and so has to be an integer.
fn is_added(statement: &Statement, name: Name) -> bool {
    let mut found = statement
        .constraints
        .iter()
        .any(|known| matches!(known, Constraint::AtLeastZero(sum) if sum.mentions(name)));
    for term in statement.terms() {
        term.walk(|part| {
            found |= matches!(part.head(), Head::Sum(_)) && part.mentions(name);
            part.has_free_names()
        });
    }
    found
}

/// For each fact, how many calls lie between its result and the claim.
fn distances(statement: &Statement) -> Vec<usize> {
    let mut distances = vec![usize::MAX; statement.facts.len()];
    let mut wanted =
        Term::cons(statement.claim.run.expression.clone(), statement.claim.run.value.clone()).free_names();
    for distance in 0..statement.facts.len() {
        let feeds = |fact: &Evaluation| wanted.iter().any(|name| fact.value.mentions(*name));
        let reached: Vec<_> = (0..distances.len())
            .filter(|&i| distances[i] == usize::MAX && feeds(&statement.facts[i]))
            .collect();
        reached.iter().for_each(|&position| distances[position] = distance);
        wanted = Term::tuple(reached.iter().map(|&position| statement.facts[position].expression.clone()))
            .free_names();
    }
    distances
}
