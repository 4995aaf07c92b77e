//! An unfinished proof: derivations with open goals in them.

use super::labels::Labels;
use super::moves::{Mover, nested};
use super::{Failure, Place, Tactic};
use crate::evidence::{Line, Nested, Outline, pieces};
use crate::kernel::{self, Measure, Statement, Step, Theorem};
use crate::machine::Meter;
use crate::prover::{Engine, Library, Setting, State};
use crate::term::{Goal, Name, Relation, Side, Symbol, Term};

#[derive(Clone, Debug)]
pub(super) struct Open {
    pub state: State,
    pub labels: Labels,
}

#[derive(Clone, Debug)]
pub(super) enum Part {
    Step(Step),
    Open(Box<Open>),
}

/// What the user is proving, in the goals of a derivation and of those that its tactics begin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Subject {
    /// `None` for the theorem itself.
    pub lemma: Option<Symbol>,
    /// Which direction, if there are two.
    pub lower: Option<Side>,
}

#[derive(Clone, Debug)]
pub(super) struct Derivation {
    /// `None` for a direction of the goal itself.
    pub lemma: Option<usize>,
    pub subject: Subject,
    /// The scope of its statement, with `None` for the outcomes of runs.
    pub variables: Vec<Option<Name>>,
    pub parts: Vec<Part>,
}

/// A lemma that the user stated, or a theorem that they have used.
#[derive(Clone, Debug)]
pub(super) struct Named {
    pub name: Symbol,
    pub goal: Goal,
    pub lemmas: Vec<usize>,
    /// Whether `lemmas` are in the form that can be matched against facts, which they get once proved.
    pub is_restated: bool,
}

/// An unknown of a goal, or a variable that its case has given a value.
pub struct Variable {
    pub name: Name,
    /// Users may write this too.
    pub shown: Name,
    pub value: Term,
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

impl Subject {
    pub fn new(lemma: Option<Symbol>, goal: &Goal, lower: Side) -> Self {
        Self { lemma, lower: (goal.relation == Relation::Equivalent).then_some(lower) }
    }
}

impl Derivation {
    pub fn new(lemma: Option<usize>, subject: Subject, statement: &Statement, mut parts: Vec<Part>) -> Self {
        let is_outcome =
            |name: Name| name.serial > 0 && ["R", "Status", "World"].contains(&name.text.as_str());
        let variables =
            statement.scope.iter().map(|&(name, _)| (!is_outcome(name)).then_some(name)).collect();
        label(&mut parts, &Nested::of(statement.clone()).unknowns());
        Self { lemma, subject, variables, parts }
    }

    /// The variables of the statement that have a value in this goal's case.
    pub fn cases(&self, state: &State) -> Vec<(Name, Term)> {
        let values = self.variables.iter().zip(state.sequent.tracked.as_list().unwrap_or_default());
        let cases = values.filter_map(|(name, value)| Some(((*name)?, value)));
        cases.filter(|(name, value)| value.as_name() != Some(*name)).collect()
    }

    pub fn goals(&self) -> impl Iterator<Item = &Open> {
        self.parts.iter().filter_map(|part| if let Part::Open(open) = part { Some(&**open) } else { None })
    }

    fn steps(&self) -> Vec<Step> {
        self.parts
            .iter()
            .filter_map(|part| if let Part::Step(step) = part { Some(step.clone()) } else { None })
            .collect()
    }
}

fn label(parts: &mut [Part], outer: &[Name]) {
    for part in parts {
        if let Part::Open(open) = part {
            open.labels.cover(&open.state, outer);
        }
    }
}

impl Attempt {
    /// No unknown is shown under one of the `reserved` names.
    pub fn new(goal: &Goal, reserved: Vec<String>, setting: &Setting) -> Result<Self, Failure> {
        let engine = Engine::new(goal, setting, Library::default());
        let mut mover = Mover::new(engine, setting, Vec::new(), Labels::new(reserved));
        let mut derivations = Vec::new();
        for &lower in goal.lower_sides().iter().rev() {
            let statement = Statement::of(goal, lower);
            let strengthen = mover.results_seem_equal(goal, &statement)?;
            let parts = mover.start(&statement, &Measure::None, strengthen)?;
            derivations.push(Derivation::new(None, Subject::new(None, goal, lower), &statement, parts));
        }
        Ok(Self { goal: goal.clone(), library: mover.engine.library, derivations, named: Vec::new() })
    }

    /// Each open goal with the derivation that it belongs to, the first one first.
    pub(super) fn goals(&self) -> impl Iterator<Item = (&Open, &Derivation)> {
        self.derivations
            .iter()
            .rev()
            .flat_map(|derivation| derivation.goals().map(move |open| (open, derivation)))
    }

    pub fn open_goals(&self) -> usize {
        self.goals().count()
    }

    /// The variables that a tactic may name in the first open goal.
    pub fn variables(&self) -> Vec<Variable> {
        let Some((Open { state, labels }, derivation)) = self.goals().next() else { return Vec::new() };
        let unknowns = state.sequent.scope.iter().map(|&(name, _)| (name, Term::name(name)));
        let variable = |(name, value)| Variable { name, shown: labels.shown(name), value };
        unknowns.chain(derivation.cases(state)).map(variable).collect()
    }

    /// The proof as far as the automation gets: what it can prove is closed, and the first case that it cannot
    /// is taken through the induction that it would try first.
    pub fn resume(mut self, setting: &Setting) -> Self {
        // Each search here is short, and together they may take more than a small budget allows.
        let meter = Meter::new(Some(crate::search::DEFAULT_WORK), None, setting.meter.interrupt().clone());
        let setting = &Setting { meter: &meter, ..*setting };
        let is_in_lemma =
            |attempt: &Self, position| attempt.goals().nth(position).map(|(_, it)| it.lemma.is_some());
        let mut position = 0;
        // The first case that stalls stays first, so later ones are left as they are.
        while let Some(is_in_lemma) = is_in_lemma(&self, position)
            && (is_in_lemma || position == 0)
            && let Ok((next, _)) = self.work_on(position, setting, Mover::carry_on)
        {
            let left = next.open_goals() + 1 - self.open_goals();
            // A goal that fell into cases, as most do in Erlang, has had no induction yet.
            if next.derivations.len() == self.derivations.len() && (is_in_lemma || left == 1) {
                position += left;
            }
            self = next;
        }
        self
    }

    /// The proof after the tactic, and what the tactic has to say.
    pub fn apply(&self, tactic: &Tactic, setting: &Setting) -> Result<(Self, Outline), Failure> {
        let (_, Derivation { subject, .. }) = self.goals().next().ok_or_else(Self::no_goal)?;
        match tactic {
            Tactic::Hint => return Ok((self.clone(), self.hints(setting)?)),
            Tactic::Facts => return Ok((self.clone(), self.facts())),
            _ => {}
        }
        let (mut after, mut remarks) = self.work_on_first(tactic, setting)?;
        let mut news = match after.open_goals() + 1 - self.open_goals() {
            0 => "That closes the goal.".to_owned(),
            left if left == 1 || matches!(tactic, Tactic::Lemma { .. }) => return Ok((after, remarks)),
            left => format!("That leaves {left} goals in its place."),
        };
        if let Some(both) = after.converse_closed(*subject, tactic, setting) {
            (after, news) = (both, "That closes the goal, in both directions.".to_owned());
        }
        if let Some(name) =
            subject.lemma.filter(|_| after.goals().all(|(_, it)| it.subject.lemma != subject.lemma))
        {
            news += &format!(" The lemma {name} is proved.");
        }
        match remarks.last_mut() {
            Some(last) => last.pieces.extend(pieces![" ", news]),
            None => remarks.push(Line { depth: 0, pieces: pieces![news] }),
        }
        Ok((after, remarks))
    }

    /// Tests may have made the goal ask for the very same results, where congruence gives similar functions.
    fn work_on_first(&self, tactic: &Tactic, setting: &Setting) -> Result<(Self, Outline), Failure> {
        let work = |attempt: &Self| attempt.work_on(0, setting, |mover, state| mover.apply(tactic, state));
        work(self).or_else(|failure| {
            let relaxed =
                matches!(tactic, Tactic::Congruence(Some(Place::Word(_)))).then(|| self.relaxed(setting));
            let worked = relaxed.flatten().and_then(|relaxed| work(&relaxed).ok());
            worked.filter(|(after, _)| after.open_goals() < self.open_goals()).ok_or(failure)
        })
    }

    /// The proof with the direction at hand begun again, asking only for similar results.
    fn relaxed(&self, setting: &Setting) -> Option<Self> {
        let index = self.derivations.iter().rposition(|derivation| derivation.goals().next().is_some())?;
        let derivation = &self.derivations[index];
        let (None, [Part::Step(Step::Strengthen), ..]) = (derivation.lemma, derivation.parts.as_slice())
        else {
            return None;
        };
        let statement = Statement::of(&self.goal, derivation.subject.lower.unwrap_or(Side::Left));
        let mut mover = self.mover(derivation.goals().next()?, derivation, setting).ok()?;
        mover.labels = mover.labels.blank();
        let parts = mover.start(&statement, &Measure::None, false).ok()?;
        let mut relaxed = self.clone();
        relaxed.derivations[index] = Derivation::new(None, derivation.subject, &statement, parts);
        Some(relaxed)
    }

    /// An argument by equations that has closed one direction of `===` mostly closes the other too.
    fn converse_closed(&self, closed: Subject, tactic: &Tactic, setting: &Setting) -> Option<Self> {
        let is_symmetric = match tactic {
            Tactic::Calc(chain) => chain.is_symmetric(),
            _ => matches!(tactic, Tactic::Congruence(Some(Place::Word(_)))),
        };
        let is_next = closed.lower == Some(Side::Left)
            && self.goals().next()?.1.subject == Subject { lower: Some(Side::Right), ..closed };
        let work = || self.work_on_first(tactic, setting);
        let (after, _) = (is_symmetric && is_next).then(work)?.ok()?;
        (after.open_goals() < self.open_goals()).then_some(after)
    }

    pub(super) fn no_goal() -> Failure {
        Failure::because("no goal is left; `:qed` ends the proof")
    }

    pub(super) fn mover<'a>(
        &'a self,
        open: &Open,
        derivation: &Derivation,
        setting: &Setting<'a>,
    ) -> Result<Mover<'a>, Failure> {
        let engine = Engine::new(&self.goal, setting, self.current_library(derivation.lemma));
        let mut mover = Mover::new(engine, setting, self.named.clone(), open.labels.clone());
        (mover.subject, mover.lemma) = (derivation.subject, derivation.lemma);
        mover.restate_lemmas()?;
        Ok(mover)
    }

    pub(super) fn work_on<'a>(
        &'a self,
        goal: usize,
        setting: &Setting<'a>,
        work: impl FnOnce(&mut Mover<'a>, &State) -> Result<Vec<Part>, Failure>,
    ) -> Result<(Self, Outline), Failure> {
        let mut places = self.derivations.iter().enumerate().rev().flat_map(|(index, derivation)| {
            let open = derivation.parts.iter().enumerate().filter(|(_, part)| matches!(part, Part::Open(_)));
            open.map(move |(position, _)| (index, position))
        });
        let found = places.nth(goal).zip(self.goals().nth(goal));
        let ((index, position), (open, derivation)) = found.ok_or_else(Self::no_goal)?;
        let as_shown = |lines: Outline| {
            let view = nested(&open.state);
            let line = |line: Line| Line { pieces: open.labels.pieces(view.pieces(line.pieces)), ..line };
            lines.into_iter().map(line).collect::<Outline>()
        };
        let mut mover = self.mover(open, derivation, setting)?;
        let mut parts = work(&mut mover, &open.state).map_err(|failure| Failure(as_shown(failure.0)))?;
        label(&mut parts, &[]);
        let mut derivations = self.derivations.clone();
        derivations[index].parts.splice(position..=position, parts);
        derivations.append(&mut mover.begun);
        let library = mover.engine.library;
        Ok((
            Self { goal: self.goal.clone(), library, derivations, named: mover.named },
            as_shown(mover.remarks),
        ))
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
