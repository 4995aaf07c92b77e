//! What a project's build files say: its applications, their files and options, and its dependencies.

mod emake;
mod erlang_mk;
mod makefile;
mod plain;
mod rebar;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use self::plain::plain;
use super::Error;
use super::datum::Datum;
use super::tree::{self, Links, Tree};
use super::worker::Worker;

/// Files from which a build tool or its plugins make modules and headers, and which are not compiled here.
const OTHER_LANGUAGES: [&str; 10] =
    ["asn1", "asn", "mib", "proto", "peg", "dtl", "ex", "lfe", "gleam", "dia"];

/// The keys of an application's resource file that change what its code does.
const RUN_TIME_KEYS: [&str; 3] = ["env", "mod", "start_phases"];

#[derive(Clone, Default)]
pub struct Project {
    pub root: PathBuf,
    pub applications: Vec<Application>,
    /// Those that are on disk.
    pub dependencies: Vec<Dependency>,
    /// The inputs of the build that are not understood, by the name under which the user is told of them.
    pub unread: BTreeMap<String, Unread>,
    pub has_build_file: bool,
}

#[derive(Clone, Default)]
pub struct Application {
    /// What `-include_lib` calls it.
    pub names: Vec<String>,
    pub folder: PathBuf,
    pub files: Vec<PathBuf>,
    /// The folders to search for a header, in order, after that of the file which includes it.
    pub includes: Vec<PathBuf>,
    /// For the compiler, or in one of the forms that `worker.erl` turns into such.
    pub options: Vec<Datum>,
}

#[derive(Clone)]
pub struct Dependency {
    pub name: String,
    pub folder: PathBuf,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Unread {
    pub digest: u64,
    /// If not, it matters only where the versions differ in it, as a lock file does.
    pub is_always_said: bool,
}

#[derive(Clone, Copy)]
pub enum Tool {
    ErlangMk,
    Rebar,
    Emake,
}

impl Tool {
    /// The tool that builds the project which starts at this folder, if one does.
    pub fn at(folder: &Path) -> Option<Self> {
        let has = |name| folder.join(name).is_file();
        if erlang_mk::is_used(folder) {
            Some(Self::ErlangMk)
        } else if has("rebar.config") || has("rebar.config.script") {
            Some(Self::Rebar)
        } else if has("Emakefile") {
            Some(Self::Emake)
        } else {
            // For rebar3, an application's resource file is enough.
            (!application_names(folder, &[folder.join("src")]).is_empty()).then_some(Self::Rebar)
        }
    }

    pub fn read(self, root: &Path, tree: &Tree, worker: &mut Worker) -> Result<Project, Error> {
        let mut project = Project { root: root.to_owned(), has_build_file: true, ..Project::default() };
        match self {
            Self::ErlangMk => erlang_mk::read(&mut project, tree)?,
            Self::Rebar => rebar::read(&mut project, tree, worker)?,
            Self::Emake => emake::read(&mut project, tree, worker)?,
        }
        project.find_dependencies(tree, &["_checkouts", "deps"]);
        for folder in project.applications.iter().map(|each| each.folder.clone()).collect::<Vec<_>>() {
            project.note_other_languages(tree, &folder)?;
            project.note_resources(tree, &folder, worker)?;
        }
        Ok(project)
    }
}

impl Project {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.applications.iter().flat_map(|application| &application.files)
    }

    /// The innermost application that the path lies in.
    pub fn application_around(&self, path: &Path) -> Option<&Application> {
        let around = self.applications.iter().filter(|application| path.starts_with(&application.folder));
        around.max_by_key(|application| application.folder.components().count())
    }

    fn note(&mut self, what: String, content: impl std::hash::Hash, is_always_said: bool) {
        self.unread.insert(what, Unread { digest: tree::digest(content), is_always_said });
    }

    fn note_file(&mut self, tree: &Tree, file: &Path, is_always_said: bool) -> Result<(), Error> {
        if file.is_file() {
            let content = tree::digest_files(file, &[file.to_owned()])?;
            self.note(tree.common_name(file), content, is_always_said);
        }
        Ok(())
    }

    /// Notes the build files of other tools, in case it is one of those that builds the project.
    fn note_other_tools(&mut self, tree: &Tree, folder: &Path) -> Result<(), Error> {
        let is_only_tool = !folder.join("rebar.config").is_file();
        for name in ["Makefile", "GNUmakefile", "src/Makefile"] {
            let text = tree::read_text(&folder.join(name)).unwrap_or_default().to_lowercase();
            let compiles = text.contains("erlc") || text.contains("erl_compile");
            if compiles || (is_only_tool && !text.contains("rebar")) {
                self.note_file(tree, &folder.join(name), true)?;
            }
        }
        for name in ["mix.exs", "gleam.toml", "BUILD.bazel", "BUCK"].iter().filter(|_| is_only_tool) {
            self.note_file(tree, &folder.join(name), true)?;
        }
        Ok(())
    }

    /// Notes what an application's resource file says of how it runs.
    fn note_resources(&mut self, tree: &Tree, folder: &Path, worker: &mut Worker) -> Result<(), Error> {
        for file in tree::entries(&folder.join("src")) {
            let name = tree.common_name(&file);
            if name.ends_with(".app.src.script") {
                self.note_file(tree, &file, false)?;
            } else if name.ends_with(".app.src") {
                // A template need not be a term.
                let Ok(terms) = worker.consult(&file, &file) else {
                    self.note_file(tree, &file, false)?;
                    continue;
                };
                let keys = terms.iter().filter_map(|term| term.untagged()?.1.last()).flat_map(Datum::items);
                for (key, value) in keys.filter_map(Datum::untagged) {
                    if RUN_TIME_KEYS.contains(&key) && value != [Datum::list([])] {
                        self.note(format!("{key} in {name}"), value, false);
                    }
                }
            }
        }
        Ok(())
    }

    fn note_other_languages(&mut self, tree: &Tree, folder: &Path) -> Result<(), Error> {
        for place in ["src", "asn1", "mibs", "proto", "templates"].map(|name| folder.join(name)) {
            let files = tree.files(&place, Links::Follow)?;
            for language in OTHER_LANGUAGES {
                let found: Vec<_> =
                    files.iter().filter(|file| tree::extension(file) == language).cloned().collect();
                if !found.is_empty() {
                    let what = format!("the .{language} files in {}", tree.common_name(&place));
                    self.note(what, tree::digest_files(&place, &found)?, true);
                }
            }
        }
        Ok(())
    }

    /// Looks in these folders and then in rebar3's. A dependency that only the other version has is shared.
    fn find_dependencies(&mut self, tree: &Tree, places: &[&str]) {
        for root in [Some(self.root.clone()), tree.in_twin(&self.root)].into_iter().flatten() {
            let build = root.join("_build");
            let profiles = std::iter::once(build.join("default")).chain(tree::entries(&build));
            let places =
                places.iter().map(|place| root.join(place)).chain(profiles.map(|each| each.join("lib")));
            for folder in places.flat_map(|place| tree::entries(&place)).filter(|folder| folder.is_dir()) {
                let name = tree::file_name(&folder).to_string_lossy().into_owned();
                let own = self.applications.iter().flat_map(|application| &application.names);
                if !own.chain(self.dependencies.iter().map(|known| &known.name)).any(|known| *known == name) {
                    self.dependencies.push(Dependency { name, folder });
                }
            }
        }
    }
}

impl Dependency {
    /// Its sources and headers.
    pub fn files(&self) -> Result<Vec<PathBuf>, Error> {
        let beneath = |name| tree::walk(&self.folder.join(name), Links::Follow, |_| true);
        Ok([beneath("src")?, beneath("include")?].concat())
    }
}

/// The names in the resource files of the application at `folder`: `NAME.app.src` and the like.
fn application_names(folder: &Path, sources: &[PathBuf]) -> Vec<String> {
    let name = |file: PathBuf| {
        let name = tree::file_name(&file).to_str().filter(|_| file.is_file())?;
        [".app.src", ".app.src.script", ".app"]
            .iter()
            .find_map(|end| name.strip_suffix(end))
            .map(str::to_owned)
    };
    let mut names: Vec<_> = sources
        .iter()
        .chain([&folder.join("ebin")])
        .flat_map(|at| tree::entries(at))
        .filter_map(name)
        .collect();
    names.dedup();
    names
}

/// Takes each `{i, Folder}` out of the options, and gives the folders as they are written.
fn take_includes(options: &mut Vec<Datum>) -> Vec<String> {
    let folders = super::datum::values(options, "i").filter_map(Datum::name).map(str::to_owned).collect();
    options.retain(|option| !matches!(option.untagged(), Some(("i", _))));
    folders
}
