//! Erlang's records, as the tuples that they stand for.

use nom::Parser;
use nom::sequence::preceded;

use super::input::{Checked, Parsed, Tokens, bracketed, expect, fail};
use super::pattern::Pattern;
use super::{Grammar, hints, literal};
use crate::syntax::lexer::Token;
use crate::syntax::{Diagnostic, nearest, printable, sugar};
use crate::term::{Head, Symbol, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: Symbol,
    /// The closed expression for a field that is left out, if it is known.
    pub default: Option<Term>,
}

struct Record {
    name: Symbol,
    fields: Vec<Field>,
}

/// What is given for each field in order, and what follows `_ =`, with where that starts.
type Given<'t, T> = (Vec<Option<T>>, Option<(Tokens<'t>, T)>);

impl Record {
    fn position(&self, field: &Token) -> Checked<usize> {
        if !field.is_name() {
            return fail(hints::expected("the name of a field", field));
        }
        let (wanted, names) = (literal::name(field), self.fields.iter().map(|field| field.name.as_str()));
        names.clone().position(|name| wanted == name).map(Ok).unwrap_or_else(|| {
            let hint = match nearest(&wanted, names.clone()) {
                Some(near) => format!("did you mean {near}?"),
                None => format!("its fields are: {}", names.collect::<Vec<_>>().join(", ")),
            };
            let message = format!("the record {} has no field {}", printable(&self.name), field.describe());
            fail(Diagnostic::new(message).at(field.span(), "unknown").hint(printable(&hint)))
        })
    }

    fn tuple(&self, fields: impl IntoIterator<Item = Term>) -> Term {
        Term::tuple([Term::atom(&self.name)].into_iter().chain(fields))
    }

    /// `body`, under the fields of `subject` that are `wanted`.
    fn taking(&self, subject: Term, wanted: impl Fn(usize) -> bool, body: Term) -> Term {
        let positions = 0..self.fields.len();
        let names: Vec<_> = positions
            .clone()
            .filter(|&at| wanted(at))
            .map(|at| hints::capitalised(&self.fields[at].name))
            .collect();
        let pattern =
            self.tuple(positions.map(|at| Term::leaf(if wanted(at) { Head::Bind } else { Head::Wildcard })));
        let clause = Term::clause(&names.iter().map(String::as_str).collect::<Vec<_>>(), pattern, body);
        sugar::select(subject, [clause, sugar::mismatch("badrecord")])
    }

    /// `{field = value, …}`.
    fn values<'t, T>(
        &self,
        input: Tokens<'t>,
        value: impl Fn(Tokens<'t>) -> Parsed<'t, T>,
    ) -> Parsed<'t, Given<'t, T>> {
        if !input.at("{") {
            return fail(hints::expected("`{` or `.`", input.peek()));
        }
        let (mut values, mut others) = (Vec::from_iter(self.fields.iter().map(|_| None)), None);
        let (rest, _) = bracketed(input, "}", |input| {
            let field = input.peek();
            let position = (field.text != "_").then(|| self.position(field)).transpose()?;
            let (rest, value) = preceded(expect("=", field), &value).parse(input.advance())?;
            let is_repeated = match position {
                Some(position) => values[position].replace(value).is_some(),
                None => others.replace((input.advance().advance(), value)).is_some(),
            };
            if is_repeated {
                return fail(
                    Diagnostic::new(format!("{} is given twice", field.describe()))
                        .at(field.span(), "the second time"),
                );
            }
            Ok((rest, ()))
        })?;
        Ok((rest, (values, others)))
    }
}

impl Grammar<'_> {
    fn record(&self, token: &Token) -> Checked<Record> {
        let name = literal::name(token);
        self.require_erlang_scope();
        self.scope.record(&name).map(|fields| Record { name, fields }).or_else(|problem| {
            fail(Diagnostic { labels: Vec::new(), ..problem }.at(token.span(), "this record"))
        })
    }

    /// `#name{…}` or `#name.field`, from the `#` on.
    pub(super) fn new_record<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let (record, after) = (self.record(input.advance().peek())?, input.advance().advance());
        if after.at(".") {
            return Ok((after.advance().advance(), Term::int(record.position(after.advance().peek())? + 2)));
        }
        let (rest, (values, others)) = record.values(after, |input| self.enclosed_expression(input))?;
        let others = others.map(|(_, value)| value);
        let complete =
            |(value, field): (Option<Term>, &Field)| match value.or(others.clone()).or(field.default.clone())
            {
                Some(value) => Ok(value),
                None => fail(
                    Diagnostic::new(format!("the field {} needs a value here", printable(&field.name)))
                        .at(input.span_to(rest), "this leaves it out")
                        .hint("its default is code of its module, or differs between the loaded modules"),
                ),
            };
        let fields: Checked<Vec<_>> = values.into_iter().zip(&record.fields).map(complete).collect();
        Ok((rest, record.tuple(fields?)))
    }

    /// `#name.field` or `#name{…}` after `subject`. New values come first, in the order written.
    pub(super) fn record_operation<'t>(&self, input: Tokens<'t>, subject: Term) -> Parsed<'t, Term> {
        let (record, after) = (self.record(input.advance().peek())?, input.advance().advance());
        if after.at(".") {
            let position = record.position(after.advance().peek())?;
            return Ok((
                after.advance().advance(),
                record.taking(subject, |at| at == position, sugar::bound(0)),
            ));
        }
        let placed = |input: Tokens<'t>| {
            self.enclosed_expression(input).map(|(rest, value)| (rest, (input.peek().start, value)))
        };
        let (rest, (values, others)) = record.values(after, placed)?;
        if others.is_some() || values.iter().all(Option::is_none) {
            return fail(
                Diagnostic::new("an update names the fields that it changes")
                    .at(input.span_to(rest), "in this update"),
            );
        }
        let new: Vec<_> =
            values.into_iter().map(|value| Some((self.stand_in(sugar::OPERAND.into()), value?))).collect();
        let mut kept = (0..).map(sugar::bound);
        let fields = new
            .iter()
            .filter_map(|new| new.as_ref().map(|(name, _)| Term::name(*name)).or_else(|| kept.next()));
        let updated = record.taking(subject, |at| new[at].is_none(), record.tuple(fields));
        let mut new: Vec<_> = new.into_iter().flatten().collect();
        new.sort_by_key(|(_, (start, _))| *start);
        Ok((
            rest,
            new.into_iter().rfold(updated, |body, (name, (_, value))| Term::let_in(name, value, &body)),
        ))
    }

    pub(super) fn record_pattern<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Pattern<'t>> {
        let (record, after) = (self.record(input.advance().peek())?, input.advance().advance());
        if after.at(".") {
            return self.new_record(input).map(|(rest, index)| (rest, index.into()));
        }
        let (rest, (patterns, others)) = record.values(after, |input| self.pattern(input))?;
        let mut parts = vec![Term::atom(&record.name).into()];
        for pattern in patterns {
            parts.push(match (pattern, &others) {
                (Some(pattern), _) => pattern,
                (None, Some((start, _))) => self.pattern(*start)?.1,
                (None, None) => Term::leaf(Head::Wildcard).into(),
            });
        }
        Ok((rest, Pattern::of_parts(Head::Tuple, parts)))
    }

    /// The calls that the compiler completes from a record's definition.
    pub(super) fn record_call(&self, function: &str, arguments: &[Term]) -> Option<Term> {
        let [first, name] = arguments else { return None };
        if !matches!(function, "is_record" | "record_info")
            || self.scope.lookup(&format!("{function}/2")).is_some()
        {
            return None;
        }
        let fields = self.scope.record(name.as_atom()?).ok()?;
        let size = Term::int(fields.len() + 1);
        match (function, first.as_atom()) {
            ("is_record", _) => Some(Term::call("erlang", function, &[first.clone(), name.clone(), size])),
            (_, Some("size")) => Some(size),
            (_, Some("fields")) => Some(Term::list(fields.iter().map(|field| Term::atom(&field.name)))),
            _ => None,
        }
    }
}
