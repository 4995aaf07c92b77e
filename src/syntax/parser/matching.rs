//! Erlang's patterns in terms of the machine's, whose variables are all new and which cannot compute.
//!
//! What the machine's pattern cannot test is bound whole, and tested in later stages. A clause goes
//! through the stages in its guard, and again in its body for the sake of their variables.

use rustc_hash::FxHashSet;

use super::exports::Block;
use super::input::{Checked, fail};
use super::names::unnamed;
use super::pattern::{Pattern, Slot};
use super::{Freedom, Grammar};
use crate::syntax::Diagnostic;
use crate::syntax::lexer::Token;
use crate::term::{Binders, Head, Symbol, Term, deep};

/// What a pattern does with a variable that has a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    Compared,
    /// As in the head of a function or a generator.
    Shadowed,
    /// Nothing is compared, not even a variable that comes twice.
    Ignored,
}

struct Stage {
    subject: Term,
    pattern: Term,
    binders: Binders,
    /// As the text can refer to them.
    names: Vec<Symbol>,
}

pub(super) struct Matcher {
    known: Known,
    /// The number of binders outside it.
    base: u32,
    stages: Vec<Stage>,
    pub variables: FxHashSet<Symbol>,
}

impl Matcher {
    pub fn ignores_values(&self) -> bool {
        self.known == Known::Ignored
    }

    /// Goes on only if `test`, which cannot raise, is true.
    pub fn require(&mut self, test: Term) {
        let (pattern, binders) = (Term::boolean(true), Binders::default());
        self.stages.push(Stage { subject: test, pattern, binders, names: Vec::new() });
    }

    /// `guard` and `body` lie under the binders of all the stages.
    pub fn clause(self, mut guard: Term, mut body: Block) -> Block {
        let mut stages = self.stages.into_iter();
        let Some(first) = stages.next() else { return body };
        for Stage { subject, pattern, binders, names } in stages.rev() {
            let (head, otherwise) = (Head::Case(binders), Term::boolean(false));
            if !names.is_empty() {
                body = body.inside(
                    head.clone(),
                    [subject.clone(), pattern.clone()],
                    names,
                    Some(otherwise.clone()),
                );
            } else if guard.as_atom() == Some("true") && pattern == guard {
                guard = subject;
                continue;
            }
            guard = Term::new(head, [subject, pattern, guard, otherwise]);
        }
        body.inside(Head::Clause(first.binders), [first.pattern, guard], first.names, None)
    }

    /// `let X = … in body` if the pattern is only a new variable, and otherwise a match that can fail.
    pub fn binding(mut self, body: Block) -> Block {
        let is_alone = self.stages.len() == 1;
        match self.stages.pop_if(|only| is_alone && *only.pattern.head() == Head::Bind) {
            Some(only) => body.inside(Head::Let(only.binders), [Term::nil()], only.names, None),
            None => {
                let clause = self.clause(Term::boolean(true), body);
                Block::choice(Term::nil(), vec![clause], crate::syntax::sugar::mismatch("badmatch"))
            }
        }
    }
}

impl Grammar<'_> {
    /// Enters the pattern's binders, which [`Self::within`] leaves. Also gives the level of the first.
    pub(super) fn matcher(&self, pattern: Pattern, known: Known) -> Checked<(Matcher, u32)> {
        let base = self.level();
        let mut matcher = Matcher { known, base, stages: Vec::new(), variables: FxHashSet::default() };
        let first = self.stage(Term::nil(), pattern, &mut matcher)?;
        Ok((matcher, first))
    }

    /// Matches `subject` against `pattern`, and gives the level of the pattern's first binder.
    pub(super) fn stage(&self, subject: Term, pattern: Pattern, matcher: &mut Matcher) -> Checked<u32> {
        // Its keys were read outside all the stages.
        let term = pattern.term.bind(&vec![None; (self.level() - matcher.base) as usize]);
        let mut names = Vec::new();
        for slot in &pattern.slots {
            names.push(match slot {
                Slot::Variable(variable) if self.is_new(variable, matcher)? => variable.text.into(),
                _ => unnamed(),
            });
        }
        let hint = |slot: &Slot| match slot {
            Slot::Variable(variable) => variable.text.into(),
            Slot::Whole => unnamed(),
            _ => Symbol::from("Part"),
        };
        let binders = pattern.slots.iter().map(hint).collect();
        self.enter(&names);
        let first = self.level().saturating_sub(1);
        matcher.stages.push(Stage { subject, pattern: term, binders, names: names.clone() });
        for ((slot, name), level) in pattern.slots.into_iter().zip(names).zip((0..=first).rev()) {
            match slot {
                Slot::Variable(variable) if name == "_" && !matcher.ignores_values() => {
                    matcher.require(Term::call("erlang", "=:=", &[self.at(level), self.variable(variable)?]));
                }
                Slot::Variable(_) | Slot::Whole => continue,
                Slot::Also(other, _) => drop(deep(|| self.stage(self.at(level), other, matcher))?),
                Slot::Bits(segments, _) => self.match_binary(level, &segments, matcher)?,
            }
            self.require_erlang_scope();
        }
        Ok(first)
    }

    fn is_new(&self, variable: &Token, matcher: &mut Matcher) -> Checked<bool> {
        let name = variable.text;
        if matcher.variables.contains(&name.into()) {
            return Ok(false);
        }
        if matcher.known == Known::Compared {
            if self.is_bound(name) || self.is_exported(variable) {
                return Ok(false);
            }
            match (self.scope.lookup(name), self.freedom.get()) {
                // A function of a module would bind it afresh, and a fun in `erl` would compare.
                (Some(_), Freedom::Closed) => {
                    return fail(
                        Diagnostic::new(format!("{name} is bound already, outside this definition"))
                            .at(variable.span(), "this could mean a new variable, or that value")
                            .hint(format!("use another name, or forget the variable with `f({name})`")),
                    );
                }
                (Some(_), _) => return Ok(false),
                (None, _) => self.new_variables.borrow_mut().push((name.into(), variable.span())),
            }
        }
        Ok(matcher.variables.insert(name.into()))
    }
}
