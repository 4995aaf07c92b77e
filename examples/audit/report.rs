//! Prints failures, and counts the answers.

use std::fmt;

use serde_json::Value;

use super::ciu::Answer;

/// What running the programs says of an answer.
#[derive(Debug, PartialEq, Eq)]
pub enum Check {
    Passed,
    /// The runs show nothing either way, as when one meets a limit.
    Unclear,
    Wrong(String),
}

#[derive(Debug, Default)]
pub struct Report {
    seed: u64,
    pub pairs: usize,
    pub proved: usize,
    pub refuted: usize,
    pub unknown: usize,
    /// Expressions that were run at the prompt. They are not among the pairs.
    pub evaluated: usize,
    pub unclear: usize,
    pub wrong: usize,
    /// Overruns, crashes and refusals.
    pub unanswered: usize,
}

impl Report {
    pub(super) fn new(seed: u64) -> Self {
        Self { seed, ..Self::default() }
    }

    pub fn failures(&self) -> usize {
        self.wrong + self.unanswered
    }

    /// Counts the answer to one case, which `check` is asked about unless it claims nothing.
    pub(super) fn record(
        &mut self,
        case: &dyn fmt::Display,
        answer: &Answer,
        check: impl FnOnce(&Value) -> super::Result<Check>,
    ) -> super::Result<()> {
        let answer = match answer {
            Ok(answer) => answer,
            Err(fault) => {
                self.pairs += 1;
                self.unanswered += 1;
                self.print("NO ANSWER", case, fault);
                return Ok(());
            }
        };
        let verdict = answer["verdict"].as_str();
        self.pairs += usize::from(verdict.is_some());
        match verdict {
            Some("proved") => self.proved += 1,
            Some("refuted") => self.refuted += 1,
            None => self.evaluated += 1,
            Some(_) => {
                self.unknown += 1;
                return Ok(());
            }
        }
        match check(answer)? {
            Check::Passed => {}
            Check::Unclear => self.unclear += 1,
            Check::Wrong(evidence) => {
                self.wrong += 1;
                self.print(&format!("WRONG {}", verdict.unwrap_or("evaluation")), case, &evidence);
            }
        }
        Ok(())
    }

    fn print(&self, title: &str, case: &dyn fmt::Display, evidence: &str) {
        let body = format!("{case}\n{evidence}").replace('\n', "\n    ");
        println!("{title}: seed {}, {body}\n", self.seed);
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { pairs, proved, refuted, unknown, evaluated, unclear, wrong, unanswered, .. } = self;
        write!(
            f,
            "{pairs} pairs: {proved} proved, {refuted} refuted, {unknown} unknown; {evaluated} evaluations; \
             {unclear} not judged, {wrong} wrong, {unanswered} with no answer"
        )
    }
}
