//! Arguments and exit codes.

mod diff;
mod export;
mod manuals;
mod run;
mod watch;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Parser, Subcommand};

use crate::failure::{Failure, Fault};
use crate::session::settings::{self, Color};
use crate::session::{Session, Settings};
use crate::shell::{self, Console, Format};

const EXIT_STATUS: &str = "Exit status:
  0  all ran
  1  a check failed: an assertion, an unfinished proof, a replay, or a difference found
  2  bad input or usage
  3  `diff` found no difference, but left something unknown";

/// Prove or refute that two programs behave the same in every context.
///
/// With no command, opens the shell, in which `:help` lists what can be done. If standard input is not a
/// terminal, it is read as a script.
#[derive(Parser)]
#[command(name = "ciu", version, after_help = EXIT_STATUS)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,

    /// Take up the last interactive session again
    #[arg(long)]
    resume: bool,

    /// When to use colour; `auto` does on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN",
        value_parser = PossibleValuesParser::new(Color::NAMES.map(|(name, _)| name)).try_map(|name| settings::choice(&Color::NAMES, &name)))]
    color: Option<Color>,

    /// Write nothing but ASCII
    #[arg(long, global = true)]
    ascii: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Run a script
    Run(run::Args),
    /// Re-check a transcript, with no search
    Replay(run::ReplayArgs),
    /// Check that two versions of Erlang code behave the same
    Diff(diff::Args),
    /// Re-check a transcript, and write it as an HTML page or a LaTeX document
    Export(export::Args),
    /// Print where the settings, history and journals are kept
    Paths,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page, or write the pages of all commands into a folder
    Man { folder: Option<PathBuf> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    CheckFailed = 1,
    BadInput = 2,
    /// `diff` found no difference, but left something unknown.
    Unknown = 3,
    /// As a shell reports a process that Ctrl-C has ended.
    Interrupted = 130,
    /// As a shell reports a process that a closed pipe has ended.
    PipeClosed = 141,
}

impl From<&Failure> for Status {
    fn from(failure: &Failure) -> Self {
        match failure.fault {
            Fault::BadInput => Self::BadInput,
            Fault::Check => Self::CheckFailed,
            Fault::Interrupted => Self::Interrupted,
        }
    }
}

/// The `ciu` program.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut console = Console::new(match &arguments.command {
        Some(Command::Run(run)) => run.output.format(),
        Some(Command::Replay(replay)) => replay.output.format(),
        Some(Command::Diff(diff)) => diff.format(),
        _ => Format::Answers,
    });
    let with_flags = |settings: Settings| Settings {
        color: arguments.color.unwrap_or(settings.color),
        ascii: arguments.ascii || settings.ascii,
        ..settings
    };
    let needs_settings = !matches!(
        arguments.command,
        Some(Command::Paths | Command::Completions { .. } | Command::Man { .. })
    );
    let settings =
        if needs_settings { shell::read_settings() } else { Ok(Settings::default()) }.map(with_flags);
    let for_errors = settings.as_ref().map_or_else(|_| with_flags(Settings::default()), Settings::clone);
    let status = settings.and_then(|settings| dispatch(&arguments, settings, &mut console)).unwrap_or_else(
        |failure| {
            console.fail(&failure, &for_errors);
            Status::from(&failure)
        },
    );
    ExitCode::from(match console.error() {
        None => status,
        Some(error) if error.kind() == io::ErrorKind::BrokenPipe => Status::PipeClosed,
        Some(error) => {
            console.warn(&Failure::file("write to", "standard output".as_ref(), error), &for_errors);
            Status::BadInput
        }
    } as u8)
}

fn dispatch(arguments: &Arguments, settings: Settings, console: &mut Console) -> Result<Status, Failure> {
    let is_interactive = arguments.command.is_none() && io::stdin().is_terminal();
    match &arguments.command {
        _ if is_interactive => {
            shell::interact(Session::new(settings), console, arguments.resume).map(|()| Status::Success)
        }
        None => run::run(&run::Args::standard_input(arguments.resume), settings, console),
        Some(_) if arguments.resume => {
            Err(Failure::bad("--resume goes with no command").hint("write `ciu --resume`"))
        }
        Some(Command::Run(run)) if run.watch => watch::watch(run, &settings, console),
        Some(Command::Run(run)) => run::run(run, settings, console),
        Some(Command::Replay(replay)) => run::replay(replay, settings, console),
        Some(Command::Diff(diff)) => diff::run(diff, settings, console),
        Some(Command::Export(export)) => export::run(export, &settings, console),
        Some(Command::Paths) => manuals::paths(console),
        Some(Command::Completions { shell }) => Ok(manuals::completions(*shell, console)),
        Some(Command::Man { folder }) => manuals::man(folder.as_deref(), console),
    }
}

fn positive_seconds(text: &str) -> Result<f64, String> {
    let seconds = settings::seconds(text).map_err(|expected| format!("expected {expected}"))?;
    if seconds > 0.0 { Ok(seconds) } else { Err("expected a number of seconds above 0".to_owned()) }
}
