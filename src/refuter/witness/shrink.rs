//! Making a witness small: one part after another is replaced by something plainer, if it still refutes.

use rustc_hash::FxHashSet;

use super::fold::folded;
use super::judge::{self, Blemishes, Found, Judge, Judgement};
use super::plainer::{self, Place, plainer_literals};
use crate::machine::Exhausted;
use crate::refuter::draft::{self, Weight};
use crate::refuter::values::samples::twin;
use crate::term::{Dialect, Head, Side, Term, deep};

/// Literals that are renumbered. More tidies larger witnesses, at a few runs each.
const MAX_LITERALS: usize = 64;

/// Goes on until nothing helps or the judge's meter runs out. It never adds a blemish.
pub fn shrink(found: Found, judge: &Judge) -> Found {
    let dialect = judge.goal.observation.dialect;
    let mut shrinker = Shrinker { best: found, judge, dialect, tried: FxHashSet::default() };
    // Running out of work only leaves the witness larger.
    let _ = shrinker.shrink();
    shrinker.best
}

struct Shrinker<'a> {
    best: Found,
    judge: &'a Judge<'a>,
    dialect: Dialect,
    tried: FxHashSet<Term>,
}

/// Each stage is tried only when those before it no longer help, since a smaller witness is cheaper to run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The whole of each value, and of the context.
    Roots,
    Structure,
    Leaves,
}

impl Shrinker<'_> {
    fn shrink(&mut self) -> Result<(), Exhausted> {
        while self.pass(Stage::Roots)?
            || self.pass(Stage::Structure)?
            || self.renumber()?
            || self.pass(Stage::Leaves)?
        {}
        Ok(())
    }

    /// Whether anything got smaller.
    fn pass(&mut self, stage: Stage) -> Result<bool, Exhausted> {
        let (before, context) = (self.best.weight.clone(), self.judge.scope.len());
        for root in std::iter::once(context).chain(0..context) {
            let mut path = vec![root];
            while path[0] == root {
                self.judge.setting.meter.spend(2 + path.len() as u64 / 4)?;
                let Some((ancestors, part, place)) = self.locate(&path) else {
                    path.pop();
                    path.last_mut().into_iter().for_each(|position| *position += 1);
                    continue;
                };
                let mut replacements = match stage {
                    Stage::Leaves if part.children().is_empty() => {
                        plainer::leaves(&part, place, self.dialect)
                    }
                    Stage::Leaves => Vec::new(),
                    Stage::Roots | Stage::Structure => plainer::smaller(&part, place, self.dialect),
                };
                if stage == Stage::Roots && root == context && !replacements.is_empty() {
                    replacements.splice(1..1, folded(&part, self.dialect, self.judge.setting.meter)?);
                }
                let rebuild = |new| {
                    let parents = ancestors.iter().zip(&path);
                    parents.rfold(new, |new, (parent, at)| draft::with_child(parent, *at, new))
                };
                match (self.try_each(replacements.into_iter().map(rebuild))?, stage) {
                    (true, _) => {}
                    (false, Stage::Roots) => break,
                    (false, _) => path.push(0),
                }
            }
        }
        Ok(self.best.weight < before)
    }

    /// The part at the end of a path, with the parts that it is within and its place.
    fn locate(&self, path: &[usize]) -> Option<(Vec<Term>, Term, Place)> {
        let mut place = if path[0] == self.judge.scope.len() { Place::Code } else { Place::Data };
        let (mut ancestors, mut part) = (Vec::new(), &self.best.draft);
        for &position in path {
            place = place.within(part, position);
            ancestors.push(part.clone());
            part = part.children().get(position)?;
        }
        Some((ancestors, part.clone(), place))
    }

    /// Takes the first of these drafts that is smaller and still refutes.
    fn try_each(&mut self, drafts: impl Iterator<Item = Term>) -> Result<bool, Exhausted> {
        let mut drafts = drafts.peekable();
        if drafts.peek().is_none() {
            return Ok(false);
        }
        let weight = Weight::of(&self.best.draft);
        for draft in drafts {
            let nodes = self.best.weight.nodes as u64;
            self.judge.setting.meter.spend(4 + 2 * nodes)?;
            if Weight::of(&draft) >= weight || holes(&draft) != 1 || !self.tried.insert(draft.clone()) {
                continue;
            }
            let steps = [Side::Left, Side::Right].map(|side| judge::steps(self.best.refutation.fate(side)));
            let fuel = 500 + 20 * nodes + 4 * (steps[0] + steps[1]);
            let is_ill_typed =
                self.best.blemishes.is_ill_typed && !draft::has_improper_list(&self.best.draft);
            if let Judgement::Refutes(found) = self.judge.judge(&draft, is_ill_typed, fuel)?
                && found.blemishes <= self.best.blemishes
                && found.weight < self.best.weight
            {
                self.best = *found;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Changes all occurrences of a literal at once, for those that have to stay equal.
    fn renumber(&mut self) -> Result<bool, Exhausted> {
        // Where both sides return, a leaf that zero can stand for was never looked at for its type.
        let Blemishes { both_raise, one_gives_no_value, .. } = self.best.blemishes;
        let is_odd = |part: &Term| match part.view() {
            (Head::SelfPid | Head::Map, []) => !both_raise && !one_gives_no_value,
            (head, _) => matches!(head, Head::Int(_) | Head::Float(_) | Head::Bits(_)),
        };
        let mut literals = Vec::new();
        self.best.draft.walk(|part| {
            if is_odd(part) && !literals.contains(part) {
                literals.push(part.clone());
            }
            literals.len() < MAX_LITERALS
        });
        let has_floats = literals.iter().any(|literal| matches!(literal.head(), Head::Float(_)));
        let in_tenths = has_floats.then(|| plainer::in_tenths(&self.best.draft, &mut 0));
        let mut has_helped = self.try_each(in_tenths.into_iter())?;
        for old in &literals {
            let draft = self.best.draft.clone();
            let unused = (0..).map(Term::int).find(|number| !literals.contains(number));
            let unused = unused.filter(|_| !matches!(old.head(), Head::Bits(_)));
            let others = plainer_literals(old).into_iter().take(5).chain(unused);
            let renumbered = |new: Term| {
                let draft = draft.replace(std::slice::from_ref(old), &new);
                match twin(old).filter(|_| old.as_int().is_some()).zip(twin(&new)) {
                    Some((old, new)) => draft.replace(&[old], &new),
                    None => draft,
                }
            };
            has_helped |= self.try_each(others.map(renumbered))?;
        }
        Ok(has_helped)
    }
}

fn holes(draft: &Term) -> usize {
    usize::from(*draft.head() == Head::Hole)
        + draft.children().iter().map(|part| deep(|| holes(part))).sum::<usize>()
}
