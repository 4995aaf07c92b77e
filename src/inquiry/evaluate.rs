//! Running an expression to its end, or to a reason why it has none.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::Inquiry;
use crate::evidence::explain;
use crate::failure::Failure;
use crate::machine::{self, Concrete, Ending, Interrupt, Machine, Meter, Obstacle, Run, fast};
use crate::stepper::{Allowance, Divergence, Evaluation, Outcome, Step, Stepper};
use crate::term::{Dialect, Symbol, Term};

/// The steps after which a run counts as long, and may be one that never ends.
/// More spares more runs a search for a proof of that, and reports a loop later.
pub const PATIENCE: u64 = 20_000;
/// How long the fast evaluator then has, before a search for a proof of that starts beside it.
/// Longer spares more runs that search, and reports a loop later.
const WAIT: Duration = Duration::from_millis(100);

impl Inquiry<'_> {
    pub fn evaluate(&mut self, term: &Term) -> Result<Evaluation, Failure> {
        self.turn.note_term(|| term.clone());
        self.evaluate_unrecorded(term).inspect(|evaluation| self.turn.note_steps(evaluation.steps))
    }

    /// For a value that verdicts may come to rest on. The fast evaluator only finds out whether there is one.
    pub fn evaluate_literally(&mut self, term: &Term) -> Result<Evaluation, Failure> {
        let steps = match self.evaluate(term)? {
            Evaluation { outcome: Outcome::Value(_), steps, .. } if self.dialect == Dialect::Calculus => {
                steps
            }
            other => return Ok(other),
        };
        let mut stepper = Stepper::forwards(Machine::new(term.clone()), Dialect::Calculus, self.code.clone());
        let outcome = stepper.advance(self.allowance(steps), |_| false);
        Ok(stepper.evaluation(outcome.unwrap_or(Outcome::OutOfFuel)))
    }

    fn evaluate_unrecorded(&mut self, term: &Term) -> Result<Evaluation, Failure> {
        if self.dialect == Dialect::Erlang || !term.is_closed() {
            let mut stepper = Stepper::forwards(Machine::new(term.clone()), self.dialect, self.code.clone());
            let outcome = self.run_to_end(&mut stepper, &mut |_| {})?;
            return Ok(stepper.evaluation(outcome));
        }
        let (fuel, memory) = (self.fuel(), usize::try_from(self.limits.memory).unwrap_or(usize::MAX));
        let first = Evaluation::from(fast::evaluate(term, Some(fuel.min(PATIENCE)), memory, self.interrupt));
        if !first.outcome.may_be_endless() {
            return Ok(first);
        }
        let start = Machine::new(term.clone());
        let diverges = |divergence: Divergence| {
            let steps = divergence.step().unwrap_or(first.steps);
            Evaluation { outcome: Outcome::Diverges(divergence), steps, effects: Vec::new() }
        };
        if fuel <= PATIENCE || !matches!(first.outcome, Outcome::OutOfFuel) {
            return Ok(self.divergence(&start, first.steps).map_or_else(|| first.clone(), diverges));
        }
        // A long run goes on while it is asked whether it can end. The answer does not depend on which is
        // the quicker, since a run that ends has no proof that it does not.
        let (stop, (sender, receiver)) = (Interrupt::default(), mpsc::channel());
        std::thread::scope(|scope| {
            let stop = &stop;
            let run = move || sender.send(fast::evaluate(term, Some(fuel), memory, stop)).ok();
            let thread = std::thread::Builder::new().spawn_scoped(scope, run);
            thread.map_err(|error| Failure::bad(format!("cannot start a thread: {error}")))?;
            let early = receiver.recv_timeout(WAIT).ok().map(Evaluation::from);
            if early.as_ref().is_none_or(|end| end.outcome.may_be_endless())
                && let Some(divergence) = self.divergence(&start, first.steps)
            {
                stop.raise();
                return Ok(diverges(divergence));
            }
            early.map_or_else(|| self.wait_for(&receiver, stop), Ok)
        })
    }

    fn wait_for(&self, run: &Receiver<Run>, stop: &Interrupt) -> Result<Evaluation, Failure> {
        loop {
            if self.interrupt.is_raised() {
                stop.raise();
            }
            match run.recv_timeout(WAIT / 10) {
                Ok(run) => return Ok(run.into()),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(Failure::bad("the evaluation broke down")),
            }
        }
    }

    /// Why the run from `machine` never ends, if that can be shown. It is known to make `safe_steps` steps
    /// within the memory limit.
    fn divergence(&mut self, machine: &Machine, safe_steps: u64) -> Option<Divergence> {
        self.repetition(machine, safe_steps).or_else(|| {
            let theorem = self.prove_divergence(&machine.to_term())?;
            Some(Divergence::Proved(explain::divergence(&theorem)))
        })
    }

    pub fn repetition(&self, machine: &Machine, safe_steps: u64) -> Option<Divergence> {
        let (mut machine, code) = (machine.clone(), self.code.clone());
        let meter = Meter::new(Some(safe_steps.min(PATIENCE)), None, self.interrupt.clone());
        let run = machine::run(&mut machine, &mut Concrete::new(self.dialect, &*code), &meter);
        (run.ending == Ending::Repeats)
            .then_some(Divergence::Repeats { focus: machine.focus, step: run.steps })
    }

    pub fn allowance(&self, steps: u64) -> Allowance<'_> {
        Allowance { steps, memory: self.limits.memory, interrupt: self.interrupt }
    }

    /// An answer that another order of the atom keys of maps would change is not given.
    pub fn run_to_end(
        &mut self,
        stepper: &mut Stepper,
        watch: &mut dyn FnMut(&Step),
    ) -> Result<Outcome, Failure> {
        let start = (stepper.step() == 0).then(|| stepper.machine().clone());
        let outcome = self.run_in_one_order(stepper, watch)?;
        let (Some(start), [first, others @ ..]) = (start, stepper.ordered_atoms()) else {
            return Ok(outcome);
        };
        let code = self.code.clone();
        let run = |order: Vec<Symbol>| {
            let mut host = Concrete::new(Dialect::Erlang, &*code);
            host.process.runtime.atom_order = order;
            let meter = Meter::new(Some(4 * stepper.step() + PATIENCE), None, self.interrupt.clone());
            (machine::run(&mut start.clone(), &mut host, &meter).ending, host.process.effects)
        };
        let orders = [others.iter().rev().chain([first]).copied().collect(), [others, &[*first]].concat()];
        let has_ended = matches!(outcome, Outcome::Value(_) | Outcome::Exception { .. });
        if has_ended
            && let alphabetical = run(Vec::new())
            && orders.into_iter().any(|order| run(order) != alphabetical)
        {
            let construct = format!("the order of a map's atom keys, which {} leaves open", code.release());
            return Ok(Outcome::Blocked(Obstacle::Unsupported(construct)));
        }
        Ok(outcome)
    }

    fn run_in_one_order(
        &mut self,
        stepper: &mut Stepper,
        watch: &mut dyn FnMut(&Step),
    ) -> Result<Outcome, Failure> {
        let (fuel, from, start) = (self.fuel(), stepper.step(), stepper.machine().clone());
        self.turn.note_term(|| start.to_term());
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
        // An argument about an expression assumes an empty process dictionary, and today's modules.
        if stepper.runs(&self.code) && (from == 0 || stepper.effects().is_empty()) {
            match self.divergence(&start, fuel) {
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
}

impl Outcome {
    /// Whether it is worth looking for a reason, or a better one, why the run never ends.
    fn may_be_endless(&self) -> bool {
        matches!(self, Self::OutOfFuel | Self::OutOfMemory | Self::Diverges(_))
    }
}
