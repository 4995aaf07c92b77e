//! Proofs as a person would write them.

use rustc_hash::FxHashMap;

use super::citing::{Citations, Sources, used_by};
use super::outline::pieces;
use super::wording::{self, listed};
use super::{Line, Nested, Outline, Piece};
use crate::kernel::{
    Claim, Lemma, Measure, Proof, Sequent, Statement, Step, Target, Test, Theorem, Theory, Wanted,
};
use crate::machine::{Code, Meter};
use crate::term::{Head, Name, Relation, Side, Substitution, Term, deep};

/// The lemmas and the derivation of each direction. What `sources` has is cited, and not proved again.
pub fn proof(theorem: &Theorem, code: &dyn Code, sources: &Sources) -> Outline {
    let (goal, proof, in_full) = (theorem.goal(), theorem.proof(), sources.in_full);
    let meter = Meter::with_work(u64::MAX);
    let theory = Theory::of(goal, code, &meter);
    let citations = Citations::of(proof, sources, |lemma| !in_full && is_routine(&lemma.statement.claim));
    let narrated = |start: Option<Sequent>, group, steps: &[Step]| {
        let mut narrator =
            Narrator { proof, theory: &theory, citations: &citations, in_full, group, steps: steps.iter() };
        with_unfoldings_joined(narrator.derivation(start, 1).lines)
    };
    let mut outline = Vec::new();
    for &(index, is_folded) in &citations.shown {
        let lemma = &proof.lemmas[index];
        let title = citations.cite(index).replacen("lemma", "Lemma", 1);
        let heading =
            [pieces![Piece::Heading(format!("{title}.")), " "], wording::statement(&lemma.statement)];
        let mut lines = vec![Line { depth: 0, pieces: heading.concat() }];
        if is_folded {
            let way = if lemma.measure == Measure::None { " Routine" } else { " A routine induction" };
            let grounds = by(citations.names_beneath(proof, &lemma.steps));
            lines[0].pieces.extend([pieces![way], grounds, pieces!["."]].concat());
        } else {
            lines.extend(method(lemma).map(|pieces| Line { depth: 1, pieces }));
            let start = Sequent::open(&lemma.statement, &lemma.measure, &theory);
            lines.extend(narrated(start.ok().flatten(), lemma.group, &lemma.steps));
        }
        outline.extend(with_plain_names(lines));
    }
    for (&lower, steps) in goal.lower_sides().iter().zip(&proof.directions) {
        let title = match (goal.relation, lower) {
            (Relation::Below, _) => "The goal.",
            (_, Side::Left) => "Left to right.",
            (_, Side::Right) => "Right to left.",
        };
        let statement = Statement::of(goal, lower);
        let heading = pieces![
            Piece::Heading(title.to_owned()),
            " Suppose that ",
            goal.side(lower),
            if goal.conditions.is_empty() { " ends" } else { " ends and the conditions hold" },
            "; then ",
            goal.side(lower.other()),
            " must end with a result above it."
        ];
        let mut lines = vec![Line { depth: 0, pieces: heading }];
        let start = Sequent::open(&statement, &Measure::None, &theory);
        lines.extend(narrated(start.ok().flatten(), u32::MAX, steps));
        outline.extend(with_plain_names(lines));
    }
    outline
}

/// That a run ends, or gives a value of some type, is what a reader expects and would skip.
fn is_routine(claim: &Claim) -> bool {
    claim.wanted == Wanted::Ends && *claim != Claim::falsehood()
}

/// `, by a and b`, or nothing.
fn by(sources: Vec<String>) -> Vec<Piece> {
    let lead = if sources.is_empty() { "" } else { ", by " };
    [pieces![lead], listed(sources.into_iter().map(|source| pieces![source]).collect())].concat()
}

/// Why the expression of a theorem from [`super::diverges`] never ends.
pub fn divergence(theorem: &Theorem) -> Outline {
    let family =
        theorem.proof().lemmas.last().and_then(|lemma| Some((lemma, lemma.statement.facts.first()?)));
    let pieces = match family {
        Some((lemma, run)) => {
            let conditions = wording::conditions(&Statement { facts: Vec::new(), ..lemma.statement.clone() });
            let range = if conditions.is_empty() {
                Vec::new()
            } else {
                [pieces![", where "], listed(conditions), pieces![","]].concat()
            };
            [pieces!["it calls ", &run.expression], range, pieces![" and each such call needs another"]]
                .concat()
        }
        None => pieces!["its run comes to ", Term::omega()],
    };
    with_plain_names(vec![Line { depth: 0, pieces }])
}

/// A subgoal, as the statement that is left to prove.
pub fn subgoal(statement: &Statement) -> Outline {
    let nested = Nested::of(statement.clone());
    let given = nested.premises().into_iter().enumerate().map(|(position, given)| Line {
        depth: 0,
        pieces: [pieces![if position == 0 { "given " } else { "  and " }], given].concat(),
    });
    let claim = Line { depth: 0, pieces: [pieces![" show "], nested.claim()].concat() };
    with_plain_names(given.chain([claim]).collect())
}

fn method(lemma: &Lemma) -> Option<Vec<Piece>> {
    Some(match &lemma.measure {
        Measure::Calls(position) => {
            pieces!["By induction on the steps of ", &lemma.statement.facts.get(*position)?.expression, "."]
        }
        Measure::Size(value) => pieces!["By induction on the size of ", value, "."],
        Measure::Depth => pieces!["By coinduction."],
        Measure::None => return None,
    })
}

struct Narrator<'a> {
    proof: &'a Proof,
    theory: &'a Theory<'a>,
    citations: &'a Citations,
    in_full: bool,
    group: u32,
    steps: std::slice::Iter<'a, Step>,
}

#[derive(Default)]
struct Story {
    lines: Outline,
    /// Running alone showed that the case cannot arise.
    is_impossible: bool,
}

impl Narrator<'_> {
    fn derivation(&mut self, start: Option<Sequent>, depth: usize) -> Story {
        let mut lines = Vec::new();
        let mut current = start;
        while let Some(mut sequent) = current.take() {
            let Some(step) = self.steps.next() else { break };
            if let Step::Split(Test::Matches(value, _)) = step {
                sequent.tracked = value.clone();
            }
            let mut premises =
                sequent.clone().apply(step, &self.proof.lemmas, self.group, self.theory).unwrap_or_default();
            lines.extend(self.remark(step, &sequent, &premises).map(|pieces| Line { depth, pieces }));
            match (step, premises.len()) {
                (Step::Compare | Step::Coinduct { .. }, 0) => return Story { lines, is_impossible: false },
                (_, 0 | 1) => current = premises.pop(),
                (Step::Split(_) | Step::Decide(_) | Step::Compare, _) => {
                    let cases = self.cases(step, premises, depth);
                    let is_impossible = cases.is_empty() && lines.iter().all(is_unfolding);
                    lines.extend(if cases.is_empty() { vec![contradiction(depth)] } else { cases });
                    return Story { lines, is_impossible };
                }
                _ => {
                    current = premises.pop();
                    let steps = self.steps.as_slice();
                    let aside = deep(|| self.derivation(premises.pop(), depth + 1));
                    match (step, lines.last_mut()) {
                        (Step::Have(claim), Some(line)) if !self.in_full && is_routine(claim) => {
                            let grounds = by(self.cited_in(&steps[..steps.len() - self.steps.len()]));
                            line.pieces =
                                [pieces!["First, "], wording::claim(claim), grounds, pieces!["."]].concat();
                        }
                        _ => lines.extend(aside.lines),
                    }
                }
            }
        }
        let is_impossible = lines.iter().all(is_unfolding);
        lines.push(contradiction(depth));
        Story { lines, is_impossible }
    }

    fn source(&self, index: usize) -> String {
        let cited = self.citations.cite(index);
        match self.proof.lemmas.get(index).filter(|lemma| lemma.group == self.group) {
            Some(lemma) if lemma.measure == Measure::Depth => format!("the coinduction hypothesis ({cited})"),
            Some(_) => format!("the induction hypothesis ({cited})"),
            None => cited,
        }
    }

    fn cited_in(&self, steps: &[Step]) -> Vec<String> {
        let mut sources: Vec<_> = used_by(steps).map(|index| self.source(index)).collect();
        sources.sort();
        sources.dedup();
        sources
    }

    /// The cases that can arise, each under its condition.
    fn cases(&mut self, step: &Step, premises: Vec<Sequent>, depth: usize) -> Outline {
        let mut stories = Vec::new();
        for (position, premise) in premises.into_iter().enumerate() {
            let label = match step {
                Step::Split(Test::Matches(value, _)) if position == 0 && premise.tracked != *value => {
                    pieces![value, " = ", &premise.tracked]
                }
                Step::Split(test) => wording::test(test, position == 0),
                Step::Decide(expression) => {
                    pieces![expression, if position == 0 { " ends" } else { " never ends" }]
                }
                _ => wording::claim(&premise.claim),
            };
            let story = deep(|| self.derivation(Some(premise), depth + 1));
            stories.extend((!story.is_impossible).then_some((label, story.lines)));
        }
        let is_only = stories.len() == 1 && *step != Step::Compare;
        let mut lines = Vec::new();
        for (label, story) in stories {
            let (before, after) = match step {
                Step::Compare => ("To show ", ":"),
                _ if is_only => ("Here ", ", or the run could not end as supposed."),
                _ => ("Case ", ":"),
            };
            lines.push(Line { depth, pieces: [pieces![before], label, pieces![after]].concat() });
            lines.extend(
                story.into_iter().map(|line| Line { depth: line.depth - usize::from(is_only), ..line }),
            );
        }
        lines
    }

    fn remark(&self, step: &Step, sequent: &Sequent, premises: &[Sequent]) -> Option<Vec<Piece>> {
        let claim = &sequent.claim;
        let sentence =
            |start: Vec<Piece>, middle: Vec<Piece>, end: &str| Some([start, middle, pieces![end]].concat());
        match step {
            Step::Run { calls: 0, .. } => None,
            Step::Run { target, calls } => {
                let (expression, side) = match target {
                    Target::Fact(id) => (&sequent.fact(*id)?.run.expression, "."),
                    Target::Claim => (&claim.run.expression, " in the goal."),
                };
                let call = expression.first_call().unwrap_or(expression);
                let is_model =
                    call.children().first().is_some_and(|callee| matches!(callee.head(), Head::External(_)));
                let verb = if *calls == 1 { UNFOLD } else { "Evaluate " };
                (!is_model || *calls > 1)
                    .then(|| pieces![verb, if *calls == 1 { call } else { expression }, side])
            }
            Step::Use { lemma: index, instance } | Step::Coinduct { lemma: index, instance } => {
                let lemma = self.proof.lemmas.get(*index)?;
                let conclusion = lemma.statement.claim.map(|term| term.substitute(instance));
                sentence(pieces!["By ", self.source(*index), ", "], wording::claim(&conclusion), ".")
            }
            Step::Have(claim) => sentence(pieces!["First, "], wording::claim(claim), ":"),
            Step::Compare if claim.wanted == Wanted::Ends => Some(pieces!["It ends."]),
            Step::Compare if premises.is_empty() && claim.run.expression == claim.run.result() => {
                let names = claim.run.expression.free_names();
                // A call that gives back its own argument does not say where that came from.
                let source = |name: &Name| {
                    sequent.facts.iter().rfind(|fact| {
                        fact.run.value.as_name() == Some(*name)
                            && !fact.run.expression.free_names().contains(name)
                    })
                };
                let sources: Vec<_> =
                    names.iter().filter_map(source).map(|fact| wording::evaluation(&fact.run)).collect();
                let start = pieces![
                    "Both give ",
                    &claim.run.expression,
                    if sources.is_empty() { "" } else { ", where " }
                ];
                sentence(start, listed(sources), ".")
            }
            Step::Compare if premises.is_empty() => Some(pieces!["The results agree."]),
            Step::Combine(_) if premises.is_empty() => Some(pieces!["Add up the inequalities."]),
            Step::Cycle(values) => {
                let values = listed(values.iter().map(|value| pieces![value]).collect());
                sentence(pieces!["In term order, "], values, " would ascend in a cycle.")
            }
            Step::Through(middle) => Some(pieces!["By transitivity through ", middle, ":"]),
            Step::Apply => Some(pieces![
                "Apply both functions to the same arguments: ",
                &premises.first()?.claim.run.expression,
                "."
            ]),
            Step::Least(_) => Some(pieces![
                "By fixed-point induction, let ",
                &claim.run.expression,
                " stand for the recursive uses in ",
                &claim.run.value,
                ", and apply both."
            ]),
            Step::Monotone { fact, call, .. } => Some(pieces![
                "By compatibility, ",
                call,
                " is above ",
                &sequent.fact(*fact)?.run.expression,
                ", since its parts are:"
            ]),
            _ => None,
        }
    }
}

const UNFOLD: &str = "Unfold ";

fn is_unfolding(line: &Line) -> bool {
    line.pieces.first() == Some(&Piece::from(UNFOLD))
}

/// Makes one sentence of each run of unfoldings.
fn with_unfoldings_joined(lines: Outline) -> Outline {
    let is_alike = |a: &Line, b: &Line| a.depth == b.depth && a.pieces.last() == b.pieces.last();
    let runs = lines.chunk_by(|a, b| is_unfolding(a) && is_unfolding(b) && is_alike(a, b));
    let joined = |run: &[Line]| match run[0].pieces.as_slice() {
        [verb, _, side] if run.len() > 1 => {
            let calls = listed(run.iter().map(|line| vec![line.pieces[1].clone()]).collect());
            Line { depth: run[0].depth, pieces: [vec![verb.clone()], calls, vec![side.clone()]].concat() }
        }
        _ => run[0].clone(),
    };
    runs.map(joined).collect()
}

fn contradiction(depth: usize) -> Line {
    Line {
        depth,
        pieces: pieces!["That cannot be: a run that was supposed to end does not, or facts disagree."],
    }
}

/// Gives the unknowns that a proof numbered the shortest names that keep them apart.
fn with_plain_names(mut lines: Outline) -> Outline {
    let terms = lines.iter().flat_map(|line| &line.pieces).filter_map(|piece| match piece {
        Piece::Term(term) => Some(term.clone()),
        _ => None,
    });
    let (own, numbered): (Vec<Name>, Vec<Name>) =
        Term::tuple(terms).free_names().into_iter().partition(|name| name.serial == 0);
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    let mut taken = own;
    let mut renaming = Substitution::default();
    for name in numbered {
        let stem = name.text.as_str().trim_end_matches(|letter: char| letter.is_ascii_digit());
        let count = uses.entry(stem).or_default();
        let plain = std::iter::repeat_with(|| {
            *count += 1;
            Name::new(&if *count == 1 { stem.to_owned() } else { format!("{stem}{count}") })
        })
        .find(|plain| !taken.contains(plain));
        taken.extend(plain);
        renaming.insert(name, Term::name(plain.unwrap_or(name)));
    }
    for piece in lines.iter_mut().flat_map(|line| &mut line.pieces) {
        if let Piece::Term(term) = piece {
            term.substitute_in_place(&renaming);
        }
    }
    lines
}
