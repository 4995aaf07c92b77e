//! Functions: after `fun`, `rec` or `def`, and in Erlang with clauses.

use std::sync::Arc;

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::blocks::raising;
use super::exports::Block;
use super::input::{Checked, Parsed, Tokens, bracketed, expect, fail, mark, token};
use super::matching::Known;
use super::names::{distinct, unnamed};
use super::pattern::Pattern;
use super::{Grammar, hints, literal};
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::{Diagnostic, printable, sugar};
use crate::term::{Head, Hint, Signature, Symbol, Term};

/// A function, and the name by which its body can call it.
pub(super) struct Function {
    pub name: Symbol,
    pub term: Term,
}

/// What the clauses of a function share.
struct Header<'t> {
    keyword: &'t Token<'t>,
    /// Its name as it is written, and as its body knows it.
    base: Option<Symbol>,
    name: Symbol,
    /// Whether it may have sequences and further clauses, which a `fun` may only if it has an `end`.
    has_clauses: bool,
}

impl Header<'_> {
    /// Passes over the name with which a later clause starts.
    fn again<'t>(&self, input: Tokens<'t>) -> Checked<Tokens<'t>> {
        let list = if self.base.is_some() { input.advance() } else { input };
        if list.at("(") && self.base.is_none_or(|base| base == literal::name(input.peek())) {
            return Ok(list);
        }
        let wanted = format!("another clause, `{}(...) -> ...`", printable(&self.base.unwrap_or_default()));
        fail(hints::expected(&wanted, input.peek()).hint("all the clauses of a function have its name"))
    }
}

impl Grammar<'_> {
    pub(super) fn fun<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        if self.is_erlang()
            && let (rest, Some(reference)) = self.function_reference(input.advance())?
        {
            return Ok((rest, reference));
        }
        self.function_after_keyword(input).map(|(rest, function)| (rest, function.term))
    }

    /// What follows `rec` or `def`, from that keyword on.
    pub(super) fn named_function<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Function> {
        let name = input.advance().peek();
        if name.kind == Kind::Name || (self.is_erlang() && name.is_name()) {
            return self.function_after_keyword(input);
        }
        let diagnostic = hints::expected("a function name", name);
        fail(match name.kind {
            Kind::Variable => diagnostic.hint("function names start with a lower-case letter"),
            Kind::Fixed(word) if word.starts_with(char::is_alphabetic) => {
                diagnostic.hint(format!("`{word}` is reserved"))
            }
            _ => diagnostic,
        })
    }

    fn function_after_keyword<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Function> {
        let (keyword, header) = (input.peek(), input.advance());
        let is_variable =
            self.is_erlang() && header.peek().kind == Kind::Variable && header.advance().at("(");
        let (list, (base, arity)) = match header.peek() {
            name if is_variable => (header.advance(), (Some(Symbol::from(name.text)), None)),
            name if name.is_name() => {
                let (rest, arity) = opt(preceded(mark("/"), literal::arity)).parse(header.advance())?;
                (rest, (Some(literal::name(name)), arity))
            }
            _ => (header, (None, None)),
        };
        if !list.at("(") {
            return fail(hints::expected("parameters in brackets", list.peek()).hint(match (base, arity) {
                (Some(base), Some(arity)) if keyword.text == "fun" => {
                    format!("to pass a function that has a name, write just `{base}/{arity}`")
                }
                (Some(base), None) if keyword.text == "def" && list.at("=") => {
                    format!(
                        "the names of values start with a capital letter: `{}`",
                        hints::capitalised(&base)
                    )
                }
                _ if keyword.text == "fun" => "write `fun (X, Y) -> ...`".to_owned(),
                _ => format!("write `{} f(X, Y) -> ...`", keyword.text),
            }));
        }
        let (input, patterns) = self.parameters(list)?;
        refuse_own_name(base.filter(|_| is_variable), list, input)?;
        let count = patterns.len();
        if let Some(arity) = arity.filter(|&arity| arity != count) {
            return fail(
                Diagnostic::new(format!("the arity is {arity}, but the number of parameters is {count}"))
                    .at(header.span_to(list), format!("this says {arity}"))
                    .at(list.span_to(input), format!("this has {count}"))
                    .hint(format!("write `/{count}`, or leave the arity out")),
            );
        }
        let name = match base {
            Some(base) if !is_variable => format!("{base}/{count}").into(),
            _ => base.unwrap_or_else(unnamed),
        };
        let is_ended = self.ended_functions.binary_search(&keyword.start).is_ok();
        let has_clauses = self.is_erlang() && (is_ended || keyword.fixed() != "fun");
        let header = Header { keyword, base, name, has_clauses };
        let (rest, (parameters, body)) =
            self.sealed(|| match patterns.into_iter().collect::<Option<Vec<_>>>() {
                Some(variables) if !self.needs_matching(&variables, input, &header) => {
                    let parameters = distinct(&variables, "parameter list")?;
                    let (input, ()) = expect("->", keyword)(input)?;
                    let (rest, body) = self.under(&[&[name], parameters.as_slice()].concat(), || {
                        self.function_body(input, &header)
                    })?;
                    Ok((rest, (parameters, body.term)))
                }
                _ => self.function_clauses(list, count, &header),
            })?;
        let rest = if is_ended { expect("end", keyword)(rest)?.0 } else { rest };
        let signature =
            Signature { name: Hint(base), module: Hint(None), parameters: parameters.into_iter().collect() };
        Ok((rest, Function { name, term: Term::new(Head::Fun(Arc::new(signature)), [body]) }))
    }

    /// Each parameter that is a variable, and `None` for any other pattern.
    fn parameters<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Vec<Option<&'t Token<'t>>>> {
        bracketed(input, ")", |input| match self.is_erlang() {
            true if input.peek().kind != Kind::Variable || input.advance().at("=") => {
                self.pattern(input).map(|(rest, _)| (rest, None))
            }
            _ => parameter.map(Some).parse(input),
        })
    }

    /// Whether a function whose first clause has these parameters, and goes on at `rest`, can refuse arguments.
    fn needs_matching(&self, variables: &[&Token], rest: Tokens, header: &Header) -> bool {
        self.is_erlang()
            && (rest.at("when")
                || distinct(variables, "").is_err()
                || (header.has_clauses
                    && self.functions_of_clauses.binary_search(&header.keyword.start).is_ok()))
    }

    fn function_body<'t>(&self, input: Tokens<'t>, header: &Header) -> Parsed<'t, Block> {
        if !header.has_clauses {
            return self.expression(input).map(|(rest, body)| (rest, body.into()));
        }
        // Only Erlang has matches and sequences with no `begin` or `end`.
        if header.keyword.fixed() != "fun" && self.sequences.binary_search(&header.keyword.start).is_ok() {
            self.require_erlang_scope();
        }
        self.body(input)
    }

    /// The parameters and body of a function whose first clause has its patterns at `input`.
    fn function_clauses<'t>(
        &self,
        mut input: Tokens<'t>,
        count: usize,
        header: &Header<'t>,
    ) -> Parsed<'t, (Vec<Symbol>, Term)> {
        self.require_erlang_scope();
        let mut binders = vec![unnamed(); count + 1];
        binders[0] = header.name;
        let (rest, clauses) = self.under(&binders, || {
            let mut clauses = Vec::new();
            loop {
                let (rest, mut patterns) = bracketed(input, ")", |input| self.pattern(input))?;
                refuse_own_name(Some(header.name), input, rest)?;
                if patterns.len() != count {
                    return fail(
                        Diagnostic::new("the clauses of a function must have equally many parameters").at(
                            input.span_to(rest),
                            format!("this has {}, and the first has {count}", patterns.len()),
                        ),
                    );
                }
                let pattern =
                    if count == 1 { patterns.remove(0) } else { Pattern::of_parts(Head::Tuple, patterns) };
                let body = |input| self.function_body(input, header);
                let (rest, clause) =
                    self.sealed(|| self.clause(rest, header.keyword, (pattern, Known::Shadowed), body))?;
                clauses.push(clause);
                if !(header.has_clauses && rest.at(";")) {
                    return Ok((rest, clauses));
                }
                input = header.again(rest.advance())?;
            }
        })?;
        let subject = if count == 1 { sugar::bound(1) } else { Term::tuple((1..=count).map(sugar::bound)) };
        let parameters = (1..=count).map(|position| format!("Arg{position}").into()).collect();
        Ok((rest, (parameters, Block::choice(subject, clauses, raising("function_clause")).term)))
    }
}

/// `erl` and the compiler disagree on a parameter that has the name of its fun.
fn refuse_own_name(name: Option<Symbol>, list: Tokens, end: Tokens) -> Checked<()> {
    let is_own = |token: &&Token| {
        token.kind == Kind::Variable && token.text != "_" && name.is_some_and(|name| name == token.text)
    };
    list.0[..list.0.len() - end.0.len()].iter().find(is_own).map_or(Ok(()), |own| {
        fail(
            Diagnostic::new(format!("{} is the name of this fun", own.text))
                .at(own.span(), "give the parameter another name"),
        )
    })
}

fn parameter<'t>(input: Tokens<'t>) -> Parsed<'t, &'t Token<'t>> {
    if matches!(input.peek().kind, Kind::Integer | Kind::Fixed("[" | "{")) {
        let diagnostic = hints::expected("a variable", input.peek());
        return fail(diagnostic.hint("parameters are plain variables: match them in the body, with `case`"));
    }
    token(Kind::Variable, "a variable")(input)
}
