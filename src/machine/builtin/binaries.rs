//! Built-ins that take binaries as plain values.

use std::ops::Range;

use dashu_int::UBig;

use super::value::{
    Answer, Fault, Piece, atom, badarg, binary, bits, byte_list, cells, each_piece, elements, from_bytes,
    integer, look, natural, or_badarg, require, small, tuple, unsupported, within_limit,
};
use super::{NodeTable, PureTable};
use crate::machine::Runtime;
use crate::term::{Head, Term};

pub const ERLANG: PureTable = &[
    ("byte_size", 1, |a| Ok(Term::int(bits(&a[0])?.bytes.len()))),
    ("bit_size", 1, |a| bits(&a[0]).map(|bits| Term::int(8 * bits.bytes.len() - usize::from(bits.padding)))),
    ("size", 1, |a| match look(&a[0])? {
        Head::Bits(bits) => Ok(Term::int(bits.bytes.len() - usize::from(bits.padding > 0))),
        _ => Ok(Term::int(tuple(&a[0])?.len())),
    }),
    ("binary_to_list", 1, |a| Ok(byte_list(binary(&a[0])?))),
    ("binary_to_list", 3, |a| {
        let (first, last) = (natural(&a[1])?, natural(&a[2])?);
        require(0 < first && first <= last)?;
        Ok(byte_list(or_badarg(whole_bytes(&a[0])?.get(first - 1..last))?))
    }),
    ("list_to_binary", 1, list_to_binary),
    ("iolist_to_binary", 1, |a| Ok(from_bytes(&iodata(&a[0])?))),
    ("iolist_size", 1, |a| Ok(Term::int(iodata(&a[0])?.len()))),
    ("binary_part", 2, part_by_pair),
    ("binary_part", 3, |a| part(&a[0], &a[1], &a[2])),
    ("split_binary", 2, |a| {
        let (front, back) = or_badarg(whole_bytes(&a[0])?.split_at_checked(natural(&a[1])?))?;
        Ok(Term::tuple([from_bytes(front), from_bytes(back)]))
    }),
];

pub const BINARY: PureTable = &[
    ("at", 2, |a| byte(whole_bytes(&a[0])?.get(natural(&a[1])?))),
    ("first", 1, |a| byte(whole_bytes(&a[0])?.first())),
    ("last", 1, |a| byte(whole_bytes(&a[0])?.last())),
    ("part", 2, part_by_pair),
    ("part", 3, |a| part(&a[0], &a[1], &a[2])),
    ("list_to_bin", 1, list_to_binary),
    ("copy", 1, |a| whole_bytes(&a[0]).map(|_| a[0].clone())),
    ("copy", 2, |a| {
        let (bytes, times) = (whole_bytes(&a[0])?, or_badarg(usize::try_from(integer(&a[1])?).ok())?);
        within_limit(bytes.len().saturating_mul(times))?;
        Ok(from_bytes(&bytes.repeat(times)))
    }),
    ("decode_unsigned", 1, |a| Ok(Term::int(UBig::from_be_bytes(whole_bytes(&a[0])?)))),
    ("encode_unsigned", 1, |a| {
        let bytes = or_badarg(UBig::try_from(integer(&a[0])?.clone()).ok())?.to_be_bytes();
        Ok(from_bytes(if bytes.is_empty() { &[0] } else { &bytes }))
    }),
];

pub const SEARCHES: NodeTable = &[
    ("match", 2, |a, node| Ok(occurrences(a, node)?.first().map_or_else(|| Term::atom("nomatch"), place))),
    ("matches", 2, |a, node| Ok(Term::list(occurrences(a, node)?.iter().map(place)))),
    ("split", 2, |a, node| split(a, &Term::nil(), node)),
    ("split", 3, |a, node| split(a, &a[2], node)),
];

/// Built-ins that want a binary differ in what they make of other bit strings, even between releases.
fn whole_bytes(value: &Term) -> Answer<&[u8]> {
    if bits(value)?.padding > 0 {
        unsupported("a part of a bit string that is not a binary")
    } else {
        binary(value)
    }
}

fn byte(found: Option<&u8>) -> Answer {
    or_badarg(found).map(|&byte| Term::int(byte))
}

fn iodata(data: &Term) -> Answer<Vec<u8>> {
    let mut bytes = Vec::new();
    each_piece(data, |piece| {
        match piece {
            Piece::Number(number) => bytes.push(or_badarg(u8::try_from(number).ok())?),
            Piece::Bytes(more) => bytes.extend_from_slice(more),
        }
        Ok(())
    })?;
    Ok(bytes)
}

fn list_to_binary(a: &[Term]) -> Answer {
    require(matches!(look(&a[0])?, Head::Nil | Head::Cons))?;
    Ok(from_bytes(&iodata(&a[0])?))
}

fn part_by_pair(a: &[Term]) -> Answer {
    if let [start, length] = tuple(&a[1])? { part(&a[0], start, length) } else { badarg() }
}

/// A negative length counts backwards.
fn part(whole: &Term, start: &Term, length: &Term) -> Answer {
    let (bytes, start) = (whole_bytes(whole)?, natural(start)?);
    let end = or_badarg(
        small(integer(length)?).and_then(|length| start.checked_add_signed(length.try_into().ok()?)),
    )?;
    Ok(from_bytes(or_badarg(bytes.get(start.min(end)..start.max(end)))?))
}

fn place(range: &Range<usize>) -> Term {
    Term::tuple([Term::int(range.start), Term::int(range.len())])
}

/// Of the second argument in the first.
fn occurrences(a: &[Term], node: &Runtime) -> Answer<Vec<Range<usize>>> {
    let bytes = whole_bytes(&a[0])?;
    // With nothing to search, OTP 25 does not look at the patterns, and OTP 27 does.
    match (bytes.is_empty(), node.release.0, patterns(&a[1])) {
        (true, ..=25, _) => Ok(Vec::new()),
        (true, 26, Err(Fault::Error(_))) => unsupported("a search of the empty binary for a bad pattern"),
        (_, _, patterns) => Ok(find_all(bytes, &patterns?)),
    }
}

fn patterns(given: &Term) -> Answer<Vec<&[u8]>> {
    let patterns = if let Head::Cons = look(given)? { elements(given)? } else { vec![given] };
    let patterns = patterns.into_iter().map(whole_bytes).collect::<Answer<Vec<_>>>()?;
    require(patterns.iter().all(|pattern| !pattern.is_empty())).map(|()| patterns)
}

/// From the left and without overlap, the longest pattern at each place.
fn find_all(bytes: &[u8], patterns: &[&[u8]]) -> Vec<Range<usize>> {
    let (mut found, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        let longest =
            patterns.iter().filter(|pattern| bytes[at..].starts_with(pattern)).map(|each| each.len()).max();
        found.extend(longest.map(|length| at..at + length));
        at += longest.unwrap_or(1);
    }
    found
}

fn split(a: &[Term], options: &Term, node: &Runtime) -> Answer {
    let (mut global, mut trim, mut trim_all) = (false, false, false);
    for option in cells(options) {
        let option = match option {
            Err(Fault::Error(_)) => {
                return unsupported("binary:split/3 with options that are not a proper list");
            }
            option => option?,
        };
        if let Head::Tuple = look(option)? {
            return unsupported("binary:split/3 with a scope");
        }
        match atom(option)?.as_str() {
            "global" => global = true,
            "trim" => trim = true,
            "trim_all" => trim_all = true,
            _ => return badarg(),
        }
    }
    let (separators, bytes) = (occurrences(a, node)?, binary(&a[0])?);
    let (mut pieces, mut start) = (Vec::new(), 0);
    for separator in separators.iter().take(if global { usize::MAX } else { 1 }) {
        pieces.push(&bytes[start..separator.start]);
        start = separator.end;
    }
    pieces.push(&bytes[start..]);
    pieces.retain(|piece| !(trim_all && piece.is_empty()));
    while pieces.pop_if(|piece| trim && piece.is_empty()).is_some() {}
    Ok(Term::list(pieces.into_iter().map(from_bytes)))
}
