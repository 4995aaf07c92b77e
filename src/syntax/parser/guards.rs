//! Guards, in which a test that raises is false.

use nom::Parser;
use nom::multi::separated_list1;

use super::input::{Parsed, Tokens, mark};
use super::{Grammar, literal};
use crate::syntax::lexer::Kind;
use crate::syntax::{operator, sugar};
use crate::term::{Head, Term};

/// The functions that a guard may call, by arity.
const GUARD_FUNCTIONS: [&str; 4] = [
    "node self",
    "abs bit_size byte_size ceil float floor hd is_atom is_binary is_bitstring is_boolean is_float is_function \
     is_integer is_list is_map is_number is_pid is_port is_reference is_tuple length map_size node round size tl \
     trunc tuple_size",
    "binary_part element is_function is_map_key is_record map_get",
    "binary_part is_record",
];

/// Whether a guard may have a piece of text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InGuard {
    Allowed,
    /// It calls `min` or `max`, which a guard may from OTP 26 on.
    InLaterReleases,
    Forbidden,
}

/// Whether all of `tests` are true, which never raises.
pub(super) fn all_hold(tests: Vec<Term>) -> Term {
    let all = join(tests, "andalso");
    let is_true = Term::call("erlang", "=:=", &[sugar::bound(0), Term::boolean(true)]);
    if all.as_atom() == Some("true") { all } else { sugar::attempt(all, is_true, Term::boolean(false)) }
}

fn join(tests: Vec<Term>, operator: &str) -> Term {
    let joined = tests.into_iter().rev().reduce(|right, left| sugar::short_circuit(left, operator, right));
    joined.unwrap_or_else(|| Term::boolean(true))
}

/// As a whole test, `float(X)` is an old spelling of `is_float(X)`.
pub(super) fn as_test(term: Term, start: Tokens) -> Term {
    let is_bare =
        start.0.iter().find(|token| token.fixed() != "(").is_some_and(|first| first.text == "float");
    match term.view() {
        (Head::Apply, [callee, value])
            if is_bare
                && matches!(callee.head(), Head::External(mfa) if mfa.parts() == ("erlang", "float", 1)) =>
        {
            Term::call("erlang", "is_float", std::slice::from_ref(value))
        }
        _ => term,
    }
}

impl Grammar<'_> {
    /// Alternatives between semicolons, each of tests between commas.
    pub(super) fn guard<'t>(&self, input: Tokens<'t>) -> Parsed<'t, Term> {
        let test = |input| {
            self.with_matches(false, || self.expression(input))
                .map(|(rest, test)| (rest, as_test(test, input)))
        };
        let alternative = separated_list1(mark(","), test).map(all_hold);
        self.sealed(|| separated_list1(mark(";"), alternative).map(|all| join(all, "orelse")).parse(input))
    }

    /// Erlang decides this by the text alone, here that of the expression from `input` to `end`.
    pub(super) fn in_guard(&self, mut input: Tokens, end: Tokens) -> InGuard {
        let (mut verdict, mut follows_operand, mut before) = (InGuard::Allowed, false, "");
        while input.0.len() > end.0.len() {
            let is_remote = input.peek().text == "erlang" && input.advance().at(":");
            input = if is_remote { input.advance().advance() } else { input };
            let (token, mut next) = (input.peek(), input.advance());
            let is_allowed = match token.kind {
                Kind::Name | Kind::QuotedAtom if next.at("(") => {
                    let (name, arity) = (literal::name(token), self.brackets.count_items(next));
                    let own = format!("{name}/{arity}");
                    let is_built_in = is_remote
                        || !(self.is_bound(&own)
                            || self.standing_for(&own).is_some()
                            || self.scope.lookup(&own).is_some());
                    let is_extremum = arity == 2 && matches!(name.as_str(), "min" | "max");
                    if is_extremum {
                        verdict = InGuard::InLaterReleases;
                    }
                    let is_listed =
                        GUARD_FUNCTIONS.get(arity).is_some_and(|all| all.split(' ').any(|each| name == each));
                    let is_operator = (arity == 1 && operator::is_prefix(&name))
                        || (arity == 2
                            && operator::infix(&name).is_some()
                            && !matches!(name.as_str(), "++" | "--" | "!"));
                    (input, next) = (next, next.advance());
                    before != ":" && is_built_in && (is_listed || is_extremum || is_operator)
                }
                _ if is_remote => false,
                Kind::Metavariable => false,
                Kind::Fixed("(") => !follows_operand,
                // An update of a record.
                Kind::Fixed("#") => !(follows_operand && next.peek().is_name() && next.advance().at("{")),
                Kind::Fixed("=") => matches!(before, "field"),
                Kind::Fixed(word) => {
                    !matches!(word, "++" | "--" | "!" | "||" | "@" | "↦")
                        && (!word.starts_with(char::is_alphabetic)
                            || operator::is_prefix(word)
                            || operator::infix(word).is_some())
                }
                _ => true,
            };
            if !is_allowed {
                return InGuard::Forbidden;
            }
            let last = input.peek();
            follows_operand = matches!(last.fixed(), "" | ")" | "]" | "}" | ">>");
            let is_field = matches!(before, "{" | ",") && (last.is_name() || last.text == "_");
            (input, before) = (next, if is_field { "field" } else { last.fixed() });
        }
        verdict
    }
}
