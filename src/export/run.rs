//! Runs of the machine, state by state.

use super::marked::bounded_rows;
use crate::inquiry::Counterexample;
use crate::machine::{Machine, Rule};
use crate::render::{self, Line, Row, Writer, counted};
use crate::stepper::{Allowance, Configuration, Divergence, Evaluation, Outcome, Stepper};
use crate::term::{Goal, Side};

const MOST_FRAMES: usize = 6;
const MOST_EFFECTS: usize = 3;

pub struct Run {
    pub states: Vec<State>,
    pub ending: Vec<Row>,
}

pub struct State {
    pub step: u64,
    /// How many steps are left out just before it.
    pub skipped: u64,
    /// The rule that led here; `None` at the start.
    pub rule: Option<Rule>,
    pub focus: Line,
    /// The top of the stack, top first, and then a count of the frames that are not shown.
    pub frames: Vec<Line>,
    pub is_top_changed: bool,
    /// Where in an Erlang module the machine is.
    pub place: Option<String>,
    pub effects: Vec<Line>,
}

impl Run {
    /// Of more than `most` states, the first and the last are kept.
    pub fn new(rows: &[Configuration], end: &Evaluation, most: usize, mut out: Writer) -> Self {
        let mut next = 0;
        let states = ends_of(rows, most).map(|row| {
            let skipped = row.step.saturating_sub(std::mem::replace(&mut next, row.step + 1));
            State::new(row, skipped, &out)
        });
        let states = states.collect();
        out.ending(&end.outcome, end.steps);
        Self { states, ending: bounded_rows(out.into_rows()) }
    }

    /// The very program that the kernel ran for one side of a counterexample.
    pub fn of_witness(goal: &Goal, found: &Counterexample, side: Side, most: usize, out: Writer) -> Self {
        let (session, end, half) = (out.session, found.run(side), most as u64 / 2);
        let program = found.context.plug(&goal.side(side).substitute(&found.substitution));
        let mut stepper = Stepper::forwards(Machine::new(program), goal.observation.dialect, session.code());
        let last = match end.outcome {
            Outcome::Diverges(Divergence::Proved(_)) => half,
            _ => end.steps,
        };
        let mut rows = vec![stepper.configuration()];
        while let step = stepper.step()
            && step < last
        {
            let steps = if step + 1 == half { (last - step).saturating_sub(half - 1).max(1) } else { 1 };
            let memory = session.settings().memory_bytes();
            stepper.advance(Allowance { steps, memory, interrupt: session.interrupt() }, |_| false);
            if stepper.step() < step + steps {
                break;
            }
            rows.push(stepper.configuration());
        }
        Self::new(&rows, end, most, out)
    }
}

impl State {
    fn new(row: &Configuration, skipped: u64, out: &Writer) -> Self {
        let width = out.look.width;
        let and_more = |mut lines: Vec<Line>, all: usize, noun: &str| {
            let more = all.saturating_sub(lines.len()) as u64;
            lines.extend((more > 0).then(|| out.line().faint(format!("… {}", counted(more, noun)))));
            lines
        };
        let frames = row.frames.iter().take(MOST_FRAMES).map(|frame| out.brief(frame, width));
        let effects = row.effects.iter().take(MOST_EFFECTS).map(|effect| out.effect(effect, width));
        Self {
            step: row.step,
            skipped,
            rule: row.rule,
            focus: out.brief(&row.focus, 2 * width),
            frames: and_more(frames.collect(), row.depth, "more frame"),
            is_top_changed: row.top_changed,
            place: row.location.map(render::place),
            effects: and_more(effects.collect(), row.effects.len(), "more effect"),
        }
    }

    pub fn rule_name(&self) -> &'static str {
        self.rule.map_or("start", Rule::name)
    }

    /// What to say in the gap before it, if there is one.
    pub fn gap(&self) -> Option<String> {
        (self.skipped > 0).then(|| format!("{} left out", counted(self.skipped, "step")))
    }
}

/// All of `rows`, or if there are more than `most`, the first and the last.
pub fn ends_of<T>(rows: &[T], most: usize) -> impl Iterator<Item = &T> {
    let (first, rest) = rows.split_at(rows.len().min(most / 2));
    first.iter().chain(&rest[rest.len().saturating_sub(most - most / 2)..])
}

#[cfg(test)]
mod tests {
    use super::ends_of;

    #[test]
    fn only_the_middle_of_a_long_run_is_left_out() {
        let kept = |length: u32, most| ends_of(&Vec::from_iter(0..length), most).copied().collect::<Vec<_>>();
        assert_eq!(kept(3, 4), [0, 1, 2]);
        assert_eq!(kept(4, 4), [0, 1, 2, 3]);
        assert_eq!(kept(9, 4), [0, 1, 7, 8]);
    }
}
