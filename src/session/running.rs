//! The entries that run an expression: alone, in the stepper, or as a trace.

use super::calls::CallRecorder;
use super::evaluating::{PATIENCE, evaluation};
use super::stepper::{self, Step, Stepper};
use super::{Answer, Divergence, Failure, Outcome, Session, Settings, Trace, settings, span_of, words};
use crate::machine::{Machine, Rule};
use crate::syntax::{self, Diagnostic, Reader};
use crate::term::{Dialect, Head, Term};

impl Session {
    pub(super) fn evaluate_entry(&mut self, text: &str) -> Result<Answer, Failure> {
        let term = Reader::new(text, self.dialect(), &self.names()).whole(Reader::expression);
        let term =
            term.map_err(|diagnostic| suggest_command(text, self.state.proof.is_some(), diagnostic))?;
        Ok(Answer::Evaluated(match self.turn.recorded_stop() {
            Some(stopped) => stopped,
            None => self.evaluate(&term)?,
        }))
    }

    /// Reads `e` or `e under K`.
    fn configuration(&self, text: &str) -> Result<Stepper, Diagnostic> {
        let names = self.names();
        let mut reader = Reader::new(text, self.dialect(), &names);
        let mut machine = Machine::new(reader.expression()?);
        if reader.accept("under") {
            let start = reader.offset();
            for context in reader.frames()?.iter().rev() {
                let inner = stepper::under(context, Term::nil(), self.dialect())
                    .ok_or_else(|| not_a_stack(span_of(text[start..].trim(), text), self.dialect()))?;
                machine.stack.extend(inner.stack);
            }
        }
        reader.finish()?;
        Ok(Stepper::new(machine, self.dialect(), self.code()))
    }

    pub(super) fn step(&mut self, text: &str) -> Result<Answer, Failure> {
        let count = match words(text) {
            "" => Some(1),
            number => settings::count::<u64>(number).ok().filter(|_| self.stepper.is_some()),
        };
        let Some(count) = count else {
            let stepper = self.configuration(text)?;
            return Ok(self.open_stepper(stepper));
        };
        let count = self.turn.steps_before_recorded_stop(self.stepper.as_ref()).unwrap_or(count);
        self.move_stepper(|session, stepper| {
            let outcome = stepper.advance(session.allowance(count), |_| false);
            Ok(outcome.filter(|outcome| !matches!(outcome, Outcome::OutOfFuel)))
        })
    }

    pub(super) fn open_stepper(&mut self, stepper: Stepper) -> Answer {
        let answer = Answer::Stepped { at: stepper.configuration(), outcome: stepper.ending() };
        self.stepper = Some(stepper);
        answer
    }

    fn move_stepper(
        &mut self,
        go: impl FnOnce(&mut Self, &mut Stepper) -> Result<Option<Outcome>, Failure>,
    ) -> Result<Answer, Failure> {
        let closed =
            || Failure::bad("the stepper is not open").hint("open it on an expression, as in `:step 1 + 2`");
        let dialect = self.dialect();
        let mut stepper = self.stepper.take_if(|stepper| stepper.dialect == dialect).ok_or_else(closed)?;
        let outcome = go(self, &mut stepper).map(|outcome| outcome.or_else(|| stepper.ending()));
        let at = stepper.configuration();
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
            stepper.rewind(stepper.step().saturating_sub(count));
            Ok(None)
        })
    }

    pub(super) fn step_to_end(&mut self) -> Result<Answer, Failure> {
        self.move_stepper(|session, stepper| {
            if let Some(steps) = session.turn.steps_before_recorded_stop(Some(stepper)) {
                return Ok(stepper.advance(session.allowance(steps), |_| false));
            }
            let from = stepper.step();
            let outcome = session.run_to_end(stepper, &mut |_| {})?;
            if let Outcome::Diverges(divergence) = &outcome {
                stepper.rewind(divergence.step().unwrap_or(from));
            }
            Ok(Some(outcome))
        })
    }

    pub(super) fn until(&mut self, text: &str) -> Result<Answer, Failure> {
        self.move_stepper(|session, stepper| {
            let target = Target::read(text, stepper)?;
            let fuel = session.turn.steps_before_recorded_stop(Some(stepper)).unwrap_or(session.fuel());
            let (from, start) = (stepper.step(), stepper.machine().clone());
            let outcome = stepper.advance(session.allowance(fuel.min(PATIENCE)), |step| target.is_met(step));
            if !matches!(outcome, Some(Outcome::OutOfFuel)) {
                return Ok(outcome);
            }
            // A cycle that has been gone round without meeting the target never will meet it.
            if stepper.dialect == Dialect::Calculus
                && let Some(Divergence::Repeats { focus, step }) = session.repetition(&start, fuel)
            {
                stepper.rewind(from + step);
                return Ok(Some(Outcome::Diverges(Divergence::Repeats { focus, step: from + step })));
            }
            let outcome =
                stepper.advance(session.allowance(fuel.saturating_sub(PATIENCE)), |step| target.is_met(step));
            session.turn.note_steps(stepper.step());
            Ok(outcome)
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
        let outcome = self.run_to_end(&mut stepper, &mut |step| recorder.observe(step))?;
        Ok(Answer::Calls {
            calls: recorder.calls,
            omitted: recorder.omitted,
            end: evaluation(&stepper, outcome),
        })
    }

    pub(super) fn terminates(&mut self, text: &str) -> Result<Answer, Failure> {
        let stepper = self.configuration(text)?;
        self.tabulate(stepper, self.settings().row_limit()).map(Answer::Termination)
    }

    /// Runs to the end, and then goes back for the first and the last rows.
    fn tabulate(&mut self, mut stepper: Stepper, most_rows: usize) -> Result<Trace, Failure> {
        let outcome = self.run_to_end(&mut stepper, &mut |_| {})?;
        let end = evaluation(&stepper, outcome);
        let most = most_rows as u64;
        let stretches = match end.outcome {
            Outcome::Interrupted => return Err(Failure::interrupted()),
            Outcome::Diverges(Divergence::Proved(_)) | Outcome::OutOfMemory => {
                [0..0, 0..(most / 2).min(end.steps)]
            }
            _ if end.steps < most => [0..0, 0..end.steps + 1],
            _ => [end.steps + 1 - most / 2..end.steps + 1, 0..most / 2],
        };
        let mut rows = Vec::new();
        for stretch in stretches.into_iter().filter(|stretch| !stretch.is_empty()) {
            stepper.rewind(stretch.start);
            for _ in stretch {
                rows.push(stepper.configuration());
                stepper.advance(self.allowance(1), |_| true);
            }
        }
        rows.sort_by_key(|row| row.step);
        Ok(Trace { rows, end })
    }
}

/// Newcomers leave out the colon, misspell a tactic, or try one with no proof open.
fn suggest_command(text: &str, is_proving: bool, diagnostic: Diagnostic) -> Diagnostic {
    let word = super::first_word(text);
    if word.len() < 2 || text.trim_start()[word.len()..].starts_with(['(', '/', ':']) {
        diagnostic
    } else if let Some(manual) = super::Manual::find(word) {
        diagnostic.hint(format!("commands start with a colon: `{}`", manual.usage()))
    } else if super::tactics::is_tactic(text) {
        diagnostic.hint("a tactic needs an open proof: `:prove NAME: GOAL`")
    } else if is_proving
        && diagnostic.labels.first().is_some_and(|label| label.span == span_of(word, text))
        && word.starts_with(char::is_lowercase)
    {
        let near = syntax::nearest(word, crate::search::tactic::HELP.iter().map(|help| help.name));
        let hint =
            near.map_or("`:help tactics` lists them".to_owned(), |near| format!("did you mean `{near}`?"));
        Diagnostic::new(format!("unknown tactic {word}")).at(span_of(word, text), "").hint(hint)
    } else {
        diagnostic
    }
}

pub(super) fn not_a_stack(span: std::ops::Range<usize>, dialect: Dialect) -> Diagnostic {
    let lists = match dialect {
        Dialect::Calculus => "; the tail of a list is evaluated before its head",
        Dialect::Erlang => "",
    };
    Diagnostic::new("this is not a frame stack").at(span, "the machine would not evaluate the hole next").hint(
        format!(
            "the hole cannot be in a function's body or a branch, and whatever is evaluated before it must be a \
             value{lists}"
        ),
    )
}

/// What `:until` waits for.
enum Target<'a> {
    Rule(Rule),
    Call { module: Option<&'a str>, function: &'a str, arity: Option<usize> },
}

impl<'a> Target<'a> {
    fn read(text: &'a str, stepper: &Stepper) -> Result<Self, Diagnostic> {
        let name = words(text);
        if let Some((rule, _)) = Rule::NAMES.iter().find(|(_, known)| *known == name) {
            return Ok(Self::Rule(*rule));
        }
        let with_arity =
            name.rsplit_once('/').and_then(|(rest, arity)| Some((rest, Some(arity.parse().ok()?))));
        let (rest, arity) = with_arity.unwrap_or((name, None));
        let (module, function) =
            rest.split_once(':').map_or((None, rest), |(module, rest)| (Some(module), rest));
        let target = Self::Call { module, function: function.trim_matches('\''), arity };
        // Erlang code reaches functions that the expression does not contain; the calculus cannot.
        let mut is_possible = stepper.dialect == Dialect::Erlang && !function.contains(['-', ' ']);
        let mut known: Vec<&str> = Rule::NAMES.iter().map(|(_, name)| *name).collect();
        let start = stepper.start().to_term();
        start.walk(|part| {
            is_possible |= target.is_callee(part);
            known.extend(part.function_name().map(|name| name.as_str()));
            !is_possible
        });
        if is_possible {
            return Ok(target);
        }
        let hint = syntax::nearest(function, known).filter(|near| near != function);
        let unknown = Diagnostic::new(format!("{name} is neither a rule nor a function of this run"));
        Err(unknown.at(span_of(name, text), "").hint(
            hint.map_or("`:help rules` lists the rules".to_owned(), |near| format!("did you mean `{near}`?")),
        ))
    }

    fn is_met(&self, step: &Step) -> bool {
        match self {
            Self::Rule(rule) => step.rule == *rule,
            Self::Call { .. } => step.call.first().is_some_and(|callee| self.is_callee(callee)),
        }
    }

    fn is_callee(&self, callee: &Term) -> bool {
        let Self::Call { module, function, arity } = self else { return false };
        let (its_module, its_name) = match callee.head() {
            Head::External(mfa) => (Some(mfa.module), Some(mfa.function)),
            _ => (callee.signature().and_then(|signature| signature.module.0), callee.function_name()),
        };
        its_name.is_some_and(|name| name == *function)
            && module.is_none_or(|module| its_module.is_some_and(|its| its == module))
            && arity.is_none_or(|arity| callee.arity() == Some(arity))
    }
}
