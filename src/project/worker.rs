//! One `erl` that runs `worker.erl`, and answers requests. It starts when it is first asked.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use super::datum::Datum;
use super::{Error, Toolchain, toolchain};

/// Interprets `worker.erl`, since to compile it would take longer than all that it does itself.
const START: &str = "
    code:del_path(\".\"),
    {ok, Forms} = epp:parse_file(\"worker.erl\", []),
    Functions = maps:from_list([{{F, N}, {'fun', A, {clauses, Cs}}} || {function, A, F, N, Cs} <- Forms]),
    Call = fun Local(Name, Arguments) ->
        {value, Function, _} = erl_eval:expr(maps:get({Name, length(Arguments)}, Functions), [], {value, Local}),
        apply(Function, Arguments)
    end,
    Call(main, []).";

/// The line with which the worker says that its answer is written.
const ANSWERED: &[u8] = b"ciu: answered";

pub struct Worker<'a> {
    toolchain: &'a Toolchain,
    process: Option<Process>,
}

struct Process {
    child: Child,
    folder: TempDir,
}

impl<'a> Worker<'a> {
    pub fn new(toolchain: &'a Toolchain) -> Self {
        Self { toolchain, process: None }
    }

    /// The terms of a file such as `rebar.config`, which is called `shown` in messages.
    pub fn consult(&mut self, file: &Path, shown: &Path) -> Result<Vec<Datum>, Error> {
        let answer = self.ask(&Datum::tagged("consult", [Datum::Text(super::tree::read_text(file)?)]))?;
        match answer.untagged() {
            Some(("error", [Datum::Text(message)])) => Err(Error::invalid(shown, message)),
            _ => Ok(answer.items().to_vec()),
        }
    }

    /// What a pattern such as `apps/*` matches, starting at `folder`.
    pub fn wildcard(&mut self, folder: &Path, pattern: &str) -> Result<Vec<PathBuf>, Error> {
        let answer = self.ask(&Datum::tagged("wildcard", [Datum::path(folder), Datum::text(pattern)]))?;
        let found = answer.items().iter().filter_map(Datum::name);
        Ok(found.map(|name| super::tree::normal(&folder.join(name))).collect())
    }

    pub fn is_in_otp(&mut self, application: &str) -> Result<bool, Error> {
        Ok(self.ask(&Datum::tagged("is_in_otp", [Datum::text(application)]))? == Datum::atom("true"))
    }

    /// Asks for something that loads a project's code. The process then ends, so no other project meets it.
    pub fn ask_last(&mut self, request: &Datum) -> Result<Datum, Error> {
        let answer = self.ask(request);
        self.process = None;
        answer
    }

    fn ask(&mut self, request: &Datum) -> Result<Datum, Error> {
        let process = match &mut self.process {
            Some(process) => process,
            idle => idle.insert(Process::start(self.toolchain)?),
        };
        let [asked, answered, log] =
            ["request", "answer", "log"].map(|name| process.folder.path().join(name));
        fs::write(&asked, format!("{request}.\n")).map_err(Error::io(&asked))?;
        let failed = |output: String| Error::Failed { program: "erl".to_owned(), output };
        process.wait().map_err(|said| {
            let said = format!("{said}{}", super::tree::read_text(&log).unwrap_or_default());
            let output = format!("it stopped before it had finished\n{}", toolchain::printable(&said));
            failed(output.trim().to_owned())
        })?;
        let answer = fs::read(&answered).map_err(Error::io(&answered))?;
        serde_json::from_slice(&answer).map_err(|error| failed(format!("cannot read its answer: {error}")))
    }
}

impl Process {
    fn start(toolchain: &Toolchain) -> Result<Self, Error> {
        let (erl, folder) = (toolchain.erl()?, toolchain::scratch_folder()?);
        let log = fs::write(folder.path().join("worker.erl"), include_str!("worker.erl"))
            .and_then(|()| fs::File::create(folder.path().join("log")))
            .map_err(Error::io(folder.path()))?;
        let mut command = Command::new(&erl);
        // Ctrl-C ends it, file names are UTF-8 in any locale, and an idle scheduler does not spin.
        command.args(["+Bd", "+fnu", "+sbwt", "none", "+sbwtdcpu", "none", "+sbwtdio", "none", "-noshell"]);
        command.args(["-boot", "no_dot_erlang", "-eval", &START.replace('\n', " ")]);
        // In a folder of its own, no file of the user's can be taken for one of OTP's modules.
        command.current_dir(folder.path()).env("ERL_CRASH_DUMP_SECONDS", "0");
        if let Some(libraries) = std::env::var_os("ERL_LIBS") {
            let absolute =
                std::env::split_paths(&libraries).filter_map(|path| std::path::absolute(path).ok());
            command.env("ERL_LIBS", std::env::join_paths(absolute).unwrap_or_default());
        }
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log).spawn();
        Ok(Self { child: child.map_err(Error::io(&erl))?, folder })
    }

    /// Wakes the worker and waits for it. If it ends instead, the error is what it wrote.
    fn wait(&mut self) -> Result<(), String> {
        let (Some(input), Some(output)) = (&mut self.child.stdin, &mut self.child.stdout) else {
            return Err(String::new());
        };
        // If it has ended, its output says why.
        input.write_all(b"\n").ok();
        let mut said = String::new();
        for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
            if line.trim_ascii_end() == ANSWERED {
                return Ok(());
            }
            said += &(String::from_utf8_lossy(&line) + "\n");
        }
        Err(said)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
