//! The order of the layers, as `docs/architecture.md` gives it.

#![allow(clippy::unwrap_used, clippy::panic, reason = "this is how a test fails")]

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The modules in the first column of the page's table of layers, lowest first.
fn layers() -> Vec<String> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| `")).take_while(|line| !line.is_empty());
    let cells = table.map(|row| row.split('|').nth(1).unwrap());
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(str::to_owned).collect()
}

/// The Rust files at or below `path`, without those that only tests use.
fn product_files(path: &Path) -> Vec<PathBuf> {
    match path.file_stem().and_then(|stem| stem.to_str()) {
        Some("tests" | "testing" | "lib" | "main") => Vec::new(),
        _ if path.is_dir() => {
            path.read_dir().unwrap().flat_map(|entry| product_files(&entry.unwrap().path())).collect()
        }
        _ => path.extension().filter(|&it| it == "rs").map(|_| path.to_owned()).into_iter().collect(),
    }
}

/// The first name of each path that starts with `crate::`. It is empty for `crate::{`.
fn imports(code: &str) -> impl Iterator<Item = &str> {
    let product = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let ends_name = |letter: char| !letter.is_alphanumeric() && letter != '_';
    product.split("crate::").skip(1).map(move |path| path.split(ends_name).next().unwrap())
}

#[test]
fn each_layer_imports_only_from_those_before_it() {
    let (layers, source) = (layers(), root().join("src"));
    let rank = |module: &str| layers.iter().position(|layer| layer == module);
    let mut unseen = layers.clone();
    for file in product_files(&source) {
        let folder = file.strip_prefix(&source).unwrap().iter().next().unwrap();
        let layer = folder.to_str().unwrap().trim_end_matches(".rs");
        let own = rank(layer).unwrap_or_else(|| panic!("the page does not list `{layer}`"));
        unseen.retain(|other| other != layer);
        for import in imports(&fs::read_to_string(&file).unwrap()) {
            assert!(rank(import).is_some_and(|it| it <= own), "{} imports `crate::{import}`", file.display());
        }
    }
    assert!(unseen.is_empty(), "the page lists modules that do not exist: {unseen:?}");
}
