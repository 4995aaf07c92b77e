//! Projects that rebar3 builds, in its default profile.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{Application, Project, application_names, take_includes};
use crate::project::Error;
use crate::project::datum::{Datum, values};
use crate::project::tree::{self, Links, Tree};
use crate::project::worker::Worker;

/// Settings that can change what is compiled, in ways that are not followed.
const UNFOLLOWED: [&str; 5] = ["plugins", "xrl_opts", "yrl_opts", "defines", "base_dir"];

/// Settings that are as good as any while both versions have the same.
const ASSUMED_SAME: [&str; 4] = ["deps", "overrides", "port_specs", "port_env"];

const HOOKS: [&str; 3] = ["pre_hooks", "post_hooks", "provider_hooks"];

/// The settings of a `rebar.config` whose values are lists.
#[derive(Clone, Default)]
struct Config(BTreeMap<String, Vec<Datum>>);

impl Config {
    fn get(&self, key: &str) -> &[Datum] {
        self.0.get(key).map_or(&[], Vec::as_slice)
    }

    /// Of two entries with one key, the later holds.
    fn of(entries: &[Datum]) -> Self {
        let setting = |entry: &Datum| match entry.untagged()? {
            (key, [Datum::List(items)]) => Some((key.to_owned(), items.clone())),
            (key, [value]) => Some((key.to_owned(), vec![value.clone()])),
            _ => None,
        };
        Self(entries.iter().filter_map(setting).collect())
    }

    fn extend(&mut self, later: &Self) {
        for (key, items) in &later.0 {
            self.0.entry(key.clone()).or_default().extend(items.iter().cloned());
        }
    }

    /// Those for all applications come first, and then those for this one, each kind in a fixed order.
    fn apply(&mut self, overrides: &[Datum], names: &[String]) {
        let turns =
            [false, true].into_iter().flat_map(|named| ["override", "add", "del"].map(|how| (named, how)));
        for (is_named, how) in turns {
            for entry in overrides.iter().filter_map(Datum::untagged).filter(|(tag, _)| *tag == how) {
                let changes = match entry.1 {
                    [changes] if !is_named => changes,
                    [Datum::Atom(name), changes] if is_named && names.contains(name) => changes,
                    _ => continue,
                };
                for (key, items) in Self::of(changes.items()).0 {
                    let setting = self.0.entry(key).or_default();
                    match how {
                        "override" => *setting = items,
                        "add" => drop(setting.splice(..0, items)),
                        _ => setting.retain(|item| !items.contains(item)),
                    }
                }
            }
        }
    }

    /// The folders under `key`, at the top or among `erl_opts`, and whether each counts with its subfolders.
    fn folders(&self, key: &str) -> Vec<(String, bool)> {
        let is_deep = |options: &[Datum]| {
            let stated = values(options, "recursive").next().map(|value| *value == Datum::atom("true"));
            stated.or(options.contains(&Datum::atom("recursive")).then_some(true))
        };
        let usually = is_deep(self.get("erlc_compiler")).unwrap_or(true);
        let folder = |entry: &Datum| match entry {
            Datum::Tuple(parts) => {
                Some((parts.first()?.name()?.to_owned(), is_deep(parts.get(1)?.items()).unwrap_or(usually)))
            }
            _ => Some((entry.name()?.to_owned(), usually)),
        };
        let entries = self.get(key).iter().chain(values(self.get("erl_opts"), key).flat_map(Datum::items));
        let mut folders: Vec<_> = entries.filter_map(folder).collect();
        if folders.is_empty() && key == "src_dirs" {
            folders.push(("src".to_owned(), usually));
        }
        folders.sort();
        folders
    }
}

pub fn read(project: &mut Project, tree: &Tree, worker: &mut Worker) -> Result<(), Error> {
    let root = project.root.clone();
    let top = config(project, &root, tree, worker)?;
    project.note_file(tree, &root.join("rebar.lock"), false)?;
    project.note_other_tools(tree, &root)?;

    let mut patterns: Vec<_> = top.get("project_app_dirs").iter().filter_map(Datum::name).collect();
    let mut folders = Vec::new();
    if patterns.is_empty() {
        folders = [vec![root.clone()], tree::entries(&root.join("apps")), tree::entries(&root.join("lib"))]
            .concat();
    }
    // This is how rebar 2 names applications.
    patterns.extend(top.get("sub_dirs").iter().filter_map(Datum::name));
    for pattern in patterns {
        folders.extend(worker.wildcard(&root, pattern)?);
    }
    folders.sort();
    folders.dedup();
    for folder in folders.into_iter().filter(|folder| folder.is_dir()) {
        let mut settings = top.clone();
        if folder != root {
            settings.extend(&config(project, &folder, tree, worker)?);
        }
        let sources =
            settings.folders("src_dirs").into_iter().map(|(name, _)| name).chain(["src".to_owned()]);
        let mut names =
            application_names(&folder, &sources.map(|name| folder.join(name)).collect::<Vec<_>>());
        if names.is_empty() && folder.join("src").is_dir() {
            names.push(tree::file_name(&folder).to_string_lossy().into_owned());
        }
        if folder != root {
            settings.apply(top.get("overrides"), &names);
        }
        if !names.is_empty() || folder == root {
            project.applications.push(application(names, folder, &settings, &root, tree)?);
        }
    }
    let places =
        ["checkouts_dir", "deps_dir"].into_iter().flat_map(|key| top.get(key)).filter_map(Datum::name);
    project.find_dependencies(
        tree,
        &["_checkouts"].into_iter().chain(places).chain(["deps"]).collect::<Vec<_>>(),
    );
    Ok(())
}

fn application(
    names: Vec<String>,
    folder: PathBuf,
    settings: &Config,
    root: &Path,
    tree: &Tree,
) -> Result<Application, Error> {
    let (sources, extras) = (settings.folders("src_dirs"), settings.folders("extra_src_dirs"));
    let mut files = Vec::new();
    for (name, is_deep) in &sources {
        let place = tree.resolve(&folder, name);
        let found = tree::only_sources(tree.files(&place, Links::Follow)?);
        files.extend(found.into_iter().filter(|file| *is_deep || tree::parent(file) == place));
    }
    let first = settings.get("erl_first_files").iter().filter_map(Datum::name).map(|name| folder.join(name));
    files.extend(first.filter(|file| file.is_file() && tree::extension(file) == "erl"));
    files.sort();
    files.dedup();

    let mut options = settings.get("erl_opts").to_vec();
    let written = take_includes(&mut options);
    let from = |base: &Path| written.iter().map(|name| tree.resolve(base, name)).collect::<Vec<_>>();
    let source_folders = sources.iter().chain(&extras).map(|(name, _)| tree.resolve(&folder, name)).collect();
    // rebar3 compiles at the root, so that is where a written folder starts. rebar 2 starts at the application.
    let includes = [
        vec![root.to_owned()],
        from(root),
        source_folders,
        vec![folder.join("include"), folder.clone()],
        from(&folder),
    ];
    Ok(Application { names, folder, files, includes: includes.concat(), options })
}

/// Reads the folder's `rebar.config`, if it has one, and notes what is not followed.
fn config(project: &mut Project, folder: &Path, tree: &Tree, worker: &mut Worker) -> Result<Config, Error> {
    project.note_file(tree, &folder.join("rebar.config.script"), true)?;
    let file = folder.join("rebar.config");
    if !file.is_file() {
        return Ok(Config::default());
    }
    let mut config = Config::of(&worker.consult(&file, &tree.shown(&file))?);
    let mut note = |what: &str, content: &[Datum], is_always_said| {
        if !content.is_empty() {
            project.note(format!("{what} in {}", tree.common_name(&file)), content, is_always_said);
        }
    };
    for (name, profile) in Config::of(config.get("profiles")).0 {
        let profile = Config::of(&profile);
        let shapes_code = |option: &&Datum| {
            matches!(
                option.untagged(),
                Some(("d" | "platform_define" | "parse_transform" | "i" | "src_dirs", _))
            )
        };
        let shaping: Vec<_> = profile.get("erl_opts").iter().filter(shapes_code).cloned().collect();
        match name.as_str() {
            "default" => config.extend(&profile),
            "test" => {}
            _ => note(&format!("the profile {name}"), &[&shaping, profile.get("src_dirs")].concat(), true),
        }
    }
    for key in UNFOLLOWED.into_iter().chain(ASSUMED_SAME) {
        let mut content = config.get(key).to_vec();
        // The overrides of these settings are followed.
        content.retain(|entry| key != "overrides" || !is_only_about_options(entry));
        note(key, &content, UNFOLLOWED.contains(&key));
    }
    for key in HOOKS {
        note(key, &config.get(key).iter().flat_map(compile_hooks).collect::<Vec<_>>(), true);
    }
    Ok(config)
}

fn is_only_about_options(an_override: &Datum) -> bool {
    let changes = an_override.untagged().and_then(|(_, fields)| fields.last()).map_or(&[][..], Datum::items);
    changes.iter().all(|change| matches!(change.untagged(), Some(("erl_opts" | "src_dirs", _))))
}

/// Those that run with compilation, of `{Task, Command}`, `{Platform, Task, Command}` or `{pre | post, Hooks}`.
fn compile_hooks(hook: &Datum) -> Vec<Datum> {
    match (hook.untagged(), hook) {
        (Some(("pre" | "post", [hooks])), _) => hooks.items().iter().flat_map(compile_hooks).collect(),
        (_, Datum::Tuple(parts)) => {
            let task = parts.iter().rev().nth(1).and_then(Datum::name).unwrap_or_default();
            (task.ends_with("compile") || task.contains("deps")).then(|| hook.clone()).into_iter().collect()
        }
        _ => Vec::new(),
    }
}
