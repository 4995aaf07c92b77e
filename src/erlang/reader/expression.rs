//! Core Erlang's expressions.

use std::sync::Arc;

use super::lexer::{Fault, Read, Token};
use super::{Reader, local_name};
use crate::erlang::{bits, lower, recursion};
use crate::syntax::sugar::{self, MapUpdate};
use crate::term::{Binders, Float, Head, Hint, Mfa, Signature, Symbol, Term};

/// Fills a place in the scope that no variable can name.
const UNNAMED: &str = "";

/// The names as the programmer wrote them: the compiler prints `_Unused` as `_X_Unused`.
pub(super) fn binders(names: &[&str]) -> Binders {
    names
        .iter()
        .map(|&name| name.strip_prefix("_X").filter(|rest| rest.starts_with('_')).unwrap_or(name))
        .collect()
}

impl<'a> Reader<'a> {
    pub(super) fn expression(&mut self) -> Read<Term> {
        self.annotated(Self::bare_expression)
    }

    fn bare_expression(&mut self) -> Read<Term> {
        match self.lexer.token {
            Token::Variable(name) => {
                let Some(index) = self.index_of(name) else {
                    return self.lexer.fault(format!("unbound variable {name}"));
                };
                self.lexer.advance()?;
                Ok(Term::leaf(Head::Bound(index)))
            }
            Token::Atom(_) => {
                let function = self.atom()?;
                if !self.lexer.at("/") {
                    return Ok(Term::leaf(Head::Atom(function)));
                }
                Ok(Term::name(local_name(Mfa { module: self.module, function, arity: self.arity()? })))
            }
            Token::Sign("[") => self.list(&mut Self::expression, lower::cons),
            Token::Sign("{") => {
                let items = self.sequence("{", "}", Self::expression)?;
                Ok(self.node(Head::Tuple, items))
            }
            Token::Sign("<") => self.sequence("<", ">", Self::expression).map(lower::values),
            Token::Sign("~") => self.map(),
            Token::Sign("#") => {
                let segments = self.segments(&mut Self::expression)?;
                Ok(bits::construction(segments, self.location()))
            }
            Token::Sign(keyword) => self.keyword_construct(keyword),
            _ => self.literal("an expression"),
        }
    }

    fn index_of(&self, variable: &str) -> Option<u32> {
        self.scope.iter().rev().position(|&bound| bound == variable).map(|index| index as u32)
    }

    fn keyword_construct(&mut self, keyword: &str) -> Read<Term> {
        let construct: fn(&mut Self) -> Read<Term> = match keyword {
            "let" => Self::let_in,
            "do" => Self::sequence_of_two,
            "letrec" => Self::letrec,
            "case" => Self::case,
            "apply" => Self::apply,
            "call" => Self::call,
            "primop" => Self::primop,
            "try" => Self::try_catch,
            "catch" => |reader| Ok(sugar::catch(reader.expression()?, reader.location())),
            "receive" => Self::receive,
            "fun" => Self::fun,
            _ => return self.lexer.expected("an expression"),
        };
        self.lexer.advance()?;
        // The compiler drops the line of what a `let` binds, but not that of its first part.
        if matches!(keyword, "call" | "apply" | "primop" | "case") {
            self.line = self.lexer.line_comment.or(self.line);
        }
        construct(self)
    }

    pub(super) fn literal(&mut self, wanted: &str) -> Read<Term> {
        let term = match &self.lexer.token {
            Token::Atom(text) => Term::atom(text),
            Token::Int(number) => Term::int(number.clone()),
            Token::Float(number) => Term::leaf(Head::Float(Float(*number))),
            Token::String(text) => Term::list(text.chars().map(|c| Term::int(u32::from(c)))),
            _ => return self.lexer.expected(wanted),
        };
        self.lexer.advance()?;
        Ok(term)
    }

    /// A string is written `[a|[b|[c]]]`, so tails that are lists are read in a loop.
    pub(super) fn list(
        &mut self,
        item: &mut dyn FnMut(&mut Self) -> Read<Term>,
        cons: fn(Term, Term) -> Term,
    ) -> Read<Term> {
        let mut items = Vec::new();
        let mut open = 0;
        let tail = loop {
            if !self.lexer.accept("[")? {
                break item(self)?;
            }
            open += 1;
            if !self.lexer.at("]") {
                items.push(item(self)?);
                while self.lexer.accept(",")? {
                    items.push(item(self)?);
                }
            }
            if !self.lexer.accept("|")? {
                break Term::nil();
            }
        };
        for _ in 0..open {
            self.lexer.expect("]")?;
        }
        Ok(items.into_iter().rfold(tail, |tail, head| cons(head, tail)))
    }

    /// `#{ #<value>(size, unit, type, flags), … }#`.
    pub(super) fn segments(
        &mut self,
        value: &mut dyn FnMut(&mut Self) -> Read<Term>,
    ) -> Read<Vec<[Term; 5]>> {
        self.lexer.expect("#")?;
        let segments = self.sequence("{", "}", |reader| {
            reader.annotated(|reader| {
                reader.lexer.expect("#")?;
                reader.lexer.expect("<")?;
                let value = value(reader)?;
                reader.lexer.expect(">")?;
                match <[Term; 4]>::try_from(reader.arguments()?) {
                    Ok([size, unit, kind, flags]) => Ok([value, size, unit, kind, flags]),
                    Err(_) => reader.lexer.fault("a segment has a size, a unit, a type and flags"),
                }
            })
        })?;
        self.lexer.expect("#")?;
        Ok(segments)
    }

    /// `~{ key => value, key := value, … | map }~`.
    fn map(&mut self) -> Read<Term> {
        self.lexer.expect("~")?;
        self.lexer.expect("{")?;
        let mut updates = Vec::new();
        while !self.lexer.at("}") && !self.lexer.at("|") {
            if !updates.is_empty() {
                self.lexer.expect(",")?;
            }
            updates.push(self.annotated_pair(Self::expression, |reader, key| {
                let must_exist = reader.lexer.accept(":=")?;
                if !must_exist {
                    reader.lexer.expect("=>")?;
                }
                Ok(MapUpdate { key, value: reader.expression()?, must_exist })
            })?);
        }
        let base = if self.lexer.accept("|")? { self.expression()? } else { Term::leaf(Head::Map) };
        self.lexer.expect("}")?;
        self.lexer.expect("~")?;
        Ok(sugar::map(base, updates, self.location()))
    }

    fn arguments(&mut self) -> Read<Vec<Term>> {
        self.sequence("(", ")", Self::expression)
    }

    fn variables(&mut self) -> Read<Vec<&'a str>> {
        let variable = |reader: &mut Self| reader.annotated(Self::variable);
        if self.lexer.at("<") { self.sequence("<", ">", variable) } else { Ok(vec![variable(self)?]) }
    }

    fn let_in(&mut self) -> Read<Term> {
        let names = self.variables()?;
        self.lexer.expect("=")?;
        let bound = self.expression()?;
        self.lexer.expect("in")?;
        let body = self.under(&names, Self::expression)?;
        Ok(self.node(Head::Let(binders(&names)), [bound, body]))
    }

    fn sequence_of_two(&mut self) -> Read<Term> {
        let first = self.expression()?;
        let second = self.under(&[UNNAMED], Self::expression)?;
        Ok(self.node(Head::Let(binders(&["_"])), [first, second]))
    }

    fn letrec(&mut self) -> Read<Term> {
        let definitions = self.definitions("in", None)?;
        let functions = definitions.into_iter().map(|each| (local_name(each.mfa), each.function)).collect();
        Ok(recursion::letrec(functions, self.expression()?, self.location()))
    }

    fn case(&mut self) -> Read<Term> {
        let subject = self.expression()?;
        self.lexer.expect("of")?;
        let clauses = self.clauses("end")?;
        Ok(lower::select(subject, clauses, self.location()))
    }

    fn receive(&mut self) -> Read<Term> {
        let mut parts = self.clauses("after")?;
        parts.push(self.expression()?);
        self.lexer.expect("->")?;
        parts.push(self.expression()?);
        Ok(self.node(Head::Unsupported("receive".into()), parts))
    }

    fn apply(&mut self) -> Read<Term> {
        let callee = self.expression()?;
        Ok(sugar::apply(callee, self.arguments()?, self.location()))
    }

    fn call(&mut self) -> Read<Term> {
        let module = self.expression()?;
        self.lexer.expect(":")?;
        let function = self.expression()?;
        Ok(lower::call(module, function, self.arguments()?, self.location()))
    }

    fn primop(&mut self) -> Read<Term> {
        let name = self.annotated(Self::atom)?;
        Ok(lower::primop(name, self.arguments()?, self.location()))
    }

    fn try_catch(&mut self) -> Read<Term> {
        let attempt = self.expression()?;
        self.lexer.expect("of")?;
        let results = self.variables()?;
        self.lexer.expect("->")?;
        let body = self.under(&results, Self::expression)?;
        self.lexer.expect("catch")?;
        let offset = self.lexer.start;
        let (caught, shown) = match self.variables()?[..] {
            [class, reason] => ([class, reason, UNNAMED], [class, reason, "_"]),
            [class, reason, trace] => ([class, reason, trace], [class, reason, trace]),
            _ => {
                return Err(Fault::at(offset, "`catch` binds two or three variables"));
            }
        };
        self.lexer.expect("->")?;
        let handler = self.under(&caught, Self::expression)?;
        Ok(self.node(Head::Try(binders(&results), binders(&shown)), [attempt, body, handler]))
    }

    fn fun(&mut self) -> Read<Term> {
        if !matches!(self.lexer.token, Token::Atom(_)) {
            return self.function(None, None);
        }
        let module = self.atom()?;
        self.lexer.expect(":")?;
        Ok(Term::leaf(Head::External(Mfa { module, ..self.function_name()? })))
    }

    /// What follows `fun`.
    pub(super) fn function(&mut self, name: Option<Symbol>, module: Option<Symbol>) -> Read<Term> {
        let parameters = self.sequence("(", ")", |reader| reader.annotated(Self::variable))?;
        self.lexer.expect("->")?;
        let body = self.under(&parameters, |reader| reader.under(&[UNNAMED], Self::expression))?;
        let signature =
            Signature { name: Hint(name), module: Hint(module), parameters: binders(&parameters) };
        Ok(self.node(Head::Fun(Arc::new(signature)), [body]))
    }
}
