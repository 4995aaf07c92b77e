//! The theorems that a session has proved.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::modules::Modules;
use super::{Answer, Statement};
use crate::evidence::{Outline, Sources, explain};
use crate::kernel::Theorem;
use crate::machine::Code;
use crate::syntax::{self, Diagnostic};
use crate::term::{Dialect, Goal, Symbol};

struct Kept {
    name: Symbol,
    theorem: Theorem,
    /// What it is about.
    modules: Modules,
    /// The lemmas that were stated in its proof, if that was by hand.
    lemmas: OnceLock<Vec<(Symbol, Goal)>>,
}

/// In the order in which they were proved. Undoing cuts off the end.
#[derive(Default)]
pub struct Theorems(Vec<Kept>);

/// The theorems since the last `:reset`, as they stand to the modules that are loaded now.
#[derive(Clone, Copy)]
pub struct InForce<'a> {
    kept: &'a [Kept],
    modules: &'a Modules,
}

impl Theorems {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    pub fn keep(&mut self, name: &str, theorem: Theorem, modules: Modules) {
        self.0.push(Kept { name: name.into(), theorem, modules, lemmas: OnceLock::new() });
    }

    pub fn since<'a>(&'a self, start: usize, modules: &'a Modules) -> InForce<'a> {
        InForce { kept: self.0.get(start..).unwrap_or_default(), modules }
    }
}

impl<'a> InForce<'a> {
    /// Oldest first, without those that a later one of the same name shadows.
    fn visible(self) -> impl Iterator<Item = &'a Kept> {
        let mut seen = FxHashSet::default();
        self.kept.iter().rev().filter(|kept| seen.insert(kept.name)).collect::<Vec<_>>().into_iter().rev()
    }

    fn statement(self, kept: &Kept) -> Statement {
        let goal = kept.theorem.goal().clone();
        let is_outdated = goal.observation.dialect == Dialect::Erlang && !self.modules.extends(&kept.modules);
        Statement { name: Some(kept.name.to_string()), goal, is_outdated }
    }

    pub fn statements(self) -> Vec<Statement> {
        self.visible().map(|kept| self.statement(kept)).collect()
    }

    pub fn names(self) -> Vec<String> {
        self.visible().map(|kept| kept.name.to_string()).collect()
    }

    pub fn usable(self, dialect: Dialect) -> Vec<(Symbol, Theorem)> {
        let is_usable = |kept: &&Kept| {
            kept.theorem.goal().observation.dialect == dialect && !self.statement(kept).is_outdated
        };
        self.visible().filter(is_usable).map(|kept| (kept.name, kept.theorem.clone())).collect()
    }

    /// Notes the names of the lemmas in the proof of the newest theorem.
    pub fn name_lemmas(self, lemmas: Vec<(Symbol, Goal)>) {
        if let Some(newest) = self.kept.last() {
            newest.lemmas.get_or_init(|| lemmas);
        }
    }

    /// The proof, which cites the theorems before it that still have their names.
    pub fn outline(self, theorem: &Theorem, code: &dyn Code, in_full: bool) -> Outline {
        let own = self.kept.iter().position(|kept| std::ptr::eq(kept.theorem.proof(), theorem.proof()));
        let earlier = &self.kept[..own.unwrap_or(self.kept.len())];
        let is_citable = |kept: &&Kept| {
            earlier.as_ptr_range().contains(&std::ptr::from_ref(*kept))
                && kept.theorem.goal().observation == theorem.goal().observation
                && !self.statement(kept).is_outdated
        };
        let theorems: Vec<_> =
            self.visible().filter(is_citable).map(|kept| (kept.name, kept.theorem.clone())).collect();
        let lemmas = own.and_then(|own| self.kept[own].lemmas.get()).map_or(&[][..], Vec::as_slice);
        explain::proof(theorem, code, &Sources { theorems: &theorems, lemmas, in_full })
    }

    pub fn explain(self, name: &str, in_full: bool) -> Result<Answer, Diagnostic> {
        let kept = self.visible().find(|kept| kept.name == name).ok_or_else(|| {
            let near = syntax::nearest(name, self.names());
            Diagnostic::new(format!("there is no theorem {name}")).hint(
                near.map_or("`:theorems` lists them".to_owned(), |near| format!("did you mean `{near}`?")),
            )
        })?;
        Ok(Answer::Explained {
            statement: self.statement(kept),
            outline: self.outline(&kept.theorem, &*kept.modules.code(), in_full),
        })
    }
}
