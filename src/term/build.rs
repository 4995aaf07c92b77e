//! Shorthands for making terms and for taking them apart.

use std::sync::{Arc, LazyLock};

use super::{Head, Hint, Integer, Mfa, Name, Signature, Symbol, Term};

impl Term {
    pub fn leaf(head: Head) -> Self {
        Self::new(head, [])
    }

    pub fn int(value: impl Into<Integer>) -> Self {
        Self::leaf(Head::Int(value.into()))
    }

    pub fn nil() -> Self {
        static NIL: LazyLock<Term> = LazyLock::new(|| Term::leaf(Head::Nil));
        NIL.clone()
    }

    pub fn cons(head: Term, tail: Term) -> Self {
        Self::new(Head::Cons, [head, tail])
    }

    pub fn list(items: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>) -> Self {
        items.into_iter().rfold(Self::nil(), |tail, head| Self::cons(head, tail))
    }

    pub fn name(name: Name) -> Self {
        Self::leaf(Head::Free(name))
    }

    pub fn atom(text: &str) -> Self {
        Self::leaf(Head::Atom(text.into()))
    }

    pub fn boolean(truth: bool) -> Self {
        Self::atom(if truth { "true" } else { "false" })
    }

    /// A clause with no guard.
    pub fn clause(names: &[&str], pattern: Term, body: Term) -> Self {
        Self::new(Head::Clause(names.iter().copied().collect()), [pattern, Self::boolean(true), body])
    }

    pub fn tuple(items: impl IntoIterator<Item = Term>) -> Self {
        Self::new(Head::Tuple, items)
    }

    pub fn apply(callee: Term, arguments: impl IntoIterator<Item = Term>) -> Self {
        Self::new(Head::Apply, std::iter::once(callee).chain(arguments))
    }

    /// `module:function(arguments…)`.
    pub fn call(module: &str, function: &str, arguments: &[Term]) -> Self {
        let callee = Self::leaf(Head::External(Mfa::new(module, function, arguments.len())));
        Self::apply(callee, arguments.iter().cloned())
    }

    /// An exception in flight.
    pub fn raise(class: &str, reason: Term) -> Self {
        Self::new(Head::Outcome, [Self::atom(class), reason])
    }

    /// `fun (parameters…) -> body`, binding those names where they are free in `body`.
    pub fn lambda(parameters: &[Name], body: &Term) -> Self {
        let signature = Signature {
            parameters: parameters.iter().map(|name| name.text).collect(),
            ..Signature::default()
        };
        let bound: Vec<_> = std::iter::once(None).chain(parameters.iter().copied().map(Some)).collect();
        Self::new(Head::Fun(Arc::new(signature)), [body.bind(&bound)])
    }

    /// `let name = bound in body`, binding `name` where it is free in `body`.
    pub fn let_in(name: Name, bound: Term, body: &Term) -> Self {
        Self::new(Head::Let([name.text].into_iter().collect()), [bound, body.bind(&[Some(name)])])
    }

    /// `case subject of pattern then matched else otherwise`. The pattern is written with free names,
    /// each once, and binds them in `matched`.
    pub fn case(subject: Term, pattern: &Term, matched: &Term, otherwise: Term) -> Self {
        let names = pattern.free_names();
        let pattern = pattern.substitute(&names.iter().map(|&name| (name, Self::leaf(Head::Bind))).collect());
        let matched = matched.bind(&names.iter().copied().map(Some).collect::<Vec<_>>());
        Self::new(
            Head::Case(names.iter().map(|name| name.text).collect()),
            [subject, pattern, matched, otherwise],
        )
    }

    /// The paper's `Ω`: `apply (fun f/0() -> apply f/0())()`.
    pub fn omega() -> Self {
        static OMEGA: LazyLock<Term> = LazyLock::new(|| {
            let signature = Signature { name: Hint(Some("f".into())), ..Signature::default() };
            let body = Term::apply(Term::leaf(Head::Bound(0)), []);
            Term::apply(Term::new(Head::Fun(Arc::new(signature)), [body]), [])
        });
        OMEGA.clone()
    }

    pub fn as_name(&self) -> Option<Name> {
        if let Head::Free(name) = self.head() { Some(*name) } else { None }
    }

    pub fn as_int(&self) -> Option<&Integer> {
        if let Head::Int(value) = self.head() { Some(value) } else { None }
    }

    pub fn as_atom(&self) -> Option<&'static str> {
        if let Head::Atom(text) = self.head() { Some(text.as_str()) } else { None }
    }

    /// The items of a list that is written out to its end.
    pub fn as_list(&self) -> Option<Vec<Term>> {
        let (mut items, mut rest) = (Vec::new(), self);
        while let (Head::Cons, [item, tail]) = rest.view() {
            items.push(item.clone());
            rest = tail;
        }
        (*rest.head() == Head::Nil).then_some(items)
    }

    /// The callee and arguments, if this is an application in which all of them are values.
    pub fn as_call(&self) -> Option<(&Term, &[Term])> {
        match self.view() {
            (Head::Apply, all @ [callee, arguments @ ..]) if all.iter().all(Term::is_value) => {
                Some((callee, arguments))
            }
            _ => None,
        }
    }

    /// The signature of a function that has a body.
    pub fn signature(&self) -> Option<&Signature> {
        match self.view() {
            (Head::Fun(signature), _) => Some(signature),
            (Head::Member(index), [group]) => group.children().get(*index as usize)?.signature(),
            _ => None,
        }
    }

    /// The name that a function was written with, without its arity.
    pub fn function_name(&self) -> Option<Symbol> {
        self.signature()?.name.0
    }

    /// The number of parameters, if this is a function.
    pub fn arity(&self) -> Option<usize> {
        match self.head() {
            Head::External(mfa) => Some(mfa.arity),
            _ => self.signature().map(|signature| signature.parameters.len()),
        }
    }

    /// The first call that running `expression` comes to, going only through operands.
    pub fn first_call(&self) -> Option<&Term> {
        let mut focus = self;
        while focus.as_call().is_none() {
            let mut operands = focus.children().iter();
            focus = match focus.head() {
                Head::Cons => operands.rfind(|operand| !operand.is_value()),
                Head::Apply | Head::Add | Head::Tuple | Head::Values => {
                    operands.find(|operand| !operand.is_value())
                }
                Head::Let(_) | Head::Case(_) | Head::Select | Head::Try(..) => operands.next(),
                _ => None,
            }?;
        }
        Some(focus)
    }
}
