//! The tests that are ignored need Erlang; `.ci/run` runs them.

#[path = "../../../tests/erlang/beam.rs"]
mod beam;
mod differential;
mod language;
mod library;
mod linking;
mod reading;
mod samples;

use super::{Modules, Source};
use crate::machine::{self, Concrete, Ending, Machine, Meter, Obstacle, Process};
use crate::syntax::{Strings, erlang_value};
use crate::term::{Dialect, Term};

const OPTIMISED: &str = include_str!("../../../tests/erlang/core/optimised/language.core");
const UNOPTIMISED: &str = include_str!("../../../tests/erlang/core/unoptimised/language.core");

fn source(core: &str) -> Source {
    Source { origin: "test.core".to_owned(), core: core.to_owned() }
}

/// The text of a module that exports the definitions, each on a line of its own, whose names do not end in `_`.
fn module(name: &str, definitions: &str) -> Source {
    let names = definitions.lines().filter_map(|line| Some(line.trim().split_once(" = fun")?.0));
    let exports: Vec<_> = names.filter(|name| name.starts_with('\'') && !name.contains("_'")).collect();
    source(&format!("module '{name}' [{}] attributes []\n{definitions}\nend", exports.join(",")))
}

fn loaded(sources: &[Source]) -> Modules {
    let mut modules = Modules::default();
    modules.load(sources, None).unwrap();
    modules
}

fn run(expression: Term, code: &Modules) -> (Ending, Process) {
    let mut host = Concrete::new(Dialect::Erlang, code);
    let run = machine::run(&mut Machine::new(expression), &mut host, &Meter::with_work(3_000_000));
    (run.ending, host.process)
}

/// The value, or the class and reason, or what stopped the run.
fn answer(expression: &str, code: &Modules) -> String {
    let text = |term: &Term| erlang_value(term, Strings::Off).unwrap();
    match run(crate::testing::erlang(expression), code).0 {
        Ending::Value(value) => text(&value),
        Ending::Exception { class, reason } => format!("{} {}", text(&class), text(&reason)),
        Ending::Blocked(Obstacle::Unsupported(construct)) => format!("unsupported {construct}"),
        Ending::Blocked(Obstacle::Needs(name)) => format!("needs {name}"),
        Ending::Blocked(Obstacle::NotLoaded(mfa)) => format!("not loaded {mfa}"),
        other => format!("{other:?}"),
    }
}
