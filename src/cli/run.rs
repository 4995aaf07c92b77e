//! `ciu run` and `ciu replay`.

use std::path::{Path, PathBuf};

use super::Status;
use crate::failure::{Failure, Fault};
use crate::render::{self, counted, json};
use crate::session::{Answer, Event, Session, Settings, settings};
use crate::shell::{self, Console, Format, Progress};
use crate::transcript::{self, Transcript};

#[derive(clap::Args, Default)]
pub struct Args {
    /// The script; `-` is standard input
    file: PathBuf,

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
    let is_piped = args.file == Path::new("-");
    let path = if is_piped { Path::new("<stdin>") } else { &args.file };
    if path.extension().is_some_and(|extension| extension == "ron") {
        let hint = format!("check it with `ciu replay {}`", path.display());
        return Err(Failure::bad(format!("{} is a transcript, not a script", path.display())).hint(hint));
    }
    args.record.as_deref().map(transcript::check_replaceable).transpose()?;
    let script = if is_piped {
        crate::files::read_from(std::io::stdin(), path)
    } else {
        crate::files::read_text(path)
    }?;
    let (fuel, timeout) = (args.fuel.unwrap_or(settings.fuel), args.timeout.unwrap_or(settings.timeout));
    let mut session = Session::new(Settings { fuel, timeout, ..settings });
    let mut journal = args.resume.then(|| shell::take_up(&mut session, console)).transpose()?;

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
    let status = if failed_checks.is_empty() { Status::Success } else { Status::CheckFailed };
    // The process is about to end, and freeing a large session node by node would only take time.
    std::mem::forget(session);
    Ok(status)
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
