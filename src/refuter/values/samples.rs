//! Concrete values to try: small ones, awkward ones, and those that the code itself mentions.

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::Kinds;
use crate::machine::Release;
use crate::machine::builtin;
use crate::refuter::choice::{Site, below, pick};
use crate::term::{Bits, Float, Head, Integer, Term};

/// Constants of each kind. More reaches those deep in the code, and dilutes those nearest to the goal.
const MAX_SAMPLES: usize = 96;

/// Nodes of a function and its callees that are read for constants. More finds remoter ones, and is slower.
const MAX_READ: usize = 8_000;
/// Nodes in a constant. More tries longer strings of the code, and gives larger witnesses.
const MAX_LITERAL: u32 = 64;

/// The kinds that [`plain`] knows, the plainest first.
pub const PLAIN_KINDS: [Kinds; 11] = [
    Kinds::INT,
    Kinds::NIL,
    Kinds::OTHER_ATOM,
    Kinds::FLOAT,
    Kinds::TRUE,
    Kinds::FALSE,
    Kinds::CONS,
    Kinds::TUPLE,
    Kinds::MAP,
    Kinds::BITS,
    Kinds::PID,
];

/// The `number`th plainest value of a kind.
pub fn plain(kind: Kinds, number: usize) -> Term {
    let item = || (number > 0).then(|| Term::int(number - 1));
    match kind {
        Kinds::NIL => Term::nil(),
        Kinds::OTHER_ATOM if number < 26 => Term::atom(&char::from(b'a' + number as u8).to_string()),
        Kinds::OTHER_ATOM => Term::atom(&format!("a{number}")),
        Kinds::FLOAT => float(number as f64),
        Kinds::TRUE | Kinds::FALSE => Term::boolean(kind == Kinds::TRUE),
        Kinds::CONS => Term::list([Term::int(number)]),
        Kinds::TUPLE => Term::tuple(item()),
        Kinds::MAP => Term::new(Head::Map, item().into_iter().flat_map(|value| [Term::atom("a"), value])),
        Kinds::BITS => binary(item().map(|_| number.to_string()).unwrap_or_default().as_bytes()),
        Kinds::PID => Term::leaf(Head::SelfPid),
        _ => Term::int(number),
    }
}

pub fn float(number: f64) -> Term {
    Term::leaf(Head::Float(Float(if number.is_finite() { number } else { 0.0 })))
}

fn binary(bytes: &[u8]) -> Term {
    Term::leaf(Head::Bits(Bits { bytes: bytes.into(), padding: 0 }))
}

pub fn as_float(number: &Term) -> Option<f64> {
    match number.head() {
        Head::Int(integer) => Some(integer.to_f64().value()),
        Head::Float(float) => Some(float.0),
        _ => None,
    }
}

/// The number of the other type that `==` takes for the same.
pub fn twin(number: &Term) -> Option<Term> {
    let value = as_float(number)?;
    Some(if number.as_int().is_some() { float(value) } else { Term::int(value as i64) })
}

/// The sorts of value that an Erlang built-in may be given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Integer,
    /// Something that it is used together with.
    Echo,
    Atom,
    List,
    Tuple,
    Float,
    Boolean,
    Map,
    Binary,
    Text,
    Literal,
    ImproperList,
    Pid,
}

impl Shape {
    pub const ALL: [Self; 13] = {
        use Shape::*;
        [Integer, Echo, Atom, List, Tuple, Float, Boolean, Map, Binary, Text, Literal, ImproperList, Pid]
    };
    /// How often each is offered first. More finds witnesses of that shape sooner, and the others later.
    pub const WEIGHTS: [u32; 13] = [16, 16, 8, 8, 8, 4, 2, 2, 2, 2, 2, 2, 1];
}

#[derive(Default)]
pub struct Samples {
    integers: Vec<Term>,
    floats: Vec<Term>,
    atoms: Vec<Term>,
    /// Strings, binaries and other constant data.
    literals: Vec<Term>,
    /// The sizes of tuples.
    widths: Vec<Term>,
    /// What maps are asked for.
    keys: Vec<Term>,
    read: FxHashSet<Term>,
    /// The shape that a built-in last accepted in each place.
    pub fitting: FxHashMap<Site, Shape>,
}

fn remember(samples: &mut Vec<Term>, sample: &Term) {
    if samples.len() < MAX_SAMPLES && !samples.contains(sample) {
        samples.push(sample.clone());
    }
}

pub fn is_literal(term: &Term) -> bool {
    term.is_value()
        && term.is_closed()
        && term.size() < MAX_LITERAL
        && !term.holds(|part| part.arity().is_some())
}

impl Samples {
    /// Collects the constants of some code, once. Gives the number of nodes that it read.
    pub fn read(&mut self, code: &Term) -> usize {
        if !self.read.insert(code.clone()) {
            return 0;
        }
        let mut count = 0;
        code.walk(|term| {
            count += 1;
            match term.view() {
                (Head::Int(_), _) => remember(&mut self.integers, term),
                (Head::Float(_), _) => remember(&mut self.floats, term),
                (Head::Atom(_), _) => remember(&mut self.atoms, term),
                (Head::Tuple, parts) => remember(&mut self.widths, &Term::int(parts.len())),
                (Head::MapPattern, entries) => entries.iter().step_by(2).for_each(|key| self.note_key(key)),
                _ => {}
            }
            if matches!(term.head(), Head::Cons | Head::Tuple | Head::Map | Head::Bits(_)) && is_literal(term)
            {
                remember(&mut self.literals, term);
                // The tails of a string would crowd out the other literals.
                if let Some(items) =
                    term.as_list().filter(|items| items.iter().all(|item| item.as_int().is_some()))
                {
                    items.iter().for_each(|item| remember(&mut self.integers, item));
                    return false;
                }
            }
            count < MAX_READ
        });
        count
    }

    pub fn note_key(&mut self, key: &Term) {
        if is_literal(key) {
            remember(&mut self.keys, key);
        }
    }

    /// An integer of the code, or one of its neighbours.
    pub fn constant(&self, rng: &mut Rng) -> Option<Integer> {
        Some(pick(&self.integers, rng)?.as_int()? + [0, 0, 1, 1, -1, 2][below(6, rng)])
    }

    pub fn integer(&self, rng: &mut Rng) -> Integer {
        match rng.u8(..32) {
            0..8 if let Some(constant) = self.constant(rng) => constant,
            8 if let Some(constant) = self.constant(rng) => -constant,
            9..13 => rng.i32(-20..130).into(),
            13..15 => rng.i32(-10_000..100_000).into(),
            15 => {
                ((Integer::ONE << [8, 16, 31, 32, 53, 64][below(6, rng)]) + rng.i8(-1..2))
                    * (rng.i8(0..2) * 2 - 1)
            }
            _ => rng.i8(-2..6).into(),
        }
    }

    /// A float, often at or beside the number that it will meet.
    pub fn float(&self, other: Option<f64>, rng: &mut Rng) -> Term {
        const ROUNDED: [f64; 11] = [-0.0, 0.1, 0.2, 0.3, 0.7, 1.1, -0.1, 1.0e16, -1.0e16, 1.0e308, 1.0e-300];
        let offset = [0.0, 0.0, 0.5, -0.5][below(4, rng)];
        float(match rng.u8(..8) {
            0..3 if let Some(other) = other => other + offset,
            3 if let Some(constant) = pick(&self.floats, rng).and_then(as_float) => constant,
            3 | 4 => self.integer(rng).to_f64().value() + offset,
            5 => f64::from(rng.i8(-10..40)) / 10.0,
            _ => ROUNDED[below(ROUNDED.len(), rng)],
        })
    }

    pub fn atom(&self, rng: &mut Rng) -> Term {
        match rng.u8(..8) {
            0..4 if let Some(atom) = pick(&self.atoms, rng) => atom.clone(),
            5 if let Some(text) = self.quotation(rng) => Term::atom(&String::from_utf8_lossy(&text)),
            4 => Term::atom(["undefined", "true", "false", "ok"][below(4, rng)]),
            _ => plain(Kinds::OTHER_ATOM, below(3, rng)),
        }
    }

    /// A length that is small, or is `size`, or is near a number in the code.
    fn length(&self, size: usize, rng: &mut Rng) -> usize {
        match rng.u8(..8) {
            0..2 => size,
            2..4 if let Some(Ok(length @ ..=300)) = self.constant(rng).map(usize::try_from) => length,
            _ => below(4, rng),
        }
    }

    /// A text that the code holds as a string, a binary or an atom, and may have converted from another.
    fn quotation(&self, rng: &mut Rng) -> Option<Vec<u8>> {
        let samples = if rng.u8(..4) == 0 { &self.atoms } else { &self.literals };
        let sample = pick(samples, rng)?;
        let byte = |code: &Term| u8::try_from(code.as_int()?).ok();
        let text: Vec<u8> = match sample.head() {
            Head::Atom(text) => text.bytes().collect(),
            Head::Bits(bits) => bits.bytes.to_vec(),
            _ => sample.as_list()?.iter().map(byte).collect::<Option<_>>()?,
        };
        (text.is_ascii() && text.len() < 256).then_some(text)
    }

    fn text(&self, size: usize, rng: &mut Rng) -> Vec<u8> {
        if rng.u8(..3) == 0
            && let Some(text) = self.quotation(rng)
        {
            return text;
        }
        let alphabet: &[u8] = [&b"ab"[..], b"0123456789", b"aZ 1-,./\n_"][below(3, rng)];
        let letter = |rng: &mut Rng| match self.constant(rng).map(u8::try_from) {
            Some(Ok(code @ 9..)) if rng.u8(..3) == 0 => code,
            _ => alphabet[below(alphabet.len(), rng)],
        };
        (0..self.length(size, rng)).map(|_| letter(rng)).collect()
    }

    /// Some of the keys that maps are asked for, and perhaps others.
    pub fn keys(&self, echoes: &[Term], rng: &mut Rng) -> Vec<Term> {
        let share = [0, 1, 2, 4][below(4, rng)];
        let known = self.keys.iter().filter(|_| rng.u8(..4) < share);
        let mut keys: Vec<_> = known.take(16).cloned().collect();
        for _ in 0..[0, 0, 0, 1, 2, 3][below(6, rng)] {
            keys.push(match rng.u8(..8) {
                0..2 if let Some(echo) = pick(echoes, rng).filter(|echo| is_literal(echo)) => echo.clone(),
                0..4 => self.atom(rng),
                4 => float(f64::from(rng.u8(..2))),
                _ => Term::int(rng.u8(..3)),
            });
        }
        keys
    }

    /// A value of this shape, whose parts are `fresh` unknowns.
    pub fn draw(
        &self,
        shape: Shape,
        echoes: &[Term],
        size: usize,
        rng: &mut Rng,
        fresh: &mut dyn FnMut() -> Term,
    ) -> Option<Term> {
        let mut parts = |count: usize| (0..count).map(|_| fresh()).collect::<Vec<_>>();
        Some(match shape {
            Shape::Integer => Term::int(self.integer(rng)),
            Shape::Echo => {
                let echo = pick(echoes, rng)?;
                twin(echo).filter(|_| rng.u8(..4) == 0).unwrap_or_else(|| echo.clone())
            }
            Shape::Atom => self.atom(rng),
            Shape::List => Term::list(parts(self.length(size, rng))),
            Shape::Tuple => {
                let known = pick(&self.widths, rng).and_then(|width| usize::try_from(width.as_int()?).ok());
                let other = if rng.bool() { 2 } else { self.length(size, rng).min(16) };
                Term::tuple(parts(known.filter(|_| rng.bool()).unwrap_or(other)))
            }
            Shape::Float => self.float(pick(echoes, rng).and_then(as_float), rng),
            Shape::Boolean => Term::boolean(rng.bool()),
            Shape::Map => {
                let keys = self.keys(echoes, rng);
                let values = parts(keys.len());
                builtin::map_from_entries(keys.into_iter().zip(values).collect(), Release::default()).ok()?
            }
            Shape::Binary => binary(&self.text(size, rng)),
            Shape::Text => Term::list(self.text(size, rng).into_iter().map(Term::int)),
            Shape::Literal => pick(&self.literals, rng)?.clone(),
            Shape::ImproperList => {
                parts(1 + below(2, rng)).into_iter().fold(Term::int(0), |tail, head| Term::cons(head, tail))
            }
            Shape::Pid => Term::leaf(Head::SelfPid),
        })
    }
}
