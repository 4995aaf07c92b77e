//! Which files of a version are its modules, and which project builds each.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Error;
use super::compile::Compiled;
use super::layout::{self, Application, Project, Tool, Unread};
use super::notice::{Omission, Reason};
use super::tree::{self, Kind, Tree};
use super::worker::Worker;
use crate::erlang::Source;

/// Where there is no build file, what lies in a folder of one of these names need not compile.
const ASIDE: [&str; 14] = [
    "test",
    "tests",
    "eqc",
    "example",
    "examples",
    "samples",
    "bench",
    "benchmarks",
    "doc",
    "docs",
    "priv",
    "script",
    "scripts",
    "templates",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Only the modules that the user named.
    Chosen,
    /// The other modules of their projects too, which they may call.
    Project,
}

/// A module to compile.
#[derive(Clone)]
pub struct Unit {
    pub file: PathBuf,
    pub name: String,
    pub role: Role,
    pub project: Arc<Project>,
    /// Its position among the project's applications.
    pub application: usize,
}

/// Of two files with one name, that with the earlier role is the module.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Chosen,
    /// It is there for the chosen modules to call.
    Supporting,
    /// It was chosen, but may be no part of the build.
    Optional,
}

impl Unit {
    pub fn application(&self) -> &Application {
        &self.project.applications[self.application]
    }
}

#[derive(Default)]
pub struct Plan {
    /// In the order of their files, each with a name of its own.
    pub units: Vec<Unit>,
    pub omitted: Vec<Omission>,
    pub projects: Vec<Arc<Project>>,
}

impl Plan {
    pub fn new(tree: &Tree, reach: Reach, worker: &mut Worker) -> Result<Self, Error> {
        let mut planner = Planner { tree, worker, read: BTreeMap::new(), plan: Self::default() };
        let mut only_core = true;
        for path in &tree.chosen {
            only_core &= tree.sources(path)?.iter().all(|file| tree::extension(file) == "core");
        }
        for path in &tree.chosen {
            planner.choose(path, only_core)?;
        }
        if reach == Reach::Project {
            planner.support(only_core)?;
        }
        Ok(planner.plan.with_one_file_a_name())
    }

    pub fn unread(&self) -> BTreeMap<String, Unread> {
        self.projects.iter().flat_map(|project| project.unread.clone()).collect()
    }

    /// Takes what came of each unit. It gives those that have Core, and omits the others.
    pub fn settle(&mut self, compiled: Vec<Compiled>) -> Vec<(Unit, Source)> {
        let names: BTreeSet<_> = self.units.iter().map(|unit| unit.name.clone()).collect();
        let mut built = Vec::new();
        for (unit, compiled) in std::mem::take(&mut self.units).into_iter().zip(compiled) {
            match compiled {
                // Such as `m_old.erl`, a copy of `m.erl`.
                Compiled::Module { name, .. } if name != unit.name && names.contains(&name) => {
                    self.omit(&unit.file, unit.role, Reason::NameTaken);
                }
                Compiled::Module { source, .. } => built.push((unit, source)),
                Compiled::Failed(faults) => self.omit(&unit.file, unit.role, Reason::Faults(faults)),
            }
        }
        built
    }

    fn omit(&mut self, file: &Path, role: Role, reason: Reason) {
        self.omitted.push(Omission { file: file.to_owned(), role, reason });
    }

    fn add(&mut self, project: &Arc<Project>, file: &Path, role: Role) {
        if !self.projects.iter().any(|known| Arc::ptr_eq(known, project)) {
            self.projects.push(project.clone());
        }
        let holds = |application: &Application| application.files.iter().any(|listed| listed == file);
        match project.applications.iter().position(holds) {
            _ if is_escript(file) => self.omit(file, role, Reason::Escript),
            Some(application) => {
                let (file, name) = (file.to_owned(), tree::stem(file));
                self.units.push(Unit { file, name, role, project: project.clone(), application });
            }
            None if project.dependencies.iter().any(|dependency| file.starts_with(&dependency.folder)) => {}
            None => self.omit(file, role, Reason::NotInBuild),
        }
    }

    fn with_one_file_a_name(mut self) -> Self {
        let mut units = std::mem::take(&mut self.units);
        units.sort_by(|a, b| (&a.name, &a.file, a.role).cmp(&(&b.name, &b.file, b.role)));
        units.dedup_by(|later, earlier| later.file == earlier.file);
        self.omitted.retain(|omission| !units.iter().any(|unit| unit.file == omission.file));
        for namesakes in units.chunk_by(|a, b| a.name == b.name) {
            let rank = |unit: &Unit| (unit.role, !tree::is_grammar(&unit.file));
            let best = namesakes.iter().map(rank).min();
            let first: Vec<_> = namesakes.iter().filter(|unit| Some(rank(unit)) == best).collect();
            for unit in namesakes {
                match first[..] {
                    [only] if only.file == unit.file => self.units.push(unit.clone()),
                    [only] if tree::is_grammar(&only.file) => {
                        self.omit(&unit.file, unit.role, Reason::Generated)
                    }
                    _ if Some(rank(unit)) == best => self.omit(&unit.file, unit.role, Reason::Ambiguous),
                    _ => self.omit(&unit.file, unit.role, Reason::NameTaken),
                }
            }
        }
        self.units.sort_by(|a, b| a.file.cmp(&b.file));
        self
    }
}

struct Planner<'a, 'w> {
    tree: &'a Tree,
    worker: &'a mut Worker<'w>,
    /// The project that starts at each folder that was looked at.
    read: BTreeMap<PathBuf, Option<Arc<Project>>>,
    plan: Plan,
}

impl Planner<'_, '_> {
    fn project_at(&mut self, folder: &Path) -> Result<Option<Arc<Project>>, Error> {
        if !self.read.contains_key(folder) {
            let project =
                Tool::at(folder).map(|tool| tool.read(folder, self.tree, self.worker)).transpose()?;
            self.read.insert(folder.to_owned(), project.map(Arc::new));
        }
        Ok(self.read[folder].clone())
    }

    /// The nearest project at or above the folder, or the umbrella of which that is an application.
    fn project_around(&mut self, folder: &Path) -> Result<Option<Arc<Project>>, Error> {
        let mut nearest: Option<Arc<Project>> = None;
        for above in self.tree.upwards(folder) {
            match (&nearest, self.project_at(above)?) {
                (Some(inner), Some(outer)) => {
                    let is_umbrella = outer.applications.iter().any(|each| each.folder == inner.root);
                    return Ok(if is_umbrella { Some(outer) } else { nearest });
                }
                (None, found) => nearest = found,
                (Some(_), None) => {}
            }
        }
        Ok(nearest)
    }

    /// Adds what the user means by `path`: the modules of the build beneath it, or if there are none, all that
    /// are there. Files of Core need no build file, and so no Erlang to read one.
    fn choose(&mut self, path: &Path, only_core: bool) -> Result<(), Error> {
        let files = self.tree.sources(path)?;
        let base = if path.is_dir() { path } else { tree::parent(path) };
        let host = if only_core && !files.is_empty() { None } else { self.project_around(base)? };
        if let Some(project) = &host {
            let built: Vec<_> =
                project.files().filter(|file| file.starts_with(path) || path == project.root).collect();
            if !built.is_empty() || files.is_empty() {
                self.plan.projects.push(project.clone());
                let all: BTreeSet<_> = files.iter().chain(built).collect();
                all.into_iter().for_each(|file| self.plan.add(project, file, Role::Chosen));
                return Ok(());
            }
        }
        let mut loose = Vec::new();
        for file in files {
            let mut between = file.ancestors().skip(1).take_while(|above| *above != base);
            match between.find(|above| !only_core && Tool::at(above).is_some()) {
                None => loose.push(file),
                Some(inner) if is_aside(base, inner) => {
                    self.plan.omit(&file, Role::Optional, Reason::NotInBuild);
                }
                Some(inner) => match self.project_around(inner)? {
                    Some(project) if project.files().next().is_some() => {
                        self.plan.add(&project, &file, Role::Chosen)
                    }
                    _ => loose.push(file),
                },
            }
        }
        let project = Arc::new(layout::plain(base, &loose, host.as_deref(), self.tree, self.worker)?);
        for file in &loose {
            let role = if is_aside(base, tree::parent(file)) { Role::Optional } else { Role::Chosen };
            self.plan.add(&project, file, role);
        }
        Ok(())
    }

    /// Adds the rest of each project. With git and no build file, the project is the repository.
    fn support(&mut self, only_core: bool) -> Result<(), Error> {
        let root = &self.tree.root;
        let omitted = self.plan.omitted.iter().map(|each| &each.file);
        let known: BTreeSet<_> =
            self.plan.units.iter().map(|unit| &unit.file).chain(omitted).cloned().collect();
        let twin = self.tree.twin.as_ref().filter(|_| self.tree.kind == Kind::Folder);
        let mut is_plain = false;
        for path in &self.tree.chosen {
            let base = if path.is_dir() { path } else { tree::parent(path) };
            match if only_core { None } else { self.project_around(base)? } {
                // A project around both versions belongs to neither.
                Some(project) if twin.is_some_and(|twin| twin.starts_with(&project.root)) => {}
                Some(project) if project.files().next().is_some() => {
                    let rest = project.files().filter(|file| !known.contains(*file));
                    rest.for_each(|file| self.plan.add(&project, file, Role::Supporting));
                }
                _ => is_plain = true,
            }
        }
        if !is_plain || self.tree.kind == Kind::Folder {
            return Ok(());
        }
        let is_loose = |file: &Path| {
            !is_aside(root, tree::parent(file))
                && (!only_core || tree::extension(file) == "core")
                && self
                    .tree
                    .upwards(tree::parent(file))
                    .all(|above| above == root || Tool::at(above).is_none())
        };
        let rest = self.tree.sources(root)?.into_iter().filter(|file| !known.contains(file));
        let (loose, others): (Vec<_>, Vec<_>) = rest.partition(|file| is_loose(file));
        others.iter().for_each(|file| self.plan.omit(file, Role::Supporting, Reason::NotInBuild));
        let host = if only_core { None } else { self.project_at(root)? };
        let project = Arc::new(layout::plain(root, &loose, host.as_deref(), self.tree, self.worker)?);
        loose.iter().for_each(|file| self.plan.add(&project, file, Role::Supporting));
        Ok(())
    }
}

fn is_aside(base: &Path, folder: &Path) -> bool {
    let folders = folder.strip_prefix(base).unwrap_or(Path::new(""));
    folders.iter().take_while(|name| *name != "src").any(|name| ASIDE.iter().any(|aside| name == *aside))
}

fn is_escript(file: &Path) -> bool {
    let mut start = [0; 2];
    std::fs::File::open(file).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!"
}
