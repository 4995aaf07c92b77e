//! How the calculus's constructs are written, in both dialects.

use dashu_base::{BitTest, UnsignedAbs};

use super::layout::Written;
use super::naming::{Shadowing, Wish, is_remote};
use super::{TooLarge, Writer};
use crate::syntax::operator::{self, Infix, Level, Operation};
use crate::syntax::{Class, printable, sugar};
use crate::term::{Binders, Head, Integer, Name, Signature, Symbol, Term, deep, spelling};

impl Writer<'_> {
    /// Writes `term`, in brackets if it binds more loosely than `place` allows.
    pub(super) fn term(&mut self, term: &Term, place: Level) -> Written {
        let (highlighted, detail) = (self.out.highlighted, self.detail);
        self.out.highlighted |= self.is_highlight(term);
        self.detail = detail.map(|levels| levels.saturating_sub(1));
        match self.naming.global(term) {
            Some(name) => self.name(name)?,
            None if term.children().is_empty() || is_remote(term) => self.placed(term, place)?,
            None if *term == Term::omega() => self.out.keyword("omega")?,
            None if detail == Some(0) => self.elision()?,
            None => deep(|| self.placed(term, place))?,
        }
        (self.out.highlighted, self.detail) = (highlighted, detail);
        Ok(())
    }

    fn is_highlight(&self, term: &Term) -> bool {
        self.options.highlight.is_some_and(|highlight| highlight.address() == term.address())
    }

    pub(super) fn elision(&mut self) -> Written {
        self.out.put(self.options.ellipsis(), Class::Elision)
    }

    fn placed(&mut self, term: &Term, place: Level) -> Written {
        if place == Level::Open || level(term) >= place {
            return self.construct(term);
        }
        self.out.plain("(")?;
        self.group(1, |writer| writer.construct(term))?;
        self.out.plain(")")
    }

    fn construct(&mut self, term: &Term) -> Written {
        if let Some(operation) = Operation::of(term) {
            return self.operation(operation);
        }
        match term.view() {
            (Head::Int(number), _) => self.integer(number),
            (Head::Nil, _) => self.out.plain("[]"),
            (Head::Cons, _) => self.list(term),
            (Head::Bound(index), _) => self.name(self.naming.bound(*index)),
            (Head::Hole, _) => self.out.put(if self.options.ascii { "@" } else { "□" }, Class::Hole),
            (Head::Bind | Head::Wildcard, _) => {
                let name = if *term.head() == Head::Bind { self.pattern_names.pop() } else { None };
                self.out.put(name.as_deref().unwrap_or("_"), Class::Variable)
            }
            (Head::Fun(signature), [body]) if !is_remote(term) => self.fun(signature, body),
            (Head::Apply, [callee, arguments @ ..]) => self.call(callee, arguments),
            (Head::Let(names), [bound, body]) => self.let_in(names, bound, body),
            (Head::Rec, [function, body]) => self.rec(function, body),
            (Head::Case(names), [subject, pattern, matched, otherwise]) => {
                self.case(names, [subject, pattern, matched, otherwise])
            }
            (Head::Add, [left, right]) => match right.as_int() {
                Some(number) if *number < Integer::ZERO && !self.is_highlight(right) => {
                    self.infix(left, "-", operator::SUM, &Term::int(-number))
                }
                _ => self.infix(left, "+", operator::SUM, right),
            },
            (Head::Sum(numbers), unknowns) => self.sum(numbers, unknowns),
            _ => self.erlang(term),
        }
    }

    pub(super) fn name(&mut self, name: Symbol) -> Written {
        let class = match name.chars().next() {
            Some('?') => Class::Metavariable,
            _ if name.contains('/') => Class::Function,
            _ => Class::Variable,
        };
        match name.rsplit_once('/') {
            Some((base, arity)) if self.is_erlang() => {
                self.out.put(&format!("{}/{arity}", self.atom(base)), class)
            }
            _ => self.out.put(&printable(&name), class),
        }
    }

    fn integer(&mut self, number: &Integer) -> Written {
        const SHOWN_BITS: usize = 200;
        match number.bit_len() {
            bits if bits > SHOWN_BITS && self.detail.is_some() && bits / 3 > self.out.room() / 4 => {
                self.elision()
            }
            bits if bits / 4 > self.out.room() => Err(TooLarge),
            _ => self.out.put(&number.to_string(), Class::Number),
        }
    }

    pub(super) fn infix(&mut self, left: &Term, operator: &str, infix: Infix, right: &Term) -> Written {
        self.term(left, infix.left)?;
        self.out.trailing_operator(operator)?;
        self.out.fill(true)?;
        self.term(right, infix.right)
    }

    fn sum(&mut self, numbers: &[Integer], unknowns: &[Term]) -> Written {
        for (position, number) in numbers.iter().enumerate().filter(|(_, number)| !number.is_zero()) {
            let (is_negative, magnitude) = (*number < Integer::ZERO, number.unsigned_abs());
            match (position, is_negative) {
                (0, false) => {}
                (0, true) => self.out.put("-", Class::Operator)?,
                _ => self.out.operator(if is_negative { "-" } else { "+" })?,
            }
            let unknown = unknowns.get(position);
            if unknown.is_none() || !magnitude.is_one() {
                self.integer(&magnitude.into())?;
                self.out.put(if unknown.is_some() { "*" } else { "" }, Class::Operator)?;
            }
            unknown.map_or(Ok(()), |unknown| self.term(unknown, Level::Primary))?;
        }
        Ok(())
    }

    /// Erlang prints its values with no space after a comma.
    pub(super) fn is_spaced(&self, data: &Term) -> bool {
        !(self.is_erlang() && data.is_value())
    }

    /// Writes items between commas, and says whether all were shown.
    pub(super) fn items<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        is_spaced: bool,
        mut write: impl FnMut(&mut Self, T) -> Written,
    ) -> Result<bool, TooLarge> {
        for (position, item) in items.into_iter().enumerate() {
            if position > 0 {
                self.out.plain(",")?;
                self.out.fill(is_spaced)?;
            }
            if self.detail.is_some_and(|levels| position > levels + 1) {
                return self.elision().map(|()| false);
            }
            write(self, item)?;
        }
        Ok(true)
    }

    pub(super) fn enclosed(&mut self, [open, close]: [&str; 2], items: &[Term], is_spaced: bool) -> Written {
        self.out.plain(open)?;
        self.group(2, |writer| {
            writer.items(items, is_spaced, |writer, item| writer.term(item, Level::Open)).map(drop)
        })?;
        self.out.plain(close)
    }

    fn list(&mut self, list: &Term) -> Written {
        if self.is_erlang()
            && let Some(text) = spelling::as_string(list, self.out.room())
        {
            return self.out.put(&spelling::quoted(&text, '"', self.options.ascii), Class::String);
        }
        let is_spaced = self.is_spaced(list);
        let highlight = self.options.highlight.map(Term::address);
        let mut tail = list;
        self.out.plain("[")?;
        self.out.open(1);
        let items = std::iter::from_fn(|| match tail.view() {
            (Head::Cons, [head, rest])
                if tail.address() == list.address() || Some(tail.address()) != highlight =>
            {
                tail = rest;
                Some(head)
            }
            _ => None,
        });
        if self.items(items, is_spaced, |writer, item| writer.term(item, Level::Open))?
            && *tail.head() != Head::Nil
        {
            self.out.plain(if is_spaced { " |" } else { "|" })?;
            self.out.fill(is_spaced)?;
            self.term(tail, Level::Open)?;
        }
        self.out.close();
        self.out.plain("]")
    }

    fn call(&mut self, callee: &Term, arguments: &[Term]) -> Written {
        let name = match callee.head() {
            Head::Bound(index) => Some(self.naming.bound(*index)),
            _ => self.naming.global(callee),
        };
        let is_metavariable = callee.as_name().is_some_and(Name::is_metavariable);
        let highlighted = self.out.highlighted;
        self.out.highlighted |= self.is_highlight(callee);
        match name.as_deref().and_then(|name| name.rsplit_once('/')) {
            Some((base, arity)) if arity.parse() == Ok(arguments.len()) => {
                let base = if self.is_erlang() { self.atom(base) } else { printable(base).into_owned() };
                self.out.put(&base, Class::Function)?;
            }
            _ if name.is_none() && (is_remote(callee) || matches!(callee.head(), Head::External(_))) => {
                self.remote_callee(callee, arguments.len())?;
            }
            _ if matches!(callee.head(), Head::Int(_) | Head::Float(_) | Head::Atom(_)) => {
                self.enclosed(["(", ")"], std::slice::from_ref(callee), true)?;
            }
            _ => self.term(callee, Level::Primary)?,
        }
        self.out.highlighted = highlighted;
        match (is_metavariable, arguments) {
            (true, []) => Ok(()),
            (true, _) => self.enclosed(["[", "]"], arguments, true),
            (false, _) => self.enclosed(["(", ")"], arguments, true),
        }
    }

    pub(super) fn under(&mut self, names: &[Symbol], body: &Term, place: Level) -> Written {
        self.naming.push(names);
        self.term(body, place)?;
        self.naming.pop(names.len());
        Ok(())
    }

    pub(super) fn variables(
        &mut self,
        binders: &Binders,
        bodies: &[&Term],
        shadowing: Shadowing,
    ) -> Vec<Symbol> {
        let wishes: Vec<_> = binders.names().map(Wish::Variable).collect();
        let bodies: Vec<_> = bodies.iter().map(|&body| (body, wishes.len())).collect();
        self.naming.choose(&wishes, &bodies, shadowing)
    }

    /// The names of a function and its parameters. `scope` is whatever else lies under the function's name.
    fn function_names(&mut self, signature: &Signature, body: &Term, scope: Option<&Term>) -> Vec<Symbol> {
        let name = signature.name.0.or(scope.map(|_| "f".into()));
        let itself = Wish::Function(name, signature.parameters.len());
        let wishes: Vec<_> =
            [itself].into_iter().chain(signature.parameters.names().map(Wish::Variable)).collect();
        let bodies: Vec<_> =
            [(body, wishes.len())].into_iter().chain(scope.map(|scope| (scope, 1))).collect();
        self.naming.choose(&wishes, &bodies, Shadowing::Allowed)
    }

    fn fun(&mut self, signature: &Signature, body: &Term) -> Written {
        let names = self.function_names(signature, body, None);
        self.group(0, |writer| {
            writer.out.keyword(if writer.is_erlang() && names[0] == "_" { "fun" } else { "fun " })?;
            writer.function(&names, body)?;
            if writer.is_erlang() {
                writer.out.line()?;
                writer.out.keyword("end")?;
            }
            Ok(())
        })
    }

    /// `f/1(X) -> body`, given the function's name and then its parameters'.
    pub(super) fn function(&mut self, names: &[Symbol], body: &Term) -> Written {
        if names[0] != "_" {
            self.name(names[0])?;
        }
        self.out.plain("(")?;
        self.group(4, |writer| writer.items(&names[1..], true, |writer, &name| writer.name(name)).map(drop))?;
        self.out.plain(")")?;
        self.out.trailing_operator("->")?;
        self.indented(|writer| writer.under(names, body, Level::Open))
    }

    /// On the same line if it fits there, or else indented on the next.
    pub(super) fn indented(&mut self, write: impl FnOnce(&mut Self) -> Written) -> Written {
        self.group(2, |writer| writer.out.line().and_then(|()| write(writer)))
    }

    pub(super) fn definition(&mut self, name: Name, value: &Term) -> Written {
        self.out.keyword("def ")?;
        let function = match value.view() {
            (Head::Member(index), [group]) => {
                let siblings = self.group_names(group);
                self.naming.push(&siblings);
                group.children().get(*index as usize).unwrap_or(value)
            }
            _ => value,
        };
        match (function.view(), name.text.rsplit_once('/')) {
            ((Head::Fun(signature), [body]), Some((base, _))) => {
                let signature =
                    Signature { name: crate::term::Hint(Some(base.into())), ..Signature::clone(signature) };
                let names = self.function_names(&signature, body, None);
                self.function(&names, body)
            }
            _ => {
                self.name(name.text)?;
                self.out.trailing_operator("=")?;
                // Not by `term`, which would write a function as the very name being defined.
                self.indented(|writer| writer.construct(value))
            }
        }
    }

    fn rec(&mut self, function: &Term, body: &Term) -> Written {
        self.group(0, |writer| {
            writer.out.keyword("rec ")?;
            let name = if let (Head::Fun(signature), [definition]) = function.view() {
                let names = writer.function_names(signature, definition, Some(body));
                writer.function(&names, definition)?;
                names[0]
            } else {
                let wish = Wish::Function(
                    function.function_name().or(Some("f".into())),
                    function.arity().unwrap_or(0),
                );
                let name = writer.naming.choose(&[wish], &[(body, 1)], Shadowing::Allowed)[0];
                writer.name(name)?;
                writer.out.trailing_operator("=")?;
                writer.indented(|writer| writer.term(function, Level::Open))?;
                name
            };
            writer.out.keyword(" in")?;
            writer.out.line()?;
            writer.under(&[name], body, Level::Open)
        })
    }

    pub(super) fn binder_list(&mut self, names: &[Symbol]) -> Written {
        if let [name] = names {
            return self.name(*name);
        }
        self.out.plain("<")?;
        self.items(names, true, |writer, &name| writer.name(name))?;
        self.out.plain(">")
    }

    fn let_in(&mut self, binders: &Binders, bound: &Term, body: &Term) -> Written {
        let names = self.variables(binders, &[body], Shadowing::Allowed);
        self.group(0, |writer| {
            writer.out.keyword("let ")?;
            writer.binder_list(&names)?;
            writer.out.trailing_operator("=")?;
            writer.indented(|writer| writer.term(bound, inner_place(bound)))?;
            writer.out.keyword(" in")?;
            writer.out.line()?;
            writer.under(&names, body, Level::Open)
        })
    }

    /// A pattern is never cut short, or its later variables would get the names of earlier ones.
    pub(super) fn pattern(&mut self, pattern: &Term, names: &[Symbol]) -> Written {
        self.pattern_names = names.iter().rev().copied().collect();
        let detail = self.detail.take();
        self.term(pattern, Level::Open)?;
        self.detail = detail;
        Ok(())
    }

    fn case(&mut self, binders: &Binders, [subject, pattern, matched, otherwise]: [&Term; 4]) -> Written {
        // In a pattern `_` would not be a binder at all.
        let binders = binders.names().map(|name| if name == "_" { "V".into() } else { name }).collect();
        let names = self.variables(&binders, &[matched], Shadowing::Allowed);
        self.group(0, |writer| {
            writer.out.keyword("case ")?;
            writer.group(4, |writer| writer.term(subject, Level::Send))?;
            writer.out.keyword(" of ")?;
            writer.pattern(pattern, &names)?;
            writer.out.keyword(" then")?;
            let place = if matches!(matched.head(), Head::Case(_)) { Level::Send } else { Level::Open };
            writer.indented(|writer| writer.under(&names, matched, place))?;
            writer.out.line()?;
            writer.out.keyword("else")?;
            if matches!(otherwise.head(), Head::Case(_)) {
                writer.out.plain(" ")?;
                writer.term(otherwise, Level::Open)
            } else {
                writer.indented(|writer| writer.term(otherwise, Level::Open))
            }
        })
    }
}

/// Between two keywords the grammar needs no brackets, but readers do.
fn inner_place(term: &Term) -> Level {
    if matches!(term.head(), Head::Let(_) | Head::Rec) { Level::Send } else { Level::Open }
}

/// How tightly the outermost construct of `term` binds.
fn level(term: &Term) -> Level {
    match (Operation::of(term), term.view()) {
        (Some(Operation::Infix(_, _, infix, _)), _) => infix.level,
        (Some(Operation::Prefix(..)), _) => Level::Prefix,
        _ if is_remote(term) => Level::Prefix,
        (_, (Head::External(_), _)) => Level::Prefix,
        (_, (Head::Int(number), _)) if *number < Integer::ZERO => Level::Prefix,
        (_, (Head::Float(number), _)) if number.0.is_sign_negative() => Level::Prefix,
        (_, (Head::Add | Head::Sum(_), _)) => Level::Sum,
        (_, (Head::Try(..), _)) if sugar::as_catch(term).is_none() => Level::Prefix,
        (_, (Head::Select, _)) => Level::Prefix,
        (_, (Head::Fun(_) | Head::Let(_) | Head::Rec | Head::Case(_) | Head::Try(..), _)) => Level::Open,
        (_, (Head::Member(_) | Head::Group(_) | Head::Clause(_) | Head::Alias, _)) => Level::Open,
        _ => Level::Primary,
    }
}
