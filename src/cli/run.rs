//! `ciu run` and `ciu replay`.

use std::path::{Path, PathBuf};

use super::Status;
use crate::failure::{Failure, Fault};
use crate::files;
use crate::render::{self, counted, json};
use crate::session::{Answer, Event, Session, Settings, settings};
use crate::shell::{self, Console, Format, Progress};
use crate::transcript::{self, Transcript};

#[derive(clap::Args, Default)]
pub struct Args {
    /// The script; `-` is standard input
    pub file: PathBuf,

    /// Run it again whenever it or a file that it loads is saved
    #[arg(long)]
    pub watch: bool,

    /// Write a transcript of the run
    #[arg(long, value_name = "OUT.ron")]
    record: Option<PathBuf>,

    /// Limit each goal by wall time, in place of the work budget
    #[arg(long, value_name = "SECONDS", value_parser = super::positive_seconds)]
    timeout: Option<f64>,

    /// Limit each evaluation; 0 for no limit [default: 100000000]
    #[arg(long, value_name = "STEPS", value_parser = steps)]
    fuel: Option<u64>,

    #[command(flatten)]
    pub output: Output,

    /// Whether the script goes on from the last interactive session.
    #[arg(skip)]
    resume: bool,
}

#[derive(clap::Args)]
pub struct ReplayArgs {
    /// The transcript, a .ron file
    file: PathBuf,

    #[command(flatten)]
    pub output: Output,
}

#[derive(clap::Args, Default)]
pub struct Output {
    /// Write one JSON object a line, and nothing else
    #[arg(long)]
    json: bool,

    /// Show each entry, with its comment, before its answer
    #[arg(long, conflicts_with = "json")]
    echo: bool,
}

fn steps(text: &str) -> Result<u64, String> {
    settings::count(text).map_err(|expected| format!("expected {expected}"))
}

impl Args {
    pub fn standard_input(resume: bool) -> Self {
        Self { file: "-".into(), resume, ..Self::default() }
    }

    pub fn is_piped(&self) -> bool {
        self.file == Path::new("-")
    }

    fn path(&self) -> &Path {
        if self.is_piped() { Path::new("<stdin>") } else { &self.file }
    }

    /// Reads the script, unless the arguments are such that it should not be run.
    pub fn script(&self) -> Result<String, Failure> {
        let (path, name) = (self.path(), self.path().display());
        if files::has_extension(path, "ron") {
            let hint = format!("check it with `ciu replay {name}`");
            return Err(Failure::bad(format!("{name} is a transcript, not a script")).hint(hint));
        }
        if files::has_extension(path, "erl") || files::has_extension(path, "core") {
            let hint = format!("write `:load {name}` in a script or at the prompt");
            return Err(Failure::bad(format!("{name} is an Erlang module, not a script")).hint(hint));
        }
        self.record.as_deref().map(transcript::check_replaceable).transpose()?;
        if self.is_piped() { files::read_from(std::io::stdin(), path) } else { files::read_text(path) }
    }

    pub fn session(&self, settings: Settings) -> Session {
        let (fuel, timeout) = (self.fuel.unwrap_or(settings.fuel), self.timeout.unwrap_or(settings.timeout));
        Session::new(Settings { fuel, timeout, ..settings })
    }
}

impl Output {
    pub fn format(&self) -> Format {
        match self {
            Self { json: true, .. } => Format::Json,
            Self { echo: true, .. } => Format::Echo,
            _ => Format::Answers,
        }
    }
}

pub fn run(args: &Args, settings: Settings, console: &mut Console) -> Result<Status, Failure> {
    // The process is about to end, and freeing a large session node by node would only take time.
    let mut session = std::mem::ManuallyDrop::new(args.session(settings));
    run_in(&mut session, args, console)
}

pub fn run_in(session: &mut Session, args: &Args, console: &mut Console) -> Result<Status, Failure> {
    let (script, path) = (args.script()?, args.path());
    let mut journal = args.resume.then(|| shell::take_up(session, console)).transpose()?;

    let mut failed_checks = Vec::new();
    let progress = Progress::start(session.interrupt().clone());
    progress.begin();
    let result = session.run_script(&script, path, &mut |event: &Event| {
        if let Some(Err(failure)) = journal
            .as_mut()
            .filter(|_| event.depth == 0)
            .map(|journal| journal.keep(event.session.records(), || event.session.library_used()))
        {
            console.warn(&failure, event.session.settings());
        }
        progress.suspend(|| console.answer(event));
        let has_failed = match event.answer {
            Answer::Judged(judgement) => judgement.is_unexpected(),
            Answer::Replayed { corrected, .. } => *corrected > 0,
            _ => false,
        };
        if has_failed && !event.is_replayed {
            failed_checks.push(format!("{}:{}", event.entry.file.unwrap_or_default(), event.entry.line));
        }
        // With nobody reading and no transcript to write, there is no reason to go on.
        if console.has_overflowed || (console.error().is_some() && args.record.is_none()) {
            event.session.interrupt().raise();
        }
    });
    progress.end();
    match result {
        _ if console.has_overflowed => return Ok(Status::BadInput),
        Err(failure) if failure.fault == Fault::Interrupted => return Ok(Status::Interrupted),
        Err(failure) if args.record.is_some() => return Err(failure.note("no transcript was written")),
        result => result?,
    }
    if let Some(record) = &args.record {
        session.transcript().write(record)?;
    }
    session.check_no_open_proof()?;
    if !failed_checks.is_empty() {
        let message = format!(
            "{} failed, at {}",
            counted(failed_checks.len() as u64, "check"),
            failed_checks.join(", ")
        );
        console.warn(&Failure::check(message), session.settings());
    }
    Ok(if failed_checks.is_empty() { Status::Success } else { Status::CheckFailed })
}

pub fn replay(args: &ReplayArgs, settings: Settings, console: &mut Console) -> Result<Status, Failure> {
    let transcript = Transcript::read(&args.file)?;
    let (path, entries) = (args.file.display().to_string(), transcript.entries.len());
    let look = console.look(&settings);
    let mut session = Session::new(settings);
    let corrected = session.replay(&transcript, &path, &mut |event: &Event| match console.format() {
        Format::Answers => console.notice(event),
        _ => console.answer(event),
    })?;
    console.write(&match console.format() {
        Format::Json => json::line(&json::replayed(&path, entries, corrected)),
        _ => render::answer_text(&Answer::Replayed { path, entries, corrected }, &session, look),
    });
    Ok(if corrected == 0 { Status::Success } else { Status::CheckFailed })
}
