//! Substitutions, and the paper's `e[X ↦ v]`.

use nom::Parser;
use nom::multi::separated_list1;
use nom::sequence::terminated;

use super::input::{Parsed, Tokens, expect, fail, mark};
use super::reader::name;
use super::{Grammar, hints};
use crate::syntax::Diagnostic;
use crate::syntax::lexer::Kind;
use crate::term::{Head, Name, Substitution, Symbol, Term};

/// Whether `[X ↦` or `[f/1 ↦` starts here.
pub(super) fn starts_substitution(input: Tokens) -> bool {
    let after = input.advance().advance();
    input.at("[") && (if after.at("/") { after.advance().advance() } else { after }).at("↦")
}

impl Grammar<'_> {
    /// Where substitutions start, if any follow the name, call or brackets that start at `input`.
    pub(super) fn substitutions_after<'t>(&self, input: Tokens<'t>) -> Option<Tokens<'t>> {
        let mut rest = match input.peek().kind {
            Kind::Name if input.advance().at("/") => input.advance().advance().advance(),
            Kind::Fixed("(" | "[" | "{" | "omega") => self.brackets.skip(input),
            Kind::Fixed(_) => return None,
            _ => input.advance(),
        };
        while (rest.at("(") || rest.at("[")) && self.brackets.is_closed(rest) && !starts_substitution(rest) {
            rest = self.brackets.skip(rest);
        }
        starts_substitution(rest).then_some(rest)
    }

    /// `e[σ][τ]`, whose first substitution is at `start`. The last is read first, since it binds in the others.
    pub(super) fn substituted<'t>(&self, input: Tokens<'t>, start: Tokens<'t>) -> Parsed<'t, Term> {
        let (mut starts, mut end) = (Vec::new(), start);
        while starts_substitution(end) {
            starts.push(end);
            end = self.brackets.skip(end);
        }
        self.under_substitutions(input, start, &starts).map(|(_, term)| (end, term))
    }

    fn under_substitutions<'t>(
        &self,
        input: Tokens<'t>,
        end: Tokens<'t>,
        starts: &[Tokens<'t>],
    ) -> Parsed<'t, Term> {
        let Some((&last, earlier)) = starts.split_last() else {
            let (rest, term) = self.primary(input).and_then(|(rest, term)| self.suffixes(rest, term))?;
            return if rest.0.len() == end.0.len() {
                Ok((rest, term))
            } else {
                fail(hints::left_over(rest.peek()))
            };
        };
        let (rest, substitution) = self.substitution(last)?;
        let (names, values): (Vec<_>, Vec<_>) =
            substitution.iter().map(|(name, value)| (Symbol::from(&name.to_string()), value)).unzip();
        let (_, term) =
            self.under(&names, || self.nested(input, |input| self.under_substitutions(input, end, earlier)))?;
        let term = term.rewrite(|part, depth| match part.head() {
            _ if part.loose_indices() <= depth => Some(part.clone()),
            Head::Bound(index) => Some(match values.get((index - depth) as usize) {
                Some(value) => value.bind(&vec![None; depth as usize]),
                None => Term::leaf(Head::Bound(index - values.len() as u32)),
            }),
            _ => None,
        });
        Ok((rest, term))
    }

    /// `X := v, …`, with or without square brackets around it.
    pub(super) fn substitution<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Substitution> {
        if input.at("[") {
            return terminated(|input| self.updates(input), expect("]", input.peek())).parse(input.advance());
        }
        self.updates(input)
    }

    fn updates<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Substitution> {
        let mut substitution = Substitution::default();
        let entry = |input: Tokens<'t>| {
            let (after_name, name) = match input.peek() {
                first if first.kind == Kind::Metavariable => (input.advance(), Name::new(first.text)),
                _ => name(input)?,
            };
            let name = self.scope.lookup(&name.text).and_then(|known| known.as_name()).unwrap_or(name);
            let (source, ()) = mark("↦")(after_name).or_else(|_| expect(":=", input.peek())(after_name))?;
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
