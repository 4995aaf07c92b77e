//! An unfinished proof: derivations with open goals in them.

use super::moves::Mover;
use super::{Failure, Tactic};
use crate::evidence::Outline;
use crate::kernel::{self, Measure, Statement, Step, Theorem};
use crate::machine::Meter;
use crate::prover::{Engine, Library, Setting, State};
use crate::term::{Goal, Name, Symbol};

#[derive(Clone, Debug)]
pub(super) enum Part {
    Step(Step),
    Open(Box<State>),
}

#[derive(Clone, Debug)]
pub(super) struct Derivation {
    /// `None` for a direction of the goal itself.
    pub lemma: Option<usize>,
    pub parts: Vec<Part>,
}

/// A lemma that the user stated, or a theorem that they have used.
#[derive(Clone, Debug)]
pub(super) struct Named {
    pub name: Symbol,
    pub lemmas: Vec<usize>,
    /// Whether `lemmas` are in the form that can be matched against facts, which they get once proved.
    pub is_restated: bool,
}

/// An unfinished proof. It is a value, so keeping the earlier ones is all that undoing takes.
#[derive(Clone, Debug)]
pub struct Attempt {
    goal: Goal,
    pub(super) library: Library,
    /// The last one with an open goal is being worked on.
    pub(super) derivations: Vec<Derivation>,
    pub(super) named: Vec<Named>,
}

impl Derivation {
    pub fn goals(&self) -> impl Iterator<Item = &State> {
        self.parts.iter().filter_map(|part| if let Part::Open(state) = part { Some(&**state) } else { None })
    }

    fn steps(&self) -> Vec<Step> {
        self.parts
            .iter()
            .filter_map(|part| if let Part::Step(step) = part { Some(step.clone()) } else { None })
            .collect()
    }
}

impl Attempt {
    pub fn new(goal: &Goal, setting: &Setting) -> Result<Self, Failure> {
        let mut mover = Mover::new(Engine::new(goal, setting, Library::default()), setting, Vec::new());
        let mut derivations = Vec::new();
        for &lower in goal.lower_sides().iter().rev() {
            let statement = Statement::of(goal, lower);
            let strengthen = mover.results_seem_equal(goal, &statement)?;
            derivations.push(Derivation {
                lemma: None,
                parts: mover.start(&statement, &Measure::None, strengthen)?,
            });
        }
        Ok(Self { goal: goal.clone(), library: mover.engine.library, derivations, named: Vec::new() })
    }

    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    /// Each open goal with the lemma that it belongs to, the first one first.
    pub(super) fn goals(&self) -> impl Iterator<Item = (&State, Option<usize>)> {
        self.derivations
            .iter()
            .rev()
            .flat_map(|derivation| derivation.goals().map(|state| (state, derivation.lemma)))
    }

    pub fn open_goals(&self) -> usize {
        self.goals().count()
    }

    /// The unknowns of the first open goal. Users write each as `Name` displays it.
    pub fn names(&self) -> Vec<Name> {
        self.goals().take(1).flat_map(|(state, _)| state.sequent.scope.iter().map(|entry| entry.0)).collect()
    }

    /// The proof as far as the automation gets: what it can prove is closed, and the rest is taken through
    /// the induction that it would try first.
    pub fn resume(goal: &Goal, setting: &Setting) -> Result<Self, Failure> {
        // Each search here is short, and together they may take more than a small budget allows.
        let meter = Meter::new(Some(crate::search::DEFAULT_WORK), None, setting.meter.interrupt().clone());
        let setting = &Setting { meter: &meter, ..*setting };
        let mut attempt = Self::new(goal, setting)?;
        let mut position = 0;
        // The first direction that stalls stays first, so later ones are left as they are.
        while attempt.goals().nth(position).is_some_and(|(_, lemma)| lemma.is_some() || position == 0) {
            let (before, lemmas) = (attempt.open_goals(), attempt.derivations.len());
            attempt = attempt.work_on(position, setting, Mover::carry_on)?.0;
            if attempt.derivations.len() == lemmas {
                position = position + attempt.open_goals() + 1 - before;
            }
        }
        Ok(attempt)
    }

    /// The proof after the tactic, and anything that the tactic has to say.
    pub fn apply(&self, tactic: &Tactic, setting: &Setting) -> Result<(Self, Outline), Failure> {
        self.work_on(0, setting, |mover, state, lemma| mover.apply(tactic, state, lemma))
    }

    fn work_on<'a>(
        &'a self,
        goal: usize,
        setting: &Setting<'a>,
        work: impl FnOnce(&mut Mover<'a>, &State, Option<usize>) -> Result<Vec<Part>, Failure>,
    ) -> Result<(Self, Outline), Failure> {
        let mut places = self.derivations.iter().enumerate().rev().flat_map(|(index, derivation)| {
            let open = derivation.parts.iter().enumerate().filter(|(_, part)| matches!(part, Part::Open(_)));
            open.map(move |(position, _)| (index, position))
        });
        let found = places.nth(goal).zip(self.goals().nth(goal));
        let ((index, position), (state, lemma)) =
            found.ok_or(Failure::because("no goal is left; `:qed` ends the proof"))?;
        let engine = Engine::new(&self.goal, setting, self.current_library(lemma));
        let mut mover = Mover::new(engine, setting, self.named.clone());
        mover.restate_lemmas()?;
        let parts = work(&mut mover, state, lemma)?;
        let mut derivations = self.derivations.clone();
        derivations[index].parts.splice(position..=position, parts);
        derivations.append(&mut mover.begun);
        let library = mover.engine.library;
        Ok((Self { goal: self.goal.clone(), library, derivations, named: mover.named }, mover.remarks))
    }

    /// The library with the finished lemmas usable, and `current` as the hypothesis.
    fn current_library(&self, current: Option<usize>) -> Library {
        let mut library = self.library.clone();
        library.set_nesting(u32::from(
            current.is_some_and(|index| library.lemmas()[index].measure != Measure::None),
        ));
        for derivation in &self.derivations {
            let Some(index) = derivation.lemma else { continue };
            if derivation.goals().next().is_some() {
                library.suspend(index, current == Some(index));
            } else {
                *library.steps_mut(index) = derivation.steps();
                library.mark_proved(index);
            }
        }
        library
    }

    /// Has the kernel check the whole proof.
    pub fn finish(&self, setting: &Setting) -> Result<Theorem, Failure> {
        match self.open_goals() {
            0 => {}
            1 => return Err(Failure::because("1 goal is still open")),
            open => return Err(Failure::because(format!("{open} goals are still open"))),
        }
        let directions =
            self.derivations.iter().rev().filter(|it| it.lemma.is_none()).map(Derivation::steps).collect();
        let proof = self.current_library(None).extract(directions);
        kernel::prove(&self.goal, proof, setting.code, setting.meter).map_err(Failure::because)
    }
}
