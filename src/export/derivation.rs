//! Derivations, split into parts that each fit a page.

use super::run::ends_of;
use crate::machine::Rule;
use crate::relations::Scoping;
use crate::render::{Line, Writer, counted};
use crate::stepper::{Configuration, Trace};

/// In columns of code. A part is no wider, and a judgement leaves room for its rule's name.
const WIDEST_PART: usize = 104;
const WIDEST_JUDGEMENT: usize = 76;
/// In rules.
const TALLEST_PART: usize = 14;
const MOST_SCOPING_RULES: usize = 200;
const MOST_TERMINATION_RULES: usize = 56;
/// The columns between two premises, and those of a part's name.
const GAP: usize = 4;

pub enum Judgement {
    /// `Γ ∪ {bound} ⊢ term`.
    Scoped { bound: Line, as_value: bool, term: Line },
    /// `⟨stack, focus⟩ ⇓ steps`. The empty stack is `None`.
    Terminates { stack: Option<Line>, focus: Line, steps: u64 },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Rule,
    /// It stands for many rules.
    Elided,
    /// No rule gives the conclusion.
    Fails,
}

pub struct Inference {
    pub premises: Vec<Premise>,
    pub conclusion: Judgement,
    pub rule: String,
    pub kind: Kind,
}

pub enum Premise {
    Here(Inference),
    /// The parts with these numbers, first and last, which are set apart.
    Parts(usize, usize),
}

/// The first part is the whole, and the others are numbered from 1. No part is deep, so recursion is safe.
pub struct Derivation {
    pub parts: Vec<Inference>,
    pub is_cut_short: bool,
}

impl Derivation {
    pub fn of_scoping(scoping: &Scoping, out: &Writer) -> Self {
        let rows = scoping.derivation.iter().take(MOST_SCOPING_RULES).map(|row| {
            let bound = out.names(&row.bound).clipped(WIDEST_JUDGEMENT / 3);
            let term = out.brief(&row.term, WIDEST_JUDGEMENT - 10 - bound.width());
            let conclusion = Judgement::Scoped { bound, as_value: row.as_value, term };
            let kind = if row.holds { Kind::Rule } else { Kind::Fails };
            (row.depth, Inference { premises: Vec::new(), conclusion, rule: row.rule.clone(), kind })
        });
        let is_cut_short = scoping.is_cut_short || scoping.derivation.len() > MOST_SCOPING_RULES;
        Self { parts: split(rows.collect()), is_cut_short }
    }

    /// The run must end in a value.
    pub fn of_termination(trace: &Trace, out: &Writer) -> Self {
        let rows: Vec<&Configuration> = ends_of(&trace.rows, MOST_TERMINATION_RULES).collect();
        let inferences = rows.iter().enumerate().map(|(depth, row)| {
            let room = WIDEST_JUDGEMENT - 8;
            let focus =
                out.brief(&row.focus, (room / 2).max(room.saturating_sub(out.stack(row, room).width())));
            let stack = (row.depth > 0).then(|| out.stack(row, room - focus.width()));
            // The step that leads on from a configuration is the rule that concludes its termination.
            let (rule, kind) = match rows.get(depth + 1) {
                Some(next) if next.step > row.step + 1 => {
                    (counted(next.step - row.step, "rule"), Kind::Elided)
                }
                next => (next.and_then(|it| it.rule).map_or("value", Rule::name).to_owned(), Kind::Rule),
            };
            let conclusion = Judgement::Terminates { stack, focus, steps: trace.end.steps - row.step };
            (depth, Inference { premises: Vec::new(), conclusion, rule, kind })
        });
        Self { parts: split(inferences.collect()), is_cut_short: false }
    }
}

/// `rows` has each conclusion, with its depth, before its premises.
fn split(rows: Vec<(usize, Inference)>) -> Vec<Inference> {
    let mut parts = Vec::new();
    let mut finished: Vec<(usize, Inference)> = Vec::new();
    for (depth, mut inference) in rows.into_iter().rev() {
        while let Some((_, premise)) = finished.pop_if(|(its_depth, _)| *its_depth > depth) {
            inference.premises.push(Premise::Here(premise));
        }
        inference.fit(&mut parts);
        finished.push((depth, inference));
    }
    let Some((_, whole)) = finished.pop() else { return Vec::new() };
    in_reading_order(whole, parts)
}

/// Numbers the parts anew, so that each comes after the one that names it.
fn in_reading_order(whole: Inference, parts: Vec<Inference>) -> Vec<Inference> {
    fn renumber(inference: &mut Inference, named: &mut Vec<usize>) {
        for premise in &mut inference.premises {
            match premise {
                Premise::Here(inference) => renumber(inference, named),
                Premise::Parts(first, last) => {
                    let start = named.len() + 1;
                    named.extend(*first..=*last);
                    (*first, *last) = (start, named.len());
                }
            }
        }
    }
    let mut parts: Vec<Option<Inference>> = parts.into_iter().map(Some).collect();
    let (mut ordered, mut named, mut next) = (Vec::new(), Vec::new(), Some(whole));
    while let Some(mut part) = next {
        renumber(&mut part, &mut named);
        next = named.get(ordered.len()).and_then(|old: &usize| parts[*old].take());
        ordered.push(part);
    }
    ordered
}

impl Inference {
    /// Moves premises to `parts` until it fits. Each premise fits already.
    fn fit(&mut self, parts: &mut Vec<Inference>) {
        let room = WIDEST_PART.saturating_sub(self.rule.len());
        if self.premises.len() * 2 * GAP > room {
            let first = parts.len();
            self.premises.iter_mut().for_each(|premise| premise.set_apart(parts));
            self.premises = vec![Premise::Parts(first, parts.len() - 1)];
        }
        for premise in self.premises.iter_mut().filter(|premise| premise.height() >= TALLEST_PART) {
            premise.set_apart(parts);
        }
        while self.premises_width() > WIDEST_PART
            && let Some(widest) = self.premises.iter_mut().max_by_key(|premise| premise.width())
            && matches!(widest, Premise::Here(_))
        {
            widest.set_apart(parts);
        }
    }

    fn premises_width(&self) -> usize {
        self.premises.iter().map(|premise| premise.width() + GAP).sum::<usize>().saturating_sub(GAP)
    }

    fn width(&self) -> usize {
        let conclusion = match &self.conclusion {
            Judgement::Scoped { bound, term, .. } if bound.width() == 0 => term.width() + 5,
            Judgement::Scoped { bound, term, .. } => bound.width() + term.width() + 10,
            Judgement::Terminates { stack, focus, .. } => {
                stack.as_ref().map_or(2, Line::width) + focus.width() + 8
            }
        };
        self.premises_width().max(conclusion + self.rule.len())
    }
}

impl Premise {
    fn set_apart(&mut self, parts: &mut Vec<Inference>) {
        if matches!(self, Self::Here(_))
            && let Self::Here(inference) = std::mem::replace(self, Self::Parts(parts.len(), parts.len()))
        {
            parts.push(inference);
        }
    }

    fn width(&self) -> usize {
        if let Self::Here(inference) = self { inference.width() } else { GAP }
    }

    fn height(&self) -> usize {
        let Self::Here(inference) = self else { return 0 };
        1 + inference.premises.iter().map(Self::height).max().unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tree as rows again, with each part put back where it is named.
    fn rejoin(inference: &Inference, depth: usize, parts: &[Inference], rows: &mut Vec<(usize, String)>) {
        rows.push((depth, inference.rule.clone()));
        for premise in &inference.premises {
            match premise {
                Premise::Here(inference) => rejoin(inference, depth + 1, parts, rows),
                Premise::Parts(first, last) => {
                    parts[*first..=*last].iter().for_each(|part| rejoin(part, depth + 1, parts, rows))
                }
            }
        }
    }

    #[test]
    fn every_part_fits_and_the_parts_make_up_the_whole() {
        let mut random = fastrand::Rng::with_seed(1);
        let (chain, fan) = (Vec::from_iter(0..100), [vec![0], vec![1; 99]].concat());
        let mut next = |depth: &usize| Some(random.usize(depth.saturating_sub(2).max(1)..=depth + 1));
        let bushes = (0..50).map(|_| std::iter::successors(Some(0), &mut next).take(150).collect());
        for depths in [chain, fan].into_iter().chain(bushes) {
            let rows: Vec<_> =
                depths.into_iter().zip(0..).map(|(depth, n)| (depth, format!("{n}"))).collect();
            let inference = |(depth, rule): &(usize, String)| {
                let term = Line::default().plain("x".repeat(depth * 17 % 60));
                let conclusion = Judgement::Scoped { bound: Line::default(), as_value: false, term };
                (*depth, Inference { premises: Vec::new(), conclusion, rule: rule.clone(), kind: Kind::Rule })
            };
            let parts = split(rows.iter().map(inference).collect());
            let mut rejoined = Vec::new();
            rejoin(&parts[0], 0, &parts, &mut rejoined);
            assert_eq!(rejoined, rows);
            for part in parts.into_iter().map(Premise::Here) {
                assert!(part.width() <= WIDEST_PART && part.height() <= TALLEST_PART);
            }
        }
    }
}
