//! Witnesses while they are being built and shrunk.
//!
//! A draft is a term whose binders still use names, so that any part can be moved or dropped with no
//! renumbering. Its binding forms are [`function`], [`matching`] and [`repetition`], and it has tuples in
//! both dialects.
//! [`compile`] makes a real term of it.

use std::sync::Arc;

use dashu_base::{Abs, BitTest, Signed};

use crate::term::{Dialect, Head, Hint, Integer, Name, Signature, Substitution, Term, deep};

pub fn wildcard() -> Term {
    Term::leaf(Head::Wildcard)
}

pub fn hole() -> Term {
    Term::leaf(Head::Hole)
}

pub fn is_data(term: &Term) -> bool {
    matches!(term.head(), Head::Cons | Head::Tuple | Head::Values | Head::Map)
}

/// `Fun[body, parameters…]`.
pub fn function(parameters: &[Term], body: Term) -> Term {
    Term::new(Head::Fun(Default::default()), std::iter::once(body).chain(parameters.iter().cloned()))
}

/// `Rec[step, variable, start, count]`: the value of `start`, put through `step` so many times.
pub fn repetition(count: usize, start: Term, variable: &Term, step: Term) -> Term {
    Term::new(Head::Rec, [step, variable.clone(), start, Term::int(count)])
}

/// `self() ! message`.
pub fn send(message: Term) -> Term {
    Term::call("erlang", "!", &[Term::call("erlang", "self", &[]), message])
}

/// Evaluates `first` for its effect alone.
pub fn sequence(first: Term, second: Term) -> Term {
    matching(first, vec![(wildcard(), second)])
}

fn takes_all(pattern: &Term) -> bool {
    matches!(pattern.head(), Head::Wildcard | Head::Free(_))
}

fn bound_to(pattern: &Term, value: &Term, body: &Term) -> Term {
    body.substitute(&pattern.as_name().map(|name| (name, value.clone())).into_iter().collect())
}

/// `Select[subject, Clause[pattern, body]…]`, or something plainer that means the same. If no clause
/// matches, it gives no value.
pub fn matching(mut subject: Term, mut clauses: Vec<(Term, Term)>) -> Term {
    for (pattern, body) in &mut clauses {
        let unused = pattern.free_names().into_iter().filter(|name| !body.mentions(*name));
        *pattern = pattern.substitute(&unused.map(|name| (name, wildcard())).collect());
    }
    if *subject.head() == Head::Tuple {
        subject = without_idle_columns(&subject, &mut clauses);
    }
    if let Some(last) = clauses.iter().position(|(pattern, _)| takes_all(pattern)) {
        clauses.truncate(last + 1);
    }
    match clauses.as_slice() {
        [(pattern, body)] if takes_all(pattern) && subject.is_value() => bound_to(pattern, &subject, body),
        [(pattern, body)] if pattern.as_name().is_some() && pattern == body => subject,
        [(pattern, body)] if pattern.as_name().is_some() && is_call_of(pattern, body) => {
            bound_to(pattern, &subject, body)
        }
        _ => {
            let clause = |(pattern, body)| Term::new(Head::Clause(Default::default()), [pattern, body]);
            Term::new(Head::Select, std::iter::once(subject).chain(clauses.into_iter().map(clause)))
        }
    }
}

/// Whether the first thing that `body` does is to call `variable`, which it uses nowhere else.
fn is_call_of(variable: &Term, body: &Term) -> bool {
    let is_unused = |part: &Term| variable.as_name().is_none_or(|name| !part.mentions(name));
    let mut first = body;
    while let (Head::Apply | Head::Select, [next, others @ ..]) = first.view() {
        if !others.iter().all(is_unused) {
            return false;
        }
        first = next;
    }
    first == variable
}

/// Takes the parts of a tuple that no clause tests out of it, and out of the patterns.
fn without_idle_columns(subject: &Term, clauses: &mut [(Term, Term)]) -> Term {
    let columns = subject.children();
    let fits = |pattern: &Term| *pattern.head() == Head::Tuple && pattern.children().len() == columns.len();
    if !clauses.iter().all(|(pattern, _)| fits(pattern) || *pattern.head() == Head::Wildcard) {
        return subject.clone();
    }
    let is_tested =
        |at: usize| clauses.iter().any(|(row, _)| row.children().get(at).is_some_and(|p| !takes_all(p)));
    let kept: Vec<_> = (0..columns.len()).filter(|&at| !columns[at].is_value() || is_tested(at)).collect();
    let narrowed = |row: &Term| match kept.as_slice() {
        [only] => row.children()[*only].clone(),
        _ => Term::tuple(kept.iter().map(|&at| row.children()[at].clone())),
    };
    for (row, body) in clauses.iter_mut().filter(|(row, _)| fits(row)) {
        for at in (0..columns.len()).filter(|at| !kept.contains(at)) {
            *body = bound_to(&row.children()[at], &columns[at], body);
        }
        let is_idle = kept.iter().all(|&at| *row.children()[at].head() == Head::Wildcard);
        *row = if is_idle { wildcard() } else { narrowed(row) };
    }
    narrowed(subject)
}

/// The patterns and bodies of a [`matching`].
pub fn clauses(matching: &Term) -> Vec<(Term, Term)> {
    let parts = |clause: &Term| match clause.children() {
        [pattern, body] => Some((pattern.clone(), body.clone())),
        _ => None,
    };
    matching.children().iter().skip(1).filter_map(parts).collect()
}

/// The draft with one child replaced.
pub fn with_child(draft: &Term, position: usize, child: Term) -> Term {
    let changed = draft.map_children(|at, old| if at == position { &child } else { old }.clone());
    match changed.view() {
        (Head::Select, [subject, ..]) => matching(subject.clone(), clauses(&changed)),
        _ => changed,
    }
}

pub fn compile(draft: &Term, dialect: Dialect) -> Term {
    let part = |part: &Term| deep(|| compile(part, dialect));
    match draft.view() {
        _ if *draft == Term::omega() => draft.clone(),
        (Head::Tuple, parts) if dialect == Dialect::Calculus => Term::list(parts.iter().map(part)),
        (Head::Fun(_), [body, parameters @ ..]) => {
            Term::lambda(&parameters.iter().filter_map(Term::as_name).collect::<Vec<_>>(), &part(body))
        }
        (Head::Rec, [step, variable, start, count]) => {
            let function = repeater(variable.as_name(), part(step));
            let call = Term::apply(Term::leaf(Head::Bound(0)), [part(count), part(start)]);
            Term::new(Head::Rec, [function, call])
        }
        (Head::Select, [subject, ..]) => {
            let clauses: Vec<_> =
                clauses(draft).iter().map(|(pattern, body)| (part(pattern), part(body))).collect();
            match (clauses.as_slice(), dialect) {
                ([(pattern, body)], _) if takes_all(pattern) => {
                    Term::let_in(pattern.as_name().unwrap_or_else(|| Name::new("_")), part(subject), body)
                }
                (_, Dialect::Calculus) => nested_cases(part(subject), &clauses),
                (_, Dialect::Erlang) => Term::new(
                    Head::Select,
                    std::iter::once(part(subject)).chain(clauses.iter().map(erlang_clause)),
                ),
            }
        }
        _ => draft.map_children(|_, child| part(child)),
    }
}

/// `fun repeat/2(N, V) -> case N of 0 then V else repeat(N - 1, step)`.
fn repeater(variable: Option<Name>, step: Term) -> Term {
    let names @ [own, count, value] =
        [Name::new("repeat"), Name::new("N"), variable.unwrap_or_else(|| Name::new("V"))];
    let again =
        Term::apply(Term::name(own), [Term::new(Head::Add, [Term::name(count), Term::int(-1)]), step]);
    let body = Term::case(Term::name(count), &Term::int(0), &Term::name(value), again);
    let parameters = [count.text, value.text].into_iter().collect();
    let signature = Signature { name: Hint(Some(own.text)), parameters, ..Signature::default() };
    Term::new(Head::Fun(Arc::new(signature)), [body.bind(&names.map(Some))])
}

fn nested_cases(subject: Term, clauses: &[(Term, Term)]) -> Term {
    let uses = clauses.iter().filter(|(pattern, _)| *pattern.head() != Head::Wildcard).count();
    if uses > 1 && !subject.is_value() {
        let name = Name::new("V");
        return Term::let_in(name, subject, &nested_cases(Term::name(name), clauses));
    }
    clauses.iter().rfold(Term::omega(), |otherwise, (pattern, body)| {
        if takes_all(pattern) {
            bound_to(pattern, &subject, body)
        } else {
            Term::case(subject.clone(), pattern, body, otherwise)
        }
    })
}

fn erlang_clause((pattern, body): &(Term, Term)) -> Term {
    let names = pattern.free_names();
    let binders: Substitution = names.iter().map(|&name| (name, Term::leaf(Head::Bind))).collect();
    let body = body.bind(&names.iter().copied().map(Some).collect::<Vec<_>>());
    let head = Head::Clause(names.iter().map(|name| name.text).collect());
    Term::new(head, [pattern.substitute(&binders), Term::boolean(true), body])
}

fn is_put(head: &Head) -> bool {
    matches!(head, Head::External(mfa) if mfa.function == "put")
}

/// Whether a function of the draft keeps something in the process dictionary.
pub fn remembers(draft: &Term) -> bool {
    draft.holds(|part| is_put(part.head()))
}

/// Whether the draft holds a list that does not end in `[]`.
pub fn has_improper_list(draft: &Term) -> bool {
    let mut found = false;
    draft.walk(|part| {
        found |=
            matches!(part.view(), (Head::Cons, [_, tail]) if !matches!(tail.head(), Head::Cons | Head::Nil));
        is_data(part)
    });
    found
}

/// How hard a draft is to read: its nodes, and then how odd its leaves are.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight {
    pub nodes: usize,
    oddness: Integer,
}

impl Weight {
    pub fn of(draft: &Term) -> Self {
        let (mut total, omega) = (Self::default(), Term::omega());
        let mut pending = vec![draft];
        while let Some(part) = pending.pop() {
            total.nodes += 1;
            total.oddness += match part.view() {
                _ if *part == omega => {
                    total.nodes += 1;
                    continue;
                }
                (Head::Wildcard, _) => Integer::ZERO,
                // A loop, or a memory in the process dictionary, is more to understand than its nodes show.
                (head, _) if *head == Head::Rec || is_put(head) => {
                    total.nodes += 6;
                    Integer::ZERO
                }
                (Head::Int(number), _) => 1 + 4 * number.abs() + u8::from(number.is_negative()),
                (Head::Float(number), _) => {
                    let digits = format!("{:?}", number.0).len();
                    Integer::from(1000 * digits) + Integer::from(number.0.abs().min(1e15) as u64 * 4)
                }
                (Head::Atom(text), _) => Integer::from(text.bytes().map(usize::from).sum::<usize>()),
                (Head::Bits(bits), _) => Integer::from(100 * bits.bytes.len() + 100),
                (Head::Cons, [_, tail]) if tail.as_int().is_some() => Integer::from(4),
                (Head::SelfPid | Head::Map, []) => Integer::from(50),
                _ => Integer::from(2),
            };
            pending.extend(part.children());
        }
        total
    }

    /// As one number, for ranking drafts among other things.
    pub fn rough(&self) -> usize {
        self.nodes + self.oddness.bit_len()
    }
}
