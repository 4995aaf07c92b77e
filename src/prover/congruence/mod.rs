//! Congruence: from the theorem `a <= b`, that `W(a) <= W(b)` in a context `W`.
//!
//! The kernel has no such rule for expressions, but `monotone` is one for calls. So each side is written as
//! a call of the [`context`], with a function for each place at which they differ, and [`retrace`] shows that
//! this changes nothing. Those functions are then compared by the theorem, or by congruence of their bodies.

mod context;
mod retrace;

use super::engine::{Engine, Limits, Move};
use super::library::Library;
use super::subgoal::{State, matches, outcome_matches};
use super::{Search, Setting};
use crate::kernel::{self, FactId, Measure, Rank, Sequent, Statement, Step, Target, Theorem};
use crate::term::{Goal, Side, Substitution, Term, deep};
use context::{Contexts, Law, Sides};

/// The work for one goal. More gets through contexts with more branches, and delays the search if it fails.
const MAX_WORK: u64 = 2_000_000;

/// Proves a goal whose sides differ only in instances of the setting's theorems. It fails at once on any other.
pub fn by_congruence(goal: &Goal, setting: &Setting) -> Option<Theorem> {
    let theorems = setting.theorems.iter().rev().map(|(_, theorem)| theorem).filter(|theorem| {
        let (its, own) = (theorem.goal().observation, goal.observation);
        (its.dialect, its.effects) == (own.dialect, own.effects)
    });
    let directions = |theorem| {
        (0..Theorem::goal(theorem).lower_sides().len()).map(move |direction| Law { theorem, direction })
    };
    let laws: Vec<_> = theorems.flat_map(directions).collect();
    (!laws.is_empty()).then_some(())?;
    let proof = setting.meter.within(MAX_WORK, || {
        let mut contexts = Contexts::new(laws, setting.meter);
        let sides = |lower: &Side| [goal.side(*lower), goal.side(lower.other())];
        goal.lower_sides().iter().try_for_each(|lower| contexts.factor(sides(lower), None).map(drop))?;
        let mut engine = Engine::new(goal, setting, Library::default());
        let mut congruence = Congruence { contexts, imported: Vec::new() };
        let mut derive = |lower: &Side| {
            let start: Option<Sequent> = engine.open(&Statement::of(goal, *lower), &Measure::None).ok()??;
            let close = |engine: &mut Engine| {
                start.map_or(Ok(true), |it| congruence.close(engine, &State::new(it), sides(lower)))
            };
            engine.separately(close).ok()?
        };
        let derivations = goal.lower_sides().iter().map(&mut derive).collect::<Option<_>>()?;
        Some(engine.library.extract(derivations))
    })?;
    kernel::prove(goal, proof, setting.code, setting.meter).ok()
}

struct Congruence<'a> {
    contexts: Contexts<'a>,
    /// The lemmas for the directions of each theorem that has been used.
    imported: Vec<(&'a Theorem, Vec<usize>)>,
}

/// Makes a move, and closes each of its premises.
fn all(
    engine: &mut Engine,
    first: impl FnOnce(&mut Engine) -> Move,
    mut close: impl FnMut(&mut Engine, &State) -> Search<bool>,
) -> Search<bool> {
    let Some(premises) = first(engine)? else { return Ok(false) };
    for premise in &premises {
        if !deep(|| close(engine, premise))? {
            return Ok(false);
        }
    }
    Ok(true)
}

impl<'a> Congruence<'a> {
    /// The state knows the run of `lower`. Its claim is about `upper`, or about a call with that body.
    fn close(&mut self, engine: &mut Engine, state: &State, sides @ [lower, upper]: Sides) -> Search<bool> {
        let enters = state.sequent.claim.run.expression != *upper;
        if lower == upper {
            return finish(engine, state, upper, enters);
        }
        let instances = self.contexts.instances(sides);
        for (law, instance) in &instances {
            let apply = |engine: &mut Engine| self.use_law(engine, state, *law, instance.clone());
            if engine
                .attempt(|engine| all(engine, apply, |engine, state| finish(engine, state, upper, enters)))?
            {
                return Ok(true);
            }
        }
        // The conditions do not hold here, and to make a hole of the instance would only lead back to it.
        if !instances.is_empty() {
            return Ok(false);
        }
        if self.contexts.are_congruent_functions(sides) {
            let run = Step::Run { target: Target::Claim, calls: u64::from(enters) };
            return all(
                engine,
                |engine| engine.step(state, run),
                |engine, state| self.compare(engine, state),
            );
        }
        // A fact about a pure call has no world, so it could not be set against a call that may have effects.
        let effect = engine.theory.is_erlang().then(|| Term::call("erlang", "erase", &[Term::nil()]));
        let Some([below, above]) = self.contexts.factor(sides, effect) else { return Ok(false) };
        all(
            engine,
            |engine| engine.retrace(state, lower, &below, true),
            |engine, state| {
                let known = state.sequent.recall(&below, &state.sequent.claim.run.before, &engine.theory);
                let Some((_, fact)) = known else { return Ok(false) };
                let step =
                    Step::Monotone { fact: fact.id, call: above.clone(), world: fact.run.before.clone() };
                all(
                    engine,
                    |engine| engine.step(state, step),
                    |engine, premise| {
                        if premise.sequent.claim.run.expression == state.sequent.claim.run.expression {
                            finish(engine, premise, &above, enters)
                        } else {
                            self.compare(engine, premise)
                        }
                    },
                )
            },
        )
    }

    /// Closes a claim about two values that differ only in functions.
    fn compare(&mut self, engine: &mut Engine, state: &State) -> Search<bool> {
        all(
            engine,
            |engine| engine.step(state, Step::Compare),
            |engine, pair| {
                let (lower, upper) = (&pair.sequent.claim.run.value, &pair.sequent.claim.run.expression);
                all(
                    engine,
                    |engine| engine.step(pair, Step::Least(None)),
                    |engine, state| {
                        let arguments = &state.sequent.claim.run.expression.children()[1..];
                        let Some((below, above)) = lower.enter(arguments).zip(upper.enter(arguments)) else {
                            return Ok(false);
                        };
                        self.close(
                            engine,
                            state,
                            [&below.replace(std::slice::from_ref(lower), upper), &above],
                        )
                    },
                )
            },
        )
    }

    /// Adds the fact about the law's upper side, after showing its conditions.
    fn use_law(
        &mut self,
        engine: &mut Engine,
        state: &State,
        law: Law<'a>,
        mut instance: Substitution,
    ) -> Move {
        let statement = Statement::of(law.theorem.goal(), law.theorem.goal().lower_sides()[law.direction]);
        let Some((lower, conditions)) = statement.facts.split_last() else { return Ok(None) };
        let Some(known) = engine.known_run(state, &lower.expression.substitute(&instance)) else {
            return Ok(None);
        };
        let world = &state.sequent.claim.run.before;
        matches(&lower.before, world, &mut instance);
        outcome_matches(lower, &known, &mut instance);
        // A condition that is a test gives 0, and in Erlang it takes that result to say that it holds.
        for condition in conditions.iter().filter(|_| engine.theory.is_erlang()) {
            if engine.known_run(state, &condition.expression.substitute(&instance)).is_none() {
                matches(&condition.value, &Term::int(0), &mut instance);
            }
        }
        let mut state = state.clone();
        let runs: Vec<FactId> = state.sequent.facts.iter().map(|fact| fact.id).collect();
        // Only the goal's conditions can help, and to go into the other runs would multiply the cases.
        for id in runs.into_iter().filter(|id| id.0 as usize > engine.goal.conditions.len()) {
            state.annotate(id, |note| (note.abandoned, note.opened) = (true, Some(Rank::Fewer)));
        }
        let lemma = self.lemma(&mut engine.library, law);
        engine.use_lemma(&state, lemma, instance, Limits::WITHOUT_LEMMAS)
    }

    fn lemma(&mut self, library: &mut Library, law: Law<'a>) -> usize {
        let known = self.imported.iter().position(|(theorem, _)| std::ptr::eq(*theorem, law.theorem));
        let position = known.unwrap_or_else(|| {
            let directions = library.import(law.theorem).into_iter();
            self.imported
                .push((law.theorem, directions.map(|it| library.without_finished_run(it)).collect()));
            self.imported.len() - 1
        });
        self.imported[position].1[law.direction]
    }
}

/// Closes the claim by the fact about `known`, which does the same as the claim's expression.
fn finish(engine: &mut Engine, state: &State, known: &Term, enters: bool) -> Search<bool> {
    let claimed = &state.sequent.claim.run.expression;
    all(
        engine,
        |engine| engine.retrace(state, known, claimed, enters),
        |engine, state| {
            let recalled = engine.step(state, Step::Recall)?.unwrap_or_else(|| vec![state.clone()]);
            all(
                engine,
                |_| Ok(Some(recalled)),
                |engine, state| engine.solve_by(state, Step::Compare, Limits::NONE),
            )
        },
    )
}
