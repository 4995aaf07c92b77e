//! The effort that a built-in may need to read its arguments. What it builds is counted as it is built.

use crate::machine::Process;
use crate::term::{Head, Mfa, Term};

/// Sharing can make a size far larger than the memory behind it, and no built-in reads more than that.
const MAX_NODES: usize = 1 << 20;

pub fn of_reading(mfa: Mfa, arguments: &[Term], process: &Process) -> usize {
    let whole = |term: &Term| (term.size() as usize).min(MAX_NODES) + term.words();
    let all = || arguments.iter().map(whole).sum();
    match (mfa.function.as_str(), arguments) {
        ("put" | "get" | "erase", [key, ..]) if mfa.module == "erlang" => {
            whole(key) + process.dictionary.len()
        }
        ("=:=" | "=/=" | "==" | "/=" | "<" | "=<" | ">" | ">=" | "min" | "max" | "cmp_term", [a, b]) => {
            whole(a).min(whole(b))
        }
        ("*" | "div" | "rem", [a, b]) => product(a, b),
        ("integer_to_list" | "integer_to_binary" | "binary_to_integer", [a, ..]) => product(a, a),
        ("--" | "subtract", [a, b]) => length(a).saturating_mul(length(b)) + all(),
        ("length" | "reverse" | "++" | "append" | "list_to_tuple", [list, ..]) => length(list),
        ("member" | "keyfind" | "keymember" | "keysearch", [.., list]) => length(list),
        ("get" | "find" | "is_key" | "map_get" | "is_map_key", [key, _]) => whole(key),
        ("put" | "update" | "remove" | "take", [key, ..]) => whole(key),
        (name, _) if name.starts_with("is_") => 0,
        (
            "hd" | "tl" | "element" | "setelement" | "size" | "tuple_size" | "map_size" | "byte_size"
            | "bit_size" | "at" | "first" | "last" | "part" | "binary_part" | "apply" | "error" | "exit"
            | "throw" | "raise" | "map_next",
            _,
        ) => 0,
        _ => all(),
    }
}

fn length(list: &Term) -> usize {
    std::iter::successors(Some(list), |cell| cell.children().get(1).filter(|_| *cell.head() == Head::Cons))
        .count()
}

/// Long numbers are multiplied in well under quadratic time.
fn product(a: &Term, b: &Term) -> usize {
    let (a, b) = (a.words(), b.words());
    a.max(b).saturating_mul(1 + a.min(b).isqrt())
}
