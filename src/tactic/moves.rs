//! The tactics that run a goal or take it apart, and what all tactics work with.

use super::attempt::{Derivation, Named, Open, Part, Subject};
use super::labels::Labels;
use super::{Failure, Place, Tactic};
use crate::evidence::{Line, Nested, Outline, Piece, pieces, wording};
use crate::kernel::{Claim, Evaluation, FactId, Kinds, Measure, Need, Step, Target, Test, Wanted};
use crate::prover::{Draft, Engine, Move, Setting, State};
use crate::term::{Term, deep};

pub(super) type Parts = Result<Vec<Part>, Failure>;

/// A move to be made on a goal and on all that it leaves, for as long as it can be.
type Repeated<'a> = fn(&mut Engine<'a>, &mut State) -> Move;

pub(super) struct Mover<'a> {
    pub engine: Engine<'a>,
    pub setting: Setting<'a>,
    pub named: Vec<Named>,
    /// Those of the goal at hand, which the goals that it leaves inherit.
    pub labels: Labels,
    pub subject: Subject,
    /// The lemma that the goal at hand belongs to.
    pub lemma: Option<usize>,
    /// The derivations of lemmas that the tactic began.
    pub begun: Vec<Derivation>,
    pub remarks: Outline,
}

/// Runs the facts that are not calls yet, and closes a goal whose result is the one wanted.
pub(super) fn tidy(engine: &mut Engine, state: &mut State) -> Move {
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
pub(super) fn name_calls(engine: &mut Engine, state: &mut State) -> Move {
    engine.tentatively(|engine| Ok(engine.run_pending(state)?.filter(|premises| premises.len() < 2)))
}

pub(super) fn nested(state: &State) -> Nested {
    Nested::of(Draft::of(state).statement)
}

impl<'a> Mover<'a> {
    pub fn new(engine: Engine<'a>, setting: &Setting<'a>, named: Vec<Named>, labels: Labels) -> Self {
        let (subject, begun, remarks) = (Subject::default(), Vec::new(), Vec::new());
        Self { engine, setting: *setting, named, labels, subject, lemma: None, begun, remarks }
    }

    /// Tells the user something, in the terms of `state`.
    pub fn say(&mut self, state: &State, pieces: Vec<Piece>) {
        self.remarks.push(Line { depth: 0, pieces: nested(state).pieces(pieces) });
    }

    /// Adds to the last remark how many cases have closed, if others are open.
    pub fn say_closed(&mut self, parts: &[Part]) {
        let closed = parts.iter().filter(|part| matches!(part, Part::Step(Step::Compare))).count();
        if closed > 0
            && parts.iter().any(|part| matches!(part, Part::Open(_)))
            && let Some(last) = self.remarks.last_mut()
        {
            last.pieces.push(if closed == 1 {
                " One case closes at once.".into()
            } else {
                format!(" {closed} cases close at once.").into()
            });
        }
    }

    pub fn open(&self, state: State) -> Part {
        Part::Open(Box::new(Open { state, labels: self.labels.clone() }))
    }

    /// The steps made so far, and then what comes of repeating a move on each of their premises.
    pub fn repeat(&mut self, premises: Vec<State>, repeated: Repeated<'a>) -> Parts {
        let mut parts: Vec<_> = self.engine.steps.drain(..).map(Part::Step).collect();
        for mut state in premises {
            match repeated(&mut self.engine, &mut state)? {
                Some(next) => parts.extend(deep(|| self.repeat(next, repeated))?),
                None => parts.push(self.open(state)),
            }
        }
        Ok(parts)
    }

    /// Takes a kernel step, or fails with the kernel's reason.
    pub fn step(&mut self, state: &State, step: Step) -> Result<Vec<State>, Failure> {
        let library = &self.engine.library;
        state
            .sequent
            .clone()
            .apply(&step, library.lemmas(), library.group(), &self.engine.theory)
            .map_err(Failure::because)?;
        Ok(self.engine.step(state, step)?.unwrap_or_default())
    }

    pub fn by(&mut self, state: &State, step: Step, repeated: Repeated<'a>) -> Parts {
        let premises = self.step(state, step)?;
        self.repeat(premises, repeated)
    }

    pub fn apply(&mut self, tactic: &Tactic, state: &State) -> Parts {
        let claim = &state.sequent.claim;
        let mut names = tactic.terms().into_iter().flat_map(Term::free_names);
        if let Some(stranger) = names.find(|name| state.sequent.sort_of_name(*name).is_none()) {
            return Err(Failure::new(pieces![
                stranger.to_string(),
                " is not among this goal's unknowns; `:goals` shows them"
            ]));
        }
        match tactic {
            Tactic::Simplify => self.simplify(state),
            Tactic::Step(place) => self.run(state, self.target(state, place)?),
            Tactic::Unfold(place) => self.unfold_at(state, place),
            Tactic::Split { value, pattern } => {
                self.split(state, &self.known_value(state, value)?, pattern.as_ref())
            }
            Tactic::Induct(place) => self.induct(state, place),
            Tactic::Coinduct if claim.wanted == Wanted::Similar => {
                self.say(state, pieces!["The goal is now the hypothesis ih, for use after `call`."]);
                self.restart(state, Draft::of(state), Measure::Depth)
            }
            Tactic::Coinduct => {
                Err(Failure::because("coinduction needs a goal that asks for a similar value"))
            }
            Tactic::Apply => {
                self.say(state, pieces!["Called both functions on the same arguments."]);
                self.by(state, Step::Apply, tidy)
            }
            Tactic::Least => {
                self.say(
                    state,
                    pieces!["Put the right function for the left one's uses of itself, and called both."],
                );
                self.by(state, Step::Least(None), tidy)
            }
            Tactic::Congruence(Some(Place::Word(name))) if self.labels.fact(*name).is_none() => {
                self.congruence_by(state, *name)
            }
            Tactic::Congruence(place) => {
                let fact = place.as_ref().map(|place| self.fact_at(state, place)).transpose()?;
                self.congruence(state, fact)
            }
            Tactic::Rewrite(reason) => self.rewrite(state, reason),
            Tactic::Calc(chain) => self.calc(state, chain),
            Tactic::Via(middle) => {
                self.say(state, pieces!["First get to ", middle, ", and then go on from there."]);
                let run = Evaluation { expression: middle.clone(), ..claim.run.clone() };
                self.by(state, Step::Have(Claim { run, ..claim.clone() }), name_calls)
            }
            Tactic::Have(expression) => {
                self.say(state, pieces!["First show that ", expression, " ends, and then go on knowing it."]);
                let ends = Claim::ends(expression.clone(), claim.run.before.clone());
                self.by(state, Step::Have(ends), name_calls)
            }
            Tactic::Generalise(value) => self.generalise(state, &self.known_value(state, value)?),
            Tactic::Forget(places) => self.forget(state, places),
            Tactic::Lemma { name, goal } => self.state_lemma(state, *name, goal),
            Tactic::Auto => self.auto(state),
            Tactic::Counterexample => self.counterexample(state),
            // The attempt answers these itself.
            Tactic::Hint | Tactic::Facts => Ok(vec![self.open(state.clone())]),
        }
    }

    fn simplify(&mut self, state: &State) -> Parts {
        let parts = self.repeat(vec![state.clone()], Engine::simplify)?;
        if matches!(parts.as_slice(), [.., Part::Open(next)] if Draft::of(&next.state).statement == Draft::of(state).statement)
        {
            return Err(Failure::because("nothing can run further; `hint` looks for a step that works"));
        }
        self.say(state, pieces!["Ran both sides as far as they go."]);
        Ok(parts)
    }

    fn expression_at(state: &State, target: Target) -> Option<&Term> {
        match target {
            Target::Fact(id) => state.sequent.fact(id).map(|fact| &fact.run.expression),
            Target::Claim => Some(&state.sequent.claim.run.expression),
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
                if let Some(expression) = Self::expression_at(state, target) {
                    self.say(state, pieces!["Ran ", expression, " to its next call or test."]);
                }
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

    /// A call that is written out may be one that the goal comes to after calls that are known to end.
    fn unfold_at(&mut self, state: &State, place: &Place) -> Parts {
        let (state, target) = match (self.target(state, place), place) {
            (Ok(Target::Claim), _) if state.sequent.claim.run.expression.first_call().is_none() => {
                let run = Step::Run { target: Target::Claim, calls: 0 };
                (self.step(state, run)?.pop().unwrap_or_else(|| state.clone()), Target::Claim)
            }
            (Ok(target), _) => (state.clone(), target),
            (Err(failure), Place::Term(_) | Place::Word(_)) => {
                (self.run_claim_to(state, place)?.ok_or(failure)?, Target::Claim)
            }
            (Err(failure), _) => return Err(failure),
        };
        if let Some(call) = Self::expression_at(&state, target).and_then(Term::first_call) {
            self.say(&state, pieces!["Unfolded ", call, "."]);
        }
        self.unfold(state, target).inspect(|parts| self.say_closed(parts))
    }

    pub fn unfold(&mut self, mut state: State, target: Target) -> Parts {
        let expression =
            Self::expression_at(&state, target).ok_or(Failure::because("there is no such fact"))?;
        let call = expression.first_call().filter(|call| self.engine.body_of(call).is_some());
        call.ok_or_else(|| {
            Failure::new(pieces![expression, " does not start with a call of a function with a body"])
        })?;
        let premises = match target {
            Target::Fact(id) => self.engine.open_fact(&mut state, id)?,
            Target::Claim => self.engine.enter_claim(&state)?,
        };
        self.repeat(premises.unwrap_or(vec![state]), tidy)
    }

    fn split(&mut self, state: &State, value: &Term, pattern: Option<&Term>) -> Parts {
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
        self.say(state, pieces!["Made cases on ", value, "."]);
        parts.extend(self.repeat(rest, tidy)?);
        self.say_closed(&parts);
        Ok(parts)
    }

    fn congruence(&mut self, state: &State, fact: Option<FactId>) -> Parts {
        let run = &state.sequent.claim.run;
        let Some(call) = run.expression.first_call() else {
            self.say(state, pieces!["Compared the two sides part by part."]);
            return self.by(state, Step::Compare, close_if_done);
        };
        let is_alike = |other: &Term| {
            other.children().len() == call.children().len() && other.children()[0] == call.children()[0]
        };
        let alike =
            state.sequent.facts.iter().rfind(|fact| is_alike(&fact.run.expression)).map(|fact| fact.id);
        let fact = fact.or(alike).ok_or_else(|| {
            Failure::new(pieces![
                "no fact is a call like ",
                call,
                "; name a hypothesis or a theorem: `congruence NAME`"
            ])
        })?;
        self.say(state, pieces!["Compared ", call, " with a known call, part by part."]);
        self.by(
            state,
            Step::Monotone { fact, call: call.clone(), world: run.before.clone() },
            Engine::simplify,
        )
    }
}
