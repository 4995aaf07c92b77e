//! Reading and writing whole files, within a size limit and never by halves.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::de::DeserializeOwned;

use crate::failure::Failure;
use crate::syntax::{self, Diagnostic};

const LARGEST_FILE: u64 = 256 << 20;

pub fn read_text(path: &Path) -> Result<String, Failure> {
    let file = File::open(path).map_err(|error| Failure::file("read", path, error))?;
    read_from(file, path)
}

/// Takes any encoding that a script may have. `name` is for messages.
pub fn read_from(source: impl Read, name: &Path) -> Result<String, Failure> {
    let mut bytes = Vec::new();
    source
        .take(LARGEST_FILE + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| Failure::file("read", name, error))?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(Failure::file("read", name, too_large()));
    }
    syntax::decode(&bytes).map_err(|diagnostic| {
        let mut failure = Failure::file("read", name, diagnostic.message);
        failure.diagnostic.hint = diagnostic.hint;
        failure
    })
}

/// Parses the text of a RON file. `what` says what kind of file it should be.
pub fn read_ron<T: DeserializeOwned>(text: &str, path: &Path, what: &str) -> Result<T, Failure> {
    ron::from_str(text).map_err(|error| {
        let place = error.span.start;
        let line_start: usize =
            text.split_inclusive('\n').take(place.line.saturating_sub(1)).map(str::len).sum();
        let column = text[line_start..].char_indices().nth(place.col.saturating_sub(1));
        let offset = column.map_or(text.len(), |(at, _)| line_start + at);
        let diagnostic = Diagnostic::new(format!("{} is not a valid {what}", path.display()));
        let failure = Failure::from(diagnostic.at(offset..offset, error.code.to_string()));
        failure.within(Some(&path.to_string_lossy()), 1, text)
    })
}

fn too_large() -> String {
    format!("it is over the file size limit of {} MiB", LARGEST_FILE >> 20)
}

/// Afterwards the file has either all of `text`, or what it had before.
pub fn write_atomically(path: &Path, text: &str) -> Result<(), Failure> {
    if text.len() as u64 > LARGEST_FILE {
        return Err(Failure::file("write", path, too_large()));
    }
    replace(path, text).map_err(|error| {
        // The temporary file's name would only puzzle.
        let error = error.to_string();
        Failure::file("write", path, error.split(" at path ").next().unwrap_or_default())
    })
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fs::write(path, text);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made as any new file is, so that the user's umask decides who may read it.
    let mut temporary =
        tempfile::Builder::new().prefix(".ciu").make_in(folder, |path| File::create_new(path))?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    temporary.write_all(text.as_bytes())?;
    temporary.as_file().sync_all()?;
    temporary.persist(&target).map(drop).map_err(|error| error.error)
}

/// A path as a shell user would write it: perhaps in quotes, or with `\ ` for a space, or starting with `~/`.
pub fn path_argument(text: &str) -> Result<PathBuf, Failure> {
    let text = text.trim();
    let unquoted = ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote));
    match unquoted.map_or_else(|| text.replace("\\ ", " "), str::to_owned) {
        path if path.is_empty() => Err(Failure::bad("expected the name of a file")),
        path if unquoted.is_none() && path.starts_with("--") => {
            Err(Failure::bad(format!("expected a file, not the option {path}")))
        }
        path => Ok(expand_home(&path)),
    }
}

pub fn expand_home(path: &str) -> PathBuf {
    path.strip_prefix("~/")
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
        .unwrap_or_else(|| path.into())
}

/// In either case, as some systems do not tell them apart.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|its| its.eq_ignore_ascii_case(extension))
}

/// What tells that a file has been written, or that the Erlang code in a folder has.
#[derive(Clone, PartialEq, Eq)]
pub struct Stamp {
    path: PathBuf,
    /// Each file that exists, with its time and its size.
    files: Vec<(PathBuf, Option<SystemTime>, u64)>,
}

impl Stamp {
    pub fn of(path: &Path) -> Self {
        let (mut files, mut pending) = (Vec::new(), vec![path.to_owned()]);
        while let Some(next) = pending.pop() {
            let Ok(metadata) = next.metadata() else { continue };
            let is_hidden =
                next.file_name().is_some_and(|name| name.to_string_lossy().starts_with(['.', '_']));
            let is_code = ["erl", "hrl", "core", "xrl", "yrl"].iter().any(|it| has_extension(&next, it));
            if metadata.is_dir() && (next == path || !(is_hidden || next.is_symlink())) {
                pending.extend(next.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()));
            } else if next == path || (is_code && !is_hidden) {
                files.push((next, metadata.modified().ok(), metadata.len()));
            }
        }
        files.sort();
        Self { path: path.to_owned(), files }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_current(&self) -> bool {
        *self == Self::of(&self.path)
    }
}
