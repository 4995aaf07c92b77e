//! Core Erlang's clauses and patterns.

use super::Reader;
use super::expression::binders;
use super::lexer::{Read, Token};
use crate::erlang::{bits, lower};
use crate::term::{Head, Term};

impl<'a> Reader<'a> {
    pub(super) fn clauses(&mut self, closing: &str) -> Read<Vec<Term>> {
        let mut clauses = Vec::new();
        while !self.lexer.accept(closing)? {
            clauses.push(self.annotated_pair(Self::clause_head, Self::clause_rest)?);
        }
        Ok(clauses)
    }

    fn clause_head(&mut self) -> Read<(Term, Vec<&'a str>)> {
        let mut names = Vec::new();
        let pattern = match self.lexer.at("<") {
            true => lower::values(self.sequence("<", ">", |reader| reader.pattern(&mut names))?),
            false => self.pattern(&mut names)?,
        };
        Ok((pattern, names))
    }

    fn clause_rest(&mut self, (pattern, mut names): (Term, Vec<&'a str>)) -> Read<Term> {
        let pattern = self.alias(pattern, &mut names)?;
        self.lexer.expect("when")?;
        let guard = self.under(&names, Self::expression)?;
        self.lexer.expect("->")?;
        let body = self.under(&names, Self::expression)?;
        Ok(self.node(Head::Clause(binders(&names)), [pattern, lower::guard(guard), body]))
    }

    /// Adds the pattern's variables to `names`, from left to right.
    fn pattern(&mut self, names: &mut Vec<&'a str>) -> Read<Term> {
        self.nested(|reader| {
            let pattern = if reader.lexer.accept("(")? {
                let inner = reader.pattern(names)?;
                reader.close_annotation()?;
                inner
            } else {
                reader.bare_pattern(names)?
            };
            reader.alias(pattern, names)
        })
    }

    fn alias(&mut self, pattern: Term, names: &mut Vec<&'a str>) -> Read<Term> {
        if *pattern.head() == Head::Bind && self.lexer.accept("=")? {
            return Ok(Term::new(Head::Alias, [self.pattern(names)?]));
        }
        Ok(pattern)
    }

    fn bare_pattern(&mut self, names: &mut Vec<&'a str>) -> Read<Term> {
        match self.lexer.token {
            Token::Variable(_) => {
                names.push(self.variable()?);
                Ok(Term::leaf(Head::Bind))
            }
            Token::Sign("[") => self.list(&mut |reader| reader.pattern(names), Term::cons),
            Token::Sign("{") => self.sequence("{", "}", |reader| reader.pattern(names)).map(Term::tuple),
            Token::Sign("~") => {
                self.lexer.advance()?;
                let entries = self.sequence("{", "}", |reader| {
                    reader.annotated_pair(Self::expression, |reader, key| {
                        reader.lexer.expect(":=")?;
                        Ok([key, reader.pattern(names)?])
                    })
                })?;
                self.lexer.expect("~")?;
                Ok(Term::new(Head::MapPattern, entries.into_iter().flatten()))
            }
            Token::Sign("#") => self.segments(&mut |reader| reader.pattern(names)).map(bits::pattern),
            _ => self.literal("a pattern"),
        }
    }
}
