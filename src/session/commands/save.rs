//! `:save` and `:replay`.

use std::path::Path;

use crate::failure::Failure;
use crate::files::{self, path_argument};
use crate::session::{Answer, Observer, Session};
use crate::syntax::words;
use crate::transcript::{Digest, Record, Transcript};

impl Session {
    pub(super) fn save(&mut self, text: &str) -> Result<Answer, Failure> {
        let words = words(text);
        let unforced = words.strip_prefix("--force ").or_else(|| words.strip_suffix(" --force"));
        let mut written = path_argument(unforced.unwrap_or(words))?;
        if written.extension().is_none() && !self.directory.join(&written).exists() {
            written.set_extension("ron");
        }
        let path = self.directory.join(&written);
        let is_own = || {
            let known = path.canonicalize().ok().and_then(|path| self.own_files.get(&path));
            known.is_some_and(|known| files::read_text(&path).is_ok_and(|text| Digest::of(&text) == *known))
        };
        if unforced.is_none() && path.is_file() && !is_own() {
            let written = written.display();
            return Err(Failure::bad(format!(
                "{written} exists, and what is in it is not from this session"
            ))
            .hint(format!("choose another name, or overwrite it with `:save --force {written}`")));
        }
        let (text, entries) = match files::has_extension(&path, "ciu") {
            true => self.script()?,
            false => (self.transcript().to_text()?, self.records.len()),
        };
        files::write_atomically(&path, &text)?;
        self.own(&path, &text);
        Ok(Answer::Saved { path: written.display().to_string(), entries })
    }

    fn own(&mut self, path: &Path, text: &str) {
        self.own_files.extend(path.canonicalize().map(|path| (path, Digest::of(text))));
    }

    pub(super) fn replay_command(
        &mut self,
        text: &str,
        recorded: Option<&[Record]>,
        observer: Observer,
    ) -> Result<Answer, Failure> {
        self.outside_proof("replay a transcript")?;
        let written = path_argument(words(text))?;
        let name = written.display().to_string();
        let (settings, notices) = (self.state.now.settings.clone(), self.notices);
        let entries = match recorded {
            Some(records) => self.nested(|session| {
                session.reset();
                session.replay_records(&records[1..], &name, observer)
            })?,
            None => {
                let path = self.locate(&written);
                let text = files::read_text(&path)?;
                let transcript = Transcript::parse(&text, &written)?;
                let entries = self.nested(|session| {
                    session.reset();
                    session.replay(&transcript, &name, observer).map(drop)
                })?;
                // Saving over it would lose what had to be corrected.
                if self.notices == notices {
                    self.own(&path, &text);
                }
                entries
            }
        };
        // Someone else's transcript must not choose this user's limits, or the program that is run as `erlc`.
        self.state.now.settings = settings;
        // Nor which files a `:reload` reads.
        self.state.now.loads = None;
        if recorded.is_none() {
            self.follow_settings();
        }
        Ok(Answer::Replayed { path: name, entries, corrected: self.notices - notices })
    }
}
