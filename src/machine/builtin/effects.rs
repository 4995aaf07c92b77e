//! Output, messages to `self()`, and the process dictionary.

use super::order::identical;
use super::text::{Encoding, characters};
use super::value::{Answer, badarg, known, look, unsupported};
use super::{EffectfulTable, format};
use crate::machine::{Effect, Process};
use crate::term::{Head, Term};

pub const ERLANG: EffectfulTable = &[
    ("!", 2, send),
    ("send", 2, send),
    ("put", 2, put),
    ("get", 1, |a, process| {
        Ok(or_undefined(position(process, &a[0])?.map(|at| process.dictionary[at].1.clone())))
    }),
    ("erase", 1, |a, process| Ok(or_undefined(erase(process, &a[0])?))),
    ("get", 0, |_, process| Ok(Term::list(only_entry(process)?.map(Term::tuple)))),
    ("get_keys", 0, |_, process| Ok(Term::list(only_entry(process)?.map(|[key, _]| key)))),
    ("erase", 0, |_, process| {
        let entry = only_entry(process)?;
        process.effects.extend(process.dictionary.drain(..).map(|(key, _)| Effect::Erase(key)));
        Ok(Term::list(entry.map(Term::tuple)))
    }),
];

pub const IO: EffectfulTable = &[
    ("format", 1, |a, process| write_formatted(&a[0], &Term::nil(), process)),
    ("format", 2, |a, process| write_formatted(&a[0], &a[1], process)),
    ("format", 3, |a, process| standard_io(&a[0]).and_then(|()| write_formatted(&a[1], &a[2], process))),
    ("fwrite", 1, |a, process| write_formatted(&a[0], &Term::nil(), process)),
    ("fwrite", 2, |a, process| write_formatted(&a[0], &a[1], process)),
    ("fwrite", 3, |a, process| standard_io(&a[0]).and_then(|()| write_formatted(&a[1], &a[2], process))),
    ("write", 1, |a, process| write_formatted(&Term::atom("~w"), &Term::list([a[0].clone()]), process)),
    ("put_chars", 1, |a, process| write(characters(&a[0], Encoding::Utf8)?, process)),
    ("put_chars", 2, |a, process| {
        standard_io(&a[0]).and_then(|()| write(characters(&a[1], Encoding::Utf8)?, process))
    }),
    ("nl", 0, |_, process| write("\n".to_owned(), process)),
];

fn send(a: &[Term], process: &mut Process) -> Answer {
    match look(&a[0])? {
        Head::SelfPid => process.effects.push(Effect::Send(a[1].clone())),
        Head::Atom(_) | Head::Tuple => return unsupported("a message to another process"),
        _ => return badarg(),
    }
    Ok(a[1].clone())
}

fn or_undefined(value: Option<Term>) -> Term {
    value.unwrap_or_else(|| Term::atom("undefined"))
}

fn position(process: &Process, key: &Term) -> Answer<Option<usize>> {
    for (position, (stored, _)) in process.dictionary.iter().enumerate() {
        if identical(stored, key, process.runtime.release)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

fn put(a: &[Term], process: &mut Process) -> Answer {
    let old = match position(process, known(&a[0])?)? {
        Some(at) => Some(std::mem::replace(&mut process.dictionary[at].1, a[1].clone())),
        None => {
            process.dictionary.push((a[0].clone(), a[1].clone()));
            None
        }
    };
    process.effects.push(Effect::Put(a[0].clone(), a[1].clone()));
    Ok(or_undefined(old))
}

fn erase(process: &mut Process, key: &Term) -> Answer<Option<Term>> {
    let old = position(process, key)?.map(|at| process.dictionary.remove(at).1);
    process.effects.push(Effect::Erase(key.clone()));
    Ok(old)
}

/// The BEAM lists the dictionary in the order of its keys' hashes.
fn only_entry(process: &Process) -> Answer<Option<[Term; 2]>> {
    match &process.dictionary[..] {
        [] => Ok(None),
        [(key, value)] => Ok(Some([key.clone(), value.clone()])),
        _ => unsupported("the order of the process dictionary"),
    }
}

fn standard_io(device: &Term) -> Answer<()> {
    match look(device)? {
        Head::Atom(name) if *name == "standard_io" => Ok(()),
        _ => unsupported("output to a device other than standard_io"),
    }
}

fn write(text: String, process: &mut Process) -> Answer {
    if !text.is_empty() {
        process.effects.push(Effect::Output(text));
    }
    Ok(Term::atom("ok"))
}

fn write_formatted(format: &Term, arguments: &Term, process: &mut Process) -> Answer {
    match format::common_case(known(format)?, known(arguments)?, process.runtime.release) {
        Some(text) => write(text, process),
        None => Ok(format::through_library(format, arguments)),
    }
}
