//! One library module, kept as the text of each function until that is called.

use std::collections::BTreeMap;
use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::reader::{self, SyntaxError, local_function, local_name};
use super::{lower, native, recursion};
use crate::machine::Lookup;
use crate::machine::builtin::Builtin;
use crate::term::{Head, Mfa, Name, Symbol, Term};

/// Stands between the definitions of a text written here, which can thus be split without parsing.
const SEPARATOR: &str = "\n\n";
const ENDING: &str = "\n\nend\n";

pub struct Shelf {
    name: Symbol,
    exports: Vec<Mfa>,
    texts: BTreeMap<Mfa, String>,
    linked: FxHashMap<Name, Term>,
    asked: bool,
}

/// A function that is needed has no text, or a bad one.
pub struct Incomplete;

impl Shelf {
    fn new(name: Symbol, exports: Vec<Mfa>, texts: BTreeMap<Mfa, String>) -> Self {
        Self { name, exports, texts, linked: FxHashMap::default(), asked: false }
    }

    /// From any Core text. Exports need not be defined.
    pub fn read(text: &str) -> Result<Self, SyntaxError> {
        let module = reader::read_module(text, |name| name)?;
        let texts =
            module.definitions.into_iter().map(|each| (each.mfa, compact(&text[each.span]))).collect();
        Ok(Self::new(module.name, module.exports, texts))
    }

    /// From what [`Shelf::whole`] wrote.
    pub fn split(text: &str) -> Option<Self> {
        let mut parts = text.strip_suffix(ENDING)?.split(SEPARATOR);
        let (name, exports) = reader::read_exports(parts.next()?).ok()?;
        let named = |part: &str| Some((reader::read_name(part, name).ok()?, part.to_owned()));
        let texts: BTreeMap<_, _> = parts.map(named).collect::<Option<_>>()?;
        exports.iter().all(|export| texts.contains_key(export)).then(|| Self::new(name, exports, texts))
    }

    pub fn name(&self) -> Symbol {
        self.name
    }

    pub fn merge(&mut self, mut other: Self) {
        other.texts.append(&mut self.texts);
        self.texts = other.texts;
    }

    pub fn whole(&self) -> String {
        self.write(|_| true)
    }

    /// The module with only the functions that have been linked; `None` if it was never asked for one.
    pub fn used(&self) -> Option<String> {
        let mut used: FxHashSet<Name> = self.linked.keys().copied().collect();
        // Stubs of built-ins are called by their full names, and so are never linked.
        used.extend(
            self.texts.keys().filter(|&&mfa| Builtin::find(mfa).is_some()).map(|&mfa| local_name(mfa)),
        );
        self.asked.then(|| self.write(|mfa| used.contains(&local_name(mfa))))
    }

    fn write(&self, wanted: impl Fn(Mfa) -> bool) -> String {
        let quoted = |atom: Symbol| {
            format!("'{}'", atom.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\n"))
        };
        let exports: Vec<_> =
            self.exports.iter().map(|each| format!("{}/{}", quoted(each.function), each.arity)).collect();
        let mut text = format!("module {} [{}] attributes []", quoted(self.name), exports.join(","));
        for (_, definition) in self.texts.iter().filter(|(mfa, _)| wanted(**mfa)) {
            let _ = write!(text, "{SEPARATOR}{definition}");
        }
        text + ENDING
    }

    /// `None` if the function is exported but cannot be put together from what is here.
    pub fn lookup(&mut self, mfa: Mfa) -> Option<Lookup> {
        self.asked = true;
        if !self.exports.contains(&mfa) {
            return Some(Lookup::Undefined);
        }
        recursion::close(&self.reach(mfa).ok()?, &mut self.linked);
        self.linked.get(&local_name(mfa)).cloned().map(Lookup::Function)
    }

    /// Reads the function and those that it calls locally, as far as they are not linked yet.
    pub fn reach(&self, mfa: Mfa) -> Result<Vec<(Name, Term)>, Incomplete> {
        let mut functions = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![local_name(mfa)];
        while let Some(name) = pending.pop() {
            if !self.linked.contains_key(&name) && seen.insert(name) {
                let function = self.resolve(&native::behaviour(&self.definition(name).ok_or(Incomplete)?));
                pending.extend(function.free_names());
                functions.push((name, function));
            }
        }
        Ok(functions)
    }

    fn definition(&self, name: Name) -> Option<reader::Definition> {
        reader::read_definition(self.texts.get(&local_function(self.name, name))?, self.name).ok()
    }

    /// What a node started with no options says to the questions that `io_lib` asks on its way.
    fn answer_of_node(&self, call: &Term) -> Option<Term> {
        let Head::External(mfa) = call.as_call()?.0.head() else { return None };
        match mfa.parts() {
            ("epp", "default_encoding", 0) => Some(Term::atom("utf8")),

            ("code", "ensure_modules_loaded", 1) if self.name == "io_lib" => Some(Term::atom("ok")),
            _ => None,
        }
    }

    /// Calls built-ins by their full names, and stops at calls into a module that is only known at run
    /// time: the library cannot tell which version of that is meant.
    fn resolve(&self, function: &Term) -> Term {
        function.rewrite(|term, _| match term.view() {
            (Head::Free(name), _) => {
                let mfa = local_function(self.name, *name);
                Builtin::find(mfa)?;
                native::is_builtin(&self.definition(*name)?).then(|| lower::external(mfa))
            }
            (Head::Apply, _) if let Some(answer) = self.answer_of_node(term) => Some(answer),
            (Head::Apply, [callee, module, _, _]) if module.as_atom().is_none() => {
                let Head::External(mfa) = callee.head() else { return None };
                let construct = || format!("a dynamic call in the library module {}", self.name).into();
                matches!(mfa.parts(), ("erlang", "apply" | "make_fun", 3))
                    .then(|| Term::located(Head::Unsupported(construct()), [term.clone()], term.location()))
            }
            _ => None,
        })
    }
}

/// Drops indentation, and all line breaks but those that end comments.
fn compact(definition: &str) -> String {
    let mut text = String::with_capacity(definition.len() / 2);
    for line in definition.lines().map(str::trim_start).filter(|line| !line.is_empty()) {
        text.push_str(line);
        text.push(if line.contains('%') { '\n' } else { ' ' });
    }
    text.truncate(text.trim_end().len());
    text
}
