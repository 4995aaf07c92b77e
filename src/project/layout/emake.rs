//! Projects that `erl -make` builds, from an `Emakefile`.

use super::{Application, Project, application_names, take_includes};
use crate::project::Error;
use crate::project::datum::Datum;
use crate::project::tree::Tree;
use crate::project::worker::Worker;

pub fn read(project: &mut Project, tree: &Tree, worker: &mut Worker) -> Result<(), Error> {
    let root = project.root.clone();
    let file = root.join("Emakefile");
    for entry in worker.consult(&file, &tree.shown(&file))? {
        let (modules, mut options) = match &entry {
            Datum::Tuple(parts) if parts.len() == 2 => (&parts[0], parts[1].items().to_vec()),
            modules => (modules, Vec::new()),
        };
        let mut files = Vec::new();
        for pattern in modules.items().iter().chain([modules]).filter_map(Datum::name) {
            files.extend(worker.wildcard(&root, &format!("{}.erl", pattern.trim_end_matches(".erl")))?);
        }
        // The first entry that names a module gives its options.
        files.retain(|file| !tree.ignored.contains(file) && !project.files().any(|known| known == file));
        let written = take_includes(&mut options);
        let includes = written.iter().map(|folder| tree.resolve(&root, folder));
        project.applications.push(Application {
            names: application_names(&root, &[root.join("src")]),
            folder: root.clone(),
            files,
            includes: std::iter::once(root.clone()).chain(includes).collect(),
            options,
        });
    }
    project.note_other_tools(tree, &root)
}
