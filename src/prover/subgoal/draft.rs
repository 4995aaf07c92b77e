//! Statements drawn from a sequent, to be proved as lemmas.

use super::state::{State, digest};
use crate::kernel::{Claim, Evaluation, Kinds, Sequent, Sort, Statement, Wanted};
use crate::term::{Head, Name, Substitution, Term};

/// A statement, and how to get from it back to the sequent that it was drawn from.
#[derive(Clone, Debug)]
pub struct Draft {
    pub statement: Statement,
    /// Gives each name the sequent's value for it, but for the results of facts that the sequent lacks.
    pub instance: Substitution,
}

#[derive(Clone, Debug)]
pub struct Conjecture {
    pub draft: Draft,
    /// The calls that must be present for it to apply, where that is not simply all of its own.
    pub triggers: Option<Vec<Term>>,
    /// How many more calls its conclusion has than that.
    pub growth: u32,
}

impl From<Draft> for Conjecture {
    fn from(draft: Draft) -> Self {
        Self { draft, triggers: None, growth: 0 }
    }
}

/// Equal for statements that differ only in their names and, mostly, in the order of their facts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key(Statement);

impl From<Statement> for Draft {
    fn from(statement: Statement) -> Self {
        Self { statement, instance: Substitution::default() }
    }
}

impl Draft {
    /// Everything that the state knows and claims.
    pub fn of(state: &State) -> Self {
        let facts = state.live_facts().map(|fact| fact.run.clone()).collect();
        Self::with(&state.sequent, facts, state.sequent.claim.clone())
    }

    /// These facts and this claim, with what the sequent knows of their unknowns.
    pub fn with(sequent: &Sequent, facts: Vec<Evaluation>, claim: Claim) -> Self {
        let (scope, constraints) = (sequent.scope.clone(), sequent.constraints.clone());
        let mut draft = Self::from(Statement { scope, facts, constraints, claim });
        draft.tidy();
        draft.instance = draft.statement.scope.iter().map(|(name, _)| (*name, Term::name(*name))).collect();
        draft
    }

    /// Drops the constraints and names that have nothing to do with the facts and the claim.
    pub fn tidy(&mut self) {
        let Statement { scope, facts, constraints, claim } = &mut self.statement;
        let runs = facts.iter().chain([&claim.run]).flat_map(Evaluation::terms);
        let mut used = Term::tuple(runs.cloned()).free_names();
        constraints.retain(|constraint| {
            let names = Term::tuple(constraint.terms().cloned()).free_names();
            names.iter().all(|name| used.contains(name))
        });
        used.sort_unstable();
        scope.retain(|(name, _)| used.binary_search(name).is_ok());
        let kept = self.instance.iter().filter(|(name, _)| used.binary_search(name).is_ok());
        self.instance = kept.map(|(name, value)| (name, value.clone())).collect();
    }

    /// A new unknown, which stands for `value` (a term of this draft) if one is given.
    pub fn fresh(&mut self, text: &str, sort: impl Into<Sort>, value: Option<&Term>) -> Term {
        let serial = self.statement.scope.iter().map(|(name, _)| name.serial).max().unwrap_or(0) + 1;
        let name = Name { serial, text: text.into() };
        self.statement.scope.push((name, sort.into()));
        if let Some(value) = value {
            self.instance.insert(name, value.substitute(&self.instance));
        }
        Term::name(name)
    }

    pub fn sort(&self, value: &Term) -> Sort {
        let declared = self.statement.scope.iter().find(|(name, _)| Some(*name) == value.as_name());
        declared.map_or(Kinds::of_head(value.head()).into(), |(_, sort)| *sort)
    }

    /// A new unknown that ranges over all values, or over the integers if `value` is one.
    pub fn abstraction(&mut self, value: &Term, universe: Kinds) -> Term {
        let is_integer = self.sort(value).kinds == Kinds::INT;
        let text = value.as_name().map_or(if is_integer { "N" } else { "A" }, |name| name.text.as_str());
        let text = if text.starts_with(|c: char| c.is_ascii_uppercase()) { text } else { "F" };
        self.fresh(text, if is_integer { Kinds::INT } else { universe }, Some(value))
    }

    /// A fact that `call` ends, with a fresh outcome that the sequent has yet to supply.
    pub fn ending(&mut self, call: Term, universe: Kinds) -> Evaluation {
        Evaluation::plain(call, self.fresh("R", universe, None))
    }

    /// Gives the names that `is_chosen` picks these kinds.
    pub fn set_kinds(&mut self, kinds: Kinds, is_chosen: impl Fn(Name) -> bool) {
        let chosen = self.statement.scope.iter_mut().filter(|(name, _)| is_chosen(*name));
        chosen.for_each(|(_, sort)| *sort = kinds.into());
    }

    pub fn size(&self) -> u32 {
        self.statement.terms().fold(0u32, |size, term| size.saturating_add(term.size()))
    }

    /// The key, and the draft's names in the order in which the key numbers them.
    pub fn key(&self) -> (Key, Vec<Name>) {
        key(&self.statement)
    }
}

pub fn key(statement: &Statement) -> (Key, Vec<Name>) {
    let Claim { run, wanted, .. } = &statement.claim;
    let forwards = oriented_key(statement);
    if *wanted != Wanted::Same
        || !run.expression.is_value()
        || *run != Evaluation::plain(run.expression.clone(), run.value.clone())
    {
        return forwards;
    }
    let claim = Claim::new(Evaluation::plain(run.value.clone(), run.expression.clone()), Wanted::Same);
    let backwards = oriented_key(&Statement { claim, ..statement.clone() });
    std::cmp::min_by_key(forwards, backwards, |(key, _)| digest(key))
}

fn oriented_key(statement: &Statement) -> (Key, Vec<Name>) {
    let blank = Term::leaf(Head::Wildcard);
    let shape = |run: &Evaluation| {
        let erase = |part: &Term, _| match part.head() {
            Head::Free(_) | Head::Sum(_) => Some(blank.clone()),
            _ => (!part.has_free_names()).then(|| part.clone()),
        };
        digest((run.expression.rewrite(erase), run.value.rewrite(erase)))
    };
    let names_in = |run: &Evaluation| Term::tuple(run.terms().map(Term::clone)).free_names();
    let mut waiting: Vec<_> =
        statement.facts.iter().map(|run| (shape(run), run.value.free_names(), names_in(run))).collect();
    let mut names = names_in(&statement.claim.run);
    // Names are numbered outwards from the claim: first through the calls that give them, then the rest.
    while let Some(next) = (0..waiting.len()).min_by_key(|&position| {
        let (shape, results, all) = &waiting[position];
        let number = |name: &Name| names.iter().position(|known| known == name).unwrap_or(usize::MAX);
        (results.iter().map(number).min().unwrap_or(usize::MAX), all.iter().map(number).min(), *shape)
    }) {
        let (.., mut new) = waiting.remove(next);
        new.retain(|name| !names.contains(name));
        names.extend(new);
    }
    let numbered = |position: usize| Name { serial: position as u32 + 1, text: ustr::ustr("") };
    let renaming: Substitution =
        names.iter().enumerate().map(|(i, name)| (*name, Term::name(numbered(i)))).collect();
    let rename = |term: &Term| term.substitute(&renaming);
    let sort = |name: &Name| statement.scope.iter().find(|entry| entry.0 == *name).map(|entry| entry.1);
    let mut canonical = Statement {
        scope: names.iter().enumerate().filter_map(|(i, name)| Some((numbered(i), sort(name)?))).collect(),
        facts: statement.facts.iter().map(|run| run.map(rename)).collect(),
        constraints: statement.constraints.iter().map(|constraint| constraint.map(rename)).collect(),
        claim: statement.claim.map(rename),
    };
    canonical.facts.sort_by_cached_key(|run| digest(run));
    canonical.constraints.sort_by_cached_key(|constraint| digest(constraint));
    (Key(canonical), names)
}

/// Restates `instance`, given for the names `from`, for the names `to` of a statement with the same key.
pub fn transfer(instance: &Substitution, from: &[Name], to: &[Name]) -> Substitution {
    from.iter().zip(to).filter_map(|(from, to)| Some((*to, instance.get(*from)?.clone()))).collect()
}

/// The facts, and then the claim's run.
pub fn runs(statement: &Statement) -> impl Iterator<Item = &Evaluation> {
    statement.facts.iter().chain([&statement.claim.run])
}

/// The names that are parts of sums.
pub fn summands(statement: &Statement) -> Vec<Name> {
    let mut names = Vec::new();
    for term in statement.terms() {
        term.walk(|part| {
            if let (Head::Sum(_), parts) = part.view() {
                names.extend(parts.iter().filter_map(Term::as_name));
            }
            part.has_free_names()
        });
    }
    names
}
