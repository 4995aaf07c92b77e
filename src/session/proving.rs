//! Proof mode, and the theorems that it leaves.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::goals::{is_theorem_name, named};
use super::oracle::store;
use super::transcript::Evidence;
use super::{
    Answer, Failure, Judgement, Notion, ProofView, Session, Statement, Verdict, span_of, tactics, words,
};
use crate::kernel::Theorem;
use crate::machine::Code;
use crate::search::tactic::{self, Attempt, Tactic};
use crate::search::{Outline, Piece, Setting, explain};
use crate::syntax::{self, Diagnostic, Printer};
use crate::term::{Dialect, Goal, Symbol, Term};

pub(super) struct Kept {
    name: Symbol,
    theorem: Theorem,
    /// The modules that it is about, and their generation.
    code: Arc<dyn Code>,
    generation: u32,
}

#[derive(Clone)]
pub(super) struct Proof {
    name: String,
    goal: Goal,
    /// Whether it starts where the automation stalls, and not at the goal itself.
    takes_over: bool,
    progress: Progress,
}

#[derive(Clone)]
enum Progress {
    Live(Attempt),
    /// A replay checks the finished proof and runs no tactics, since those search. It keeps their text, in
    /// case the user goes on from the middle.
    Replayed(Vec<String>),
}

impl Session {
    pub(super) fn outside_proof(&self, action: &str) -> Result<(), Failure> {
        self.state.proof.as_ref().map_or(Ok(()), |proof| {
            Err(Failure::bad(format!("cannot {action} while the proof of {} is open", proof.name))
                .hint("`:qed` or `:abort` closes it"))
        })
    }

    /// For the end of a script.
    pub fn check_no_open_proof(&self) -> Result<(), Failure> {
        self.state.proof.as_ref().map_or(Ok(()), |proof| {
            Err(Failure::check(format!("the proof of {} is unfinished", proof.name))
                .hint("end it with `:qed` or `:abort`"))
        })
    }

    pub(super) fn prove(&mut self, text: &str) -> Result<Answer, Failure> {
        self.outside_proof("open another proof")?;
        let (name, goal) = match (named(text, false), &self.last_goal) {
            (Some((name, rest)), _) => {
                (name, self.read_goal(rest).map_err(|error| error.shifted(span_of(rest, text).start))?)
            }
            (None, Some(asked))
                if is_theorem_name(words(text)) && asked.goal.observation.dialect == self.dialect() =>
            {
                (words(text), asked.goal.clone())
            }
            _ => {
                let unnamed =
                    Diagnostic::new("a proof needs a name and a goal").at(span_of(words(text), text), "");
                return Err(unnamed.hint("write it as in `:prove swap: X + Y === Y + X`").into());
            }
        };
        self.turn.note_goal(&goal);
        let was_unknown =
            self.last_goal.as_ref().is_some_and(|asked| matches!(asked.verdict, Verdict::Unknown(_)));
        let takes_over = was_unknown && named(text, false).is_none();
        self.state.proof =
            Some(Proof { name: name.to_owned(), goal, takes_over, progress: Progress::Replayed(Vec::new()) });
        if !self.turn.is_replay() {
            self.attempt()?;
        }
        Ok(Answer::Proving { proof: self.proof_view(false), is_changed: true })
    }

    fn open_proof(&self) -> Result<&Proof, Failure> {
        self.state
            .proof
            .as_ref()
            .ok_or_else(|| Failure::bad("no proof is open").hint("open one with `:prove NAME: GOAL`"))
    }

    fn set_progress(&mut self, progress: Progress) {
        if let Some(proof) = &mut self.state.proof {
            proof.progress = progress;
        }
    }

    /// The open proof as it stands, after running any tactics that a replay passed over.
    fn attempt(&mut self) -> Result<Attempt, Failure> {
        let Proof { goal, takes_over, progress, .. } = self.open_proof()?.clone();
        let texts = match progress {
            Progress::Live(attempt) => return Ok(attempt),
            Progress::Replayed(texts) => texts,
        };
        let mut attempt = self.work("the proof cannot start", move |setting| Attempt::new(&goal, setting))?;
        if takes_over {
            // If the automation runs out of time, the goal itself is still a place to start from.
            let goal = attempt.goal().clone();
            attempt = self.work("", move |setting| Attempt::resume(&goal, setting)).unwrap_or(attempt);
        }
        for text in texts {
            let again = self.apply(&attempt, &text).map_err(|failure| {
                Failure::check(format!(
                    "the earlier tactic `{text}` no longer works: {}",
                    failure.diagnostic.message
                ))
                .hint("`:undo` goes back before it, and `:abort` gives the proof up")
            });
            attempt = again?.0;
        }
        self.set_progress(Progress::Live(attempt.clone()));
        Ok(attempt)
    }

    fn apply(&mut self, attempt: &Attempt, text: &str) -> Result<(Attempt, Outline), Failure> {
        let tactic = match tactics::read(text, self.names(), &attempt.names())? {
            Tactic::Lemma { name, goal } => Tactic::Lemma { name, goal: Box::new(self.observed(*goal)) },
            tactic => tactic,
        };
        let failed = format!("{} failed", super::first_word(text));
        let attempt = attempt.clone();
        self.work(&failed, move |setting| attempt.apply(&tactic, setting))
    }

    /// `None` unless the entry is a tactic.
    pub(super) fn tactic(&mut self, text: &str) -> Option<Result<Answer, Failure>> {
        let proof = self.state.proof.as_mut().filter(|_| tactics::is_tactic(text))?;
        let is_changed = super::first_word(text) != "counterexample";
        if let (Progress::Replayed(texts), true) = (&mut proof.progress, self.turn.is_replay()) {
            texts.extend(is_changed.then(|| text.to_owned()));
            return Some(Ok(Answer::Proving { proof: None, is_changed }));
        }
        Some(self.attempt().and_then(|attempt| self.apply(&attempt, text)).map(|(attempt, remark)| {
            self.set_progress(Progress::Live(attempt));
            let goals = |view: ProofView| if is_changed { view.goals } else { Outline::new() };
            let proof =
                self.proof_view(false).map(|view| ProofView { remark, goals: goals(view.clone()), ..view });
            Answer::Proving { proof, is_changed }
        }))
    }

    pub(super) fn proof_view(&self, all: bool) -> Option<ProofView> {
        let Proof { name, progress: Progress::Live(attempt), .. } = self.state.proof.as_ref()? else {
            return None;
        };
        Some(ProofView {
            name: name.clone(),
            open: attempt.open_goals(),
            goals: attempt.show(all),
            remark: Outline::new(),
        })
    }

    pub(super) fn goals(&mut self) -> Result<Answer, Failure> {
        self.open_proof()?;
        if !self.turn.is_replay() {
            self.attempt()?;
        }
        Ok(Answer::Proving { proof: self.proof_view(true), is_changed: false })
    }

    pub(super) fn qed(&mut self) -> Result<Answer, Failure> {
        let Proof { name, goal, .. } = self.open_proof()?.clone();
        self.turn.note_goal(&goal);
        let verdict = match self.turn.is_replay() {
            true => self.recall(&goal, |session| session.finish(&goal).ok())?,
            false => Verdict::Proved(self.finish(&goal)?),
        };
        let theorem = match verdict {
            Verdict::Proved(theorem) => theorem,
            // The record says that it was proved, so this is no answer that can be kept.
            verdict if self.turn.has_searched() => {
                return Ok(Answer::Judged(Box::new(Judgement::new(goal, Notion::Ciu, verdict))));
            }
            _ => return Err(Failure::check("its proof is missing")),
        };
        if !self.turn.is_replay() {
            self.turn.keep(|| [Evidence::Proof(store(&theorem))]);
        }
        self.state.proof = None;
        self.remember(&goal, Verdict::Proved(theorem.clone()));
        Ok(Answer::Established(self.keep_theorem(&name, theorem)))
    }

    /// Has the kernel check what the tactics have made.
    fn finish(&mut self, goal: &Goal) -> Result<Theorem, Failure> {
        let attempt = self.attempt()?;
        if let open @ 1.. = attempt.open_goals() {
            let name = &self.open_proof()?.name;
            let left = if open == 1 { "1 goal is".to_owned() } else { format!("{open} goals are") };
            return Err(Failure::check(format!("the proof of {name} is unfinished: {left} left"))
                .hint("`:goals` shows what is left"));
        }
        let theorem =
            self.work("the kernel has not accepted the proof", move |setting| attempt.finish(setting))?;
        if theorem.goal() != goal {
            return Err(Failure::check("the kernel has accepted a proof of some other goal"));
        }
        Ok(theorem)
    }

    pub(super) fn open_proof_name(&self) -> Option<String> {
        self.state.proof.as_ref().map(|proof| proof.name.clone())
    }

    pub(super) fn abort(&mut self) -> Result<Answer, Failure> {
        let name = self.open_proof()?.name.clone();
        self.state.proof = None;
        Ok(Answer::Aborted(name))
    }

    /// One operation on the open proof. If it fails, the message starts with `what`.
    fn work<T: Send + 'static>(
        &self,
        what: &str,
        work: impl FnOnce(&Setting) -> Result<T, tactic::Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        match self.search(work) {
            _ if self.interrupt.is_raised() => Err(Failure::interrupted()),
            Ok(result) => result.map_err(|why| self.refusal(what, &why)),
            Err(abandoned) => Err(Failure::check(format!("{what}: {abandoned}"))),
        }
    }

    fn refusal(&self, what: &str, tactic::Failure(why): &tactic::Failure) -> Failure {
        let names = self.names();
        let name_of = |function: &Term| names.name_of(function);
        let printer = Printer { names: Some(&name_of), ..Printer::new(self.dialect()) };
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) | Piece::Heading(text) => text.clone(),
            Piece::Symbol(unicode, ascii) => {
                (if self.settings().ascii { ascii } else { unicode }).to_string()
            }
            Piece::Term(term) => printer.brief(term, 200).to_string(),
        };
        let mut lines = why
            .iter()
            .map(|line| "  ".repeat(line.depth) + &line.pieces.iter().map(piece).collect::<String>());
        let failure = Failure::check(
            lines.next().map_or(what.to_owned(), |first| format!("{what}: {}", first.trim_start())),
        );
        let rest = lines.collect::<Vec<_>>().join("\n");
        if rest.is_empty() { failure } else { failure.note(rest) }
    }

    pub(super) fn keep_theorem(&mut self, name: &str, theorem: Theorem) -> Statement {
        let kept =
            Kept { name: name.into(), theorem, code: self.code(), generation: self.state.modules.generation };
        let statement = self.statement(&kept);
        self.theorems.push(kept);
        self.state.theorems.end = self.theorems.len();
        statement
    }

    /// Oldest first, without those that a later one of the same name shadows.
    fn visible_theorems(&self) -> Vec<&Kept> {
        let mut seen = FxHashSet::default();
        let latest_first = self.theorems.iter().skip(self.state.theorems.start).rev();
        let mut visible: Vec<_> = latest_first.filter(|kept| seen.insert(kept.name)).collect();
        visible.reverse();
        visible
    }

    fn statement(&self, kept: &Kept) -> Statement {
        let goal = kept.theorem.goal().clone();
        let is_outdated = goal.observation.dialect == Dialect::Erlang
            && (kept.generation != self.state.modules.generation
                || kept.code.release() != self.code().release());
        Statement { name: Some(kept.name.to_string()), goal, is_outdated }
    }

    pub(super) fn usable_theorems(&self) -> Vec<(Symbol, Theorem)> {
        let is_usable = |kept: &&Kept| {
            kept.theorem.goal().observation.dialect == self.dialect() && !self.statement(kept).is_outdated
        };
        self.visible_theorems()
            .into_iter()
            .filter(is_usable)
            .map(|kept| (kept.name, kept.theorem.clone()))
            .collect()
    }

    pub fn theorem_names(&self) -> Vec<String> {
        self.visible_theorems().iter().map(|kept| kept.name.to_string()).collect()
    }

    pub(super) fn list_theorems(&self) -> Answer {
        Answer::Theorems(self.visible_theorems().into_iter().map(|kept| self.statement(kept)).collect())
    }

    pub(super) fn explain_theorem(&self, name: &str) -> Result<Answer, Diagnostic> {
        let kept = self.visible_theorems().into_iter().find(|kept| kept.name == name).ok_or_else(|| {
            let near = syntax::nearest(name, self.theorem_names());
            Diagnostic::new(format!("there is no theorem {name}")).hint(
                near.map_or("`:theorems` lists them".to_owned(), |near| format!("did you mean `{near}`?")),
            )
        })?;
        Ok(Answer::Explained {
            statement: self.statement(kept),
            outline: explain::proof(&kept.theorem, &*kept.code),
        })
    }
}
