//! Running scripts, and loading Erlang modules.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::transcript::Record;
use super::{Answer, Failure, Observer, Session, Settings, files, words};
use crate::erlang::{self, CompileOptions, Library, Source, Toolchain};
use crate::project::Notice;
use crate::term::{Dialect, Location, Symbol};

/// How many scripts may be loading each other at once.
const DEEPEST_LOAD: usize = 64;

#[derive(Clone)]
pub(super) struct Modules {
    pub code: Arc<erlang::Modules>,
    /// The lines of each module's Erlang source, where that was at hand.
    sources: Arc<FxHashMap<Symbol, Arc<[String]>>>,
    /// Goes up when a module is replaced, after which `m:f` in an older theorem means something else.
    pub generation: u32,
}

impl Modules {
    pub fn new(library: Library) -> Self {
        Self { code: Arc::new(erlang::Modules::new(library)), sources: Arc::default(), generation: 0 }
    }

    pub fn emptied(&self) -> Self {
        Self::new(self.code.library().clone())
    }
}

pub(super) fn toolchain(settings: &Settings) -> Toolchain {
    Toolchain { erlc: Some(expand_home(&settings.erlc)), ..Toolchain::default() }
}

impl Session {
    pub fn code(&self) -> Arc<erlang::Modules> {
        self.state.modules.code.clone()
    }

    pub fn source_line(&self, location: Location) -> Option<&str> {
        let lines = self.state.modules.sources.get(&location.module)?;
        lines.get((location.line as usize).checked_sub(1)?).map(String::as_str)
    }

    /// Each exported function of the loaded modules, as `m:f`.
    pub fn remote_names(&self) -> Vec<String> {
        let modules = self.state.modules.code.loaded();
        modules
            .iter()
            .flat_map(|module| module.functions().map(|(name, _)| format!("{}:{name}", module.loaded_as)))
            .collect()
    }

    /// Runs a script that was read from `path`, beside which the files that it names are looked for first.
    pub fn run_script(&mut self, text: &str, path: &Path, observer: Observer) -> Result<(), Failure> {
        let identity = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
        let this = identity(&path.to_owned());
        if let Some(first) = self.scripts.iter().position(|script| identity(script) == this) {
            let circle: Vec<_> = self.scripts[first..].iter().map(|script| self.shown(script)).collect();
            let message =
                format!("files load each other in a circle: {} → {}", circle.join(" → "), circle[0]);
            return Err(Failure::bad(message));
        }
        if self.scripts.len() >= DEEPEST_LOAD {
            return Err(Failure::bad(format!(
                "files load each other deeper than the limit of {DEEPEST_LOAD}"
            )));
        }
        self.scripts.push(path.to_owned());
        let result = self.run(text, Some(&self.shown(path)), observer);
        self.scripts.pop();
        result
    }

    fn shown(&self, path: &Path) -> String {
        path.strip_prefix(&self.directory).unwrap_or(path).display().to_string()
    }

    /// Where a file to be read is: beside the script that names it, or else in the working directory.
    pub(super) fn locate(&self, written: &Path) -> PathBuf {
        let beside =
            self.scripts.last().and_then(|script| script.parent()).map(|folder| folder.join(written));
        beside.filter(|path| path.exists()).unwrap_or_else(|| self.directory.join(written))
    }

    pub(super) fn load(
        &mut self,
        text: &str,
        recorded: Option<&[Record]>,
        observer: Observer,
    ) -> Result<Answer, Failure> {
        self.outside_proof("load a file")?;
        let arguments = words(text);
        let is_name =
            |name: &str| name.trim().chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        let (file, alias) = match arguments.rsplit_once(" as ").filter(|(_, alias)| is_name(alias)) {
            Some((file, alias)) => (file, Some(alias.trim())),
            None => (arguments, None),
        };
        if alias.is_some_and(|alias| !alias.starts_with(char::is_lowercase)) {
            return Err(
                Failure::bad("a module's name starts with a lower-case letter").hint("write, say, `as old`")
            );
        }
        let written = path_argument(file)?;
        let name = written.display().to_string();
        let entries = match recorded {
            Some([record, ..]) if !record.modules.is_empty() => {
                let source = |module: &super::transcript::Module| Source {
                    origin: module.file.clone(),
                    core: module.core.clone(),
                };
                return self.load_modules(&record.modules.iter().map(source).collect::<Vec<_>>(), alias);
            }
            Some(records) => self.nested(|session| session.replay_records(&records[1..], &name, observer))?,
            None => {
                let path = self.locate(&written);
                if erlang::is_module_file(&path) || path.is_dir() {
                    return self.compile_and_load(&path, text, alias);
                }
                if alias.is_some() {
                    return Err(Failure::bad(
                        "only an Erlang module, in a .erl or .core file, is loaded under a name",
                    ));
                }
                if path.extension().is_some_and(|extension| extension == "ron") {
                    return Err(Failure::bad(format!("{name} is a transcript, not a script"))
                        .hint(format!("write `:replay {name}`")));
                }
                let script = files::read_text(&path)?;
                self.nested(|session| {
                    session.run_script(&script, &path, observer)?;
                    session.check_no_open_proof()
                })?
            }
        };
        Ok(Answer::LoadedScript { path: name, entries })
    }

    fn compile_and_load(&mut self, path: &Path, text: &str, alias: Option<&str>) -> Result<Answer, Failure> {
        let settings = self.settings();
        let includes = settings.include.iter().map(|folder| self.locate(&expand_home(folder))).collect();
        let options = CompileOptions { includes, macros: settings.define.clone() };
        let (sources, notices) =
            toolchain(settings).sources(path, &options).map_err(|error| Failure::bad(error.to_string()))?;
        let mut answer = self.load_modules(&sources, alias)?;
        if let Answer::LoadedModules(modules, said) = &mut answer {
            said.extend(notices.into_iter().chain(Notice::of_release(self.code().library())));
            for ((name, _), source) in modules.iter().zip(&sources) {
                let text =
                    files::read_text(&Path::new(&source.origin).with_extension("erl")).unwrap_or_default();
                Arc::make_mut(&mut self.state.modules.sources)
                    .insert(*name, text.lines().map(str::to_owned).collect());
            }
        }
        self.turn.modules = Record::load(text, &sources).modules;
        Ok(answer)
    }

    fn load_modules(&mut self, sources: &[Source], alias: Option<&str>) -> Result<Answer, Failure> {
        let modules = &mut self.state.modules;
        let before = modules.code.loaded().len();
        let loaded = Arc::make_mut(&mut modules.code)
            .load(sources, alias)
            .map_err(|error| Failure::bad(error.to_string()))?;
        modules.generation += u32::from(modules.code.loaded().len() < before + loaded.len());
        self.state.observation.dialect = Dialect::Erlang;
        let exports = |module: &erlang::Module| {
            module.functions().map(|(name, arity)| format!("{name}/{arity}")).collect()
        };
        Ok(Answer::LoadedModules(
            loaded.iter().map(|module| (module.loaded_as, exports(module))).collect(),
            Vec::new(),
        ))
    }
}

/// A path as a shell user would write it: perhaps in quotes, or with `\ ` for a space, or starting with `~/`.
pub(super) fn path_argument(text: &str) -> Result<PathBuf, Failure> {
    let text = text.trim();
    let unquoted = ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote));
    match unquoted.map_or_else(|| text.replace("\\ ", " "), str::to_owned) {
        path if path.is_empty() => Err(Failure::bad("expected the name of a file")),
        path if unquoted.is_none() && path.starts_with("--") => {
            Err(Failure::bad(format!("expected a file, not the option {path}")))
        }
        path => Ok(expand_home(&path)),
    }
}

fn expand_home(path: &str) -> PathBuf {
    path.strip_prefix("~/")
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
        .unwrap_or_else(|| path.into())
}
