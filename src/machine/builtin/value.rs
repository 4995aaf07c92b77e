//! Looking at arguments, making results, and failing.

use std::sync::LazyLock;

use crate::machine::Obstacle;
use crate::term::{Bits, Float, Head, Integer, Symbol, Term};

/// The most elements or bytes that one call may make out of a smaller argument.
const MAX_ELEMENTS: usize = 1 << 24;

pub enum Fault {
    /// An exception of class `error`, with its reason.
    Error(Term),
    Blocked(Obstacle),
}

pub type Answer<T = Term> = Result<T, Fault>;

impl From<Obstacle> for Fault {
    fn from(obstacle: Obstacle) -> Self {
        Self::Blocked(obstacle)
    }
}

pub fn error<T>(reason: &str) -> Answer<T> {
    Err(Fault::Error(Term::atom(reason)))
}

pub fn badarg<T>() -> Answer<T> {
    error("badarg")
}

/// Raises `{tag, culprit}`.
pub fn tagged_error<T>(tag: &str, culprit: &Term) -> Answer<T> {
    Err(Fault::Error(tagged(tag, culprit.clone())))
}

pub fn unsupported<T>(what: &str) -> Answer<T> {
    Err(Obstacle::Unsupported(what.to_owned()).into())
}

pub fn require(condition: bool) -> Answer<()> {
    if condition { Ok(()) } else { badarg() }
}

pub fn or_badarg<T>(found: Option<T>) -> Answer<T> {
    found.map_or_else(badarg, Ok)
}

pub fn within_limit(elements: usize) -> Answer<usize> {
    if elements <= MAX_ELEMENTS {
        Ok(elements)
    } else {
        unsupported("a result of more than 2^24 elements or bytes")
    }
}

/// The constructor of a value.
#[inline]
pub fn look(value: &Term) -> Result<&Head, Obstacle> {
    match value.head() {
        Head::Free(name) => Err(Obstacle::Needs(*name)),
        Head::Sum(_) | Head::Bound(_) | Head::Values => Err(unknown_part(value)),
        Head::Trace => Err(Obstacle::inside_trace()),
        head if value.is_value() => Ok(head),
        _ => Err(unknown_part(value)),
    }
}

fn unknown_part(term: &Term) -> Obstacle {
    match term.free_names().first() {
        Some(&name) => Obstacle::Needs(name),
        None => Obstacle::Unsupported("an operand that is not a value".to_owned()),
    }
}

/// Stops at the first unknown, for a built-in that needs all of a value.
pub fn known(value: &Term) -> Result<&Term, Obstacle> {
    if value.has_free_names() { Err(unknown_part(value)) } else { Ok(value) }
}

pub fn integer(value: &Term) -> Answer<&Integer> {
    if let Head::Int(number) = look(value)? { Ok(number) } else { badarg() }
}

pub fn natural(value: &Term) -> Answer<usize> {
    or_badarg(small(integer(value)?).and_then(|number| usize::try_from(number).ok()))
}

/// An integer that fits in the 60 bits of a word of the BEAM, which some built-ins insist on.
pub fn small(number: &Integer) -> Option<i64> {
    i64::try_from(number).ok().filter(|number| (-1 << 59..1 << 59).contains(number))
}

pub fn atom(value: &Term) -> Answer<Symbol> {
    if let Head::Atom(name) = look(value)? { Ok(*name) } else { badarg() }
}

pub fn tuple(value: &Term) -> Answer<&[Term]> {
    if let Head::Tuple = look(value)? { Ok(value.children()) } else { badarg() }
}

pub fn bits(value: &Term) -> Answer<&Bits> {
    if let Head::Bits(bits) = look(value)? { Ok(bits) } else { badarg() }
}

pub fn binary(value: &Term) -> Answer<&[u8]> {
    bits(value).and_then(|bits| require(bits.padding == 0).map(|()| &bits.bytes[..]))
}

/// The head and tail of a list, or `None` at its proper end.
#[inline]
pub fn uncons(list: &Term) -> Answer<Option<(&Term, &Term)>> {
    match (look(list)?, list.children()) {
        (Head::Cons, [head, tail]) => Ok(Some((head, tail))),
        (Head::Nil, _) => Ok(None),
        _ => badarg(),
    }
}

/// The elements of a list, and then a fault if it does not end in `[]`.
pub fn cells(list: &Term) -> impl Iterator<Item = Answer<&Term>> {
    let mut rest = Some(list);
    std::iter::from_fn(move || {
        let cell = uncons(rest.take()?).transpose()?;
        Some(cell.map(|(head, tail)| {
            rest = Some(tail);
            head
        }))
    })
}

pub fn elements(list: &Term) -> Answer<Vec<&Term>> {
    cells(list).collect()
}

pub fn boolean(truth: bool) -> Answer {
    static BOOLEANS: LazyLock<[Term; 2]> = LazyLock::new(|| [false, true].map(Term::boolean));
    Ok(BOOLEANS[usize::from(truth)].clone())
}

pub fn tagged(tag: &str, value: Term) -> Term {
    Term::tuple([Term::atom(tag), value])
}

/// Erlang has no infinity or NaN.
pub fn float(value: f64) -> Answer {
    if value.is_finite() { Ok(Term::leaf(Head::Float(Float(value)))) } else { error("badarith") }
}

pub fn string(text: &str) -> Term {
    Term::list(text.chars().map(|character| Term::int(u32::from(character))))
}

pub fn byte_list(bytes: &[u8]) -> Term {
    Term::list(bytes.iter().map(|&byte| Term::int(byte)))
}

pub fn from_bytes(bytes: &[u8]) -> Term {
    Term::leaf(Head::Bits(Bits { bytes: bytes.into(), padding: 0 }))
}

/// A piece of an iolist or of character data.
pub enum Piece<'a> {
    Number(&'a Integer),
    Bytes(&'a [u8]),
}

/// Goes through a binary or a deep list of numbers and binaries, from left to right.
pub fn each_piece(data: &Term, mut visit: impl FnMut(Piece) -> Answer<()>) -> Answer<()> {
    // Each with whether it is an element: a number cannot be a tail.
    let mut pending = vec![(data, false)];
    let mut work = 0;
    while let Some((data, is_element)) = pending.pop() {
        // Sharing can make a small value into a vast text.
        work = within_limit(work + 1)?;
        match (look(data)?, data.children()) {
            (Head::Nil, _) => {}
            (Head::Cons, [head, tail]) => pending.extend([(tail, false), (head, true)]),
            (Head::Int(number), _) if is_element => visit(Piece::Number(number))?,
            _ => {
                let bytes = binary(data)?;
                work = within_limit(work + bytes.len())?;
                visit(Piece::Bytes(bytes))?;
            }
        }
    }
    Ok(())
}
