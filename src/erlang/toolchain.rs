//! From files to Core text, through the user's `erlc` where need be.

use std::ffi::OsStr;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::Error;

const MAX_FILE_BYTES: u64 = 256 << 20;

/// The Core text of one module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// The file that it came from, for messages.
    pub origin: String,
    pub core: String,
}

/// How to reach the user's Erlang.
#[derive(Clone, Debug)]
pub struct Toolchain {
    /// `None` for the one on `PATH`. `erl` is looked for beside it first.
    pub erlc: Option<PathBuf>,
    /// Where the Core of library modules is kept between runs; `None` for nowhere.
    pub cache: Option<PathBuf>,
}

impl Default for Toolchain {
    fn default() -> Self {
        let cache =
            directories::ProjectDirs::from("", "", "ciu").map(|folders| folders.cache_dir().to_owned());
        Self { erlc: None, cache }
    }
}

/// What `erlc` is told besides the files.
#[derive(Clone, Debug, Default)]
pub struct CompileOptions {
    pub includes: Vec<PathBuf>,
    /// Each `NAME` or `NAME=VALUE`.
    pub macros: Vec<String>,
}

/// Whether the name ends in `.erl` or `.core`.
pub fn is_module_file(path: &Path) -> bool {
    has_extension(path, "erl") || has_extension(path, "core")
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension() == Some(OsStr::new(extension))
}

fn unreadable(path: &Path) -> impl FnOnce(std::io::Error) -> Error {
    move |error| Error::Io { path: path.display().to_string(), message: error.to_string() }
}

/// The file itself, or the modules in a folder and beneath it, in order. Hidden folders and those of
/// build tools are left out, and so is a `.core` file that has its `.erl` beside it.
pub fn module_files(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !fs::metadata(path).map_err(unreadable(path))?.is_dir() {
        let message = "expected a .erl file, a .core file or a folder".to_owned();
        let wrong_kind = Error::Invalid { origin: path.display().to_string(), message };
        return if is_module_file(path) { Ok(vec![path.to_owned()]) } else { Err(wrong_kind) };
    }
    let mut files = Vec::new();
    let mut folders = vec![path.to_owned()];
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(&folder).map_err(unreadable(&folder))? {
            let entry = entry.map_err(unreadable(&folder))?;
            let (name, path) = (entry.file_name(), entry.path());
            if name.as_encoded_bytes().starts_with(b".") || name == "_build" {
                continue;
            }
            // A link to a folder is not followed, since it can lead in a circle.
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(path);
            } else if has_extension(&path, "erl")
                || (has_extension(&path, "core") && !path.with_extension("erl").exists())
            {
                files.push(path);
            }
        }
    }
    if files.is_empty() {
        let message = "this folder holds no .erl or .core file".to_owned();
        return Err(Error::Invalid { origin: path.display().to_string(), message });
    }
    files.sort();
    Ok(files)
}

impl Toolchain {
    /// The Core of a `.erl` file, a `.core` file or a folder of them.
    pub fn sources(&self, path: &Path, options: &CompileOptions) -> Result<Vec<Source>, Error> {
        self.compile(Path::new(""), &module_files(path)?, options)
    }

    /// The Core of each file, in order. It runs `erlc` once if any is a `.erl` file, which runs that
    /// file's parse transforms, and writes only into a temporary folder. Relative paths start at `base`,
    /// in the sources too.
    pub fn compile(
        &self,
        base: &Path,
        files: &[PathBuf],
        options: &CompileOptions,
    ) -> Result<Vec<Source>, Error> {
        let erlang: Vec<&PathBuf> = files.iter().filter(|file| has_extension(file, "erl")).collect();
        let folder = if erlang.is_empty() { None } else { Some(self.run_erlc(base, &erlang, options)?) };
        let source = |file: &PathBuf| {
            let core = match &folder {
                Some(folder) if has_extension(file, "erl") => {
                    folder.path().join(file.file_name().unwrap_or_default()).with_extension("core")
                }
                _ => base.join(file),
            };
            Ok(Source { origin: file.display().to_string(), core: read_text(&core)? })
        };
        files.iter().map(source).collect()
    }

    fn run_erlc(&self, base: &Path, files: &[&PathBuf], options: &CompileOptions) -> Result<TempDir, Error> {
        for (position, file) in files.iter().enumerate() {
            if let Some(other) = files[..position].iter().find(|other| other.file_name() == file.file_name())
            {
                let message =
                    format!("{} has the same name, and one version can hold only one", other.display());
                return Err(Error::Invalid { origin: file.display().to_string(), message });
            }
        }
        let folder = scratch_folder()?;
        let mut command = Command::new(self.erlc()?);
        command.current_dir(Path::new(".").join(base));
        // Without `deterministic`, ?FILE would differ between two copies of one file.
        command.args(["+to_core", "+deterministic", "-W0", "-o"]).arg(folder.path());
        let mut includes = options.includes.clone();
        for beside in files
            .iter()
            .filter_map(|file| file.parent())
            .flat_map(|at| [at.join("include"), at.join("../include")])
        {
            if !includes.contains(&beside) && base.join(&beside).is_dir() {
                includes.push(beside);
            }
        }
        // With `./` in front, no path can be taken for an option.
        let operand = |path: &PathBuf| Path::new(".").join(path);
        for include in &includes {
            command.arg("-I").arg(operand(include));
        }
        command.args(options.macros.iter().filter(|name| !name.is_empty()).map(|name| format!("-D{name}")));
        run(command.args(files.iter().copied().map(operand)))?;
        Ok(folder)
    }

    fn erlc(&self) -> Result<PathBuf, Error> {
        match &self.erlc {
            Some(erlc) if erlc.components().count() > 1 => {
                fs::metadata(erlc).and_then(|_| std::path::absolute(erlc)).map_err(unreadable(erlc))
            }
            Some(name) => on_path(name.as_os_str()),
            None => on_path(OsStr::new("erlc")),
        }
    }

    pub(super) fn erl(&self) -> Result<PathBuf, Error> {
        let beside = self.erlc()?.with_file_name("erl").with_extension(std::env::consts::EXE_EXTENSION);
        if beside.is_file() { Ok(beside) } else { on_path(OsStr::new("erl")) }
    }
}

fn on_path(program: &OsStr) -> Result<PathBuf, Error> {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .flat_map(|folder| {
            [folder.join(program), folder.join(program).with_extension(std::env::consts::EXE_EXTENSION)]
        })
        .find(|path| path.is_file())
        .and_then(|path| std::path::absolute(path).ok())
        .ok_or_else(|| Error::NoErlang { program: program.to_string_lossy().into_owned() })
}

pub fn scratch_folder() -> Result<TempDir, Error> {
    let parent = std::env::temp_dir();
    std::path::absolute(&parent).and_then(|parent| TempDir::with_prefix_in("ciu-", parent)).map_err(|error| {
        Error::Invalid {
            origin: parent.display().to_string(),
            message: format!("cannot make a temporary folder here: {error}"),
        }
    })
}

/// Runs one of Erlang's programs, and gives its output.
pub(super) fn run(command: &mut Command) -> Result<String, Error> {
    let program = Path::new(command.get_program()).to_owned();
    // A crash must leave no dump behind, and a compile server would outlive the command.
    command.env("ERL_CRASH_DUMP_SECONDS", "0").env("ERLC_USE_SERVER", "false").stdin(Stdio::null());
    let done = command.output().map_err(unreadable(&program))?;
    if done.status.success() {
        return Ok(decode(done.stdout));
    }
    let output = decode([done.stdout, done.stderr].concat());
    let output = output.trim().replace(|c: char| c.is_control() && c != '\n' && c != '\t', " ");
    Err(Error::Failed {
        program: program.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        output: if output.is_empty() { done.status.to_string() } else { output },
    })
}

fn read_text(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(unreadable(path))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let message = format!("a Core file can have at most {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Error::Invalid { origin: path.display().to_string(), message });
    }
    Ok(decode(bytes))
}

/// UTF-8, UTF-16 with its byte-order mark, or else Latin-1.
fn decode(bytes: Vec<u8>) -> String {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    match &bytes[..] {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest).into_owned(),
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect()),
    }
}
