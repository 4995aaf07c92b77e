//! Bit syntax: a literal is a plain value, and all else is kept whole as unsupported.

use dashu_base::BitTest;

use crate::term::{Bits, Head, Integer, Location, Term};

pub const CONSTRUCT: &str = "bit syntax";

/// A few characters of source can ask for any size, so larger segments stay unsupported.
const MAX_SEGMENT_BITS: usize = 1 << 16;

/// A value, size, unit, type and list of flags.
type Segment = [Term; 5];

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Construction,
    Pattern,
}

pub fn construction(segments: Vec<Segment>, at: Option<Location>) -> Term {
    lower(segments, Role::Construction, at)
}

pub fn pattern(segments: Vec<Segment>) -> Term {
    lower(segments, Role::Pattern, None)
}

fn lower(segments: Vec<Segment>, role: Role, at: Option<Location>) -> Term {
    let mut writer = Writer::default();
    match segments.iter().try_for_each(|segment| writer.segment(segment, role)) {
        Some(()) => Term::leaf(Head::Bits(Bits { bytes: writer.bytes.into(), padding: writer.padding })),
        None => Term::located(Head::Unsupported(CONSTRUCT.into()), segments.into_iter().flatten(), at),
    }
}

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    padding: u8,
}

impl Writer {
    fn bit(&mut self, bit: bool) {
        if self.padding == 0 {
            self.bytes.push(0);
            self.padding = 8;
        }
        self.padding -= 1;
        if let Some(last) = self.bytes.last_mut() {
            *last |= u8::from(bit) << self.padding;
        }
    }

    fn integer(&mut self, value: &Integer, width: usize, little: bool) {
        let chunk = if little { 8 } else { width.max(1) };
        for low in (0..width).step_by(chunk) {
            (low..width.min(low + chunk)).rev().for_each(|index| self.bit(value.bit(index)));
        }
    }

    /// `None` unless the segment is a literal that stands for just one string of bits.
    fn segment(&mut self, [value, size, unit, kind, flags]: &Segment, role: Role) -> Option<()> {
        let (mut little, mut signed) = (false, false);
        let mut rest = flags;
        while let (Head::Cons, [flag, tail]) = rest.view() {
            match flag.as_atom()? {
                "little" => little = true,
                "signed" => signed = true,
                "big" | "unsigned" => {}
                _ => return None,
            }
            rest = tail;
        }
        (*rest.head() == Head::Nil).then_some(())?;
        let natural = |term: &Term| usize::try_from(term.as_int()?).ok();
        let width = || natural(size)?.checked_mul(natural(unit)?).filter(|&bits| bits <= MAX_SEGMENT_BITS);
        let character = || char::from_u32(u32::try_from(value.as_int()?).ok()?);
        match (kind.as_atom()?, value.head()) {
            ("integer", Head::Int(number)) => {
                // Construction cuts a number down to size, but a pattern with such a number never matches.
                let width = width()?;
                let above = number >> width.saturating_sub(usize::from(signed));
                let fits = above.is_zero() || (signed && width > 0 && above == Integer::NEG_ONE);
                (fits || role == Role::Construction).then(|| self.integer(number, width, little))?;
            }
            ("utf8", _) => {
                for byte in character()?.encode_utf8(&mut [0; 4]).bytes() {
                    self.integer(&byte.into(), 8, false);
                }
            }
            ("utf16", _) => {
                for &mut half in character()?.encode_utf16(&mut [0; 2]) {
                    self.integer(&half.into(), 16, little);
                }
            }
            ("utf32", _) => self.integer(&u32::from(character()?).into(), 32, little),
            ("float", Head::Float(float)) if role == Role::Construction && width()? == 64 => {
                self.integer(&float.0.to_bits().into(), 64, little);
            }
            _ => return None,
        }
        Some(())
    }
}
