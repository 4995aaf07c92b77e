//! What an export depends on besides the functions that it calls.
//!
//! A function that starts a server of its own module depends on the callbacks, and every function of a module
//! depends on what runs when that is loaded. Such an export first passes all that to `'$ciu':depends_on/1`,
//! which a proof sees as an unknown effect. So it is the same in two versions only if all that is too.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::callbacks::{NAMING_TAGS, Use, takes_only_a_label, use_of_names};
use super::link::{Known, is_handler};
use super::native;
use super::reader::CoreModule;
use crate::machine::builtin::{DEPENDS_ON, OWN_MODULE};
use crate::term::{Head, Mfa, Name, Symbol, Term};

/// The attributes that `module_info` does not report.
const COMPILE_TIME: [&str; 8] =
    ["file", "spec", "type", "opaque", "record", "callback", "export_type", "compile"];

// The labels of what an export can depend on, other than a function.
const ON_LOAD: &str = "-on_load";
const NATIVE_SOURCES: &str = "-native";
const DESCRIPTION: &str = "-info";
const UNBUILT: &str = "-unbuilt";

/// What one function does by itself.
#[derive(Default)]
struct Survey {
    module: Option<Symbol>,
    calls: Vec<Name>,
    /// The version's modules whose names it has as data.
    mentions: BTreeSet<Symbol>,
    makes_names: bool,
    /// Whether it names `md5` or `vsn`, which `module_info` computes from all of a module's code.
    names_checksum: bool,
    /// Whether it gives computed arguments to code that may take them for modules.
    hands_out_names: bool,
    has_called: Vec<Known>,
    has_described: Vec<Known>,
}

pub struct Dependencies<'a> {
    modules: &'a BTreeMap<Symbol, &'a CoreModule>,
    /// The linked name of each export and `-on_load` function.
    entries: &'a BTreeMap<Mfa, Name>,
    surveys: FxHashMap<Name, Survey>,
}

/// What an export has been found to depend on so far.
#[derive(Default)]
struct Found {
    seen: FxHashSet<Name>,
    called: FxHashSet<Known>,
    pending: Vec<Name>,
    /// By what it is about, so that both versions list it in one order.
    operands: BTreeMap<(Symbol, &'static str, usize), Term>,
}

impl Found {
    fn reach(&mut self, name: Name) {
        self.pending.extend(self.seen.insert(name).then_some(name));
    }
}

impl<'a> Dependencies<'a> {
    /// Each function comes with its module, unless it is one that the linker made for a dynamic call.
    pub fn new<'f>(
        modules: &'a BTreeMap<Symbol, &'a CoreModule>,
        entries: &'a BTreeMap<Mfa, Name>,
        functions: impl Iterator<Item = (Name, Option<Symbol>, &'f Term)>,
    ) -> Self {
        let survey = |(name, module, function): (Name, Option<Symbol>, &Term)| {
            let mut survey = Survey { module, calls: function.free_names(), ..Survey::default() };
            match module {
                Some(_) => function.walk(|term| survey.note(term, modules)),
                None => survey.hands_out_names = true,
            }
            (name, survey)
        };
        Self { modules, entries, surveys: functions.map(survey).collect() }
    }

    /// The export as its callers see it, if that is more than `function`, which is linked as `name`.
    pub fn export(&self, name: Name, function: &Term) -> Option<Term> {
        let operands = self.of(name);
        if operands.is_empty() {
            return None;
        }
        let announce = Term::call(OWN_MODULE, DEPENDS_ON, &[Term::list(operands)]);
        let call = Term::apply(Term::name(name), native::parameters(function.arity()?));
        Some(function.with_children([Term::let_in(Name::new("_"), announce, &call)]))
    }

    fn of(&self, export: Name) -> Vec<Term> {
        let mut found = Found::default();
        found.reach(export);
        let (mut mentioned, mut loaded, mut described) =
            (BTreeSet::<Symbol>::new(), BTreeSet::new(), BTreeSet::<Known>::new());
        let (mut hands_out_names, mut makes_names, mut names_checksum) = (false, false, false);
        while !found.pending.is_empty() {
            while let Some(survey) = found.pending.pop().and_then(|name| self.surveys.get(&name)) {
                survey.calls.iter().for_each(|&callee| found.reach(callee));
                survey.has_called.iter().for_each(|&known| self.add_code(known, &mut found));
                described.extend(&survey.has_described);
                for module in survey.has_described.iter().flat_map(|&known| self.fitting(known)) {
                    self.add_loading(module, &mut found);
                }
                if let Some(module) = survey.module.filter(|&module| loaded.insert(module)) {
                    self.add_loading(self.modules[&module], &mut found);
                }
                mentioned.extend(&survey.mentions);
                hands_out_names |= survey.hands_out_names;
                makes_names |= survey.makes_names;
                names_checksum |= survey.names_checksum;
            }
            described.iter().filter(|_| names_checksum).for_each(|&known| self.add_code(known, &mut found));
            let named = self
                .modules
                .keys()
                .filter(|module| hands_out_names && (makes_names || mentioned.contains(*module)));
            named.for_each(|&module| self.add_code(Known::module(module), &mut found));
        }
        described.into_iter().for_each(|known| self.add_description(known, &mut found));
        let labelled = |((module, what, arity), operand): ((Symbol, &str, usize), Term)| {
            Term::tuple([Term::atom(&module), Term::atom(what), Term::int(arity), operand])
        };
        found.operands.into_iter().map(labelled).collect()
    }

    fn fitting(&self, known: Known) -> impl Iterator<Item = &'a CoreModule> {
        self.modules.values().copied().filter(move |module| known.admits_module(module.name))
    }

    fn add_entry(&self, mfa: Mfa, label: &'static str, found: &mut Found) {
        if let Some(&name) = self.entries.get(&mfa) {
            found.operands.insert((mfa.module, label, mfa.arity), Term::name(name));
            found.reach(name);
        }
    }

    fn add_code(&self, known: Known, found: &mut Found) {
        if !found.called.insert(known) {
            return;
        }
        for module in self.fitting(known) {
            found.operands.extend(module.unbuilt().map(|mark| ((module.name, UNBUILT, 0), mark.clone())));
            self.add_loading(module, found);
            for &export in module.exports.iter().filter(|&&each| known.admits(each) || is_handler(each)) {
                self.add_entry(export, export.function.as_str(), found);
            }
        }
    }

    fn add_description(&self, known: Known, found: &mut Found) {
        for module in self.fitting(known) {
            let exports: BTreeSet<_> =
                module.exports.iter().filter(|&&export| known.admits(export)).collect();
            let exports = exports
                .into_iter()
                .map(|each| Term::tuple([Term::atom(&each.function), Term::int(each.arity)]));
            let is_reported =
                |key: &Symbol| known.function.is_none() && !COMPILE_TIME.contains(&key.as_str());
            let attributes =
                module.attributes.iter().filter(|(key, value)| is_reported(key) && value.is_closed());
            let attributes = attributes.map(|(key, value)| Term::cons(Term::atom(key), value.clone()));
            let facts: Vec<_> = exports.chain(attributes).chain(module.unbuilt().cloned()).collect();
            // Several calls may each ask about some of the exports.
            let all = found.operands.entry((module.name, DESCRIPTION, 0)).or_insert_with(Term::nil);
            *all = Term::cons(Term::list(facts), all.clone());
        }
    }

    fn add_loading(&self, module: &CoreModule, found: &mut Found) {
        if let Some(on_load) = module.on_load() {
            self.add_entry(on_load, ON_LOAD, found);
        }
        found
            .operands
            .extend(module.native_sources().map(|digest| ((module.name, NATIVE_SOURCES, 0), digest.clone())));
    }
}

impl Survey {
    /// Looks at one node, and says whether its children are still to be looked at.
    fn note(&mut self, term: &Term, modules: &BTreeMap<Symbol, &CoreModule>) -> bool {
        match term.view() {
            (Head::Atom(name), _) if modules.contains_key(name) => drop(self.mentions.insert(*name)),
            (Head::Atom(name), _) if NAMING_TAGS.contains(&name.as_str()) => self.hands_out_names = true,
            (Head::Atom(name), _) if *name == "md5" || *name == "vsn" => self.names_checksum = true,
            // As a value, it can be called with anything.
            (Head::External(mfa), _) => {
                self.note_call(*mfa, &vec![Term::leaf(Head::Bound(0)); mfa.arity], modules)
            }
            (Head::Apply, [callee, arguments @ ..]) if let Head::External(mfa) = callee.head() => {
                self.note_call(*mfa, arguments, modules);
                let is_label = |position: usize, argument: &Term| {
                    argument.as_atom().is_some() && takes_only_a_label(*mfa, position)
                };
                for (_, argument) in
                    arguments.iter().enumerate().filter(|(at, argument)| !is_label(*at, argument))
                {
                    crate::term::deep(|| argument.walk(|part| self.note(part, modules)));
                }
                return false;
            }
            _ => {}
        }
        true
    }

    fn note_call(&mut self, mfa: Mfa, arguments: &[Term], modules: &BTreeMap<Symbol, &CoreModule>) {
        let atom = |position: usize| arguments.get(position).and_then(Term::as_atom).map(Symbol::from);
        let known = |at, function| Known { module: atom(at), function, arity: None };
        match use_of_names(mfa) {
            Use::Nothing => {}
            Use::Everything => self.has_called.push(Known::default()),
            Use::MakesName => self.makes_names = true,
            Use::Describes => self.has_described.push(known(0, atom(1).filter(|_| mfa.arity == 3))),
            Use::Module(at) | Use::Function(at) => {
                let is_function = use_of_names(mfa) == Use::Function(at);
                self.has_called.push(known(at, atom(at + 1).filter(|_| is_function)));
                // A module outside may call those that the other arguments name, and so does a supervisor.
                self.hands_out_names |=
                    mfa.module == "supervisor" || atom(at).is_none_or(|name| !modules.contains_key(&name));
            }
            Use::Anything if arguments.iter().all(|argument| argument.is_value() && argument.is_closed()) => {
                let is_named = |module: &&Symbol| {
                    arguments.iter().any(|each| each.holds(|part| part.as_atom() == Some(module)))
                };
                self.has_called.extend(modules.keys().filter(is_named).map(|&module| Known::module(module)));
            }
            Use::Anything => self.hands_out_names = true,
        }
    }
}

/// Names something that two versions of an export depend on, and in which they differ. It is given only if
/// that alone is why they are different terms.
pub fn changed_dependency(versions: [&Term; 2]) -> Option<String> {
    let [(old, old_function), (new, new_function)] = versions.map(|export| match export.children() {
        [body]
            if let [announce, call] = body.children()
                && let Some((callee, [operands])) = announce.as_call()
                && *callee.head() == Head::External(Mfa::new(OWN_MODULE, DEPENDS_ON, 1)) =>
        {
            (operands.as_list().unwrap_or_default(), call.children().first().unwrap_or(call))
        }
        _ => (Vec::new(), export),
    });
    let is_changed = |operand: &&Term| !(old.contains(operand) && new.contains(operand));
    let changed = old.iter().chain(&new).find(is_changed).filter(|_| old_function == new_function)?;
    let [module, what, arity, _] = changed.children() else { return None };
    let module = module.as_atom()?;
    Some(match what.as_atom()? {
        ON_LOAD => format!("the -on_load function of {module}"),
        NATIVE_SOURCES => format!("the native library of {module}"),
        DESCRIPTION => format!("the list of the exports and attributes of {module}"),
        UNBUILT => format!("{module}, a module that was not compiled"),
        function => format!("{module}:{function}/{}, a function that it may run by name", arity.as_int()?),
    })
}
