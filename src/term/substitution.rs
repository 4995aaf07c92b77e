//! Parallel substitution, for free names and for bound ones.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Head, Name, Term, deep};

/// Below this size, a shared part is cheaper to rebuild than to remember.
const WORTH_REMEMBERING: u32 = 64;

/// From this size on, substitution looks out for shared parts.
const LARGE: u32 = 1 << 14;

/// A finite map from free names to terms, applied to all names at once. It keeps its order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Substitution {
    entries: Vec<(Name, Term)>,
    bits: u32,
}

impl Substitution {
    /// The paper's update `σ[name ↦ term]`.
    pub fn insert(&mut self, name: Name, term: Term) {
        match self.entries.iter_mut().find(|(known, _)| *known == name) {
            Some((_, old)) => *old = term,
            None => self.entries.push((name, term)),
        }
        self.bits |= name.bit();
    }

    pub fn get(&self, name: Name) -> Option<&Term> {
        Term::count_effort(self.entries.len() / 8);
        self.entries.iter().find(|(known, _)| *known == name).map(|(_, term)| term)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Name, &Term)> + ExactSizeIterator {
        self.entries.iter().map(|(name, term)| (*name, term))
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }
}

impl FromIterator<(Name, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Name, Term)>>(entries: I) -> Self {
        let mut substitution = Self::default();
        entries.into_iter().for_each(|(name, term)| substitution.insert(name, term));
        substitution
    }
}

impl Term {
    /// The paper's `e[σ]`. The terms put in must not refer to binders outside themselves.
    pub fn substitute(&self, substitution: &Substitution) -> Term {
        if !self.may_mention(substitution.bits) {
            return self.clone();
        }
        self.rewrite_shared(|term, _| match term.head() {
            _ if !term.may_mention(substitution.bits) => Some(term.clone()),
            Head::Free(name) => substitution.get(*name).cloned(),
            _ => None,
        })
    }

    #[inline]
    pub fn substitute_in_place(&mut self, substitution: &Substitution) {
        if self.may_mention(substitution.bits) {
            *self = self.substitute(substitution);
        }
    }

    /// Puts `values` for the names bound just outside this term, which has no other loose index.
    pub fn instantiate(&self, values: &[Term]) -> Term {
        self.instantiate_with(|index| values.get(index).cloned())
    }

    fn instantiate_with(&self, value: impl Fn(usize) -> Option<Term>) -> Term {
        self.rewrite_shared(|term, depth| match term.head() {
            _ if term.loose_indices() <= depth => Some(term.clone()),
            Head::Bound(index) => value((index - depth) as usize),
            _ => None,
        })
    }

    /// The inverse of [`Term::instantiate`]: makes the body of a binder of `names`.
    pub fn bind(&self, names: &[Option<Name>]) -> Term {
        let bits = names.iter().flatten().fold(0, |bits, name| bits | name.bit());
        self.rewrite_shared(|term, depth| match term.head() {
            _ if !term.may_mention(bits) && term.loose_indices() <= depth => Some(term.clone()),
            Head::Bound(index) => Some(Term::leaf(Head::Bound(index + names.len() as u32))),
            Head::Free(name) => {
                let position = names.iter().position(|bound| *bound == Some(*name))?;
                Some(Term::leaf(Head::Bound(depth + position as u32)))
            }
            _ => None,
        })
    }

    /// The body of this function with itself and `arguments` put in. `None` unless it is a function
    /// that has a body and takes that many.
    pub fn enter(&self, arguments: &[Term]) -> Option<Term> {
        let (function, group) = match self.view() {
            (Head::Member(index), [group]) => (group.children().get(*index as usize)?, Some(group)),
            _ => (self, None),
        };
        let (Head::Fun(signature), [body]) = function.view() else { return None };
        (signature.parameters.len() == arguments.len()).then(|| {
            body.instantiate_with(|index| match index.checked_sub(1 + arguments.len()) {
                Some(sibling) => Some(Term::new(Head::Member(sibling as u32), [group?.clone()])),
                None if index == 0 => Some(self.clone()),
                None => Some(arguments[index - 1].clone()),
            })
        })
    }

    /// Puts `new` for every occurrence of one of `old`. None may refer to binders outside itself.
    pub fn replace(&self, old: &[Term], new: &Term) -> Term {
        self.replace_shared(old, new, &mut FxHashMap::default())
    }

    fn replace_shared(&self, old: &[Term], new: &Term, done: &mut FxHashMap<usize, Term>) -> Term {
        if old.contains(self) {
            return new.clone();
        }
        if let Some(known) = done.get(&self.address()) {
            return known.clone();
        }
        let result = self.map_children(|_, child| deep(|| child.replace_shared(old, new, done)));
        done.insert(self.address(), result.clone());
        result
    }

    /// The paper's `C[e]`, for a context that binds none of the names of `filling`.
    pub fn plug(&self, filling: &Term) -> Term {
        self.replace(&[Term::leaf(Head::Hole)], filling)
    }

    /// Rebuilds from the root down. `change` gets each subterm and the number of binders above it, and
    /// gives its replacement, or `None` to go on into its children.
    pub fn rewrite(&self, mut change: impl FnMut(&Term, u32) -> Option<Term>) -> Term {
        self.rewrite_under(0, 0, &mut change)
    }

    /// As [`Term::rewrite`], but a shared part is rebuilt once, so the time follows the memory used.
    fn rewrite_shared(&self, mut change: impl Fn(&Term, u32) -> Option<Term>) -> Term {
        if self.size() < LARGE {
            self.rewrite_under(0, 0, &mut change)
        } else {
            self.rewrite_remembering(0, &mut change, &mut FxHashMap::default())
        }
    }

    fn rewrite_remembering(
        &self,
        depth: u32,
        change: &mut impl FnMut(&Term, u32) -> Option<Term>,
        done: &mut FxHashMap<(usize, u32), Term>,
    ) -> Term {
        if self.size() < WORTH_REMEMBERING {
            return self.rewrite_under(depth, 0, change);
        }
        if let Some(known) = change(self, depth).or_else(|| done.get(&(self.address(), depth)).cloned()) {
            return known;
        }
        let result = self.map_children(|position, child| {
            deep(|| child.rewrite_remembering(depth + self.head().binds(position), change, done))
        });
        done.insert((self.address(), depth), result.clone());
        result
    }

    fn rewrite_under(
        &self,
        depth: u32,
        level: u32,
        change: &mut impl FnMut(&Term, u32) -> Option<Term>,
    ) -> Term {
        change(self, depth).unwrap_or_else(|| {
            let mut descend = || {
                self.map_children(|position, child| {
                    child.rewrite_under(depth + self.head().binds(position), level + 1, change)
                })
            };
            // Asking for stack at every level would double the cost of small substitutions.
            if level % 16 == 15 { deep(descend) } else { descend() }
        })
    }

    /// The same construct over changed children; the same node if none changed.
    pub fn map_children(&self, mut change: impl FnMut(usize, &Term) -> Term) -> Term {
        Self::count_effort(self.children().len());
        let children: SmallVec<[Term; 4]> =
            self.children().iter().enumerate().map(|(position, child)| change(position, child)).collect();
        if children.iter().zip(self.children()).all(|(new, old)| new.address() == old.address()) {
            self.clone()
        } else {
            self.with_children(children)
        }
    }
}
