//! What a part of a witness might be replaced by.

use dashu_base::{Abs, BitTest};

use crate::kernel::Kinds;
use crate::refuter::draft::{self, hole, is_data, wildcard};
use crate::refuter::values::samples::{self, float};
use crate::term::{Dialect, Head, Integer, Term, deep};

/// What a part of a draft is used as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Within a value of the substitution, and outside its functions.
    Data,
    Code,
    Pattern,
    /// A parameter, a map's key, the operand of an effect, or the inside of `omega`.
    Fixed,
}

impl Place {
    /// The place of a child of `parent`, which is in this place.
    pub fn within(self, parent: &Term, position: usize) -> Self {
        match (parent.head(), position) {
            _ if self == Self::Fixed || *parent == Term::omega() || is_effect(parent) => Self::Fixed,
            (Head::Fun(_), 0) => Self::Code,
            (Head::Fun(_), _) | (Head::Rec, 1) => Self::Fixed,
            (Head::Map | Head::MapPattern, _) if position.is_multiple_of(2) => Self::Fixed,
            (Head::Clause(_), 0) => Self::Pattern,
            _ => self,
        }
    }
}

fn is_effect(code: &Term) -> bool {
    matches!(code.children().first().map(Term::head), Some(Head::External(mfa)) if mfa.arity == 2)
}

/// The replacements that have fewer nodes, the boldest first.
pub fn smaller(part: &Term, place: Place, dialect: Dialect) -> Vec<Term> {
    match (place, part.head(), dialect) {
        (Place::Fixed, ..) | (_, Head::Clause(_) | Head::External(_), _) => Vec::new(),
        (Place::Pattern, ..) => vec![wildcard()],
        _ if part.children().is_empty() => Vec::new(),
        // Keeping to the same kind of value keeps an Erlang call well typed.
        (_, Head::Fun(_), Dialect::Erlang) => plain_functions(part, dialect),
        (Place::Data, _, Dialect::Erlang) => {
            let inner = far_parts(part).into_iter().chain(part.children().iter().cloned());
            let same_kind = inner.filter(|inner| is_data(part) && inner.head() == part.head());
            plainer_data(part).into_iter().chain(same_kind).collect()
        }
        _ => {
            let mut all = vec![hole(), Term::int(0)];
            all.extend(far_parts(part));
            all.extend(longer_repetition(part));
            all.extend(plainer_code(part, dialect));
            all.extend(plainer_data(part));
            all.extend((place == Place::Code && dialect == Dialect::Calculus).then(Term::omega));
            all
        }
    }
}

/// The replacements for a leaf.
pub fn leaves(leaf: &Term, place: Place, dialect: Dialect) -> Vec<Term> {
    let may_change_kind = match (place, dialect) {
        (Place::Fixed, _) => return Vec::new(),
        (Place::Code, _) | (Place::Data, Dialect::Calculus) => !matches!(leaf.head(), Head::External(_)),
        _ => false,
    };
    let others = may_change_kind.then(|| [Term::int(0), Term::nil()]);
    others.into_iter().flatten().chain(plainer_literals(leaf)).collect()
}

pub fn plainer_literals(literal: &Term) -> Vec<Term> {
    match literal.head() {
        Head::Int(number) => {
            let magnitude = number.abs();
            let bits = magnitude.bit_len();
            // Halving steps find a threshold in few tries. A huge number is more likely to be exact.
            let steps = (1..bits).filter(|shift| bits <= 24 || *shift < 3);
            let nearer = steps.map(|shift| (&magnitude - (&magnitude >> shift)) * number.signum());
            let small = [0, 1, -1, 2, 3].map(Integer::from).into_iter().chain([magnitude.clone()]);
            small.chain(nearer).map(Term::int).collect()
        }
        Head::Float(number) => {
            let rounded =
                [0.0, 1.0, 0.5, 0.1, 0.2, number.0.abs(), number.0.trunc(), (number.0 * 10.0).round() / 10.0];
            let whole = [Term::int(0), Term::int(1)].into_iter().chain(samples::twin(literal));
            whole.chain(rounded.map(float)).collect()
        }
        Head::Atom(text) if text.len() == 1 => {
            (0..2).map(|number| samples::plain(Kinds::OTHER_ATOM, number)).collect()
        }
        Head::Bits(_) => (0..2).map(|number| samples::plain(Kinds::BITS, number)).collect(),
        _ => Vec::new(),
    }
}

/// Parts from far down its largest branch, at halving depths, so that a long chain shrinks in few tries.
fn far_parts(draft: &Term) -> Vec<Term> {
    let chain =
        std::iter::successors(Some(draft), |part| part.children().iter().max_by_key(|child| child.size()));
    let is_whole = |part: &&Term| !matches!(part.head(), Head::Clause(_));
    let chain: Vec<_> = chain.take_while(|part| **part != Term::omega()).filter(is_whole).collect();
    let depths =
        std::iter::successors(Some(chain.len() / 2), |depth| Some(depth / 2)).take_while(|depth| *depth > 2);
    depths.chain([2]).filter_map(|depth| chain.get(depth).copied().cloned()).collect()
}

/// With 0.1, 0.2, … for its numbers, the usual way to show that sums of floats are rounded.
pub fn in_tenths(data: &Term, count: &mut u32) -> Term {
    data.map_children(|_, part| match part.head() {
        Head::Int(_) | Head::Float(_) => {
            *count += 1;
            float(f64::from(*count) / 10.0)
        }
        Head::Cons | Head::Tuple => deep(|| in_tenths(part, count)),
        _ => part.clone(),
    })
}

/// The empty list, smaller maps, and parts with nothing but zeros for their numbers.
fn plainer_data(data: &Term) -> Vec<Term> {
    let mut plainer = Vec::new();
    match data.view() {
        (Head::Cons, _) => plainer.push(Term::nil()),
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
        (Head::Apply, [_, _, message]) if is_effect(code) => {
            message.children().iter().take(1).cloned().map(draft::send).collect()
        }
        (Head::Rec, [step, variable, start, _]) => {
            let again = |inner: &Term| Some(step.replace(std::slice::from_ref(variable), inner));
            std::iter::successors(Some(start.clone()), again).take(4).collect()
        }
        (Head::Select, [subject, ..]) => {
            let clauses = draft::clauses(code);
            let mut plainer = vec![subject.clone()];
            plainer.extend(clauses.iter().map(|(_, body)| body.clone()));
            // A function that has been got back may do no more than one that was held already.
            if let [(pattern, body)] = clauses.as_slice()
                && let [name] = pattern.free_names()[..]
            {
                let using = |other| body.substitute(&[(name, Term::name(other))].into_iter().collect());
                let held = subject.free_names().into_iter().take(2);
                plainer.extend(held.map(|other| draft::sequence(subject.clone(), using(other))));
            }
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

/// One more turn of a loop, in place of the frame around it.
fn longer_repetition(code: &Term) -> Option<Term> {
    let inner = code.children().first().filter(|inner| *inner.head() == Head::Rec)?;
    Some(draft::with_child(inner, 3, Term::int(inner.children().get(3)?.as_int()? + 1)))
}

/// The functions that a person would try first.
fn plain_functions(function: &Term, dialect: Dialect) -> Vec<Term> {
    let parameters = &function.children()[1..];
    let successor = |number: &Term| Term::new(Head::Add, [number.clone(), Term::int(1)]);
    let mut bodies: Vec<_> = std::iter::once(Term::int(0)).chain(parameters.iter().cloned()).collect();
    if !parameters.is_empty() {
        bodies.push(match (dialect, parameters) {
            (Dialect::Calculus, [head, tail]) => Term::cons(head.clone(), tail.clone()),
            _ => Term::tuple(parameters.iter().cloned()),
        });
        bodies.extend(parameters.iter().map(successor));
    }
    function.walk(|part| {
        if let (true, [_, key, _]) = (is_effect(part), part.children())
            && key.as_atom().is_some()
        {
            bodies.push(draft::send(key.clone()));
        }
        true
    });
    // A long table often only counts how deep it has gone.
    let rows = draft::clauses(&function.children()[0]).len();
    for (callee, count) in parameters.iter().flat_map(|a| parameters.iter().map(move |b| (a, b))) {
        if rows > 2 && callee != count {
            let deeper = Term::apply(callee.clone(), [successor(count)]);
            let clauses = vec![(Term::int(rows), Term::int(0)), (wildcard(), deeper)];
            bodies.push(draft::matching(count.clone(), clauses));
        }
    }
    bodies.into_iter().map(|body| draft::function(parameters, body)).collect()
}
