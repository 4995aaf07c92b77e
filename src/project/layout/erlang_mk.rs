//! Projects that erlang.mk builds.

use std::path::Path;

use super::makefile::Makefile;
use super::{Application, Project, application_names};
use crate::project::Error;
use crate::project::datum::Datum;
use crate::project::tree::{self, Links, Tree};

const FOLLOWED: [&str; 6] = ["PROJECT", "ERLC_OPTS", "ERLC_EXCLUDE", "COMPILE_FIRST", "APPS_DIR", "DEPS_DIR"];

/// How the names start of variables that have no say in what the modules are compiled to.
const IDLE: [&str; 11] =
    ["PROJECT_", "TEST_", "DOC_", "CT_", "EUNIT_", "DIALYZER_", "PLT_", "XREF_", "HEX_", "CI_", "AUTO_CI_"];

/// How the lines start that add to the build.
const EXTENSIONS: [&str; 7] =
    ["DEP_PLUGINS", "YRL_ERLC_OPTS", "app:", "$(PROJECT).d:", "src/", "include/", "ebin/"];

pub fn is_used(folder: &Path) -> bool {
    let text = tree::read_text(&folder.join("Makefile")).unwrap_or_default();
    text.lines().filter_map(included).any(is_erlang_mk)
}

fn included(line: &str) -> Option<&str> {
    line.trim().trim_start_matches('-').strip_prefix("include ").map(str::trim)
}

fn is_erlang_mk(included: &str) -> bool {
    included.contains("erlang.mk") || included.contains("ERLANG_MK_FILENAME")
}

pub fn read(project: &mut Project, tree: &Tree) -> Result<(), Error> {
    let root = project.root.clone();
    let makefile = application(project, &root, tree)?;
    let place = |variable, usual: &str| {
        makefile.words(variable).pop().filter(|word| !word.contains('$')).unwrap_or_else(|| usual.to_owned())
    };
    for folder in tree::entries(&tree.resolve(&root, &place("APPS_DIR", "apps"))) {
        if folder != root && folder.join("src").is_dir() {
            application(project, &folder, tree)?;
        }
    }
    project.find_dependencies(tree, &[&place("DEPS_DIR", "deps")]);
    // Others may build the project with rebar3.
    ["erlang.mk", "rebar.config"].iter().try_for_each(|name| project.note_file(tree, &root.join(name), false))
}

/// Adds the application at `folder`, which has its own Makefile and inherits no options.
fn application(project: &mut Project, folder: &Path, tree: &Tree) -> Result<Makefile, Error> {
    let file = folder.join("Makefile");
    let makefile = Makefile::read(&if file.is_file() { tree::read_text(&file)? } else { String::new() });
    let sources = folder.join("src");
    let mut application = Application { folder: folder.to_owned(), ..Application::default() };
    application.names =
        [makefile.words("PROJECT"), application_names(folder, std::slice::from_ref(&sources))].concat();
    let excluded = makefile.words("ERLC_EXCLUDE");
    application.files = tree::only_sources(tree.files(&sources, Links::Follow)?);
    application
        .files
        .retain(|file| !excluded.iter().any(|name| *file == sources.join(format!("{name}.erl"))));

    application.includes.push(folder.to_owned());
    let mut unclear = Vec::new();
    let mut words = makefile.words("ERLC_OPTS").into_iter();
    while let Some(mut word) = words.next() {
        if ["-D", "-I", "-enable-feature", "-disable-feature"].contains(&word.as_str()) {
            word += &words.next().unwrap_or_default();
        }
        let feature = |name: &str, how| Datum::tagged("feature", [Datum::atom(name), Datum::atom(how)]);
        if word.contains('$') {
            unclear.push(word);
        } else if let Some(definition) = word.strip_prefix("-D") {
            application.options.push(Datum::tagged("ciu_define", [Datum::text(definition)]));
        } else if let Some(term) = word.strip_prefix('+') {
            application.options.push(Datum::tagged("ciu_term", [Datum::text(term)]));
        } else if let Some(name) = word.strip_prefix("-enable-feature") {
            application.options.push(feature(name, "enable"));
        } else if let Some(name) = word.strip_prefix("-disable-feature") {
            application.options.push(feature(name, "disable"));
        } else if let Some(name) = word.strip_prefix("-I") {
            application.includes.push(tree.resolve(folder, name));
        } else if !word.starts_with("-W") && word != "-v" {
            unclear.push(word);
        }
    }
    application.includes.push(folder.join("include"));
    project.applications.push(application);
    note_rest(project, &makefile, unclear, &file, tree)?;
    Ok(makefile)
}

/// Notes the lines that are not followed. `unclear` are the compiler's options that were not understood.
fn note_rest(
    project: &mut Project,
    makefile: &Makefile,
    mut unclear: Vec<String>,
    file: &Path,
    tree: &Tree,
) -> Result<(), Error> {
    let is_settled =
        |name: &String| FOLLOWED.contains(&name.as_str()) || IDLE.iter().any(|idle| name.starts_with(idle));
    let rest = makefile.lines.iter().filter(|(variable, _)| !variable.as_ref().is_some_and(is_settled));
    let rest: Vec<&str> = rest.map(|(_, line)| line.as_str()).collect();
    for line in &rest {
        let sets_options = line.split([' ', '\t', '+', ':', '?', '=']).any(|word| word == "ERLC_OPTS");
        let other = included(line).filter(|name| !is_erlang_mk(name));
        if sets_options || other.is_some() || EXTENSIONS.iter().any(|start| line.starts_with(start)) {
            unclear.push((*line).to_owned());
        }
        for name in other.into_iter().flat_map(str::split_whitespace) {
            project.note_file(tree, &tree.resolve(tree::parent(file), name), false)?;
        }
    }
    let name = tree.common_name(file);
    let (what, is_always_said) = match unclear.first() {
        Some(first) => (format!("lines of {name} such as `{}`", first.replace('`', "'")), true),
        None => (format!("the rules and other variables of {name}"), false),
    };
    project.note(what, (rest, unclear), is_always_said);
    Ok(())
}
