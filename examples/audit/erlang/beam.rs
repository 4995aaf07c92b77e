//! Talks to `judge.escript`, which runs both versions on one long-lived BEAM.

use std::fs;
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use super::super::Result;
use super::super::process::Process;
use super::super::report::Check;
use super::pair::Pair;

const ALLOWANCE: Duration = Duration::from_secs(120);

/// What should be true of some calls.
#[derive(Clone, Copy)]
pub enum Question {
    /// Each does the same in both versions.
    Agree,
    /// The one call tells the versions apart.
    Differ,
    /// The same, unless it is in the prompt's own syntax.
    DifferIfErlang,
    /// The second does what the first does in the old version.
    Imitates,
}

pub struct Beam {
    process: Process,
    folder: TempDir,
}

impl Beam {
    pub fn start() -> Result<Self> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("judge.escript"), include_str!("judge.escript"))?;
        let process =
            Process::start(Command::new("escript").arg("judge.escript").current_dir(folder.path()))?;
        Ok(Self { process, folder })
    }

    /// Whether both versions compile. They are kept until [`Self::forget`].
    pub fn compile(&mut self, module: &str, [old, new]: &[String; 2]) -> Result<bool> {
        fs::write(self.folder.path().join("old.erl"), old)?;
        fs::write(self.folder.path().join("new.erl"), new)?;
        match self.ask(&["compile", module])?.as_str() {
            "passed" => Ok(true),
            "refused" => Ok(false),
            reply => Err(format!("the judge on the BEAM said `{reply}`").into()),
        }
    }

    pub fn forget(&mut self) -> Result<()> {
        self.ask(&["forget"]).map(drop)
    }

    pub fn check(&mut self, pair: &Pair, question: Question, calls: &[String]) -> Result<Check> {
        let (question, mode) = match question {
            Question::Agree => ("agree", pair.mode),
            Question::Differ => ("differ", pair.mode),
            Question::DifferIfErlang => ("differ_if_erlang", pair.mode),
            Question::Imitates => ("imitates", super::PLAIN),
        };
        let errors = if mode.any_errors { "any" } else { "exact" };
        let effects = if mode.unordered { "unordered" } else { "ordered" };
        let request =
            [question, &pair.module, errors, effects].into_iter().chain(calls.iter().map(String::as_str));
        let reply = self.ask(&request.collect::<Vec<_>>()).map_err(|error| format!("{error}, on {pair}"))?;
        match (reply.as_str(), reply.strip_prefix("wrong\t")) {
            ("passed", _) => Ok(Check::Passed),
            ("unclear", _) => Ok(Check::Unclear),
            (_, Some(evidence)) => Ok(Check::Wrong(evidence.replace('\t', "\n"))),
            _ => Err(format!("the judge on the BEAM said `{reply}`, on {pair}").into()),
        }
    }

    fn ask(&mut self, fields: &[&str]) -> Result<String> {
        let fields: Vec<_> = fields.iter().map(|field| field.replace(['\n', '\t'], " ")).collect();
        self.process.send(&fields.join("\t"))?;
        Ok(self
            .process
            .line(ALLOWANCE)
            .map_err(|why| format!("the judge on the BEAM gave no answer: {why}"))?)
    }
}
