//! Loading the two versions, and pairing their functions.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::{Error, Selector, git};
use crate::erlang::{self, CompileOptions, Library, Module, Modules, Source, Toolchain};
use crate::term::{Mfa, Symbol, Term};

/// Starting `erlc` costs about as much as compiling this many modules.
const FILES_A_START: usize = 4;

pub enum Input {
    /// Each a `.erl` file, a `.core` file or a folder.
    Paths { old: PathBuf, new: PathBuf },
    /// A revision against the working tree, beneath `paths` or else the working directory.
    Git { revision: String, paths: Vec<PathBuf> },
}

pub struct Version {
    /// The name that it is loaded under.
    pub alias: String,
    pub sources: Vec<Source>,
    modules: Vec<Arc<Module>>,
}

pub struct Versions {
    pub old: Version,
    pub new: Version,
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
    pub(super) fn functions(&self) -> Option<[&Term; 2]> {
        let key = (self.mfa.function, self.mfa.arity);
        Some([self.old.as_ref()?.exports.get(&key)?, self.new.as_ref()?.exports.get(&key)?])
    }
}

/// Files to compile, with the folder at which relative paths start.
pub(super) struct Files {
    pub base: PathBuf,
    pub paths: Vec<PathBuf>,
    pub options: CompileOptions,
}

impl Files {
    fn at(path: &Path, options: &CompileOptions) -> Result<Self, Error> {
        Ok(Self { base: PathBuf::new(), paths: erlang::module_files(path)?, options: options.clone() })
    }

    /// Each version has half of the cores.
    fn compile(&self, toolchain: &Toolchain) -> Result<Vec<Source>, erlang::Error> {
        let share = self.paths.len().div_ceil(rayon::current_num_threads().div_ceil(2)).max(FILES_A_START);
        let compile = |paths| toolchain.compile(&self.base, paths, &self.options);
        let batches: Vec<_> = self.paths.par_chunks(share).map(compile).collect();
        Ok(batches.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
    }
}

impl Versions {
    pub fn load(input: &Input, toolchain: &Toolchain, options: &CompileOptions) -> Result<Self, Error> {
        let compile =
            |old: &Files, new: &Files| rayon::join(|| old.compile(toolchain), || new.compile(toolchain));
        let (old, new, are_files) = match input {
            Input::Paths { old, new } => {
                let sources = compile(&Files::at(old, options)?, &Files::at(new, options)?);
                (sources.0?, sources.1?, !old.is_dir() && !new.is_dir())
            }
            Input::Git { revision, paths } => {
                let checkout = git::Checkout::new(revision, paths, options)?;
                let (old, new) = compile(&checkout.old, &checkout.new);
                (old.map_err(|error| Error::Git(format!("at {revision}: {error}")))?, new?, false)
            }
        };
        Self::of(old, new, are_files, Library::installed(toolchain.clone()))
    }

    fn of(old: Vec<Source>, new: Vec<Source>, are_files: bool, library: Library) -> Result<Self, Error> {
        let aliases = ["old", "new"].map(|word| free_alias(word, &old, &new));
        let mut code = Modules::new(library);
        let mut load = |sources: Vec<Source>, alias: &String| {
            let modules = code.load(&sources, Some(alias))?;
            Ok::<_, Error>(Version { alias: alias.clone(), sources, modules })
        };
        let (old, new) = (load(old, &aliases[0])?, load(new, &aliases[1])?);
        Ok(Self { old, new, code, are_files })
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
