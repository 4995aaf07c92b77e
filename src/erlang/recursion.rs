//! Turns functions that call each other by name into terms that contain what they call.

use std::hash::{Hash, Hasher};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHasher};

use crate::term::{Head, Location, Name, Term};

/// Functions that all reach each other, with their calls to each other bound.
struct Component {
    names: Vec<Name>,
    /// The one function, or the [`Head::Group`] of several.
    knot: Term,
}

impl Component {
    fn members(&self) -> impl DoubleEndedIterator<Item = (Name, Term)> {
        self.names.iter().enumerate().map(|(index, &name)| match self.names.len() {
            1 => (name, self.knot.clone()),
            _ => (name, Term::new(Head::Member(index as u32), [self.knot.clone()])),
        })
    }
}

/// `letrec functions in body`.
pub fn letrec(functions: Vec<(Name, Term)>, body: Term, at: Option<Location>) -> Term {
    components(&functions).iter().flat_map(Component::members).rfold(body, |body, (name, function)| {
        Term::located(Head::Rec, [function, body.bind(&[Some(name)])], at)
    })
}

/// Adds `functions` to `closed`. Each of their free names must be in one or the other.
pub fn close(functions: &[(Name, Term)], closed: &mut FxHashMap<Name, Term>) {
    for mut component in components(functions) {
        component.knot = resolved(&component.knot, closed);
        closed.extend(component.members());
    }
}

/// The term with those of its names put in that are in `closed`.
pub fn resolved(term: &Term, closed: &FxHashMap<Name, Term>) -> Term {
    term.rewrite(|term, _| match term.as_name() {
        Some(name) => closed.get(&name).cloned(),
        None => (!term.has_free_names()).then(|| term.clone()),
    })
}

/// The strongly connected components of the call graph, each after those that it calls.
fn components(functions: &[(Name, Term)]) -> Vec<Component> {
    let index: FxHashMap<Name, usize> = functions.iter().enumerate().map(|(at, each)| (each.0, at)).collect();
    let callees: Vec<Vec<usize>> = functions
        .iter()
        .map(|(_, function)| {
            function.free_names().iter().filter_map(|name| index.get(name).copied()).collect()
        })
        .collect();
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = functions.iter().map(|_| graph.add_node(())).collect();
    for (caller, called) in callees.iter().enumerate() {
        graph.extend_with_edges(called.iter().map(|&callee| (nodes[caller], nodes[callee])));
    }
    let tie = |nodes: Vec<NodeIndex>| match nodes[..] {
        [only] => alone(&functions[only.index()]),
        _ => {
            let shapes = nodes.iter().map(|node| (node.index(), shape(&functions[node.index()].1))).collect();
            group(canonical_order(&shapes, &callees).into_iter().map(|at| &functions[at]).collect())
        }
    };
    kosaraju_scc(&graph).into_iter().map(tie).collect()
}

fn alone((name, function): &(Name, Term)) -> Component {
    let knot = function.map_children(|_, body| {
        body.rewrite(|term, depth| match term.as_name() {
            Some(found) if found == *name => Some(Term::leaf(Head::Bound(depth))),
            _ => (!term.has_free_names()).then(|| term.clone()),
        })
    });
    Component { names: vec![*name], knot }
}

fn group(members: Vec<&(Name, Term)>) -> Component {
    let bound: Vec<_> = members.iter().map(|(name, _)| Some(*name)).collect();
    let shown =
        members.iter().map(|(name, function)| function.function_name().unwrap_or(name.text)).collect();
    let knot = Term::new(Head::Group(shown), members.iter().map(|(_, function)| function.bind(&bound)));
    Component { names: bound.into_iter().flatten().collect(), knot }
}

/// An order that depends neither on the members' names nor on their places in the source: that in which
/// they are reached from the member of least shape. It affects only which groups are found to be equal.
fn canonical_order(shapes: &FxHashMap<usize, u64>, callees: &[Vec<usize>]) -> Vec<usize> {
    /// How many members of the same shape are tried as the first.
    const MAX_TIES: usize = 16;
    let reached_from = |root: usize| {
        let mut unseen = shapes.clone();
        let mut order: Vec<(u64, usize)> =
            unseen.remove(&root).map(|shape| (shape, root)).into_iter().collect();
        let mut next = 0;
        while let Some(&(_, caller)) = order.get(next) {
            order
                .extend(callees[caller].iter().filter_map(|&callee| Some((unseen.remove(&callee)?, callee))));
            next += 1;
        }
        order.into_iter().unzip::<_, _, Vec<_>, Vec<_>>()
    };
    let least = shapes.values().min();
    let mut roots: Vec<usize> =
        shapes.iter().filter(|each| Some(each.1) == least).map(|each| *each.0).collect();
    roots.sort_unstable();
    roots.into_iter().take(MAX_TIES).map(reached_from).min().unwrap_or_default().1
}

/// A hash that ignores the names of functions, and is the same in every run.
fn shape(function: &Term) -> u64 {
    let mut hasher = FxHasher::default();
    function.walk(|term| {
        (std::mem::discriminant(term.head()), term.children().len()).hash(&mut hasher);
        match term.head() {
            Head::Atom(text) => text.as_str().hash(&mut hasher),
            Head::External(mfa) => mfa.parts().hash(&mut hasher),
            Head::Int(number) => number.hash(&mut hasher),
            Head::Bound(index) => index.hash(&mut hasher),
            _ => {}
        }
        true
    });
    hasher.finish()
}
