//! The parser's entry points. Each reads a prefix, so that a command can take several parts.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::preceded;

use super::blocks::Extent;
use super::brackets::Brackets;
use super::definitions::{self, Definition};
use super::exports::Keep;
use super::input::{Fault, Parsed, Tokens, fail, mark};
use super::{Freedom, Grammar, Scope, hints, literal};
use crate::syntax::Diagnostic;
use crate::syntax::lexer::{self, Kind, Token};
use crate::syntax::nesting::Nesting;
use crate::term::{Condition, Dialect, Goal, Name, Observation, Relation, Substitution, Term};

/// A position in the text of one entry. A method that fails leaves it where it was.
pub struct Reader<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    position: usize,
    grammar: Grammar<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, dialect: Dialect, scope: &'a dyn Scope) -> Self {
        let mut tokens = lexer::significant_tokens(text, dialect);
        definitions::mark_joints(&mut tokens, dialect);
        let mut nesting = Nesting::new(dialect);
        if dialect == Dialect::Erlang {
            tokens.iter().for_each(|token| nesting.feed(token));
            nesting.ended_functions.sort_unstable();
            nesting.functions_of_clauses.sort_unstable();
            nesting.sequences.sort_unstable();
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
            functions_of_clauses: nesting.functions_of_clauses,
            sequences: nesting.sequences,
            brackets: Brackets::of(&tokens),
            has_matches: Default::default(),
            last_block: Default::default(),
            stand_ins: Default::default(),
            stand_ins_made: Default::default(),
            ended: Default::default(),
            has_erlang_scope: Default::default(),
            clashes: Default::default(),
            new_variables: Default::default(),
            warnings: Default::default(),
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

    /// One definition, or several functions with `and` between them.
    pub fn definitions(&mut self) -> Result<Vec<Definition>, Diagnostic> {
        self.read_with(Freedom::Closed, |grammar, input| grammar.definitions(input))
    }

    /// Erlang's expressions and matches between commas. Gives the variables that they bind, and a term
    /// whose value is a tuple of their value and those of the variables.
    pub fn sequence(&mut self) -> Result<(Vec<Name>, Term), Diagnostic> {
        self.read(|grammar, input| {
            grammar.require_erlang_scope();
            let (rest, block) = grammar.statements(input, Extent::Sequence(Keep::All))?;
            let (names, term) = block.with_variables();
            Ok((rest, (names.iter().map(|name| Name::new(name)).collect(), term)))
        })
    }

    /// What has been read that probably does not mean what was intended.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.grammar.warnings.take()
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
                "Id" if matches!(input.advance().peek().fixed(), "" | "::" | "," | "===" | "<=" | ".") => {
                    Ok((input.advance(), None))
                }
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

    /// `X := v, f/1 := v`, or `[X ↦ v]`.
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
        let parsed = self.grammar.sealed(|| parse(&self.grammar, self.input()));
        let (mut clashes, is_exact) = (self.grammar.clashes.take(), self.grammar.has_erlang_scope.take());
        let (left, result) = match parsed {
            Ok(_) if is_exact && !clashes.is_empty() => return Err(clashes.swap_remove(0)),
            Ok((rest, result)) => (rest.0.len(), result),
            Err(nom::Err::Failure(Fault::Reported(diagnostic))) => return Err(*diagnostic),
            Err(_) => return Err(hints::left_over(self.input().peek())),
        };
        self.position = self.tokens.len() - left;
        self.grammar.warnings.borrow_mut().extend(clashes);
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

    /// `X = 1` lacks a `def`, `X === Y` lacks a command, and the calculus has no `[X || …]`. Each of these
    /// is more to the point than that `X` is unknown.
    fn misconception(&mut self) -> Option<Diagnostic> {
        let bars = self.input().0.iter().find(|token| token.fixed() == "||");
        if let Some(bars) = bars.filter(|_| !self.grammar.is_erlang()) {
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
pub(super) fn name(input: Tokens) -> Parsed<Name> {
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
    fn goal<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Goal> {
        let expression = |input| self.sealed(|| self.expression(input));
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
        let goal = Goal { left, relation, right, conditions: conditions.unwrap_or_default(), observation };
        self.warn_of_namesakes(&goal);
        Ok((rest, goal))
    }

    /// A pattern's variable is a new one, even if the goal has an unknown of that name.
    fn warn_of_namesakes(&self, goal: &Goal) {
        let variables = self.new_variables.take();
        let unknowns = if variables.is_empty() { Vec::new() } else { goal.scope() };
        for (name, span) in variables {
            if unknowns.contains(&Name::new(&name)) || self.scope.lookup(&name).is_some() {
                let test = if self.is_erlang() {
                    format!("use `=:= {name}`")
                } else {
                    format!("write {name} for both")
                };
                self.warnings.borrow_mut().push(
                    Diagnostic::new(format!(
                        "this {name} is a pattern's variable, not the {name} of the goal"
                    ))
                    .at(span, "it matches any value")
                    .hint(format!("to say that two values are the same, {test}")),
                );
            }
        }
    }

    fn test_pattern<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let (rest, pattern) = self.pattern(input)?;
        let variables =
            pattern.variables().into_iter().map(|variable| (variable.text.into(), variable.span()));
        self.new_variables.borrow_mut().extend(variables);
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
}
