//! The files of a git revision and of the working tree. Only commands that read are run.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::io::{Seek, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::Error;
use super::versions::Files;
use crate::erlang::{self, CompileOptions};

/// Modules, and what they can include.
const COPIED: [&str; 4] = ["erl", "hrl", "inc", "core"];

pub struct Checkout {
    pub old: Files,
    pub new: Files,
    /// A copy of the revision's Erlang files, so that old modules get old headers.
    _copy: TempDir,
}

impl Checkout {
    pub fn new(revision: &str, paths: &[PathBuf], options: &CompileOptions) -> Result<Self, Error> {
        let line =
            |output: Vec<u8>| String::from_utf8_lossy(&output).trim_end_matches(['\n', '\r']).to_owned();
        let root = PathBuf::from(line(run(git(["rev-parse", "--show-toplevel"]))?));
        let prefix = line(run(git(["rev-parse", "--show-prefix"]))?);
        let tree = run(git([
            "rev-parse",
            "--verify",
            "--quiet",
            "--end-of-options",
            &format!("{revision}^{{tree}}"),
        ]));
        let tree = line(tree.map_err(|_| Error::Git(format!("git knows no revision `{revision}`")))?);

        let copy = erlang::scratch_folder()?;
        copy_tree(&tree, copy.path())?;
        let base = copy.path().join(prefix);
        fs::create_dir_all(&base).map_err(unwritable)?;

        let list = |arguments: &[&str]| {
            let mut command = git(arguments);
            command.arg("--").args(paths);
            run(command).map(|output| names(&output).collect::<BTreeSet<_>>())
        };
        let old = modules(&base, list(&["ls-tree", "-r", "-z", "--name-only", &tree])?);
        let new =
            modules(Path::new(""), list(&["ls-files", "-z", "--cached", "--others", "--exclude-standard"])?);
        for path in paths.iter().filter(|path| !path.exists()) {
            if run(git([OsStr::new("ls-tree"), tree.as_ref(), "--".as_ref(), path.as_ref()]))?.is_empty() {
                return Err(Error::Git(format!(
                    "{} is neither in {revision} nor in the working tree",
                    path.display()
                )));
            }
        }
        if old.is_empty() && new.is_empty() {
            return Err(Error::Git(format!(
                "neither {revision} nor the working tree has a .erl or .core file there"
            )));
        }
        let includes = options.includes.iter().map(|folder| old_folder(folder, &root, copy.path())).collect();
        Ok(Self {
            old: Files { base, paths: old, options: CompileOptions { includes, ..options.clone() } },
            new: Files { base: PathBuf::new(), paths: new, options: options.clone() },
            _copy: copy,
        })
    }
}

fn modules(base: &Path, files: BTreeSet<PathBuf>) -> Vec<PathBuf> {
    let is_compiled = |file: &PathBuf| {
        file.extension() == Some("core".as_ref()) && files.contains(&file.with_extension("erl"))
    };
    files
        .iter()
        .filter(|file| erlang::is_module_file(file) && !is_compiled(file) && base.join(file).is_file())
        .cloned()
        .collect()
}

/// The revision's own version of an include folder. One that it lacks, such as a dependency's, is shared.
fn old_folder(folder: &Path, root: &Path, copy: &Path) -> PathBuf {
    let folder =
        folder.canonicalize().or_else(|_| std::path::absolute(folder)).unwrap_or_else(|_| folder.to_owned());
    let copied = folder.strip_prefix(root).map(|within| copy.join(within));
    copied.ok().filter(|copied| copied.is_dir()).unwrap_or(folder)
}

fn copy_tree(tree: &str, into: &Path) -> Result<(), Error> {
    let is_wanted = |file: &PathBuf| {
        file.extension().is_some_and(|extension| COPIED.iter().any(|copied| extension == *copied))
            && file.components().all(|part| matches!(part, Component::Normal(_)))
            && !file.to_string_lossy().contains('\n')
    };
    let files: Vec<_> = names(&run(git(["ls-tree", "-r", "-z", "--name-only", "--full-tree", tree]))?)
        .filter(is_wanted)
        .collect();
    let requests: String = files.iter().map(|file| format!("{tree}:{}\n", file.display())).collect();
    let mut input = tempfile::tempfile_in(into).map_err(unwritable)?;
    input.write_all(requests.as_bytes()).and_then(|()| input.rewind()).map_err(unwritable)?;
    let mut command = git(["cat-file", "--batch", "--follow-symlinks"]);
    command.stdin(input);
    let output = run(command)?;
    let mut rest = &output[..];
    for file in files {
        let unreadable = || Error::Git(format!("git cannot show {}", file.display()));
        let (is_file, content) = next_object(&mut rest).ok_or_else(unreadable)?;
        let path = into.join(&file);
        if is_file {
            fs::create_dir_all(path.parent().unwrap_or(into))
                .and_then(|()| fs::write(&path, content))
                .map_err(unwritable)?;
        }
    }
    Ok(())
}

/// One answer of `git cat-file --batch`: a line that ends in a size, and then that much content.
fn next_object<'a>(rest: &mut &'a [u8]) -> Option<(bool, &'a [u8])> {
    let (header, body) = rest.split_at(rest.iter().position(|&byte| byte == b'\n')? + 1);
    let header = str::from_utf8(header).ok()?.trim_end();
    let (content, after) = body.split_at_checked(header.rsplit(' ').next()?.parse().ok()?)?;
    *rest = after.get(1..)?;
    Some((header.contains(" blob "), content))
}

fn names(output: &[u8]) -> impl Iterator<Item = PathBuf> {
    output
        .split(|&byte| byte == 0)
        .filter(|name| !name.is_empty())
        .map(|name| PathBuf::from(&*String::from_utf8_lossy(name)))
}

fn unwritable(error: std::io::Error) -> Error {
    Error::Git(format!("cannot copy the revision to a temporary folder: {error}"))
}

fn git(arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
    let mut command = Command::new("git");
    command.args(["--no-optional-locks", "--literal-pathspecs"]).args(arguments).stdin(Stdio::null());
    command
}

fn run(mut command: Command) -> Result<Vec<u8>, Error> {
    let done = command.output().map_err(|error| Error::Git(format!("cannot run git: {error}")))?;
    if done.status.success() {
        return Ok(done.stdout);
    }
    Err(Error::Git(format!(
        "git failed: {}",
        String::from_utf8_lossy(&done.stderr).trim().trim_start_matches("fatal: ")
    )))
}
