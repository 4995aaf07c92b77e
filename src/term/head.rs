//! The constructs of the language, and what each one binds.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Integer, Mfa, Name, Symbol};

/// The construct at the root of a term. Each variant lists its children.
///
/// Where a child lies under `n` binders, indices `0..n` are those names, in the order written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Int(Integer),
    Nil,
    /// `[head, tail]`.
    Cons,
    Bound(u32),
    Free(Name),
    /// `[body]`, under the function itself (index 0) and then its parameters.
    Fun(Arc<Signature>),
    /// `[callee, arguments…]`.
    Apply,
    /// `[bound, body]`. Any number of names but one takes a [`Head::Values`] apart.
    Let(Binders),
    /// `[function, body]`, the body under the function's name.
    Rec,
    /// `[subject, pattern, matched, otherwise]`, with `matched` under the pattern's names.
    Case(Binders),
    /// `[left, right]`.
    Add,
    /// The `□` of a context or frame.
    Hole,

    /// A pattern's variable. It takes the next of the enclosing binders, from left to right.
    Bind,
    /// The pattern `_`.
    Wildcard,
    /// `[pattern]`: binds the whole value, and then the names of `pattern`.
    Alias,
    /// `[key, pattern, …]`. The keys are values in the scope outside the pattern.
    MapPattern,

    Atom(Symbol),
    Float(Float),
    Bits(Bits),
    /// The identifier of the process that is running.
    SelfPid,
    /// A stack trace. It can be passed on and raised again, but what is in it is not modelled.
    Trace,
    Tuple,
    /// `[key, value, …]`: values only, with closed keys, distinct and in Erlang's key order.
    Map,
    /// `fun m:f/k`. Remote calls, built-ins and primitive operations all apply one of these.
    External(Mfa),
    /// `[group]`: one function of a mutually recursive group.
    Member(u32),
    /// `[functions…]`, each a [`Head::Fun`] under the names of all of them.
    Group(Binders),
    /// Core Erlang's value list `<a, b>`, as an expression or a pattern.
    Values,
    /// `[subject, clauses…]`: Core Erlang's `case`.
    Select,
    /// `[pattern, guard, body]`, the last two under the pattern's names. A guard never raises.
    Clause(Binders),
    /// `[attempt, body, handler]`. The handler lies under three names: class, reason and raw trace.
    Try(Binders, Binders),
    /// `[status, payload]`, both values: an exception on its way up the stack, with its class as status.
    /// In a proof the status can be unknown, and can then turn out to be the machine's `RETURN`.
    Outcome,
    /// A construct that parses but cannot be run or matched, by name. Its children are its parts, kept
    /// so that two such terms are equal only if their sources are.
    Unsupported(Symbol),

    /// `[unknowns…]`: an integer in a proof. It holds a coefficient for each child, then the constant.
    Sum(Arc<[Integer]>),
}

impl Head {
    /// How many names this construct binds in the child at `position`.
    pub fn binds(&self, position: usize) -> u32 {
        let count = match (self, position) {
            (Self::Fun(signature), _) => 1 + signature.parameters.len(),
            (Self::Rec, 1) => 1,
            (Self::Let(names), 1)
            | (Self::Case(names), 2)
            | (Self::Group(names), _)
            | (Self::Clause(names), 1 | 2)
            | (Self::Try(names, _), 1)
            | (Self::Try(_, names), 2) => names.len(),
            _ => 0,
        };
        count as u32
    }
}

/// Something kept only for display, which equality and hashing ignore.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hint<T>(pub T);

impl<T> PartialEq for Hint<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Hint<T> {}

impl<T> Hash for Hint<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// The names that a construct binds. Only their number has meaning.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Binders(Arc<[Hint<Symbol>]>);

impl Binders {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn names(&self) -> impl DoubleEndedIterator<Item = Symbol> + ExactSizeIterator + '_ {
        self.0.iter().map(|hint| hint.0)
    }
}

impl<S: Into<Symbol>> FromIterator<S> for Binders {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        Self(names.into_iter().map(|name| Hint(name.into())).collect())
    }
}

/// What stands between `fun` and `->`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The name without its arity; `None` for `fun (X) -> …`.
    pub name: Hint<Option<Symbol>>,
    /// Set on the top-level functions of an Erlang module, to the name that it was loaded under.
    pub module: Hint<Option<Symbol>>,
    pub parameters: Binders,
}

/// A finite float. Terms are equal when their bits are; Erlang's comparisons are built-ins.
#[derive(Clone, Copy, Debug)]
pub struct Float(pub f64);

impl PartialEq for Float {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Float {}

impl Hash for Float {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

/// A literal bit string.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bits {
    pub bytes: Arc<[u8]>,
    /// How many low bits of the last byte are unused, and zero. A binary has none.
    pub padding: u8,
}
