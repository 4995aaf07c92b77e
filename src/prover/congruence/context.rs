//! Finding the context that two terms share, where all that differs is an instance of a theorem.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::kernel::Theorem;
use crate::machine::Meter;
use crate::term::{Head, Hint, Name, Signature, Substitution, Term, deep};

/// The name of the functions that stand for a context and for what fills it.
pub const PART: &str = "part";

/// Binders are opened with names from this number on, which no sequent reaches.
const FIRST_LOCAL: u32 = 1 << 31;

/// The lower term and the upper one.
pub type Sides<'t> = [&'t Term; 2];

/// One direction of a theorem.
#[derive(Clone, Copy)]
pub struct Law<'a> {
    pub theorem: &'a Theorem,
    pub direction: usize,
}

impl<'a> Law<'a> {
    pub fn sides(self) -> Sides<'a> {
        let goal = self.theorem.goal();
        let lower = goal.lower_sides()[self.direction];
        [goal.side(lower), goal.side(lower.other())]
    }
}

pub struct Contexts<'a> {
    laws: Vec<Law<'a>>,
    meter: &'a Meter,
    serial: u32,
    /// The holes of the context so far, each with the two functions that fill it.
    holes: Vec<(Name, [Term; 2])>,
    /// Functions that share a context, and terms that share none. Either could be met exponentially often.
    congruent: FxHashSet<[Term; 2]>,
    apart: FxHashSet<[Term; 2]>,
}

fn is_local(name: &Name) -> bool {
    name.serial >= FIRST_LOCAL
}

fn part(parameters: &[Name], body: &Term) -> Term {
    let function = Term::lambda(parameters, body);
    let signature = function.signature().cloned().unwrap_or_default();
    let signature = Signature { name: Hint(Some(PART.into())), ..signature };
    Term::new(Head::Fun(Arc::new(signature)), function.children().iter().cloned())
}

fn opened(body: &Term, names: &[Name]) -> Term {
    body.instantiate(&names.iter().copied().map(Term::name).collect::<Vec<_>>())
}

fn have_one_form([a, b]: Sides) -> bool {
    a.head() == b.head() && a.children().len() == b.children().len()
}

impl<'a> Contexts<'a> {
    pub fn new(laws: Vec<Law<'a>>, meter: &'a Meter) -> Self {
        let (holes, congruent, apart) = Default::default();
        Self { laws, meter, serial: FIRST_LOCAL, holes, congruent, apart }
    }

    /// A call for each side that does what the side does. Both are of one function, the context, and their
    /// arguments are functions that fill its holes. The context holds `unreached`, and never runs it.
    pub fn factor(&mut self, sides: Sides, unreached: Option<Term>) -> Option<[Term; 2]> {
        self.holes.clear();
        let body = self.shared(sides)?;
        let body = unreached.iter().fold(body, |body, it| Term::case(Term::int(0), &Term::int(1), it, body));
        let holes = std::mem::take(&mut self.holes);
        let context = part(&holes.iter().map(|hole| hole.0).collect::<Vec<_>>(), &body);
        Some([0, 1].map(|side| Term::apply(context.clone(), holes.iter().map(|hole| hole.1[side].clone()))))
    }

    /// The laws of which the sides are an instance just as they stand.
    pub fn instances(&mut self, sides: Sides) -> Vec<(Law<'a>, Substitution)> {
        let laws = self.laws.clone();
        let exact = |law: Law<'a>| {
            let mut instance = Substitution::default();
            let mut pairs = law.sides().into_iter().zip(sides);
            let fits = pairs.all(|(pattern, side)| {
                self.matches(pattern, side, &mut instance) && pattern.substitute(&instance) == *side
            });
            (fits && instance.iter().all(|(_, value)| value.is_value())).then_some((law, instance))
        };
        laws.into_iter().filter_map(exact).collect()
    }

    /// Whether the sides are functions whose bodies share a context.
    pub fn are_congruent_functions(&mut self, sides: Sides) -> bool {
        let (pair, holes) = (sides.map(Term::clone), self.holes.len());
        let are_congruent = matches!(sides[0].head(), Head::Fun(_))
            && (self.congruent.contains(&pair) || self.shared_children(sides).is_some());
        self.holes.truncate(holes);
        self.congruent.extend(are_congruent.then_some(pair));
        are_congruent
    }

    fn fresh(&mut self, text: &str) -> Name {
        self.serial += 1;
        Name { serial: self.serial, text: text.into() }
    }

    fn binders(&mut self, term: &Term, position: usize) -> Vec<Name> {
        (0..term.head().binds(position)).map(|_| self.fresh("X")).collect()
    }

    /// The context, with a call of a hole at each outermost law or function in which the sides differ.
    fn shared(&mut self, sides @ [lower, upper]: Sides) -> Option<Term> {
        if lower == upper {
            return Some(lower.clone());
        }
        let pair = sides.map(Term::clone);
        let context = if self.apart.contains(&pair) { None } else { self.around_differences(sides) };
        self.apart.extend(context.is_none().then_some(pair));
        context
    }

    fn around_differences(&mut self, sides @ [lower, _]: Sides) -> Option<Term> {
        self.meter.spend(1 + self.laws.len() as u64).ok()?;
        let holes = self.holes.len();
        for position in 0..self.laws.len() {
            match self.by_law(self.laws[position], sides) {
                None => self.holes.truncate(holes),
                found => return found,
            }
        }
        match lower.head() {
            Head::Fun(_) => self.are_congruent_functions(sides).then(|| self.hole(sides)),
            // Fixed-point induction takes one function at a time, so it never gets round a group.
            Head::Member(_) => None,
            // Only a function can stand first in a `rec`, and a hole is a call.
            Head::Rec => {
                Some(Term::new(Head::Let(["F"].into_iter().collect()), self.shared_children(sides)?))
            }
            _ => Some(lower.with_children(self.shared_children(sides)?)),
        }
    }

    fn shared_children(&mut self, sides @ [lower, upper]: Sides) -> Option<Vec<Term>> {
        have_one_form(sides).then_some(())?;
        let shared = |(position, (a, b)): (usize, (&Term, &Term))| {
            let names = self.binders(lower, position);
            let body = deep(|| self.shared([&opened(a, &names), &opened(b, &names)]))?;
            Some(body.bind(&names.into_iter().map(Some).collect::<Vec<_>>()))
        };
        lower.children().iter().zip(upper.children()).enumerate().map(shared).collect()
    }

    /// The call of a new hole, which is given the names that the context binds around it.
    fn hole(&mut self, sides: Sides) -> Term {
        let mut parameters = Term::tuple(sides.map(Term::clone)).free_names();
        parameters.retain(is_local);
        let name = self.fresh("Hole");
        self.holes.push((name, sides.map(|side| part(&parameters, side))));
        Term::apply(Term::name(name), parameters.into_iter().map(Term::name))
    }

    /// A law's names stand for values. What else is in their places becomes an argument of the hole.
    fn by_law(&mut self, law: Law, [lower, upper]: Sides) -> Option<Term> {
        let (patterns, [mut below, mut above]) = (law.sides(), <[Substitution; 2]>::default());
        let fits = patterns[0] != patterns[1]
            && self.matches(patterns[0], lower, &mut below)
            && self.matches(patterns[1], upper, &mut above);
        fits.then_some(())?;
        let (mut instance, mut arguments) = (Substitution::default(), Substitution::default());
        for name in law.theorem.goal().scope() {
            let (a, b) = (below.get(name).or(above.get(name))?, above.get(name).or(below.get(name))?);
            if a == b && a.is_value() {
                instance.insert(name, a.clone());
            } else {
                ([a, b] != [lower, upper]).then_some(())?;
                let parameter = self.fresh("X");
                instance.insert(name, Term::name(parameter));
                arguments.insert(parameter, deep(|| self.shared([a, b]))?);
            }
        }
        let [lower, upper] = patterns.map(|pattern| pattern.substitute(&instance));
        Some(self.hole([&lower, &upper]).substitute(&arguments))
    }

    fn matches(&mut self, pattern: &Term, term: &Term, instance: &mut Substitution) -> bool {
        self.matches_under(pattern, term, &[], instance)
    }

    /// `bound` are the names that the pattern binds around this place. The instance may not mention them.
    fn matches_under(
        &mut self,
        pattern: &Term,
        term: &Term,
        bound: &[Name],
        instance: &mut Substitution,
    ) -> bool {
        let mut assign = |name, value: Term| {
            let fits = instance.get(name).is_none_or(|known| *known == value);
            instance.insert(name, value.clone());
            fits && !bound.iter().any(|name| value.mentions(*name))
        };
        match pattern.view() {
            _ if self.meter.spend(1).is_err() => false,
            _ if !pattern.has_free_names() => pattern == term,
            (Head::Free(name), _) if !is_local(name) => assign(*name, term.clone()),
            (Head::Apply, [callee, arguments @ ..])
                if let Some(name) = callee.as_name().filter(|name| name.is_metavariable())
                    && let Some(names) = local_names(arguments) =>
            {
                assign(name, as_function(term, &names))
            }
            (_, parts) => {
                have_one_form([pattern, term])
                    && parts.iter().zip(term.children()).enumerate().all(|(position, (a, b))| {
                        let names = self.binders(pattern, position);
                        let (a, b, bound) = (opened(a, &names), opened(b, &names), [bound, &names].concat());
                        deep(|| self.matches_under(&a, &b, &bound, instance))
                    })
            }
        }
    }
}

fn local_names(values: &[Term]) -> Option<Vec<Name>> {
    values.iter().map(|value| value.as_name().filter(is_local)).collect()
}

/// What a metavariable must be for its call on `names` to do what `term` does.
fn as_function(term: &Term, names: &[Name]) -> Term {
    let is_function = |callee: &Term| {
        callee.arity() == Some(names.len()) || callee.as_name().is_some_and(|name| name.is_metavariable())
    };
    match term.as_call() {
        Some((callee, arguments))
            if is_function(callee)
                && local_names(arguments).as_deref() == Some(names)
                && !names.iter().any(|name| callee.mentions(*name)) =>
        {
            callee.clone()
        }
        _ => part(names, term),
    }
}
