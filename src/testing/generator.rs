//! Seeded random terms of the calculus. They lean towards the well typed, so that many run for a while.

use std::sync::Arc;

use fastrand::Rng;

use crate::term::{Binders, Head, Hint, Integer, Name, Signature, Term};

/// What an expression is meant to give. Now and then it is given something else.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Number,
    List,
    Function(usize),
}

pub struct Generator {
    rng: Rng,
    free: Vec<Name>,
    /// The sorts of the binders in scope, innermost last.
    bound: Vec<Sort>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), free: Vec::new(), bound: Vec::new() }
    }

    /// A closed expression of about `size` nodes.
    pub fn closed(&mut self, size: usize) -> Term {
        self.open(&[], size)
    }

    /// An expression whose free names are among `names`.
    pub fn open(&mut self, names: &[Name], size: usize) -> Term {
        self.free = names.to_vec();
        let sort = self.sort();
        self.expression(sort, size)
    }

    /// A closed value.
    pub fn value(&mut self, size: usize) -> Term {
        self.open_value(&[], size)
    }

    /// A value whose free names are among `names`.
    pub fn open_value(&mut self, names: &[Name], size: usize) -> Term {
        self.free = names.to_vec();
        let sort = self.sort();
        self.value_of(sort, size)
    }

    fn sort(&mut self) -> Sort {
        match self.rng.u8(..5) {
            0 | 1 => Sort::Number,
            2 | 3 => Sort::List,
            _ => Sort::Function(self.rng.usize(..3)),
        }
    }

    /// Few names, so that binders often clash with each other and with free names.
    fn binders(&mut self, count: usize) -> Binders {
        (0..count).map(|_| ["X", "Y", "Z", "X1", "_"][self.rng.usize(..5)]).collect()
    }

    fn number(&mut self) -> Term {
        if self.rng.u8(..25) > 0 {
            return Term::int(self.rng.i8(-2..5));
        }
        // Near the edges of machine words.
        let edge = (Integer::ONE << [30, 31, 60, 61, 62, 63, 64][self.rng.usize(..7)]) + self.rng.i8(-2..3);
        Term::int(if self.rng.bool() { edge } else { -edge })
    }

    fn variable(&mut self, sort: Sort) -> Option<Term> {
        let indices = self.bound.iter().rev().enumerate().filter(|(_, known)| **known == sort);
        let mut choices: Vec<_> = indices.map(|(index, _)| Term::leaf(Head::Bound(index as u32))).collect();
        choices.extend(self.free.iter().copied().map(Term::name));
        self.rng.choice(choices)
    }

    fn value_of(&mut self, sort: Sort, size: usize) -> Term {
        if (size < 3 || self.rng.bool())
            && self.rng.u8(..4) > 0
            && let Some(variable) = self.variable(sort)
        {
            return variable;
        }
        match sort {
            Sort::Number => self.number(),
            Sort::List if size < 2 => Term::nil(),
            Sort::List => {
                let [head, tail] = [self.mostly(Sort::Number, 4), self.mostly(Sort::List, 8)];
                Term::cons(self.value_of(head, size / 3), self.value_of(tail, size * 2 / 3))
            }
            Sort::Function(arity) => self.function(arity, size),
        }
    }

    /// Any sort one time in `odds`, and otherwise `sort`.
    fn mostly(&mut self, sort: Sort, odds: u8) -> Sort {
        if self.rng.u8(..odds) == 0 { self.sort() } else { sort }
    }

    fn under(&mut self, sorts: &[Sort], sort: Sort, size: usize) -> Term {
        self.bound.extend(sorts.iter().rev());
        let body = self.expression(sort, size);
        self.bound.truncate(self.bound.len() - sorts.len());
        body
    }

    /// Its first parameter is meant to be a number, its second a list, and its result a number.
    fn function(&mut self, arity: usize, size: usize) -> Term {
        let sorts = [Sort::Function(arity), Sort::Number, Sort::List];
        let body = self.under(&sorts[..=arity], Sort::Number, size.saturating_sub(1));
        let name = Hint([None, Some("f"), Some("g")][self.rng.usize(..3)].map(Into::into));
        let signature = Signature { name, module: Hint(None), parameters: self.binders(arity) };
        Term::new(Head::Fun(Arc::new(signature)), [body])
    }

    fn pattern(&mut self, sort: Sort, depth: usize, binds: &mut Vec<Sort>) -> Term {
        match (self.rng.u8(..6), sort) {
            (0, _) => Term::leaf(Head::Wildcard),
            (1 | 2, Sort::Number) => self.number(),
            (1, Sort::List) => Term::nil(),
            (2.., Sort::List) if depth > 0 => {
                let head = self.mostly(Sort::Number, 6);
                Term::cons(self.pattern(head, depth - 1, binds), self.pattern(Sort::List, depth - 1, binds))
            }
            _ => {
                binds.push(sort);
                Term::leaf(Head::Bind)
            }
        }
    }

    fn expression(&mut self, sort: Sort, size: usize) -> Term {
        let sort = self.mostly(sort, 40);
        if size < 3 {
            return if self.rng.u8(..100) == 0 { Term::omega() } else { self.value_of(sort, size) };
        }
        let first = self.rng.usize(1..size - 1);
        let second = size - 1 - first;
        match (self.rng.u8(..12), sort) {
            (0, _) => self.value_of(sort, size),
            (1 | 2, _) => {
                let bound = self.sort();
                let head = Head::Let(self.binders(1));
                Term::new(head, [self.expression(bound, first), self.under(&[bound], sort, second)])
            }
            (3, _) => {
                let arity = self.rng.usize(..3);
                let function = self.function(arity, first);
                Term::new(Head::Rec, [function, self.under(&[Sort::Function(arity)], sort, second)])
            }
            (4..=6, _) => {
                let (examined, mut binds) = (self.sort(), Vec::new());
                let (subject, pattern) =
                    (self.expression(examined, size / 4), self.pattern(examined, 2, &mut binds));
                let parts =
                    [subject, pattern, self.under(&binds, sort, first), self.expression(sort, second)];
                Term::new(Head::Case(self.binders(binds.len())), parts)
            }
            (7..=9, Sort::Number) => {
                let arity = self.rng.usize(..3);
                let callee = self.expression(Sort::Function(arity), first);
                let sorts = [Sort::Number, Sort::List];
                Term::apply(callee, sorts[..arity].iter().map(|&sort| self.expression(sort, second / arity)))
            }
            (_, Sort::Number) => {
                Term::new(Head::Add, [self.expression(sort, first), self.expression(sort, second)])
            }
            (_, Sort::List) => {
                let head = self.mostly(Sort::Number, 4);
                Term::cons(self.expression(head, first), self.expression(sort, second))
            }
            (_, Sort::Function(arity)) => self.function(arity, size),
        }
    }
}
