//! The stepper on Erlang source: by lines, over and out of calls, and to breakpoints.

use std::path::Path;
use std::sync::Arc;

use crate::erlang::{self, Source};
use crate::failure::Failure;
use crate::machine::Code;
use crate::project::CompileOptions;
use crate::session::modules::Version;
use crate::session::{Answer, Command, Manual, Session};
use crate::stepper::{self, Arrival, CallId, Stepper};
use crate::syntax::{self, Diagnostic, span_of, words};
use crate::term::{Dialect, Location, Mfa, Symbol};
use crate::transcript::Record;

pub const MANUALS: &[Manual] = &[
    Manual {
        command: Command::Debug,
        name: "debug",
        arguments: "EXPR",
        summary: "open the stepper on the Erlang source of the loaded modules",
        details: "It shows the line, the variables and the callers. `:step`, or Enter alone, goes on to the next line, \
                  into calls too. `:back`, `:until` and `:continue` work as ever, and `:step --core` takes one step \
                  of the machine. The modules are compiled again without optimisation, so that no variable is lost.",
        example: ":dialect erlang\n:debug 1 + 2",
    },
    Manual {
        command: Command::Over,
        name: "over",
        arguments: "",
        summary: "go to the next line of this function, past any calls",
        details: "It is for a run that `:debug` has opened. A breakpoint stops it sooner.",
        example: ":dialect erlang\n:debug 1 + 2\n:over",
    },
    Manual {
        command: Command::Out,
        name: "out",
        arguments: "",
        summary: "go on until this function returns",
        details: "It is for a run that `:debug` has opened. A breakpoint stops it sooner.",
        example: ":dialect erlang\n:debug 1 + 2\n:out",
    },
    Manual {
        command: Command::Break,
        name: "break",
        arguments: "[MODULE:LINE | off [MODULE:LINE]]",
        summary: "set, list or remove breakpoints",
        details: "A run that `:debug` has opened stops each time it comes to such a line. Loading a module again \
                  removes its breakpoints, since its lines may have moved.",
        example: ":break",
    },
];

/// How far a run that follows its source is to go. Each stops at a breakpoint too.
#[derive(Clone, Copy)]
pub(super) enum Stride {
    Lines(u64),
    Over,
    Out,
    ToEnd,
}

impl Stride {
    /// `from` is the call in which the stride began.
    fn ends_at(&mut self, arrival: Arrival, from: Option<CallId>) -> bool {
        let has_left = from.is_none_or(|from| {
            arrival.call.depth < from.depth || (arrival.call.depth == from.depth && arrival.is_return)
        });
        match self {
            Self::Lines(left) => {
                *left = left.saturating_sub(1);
                *left == 0
            }
            Self::Over => has_left || Some(arrival.call) == from,
            Self::Out => has_left,
            Self::ToEnd => false,
        }
    }
}

impl Session {
    pub(super) fn debug(&mut self, text: &str, recorded: Option<&[Record]>) -> Result<Answer, Failure> {
        if self.dialect() != Dialect::Erlang {
            return Err(Failure::bad("only Erlang has source to follow")
                .hint("`:load` a module, or step through the calculus with `:step`"));
        }
        let machine = stepper::read_configuration(text, Dialect::Erlang, &self.names_and_records())?;
        let code = match (self.modules().unoptimised.clone(), recorded.and_then(<[_]>::first)) {
            (Some(code), _) => code,
            (None, record) => {
                let sources = record.map_or_else(|| self.compile_unoptimised(), |it| Ok(it.sources()))?;
                self.turn.modules = Record::load(text, &sources).modules;
                Arc::new(self.link_unoptimised(&sources)?)
            }
        };
        self.state.now.modules.unoptimised = Some(code.clone());
        let modules: Vec<_> = code.loaded().iter().map(|module| module.loaded_as).collect();
        let code = Arc::new(code.with_library(self.modules().library()));
        self.stepper = Some(Stepper::following(machine, code, modules));
        self.stride(Stride::Lines(1))
    }

    /// The Core of each loaded module, in order. One whose source is not at hand keeps what it has.
    fn compile_unoptimised(&self) -> Result<Vec<Source>, Failure> {
        let compile = |version: &Version| {
            let Some((path, options)) = &version.build else { return Ok(version.sources.clone()) };
            let toolchain = self.settings().toolchain();
            let unoptimised = CompileOptions { is_unoptimised: true, ..options.clone() };
            let (loaded, plain) =
                rayon::join(|| toolchain.sources(path, options), || toolchain.sources(path, &unoptimised));
            match (loaded, plain) {
                (Ok((loaded, _)), Ok((plain, _))) if loaded == version.sources => Ok(plain),
                _ => Err(changed(path)),
            }
        };
        let versions = self.modules().versions.iter().map(|version| compile(version));
        Ok(versions.collect::<Result<Vec<_>, Failure>>()?.concat())
    }

    fn link_unoptimised(&self, mut sources: &[Source]) -> Result<erlang::Modules, Failure> {
        let mut code = erlang::Modules::new(self.modules().library());
        for version in &self.modules().versions {
            let own = sources.split_off(..version.sources.len()).unwrap_or(&version.sources);
            code.load(own, version.alias.as_deref()).map_err(Failure::bad)?;
        }
        Ok(code)
    }

    pub(super) fn is_debugging(&self) -> bool {
        self.stepper.as_ref().is_some_and(Stepper::follows_source)
    }

    pub(super) fn stride(&mut self, mut stride: Stride) -> Result<Answer, Failure> {
        if !self.is_debugging() {
            return Err(Failure::bad("no run is following its source")
                .hint("open one on a call of a loaded module, as in `:debug cart:total([])`"));
        }
        let breakpoints = self.modules().breakpoints.clone();
        self.move_stepper(|inquiry, stepper| {
            let steps = inquiry.turn.steps_before_recorded_stop(Some(stepper)).unwrap_or(inquiry.fuel());
            let from = stepper.current_call();
            let outcome = stepper.advance(inquiry.allowance(steps), |step| {
                step.arrival.is_some_and(|arrival| {
                    stride.ends_at(arrival, from) || arrival.line.is_some_and(|it| breakpoints.contains(&it))
                })
            });
            inquiry.turn.note_steps(stepper.step());
            Ok(outcome)
        })
    }

    pub(super) fn breakpoint(&mut self, text: &str) -> Result<Answer, Failure> {
        let mut lines = self.modules().breakpoints.clone();
        match words(text).split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            ["off"] => lines.clear(),
            ["off", written] => {
                let line = self.read_line(written, text)?;
                let absent = || {
                    Failure::bad(format!("there is no breakpoint at {written}")).hint("`:break` lists them")
                };
                lines.remove(lines.iter().position(|known| *known == line).ok_or_else(absent)?);
            }
            _ => {
                let line = self.read_line(words(text), text)?;
                if !self.turn.is_replay() {
                    self.check_reachable(line)?;
                }
                lines.extend((!lines.contains(&line)).then_some(line));
            }
        }
        let is_changed = lines != self.modules().breakpoints;
        self.state.now.modules.breakpoints.clone_from(&lines);
        Ok(Answer::Breakpoints { lines, is_changed })
    }

    fn read_line(&self, written: &str, text: &str) -> Result<Location, Diagnostic> {
        let mistake = |message: String| Diagnostic::new(message).at(span_of(written, text), "");
        let parts = written.rsplit_once(':').and_then(|(module, line)| Some((module, line.parse().ok()?)));
        let (module, line) =
            parts.ok_or_else(|| mistake("expected a module and a line, such as `cart:12`".to_owned()))?;
        let module = Symbol::from(module.trim_end_matches(".erl"));
        let code = self.code();
        let loaded: Vec<_> = code.loaded().iter().map(|module| module.loaded_as).collect();
        if loaded.contains(&module) {
            return Ok(Location { module, line });
        }
        let near = syntax::nearest(&module, loaded.iter().map(Symbol::as_str));
        let hint = near.map_or("`:load` it first".to_owned(), |near| format!("did you mean `{near}`?"));
        Err(mistake(format!("no module is loaded as {module}")).hint(hint))
    }

    /// A breakpoint that no run can come to would pass for code that is never run.
    fn check_reachable(&self, wanted: Location) -> Result<(), Failure> {
        let code = match &self.modules().unoptimised {
            Some(code) => code.clone(),
            None => Arc::new(self.link_unoptimised(&self.compile_unoptimised()?)?),
        };
        let loaded = code.loaded();
        let own = loaded.iter().filter(|module| module.loaded_as == wanted.module);
        let exports = own.flat_map(|module| module.functions());
        let functions =
            exports.filter_map(|(name, arity)| code.own_function(Mfa::new(&wanted.module, &name, arity)));
        let lines = functions.flat_map(|function| stepper::lines_of(&function));
        let lines = lines.filter(|at| at.module == wanted.module).map(|at| at.line);
        match lines.min_by_key(|line| (line.abs_diff(wanted.line), *line < wanted.line)) {
            Some(line) if line == wanted.line => Ok(()),
            nearest => {
                let hint = nearest.map_or("its Core has no lines".to_owned(), |line| {
                    format!("the nearest such line is {line}")
                });
                Err(Failure::bad(format!(
                    "line {} has no clause, call or match for a run to stop at",
                    wanted.line
                ))
                .hint(hint))
            }
        }
    }
}

fn changed(path: &Path) -> Failure {
    let name = path.file_name().unwrap_or(path.as_os_str());
    Failure::bad(format!("{} no longer compiles to what was loaded", name.display()))
        .hint("`:reload` loads it again")
}
