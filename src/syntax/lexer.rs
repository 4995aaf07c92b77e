//! Text to tokens. It never fails: what it cannot read becomes a token for the parser to report.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while_m_n, take_while1};
use nom::character::complete::{anychar, char, digit1, none_of, one_of, satisfy};
use nom::combinator::{map_opt, opt, recognize, value};
use nom::multi::fold_many0;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::printable;
use crate::term::Dialect;
pub(super) use crate::term::spelling::{ERLANG_KEYWORDS, continues_word, is_letter};

/// What a piece of text is, for whoever chooses its colour or font.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// Spaces, brackets and commas.
    Plain,
    Keyword,
    Operator,
    Number,
    Variable,
    Function,
    Metavariable,
    Atom,
    String,
    Hole,
    /// Stands for text that was left out.
    Elision,
    Comment,
    Command,
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword or symbol, in its plain spelling.
    Fixed(&'static str),
    Integer,
    Float,
    Character,
    String,
    /// A word that starts in lower case: a function name, or in Erlang an atom.
    Name,
    QuotedAtom,
    Variable,
    Metavariable,
    Comment,
    Invalid,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
    pub dialect: Dialect,
}

impl Token<'_> {
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// The plain spelling of a keyword or symbol; empty for any other token.
    pub fn fixed(&self) -> &'static str {
        if let Kind::Fixed(spelling) = self.kind { spelling } else { "" }
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::QuotedAtom)
    }

    /// The token as a message mentions it.
    pub fn describe(&self) -> String {
        const SHOWN: usize = 30;
        let text = self.text.replace('\t', " ");
        match text.char_indices().nth(SHOWN) {
            _ if self.kind == Kind::End => "the end of the entry".to_owned(),
            Some((cut, _)) => format!("`{}...`", printable(&text[..cut])),
            None => format!("`{}`", printable(&text)),
        }
    }
}

pub(super) const KEYWORDS: [&str; 12] =
    ["fun", "apply", "case", "of", "then", "else", "rec", "in", "let", "omega", "when", "def"];

/// The `and` between functions that are defined together, which only a look at the whole entry finds.
pub(super) const JOINT: &str = "def and";

/// Longest first. The calculus has no use for most of them, but its hints name them.
const SYMBOLS: [&str; 38] = [
    "===", "=:=", "=/=", "->", "<=", "::", ":=", "==", "/=", "=<", ">=", "=>", "++", "--", "<<", ">>", "||",
    "!=", "(", ")", "[", "]", "{", "}", ",", "|", "+", "-", "*", "/", "=", "<", ">", "!", "#", ":", ";", ".",
];

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// All the tokens of `text`, comments included.
pub(super) fn tokens(text: &str, dialect: Dialect) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_space);
        let start = text.len() - rest.len();
        let (after, mut kind) = token(rest, dialect).ok()?;
        let spelling = &rest[..rest.len() - after.len()];
        if kind == Kind::Name {
            kind = keyword(&text[..start], spelling, after, dialect).map_or(kind, Kind::Fixed);
        }
        rest = after;
        Some(Token { kind, text: spelling, start, dialect })
    })
}

/// The tokens that have meaning, and then [`Kind::End`] just after the last of them.
pub(super) fn significant_tokens(text: &str, dialect: Dialect) -> Vec<Token<'_>> {
    let mut all: Vec<_> = tokens(text, dialect).filter(|token| token.kind != Kind::Comment).collect();
    all.push(Token {
        kind: Kind::End,
        text: "",
        start: all.last().map_or(0, |last| last.span().end),
        dialect,
    });
    all
}

fn keyword(before: &str, word: &str, after: &str, dialect: Dialect) -> Option<&'static str> {
    let find = |words: &[&'static str]| words.iter().copied().find(|known| *known == word);
    if dialect == Dialect::Calculus {
        return find(&KEYWORDS);
    }
    // The calculus's keywords are atoms to Erlang: `queue:in(X, Q)`, `{in, out}`.
    find(&ERLANG_KEYWORDS).or_else(|| {
        let keyword = find(&KEYWORDS)?;
        let after = after.trim_start_matches(is_space);
        let is_remote = (before.ends_with(':') && !before.ends_with("::"))
            || (after.starts_with(':') && !after.starts_with("::"));
        let is_data = after.starts_with([',', ')', ']', '}', '|', ';', '=', '.'])
            || after.starts_with("->")
            || before.ends_with(['#', '.']);
        (!is_remote && (keyword == "omega" || !is_data)).then_some(keyword)
    })
}

type Lexed<'a, T> = IResult<&'a str, T, ()>;

fn token(input: &str, dialect: Dialect) -> Lexed<'_, Kind> {
    let erlang = dialect == Dialect::Erlang;
    let word = |kind| value(kind, (anychar, take_while(move |c| continues_word(c, dialect))));
    let (_, first) = anychar(input)?;
    let known = match first {
        '%' => value(Kind::Comment, take_till(|c| c == '\n')).parse(input),
        'a'..='z' => word(Kind::Name).parse(input),
        'A'..='Z' | '_' => word(Kind::Variable).parse(input),
        '?' => word(Kind::Metavariable).parse(input),
        '0'..='9' => number(input, erlang),
        '"' => value(Kind::String, quoted('"')).parse(input),
        '\'' => value(Kind::QuotedAtom, quoted('\'')).parse(input),
        '$' if erlang => value(Kind::Character, character).parse(input),
        _ if erlang && is_letter(first) => {
            word(if first.is_uppercase() { Kind::Variable } else { Kind::Name }).parse(input)
        }
        '≡' | '≤' | '⩽' => relation(input, dialect),
        '|' if input.starts_with("|->") => value(Kind::Fixed("↦"), tag("|->")).parse(input),
        _ => alt((typographic, symbol)).map(Kind::Fixed).parse(input),
    };
    known.or_else(|_| match first {
        '"' | '\'' => value(Kind::Invalid, take_till(|c| c == '\n')).parse(input),
        _ => value(Kind::Invalid, anychar).parse(input),
    })
}

fn symbol(input: &str) -> Lexed<'_, &'static str> {
    let found = SYMBOLS.iter().find_map(|&symbol| Some((input.strip_prefix(symbol)?, symbol)));
    found.ok_or(nom::Err::Error(()))
}

/// The paper's symbols, and what copying from a PDF makes of the plain ones.
fn typographic(input: &str) -> Lexed<'_, &'static str> {
    let (rest, first) = anychar(input)?;
    let plain = match first {
        '−' | '–' | '—' | '‐' | '‑' | '‒' | '﹣' | '－' => {
            return opt(char('>')).map(|arrow| if arrow.is_some() { "->" } else { "-" }).parse(rest);
        }
        '→' | '⟶' | '➔' | '➝' => "->",
        '↦' | '⟼' => "↦",
        '⟨' | '〈' | '\u{2329}' => "⟨",
        '⟩' | '〉' | '\u{232a}' => "⟩",
        '⇓' => "⇓",
        '⊢' => "⊢",
        '\u{3a9}' | '\u{2126}' => "omega",
        '@' | '□' | '◻' | '☐' => "@",
        '∣' => "|",
        _ => return Err(nom::Err::Error(())),
    };
    Ok((rest, plain))
}

/// `≡` or `≤`, with the name of the relation if the paper's subscript follows.
fn relation(input: &str, dialect: Dialect) -> Lexed<'_, Kind> {
    let (rest, sign) = anychar(input)?;
    let named: Lexed<_> = preceded(opt(char('_')), alt((tag("ciu"), tag("ctx"), tag("b")))).parse(rest);
    // To Erlang the name may be an atom, and so the whole right side.
    let is_name = |after: &&str| {
        let side = after.trim_start();
        let is_atom = || {
            let word = super::first_word(side);
            side.is_empty()
                || side.starts_with(|c| "%.,=/<>+-*:!".contains(c))
                || word == "when"
                || super::operator::infix(word).is_some()
        };
        after.starts_with(is_space) && !(dialect == Dialect::Erlang && is_atom())
    };
    let rest = named.ok().map(|(after, _)| after).filter(is_name).unwrap_or(rest);
    Ok((rest, Kind::Fixed(if sign == '≡' { "===" } else { "<=" })))
}

fn number(input: &str, erlang: bool) -> Lexed<'_, Kind> {
    let digits = || {
        let group = preceded(satisfy(move |c| erlang && c == '_'), digit1);
        recognize((digit1, fold_many0(group, || (), |(), _| ())))
    };
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    let fraction = value(Kind::Float, (char('.'), digits(), opt(exponent)));
    let based =
        (satisfy(|c| erlang && c == '#'), take_while1(|c: char| c.is_ascii_alphanumeric() || c == '_'));
    preceded(digits(), opt(alt((fraction, value(Kind::Integer, based)))))
        .map(|kind| kind.unwrap_or(Kind::Integer))
        .parse(input)
}

/// The code of Erlang's `$c`.
pub(super) fn character(input: &str) -> Lexed<'_, u32> {
    preceded(char('$'), alt((escape, none_of("\\\n").map(u32::from)))).parse(input)
}

/// The characters between two `quote`s on one line.
pub(super) fn quoted<'a>(quote: char) -> impl Parser<&'a str, Output = String, Error = ()> {
    let plain = satisfy(move |c| c != quote && c != '\\' && c != '\n');
    let characters = fold_many0(alt((plain, map_opt(escape, char::from_u32))), String::new, |mut text, c| {
        text.push(c);
        text
    });
    delimited(char(quote), characters, char(quote))
}

fn escape(input: &str) -> Lexed<'_, u32> {
    let code = |radix, fewest, most| {
        let digits = take_while_m_n(fewest, most, move |c: char| c.is_digit(radix));
        map_opt(digits, move |digits| u32::from_str_radix(digits, radix).ok())
    };
    let named = none_of("x\n").map(|letter| match letter {
        'b' => 8,
        't' => 9,
        'n' => 10,
        'v' => 11,
        'f' => 12,
        'r' => 13,
        'e' => 27,
        's' => 32,
        'd' => 127,
        other => u32::from(other),
    });
    let control = preceded(char('^'), none_of("\n")).map(|c| u32::from(c) & 31);
    let hexadecimal =
        alt((delimited(tag("x{"), code(16, 1, 6), char('}')), preceded(char('x'), code(16, 2, 2))));
    preceded(char('\\'), alt((code(8, 1, 3), hexadecimal, control, named))).parse(input)
}

/// The class of each token, in order, for highlighting text as it is typed. Gaps are white space.
pub fn classify(text: &str, dialect: Dialect) -> Vec<(Range<usize>, Class)> {
    let mut classes: Vec<(Range<usize>, Class)> = Vec::new();
    let mut command_end = 0;
    for token in tokens(text, dialect) {
        let (before, after) = (&text[..token.start], &text[token.span().end..]);
        let continues_function = classes.last().is_some_and(|(span, class)| {
            *class == Class::Function
                && span.end == token.start
                && (token.text == "/" || before.ends_with('/'))
        });
        let class = match token.kind {
            _ if token.start < command_end => continue,
            _ if continues_function => Class::Function,
            Kind::Fixed(":") if classes.is_empty() || before.ends_with('\n') => {
                let name =
                    after.find(|c: char| !c.is_ascii_alphanumeric() && c != '-').unwrap_or(after.len());
                command_end = token.span().end + name;
                classes.push((token.start..command_end, Class::Command));
                continue;
            }
            Kind::Fixed("@") => Class::Hole,
            Kind::Fixed(
                "(" | ")" | "[" | "]" | "{" | "}" | "<<" | ">>" | "," | "|" | ";" | "." | "#" | ":",
            ) => Class::Plain,
            Kind::Fixed(word) if word.starts_with(char::is_alphabetic) => Class::Keyword,
            Kind::Fixed(_) => Class::Operator,
            Kind::Integer | Kind::Float | Kind::Character => Class::Number,
            Kind::String => Class::String,
            Kind::Name | Kind::QuotedAtom if after.starts_with(['(', '/', ':']) => Class::Function,
            Kind::Name if dialect == Dialect::Calculus => Class::Plain,
            Kind::Name | Kind::QuotedAtom => Class::Atom,
            Kind::Variable => Class::Variable,
            Kind::Metavariable => Class::Metavariable,
            Kind::Comment => Class::Comment,
            Kind::Invalid if token.text.starts_with(['"', '\'']) => Class::String,
            Kind::Invalid | Kind::End => Class::Invalid,
        };
        classes.push((token.span(), class));
    }
    classes
}
