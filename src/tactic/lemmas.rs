//! The tactics that begin a lemma: induction, generalising, and stating one.

use super::attempt::{Derivation, Named, Part, Subject};
use super::moves::{Mover, Parts, name_calls, tidy};
use super::{Failure, HYPOTHESIS, Place};
use crate::evidence::{pieces, wording};
use crate::kernel::{Claim, Measure, Rank, Sequent, Statement, Step, Target, Wanted};
use crate::machine::{Exhausted, Meter};
use crate::prover::{Draft, Engine, Library, Limits, Role, Search, Setting, State};
use crate::term::{Goal, Head, Symbol, Term};

/// The work for the tests that choose how a goal is stated. Slow functions must not keep a proof from starting.
const TESTING: u64 = 3_000_000;

impl Mover<'_> {
    /// Whether testing suggests that the sides give the very same results, which is easier to work with.
    pub fn results_seem_equal(&self, goal: &Goal, statement: &Statement) -> Search<bool> {
        let same = Statement {
            claim: Claim { wanted: Wanted::Same, ..statement.claim.clone() },
            ..statement.clone()
        };
        let meter = Meter::new(Some(TESTING), None, self.setting.meter.interrupt().clone());
        let mut engine = Engine::new(goal, &Setting { meter: &meter, ..self.setting }, Library::default());
        let mut fails = |statement| match engine.sampler().and_then(|sampler| sampler.test(statement)) {
            Err(Exhausted::Work) => Ok(false),
            tested => tested.map(|tested| tested.is_false()),
        };
        Ok(!fails(&same)? || fails(statement)?)
    }

    pub fn start(&mut self, statement: &Statement, measure: &Measure, strengthen: bool) -> Parts {
        let start = Sequent::open(statement, measure, &self.engine.theory).map_err(Failure::because)?;
        let mut states: Vec<_> = start.map(State::new).into_iter().collect();
        if let Some(state) = states.first().filter(|_| strengthen) {
            states = self.engine.step(state, Step::Strengthen)?.unwrap_or_default();
        }
        self.repeat(states, name_calls)
    }

    /// Puts each lemma that has been proved since the last tactic into the form that can be matched.
    pub fn restate_lemmas(&mut self) -> Search<()> {
        for position in 0..self.named.len() {
            let Named { lemmas, is_restated, .. } = &self.named[position];
            if !is_restated && lemmas.iter().all(|&index| self.engine.library.is_proved(index)) {
                let restated =
                    lemmas.iter().map(|&index| self.engine.restate(index)).collect::<Search<Vec<_>>>()?;
                self.named[position].lemmas = self.usable(restated.concat())?;
                self.named[position].is_restated = true;
            }
        }
        Ok(())
    }

    pub fn induct(&mut self, state: &State, place: &Place) -> Parts {
        if let Place::Term(term) = place
            && *term.head() != Head::Apply
        {
            let value = self.known_value(state, term)?;
            self.say(state, pieces!["Induction on the size of ", &value, "."]);
            return self.restart(state, Draft::of(state), Measure::Size(value));
        }
        let id = self.fact_at(state, place)?;
        let found = state.live_facts().enumerate().find(|(_, fact)| fact.id == id);
        let (position, fact) = found.ok_or(Failure::because("that call has been unfolded already"))?;
        self.say(state, pieces!["Induction on the run of ", &fact.run.expression, "."]);
        self.restart(state, Draft::of(state), Measure::Calls(position))
    }

    pub fn forget(&mut self, state: &State, places: &[Place]) -> Parts {
        let ids = places.iter().map(|place| self.fact_at(state, place)).collect::<Result<Vec<_>, _>>()?;
        let (dropped, kept): (Vec<_>, Vec<_>) = state.live_facts().partition(|fact| ids.contains(&fact.id));
        let dropped = wording::listed(dropped.iter().map(|fact| pieces![&fact.run.expression]).collect());
        self.say(state, [pieces!["Forgot "], dropped, pieces!["."]].concat());
        let facts = kept.iter().map(|fact| fact.run.clone()).collect();
        self.restart(state, Draft::with(&state.sequent, facts, state.sequent.claim.clone()), Measure::None)
    }

    /// Makes the draft a lemma, closes the goal by it, and opens the lemma's proof instead.
    pub fn restart(&mut self, state: &State, draft: Draft, measure: Measure) -> Parts {
        let labels = self.labels.carried_over(state, &draft);
        let index = self.engine.library.begin(draft.statement.clone(), measure.clone());
        self.engine.library.mark_proved(index);
        self.engine.library.set_role(index, Role::for_statement(&draft.statement));
        let premises = self.engine.use_lemma(state, index, draft.instance, Limits::NONE)?;
        if !self.engine.solve_all(premises.unwrap_or(vec![state.clone()]), Limits::NONE)? {
            return Err(Failure::because("the goal does not follow from that statement"));
        }
        let closing = self.repeat(Vec::new(), tidy)?;
        self.engine.library.suspend(index, false);
        self.labels = labels;
        let mut parts = self.start(&draft.statement, &measure, false)?;
        if let (Measure::Calls(_), Some(Part::Open(start))) = (&measure, parts.last().cloned()) {
            let measured = start.state.sequent.facts.iter().find(|fact| fact.rank == Rank::NoMore);
            let id = measured.map(|fact| fact.id).ok_or(Failure::because("that fact is not a call"))?;
            parts.pop();
            parts.extend(self.unfold(start.state, Target::Fact(id))?);
        }
        self.say_closed(&parts);
        self.begun.push(Derivation::new(Some(index), self.subject, &draft.statement, parts));
        Ok(closing)
    }

    pub fn generalise(&mut self, state: &State, value: &Term) -> Parts {
        let mut draft = Draft::of(state);
        let before = draft.statement.clone();
        if value.as_name().is_some() {
            draft.statement.facts.retain(|fact| fact.value != *value);
        } else if value.is_value() {
            let unknown = draft.abstraction(value, self.engine.universe());
            for run in draft.statement.facts.iter_mut().chain([&mut draft.statement.claim.run]) {
                let put = |part: &Term, _| {
                    if part == value { Some(unknown.clone()) } else { part.arity().map(|_| part.clone()) }
                };
                (run.expression, run.value) = (run.expression.rewrite(put), run.value.rewrite(put));
            }
        }
        draft.tidy();
        if draft.statement == before {
            return Err(Failure::new(pieces![
                value,
                " is neither a constructed value in this goal nor the result of a call"
            ]));
        }
        self.say(state, pieces!["The goal is now about any value in the place of ", value, "."]);
        self.restart(state, draft, Measure::None)
    }

    pub fn state_lemma(&mut self, state: &State, name: Symbol, goal: &Goal) -> Parts {
        if name == HYPOTHESIS || self.named.iter().any(|named| named.name == name) {
            return Err(Failure::because(format!("the name {name} is taken")));
        }
        let goal = Goal { observation: self.engine.goal.observation, ..goal.clone() };
        let waiting = self.open(state.clone());
        self.labels = self.labels.blank();
        let mut lemmas = Vec::new();
        for &lower in goal.lower_sides().iter().rev() {
            let mut statement = Statement::of(&goal, lower);
            if self.results_seem_equal(&goal, &statement)? {
                statement.claim.wanted = Wanted::Same;
            }
            let parts = self.start(&statement, &Measure::None, false)?;
            let index = self.engine.library.begin(statement.clone(), Measure::None);
            let subject = Subject::new(Some(name), &goal, lower);
            self.begun.push(Derivation::new(Some(index), subject, &statement, parts));
            lemmas.insert(0, index);
        }
        self.say(state, pieces![format!("The lemma {name} comes first.")]);
        self.named.push(Named { name, goal, lemmas, is_restated: false });
        Ok(vec![waiting])
    }
}
