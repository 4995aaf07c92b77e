//! The names that a goal shows for its hypotheses and unknowns. The kernel renumbers its facts at each
//! new lemma; a label stays with what it names, and is never given to anything else.

use std::sync::Arc;

use super::moves::nested;
use crate::evidence::{Piece, substituted};
use crate::kernel::FactId;
use crate::prover::{Draft, State};
use crate::term::{Name, Substitution, Symbol, Term};

#[derive(Clone, Debug)]
pub(super) struct Labels {
    facts: Vec<(FactId, Symbol)>,
    /// How many hypotheses have been named.
    count: usize,
    /// Each unknown that the kernel has numbered, or that the user wrote, and what it is shown as.
    unknowns: Vec<(Name, Name)>,
    /// The session's own names.
    reserved: Arc<[String]>,
}

impl Labels {
    pub fn new(reserved: Vec<String>) -> Self {
        Self { facts: Vec::new(), count: 0, unknowns: Vec::new(), reserved: reserved.into() }
    }

    /// For a goal with a scope of its own.
    pub fn blank(&self) -> Self {
        Self { reserved: self.reserved.clone(), ..Self::new(Vec::new()) }
    }

    /// For the start of a lemma that is drawn from `state`, whose facts the kernel numbers from 1.
    pub fn carried_over(&self, state: &State, draft: &Draft) -> Self {
        let facts = draft.statement.facts.iter().zip(1..).filter_map(|(run, number)| {
            let expression = run.expression.substitute(&draft.instance);
            let fact = state.live_facts().find(|fact| fact.run.expression == expression)?;
            Some((FactId(number), self.of_fact(fact.id)?))
        });
        // The kernel may use the number of an unknown that is gone for a new one.
        let stays = |name: Name| name.serial == 0 || draft.instance.get(name) == Some(&Term::name(name));
        let unknowns =
            self.unknowns.iter().map(|&(name, shown)| (if stays(name) { name } else { shown }, shown));
        Self { facts: facts.collect(), unknowns: unknowns.collect(), ..self.clone() }
    }

    /// Names whatever shows in the goal for the first time. `outer` is what its hypothesis shows.
    pub fn cover(&mut self, state: &State, outer: &[Name]) {
        let view = nested(state);
        for (position, fact) in state.live_facts().enumerate() {
            if self.of_fact(fact.id).is_none() && view.fact(position).is_some() {
                self.count += 1;
                self.facts.push((fact.id, format!("h{}", self.count).into()));
            }
        }
        let mut names = [outer, &view.unknowns()].concat();
        names.sort_unstable();
        for name in names {
            if self.unknowns.iter().all(|(known, _)| *known != name) {
                self.unknowns.push((name, if name.serial == 0 { name } else { self.unused(name) }));
            }
        }
    }

    fn unused(&self, name: Name) -> Name {
        let stem = name.text.as_str();
        let texts = std::iter::once(stem.to_owned()).chain((2..).map(|count| format!("{stem}{count}")));
        let mut free = texts.filter(|text| !self.reserved.contains(text)).map(|text| Name::new(&text));
        free.find(|plain| self.unknowns.iter().all(|(_, shown)| shown != plain)).unwrap_or(name)
    }

    pub fn of_fact(&self, id: FactId) -> Option<Symbol> {
        self.facts.iter().find(|entry| entry.0 == id).map(|entry| entry.1)
    }

    pub fn fact(&self, label: Symbol) -> Option<FactId> {
        self.facts.iter().find(|entry| entry.1 == label).map(|entry| entry.0)
    }

    pub fn shown(&self, name: Name) -> Name {
        self.unknowns.iter().find(|entry| entry.0 == name).map_or(name, |entry| entry.1)
    }

    pub fn pieces(&self, pieces: Vec<Piece>) -> Vec<Piece> {
        let renaming: Substitution =
            self.unknowns.iter().map(|&(name, shown)| (name, Term::name(shown))).collect();
        substituted(pieces, &renaming)
    }
}
