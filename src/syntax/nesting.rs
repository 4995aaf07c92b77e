//! Which constructs are still open after some tokens, in one pass and without parsing.

use super::lexer::{Kind, Token};
use crate::term::Dialect;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    /// It needs this keyword or bracket.
    Until(&'static str),
    /// `case`, which goes on with `then` or, in Erlang, ends with `end`.
    Case,
    /// The body of the `fun` at this offset, which in Erlang may end with `end`.
    Body(usize),
}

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
}

impl Nesting {
    pub fn new(dialect: Dialect) -> Self {
        let (open, ended_functions) = (Vec::new(), Vec::new());
        Self { dialect, open, function: None, wants_operand: false, broken: false, ended_functions }
    }

    pub fn is_broken(&self) -> bool {
        self.broken
    }

    pub fn is_open(&self) -> bool {
        self.wants_operand || self.open.iter().any(|open| !matches!(open, Open::Body(_)))
    }

    pub fn feed(&mut self, token: &Token) {
        let erlang = self.dialect == Dialect::Erlang;
        let function = self.function.take();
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
            "let" | "rec" => self.open.push(Open::Until("in")),
            "begin" | "try" | "if" | "receive" => self.open.push(Open::Until("end")),
            "def" => self.open.push(Open::Until("->")),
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
            "" | "." => self.broken = true,
            ";" if !erlang => self.broken = true,
            _ => {}
        }
        self.wants_operand = !matches!(token.fixed(), "" | ")" | "]" | "}" | ">>" | "end" | "omega" | "@");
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
        self.broken |= self.open.pop() != Some(expected);
    }
}
