//! Getting a verdict: from a search, which leaves evidence for the transcript, or in a replay from that evidence.
//! Either way it is the kernel that has the last word.

use std::time::Instant;

use super::{Counterexample, Inquiry, Verdict};
use crate::evidence::stored::StoredProof;
use crate::failure::{Failure, Fault};
use crate::kernel::{self, Rejection, Theorem};
use crate::machine::{Exhausted, Meter};
use crate::prover::{self, Setting};
use crate::search::watchdog::{self, Abandoned};
use crate::search::{self, Ruling};
use crate::term::{Goal, Term};
use crate::transcript::Evidence;

/// Work for showing that a slow evaluation never ends. More proves subtler loops, and delays long runs.
const DIVERGENCE_WORK: u64 = 150_000;
/// More tries larger expressions, which are mostly slow because of their data and only get slower.
const LARGEST_DIVERGENT: u32 = 5_000;

impl Inquiry<'_> {
    /// Gives `work` the session's code and theorems, and the budget of one goal.
    pub fn search<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Setting) -> T + Send + 'static,
    ) -> Result<T, Abandoned> {
        // The settings are then the file's, which must not choose how long this takes.
        let units = if self.turn.is_replay() { Some(search::DEFAULT_WORK) } else { self.limits.work };
        self.search_within(units, self.turn.deadline, work)
    }

    pub fn search_within<T: Send + 'static>(
        &self,
        units: Option<u64>,
        deadline: Option<Instant>,
        work: impl FnOnce(&Setting) -> T + Send + 'static,
    ) -> Result<T, Abandoned> {
        let limits = watchdog::Limits { work: units, deadline, memory: self.limits.memory };
        let (code, theorems) = (self.code.clone(), (self.theorems)());
        watchdog::watch(limits, self.interrupt, move |meter| {
            work(&Setting { code: &*code, theorems: &theorems, meter })
        })
    }

    pub fn settle(&mut self, goal: &Goal) -> Result<Verdict, Failure> {
        if self.turn.is_replay() {
            return self.recall(goal, |_| None);
        }
        let verdict = self.search_goal(goal);
        Ok(self.accept(verdict))
    }

    /// The verdict that the record's next evidence gives. Where an older record may be settled afresh,
    /// `reprove` has the first try, and then the search.
    pub fn recall(
        &mut self,
        goal: &Goal,
        reprove: impl FnOnce(&mut Self) -> Option<Theorem>,
    ) -> Result<Verdict, Failure> {
        self.turn.note_goal(goal);
        let verdict = match self.check_evidence(goal) {
            Ok(search::Verdict::Unknown(_)) | Err(Failure { fault: Fault::Check, .. })
                if self.turn.may_search() =>
            {
                self.turn.note_search();
                reprove(self).map_or_else(|| self.search_goal(goal), search::Verdict::Proved)
            }
            checked => checked?,
        };
        Ok(self.accept(verdict))
    }

    pub fn search_goal(&mut self, goal: &Goal) -> search::Verdict {
        let asked = goal.clone();
        let found = self.search(move |setting| (search::settle(&asked, setting), setting.meter.spent()));
        let (verdict, spent) =
            found.unwrap_or_else(|why| (search::Verdict::Unknown(Box::new(why.into())), 0));
        let verdict = verdict.about(goal);
        if spent > search::DEFAULT_WORK && Ruling::from(&verdict) != Ruling::Unknown {
            self.turn.note_steps(spent);
        }
        verdict
    }

    fn accept(&mut self, verdict: search::Verdict) -> Verdict {
        self.turn.keep(|| Evidence::of(&verdict));
        match verdict {
            search::Verdict::Proved(theorem) => Verdict::Proved(theorem),
            search::Verdict::Refuted { refutation, converse } => {
                Verdict::Refuted(Counterexample::of(&refutation), converse)
            }
            search::Verdict::Unknown(unknown) => Verdict::Unknown(unknown),
        }
    }

    /// Has the kernel check the record's next proof or witness against `goal`.
    fn check_evidence(&mut self, goal: &Goal) -> Result<search::Verdict, Failure> {
        let position = self.turn.next_verdict();
        Ok(match &self.turn.stored()[position..] {
            [Evidence::Proof(proof), ..] => search::Verdict::Proved(self.check_proof(proof, goal)?),
            [Evidence::Witness(witness), after @ ..] => {
                let witness = witness.read(goal)?;
                let converse = goal.one_way(witness.terminates.other());
                let refutation = kernel::refute(goal, witness, &*self.code, &self.checking_meter());
                let refutation = Box::new(refutation.map_err(|rejection| rejected("witness", &rejection))?);
                let converse = match after {
                    [Evidence::Converse(proof), ..] => Some(self.check_proof(proof, &converse)?),
                    _ => None,
                };
                search::Verdict::Refuted { refutation, converse }
            }
            _ => search::Verdict::Unknown(Box::default()),
        })
    }

    pub fn checking_meter(&self) -> Meter {
        Meter::new(Some(search::DEFAULT_WORK.max(self.turn.longest_run())), None, self.interrupt.clone())
    }

    pub fn check_proof(&self, stored: &StoredProof, goal: &Goal) -> Result<Theorem, Failure> {
        kernel::prove(goal, stored.read(goal)?, &*self.code, &self.checking_meter())
            .map_err(|rejection| rejected("proof", &rejection))
    }

    /// That `term` never ends, if the kernel accepts an argument that it does not.
    pub fn prove_divergence(&mut self, term: &Term) -> Option<Theorem> {
        if !term.is_closed() || term.size() > LARGEST_DIVERGENT {
            return None;
        }
        let goal = Goal::divergence(term.clone(), self.dialect);
        let stored = self.turn.stored().iter().find_map(|evidence| match evidence {
            Evidence::Divergence(proof) => self.check_proof(proof, &goal).ok(),
            _ => None,
        });
        let theorem = match stored {
            None if !self.turn.is_replay() || self.turn.may_search() => {
                let (term, dialect) = (term.clone(), self.dialect);
                let found = self.search_within(Some(DIVERGENCE_WORK), None, move |setting| {
                    prover::diverges(&term, dialect, &Setting { theorems: &[], ..*setting })
                });
                found.ok()?.filter(|theorem| *theorem.goal() == goal)?
            }
            stored => stored?,
        };
        self.turn.keep(|| [Evidence::Divergence(StoredProof::of(&theorem))]);
        Some(theorem)
    }
}

pub fn rejected(what: &str, rejection: &Rejection) -> Failure {
    match rejection {
        Rejection::Exhausted(Exhausted::Interrupted) => Failure::interrupted(),
        _ => Failure::check(format!("the kernel rejects its {what}")).note(format!("found    {rejection}")),
    }
}
