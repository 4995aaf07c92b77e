//! Which constructs are still open after some tokens, in one pass and without parsing.

use super::lexer::{JOINT, Kind, Token};
use crate::term::Dialect;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    /// It needs this keyword or bracket.
    Until(&'static str),
    /// `case`, which goes on with `then` or, in Erlang, ends with `end`.
    Case,
    /// The body of the `fun` at this offset, which in Erlang may end with `end`.
    Body(usize),
    /// The function of the `rec` at this offset, which needs `in`.
    Rec(usize),
}

#[derive(Default)]
pub(super) struct Nesting {
    dialect: Dialect,
    open: Vec<Open>,
    /// The offset of a `fun` whose parameters may be about to start.
    function: Option<usize>,
    wants_operand: bool,
    /// No further text could make a well-formed entry of it.
    broken: bool,
    /// The offsets of those `fun`s that have an `end`.
    pub ended_functions: Vec<usize>,
    /// The offsets of the keywords of those functions that have a second clause.
    pub functions_of_clauses: Vec<usize>,
    /// The same for those that have a `,` or `=` outside all other constructs.
    pub sequences: Vec<usize>,
    /// The offset of the `def` or `and` that was last.
    definition: Option<usize>,
    /// Whether a `,` or `=` lies outside all constructs, in an entry that is no definition.
    pub is_sequence: bool,
    /// A command has commas and `=` of its own.
    pub is_command: bool,
    /// The last two tokens' plain spellings, last first.
    recent: [&'static str; 2],
}

impl Nesting {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, ..Self::default() }
    }

    pub fn is_broken(&self) -> bool {
        self.broken
    }

    pub fn is_open(&self) -> bool {
        // Where Erlang's matches are typed, a `fun` waits for its `end` as it does in `erl`.
        self.wants_operand || !self.is_outermost() || (self.is_sequence && !self.open.is_empty())
    }

    pub fn is_closed(&self) -> bool {
        self.open.is_empty()
    }

    /// Whether nothing is open but bodies of `fun`s, which may need no `end`.
    pub fn is_outermost(&self) -> bool {
        self.open.iter().rev().all(|open| matches!(open, Open::Body(_)))
    }

    /// The offset of the keyword of the function that the next token lies directly in.
    fn owner(&self) -> Option<usize> {
        match self.open.last() {
            Some(Open::Body(start) | Open::Rec(start)) => Some(*start),
            Some(_) => None,
            None => self.definition,
        }
    }

    pub fn feed(&mut self, token: &Token) {
        let erlang = self.dialect == Dialect::Erlang;
        let function = self.function.take();
        match token.fixed() {
            ";" => self.functions_of_clauses.extend(self.owner()),
            "," | "=" if erlang && self.open.is_empty() && self.definition.is_none() => {
                self.is_sequence = !self.is_command
            }
            "," | "=" => self.sequences.extend(self.owner()),
            _ => {}
        }
        match token.fixed() {
            "fun" => self.function = Some(token.start),
            "(" => {
                if let Some(start) = function {
                    self.open.extend(erlang.then_some(Open::Body(start)));
                    self.open.push(Open::Until("->"));
                }
                self.open.push(Open::Until(")"));
            }
            "[" => self.open.push(Open::Until("]")),
            "{" => self.open.push(Open::Until("}")),
            "<<" => self.open.push(Open::Until(">>")),
            "let" => self.open.push(Open::Until("in")),
            "rec" => self.open.push(Open::Rec(token.start)),
            "begin" | "try" | "if" | "receive" => self.open.push(Open::Until("end")),
            "def" | JOINT => {
                self.leave_bodies();
                self.definition = Some(token.start);
                self.open.push(Open::Until("->"));
            }
            "case" => self.open.push(Open::Case),
            "->" | "=" => drop(self.open.pop_if(|open| *open == Open::Until("->"))),
            "then" => {
                self.close(Open::Case);
                self.open.push(Open::Until("else"));
            }
            "end" => match self.open.pop() {
                Some(Open::Body(start)) => self.ended_functions.push(start),
                Some(Open::Case | Open::Until("end")) => {}
                _ => self.broken = true,
            },
            "of" => self.leave_bodies(),
            closer @ (")" | "]" | "}" | ">>" | "in" | "else") => self.close(Open::Until(closer)),
            "/" => self.function = function,
            "" if token.kind == Kind::Invalid => self.broken = true,
            "" if erlang || !self.is_erlang_habit(token) => self.function = function,
            // The field of a record.
            "." if erlang && self.recent == ["", "#"] => {}
            "" | "." => self.broken = true,
            ";" if !erlang => self.broken = true,
            _ => {}
        }
        self.wants_operand =
            !matches!(token.fixed(), "" | ")" | "]" | "}" | ">>" | "end" | "omega" | "@" | "⟩" | "⇓")
                || (token.text == "and" && self.definition.is_some());
        self.recent = [token.fixed(), self.recent[0]];
    }

    /// `case … end` must be reported at once, not left waiting for a `then`.
    fn is_erlang_habit(&self, token: &Token) -> bool {
        token.text == "end" && !self.wants_operand
    }

    fn leave_bodies(&mut self) {
        while self.open.pop_if(|open| matches!(open, Open::Body(_))).is_some() {}
    }

    fn close(&mut self, expected: Open) {
        self.leave_bodies();
        let found =
            self.open.pop().map(|open| if let Open::Rec(_) = open { Open::Until("in") } else { open });
        self.broken |= found != Some(expected);
    }
}
