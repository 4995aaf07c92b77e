//! A session's Erlang code: the modules that are loaded, and the library of the release that it follows.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Settings;
use crate::erlang::{self, Library, Source};
use crate::failure::Failure;
use crate::machine::{Code, Release};
use crate::project::CompileOptions;
use crate::term::{Location, Symbol};

#[derive(Clone)]
pub struct Modules {
    code: Arc<erlang::Modules>,
    /// The lines of each module's Erlang source, where that was at hand.
    sources: Arc<FxHashMap<Symbol, Arc<[String]>>>,
    /// Goes up when a module is replaced, after which `m:f` in an older theorem means something else.
    generation: u32,
    /// What was loaded, in order.
    pub versions: Vec<Arc<Version>>,
    /// The same modules as the debugger runs them, once it has asked for them.
    pub unoptimised: Option<Arc<erlang::Modules>>,
    pub breakpoints: Vec<Location>,
}

/// The modules of one `:load`.
pub struct Version {
    pub sources: Vec<Source>,
    pub alias: Option<String>,
    /// `None` if it came from a transcript.
    pub build: Option<(PathBuf, CompileOptions)>,
}

impl Modules {
    pub fn new(library: Library) -> Self {
        Self {
            code: Arc::new(erlang::Modules::new(library)),
            sources: Arc::default(),
            generation: 0,
            versions: Vec::new(),
            unoptimised: None,
            breakpoints: Vec::new(),
        }
    }

    pub fn code(&self) -> Arc<erlang::Modules> {
        self.code.clone()
    }

    pub fn library(&self) -> Library {
        self.code.library().clone()
    }

    /// Whether what was proved of the earlier modules holds of these.
    pub fn extends(&self, earlier: &Self) -> bool {
        self.generation == earlier.generation && self.code.release() == earlier.code.release()
    }

    /// Gives each module's name, with the functions that it exports.
    pub fn load(&mut self, version: Version) -> Result<Vec<(Symbol, Vec<String>)>, Failure> {
        let before = self.code.loaded().len();
        let code = Arc::make_mut(&mut self.code);
        let loaded = code.load(&version.sources, version.alias.as_deref()).map_err(Failure::bad)?;
        self.versions.push(Arc::new(version));
        self.unoptimised = None;
        self.breakpoints.retain(|line| loaded.iter().all(|module| module.loaded_as != line.module));
        self.generation += u32::from(self.code.loaded().len() < before + loaded.len());
        let exports = |module: &erlang::Module| {
            module.functions().map(|(name, arity)| format!("{name}/{arity}")).collect()
        };
        Ok(loaded.iter().map(|module| (module.loaded_as, exports(module))).collect())
    }

    pub fn keep_source(&mut self, module: Symbol, text: &str) {
        Arc::make_mut(&mut self.sources).insert(module, text.lines().map(str::to_owned).collect());
    }

    pub fn source_line(&self, location: Location) -> Option<&str> {
        let lines = self.sources.get(&location.module)?;
        lines.get((location.line as usize).checked_sub(1)?).map(String::as_str)
    }

    /// Each exported function of the loaded modules, as `m:f`.
    pub fn remote_names(&self) -> Vec<String> {
        let modules = self.code.loaded();
        modules
            .iter()
            .flat_map(|module| module.functions().map(|(name, _)| format!("{}:{name}", module.loaded_as)))
            .collect()
    }
}

/// Every library that entries have used: the installed one, and those of transcripts.
#[derive(Default)]
pub struct Libraries {
    all: Vec<Library>,
    /// Those of the transcript that was replayed last, one for each release.
    carried: Vec<Library>,
}

impl Libraries {
    /// The Core of the functions that were called.
    pub fn used(&self) -> Vec<String> {
        self.all.iter().flat_map(Library::used).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// No modules, over this library.
    pub fn start(&mut self, library: Library) -> Modules {
        self.all.push(library.clone());
        Modules::new(library)
    }

    /// No modules, over libraries that have only these texts and never look for Erlang.
    pub fn carry(&mut self, texts: &[String]) -> Result<Modules, Failure> {
        self.carried = Library::carrying(texts).map_err(Failure::bad)?;
        self.all.extend(self.carried.iter().cloned());
        Ok(self.start(Library::default()))
    }

    fn switch(&mut self, modules: &mut Modules, library: Library) {
        modules.code = Arc::new(modules.code.with_library(library.clone()));
        if !self.all.iter().any(|known| known.is(&library)) {
            self.all.push(library);
        }
    }

    /// Goes over to the release that a replayed entry was answered in.
    pub fn follow(&mut self, modules: &mut Modules, release: Release) {
        if modules.library().settled_release() != Some(release) {
            let carried = self.carried.iter().find(|library| library.release() == release).cloned();
            self.switch(modules, carried.unwrap_or_else(|| Library::of(release)));
        }
    }

    /// Goes over to the release that the settings choose or that is installed. With neither, it stays.
    pub fn follow_settings(&mut self, modules: &mut Modules, settings: &Settings) {
        let (present, wanted) = (modules.library(), settings.library());
        match present.settled_release() {
            Some(release) if wanted.is_guess() || wanted.release() == release => {
                settings.toolchain().connect(&present)
            }
            _ => self.switch(modules, wanted),
        }
    }
}
