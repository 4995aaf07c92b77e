//! `ciu diff`.

mod report;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use self::report::Tally;
use super::Status;
use crate::diff::{self, Question, Selector, Versions};
use crate::failure::Failure;
use crate::machine::Interrupt;
use crate::project::{CompileOptions, Input, Topic};
use crate::render::json;
use crate::session::Settings;
use crate::shell::{Console, Format};
use crate::term::{Effects, Errors};
use crate::transcript::{self};

#[derive(clap::Args)]
#[command(override_usage = "ciu diff [OPTIONS] <OLD> <NEW>\n       ciu diff [OPTIONS] --git <REV> [PATH]...")]
pub struct Args {
    /// OLD and NEW, each a .erl file, a .core file or a folder; with --git, the paths to look at
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Compare this revision with the working tree
    #[arg(long, value_name = "REV")]
    git: Option<String>,

    /// Compare only these: m:f/1, m:f, f/1, or the name of a module or function
    #[arg(long, value_name = "FUNCTION")]
    only: Vec<Selector>,

    /// Whether it matters which exception is raised
    #[arg(long, value_name = "HOW", default_value = "exact")]
    errors: ErrorsFlag,

    /// Whether the order of output and messages matters
    #[arg(long, value_name = "HOW", default_value = "ordered")]
    effects: EffectsFlag,

    /// Assume the argument types of the old version's -spec
    #[arg(long)]
    specs: bool,

    /// Limit each function by wall time, in place of the work budget
    #[arg(long, value_name = "SECONDS", value_parser = super::positive_seconds)]
    timeout: Option<f64>,

    /// Look for included files here too
    #[arg(short = 'I', long, value_name = "FOLDER")]
    include: Vec<PathBuf>,

    /// Define a macro in both versions
    #[arg(short = 'D', long, value_name = "NAME[=VALUE]")]
    define: Vec<String>,

    /// Write a transcript that replays with no Erlang
    #[arg(long, value_name = "OUT.ron")]
    record: Option<PathBuf>,

    /// Write one JSON object a line, and nothing else
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum ErrorsFlag {
    Exact,
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum EffectsFlag {
    Ordered,
    Unordered,
}

impl Args {
    pub fn format(&self) -> Format {
        if self.json { Format::Json } else { Format::Answers }
    }

    fn input(&self) -> Result<Input, Failure> {
        match (&self.git, &self.paths[..]) {
            (Some(revision), paths) => Ok(Input::Git { revision: revision.clone(), paths: paths.to_vec() }),
            (None, [old, new]) => Ok(Input::Paths { old: old.clone(), new: new.clone() }),
            (None, _) => Err(Failure::bad("expected two versions to compare")
                .hint("write `ciu diff OLD NEW` or `ciu diff --git HEAD`")),
        }
    }

    fn question(&self, settings: &Settings) -> Question {
        let limits = Settings { timeout: self.timeout.unwrap_or(settings.timeout), ..settings.clone() };
        Question {
            errors: if self.errors == ErrorsFlag::Any { Errors::Any } else { Errors::Exact },
            effects: if self.effects == EffectsFlag::Unordered {
                Effects::Unordered
            } else {
                Effects::Ordered
            },
            specs: self.specs,
            work: limits.work_limit(),
            timeout: limits.time_limit(),
        }
    }

    fn load(&self, settings: &Settings) -> Result<Versions, Failure> {
        let options = CompileOptions {
            is_unoptimised: false,
            includes: self
                .include
                .iter()
                .cloned()
                .chain(settings.include.iter().map(|folder| crate::files::expand_home(folder)))
                .collect(),
            macros: [&self.define[..], &settings.define].concat(),
        };

        Versions::load(&self.input()?, &settings.toolchain(), &options, settings.library())
            .map_err(Failure::bad)
    }
}

pub fn run(args: &Args, settings: Settings, console: &mut Console) -> Result<Status, Failure> {
    args.record.as_deref().map(transcript::check_replaceable).transpose()?;
    // Stopping in good order removes the temporary folders. Without a handler Ctrl-C still stops.
    let interrupt = Interrupt::default();
    let handler = interrupt.clone();
    ctrlc::set_handler(move || handler.raise()).ok();

    let bar = Bar::start();
    let versions = args.load(&settings);
    if interrupt.is_raised() {
        return Ok(Status::Interrupted);
    }
    let versions = versions?;
    let pairs = versions.pairs(&args.only).map_err(Failure::bad)?;
    bar.count(pairs.len());

    let look = console.look(&settings);
    let (mut tally, mut settled) = (Tally::default(), Vec::new());
    diff::compare(
        &versions,
        &pairs,
        args.question(&settings),
        &interrupt,
        || bar.0.inc(1),
        |pair, judgement| {
            if interrupt.is_raised() {
                return;
            }
            tally.add(&judgement.finding);
            let text = match args.json {
                true => json::line(&report::object(pair.mfa, &judgement.finding)),
                false => report::text(pair.mfa, &judgement.finding, look),
            };
            bar.0.suspend(|| console.write(&text));
            match args.record {
                Some(_) => settled.extend(judgement.settled),
                // With nobody reading and no transcript to write, there is no reason to go on.
                None if console.error().is_some() => interrupt.raise(),
                None => {}
            }
        },
    );
    drop(bar);
    if interrupt.is_raised() {
        return Ok(Status::Interrupted);
    }
    console.write(&match args.json {
        true => versions.notices.iter().map(|notice| json::line(&json::notice(notice))).collect(),
        false => report::notices_text(&versions.notices, look),
    });
    console.write(&if args.json {
        json::line(&tally.object(versions.library().release()))
    } else {
        tally.text(look)
    });
    if let Some(path) = &args.record {
        diff::transcript(&versions, &args.input()?, args.question(&settings), &settled)?.write(path)?;
    }
    versions.check_built().map_err(Failure::bad)?;
    let is_whole = versions.notices.iter().all(|notice| notice.topic != Topic::Changed);
    Ok(tally.status(is_whole))
}

/// Shows progress on a terminal, and leaves no trace.
struct Bar(ProgressBar);

impl Bar {
    fn start() -> Self {
        if !std::io::stderr().is_terminal() {
            return Self(ProgressBar::hidden());
        }
        let bar =
            ProgressBar::new_spinner().with_style(ProgressStyle::default_spinner().tick_chars("-\\|/ "));
        bar.set_message("compiling");
        bar.enable_steady_tick(Duration::from_millis(100));
        Self(bar)
    }

    fn count(&self, functions: usize) {
        self.0.set_length(functions as u64);
        if let Ok(style) = ProgressStyle::with_template("[{bar:30}] {pos}/{len} functions, {elapsed}") {
            self.0.set_style(style.progress_chars("=> "));
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
