//! Where an entry gets its verdicts: from a search, which leaves evidence for the transcript, or in a
//! replay from that evidence. Either way it is the kernel that has the last word.

use std::time::Instant;

use super::naive::run_briefly;
use super::parting::data_differs;
use super::stepper::Stepper;
use super::summary::{Stop, Summary};
use super::transcript::{Evidence, Module, Record};
use super::{Counterexample, Divergence, Evaluation, Failure, Outcome, Ruling, Session, Settings, Verdict};
use crate::kernel::{self, Fate, Refutation, Rejection, Theorem};
use crate::machine::{Exhausted, Meter, Obstacle};
use crate::search::stored::{StoredProof, StoredWitness};
use crate::search::watchdog::{self, Abandoned, Limits};
use crate::search::{self, Outline, Setting, Unknown, explain};
use crate::term::{Dialect, Goal, Head, Side, Term};

/// A replay allows every evaluation this many steps, so only longer ones have theirs recorded.
const REPLAY_FUEL: u64 = 2_000_000;

/// The work that may go into showing that a slow evaluation never ends.
const DIVERGENCE_WORK: u64 = 150_000;
/// A larger expression is slow because of its data, and a search would only add to that.
const LARGEST_DIVERGENT: u32 = 5_000;

/// What belongs to the entry that is being answered.
#[derive(Default)]
pub(super) struct Turn {
    /// In a replay: what the entry answered before.
    expected: Option<Summary>,
    /// Gathered by a search, or given by the record.
    evidence: Vec<Evidence>,
    /// In a replay: how much of the evidence has been used.
    used: usize,
    longest_run: u64,
    deadline: Option<Instant>,
    pub modules: Vec<Module>,
}

impl Turn {
    pub fn new(recorded: Option<&Record>, settings: &Settings) -> Self {
        let Some(record) = recorded else {
            let deadline = settings.time_limit().and_then(|limit| Instant::now().checked_add(limit));
            return Self { deadline, ..Self::default() };
        };
        let (expected, evidence) = (Some(record.answer.clone()), record.evidence.clone());
        Self { expected, evidence, longest_run: record.fuel, ..Self::default() }
    }

    pub fn is_replay(&self) -> bool {
        self.expected.is_some()
    }

    pub fn note_steps(&mut self, steps: u64) {
        if steps > REPLAY_FUEL / 2 {
            self.longest_run = self.longest_run.max(steps);
        }
    }

    pub fn hand_over(&mut self, record: &mut Record) {
        while self.evidence.pop_if(|evidence| matches!(evidence, Evidence::Nothing)).is_some() {}
        record.evidence = std::mem::take(&mut self.evidence);
        record.modules = std::mem::take(&mut self.modules);
        record.fuel = if matches!(record.answer, Summary::Stopped { .. }) { 0 } else { self.longest_run };
    }

    /// An evaluation that was given up claims nothing, so a replay need not repeat it.
    pub fn recorded_stop(&self) -> Option<Evaluation> {
        let Some(Summary::Stopped { why, steps }) = &self.expected else { return None };
        let outcome = match why {
            Stop::OutOfFuel => Outcome::OutOfFuel,
            Stop::OutOfMemory => Outcome::OutOfMemory,
            Stop::Interrupted => Outcome::Interrupted,
            Stop::Unsupported(construct) => Outcome::Blocked(Obstacle::Unsupported(construct.clone())),
        };
        Some(Evaluation { outcome, steps: *steps, effects: Vec::new() })
    }

    /// The stepper, though, has to stop where it did, since later entries go on from there.
    pub fn steps_before_recorded_stop(&self, stepper: Option<&Stepper>) -> Option<u64> {
        Some(self.recorded_stop()?.steps.saturating_sub(stepper?.step()))
    }
}

impl Session {
    /// The steps that one evaluation may take.
    pub(super) fn fuel(&self) -> u64 {
        match &self.turn.expected {
            None => self.settings().fuel().unwrap_or(u64::MAX),
            Some(Summary::Stopped { steps, .. }) => REPLAY_FUEL.min(*steps),
            Some(_) => REPLAY_FUEL.max(self.turn.longest_run.saturating_mul(2)),
        }
    }

    /// Gives `work` the session's code and theorems, and the budget of one goal.
    pub(super) fn search<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Setting) -> T + Send + 'static,
    ) -> Result<T, Abandoned> {
        self.search_within(self.settings().work_limit(), self.turn.deadline, work)
    }

    fn search_within<T: Send + 'static>(
        &self,
        units: Option<u64>,
        deadline: Option<Instant>,
        work: impl FnOnce(&Setting) -> T + Send + 'static,
    ) -> Result<T, Abandoned> {
        let limits = Limits { work: units, deadline, memory: self.settings().memory_bytes() };
        let (code, theorems) = (self.code(), self.usable_theorems());
        watchdog::watch(limits, &self.interrupt, move |meter| {
            work(&Setting { code: &*code, theorems: &theorems, meter })
        })
    }

    pub(super) fn settle(&mut self, goal: &Goal) -> Result<Verdict, Failure> {
        if self.turn.is_replay() {
            return self.check_evidence(goal);
        }
        let asked = goal.clone();
        let found = self.search(move |setting| (search::settle(&asked, setting), setting.meter.spent()));
        let (verdict, spent) = found.unwrap_or_else(|abandoned| {
            let unknown = Unknown::from(abandoned);
            (search::Verdict::Unknown(Box::new(unknown)), 0)
        });
        let verdict = verdict.about(goal);
        if spent > search::DEFAULT_WORK && Ruling::from(&verdict) != Ruling::Unknown {
            self.turn.note_steps(spent);
        }
        self.turn.evidence.extend(evidence_for(&verdict));
        Ok(match verdict {
            search::Verdict::Proved(theorem) => Verdict::Proved(theorem),
            search::Verdict::Refuted { refutation, converse } => {
                Verdict::Refuted(counterexample(&refutation), converse)
            }
            search::Verdict::Unknown(unknown) => Verdict::Unknown(unknown),
        })
    }

    /// Records a theorem that was proved by hand.
    pub(super) fn keep_proof(&mut self, theorem: &Theorem) {
        self.turn.evidence.push(Evidence::Proof(store(theorem)));
    }

    /// Has the kernel check the record's next proof or witness against `goal`.
    pub(super) fn check_evidence(&mut self, goal: &Goal) -> Result<Verdict, Failure> {
        let rest = self.turn.evidence.get(self.turn.used..).unwrap_or_default();
        let is_verdict =
            |evidence: &Evidence| !matches!(evidence, Evidence::Converse(_) | Evidence::Divergence(_));
        let position = rest.iter().position(is_verdict).unwrap_or(rest.len());
        let verdict = match &rest[position..] {
            [Evidence::Proof(proof), ..] => Verdict::Proved(self.check_proof(proof, goal)?),
            [Evidence::Witness(witness), after @ ..] => {
                let witness =
                    witness.read(goal).map_err(|unreadable| Failure::check(unreadable.to_string()))?;
                let converse = goal.one_way(witness.terminates.other());
                let refutation = kernel::refute(goal, witness, &*self.code(), &self.checking_meter());
                let refutation = refutation.map_err(|rejection| rejected("witness", &rejection))?;
                let converse = match after {
                    [Evidence::Converse(proof), ..] => Some(self.check_proof(proof, &converse)?),
                    _ => None,
                };
                Verdict::Refuted(counterexample(&refutation), converse)
            }
            _ => Verdict::Unknown(Box::default()),
        };
        self.turn.used += position + 1;
        Ok(verdict)
    }

    fn checking_meter(&self) -> Meter {
        Meter::new(Some(search::DEFAULT_WORK.max(self.turn.longest_run)), None, self.interrupt.clone())
    }

    fn check_proof(&self, stored: &StoredProof, goal: &Goal) -> Result<Theorem, Failure> {
        let proof = stored.read(goal).map_err(|unreadable| Failure::check(unreadable.to_string()))?;
        kernel::prove(goal, proof, &*self.code(), &self.checking_meter())
            .map_err(|rejection| rejected("proof", &rejection))
    }

    /// Why `term` never ends, if the kernel accepts an argument that it does not.
    pub(super) fn prove_divergence(&mut self, term: &Term) -> Option<Outline> {
        if !term.is_closed() || term.size() > LARGEST_DIVERGENT {
            return None;
        }
        let goal = Goal::divergence(term.clone(), self.dialect());
        let theorem = if self.turn.is_replay() {
            self.turn.evidence.iter().find_map(|evidence| match evidence {
                Evidence::Divergence(proof) => self.check_proof(proof, &goal).ok(),
                _ => None,
            })?
        } else {
            let (term, dialect) = (term.clone(), self.dialect());
            let found = self.search_within(Some(DIVERGENCE_WORK), None, move |setting| {
                search::diverges(&term, dialect, &Setting { theorems: &[], ..*setting })
            });
            let theorem = found.ok()?.filter(|theorem| *theorem.goal() == goal)?;
            self.turn.evidence.push(Evidence::Divergence(store(&theorem)));
            theorem
        };
        Some(explain::divergence(&theorem))
    }
}

fn rejected(what: &str, rejection: &Rejection) -> Failure {
    match rejection {
        Rejection::Exhausted(Exhausted::Interrupted) => Failure::interrupted(),
        _ => Failure::check(format!("the kernel rejects its {what}")).note(format!("found    {rejection}")),
    }
}

fn store(theorem: &Theorem) -> StoredProof {
    StoredProof::new(theorem.goal(), theorem.proof())
}

pub(super) fn evidence_for(verdict: &search::Verdict) -> Vec<Evidence> {
    match verdict {
        search::Verdict::Proved(theorem) => vec![Evidence::Proof(store(theorem))],
        search::Verdict::Refuted { refutation, converse } => {
            let witness = Evidence::Witness(StoredWitness::new(refutation.goal(), refutation.witness()));
            [witness]
                .into_iter()
                .chain(converse.iter().map(|theorem| Evidence::Converse(store(theorem))))
                .collect()
        }
        search::Verdict::Unknown(_) => vec![Evidence::Nothing],
    }
}

impl From<&search::Verdict> for Ruling {
    fn from(verdict: &search::Verdict) -> Self {
        match verdict {
            search::Verdict::Proved(_) => Self::Proved,
            search::Verdict::Refuted { .. } => Self::Refuted,
            search::Verdict::Unknown(_) => Self::Unknown,
        }
    }
}

fn counterexample(refutation: &Refutation) -> Box<Counterexample> {
    let evaluation = |side| match refutation.fate(side) {
        Fate::Ran { run, process } => Evaluation { effects: process.effects.clone(), ..run.clone().into() },
        Fate::Diverges(theorem) => {
            let outcome = Outcome::Diverges(Divergence::Proved(explain::divergence(theorem)));
            Evaluation { outcome, steps: 0, effects: Vec::new() }
        }
    };
    let witness = refutation.witness();
    let goal = refutation.goal();
    let steps = evaluation(witness.terminates).steps;
    let value =
        |side: &Term| match run_briefly(side.substitute(&witness.substitution), 4 * steps + 1000).outcome {
            Outcome::Value(value) => Some(value),
            _ => None,
        };
    let has_context = goal.observation.dialect == Dialect::Calculus && *witness.context.head() != Head::Hole;
    let alone = has_context.then(|| value(&goal.left).zip(value(&goal.right))).flatten();
    Box::new(Counterexample {
        alone: alone.filter(|(left, right)| data_differs(left, right)),
        terminates: witness.terminates,
        substitution: witness.substitution.clone(),
        context: witness.context.clone(),
        left: evaluation(Side::Left),
        right: evaluation(Side::Right),
    })
}
