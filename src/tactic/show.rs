//! Showing the open goals.

use super::Attempt;
use crate::evidence::{Line, Outline, Piece, pieces, wording};
use crate::kernel::{Measure, Rank};
use crate::prover::{Draft, State};
use crate::term::Term;

impl Attempt {
    /// The first open goal with its Γ, facts and hypotheses; the others in full if `all`, else only counted.
    pub fn show(&self, all: bool) -> Outline {
        let count = self.open_goals();
        if count == 0 {
            return vec![Line {
                depth: 0,
                pieces: pieces!["No goal is left; `:qed` has the kernel check the proof."],
            }];
        }
        let mut outline = Vec::new();
        for (position, (state, lemma)) in self.goals().enumerate().take(if all { count } else { 1 }) {
            outline.push(Line {
                depth: 0,
                pieces: pieces![Piece::Heading(format!("Goal {} of {count}", position + 1))],
            });
            outline.extend(self.goal_lines(state, lemma).into_iter().map(|pieces| Line { depth: 1, pieces }));
        }
        outline
    }

    fn goal_lines(&self, state: &State, lemma: Option<usize>) -> Vec<Vec<Piece>> {
        let statement = Draft::of(state).statement;
        let unknowns: Vec<_> =
            statement.scope.iter().map(|(name, sort)| (Term::name(*name), *sort)).collect();
        let names = unknowns
            .iter()
            .enumerate()
            .flat_map(|(i, (unknown, _))| pieces![if i == 0 { " = {" } else { ", " }, unknown]);
        let close = if unknowns.is_empty() { " = {}" } else { "}" };
        let mut lines =
            vec![[Piece::Symbol("Γ", "scope")].into_iter().chain(names).chain([close.into()]).collect()];
        if let Some(lemma) = lemma.map(|index| &self.library.lemmas()[index]) {
            let limit = match &lemma.measure {
                Measure::Calls(position) => {
                    pieces![" (for a shorter run of ", &lemma.statement.facts[*position].expression, "): "]
                }
                Measure::Size(value) => pieces![" (for a smaller ", value, "): "],
                Measure::Depth => pieces![" (beneath an application): "],
                Measure::None => Vec::new(),
            };
            lines.extend(
                (!limit.is_empty())
                    .then(|| [pieces!["ih"], limit, wording::statement(&lemma.statement)].concat()),
            );
        }
        for fact in state.live_facts() {
            let shorter = if fact.rank == Rank::Fewer { "   (shorter)" } else { "" };
            lines.push(
                [pieces![format!("{}. ", fact.id.0)], wording::evaluation(&fact.run), pieces![shorter]]
                    .concat(),
            );
        }
        let sorts = unknowns.iter().filter_map(|(unknown, sort)| wording::sort(unknown, *sort));
        lines.extend(sorts.chain(statement.constraints.iter().map(wording::constraint)));
        lines.push([pieces![Piece::Symbol("⊢ ", "|- ")], wording::claim(&statement.claim)].concat());
        lines
    }
}
