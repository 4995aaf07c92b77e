//! The literal machine, run forwards and backwards. Going back is running again from a checkpoint.

mod calls;
mod memory;
mod outcome;
mod source;
mod stack;
mod target;

pub use calls::{Call, CallRecorder};
pub use outcome::{Divergence, Evaluation, Outcome, run_briefly};
pub use source::{Arrival, CallId, Place, SourceView, lines_of};
pub use stack::{not_a_stack, read_configuration, under};
pub use target::Target;

use std::sync::Arc;

use self::memory::MemoryGuard;
use self::source::{Before, Follower};
use crate::machine::{Code, Concrete, Effect, Frame, Interrupt, Machine, Process, Rule, Stop};
use crate::term::{Dialect, Head, Location, Symbol, Term};

#[derive(Clone, Debug)]
pub struct Trace {
    /// In order. Where the step numbers jump, the run is folded.
    pub rows: Vec<Configuration>,
    pub end: Evaluation,
}

/// What is shown of one state of the machine.
#[derive(Clone, Debug)]
pub struct Configuration {
    pub step: u64,
    /// The rule that led here; `None` at the start.
    pub rule: Option<Rule>,
    pub focus: Term,
    /// The top of the stack, top first.
    pub frames: Vec<Term>,
    pub depth: usize,
    /// Whether the step pushed the top frame or moved its hole.
    pub top_changed: bool,
    /// The call that the step made.
    pub call: Option<Term>,
    /// What the step did to the world.
    pub effects: Vec<Effect>,
    pub location: Option<Location>,
    /// Where the run is in its source, if that is what is to be shown.
    pub source: Option<Box<SourceView>>,
}

/// A step that has just been made.
pub struct Step<'a> {
    pub rule: Rule,
    pub machine: &'a Machine,
    /// The callee and then the arguments, if the step made a call; else empty.
    pub call: &'a [Term],
    pub effects: &'a [Effect],
    /// Where the construct that the step finished was written.
    pub location: Option<Location>,
    /// Only a run that follows its source has any.
    pub arrival: Option<Arrival>,
}

/// What a run may use.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    pub steps: u64,
    pub memory: u64,
    pub interrupt: &'a Interrupt,
}

#[derive(Clone)]
struct State {
    machine: Machine,
    process: Process,
    step: u64,
    rule: Option<Rule>,
    call: Vec<Term>,
    depth_before: usize,
    effects_before: usize,
    follower: Option<Follower>,
}

pub struct Stepper {
    pub dialect: Dialect,
    code: Arc<dyn Code>,
    now: State,
    /// In order, starting with step 0, and further apart the longer ago. Empty if there is no going back.
    checkpoints: Vec<State>,
}

impl Stepper {
    const FRAMES_SHOWN: usize = 12;
    const MOST_CHECKPOINTS: usize = 32;
    const LEAST_GAP: u64 = 2048;

    /// A run that only goes forwards, and so keeps nothing of its past.
    pub fn forwards(machine: Machine, dialect: Dialect, code: Arc<dyn Code>) -> Self {
        let (process, call, depth_before) =
            (Concrete::new(dialect, &*code).process, Vec::new(), machine.stack.len());
        let now = State {
            machine,
            process,
            step: 0,
            rule: None,
            call,
            depth_before,
            effects_before: 0,
            follower: None,
        };
        Self { dialect, code, now, checkpoints: Vec::new() }
    }

    pub fn new(machine: Machine, dialect: Dialect, code: Arc<dyn Code>) -> Self {
        let mut stepper = Self::forwards(machine, dialect, code);
        stepper.checkpoints.push(stepper.now.clone());
        stepper
    }

    /// A run that also keeps track of the lines and variables of these Erlang modules.
    pub fn following(
        machine: Machine,
        code: Arc<dyn Code>,
        modules: impl IntoIterator<Item = Symbol>,
    ) -> Self {
        let mut stepper = Self::forwards(machine, Dialect::Erlang, code);
        stepper.now.follower = Some(Follower::new(modules));
        stepper.checkpoints.push(stepper.now.clone());
        stepper
    }

    pub fn follows_source(&self) -> bool {
        self.now.follower.is_some()
    }

    /// The innermost call of a followed function.
    pub fn current_call(&self) -> Option<CallId> {
        self.now.follower.as_ref()?.current()
    }

    /// Goes back to the last arrival before this step, if there is one.
    pub fn rewind_to_arrival(&mut self) -> bool {
        let last = self.now.follower.as_ref().and_then(|follower| follower.last_arrival);
        last.map(|step| self.rewind(step)).is_some()
    }

    /// As [`Self::configuration`], with the place in the source if the run is at one.
    pub fn source_configuration(&self) -> Configuration {
        let source = self.now.follower.as_ref().and_then(|follower| follower.view(&self.now.machine));
        Configuration { source: source.map(Box::new), ..self.configuration() }
    }

    pub fn runs(&self, code: &Arc<dyn Code>) -> bool {
        std::ptr::addr_eq(Arc::as_ptr(&self.code), Arc::as_ptr(code))
    }

    pub fn step(&self) -> u64 {
        self.now.step
    }

    pub fn machine(&self) -> &Machine {
        &self.now.machine
    }

    pub fn start(&self) -> &Machine {
        &self.checkpoints.first().unwrap_or(&self.now).machine
    }

    /// The atoms whose order as keys of a map the run has used, and which the release leaves open.
    pub fn ordered_atoms(&self) -> &[Symbol] {
        &self.now.process.runtime.ordered_atoms
    }

    pub fn effects(&self) -> &[Effect] {
        &self.now.process.effects
    }

    /// Steps until `stop_after` says so, which gives `None`, or until the run ends or uses up its allowance.
    pub fn advance(
        &mut self,
        allowance: Allowance,
        mut stop_after: impl FnMut(&Step) -> bool,
    ) -> Option<Outcome> {
        let code = Arc::clone(&self.code);
        let mut host = Concrete::new(self.dialect, &*code);
        let mut guard = MemoryGuard::new(allowance.memory);
        let mut call = Vec::new();
        for _ in 0..allowance.steps {
            let now = &mut self.now;
            let (depth, effects) = (now.machine.stack.len(), now.process.effects.len());
            let location = now.machine.stack.last().and_then(|frame| frame.node().location());
            pending_call(&now.machine, &mut call);
            let before = now.follower.is_some().then(|| Before::of(&now.machine));
            std::mem::swap(&mut host.process, &mut now.process);
            let result = now.machine.step(&mut host);
            std::mem::swap(&mut host.process, &mut now.process);
            let rule = match result {
                Ok(rule) => rule,
                Err(stop) => return Some(ending(&now.machine, stop)),
            };
            (now.step, now.rule, now.depth_before, now.effects_before) =
                (now.step + 1, Some(rule), depth, effects);
            std::mem::swap(&mut now.call, &mut call);
            let arrival = now.follower.as_mut().zip(before).and_then(|(follower, before)| {
                follower.observe(now.step, rule, &before, &now.machine, &mut host);
                follower.arrival
            });
            let effects = now.process.effects.get(effects..).unwrap_or_default();
            if stop_after(&Step { rule, machine: &now.machine, call: &now.call, effects, location, arrival })
            {
                return None;
            }
            if guard.is_exceeded(&now.machine, rule) {
                return Some(Outcome::OutOfMemory);
            }
            if allowance.interrupt.is_raised() {
                return Some(Outcome::Interrupted);
            }
            self.keep_checkpoint();
        }
        Some(self.ending().unwrap_or(Outcome::OutOfFuel))
    }

    /// How the run ends here, if the machine can make no further step.
    pub fn ending(&self) -> Option<Outcome> {
        // One step looks at the top frame alone.
        let machine = &self.now.machine;
        let mut trial = Machine {
            focus: machine.focus.clone(),
            stack: machine.stack.last().cloned().into_iter().collect(),
        };
        let mut host = Concrete::new(self.dialect, &*self.code);
        host.process.dictionary.clone_from(&self.now.process.dictionary);
        trial.step(&mut host).err().map(|stop| ending(machine, stop))
    }

    /// Goes to a step that the run has been through before.
    pub fn rewind(&mut self, step: u64) {
        self.checkpoints.retain(|checkpoint| checkpoint.step <= step);
        let Some(checkpoint) = self.checkpoints.last() else { return };
        self.now = checkpoint.clone();
        let allowance =
            Allowance { steps: step - self.now.step, memory: u64::MAX, interrupt: &Interrupt::default() };
        self.advance(allowance, |_| false);
    }

    fn keep_checkpoint(&mut self) {
        let Some(last) = self.checkpoints.last() else { return };
        let now = &self.now;
        // A copy costs as much as the stack is deep, so a deep stack is copied seldom.
        let weight = now.machine.stack.len() + now.process.effects.len() + now.process.dictionary.len();
        if now.step - last.step < Self::LEAST_GAP.max(2 * weight as u64) {
            return;
        }
        self.checkpoints.push(now.clone());
        if self.checkpoints.len() > Self::MOST_CHECKPOINTS {
            // Drop the one that leaves the smallest gap for its age.
            let gap_for_age = |position: &usize| {
                let (before, after) =
                    (self.checkpoints[position - 1].step, self.checkpoints[position + 1].step);
                (u128::from(after - before) << 32) / u128::from(now.step - before)
            };
            if let Some(position) = (1..Self::MOST_CHECKPOINTS).min_by_key(gap_for_age) {
                self.checkpoints.remove(position);
            }
        }
    }

    pub fn evaluation(&self, outcome: Outcome) -> Evaluation {
        let repeats_at = if let Outcome::Diverges(divergence) = &outcome { divergence.step() } else { None };
        Evaluation { steps: repeats_at.unwrap_or(self.step()), effects: self.effects().to_vec(), outcome }
    }

    /// Goes back over a run that came to `outcome`, for its first and its last rows.
    pub fn tabulate(mut self, outcome: Outcome, most_rows: usize, allowance: Allowance) -> Trace {
        let end = self.evaluation(outcome);
        let most = most_rows as u64;
        let stretches = match end.outcome {
            Outcome::Diverges(Divergence::Proved(_)) | Outcome::OutOfMemory => {
                [0..0, 0..(most / 2).min(end.steps)]
            }
            _ if end.steps < most => [0..0, 0..end.steps + 1],
            _ => [end.steps + 1 - most / 2..end.steps + 1, 0..most / 2],
        };
        let mut rows = Vec::new();
        for stretch in stretches.into_iter().filter(|stretch| !stretch.is_empty()) {
            self.rewind(stretch.start);
            for _ in stretch {
                rows.push(self.configuration());
                self.advance(Allowance { steps: 1, ..allowance }, |_| true);
            }
        }
        rows.sort_by_key(|row| row.step);
        Trace { rows, end }
    }

    pub fn configuration(&self) -> Configuration {
        let State { machine, process, call, .. } = &self.now;
        let mut enclosing = machine.stack.iter().rev().take(Self::FRAMES_SHOWN);
        Configuration {
            step: self.now.step,
            rule: self.now.rule,
            focus: machine.focus.clone(),
            frames: enclosing.clone().map(Frame::to_term).collect(),
            depth: machine.stack.len(),
            top_changed: machine.stack.len() > self.now.depth_before
                || self.now.rule.is_some_and(Rule::moves_hole),
            call: (!call.is_empty()).then(|| Term::new(Head::Apply, call.iter().cloned())),
            effects: process.effects.get(self.now.effects_before..).unwrap_or_default().to_vec(),
            // A value may have been written far from where it is used.
            location: (machine.focus.location().filter(|_| !machine.focus.is_value()))
                .or_else(|| enclosing.find_map(|frame| frame.node().location())),
            source: None,
        }
    }
}

/// Fills `call` with the callee and arguments if the next step is a call, and else empties it.
fn pending_call(machine: &Machine, call: &mut Vec<Term>) {
    call.clear();
    if let Some(frame) = machine.stack.last()
        && machine.focus.is_value()
        && matches!(frame.node().head(), Head::Apply)
        && frame.done().len() + 1 == frame.node().children().len()
    {
        call.extend(frame.done().iter().chain([&machine.focus]).cloned());
    }
}

fn ending(machine: &Machine, stop: Stop<crate::machine::Obstacle>) -> Outcome {
    match (stop, machine.stack.last(), machine.focus.view()) {
        (Stop::Paused(obstacle), ..) => Outcome::Blocked(obstacle),
        (_, Some(frame), _) => Outcome::Stuck { frame: frame.to_term(), value: machine.focus.clone() },
        (_, None, (Head::Outcome, [class, reason])) => {
            Outcome::Exception { class: class.clone(), reason: reason.clone() }
        }
        (_, None, _) => Outcome::Value(machine.focus.clone()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::NoCode;
    use crate::testing::expression;

    fn after(steps: u64, source: &str) -> Stepper {
        let mut stepper = Stepper::new(Machine::new(expression(source)), Dialect::Calculus, Arc::new(NoCode));
        stepper.advance(Allowance { steps, memory: u64::MAX, interrupt: &Interrupt::default() }, |_| false);
        stepper
    }

    #[test]
    fn going_back_reaches_the_same_state_from_few_checkpoints() {
        let count = "rec f(N) -> f(N + 1) in f(0)";
        let mut stepper = after(1_000_000, count);
        assert!(stepper.checkpoints.len() <= Stepper::MOST_CHECKPOINTS);
        assert!(stepper.checkpoints.last().unwrap().step >= 1_000_000 - Stepper::LEAST_GAP);
        for step in [999_999, 54_321, 2048, 0] {
            stepper.rewind(step);
            assert_eq!((stepper.step(), stepper.machine()), (step, after(step, count).machine()));
        }
    }

    #[test]
    fn checkpoints_of_a_growing_stack_take_a_bounded_multiple_of_it() {
        let stepper = after(300_000, "rec f(N) -> 1 + f(N) in f(0)");
        let kept: usize = stepper.checkpoints.iter().map(|checkpoint| checkpoint.machine.stack.len()).sum();
        assert!(kept < 5 * stepper.machine().stack.len());
    }
}
