//! Modules that no build file speaks of.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::{Application, Project};
use crate::project::Error;
use crate::project::tree::{self, Tree};
use crate::project::worker::Worker;

/// Makes a project of `files`, which lie beneath `base`, with an application for each folder. If they lie in
/// another project, the `host`, they get its options, and its headers after their own.
pub fn plain(
    base: &Path,
    files: &[PathBuf],
    host: Option<&Project>,
    tree: &Tree,
    worker: &mut Worker,
) -> Result<Project, Error> {
    let root = home(base).to_owned();
    let folders: BTreeSet<&Path> = files.iter().map(|file| tree::parent(file)).collect();
    let beside = |folder: &Path| [folder.join("include"), tree::parent(folder).join("include")];
    let all_headers: BTreeSet<_> =
        folders.iter().flat_map(|folder| beside(folder)).filter(|at| at.is_dir()).collect();
    let mut project = Project { root: root.clone(), ..host.cloned().unwrap_or_default() };
    let hosted = std::mem::take(&mut project.applications);
    for folder in folders {
        let around = host.and_then(|host| host.application_around(folder));
        let above = folder.ancestors().take_while(|above| above.starts_with(&root));
        let mut includes = beside(folder).to_vec();
        includes.extend(above.flat_map(|above| [above.to_owned(), above.join("include")]));
        includes.extend(around.into_iter().flat_map(|around| &around.includes).chain(&all_headers).cloned());
        // All of the folder's modules are listed, since one that was not chosen may be a parse transform.
        let mut listed = tree::only_sources(tree::entries(folder));
        listed.retain(|file| !tree.ignored.contains(file) && !files.contains(file));
        listed.extend(files.iter().filter(|file| tree::parent(file) == folder).cloned());
        project.applications.push(Application {
            names: Vec::new(),
            folder: home(folder).to_owned(),
            files: listed,
            includes,
            options: around.map(|around| around.options.clone()).unwrap_or_default(),
        });
    }
    let known: Vec<_> = hosted.iter().flat_map(|application| application.names.clone()).collect();
    project.applications.extend(hosted);
    if files.iter().all(|file| tree::extension(file) == "core") {
        return Ok(project);
    }
    if host.is_none() {
        project.note_other_tools(tree, &root)?;
    }
    project.find_dependencies(tree, &["_checkouts", "deps"]);
    for (name, folder) in own_names(&root, files) {
        // Beside the dependencies, rebar3 keeps links to the project's own headers.
        let is_taken = project
            .dependencies
            .iter()
            .any(|each| each.name == name && !each.folder.join("include").is_symlink());
        if !is_taken && !known.contains(&name) && !worker.is_in_otp(&name)? {
            project.applications.push(Application { names: vec![name], folder, ..Application::default() });
        }
    }
    Ok(project)
}

/// The folder of the application that a folder of sources belongs to.
fn home(folder: &Path) -> &Path {
    if tree::file_name(folder) == "src" { tree::parent(folder) } else { folder }
}

/// With no resource file, an application's name shows only where `-include_lib` leads to a header of its own.
fn own_names(root: &Path, files: &[PathBuf]) -> BTreeMap<String, PathBuf> {
    let mut names = BTreeMap::new();
    for file in files {
        let text = tree::read_text(file).unwrap_or_default();
        let paths =
            text.split("-include_lib").skip(1).filter_map(|rest| rest.split('"').nth(1)?.split_once('/'));
        for (name, header) in paths.filter(|(name, _)| name.starts_with(char::is_alphabetic)) {
            let is_holder = |folder: &&Path| folder.join(header).is_file();
            let named = [root.join("apps").join(name), root.join("lib").join(name), root.join(name)];
            let above = file.ancestors().skip(1).take_while(|above| above.starts_with(root));
            if let Some(folder) = named.iter().map(PathBuf::as_path).chain(above).find(is_holder) {
                names.entry(name.to_owned()).or_insert_with(|| folder.to_owned());
            }
        }
    }
    names
}
