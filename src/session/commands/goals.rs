//! Comparing two programs, and looking into the last answer.

use crate::evidence::Outline;
use crate::failure::Failure;
use crate::inquiry::Verdict;
use crate::kernel::Theorem;
use crate::machine::Machine;
use crate::relations::{Judgement, Notion};
use crate::search::Ruling;
use crate::session::{Answer, Command, Manual, Session, Statement, settings};
use crate::stepper::{self, Stepper};
use crate::syntax::{Diagnostic, Reader, named, span_of, words};
use crate::term::{Goal, Side};

pub const MANUALS: &[Manual] = &[
    Manual {
        command: Command::Ciu,
        name: "ciu",
        arguments: "GOAL",
        summary: "prove or refute that two expressions behave alike",
        details: "A goal is `A === B` (equivalent) or `A <= B` (wherever A terminates, so does B), perhaps with \
                  conditions after `when`. Free variables range over all closed values. `?E` is any expression, and \
                  `?E[X]` one that may use X. A condition `e` holds when e terminates, and `e = p` when its value \
                  matches p; `int`, `nat` and `list` serve as types. The answer is proved, refuted with a \
                  counterexample, or unknown.",
        example: ":ciu X + 0 === X\n:ciu X + 0 === X when int(X)",
    },
    Manual {
        command: Command::Why,
        name: "why",
        arguments: "[THEOREM] [--full]",
        summary: "explain the last proof, or that of a theorem",
        details: "Prints the proof that the kernel accepted, with its lemmas, cases and inductions. Earlier \
                  theorems are cited by name, and routine proofs that a run ends are left out unless `--full` \
                  asks for them. After a goal that was refuted in one direction only, it explains the direction \
                  that holds.",
        example: ":ciu ?A + ?B === ?B + ?A\n:why",
    },
    Manual {
        command: Command::Witness,
        name: "witness",
        arguments: "left | right",
        summary: "open one side of the last counterexample in the stepper",
        details: "The side is closed by the counterexample's substitution, and starts in its context.",
        example: ":ciu X + 0 === X\n:witness left\n:continue",
    },
    Manual {
        command: Command::Assert,
        name: "assert",
        arguments: "GOAL",
        summary: "like :ciu, but a script fails unless the goal is proved",
        details: "The script goes on to its end, and then exits with status 1.",
        example: ":assert X + Y === Y + X",
    },
    Manual {
        command: Command::Refute,
        name: "refute",
        arguments: "GOAL",
        summary: "like :ciu, but a script fails unless the goal is refuted",
        details: "The script goes on to its end, and then exits with status 1.",
        example: ":refute [X, Y] === [Y, X]",
    },
];

impl Session {
    pub(super) fn read_goal(&self, text: &str) -> Result<Goal, Diagnostic> {
        let names = self.names_and_records();
        let mut reader = Reader::new(text, self.dialect(), &names);
        let goal = reader.goal()?;
        reader.finish()?;
        self.warnings.replace(reader.warnings());
        Ok(Goal { observation: self.state.observation(), ..goal })
    }

    pub(super) fn ciu(&mut self, text: &str, expected: Option<Ruling>) -> Result<Answer, Failure> {
        let (name, rest) = named(text, true).map_or((None, text), |(name, rest)| (Some(name), rest));
        let goal =
            self.read_goal(rest).map_err(|diagnostic| diagnostic.shifted(span_of(rest, text).start))?;
        let verdict = self.inquiry().ask(&goal)?;
        let kept_as = match (name, &verdict) {
            (Some(name), Verdict::Proved(theorem)) => self.state.keep_theorem(name, theorem.clone()).name,
            _ => None,
        };
        Ok(Judgement { expected, kept_as, ..Judgement::new(goal, Notion::Ciu, verdict) }.into())
    }

    /// The proof of a theorem about the modules that are loaded now, as `:why` gives it.
    pub fn outline_of(&self, theorem: &Theorem) -> Outline {
        self.state.theorems().outline(theorem, &*self.code(), false)
    }

    pub fn why(&self, text: &str) -> Result<Answer, Failure> {
        let (flag, arguments) = ("--full", words(text));
        let without_flag = arguments.strip_suffix(flag).or_else(|| arguments.strip_prefix(flag));
        let (name, in_full) = (without_flag.map_or(arguments, str::trim), without_flag.is_some());
        if !name.is_empty() {
            return self
                .state
                .theorems()
                .explain(name, in_full)
                .map_err(|diagnostic| diagnostic.at(span_of(name, text), "").into());
        }
        let no_proof =
            |why: &str, hint: &str| Failure::bad(format!("there is no proof to explain: {why}")).hint(hint);
        let asked = self.last_goal.as_ref();
        let asked = asked
            .ok_or_else(|| no_proof("no goal has been asked", "ask one, as in `:ciu X + Y === Y + X`"))?;
        let theorem = match &asked.verdict {
            Verdict::Proved(theorem) | Verdict::Refuted(_, Some(theorem)) => theorem,
            Verdict::Refuted(..) => {
                return Err(no_proof(
                    "the last goal was refuted",
                    "`:witness left` steps through the counterexample",
                ));
            }
            Verdict::Unknown(_) => {
                return Err(no_proof("the last goal is unknown", "`:prove NAME` takes it over by hand"));
            }
        };
        let statement = Statement { name: None, goal: theorem.goal().clone(), is_outdated: false };
        Ok(Answer::Explained {
            statement,
            outline: self.state.theorems().outline(theorem, &*asked.code, in_full),
        })
    }

    pub(super) fn witness(&mut self, text: &str) -> Result<Answer, Failure> {
        let side = settings::choice(&[("left", Side::Left), ("right", Side::Right)], words(text));
        let side = side.map_err(|expected| {
            Diagnostic::new(format!("expected {expected}")).at(span_of(words(text), text), "")
        })?;
        let asked = self.last_goal.as_ref().and_then(|asked| Some((asked, asked.verdict.counterexample()?)));
        let (asked, found) = asked.ok_or_else(|| {
            Failure::bad("there is no counterexample: the last goal was not refuted")
                .hint("try `:ciu X + 0 === X` first")
        })?;
        if asked.goal.observation.dialect != self.dialect() {
            return Err(
                Failure::bad("the last counterexample is in the other dialect").hint("`:dialect` changes it")
            );
        }
        let closed = asked.goal.side(side).substitute(&found.substitution);
        let machine = stepper::under(&found.context, closed.clone(), self.dialect())
            .unwrap_or_else(|| Machine::new(found.context.plug(&closed)));
        let stepper = Stepper::new(machine, asked.goal.observation.dialect, asked.code.clone());
        Ok(self.open_stepper(stepper))
    }
}
