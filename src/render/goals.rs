//! Verdicts, counterexamples, proofs and theorems.

use super::page::{Line, Style};
use super::relations::headline;
use super::writer::Writer;
use crate::evidence::{Outline, Piece};
use crate::inquiry::{Counterexample, Verdict};
use crate::kernel::Theorem;
use crate::machine::Exhausted;
use crate::relations::{Descent, Judgement, Notion, Parting, Sort};
use crate::search::{Ruling, Unknown};
use crate::session::{ProofView, Statement};
use crate::term::{Dialect, Effects, Errors, Goal, Head, Name, Side, Substitution, Term};

/// The width of the words in the margin of a counterexample.
pub(super) const LABELS: usize = 5;

impl Writer<'_> {
    pub(super) fn ruling(&self, ruling: Ruling) -> Line {
        let style = match ruling {
            Ruling::Proved => Style::Good,
            Ruling::Refuted => Style::Bad,
            Ruling::Unknown => Style::Unsure,
        };
        self.line().add(style, ruling.word())
    }

    pub fn judgement(&mut self, judgement: &Judgement) {
        if let Some(arities) = judgement.deciding_arities() {
            return self.values_apart(judgement, arities);
        }
        let Judgement { goal, notion, verdict, .. } = judgement;
        let mut head = self.ruling(verdict.ruling());
        if let Some(name) = &judgement.kept_as {
            head = head.plain(", and kept as ").add(Style::Strong, name);
        }
        match verdict {
            Verdict::Proved(_) => self.push(head),
            Verdict::Refuted(found, converse) => {
                self.flow(head.plain(": "), self.line().plain(headline(judgement, found)));
                self.refutation(notion, found);
                converse.iter().for_each(|theorem| self.one_way(goal, theorem, "The other direction holds:"));
            }
            Verdict::Unknown(unknown) => self.unknown(head, goal, unknown),
        }
        if let Some(weakening) = weakening(goal) {
            self.remark(&format!("Here {weakening}."));
        }
        self.grounds(judgement);
        if let Some(expected) = judgement.expected.filter(|_| judgement.is_unexpected()) {
            self.push(
                self.line()
                    .add(Style::Bad, "check failed")
                    .plain(format!(": the goal had to be {}", expected.word())),
            );
        }
    }

    fn refutation(&mut self, notion: &Notion, found: &Counterexample) {
        match notion {
            Notion::Contextual { program: Some(program), .. } => {
                let metavariables = found.substitution.iter().filter(|(name, _)| name.is_metavariable());
                self.placement(&metavariables.map(|(name, value)| (name, value.clone())).collect(), program);
                // The binders take steps of their own, so the counts are not those of this program.
                for side in [Side::Left, Side::Right] {
                    self.fate(self.label(side.name(), LABELS), found.run(side), false);
                }
            }
            Notion::Logical { sort: Sort::Stacks, .. } => {
                self.placement(&found.substitution, &Term::leaf(Head::Hole));
                let ends = self.line().plain("terminates");
                self.hang(self.label(found.terminates.name(), LABELS), ends);
                self.fate(
                    self.label(found.terminates.other().name(), LABELS),
                    found.run(found.terminates.other()),
                    false,
                );
            }
            Notion::Behavioural(Some(parting)) => self.parting(&found.substitution, parting),
            // A second count of steps beside the index would only confuse.
            _ => self.counterexample(found, matches!(notion, Notion::Ciu)),
        }
    }

    pub fn counterexample(&mut self, found: &Counterexample, with_steps: bool) {
        self.substitution(&found.substitution);
        if let Some((left, right)) = &found.alone {
            let room = self.look.width;
            let both =
                self.line().plain("left gives ").then(&self.brief(left, room)).plain(", and right gives ");
            self.flow(self.label("alone", LABELS), both.then(&self.brief(right, room)));
        }
        self.placement(&Substitution::default(), &found.context);
        for side in [Side::Left, Side::Right] {
            self.fate(self.label(side.name(), LABELS), found.run(side), with_steps);
        }
    }

    pub(super) fn substitution(&mut self, substitution: &Substitution) {
        for (position, (name, value)) in substitution.iter().enumerate() {
            let mut margin =
                self.label(if position == 0 { "with" } else { "" }, LABELS).then(&self.name(name));
            let mut value = value.clone();
            // The user wrote a metavariable as an expression, so it is shown as one.
            if let Some((parameters, body)) = opened(&value).filter(|_| name.is_metavariable()) {
                if !parameters.is_empty() {
                    margin = margin.plain("[").then(&self.names(&parameters)).plain("]");
                }
                value = body;
            }
            self.term_after(margin.plain(" := "), &value);
        }
    }

    pub(super) fn placement(&mut self, substitution: &Substitution, context: &Term) {
        self.substitution(substitution);
        if *context.head() != Head::Hole {
            self.term_after(self.label("in", LABELS), context);
        }
    }

    fn parting(&mut self, substitution: &Substitution, parting: &Parting) {
        self.substitution(substitution);
        let mut way = self.line().plain("the result");
        for run in parting.path.chunk_by(|a, b| {
            matches!((a, b), (Descent::Tail, Descent::Tail) | (Descent::Head, Descent::Head))
        }) {
            way = match &run[0] {
                Descent::Head => way.plain(", its head"),
                Descent::Tail => way.plain(", its tail"),
                Descent::Apply(arguments) => {
                    let listed = |line: Line, (position, argument)| {
                        line.plain(if position > 0 { ", " } else { "" }).then(&self.brief(argument, 60))
                    };
                    arguments.iter().enumerate().fold(way.plain(", applied to ("), listed).plain(")")
                }
            };
            way = way.plain(if run.len() > 1 { format!(" {} times", run.len()) } else { String::new() });
        }
        if !parting.path.is_empty() {
            self.flow(self.label("at", LABELS), way);
        }
        self.fate(self.label("left", LABELS), &parting.left, false);
        self.fate(self.label("right", LABELS), &parting.right, false);
    }

    fn one_way(&mut self, goal: &Goal, theorem: &Theorem, lead: &str) {
        let order = if theorem.goal().left == goal.left { "left <= right" } else { "right <= left" };
        self.push(
            self.indent(2)
                .plain(lead)
                .plain(" ")
                .add(Style::Strong, order)
                .plain(" is ")
                .then(&self.ruling(Ruling::Proved))
                .plain("."),
        );
    }

    fn unknown(&mut self, head: Line, goal: &Goal, unknown: &Unknown) {
        let why = match (&unknown.unsupported, unknown.stopped) {
            (Some(construct), _) => format!("it reaches {construct}, which is unsupported"),
            (_, Some(stopped)) => format!("{stopped} with no proof and no counterexample"),
            _ => "no proof and no counterexample was found".to_owned(),
        };
        self.flow(head.plain(": "), self.line().plain(why));
        for (position, tried) in unknown.tried.iter().enumerate() {
            self.flow(self.label(if position == 0 { "tried" } else { "" }, LABELS), self.line().plain(tried));
        }
        unknown.one_way.iter().for_each(|theorem| self.one_way(goal, theorem, "One direction holds:"));
        if let Some(stalled) = &unknown.stalled {
            self.say_indented("The proof stalled at:");
            self.outline(stalled, 4);
        }
        if let Some(suspect) = &unknown.suspect {
            let side = suspect.terminates.name();
            self.say_indented(&format!(
                "Suspect: here the {side} side ends, and the other was still running at the limit."
            ));
            self.placement(&suspect.substitution, &suspect.context);
        }
        self.remark(match unknown.stopped {
            Some(Exhausted::Time) => "`:prove NAME` takes over by hand; `:set timeout N` searches longer.",
            Some(_) => "`:prove NAME` takes over by hand; `:set budget N` searches longer.",
            None => "`:prove NAME` takes over by hand.",
        });
    }

    fn say_indented(&mut self, text: &str) {
        self.flow(self.indent(2), self.line().plain(text));
    }

    pub fn outline(&mut self, outline: &Outline, indent: usize) {
        for line in outline {
            let margin = self.indent((indent + 2 * line.depth).min(self.look.width / 2));
            let room = self.room_after(&margin);
            let body = self.pieces(&line.pieces, room);
            // A claim that is too long for a line reads best with a side on each.
            match line.pieces.as_slice() {
                [entails @ Piece::Symbol(..), left @ Piece::Term(_), _, Piece::Term(_), ..]
                    if body.width() > room =>
                {
                    let first = self.pieces(&[entails.clone(), left.clone()], room);
                    let rest = self.line().plain(" ").then(&self.pieces(&line.pieces[2..], room));
                    self.hang(margin.clone(), first.wrapped_hanging(room, 6));
                    self.hang(margin, rest.wrapped_hanging(room, 6));
                }
                _ => self.hang(margin, body.wrapped_hanging(room, 4)),
            }
        }
    }

    fn pieces(&self, pieces: &[Piece], room: usize) -> Line {
        pieces.iter().fold(self.line(), |body, piece| match piece {
            Piece::Text(text) => body.prose(Style::Plain, text),
            Piece::Heading(text) => body.add(Style::Strong, text),
            Piece::Symbol(unicode, ascii) => body.plain(if self.look.ascii { ascii } else { unicode }),
            Piece::Term(term) => body.then(&self.brief(term, 12 * room)),
        })
    }

    pub fn statement(&mut self, statement: &Statement) {
        let name = statement
            .name
            .as_deref()
            .map_or(self.line(), |name| self.line().plain(" ").add(Style::Strong, name));
        self.goal_after(self.line().add(Style::Good, "theorem").then(&name).plain(": "), &statement.goal);
        if statement.goal.observation.dialect != self.session.dialect() {
            self.remark(&format!("In the {} dialect.", statement.goal.observation.dialect.name()));
        }
        if let Some(weakening) = weakening(&statement.goal) {
            self.remark(&format!("Proved where {weakening}."));
        }
        if statement.is_outdated {
            self.remark(
                "About the modules as they were before one was loaded again, or about another release of OTP, so later goals do not use it.",
            );
        }
    }

    pub fn explained(&mut self, statement: &Statement, outline: &Outline) {
        self.statement(statement);
        self.dialect = statement.goal.observation.dialect;
        self.outline(outline, 0);
    }

    pub fn established(&mut self, statement: &Statement) {
        self.statement(statement);
    }

    pub fn theorems(&mut self, statements: &[Statement]) {
        if statements.is_empty() {
            self.say("There are no theorems yet. A goal is kept as one if it has a name: `:ciu NAME: GOAL`, or `:prove NAME: GOAL`.");
        }
        statements.iter().for_each(|statement| self.statement(statement));
    }

    pub fn proof(&mut self, proof: &ProofView) {
        self.outline(&proof.remark, 0);
        if proof.open == 0 {
            let done = self
                .line()
                .add(Style::Good, "no goals left")
                .prose(Style::Plain, &format!("; `:qed` has the kernel check {}", proof.name));
            return self.flow(self.line(), done);
        }
        self.outline(&proof.goals, 0);
    }
}

/// A function's parameters and its body, if the parameters' names are fit to show.
fn opened(function: &Term) -> Option<(Vec<Name>, Term)> {
    let parameters: Vec<Name> =
        function.signature()?.parameters.names().map(|name| Name::new(&name)).collect();
    let body = function.enter(&parameters.iter().map(|&name| Term::name(name)).collect::<Vec<_>>())?;
    let is_clear =
        |name: &Name| name.text != "_" && parameters.iter().filter(|other| *other == name).count() == 1;
    body.free_names().iter().all(is_clear).then_some((parameters, body))
}

fn weakening(goal: &Goal) -> Option<&'static str> {
    match (goal.observation.dialect, goal.observation.errors, goal.observation.effects) {
        (Dialect::Calculus, ..) | (_, Errors::Exact, Effects::Ordered) => None,
        (_, Errors::Any, Effects::Ordered) => Some("all exceptions count as equal"),
        (_, Errors::Exact, Effects::Unordered) => Some("the order of effects is ignored"),
        (_, Errors::Any, Effects::Unordered) => {
            Some("all exceptions count as equal, and the order of effects is ignored")
        }
    }
}
