//! The entries that have no command and yet are more than an expression.

use std::ops::Range;

use super::lexer::{self, Kind, Token};
use super::nesting::Nesting;
use crate::term::Dialect;

/// The ranges are places in the entry's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// Erlang's matches and sequences.
    Sequence,
    /// An Erlang expression that may need the definitions of records.
    WithRecords,
    /// `f()` or `f(X)`, by which `erl` forgets variables.
    Forget(Option<String>),
    /// A goal whose relation has its name, as in `a ≡ciu b`.
    Related(&'static str),
    /// `⟨K, e⟩`, and whether `⇓` follows.
    Configuration { stack: Range<usize>, focus: Range<usize>, asks_termination: bool },
    /// `Γ ⊢ e`. With `X, Y ⊢ e` or `Γ ∪ {X} ⊢ e` there are names of its own.
    Scoped { has_gamma: bool, names: Range<usize>, term: Range<usize> },
}

impl Form {
    pub fn of(text: &str, dialect: Dialect) -> Option<Self> {
        let tokens = lexer::significant_tokens(text, dialect);
        let tokens = match &tokens[..] {
            [tokens @ .., stop, _] if stop.fixed() == "." => tokens,
            tokens => &tokens[..tokens.len() - 1],
        };
        let is_relation = |token: &&Token| matches!(token.fixed(), "===" | "<=");
        let named = |token: &Token| ["ciu", "ctx", "b"].into_iter().find(|name| token.text.ends_with(name));
        (tokens.iter().filter(is_relation).find_map(named).map(Self::Related))
            .or_else(|| Self::configuration(tokens, dialect))
            .or_else(|| Self::scoped(text, tokens))
            .or_else(|| Self::erlang(tokens).filter(|_| dialect == Dialect::Erlang))
    }

    fn configuration(tokens: &[Token], dialect: Dialect) -> Option<Self> {
        let asks_termination = tokens.last()?.fixed() == "⇓";
        let [open, inside @ .., close] = &tokens[..tokens.len() - usize::from(asks_termination)] else {
            return None;
        };
        let mut nesting = Nesting::new(dialect);
        let comma = inside.iter().find(|token| {
            nesting.feed(token);
            token.fixed() == "," && nesting.is_outermost()
        })?;
        let (stack, focus) = (open.span().end..comma.start, comma.span().end..close.start);
        (open.fixed() == "⟨" && close.fixed() == "⟩").then_some(Self::Configuration {
            stack,
            focus,
            asks_termination,
        })
    }

    fn scoped(text: &str, tokens: &[Token]) -> Option<Self> {
        let at = tokens.iter().position(|token| token.fixed() == "⊢")?;
        let (turnstile, end) = (tokens[at].span(), tokens.last()?.span().end);
        let is_sort =
            |sort: &&Token| sort.start == turnstile.end && matches!(sort.text, "e" | "v" | "_e" | "_v");
        let start = tokens.get(at + 1).filter(is_sort).map_or(turnstile.end, |sort| sort.span().end);
        let before = text[..turnstile.start].trim();
        let added = before
            .strip_prefix('Γ')
            .map(|rest| rest.trim_start().trim_start_matches(['∪', ',']).trim_start());
        let names = added.unwrap_or(before).trim_start_matches(['{', '∅']).trim_end_matches('}');
        Some(Self::Scoped {
            has_gamma: added.is_some(),
            names: super::span_of(names, text),
            term: start..end,
        })
    }

    fn erlang(tokens: &[Token]) -> Option<Self> {
        let mut nesting = Nesting::new(Dialect::Erlang);
        // A goal or a function is no sequence, and is told that it lacks its command or `def`.
        let is_goal = tokens.iter().any(|token| {
            let was_closed = nesting.is_closed();
            nesting.feed(token);
            matches!(token.fixed(), "===" | "<=" | "->") && was_closed
        });
        let is_record = |pair: &[Token]| {
            (pair[0].fixed() == "#" && pair[1].is_name())
                || matches!(pair[0].text, "is_record" | "record_info")
        };
        match tokens {
            _ if is_goal => None,
            [f, open, inside @ .., close]
                if f.text == "f"
                    && open.text == "("
                    && close.text == ")"
                    && inside.len() < 2
                    && inside.iter().all(|token| token.kind == Kind::Variable) =>
            {
                Some(Self::Forget(inside.first().map(|variable| variable.text.to_owned())))
            }
            _ if nesting.is_sequence => Some(Self::Sequence),
            _ => tokens.windows(2).any(is_record).then_some(Self::WithRecords),
        }
    }
}

/// Where the last substitution of `e[X ↦ v]` starts, if the text is of that form.
pub fn split_substitution(text: &str, dialect: Dialect) -> Option<usize> {
    let (mut open, mut last) = (Vec::new(), None);
    for token in lexer::tokens(text, dialect) {
        match (token.fixed(), &mut open[..]) {
            ("[", _) => open.push((token.start, false)),
            ("↦", [(_, has_arrow)]) => *has_arrow = true,
            ("]", _) => last = open.pop().filter(|(_, has_arrow)| *has_arrow),
            (".", _) => {}
            ("", []) if token.text == "with" => return None,
            _ if token.kind != Kind::Comment => last = None,
            _ => {}
        }
    }
    last.map(|(start, _)| start)
}
