//! Numbers to text and back.

use super::PureTable;
use super::numbers::{MAX_BITS, float_argument, too_large};
use super::value::{
    Answer, badarg, binary, cells, elements, float, from_bytes, integer, look, natural, or_badarg, require,
    string, tagged, unsupported,
};
use crate::term::spelling::float_text;
use crate::term::{Head, Integer, Term};

pub const ERLANG: PureTable = &[
    ("integer_to_list", 1, |a| Ok(string(&write_integer(integer(&a[0])?, 10)))),
    ("integer_to_list", 2, |a| Ok(string(&write_integer(integer(&a[0])?, radix(&a[1])?)))),
    ("integer_to_binary", 1, |a| Ok(from_bytes(write_integer(integer(&a[0])?, 10).as_bytes()))),
    ("integer_to_binary", 2, |a| Ok(from_bytes(write_integer(integer(&a[0])?, radix(&a[1])?).as_bytes()))),
    ("list_to_integer", 1, |a| whole_integer(&list_bytes(&a[0])?, 10)),
    ("list_to_integer", 2, |a| whole_integer(&list_bytes(&a[0])?, radix(&a[1])?)),
    ("binary_to_integer", 1, |a| whole_integer(binary(&a[0])?, 10)),
    ("binary_to_integer", 2, |a| whole_integer(binary(&a[0])?, radix(&a[1])?)),
    ("float_to_list", 1, |a| Ok(string(&write_float(&a[0], &Term::nil())?))),
    ("float_to_list", 2, |a| Ok(string(&write_float(&a[0], &a[1])?))),
    ("float_to_binary", 1, |a| Ok(from_bytes(write_float(&a[0], &Term::nil())?.as_bytes()))),
    ("float_to_binary", 2, |a| Ok(from_bytes(write_float(&a[0], &a[1])?.as_bytes()))),
    ("list_to_float", 1, |a| whole_float(&list_bytes(&a[0])?)),
    ("binary_to_float", 1, |a| whole_float(binary(&a[0])?)),
];

pub const STRING: PureTable = &[
    ("list_to_integer", 1, |a| leading(&a[0], "no_integer", |text| read_integer(text, 10))),
    ("list_to_float", 1, |a| leading(&a[0], "no_float", read_float)),
];

/// A number, and how many bytes it took.
type Prefix = Answer<Option<(Term, usize)>>;

fn radix(value: &Term) -> Answer<u32> {
    natural(value).and_then(|radix| require((2..=36).contains(&radix)).map(|()| radix as u32))
}

fn write_integer(number: &Integer, radix: u32) -> String {
    number.in_radix(radix as _).to_string().to_ascii_uppercase()
}

/// The byte that an element of a numeral stands for, if it can be part of one.
fn numeral_byte(element: &Term) -> Answer<Option<u8>> {
    let Head::Int(code) = look(element)? else { return Ok(None) };
    match u8::try_from(code) {
        Ok(byte) => Ok(Some(byte)),
        // OTP 25 looks only at the low byte in some places, and later releases do not.
        Err(_) if u8::try_from(code & Integer::from(255)).is_ok_and(|low| low.is_ascii_alphanumeric()) => {
            unsupported("a numeral with a character above 255")
        }
        Err(_) => Ok(None),
    }
}

fn list_bytes(list: &Term) -> Answer<Vec<u8>> {
    cells(list).map(|element| or_badarg(numeral_byte(element?)?)).collect()
}

/// Where the digits that start at `from` end, if there are any.
fn digits_end(text: &[u8], from: usize, radix: u32) -> Option<usize> {
    let count = text.get(from..)?.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count();
    (count > 0).then_some(from + count)
}

fn signed_digits_end(text: &[u8], from: usize, radix: u32) -> Option<usize> {
    digits_end(text, from + usize::from(matches!(text.get(from), Some(b'+' | b'-'))), radix)
}

fn read_integer(text: &[u8], radix: u32) -> Prefix {
    let Some(end) = signed_digits_end(text, 0, radix) else { return Ok(None) };
    if end * radix.ilog2() as usize > MAX_BITS {
        return too_large();
    }
    let number = Integer::from_str_radix(&String::from_utf8_lossy(&text[..end]), radix as _);
    Ok(number.ok().map(|number| (Term::int(number), end)))
}

/// The BEAM takes a comma for a decimal point too.
fn read_float(text: &[u8]) -> Prefix {
    let point = signed_digits_end(text, 0, 10).filter(|&point| matches!(text.get(point), Some(b'.' | b',')));
    let Some(mut end) = point.and_then(|point| digits_end(text, point + 1, 10)) else { return Ok(None) };
    if matches!(text.get(end), Some(b'e' | b'E')) {
        end = signed_digits_end(text, end + 1, 10).unwrap_or(end);
    }
    let number = String::from_utf8_lossy(&text[..end]).replace(',', ".").parse().ok();
    Ok(number.and_then(|number| float(number).ok()).map(|number| (number, end)))
}

fn whole_text(text: &[u8], prefix: Option<(Term, usize)>) -> Answer {
    or_badarg(prefix.filter(|(_, end)| *end == text.len()).map(|(number, _)| number))
}

fn whole_integer(text: &[u8], radix: u32) -> Answer {
    whole_text(text, read_integer(text, radix)?)
}

fn whole_float(text: &[u8]) -> Answer {
    if text.contains(&0) {
        return unsupported("a numeral with a NUL character");
    }
    whole_text(text, read_float(text)?)
}

/// `{Number, Rest}`, or `{error, none}` if the list does not start with one.
fn leading(list: &Term, none: &str, read: fn(&[u8]) -> Prefix) -> Answer {
    if !matches!(look(list)?, Head::Nil | Head::Cons) {
        return Ok(tagged("error", Term::atom("not_a_list")));
    }
    let (mut text, mut tails) = (Vec::new(), vec![list]);
    while let rest = tails[text.len()]
        && let (Head::Cons, [head, tail]) = (look(rest)?, rest.children())
        && let Some(byte @ (b'0'..=b'9' | b'+' | b'-' | b'.' | b',' | b'e' | b'E')) = numeral_byte(head)?
    {
        text.push(byte);
        tails.push(tail);
    }
    Ok(match read(&text)? {
        Some((number, end)) => Term::tuple([number, tails[end].clone()]),
        None => tagged("error", Term::atom(none)),
    })
}

enum Notation {
    Scientific(usize),
    Decimals(usize),
    Short,
}

fn write_float(number: &Term, options: &Term) -> Answer<String> {
    let number = float_argument(number)?;
    let (mut notation, mut compact) = (Notation::Scientific(20), false);
    for option in elements(options)? {
        match (look(option)?, option.children()) {
            (Head::Atom(name), _) if *name == "compact" => compact = true,
            (Head::Atom(name), _) if *name == "short" => notation = Notation::Short,
            (Head::Tuple, [name, digits]) => {
                let digits = usize::try_from(integer(digits)?).unwrap_or(usize::MAX);
                notation = match super::value::atom(name)?.as_str() {
                    "scientific" => Notation::Scientific(digits),
                    "decimals" => Notation::Decimals(digits),
                    _ => return badarg(),
                };
            }
            _ => return badarg(),
        }
    }
    match notation {
        Notation::Short => Ok(float_text(number)),
        Notation::Scientific(digits @ ..=200) => {
            let text = format!("{number:.digits$e}");
            let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
            Ok(format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap_or_default()))
        }
        Notation::Decimals(digits @ ..=18) if number.abs() < 2f64.powi(53) => {
            Ok(decimals(number, digits, compact))
        }
        _ => unsupported("a float written with so many digits"),
    }
}

/// The BEAM scales the fraction as a float and rounds halves away from zero, unlike `printf`.
fn decimals(number: f64, digits: usize, compact: bool) -> String {
    let sign = if number.is_sign_negative() { "-" } else { "" };
    let scale = 10u64.pow(digits as u32);
    let fraction = (number.abs().fract() * scale as f64).round() as u64;
    let whole = number.abs() as u64 + fraction / scale;
    if digits == 0 {
        return format!("{sign}{whole}");
    }
    let fraction = format!("{:0digits$}", fraction % scale);
    let kept = if compact { fraction.trim_end_matches('0').len().max(1) } else { digits };
    format!("{sign}{whole}.{}", &fraction[..kept])
}
