//! Asks the `ciu` program, through its command line and JSON.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

use super::Result;
use super::process::Process;

/// About ten times what a unit of work takes.
const TIME_PER_UNIT: Duration = Duration::from_micros(4);
/// Shrinking a witness may take this much work past the budget.
const SHRINKING_UNITS: u32 = 1_000_000;
/// For reading the modules of a batch, before the first answer.
const LOADING_TIME: Duration = Duration::from_secs(5);

/// An object that `ciu` printed, or why it gave none.
pub type Answer = std::result::Result<Value, String>;

pub struct Ciu {
    program: PathBuf,
    home: TempDir,
    allowance: Duration,
}

impl Ciu {
    pub fn new(program: Option<&Path>, budget: u32) -> Result<Self> {
        let program = program.map_or_else(build, |path| Ok(path.to_owned()))?;
        let home = tempfile::tempdir()?;
        fs::create_dir(home.path().join("ciu"))?;
        fs::write(home.path().join("ciu/settings.ron"), format!("(budget: {budget}, fuel: 100000)"))?;
        Ok(Self { program, home, allowance: TIME_PER_UNIT * budget.saturating_add(SHRINKING_UNITS) })
    }

    /// Answers entries of one line each, after the commands of `opening`.
    pub fn run(&self, opening: &[&str], entries: &[String]) -> Result<Vec<Answer>> {
        let script = self.home.path().join("script.ciu");
        self.answers(entries.len(), self.allowance, |first, command| {
            let lines = opening.iter().copied().chain(entries[first..].iter().map(String::as_str));
            fs::write(&script, lines.collect::<Vec<_>>().join("\n"))?;
            command.args(["run", "--json"]).arg(&script);
            Ok(())
        })
    }

    /// Compares the function `f` of each module, given as a name and two sources, in the order of the names.
    pub fn diff(&self, flags: &[&str], modules: &[(&str, &[String; 2])]) -> Result<Vec<Answer>> {
        let mut folder = None;
        self.answers(modules.len(), self.allowance + LOADING_TIME, |first, command| {
            let folder = folder.insert(tempfile::tempdir()?);
            command.args(["diff", "--json", "--only", "f"]).args(flags);
            for (side, version) in ["old", "new"].into_iter().enumerate() {
                let version = folder.path().join(version);
                fs::create_dir(&version)?;
                for (name, sources) in &modules[first..] {
                    fs::write(version.join(format!("{name}.erl")), &sources[side])?;
                }
                command.arg(version);
            }
            Ok(())
        })
    }

    /// Collects `count` answers. After a question that gets none, `prepare` sets up a run of the rest.
    fn answers(
        &self,
        count: usize,
        first_allowance: Duration,
        mut prepare: impl FnMut(usize, &mut Command) -> Result<()>,
    ) -> Result<Vec<Answer>> {
        let mut answers = Vec::new();
        while answers.len() < count {
            let mut command = Command::new(&self.program);
            for place in ["XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME"] {
                command.env(place, self.home.path());
            }
            // With one question at a time, a silence is the fault of the next in order.
            command.env("RAYON_NUM_THREADS", "1");
            prepare(answers.len(), &mut command)?;
            let (mut process, mut allowance) = (Process::start(&mut command)?, first_allowance);
            loop {
                answers.push(next_answer(&mut process, allowance));
                allowance = self.allowance;
                if answers.len() == count || answers.last().is_some_and(Answer::is_err) {
                    break;
                }
            }
        }
        Ok(answers)
    }
}

fn next_answer(process: &mut Process, allowance: Duration) -> Answer {
    loop {
        let line = process.line(allowance)?;
        let object: Value = serde_json::from_str(&line).map_err(|_| format!("this is not JSON: {line}"))?;
        if object["kind"] == "error" || line.contains("broke down") {
            return Err(line);
        }
        if matches!(object["kind"].as_str(), Some("goal" | "eval" | "function")) {
            return Ok(object);
        }
    }
}

/// A field of an answer that must be text.
pub fn text<'a>(object: &'a Value, field: &str) -> Result<&'a str> {
    Ok(object[field].as_str().ok_or_else(|| format!("no `{field}` in {object}"))?)
}

/// Builds the project's program, in the profile of this one.
fn build() -> Result<PathBuf> {
    let built = Command::new(env!("CARGO"))
        .args(["build", "--bin", "ciu", "--message-format", "json-render-diagnostics"])
        .args((!cfg!(debug_assertions)).then_some("--release"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stderr(Stdio::inherit())
        .output()?;
    let messages = serde_json::Deserializer::from_slice(&built.stdout).into_iter::<Value>();
    let program = messages.flatten().find_map(|message| message["executable"].as_str().map(PathBuf::from));
    Ok(program.ok_or("cannot build ciu")?)
}
