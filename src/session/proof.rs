//! The proof that is open.

use super::{Names, ProofView};
use crate::evidence::{Outline, Piece};
use crate::failure::Failure;
use crate::inquiry::Inquiry;
use crate::kernel::Theorem;
use crate::prover::Setting;
use crate::syntax::{Printer, Scope, first_word};
use crate::tactic::{self, Attempt, Tactic};
use crate::term::{Goal, Observation, Symbol, Term};

#[derive(Clone)]
pub struct Proof {
    pub name: String,
    pub goal: Goal,
    /// Whether it starts where the automation stalls, and not at the goal itself.
    takes_over: bool,
    progress: Progress,
    /// Those that `lemma` has stated.
    pub lemmas: Vec<(Symbol, Goal)>,
}

#[derive(Clone)]
enum Progress {
    Live(Attempt),
    /// A replay checks the finished proof and runs no tactics, since those search. It keeps their text, in
    /// case the user goes on from the middle.
    Replayed(Vec<String>),
}

/// What working on a proof needs of a session.
pub struct Workbench<'a> {
    pub inquiry: &'a Inquiry<'a>,
    pub names: Names<'a>,
    pub observation: Observation,
    pub ascii: bool,
}

impl Proof {
    pub fn new(name: &str, goal: Goal, takes_over: bool) -> Self {
        Self {
            name: name.to_owned(),
            goal,
            takes_over,
            progress: Progress::Replayed(Vec::new()),
            lemmas: Vec::new(),
        }
    }

    /// The proof as it stands, after running any tactics that a replay passed over.
    pub fn attempt(&mut self, bench: &Workbench) -> Result<Attempt, Failure> {
        let (goal, texts) = match &self.progress {
            Progress::Live(attempt) => return Ok(attempt.clone()),
            Progress::Replayed(texts) => (self.goal.clone(), texts),
        };
        let reserved = bench.names.names();
        let mut attempt =
            bench.work("the proof cannot start", move |setting| Attempt::new(&goal, reserved, setting))?;
        if self.takes_over {
            // If the automation runs out of time, the goal itself is still a place to start from.
            let start = attempt.clone();
            attempt = bench.work("", move |setting| Ok(start.resume(setting))).unwrap_or(attempt);
        }
        for text in texts {
            let again = bench.apply(attempt, text).map_err(|failure| {
                Failure::check(format!(
                    "the earlier tactic `{text}` no longer works: {}",
                    failure.diagnostic.message
                ))
                .hint("`:undo` goes back before it, and `:abort` gives the proof up")
            });
            attempt = again?.0;
        }
        self.progress = Progress::Live(attempt.clone());
        Ok(attempt)
    }

    /// Gives what is to be shown, unless a replay passes over the tactic. One that only looks shows no goals.
    pub fn apply(
        &mut self,
        text: &str,
        only_looks: bool,
        bench: &Workbench,
    ) -> Result<Option<ProofView>, Failure> {
        if first_word(text) == "lemma"
            && let Ok(Tactic::Lemma { name, goal }) =
                tactic::read(text, bench.names.dialect, &bench.names, &[])
        {
            self.lemmas.push((name, Goal { observation: bench.observation, ..*goal }));
        }
        if let (Progress::Replayed(texts), true) = (&mut self.progress, bench.inquiry.turn.is_replay()) {
            texts.extend((!only_looks).then(|| text.to_owned()));
            return Ok(None);
        }
        let (attempt, remark) = bench.apply(self.attempt(bench)?, text)?;
        self.progress = Progress::Live(attempt);
        Ok(self.view(false).map(|view| ProofView {
            remark,
            goals: if only_looks { Outline::new() } else { view.goals },
            ..view
        }))
    }

    /// The tactics that a replay has passed over.
    pub fn passed_over(&self) -> Option<&[String]> {
        if let Progress::Replayed(texts) = &self.progress { Some(texts) } else { None }
    }

    /// The proof before its first tactic.
    pub fn unstarted(&self) -> Self {
        Self::new(&self.name, self.goal.clone(), self.takes_over)
    }

    pub fn view(&self, all: bool) -> Option<ProofView> {
        let Progress::Live(attempt) = &self.progress else { return None };
        let (name, remark) = (self.name.clone(), Outline::new());
        Some(ProofView { name, open: attempt.open_goals(), goals: attempt.show(all), remark })
    }

    /// Has the kernel check what the tactics have made.
    pub fn finish(&mut self, bench: &Workbench) -> Result<Theorem, Failure> {
        let attempt = self.attempt(bench)?;
        if let open @ 1.. = attempt.open_goals() {
            let left = if open == 1 { "1 goal is".to_owned() } else { format!("{open} goals are") };
            return Err(Failure::check(format!("the proof of {} is unfinished: {left} left", self.name))
                .hint("`:goals` shows what is left"));
        }
        let theorem =
            bench.work("the kernel has not accepted the proof", move |setting| attempt.finish(setting))?;
        if *theorem.goal() != self.goal {
            return Err(Failure::check("the kernel has accepted a proof of some other goal"));
        }
        Ok(theorem)
    }
}

impl Workbench<'_> {
    fn apply(&self, attempt: Attempt, text: &str) -> Result<(Attempt, Outline), Failure> {
        let mut tactic = tactic::read(text, self.names.dialect, &self.names, &attempt.variables())?;
        if let Tactic::Lemma { goal, .. } = &mut tactic {
            goal.observation = self.observation;
        }
        self.work(&format!("{} failed", first_word(text)), move |setting| attempt.apply(&tactic, setting))
    }

    /// One operation on the open proof. If it fails, the message starts with `what`.
    fn work<T: Send + 'static>(
        &self,
        what: &str,
        work: impl FnOnce(&Setting) -> Result<T, tactic::Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        match self.inquiry.search(work) {
            _ if self.inquiry.interrupt.is_raised() => Err(Failure::interrupted()),
            Ok(result) => result.map_err(|why| self.refusal(what, &why)),
            Err(abandoned) => Err(Failure::check(format!("{what}: {abandoned}"))),
        }
    }

    fn refusal(&self, what: &str, tactic::Failure(why): &tactic::Failure) -> Failure {
        let name_of = |function: &Term| self.names.name_of(function);
        let printer = Printer { names: Some(&name_of), ..Printer::new(self.names.dialect) };
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) | Piece::Heading(text) => text.clone(),
            Piece::Symbol(unicode, ascii) => (if self.ascii { ascii } else { unicode }).to_string(),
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
}
