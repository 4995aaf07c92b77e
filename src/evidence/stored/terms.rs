//! Terms as words. The goal's own functions are `@0`, `@1`, …, in the order in which they occur in it.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Unreadable;
use super::words::{Words, escape, number, unescape, unescape_bytes, unexpected};
use crate::term::{Binders, Bits, Float, Goal, Head, Hint, Mfa, Name, Signature, Symbol, Term, deep};

/// A term longer than this goes into the table, which keeps lines short and shares repeated parts.
const MAX_INLINE: usize = 100;

/// Rows of the table can double in size one after another, and not everything that reads terms shares.
const MAX_OPEN_SIZE: u32 = 1_000_000;

const PLAIN: [(Head, &str); 17] = [
    (Head::Nil, "[]"),
    (Head::Cons, "cons"),
    (Head::Apply, "apply"),
    (Head::Rec, "rec"),
    (Head::Add, "add"),
    (Head::Hole, "hole"),
    (Head::Bind, "bind"),
    (Head::Wildcard, "_"),
    (Head::Alias, "alias"),
    (Head::MapPattern, "has"),
    (Head::SelfPid, "self"),
    (Head::Trace, "trace"),
    (Head::Tuple, "tuple"),
    (Head::Map, "map"),
    (Head::Values, "values"),
    (Head::Select, "select"),
    (Head::Outcome, "outcome"),
];

fn functions_of(goal: &Goal) -> Vec<Term> {
    let (mut seen, mut functions) = (FxHashSet::default(), Vec::new());
    goal.parts().walk(|term| {
        if !(matches!(term.head(), Head::Fun(_) | Head::Group(_)) && term.is_closed()) {
            return true;
        }
        let is_new = seen.insert(term.clone());
        functions.extend(is_new.then(|| term.clone()));
        is_new
    });
    functions
}

pub fn write_name(name: Name) -> String {
    match name.serial {
        0 => format!("${}", escape(&name.text)),
        serial => format!("${}.{serial}", escape(&name.text)),
    }
}

pub fn read_name(word: &str) -> Result<Name, Unreadable> {
    let word = word.strip_prefix('$').ok_or_else(|| unexpected(word))?;
    let (text, serial) = word.split_once('.').unwrap_or((word, "0"));
    Ok(Name { serial: number(serial)?, text: symbol(text)? })
}

fn symbol(word: &str) -> Result<Symbol, Unreadable> {
    Ok(unescape(word)?.as_str().into())
}

fn write_head(head: &Head) -> String {
    let list = |names: &Binders| names.names().map(|name| escape(&name) + ",").collect::<String>();
    let hint = |hint: Hint<Option<Symbol>>| hint.0.map_or(String::new(), |name| escape(&name));
    match head {
        Head::Int(value) => value.to_string(),
        Head::Bound(index) => format!("#{index}"),
        Head::Free(name) => write_name(*name),
        Head::Atom(text) => format!("'{}", escape(text)),
        Head::Float(value) => format!("float:{:?}", value.0),
        Head::Bits(bits) => {
            format!(
                "bits:{}:{}",
                bits.bytes.iter().map(|b| format!("%{b:02X}")).collect::<String>(),
                bits.padding
            )
        }
        Head::Fun(it) => format!("fun:{}:{}:{}", hint(it.module), hint(it.name), list(&it.parameters)),
        Head::Let(names) => format!("let:{}", list(names)),
        Head::Case(names) => format!("case:{}", list(names)),
        Head::Group(names) => format!("group:{}", list(names)),
        Head::Clause(names) => format!("clause:{}", list(names)),
        Head::Try(names, others) => format!("try:{}:{}", list(names), list(others)),
        Head::External(mfa) => {
            format!("remote:{}:{}:{}", escape(&mfa.module), escape(&mfa.function), mfa.arity)
        }
        Head::Member(index) => format!("member:{index}"),
        Head::Unsupported(construct) => format!("unsupported:{}", escape(construct)),
        Head::Sum(numbers) => {
            numbers.iter().fold("sum".to_owned(), |word, number| format!("{word}:{number}"))
        }
        plain => PLAIN.iter().find(|(head, _)| head == plain).map_or("", |(_, word)| word).to_owned(),
    }
}

fn read_head(word: &str) -> Result<Head, Unreadable> {
    let list = |names: &str| names.split_terminator(',').map(symbol).collect::<Result<Binders, _>>();
    let hint = |name: &str| Ok::<_, Unreadable>(Hint((!name.is_empty()).then_some(symbol(name)?)));
    if let Some((head, _)) = PLAIN.iter().find(|(_, known)| *known == word) {
        return Ok(head.clone());
    }
    Ok(match word.split(':').collect::<Vec<_>>().as_slice() {
        [_] if let Some(index) = word.strip_prefix('#') => Head::Bound(number::<u16>(index)?.into()),
        [_] if let Some(text) = word.strip_prefix('\'') => Head::Atom(symbol(text)?),
        [_] if word.starts_with('$') => Head::Free(read_name(word)?),
        [_] => Head::Int(number(word)?),
        ["float", value] => Head::Float(Float(number(value)?)),
        ["bits", bytes, padding] => {
            let bits = Bits { bytes: unescape_bytes(bytes)?.into(), padding: number(padding)? };
            let spare = bits.bytes.last().map_or(0, |last| last.trailing_zeros().min(7));
            (u32::from(bits.padding) <= spare).then_some(Head::Bits(bits)).ok_or_else(|| unexpected(word))?
        }
        ["fun", module, name, parameters] => Head::Fun(Arc::new(Signature {
            module: hint(module)?,
            name: hint(name)?,
            parameters: list(parameters)?,
        })),
        ["let", names] => Head::Let(list(names)?),
        ["case", names] => Head::Case(list(names)?),
        ["group", names] => Head::Group(list(names)?),
        ["clause", names] => Head::Clause(list(names)?),
        ["try", names, others] => Head::Try(list(names)?, list(others)?),
        ["remote", module, function, arity] => {
            let arity = number::<u8>(arity)?.into();
            Head::External(Mfa { module: symbol(module)?, function: symbol(function)?, arity })
        }
        ["member", index] => Head::Member(number(index)?),
        ["unsupported", construct] => Head::Unsupported(symbol(construct)?),
        ["sum", numbers @ ..] => {
            Head::Sum(numbers.iter().map(|word| number(word)).collect::<Result<_, _>>()?)
        }
        _ => return Err(unexpected(word)),
    })
}

pub struct Writer {
    pub table: Vec<String>,
    references: FxHashMap<Term, String>,
}

impl Writer {
    pub fn new(goal: &Goal) -> Self {
        let references =
            functions_of(goal).into_iter().enumerate().map(|(index, term)| (term, format!("@{index}")));
        let mut references: FxHashMap<_, _> = references.collect();
        references.insert(Term::omega(), "omega".to_owned());
        Self { table: Vec::new(), references }
    }

    pub fn term(&mut self, term: &Term) -> String {
        if let Some(reference) = self.references.get(term) {
            return reference.clone();
        }
        let head = write_head(term.head());
        if term.children().is_empty() {
            return head;
        }
        let text = term.children().iter().fold(head, |text, child| text + " " + &deep(|| self.term(child)));
        if text.len() <= MAX_INLINE {
            return format!("({text})");
        }
        let reference = format!("&{}", self.table.len());
        self.table.push(format!("({text})"));
        self.references.insert(term.clone(), reference.clone());
        reference
    }
}

pub struct Reader {
    functions: Vec<Term>,
    table: Vec<Term>,
}

impl Reader {
    pub fn new(goal: &Goal, table: &[String]) -> Result<Self, Unreadable> {
        let mut reader = Self { functions: functions_of(goal), table: Vec::new() };
        for row in table {
            reader.table.push(Words::whole(row, |words| reader.term(words))?);
        }
        Ok(reader)
    }

    pub fn term(&self, words: &mut Words) -> Result<Term, Unreadable> {
        let word = words.word()?;
        let row =
            |rows: &[Term], index| rows.get(number::<usize>(index)?).cloned().ok_or_else(|| unexpected(word));
        match word {
            "omega" => Ok(Term::omega()),
            "(" => {
                let head = read_head(words.word()?)?;
                let term = Term::new(head, deep(|| words.many(|words| self.term(words)))?);
                let fits = term.is_closed() || term.size() <= MAX_OPEN_SIZE;
                (words.accept(")") && fits).then_some(term).ok_or_else(|| unexpected(word))
            }
            _ if let Some(index) = word.strip_prefix('@') => row(&self.functions, index),
            _ if let Some(index) = word.strip_prefix('&') => row(&self.table, index),
            _ => Ok(Term::leaf(read_head(word)?)),
        }
    }
}
