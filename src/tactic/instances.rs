//! Finding which instances of a theorem are meant, from the terms as they are written.

use super::attempt::Named;
use super::moves::Mover;
use super::{Failure, HYPOTHESIS, Reason};
use crate::evidence::Nested;
use crate::kernel::Measure;
use crate::prover::{Role, Search, State};
use crate::term::{Head, Linear, Substitution, Symbol, Term};

/// How many ways to place a side of a theorem are looked at.
const MAX_PLACEMENTS: usize = 8;

/// A theorem, a lemma of the proof or the hypothesis, as the library holds it.
pub(super) struct Rule {
    pub name: Symbol,
    pub lemmas: Vec<usize>,
    pub sides: [Term; 2],
}

/// Extends `instance` so that it turns `pattern` into `term`. A name may stand for any expression.
fn fits(pattern: &Term, term: &Term, instance: &mut Substitution) -> bool {
    let mut pending = vec![(pattern.clone(), term.clone())];
    while let Some((pattern, term)) = pending.pop() {
        match (pattern.view(), term.view()) {
            _ if !pattern.has_free_names() && pattern == term => {}
            _ if !pattern.has_free_names() => return false,
            ((Head::Free(name), _), _) => match instance.get(*name) {
                Some(known) if *known == term => {}
                None if term.loose_indices() == 0 => instance.insert(*name, term.clone()),
                _ => return false,
            },
            // The kernel keeps a sum in a normal form of its own.
            ((Head::Add, [a, b]), (Head::Sum(numbers), [x, y]))
                if numbers[..] == [1.into(), 1.into(), 0.into()] =>
            {
                pending.extend([(a.clone(), x.clone()), (b.clone(), y.clone())]);
            }
            ((Head::Sum(_), _), _) if Linear::of(&pattern).is_some() => {}
            ((head, parts), (other, others)) if head == other && parts.len() == others.len() => {
                pending.extend(parts.iter().cloned().zip(others.iter().cloned()));
            }
            _ => return false,
        }
    }
    true
}

/// The extensions of `instance` by which `side` occurs in one of the terms.
fn occurrences(side: &Term, terms: &[Term], instance: &Substitution) -> Vec<Substitution> {
    let mut found = Vec::new();
    for term in terms {
        term.walk(|part| {
            let mut extended = instance.clone();
            if fits(side, part, &mut extended) && !found.contains(&extended) {
                found.push(extended);
            }
            found.len() < MAX_PLACEMENTS && part.size() > 1
        });
    }
    found
}

/// The ways in which a theorem's sides occur in the terms: first both together, then either alone.
pub(super) fn placements(sides: &[Term; 2], terms: &[Term]) -> Vec<Substitution> {
    let (mut both, mut alone) = (Vec::new(), Vec::new());
    for (side, other) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
        if side.as_name().is_none() && side.has_free_names() {
            for instance in occurrences(side, terms, &Substitution::default()) {
                both.extend(occurrences(other, terms, &instance));
                alone.push(instance);
            }
        }
    }
    [both, alone].concat()
}

impl Mover<'_> {
    pub fn rule(&mut self, name: Symbol) -> Result<Rule, Failure> {
        if name == HYPOTHESIS {
            let lemmas = self.engine.library.lemmas();
            let index = self.lemma.filter(|index| lemmas[*index].measure != Measure::None);
            let index = index.ok_or(Failure::because("there is no hypothesis; `induct` makes one"))?;
            return Ok(Rule {
                name,
                lemmas: vec![index],
                sides: Nested::of(lemmas[index].statement.clone()).sides(),
            });
        }
        if self.named.iter().all(|named| named.name != name) {
            self.recall(name)?;
        }
        let named = self.named.iter().find(|named| named.name == name && named.is_restated);
        let named = named.ok_or_else(|| Failure::because(format!("{name} is not proved yet")))?;
        Ok(Rule {
            name,
            lemmas: named.lemmas.clone(),
            sides: [named.goal.left.clone(), named.goal.right.clone()],
        })
    }

    fn recall(&mut self, name: Symbol) -> Result<(), Failure> {
        let theorem = self.setting.theorems.iter().rfind(|(known, _)| *known == name);
        let (_, theorem) = theorem.ok_or_else(|| match self.labels.fact(name) {
            Some(_) => {
                Failure::because(format!("{name} is a hypothesis, and every tactic uses those by itself"))
            }
            None => Failure::because(format!("there is no theorem or lemma {name}; `:theorems` lists them")),
        })?;
        if theorem.goal().observation != self.engine.goal.observation {
            return Err(Failure::because(format!(
                "{name} belongs to another dialect, or observes errors or effects differently"
            )));
        }
        let lemmas = self.engine.recall(theorem)?;
        let (goal, lemmas) = (theorem.goal().clone(), self.usable(lemmas)?);
        self.named.push(Named { name, goal, lemmas, is_restated: true });
        Ok(())
    }

    /// What the user has put for the names of a lemma, as values.
    pub fn given(&self, state: &State, reason: &Reason, index: usize) -> Result<Substitution, Failure> {
        let mut given = Substitution::default();
        for &(name, _) in &self.engine.library.lemmas()[index].statement.scope {
            let shown = if reason.name == HYPOTHESIS { self.labels.shown(name) } else { name };
            let is_meant = |typed: String| typed == name.to_string() || typed == shown.to_string();
            if let Some((_, term)) = reason.instance.iter().find(|(typed, _)| is_meant(typed.to_string())) {
                given.insert(name, self.known_value(state, term)?);
            }
        }
        Ok(given)
    }

    /// The instances of one of a rule's lemmas that fit the facts, and extend `given`.
    pub fn matching(&self, state: &State, index: usize, given: Substitution) -> Search<Vec<Substitution>> {
        let found = match Role::for_statement(&self.engine.library.lemmas()[index].statement) {
            _ if self.lemma == Some(index) => self.engine.hypothesis_matches(state, index, given)?,
            Role::Rewrite(required) => self.engine.matches_of(state, index, &required, given)?,
            Role::Never => self.engine.matches_of(state, index, &[], given)?,
        };
        Ok(found.into_iter().map(|found| found.instance).collect())
    }

    /// The lemmas and instances by which the rule has something new to say, those that `terms` suggest first.
    pub fn instances(
        &self,
        state: &State,
        rule: &Rule,
        reason: &Reason,
        terms: &[Term],
    ) -> Result<Vec<(usize, Substitution)>, Failure> {
        let mut found = Vec::new();
        for placement in placements(&rule.sides, terms).into_iter().chain([Substitution::default()]) {
            for &index in &rule.lemmas {
                let scope = &self.engine.library.lemmas()[index].statement.scope;
                let value =
                    |(name, _): &(_, _)| Some((*name, self.value_of(state, placement.get(*name)?).ok()?));
                let given = self.given(state, reason, index)?;
                let given = scope
                    .iter()
                    .filter_map(value)
                    .chain(given.iter().map(|(name, value)| (name, value.clone())));
                for instance in self.matching(state, index, given.collect())? {
                    let is_same = |(other, known): &(usize, Substitution)| {
                        *other == index
                            && scope.iter().all(|(name, _)| known.get(*name) == instance.get(*name))
                    };
                    if !self.engine.is_known(&state.sequent, index, &instance) && !found.iter().any(is_same) {
                        found.push((index, instance));
                    }
                }
            }
        }
        Ok(found)
    }
}
