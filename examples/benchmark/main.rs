//! Times evaluation against Erlang, start-up, and the goals in `scripts/`.
//!
//! Run it with `cargo run --release --example benchmark`. Each time is the least of several runs.

use std::error::Error;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use ciu::{Session, Verdict};
use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const PROGRAMS: [&str; 3] = ["fibonacci", "reverse", "church"];
const PROGRAM_RUNS: usize = 10;
const START_UP_RUNS: usize = 100;
const SCRIPT_RUNS: usize = 3;

fn main() -> Result<ExitCode> {
    // Cargo builds an example without the package's binary, so given `run …` this program is that binary.
    if std::env::args_os().nth(1).is_some_and(|command| command == "run") {
        return Ok(ciu::main());
    }
    if cfg!(debug_assertions) {
        return Err("times mean nothing without optimisation: add --release".into());
    }
    let binary = std::env::current_exe()?;
    evaluation(&binary)?;
    start_up(&binary)?;
    goals()?;
    Ok(ExitCode::SUCCESS)
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("{command:?} failed: {}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

/// The last answer of a script, and the times in milliseconds of the whole process, least first.
fn time_script(binary: &Path, script: &Path, runs: usize) -> Result<(Value, Vec<f64>)> {
    let (mut answers, mut times) = (String::new(), Vec::new());
    for _ in 0..runs {
        let start = Instant::now();
        answers = output(Command::new(binary).args(["run", "--json", "--fuel", "0"]).arg(script))?;
        times.push(milliseconds(start.elapsed()));
    }
    times.sort_by(f64::total_cmp);
    Ok((serde_json::from_str(answers.lines().last().unwrap_or_default())?, times))
}

fn evaluation(binary: &Path) -> Result<()> {
    let directory = Path::new(ROOT).join("examples/benchmark");
    let beam = |arguments: &[&str]| {
        output(Command::new("escript").arg(directory.join("beam.escript")).args(arguments))
    };
    let has_erlang = match beam(&["version"]) {
        Ok(version) => {
            println!("Evaluation, against {}", version.trim());
            true
        }
        Err(error)
            if error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|error| error.kind() == ErrorKind::NotFound) =>
        {
            println!("Evaluation (install Erlang to compare with it)");
            false
        }
        Err(error) => return Err(error),
    };
    println!(
        "{:<14}{:>12}{:>10}{:>13}{:>10}{:>14}{:>10}",
        "program", "steps", "ciu ms", "erl_eval ms", "JIT ms", "erl_eval/ciu", "ciu/JIT"
    );
    let (mut gain, mut loss) = (1.0, 1.0);
    for program in PROGRAMS {
        let (answer, times) = time_script(binary, &directory.join(format!("{program}.ciu")), PROGRAM_RUNS)?;
        let (Some(value), Some(steps)) = (answer["value"].as_str(), answer["steps"].as_u64()) else {
            return Err(format!("{program} gave {answer}").into());
        };
        let time = times[0];
        print!("{program:<14}{steps:>12}{time:>10.1}");
        if has_erlang {
            let line = beam(&[program, &PROGRAM_RUNS.to_string()])?;
            let [interpreted, compiled] = match line.split_whitespace().collect::<Vec<_>>()[..] {
                [theirs, interpreted, compiled] if theirs == value => {
                    [interpreted.parse::<f64>()?, compiled.parse()?]
                }
                _ => return Err(format!("{program} is {value} here, but Erlang printed {line}").into()),
            }
            .map(|microseconds| microseconds / 1e3);
            print!(
                "{interpreted:>13.0}{compiled:>10.1}{:>14.1}{:>10.1}",
                interpreted / time,
                time / compiled
            );
            (gain, loss) = (gain * interpreted / time, loss * time / compiled);
        }
        println!();
    }
    if has_erlang {
        let mean = |product: f64| product.powf(1.0 / PROGRAMS.len() as f64);
        println!("{:<59}{:>14.1}{:>10.1}", "geometric mean", mean(gain), mean(loss));
    }
    Ok(())
}

fn start_up(binary: &Path) -> Result<()> {
    let mut script = tempfile::NamedTempFile::new()?;
    writeln!(script, "1 + 2")?;
    let (answer, times) = time_script(binary, script.path(), START_UP_RUNS)?;
    if answer["value"] != "3" {
        return Err(format!("1 + 2 gave {answer}").into());
    }
    println!("\nA trivial `ciu run`: least {:.1} ms, median {:.1} ms", times[0], times[times.len() / 2]);
    Ok(())
}

fn is_goal(text: &str) -> bool {
    matches!(text.split_whitespace().next(), Some(":ciu" | ":assert" | ":refute"))
}

/// A script in parts, such that each goal is a part of its own.
fn parts(script: &str) -> Vec<String> {
    let mut parts: Vec<String> = Vec::new();
    for line in script.split_inclusive('\n') {
        match parts.last_mut() {
            Some(last) if line.starts_with([' ', '\t']) || !(is_goal(last) || is_goal(line)) => {
                last.push_str(line)
            }
            _ => parts.push(line.to_owned()),
        }
    }
    parts
}

/// The verdict on each goal of a script, and its least time in milliseconds.
fn time_goals(directory: &Path, parts: &[String]) -> Result<Vec<(Option<Verdict>, f64)>> {
    let mut results = vec![(None, f64::INFINITY); parts.len()];
    for _ in 0..SCRIPT_RUNS {
        let mut session = Session::in_directory(directory);
        for (part, (verdict, least)) in parts.iter().zip(&mut results) {
            let start = Instant::now();
            let answers = session.enter(part)?;
            *least = least.min(milliseconds(start.elapsed()));
            *verdict = answers.last().and_then(|answer| answer.verdict()).filter(|_| is_goal(part));
        }
    }
    Ok(results)
}

fn goals() -> Result<()> {
    const SHOWN: usize = 60;
    let directory = Path::new(ROOT).join("scripts");
    let mut scripts =
        std::fs::read_dir(&directory)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    scripts.retain(|path| path.extension().is_some_and(|extension| extension == "ciu"));
    scripts.sort();
    let mut all = Vec::new();
    for script in scripts {
        println!("\nGoals of {}", script.strip_prefix(ROOT)?.display());
        let parts = parts(&std::fs::read_to_string(&script)?);
        for (part, (verdict, time)) in parts.iter().zip(time_goals(&directory, &parts)?) {
            let Some(verdict) = verdict else { continue };
            let goal = part.split_whitespace().skip(1).collect::<Vec<_>>().join(" ");
            println!("{time:>9.2} ms  {:<9}{goal:.SHOWN$}", format!("{verdict:?}"));
            all.push((verdict, time));
        }
    }
    println!("\n{:<9}{:>7}{:>11}{:>12}", "verdict", "goals", "median ms", "longest ms");
    for wanted in [Verdict::Proved, Verdict::Refuted, Verdict::Unknown] {
        let mut times: Vec<_> =
            all.iter().filter(|(verdict, _)| *verdict == wanted).map(|(_, time)| *time).collect();
        times.sort_by(f64::total_cmp);
        if let Some(longest) = times.last() {
            println!(
                "{:<9}{:>7}{:>11.2}{longest:>12.2}",
                format!("{wanted:?}"),
                times.len(),
                times[times.len() / 2]
            );
        }
    }
    Ok(())
}
