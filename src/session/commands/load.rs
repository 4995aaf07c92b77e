//! `:load`: running scripts, and loading Erlang modules.

use std::path::{Path, PathBuf};

use super::Request;
use crate::erlang::Source;
use crate::failure::Failure;
use crate::files::{self, Stamp, expand_home, path_argument};
use crate::project::{self, CompileOptions};
use crate::session::modules::Version;
use crate::session::{Answer, Observer, ProofView, Session};
use crate::syntax::words;
use crate::term::{Dialect, Symbol};
use crate::transcript::Record;

/// How many scripts may be loading each other at once.
const DEEPEST_LOAD: usize = 64;

/// Splits `FILE [as NAME]`.
pub fn file_and_alias(arguments: &str) -> (&str, Option<&str>) {
    let is_name = |name: &str| name.trim().chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    match arguments.rsplit_once(" as ").filter(|(_, alias)| is_name(alias)) {
        Some((file, alias)) => (file, Some(alias.trim())),
        None => (arguments, None),
    }
}

impl Session {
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
    pub(in crate::session) fn locate(&self, written: &Path) -> PathBuf {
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
        let (file, alias) = file_and_alias(words(text));
        if alias.is_some_and(|alias| !alias.starts_with(char::is_lowercase)) {
            return Err(
                Failure::bad("a module's name starts with a lower-case letter").hint("write, say, `as old`")
            );
        }
        let written = path_argument(file)?;
        let path = if recorded.is_some() { self.directory.join(&written) } else { self.locate(&written) };
        self.outside_proof("load a file").map_err(|failure| {
            match self.depth == 0 && self.is_loaded(&path) {
                true => failure.hint("`:reload` loads it again, in place of what it gave before"),
                false => failure,
            }
        })?;
        let request = Request { arguments: words(text).to_owned(), path: path.clone() };
        let name = written.display().to_string();
        self.reloadably(request, |session| session.load_file(&path, name, text, recorded, observer))
    }

    /// `name` is the path as it was written in `text`.
    fn load_file(
        &mut self,
        path: &Path,
        name: String,
        text: &str,
        recorded: Option<&[Record]>,
        observer: Observer,
    ) -> Result<Answer, Failure> {
        let (_, alias) = file_and_alias(words(text));
        let entries = match recorded {
            Some([record, ..]) if !record.modules.is_empty() => {
                let modules = self.load_modules(record.sources(), alias, None)?;
                return Ok(Answer::LoadedModules(modules, Vec::new()));
            }
            Some(records) => self.nested(|session| session.replay_records(&records[1..], &name, observer))?,
            None => {
                self.note_read(path);
                if project::is_module_file(path) || path.is_dir() {
                    return self.compile_and_load(path, text, alias);
                }
                if files::has_extension(path, "core") {
                    return Err(Failure::bad(format!("{name} is not read as Core Erlang"))
                        .hint("rename it to end in `.core`, in lower case"));
                }
                if alias.is_some() {
                    return Err(Failure::bad(
                        "only an Erlang module, in a .erl or .core file, is loaded under a name",
                    ));
                }
                if files::has_extension(path, "ron") {
                    return Err(Failure::bad(format!("{name} is a transcript, not a script"))
                        .hint(format!("write `:replay {name}`")));
                }
                let script = files::read_text(path)?;
                self.nested(|session| session.run_script(&script, path, observer))?
            }
        };
        Ok(Answer::LoadedScript { path: name, entries, proof: self.proof_left_open() })
    }

    /// For the answer to an entry that has run files. Only the outermost shows it.
    pub(super) fn proof_left_open(&self) -> Option<ProofView> {
        self.state.now.proof.as_ref().filter(|_| self.depth == 0)?.view(false)
    }

    fn note_read(&mut self, path: &Path) {
        if self.files_read.iter().all(|known| known.path() != path) {
            self.files_read.push(Stamp::of(path));
        }
    }

    fn compile_and_load(&mut self, path: &Path, text: &str, alias: Option<&str>) -> Result<Answer, Failure> {
        let settings = self.settings().clone();
        let includes: Vec<_> =
            settings.include.iter().map(|folder| self.locate(&expand_home(folder))).collect();
        let folder = if path.is_dir() { path } else { path.parent().unwrap_or(path) };
        let usual = [Path::new(".").join(folder), folder.join("include"), folder.join("../include")];
        let listed = usual.iter().chain(&includes).flat_map(|folder| folder.read_dir()).flatten().flatten();
        for header in listed.map(|entry| entry.path()).filter(|file| files::has_extension(file, "hrl")) {
            self.note_read(&header);
        }
        let options = CompileOptions { includes, macros: settings.define.clone(), is_unoptimised: false };
        let (sources, mut notices) = settings.toolchain().sources(path, &options).map_err(Failure::bad)?;
        let modules = self.load_modules(sources.clone(), alias, Some((path.to_owned(), options)))?;
        for ((name, _), source) in modules.iter().zip(&sources) {
            let origin = Path::new(&source.origin);
            let erlang = if files::has_extension(origin, "erl") {
                origin.into()
            } else {
                origin.with_extension("erl")
            };
            let text = files::read_text(&erlang).unwrap_or_default();
            self.state.now.modules.keep_source(*name, &text);
        }
        self.turn.modules = Record::load(text, &sources).modules;
        notices.extend(project::Notice::of_release(self.code().library()));
        Ok(Answer::LoadedModules(modules, notices))
    }

    fn load_modules(
        &mut self,
        sources: Vec<Source>,
        alias: Option<&str>,
        build: Option<(PathBuf, CompileOptions)>,
    ) -> Result<Vec<(Symbol, Vec<String>)>, Failure> {
        self.state.now.observation.dialect = Dialect::Erlang;
        self.state.now.modules.load(Version { sources, alias: alias.map(str::to_owned), build })
    }
}
