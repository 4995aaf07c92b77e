//! Making a witness small: one part after another is replaced by something plainer, if it still refutes.

use dashu_base::{Abs, BitTest};
use rustc_hash::FxHashSet;

use super::draft::{self, Weight, hole, wildcard};
use super::fold::folded;
use super::judge::{self, Found, Judge, Judgement};
use super::samples::{self, float};
use super::unknowns::is_data;
use crate::kernel::Kinds;
use crate::machine::Exhausted;
use crate::term::{Dialect, Head, Integer, Side, Term, deep};

/// Goes on until nothing helps or the judge's meter runs out. It never adds a blemish.
pub fn shrink(found: Found, judge: &Judge) -> Found {
    let dialect = judge.goal.observation.dialect;
    let mut shrinker = Shrinker { best: found, judge, dialect, tried: FxHashSet::default() };
    while let Ok(true) = shrinker.pass() {}
    shrinker.best
}

struct Shrinker<'a> {
    best: Found,
    judge: &'a Judge<'a>,
    dialect: Dialect,
    tried: FxHashSet<Term>,
}

/// What a part of a draft is used as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Within a value of the substitution, and outside its functions.
    Data,
    Code,
    Pattern,
    /// A parameter, a map's key, or the inside of `omega`.
    Fixed,
}

impl Shrinker<'_> {
    /// Whether anything got smaller.
    fn pass(&mut self) -> Result<bool, Exhausted> {
        let before = self.best.draft.clone();
        let mut path = vec![0];
        while !path.is_empty() {
            self.judge.setting.meter.spend(2 + path.len() as u64 / 4)?;
            let Some((ancestors, part, place)) = self.locate(&path) else {
                path.pop();
                path.last_mut().into_iter().for_each(|position| *position += 1);
                continue;
            };
            let rebuild = |new| {
                ancestors
                    .iter()
                    .zip(&path)
                    .rfold(new, |new, (parent, at)| draft::with_child(parent, *at, new))
            };
            let is_context = path == [self.judge.scope.len()];
            if !self.try_each(self.replacements(&part, place, is_context).into_iter().map(rebuild))? {
                path.push(0);
            }
        }
        self.renumber()?;
        Ok(self.best.draft != before)
    }

    fn locate(&self, path: &[usize]) -> Option<(Vec<Term>, Term, Place)> {
        let (mut ancestors, mut part, mut place) = (Vec::new(), &self.best.draft, Place::Data);
        for &position in path {
            place = match (part.head(), position) {
                _ if place == Place::Fixed || *part == Term::omega() => Place::Fixed,
                _ if ancestors.is_empty() && position == self.judge.scope.len() => Place::Code,
                (Head::Rec, 1) => Place::Fixed,
                (Head::Fun(_), 0) => Place::Code,
                (Head::Fun(_), _) => Place::Fixed,
                (Head::Map | Head::MapPattern, _) if position.is_multiple_of(2) => Place::Fixed,
                (Head::Clause(_), 0) => Place::Pattern,
                _ => place,
            };
            ancestors.push(part.clone());
            part = part.children().get(position)?;
        }
        Some((ancestors, part.clone(), place))
    }

    /// Takes the first of these drafts that is smaller and still refutes.
    fn try_each(&mut self, drafts: impl Iterator<Item = Term>) -> Result<bool, Exhausted> {
        for draft in drafts {
            let nodes = self.best.weight.nodes as u64;
            self.judge.setting.meter.spend(4 + nodes / 2)?;
            if Weight::of(&draft) >= Weight::of(&self.best.draft)
                || holes(&draft) != 1
                || !self.tried.insert(draft.clone())
            {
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
    fn renumber(&mut self) -> Result<(), Exhausted> {
        let mut literals = Vec::new();
        self.best.draft.walk(|part| {
            if part.children().is_empty() && part.is_value() && part.is_closed() && !literals.contains(part) {
                literals.push(part.clone());
            }
            *part != Term::omega() && literals.len() < 64
        });
        for literal in literals {
            let (draft, old) = (self.best.draft.clone(), std::slice::from_ref(&literal));
            let unused = (0..)
                .map(Term::int)
                .find(|number| draft.replace(std::slice::from_ref(number), &hole()) == draft);
            let others =
                plainer_literals(&literal).into_iter().chain(unused.filter(|_| literal.as_int().is_some()));
            self.try_each(others.map(|new| draft.replace(old, &new)))?;
        }
        Ok(())
    }

    fn replacements(&self, part: &Term, place: Place, is_context: bool) -> Vec<Term> {
        match (place, part.head()) {
            (Place::Fixed, _) | (_, Head::Clause(_) | Head::External(_) | Head::Hole) => Vec::new(),
            (Place::Pattern, _) => std::iter::once(wildcard()).chain(plainer_literals(part)).collect(),
            (_, Head::Fun(_)) if self.dialect == Dialect::Erlang => plain_functions(part, self.dialect),
            // Keeping to the same kind of value keeps an Erlang call well typed.
            (Place::Data, _) if self.dialect == Dialect::Erlang => {
                let same_kind =
                    part.children().iter().filter(|inner| is_data(part) && inner.head() == part.head());
                plainer_data(part)
                    .into_iter()
                    .chain(same_kind.cloned())
                    .chain(plainer_literals(part))
                    .collect()
            }
            _ => {
                let mut all = vec![hole(), Term::int(0), Term::nil()];
                all.extend(is_context.then(|| folded(part, self.dialect)).flatten());
                all.extend(plainer_code(part, self.dialect));
                all.extend(plainer_data(part));
                all.extend(plainer_literals(part));
                all.extend((place == Place::Code && self.dialect == Dialect::Calculus).then(Term::omega));
                all
            }
        }
    }
}

fn holes(draft: &Term) -> usize {
    usize::from(*draft.head() == Head::Hole)
        + draft.children().iter().map(|part| deep(|| holes(part))).sum::<usize>()
}

fn plainer_literals(literal: &Term) -> Vec<Term> {
    match literal.head() {
        Head::Int(number) => {
            let magnitude = number.abs();
            let bits = magnitude.bit_len();
            // Halving steps find a threshold in few tries. A huge number is more likely to be exact.
            let steps = (1..bits).filter(|shift| bits <= 24 || *shift < 3 || shift + 1 == bits);
            let nearer = steps.map(|shift| (&magnitude - (&magnitude >> shift)) * number.signum());
            let small = [0, 1, -1, 2].map(Integer::from).into_iter().chain([magnitude.clone()]);
            small.chain(nearer).map(Term::int).collect()
        }
        Head::Float(number) => {
            let rounded =
                [0.0, 1.0, 0.5, 0.1, 0.2, number.0.abs(), number.0.trunc(), (number.0 * 10.0).round() / 10.0];
            [Term::int(0), Term::int(1)]
                .into_iter()
                .chain(samples::twin(literal))
                .chain(rounded.map(float))
                .collect()
        }
        Head::Atom(text) if text.len() == 1 => {
            (0..2).map(|number| samples::plain(Kinds::OTHER_ATOM, number)).collect()
        }
        Head::Bits(_) => (0..2).map(|number| samples::plain(Kinds::BITS, number)).collect(),
        _ => Vec::new(),
    }
}

/// Shorter lists, smaller maps, and parts with nothing but zeros for their numbers.
fn plainer_data(data: &Term) -> Vec<Term> {
    let mut plainer = Vec::new();
    match data.view() {
        (Head::Cons, _) => {
            let tails = std::iter::successors(Some(data), |cell| {
                cell.children().get(1).filter(|_| *cell.head() == Head::Cons)
            });
            let tails: Vec<_> = tails.collect();
            let skips = std::iter::successors(Some(tails.len() / 2), |skip| Some(skip / 2))
                .take_while(|skip| *skip > 0);
            plainer.push(Term::nil());
            plainer.extend(skips.map(|skip| tails[skip].clone()));
        }
        (Head::Map, parts) => plainer.extend((0..parts.len() / 2).map(|dropped| {
            let kept = parts.iter().enumerate().filter(|(at, _)| at / 2 != dropped);
            data.with_children(kept.map(|(_, part)| part.clone()))
        })),
        _ => {}
    }
    if data.size() > 8 {
        plainer.push(zeroed(data));
    }
    plainer
}

/// With zero for every integer outside patterns, maps and functions.
fn zeroed(draft: &Term) -> Term {
    draft.map_children(|position, part| match (draft.head(), part.head()) {
        (Head::Map | Head::Fun(_) | Head::Rec, _) => part.clone(),
        (Head::Clause(_), _) if position == 0 => part.clone(),
        (_, Head::Int(_)) => Term::int(0),
        _ => deep(|| zeroed(part)),
    })
}

fn plainer_code(code: &Term, dialect: Dialect) -> Vec<Term> {
    match code.view() {
        _ if *code == Term::omega() => Vec::new(),
        (Head::Fun(_), _) => plain_functions(code, dialect),
        (Head::Select, [subject, ..]) => {
            let clauses = draft::clauses(code);
            let mut plainer = vec![subject.clone()];
            plainer.extend(clauses.iter().map(|(_, body)| body.clone()));
            for dropped in (0..clauses.len()).filter(|_| clauses.len() > 1) {
                let mut kept = clauses.clone();
                kept.remove(dropped);
                if dropped == kept.len() && !kept[dropped - 1].0.has_free_names() {
                    let mut general = kept.clone();
                    general[dropped - 1].0 = wildcard();
                    plainer.push(draft::matching(subject.clone(), general));
                }
                plainer.push(draft::matching(subject.clone(), kept));
            }
            plainer
        }
        (Head::Map, _) => Vec::new(),
        (_, parts) => {
            parts.iter().filter(|part| !matches!(part.head(), Head::External(_))).cloned().collect()
        }
    }
}

/// The functions that a person would try first.
fn plain_functions(function: &Term, dialect: Dialect) -> Vec<Term> {
    let parameters = &function.children()[1..];
    let mut bodies: Vec<_> = std::iter::once(Term::int(0)).chain(parameters.iter().cloned()).collect();
    if !parameters.is_empty() {
        bodies.push(match (dialect, parameters) {
            (Dialect::Calculus, [head, tail]) => Term::cons(head.clone(), tail.clone()),
            _ => Term::tuple(parameters.iter().cloned()),
        });
        bodies.extend(
            parameters.iter().map(|parameter| Term::new(Head::Add, [parameter.clone(), Term::int(1)])),
        );
    }
    // A long table often only counts how deep it has gone.
    let rows = draft::clauses(&function.children()[0]).len();
    for (callee, count) in parameters.iter().flat_map(|a| parameters.iter().map(move |b| (a, b))) {
        if rows > 2 && callee != count {
            let deeper = Term::apply(callee.clone(), [Term::new(Head::Add, [count.clone(), Term::int(1)])]);
            let clauses = vec![(Term::int(rows), Term::int(0)), (wildcard(), deeper)];
            bodies.push(draft::matching(count.clone(), clauses));
        }
    }
    bodies.into_iter().map(|body| draft::function(parameters, body)).collect()
}
