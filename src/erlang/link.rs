//! Links the modules of one version, so that each function is a closed term that holds all that it can call.
//!
//! A dynamic call goes through a generated function that lists the exports which it could reach. It thus
//! runs the right version, and counts as changed if any of those has changed.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::reader::{CoreModule, Definition, local_function};
use super::{library, lower, native, recursion};
use crate::machine::builtin::{Builtin, Purity};
use crate::term::{Head, Mfa, Name, Symbol, Term, deep};

/// A module that exports nothing. Calls of functions that a version lacks are sent there.
pub const EMPTY_MODULE: &str = "$undefined";

/// The attributes that `module_info` does not report.
const COMPILE_TIME: [&str; 8] =
    ["file", "spec", "type", "opaque", "record", "callback", "export_type", "compile"];

/// The exported functions of all modules, by their names in the source. Each export must be defined.
pub fn link(modules: &[CoreModule]) -> BTreeMap<Mfa, Term> {
    let definitions = modules.iter().flat_map(|module| &module.definitions);
    let mut linker = Linker {
        modules: modules.iter().map(|module| (module.name, module)).collect(),
        definitions: definitions.map(|definition| (definition.mfa, definition)).collect(),
        names: FxHashMap::default(),
        pending: Vec::new(),
    };
    let exports = modules.iter().flat_map(|module| &module.exports);
    let exports: Vec<_> = exports.map(|&mfa| (mfa, linker.name(Node::Function(mfa)))).collect();
    let mut functions = Vec::new();
    while let Some((name, node)) = linker.pending.pop() {
        functions.extend(linker.define(node).map(|function| (name, function)));
    }
    let mut closed = FxHashMap::default();
    recursion::close(&functions, &mut closed);
    exports.into_iter().filter_map(|(mfa, name)| Some((mfa, closed.get(&name)?.clone()))).collect()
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

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Known {
    module: Option<Symbol>,
    function: Option<Symbol>,
    arity: Option<usize>,
}

impl Known {
    fn of(module: &Term, function: &Term, arity: Option<usize>) -> Self {
        Self {
            module: module.as_atom().map(Symbol::from),
            function: function.as_atom().map(Symbol::from),
            arity,
        }
    }

    fn admits(self, mfa: Mfa) -> bool {
        self.module.is_none_or(|module| module == mfa.module)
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
                let function = native::behaviour(definition);
                if native::is_builtin(definition) { function } else { self.resolve(&function, mfa.module) }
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
        for &module in self.modules.keys().filter(|&&module| known.module.is_none_or(|known| known == module))
        {
            let pattern = Term::new(Head::Values, [Term::atom(&module), any(), any()]);
            parts.push(Term::clause(&[], pattern, Term::call("erlang", "make_fun", &undefined)));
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
        match (mfa.parts(), self.modules.get(&mfa.module)) {
            (("erlang", "apply", 3), _) => self.reference(Node::Apply(Known::default())),
            (("erlang", "make_fun", 3), _) => self.reference(Node::MakeFun(Known::default())),
            (_, Some(module)) if module.exports.contains(&mfa) => self.local(mfa),
            (_, Some(_)) if Builtin::find(mfa).is_none() => {
                lower::external(Mfa { module: EMPTY_MODULE.into(), ..mfa })
            }
            _ => lower::external(mfa),
        }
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
            _ => self.remote(mfa),
        };
        let hidden =
            if callee == lower::external(mfa) { self.hidden_operands(mfa, &arguments) } else { Vec::new() };
        let call = lower::apply(callee, arguments, call.location());
        if hidden.is_empty() {
            return call;
        }
        Term::located(
            Head::Unsupported(mfa.to_string().into()),
            hidden.into_iter().chain([call.clone()]),
            call.location(),
        )
    }

    /// What an unsupported call depends on besides its arguments: the function that
    /// `spawn(?MODULE, loop, [])` names, or the facts that `module_info` reports.
    fn hidden_operands(&mut self, mfa: Mfa, arguments: &[Term]) -> Vec<Term> {
        let unsupported = Builtin::find(mfa).map_or_else(
            || library::is_off_limits(&mfa.module),
            |found| found.purity() == Purity::Unsupported,
        );
        if !unsupported {
            return Vec::new();
        }
        let mut operands = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let Some(&module) = argument.as_atom().and_then(|name| self.modules.get(&Symbol::from(name)))
            else {
                continue;
            };
            if mfa.function == "get_module_info" {
                let mut exports = module.exports.clone();
                exports.sort_unstable();
                operands.extend(
                    exports
                        .iter()
                        .map(|each| Term::tuple([Term::atom(&each.function), Term::int(each.arity)])),
                );
                let reported = module
                    .attributes
                    .iter()
                    .filter(|(key, value)| !COMPILE_TIME.contains(&key.as_str()) && value.is_closed());
                operands.extend(reported.map(|(key, value)| Term::cons(Term::atom(key), value.clone())));
            } else if let Some(function) = arguments.get(position + 1).and_then(Term::as_atom) {
                let named = module.exports.iter().filter(|export| export.function == function);
                operands.extend(named.map(|&export| self.local(export)));
            }
        }
        operands
    }
}
