//! Erlang's operators and how tightly they bind, for the parser and the printers alike.

use crate::term::{Head, Term};

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// `fun`, `let` and the others that reach as far right as they can.
    Open,
    Send,
    OrElse,
    AndAlso,
    Comparison,
    List,
    Sum,
    Product,
    Prefix,
    Primary,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Infix {
    pub level: Level,
    /// The loosest levels that can stand on each side without brackets.
    pub left: Level,
    pub right: Level,
}

pub(super) const SUM: Infix = Infix { level: Level::Sum, left: Level::Sum, right: Level::Product };

pub(super) fn infix(operator: &str) -> Option<Infix> {
    use Level::*;
    let (level, left, right) = match operator {
        "!" => (Send, OrElse, Send),
        "orelse" => (OrElse, AndAlso, OrElse),
        "andalso" => (AndAlso, Comparison, AndAlso),
        "==" | "/=" | "=<" | "<" | ">=" | ">" | "=:=" | "=/=" => (Comparison, List, List),
        "++" | "--" => (List, Sum, List),
        "+" | "-" | "bor" | "bxor" | "bsl" | "bsr" | "or" | "xor" => return Some(SUM),
        "*" | "/" | "div" | "rem" | "band" | "and" => (Product, Product, Prefix),
        _ => return None,
    };
    Some(Infix { level, left, right })
}

pub(super) fn is_prefix(operator: &str) -> bool {
    matches!(operator, "+" | "-" | "not" | "bnot")
}

/// A term that Erlang would write with an operator.
pub(super) enum Operation<'a> {
    Prefix(&'static str, &'a Term),
    Infix(&'a Term, &'static str, Infix, &'a Term),
}

impl<'a> Operation<'a> {
    pub fn of(term: &'a Term) -> Option<Self> {
        let (Head::Apply, [callee, operands @ ..]) = term.view() else {
            let (left, operator, right) = super::sugar::as_short_circuit(term)?;
            return Some(Self::Infix(left, operator, infix(operator)?, right));
        };
        let Head::External(mfa) = callee.head() else { return None };
        match (mfa.parts(), operands) {
            // A sign in front of a number would be read as part of it.
            (("erlang", "+" | "-", 1), [number])
                if matches!(number.head(), Head::Int(_) | Head::Float(_)) =>
            {
                None
            }
            (("erlang", "andalso" | "orelse", _), _) => None,
            (("erlang", operator, 1), [operand]) if is_prefix(operator) => {
                Some(Self::Prefix(operator, operand))
            }
            (("erlang", operator, 2), [left, right]) => {
                Some(Self::Infix(left, operator, infix(operator)?, right))
            }
            _ => None,
        }
    }
}
