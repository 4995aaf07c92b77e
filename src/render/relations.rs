//! What a verdict means under each of the paper's relations, and their comparison.

use super::goals::LABELS;
use super::page::{counted, grouped};
use super::writer::Writer;
use crate::inquiry::{Counterexample, Verdict};
use crate::kernel::arity::Mismatch;
use crate::kernel::naive::Reason;
use crate::relations::{Apart, Arities, Comparison, Judgement, Naive, Notion, Parting, Sort};
use crate::search::Ruling;
use crate::stepper::Outcome;
use crate::term::{Head, Relation, Side, Term};

const COINCIDES_WITH_LOGICAL: &str = "CIU coincides with the logical relations";

impl Writer<'_> {
    /// The answer on two values where it is not the one on the same two as expressions.
    pub(super) fn values_apart(&mut self, judgement: &Judgement, arities: &Arities) {
        self.flow(self.ruling(judgement.ruling()).plain(": "), self.line().plain(arity_headline(arities)));
        if let Arities::Differ(found) = arities {
            self.mismatch(found);
        }
        self.remark(&match judgement.verdict.ruling() {
            Ruling::Proved => format!(
                "As expressions they are related: the kernel has checked CIU, and the paper's theorem \
                 \"{COINCIDES_WITH_LOGICAL}\" is about expressions. The relation on values also asks for equal arity."
            ),
            _ => "Whether they are related as expressions is unknown.".to_owned(),
        });
    }

    fn mismatch(&mut self, found: &Mismatch) {
        self.substitution(found.instance());
        for (side, function) in [Side::Left, Side::Right].into_iter().zip(found.functions()) {
            let parameters = counted(function.arity().unwrap_or(0) as u64, "parameter");
            let has = self.line().plain("has ").then(&self.brief(function, self.look.width));
            self.flow(self.label(side.name(), LABELS), has.plain(format!(", with {parameters}")));
        }
    }

    /// Says what carries the verdict on CIU over to the relation that was asked.
    pub(super) fn grounds(&mut self, judgement: &Judgement) {
        if let Some(theorem) = coincidence(judgement).filter(|_| judgement.ruling() != Ruling::Unknown) {
            let kind = if theorem.ends_with("theorem") { "" } else { "theorem " };
            self.remark(&format!("By the paper's {kind}\"{theorem}\"."));
        }
        if let Some(caveat) = caveat(judgement) {
            self.remark(caveat);
        }
    }

    pub fn comparison(&mut self, comparison: &Comparison) {
        const NAMES: usize = 19;
        let row = |out: &Self, name: &str, ruling| {
            out.line().plain(name).padded(NAMES).then(&out.ruling(ruling)).padded(NAMES + 9)
        };
        for judgement in &comparison.precise {
            let name = relation_name(&judgement.notion).1;
            self.flow(row(self, name, judgement.ruling()), self.line().faint(detail(judgement)));
            match (&judgement.notion, judgement.verdict.counterexample()) {
                (Notion::Ciu, Some(found)) => self.counterexample(found, true),
                (Notion::Logical { sort: Sort::Values(Arities::Differ(found)), .. }, _) => {
                    self.mismatch(found)
                }
                _ => {}
            }
        }
        let is_shown_above = comparison.precise.first().is_some_and(|ciu| ciu.ruling() == Ruling::Refuted);
        for (name, naive) in [
            ("naive behavioural", &comparison.naive_behavioural),
            ("naive contextual", &comparison.naive_contextual),
        ] {
            self.flow(row(self, name, naive.ruling()), self.line().faint(naive_grounds(naive)));
            if let (Naive::Fails(found), false) = (naive, is_shown_above) {
                self.placement(&found.substitution, &found.context);
                for side in [Side::Left, Side::Right] {
                    self.fate(self.label(side.name(), LABELS), found.run(side), false);
                }
            }
        }
    }
}

/// What a row of `:compare` rests on.
fn detail(judgement: &Judgement) -> String {
    if let Some(arities) = judgement.deciding_arities() {
        return format!("{}; as expressions, {}", arity_headline(arities), judgement.verdict.ruling().word());
    }
    match (&judgement.verdict, &judgement.notion, coincidence(judgement)) {
        (Verdict::Unknown(_), ..) => String::new(),
        (Verdict::Refuted(found, _), ..) => headline(judgement, found),
        (_, Notion::Contextual { functions_only: true, .. }, _) => {
            "unlike CIU, since a context binds f/k only to a function of k parameters".to_owned()
        }
        (_, Notion::Logical { sort: Sort::Values(_), .. }, _) => {
            "as values: CIU holds, and arities are equal".to_owned()
        }
        (.., Some(theorem)) => format!("by \"{theorem}\""),
        (.., None) => "the kernel has checked a proof".to_owned(),
    }
}

pub(super) fn arity_headline(arities: &Arities) -> &'static str {
    match arities {
        Arities::Differ(_) => "the values differ in an arity, so they are apart at every index",
        _ => "it was not settled whether the values have equal arities",
    }
}

pub(super) fn naive_grounds(naive: &Naive) -> &'static str {
    match naive {
        Naive::Holds(agreement) => match agreement.reason() {
            Reason::Identical => "the two sides are the same expression",
            Reason::SameValue => "both sides give the same value",
            Reason::NoResult => "a side that never ends has no result to be matched",
            Reason::Data => "CIU holds, and no result has a function in it",
        },
        Naive::Fails(found) if *found.context.head() == Head::Hole => "the results are not the very same",
        Naive::Fails(_) => "it is syntactic equality, and the sides differ",
        Naive::Unknown(why) => why,
    }
}

/// The theorem through which the verdict on CIU carries over, if it does.
pub(super) fn coincidence(judgement: &Judgement) -> Option<&'static str> {
    match judgement.notion {
        Notion::Ciu => None,
        Notion::Contextual { functions_only: true, .. } => None,
        Notion::Contextual { .. } => Some("CIU theorem"),
        Notion::Logical { .. } => judgement.deciding_arities().is_none().then_some(COINCIDES_WITH_LOGICAL),
        Notion::Behavioural(_) => Some("Behavioural equivalence coincides with CIU"),
    }
}

/// Where the relation that was asked is not simply CIU.
pub(super) fn caveat(judgement: &Judgement) -> Option<&'static str> {
    Some(match (&judgement.notion, judgement.ruling()) {
        (Notion::Contextual { functions_only: true, .. }, Ruling::Proved) => {
            "`:ciu` refutes this goal, since a substitution may give a name f/k any value. A context can bind it \
             only to a function of k parameters, and for those the kernel has checked a proof."
        }
        (Notion::Contextual { functions_only: true, .. }, Ruling::Unknown) => {
            "`:ciu` refutes this goal, but with a value for a name f/k that is not a function of k parameters, \
             which no context can bind."
        }
        (Notion::Logical { sort: Sort::Values(_), .. }, Ruling::Proved) => {
            "That relates them as expressions. They are related as values too, since their arities are equal."
        }
        (Notion::Behavioural(_), Ruling::Proved) if has_function(&judgement.goal.parts()) => {
            "Functions are compared only by applying them, so this does not say that arities are equal."
        }
        _ => return None,
    })
}

fn has_function(term: &Term) -> bool {
    let (omega, mut found) = (Term::omega(), false);
    term.walk(|part| {
        found |= part.arity().is_some();
        !found && *part != omega
    });
    found
}

pub(super) fn sort_name(sort: &Sort) -> &'static str {
    match sort {
        Sort::Expressions => "expressions",
        Sort::Values(_) => "values",
        Sort::Stacks => "stacks",
    }
}

/// What a refutation comes to, under the relation that was asked.
pub(super) fn headline(judgement: &Judgement, found: &Counterexample) -> String {
    let (lower, upper) = (found.terminates.name(), found.terminates.other().name());
    let both_end =
        matches!(found.run(found.terminates.other()).outcome, Outcome::Value(_) | Outcome::Exception { .. });
    match &judgement.notion {
        Notion::Logical { sort, apart: Some(Apart { index, is_least }) } => {
            let things = sort_name(sort);
            let pair = if judgement.goal.relation == Relation::Below {
                String::new()
            } else {
                format!(" ({lower}, {upper})")
            };
            let bound = if *is_least { "the least" } else { "an upper bound on the least" };
            format!("the {things}{pair} are apart at index {}, which is {bound}", grouped(*index))
        }
        Notion::Behavioural(Some(Parting { depth: 0, .. })) => {
            format!("only the {lower} side has a result, so they part at depth 0")
        }
        Notion::Behavioural(Some(Parting { depth, .. })) => {
            format!("the results part at depth {}", grouped(*depth as u64))
        }
        Notion::Contextual { .. } => format!("one program terminates only with the {lower} side in its hole"),
        _ if both_end => "the two sides behave differently".to_owned(),
        _ => format!("the {lower} side terminates, and the {upper} side never does"),
    }
}

/// For programs, and for people.
pub(super) fn relation_name(notion: &Notion) -> (&'static str, &'static str) {
    match notion {
        Notion::Ciu => ("ciu", "CIU"),
        Notion::Contextual { .. } => ("contextual", "contextual"),
        Notion::Logical { .. } => ("logical", "logical relation"),
        Notion::Behavioural(_) => ("behavioural", "behavioural"),
    }
}
