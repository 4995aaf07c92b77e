//! What each tactic does to a goal.

use super::attempt::{Derivation, Named, Part};
use super::{Failure, Tactic};
use crate::evidence::{Line, Outline, Piece, pieces, wording};
use crate::kernel::{
    Claim, Evaluation, FactId, Kinds, Measure, Need, Sequent, Statement, Step, Target, Test, Wanted,
};
use crate::prover::{Agenda, Draft, Engine, Library, Limits, Move, Role, Search, Setting, State, Tested};
use crate::term::{Goal, Substitution, Symbol, Term, deep};

/// The name by which `rewrite` knows the induction hypothesis.
const HYPOTHESIS: &str = "ih";

/// `rewrite` uses every instance that it finds, up to this many.
const MAX_INSTANCES: usize = 6;

/// The work for each goal when a proof is taken over from the automation.
const SHORT_SEARCH: u64 = 1_500_000;

type Parts = Result<Vec<Part>, Failure>;

/// A move to be made on a goal and on all that it leaves, for as long as it can be.
type Repeated<'a> = fn(&mut Engine<'a>, &mut State) -> Move;

pub(super) struct Mover<'a> {
    pub engine: Engine<'a>,
    setting: Setting<'a>,
    pub named: Vec<Named>,
    /// The derivations of lemmas that the tactic began.
    pub begun: Vec<Derivation>,
    pub remarks: Outline,
}

/// Runs the facts that are not calls yet, and closes a goal whose result is the one wanted.
fn tidy(engine: &mut Engine, state: &mut State) -> Move {
    match engine.run_pending(state)? {
        None => close_if_done(engine, state),
        premises => Ok(premises),
    }
}

fn close_if_done(engine: &mut Engine, state: &mut State) -> Move {
    engine.tentatively(|engine| {
        let recalled = engine.step(state, Step::Recall)?.unwrap_or_else(|| vec![state.clone()]);
        let Some(finished) = recalled.first() else { return Ok(Some(recalled)) };
        Ok(engine.step(finished, Step::Compare)?.filter(Vec::is_empty))
    })
}

/// Names the calls in facts, as far as that needs no split.
fn name_calls(engine: &mut Engine, state: &mut State) -> Move {
    engine.tentatively(|engine| Ok(engine.run_pending(state)?.filter(|premises| premises.len() < 2)))
}

impl<'a> Mover<'a> {
    pub fn new(engine: Engine<'a>, setting: &Setting<'a>, named: Vec<Named>) -> Self {
        Self { engine, setting: *setting, named, begun: Vec::new(), remarks: Vec::new() }
    }

    /// Whether testing suggests that the sides give the very same results, which is easier to work with.
    pub fn results_seem_equal(&self, goal: &Goal, statement: &Statement) -> Search<bool> {
        let same = Statement {
            claim: Claim { wanted: Wanted::Same, ..statement.claim.clone() },
            ..statement.clone()
        };
        let mut engine = Engine::new(goal, &self.setting, Library::default());
        let sampler = engine.sampler()?;
        Ok(!sampler.test(&same)?.is_false() || sampler.test(statement)?.is_false())
    }

    pub fn start(&mut self, statement: &Statement, measure: &Measure, strengthen: bool) -> Parts {
        let start = Sequent::open(statement, measure, &self.engine.theory).map_err(Failure::because)?;
        let mut states: Vec<_> = start.map(State::new).into_iter().collect();
        if let Some(state) = states.first().filter(|_| strengthen) {
            states = self.engine.step(state, Step::Strengthen)?.unwrap_or_default();
        }
        self.repeat(states, name_calls)
    }

    pub fn restate_lemmas(&mut self) -> Search<()> {
        for named in self.named.iter_mut().filter(|named| !named.is_restated) {
            if named.lemmas.iter().all(|&index| self.engine.library.is_proved(index)) {
                let restated = named
                    .lemmas
                    .iter()
                    .map(|&index| self.engine.restate(index))
                    .collect::<Search<Vec<_>>>()?;
                (named.lemmas, named.is_restated) = (restated.concat(), true);
            }
        }
        Ok(())
    }

    /// The steps made so far, and then what comes of repeating a move on each of their premises.
    fn repeat(&mut self, premises: Vec<State>, repeated: Repeated<'a>) -> Parts {
        let mut parts: Vec<_> = self.engine.steps.drain(..).map(Part::Step).collect();
        for mut state in premises {
            match repeated(&mut self.engine, &mut state)? {
                Some(next) => parts.extend(deep(|| self.repeat(next, repeated))?),
                None => parts.push(Part::Open(Box::new(state))),
            }
        }
        Ok(parts)
    }

    /// Takes a kernel step, or fails with the kernel's reason.
    fn step(&mut self, state: &State, step: Step) -> Result<Vec<State>, Failure> {
        let library = &self.engine.library;
        state
            .sequent
            .clone()
            .apply(&step, library.lemmas(), library.group(), &self.engine.theory)
            .map_err(Failure::because)?;
        Ok(self.engine.step(state, step)?.unwrap_or_default())
    }

    fn by(&mut self, state: &State, step: Step, repeated: Repeated<'a>) -> Parts {
        let premises = self.step(state, step)?;
        self.repeat(premises, repeated)
    }

    pub fn apply(&mut self, tactic: &Tactic, state: &State, lemma: Option<usize>) -> Parts {
        let claim = &state.sequent.claim;
        let names = tactic.terms().flat_map(Term::free_names).collect::<Vec<_>>();
        if let Some(stranger) = names.into_iter().find(|name| state.sequent.sort_of_name(*name).is_none()) {
            return Err(Failure::new(pieces![
                Term::name(stranger),
                " is not among this goal's unknowns; `:goals` shows them"
            ]));
        }
        match tactic {
            Tactic::Simplify => {
                let parts = self.repeat(vec![state.clone()], Engine::simplify)?;
                let is_same = matches!(parts.as_slice(), [.., Part::Open(next)] if Draft::of(next).statement == Draft::of(state).statement);
                if is_same {
                    Err(Failure::because("nothing can run further; try `induct`, `split` or `rewrite`"))
                } else {
                    Ok(parts)
                }
            }
            Tactic::Step(target) => self.run(state, self.target(state, *target)?),
            Tactic::Unfold(target) => self.unfold(state.clone(), self.target(state, *target)?),
            Tactic::Split { value, pattern } => self.split(state, value, pattern.as_ref()),
            Tactic::InductOnFact(id) => {
                let position =
                    state.live_facts().position(|fact| fact.id == *id).ok_or_else(|| no_fact(*id))?;
                self.restart(state, Draft::of(state), Measure::Calls(position))
            }
            Tactic::InductOnValue(value) => {
                self.restart(state, Draft::of(state), Measure::Size(value.clone()))
            }
            Tactic::Coinduct if claim.wanted == Wanted::Similar => {
                self.restart(state, Draft::of(state), Measure::Depth)
            }
            Tactic::Coinduct => {
                Err(Failure::because("coinduction needs a goal that asks for a similar value"))
            }
            Tactic::Apply => self.by(state, Step::Apply, tidy),
            Tactic::Least => self.by(state, Step::Least(None), tidy),
            Tactic::Congruence(fact) => self.congruence(state, *fact),
            Tactic::Rewrite { name, instance } => self.rewrite(state, *name, instance, lemma),
            Tactic::Via(middle) => {
                let run = Evaluation { expression: middle.clone(), ..claim.run.clone() };
                self.by(state, Step::Have(Claim { run, ..claim.clone() }), name_calls)
            }
            Tactic::Have(expression) => self.by(
                state,
                Step::Have(Claim::ends(expression.clone(), claim.run.before.clone())),
                name_calls,
            ),
            Tactic::Generalise(value) => self.generalise(state, value),
            Tactic::Forget(ids) => {
                ids.iter()
                    .try_for_each(|id| state.sequent.fact(*id).map(drop).ok_or_else(|| no_fact(*id)))?;
                let facts = state
                    .live_facts()
                    .filter(|fact| !ids.contains(&fact.id))
                    .map(|fact| fact.run.clone())
                    .collect();
                self.restart(state, Draft::with(&state.sequent, facts, claim.clone()), Measure::None)
            }
            Tactic::Lemma { name, goal } => self.state_lemma(state, *name, goal),
            Tactic::Auto => self.auto(state),
            Tactic::Counterexample => self.counterexample(state),
        }
    }

    fn target(&self, state: &State, target: Option<Target>) -> Result<Target, Failure> {
        match target {
            Some(Target::Fact(id)) if state.sequent.fact(id).is_none() => Err(no_fact(id)),
            Some(target) => Ok(target),
            None => state
                .live_facts()
                .next_back()
                .map(|fact| Target::Fact(fact.id))
                .ok_or(Failure::because("there are no facts")),
        }
    }

    fn run(&mut self, state: &State, target: Target) -> Parts {
        let before = Draft::of(state).statement;
        let mut need = None;
        for step in [Step::Run { target, calls: 0 }, Step::Name(target)] {
            let premises = self.engine.tentatively(|engine| {
                let premises = engine.step(state, step)?.unwrap_or_default();
                need = premises.first().and_then(|next| next.sequent.blocked.clone());
                Ok(premises
                    .first()
                    .is_none_or(|next| Draft::of(next).statement != before)
                    .then_some(premises))
            })?;
            if let Some(premises) = premises {
                return self.repeat(premises, close_if_done);
            }
        }
        Err(Failure::new(match need.map(|(_, need)| need) {
            Some(Need::Test(test)) => [
                pieces!["the run waits to know whether "],
                wording::test(&test, true),
                pieces!["; try `split`"],
            ]
            .concat(),
            Some(Need::Call(call)) => {
                pieces!["the run waits on the call ", call, "; try `unfold`, `rewrite` or `have`"]
            }
            Some(Need::Unsupported(construct)) => {
                pieces![format!("the run has reached {construct}, which is not supported")]
            }
            None => pieces!["the run has finished"],
        }))
    }

    fn unfold(&mut self, mut state: State, target: Target) -> Parts {
        let run = match target {
            Target::Fact(id) => state.sequent.fact(id).map(|fact| &fact.run).ok_or_else(|| no_fact(id))?,
            Target::Claim => &state.sequent.claim.run,
        };
        let call = run.expression.first_call().filter(|call| self.engine.body_of(call).is_some());
        call.ok_or_else(|| {
            Failure::new(pieces![&run.expression, " does not start with a call of a function with a body"])
        })?;
        let premises = match target {
            Target::Fact(id) => self.engine.open_fact(&mut state, id)?,
            Target::Claim => self.engine.enter_claim(&state)?,
        };
        self.repeat(premises.unwrap_or(vec![state]), tidy)
    }

    fn split(&mut self, state: &State, value: &Term, pattern: Option<&Term>) -> Parts {
        if !value.is_value() {
            return Err(Failure::new(pieces![value, " is not a value; `have` gives its result a name"]));
        }
        let tests = match pattern {
            Some(pattern) => vec![Test::Matches(value.clone(), pattern.clone())],
            None => {
                [Kinds::INT, Kinds::NIL, Kinds::CONS].map(|kinds| Test::Kind(value.clone(), kinds)).into()
            }
        };
        let (mut parts, mut rest) = (Vec::new(), vec![state.clone()]);
        for test in tests {
            let is_open = |state: &mut State| {
                value.free_names().iter().all(|name| state.sequent.sort_of_name(*name).is_some())
                    && state.sequent.decide(&test).is_none()
            };
            let Some(state) = rest.pop_if(is_open) else { continue };
            let mut cases = self.step(&state, Step::Split(test))?;
            rest = cases.split_off(cases.len().min(1));
            parts.extend(self.repeat(cases, tidy)?);
        }
        if parts.is_empty() {
            return Err(Failure::new(pieces!["that is known of ", value, " already"]));
        }
        Ok([parts, self.repeat(rest, tidy)?].concat())
    }

    fn congruence(&mut self, state: &State, fact: Option<FactId>) -> Parts {
        let run = &state.sequent.claim.run;
        let Some(call) = run.expression.first_call() else {
            return self.by(state, Step::Compare, close_if_done);
        };
        let is_alike = |other: &Term| {
            other.children().len() == call.children().len() && other.children()[0] == call.children()[0]
        };
        let alike =
            state.sequent.facts.iter().rfind(|fact| is_alike(&fact.run.expression)).map(|fact| fact.id);
        let fact = fact.or(alike).ok_or_else(|| {
            Failure::new(pieces!["no fact is a call like ", call, "; name one: `congruence N`"])
        })?;
        self.by(
            state,
            Step::Monotone { fact, call: call.clone(), world: run.before.clone() },
            Engine::simplify,
        )
    }

    /// Makes the draft a lemma, closes the goal by it, and opens the lemma's proof instead.
    fn restart(&mut self, state: &State, draft: Draft, measure: Measure) -> Parts {
        let index = self.engine.library.begin(draft.statement.clone(), measure.clone());
        self.engine.library.mark_proved(index);
        self.engine.library.set_role(index, Role::for_statement(&draft.statement));
        let premises = self.engine.use_lemma(state, index, draft.instance, Limits::NONE)?;
        if !self.engine.solve_all(premises.unwrap_or(vec![state.clone()]), Limits::NONE)? {
            return Err(Failure::because("the goal does not follow from that statement"));
        }
        let closing = self.repeat(Vec::new(), tidy)?;
        self.engine.library.suspend(index, false);
        let mut parts = self.start(&draft.statement, &measure, false)?;
        if let (Measure::Calls(_), Some(Part::Open(start))) = (&measure, parts.last().cloned()) {
            let measured = start.sequent.facts.iter().find(|fact| fact.rank == crate::kernel::Rank::NoMore);
            let id = measured.map(|fact| fact.id).ok_or(Failure::because("that fact is not a call"))?;
            parts.pop();
            parts.extend(self.unfold(*start, Target::Fact(id))?);
        }
        self.begun.push(Derivation { lemma: Some(index), parts });
        Ok(closing)
    }

    fn generalise(&mut self, state: &State, value: &Term) -> Parts {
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
        self.restart(state, draft, Measure::None)
    }

    fn state_lemma(&mut self, state: &State, name: Symbol, goal: &Goal) -> Parts {
        if name == HYPOTHESIS || self.named.iter().any(|named| named.name == name) {
            return Err(Failure::because(format!("the name {name} is taken")));
        }
        let goal = Goal { observation: self.engine.goal.observation, ..goal.clone() };
        let mut lemmas = Vec::new();
        for &lower in goal.lower_sides().iter().rev() {
            let mut statement = Statement::of(&goal, lower);
            if self.results_seem_equal(&goal, &statement)? {
                statement.claim.wanted = Wanted::Same;
            }
            let parts = self.start(&statement, &Measure::None, false)?;
            let index = self.engine.library.begin(statement, Measure::None);
            self.begun.push(Derivation { lemma: Some(index), parts });
            lemmas.insert(0, index);
        }
        self.named.push(Named { name, lemmas, is_restated: false });
        Ok(vec![Part::Open(Box::new(state.clone()))])
    }

    fn lemmas_named(&mut self, name: Symbol, hypothesis: Option<usize>) -> Result<Vec<usize>, Failure> {
        if name == HYPOTHESIS {
            let has_measure = |index: &usize| self.engine.library.lemmas()[*index].measure != Measure::None;
            return hypothesis
                .filter(has_measure)
                .map(|index| vec![index])
                .ok_or(Failure::because("there is no hypothesis; `induct` makes one"));
        }
        match self.named.iter().find(|named| named.name == name) {
            Some(named) if named.is_restated => return Ok(named.lemmas.clone()),
            Some(_) => return Err(Failure::because(format!("{name} is not proved yet"))),
            None => {}
        }
        let theorem =
            self.setting.theorems.iter().rfind(|(known, _)| *known == name).map(|(_, theorem)| theorem);
        let theorem = theorem.ok_or_else(|| {
            Failure::because(format!("there is no theorem or lemma {name}; `:theorems` lists them"))
        })?;
        if theorem.goal().observation != self.engine.goal.observation {
            return Err(Failure::because(format!(
                "{name} belongs to another dialect, or observes errors or effects differently"
            )));
        }
        let lemmas = self.engine.recall(theorem)?;
        self.named.push(Named { name, lemmas: lemmas.clone(), is_restated: true });
        Ok(lemmas)
    }

    fn rewrite(
        &mut self,
        state: &State,
        name: Symbol,
        given: &Substitution,
        hypothesis: Option<usize>,
    ) -> Parts {
        let lemmas = self.lemmas_named(name, hypothesis)?;
        let mut states = vec![state.clone()];
        let (mut used, mut fitted) = (0, false);
        for &index in &lemmas {
            let lemma = self.engine.library.lemmas()[index].clone();
            let named = |(name, _): &(crate::term::Name, _)| {
                given
                    .iter()
                    .find(|(typed, _)| typed.to_string() == name.to_string())
                    .map(|(_, value)| (*name, value.clone()))
            };
            let given: Substitution = lemma.statement.scope.iter().filter_map(named).collect();
            if lemma.measure == Measure::Depth && name == HYPOTHESIS {
                let mut instance = given;
                crate::prover::run_matches(
                    &lemma.statement.claim.run,
                    &state.sequent.claim.run,
                    &mut instance,
                );
                return self.by(state, Step::Coinduct { lemma: index, instance }, tidy);
            }
            let [current] = states.as_slice() else { break };
            let found = match Role::for_statement(&lemma.statement) {
                _ if name == HYPOTHESIS => self.engine.hypothesis_matches(current, index, given)?,
                Role::Rewrite(required) if given.is_empty() => {
                    self.engine.matches_of(current, index, &required, given)?
                }
                _ => self.engine.matches_of(current, index, &[], given)?,
            };
            for found in found {
                let [current] = states.as_slice() else { break };
                let is_current = found.instance.iter().all(|(_, value)| {
                    value.free_names().iter().all(|name| current.sequent.sort_of_name(*name).is_some())
                });
                if used >= MAX_INSTANCES
                    || !is_current
                    || self.engine.is_known(&current.sequent, index, &found.instance)
                {
                    continue;
                }
                fitted = true;
                if let Some(premises) =
                    self.engine.use_lemma(current, index, found.instance, Limits::WITHOUT_LEMMAS)?
                {
                    (states, used) = (premises, used + 1);
                }
            }
            // The other direction would only undo this one.
            if used > 0 {
                return self.repeat(states, tidy);
            }
        }
        Err(Failure::because(match (fitted, name == HYPOTHESIS) {
            (true, _) => {
                format!("{name} fits, but its premises could not be shown; `have` can show them first")
            }
            (false, true) => "no shorter run fits the hypothesis with anything new to say".to_owned(),
            (false, false) => {
                format!("no facts fit {name} with anything new to say; `with X := VALUE` chooses an instance")
            }
        }))
    }

    fn auto(&mut self, state: &State) -> Parts {
        for (name, theorem) in self.setting.theorems {
            if self.named.iter().all(|named| named.name != *name) {
                self.engine.recall_if_relevant(theorem)?;
            }
        }
        self.search(state, u64::MAX)?
            .ok_or(Failure::because("no proof was found; `counterexample` may show that there is none"))
    }

    fn search(&mut self, state: &State, units: u64) -> Search<Option<Vec<Part>>> {
        let mut agenda = Agenda::default();
        let goal = agenda.add_goal(state.clone());
        agenda.advance(&mut self.engine, units)?;
        Ok(agenda.derivation(goal).map(|steps| steps.iter().cloned().map(Part::Step).collect()))
    }

    /// Closes the goal if a short search can; else takes it to where that search stalls.
    pub fn carry_on(&mut self, state: &State, lemma: Option<usize>) -> Parts {
        if let Some(parts) = self.search(state, SHORT_SEARCH)? {
            return Ok(parts);
        }
        let mut parts =
            self.repeat(vec![state.clone()], |engine, state| match engine.simplify(state)? {
                None => engine.rewrite(state, Limits::NONE),
                premises => Ok(premises),
            })?;
        let open: Vec<_> =
            (0..parts.len()).filter(|&position| matches!(parts[position], Part::Open(_))).collect();
        if let (None, &[position]) = (lemma, open.as_slice())
            && let Part::Open(state) = parts[position].clone()
            && let Some((measure, _)) = self.engine.measures(&Draft::of(&state).statement)?.into_iter().next()
            && let Ok(closing) = self.restart(&state, Draft::of(&state), measure)
        {
            parts.splice(position..=position, closing);
        }
        Ok(parts)
    }

    fn counterexample(&mut self, state: &State) -> Parts {
        let statement = Draft::of(state).statement;
        let pieces = match self.engine.sampler()?.test_on(&statement, 1_000, 5_000)? {
            Tested::Passed(models) => {
                pieces![format!("None found among {} sets of values that meet the facts.", models.len())]
            }
            Tested::Counterexample(model) => {
                let shown = |(name, value): (_, &Term)| -> Vec<Piece> {
                    let is_arbitrary = matches!(value.head(), crate::term::Head::External(_));
                    pieces![
                        Term::name(name),
                        " := ",
                        if is_arbitrary { "some function".into() } else { Piece::from(value) }
                    ]
                };
                let values = wording::listed(model.iter().map(shown).collect());
                let place = if values.is_empty() { "" } else { " at " };
                [
                    pieces!["In a test, this goal fails", place],
                    values,
                    pieces![". If the theorem holds, an earlier step lost something."],
                ]
                .concat()
            }
        };
        self.remarks.push(Line { depth: 0, pieces });
        Ok(vec![Part::Open(Box::new(state.clone()))])
    }
}

fn no_fact(id: FactId) -> Failure {
    Failure::because(format!("there is no fact {}", id.0))
}
