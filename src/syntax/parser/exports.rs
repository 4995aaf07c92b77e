//! Erlang's variables outlive the clause that binds them, and a term's do not.
//!
//! Where a later expression uses such a variable, each branch gives a tuple of its value and the variable.
//! Where that cannot be done, a use of the variable is refused.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Grammar;
use super::input::{Checked, Parsed, Tokens, fail};
use super::names::unnamed;
use crate::syntax::lexer::Token;
use crate::syntax::{Diagnostic, sugar};
use crate::term::{Head, Name, Symbol, Term, deep};

/// The children of a term that give its value, if Erlang lets their variables out. None for other terms.
#[derive(Default)]
pub(super) struct Exits(Vec<Exit>);

struct Exit {
    position: usize,
    names: Vec<Symbol>,
    within: Exits,
}

impl Drop for Exits {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            deep(|| self.0.clear());
        }
    }
}

impl Exits {
    /// The variables that every branch binds.
    fn variables(&self) -> BTreeSet<Symbol> {
        let of = |exit: &Exit| {
            let mut names = deep(|| exit.within.variables());
            names.extend(exit.names.iter().filter(|name| **name != "_"));
            names
        };
        self.0.iter().map(of).reduce(|some, others| &some & &others).unwrap_or_default()
    }

    /// `term`, giving `{Value, Wanted…}`. `passed` has the binders above it, innermost last.
    fn carry(&self, term: &Term, wanted: &[Symbol], passed: &mut Vec<Symbol>) -> Term {
        if self.0.is_empty() {
            let index = |name| passed.iter().rev().position(|bound| bound == name);
            return Term::tuple(
                [term.clone()].into_iter().chain(wanted.iter().filter_map(index).map(sugar::bound)),
            );
        }
        let mut exits = self.0.iter().peekable();
        term.map_children(|position, child| {
            let Some(exit) = exits.next_if(|exit| exit.position == position) else { return child.clone() };
            passed.extend(exit.names.iter().rev());
            let carried = deep(|| exit.within.carry(child, wanted, passed));
            passed.truncate(passed.len() - exit.names.len());
            carried
        })
    }
}

/// A term, with the ways out of it.
pub(super) struct Block {
    pub term: Term,
    exits: Exits,
}

impl From<Term> for Block {
    fn from(term: Term) -> Self {
        Self { term, exits: Exits::default() }
    }
}

impl Block {
    /// The construct that has this block between `before` and `after`, and under `names`.
    pub fn inside<const N: usize>(
        self,
        head: Head,
        before: [Term; N],
        names: Vec<Symbol>,
        after: Option<Term>,
    ) -> Self {
        let term = Term::new(head, before.into_iter().chain([self.term]).chain(after));
        Self { term, exits: Exits(vec![Exit { position: N, names, within: self.exits }]) }
    }

    /// A choice among `clauses`, with `otherwise` added unless the last of them takes every value.
    pub fn choice(subject: Term, clauses: Vec<Self>, otherwise: Term) -> Self {
        let is_variable = |pattern: &Term| matches!(pattern.head(), Head::Bind | Head::Wildcard);
        let takes_all = matches!(clauses.last().map(|last| last.term.children()), Some([pattern, guard, _])
            if guard.as_atom() == Some("true")
                && (is_variable(pattern) || (*pattern.head() == Head::Values && pattern.children().iter().all(is_variable))));
        let (terms, exits): (Vec<_>, _) = (clauses.into_iter().zip(1..))
            .map(|(clause, position)| {
                (clause.term, Exit { position, names: Vec::new(), within: clause.exits })
            })
            .unzip();
        let term = sugar::select(subject, terms.into_iter().chain((!takes_all).then_some(otherwise)));
        Self { term, exits: Exits(exits) }
    }

    /// The variables that it binds, and a term that gives a tuple of its value and theirs.
    pub fn with_variables(&self) -> (Vec<Symbol>, Term) {
        let names: Vec<_> = self.exits.variables().into_iter().collect();
        let term = self.exits.carry(&self.term, &names, &mut Vec::new());
        (names, term)
    }
}

/// The variables whose clauses have ended, each with whether every branch so far has bound it.
pub(super) type Ended = FxHashMap<Symbol, bool>;

/// Which of the variables that a block lets out are handed on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    Used,
    All,
}

impl Grammar<'_> {
    /// An expression in which a match may stand.
    pub(super) fn block_expression<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Block> {
        let (rest, term) = self.enclosed_expression(input)?;
        let block = self.last_block.take().filter(|block| block.term.address() == term.address());
        Ok((rest, block.unwrap_or_else(|| term.into())))
    }

    /// The term of a block that is read as an expression. [`Self::block_expression`] gets the rest back.
    pub(super) fn as_expression(&self, block: Block) -> Term {
        let term = block.term.clone();
        self.last_block.replace(Some(block));
        term
    }

    /// Reads a construct that evaluates `first` before all else, and can use its variables.
    /// `first` takes the place of the construct's first child.
    pub(super) fn after<'t>(
        &self,
        first: Block,
        keep: Keep,
        parse: impl FnOnce() -> Parsed<'t, Block>,
    ) -> Parsed<'t, Block> {
        let mut names: Vec<_> = first.exits.variables().into_iter().map(|name| self.stand_in(name)).collect();
        let (rest, Block { term, exits }) = self.with_stand_ins(&names, parse)?;
        let starting =
            |subject: &Term| term.map_children(|at, child| if at == 0 { subject } else { child }.clone());
        names.retain(|&name| keep == Keep::All || term.mentions(name));
        if names.is_empty() {
            return Ok((rest, Block { term: starting(&first.term), exits }));
        }
        let mut texts: Vec<_> = names.iter().map(|name| name.text).collect();
        let carried = first.exits.carry(&first.term, &texts, &mut Vec::new());
        let value = self.stand_in("Value".into());
        names.insert(0, value);
        texts.insert(0, unnamed());
        let body = starting(&Term::name(value)).bind(&names.iter().copied().map(Some).collect::<Vec<_>>());
        let pattern = Term::tuple(names.iter().map(|_| Term::leaf(Head::Bind)));
        let head = Head::Clause(names.iter().map(|name| name.text).collect());
        let clause = Block { term: body, exits }.inside(head, [pattern, Term::boolean(true)], texts, None);
        Ok((rest, Block::choice(carried, vec![clause], sugar::mismatch("badmatch"))))
    }

    /// A free name that no text can mention, for a binder that is put around it later.
    pub(super) fn stand_in(&self, text: Symbol) -> Name {
        Name { serial: u32::MAX - self.stand_ins_made.replace(self.stand_ins_made.get() + 1), text }
    }

    pub(super) fn with_stand_ins<T>(&self, names: &[Name], parse: impl FnOnce() -> T) -> T {
        let outer = self.stand_ins.borrow().len();
        self.stand_ins.borrow_mut().extend(names);
        let result = parse();
        self.stand_ins.borrow_mut().truncate(outer);
        result
    }

    pub(super) fn standing_for(&self, text: &str) -> Option<Term> {
        self.stand_ins.borrow().iter().rfind(|name| name.text == text).copied().map(Term::name)
    }

    /// Reads something whose variables end with it in Erlang too.
    pub(super) fn sealed<T>(&self, parse: impl FnOnce() -> T) -> T {
        self.letting_out(parse).0
    }

    /// Reads something, and takes the variables that it lets out.
    pub(super) fn letting_out<T>(&self, parse: impl FnOnce() -> T) -> (T, Ended) {
        self.ended.borrow_mut().push(Ended::default());
        let result = parse();
        (result, self.ended.borrow_mut().pop().unwrap_or_default())
    }

    pub(super) fn let_out(&self, mut variables: Ended) {
        if let Some(ended) = self.ended.borrow_mut().last_mut() {
            if variables.len() > ended.len() {
                std::mem::swap(ended, &mut variables);
            }
            variables.into_iter().for_each(|(name, is_safe)| *ended.entry(name).or_default() |= is_safe);
        }
    }

    /// Lets out the variables of a construct that takes one of these branches.
    pub(super) fn let_out_branches(&self, branches: &[Ended]) {
        let is_safe = |name| branches.iter().all(|branch| branch.get(name) == Some(&true));
        self.let_out(branches.iter().flat_map(Ended::keys).map(|name| (*name, is_safe(name))).collect());
    }

    /// Whether every branch has bound the variable, if a clause that has ended did.
    fn has_ended(&self, variable: &Token) -> Option<bool> {
        let name = Symbol::from(variable.text);
        self.ended.borrow().iter().filter_map(|ended| ended.get(&name).copied()).max()
    }

    /// Notes a form that only Erlang has, after which the entry must mean just what it does in Erlang.
    pub(super) fn require_erlang_scope(&self) {
        self.has_erlang_scope.set(true);
    }

    /// Notes a variable that is read as a new one, although Erlang has a value for it.
    fn note_clash(&self, variable: &Token) {
        let clash = Diagnostic::new(format!("{} is bound by an earlier clause or match", variable.text))
            .at(variable.span(), "Erlang would mean that value here")
            .hint("bind it in a match of its own, or give one of the two another name");
        self.clashes.borrow_mut().push(clash);
    }

    /// Whether a pattern's variable has a value from a clause that has ended, and is to be compared with it.
    pub(super) fn is_exported(&self, variable: &Token) -> bool {
        let is_exported = self.has_erlang_scope.get() && self.standing_for(variable.text).is_some();
        if !is_exported && self.has_ended(variable) == Some(true) {
            self.note_clash(variable);
        }
        is_exported
    }

    /// The value of a variable whose clause has ended. `may_be_free` if it can be read as a goal's unknown.
    pub(super) fn exported(&self, variable: &Token, may_be_free: bool) -> Checked<Option<Term>> {
        let (name, span) = (variable.text, variable.span());
        let Some(is_safe) = self.has_ended(variable) else { return Ok(None) };
        if may_be_free && !self.has_erlang_scope.get() {
            self.note_clash(variable);
            return Ok(None);
        }
        self.require_erlang_scope();
        match self.standing_for(name) {
            Some(value) => Ok(Some(value)),
            None if is_safe => fail(
                Diagnostic::new(format!(
                    "{name} is bound inside another expression, and cannot be used here"
                ))
                .at(span, "out of reach")
                .hint(format!("bind it in a match of its own first: `{name} = ..., ...`")),
            ),
            None => fail(
                Diagnostic::new(format!("{name} is unsafe: it is not bound in every case"))
                    .at(span, "this may have no value")
                    .hint(format!("bind it in every clause, or write `{name} = case ... end`")),
            ),
        }
    }
}
