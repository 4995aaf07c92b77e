//! `hint`: trying tactics on the first goal, and listing those that work.

use super::attempt::Attempt;
use super::instances::placements;
use super::moves::{Mover, nested};
use super::searching::SHORT_SEARCH;
use super::{Failure, HYPOTHESIS, Place, Reason, Tactic};
use crate::evidence::{Line, Outline, Piece, pieces};
use crate::kernel::{Fact, Measure, Test};
use crate::machine::Meter;
use crate::prover::{Draft, Search, Setting, State};
use crate::term::{Head, Term};

/// The work that each tactic gets, apart from `auto`.
const TRIAL: u64 = 400_000;

const MAX_THEOREMS: usize = 6;
const MAX_INDUCTIONS: usize = 3;
const MAX_HINTS: usize = 6;

/// A tactic, and how it is typed.
type Candidate = (Tactic, Vec<Piece>);

impl Mover<'_> {
    /// The likeliest first.
    fn candidates(&mut self, state: &State) -> Search<Vec<Candidate>> {
        let view = nested(state);
        let word = |tactic, word: &str| (tactic, pieces![word]);
        let rewrite = |name| (Tactic::Rewrite(Reason::named(name)), pieces![format!("rewrite {name}")]);
        let mut all =
            vec![word(Tactic::Auto, "auto"), word(Tactic::Simplify, "simplify"), rewrite(HYPOTHESIS.into())];
        let facts = state.live_facts().map(|fact| view.term(&fact.run.expression));
        let terms: Vec<_> = view.sides().into_iter().chain(facts).collect();
        let rules = self.rules().into_iter().filter(|(_, sides)| !placements(sides, &terms).is_empty());
        all.extend(rules.take(MAX_THEOREMS).map(|(name, _)| rewrite(name)));
        all.extend([word(Tactic::Apply, "call"), word(Tactic::Least, "least")]);
        let claim = &state.sequent.claim.run;
        if claim.expression.arity().is_some() && self.lemma.is_none() {
            all.push(word(Tactic::Coinduct, "coinduct"));
        }
        if claim.expression.is_value()
            && claim.expression.head() == claim.value.head()
            && claim.expression.arity().is_none()
        {
            all.push(word(Tactic::Congruence(None), "congruence"));
        }
        let (facts, unguessed) = (state.live_facts().collect::<Vec<_>>(), all.len());
        let measures = self.engine.measures(&Draft::of(state).statement)?;
        for (measure, test) in measures.into_iter().take(MAX_INDUCTIONS) {
            let (place, typed) = match measure {
                Measure::Calls(position) => {
                    (Place::Number(facts[position].id), self.typed(state, facts[position]))
                }
                Measure::Size(value) => (Place::Term(value.clone()), view.term(&value).into()),
                Measure::None | Measure::Depth => continue,
            };
            // A second induction would lose the hypothesis of the first, where cases keep it.
            all.push(match test.filter(|_| self.has_hypothesis()) {
                Some(Test::Matches(value, pattern))
                    if pattern.is_closed() && is_typable(&view.term(&value)) =>
                {
                    let typed = pieces!["split ", view.term(&value), " = ", &pattern];
                    (Tactic::Split { value, pattern: Some(pattern) }, typed)
                }
                _ if self.has_hypothesis() && matches!(place, Place::Number(_)) => {
                    (Tactic::Unfold(place), pieces!["unfold ", typed])
                }
                _ => (Tactic::Induct(place), pieces!["induct ", typed]),
            });
        }
        let unfold = word(Tactic::Unfold(Place::Right), "unfold right");
        all.insert(if self.has_hypothesis() { unguessed } else { all.len() }, unfold);
        Ok(all)
    }

    fn has_hypothesis(&self) -> bool {
        self.lemma.is_some_and(|index| self.engine.library.lemmas()[index].measure != Measure::None)
    }

    /// How to point at a fact: by its call if that is plain to type, and else by its name or number.
    fn typed(&self, state: &State, fact: &Fact) -> Piece {
        let call = nested(state).term(&fact.run.expression);
        let is_found = self.fact_at(state, &Place::Term(call.clone())).is_ok_and(|id| id == fact.id);
        let name = || self.labels.of_fact(fact.id).map_or(fact.id.0.to_string(), |label| label.to_string());
        if is_found && is_typable(&call) { call.into() } else { name().into() }
    }
}

/// Whether the term surely reads back as it is printed. A sum may hold `2*N`, and an open function anything.
fn is_typable(term: &Term) -> bool {
    let is_odd = |part: &Term| match part.view() {
        (Head::Sum(numbers), unknowns) => numbers[..unknowns.len()].iter().any(|factor| !factor.is_one()),
        _ => part.arity().is_some() && !part.is_closed(),
    };
    term.size() < 30 && !term.holds(is_odd)
}

impl Attempt {
    pub(super) fn hints(&self, setting: &Setting) -> Result<Outline, Failure> {
        let (open, derivation) = self.goals().next().ok_or_else(Self::no_goal)?;
        // A trial has its own work, so that a small budget does not end the list early.
        let share = |units| Meter::new(Some(units), None, setting.meter.interrupt().clone());
        let meter = share(SHORT_SEARCH);
        let candidates =
            self.mover(open, derivation, &Setting { meter: &meter, ..*setting })?.candidates(&open.state)?;
        let (before, mut found) = (self.open_goals(), Vec::new());
        for (tactic, typed) in candidates {
            let units = if matches!(tactic, Tactic::Auto) { SHORT_SEARCH } else { TRIAL };
            let meter = share(units);
            let tried = self.work_on(0, &Setting { meter: &meter, ..*setting }, |mover, state| {
                mover.apply(&tactic, state)
            });
            if let Ok((after, _)) = tried
                && after.show(true) != self.show(true)
                && found.iter().all(|(_, known)| *known != typed)
            {
                found.push((after.open_goals() + 1 - before, typed));
            }
        }
        if found.is_empty() {
            let advice = "None of the tactics that were tried works here. `counterexample` tests the goal, and `lemma` or `calc` can take a step of your own.";
            return Ok(vec![Line { depth: 0, pieces: pieces![advice] }]);
        }
        found.sort_by_key(|(left, _)| *left > 0);
        let line = |(left, typed): (usize, Vec<Piece>)| {
            let effect = match left {
                0 => "closes the goal".to_owned(),
                1 => "leaves 1 goal".to_owned(),
                _ => format!("leaves {left} goals"),
            };
            Line { depth: 1, pieces: [open.labels.pieces(typed), pieces![format!("  % {effect}")]].concat() }
        };
        let heading = Line { depth: 0, pieces: pieces!["Each of these has been tried, and works:"] };
        Ok([heading].into_iter().chain(found.into_iter().take(MAX_HINTS).map(line)).collect())
    }
}
