//! The real virtual machine, for the ignored tests. Without Erlang they fail.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// For each expression, `{How,Result,Messages,Dictionary,Output}` or `endless`, with `modules` loaded.
pub fn observe(expressions: &[String], modules: &[PathBuf]) -> Vec<String> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(expressions.join("\n").as_bytes()).unwrap();
    let mut escript = Command::new("escript");
    escript.arg(project_file("tests/erlang/beam.escript")).arg(file.path()).args(modules);
    let done = escript.output().expect("these tests need Erlang");
    let lines: Vec<String> = String::from_utf8_lossy(&done.stdout).lines().map(str::to_owned).collect();
    assert_eq!(
        lines.len(),
        expressions.len(),
        "{:?} {}",
        lines.last(),
        String::from_utf8_lossy(&done.stderr)
    );
    lines
}
