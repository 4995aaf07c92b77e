//! Running an expression: alone, in the stepper, or as a trace.

use super::debugging::Stride;
use crate::failure::Failure;
use crate::inquiry::{Inquiry, PATIENCE};
use crate::session::{Answer, Command, Manual, Session, Settings, settings};
use crate::stepper::{self, CallRecorder, Divergence, Outcome, Stepper, Target, Trace};
use crate::syntax::{self, Diagnostic, Reader, first_word, span_of, words};
use crate::tactic;
use crate::term::Dialect;

pub const MANUALS: &[Manual] = &[
    Manual {
        command: Command::Step,
        name: "step",
        arguments: "EXPR | [N]",
        summary: "open the stepper, or take N steps in it",
        details: "The stepper shows the rule used, the focus and the frame stack, top frame first. Enter alone takes \
                  one step. `:step EXPR under STACK` starts under a frame stack, written as one context with the \
                  hole `@`, or as frames with `::` between them, top first. An open term steps until the machine has \
                  to look at a name in Γ.",
        example: ":step 1 + 2 under [@, 5]\n:step 2",
    },
    Manual {
        command: Command::Back,
        name: "back",
        arguments: "[N]",
        summary: "go back N steps",
        details: "Goes back one step if N is left out, and never further than the start.",
        example: ":step 1 + 2\n:continue\n:back 2",
    },
    Manual {
        command: Command::Until,
        name: "until",
        arguments: "RULE | FUNCTION",
        summary: "step until a rule is used or a function is called",
        details: "A function is named as `f`, `f/2`, `m:f` or `m:f/2`. A name that the run does not have is refused, \
                  and the stepper stays where it was. `:help rules` lists the rules.",
        example: ":step length([7, 8])\n:until length\n:until case-match",
    },
    Manual {
        command: Command::Continue,
        name: "continue",
        arguments: "",
        summary: "step to the end",
        details: "The stepper stays open, so that `:back` can show how the run came to end as it did.",
        example: ":step 1 + []\n:continue",
    },
    Manual {
        command: Command::Trace,
        name: "trace",
        arguments: "[--calls] EXPR",
        summary: "print a whole run, step by step or as a tree of calls",
        details: "Each row is a configuration of the machine and the rule that led to it. The middle of a long run is \
                  folded: `:set rows N` says when, and `--all` shows up to 10,000 rows. `--calls` shows only calls \
                  and their results. `EXPR under STACK` works as in `:step`.",
        example: ":trace let X = 1 + 2 in [X]\n:trace --calls length([7, 8])",
    },
    Manual {
        command: Command::Terminates,
        name: "terminates",
        arguments: "EXPR",
        summary: "derive ⟨K, e⟩ ⇓ⁿ",
        details: "Prints the derivation of the paper's step-indexed termination relation, with the axiom on top, or \
                  says why there is none. K is empty, unless it is given as `EXPR under STACK`.",
        example: ":terminates 1 under @ + 2",
    },
];

impl Session {
    pub(super) fn evaluate_entry(&mut self, text: &str) -> Result<Answer, Failure> {
        let term = Reader::new(text, self.dialect(), &self.names()).whole(Reader::expression);
        let term =
            term.map_err(|diagnostic| suggest_command(text, self.state.now.proof.is_some(), diagnostic))?;
        Ok(Answer::Evaluated(match self.turn.recorded_stop() {
            Some(stopped) => stopped,
            None => self.inquiry().evaluate(&term)?,
        }))
    }

    pub(super) fn step(&mut self, text: &str) -> Result<Answer, Failure> {
        let core = words(text).strip_prefix("--core").filter(|_| self.is_debugging());
        let count = match core.map_or(words(text), str::trim) {
            "" => Some(1),
            number => settings::count::<u64>(number).ok().filter(|_| self.stepper.is_some()),
        };
        let Some(count) = count else {
            let stepper = self.configuration(text)?;
            return Ok(self.open_stepper(stepper));
        };
        if self.is_debugging() && core.is_none() && count > 0 {
            return self.stride(Stride::Lines(count));
        }
        let count = self.turn.steps_before_recorded_stop(self.stepper.as_ref()).unwrap_or(count);
        let mut answer = self.move_stepper(|inquiry, stepper| {
            let outcome = stepper.advance(inquiry.allowance(count), |_| false);
            Ok(outcome.filter(|outcome| !matches!(outcome, Outcome::OutOfFuel)))
        })?;
        if let Answer::Stepped { at, .. } = &mut answer {
            at.source.take_if(|_| core.is_some());
        }
        Ok(answer)
    }

    pub(super) fn open_stepper(&mut self, stepper: Stepper) -> Answer {
        let answer = Answer::Stepped { at: stepper.configuration(), outcome: stepper.ending() };
        self.stepper = Some(stepper);
        answer
    }

    pub(super) fn move_stepper(
        &mut self,
        go: impl FnOnce(&mut Inquiry, &mut Stepper) -> Result<Option<Outcome>, Failure>,
    ) -> Result<Answer, Failure> {
        let closed =
            || Failure::bad("the stepper is not open").hint("open it on an expression, as in `:step 1 + 2`");
        let dialect = self.dialect();
        let mut stepper = self.stepper.take_if(|stepper| stepper.dialect == dialect).ok_or_else(closed)?;
        let outcome =
            go(&mut self.inquiry(), &mut stepper).map(|outcome| outcome.or_else(|| stepper.ending()));
        let at = stepper.source_configuration();
        self.stepper = Some(stepper);
        Ok(Answer::Stepped { at, outcome: outcome? })
    }

    pub(super) fn back(&mut self, text: &str) -> Result<Answer, Failure> {
        let number = words(text);
        let count: u64 =
            settings::count(if number.is_empty() { "1" } else { number }).map_err(|expected| {
                Diagnostic::new(format!("expected {expected} of steps")).at(span_of(number, text), "")
            })?;
        self.move_stepper(|_, stepper| {
            if stepper.follows_source() {
                (0..count).take_while(|_| stepper.rewind_to_arrival()).for_each(drop);
            } else {
                stepper.rewind(stepper.step().saturating_sub(count));
            }
            Ok(None)
        })
    }

    pub(super) fn step_to_end(&mut self) -> Result<Answer, Failure> {
        self.move_stepper(|inquiry, stepper| {
            if let Some(steps) = inquiry.turn.steps_before_recorded_stop(Some(stepper)) {
                return Ok(stepper.advance(inquiry.allowance(steps), |_| false));
            }
            let from = stepper.step();
            let outcome = inquiry.run_to_end(stepper, &mut |_| {})?;
            if let Outcome::Diverges(divergence) = &outcome {
                stepper.rewind(divergence.step().unwrap_or(from));
            }
            Ok(Some(outcome))
        })
    }

    pub(super) fn until(&mut self, text: &str) -> Result<Answer, Failure> {
        self.move_stepper(|inquiry, stepper| {
            let (mut target, from) = (Target::read(text, stepper)?, stepper.step());
            let outcome = advance_to(&mut target, inquiry, stepper);
            // Earlier releases ran to the end, and their transcripts say so.
            let stands = inquiry.turn.is_replay() || matches!(outcome, Some(Outcome::Interrupted));
            let Some(mistake) = target.mistake().filter(|_| !stands) else { return Ok(outcome) };
            stepper.rewind(from);
            Err(match outcome {
                Some(Outcome::OutOfFuel | Outcome::OutOfMemory) => {
                    Failure::from(mistake).note("the run was followed only as far as the limits allow")
                }
                _ => mistake.into(),
            })
        })
    }

    pub(super) fn trace(&mut self, text: &str) -> Result<Answer, Failure> {
        let (mut rest, mut calls_only, mut rows) = (text.trim_start(), false, self.settings().row_limit());
        while let Some(option) = rest.split_whitespace().next().filter(|word| word.starts_with("--")) {
            match option {
                "--calls" => calls_only = true,
                "--all" => rows = Settings::MOST_ROWS,
                _ => {
                    let unknown =
                        Diagnostic::new(format!("unknown option {option}")).at(span_of(option, text), "");
                    return Err(unknown.hint("the options are `--calls` and `--all`").into());
                }
            }
            rest = rest[option.len()..].trim_start();
        }
        let mut stepper =
            self.configuration(rest).map_err(|error| error.shifted(span_of(rest, text).start))?;
        if !calls_only {
            return self.tabulate(stepper, rows).map(Answer::Traced);
        }
        let mut recorder = CallRecorder::new(rows);
        let outcome = self.inquiry().run_to_end(&mut stepper, &mut |step| recorder.observe(step))?;
        Ok(Answer::Calls {
            calls: recorder.calls,
            omitted: recorder.omitted,
            end: stepper.evaluation(outcome),
        })
    }

    pub(super) fn terminates(&mut self, text: &str) -> Result<Answer, Failure> {
        let stepper = self.configuration(text)?;
        self.tabulate(stepper, self.settings().row_limit()).map(Answer::Termination)
    }

    fn configuration(&self, text: &str) -> Result<Stepper, Diagnostic> {
        Ok(Stepper::new(
            stepper::read_configuration(text, self.dialect(), &self.names_and_records())?,
            self.dialect(),
            self.code(),
        ))
    }

    fn tabulate(&mut self, mut stepper: Stepper, most_rows: usize) -> Result<Trace, Failure> {
        let mut inquiry = self.inquiry();
        match inquiry.run_to_end(&mut stepper, &mut |_| {})? {
            Outcome::Interrupted => Err(Failure::interrupted()),
            outcome => Ok(stepper.tabulate(outcome, most_rows, inquiry.allowance(1))),
        }
    }
}

/// Gives `None` if the target is met.
fn advance_to(target: &mut Target, inquiry: &mut Inquiry, stepper: &mut Stepper) -> Option<Outcome> {
    let fuel = inquiry.turn.steps_before_recorded_stop(Some(stepper)).unwrap_or(inquiry.fuel());
    let (from, start) = (stepper.step(), stepper.machine().clone());
    let outcome = stepper.advance(inquiry.allowance(fuel.min(PATIENCE)), |step| target.is_met(step));
    if !matches!(outcome, Some(Outcome::OutOfFuel)) {
        return outcome;
    }
    // A cycle that has been gone round without meeting the target never will meet it.
    if stepper.dialect == Dialect::Calculus
        && let Some(Divergence::Repeats { focus, step }) = inquiry.repetition(&start, fuel)
    {
        stepper.rewind(from + step);
        return Some(Outcome::Diverges(Divergence::Repeats { focus, step: from + step }));
    }
    let outcome =
        stepper.advance(inquiry.allowance(fuel.saturating_sub(PATIENCE)), |step| target.is_met(step));
    inquiry.turn.note_steps(stepper.step());
    outcome
}

/// Newcomers leave out the colon, misspell a tactic, or try one with no proof open.
fn suggest_command(text: &str, is_proving: bool, diagnostic: Diagnostic) -> Diagnostic {
    let word = first_word(text);
    if word == "when" {
        diagnostic.hint(
            "`when` belongs to the goal above it: indent the line, or at the prompt start it with Alt-Enter",
        )
    } else if word.len() < 2 || text.trim_start()[word.len()..].starts_with(['(', '/', ':']) {
        diagnostic
    } else if let Some(manual) = Manual::find(word) {
        diagnostic.hint(format!("commands start with a colon: `{}`", manual.usage()))
    } else if tactic::is_tactic(text) {
        diagnostic.hint("a tactic needs an open proof: `:prove NAME: GOAL`")
    } else if is_proving
        && diagnostic.labels.first().is_some_and(|label| label.span == span_of(word, text))
        && word.starts_with(char::is_lowercase)
    {
        let near = syntax::nearest(word, tactic::HELP.iter().map(|help| help.name));
        let hint =
            near.map_or("`:help tactics` lists them".to_owned(), |near| format!("did you mean `{near}`?"));
        Diagnostic::new(format!("unknown tactic {word}")).at(span_of(word, text), "").hint(hint)
    } else {
        diagnostic
    }
}
