//! Values that are decided only as far as a run looks at them.

use std::rc::Rc;
use std::sync::LazyLock;

use smallvec::SmallVec;

use super::arithmetic::{self, Arithmetic, Is};
use super::samples;
use crate::kernel::Kinds;
use crate::machine::{Meter, Release};
use crate::refuter::charge;
use crate::refuter::draft::{self, is_data};
use crate::term::{Dialect, Head, Integer, Linear, Name, Symbol, Term, deep};

static UNKNOWN: LazyLock<Symbol> = LazyLock::new(|| "U".into());

/// Unknowns that are shared can make a value exponentially larger than the work of deciding them.
/// More allows larger witnesses, and lets one comparison take longer.
pub const MAX_NODES: usize = 200_000;

/// Values, each with a pattern or with another value.
pub type Pairs = SmallVec<[(Term, Term); 2]>;

/// The name of the unknown that is made `index`th.
pub fn nth(index: usize) -> Term {
    Term::name(Name { serial: index as u32, text: *UNKNOWN })
}

fn index_of(term: &Term) -> Option<usize> {
    term.as_name().filter(|name| name.text == *UNKNOWN).map(|name| name.serial as usize)
}

/// The parts of a pattern that take anything. Maps and bit syntax are left for the caller to match.
fn is_wild(pattern: &Term) -> bool {
    matches!(pattern.head(), Head::Bind | Head::Wildcard | Head::MapPattern | Head::Unsupported(_))
}

#[derive(Clone)]
enum State {
    Open(Kinds),
    Is(Term),
}

struct Slot {
    state: State,
    /// What is usual where it stands: `[]` for a tail, an atom for the first field of a tuple.
    usual: Kinds,
    /// Each of these must fail to match in at least one pair, and is looked at again once this is decided.
    apart: Vec<Pairs>,
}

enum Change {
    State(usize, State),
    Apart(usize),
}

/// A point to go back to.
pub struct Mark<'a> {
    slots: usize,
    changes: usize,
    arithmetic: Rc<Arithmetic<'a>>,
}

pub struct Unknowns<'a> {
    slots: Vec<Slot>,
    changes: Vec<Change>,
    arithmetic: Rc<Arithmetic<'a>>,
    dialect: Dialect,
    pub release: Release,
    meter: &'a Meter,
}

impl<'a> Unknowns<'a> {
    pub fn new(dialect: Dialect, release: Release, meter: &'a Meter) -> Self {
        let arithmetic = Rc::new(Arithmetic::new(meter));
        Self { slots: Vec::new(), changes: Vec::new(), arithmetic, dialect, release, meter }
    }

    pub fn fresh(&mut self) -> Term {
        self.fresh_at(Kinds::INT)
    }

    fn fresh_at(&mut self, usual: Kinds) -> Term {
        charge(self.meter, 2);
        let writable = Kinds::of_dialect(self.dialect) & !(Kinds::PORT | Kinds::REFERENCE);
        self.slots.push(Slot { state: State::Open(writable), usual, apart: Vec::new() });
        nth(self.slots.len() - 1)
    }

    pub fn arithmetic(&self) -> &Arithmetic<'a> {
        &self.arithmetic
    }

    pub fn arithmetic_mut(&mut self) -> &mut Arithmetic<'a> {
        if Rc::strong_count(&self.arithmetic) > 1 {
            charge(self.meter, self.arithmetic.weight());
        }
        Rc::make_mut(&mut self.arithmetic)
    }

    pub fn mark(&self) -> Mark<'a> {
        Mark { slots: self.slots.len(), changes: self.changes.len(), arithmetic: self.arithmetic.clone() }
    }

    pub fn undo(&mut self, mark: Mark<'a>) {
        for change in self.changes.drain(mark.changes..).rev() {
            match change {
                Change::State(index, state) => self.slots[index].state = state,
                Change::Apart(index) => drop(self.slots[index].apart.pop()),
            }
        }
        self.slots.truncate(mark.slots);
        self.arithmetic = mark.arithmetic;
    }

    /// Keeps what `change` does only if it succeeds.
    fn attempt(&mut self, change: impl FnOnce(&mut Self) -> bool) -> bool {
        let mark = self.mark();
        let succeeded = change(self);
        if !succeeded {
            self.undo(mark);
        }
        succeeded
    }

    fn set(&mut self, index: usize, state: State) {
        let old = std::mem::replace(&mut self.slots[index].state, state);
        self.changes.push(Change::State(index, old));
    }

    /// The value with its root as far decided as it is.
    pub fn root(&self, value: &Term) -> Term {
        let mut value = value;
        while let Some(State::Is(known)) = index_of(value).map(|index| &self.slots[index].state) {
            value = known;
        }
        let is_solved = |part: &Term| {
            part.as_name()
                .is_some_and(|name| arithmetic::is_variable(name) && self.arithmetic.is_solved(name))
        };
        let is_stale = match value.view() {
            (Head::Sum(_), parts) => parts.iter().any(is_solved),
            _ => is_solved(value),
        };
        let normal = is_stale.then(|| Linear::of(value)).flatten().map(|sum| self.arithmetic.normal(&sum));
        normal.map_or_else(|| value.clone(), |sum| sum.to_term())
    }

    /// The value with all that is decided put in, except inside functions.
    pub fn resolved(&self, value: &Term) -> Term {
        if !value.has_free_names() || self.meter.spend(1).is_err() {
            return value.clone();
        }
        let root = self.root(value);
        if is_data(&root) { root.map_children(|_, part| deep(|| self.resolved(part))) } else { root }
    }

    /// Whether nothing but its possible kinds is known of this root.
    pub fn is_open(&self, root: &Term) -> bool {
        index_of(root).is_some_and(|index| matches!(self.slots[index].state, State::Open(_)))
    }

    pub fn kinds(&self, root: &Term) -> Kinds {
        match (index_of(root).map(|index| &self.slots[index].state), root.as_name()) {
            (Some(State::Open(kinds)), _) => *kinds,
            (_, Some(name)) if arithmetic::is_variable(name) => Kinds::INT,
            _ => Kinds::of_head(root.head()),
        }
    }

    /// The sum that a root stands for, if it has been made an integer.
    pub fn sum(&self, root: &Term) -> Option<Linear> {
        root.as_name().is_none_or(arithmetic::is_variable).then(|| Linear::of(root))?
    }

    /// The value that such a root has in the present solution.
    pub fn number(&self, root: &Term) -> Option<Term> {
        self.sum(root).map(|sum| Term::int(self.arithmetic.value(&sum)))
    }

    /// Takes a root to be of one of these kinds, unless it cannot be.
    pub fn narrow(&mut self, root: &Term, kinds: Kinds) -> bool {
        let left = self.kinds(root) & kinds;
        if let Some(index) = index_of(root).filter(|_| left != Kinds::NONE) {
            self.set(index, State::Open(left));
        }
        left != Kinds::NONE
    }

    /// Makes an open root an integer, which stays near `wish` until constraints move it.
    pub fn make_integer(&mut self, root: &Term, wish: Integer) -> bool {
        if !self.kinds(root).meets(Kinds::INT) {
            return false;
        }
        // An integer that nothing constrains can avoid any values, so there is nothing to undo.
        let variable = self.arithmetic_mut().variable(wish).to_term();
        index_of(root).is_some_and(|index| self.decide(index, variable))
    }

    /// Gives an open root this value, unless what is known forbids it.
    pub fn assign(&mut self, root: &Term, value: Term) -> bool {
        self.kinds(root).meets(self.kinds(&value))
            && index_of(root).is_some_and(|index| self.attempt(|this| this.decide(index, value)))
    }

    fn decide(&mut self, index: usize, value: Term) -> bool {
        self.set(index, State::Is(value));
        self.review(index)
    }

    fn review(&mut self, index: usize) -> bool {
        (0..self.slots[index].apart.len()).all(|position| {
            let pairs = self.slots[index].apart[position].clone();
            self.residue_of(pairs).is_none_or(|open| self.separate(open))
        })
    }

    /// The pairs on which it still depends whether `value` matches `pattern`; `None` if it cannot.
    /// The pattern may be a value too. No pattern tells functions apart, so they all count as equal.
    pub fn residue(&self, value: &Term, pattern: &Term) -> Option<Pairs> {
        self.residue_of(std::iter::once((value.clone(), pattern.clone())).collect())
    }

    fn residue_of(&self, mut pending: Pairs) -> Option<Pairs> {
        let mut open = Pairs::new();
        pending.reverse();
        for _ in 0..MAX_NODES {
            let Some((value, pattern)) = pending.pop() else { return Some(open) };
            charge(self.meter, 1);
            if is_wild(&pattern) || value.address() == pattern.address() {
                continue;
            }
            let (value, pattern) = (self.root(&value), self.root(&pattern));
            let shared = self.kinds(&value) & self.kinds(&pattern);
            match (value.view(), pattern.view()) {
                (_, (Head::Alias, [inner])) => pending.push((value.clone(), inner.clone())),
                _ if shared == Kinds::NONE => return None,
                _ if value == pattern => {}
                _ if self.is_open(&value) => open.push((value, pattern)),
                _ if self.is_open(&pattern) => open.push((pattern, value)),
                ((Head::Free(_) | Head::Sum(_), _), _) | (_, (Head::Free(_) | Head::Sum(_), _)) => {
                    match self.arithmetic.decide(&self.gap(&value, &pattern)?, Is::Zero) {
                        Some(true) => {}
                        Some(false) => return None,
                        None => open.push((value, pattern)),
                    }
                }
                _ if shared == Kinds::FUN => {}
                ((Head::Float(a), _), (Head::Float(b), _)) if self.release.same_float(a.0, b.0) => {}
                ((a, values), (b, patterns)) if a == b && values.len() == patterns.len() => {
                    pending.extend(values.iter().cloned().zip(patterns.iter().cloned()).rev());
                }
                _ => return None,
            }
        }
        None
    }

    /// The difference of two roots that are integers.
    pub fn gap(&self, a: &Term, b: &Term) -> Option<Linear> {
        Some(self.sum(a)?.minus(&self.sum(b)?))
    }

    /// Makes all of a residue match, or else changes nothing.
    pub fn unify(&mut self, open: &Pairs) -> bool {
        self.attempt(|this| open.iter().all(|(value, pattern)| this.unify_pair(value, pattern)))
    }

    fn unify_pair(&mut self, value: &Term, pattern: &Term) -> bool {
        let Some(open) = self.residue(value, pattern) else { return false };
        let [(value, pattern)] = open.as_slice() else { return deep(|| self.unify(&open)) };
        let Some(index) = index_of(value) else {
            return self.gap(value, pattern).is_some_and(|gap| self.arithmetic_mut().assume(&gap, Is::Zero));
        };
        let Some(shape) = self.filled(pattern, index, Kinds::INT) else { return false };
        self.narrow(&shape, self.kinds(value))
            && self.decide(index, shape.clone())
            && index_of(&shape).is_none_or(|twin| self.review(twin))
    }

    /// The pattern as a value for an unknown, which may hold neither itself nor code of the goal.
    fn filled(&mut self, pattern: &Term, unknown: usize, usual: Kinds) -> Option<Term> {
        self.meter.spend(1).ok()?;
        let pattern = self.root(pattern);
        match pattern.view() {
            _ if is_wild(&pattern) => Some(self.fresh_at(usual)),
            (Head::Alias, [inner]) => deep(|| self.filled(inner, unknown, usual)),
            (head, parts) if is_data(&pattern) => {
                let usual = |at| match (head, at) {
                    (Head::Cons, 1) => Kinds::NIL,
                    (Head::Tuple, 0) => Kinds::OTHER_ATOM,
                    _ => Kinds::INT,
                };
                let fill = |(at, part)| deep(|| self.filled(part, unknown, usual(at)));
                let parts: Option<Vec<_>> = parts.iter().enumerate().map(fill).collect();
                Some(Term::new(head.clone(), parts?))
            }
            _ => (pattern.arity().is_none() && index_of(&pattern) != Some(unknown)).then_some(pattern),
        }
    }

    /// Makes some pair of a residue fail to match, unless none can.
    pub fn separate(&mut self, open: Pairs) -> bool {
        if let [(value, pattern)] = open.as_slice()
            && index_of(value).is_some()
            && pattern.as_name().is_none()
            && pattern.children().iter().all(|part| matches!(part.head(), Head::Bind | Head::Wildcard))
            && (pattern.children().len() == 2 && *pattern.head() == Head::Cons
                || [Kinds::NIL, Kinds::TRUE, Kinds::FALSE].contains(&self.kinds(pattern)))
        {
            return self.narrow(value, !self.kinds(pattern));
        }
        if let Some(index) = open.iter().find_map(|(value, _)| index_of(value)) {
            self.slots[index].apart.push(open);
            self.changes.push(Change::Apart(index));
            return true;
        }
        let mut gaps: Vec<_> = open.iter().filter_map(|(value, pattern)| self.gap(value, pattern)).collect();
        gaps.sort_by_cached_key(|gap| self.arithmetic.value(gap).is_zero());
        gaps.iter().any(|gap| self.arithmetic_mut().assume(gap, Is::NotZero))
    }

    /// Gives an open root the plainest value that it can have.
    pub fn close(&mut self, root: &Term) -> bool {
        let Some(index) = index_of(root) else { return false };
        let kinds = self.kinds(root);
        let usual = if kinds.meets(Kinds::CONS) { self.slots[index].usual } else { Kinds::NIL };
        // The unknown's own number sets it apart from all the others at once.
        std::iter::once(usual).chain(samples::PLAIN_KINDS).filter(|kind| kinds.meets(*kind)).any(|kind| {
            [0, 1, 2 + index, 1000 + index]
                .into_iter()
                .any(|number| self.assign(root, samples::plain(kind, number)))
        }) || self.assign(root, draft::function(&[], Term::int(0)))
    }

    /// Decides everything that is still open.
    pub fn close_all(&mut self) -> bool {
        (0..self.slots.len()).map(nth).all(|unknown| !self.is_open(&unknown) || self.close(&unknown))
    }
}
