//! Atoms and character data.

use super::value::{
    Answer, Piece, atom, badarg, binary, boolean, cells, each_piece, error, from_bytes, integer, look,
    or_badarg, string, unsupported,
};
use super::{NodeTable, PureTable};
use crate::term::{Head, Integer, Term};

const MAX_ATOM_LENGTH: usize = 255;

pub const ERLANG: PureTable = &[
    ("atom_to_list", 1, |a| Ok(string(&atom(&a[0])?))),
    ("list_to_atom", 1, |a| make_atom(cells(&a[0]).map(|code| or_badarg(character(integer(code?)?))))),
    ("atom_to_binary", 1, |a| Ok(from_bytes(atom(&a[0])?.as_bytes()))),
    ("atom_to_binary", 2, atom_to_binary),
    ("binary_to_atom", 1, |a| binary_to_atom(&a[0], Encoding::Utf8)),
    ("binary_to_atom", 2, |a| binary_to_atom(&a[0], or_badarg(encoding(&a[1])?)?)),
];

pub const UNICODE: PureTable = &[
    ("characters_to_list", 2, |a| Ok(string(&convert(a)?))),
    ("characters_to_binary", 2, |a| Ok(from_bytes(convert(a)?.as_bytes()))),
];

/// It only lets the library take a short cut, and OTP 27 takes that for no binary but the empty one.
pub const SHORT_CUT: NodeTable = &[("bin_is_7bit", 1, |a, node| {
    let Head::Bits(bits) = look(&a[0])? else { return boolean(false) };
    let is_plain = bits.padding == 0 && bits.bytes.is_ascii();
    boolean(is_plain && (node.release.0 < 27 || bits.bytes.is_empty()))
})];

pub const IO: NodeTable = &[("printable_range", 0, |_, node| {
    node.used_default = true;
    Ok(Term::atom("latin1"))
})];

pub const FEATURES: NodeTable = &[("keywords", 0, |_, node| {
    node.used_default = true;
    let words: &[&str] = if node.release.0 >= 27 { &["maybe", "else"] } else { &[] };
    Ok(Term::list(words.iter().copied().map(Term::atom)))
})];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Latin1,
    Utf8,
}

fn encoding(name: &Term) -> Answer<Option<Encoding>> {
    look(name)?;
    Ok(match name.as_atom() {
        Some("latin1") => Some(Encoding::Latin1),
        Some("unicode" | "utf8") => Some(Encoding::Utf8),
        _ => None,
    })
}

pub fn character(code: &Integer) -> Option<char> {
    char::from_u32(u32::try_from(code).ok()?)
}

fn decode(bytes: &[u8], encoding: Encoding) -> Option<String> {
    match encoding {
        Encoding::Latin1 => Some(bytes.iter().copied().map(char::from).collect()),
        Encoding::Utf8 => String::from_utf8(bytes.to_vec()).ok(),
    }
}

fn make_atom(characters: impl Iterator<Item = Answer<char>>) -> Answer {
    let mut name = String::new();
    for (count, character) in characters.enumerate() {
        match character {
            Ok(character) if count < MAX_ATOM_LENGTH => name.push(character),
            Ok(_) => return error("system_limit"),
            Err(fault) => return Err(fault),
        }
    }
    Ok(Term::atom(&name))
}

fn atom_to_binary(a: &[Term]) -> Answer {
    let name = atom(&a[0])?;
    match encoding(&a[1])? {
        Some(Encoding::Utf8) => Ok(from_bytes(name.as_bytes())),
        Some(Encoding::Latin1) => Ok(from_bytes(&or_badarg(
            name.chars().map(|c| u8::try_from(c).ok()).collect::<Option<Vec<_>>>(),
        )?)),
        None => badarg(),
    }
}

fn binary_to_atom(name: &Term, encoding: Encoding) -> Answer {
    make_atom(or_badarg(decode(binary(name)?, encoding))?.chars().map(Ok))
}

/// The text of character data, with a `badarg` for a wrong shape. What the BEAM makes of a bad character
/// depends on how the data is nested, and is unsupported.
pub fn characters(data: &Term, encoding: Encoding) -> Answer<String> {
    let mut text = String::new();
    each_piece(data, |piece| {
        let more = match piece {
            Piece::Number(code) => {
                character(code).filter(|&c| encoding == Encoding::Utf8 || c <= 'ÿ').map(String::from)
            }
            Piece::Bytes(bytes) => decode(bytes, encoding),
        };
        let Some(more) = more else { return unsupported("text with an invalid or split character") };
        text += &more;
        Ok(())
    })?;
    Ok(text)
}

fn convert(a: &[Term]) -> Answer<String> {
    match encoding(&a[1])? {
        Some(encoding) => characters(&a[0], encoding),
        None => unsupported("an encoding other than latin1 and utf8"),
    }
}
