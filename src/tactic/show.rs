//! Showing the open goals.

use super::attempt::{Attempt, Derivation, Open};
use super::moves::nested;
use crate::evidence::{Line, Nested, Outline, Piece, pieces, wording};
use crate::kernel::{Lemma, Measure, Rank};
use crate::prover::{Draft, State};
use crate::term::{Name, Side, Term};

fn with_commas(names: &[Name]) -> Vec<Piece> {
    let name =
        |(position, name): (usize, &Name)| pieces![if position == 0 { "" } else { ", " }, Term::name(*name)];
    names.iter().enumerate().flat_map(name).collect()
}

fn entails(claim: Vec<Piece>) -> Vec<Piece> {
    [pieces![Piece::Symbol("⊢ ", "|- ")], claim].concat()
}

/// The hypothesis with what it quantifies over, and then where it may be used.
fn hypothesis(lemma: &Lemma, state: &State) -> Outline {
    let view = Nested::of(lemma.statement.clone());
    let limit = match &lemma.measure {
        Measure::Calls(position) => {
            let measured = &lemma.statement.facts[*position].expression;
            let shorter = state.sequent.facts.iter().filter(|fact| {
                fact.rank == Rank::Fewer
                    && fact.run.expression.children().first() == measured.children().first()
            });
            let shorter = wording::listed(shorter.map(|fact| pieces![&fact.run.expression]).collect());
            let lead = if shorter.is_empty() { "; there is none yet" } else { ": " };
            [pieces!["for shorter runs of ", view.term(measured), lead], nested(state).pieces(shorter)]
                .concat()
        }
        Measure::Size(value) => pieces!["for a smaller ", view.term(value)],
        Measure::Depth => pieces!["once both functions have been called"],
        Measure::None => return Vec::new(),
    };
    let (unknowns, premises) = (view.unknowns(), view.premises());
    let mut pieces = pieces!["ih: "];
    if !unknowns.is_empty() {
        pieces.extend([pieces!["for all "], with_commas(&unknowns), pieces![": "]].concat());
    }
    if !premises.is_empty() {
        pieces.extend([pieces!["if "], wording::listed(premises), pieces![", then "]].concat());
    }
    vec![Line { depth: 1, pieces: [pieces, view.claim()].concat() }, Line { depth: 3, pieces: limit }]
}

impl Attempt {
    /// The first open goal with its Γ and hypotheses; the others in full if `all`, else only counted.
    pub fn show(&self, all: bool) -> Outline {
        let count = self.open_goals();
        if count == 0 {
            return vec![Line {
                depth: 0,
                pieces: pieces!["No goal is left; `:qed` has the kernel check the proof."],
            }];
        }
        let mut outline = Vec::new();
        for (position, (open, derivation)) in self.goals().enumerate().take(if all { count } else { 1 }) {
            let heading = pieces![Piece::Heading(format!("Goal {} of {count}", position + 1))];
            let mut lines =
                vec![Line { depth: 0, pieces: [heading, derivation.title(&open.state)].concat() }];
            lines.extend(self.goal_lines(open, derivation));
            outline.extend(
                lines.into_iter().map(|line| Line { pieces: open.labels.pieces(line.pieces), ..line }),
            );
        }
        outline
    }

    fn goal_lines(&self, Open { state, labels }: &Open, derivation: &Derivation) -> Outline {
        let view = nested(state);
        let line = |pieces| Line { depth: 1, pieces };
        let scope =
            [pieces![Piece::Symbol("Γ", "scope"), " = {"], with_commas(&view.unknowns()), pieces!["}"]];
        let mut lines = vec![line(scope.concat())];
        lines.extend(
            derivation.lemma.iter().flat_map(|&index| hypothesis(&self.library.lemmas()[index], state)),
        );
        let facts = state
            .live_facts()
            .enumerate()
            .filter_map(|(position, fact)| Some((labels.of_fact(fact.id)?, view.fact(position)?)));
        lines.extend(facts.map(|(label, fact)| line([pieces![format!("{label}: ")], fact].concat())));
        lines.extend(view.constraints().into_iter().chain([entails(view.claim())]).map(line));
        lines
    }

    /// The first goal as the kernel has it: one call to a fact, each with its number.
    pub(super) fn facts(&self) -> Outline {
        let Some((Open { state, labels }, _)) = self.goals().next() else { return Vec::new() };
        let statement = Draft::of(state).statement;
        let facts = state.live_facts().map(|fact| {
            let label = labels.of_fact(fact.id).map(|label| label.to_string());
            let notes: Vec<_> =
                label.into_iter().chain((fact.rank == Rank::Fewer).then(|| "shorter".to_owned())).collect();
            let notes = if notes.is_empty() { String::new() } else { format!("   ({})", notes.join(", ")) };
            [pieces![format!("{}. ", fact.id.0)], wording::evaluation(&fact.run), pieces![notes]].concat()
        });
        let sorts =
            statement.scope.iter().filter_map(|(name, sort)| wording::sort(&Term::name(*name), *sort));
        let rest = sorts.chain(statement.constraints.iter().map(wording::constraint));
        let lines = facts.chain(rest).chain([entails(wording::claim(&statement.claim))]);
        lines.map(|pieces| Line { depth: 1, pieces }).collect()
    }
}

impl Derivation {
    /// What the goal is a part of, and what its case has put for the variables: `: lemma a, case L = []`.
    fn title(&self, state: &State) -> Vec<Piece> {
        let lemma = self.subject.lemma.map(|name| pieces![format!("lemma {name}")]);
        let direction = self
            .subject
            .lower
            .map(|lower| pieces![if lower == Side::Left { "left to right" } else { "right to left" }]);
        let view = nested(state);
        let cases = self
            .cases(state)
            .into_iter()
            .map(|(name, value)| pieces![Term::name(name), " = ", view.term(&value)]);
        let cases = wording::listed(cases.collect());
        let cases = (!cases.is_empty()).then(|| [pieces!["case "], cases].concat());
        let parts = lemma.into_iter().chain(direction).chain(cases).enumerate();
        parts
            .flat_map(|(position, part)| [pieces![if position == 0 { ": " } else { ", " }], part].concat())
            .collect()
    }
}
