//! Links the modules of one version, so that each function is a closed term that holds all that it can call.
//!
//! A dynamic call goes through a generated function that lists the exports which it could reach. It thus
//! runs the right version, and counts as changed if any of those has changed.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::dependencies::Dependencies;
use super::reader::{CoreModule, Definition, local_function};
use super::{lower, native, recursion};
use crate::machine::builtin::Builtin;
use crate::syntax::sugar;
use crate::term::{Head, Mfa, Name, Symbol, Term, deep};

/// A module that exports nothing. Calls of functions that a version lacks are sent there.
pub const EMPTY_MODULE: &str = "$undefined";

/// The exported functions of all modules, by their names in the source. Each export must be defined.
pub fn link(modules: &[CoreModule]) -> BTreeMap<Mfa, Term> {
    let definitions = modules.iter().flat_map(|module| &module.definitions);
    let mut linker = Linker {
        modules: modules.iter().map(|module| (module.name, module)).collect(),
        definitions: definitions.map(|definition| (definition.mfa, definition)).collect(),
        names: FxHashMap::default(),
        pending: Vec::new(),
    };
    let exports = || modules.iter().flat_map(|module| module.exports.iter().copied());
    let entries = exports().chain(modules.iter().filter_map(CoreModule::on_load));
    let entries: BTreeMap<_, _> = entries.map(|mfa| (mfa, linker.name(Node::Function(mfa)))).collect();
    let (mut functions, mut homes) = (Vec::new(), Vec::new());
    while let Some((name, node)) = linker.pending.pop() {
        if let Some(function) = linker.define(node) {
            functions.push((name, function));
            homes.push(if let Node::Function(mfa) = node { Some(mfa.module) } else { None });
        }
    }
    let mut closed = FxHashMap::default();
    recursion::close(&functions, &mut closed);
    let surveyed = functions.iter().zip(homes).map(|((name, function), home)| (*name, home, function));
    let dependencies = Dependencies::new(&linker.modules, &entries, surveyed);
    let export = |mfa: Mfa| {
        let (name, written) = (entries[&mfa], &linker.definitions.get(&mfa)?.function);
        let function = dependencies.export(name, written).unwrap_or_else(|| Term::name(name));
        Some((mfa, recursion::resolved(&function, &closed)))
    };
    exports().filter_map(export).collect()
}

/// A function of the linked version.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Function(Mfa),
    /// `erlang:make_fun/3`, for calls of which this much is known.
    MakeFun(Known),
    /// `erlang:apply/3`, likewise.
    Apply(Known),
}

/// What is known of a function that is called by name.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Known {
    pub module: Option<Symbol>,
    pub function: Option<Symbol>,
    pub arity: Option<usize>,
}

impl Known {
    fn of(module: &Term, function: &Term, arity: Option<usize>) -> Self {
        Self {
            module: module.as_atom().map(Symbol::from),
            function: function.as_atom().map(Symbol::from),
            arity,
        }
    }

    pub fn module(module: Symbol) -> Self {
        Self { module: Some(module), ..Self::default() }
    }

    pub fn admits_module(self, module: Symbol) -> bool {
        self.module.is_none_or(|known| known == module)
    }

    pub fn admits(self, mfa: Mfa) -> bool {
        self.admits_module(mfa.module)
            && self.function.is_none_or(|function| function == mfa.function)
            && self.arity.is_none_or(|arity| arity == mfa.arity)
    }
}

struct Linker<'a> {
    modules: BTreeMap<Symbol, &'a CoreModule>,
    definitions: FxHashMap<Mfa, &'a Definition>,
    names: FxHashMap<Node, Name>,
    pending: Vec<(Name, Node)>,
}

impl Linker<'_> {
    fn name(&mut self, node: Node) -> Name {
        let fresh = Name { serial: self.names.len() as u32 + 1, text: Symbol::default() };
        *self.names.entry(node).or_insert_with(|| {
            self.pending.push((fresh, node));
            fresh
        })
    }

    fn reference(&mut self, node: Node) -> Term {
        Term::name(self.name(node))
    }

    fn define(&mut self, node: Node) -> Option<Term> {
        let parameters: Vec<Term> = native::parameters(3).collect();
        Some(match node {
            Node::Function(mfa) => {
                let definition = *self.definitions.get(&mfa)?;
                if native::is_builtin(definition) {
                    return Some(native::behaviour(definition));
                }
                self.resolve(&native::replaceable(definition, self.modules.get(&mfa.module)?), mfa.module)
            }
            Node::MakeFun(known) => {
                native::generated("make_fun", &["M", "F", "Arity"], self.dispatch(known, &parameters))
            }
            Node::Apply(known) => {
                let arity = Term::call("erlang", "length", &parameters[2..]);
                let make_fun = self.reference(Node::MakeFun(known));
                let function = Term::apply(make_fun, [parameters[0].clone(), parameters[1].clone(), arity]);
                let body = Term::call("erlang", "apply", &[function, parameters[2].clone()]);
                native::generated("apply", &["M", "F", "Arguments"], body)
            }
        })
    }

    /// The body of a [`Node::MakeFun`].
    fn dispatch(&mut self, known: Known, parameters: &[Term]) -> Term {
        let any = || Term::leaf(Head::Wildcard);
        let mut targets: Vec<Mfa> = self.modules.values().flat_map(|module| module.exports.clone()).collect();
        targets.extend([Mfa::new("erlang", "apply", 3), Mfa::new("erlang", "make_fun", 3)]);
        targets.retain(|&mfa| known.admits(mfa));
        targets.sort_unstable();
        let mut parts = vec![Term::new(Head::Values, parameters.iter().cloned())];
        for mfa in targets {
            let pattern = [Term::atom(&mfa.module), Term::atom(&mfa.function), Term::int(mfa.arity)];
            parts.push(Term::clause(&[], Term::new(Head::Values, pattern), self.remote(mfa)));
        }
        let undefined = [Term::atom(EMPTY_MODULE), parameters[1].clone(), parameters[2].clone()];
        for module in self.modules.clone().into_values().filter(|module| known.admits_module(module.name)) {
            let pattern = Term::new(Head::Values, [Term::atom(&module.name), any(), any()]);
            let function = unbuilt(module, parameters.to_vec())
                .or_else(|| self.handled(module, parameters.to_vec()))
                .unwrap_or_else(|| Term::call("erlang", "make_fun", &undefined));
            parts.push(Term::clause(&[], pattern, function));
        }
        let otherwise = Term::call("erlang", "make_fun", parameters);
        parts.push(Term::clause(&[], Term::new(Head::Values, [any(), any(), any()]), otherwise));
        Term::new(Head::Select, parts)
    }

    fn local(&mut self, mfa: Mfa) -> Term {
        match self.definitions.get(&mfa) {
            Some(definition) if native::is_builtin(definition) => lower::external(mfa),
            _ => self.reference(Node::Function(mfa)),
        }
    }

    fn remote(&mut self, mfa: Mfa) -> Term {
        let operands = || native::parameters(mfa.arity).chain([Term::atom(&mfa.function)]);
        let stand_in = |body| native::generated(&mfa.function, &vec!["_"; mfa.arity], body);
        match (mfa.parts(), self.modules.get(&mfa.module).copied()) {
            (("erlang", "apply", 3), _) => self.reference(Node::Apply(Known::default())),
            (("erlang", "make_fun", 3), _) => self.reference(Node::MakeFun(Known::default())),
            (_, Some(module)) if let Some(body) = unbuilt(module, operands()) => stand_in(body),
            (_, Some(module)) if module.exports.contains(&mfa) => self.local(mfa),
            (_, Some(module)) if Builtin::find(mfa).is_none() => match self.handled(module, operands()) {
                Some(body) => stand_in(body),
                None => lower::external(Mfa { module: EMPTY_MODULE.into(), ..mfa }),
            },
            _ => lower::external(mfa),
        }
    }

    /// What a call of a function that the module lacks goes on as, if the module takes such calls itself.
    fn handled(&mut self, module: &CoreModule, operands: impl IntoIterator<Item = Term>) -> Option<Term> {
        let handler = module.exports.iter().find(|export| is_handler(**export))?;
        let parts = [self.local(*handler)].into_iter().chain(operands);
        Some(Term::new(Head::Unsupported(format!("a call that goes to {handler}").into()), parts))
    }

    /// Puts a node's name for every reference into the version.
    fn resolve(&mut self, term: &Term, module: Symbol) -> Term {
        match term.view() {
            (Head::Free(name), _) => self.local(local_function(module, *name)),
            (Head::External(mfa), _) => self.remote(*mfa),
            (_, []) => term.clone(),
            (Head::Apply, [callee, arguments @ ..]) if let Head::External(mfa) = callee.head() => {
                let arguments = arguments.iter().map(|each| deep(|| self.resolve(each, module))).collect();
                self.remote_call(*mfa, arguments, term)
            }
            _ => deep(|| term.map_children(|_, child| self.resolve(child, module))),
        }
    }

    fn remote_call(&mut self, mfa: Mfa, arguments: Vec<Term>, call: &Term) -> Term {
        let leaves_version = |module: &Term| {
            module
                .as_atom()
                .is_some_and(|name| name != "erlang" && !self.modules.contains_key(&Symbol::from(name)))
        };
        let callee = match (mfa.parts(), &arguments[..]) {
            (("erlang", "make_fun" | "apply", 3), [module, _, _]) if leaves_version(module) => {
                lower::external(mfa)
            }
            (("erlang", "make_fun", 3), [module, function, arity]) => {
                let arity = arity.as_int().and_then(|arity| usize::try_from(arity).ok());
                self.reference(Node::MakeFun(Known::of(module, function, arity)))
            }
            (("erlang", "apply", 3), [module, function, _]) => {
                self.reference(Node::Apply(Known::of(module, function, None)))
            }
            (("erlang", "error" | "raise", _), _) => call.children()[0].clone(),
            _ => self.remote(mfa),
        };
        sugar::apply(callee, arguments, call.location())
    }
}

/// Whether the runtime calls this export in place of any that its module lacks.
pub fn is_handler(export: Mfa) -> bool {
    export.function == "$handle_undefined_function" && export.arity == 2
}

/// What a call into a module that did not compile goes on as.
fn unbuilt(module: &CoreModule, operands: impl IntoIterator<Item = Term>) -> Option<Term> {
    let construct = format!("the module {}, which was not compiled", module.name);
    Some(Term::new(
        Head::Unsupported(construct.into()),
        [module.unbuilt()?.clone()].into_iter().chain(operands),
    ))
}
