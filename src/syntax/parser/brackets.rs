//! Looking past brackets, for the constructs that only a later token gives away.

use rustc_hash::FxHashMap;

use super::input::Tokens;
use crate::syntax::lexer::{Kind, Token};

/// Both counts are of tokens, from the opening bracket on.
#[derive(Clone, Copy)]
struct Group {
    length: usize,
    bars: Option<usize>,
}

/// The brackets that are closed, by the offset of the opening one.
pub(super) struct Brackets(FxHashMap<usize, Group>);

impl Brackets {
    pub fn of(tokens: &[Token]) -> Self {
        let (mut groups, mut open) = (FxHashMap::default(), Vec::<(usize, Option<usize>)>::new());
        for (at, token) in tokens.iter().enumerate() {
            match (token.fixed(), open.last_mut()) {
                ("(" | "[" | "{" | "<<", _) => open.push((at, None)),
                ("||", Some((start, bars @ None))) => *bars = Some(at - *start),
                (")" | "]" | "}" | ">>", Some(&mut (start, bars))) => {
                    groups.insert(tokens[start].start, Group { length: at + 1 - start, bars });
                    open.pop();
                }
                _ => {}
            }
        }
        Self(groups)
    }

    pub fn is_closed(&self, bracket: Tokens) -> bool {
        self.0.contains_key(&bracket.peek().start)
    }

    /// Passes over one token, or over all that it encloses if it is a bracket.
    pub fn skip<'t>(&self, input: Tokens<'t>) -> Tokens<'t> {
        self.0.get(&input.peek().start).map_or(input.advance(), |group| Tokens(&input.0[group.length..]))
    }

    /// The `||` of the comprehension that starts here.
    pub fn bars<'t>(&self, input: Tokens<'t>) -> Option<Tokens<'t>> {
        Some(Tokens(&input.0[self.0.get(&input.peek().start)?.bars?..]))
    }

    /// The first token that no pattern could have outside brackets.
    pub fn after_pattern<'t>(&self, mut input: Tokens<'t>) -> Tokens<'t> {
        loop {
            input = match input.peek().kind {
                Kind::Fixed("(" | "[" | "{" | "<<") if self.is_closed(input) => self.skip(input),
                Kind::Fixed("#" | "." | "-" | "++") => input.advance(),
                Kind::Fixed(_) | Kind::Metavariable | Kind::Invalid | Kind::End => return input,
                _ => input.advance(),
            };
        }
    }

    /// Whether `Pattern =` starts here.
    pub fn starts_match(&self, input: Tokens) -> bool {
        !input.at("=") && self.after_pattern(input).at("=")
    }

    /// The number of items between the brackets that open here, if none has a comma outside brackets.
    pub fn count_items(&self, input: Tokens) -> usize {
        let (mut item, end) = (input.advance(), self.skip(input).0.len() + 1);
        let mut count = usize::from(item.0.len() > end);
        while item.0.len() > end {
            count += usize::from(item.at(","));
            item = self.skip(item);
        }
        count
    }
}
