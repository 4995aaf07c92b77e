//! Names for binders: those that they were written with, unless that would capture something.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Names;
use crate::syntax::lexer::{self, ERLANG_KEYWORDS, KEYWORDS};
use crate::term::{Dialect, Head, Symbol, Term};

/// A search gives up after this many nodes and assumes the worst, which costs only a needless renaming.
const SEARCH_LIMIT: usize = 1000;

/// What a binder would like to be called.
#[derive(Clone, Copy)]
pub(super) enum Wish {
    Variable(Symbol),
    /// A name without its arity, if there is one, and the arity.
    Function(Option<Symbol>, usize),
}

/// Whether a binder can hide an outer name that its body does not use. In Erlang's clauses it cannot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shadowing {
    Allowed,
    Avoided,
}

pub(super) struct Naming<'a> {
    dialect: Dialect,
    names: Option<Names<'a>>,
    /// Only the start of a term will be shown, so the rest need not be searched.
    is_brief: bool,
    /// The binders in scope, innermost last.
    stack: Vec<Symbol>,
    levels: FxHashMap<Symbol, Vec<usize>>,
    /// The free and defined names beneath the binders met so far.
    globals: FxHashSet<Symbol>,
    /// The last suffix given to each stem that is in scope.
    suffixes: FxHashMap<Symbol, usize>,
}

impl<'a> Naming<'a> {
    pub fn new(dialect: Dialect, names: Option<Names<'a>>, is_brief: bool) -> Self {
        let (stack, levels, globals, suffixes) = Default::default();
        Self { dialect, names, is_brief, stack, levels, globals, suffixes }
    }

    /// The name of a free name or of a defined function.
    pub fn global(&self, term: &Term) -> Option<Symbol> {
        match term.head() {
            Head::Free(name) if name.serial == 0 => Some(name.text),
            Head::Free(name) => Some(name.to_string().into()),
            Head::Fun(_) | Head::Member(_) if term.is_closed() => self.names?(term),
            _ => None,
        }
    }

    pub fn bound(&self, index: u32) -> Symbol {
        match self.stack.len().checked_sub(index as usize + 1) {
            Some(level) => self.stack[level],
            None => format!("_Outer{}", index as usize - self.stack.len()).into(),
        }
    }

    pub fn push(&mut self, names: &[Symbol]) {
        for &name in names.iter().rev() {
            self.levels.entry(name).or_default().push(self.stack.len());
            self.stack.push(name);
        }
    }

    pub fn pop(&mut self, count: usize) {
        for name in self.stack.drain(self.stack.len() - count..) {
            self.levels.get_mut(&name).and_then(Vec::pop);
        }
    }

    /// Names for the binders of one construct. Each body comes with how many of the first it lies under.
    pub fn choose(
        &mut self,
        wishes: &[Wish],
        bodies: &[(&Term, usize)],
        shadowing: Shadowing,
    ) -> Vec<Symbol> {
        if self.stack.is_empty() {
            self.survey(bodies);
        }
        let mut taken = FxHashSet::default();
        let mut chosen = Vec::new();
        for (index, &wish) in wishes.iter().enumerate() {
            let is_used = || bodies.iter().any(|&(body, count)| index < count && uses(body, index));
            let (stem, arity) = match wish {
                Wish::Variable(name) if name == "_" && !is_used() => (None, None),
                Wish::Function(None, _) if !is_used() => (None, None),
                Wish::Variable(name) => (Some(variable_stem(&name)), None),
                Wish::Function(name, arity) => (Some(self.function_stem(name)), Some(arity)),
            };
            let Some(stem) = stem else {
                chosen.push("_".into());
                continue;
            };
            let spell = |suffix: &str| match arity {
                Some(arity) => Symbol::from(&format!("{stem}{suffix}/{arity}")),
                None => Symbol::from(&format!("{stem}{suffix}")),
            };
            let mut name = spell("");
            if taken.contains(&name) || self.captures(name, bodies, shadowing) {
                let suffix = self.suffixes.entry(name).or_default();
                while taken.contains(&name)
                    || self.globals.contains(&name)
                    || self.levels.get(&name).is_some_and(|levels| !levels.is_empty())
                {
                    *suffix += 1;
                    name = spell(&suffix.to_string());
                }
            }
            taken.insert(name);
            chosen.push(name);
        }
        chosen
    }

    fn survey(&mut self, bodies: &[(&Term, usize)]) {
        let mut globals = FxHashSet::default();
        let mut visits = 0;
        for (body, _) in bodies {
            body.walk(|term| {
                let global = self.global(term);
                globals.extend(global);
                visits += 1;
                let may_have_names = term.has_free_names() || self.names.is_some();
                global.is_none()
                    && may_have_names
                    && !is_remote(term)
                    && !(self.is_brief && visits > SEARCH_LIMIT)
            });
        }
        self.globals.extend(globals);
        self.suffixes = FxHashMap::default();
    }

    fn captures(&self, name: Symbol, bodies: &[(&Term, usize)], shadowing: Shadowing) -> bool {
        if let Some(level) = self.levels.get(&name).and_then(|levels| levels.last()) {
            let index = self.stack.len() - 1 - level;
            return shadowing == Shadowing::Avoided
                || bodies.iter().any(|&(body, count)| uses(body, count + index));
        }
        let mentions = |body| {
            search(body, |term, _| match self.global(term) {
                Some(global) => Some(global == name),
                None => is_remote(term).then_some(false),
            })
        };
        self.globals.contains(&name)
            && (shadowing == Shadowing::Avoided || bodies.iter().any(|(body, _)| mentions(body)))
    }

    fn function_stem(&self, name: Option<Symbol>) -> String {
        let name = name.unwrap_or_default();
        let mut stem =
            word(name.rsplit_once('/').map_or(&name, |(base, _)| base)).trim_matches('_').to_owned();
        stem.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
        if !stem.starts_with(|c: char| c.is_ascii_lowercase()) {
            stem.insert(0, 'f');
        }
        let is_reserved = |words: &[&str]| words.contains(&stem.as_str());
        if is_reserved(&KEYWORDS) || (self.dialect == Dialect::Erlang && is_reserved(&ERLANG_KEYWORDS)) {
            stem.push('_');
        }
        stem
    }
}

/// A function that prints as `module:name`.
pub(super) fn is_remote(term: &Term) -> bool {
    term.is_closed()
        && term.signature().is_some_and(|signature| signature.module.0.and(signature.name.0).is_some())
}

/// The nearest thing to `hint` that is a variable in both dialects.
pub(super) fn variable_stem(hint: &str) -> String {
    let mut stem = word(hint.split('/').next().unwrap_or_default());
    stem.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    match stem.as_bytes() {
        [] | [b'_'] => "V".to_owned(),
        [b'0'..=b'9', ..] => format!("V{stem}"),
        _ => stem,
    }
}

fn word(hint: &str) -> String {
    hint.chars().filter(|&c| lexer::continues_word(c, Dialect::Calculus)).collect()
}

/// Whether `body` may refer to the binder that has this index just outside it.
pub(super) fn uses(body: &Term, index: usize) -> bool {
    search(body, |term, depth| match term.head() {
        _ if term.loose_indices() as usize <= index + depth => Some(false),
        _ if term.loose_indices() as usize == index + depth + 1 => Some(true),
        _ => None,
    })
}

/// Whether `decide` may hold of a subterm. It gets the number of binders passed, and `None` goes deeper.
fn search(body: &Term, decide: impl Fn(&Term, usize) -> Option<bool>) -> bool {
    let mut pending = vec![(body, 0)];
    for _ in 0..SEARCH_LIMIT {
        let Some((term, depth)) = pending.pop() else { return false };
        match decide(term, depth) {
            Some(true) => return true,
            Some(false) => {}
            None => pending.extend(
                (term.children().iter().enumerate().take(SEARCH_LIMIT))
                    .map(|(position, child)| (child, depth + term.head().binds(position) as usize)),
            ),
        }
    }
    true
}

/// The module and name of a function that is written `module:name`.
pub(super) fn remote_parts(function: &Term) -> Option<(Symbol, Symbol)> {
    match function.head() {
        Head::External(mfa) => Some((mfa.module, mfa.function)),
        _ if function.is_closed() => {
            function.signature().and_then(|signature| signature.module.0.zip(signature.name.0))
        }
        _ => None,
    }
}
