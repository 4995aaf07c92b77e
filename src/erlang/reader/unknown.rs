//! Stepping over a function that is written in Core Erlang which this reader does not know.
//!
//! Each release of OTP may add constructs. They make that one function unsupported, and not the whole file.

use std::ops::Range;

use super::Definition;
use crate::erlang::native;
use crate::term::{Bits, Head, Mfa, Term};

/// Where the next top-level definition or the module's `end` starts. `erlc` writes those in the first column.
pub(super) fn next_definition(text: &str, start: usize) -> Option<usize> {
    let starts_one = |line: &str| {
        let name = line.trim_start_matches("( ").trim_start_matches('(');
        let is_heading =
            name.starts_with('\'') && name.lines().next().is_some_and(|first| first.contains("'/"));
        is_heading || line.strip_prefix("end").is_some_and(|rest| rest.trim().is_empty())
    };
    text[start..].match_indices('\n').map(|(at, _)| start + at + 1).find(|&at| starts_one(&text[at..]))
}

/// A function that is known only by its text. It could call anything, so it holds `erlang:apply/3`, and the
/// caller adds the module's own functions.
pub(super) fn stand_in(mfa: Mfa, text: &str, span: Range<usize>, why: &str) -> Definition {
    let words = text[span.clone()].lines().filter(|line| !line.trim_start().starts_with('%')).map(str::trim);
    let source = Term::leaf(Head::Bits(Bits {
        bytes: words.collect::<Vec<_>>().join("\n").into_bytes().into(),
        padding: 0,
    }));
    let anything = Term::leaf(Head::External(Mfa::new("erlang", "apply", 3)));
    let construct = format!("Core Erlang that ciu cannot read, in {mfa}: {why}");
    let body = Term::new(
        Head::Unsupported(construct.into()),
        native::parameters(mfa.arity).chain([source, anything]),
    );
    Definition {
        mfa,
        function: native::generated(&mfa.function, &vec!["_"; mfa.arity], body),
        span,
        is_unknown: true,
    }
}
