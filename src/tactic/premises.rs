//! Showing the premises of a theorem, by other theorems if need be, or naming the one that cannot be shown.

use super::instances::placements;
use super::moves::{Mover, name_calls, nested};
use super::{Failure, Reason};
use crate::evidence::{Piece, pieces, wording};
use crate::kernel::{Claim, Evaluation, Kinds, Statement, Step, Wanted};
use crate::prover::{Limits, Search, State, run_matches};
use crate::term::{Name, Substitution, Symbol, Term};

/// The work for closing a goal by running it and using what is at hand.
const QUICK: u64 = 150_000;

/// The work for a premise that needs an induction of its own.
const PREMISE_SEARCH: u64 = 200_000;

/// How many theorems may lie between a premise and the facts.
pub(super) const MAX_DEPTH: u8 = 4;

/// How many instances of one theorem are tried for a premise.
const MAX_TRIED: usize = 2;

/// What is left once an instance is used, or else the premise that it lacks, in words.
pub(super) type Used = Result<Vec<State>, Vec<Piece>>;

/// A goal, with terms that have followed its substitutions.
pub(super) type Carrying = (State, Vec<Term>);

fn loaded(state: &State, carried: Vec<Term>) -> State {
    let mut state = state.clone();
    state.sequent.tracked = Term::tuple([state.sequent.tracked.clone()].into_iter().chain(carried));
    state
}

fn unloaded(mut state: State) -> Carrying {
    let parts = state.sequent.tracked.children().to_vec();
    let Some((tracked, carried)) = parts.split_first() else { return (state, Vec::new()) };
    state.sequent.tracked = tracked.clone();
    (state, carried.to_vec())
}

impl Mover<'_> {
    /// Runs `work`, and takes its steps back unless it succeeds.
    pub fn succeeds(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<bool, Failure>,
    ) -> Result<bool, Failure> {
        let mark = self.engine.steps.len();
        let succeeds = work(self)?;
        if !succeeds {
            self.engine.steps.truncate(mark);
        }
        Ok(succeeds)
    }

    /// Closes the goals with no new lemma.
    pub fn closes_quickly(&mut self, states: Vec<State>) -> Result<bool, Failure> {
        let limits = Limits { applications: 8, ..Limits::WITHOUT_LEMMAS };
        self.succeeds(|mover| {
            Ok(mover.engine.within(QUICK, |engine| engine.solve_all(states, limits))? == Some(true))
        })
    }

    pub fn closes_by_search(&mut self, state: &State, units: u64) -> Search<bool> {
        let steps = self.search(state, units)?;
        Ok(steps.map(|steps| self.engine.steps.extend(steps)).is_some())
    }

    /// Takes the step `have`. Gives the goal of showing the claim, and the one that knows it, where they arise.
    pub fn aside(
        &mut self,
        state: &State,
        claim: Claim,
        carried: Vec<Term>,
    ) -> Result<(Option<State>, Option<Carrying>), Failure> {
        let mut premises = self.step(&loaded(state, carried), Step::Have(claim))?.into_iter().map(unloaded);
        // The first is contradictory only if the goal was, and then so is the second.
        Ok((premises.next().map(|(aside, _)| aside.afresh()), premises.next()))
    }

    /// Makes facts of the calls in what has become known. `None` if that shows a contradiction.
    pub fn with_calls_named(&mut self, (state, carried): Carrying) -> Search<Option<Carrying>> {
        let mut state = loaded(&state, carried);
        while let Some(mut premises) = name_calls(&mut self.engine, &mut state)? {
            let Some(next) = premises.pop() else { return Ok(None) };
            state = next;
        }
        Ok(Some(unloaded(state)))
    }

    /// Uses an instance of a lemma, after showing each premise that the goal lacks.
    pub fn use_instance(
        &mut self,
        state: &State,
        index: usize,
        mut instance: Substitution,
        depth: u8,
    ) -> Result<Used, Failure> {
        let statement = self.engine.library.lemmas()[index].statement.clone();
        if self.lemma == Some(index) {
            // The search leaves a hypothesis its old results where no fact gives new ones.
            let is_result = |name: Name| {
                name.serial > 0 && statement.facts.iter().any(|run| run.value.as_name() == Some(name))
            };
            instance = instance
                .iter()
                .filter(|(name, _)| !is_result(*name))
                .map(|(name, value)| (name, value.clone()))
                .collect();
        }
        let mut state = state.clone();
        for _ in 0..2 * statement.facts.len() + statement.scope.len() {
            let Some(claim) = self.lacking(&state, &statement, &mut instance) else { break };
            let lacked = self.premise_in_words(&state, &claim);
            let (names, values): (Vec<_>, Vec<_>) =
                instance.iter().map(|(name, value)| (name, value.clone())).unzip();
            let (aside, rest) = self.aside(&state, claim, values)?;
            if !aside.map_or(Ok(true), |aside| self.shows(&aside, depth))? {
                return Ok(Err(lacked));
            }
            let Some((next, values)) = rest.map_or(Ok(None), |rest| self.with_calls_named(rest))? else {
                return Ok(Ok(Vec::new()));
            };
            (state, instance) = (next, names.into_iter().zip(values).collect());
        }
        let used = self.engine.use_lemma(&state, index, instance.clone(), Limits::NONE)?;
        Ok(used.ok_or_else(|| nested(&state).pieces(unmet_constraint(&state, &statement, &instance))))
    }

    fn premise_in_words(&self, state: &State, claim: &Claim) -> Vec<Piece> {
        let run = &claim.run;
        let integer = run.expression.children().iter().find(|value| self.engine.is_integer(value) == *claim);
        nested(state).pieces(match integer {
            Some(value) => pieces![value, " is an integer"],
            None if claim.wanted == Wanted::Same && run.status == Evaluation::returns() => {
                pieces![&run.expression, " = ", &run.value]
            }
            None => wording::claim(claim),
        })
    }

    /// The first premise that is not known. Those that are known put their results into the instance.
    fn lacking(&self, state: &State, statement: &Statement, instance: &mut Substitution) -> Option<Claim> {
        let is_fixed = |instance: &Substitution, term: &Term| {
            term.free_names().iter().all(|name| instance.get(*name).is_some())
        };
        let mut waiting: Vec<_> = statement.facts.iter().collect();
        while let Some(next) = waiting
            .iter()
            .position(|run| is_fixed(instance, &run.expression) && is_fixed(instance, &run.before))
        {
            let premise = waiting.remove(next);
            let wanted = premise.map(|term| term.substitute(instance));
            let known = state.sequent.recall(&wanted.expression, &wanted.before, &self.engine.theory);
            let mut extended = instance.clone();
            match known.map(|(known, _)| Evaluation { expression: wanted.expression.clone(), ..known }) {
                Some(known) if run_matches(premise, &known, &mut extended) => *instance = extended,
                _ if premise.terms().iter().all(|term| is_fixed(instance, term)) => {
                    return Some(Claim::new(wanted, Wanted::Same));
                }
                // An expression that is not a call is run to pieces once it is a fact, so only the prover can place it.
                None if wanted.expression.as_call().is_some() => {
                    return Some(Claim::ends(wanted.expression, wanted.before));
                }
                _ => {}
            }
        }
        let mut integers = statement.scope.iter().filter(|(_, sort)| sort.kinds == Kinds::INT);
        integers.find_map(|(name, _)| {
            let value = instance.get(*name).filter(|value| state.sequent.kinds(value) != Kinds::INT)?;
            Some(self.engine.is_integer(value))
        })
    }

    /// Closes the goal of a premise: by running it, by a theorem about such a term, or by a short search.
    fn shows(&mut self, state: &State, depth: u8) -> Result<bool, Failure> {
        if self.closes_quickly(vec![state.clone()])? {
            return Ok(true);
        }
        let Some(inner) = depth.checked_sub(1) else { return Ok(false) };
        let terms = [nested(state).term(&state.sequent.claim.run.expression)];
        for (name, sides) in self.rules() {
            // Only a theorem about the whole premise, since equations between its parts never run out.
            let is_about = |instance: &Substitution| {
                sides.iter().any(|side| is_like(&side.substitute(instance), &terms[0]))
            };
            if !placements(&sides, &terms).iter().any(is_about) {
                continue;
            }
            let rule = self.rule(name)?;
            for (index, instance) in
                self.instances(state, &rule, &Reason::named(name), &terms)?.into_iter().take(MAX_TRIED)
            {
                if self.succeeds(|mover| match mover.use_instance(state, index, instance, inner)? {
                    Ok(rest) => mover.closes_quickly(rest),
                    Err(_) => Ok(false),
                })? {
                    return Ok(true);
                }
            }
        }
        Ok(self.closes_by_search(state, PREMISE_SEARCH)?)
    }

    /// The name and the sides of each lemma and theorem that may be used, the newest first.
    pub fn rules(&self) -> Vec<(Symbol, [Term; 2])> {
        let theorems = self.setting.theorems.iter().map(|(name, theorem)| (*name, theorem.goal()));
        let theorems = theorems.filter(|(name, goal)| {
            goal.observation == self.engine.goal.observation
                && self.named.iter().all(|named| named.name != *name)
        });
        let named =
            self.named.iter().filter(|named| named.is_restated).map(|named| (named.name, &named.goal));
        theorems
            .chain(named)
            .rev()
            .map(|(name, goal)| (name, [goal.left.clone(), goal.right.clone()]))
            .collect()
    }
}

/// Whether two terms are calls of one function.
fn is_like(a: &Term, b: &Term) -> bool {
    a.head() == b.head() && a.children().first() == b.children().first()
}

/// What is wrong with an instance whose facts are known.
fn unmet_constraint(state: &State, statement: &Statement, instance: &Substitution) -> Vec<Piece> {
    let sequent = &state.sequent;
    let sorts = statement.scope.iter().filter_map(|(name, sort)| {
        let value = instance.get(*name).filter(|value| !sequent.sort(value).within(*sort))?;
        wording::sort(value, *sort)
    });
    let constraints = statement.constraints.iter().map(|known| known.map(|term| term.substitute(instance)));
    let constraints =
        constraints.filter(|needed| !sequent.entails(needed)).map(|needed| wording::constraint(&needed));
    sorts
        .chain(constraints)
        .next()
        .unwrap_or_else(|| pieces!["its left side ends and, in an induction, is smaller"])
}
