//! The shared, immutable tree. Dropping, comparing and hashing it take no stack.

pub(super) mod effort;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashSet, FxHasher};
use smallvec::SmallVec;

use super::{Head, Linear, Location, Name, deep};

/// An expression, value, pattern or context. Cloning is cheap, and `==` is alpha-equivalence.
#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    head: Head,
    children: SmallVec<[Term; 2]>,
    location: Option<Location>,
    hash: u64,
    /// One more than the highest index that is bound outside this term.
    loose: u32,
    /// The union of [`Name::bit`] over the free names.
    names: u32,
    size: u32,
    is_value: bool,
}

impl Term {
    /// The children must be those that the [`Head`] variant lists.
    pub fn new(head: Head, children: impl IntoIterator<Item = Term>) -> Self {
        Self::located(head, children, None)
    }

    pub fn located(head: Head, children: impl IntoIterator<Item = Term>, location: Option<Location>) -> Self {
        let children: SmallVec<[Term; 2]> = children.into_iter().collect();
        let (mut loose, mut names) = match head {
            Head::Bound(index) => (index.saturating_add(1), 0),
            Head::Free(name) => (0, name.bit()),
            _ => (0, 0),
        };
        let mut size = 1u32;
        let mut hasher = FxHasher::default();
        head.hash(&mut hasher);
        for (position, child) in children.iter().enumerate() {
            hasher.write_u64(child.0.hash);
            if child.0.loose > 0 {
                loose = loose.max(child.0.loose.saturating_sub(head.binds(position)));
            }
            names |= child.0.names;
            size = size.saturating_add(child.0.size);
        }
        let is_value = match head {
            Head::Fun(_) | Head::Member(_) => {
                if loose == 0 && names == 0 {
                    size = 1;
                }
                true
            }
            Head::Cons | Head::Tuple | Head::Values | Head::Map | Head::Sum(_) => {
                children.iter().all(Term::is_value)
            }
            Head::Int(_) | Head::Nil | Head::Bound(_) | Head::Free(_) | Head::Atom(_) => true,
            Head::Float(_) | Head::Bits(_) | Head::SelfPid | Head::Trace | Head::External(_) => true,
            _ => false,
        };
        let hash = hasher.finish();
        let term = Self(Arc::new(Node { head, children, location, hash, loose, names, size, is_value }));
        Self::count_effort(4 + term.children().len() + term.words());
        term
    }

    /// The same construct over other children. A sum is brought back to its normal form.
    pub fn with_children(&self, children: impl IntoIterator<Item = Term>) -> Self {
        let rebuilt = Self::located(self.head().clone(), children, self.location());
        match rebuilt.head() {
            Head::Sum(_) => Linear::of(&rebuilt).map_or(rebuilt, |sum| sum.to_term()),
            _ => rebuilt,
        }
    }

    pub fn head(&self) -> &Head {
        &self.0.head
    }

    pub fn children(&self) -> &[Term] {
        &self.0.children
    }

    /// Head and children together, for `match`.
    pub fn view(&self) -> (&Head, &[Term]) {
        (self.head(), self.children())
    }

    pub fn location(&self) -> Option<Location> {
        self.0.location
    }

    /// The paper's `v`. Names are values.
    pub fn is_value(&self) -> bool {
        self.0.is_value
    }

    /// One more than the highest index bound outside this term; zero if there is none.
    pub fn loose_indices(&self) -> u32 {
        self.0.loose
    }

    pub fn has_free_names(&self) -> bool {
        self.0.names != 0
    }

    pub fn is_closed(&self) -> bool {
        self.0.names == 0 && self.0.loose == 0
    }

    /// The number of nodes as a tree, saturating. A closed function counts as one, as it prints by name.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    /// Identifies the shared node while it lives, for tables that must visit it only once.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// False only if no name with one of these [`Name::bit`]s is free here.
    pub(super) fn may_mention(&self, bits: u32) -> bool {
        self.0.names & bits != 0
    }

    pub fn mentions(&self, name: Name) -> bool {
        let mut found = false;
        self.walk(|term| {
            found |= term.as_name() == Some(name);
            !found && term.may_mention(name.bit())
        });
        found
    }

    /// Whether `wanted` is true of this term or of one within it.
    pub fn holds(&self, mut wanted: impl FnMut(&Term) -> bool) -> bool {
        let mut found = false;
        self.walk(|part| {
            found = found || wanted(part);
            !found
        });
        found
    }

    /// The free names, in the order in which they first occur.
    pub fn free_names(&self) -> Vec<Name> {
        let mut names = Vec::new();
        self.walk(|term| {
            Self::count_effort(names.len() / 16);
            names.extend(term.as_name().filter(|name| !names.contains(name)));
            term.has_free_names()
        });
        names
    }

    /// Visits subterms from left to right, and goes beneath those for which `visit` is true.
    /// A shared subterm may be visited only once, so the time is linear in the memory used.
    pub fn walk<'a>(&'a self, mut visit: impl FnMut(&'a Term) -> bool) {
        let mut pending: SmallVec<[&Term; 16]> = SmallVec::from_elem(self, 1);
        let mut seen = Revisits::default();
        while let Some(term) = pending.pop() {
            if !seen.again(term, term) && visit(term) {
                pending.extend(term.children().iter().rev());
            }
        }
    }
}

/// Remembers shared nodes, but only once a traversal is long enough for that to pay.
#[derive(Default)]
struct Revisits {
    visits: usize,
    seen: FxHashSet<(usize, usize)>,
}

impl Revisits {
    fn again(&mut self, a: &Term, b: &Term) -> bool {
        self.visits += 1;
        Term::count_effort(1);
        self.visits > 256
            && !a.children().is_empty()
            && (Arc::strong_count(&a.0) > 1 || Arc::strong_count(&b.0) > 1)
            && !self.seen.insert((a.address(), b.address()))
    }
}

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.0.hash == other.0.hash && same_structure(self, other))
    }
}

fn same_structure(a: &Term, b: &Term) -> bool {
    let mut pending: SmallVec<[(&Term, &Term); 16]> = SmallVec::from_elem((a, b), 1);
    let mut seen = Revisits::default();
    while let Some((a, b)) = pending.pop() {
        if Arc::ptr_eq(&a.0, &b.0) || seen.again(a, b) {
            continue;
        }
        if a.0.hash != b.0.hash || a.head() != b.head() || a.children().len() != b.children().len() {
            return false;
        }
        Term::count_effort(a.words());
        pending.extend(a.children().iter().zip(b.children()).rev());
    }
    true
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let mut orphans: SmallVec<[Term; 8]> = SmallVec::new();
        let mut children = std::mem::take(&mut self.children);
        loop {
            // Shared children only lose a reference; the rest are taken apart here, not by recursion.
            for child in children {
                if !child.children().is_empty() {
                    orphans.push(child);
                }
            }
            children = loop {
                let Some(orphan) = orphans.pop() else { return };
                if let Some(mut node) = Arc::into_inner(orphan.0) {
                    break std::mem::take(&mut node.children);
                }
            };
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.head() {
            Head::Int(number) => write!(f, "{number}")?,
            Head::Free(name) => write!(f, "{name}")?,
            Head::Atom(text) => write!(f, "'{text}'")?,
            Head::External(mfa) => write!(f, "{mfa}")?,
            _ if self.is_closed() && self.function_name().is_some() => {
                return write!(f, "{}", self.function_name().unwrap_or_default());
            }
            Head::Fun(signature) => write!(f, "Fun/{}", signature.parameters.len())?,
            Head::Let(_) => write!(f, "Let")?,
            Head::Case(_) => write!(f, "Case")?,
            Head::Clause(_) => write!(f, "Clause")?,
            Head::Try(..) => write!(f, "Try")?,
            other => write!(f, "{other:?}")?,
        }
        if self.children().is_empty() { Ok(()) } else { deep(|| write!(f, "{:?}", self.children())) }
    }
}
