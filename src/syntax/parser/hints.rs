//! The wording of syntax errors, and guesses at what was meant.

use crate::syntax::lexer::{KEYWORDS, Kind, Token};
use crate::syntax::{Diagnostic, nearest, operator};

const ERLANG_DIALECT: &str = "`:dialect erlang` allows it";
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
        ("->", "when") => "a function has no guard here: test its arguments with `case`".to_owned(),
        ("=", "->" | ":=" | "==") => format!("write `{} X = ...`", opener.fixed()),
        ("end", ";") => "a `fun` has one clause here: match its arguments with `case`".to_owned(),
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
    let diagnostic = expected("the end of the entry", found);
    let hint = match found.fixed() {
        "===" | "<=" => "to compare two expressions, start the entry with `:ciu`",
        "=" => "to name a value, write `def X = ...` or `let X = ... in ...`",
        "->" => "to define a function, start the entry with `def`",
        "," => "an entry is one expression: sequence with `let _ = A in B`",
        ")" | "]" | "}" => "this bracket closes nothing",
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
    let lacks = |what: &str| format!("the calculus has no {what}; {ERLANG_DIALECT}");
    Some(match (found.kind, found.text) {
        (Kind::Name, "end") => {
            "the calculus has no `end`: a `fun` or `case` reaches as far right as it can".into()
        }
        (Kind::Name | Kind::Fixed(_), "lambda" | "fn" | "function") | (Kind::Invalid, "\\" | "λ") => {
            "write a function as `fun (X) -> ...`".into()
        }
        (Kind::Name, "letrec") => "write `rec f(X) -> ... in ...`".into(),
        (Kind::Name, "if" | "match") => CASE.into(),
        (Kind::Name, "true" | "false") => format!("use 1 and 0; {}", lacks("atom")),
        (Kind::Name, "nil") => "the empty list is `[]`".into(),
        (Kind::Name, "where") => "a goal's conditions follow `when`".into(),
        (Kind::Name, word) if operator::infix(word).is_some() => lacks(&format!("`{word}`")),
        (Kind::Name, word) => format!("did you mean `{}`?", nearest(word, KEYWORDS)?),
        (Kind::Float, _) => lacks("such number"),
        (Kind::String, _) => lacks("such literal"),
        (Kind::QuotedAtom, _) => lacks("such name"),
        (Kind::Invalid, "“" | "”" | "‘" | "’") => "use straight quotation marks".into(),
        (Kind::Fixed(fixed), _) => match fixed {
            "{" => format!("use a list, or `[A | B]` for a pair; {}", lacks("tuple")),
            "++" => "call `append(A, B)`, or in a pattern write `[H | T]`".into(),
            "::" => "a list cell is written `[H | T]`".into(),
            ":" => format!("a command starts its line, and {}", lacks("remote call")),
            "!=" => "Erlang's inequalities are `/=` and `=/=`".into(),
            "==" | "=:=" | "/=" | "=/=" => format!("test a value with `case`; {}", lacks("comparison")),
            "||" => "comprehensions run only in loaded modules: use `map` and `filter`".into(),
            "receive" | "after" => format!("`{fixed}` cannot be typed at the prompt"),
            "#" => "comments start with `%`".into(),
            "/" => "comments start with `%`; and only Erlang divides, after `:dialect erlang`".into(),
            "." => "a full stop can only end an entry".into(),
            "*" | "<" | ">" | ">=" | "=<" | "!" => lacks(&format!("`{fixed}`")),
            _ => return None,
        },
        _ => return None,
    })
}
