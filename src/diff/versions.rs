//! Loading the two versions, and pairing their functions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Error, Selector};
use crate::erlang::{Library, Module, Modules, Source};
use crate::project::{self, Built, CompileOptions, Input, Notice, Part, Toolchain, Topic};
use crate::term::{Mfa, Symbol, Term};

pub struct Version {
    /// The name that it is loaded under.
    pub alias: String,
    pub sources: Vec<Source>,
    /// Those whose exports are compared.
    modules: Vec<Arc<Module>>,
}

pub struct Versions {
    pub old: Version,
    pub new: Version,
    /// What the user should know of how they were built.
    pub notices: Vec<Notice>,
    pub(super) code: Modules,
    /// Two files are versions of each other even if their modules are named differently.
    are_files: bool,
}

/// A function that at least one version exports.
pub struct Pair {
    pub mfa: Mfa,
    /// The modules that export it.
    pub(super) old: Option<Arc<Module>>,
    pub(super) new: Option<Arc<Module>>,
}

impl Pair {
    /// Whether the versions differ in which calls go over to newly loaded code.
    pub(super) fn reloads_differently(&self) -> bool {
        let function = (self.mfa.function, self.mfa.arity);
        self.old
            .as_ref()
            .zip(self.new.as_ref())
            .is_some_and(|(old, new)| old.own_calls.differ(&new.own_calls, function))
    }

    pub(super) fn functions(&self) -> Option<[&Term; 2]> {
        let key = (self.mfa.function, self.mfa.arity);
        Some([self.old.as_ref()?.exports.get(&key)?, self.new.as_ref()?.exports.get(&key)?])
    }
}

impl Versions {
    pub fn load(
        input: &Input,
        toolchain: &Toolchain,
        options: &CompileOptions,
        library: Library,
    ) -> Result<Self, Error> {
        let Built { versions, mut notices } = Built::new(input, toolchain, options)?;
        notices.extend(Notice::of_release(&library));
        let [old, new] = versions.map(|parts| -> (Vec<_>, Vec<_>) {
            parts.into_iter().map(|Part { source, is_compared }| (source, is_compared)).unzip()
        });
        let aliases = ["old", "new"].map(|word| free_alias(word, &old.0, &new.0));
        let mut code = Modules::new(library);
        let mut load = |(sources, are_compared): (Vec<Source>, Vec<bool>), alias: &String| {
            let loaded = code.load(&sources, Some(alias))?.into_iter().zip(are_compared);
            let modules = loaded.filter_map(|(module, is_compared)| is_compared.then_some(module)).collect();
            Ok::<_, Error>(Version { alias: alias.clone(), sources, modules })
        };
        let (old, new) = (load(old, &aliases[0])?, load(new, &aliases[1])?);
        Ok(Self { old, new, notices, code, are_files: input.is_two_files() })
    }

    /// Fails if a module that was asked for has no Core in one of the versions.
    pub fn check_built(&self) -> Result<(), Error> {
        let failures: Vec<_> =
            self.notices.iter().filter(|notice| notice.topic == Topic::Unbuilt).cloned().collect();
        if failures.is_empty() { Ok(()) } else { Err(project::Error::Unbuilt(failures).into()) }
    }

    pub fn library(&self) -> &Library {
        self.code.library()
    }

    /// The exported functions that any of `only` selects, or all if it is empty, in order.
    pub fn pairs(&self, only: &[Selector]) -> Result<Vec<Pair>, Error> {
        let renamed: Option<Symbol> =
            self.old.modules.first().filter(|_| self.are_files).map(|module| module.name);
        let exports = |version: &Version| -> BTreeMap<Mfa, Arc<Module>> {
            let of = |module: &Arc<Module>| -> Vec<_> {
                let name = renamed.unwrap_or(module.name);
                module
                    .functions()
                    .map(|(function, arity)| (Mfa { module: name, function, arity }, module.clone()))
                    .collect()
            };
            version.modules.iter().flat_map(of).collect()
        };
        let (mut old, mut new) = (exports(&self.old), exports(&self.new));
        let mut all: BTreeSet<Mfa> = old.keys().chain(new.keys()).copied().collect();
        if let Some(idle) = only.iter().find(|selector| !all.iter().any(|&mfa| selector.selects(mfa))) {
            self.check_built()?;
            return Err(Error::NothingSelected(idle.clone()));
        }
        all.retain(|&mfa| only.is_empty() || only.iter().any(|selector| selector.selects(mfa)));
        Ok(all.into_iter().map(|mfa| Pair { mfa, old: old.remove(&mfa), new: new.remove(&mfa) }).collect())
    }
}

/// An alias under which no module gets a name that the code mentions, and so could call.
fn free_alias(word: &str, old: &[Source], new: &[Source]) -> String {
    let has_several = old.len().max(new.len()) > 1;
    let is_mentioned = |alias: &str| {
        let (whole, prefix) = (format!("'{alias}'"), format!("'{alias}_"));
        old.iter()
            .chain(new)
            .any(|Source { core, .. }| core.contains(&whole) || (has_several && core.contains(&prefix)))
    };
    let mut candidates =
        std::iter::once(word.to_owned()).chain((1..).map(|number: u64| format!("{word}{number}")));
    candidates.find(|alias| !is_mentioned(alias)).unwrap_or_default()
}
