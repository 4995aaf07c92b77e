//! Tokens to terms. Names are resolved as they are read, so every term comes out well scoped.
//!
//! ```text
//! expr      ::= operand | expr + operand | expr - Integer
//! operand   ::= fun [name] (X, ...) -> expr  |  rec name(X, ...) -> expr in expr
//!             | let X = expr in expr  |  case expr of pattern then expr else expr
//!             | primary | operand(expr, ...)
//! primary   ::= Integer | X | f/k | f(expr, ...) | apply primary(expr, ...) | omega | @ | (expr)
//!             | [] | [expr, ...] | [expr, ... | expr] | ?E | ?E[value, ...]
//! name      ::= f | f/k
//! pattern   ::= Integer | X | [] | [pattern, ...] | [pattern, ... | pattern]
//! def       ::= def name(X, ...) -> expr | def X = expr
//! goal      ::= expr (=== | <=) expr [when condition, ...]
//! condition ::= expr | expr = pattern
//! ```
//!
//! The Erlang dialect has Erlang's operators in place of `+` and `-`, and adds:
//!
//! ```text
//! operand   ::= catch expr | operand#{expr (=> | :=) expr, ...}
//! primary   ::= literal | {expr, ...} | #{expr => expr, ...} | primary:primary(expr, ...)
//!             | fun m:f/k | fun f/k | fun [F](X, ...) -> body end | begin body end
//!             | case expr of clauses end | if guard -> body; ... end
//!             | try body [of clauses] catch [class:]pattern[:Trace] [when guard] -> body; ... end
//! literal   ::= atom | 'atom' | "string" | $c | 16#ff | Float | <<segment, ...>>
//! body      ::= expr | expr, body | pattern = expr, body
//! clauses   ::= pattern [when guard] -> body; ...
//! pattern   ::= literal | {pattern, ...} | #{value := pattern, ...} | "string" ++ pattern | X = pattern
//! ```
//!
//! The next few tokens always decide between the alternatives, so the error reported is the furthest.

mod blocks;
mod erlang;
mod expression;
mod hints;
mod input;
mod literal;
mod names;
mod pattern;
mod reader;

use std::cell::{Cell, RefCell};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Diagnostic;
use crate::term::{Dialect, Symbol, deep};
use input::{Parsed, Tokens, fail};
use names::Locals;
pub use names::Scope;
pub use reader::Reader;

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
