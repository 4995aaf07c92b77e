//! Two versions, built side by side.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::compile::{self, Store};
use super::git::Checkout;
use super::notice::{self, Notice, Topic};
use super::plan::{Plan, Reach, Role, Unit};
use super::tree::{self, Tree};
use super::worker::Worker;
use super::{CompileOptions, Error, Toolchain};
use crate::erlang::Source;

pub enum Input {
    /// Each a module's file or a folder.
    Paths { old: PathBuf, new: PathBuf },
    /// A revision against the working tree, beneath `paths` or else the working directory.
    Git { revision: String, paths: Vec<PathBuf> },
}

impl Input {
    pub fn is_two_files(&self) -> bool {
        matches!(self, Self::Paths { old, new } if !old.is_dir() && !new.is_dir())
    }
}

/// A module of one version.
pub struct Part {
    pub source: Source,
    /// If not, it is there to be called: it was not asked for, or one version has no Core for it.
    pub is_compared: bool,
}

pub struct Built {
    /// The old and the new.
    pub versions: [Vec<Part>; 2],
    /// The most pressing come last.
    pub notices: Vec<Notice>,
}

impl Built {
    pub fn new(input: &Input, toolchain: &Toolchain, options: &CompileOptions) -> Result<Self, Error> {
        let (checkout, folders);
        let (trees, absent) = match input {
            Input::Paths { old, new } => {
                folders = Tree::pair(old, new)?;
                (&folders, BTreeMap::new())
            }
            Input::Git { revision, paths } => {
                checkout = Checkout::new(revision, paths)?;
                (&checkout.trees, checkout.absent.clone())
            }
        };
        let has_file = matches!(input, Input::Paths { old, new } if !old.is_dir() || !new.is_dir());
        let reach = if has_file { Reach::Chosen } else { Reach::Project };
        let store = Store::default();
        let start = |tree: &Tree| {
            let mut worker = Worker::new(toolchain);
            let started = Plan::new(tree, reach, &mut worker).and_then(|plan| {
                Ok((compile::start(&plan.units, tree, options, &store, &mut worker)?, plan))
            });
            started.map_err(|error| match &tree.kind {
                tree::Kind::Revision(name) => Error::Git(format!("at {name}: {error}")),
                _ => error,
            })
        };
        let (old, new) = rayon::join(|| start(&trees[0]), || start(&trees[1]));
        let (new, old) = (new?, old?);
        let finish = |tree, (jobs, mut plan): (_, Plan)| {
            let built = plan.settle(compile::finish(jobs, tree)?);
            Ok::<_, Error>(Version { tree, plan, built })
        };
        let versions = [finish(&trees[0], old)?, finish(&trees[1], new)?];

        let (failures, mut notices) =
            notice::of_omissions(&versions.each_ref().map(|each| (each.tree, &each.plan.omitted[..])));
        let is_empty = |version: &Version| version.built.is_empty();
        if (has_file && versions.iter().any(is_empty)) || versions.iter().all(is_empty) {
            return Err(Error::Unbuilt(if failures.is_empty() { notices } else { failures }));
        }
        if has_file {
            notices.extend(changed_neighbours(&versions));
        }
        let dependencies = if has_file { BTreeMap::new() } else { changed_dependencies(&versions)? };
        notices.extend(unread(&versions, &absent, &dependencies.keys().cloned().collect::<Vec<_>>()));
        notices.extend(failures);
        let foreign = dependencies.into_values().flatten().collect();
        Ok(Self { versions: parts(versions, foreign, has_file), notices })
    }
}

struct Version<'a> {
    tree: &'a Tree,
    plan: Plan,
    built: Vec<(Unit, Source)>,
}

impl Version<'_> {
    fn has(&self, module: &str) -> bool {
        self.built.iter().any(|(unit, _)| unit.name == module)
    }

    fn mentions(&self, module: &str) -> bool {
        self.contains(&quoted(module))
    }

    fn calls(&self, module: &str) -> bool {
        self.contains(&format!("{}:", quoted(module)))
    }

    fn contains(&self, text: &str) -> bool {
        self.built.iter().any(|(_, source)| source.core.contains(text))
    }

    /// The texts of the files of that name which gave no module.
    fn omitted_texts(&self, module: &str) -> Vec<Option<String>> {
        let namesakes = self.plan.omitted.iter().filter(|omission| tree::stem(&omission.file) == module);
        namesakes.map(|omission| tree::read_text(&omission.file).ok()).collect()
    }
}

fn quoted(atom: &str) -> String {
    format!("'{}'", atom.replace('\\', "\\\\").replace('\'', "\\'").replace(char::is_control, "?"))
}

/// A module with no Core would pass for one from outside, which is the same in both versions. So it gets a
/// stand-in, on which nothing can be proved: always if it is part of the build, and else if the code may mean it.
fn parts(versions: [Version; 2], foreign: BTreeSet<String>, has_file: bool) -> [Vec<Part>; 2] {
    let is_named = |name: &str| !has_file && versions.iter().any(|version| version.mentions(name));
    // An example that is called `socket` is not what each such atom means.
    let is_meant = |name: &str| {
        is_named(name)
            && (versions.iter().any(|version| version.calls(name))
                || versions[0].omitted_texts(name) != versions[1].omitted_texts(name))
    };
    let mut unbuilt = BTreeSet::new();
    let stand_ins = versions.each_ref().map(|version| {
        let mut names: BTreeSet<_> = foreign.iter().filter(|name| is_named(name)).cloned().collect();
        for omission in &version.plan.omitted {
            let name = tree::stem(&omission.file);
            if omission.is_failure() || is_meant(&name) {
                names.insert(name.clone());
            }
            // A module that has left the build is removed, and one that cannot be compiled is not.
            if matches!(omission.reason, notice::Reason::Faults(_) | notice::Reason::Ambiguous)
                && !version.has(&name)
            {
                unbuilt.insert(name);
            }
        }
        names.retain(|name| !version.has(name) && name != "erlang");
        names
    });
    let all = versions.iter().flat_map(|version| &version.built);
    let chosen: BTreeSet<_> =
        all.filter(|(unit, _)| unit.role != Role::Supporting).map(|(unit, _)| unit.name.clone()).collect();
    let parts = |version: Version, stand_ins: BTreeSet<String>, label: &str| {
        let part = |(unit, source): (Unit, _)| Part {
            source,
            is_compared: chosen.contains(&unit.name) && !unbuilt.contains(&unit.name),
        };
        let stand_in = |name: String| {
            let core = format!("module {} [] attributes ['ciu_unbuilt' = ['{label}']] end\n", quoted(&name));
            Part { source: Source { origin: name, core }, is_compared: false }
        };
        version.built.into_iter().map(part).chain(stand_ins.into_iter().map(stand_in)).collect()
    };
    let ([old, new], [old_stand_ins, new_stand_ins]) = (versions, stand_ins);
    [parts(old, old_stand_ins, "old"), parts(new, new_stand_ins, "new")]
}

/// A file is compared alone. This warns of the modules that it names and whose files differ too.
fn changed_neighbours(versions: &[Version; 2]) -> Option<Notice> {
    let [old, new] = versions.each_ref().map(|version| {
        let files = version.plan.projects.iter().flat_map(|project| project.files());
        let named = files
            .map(|file| (tree::stem(file), file))
            .filter(|(name, _)| !version.has(name) && version.mentions(name));
        named.map(|(name, file)| (name, tree::read_text(file).ok())).collect::<BTreeMap<_, _>>()
    });
    let differs =
        |(name, text): &(&String, &Option<String>)| new.get(*name).is_some_and(|other| other != *text);
    let opening =
        "taken to be the same although their files differ; compare the folders to follow calls to them";
    let names = old.iter().filter(differs).map(|(name, _)| name.clone());
    Notice::listing(Topic::Skipped, opening, names.collect())
}

/// The dependencies of which each version has its own, different copy, with the names of their modules.
fn changed_dependencies(versions: &[Version; 2]) -> Result<BTreeMap<String, Vec<String>>, Error> {
    let [old, new] = versions.each_ref().map(|version| {
        let all = version.plan.projects.iter().flat_map(|project| &project.dependencies);
        let is_compared =
            |folder: &PathBuf| version.built.iter().any(|(unit, _)| unit.file.starts_with(folder));
        all.filter(|each| !is_compared(&each.folder))
            .map(|each| (&each.name, each))
            .collect::<BTreeMap<_, _>>()
    });
    let mut changed = BTreeMap::new();
    for (name, old) in old {
        let Some(new) =
            new.get(name).filter(|new| new.folder.canonicalize().ok() != old.folder.canonicalize().ok())
        else {
            continue;
        };
        let files = [old.files()?, new.files()?];
        if tree::digest_files(&old.folder, &files[0])? != tree::digest_files(&new.folder, &files[1])? {
            let modules = tree::only_sources(files.concat()).iter().map(|file| tree::stem(file)).collect();
            changed.insert(format!("the dependency {name}"), modules);
        }
    }
    Ok(changed)
}

fn unread(
    versions: &[Version; 2],
    submodules: &BTreeMap<String, bool>,
    dependencies: &[String],
) -> Vec<Notice> {
    let [old, new] = versions.each_ref().map(|version| version.plan.unread());
    // A bare copy of some sources has no build files, which does not mean that they were removed.
    let [was_project, is_project] =
        versions.each_ref().map(|version| version.plan.projects.iter().any(|project| project.has_build_file));
    let differs = |name: &&String| match (old.get(*name), new.get(*name)) {
        (Some(old), Some(new)) => old != new,
        _ => was_project == is_project,
    };
    let mut changed: BTreeSet<_> =
        old.keys().chain(new.keys()).filter(differs).chain(dependencies).cloned().collect();
    let submodule = |name| format!("the submodule {name}");
    changed.extend(submodules.iter().filter(|(_, differs)| **differs).map(|(name, _)| submodule(name)));
    let same =
        old.iter().chain(&new).filter(|(name, input)| input.is_always_said && !changed.contains(*name));
    let absent = submodules.iter().filter(|(_, differs)| !**differs).map(|(name, _)| name.clone()).collect();
    let warning = "changed, and not followed, so the verdicts may not cover the whole change";
    let notices = [
        Notice::listing(Topic::Skipped, "skipped, as submodules that are not checked out", absent),
        notice::of_unread(same),
        Notice::listing(Topic::Changed, warning, changed.iter().cloned().collect()),
    ];
    notices.into_iter().flatten().collect()
}
