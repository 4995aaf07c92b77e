//! The parser's entry points. Each reads a prefix, so that a command can take several parts.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::preceded;

use super::input::{Fault, Parsed, Tokens, expect, fail, mark};
use super::{Freedom, Grammar, Scope, hints, literal};
use crate::syntax::Diagnostic;
use crate::syntax::lexer::{self, Kind, Token};
use crate::syntax::nesting::Nesting;
use crate::term::{Condition, Dialect, Goal, Name, Observation, Relation, Substitution, Term};

/// `def f/k(…) -> …` or `def X = …`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    /// A function's name includes its arity.
    pub name: Name,
    /// Closed, and for a function a value already.
    pub expression: Term,
}

/// A position in the text of one entry. A method that fails leaves it where it was.
pub struct Reader<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    position: usize,
    grammar: Grammar<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, dialect: Dialect, scope: &'a dyn Scope) -> Self {
        let tokens = lexer::significant_tokens(text, dialect);
        let mut nesting = Nesting::new(dialect);
        if dialect == Dialect::Erlang {
            tokens.iter().for_each(|token| nesting.feed(token));
            nesting.ended_functions.sort_unstable();
        }
        let grammar = Grammar {
            dialect,
            scope,
            freedom: Freedom::Assumed.into(),
            locals: Default::default(),
            depth: Default::default(),
            metavariables: Default::default(),
            holes: Default::default(),
            ended_functions: nesting.ended_functions,
        };
        Self { text, tokens, position: 0, grammar }
    }

    /// Reads unknown variables as free names and allows metavariables, as a goal does.
    pub fn open(self) -> Self {
        self.grammar.freedom.set(Freedom::Open);
        self
    }

    /// Reads one thing, which must be all that there is.
    pub fn whole<T>(
        mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let result = read(&mut self)?;
        self.finish().map(|()| result)
    }

    pub fn expression(&mut self) -> Result<Term, Diagnostic> {
        self.read(|grammar, input| grammar.expression(input))
            .map_err(|diagnostic| self.misconception().unwrap_or(diagnostic))
    }

    pub fn definition(&mut self) -> Result<Definition, Diagnostic> {
        self.read_with(Freedom::Closed, |grammar, input| grammar.definition(input))
    }

    /// Its observation has the dialect, and the defaults otherwise.
    pub fn goal(&mut self) -> Result<Goal, Diagnostic> {
        self.read_with(Freedom::Open, |grammar, input| grammar.goal(input))
    }

    /// A pattern whose variables bind nothing.
    pub fn pattern(&mut self) -> Result<Term, Diagnostic> {
        self.read(|grammar, input| grammar.test_pattern(input))
    }

    /// `X, f/2`.
    pub fn names(&mut self) -> Result<Vec<Name>, Diagnostic> {
        self.read(|_, input| separated_list1(mark(","), name).parse(input))
    }

    /// `F1 :: F2 :: …`, top first, each a context with exactly one hole. `id` is the empty stack.
    pub fn frames(&mut self) -> Result<Vec<Term>, Diagnostic> {
        self.read(|grammar, input: Tokens| {
            let frame = |input| match Tokens::peek(input).text {
                "id" | "ε" if !matches!(input.advance().peek().fixed(), "(" | "/") => {
                    Ok((input.advance(), None))
                }
                _ => grammar.context(input).map(|(rest, frame)| (rest, Some(frame))),
            };
            separated_list1(mark("::"), frame)
                .map(|frames| frames.into_iter().flatten().collect())
                .parse(input)
        })
    }

    /// `X := v, f/1 := v`.
    pub fn substitution(&mut self) -> Result<Substitution, Diagnostic> {
        self.read(|grammar, input| grammar.substitution(input))
    }

    /// Passes over the next token if it is this word or symbol.
    pub fn accept(&mut self, word: &str) -> bool {
        let next = self.input().peek();
        let found = !word.is_empty() && (next.text == word || next.fixed() == word);
        self.position += usize::from(found);
        found
    }

    /// Where the next token starts.
    pub fn offset(&self) -> usize {
        self.input().peek().start
    }

    pub fn rest(&self) -> &'a str {
        if self.is_finished() { "" } else { &self.text[self.offset()..] }
    }

    /// Whether nothing is left but comments and a closing full stop.
    pub fn is_finished(&self) -> bool {
        let input = self.input();
        (if input.at(".") { input.advance() } else { input }).peek().kind == Kind::End
    }

    pub fn finish(&self) -> Result<(), Diagnostic> {
        if self.is_finished() { Ok(()) } else { Err(hints::left_over(self.input().peek())) }
    }

    fn input(&self) -> Tokens<'_> {
        Tokens(&self.tokens[self.position..])
    }

    fn read<T>(
        &mut self,
        parse: impl for<'t> FnOnce(&Grammar, Tokens<'t>) -> Parsed<'t, T>,
    ) -> Result<T, Diagnostic> {
        let (left, result) = match parse(&self.grammar, self.input()) {
            Ok((rest, result)) => (rest.0.len(), result),
            Err(nom::Err::Failure(Fault::Reported(diagnostic))) => return Err(*diagnostic),
            Err(_) => return Err(hints::left_over(self.input().peek())),
        };
        self.position = self.tokens.len() - left;
        Ok(result)
    }

    fn read_with<T>(
        &mut self,
        freedom: Freedom,
        parse: impl for<'t> FnOnce(&Grammar, Tokens<'t>) -> Parsed<'t, T>,
    ) -> Result<T, Diagnostic> {
        let outer = self.grammar.freedom.replace(freedom);
        let result = self.read(parse);
        self.grammar.freedom.set(outer);
        result
    }

    /// `X = 1` lacks a `def`, `X === Y` lacks a command, and `[X || …]` is not supported. Each of these
    /// is more to the point than that `X` is unknown.
    fn misconception(&mut self) -> Option<Diagnostic> {
        if let Some(bars) = self.input().0.iter().find(|token| token.fixed() == "||") {
            return Some(hints::left_over(bars));
        }
        let position = self.position;
        let stray = self.read_with(Freedom::Open, |grammar, input| {
            let header = input.advance();
            let header = if header.at("/") { header.advance().advance() } else { header };
            let rest = if input.peek().is_name() && header.at("(") {
                grammar.arguments(header)?.0
            } else {
                grammar.expression(input)?.0
            };
            let is_stray = matches!(rest.peek().fixed(), "=" | "->" | "===" | "<=");
            Ok((rest, is_stray.then(|| hints::left_over(rest.peek()))))
        });
        self.position = position;
        stray.ok()?
    }
}

/// `X` or `f/2`.
fn name(input: Tokens) -> Parsed<Name> {
    let (first, rest) = (input.peek(), input.advance());
    match first.kind {
        Kind::Variable if first.text != "_" => Ok((rest, Name::new(first.text))),
        Kind::Name if rest.at("/") => {
            literal::arity.map(|arity| Name::new(&format!("{}/{arity}", first.text))).parse(rest.advance())
        }
        _ => fail(
            hints::expected("a name", first)
                .hint("a variable starts with a capital, and a function has an arity: `X, f/2`"),
        ),
    }
}

impl Grammar<'_> {
    fn definition<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Definition> {
        let (keyword, header) = (input.peek(), input.advance());
        if !input.at("def") {
            return fail(hints::expected("`def`", keyword));
        }
        if header.peek().kind == Kind::Variable && !matches!(header.advance().peek().fixed(), "(" | "/") {
            return (name, expect("=", keyword), |input| self.expression(input))
                .map(|(name, (), expression)| Definition { name, expression })
                .parse(header);
        }
        let (rest, function) = self.named_function(input)?;
        Ok((rest, Definition { name: Name::new(&function.name), expression: function.term }))
    }

    fn goal<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Goal> {
        let expression = |input| self.expression(input);
        let relation = |input: Tokens<'t>| match input.peek().fixed() {
            "===" => Ok((input.advance(), Relation::Equivalent)),
            "<=" => Ok((input.advance(), Relation::Below)),
            _ => fail(hints::missing_relation(input.peek())),
        };
        let condition = (expression, opt(preceded(mark("="), |input| self.test_pattern(input))))
            .map(|(expression, pattern)| Condition { expression, pattern });
        let conditions = opt(preceded(mark("when"), separated_list1(mark(","), condition)));
        let (rest, (left, relation, right, conditions)) =
            (expression, relation, expression, conditions).parse(input)?;
        if rest.at("===") || rest.at("<=") {
            let diagnostic =
                Diagnostic::new("a goal has one relation").at(rest.peek().span(), "a second one");
            return fail(diagnostic.hint("a condition is an expression, or `expression = pattern`"));
        }
        let observation = Observation { dialect: self.dialect, ..Observation::default() };
        Ok((rest, Goal { left, relation, right, conditions: conditions.unwrap_or_default(), observation }))
    }

    fn test_pattern<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let (rest, pattern) = self.pattern(input)?;
        match pattern.without_names()? {
            term if term.is_closed() => Ok((rest, term)),
            _ => fail(
                Diagnostic::new("the keys of a condition's pattern must be closed")
                    .at(input.span_to(rest), "a key here is unknown")
                    .hint("write the condition with `is_map_key` or `map_get`"),
            ),
        }
    }

    fn context<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        self.holes.replace(Some(Vec::new()));
        let parsed = self.expression(input);
        let holes = self.holes.take().unwrap_or_default();
        let (rest, context) = parsed?;
        match holes.as_slice() {
            [_] => Ok((rest, context)),
            [] => fail(
                Diagnostic::new("a context or frame needs a hole")
                    .at(input.span_to(rest), "this has none")
                    .hint("type the hole as `@`, as in `@ + 1`"),
            ),
            [first, second, ..] => fail(
                Diagnostic::new("a context or frame has only one hole")
                    .at(second.clone(), "a second hole")
                    .at(first.clone(), "the first"),
            ),
        }
    }

    fn substitution<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Substitution> {
        let mut substitution = Substitution::default();
        let entry = |input: Tokens<'t>| {
            let (after_name, name) = match input.peek() {
                first if first.kind == Kind::Metavariable => (input.advance(), Name::new(first.text)),
                _ => name(input)?,
            };
            let name = self.scope.lookup(&name.text).and_then(|known| known.as_name()).unwrap_or(name);
            let (source, ()) = expect(":=", input.peek())(after_name)?;
            let (rest, value) = self.expression(source)?;
            if substitution.get(name).is_some() {
                return fail(
                    Diagnostic::new(format!("{name} is given two values"))
                        .at(input.span_to(rest), "the second"),
                );
            }
            if !value.is_value() {
                let diagnostic = Diagnostic::new("only a value can be put for a name");
                return fail(diagnostic.at(source.span_to(rest), "this still has steps to take"));
            }
            substitution.insert(name, value);
            Ok((rest, ()))
        };
        let (rest, _) = separated_list1(mark(","), entry).parse(input)?;
        Ok((rest, substitution))
    }
}
