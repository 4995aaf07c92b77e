//! Which release of OTP the session follows, and where that release's library comes from.

use std::sync::Arc;

use super::loading::{Modules, toolchain};
use super::transcript::Record;
use super::{Failure, Session, Settings};
use crate::erlang::Library;
use crate::machine::{Code, Release};
use crate::term::Dialect;

/// The library that the settings ask for. Nothing is looked for until it is needed.
pub fn configured_library(settings: &Settings) -> Library {
    let Some(release) = settings.release() else { return Library::installed(toolchain(settings)) };
    let library = Library::of(release);
    library.connect(toolchain(settings));
    library
}

impl Session {
    pub(super) fn library_used(&self) -> Vec<String> {
        let mut texts: Vec<String> = self.libraries.iter().flat_map(Library::used).collect();
        texts.sort();
        texts.dedup();
        texts
    }

    /// Goes on with no modules, and with libraries that have only these texts and never look for Erlang.
    pub(super) fn start_library(&mut self, texts: &[String]) -> Result<(), Failure> {
        self.carried = Library::carrying(texts).map_err(|error| Failure::bad(error.to_string()))?;
        self.libraries.extend(self.carried.iter().cloned());
        self.state.modules = Modules::new(Library::default());
        self.use_library(Library::default());
        Ok(())
    }

    fn use_library(&mut self, library: Library) {
        self.state.modules.code = Arc::new(self.code().with_library(library.clone()));
        if !self.libraries.iter().any(|known| known.is(&library)) {
            self.libraries.push(library);
        }
    }

    /// Goes over to the release that an entry was answered in. Version 1 knew only the oldest.
    pub(super) fn follow_record(&mut self, record: &Record) {
        let release = match record.otp {
            0 if self.upgrade.is_some() => Release::OLDEST,
            0 => return,
            otp => Release(otp),
        };
        if self.code().library().settled_release() != Some(release) {
            let carried = self.carried.iter().find(|library| library.release() == release).cloned();
            self.use_library(carried.unwrap_or_else(|| Library::of(release)));
        }
    }

    /// What the record of an entry that has just been answered says of the release.
    pub(super) fn release_to_record(&self) -> u32 {
        if self.dialect() == Dialect::Erlang { self.code().release().0 } else { 0 }
    }

    /// Goes over to the release that the settings choose or that is installed. With neither, it stays.
    pub(super) fn follow_settings(&mut self) {
        let (present, wanted) = (self.code().library().clone(), configured_library(self.settings()));
        match present.settled_release() {
            Some(release) if wanted.is_guess() || wanted.release() == release => {
                present.connect(toolchain(self.settings()))
            }
            _ => self.use_library(wanted),
        }
    }
}
