//! The paper's scoping judgements, `Γ ⊢exp e` and `Γ ⊢val v`, with their derivations.

use crate::term::{Head, Name, Symbol, Term};

/// One judgement of a derivation.
#[derive(Clone, Debug)]
pub struct Scoped {
    /// Its premises are the judgements that follow it, one level deeper.
    pub depth: usize,
    /// The names that binders above it have added to Γ.
    pub bound: Vec<Name>,
    pub as_value: bool,
    pub term: Term,
    /// The construct whose rule concludes it, or what makes it an axiom.
    pub rule: String,
    /// False of a name that is in neither Γ nor `bound`.
    pub holds: bool,
}

#[derive(Clone, Debug)]
pub struct Scoping {
    pub scope: Vec<Name>,
    /// The free names that are not in Γ.
    pub missing: Vec<Name>,
    /// Each conclusion comes before its premises.
    pub derivation: Vec<Scoped>,
    pub is_cut_short: bool,
}

pub fn scoping(
    term: &Term,
    scope: Vec<Name>,
    is_defined: impl Fn(&Term) -> bool,
    most_rows: usize,
) -> Scoping {
    let free = term.free_names();
    let missing: Vec<Name> = free.iter().copied().filter(|name| !scope.contains(name)).collect();
    let mut derivation = Vec::new();
    let mut pending = vec![(0, Vec::new(), false, term.clone())];
    while derivation.len() < most_rows
        && let Some((depth, bound, as_value, term)) = pending.pop()
    {
        let mut holds = true;
        let rule = match term.head() {
            _ if term.is_value() && !as_value => {
                pending.push((depth + 1, bound.clone(), true, term.clone()));
                "value".to_owned()
            }
            Head::Free(name) => {
                holds = !missing.contains(name);
                if holds { "in scope" } else { "not in scope" }.to_owned()
            }
            Head::Fun(_) if is_defined(&term) => "defined, so closed".to_owned(),
            head => {
                let taken = |name: Name| [&scope, &free, &bound].iter().any(|names| names.contains(&name));
                for (added, premise) in premises(&term, &taken).into_iter().rev() {
                    let as_value = as_value && !matches!(head, Head::Fun(_));
                    pending.push((depth + 1, [bound.clone(), added].concat(), as_value, premise));
                }
                construct(head).to_owned()
            }
        };
        derivation.push(Scoped { depth, bound, as_value, term, rule, holds });
    }
    Scoping { scope, missing, derivation, is_cut_short: !pending.is_empty() }
}

/// The subexpressions, each with the names that are bound over it.
fn premises(term: &Term, taken: &dyn Fn(Name) -> bool) -> Vec<(Vec<Name>, Term)> {
    match term.view() {
        (Head::Fun(_), [body]) => {
            let parameters = term.signature().into_iter().flat_map(|signature| signature.parameters.names());
            vec![open(body, [own_name(term)].into_iter().chain(parameters), taken)]
        }
        (Head::Rec, [function, body]) => {
            let mut premises = premises(function, taken);
            premises.push(open(body, [own_name(function)], taken));
            premises
        }
        (Head::Let(names), [bound, body]) => {
            vec![(Vec::new(), bound.clone()), open(body, names.names(), taken)]
        }
        (Head::Case(names), [subject, _, matched, otherwise]) => {
            vec![
                (Vec::new(), subject.clone()),
                open(matched, names.names(), taken),
                (Vec::new(), otherwise.clone()),
            ]
        }
        (head, children) => {
            let unbound = children.iter().enumerate().filter(|(position, _)| head.binds(*position) == 0);
            unbound.map(|(_, child)| (Vec::new(), child.clone())).collect()
        }
    }
}

fn own_name(function: &Term) -> Symbol {
    match function.function_name().zip(function.arity()) {
        Some((name, arity)) => format!("{name}/{arity}").into(),
        None => "_".into(),
    }
}

/// Names the binders as they were written, with a number added where that name is in use.
fn open(
    body: &Term,
    written: impl IntoIterator<Item = Symbol>,
    taken: &dyn Fn(Name) -> bool,
) -> (Vec<Name>, Term) {
    let fresh = |text: Symbol| {
        let (stem, arity) = text.split_at(text.find('/').unwrap_or(text.len()));
        let numbered = (1..).map(|number| Name::new(&format!("{stem}{number}{arity}")));
        std::iter::once(Name::new(&text)).chain(numbered).find(|name| !taken(*name))
    };
    let names: Vec<Name> = written.into_iter().filter_map(fresh).collect();
    let opened = body.instantiate(&names.iter().map(|&name| Term::name(name)).collect::<Vec<_>>());
    (names.into_iter().filter(|name| name.text != "_").collect(), opened)
}

fn construct(head: &Head) -> &'static str {
    match head {
        Head::Nil => "nil",
        Head::Cons => "cons",
        Head::Fun(_) | Head::External(_) => "fun",
        Head::Apply => "apply",
        Head::Let(_) => "let",
        Head::Rec => "rec",
        Head::Case(_) | Head::Select => "case",
        Head::Add => "add",
        Head::Tuple => "tuple",
        Head::Map => "map",
        Head::Try(..) => "try",
        _ => "literal",
    }
}
