//! Evaluation, the stepper's commands, and traces.

use super::calls::CallRecorder;
use super::stepper::{self, Allowance, Step, Stepper};
use super::{
    Answer, Divergence, Evaluation, Failure, Outcome, Session, Settings, Trace, settings, span_of, words,
};
use crate::machine::{self, Concrete, Ending, Exhausted, Frame, Machine, Meter, Rule, Run};
use crate::syntax::{self, Diagnostic, Reader};
use crate::term::{Dialect, Head, Term};

/// How long a run goes on before it is asked whether it can end at all: fast, and on the literal machine.
const FAST_PATIENCE: u64 = 2_000_000;
const PATIENCE: u64 = 20_000;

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

    pub(super) fn evaluate(&mut self, term: &Term) -> Result<Evaluation, Failure> {
        let evaluation = self.evaluate_unrecorded(term)?;
        if !matches!(evaluation.outcome, Outcome::Diverges(_)) {
            self.turn.note_steps(evaluation.steps);
        }
        Ok(evaluation)
    }

    fn evaluate_unrecorded(&mut self, term: &Term) -> Result<Evaluation, Failure> {
        if self.dialect() == Dialect::Erlang || !term.is_closed() {
            let mut stepper = Stepper::forwards(Machine::new(term.clone()), self.dialect(), self.code());
            let outcome = self.run_to_end(&mut stepper, &mut |_| {})?;
            return Ok(evaluation(&stepper, outcome));
        }
        let (fuel, memory) =
            (self.fuel(), usize::try_from(self.settings().memory_bytes()).unwrap_or(usize::MAX));
        let interrupt = self.interrupt.clone();
        let run = |fuel| Evaluation::from(machine::fast::evaluate(term, Some(fuel), memory, &interrupt));
        let first = run(fuel.min(FAST_PATIENCE));
        if matches!(first.outcome, Outcome::OutOfFuel | Outcome::OutOfMemory | Outcome::Diverges(_))
            && let Some(divergence) = self.divergence(&Machine::new(term.clone()), first.steps)?
        {
            let steps = divergence.step().unwrap_or(first.steps);
            return Ok(Evaluation { outcome: Outcome::Diverges(divergence), steps, ..first });
        }
        Ok(if matches!(first.outcome, Outcome::OutOfFuel) && fuel > FAST_PATIENCE {
            run(fuel)
        } else {
            first
        })
    }

    /// Why the run from `machine` never ends, if that can be shown. It is known to make `safe_steps` steps
    /// within the memory limit.
    fn divergence(&mut self, machine: &Machine, safe_steps: u64) -> Result<Option<Divergence>, Failure> {
        match self.repetition(machine, safe_steps) {
            Some(repeats) => Ok(Some(repeats)),
            None => Ok(self.prove_divergence(&machine.to_term()).map(Divergence::Proved)),
        }
    }

    pub(super) fn repetition(&self, machine: &Machine, safe_steps: u64) -> Option<Divergence> {
        let (mut machine, code) = (machine.clone(), self.code());
        let meter = Meter::new(Some(safe_steps.min(PATIENCE)), None, self.interrupt.clone());
        let run = machine::run(&mut machine, &mut Concrete::new(self.dialect(), &*code), &meter);
        (run.ending == Ending::Repeats)
            .then_some(Divergence::Repeats { focus: machine.focus, step: run.steps })
    }

    fn allowance(&self, steps: u64) -> Allowance<'_> {
        Allowance { steps, memory: self.settings().memory_bytes(), interrupt: &self.interrupt }
    }

    fn run_to_end(
        &mut self,
        stepper: &mut Stepper,
        watch: &mut dyn FnMut(&Step),
    ) -> Result<Outcome, Failure> {
        let (fuel, from, start) = (self.fuel(), stepper.step(), stepper.machine().clone());
        let mut advance = |session: &Self, stepper: &mut Stepper, steps| {
            let outcome = stepper.advance(session.allowance(steps), |step| {
                watch(step);
                false
            });
            outcome.unwrap_or(Outcome::OutOfFuel)
        };
        let outcome = advance(self, stepper, fuel.min(PATIENCE));
        if !matches!(outcome, Outcome::OutOfFuel) {
            return Ok(outcome);
        }
        // An argument about an expression assumes an empty process dictionary.
        if stepper.dialect == self.dialect() && (from == 0 || stepper.effects().is_empty()) {
            match self.divergence(&start, fuel)? {
                Some(Divergence::Repeats { focus, step }) => {
                    return Ok(Outcome::Diverges(Divergence::Repeats { focus, step: from + step }));
                }
                Some(proved) => return Ok(Outcome::Diverges(proved)),
                None => {}
            }
        }
        let outcome = advance(self, stepper, fuel.saturating_sub(PATIENCE));
        self.turn.note_steps(stepper.step());
        Ok(outcome)
    }

    /// Reads `e` or `e under K`.
    fn configuration(&self, text: &str) -> Result<Stepper, Diagnostic> {
        let names = self.names();
        let mut reader = Reader::new(text, self.dialect(), &names);
        let mut machine = Machine::new(reader.expression()?);
        if reader.accept("under") {
            let start = reader.offset();
            for context in reader.frames()?.iter().rev() {
                let inner = stepper::under(context, Term::nil())
                    .ok_or_else(|| not_a_stack(span_of(text[start..].trim(), text)))?;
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
        let mut stepper = self.stepper.take().ok_or_else(closed)?;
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

pub(super) fn not_a_stack(span: std::ops::Range<usize>) -> Diagnostic {
    Diagnostic::new("this is not a frame stack").at(span, "the machine would not evaluate the hole next").hint(
        "the hole cannot be in a function's body or a branch, and whatever is evaluated before it must be a value; \
         the tail of a list is evaluated before its head",
    )
}

fn evaluation(stepper: &Stepper, outcome: Outcome) -> Evaluation {
    let repeats_at = if let Outcome::Diverges(divergence) = &outcome { divergence.step() } else { None };
    Evaluation { steps: repeats_at.unwrap_or(stepper.step()), effects: stepper.effects().to_vec(), outcome }
}

impl Divergence {
    fn step(&self) -> Option<u64> {
        if let Self::Repeats { step, .. } = self { Some(*step) } else { None }
    }
}

impl From<Run> for Evaluation {
    fn from(Run { ending, steps }: Run) -> Self {
        let outcome = match ending {
            Ending::Value(value) => Outcome::Value(value),
            Ending::Exception { class, reason } => Outcome::Exception { class, reason },
            Ending::Stuck { frame, value } => Outcome::Stuck { frame: Frame::to_term(&frame), value },
            Ending::Repeats => {
                Outcome::Diverges(Divergence::Repeats { focus: Term::leaf(Head::Hole), step: steps })
            }
            Ending::Blocked(obstacle) => Outcome::Blocked(obstacle),
            Ending::Exhausted(Exhausted::Interrupted) => Outcome::Interrupted,
            Ending::Exhausted(_) => Outcome::OutOfFuel,
            Ending::OutOfMemory => Outcome::OutOfMemory,
        };
        Self { outcome, steps, effects: Vec::new() }
    }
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
