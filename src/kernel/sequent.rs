//! What proofs are about: facts about runs, and a claim about one more run.

use std::sync::LazyLock;

use super::{Kinds, Need, Sort};
use crate::machine::{RETURN, Release};
use crate::term::{Dialect, Errors, Goal, Head, Name, Side, Symbol, Term};

/// `expression`, run in the world `before`, ends with `status` and `value` in the world `after`.
///
/// A world stands for all the effects so far. In the calculus it is always `[]`, and the status is always
/// `return`. A call that can have no effect is filed under the world `[]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Evaluation {
    pub expression: Term,
    pub before: Term,
    pub status: Term,
    pub value: Term,
    pub after: Term,
}

impl Evaluation {
    /// `expression ⇓ value`, with no exception and no effect.
    pub fn plain(expression: Term, value: Term) -> Self {
        Self { expression, before: Term::nil(), status: Self::returns(), value, after: Term::nil() }
    }

    /// The status of a run that returns.
    pub fn returns() -> Term {
        static STATUS: LazyLock<Term> = LazyLock::new(|| Term::atom(RETURN));
        STATUS.clone()
    }

    /// The finished expression with this outcome.
    pub fn result(&self) -> Term {
        let outcome = || Term::new(Head::Outcome, [self.status.clone(), self.value.clone()]);
        if self.status == Self::returns() { self.value.clone() } else { outcome() }
    }

    pub fn terms(&self) -> [&Term; 5] {
        [&self.expression, &self.before, &self.status, &self.value, &self.after]
    }

    pub fn terms_mut(&mut self) -> [&mut Term; 5] {
        [&mut self.expression, &mut self.before, &mut self.status, &mut self.value, &mut self.after]
    }

    pub fn map(&self, change: impl FnMut(&Term) -> Term) -> Self {
        let [expression, before, status, value, after] = self.terms().map(change);
        Self { expression, before, status, value, after }
    }
}

/// How the number of calls in a run compares with that in the run which is being inducted on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rank {
    Unrelated,
    NoMore,
    Fewer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FactId(pub u32);

#[derive(Clone, Debug)]
pub struct Fact {
    pub id: FactId,
    pub rank: Rank,
    pub run: Evaluation,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constraint {
    /// The value does not match the pattern, which may hold unknowns as well as `_`.
    Apart(Term, Term),
    AtLeastZero(Term),
    /// The first value is below the second in the CIU preorder.
    Similar(Term, Term),
    /// The expression never ends in the world.
    Endless(Term, Term),
}

impl Constraint {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (first, second) = match self {
            Self::Apart(a, b) | Self::Similar(a, b) | Self::Endless(a, b) => (a, Some(b)),
            Self::AtLeastZero(a) => (a, None),
        };
        std::iter::once(first).chain(second)
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let (first, second) = match self {
            Self::Apart(a, b) | Self::Similar(a, b) | Self::Endless(a, b) => (a, Some(b)),
            Self::AtLeastZero(a) => (a, None),
        };
        std::iter::once(first).chain(second)
    }

    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        let mut changed = self.clone();
        changed.terms_mut().for_each(|term| *term = change(term));
        changed
    }
}

/// How a claim's run must relate to the outcome written in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wanted {
    /// Any outcome will do.
    Ends,
    Same,
    /// The same status, with a value and a world that are above those written.
    Similar,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    pub run: Evaluation,
    pub wanted: Wanted,
    pub errors: Errors,
}

impl Claim {
    pub fn new(run: Evaluation, wanted: Wanted) -> Self {
        Self { run, wanted, errors: Errors::Exact }
    }

    pub fn similar(lower: Term, upper: Term) -> Self {
        Self::new(Evaluation::plain(upper, lower), Wanted::Similar)
    }

    pub fn ends(expression: Term, before: Term) -> Self {
        Self::new(Evaluation { before, ..Evaluation::plain(expression, Term::nil()) }, Wanted::Ends)
    }

    /// The claim that never holds.
    pub fn falsehood() -> Self {
        Self::ends(Term::omega(), Term::nil())
    }

    pub fn map(&self, change: impl FnMut(&Term) -> Term) -> Self {
        Self { run: self.run.map(change), ..*self }
    }
}

/// For all values of the scope that meet the facts and constraints, the claim holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    pub scope: Vec<(Name, Sort)>,
    pub facts: Vec<Evaluation>,
    pub constraints: Vec<Constraint>,
    pub claim: Claim,
}

impl Statement {
    /// That `lower` is below the goal's other side: if it and the conditions end, the other ends above it.
    /// The last fact is the run of `lower`.
    pub fn of(goal: &Goal, lower: Side) -> Self {
        let erlang = goal.observation.dialect == Dialect::Erlang;
        let anything = Sort::from(Kinds::of_dialect(goal.observation.dialect));
        let sort = |name| goal.metavariable_arity(name).map_or(anything, Sort::function);
        let mut scope: Vec<_> = goal.scope().into_iter().map(|name| (name, sort(name))).collect();
        let mut serial = scope.iter().map(|(name, _)| name.serial).max().unwrap_or(0);
        let mut fresh = |text: &str, sort: Sort| {
            serial += 1;
            scope.push((Name { serial, text: text.into() }, sort));
            Term::name(Name { serial, text: text.into() })
        };
        let mut run = Evaluation::plain(goal.side(lower).clone(), fresh("R", anything));
        if erlang {
            (run.before, run.after) = (fresh("World", anything), fresh("World", anything));
            run.status = fresh("Status", Kinds::STATUS.into());
        }
        let mut facts = Vec::new();
        for condition in &goal.conditions {
            let test = |pattern, matched, otherwise| {
                let parts = [condition.expression.clone(), pattern, matched, otherwise];
                Term::new(Head::Case(Default::default()), parts)
            };
            let expression = match &condition.pattern {
                Some(pattern) => test(pattern.clone(), Term::int(0), Term::omega()),
                None if erlang => test(Term::boolean(false), Term::omega(), Term::int(0)),
                None => condition.expression.clone(),
            };
            let (before, after) = (run.before.clone(), run.before.clone());
            facts.push(Evaluation { before, after, ..Evaluation::plain(expression, fresh("R", anything)) });
        }
        let other = Evaluation { expression: goal.side(lower.other()).clone(), ..run.clone() };
        facts.push(run);
        let errors = if erlang { goal.observation.errors } else { Errors::Exact };
        Self {
            scope,
            facts,
            constraints: Vec::new(),
            claim: Claim { run: other, wanted: Wanted::Similar, errors },
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let runs = self.facts.iter().chain([&self.claim.run]).flat_map(Evaluation::terms);
        runs.chain(self.constraints.iter().flat_map(Constraint::terms))
    }
}

/// How far a sequent has come from the start of its lemma, where [`Rank`]s do not tell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Progress {
    None,
    /// What the value that is being inducted on is now known to be.
    Size(Term),
    /// In a coinductive proof: whether a pair of functions has been applied yet.
    Depth {
        applied: bool,
    },
}

/// A statement in the middle of its proof.
#[derive(Clone, Debug)]
pub struct Sequent {
    /// In order of name.
    pub scope: Vec<(Name, Sort)>,
    pub facts: Vec<Fact>,
    pub constraints: Vec<Constraint>,
    pub claim: Claim,
    pub progress: Progress,
    /// Has no meaning for the proof. It only follows each substitution, for search to read.
    pub tracked: Term,
    /// What stopped the last run, and the fact that holds the rest of it, if that is not the claim.
    pub blocked: Option<(Option<FactId>, Need)>,
    pub(super) universe: Kinds,
    /// It decides whether the two zeros are equal.
    pub(super) release: Release,
    /// Known to hold, and not yet substituted away.
    pub(super) equations: Vec<(Term, Term)>,
    pub(super) serial: u32,
    pub(super) next_fact: u32,
}

impl Sequent {
    pub fn fact(&self, id: FactId) -> Option<&Fact> {
        self.facts.iter().find(|fact| fact.id == id)
    }

    pub fn sort_of_name(&self, name: Name) -> Option<Sort> {
        self.scope.binary_search_by_key(&name, |entry| entry.0).ok().map(|position| self.scope[position].1)
    }

    pub fn sort(&self, value: &Term) -> Sort {
        match value.head() {
            Head::Free(name) => self.sort_of_name(*name).unwrap_or(Kinds::ALL.into()),
            head => Sort { kinds: Kinds::of_head(head), arity: value.arity() },
        }
    }

    pub fn kinds(&self, value: &Term) -> Kinds {
        self.sort(value).kinds
    }

    pub(super) fn fresh(&mut self, text: impl Into<Symbol>, kinds: Kinds) -> Term {
        self.serial += 1;
        let name = Name { serial: self.serial, text: text.into() };
        self.scope.push((name, (kinds & self.universe).into()));
        Term::name(name)
    }
}
