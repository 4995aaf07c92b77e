//! Generates pairs of Erlang modules, and checks the verdicts of `ciu diff` and of the prompt on the BEAM.

mod beam;
mod pair;
mod prompt;

use self::beam::{Beam, Question};
use self::pair::Pair;
use super::ciu::{Ciu, text};
use super::grammar::Grammar;
use super::{Report, Result};

/// Starting `erlc` is slow, so it gets many modules at once. Short runs use smaller batches, to reach each kind.
const LARGEST_BATCH: usize = 250;
const CALLS: usize = 200;

#[derive(Clone, Copy)]
struct Mode {
    prompt: bool,
    any_errors: bool,
    unordered: bool,
    specs: bool,
}

const PLAIN: Mode = Mode { prompt: false, any_errors: false, unordered: false, specs: false };
/// The batches take these in turn.
const MODES: [Mode; 10] = [
    PLAIN,
    Mode { prompt: true, ..PLAIN },
    Mode { any_errors: true, ..PLAIN },
    PLAIN,
    Mode { unordered: true, ..PLAIN },
    Mode { specs: true, ..PLAIN },
    PLAIN,
    Mode { any_errors: true, unordered: true, specs: true, ..PLAIN },
    PLAIN,
    Mode { prompt: true, any_errors: true, unordered: true, ..PLAIN },
];

impl Mode {
    fn flags(self) -> Vec<&'static str> {
        chosen([
            (self.any_errors, "--errors=any"),
            (self.unordered, "--effects=unordered"),
            (self.specs, "--specs"),
        ])
    }

    fn commands(self) -> Vec<&'static str> {
        chosen([
            (true, ":dialect erlang"),
            (self.any_errors, ":set errors any"),
            (self.unordered, ":set effects unordered"),
        ])
    }
}

fn chosen(options: [(bool, &str); 3]) -> Vec<&str> {
    options.into_iter().filter_map(|(is_on, text)| is_on.then_some(text)).collect()
}

pub fn audit(ciu: &Ciu, seed: u64, count: usize, report: &mut Report) -> Result<()> {
    let files = [include_str!("arguments.txt"), include_str!("expressions.txt"), include_str!("modules.txt")];
    let (for_prompt, for_files) = (Grammar::new(&files[..2])?, Grammar::new(&files)?);
    let mut beam = Beam::start()?;
    let size = count.div_ceil(MODES.len()).min(LARGEST_BATCH);
    for (first, mode) in (0..count).step_by(size).zip(MODES.into_iter().cycle()) {
        let grammar = if mode.prompt { &for_prompt } else { &for_files };
        let pairs =
            (first..count.min(first + size)).map(|number| Pair::draw(grammar, mode, seed, number, &mut beam));
        let pairs = pairs.collect::<Result<Vec<_>>>()?;
        if mode.prompt {
            prompt::goals(ciu, &pairs, mode, &mut beam, report)?;
            prompt::evaluations(ciu, &pairs, &mut beam, report)?;
        } else {
            diff(ciu, &pairs, mode, &mut beam, report)?;
        }
        beam.forget()?;
    }
    Ok(())
}

fn diff(ciu: &Ciu, pairs: &[Pair], mode: Mode, beam: &mut Beam, report: &mut Report) -> Result<()> {
    let modules: Vec<_> = pairs.iter().map(|pair| (pair.module.as_str(), &pair.sources)).collect();
    for (pair, answer) in pairs.iter().zip(ciu.diff(&mode.flags(), &modules)?) {
        report.record(pair, &answer, |answer| {
            if text(answer, "module")? != pair.module {
                return Err(format!("expected the verdict on {}, and got {answer}", pair.module).into());
            }
            match text(answer, "verdict")? {
                "proved" => beam.check(pair, Question::Agree, &pair.calls(CALLS)?),
                _ => beam.check(pair, Question::Differ, &[text(answer, "call")?.to_owned()]),
            }
        })?;
    }
    Ok(())
}
