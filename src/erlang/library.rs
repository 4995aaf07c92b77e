//! OTP's own modules, which are fetched, read and linked only as far as they are called.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, RwLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Error;
use super::shelf::Shelf;
use crate::machine::builtin::Builtin;
use crate::machine::{Lookup, Release};
use crate::term::{Head, Mfa, Symbol, Term};

/// Modules that are about files, the network, other processes, the clock or the runtime itself.
const OFF_LIMITS: &str = "application atomics beam_lib c code counters crypto dets digraph disk_log epp erl_ddll \
    erl_eval erl_prim_loader erl_tar erpc error_logger erts_debug erts_internal escript ets file file_sorter \
    filelib gen gen_event gen_fsm gen_sctp gen_server gen_statem gen_tcp gen_udp global httpc inet init io logger \
    mnesia net net_adm net_kernel os peer persistent_term pg pool prim_file prim_inet proc_lib qlc re rpc \
    seq_trace shell slave socket ssh ssl supervisor supervisor_bridge sys timer zip zlib";

/// Modules that every installation has, so that with no Erlang they are missing and not unknown.
const STANDARD: &str = "array base64 binary calendar dict digraph_utils erl_anno erl_parse erl_pp erl_scan filename \
    gb_sets gb_trees io_lib io_lib_format io_lib_fread io_lib_pretty lists maps math orddict ordsets proplists \
    queue rand random sets sofs string unicode unicode_util uri_string";

/// With a number, the first line of a carried text. Those without one are from the oldest release.
const RELEASE_COMMENT: &str = "%% OTP ";

/// Whether calls into the module are unsupported by name, built-ins aside.
pub fn is_off_limits(module: &str) -> bool {
    OFF_LIMITS.split(' ').any(|name| name == module)
}

/// Whether the module is one of OTP's that only compute.
pub fn is_standard(module: &str) -> bool {
    STANDARD.split(' ').any(|name| name == module)
}

/// An installed OTP.
pub trait Supplier: Send + 'static {
    /// `None` if there is no Erlang after all.
    fn release(&mut self) -> Option<Release>;

    fn fetch(&mut self, modules: BTreeSet<Symbol>, release: Release) -> Vec<(Symbol, Fetched)>;
}

pub enum Fetched {
    Module(Shelf),
    /// OTP has no such module.
    Absent,
    Failed(String),
    NoErlang(String),
}

impl Fetched {
    pub fn shelf(&self) -> Option<&Shelf> {
        if let Self::Module(shelf) = self { Some(shelf) } else { None }
    }
}

/// The library modules of one release. Clones share what has been fetched, and the record of what has been used.
/// The default has no modules and never looks for Erlang.
#[derive(Clone, Default)]
pub struct Library(Arc<Shared>);

#[derive(Default)]
struct Shared {
    /// Every answer given, so that none changes and so that a repeated call waits for no fetch.
    answers: RwLock<FxHashMap<Mfa, Lookup>>,
    store: Mutex<Store>,
    release: OnceLock<Release>,
    is_chosen: bool,
}

#[derive(Default)]
struct Store {
    otp: Option<Box<dyn Supplier>>,
    carried: BTreeMap<Symbol, Shelf>,
    fetched: BTreeMap<Symbol, Fetched>,
}

impl Library {
    /// No modules yet, of this release whichever is installed.
    pub fn of(release: Release) -> Self {
        Self(Arc::new(Shared { release: release.into(), is_chosen: true, ..Shared::default() }))
    }

    /// The one that it was made for, or else the installed one, or with no Erlang the oldest.
    pub fn release(&self) -> Release {
        *self
            .0
            .release
            .get_or_init(|| self.store().otp.as_mut().and_then(|otp| otp.release()).unwrap_or_default())
    }

    /// The release, unless that has not been needed yet.
    pub fn settled_release(&self) -> Option<Release> {
        self.0.release.get().copied()
    }

    /// Whether no release was chosen and no Erlang is installed, so that [`Library::release`] is a guess.
    pub fn is_guess(&self) -> bool {
        !self.0.is_chosen && self.store().otp.as_mut().and_then(|otp| otp.release()).is_none()
    }

    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// A library for each release that these texts of [`Library::used`] are from.
    pub fn carrying(texts: &[String]) -> Result<Vec<Self>, Error> {
        let mut libraries = BTreeMap::new();
        for text in texts {
            let named = text.strip_prefix(RELEASE_COMMENT).and_then(|rest| rest.lines().next()?.parse().ok());
            let release = named.map_or(Release::OLDEST, Release);
            libraries
                .entry(release)
                .or_insert_with(|| Self::of(release))
                .carry(std::slice::from_ref(text))?;
        }
        Ok(libraries.into_values().collect())
    }

    /// From now on, modules that are not at hand come from this Erlang. What was missing is looked for again.
    pub fn connect(&self, supplier: impl Supplier) {
        let mut store = self.store();
        store.otp = Some(Box::new(supplier));
        store.fetched.retain(|_, fetched| fetched.shelf().is_some());
        let mut answers = self.0.answers.write().unwrap_or_else(PoisonError::into_inner);
        answers.retain(|_, answer| matches!(answer, Lookup::Function(_) | Lookup::Undefined));
    }

    /// Adds texts that [`Library::used`] gave. They come before anything installed. Several may hold
    /// parts of one module.
    pub fn carry(&self, texts: &[String]) -> Result<(), Error> {
        let syntax = |error| Error::Syntax { origin: "a carried library module".to_owned(), error };
        let shelves =
            texts.iter().map(|text| Shelf::read(text).map_err(syntax)).collect::<Result<Vec<_>, _>>()?;
        let mut store = self.store();
        for shelf in shelves {
            match store.carried.get_mut(&shelf.name()) {
                Some(known) => known.merge(shelf),
                None => drop(store.carried.insert(shelf.name(), shelf)),
            }
        }
        Ok(())
    }

    /// Core texts that hold the functions which have been called so far, with those that they call locally.
    pub fn used(&self) -> Vec<String> {
        let (store, release) = (self.store(), self.settled_release().unwrap_or_default());
        let fetched = store.fetched.values().filter_map(Fetched::shelf);
        let texts = store.carried.values().chain(fetched).filter_map(Shelf::used);
        texts.map(|text| format!("{RELEASE_COMMENT}{}\n{text}", release.0)).collect()
    }

    /// Fetches whatever these functions can reach, so that no later call has to wait for Erlang.
    pub fn prefetch<'a>(&self, functions: impl IntoIterator<Item = &'a Term>) {
        let release = self.release();
        let mut store = self.store();
        let mut seen = FxHashSet::default();
        let mut calls = remote_calls(&Term::tuple(functions.into_iter().cloned()));
        while !calls.is_empty() {
            calls.retain(|&mfa| {
                Builtin::find(mfa).is_none() && !is_off_limits(&mfa.module) && seen.insert(mfa)
            });
            store.fetch(calls.iter().map(|mfa| mfa.module).collect(), release);
            let reached =
                calls.iter().filter_map(|&mfa| store.fetched.get(&mfa.module)?.shelf()?.reach(mfa).ok());
            calls = remote_calls(&Term::tuple(reached.flatten().map(|(_, function)| function)));
        }
    }

    /// How many modules have been fetched. Like a call, this waits for any fetch that is under way.
    pub fn fetches(&self) -> usize {
        self.store().fetched.values().filter_map(Fetched::shelf).count()
    }

    pub(super) fn lookup(&self, mfa: Mfa) -> Lookup {
        if let Some(known) = self.0.answers.read().unwrap_or_else(PoisonError::into_inner).get(&mfa) {
            return known.clone();
        }
        let release = self.release();
        let found = self.store().lookup(mfa, release);
        self.0.answers.write().unwrap_or_else(PoisonError::into_inner).entry(mfa).or_insert(found).clone()
    }

    fn store(&self) -> MutexGuard<'_, Store> {
        self.0.store.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn remote_calls(term: &Term) -> Vec<Mfa> {
    let mut calls = Vec::new();
    term.walk(|part| {
        if let Head::External(mfa) = part.head() {
            calls.push(*mfa);
        }
        true
    });
    calls
}

impl Store {
    fn fetch(&mut self, mut modules: BTreeSet<Symbol>, release: Release) {
        modules.retain(|module| !self.fetched.contains_key(module));
        if let Some(otp) = self.otp.as_mut().filter(|_| !modules.is_empty()) {
            self.fetched.extend(otp.fetch(modules, release));
        }
    }

    fn lookup(&mut self, mfa: Mfa, release: Release) -> Lookup {
        if is_off_limits(&mfa.module) {
            return Lookup::Unsupported(mfa.to_string());
        }
        if let Some(found) = self.carried.get_mut(&mfa.module).and_then(|shelf| shelf.lookup(mfa)) {
            return found;
        }
        self.fetch([mfa.module].into(), release);
        let expected = is_standard(&mfa.module) || self.carried.contains_key(&mfa.module);
        let missing = |why: &str| Lookup::Unsupported(format!("{mfa}: {why}"));
        match self.fetched.get_mut(&mfa.module) {
            Some(Fetched::Module(shelf)) => {
                shelf.lookup(mfa).unwrap_or_else(|| missing("its cached Core is damaged"))
            }
            Some(Fetched::Failed(why)) => missing(why),
            Some(Fetched::NoErlang(why)) if expected => missing(why),
            None if expected => missing("its Core is not at hand"),
            _ => Lookup::NotLoaded,
        }
    }
}
