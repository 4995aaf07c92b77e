//! Proving by hand.

use crate::evidence::stored::StoredProof;
use crate::failure::Failure;
use crate::inquiry::{Inquiry, Limits, Turn, Verdict};
use crate::relations::{Judgement, Notion};
use crate::search::DEFAULT_WORK;
use crate::session::proof::{Proof, Workbench};
use crate::session::{Answer, Command, Manual, ProofView, Session};
use crate::syntax::{Diagnostic, is_theorem_name, named, span_of, words};
use crate::transcript::Evidence;

pub const MANUALS: &[Manual] = &[
    Manual {
        command: Command::Prove,
        name: "prove",
        arguments: "NAME: GOAL",
        summary: "open a proof",
        details: "Until `:qed` or `:abort`, an entry that starts with the name of a tactic works on the first goal. \
                  `:help tactics` lists them, `hint` suggests some, and `:undo` takes one back. `:prove NAME` alone takes the last goal \
                  that was asked, and if that is unknown starts where the automation stalls.",
        example: ":prove plus_zero: X + 0 <= X\nauto\n:qed",
    },
    Manual {
        command: Command::Goals,
        name: "goals",
        arguments: "",
        summary: "show what is left of the open proof",
        details: "Each goal comes with its variables Γ and its hypotheses. The tactic `facts` shows the first goal as \
                  the kernel has it.",
        example: ":prove swap: X + Y === Y + X\n:goals\n:abort",
    },
    Manual {
        command: Command::Qed,
        name: "qed",
        arguments: "",
        summary: "have the kernel check the proof, and keep the theorem",
        details: "Later goals may use the theorem. It stays about the definitions that it was proved for, even if \
                  they are shadowed. A script that leaves a proof unfinished exits with status 1.",
        example: ":prove plus_zero: X + 0 <= X\nauto\n:qed",
    },
    Manual {
        command: Command::Abort,
        name: "abort",
        arguments: "",
        summary: "give up the open proof",
        details: "Nothing of it is kept, but `:undo` opens it again.",
        example: ":prove wrong: 1 === 2\n:abort",
    },
    Manual {
        command: Command::Theorems,
        name: "theorems",
        arguments: "",
        summary: "list what is proved",
        details: "A theorem comes from `:qed`, or from a goal that was proved under a name, as in \
                  `:ciu NAME: GOAL`. There is no way to assume one.",
        example: ":ciu swap: X + Y === Y + X\n:theorems",
    },
];

impl Session {
    pub(in crate::session) fn outside_proof(&self, action: &str) -> Result<(), Failure> {
        self.state.now.proof.as_ref().map_or(Ok(()), |proof| {
            Err(Failure::bad(format!("cannot {action} while the proof of {} is open", proof.name))
                .hint("`:qed` or `:abort` closes it"))
        })
    }

    /// For the end of a script.
    pub fn check_no_open_proof(&self) -> Result<(), Failure> {
        self.state.now.proof.as_ref().map_or(Ok(()), |proof| {
            Err(Failure::check(format!("the proof of {} is unfinished", proof.name))
                .hint("end it with `:qed` or `:abort`"))
        })
    }

    fn open_proof(&self) -> Result<&Proof, Failure> {
        self.state
            .now
            .proof
            .as_ref()
            .ok_or_else(|| Failure::bad("no proof is open").hint("open one with `:prove NAME: GOAL`"))
    }

    pub(super) fn prove(&mut self, text: &str) -> Result<Answer, Failure> {
        self.outside_proof("open another proof")?;
        let (name, goal, takes_over) = match (named(text, false), &self.last_goal) {
            (Some((name, rest)), _) => {
                (name, self.read_goal(rest).map_err(|error| error.shifted(span_of(rest, text).start))?, false)
            }
            (None, Some(asked))
                if is_theorem_name(words(text)) && asked.goal.observation.dialect == self.dialect() =>
            {
                (words(text), asked.goal.clone(), matches!(asked.verdict, Verdict::Unknown(_)))
            }
            _ => {
                let unnamed =
                    Diagnostic::new("a proof needs a name and a goal").at(span_of(words(text), text), "");
                return Err(unnamed.hint("write it as in `:prove swap: X + Y === Y + X`").into());
            }
        };
        self.turn.note_goal(&goal);
        self.state.now.proof = Some(Proof::new(name, goal, takes_over));
        self.show_goals(false, true)
    }

    /// Works on a copy of the open proof, which takes its place if all goes well.
    fn on_proof<T>(
        &mut self,
        work: impl FnOnce(&mut Proof, &Workbench) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut proof = self.open_proof()?.clone();
        let (inquiry, state) = self.inquiry_and_state();
        let result = work(&mut proof, &state.workbench(&inquiry))?;
        drop(inquiry);
        self.state.now.proof = Some(proof);
        Ok(result)
    }

    pub(super) fn show_goals(&mut self, all: bool, is_changed: bool) -> Result<Answer, Failure> {
        if !self.turn.is_replay() {
            self.on_proof(Proof::attempt)?;
        }
        Ok(Answer::Proving { proof: self.open_proof()?.view(all), is_changed })
    }

    pub(super) fn tactic(&mut self, text: &str) -> Result<Answer, Failure> {
        let only_looks = crate::tactic::only_looks(text);
        let proof = self.on_proof(|proof, bench| proof.apply(text, only_looks, bench))?;
        Ok(Answer::Proving { proof, is_changed: !only_looks })
    }

    pub(super) fn qed(&mut self) -> Result<Answer, Failure> {
        let mut proof = self.open_proof()?.clone();
        let goal = proof.goal.clone();
        let (mut inquiry, state) = self.inquiry_and_state();
        let mut finish = |inquiry: &Inquiry| proof.finish(&state.workbench(inquiry));
        let theorem = match inquiry.turn.is_replay() {
            false => finish(&inquiry)
                .inspect(|theorem| inquiry.turn.keep(|| [Evidence::Proof(StoredProof::of(theorem))]))?,
            true => match inquiry.recall(&goal, |inquiry| finish(inquiry).ok())? {
                Verdict::Proved(theorem) => theorem,
                // The record says that it was proved, so this is no answer that can be kept.
                verdict if inquiry.turn.has_searched() => {
                    return Ok(Judgement::new(goal, Notion::Ciu, verdict).into());
                }
                _ => return Err(Failure::check("its proof is missing")),
            },
        };
        inquiry.remember(&goal, Verdict::Proved(theorem.clone()));
        drop(inquiry);
        self.state.now.proof = None;
        let statement = self.state.keep_theorem(&proof.name, theorem);
        self.state.theorems().name_lemmas(proof.lemmas);
        Ok(Answer::Established(statement))
    }

    /// A replay runs no tactics. The function that this gives runs them on the side, to show the goals between
    /// them: it is to be called after each entry about the open proof, with the entry's text. It gives `None`
    /// once a tactic does not work, which says nothing against the stored proof.
    pub fn rehearser() -> impl FnMut(&Session, &str) -> Option<ProofView> {
        // The proof at its start and after each tactic, so that `:undo` costs nothing.
        let mut stages: Vec<Proof> = Vec::new();
        move |session, entry| {
            let replayed = session.state.now.proof.as_ref()?;
            let Some(tactics) = replayed.passed_over() else { return replayed.view(false) };
            let command = super::command_of(entry).ok()?.map(|(command, _)| command);
            let is_move = command.is_none() && !crate::tactic::only_looks(entry);
            let (dialect, memory) = (session.dialect(), session.settings().memory_bytes());
            let inquiry = Inquiry {
                dialect,
                code: session.code(),
                theorems: Box::new(|| session.state.theorems().usable(dialect)),
                limits: Limits { fuel: 0, work: Some(DEFAULT_WORK), memory },
                interrupt: &session.interrupt,
                turn: &mut Turn::default(),
                last_goal: &mut None,
            };
            let bench = session.state.workbench(&inquiry);
            if command == Some(Command::Prove) {
                stages.clear();
                let mut start = replayed.unstarted();
                start.attempt(&bench).ok()?;
                stages.push(start);
            }
            stages.truncate(tactics.len() + 1 - usize::from(is_move));
            let is_current = |proof: &&Proof| proof.name == replayed.name && proof.goal == replayed.goal;
            let mut proof =
                stages.get(tactics.len().checked_sub(usize::from(is_move))?).filter(is_current)?.clone();
            if command.is_some() {
                return proof.view(command == Some(Command::Goals));
            }
            let view = proof.apply(entry, !is_move, &bench).ok()?;
            stages.extend(is_move.then_some(proof));
            view
        }
    }

    pub(super) fn abort(&mut self) -> Result<Answer, Failure> {
        let name = self.open_proof()?.name.clone();
        self.state.now.proof = None;
        Ok(Answer::Aborted(name))
    }
}
