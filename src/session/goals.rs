//! `:ciu`, and the commands that look into its last answer.

use std::sync::Arc;

use super::stepper::{self, Stepper};
use super::{Answer, Failure, Judgement, Notion, Ruling, Session, Statement, Verdict, span_of, words};
use crate::machine::{Code, Machine};
use crate::search::explain;
use crate::syntax::{Diagnostic, Reader};
use crate::term::{Goal, Side};

/// The last goal that was settled, or left unknown.
#[derive(Clone)]
pub(super) struct Asked {
    pub goal: Goal,
    pub verdict: Verdict,
    /// The modules that it was about.
    code: Arc<dyn Code>,
}

impl Session {
    pub(super) fn read_goal(&self, text: &str) -> Result<Goal, Diagnostic> {
        let goal = Reader::new(text, self.dialect(), &self.names()).whole(Reader::goal)?;
        Ok(self.observed(goal))
    }

    /// The goal under the session's settings for exceptions and effects, which the calculus has none of.
    pub(super) fn observed(&self, goal: Goal) -> Goal {
        match self.dialect() {
            crate::term::Dialect::Calculus => goal,
            crate::term::Dialect::Erlang => Goal { observation: self.state.observation, ..goal },
        }
    }

    pub(super) fn ask(&mut self, goal: &Goal) -> Result<Verdict, Failure> {
        self.settle(goal).inspect(|verdict| self.remember(goal, verdict.clone()))
    }

    pub(super) fn remember(&mut self, goal: &Goal, verdict: Verdict) {
        self.last_goal = Some(std::rc::Rc::new(Asked { goal: goal.clone(), verdict, code: self.code() }));
    }

    pub(super) fn ciu(&mut self, text: &str, expected: Option<Ruling>) -> Result<Answer, Failure> {
        let (name, rest) = named(text, true).map_or((None, text), |(name, rest)| (Some(name), rest));
        let goal =
            self.read_goal(rest).map_err(|diagnostic| diagnostic.shifted(span_of(rest, text).start))?;
        let verdict = self.ask(&goal)?;
        let kept_as = match (name, &verdict) {
            (Some(name), Verdict::Proved(theorem)) => self.keep_theorem(name, theorem.clone()).name,
            _ => None,
        };
        Ok(Answer::Judged(Box::new(Judgement {
            expected,
            kept_as,
            ..Judgement::new(goal, Notion::Ciu, verdict)
        })))
    }

    pub fn why(&self, text: &str) -> Result<Answer, Failure> {
        let name = words(text);
        if !name.is_empty() {
            return self
                .explain_theorem(name)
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
        Ok(Answer::Explained { statement, outline: explain::proof(theorem, &*asked.code) })
    }

    pub(super) fn witness(&mut self, text: &str) -> Result<Answer, Failure> {
        let side = super::settings::choice(&[("left", Side::Left), ("right", Side::Right)], words(text));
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

/// Splits `NAME: rest`. Where the name may be absent, a space after the colon tells it from Erlang's `m:f`.
pub(super) fn named(text: &str, needs_space: bool) -> Option<(&str, &str)> {
    let (name, rest) = text.split_once(':')?;
    (is_theorem_name(name.trim()) && (!needs_space || rest.starts_with(char::is_whitespace)))
        .then(|| (name.trim(), rest))
}

pub(super) fn is_theorem_name(name: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && name.chars().all(|letter| letter.is_alphanumeric() || "_-".contains(letter))
}
