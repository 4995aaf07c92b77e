//! Arithmetic on unbounded integers and on floats.

use dashu_base::{Abs, BitTest, Sign, UnsignedAbs};

use super::value::{Answer, badarg, error, float, look, or_badarg, unsupported};
use super::{NodeTable, PureTable};
use crate::term::{Float, Head, Integer, Term};

/// The BEAM's own limit is higher, but one product of that size takes too long to interrupt.
pub const MAX_BITS: usize = 1 << 22;

pub const ERLANG: PureTable = &[
    ("-", 2, |a| arithmetic(a, |x, y| bounded(x - y), |x, y| x - y)),
    ("*", 2, |a| arithmetic(a, multiply, |x, y| x * y)),
    ("/", 2, |a| float(real(&a[0], "badarith")? / real(&a[1], "badarith")?)),
    ("+", 1, |a| number(&a[0], "badarith").map(|_| a[0].clone())),
    ("-", 1, |a| unary(&a[0], "badarith", |x| -x, |x| float(-x))),
    ("div", 2, |a| divide(a, |x, y| x / y)),
    ("rem", 2, |a| divide(a, |x, y| x % y)),
    ("band", 2, |a| bitwise(a, |x, y| x & y)),
    ("bor", 2, |a| bitwise(a, |x, y| x | y)),
    ("bxor", 2, |a| bitwise(a, |x, y| x ^ y)),
    ("bnot", 1, |a| Ok(Term::int(!operand(&a[0])?))),
    ("bsl", 2, |a| shift_left(operand(&a[0])?, operand(&a[1])?)),
    ("bsr", 2, |a| shift_left(operand(&a[0])?, &-operand(&a[1])?.clone())),
    ("float", 1, |a| float(or_badarg(number(&a[0], "badarg")?.to_float())?)),
    ("trunc", 1, |a| rounded(&a[0], f64::trunc)),
    ("round", 1, |a| rounded(&a[0], f64::round)),
    ("floor", 1, |a| rounded(&a[0], f64::floor)),
    ("ceil", 1, |a| rounded(&a[0], f64::ceil)),
];

pub const SIGNS: NodeTable = &[
    ("abs", 1, |a, node| {
        let keeps_sign = |x: f64| x == 0.0 && !node.release.tells_zeros_apart();
        unary(&a[0], "badarg", |x| x.abs(), |x| float(if keeps_sign(x) { x } else { x.abs() }))
    }),
    ("+", 2, |a, node| {
        // Where the JIT fuses `A * B + C` into one instruction, it does not add an integer 0.
        let is_open = |x: &Term, y: &Term| *x.head() == Head::Float(Float(-0.0)) && *y == Term::int(0);
        node.used_default |=
            node.release.tells_zeros_apart() && (is_open(&a[0], &a[1]) || is_open(&a[1], &a[0]));
        arithmetic(a, |x, y| bounded(x + y), |x, y| x + y)
    }),
];

/// Those that Rust takes from the system's C library, as the BEAM does.
pub const MATH: PureTable = &[
    ("acos", 1, |a| math(a, f64::acos)),
    ("asin", 1, |a| math(a, f64::asin)),
    ("atan", 1, |a| math(a, f64::atan)),
    ("ceil", 1, |a| math(a, f64::ceil)),
    ("cos", 1, |a| math(a, f64::cos)),
    ("cosh", 1, |a| math(a, f64::cosh)),
    ("exp", 1, |a| math(a, f64::exp)),
    ("floor", 1, |a| math(a, f64::floor)),
    ("log", 1, |a| math(a, f64::ln)),
    ("log10", 1, |a| math(a, f64::log10)),
    ("log2", 1, |a| math(a, f64::log2)),
    ("sin", 1, |a| math(a, f64::sin)),
    ("sinh", 1, |a| math(a, f64::sinh)),
    ("sqrt", 1, |a| math(a, f64::sqrt)),
    ("tan", 1, |a| math(a, f64::tan)),
    ("tanh", 1, |a| math(a, f64::tanh)),
    ("atan2", 2, |a| float(real(&a[0], "badarg")?.atan2(real(&a[1], "badarg")?))),
    ("fmod", 2, |a| float(real(&a[0], "badarg")? % real(&a[1], "badarg")?)),
    ("pow", 2, |a| float(real(&a[0], "badarg")?.powf(real(&a[1], "badarg")?))),
    // Rust's own would round differently, so these are not run. A proof may rely on their being pure.
    ("acosh", 1, |_| unsupported("math:acosh/1")),
    ("asinh", 1, |_| unsupported("math:asinh/1")),
    ("atanh", 1, |_| unsupported("math:atanh/1")),
    ("erf", 1, |_| unsupported("math:erf/1")),
    ("erfc", 1, |_| unsupported("math:erfc/1")),
];

#[derive(Clone, Copy)]
enum Number<'a> {
    Int(&'a Integer),
    Float(f64),
}

impl Number<'_> {
    /// The BEAM converts a big integer a word at a time, and rounds at each.
    fn to_float(self) -> Option<f64> {
        let integer = match self {
            Self::Float(float) => return Some(float),
            Self::Int(integer) => integer,
        };
        if let Ok(small) = i64::try_from(integer) {
            return Some(small as f64);
        }
        let magnitude = integer.unsigned_abs().to_le_bytes().chunks(8).rfold(0.0, |high: f64, bytes| {
            high * 2f64.powi(64) + bytes.iter().rfold(0u64, |word, &byte| word << 8 | u64::from(byte)) as f64
        });
        magnitude.is_finite().then(|| if integer.sign() == Sign::Negative { -magnitude } else { magnitude })
    }
}

/// The integer that a float with no fraction stands for.
pub fn whole(float: f64) -> Integer {
    if float.abs() < 2f64.powi(63) {
        return Integer::from(float as i64);
    }
    let bits = float.to_bits();
    let magnitude = Integer::from(bits & ((1 << 52) - 1) | 1 << 52) << ((bits >> 52 & 0x7ff) as usize - 1075);
    if float < 0.0 { -magnitude } else { magnitude }
}

fn number<'a>(value: &'a Term, otherwise: &str) -> Answer<Number<'a>> {
    match look(value)? {
        Head::Int(integer) => Ok(Number::Int(integer)),
        Head::Float(float) => Ok(Number::Float(float.0)),
        _ => error(otherwise),
    }
}

fn real(value: &Term, otherwise: &str) -> Answer<f64> {
    number(value, otherwise)?.to_float().map_or_else(|| error("badarith"), Ok)
}

pub fn float_argument(value: &Term) -> Answer<f64> {
    if let Head::Float(float) = look(value)? { Ok(float.0) } else { badarg() }
}

fn operand(value: &Term) -> Answer<&Integer> {
    if let Head::Int(integer) = look(value)? { Ok(integer) } else { error("badarith") }
}

fn bitwise(a: &[Term], operation: fn(&Integer, &Integer) -> Integer) -> Answer {
    Ok(Term::int(operation(operand(&a[0])?, operand(&a[1])?)))
}

fn divide(a: &[Term], operation: fn(&Integer, &Integer) -> Integer) -> Answer {
    let (dividend, divisor) = (operand(&a[0])?, operand(&a[1])?);
    if divisor.is_zero() { error("badarith") } else { Ok(Term::int(operation(dividend, divisor))) }
}

pub fn too_large<T>() -> Answer<T> {
    unsupported("an integer of more than 2^22 bits")
}

fn bounded(result: Integer) -> Answer {
    if result.bit_len() > MAX_BITS { too_large() } else { Ok(Term::int(result)) }
}

fn multiply(left: &Integer, right: &Integer) -> Answer {
    if left.bit_len() + right.bit_len() > MAX_BITS + 1 { too_large() } else { Ok(Term::int(left * right)) }
}

fn shift_left(value: &Integer, by: &Integer) -> Answer {
    let distance = usize::try_from(by.unsigned_abs()).unwrap_or(usize::MAX);
    match by.sign() {
        _ if value.is_zero() => Ok(Term::int(0)),
        Sign::Negative => Ok(Term::int(value >> distance.min(value.bit_len() + 1))),
        Sign::Positive if distance > MAX_BITS => too_large(),
        Sign::Positive => bounded(value << distance),
    }
}

fn arithmetic(a: &[Term], exact: fn(&Integer, &Integer) -> Answer, inexact: fn(f64, f64) -> f64) -> Answer {
    match (number(&a[0], "badarith")?, number(&a[1], "badarith")?) {
        (Number::Int(left), Number::Int(right)) => exact(left, right),
        _ => float(inexact(real(&a[0], "badarith")?, real(&a[1], "badarith")?)),
    }
}

fn unary(
    value: &Term,
    otherwise: &str,
    exact: fn(&Integer) -> Integer,
    inexact: impl Fn(f64) -> Answer,
) -> Answer {
    match number(value, otherwise)? {
        Number::Int(integer) => Ok(Term::int(exact(integer))),
        Number::Float(float) => inexact(float),
    }
}

fn rounded(value: &Term, round: fn(f64) -> f64) -> Answer {
    unary(value, "badarg", Integer::clone, |float| Ok(Term::int(whole(round(float)))))
}

fn math(a: &[Term], function: fn(f64) -> f64) -> Answer {
    float(function(real(&a[0], "badarg")?))
}
