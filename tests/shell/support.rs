//! A home directory of its own for each test, and shorthands for asking a session.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(project("tests/shell/fixtures").join(name)).unwrap()
}

pub fn is_blessing() -> bool {
    std::env::var_os("CIU_BLESS").is_some_and(|value| !value.is_empty())
}

/// The files in a folder of the project that have this extension, in order.
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|its| its == extension)).collect();
    paths.sort();
    paths
}

/// Both the working directory and the home directory.
pub struct Home(TempDir);

pub struct Output {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Output {
    pub fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn expect(&self, status: i32, text: &str) -> &Self {
        let all = format!("{}{}", self.out, self.err);
        assert!(
            self.status == status && all.contains(text),
            "wanted {status} and {text:?}, got {}:\n{all}",
            self.status
        );
        self
    }
}

impl Home {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Where `ciu paths` says that something is kept, which differs between systems.
    pub fn place(&self, what: &str) -> String {
        let paths = self.ciu(&["paths"], "").out;
        paths.lines().find_map(|line| line.strip_prefix(what)).unwrap().trim().to_owned()
    }

    /// With an empty `PATH`, so that no test can come to depend on Erlang.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ciu"));
        command.args(arguments).current_dir(self.0.path()).env_clear();
        command.env("HOME", self.0.path()).env("PATH", "").env("TERM", "xterm");
        for (variable, folder) in
            [("XDG_CONFIG_HOME", "config"), ("XDG_DATA_HOME", "data"), ("XDG_CACHE_HOME", "cache")]
        {
            command.env(variable, self.path(folder));
        }
        command
    }

    pub fn ciu(&self, arguments: &[&str], input: &str) -> Output {
        finish(self.command(arguments), input)
    }

    pub fn run(&self, script: &str) -> Output {
        self.ciu(&["run", "-"], script)
    }

    pub fn session(&self) -> ciu::Session {
        ciu::Session::in_directory(self.0.path())
    }
}

pub fn finish(mut command: Command, input: &str) -> Output {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A command that reads no input may have ended already.
    child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Output {
        status: output.status.code().expect("ciu was killed"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

pub trait Ask {
    /// The last answer to the entries, as text.
    fn text(&mut self, entries: &str) -> String;
    /// The last answer to the entries, as JSON.
    fn json(&mut self, entries: &str) -> Value;
    /// The diagnostic that the entries get.
    fn refusal(&mut self, entries: &str) -> String;
}

impl Ask for ciu::Session {
    #[track_caller]
    fn text(&mut self, entries: &str) -> String {
        self.enter(entries).unwrap_or_else(|error| panic!("{error}")).last().unwrap().to_string()
    }

    #[track_caller]
    fn json(&mut self, entries: &str) -> Value {
        let answers = self.enter(entries).unwrap_or_else(|error| panic!("{error}"));
        serde_json::from_str(answers.last().unwrap().json().unwrap()).unwrap()
    }

    #[track_caller]
    fn refusal(&mut self, entries: &str) -> String {
        self.enter(entries).expect_err(entries).to_string()
    }
}
