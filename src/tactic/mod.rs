//! Proof mode: a proof that a user builds one tactic at a time.

mod attempt;
mod chains;
mod foreign;
mod help;
mod hints;
mod instances;
mod labels;
mod lemmas;
mod moves;
mod places;
mod premises;
mod reading;
mod restating;
mod rewriting;
mod searching;
mod show;

pub use attempt::Attempt;
pub use help::{HELP, Help};
pub use reading::{help, is_tactic, only_looks, read};

use crate::evidence::{Line, Outline, Piece};
use crate::kernel::FactId;
use crate::machine::Exhausted;
use crate::term::{Goal, Substitution, Symbol, Term};

/// The name by which tactics know the induction hypothesis.
const HYPOTHESIS: &str = "ih";

/// How a tactic points at a part of the goal.
#[derive(Clone, Debug)]
pub enum Place {
    /// A fact, by the number that `facts` shows.
    Number(FactId),
    /// A hypothesis, or the function of a call.
    Word(Symbol),
    /// A call or a value, as the goal shows it.
    Term(Term),
    /// `left`: the newest fact.
    Left,
    /// `right` or `goal`: the expression that is yet to be run.
    Right,
}

/// `NAME` or `NAME with X := VALUE, …`. The names left of `:=` are the theorem's own.
#[derive(Clone, Debug)]
pub struct Reason {
    pub name: Symbol,
    pub instance: Substitution,
}

/// `a = b by NAME <= c …`
#[derive(Clone, Debug)]
pub struct Chain {
    pub first: Term,
    pub links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub struct Link {
    /// Whether it was written with `<=`.
    pub is_one_way: bool,
    pub term: Term,
    /// `None` for `by hand`, and empty for the automation alone.
    pub reasons: Option<Vec<Reason>>,
}

/// What to do with the first open goal. Terms may name what [`Attempt::variables`] lists.
#[derive(Clone, Debug)]
pub enum Tactic {
    /// `simplify`
    Simplify,
    /// `step PLACE`
    Step(Place),
    /// `unfold PLACE`
    Unfold(Place),
    /// `split VALUE` or `split VALUE = PATTERN`. The pattern's variables become [`crate::term::Head::Wildcard`].
    Split { value: Term, pattern: Option<Term> },
    /// `induct PLACE`: on the run of a call, or on the size of a value.
    Induct(Place),
    /// `coinduct`
    Coinduct,
    /// `call`, since `apply` starts an expression.
    Apply,
    /// `least`
    Least,
    /// `congruence`, `congruence PLACE` or `congruence THEOREM`
    Congruence(Option<Place>),
    /// `rewrite REASON`
    Rewrite(Reason),
    /// `calc CHAIN`
    Calc(Chain),
    /// `via EXPRESSION`
    Via(Term),
    /// `have EXPRESSION`
    Have(Term),
    /// `generalise VALUE`
    Generalise(Term),
    /// `forget PLACE, …`
    Forget(Vec<Place>),
    /// `lemma NAME: GOAL`. The goal is parsed like any other, with a scope of its own.
    Lemma { name: Symbol, goal: Box<Goal> },
    /// `auto`
    Auto,
    /// `counterexample`
    Counterexample,
    /// `hint`
    Hint,
    /// `facts`
    Facts,
}

impl Place {
    fn term(&self) -> Option<&Term> {
        if let Self::Term(term) = self { Some(term) } else { None }
    }
}

impl Reason {
    fn named(name: Symbol) -> Self {
        Self { name, instance: Substitution::default() }
    }

    fn terms(&self) -> impl Iterator<Item = &Term> {
        self.instance.iter().map(|(_, value)| value)
    }
}

impl Chain {
    fn terms(&self) -> impl DoubleEndedIterator<Item = &Term> {
        std::iter::once(&self.first).chain(self.links.iter().map(|link| &link.term))
    }
}

impl Tactic {
    /// The terms that speak of the goal's unknowns.
    fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Split { value: term, .. } | Self::Via(term) | Self::Have(term) | Self::Generalise(term) => {
                vec![term]
            }
            Self::Step(place) | Self::Unfold(place) | Self::Induct(place) | Self::Congruence(Some(place)) => {
                place.term().into_iter().collect()
            }
            Self::Forget(places) => places.iter().filter_map(Place::term).collect(),
            Self::Rewrite(reason) => reason.terms().collect(),
            Self::Calc(chain) => {
                let reasons = chain.links.iter().flat_map(|link| link.reasons.iter().flatten());
                chain.terms().chain(reasons.flat_map(Reason::terms)).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// Why a tactic did nothing.
#[derive(Clone, Debug)]
pub struct Failure(pub Outline);

impl Failure {
    fn new(pieces: Vec<Piece>) -> Self {
        Self(vec![Line { depth: 0, pieces }])
    }

    fn note(mut self, pieces: Vec<Piece>) -> Self {
        self.0.push(Line { depth: 0, pieces });
        self
    }

    fn because(reason: impl ToString) -> Self {
        Self::new(vec![reason.to_string().into()])
    }
}

impl From<Exhausted> for Failure {
    fn from(exhausted: Exhausted) -> Self {
        Self::because(exhausted)
    }
}
