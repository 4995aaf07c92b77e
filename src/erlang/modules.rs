//! The loaded modules, and where remote calls go.

mod records;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::link::{EMPTY_MODULE, link};
use super::reader::{self, CoreModule, local_name};
use super::reloading::OwnCalls;
use super::{Error, Library, recursion};
use crate::machine::{Code, Lookup, Release};
use crate::term::{Mfa, Name, Symbol, Term};

/// The Core text of one module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// The file that it came from, for messages.
    pub origin: String,
    pub core: String,
}

/// A loaded, linked module.
#[derive(Debug)]
pub struct Module {
    /// The name in its source.
    pub name: Symbol,
    /// The name by which it is called, and under which its functions and lines are shown.
    pub loaded_as: Symbol,
    /// Closed functions, by name and arity.
    pub exports: BTreeMap<(Symbol, usize), Term>,
    /// Such as `spec`, `type` and `record`, whose values are lists of Erlang's abstract forms.
    pub attributes: Vec<(Symbol, Term)>,
    pub own_calls: OwnCalls,
    /// Whether it only stands in for a module that was not compiled.
    is_unbuilt: bool,
}

impl Module {
    /// The exported names and arities in order, but for `module_info`.
    pub fn functions(&self) -> impl Iterator<Item = (Symbol, usize)> {
        self.exports.keys().copied().filter(|&(name, arity)| name != "module_info" || arity > 1)
    }
}

/// All the Erlang code that a run can call. Cloning is cheap, and loading leaves clones as they were.
#[derive(Clone, Default)]
pub struct Modules {
    loaded: Arc<FxHashMap<Symbol, Arc<Module>>>,
    library: Library,
}

impl Modules {
    pub fn new(library: Library) -> Self {
        Self { loaded: Arc::default(), library }
    }

    /// The same modules, over another library.
    pub fn with_library(&self, library: Library) -> Self {
        Self { loaded: self.loaded.clone(), library }
    }

    pub fn library(&self) -> &Library {
        &self.library
    }

    /// Loads `sources` as one version, whose modules call each other directly, and gives the modules in
    /// the same order. They replace any of the same names. On an error nothing changes.
    ///
    /// Under an alias `old`, a single module is called `old`; of several, `m` is called `old_m`.
    pub fn load(&mut self, sources: &[Source], alias: Option<&str>) -> Result<Vec<Arc<Module>>, Error> {
        let label = |name: Symbol| match alias {
            None => name,
            Some(alias) if sources.len() == 1 => alias.into(),
            Some(alias) => format!("{alias}_{name}").into(),
        };
        let mut read: Vec<CoreModule> = Vec::new();
        for Source { origin, core } in sources {
            let invalid = |message| Error::Invalid { origin: origin.clone(), message };
            let module = reader::read_module(core, label)
                .map_err(|error| Error::Syntax { origin: origin.clone(), error })?;
            if let Some(other) = read.iter().position(|other| other.name == module.name) {
                return Err(invalid(format!(
                    "the module {} is also in {}",
                    module.name, sources[other].origin
                )));
            }
            if ["erlang", EMPTY_MODULE, crate::machine::builtin::OWN_MODULE]
                .contains(&label(module.name).as_str())
            {
                return Err(invalid(format!("no module can be loaded as {}", label(module.name))));
            }
            let defined: rustc_hash::FxHashSet<Mfa> =
                module.definitions.iter().map(|each| each.mfa).collect();
            if let Some(missing) = module.exports.iter().find(|export| !defined.contains(export)) {
                return Err(invalid(format!("{missing} is exported but not defined")));
            }
            read.push(module);
        }
        let linked = link(&read);
        let finish = |module: CoreModule| {
            let (own_calls, is_unbuilt) = (OwnCalls::of(&module), module.unbuilt().is_some());
            let CoreModule { name, exports, attributes, .. } = module;
            let export = |mfa: &Mfa| Some(((mfa.function, mfa.arity), linked.get(mfa)?.clone()));
            Arc::new(Module {
                name,
                loaded_as: label(name),
                exports: exports.iter().filter_map(export).collect(),
                attributes,
                own_calls,
                is_unbuilt,
            })
        };
        let version: Vec<_> = read.into_iter().map(finish).collect();
        Arc::make_mut(&mut self.loaded)
            .extend(version.iter().map(|module| (module.loaded_as, module.clone())));
        Ok(version)
    }

    /// The loaded modules, in the order of the names by which they are called.
    pub fn loaded(&self) -> Vec<&Module> {
        let mut modules: Vec<&Module> = self.loaded.values().map(Arc::as_ref).collect();
        modules.sort_unstable_by_key(|module| module.loaded_as);
        modules
    }
}

impl Code for Modules {
    fn lookup(&self, mfa: Mfa) -> Lookup {
        if let Some(module) = self.loaded.get(&mfa.module) {
            return match self.own_function(mfa) {
                Some(function) => Lookup::Function(function),
                None if module.is_unbuilt => {
                    Lookup::Unsupported(format!("the module {}, which was not compiled", module.name))
                }
                None => Lookup::Undefined,
            };
        }
        if mfa.module == EMPTY_MODULE {
            return Lookup::Undefined;
        }
        match self.library.lookup(mfa) {
            Lookup::NotLoaded if self.loaded.values().any(|module| module.name == mfa.module) => {
                Lookup::Unsupported(format!("{mfa}, whose module is loaded only under another name"))
            }
            found => found,
        }
    }

    fn model(&self, mfa: Mfa) -> Option<Term> {
        MODELS.get(&mfa).cloned()
    }

    fn own_function(&self, mfa: Mfa) -> Option<Term> {
        self.loaded.get(&mfa.module)?.exports.get(&(mfa.function, mfa.arity)).cloned()
    }

    fn source_name(&self, loaded_as: Symbol) -> Symbol {
        self.loaded.get(&loaded_as).map_or(loaded_as, |module| module.name)
    }

    fn release(&self) -> Release {
        self.library.release()
    }
}

/// The function `'lists:reverse'/2` of `models.erl` is the model of `lists:reverse/2`.
static MODELS: LazyLock<FxHashMap<Mfa, Term>> = LazyLock::new(|| {
    let Ok(module) = reader::read_module(crate::kernel::MODELS, |name| name) else {
        return FxHashMap::default();
    };
    let functions: Vec<(Name, Term)> =
        module.definitions.iter().map(|each| (local_name(each.mfa), each.function.clone())).collect();
    let mut closed = FxHashMap::default();
    recursion::close(&functions, &mut closed);
    let model = |mfa: Mfa| {
        let (module, function) = mfa.function.split_once(':')?;
        Some((Mfa::new(module, function, mfa.arity), closed.get(&local_name(mfa))?.clone()))
    };
    module.definitions.iter().filter_map(|definition| model(definition.mfa)).collect()
});
