//! How a run ends, or why it does not.

use crate::evidence::{Outline, explain};
use crate::kernel::Fate;
use crate::machine::{
    self, Concrete, Effect, Ending, Exhausted, Frame, Machine, Meter, NoCode, Obstacle, Run,
};
use crate::term::{Dialect, Head, Term};

#[derive(Clone, Debug)]
pub enum Outcome {
    Value(Term),
    Exception {
        class: Term,
        reason: Term,
    },
    /// No rule lets `frame` take `value`.
    Stuck {
        frame: Term,
        value: Term,
    },
    Diverges(Divergence),
    Blocked(Obstacle),
    OutOfFuel,
    OutOfMemory,
    Interrupted,
}

/// Why a run certainly never ends.
#[derive(Clone, Debug)]
pub enum Divergence {
    /// By this step the machine has come back to an expression that it was still evaluating.
    Repeats { focus: Term, step: u64 },
    /// The kernel accepted this argument.
    Proved(Outline),
}

#[derive(Clone, Debug)]
pub struct Evaluation {
    pub outcome: Outcome,
    pub steps: u64,
    pub effects: Vec<Effect>,
}

impl Divergence {
    pub fn step(&self) -> Option<u64> {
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

impl From<&Fate> for Evaluation {
    fn from(fate: &Fate) -> Self {
        match fate {
            Fate::Ran { run, process } => {
                Evaluation { effects: process.effects.clone(), ..run.clone().into() }
            }
            Fate::Diverges(theorem) => {
                let outcome = Outcome::Diverges(Divergence::Proved(explain::divergence(theorem)));
                Evaluation { outcome, steps: 0, effects: Vec::new() }
            }
        }
    }
}

/// A run in the calculus.
pub fn run_briefly(term: Term, fuel: u64) -> Evaluation {
    let mut host = Concrete::new(Dialect::Calculus, &NoCode);
    machine::run(&mut Machine::new(term), &mut host, &Meter::with_work(fuel)).into()
}
