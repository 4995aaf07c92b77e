//! Tokens to terms. Names are resolved as they are read, so every term comes out well scoped.
//!
//! ```text
//! expr      ::= operand | expr + operand | expr - Integer
//! operand   ::= fun [name] (X, ...) -> expr  |  rec name(X, ...) -> expr in expr
//!             | let X = expr in expr  |  case expr of pattern then expr else expr
//!             | primary | operand(expr, ...) | primary[X ↦ value, ...]
//! primary   ::= Integer | X | f/k | f(expr, ...) | apply primary(expr, ...) | omega | @ | (expr)
//!             | [] | [expr, ...] | [expr, ... | expr] | ?E | ?E[value, ...]
//! name      ::= f | f/k
//! pattern   ::= Integer | X | [] | [pattern, ...] | [pattern, ... | pattern]
//! def       ::= def name(X, ...) -> expr [and name(X, ...) -> expr ...] | def X = expr
//! goal      ::= expr (=== | <=) expr [when condition, ...]
//! condition ::= expr | expr = pattern
//! ```
//!
//! The Erlang dialect has Erlang's operators in place of `+` and `-`, and adds:
//!
//! ```text
//! expr      ::= pattern = expr
//! operand   ::= catch expr | operand#{expr (=> | :=) expr, ...} | operand#r{f = expr, ...} | operand#r.f
//! primary   ::= literal | {expr, ...} | #{expr => expr, ...} | #r{f = expr, ...} | #r.f | <<segment, ...>>
//!             | primary:primary(expr, ...) | fun m:f/k | fun f/k | fun function end | begin body end
//!             | [expr || qualifier, ...] | <<expr || qualifier, ...>>
//!             | case expr of clauses end | if guard -> body; ... end
//!             | try body [of clauses] [catch [class:]pattern[:Trace] [when guard] -> body; ...] [after body] end
//! literal   ::= atom | 'atom' | "string" | $c | 16#ff | Float
//! body      ::= expr, ...
//! function  ::= [name](pattern, ...) [when guard] -> body; ...
//! clauses   ::= pattern [when guard] -> body; ...
//! qualifier ::= pattern <- expr | <<segment, ...>> <= expr | expr
//! pattern   ::= literal | {pattern, ...} | #{value := pattern, ...} | #r{f = pattern, ...} | <<segment, ...>>
//!             | "string" ++ pattern | pattern = pattern
//! ```
//!
//! Looking ahead, past brackets, always decides between the alternatives, so the error reported is the furthest.

mod bits;
mod blocks;
mod brackets;
mod comprehension;
mod definitions;
mod erlang;
mod exports;
mod expression;
mod functions;
mod guards;
mod hints;
mod input;
mod literal;
mod matching;
mod names;
mod notation;
mod pattern;
mod reader;
mod records;

use std::cell::{Cell, RefCell};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Diagnostic;
use crate::term::{Dialect, Name, Symbol, deep};
pub use bits::bit_function;
use brackets::Brackets;
use exports::{Block, Ended};
use input::{Parsed, Tokens, fail};
use names::Locals;
pub use names::Scope;
pub use reader::Reader;
pub use records::Field;

/// How deeply constructs can lie within each other. The elements of one list do not nest.
pub const NESTING_LIMIT: usize = 20_000;

/// Which names, other than bound and defined ones, a term may have.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Freedom {
    /// None: it is being defined.
    Closed,
    /// Those that are assumed.
    Assumed,
    /// Any variable or metavariable too.
    Open,
}

/// The state of one parse. It is shared among nom's combinators, hence the cells.
struct Grammar<'a> {
    dialect: Dialect,
    scope: &'a dyn Scope,
    freedom: Cell<Freedom>,
    locals: RefCell<Locals>,
    depth: Cell<usize>,
    /// The arity of each metavariable, and where it was first used.
    metavariables: RefCell<FxHashMap<Symbol, (usize, Range<usize>)>>,
    /// The holes seen so far; `None` where none is allowed.
    holes: RefCell<Option<Vec<Range<usize>>>>,
    /// The offsets of those `fun`s that have an `end`, in order.
    ended_functions: Vec<usize>,
    /// The same for the functions that have several clauses, and those that have a sequence or match.
    functions_of_clauses: Vec<usize>,
    sequences: Vec<usize>,
    brackets: Brackets,
    /// Whether `P = e` is a match here. After a goal's `when`, it is a condition.
    has_matches: Cell<bool>,
    last_block: RefCell<Option<Block>>,
    /// What is in scope but has no binder yet, innermost last.
    stand_ins: RefCell<Vec<Name>>,
    stand_ins_made: Cell<u32>,
    /// One for each construct that is being read, innermost last.
    ended: RefCell<Vec<Ended>>,
    /// Whether a variable outlives its clause, as in Erlang. If not, a later one of its name is another.
    has_erlang_scope: Cell<bool>,
    /// The places where that makes a difference.
    clashes: RefCell<Vec<Diagnostic>>,
    /// The variables of patterns that would be compared if they had values.
    new_variables: RefCell<Vec<(Symbol, Range<usize>)>>,
    warnings: RefCell<Vec<Diagnostic>>,
}

impl Grammar<'_> {
    fn is_erlang(&self) -> bool {
        self.dialect == Dialect::Erlang
    }

    /// Parses one level further in.
    fn nested<'t, T>(
        &self,
        input: Tokens<'t>,
        parse: impl FnOnce(Tokens<'t>) -> Parsed<'t, T>,
    ) -> Parsed<'t, T> {
        let depth = self.depth.get();
        if depth > NESTING_LIMIT {
            return fail(
                Diagnostic::new(format!("this passes the nesting limit of {NESTING_LIMIT} levels"))
                    .at(input.peek().span(), "nested too deeply")
                    .hint("give inner parts names of their own with `def`"),
            );
        }
        self.depth.set(depth + 1);
        let result = deep(|| parse(input));
        self.depth.set(depth);
        result
    }
}
