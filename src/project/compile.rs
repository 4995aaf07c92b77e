//! From the units of a plan to their Core.
//!
//! It takes two calls, so that two versions can share the work. [`start`] compiles each module into the
//! [`Store`], unless the same preprocessed text is there or on its way. Once every `start` has returned,
//! [`finish`] reads the results.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use tempfile::TempDir;

use super::datum::Datum;
use super::layout::Project;
use super::plan::Unit;
use super::tree::{self, Kind, Links, Tree};
use super::worker::Worker;
use super::{CompileOptions, Error, toolchain};
use crate::erlang::Source;

/// The folders in which an application keeps the sources of its native code.
const NATIVE_FOLDERS: [&str; 7] = ["c_src", "cpp_src", "native", "crates", "rust_src", "zig_src", "go_src"];
const NATIVE_SOURCES: [&str; 8] = ["c", "h", "cc", "cpp", "hpp", "rs", "zig", "go"];
const NATIVE_OUTPUTS: [&str; 7] = ["o", "a", "d", "so", "dll", "dylib", "obj"];

/// A temporary folder of Core files, each named by a digest of all that it follows from.
#[derive(Default)]
pub struct Store(OnceLock<Result<TempDir, Error>>);

impl Store {
    fn path(&self) -> Result<&Path, Error> {
        Ok(self.0.get_or_init(toolchain::scratch_folder).as_ref().map_err(Clone::clone)?.path())
    }
}

/// A unit, with what the worker said of it unless it is Core already.
pub struct Job(Unit, Option<Datum>);

pub enum Compiled {
    Module { name: String, source: Source },
    Failed(Vec<Fault>),
}

/// One of the compiler's errors.
#[derive(Clone, PartialEq, Eq)]
pub struct Fault {
    /// Such as `src/m.erl:3:7`.
    pub place: String,
    pub message: String,
    /// Whether it is a header or a parse transform that was not found.
    pub is_missing: bool,
}

/// Starts Erlang at most once for each project.
pub fn start(
    units: &[Unit],
    tree: &Tree,
    options: &CompileOptions,
    store: &Store,
    worker: &mut Worker,
) -> Result<Vec<Job>, Error> {
    let mut jobs: Vec<_> = units.iter().map(|unit| Job(unit.clone(), None)).collect();
    let is_waiting = |Job(unit, answer): &Job| answer.is_none() && tree::extension(&unit.file) != "core";
    while let Some(project) = jobs.iter().find(|job| is_waiting(job)).map(|job| job.0.project.clone()) {
        let batch: Vec<_> =
            jobs.iter_mut().filter(|job| is_waiting(job) && Arc::ptr_eq(&job.0.project, &project)).collect();
        let libraries = toolchain::scratch_folder()?;
        let request = Request { project: &project, tree, options, libraries: libraries.path() };
        let answer = worker.ask_last(&request.datum(batch.iter().map(|job| &job.0), store.path()?)?)?;
        if answer.items().len() != batch.len() {
            let message = answer.untagged().and_then(|(_, fields)| fields.first()?.name());
            return Err(Error::invalid(
                &tree.shown(&batch[0].0.file),
                message.unwrap_or("it was not compiled"),
            ));
        }
        batch.into_iter().zip(answer.items()).for_each(|(job, answer)| job.1 = Some(answer.clone()));
    }
    Ok(jobs)
}

pub fn finish(jobs: Vec<Job>, tree: &Tree) -> Result<Vec<Compiled>, Error> {
    let one = |Job(unit, answer): Job| {
        let origin = tree.shown(&unit.file);
        let (core, name) = match answer.as_ref().map(Datum::untagged) {
            None => (tree::read_text(&unit.file)?, &unit.name),
            Some(Some(("ok", [Datum::Text(file), Datum::Atom(name)]))) => {
                let text = tree::read_text(Path::new(file))?;
                if !text.starts_with("module") {
                    let said = text.strip_prefix('!').and_then(|json| serde_json::from_str(json).ok());
                    return Ok(failure(said.as_ref(), &origin));
                }
                (text, name)
            }
            Some(other) => return Ok(failure(other.and_then(|(_, fields)| fields.first()), &origin)),
        };
        let source =
            Source { origin: origin.display().to_string(), core: with_native_digest(core, &unit, tree)? };
        Ok(Compiled::Module { name: name.clone(), source })
    };
    jobs.into_iter().map(one).collect()
}

fn failure(said: Option<&Datum>, origin: &Path) -> Compiled {
    let fault = |fault: &Datum| {
        let ("fault", [file, place, message, is_missing]) = fault.untagged()? else { return None };
        let file = file
            .name()
            .filter(|file| tree::file_name(origin) != *file)
            .map_or_else(|| origin.display().to_string(), |header| format!("{}: {header}", origin.display()));
        Some(Fault {
            place: toolchain::printable(&format!("{file}{}", place.name().unwrap_or_default())),
            message: toolchain::printable(message.name()?),
            is_missing: *is_missing == Datum::atom("true"),
        })
    };
    let mut faults: Vec<_> = said.map_or(&[][..], Datum::items).iter().filter_map(fault).collect();
    if faults.is_empty() {
        let message = "the compiler gave no Core".to_owned();
        faults.push(Fault { place: origin.display().to_string(), message, is_missing: false });
    }
    Compiled::Failed(faults)
}

/// Gives a module that loads native code the attribute `ciu_native`, which changes when that code does.
fn with_native_digest(mut core: String, unit: &Unit, tree: &Tree) -> Result<String, Error> {
    const OPENING: &str = "\n    attributes [";
    let is_native = core.contains("'load_nif'") || core.contains("'nifs' =");
    let Some(at) = core.find(OPENING).filter(|_| is_native).map(|at| at + OPENING.len()) else {
        return Ok(core);
    };
    let folder = &unit.application().folder;
    let mut files = tree.files(&folder.join("src"), Links::Follow)?;
    files.extend(
        tree::entries(folder).into_iter().filter(|file| file.is_file() && !tree.ignored.contains(file)),
    );
    files.retain(|file| NATIVE_SOURCES.contains(&tree::extension(file)));
    for place in NATIVE_FOLDERS.map(|name| folder.join(name)) {
        let is_output = |file: &Path| {
            NATIVE_OUTPUTS.contains(&tree::extension(file))
                || file.strip_prefix(&place).is_ok_and(|within| within.iter().any(|name| name == "target"))
        };
        files.extend(tree.files(&place, Links::Follow)?.into_iter().filter(|file| !is_output(file)));
    }
    if !files.is_empty() {
        let comma = if core[at..].starts_with(']') { "" } else { ",\n" };
        core.insert_str(
            at,
            &format!("'ciu_native' = ['{:016x}']{comma}", tree::digest_files(folder, &files)?),
        );
    }
    Ok(core)
}

/// What the worker is told of one project.
struct Request<'a> {
    project: &'a Project,
    tree: &'a Tree,
    options: &'a CompileOptions,
    /// An empty folder, for links by which `-include_lib` finds applications.
    libraries: &'a Path,
}

impl Request<'_> {
    fn datum<'u>(&self, units: impl Iterator<Item = &'u Unit>, store: &Path) -> Result<Datum, Error> {
        let Project { root, applications, dependencies, .. } = self.project;
        let own = applications.iter().flat_map(|each| each.names.iter().map(|name| (name, &each.folder)));
        let own = self.library("own", own)?;
        let others = self.library("others", dependencies.iter().map(|each| (&each.name, &each.folder)))?;
        let module = |file: &Path, recipe: usize| {
            Datum::Tuple(vec![
                Datum::Atom(tree::stem(file)),
                Datum::path(file),
                Datum::Other(recipe.to_string()),
            ])
        };

        // The sources from which a parse transform can be built, the project's own last since the last holds.
        let (mut recipes, mut modules, mut compiled) = (BTreeMap::new(), Vec::new(), Vec::new());
        for (position, dependency) in dependencies.iter().enumerate() {
            let (folder, recipe) = (&dependency.folder, applications.len() + position);
            if tree::entries(&folder.join("ebin")).iter().any(|file| tree::extension(file) == "beam") {
                compiled.push(Datum::path(&folder.join("ebin")));
                continue;
            }
            let includes = [&folder.join("include"), &folder.join("src"), folder, &others];
            recipes.insert(recipe, includes.into_iter().map(|folder| include(folder)).collect());
            modules.extend(tree::only_sources(dependency.files()?).iter().map(|file| module(file, recipe)));
        }
        for (recipe, application) in applications.iter().enumerate().rev() {
            let includes = self.includes(&application.includes, &own, &others);
            let macros = self.options.macros.iter().filter(|text| !text.is_empty());
            let macros = macros.map(|text| Datum::tagged("ciu_define", [Datum::text(text)]));
            let options = includes.iter().map(|folder| include(folder)).chain(application.options.clone());
            let unoptimised = self.options.is_unoptimised.then(|| Datum::atom("no_copt"));
            recipes.insert(recipe, options.chain(macros).chain(unoptimised).collect());
            let sources = application.files.iter().filter(|file| tree::extension(file) != "core");
            modules.extend(sources.map(|file| module(file, recipe)));
        }
        let wanted: Vec<_> = units.map(|unit| module(&unit.file, unit.application)).collect();
        modules.extend(wanted.iter().cloned());
        let recipe = |(key, options): (usize, _)| {
            Datum::Tuple(vec![Datum::Other(key.to_string()), Datum::List(options)])
        };
        // As for `erlc`, a compiled transform may lie in the working directory.
        let last = std::env::current_dir().ok().map(|here| Datum::path(&here));
        let fields = [
            Datum::path(root),
            Datum::path(store),
            Datum::list([Datum::List(compiled), Datum::list(last)]),
            Datum::list(recipes.into_iter().map(recipe)),
            Datum::List(modules),
            Datum::List(wanted),
        ];
        Ok(Datum::tagged("compile", fields))
    }

    /// `-include_lib` tries the include folders before it asks where an application is installed. So with the
    /// links to the project's own applications in front, nothing can stand in for their headers.
    fn includes(&self, usual: &[PathBuf], own: &Path, others: &Path) -> Vec<PathBuf> {
        let given: Vec<_> = self.options.includes.iter().map(|folder| self.tree.own(folder)).collect();
        let [first, second] = if self.project.has_build_file { [usual, &given] } else { [&given, usual] };
        let mut includes = [&[own.to_owned()], first, second, &[others.to_owned()]].concat();
        // With git, each version has its own copy of the working directory.
        includes.extend((self.tree.kind != Kind::Folder).then(|| self.tree.anchor.clone()));
        includes
    }

    fn library<'l>(
        &self,
        name: &str,
        applications: impl Iterator<Item = (&'l String, &'l PathBuf)>,
    ) -> Result<PathBuf, Error> {
        let library = self.libraries.join(name);
        fs::create_dir(&library).map_err(Error::io(&library))?;
        for (name, folder) in
            applications.filter(|(name, _)| tree::file_name(Path::new(name)) == name.as_str())
        {
            let at = library.join(name);
            if !at.exists() {
                tree::link(folder, &at).map_err(Error::io(&at))?;
            }
        }
        Ok(library)
    }
}

fn include(folder: &Path) -> Datum {
    Datum::tagged("i", [Datum::path(folder)])
}
