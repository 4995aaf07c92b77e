//! `ciu diff` and `:load`, through the program. The tests that are ignored need Erlang or git, and
//! `.ci/run` runs them.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod beam;
mod compiling;
mod debugging;
mod diff;
mod examples;
mod git;
mod layouts;
mod omissions;
mod opaque;
mod prompt;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// A folder to work in, which is also the home of the program.
struct Sandbox {
    folder: TempDir,
    has_erlang: bool,
}

struct Done {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Sandbox {
    /// Nothing is on its `PATH`.
    fn without_erlang() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), has_erlang: false }
    }

    fn with_erlang() -> Self {
        Self { has_erlang: true, ..Self::without_erlang() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join("work").join(name)
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// Writes a file into the folders `old` and `new`, with 1 and 2 for each `@`.
    fn write_both(&self, name: &str, text: &str) {
        self.write(&format!("old/{name}"), &text.replace('@', "1"));
        self.write(&format!("new/{name}"), &text.replace('@', "2"));
    }

    fn diff_both(&self) -> Done {
        self.ciu(&["diff", "--json", "old", "new"])
    }

    fn command(&self, program: &str, within: &str) -> Command {
        fs::create_dir_all(self.path(within)).unwrap();
        let mut command = Command::new(program);
        command
            .current_dir(self.path(within))
            .env("HOME", self.folder.path())
            .env("GIT_CONFIG_NOSYSTEM", "1");
        for variable in ["XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"] {
            command.env(variable, self.folder.path().join(variable));
        }
        if !self.has_erlang {
            command.env("PATH", "");
        }
        command
    }

    fn ciu(&self, arguments: &[&str]) -> Done {
        self.ciu_within("", arguments)
    }

    fn ciu_within(&self, folder: &str, arguments: &[&str]) -> Done {
        let done = self.command(env!("CARGO_BIN_EXE_ciu"), folder).args(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Done { status: done.status.code().unwrap(), stdout: text(done.stdout), stderr: text(done.stderr) }
    }
}

impl Done {
    fn objects(&self, kind: &str) -> Vec<Value> {
        let objects =
            self.stdout.lines().map(|line| serde_json::from_str::<Value>(line).expect(&self.stdout));
        objects.filter(|object| object["kind"] == kind).collect()
    }

    /// Such as `m:f/1 proved`.
    fn verdicts(&self) -> Vec<String> {
        self.objects("function")
            .iter()
            .map(|each| format!("{} {}", name(each), text(&each["verdict"])))
            .collect()
    }

    /// The verdicts, but with the two results in place of `refuted`, as in `m:f/0 1 2`.
    #[track_caller]
    fn results(&self) -> Vec<String> {
        assert!(!self.objects("summary").is_empty(), "{}{}", self.stdout, self.stderr);
        let result = |each: &Value| match (each["old"]["value"].as_str(), each["new"]["value"].as_str()) {
            (Some(old), Some(new)) => format!("{} {old} {new}", name(each)),
            _ => format!("{} {}", name(each), text(&each["verdict"])),
        };
        self.objects("function").iter().map(result).collect()
    }

    /// All that the notices of one topic are about.
    fn noticed(&self, topic: &str) -> Vec<String> {
        let notices = self.objects("notice").into_iter().filter(|notice| notice["topic"] == topic);
        notices
            .flat_map(|notice| serde_json::from_value::<Vec<String>>(notice["about"].clone()).unwrap())
            .collect()
    }

    #[track_caller]
    fn assert_refused(&self, message: &str) {
        assert!(self.status == 2 && self.stderr.contains(message), "{}: {}", self.status, self.stderr);
    }
}

/// A module whose one function, `f/0`, has this body.
fn module(name: &str, attributes: &str, body: &str) -> String {
    format!("-module({name}).\n-export([f/0]).\n{attributes}\nf() -> {body}.\n")
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn name(function: &Value) -> String {
    format!("{}:{}", text(&function["module"]), text(&function["function"]))
}

fn project(path: &str) -> String {
    beam::project_file(path).to_str().unwrap().to_owned()
}

/// Every file beneath a folder, with its content.
fn snapshot(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
        .into_iter()
        .flat_map(
            |path| {
                if path.is_dir() { snapshot(&path) } else { vec![(path.clone(), fs::read(path).unwrap())] }
            },
        )
        .collect()
}
