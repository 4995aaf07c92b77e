//! The wording of syntax errors, and guesses at what was meant.

use std::ops::Range;

use crate::syntax::lexer::{KEYWORDS, Kind, Token};
use crate::syntax::{Diagnostic, nearest, operator};
use crate::term::Dialect;

const CASE: &str = "write `case E of Pattern then A else B`";

/// `found` stands where `what` should.
pub(super) fn expected(what: &str, found: &Token) -> Diagnostic {
    let message = match found.kind {
        Kind::Invalid if found.text.starts_with(['"', '\'']) => {
            return Diagnostic::new("this quotation is not closed on its line, or has a bad escape")
                .at(found.span(), "it starts here");
        }
        Kind::Invalid => format!("unexpected character {}", found.describe()),
        _ => format!("expected {what}, found {}", found.describe()),
    };
    let diagnostic = Diagnostic::new(message).at(found.span(), format!("expected {what}"));
    let hint = if found.kind == Kind::Name && what.contains("variable") || what == "a pattern" {
        lower_case(found).or_else(|| habit(found))
    } else {
        habit(found)
    };
    Diagnostic { hint, ..diagnostic }
}

/// The construct begun by `opener` lacks the keyword or symbol `wanted`.
pub(super) fn missing(wanted: &str, opener: &Token, found: &Token) -> Diagnostic {
    let is_closer = matches!(wanted, ")" | "]" | "}" | ">>");
    let role = if is_closer { "to close this".to_owned() } else { format!("for this {}", opener.describe()) };
    let diagnostic = expected(&format!("`{wanted}`"), found).at(opener.span(), role);
    let hint = match (wanted, found.fixed()) {
        _ if found.kind == Kind::Name && nearest(found.text, [wanted]).is_some() => {
            format!("did you mean `{wanted}`?")
        }
        ("then", "->") => format!("a `case` of the calculus has one pattern and no `end`: {CASE}"),
        ("then", "when") => "the calculus has no guards: test with another `case`".to_owned(),
        ("else", ";") => "for another pattern, write `else case E of ...`".to_owned(),
        ("else", _) if diagnostic.hint.is_none() || found.text == "end" => {
            "every `case` needs an `else`; write `else omega` if no other value is expected".to_owned()
        }
        ("in", "," | ";") => "a `let` binds one name: write `let X = A in let Y = B in ...`".to_owned(),
        ("->", "=" | "=>") => "a function's body follows `->`".to_owned(),
        ("->", "when") => "the calculus has no guards: test the arguments with `case`".to_owned(),
        ("=", "->" | ":=" | "==") => format!("write `{} X = ...`", opener.fixed()),
        ("]", "|" | ",") => "the tail after `|` is one expression, and comes last".to_owned(),
        (")", ",") => "brackets hold one expression; for a pair write `[A | B]`".to_owned(),
        _ if diagnostic.hint.is_some() => return diagnostic,
        ("of" | "then", _) => CASE.to_owned(),
        ("in", _) if opener.text == "let" => {
            "write `let X = A in B`; `def X = A` names a value for good".to_owned()
        }
        ("in", _) => "write `rec f(X) -> A in B`; `def f(X) -> A` names a function for good".to_owned(),
        _ if is_closer && starts_operand(found) => "is a comma missing?".to_owned(),
        _ => return diagnostic,
    };
    diagnostic.hint(hint)
}

/// `found` follows something complete.
pub(super) fn left_over(found: &Token) -> Diagnostic {
    let mut diagnostic = expected("the end of the entry", found);
    if found.kind != Kind::Invalid {
        diagnostic.message = format!("unexpected {}", found.describe());
    }
    let hint = match found.fixed() {
        "===" | "<=" if diagnostic.hint.is_none() => {
            "to compare two expressions, start the entry with `:ciu`"
        }
        "=" => "to name a value, write `def X = ...` or `let X = ... in ...`",
        "->" => "to define a function, start the entry with `def`",
        "," => "an entry is one expression: sequence with `let _ = A in B`",
        ")" | "]" | "}" => "this bracket closes nothing",
        "||" if found.dialect == Dialect::Calculus => {
            "the calculus has no comprehensions: use `map` and `filter`"
        }
        "def" => "each `def` starts a line of its own",
        _ if diagnostic.hint.is_none() && starts_operand(found) => {
            "arguments go in brackets, as in `F(X)`; and a line that is indented continues the one above"
        }
        _ => return diagnostic,
    };
    diagnostic.hint(hint)
}

pub(super) fn missing_relation(found: &Token) -> Diagnostic {
    let diagnostic = expected("`===` or `<=`", found);
    match found.fixed() {
        "=" | "==" | "=:=" => diagnostic.hint("equivalence is written `===`"),
        "=<" | "<" => diagnostic.hint("the preorder is written `<=`"),
        ">=" | ">" => diagnostic.hint("swap the sides and write `<=`"),
        _ if diagnostic.hint.is_none() => diagnostic.hint("a goal is `A === B` or `A <= B`"),
        _ => diagnostic,
    }
}

pub(super) fn not_a_pattern(span: Range<usize>) -> Diagnostic {
    Diagnostic::new("this is not a pattern")
        .at(span, "a value is matched against this")
        .hint("a pattern has no calls or operators; a function is defined by `def f(X) -> ...`")
}

pub(super) fn map_comprehension(found: &Token) -> Diagnostic {
    Diagnostic::new("map comprehensions run only in loaded modules")
        .at(found.span(), "this makes one")
        .hint("use `maps:from_list` and `maps:to_list` with a list comprehension")
}

fn starts_operand(token: &Token) -> bool {
    matches!(token.kind, Kind::Integer | Kind::Variable | Kind::Name | Kind::Metavariable | Kind::Fixed("["))
}

/// For a word that should have been a variable.
pub(super) fn lower_case(word: &Token) -> Option<String> {
    (word.kind == Kind::Name)
        .then(|| format!("variables start with a capital letter: `{}`", capitalised(word.text)))
}

pub(super) fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// What a token suggests wherever it is out of place: mostly, a habit from another language.
pub(super) fn habit(found: &Token) -> Option<String> {
    let hint = match (found.kind, found.fixed(), found.text) {
        (Kind::Name, _, "lambda" | "fn" | "function") | (Kind::Invalid, _, "\\" | "λ") => {
            "write a function as `fun (X) -> ...`"
        }
        (Kind::Name, _, "letrec") => "write `rec f(X) -> ... in ...`",
        (Kind::Name, _, "where") => "a goal's conditions follow `when`",
        (Kind::Invalid, _, "“" | "”" | "‘" | "’") => "use straight quotation marks",
        (_, "::", _) => "a list cell is written `[H | T]`",
        (_, ".", _) => "a full stop can only end an entry",
        (_, "receive", _) => {
            "`receive` is not supported: a message is recorded as an effect, and never delivered"
        }
        _ if found.dialect == Dialect::Calculus => return calculus_habit(found),
        (_, "!=", _) => "Erlang's inequalities are `/=` and `=/=`",
        (_, "<=", _) => "`<=` relates the sides of a goal; Erlang's comparison is `=<`",
        _ => return None,
    };
    Some(hint.to_owned())
}

fn calculus_habit(found: &Token) -> Option<String> {
    let erlang_has = |what: &str| format!("only the Erlang dialect has {what} (`:dialect erlang`)");
    Some(match (found.kind, found.text) {
        (Kind::Name, "end") => {
            "the calculus has no `end`: a `fun` or `case` reaches as far right as it can".into()
        }
        (Kind::Name, "if" | "match") => CASE.into(),
        (Kind::Name, "true" | "false") => format!("use 1 and 0; {}", erlang_has("atoms")),
        (Kind::Name, "nil") => "the empty list is `[]`".into(),
        (Kind::Name, word) if operator::infix(word).is_some() => erlang_has(&format!("`{word}`")),
        (Kind::Name, word) if word.len() > 2 => format!("did you mean `{}`?", nearest(word, KEYWORDS)?),
        (Kind::Float, _) => erlang_has("floats"),
        (Kind::String, _) => erlang_has("strings"),
        (Kind::QuotedAtom, _) => erlang_has("atoms"),
        (Kind::Fixed("{"), _) => format!("write a pair as `[A | B]`; {}", erlang_has("tuples")),
        (Kind::Fixed("++"), _) => "call `append(A, B)`, or in a pattern write `[H | T]`".into(),
        (Kind::Fixed(":"), _) => format!("a command starts its line, and {}", erlang_has("remote calls")),
        (Kind::Fixed("==" | "=:=" | "/=" | "=/=" | "!="), _) => {
            format!("test a value with `case`; {}", erlang_has("comparisons"))
        }
        (Kind::Fixed("#"), _) => format!("comments start with `%`, and {}", erlang_has("maps")),
        (Kind::Fixed("/"), _) => format!("comments start with `%`, and {}", erlang_has("division")),
        (Kind::Fixed(symbol @ ("*" | "<" | ">" | ">=" | "=<" | "!")), _) => {
            erlang_has(&format!("`{symbol}`"))
        }
        _ => return None,
    })
}
