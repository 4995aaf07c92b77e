//! What a name stands for: a binder, a definition, an assumption or a built-in.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::input::{Checked, fail};
use super::{Field, Freedom, Grammar, bit_function, hints};
use crate::syntax::lexer::Token;
use crate::syntax::{Diagnostic, is_auto_imported, nearest, printable};
use crate::term::{Head, Mfa, Name, Symbol, Term};

/// The names that are known outside the text being read.
pub trait Scope {
    /// The closed value that `X` or `f/2` is defined as, or the free name that it is assumed as.
    fn lookup(&self, name: &str) -> Option<Term>;

    /// The closed function that `m:f/k` stands for, if it is not to stay a remote call.
    fn remote(&self, _: Mfa) -> Option<Term> {
        None
    }

    /// The fields of an Erlang record, in order.
    fn record(&self, _: &str) -> Result<Vec<Field>, Diagnostic> {
        Err(Diagnostic::new("records cannot be used in this command")
            .hint("write its tuple, or use it in a `def`"))
    }

    /// Everything that `lookup` knows. It is asked for only to word a hint.
    fn names(&self) -> Vec<String> {
        Vec::new()
    }
}

impl<F: Fn(&str) -> Option<Term>> Scope for F {
    fn lookup(&self, name: &str) -> Option<Term> {
        self(name)
    }
}

/// The binders around the current token.
#[derive(Default)]
pub(super) struct Locals {
    /// For each name, how many binders lie outside each of its own, innermost last.
    levels: FxHashMap<Symbol, Vec<u32>>,
    /// All of them, innermost last.
    names: Vec<Symbol>,
}

impl Locals {
    fn index(&self, name: Symbol) -> Option<u32> {
        self.levels.get(&name)?.last().map(|level| self.names.len() as u32 - 1 - level)
    }
}

/// The name of a binder that nothing can refer to.
pub(super) fn unnamed() -> Symbol {
    Symbol::from("_")
}

/// The names of a pattern or parameter list, none of which may come twice.
pub(super) fn distinct(variables: &[&Token], place: &str) -> Checked<Vec<Symbol>> {
    let mut seen = FxHashSet::default();
    if let Some(again) = variables.iter().find(|variable| variable.text != "_" && !seen.insert(variable.text))
    {
        let first = variables.iter().find(|variable| variable.text == again.text).unwrap_or(again);
        return fail(
            Diagnostic::new(format!("{} appears twice in one {place}", again.text))
                .at(again.span(), "bound again here")
                .at(first.span(), "first bound here")
                .hint("each name binds once: rename one, or write `_` for a part that is not needed"),
        );
    }
    Ok(variables.iter().map(|variable| variable.text.into()).collect())
}

impl Grammar<'_> {
    /// Parses beneath one construct's binders.
    pub(super) fn under<T>(&self, names: &[Symbol], parse: impl FnOnce() -> T) -> T {
        self.within(|| {
            self.enter(names);
            parse()
        })
    }

    pub(super) fn enter(&self, entered: &[Symbol]) {
        let Locals { levels, names } = &mut *self.locals.borrow_mut();
        for &name in entered.iter().rev() {
            levels.entry(name).or_default().push(names.len() as u32);
            names.push(name);
        }
    }

    /// Parses, and then leaves the binders that were entered meanwhile.
    pub(super) fn within<T>(&self, parse: impl FnOnce() -> T) -> T {
        let outer = self.level() as usize;
        let result = parse();
        let Locals { levels, names } = &mut *self.locals.borrow_mut();
        for name in names.drain(outer..) {
            levels.get_mut(&name).and_then(Vec::pop);
        }
        result
    }

    /// The number of binders around the current token. That of a binder is the number outside it.
    pub(super) fn level(&self) -> u32 {
        self.locals.borrow().names.len() as u32
    }

    pub(super) fn at(&self, level: u32) -> Term {
        Term::leaf(Head::Bound(self.level() - 1 - level))
    }

    pub(super) fn is_bound(&self, name: &str) -> bool {
        self.locals.borrow().index(name.into()).is_some()
    }

    fn resolve(&self, name: &str, span: &Range<usize>) -> Checked<Option<Term>> {
        if let Some(index) = self.locals.borrow().index(name.into()) {
            return Ok(Some(Term::leaf(Head::Bound(index))));
        }
        match self.scope.lookup(name) {
            Some(term) if !term.is_closed() && self.freedom.get() == Freedom::Closed => fail(
                Diagnostic::new(format!("a definition must be closed, but {name} is only assumed"))
                    .at(span.clone(), "this has no value")
                    .hint("take it as a parameter"),
            ),
            found => Ok(found),
        }
    }

    pub(super) fn variable(&self, variable: &Token) -> Checked<Term> {
        let (name, span) = (variable.text, variable.span());
        if name == "_" {
            return fail(
                Diagnostic::new("`_` binds nothing, so it has no value")
                    .at(span, "used as an expression")
                    .hint("give the part a name where it is bound"),
            );
        }
        if !self.is_bound(name)
            && let Some(value) = self.exported(variable, self.freedom.get() == Freedom::Open)?
        {
            return Ok(value);
        }
        match self.resolve(name, &span)? {
            Some(term) => Ok(term),
            None if self.freedom.get() == Freedom::Open => Ok(Term::name(Name::new(name))),
            None => {
                let variables = self.known_names().into_iter().filter(|known| !known.contains('/'));
                let hint = match (nearest(name, variables), self.arities(&name.to_lowercase()).first()) {
                    (Some(near), _) => format!("did you mean {near}?"),
                    (None, Some(function)) => format!("function names start in lower case: {function}"),
                    _ if self.freedom.get() == Freedom::Closed => {
                        "take it as a parameter, or define it first".into()
                    }
                    _ => format!(
                        "give it a value with `def {name} = ...`, or leave it open with `:assume {name}`"
                    ),
                };
                fail(Diagnostic::new(format!("unbound variable {name}")).at(span, "not in scope").hint(hint))
            }
        }
    }

    pub(super) fn function(&self, base: &str, arity: usize, span: Range<usize>) -> Checked<Term> {
        let name = format!("{base}/{arity}");
        if !self.is_bound(&name)
            && let Some(sibling) = self.standing_for(&name)
        {
            return Ok(sibling);
        }
        match self.resolve(&name, &span)? {
            Some(term) => Ok(term),
            None if self.is_erlang()
                && let Some(function) = bit_function(&name) =>
            {
                Ok(function.clone())
            }
            None if self.is_erlang() && is_auto_imported(base, arity) => {
                Ok(Term::leaf(Head::External(Mfa::new("erlang", base, arity))))
            }
            None => fail(
                Diagnostic::new(format!("unknown function {}", printable(&name)))
                    .at(span, "not defined")
                    .hint(printable(&self.function_hint(base, arity))),
            ),
        }
    }

    fn function_hint(&self, base: &str, arity: usize) -> String {
        let (others, known) = (self.arities(base), self.known_names());
        let variable = hints::capitalised(base);
        let bases = known.iter().filter_map(|name| Some(name.rsplit_once('/')?.0));
        if !others.is_empty() {
            let plural = if arity == 1 { "" } else { "s" };
            format!("there is {}, but none that takes {arity} argument{plural}", others.join(" and "))
        } else if known.contains(&variable) {
            format!("did you mean the variable {variable}?")
        } else if let Some(near) = nearest(base, bases) {
            format!("did you mean {}?", self.arities(&near).join(" or "))
        } else if self.freedom.get() == Freedom::Closed {
            format!("define it first, or in the same entry: `def ... and {base}(...) -> ...`")
        } else {
            format!("define it with `def`, or leave it open with `:assume {base}/{arity}`")
        }
    }

    /// A word of the calculus with neither arguments nor an arity.
    pub(super) fn bare_word(&self, word: &Token) -> Diagnostic {
        let functions = self.arities(word.text);
        let hint = if self.known_names().contains(&hints::capitalised(word.text)) {
            hints::lower_case(word)
        } else if !functions.is_empty() {
            Some(format!("a function is named with its arity: {}", functions.join(" or ")))
        } else {
            hints::habit(word).or_else(|| match (self.freedom.get(), hints::capitalised(word.text)) {
                (Freedom::Open, name) => {
                    Some(format!("write `?{name}` for any expression, or `{name}` for any value"))
                }
                _ => hints::lower_case(word),
            })
        };
        let message = format!("{} is not a variable, a function name or a call", word.describe());
        Diagnostic { hint, ..Diagnostic::new(message).at(word.span(), "a lower-case word alone") }
    }

    pub(super) fn remote(&self, mfa: Mfa) -> Term {
        self.scope.remote(mfa).unwrap_or_else(|| Term::leaf(Head::External(mfa)))
    }

    /// The known functions called `base`, with their arities.
    fn arities(&self, base: &str) -> Vec<String> {
        let mut names = self.known_names();
        names.retain(|name| name.rsplit_once('/').is_some_and(|(known, _)| known == base));
        names.sort();
        names.dedup();
        names
    }

    fn known_names(&self) -> Vec<String> {
        let mut names = self.scope.names();
        let locals = self.locals.borrow();
        let bound = locals.levels.iter().filter(|(name, levels)| *name != "_" && !levels.is_empty());
        names.extend(bound.map(|(name, _)| name.to_string()));
        if self.is_erlang() {
            names.extend(
                crate::syntax::imported::auto_imported().map(|(name, arity)| format!("{name}/{arity}")),
            );
        }
        names
    }
}
