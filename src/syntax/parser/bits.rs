//! Bit syntax that is not a literal. The machine has none, so it becomes calls to the functions of `bits.ciu`.

use std::sync::LazyLock;

use nom::Parser;
use nom::multi::separated_list1;
use rustc_hash::{FxHashMap, FxHashSet};

use super::guards::{InGuard, all_hold};
use super::input::{Checked, Parsed, Tokens, bracketed, expect, fail, mark};
use super::matching::Matcher;
use super::pattern::{Pattern, Slot};
use super::{Grammar, Reader, hints, literal};
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::{Diagnostic, Entries, Takes, operator, sugar};
use crate::term::{Dialect, Head, Name, Symbol, Term};

static FUNCTIONS: LazyLock<FxHashMap<Symbol, Term>> = LazyLock::new(|| {
    let piece = Name::new("Piece");
    let stop = Term::new(
        Head::Unsupported("a bit string that does not fill its last byte".into()),
        [Term::name(piece)],
    );
    let mut functions = FxHashMap::from_iter([("partial_byte/1".into(), Term::lambda(&[piece], &stop))]);
    let mut entries = Entries::new(include_str!("../bits.ciu"), |_| Takes::Text);
    while let Some(entry) = entries.next(Dialect::Erlang) {
        let earlier = |name: &str| functions.get(&Symbol::from(name)).cloned();
        let definition = Reader::new(entry.text, Dialect::Erlang, &earlier).whole(Reader::definition);
        functions.extend(definition.map(|definition| (definition.name.text, definition.expression)));
    }
    functions
});

/// One of the functions that bit syntax calls, by a name such as `$take/3`.
pub fn bit_function(name: &str) -> Option<&'static Term> {
    name.starts_with('$').then(|| FUNCTIONS.get(&Symbol::from(name)))?
}

fn call<const N: usize>(name: &str, arguments: [Term; N]) -> Term {
    let missing = || Term::leaf(Head::Unsupported("bit syntax".into()));
    Term::apply(bit_function(&format!("{name}/{N}")).cloned().unwrap_or_else(missing), arguments)
}

/// The bit string `bits` as a piece. One that is only being put together need not fill its bytes.
pub(super) fn piece(bits: Term) -> Term {
    match bits.view() {
        (Head::Apply, [callee, piece]) if Some(callee) == bit_function("$binary/1") => piece.clone(),
        _ => call("$piece", [bits, Term::tuple([Term::atom("rest"), Term::int(1)])]),
    }
}

pub(super) fn of_pieces(list: Term) -> Term {
    call("$binary", [call("$join", [list, Term::tuple([Term::int(0), Term::int(0)])])])
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Integer,
    Bits,
    Utf8,
}

/// What follows the value of a segment.
#[derive(Clone, Copy)]
struct Type<'t> {
    /// It is read only once the variables before it are bound.
    size: Option<Tokens<'t>>,
    sort: Sort,
    unit: usize,
    sign: &'t str,
    order: &'t str,
}

impl Type<'_> {
    fn takes_the_rest(&self) -> bool {
        self.sort == Sort::Bits && self.size.is_none()
    }

    fn term(&self, size: Option<Term>) -> Term {
        let (unit, [sign, order]) = (Term::int(self.unit), [self.sign, self.order].map(Term::atom));
        match (self.sort, size) {
            (Sort::Utf8, _) => Term::atom("utf8"),
            (Sort::Bits, None) => Term::tuple([Term::atom("rest"), unit]),
            (Sort::Bits, Some(size)) => Term::tuple([Term::atom("bits"), size, unit]),
            (Sort::Integer, size) => {
                Term::tuple([Term::atom("integer"), size.unwrap_or_else(|| Term::int(8)), unit, sign, order])
            }
        }
    }
}

/// A segment of a pattern.
pub(super) struct Segment<'t> {
    variable: Option<&'t Token<'t>>,
    /// What the value must be, if there is no variable.
    pattern: Term,
    of: Type<'t>,
}

impl Grammar<'_> {
    fn segment_type<'t>(&self, start: Tokens<'t>) -> Parsed<'t, Type<'t>> {
        let size = start.at(":").then(|| start.advance());
        let input = size.map_or(start, |size| self.brackets.skip(size));
        let specifier = |input: Tokens<'t>| match input.peek().text {
            "unit" => (expect(":", input.peek()), literal::arity)
                .map(|((), unit)| (input.peek(), unit))
                .parse(input.advance()),
            _ => Ok((input.advance(), (input.peek(), 0))),
        };
        let (rest, specifiers) = match input.at("/") {
            true => separated_list1(mark("-"), specifier).parse(input.advance())?,
            false => (input, Vec::new()),
        };
        let mut of = Type { size, sort: Sort::Integer, unit: 1, sign: "unsigned", order: "big" };
        let (mut unit, mut given) = (None, FxHashSet::default());
        for (word, number) in specifiers {
            let aspect = match word.text {
                "integer" | "binary" | "bytes" | "bitstring" | "bits" | "utf8" => "type",
                "signed" | "unsigned" => "sign",
                "big" | "little" => "order",
                "unit" if (1..=256).contains(&number) => "unit",
                _ => {
                    let hint = "the types are integer, binary, bits and utf8, with `signed`, `little` and a `unit:N` up to 256";
                    let message = format!("a segment cannot be {} here", word.describe());
                    return fail(Diagnostic::new(message).at(word.span(), "not supported").hint(hint));
                }
            };
            if !given.insert(aspect) {
                return fail(
                    Diagnostic::new(format!("a segment has one {aspect}")).at(word.span(), "a second one"),
                );
            }
            match (aspect, word.text) {
                (_, "binary" | "bytes") => (of.sort, of.unit) = (Sort::Bits, 8),
                (_, "bitstring" | "bits") => of.sort = Sort::Bits,
                (_, "utf8") => of.sort = Sort::Utf8,
                ("sign", sign) => of.sign = sign,
                ("order", order) => of.order = order,
                ("unit", _) => unit = Some(number),
                _ => {}
            }
        }
        let problem = match (of.sort, size.is_some(), unit.is_some()) {
            (Sort::Utf8, true, _) | (Sort::Utf8, _, true) => "a utf8 segment has no size or unit",
            (Sort::Integer, false, true) => "a unit needs a size",
            _ => return Ok((rest, Type { unit: unit.unwrap_or(of.unit), ..of })),
        };
        fail(Diagnostic::new(problem).at(start.span_to(rest), "in this segment"))
    }

    /// The values of one segment, of which a string has one for each character.
    fn segment_values<'t>(
        input: Tokens<'t>,
        other: impl FnOnce(Tokens<'t>) -> Parsed<'t, Term>,
    ) -> Parsed<'t, Vec<Term>> {
        if input.peek().kind != Kind::String {
            return other(input).map(|(rest, value)| (rest, vec![value]));
        }
        let (rest, text) = literal::string(input);
        if rest.at(":") && rest.advance().peek().kind != Kind::Integer {
            return fail(hints::expected("a number as the size of a string", rest.advance().peek()));
        }
        Ok((rest, text.chars().map(|c| Term::int(u32::from(c))).collect()))
    }

    /// `<<…>>` as an expression. All its values and sizes are evaluated before any is found to be wrong.
    pub(super) fn binary<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        if let Some(literal) = literal::plain_binary(input, literal::Overflow::Cut)? {
            return Ok(literal);
        }
        self.require_erlang_scope();
        let value = |input: Tokens<'t>| match input.peek().fixed() {
            sign if operator::is_prefix(sign) => self
                .primary(input.advance())
                .map(|(rest, value)| (rest, Term::call("erlang", sign, &[value]))),
            _ => self.primary(input),
        };
        let segment = |input| {
            let (rest, values) = Self::segment_values(input, |input| self.nested(input, value))?;
            let (rest, of) = self.segment_type(rest)?;
            let size = of.size.map(|size| self.nested(size, |size| self.primary(size))).transpose()?;
            let of = of.term(size.map(|(_, size)| size));
            Ok((rest, values.into_iter().map(move |value| Term::tuple([value, of.clone()]))))
        };
        let (rest, segments) = bracketed(input, ">>", segment)?;
        Ok((rest, call("$binary", [call("$segments", [Term::list(segments.into_iter().flatten())])])))
    }

    /// `<<…>>` as a pattern.
    pub(super) fn segments<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Vec<Segment<'t>>> {
        let segment = |input: Tokens<'t>| {
            let is_variable = input.peek().kind == Kind::Variable;
            let (rest, patterns) = Self::segment_values(input, |input| match is_variable {
                true => Ok((input.advance(), Term::leaf(Head::Wildcard))),
                false if literal::starts_number(input) => literal::integer.map(Term::int).parse(input),
                false => fail(hints::expected("a variable, an integer or a string", input.peek())),
            })?;
            let (rest, of) = self.segment_type(rest)?;
            if of.takes_the_rest() && rest.at(",") {
                let message = "only the last segment of a pattern can be a binary with no size";
                return fail(Diagnostic::new(message).at(input.span_to(rest), "this needs a size"));
            }
            let variable = Some(input.peek()).filter(|first| is_variable && first.text != "_");
            Ok((rest, patterns.into_iter().map(move |pattern| Segment { variable, pattern, of })))
        };
        bracketed(input, ">>", segment)
            .map(|(rest, segments)| (rest, segments.into_iter().flatten().collect()))
    }

    pub(super) fn generator_segments<'t>(
        &self,
        start: Tokens<'t>,
        arrow: Tokens<'t>,
    ) -> Checked<Vec<Segment<'t>>> {
        let (end, segments) = if start.at("<<") { self.segments(start)? } else { (start, Vec::new()) };
        if end.0.len() != arrow.0.len() || segments.last().is_none_or(|last| last.of.takes_the_rest()) {
            return fail(
                Diagnostic::new("the pattern before `<=` must be a binary whose segments have sizes")
                    .at(start.span_to(arrow), "this pattern")
                    .hint("a list is taken apart by `<-`, and Erlang's comparison is `=<`"),
            );
        }
        Ok(segments)
    }

    /// Adds the stages that match all of the value at the level `subject`.
    pub(super) fn match_binary(
        &self,
        subject: u32,
        segments: &[Segment],
        matcher: &mut Matcher,
    ) -> Checked<()> {
        let end = self.match_segments(subject, None, segments, matcher)?;
        let size = Term::call("erlang", "bit_size", &[self.at(subject)]);
        let end = end.map_or(Term::int(0), |level| self.at(level));
        matcher.require(all_hold(vec![Term::call("erlang", "=:=", &[size, end])]));
        Ok(())
    }

    /// Adds the stages that match `segments` from `position` on, and gives the position after them.
    /// Positions are given by their levels, and `None` is the start.
    pub(super) fn match_segments(
        &self,
        subject: u32,
        mut position: Option<u32>,
        segments: &[Segment],
        matcher: &mut Matcher,
    ) -> Checked<Option<u32>> {
        let elsewhere = matcher.variables.clone();
        for segment in segments {
            let size = segment.of.size.map(|size| self.pattern_size(size, &elsewhere)).transpose()?;
            let at = position.map_or(Term::int(0), |level| self.at(level));
            let taken = call("$take", [self.at(subject), at, segment.of.term(size)]);
            let value = match segment.variable {
                Some(variable) => Pattern::of(Slot::Variable(variable)),
                None if matcher.ignores_values() => Term::leaf(Head::Wildcard).into(),
                None => segment.pattern.clone().into(),
            };
            let pair = Pattern::of_parts(Head::Tuple, vec![Pattern::of(Slot::Whole), value]);
            position = Some(self.stage(taken, pair, matcher)?);
        }
        Ok(position)
    }

    /// A size that raises matches nothing. `elsewhere` has the variables of the pattern's other parts.
    fn pattern_size(&self, input: Tokens, elsewhere: &FxHashSet<Symbol>) -> Checked<Term> {
        let end = self.brackets.skip(input);
        let tokens = &input.0[..input.0.len() - end.0.len()];
        if let Some(variable) = tokens.iter().find(|token| elsewhere.contains(&token.text.into())) {
            return fail(
                Diagnostic::new("a size cannot use a variable from another part of its pattern")
                    .at(variable.span(), "bound outside this binary")
                    .hint("match the binary afterwards"),
            );
        }
        if self.in_guard(input, end) == InGuard::Forbidden {
            return fail(
                Diagnostic::new("the size in a pattern must be a guard expression")
                    .at(input.span_to(end), "this is none"),
            );
        }
        let (_, size) = self.primary(input)?;
        Ok(if size.is_value() { size } else { sugar::handled(size, Term::boolean(false), None) })
    }
}
