//! Looks for wrong verdicts: generates pairs of programs, asks the `ciu` program about each, and checks the
//! answer by running them. It shares no code with `ciu`. See `docs/audit.md`.

mod calculus;
mod ciu;
mod erlang;
mod grammar;
mod pairs;
mod process;
mod report;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use self::ciu::Ciu;
pub use self::report::Report;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Checks the verdicts of ciu on generated pairs of programs
#[derive(Parser)]
pub struct Options {
    /// The same seed gives the same pairs
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// How many pairs of Erlang programs to check
    #[arg(long, value_name = "PAIRS", default_value_t = 0)]
    erlang: usize,

    /// How many goals of the calculus to check
    #[arg(long, value_name = "PAIRS", default_value_t = 0, required_unless_present = "erlang")]
    calculus: usize,

    /// The work that ciu may spend on one pair
    #[arg(long, value_name = "UNITS", default_value_t = 100_000, value_parser = clap::value_parser!(u32).range(1..))]
    budget: u32,

    /// The program to check, in place of a build of this project
    #[arg(long, value_name = "PATH")]
    ciu: Option<PathBuf>,
}

/// Prints each failure as it is found. An error is a fault of the audit or its surroundings.
pub fn run(options: &Options) -> Result<Report> {
    let ciu = Ciu::new(options.ciu.as_deref(), options.budget)?;
    let mut report = Report::new(options.seed);
    calculus::audit(&ciu, options.seed, options.calculus, &mut report)?;
    if options.erlang > 0 {
        erlang::audit(&ciu, options.seed, options.erlang, &mut report)?;
    }
    Ok(report)
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(report) => {
            println!("{report}");
            ExitCode::from(u8::from(report.failures() > 0))
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
