//! How to reach the user's Erlang.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::Error;
use super::otp::Otp;
use crate::erlang::Library;
use crate::machine::Release;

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

/// What the compiler is told besides what a project's build files say.
#[derive(Clone, Debug, Default)]
pub struct CompileOptions {
    pub includes: Vec<PathBuf>,
    /// Each `NAME` or `NAME=VALUE`.
    pub macros: Vec<String>,
    /// Whether to keep every variable and line, which the optimiser does not.
    pub is_unoptimised: bool,
}

/// Whether the name ends in `.erl`, in either case, or in `.core`.
pub fn is_module_file(path: &Path) -> bool {
    crate::files::has_extension(path, "erl") || path.extension() == Some(OsStr::new("core"))
}

impl Toolchain {
    /// Its library, or that of `release`. Nothing is read or run until a module is called.
    pub fn library(&self, release: Option<Release>) -> Library {
        let library = release.map_or_else(Library::default, Library::of);
        self.connect(&library);
        library
    }

    pub fn connect(&self, library: &Library) {
        library.connect(Otp::new(self.clone()));
    }

    fn erlc(&self) -> Result<PathBuf, Error> {
        match &self.erlc {
            Some(erlc) if erlc.components().count() > 1 => {
                fs::metadata(erlc).and_then(|_| std::path::absolute(erlc)).map_err(Error::io(erlc))
            }
            Some(name) => on_path(name.as_os_str()),
            None => on_path(OsStr::new("erlc")),
        }
    }

    /// The `erl` of the same installation as `erlc`, which may be a link into it.
    pub fn erl(&self) -> Result<PathBuf, Error> {
        let erlc = self.erlc()?;
        let beside =
            |erlc: PathBuf| erlc.with_file_name("erl").with_extension(std::env::consts::EXE_EXTENSION);
        let found = erlc.canonicalize().into_iter().chain([erlc]).map(beside).find(|erl| erl.is_file());
        found.map_or_else(|| on_path(OsStr::new("erl")), Ok)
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
    std::path::absolute(&parent)
        .and_then(|parent| TempDir::with_prefix_in("ciu-", parent))
        .map_err(|error| Error::invalid(&parent, format!("cannot make a temporary folder here: {error}")))
}

/// Runs one of Erlang's programs, and gives its output.
pub(super) fn run(command: &mut Command) -> Result<String, Error> {
    let program = Path::new(command.get_program()).to_owned();
    // A crash must leave no dump behind.
    command.env("ERL_CRASH_DUMP_SECONDS", "0").stdin(Stdio::null());
    let done = command.output().map_err(Error::io(&program))?;
    if done.status.success() {
        return Ok(decode(done.stdout));
    }
    let output = printable(&decode([done.stdout, done.stderr].concat()));
    Err(Error::Failed {
        program: program.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        output: if output.is_empty() { done.status.to_string() } else { output },
    })
}

/// A program's output, with nothing in it that a terminal would obey.
pub fn printable(output: &str) -> String {
    output.trim().replace(|c: char| c.is_control() && c != '\n' && c != '\t', " ")
}

/// UTF-8, UTF-16 with its byte-order mark, or else Latin-1.
pub fn decode(bytes: Vec<u8>) -> String {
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
