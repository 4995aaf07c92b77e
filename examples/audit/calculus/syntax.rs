//! Reads the calculus, as `docs/language.md` gives it.

use super::super::Result;
use super::super::grammar::{is_word, take};

/// A function's name carries its arity. A metavariable is a name that is called, and so is a hole.
pub enum Expr {
    Integer(i128),
    Nil,
    Name(String),
    Cell(Box<[Expr; 2]>),
    Sum(Box<[Expr; 2]>),
    Fun(Box<Fun>),
    /// The callee, then the arguments.
    Call(Vec<Expr>),
    /// The subject, the pattern, and the two branches.
    Case(Box<[Expr; 4]>),
}

pub struct Fun {
    pub name: String,
    pub parameters: Vec<String>,
    pub body: Expr,
}

pub const HOLE: &str = "□";

pub fn parse(text: &str) -> Result<Expr> {
    let mut reader = Reader(text);
    match reader.expression() {
        Some(expression) if reader.peek().is_empty() => Ok(expression),
        _ => Err(format!("cannot read `{text}` at `{}`", reader.0).into()),
    }
}

#[derive(Clone, Copy)]
struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn next(&mut self) -> &'a str {
        self.0 = self.0.trim_start();
        if self.0.starts_with(|c| is_word(c) || c == '?') {
            return take(&mut self.0, |c| is_word(c) || "?/".contains(c));
        }
        let length =
            if self.0.starts_with("->") { 2 } else { self.0.chars().next().map_or(0, char::len_utf8) };
        let (token, rest) = self.0.split_at(length);
        self.0 = rest;
        token
    }

    fn peek(mut self) -> &'a str {
        self.next()
    }

    fn skip(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn after(&mut self, token: &str) -> Option<Expr> {
        if self.skip(token) { self.expression() } else { None }
    }

    fn expression(&mut self) -> Option<Expr> {
        let mut sum = self.calls()?;
        // The minus of `a - 1` is read as the sign of the literal.
        while self.skip("+") || self.peek() == "-" {
            sum = Expr::Sum(Box::new([sum, self.calls()?]));
        }
        Some(sum)
    }

    fn calls(&mut self) -> Option<Expr> {
        self.skip("apply");
        let mut callee = self.operand()?;
        while self.skip("(") {
            let arguments = self.list(")")?;
            if let Expr::Name(name) = &mut callee {
                *name = with_arity(name, arguments.len());
            }
            callee = call(callee, arguments);
        }
        Some(callee)
    }

    fn list(&mut self, end: &str) -> Option<Vec<Expr>> {
        let mut items = Vec::new();
        while !self.skip(end) {
            self.skip(",");
            items.push(self.expression()?);
        }
        Some(items)
    }

    fn operand(&mut self) -> Option<Expr> {
        Some(match self.next() {
            "(" => self.expression().filter(|_| self.skip(")"))?,
            "[" if self.skip("]") => Expr::Nil,
            "[" => self.cells()?,
            "-" => Expr::Integer(-self.next().parse().ok()?),
            "omega" => parse("(fun f() -> f())()").ok()?,
            "fun" => Expr::Fun(self.fun()?),
            "rec" => {
                let fun = self.fun()?;
                bind(fun.name.clone(), Expr::Fun(fun), self.after("in")?)
            }
            "let" => bind(self.next().to_owned(), self.after("=")?, self.after("in")?),
            "case" => Expr::Case(Box::new([
                self.expression()?,
                self.after("of")?,
                self.after("then")?,
                self.after("else")?,
            ])),
            name if name == HOLE || name.starts_with('?') => {
                call(Expr::Name(name.to_owned()), if self.skip("[") { self.list("]")? } else { Vec::new() })
            }
            number if number.starts_with(|c: char| c.is_ascii_digit()) => Expr::Integer(number.parse().ok()?),
            name if name.starts_with(is_word) => Expr::Name(name.to_owned()),
            _ => return None,
        })
    }

    fn cells(&mut self) -> Option<Expr> {
        let head = self.expression()?;
        let tail = match self.next() {
            "," => self.cells()?,
            "|" => self.expression().filter(|_| self.skip("]"))?,
            "]" => Expr::Nil,
            _ => return None,
        };
        Some(Expr::Cell(Box::new([head, tail])))
    }

    fn fun(&mut self) -> Option<Box<Fun>> {
        let name = if self.peek() == "(" { "_" } else { self.next() };
        self.skip("(").then_some(())?;
        let parameters = self.list(")")?.into_iter().map(|parameter| match parameter {
            Expr::Name(name) => Some(name),
            _ => None,
        });
        let parameters: Vec<_> = parameters.collect::<Option<_>>()?;
        Some(Box::new(Fun { name: with_arity(name, parameters.len()), parameters, body: self.after("->")? }))
    }
}

fn with_arity(name: &str, arity: usize) -> String {
    let is_bare = name.starts_with(|c: char| c.is_ascii_lowercase()) && !name.contains('/');
    if is_bare { format!("{name}/{arity}") } else { name.to_owned() }
}

fn call(callee: Expr, arguments: Vec<Expr>) -> Expr {
    Expr::Call([callee].into_iter().chain(arguments).collect())
}

fn bind(name: String, value: Expr, body: Expr) -> Expr {
    Expr::Case(Box::new([value, Expr::Name(name), body, Expr::Nil]))
}
