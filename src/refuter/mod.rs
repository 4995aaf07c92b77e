//! The search for counterexamples, in both dialects. `docs/counterexamples.md` gives the method.
//!
//! The loop is [`Search::step`]. [`explore`] picks a [`play`], which runs both sides on unknown [`values`] and
//! makes each [`choice`] on demand. One that shows a difference is written down as a [`draft`], and becomes a
//! [`witness`] once the kernel accepts it. One that runs out of fuel waits in the [`backlog`].

mod backlog;
mod choice;
mod draft;
mod endless;
mod explore;
mod play;
#[cfg(test)]
mod tests;
mod values;
mod witness;

use crate::kernel::{Refutation, Witness};
use crate::machine::{Exhausted, Meter};
use crate::prover::Setting;
use crate::term::{Goal, Name, Term};
use backlog::{Backlog, Job, Task};
use endless::seems_endless;
use explore::{Explorer, Report, fuel};
use play::Finding;
use witness::judge::{Blemishes, Found, Judge, Judgement};
use witness::shrink::shrink;

/// The work for finding a better witness than one in which both sides raise.
/// More finds one more often, and delays a verdict that is already in hand.
const WORK_FOR_A_VALUE: u64 = 200_000;

/// The same for a witness with a lesser blemish. More gives plainer witnesses, and delays the verdict.
const WORK_FOR_A_BETTER_VALUE: u64 = 30_000;

/// More makes large witnesses smaller, and delays the verdict.
const WORK_FOR_SHRINKING: u64 = 800_000;

/// The level of fuel that a suspect must outlast. More watches fewer runs, and finds none on a small budget.
const SUSPECT_LEVEL: usize = 3;

/// Counts work that cannot stop halfway. The next step of the play meets the limit, if this passed it.
fn charge(meter: &Meter, units: usize) {
    let _ = meter.spend(units as u64);
}

pub struct Refuter<'a> {
    goal: &'a Goal,
    setting: Setting<'a>,
    /// Made in the first round, since many goals are proved before that.
    search: Option<Search<'a>>,
}

impl<'a> Refuter<'a> {
    pub fn new(goal: &'a Goal, setting: &Setting<'a>) -> Self {
        Self { goal, setting: *setting, search: None }
    }

    /// Goes on from where it stopped, until the meter runs out. A refutation is already shrunk.
    pub fn advance(&mut self) -> Option<Refutation> {
        let search = self.search.get_or_insert_with(|| Search::new(self.goal, self.setting.meter));
        while !search.is_finished() {
            if let Some(found) = search.step(&self.setting).ok()? {
                return Some(search.polish(found, &self.setting));
            }
        }
        None
    }

    /// Whether it has run out of new things to try.
    pub fn is_finished(&self) -> bool {
        self.search.as_ref().is_some_and(Search::is_finished)
    }

    pub fn tried(&self) -> Vec<String> {
        let plays = self.search.iter().map(|search| search.explorer.plays).filter(|plays| *plays > 1);
        plays.map(|plays| format!("{plays} runs in search of a counterexample")).collect()
    }

    pub fn unsupported(&self) -> Option<String> {
        self.search.as_ref()?.explorer.cannot_run.clone()
    }

    pub fn suspect(&self) -> Option<Witness> {
        Some(self.search.as_ref()?.suspect.as_ref()?.witness.clone())
    }
}

/// One side ended, and the other outlasted the fuel of this level and seems [`endless`].
struct Suspect {
    draft: Term,
    witness: Witness,
    level: usize,
}

struct Search<'a> {
    goal: &'a Goal,
    scope: Vec<Name>,
    explorer: Explorer,
    /// The work that the backlog may have: half that of the new plays, and twice that of those that only repeat.
    allowance: u64,
    backlog: Backlog,
    /// A play that has been made and not yet followed up. It outlives a round that ends during its check.
    report: Option<Report>,
    suspect: Option<Suspect>,
}

impl<'a> Search<'a> {
    fn new(goal: &'a Goal, meter: &Meter) -> Self {
        let (explorer, backlog) = (Explorer::new(goal, meter), Backlog::default());
        Self { goal, scope: goal.scope(), explorer, allowance: fuel(2), backlog, report: None, suspect: None }
    }

    fn is_finished(&self) -> bool {
        self.explorer.is_stale() && self.backlog.is_empty() && self.report.is_none()
    }

    fn judge<'s>(&'s self, setting: &Setting<'s>) -> Judge<'s> {
        Judge { goal: self.goal, scope: &self.scope, setting: *setting }
    }

    fn step(&mut self, setting: &Setting) -> Result<Option<Found>, Exhausted> {
        if self.report.is_some() {
            return self.follow_up(setting);
        }
        let start = setting.meter.spent();
        let allowance = if self.explorer.is_stale() { u64::MAX } else { self.allowance };
        let Some((level, job)) = self.backlog.take(allowance) else {
            let report = self.explorer.explore(setting)?;
            self.allowance += (setting.meter.spent() - start) * if report.is_repeat { 4 } else { 1 } / 2;
            self.report = Some(report);
            return Ok(None);
        };
        let found = self.resume(&job, level, setting);
        self.backlog.record(level, setting.meter.spent() - start);
        found.inspect_err(|_| self.backlog.add(level, job))
    }

    fn resume(&mut self, job: &Job, level: usize, setting: &Setting) -> Result<Option<Found>, Exhausted> {
        let (draft, is_ill_typed) = match &job.task {
            Task::Check { draft, is_ill_typed } => (draft, *is_ill_typed),
            Task::Replay(tape) => {
                self.report = Some(self.explorer.replay(tape, level, setting)?);
                return Ok(None);
            }
        };
        match self.judge(setting).judge(draft, is_ill_typed, fuel(level))? {
            Judgement::Refutes(found) => return Ok(Some(*found)),
            Judgement::Fails => drop(self.suspect.take_if(|suspect| suspect.draft == *draft)),
            Judgement::Undecided(witness) => {
                let outlasts =
                    level >= SUSPECT_LEVEL && self.suspect.as_ref().is_none_or(|old| old.level < level);
                if let Some(witness) = witness.filter(|_| outlasts)
                    && let program = witness.program(self.goal, witness.terminates.other())
                    && seems_endless(program, self.goal.observation.dialect, setting.code, setting.meter)?
                {
                    self.suspect = Some(Suspect { draft: draft.clone(), witness, level });
                }
                self.backlog.add(level + 1, job.clone());
            }
        }
        Ok(None)
    }

    fn follow_up(&mut self, setting: &Setting) -> Result<Option<Found>, Exhausted> {
        let judgement = self.report.as_ref().map(|report| self.check(report, setting)).transpose()?;
        let Some((report, judgement)) = self.report.take().zip(judgement) else { return Ok(None) };
        let Report { finding, draft, is_ill_typed, tape, level, is_repeat, is_novel, .. } = report;
        if matches!(finding, Finding::FirstIsSlow | Finding::SecondIsSlow) && !is_repeat {
            self.backlog.add(level + 1, Job { task: Task::Replay(tape), is_novel });
        }
        match (judgement, draft) {
            (Judgement::Refutes(found), _) => return Ok(Some(*found)),
            (Judgement::Undecided(_), Some(draft)) if self.explorer.is_new_draft(&draft, level) => {
                self.backlog.add(level + 1, Job { task: Task::Check { draft, is_ill_typed }, is_novel });
            }
            _ => {}
        }
        Ok(None)
    }

    /// Checks a difference at once. That a side is endless takes longer to check, and waits its turn.
    fn check(&self, report: &Report, setting: &Setting) -> Result<Judgement, Exhausted> {
        match (&report.draft, report.finding) {
            (Some(draft), Finding::Difference | Finding::OtherError) => {
                // A table is one step in a play, and a step for each of its entries in the witness.
                let fuel = fuel(0) + report.steps * (4 + report.tape.len() as u64 / 8);
                self.judge(setting).judge(draft, report.is_ill_typed, fuel)
            }
            _ => Ok(Judgement::Undecided(None)),
        }
    }

    /// Looks for a better witness, and shrinks the best. The verdict is in hand by now, so this does not stop
    /// at the end of the round: it has a small budget of its own, which is charged afterwards.
    fn polish(&mut self, mut best: Found, setting: &Setting) -> Refutation {
        let meter = Meter::new(None, None, setting.meter.interrupt().clone());
        let own = Setting { meter: &meter, ..*setting };
        while best.blemishes != Blemishes::default() && !self.explorer.is_stale() {
            let work = if best.blemishes.both_raise { WORK_FOR_A_VALUE } else { WORK_FOR_A_BETTER_VALUE };
            match meter.within(work.saturating_sub(meter.spent()), || self.improve(best.blemishes, &own)) {
                Ok(better) => best = better.unwrap_or(best),
                Err(_) => break,
            }
        }
        let best = meter.within(WORK_FOR_SHRINKING, || shrink(best, &self.judge(&own)));
        charge(setting.meter, meter.spent() as usize);
        best.refutation
    }

    fn improve(&mut self, worst: Blemishes, setting: &Setting) -> Result<Option<Found>, Exhausted> {
        let report = self.explorer.explore(setting)?;
        let both_raise = report.finding == Finding::OtherError;
        if (Blemishes { both_raise, is_ill_typed: report.is_ill_typed, ..Blemishes::default() }) >= worst {
            return Ok(None);
        }
        let judgement = match (&report.draft, report.finding) {
            (Some(draft), Finding::SecondIsSlow | Finding::SecondIsEndless) if worst.both_raise => {
                self.judge(setting).judge(draft, report.is_ill_typed, fuel(1))?
            }
            _ => self.check(&report, setting)?,
        };
        Ok(match judgement {
            Judgement::Refutes(found) if found.blemishes < worst => Some(*found),
            _ => None,
        })
    }
}
