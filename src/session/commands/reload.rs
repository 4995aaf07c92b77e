//! `:reload` and `:edit`.
//!
//! A reload is recorded with the `:load`s that it made beneath it, so that a replay needs none of the files.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::failure::Failure;
use crate::files::{has_extension, path_argument};
use crate::session::state::Baseline;
use crate::session::{Answer, Entry, Observer, Session};
use crate::syntax::words;
use crate::transcript::Record;

/// Opens a file for the user, and returns when they are done with it.
pub type TextEditor = Box<dyn Fn(&Path) -> Result<(), Failure>>;

/// What a `:load` names.
#[derive(Clone)]
pub struct Request {
    /// As it was written, with any `as NAME`.
    pub arguments: String,
    pub path: PathBuf,
}

/// The `:load`s that a `:reload` makes again.
#[derive(Clone)]
pub struct Loads {
    /// The session just before the first.
    baseline: Rc<Baseline>,
    requests: Vec<Request>,
    /// Their files, and those that these loaded in turn.
    paths: Vec<PathBuf>,
    /// The file of the latest.
    latest: PathBuf,
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    a == b || a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

impl Session {
    /// Makes `:edit` work.
    pub fn set_text_editor(&mut self, editor: TextEditor) {
        self.text_editor = Some(editor);
    }

    /// Does the work of a `:load`, and keeps what it takes to do that again.
    pub(super) fn reloadably(
        &mut self,
        request: Request,
        load: impl FnOnce(&mut Self) -> Result<Answer, Failure>,
    ) -> Result<Answer, Failure> {
        let mut loads = self.state.now.loads.as_deref().cloned().unwrap_or_else(|| Loads {
            baseline: Rc::new(self.state.baseline(self.records.len().saturating_sub(1))),
            requests: Vec::new(),
            paths: Vec::new(),
            latest: PathBuf::new(),
        });
        let is_entered = self.depth == 0 && !self.turn.is_replay();
        let result = load(self);
        if is_entered {
            self.awaited_load = (result.is_err() && request.path.exists()).then(|| request.clone());
        }
        let answer = result?;
        if let Some(inner) = self.state.now.loads.take() {
            loads.paths.clone_from(&inner.paths);
        }
        if !loads.paths.contains(&request.path) {
            loads.paths.push(request.path.clone());
        }
        loads.latest.clone_from(&request.path);
        if loads.requests.iter().all(|known| known.arguments != request.arguments) {
            loads.requests.push(request);
        }
        self.state.now.loads = Some(Rc::new(loads));
        Ok(answer)
    }

    pub(super) fn is_loaded(&self, path: &Path) -> bool {
        // A folder is loaded with all that is in it.
        let covers =
            |known: &PathBuf| is_same_file(known, path) || (known.is_dir() && path.starts_with(known));
        self.state.now.loads.as_ref().is_some_and(|loads| loads.paths.iter().any(covers))
    }

    pub(super) fn reload(
        &mut self,
        recorded: Option<&[Record]>,
        observer: Observer,
    ) -> Result<Answer, Failure> {
        if let Some(records) = recorded {
            return self.start_over(|session| session.replay_records(&records[1..], "a reload", observer));
        }
        self.outside_loaded_file(":reload")?;
        let mut requests = self.state.now.loads.as_ref().map_or(Vec::new(), |loads| loads.requests.clone());
        let is_new = |refused: &Request| requests.iter().all(|known| known.arguments != refused.arguments);
        requests.extend(self.awaited_load.clone().filter(is_new));
        if requests.is_empty() {
            return Err(Failure::bad("no file has been loaded").hint("load one, as in `:load proofs.ciu`"));
        }
        let answer = self.start_over(|session| {
            requests.iter().try_for_each(|request| {
                let text = format!(":load {}", request.arguments);
                session.enter(&Entry { text: &text, comment: "", file: None, line: 1 }, None, observer)
            })
        });
        // A file that is gone must not stand in the way of the next reload.
        self.awaited_load.take_if(|refused| answer.is_ok() || !refused.path.exists());
        answer
    }

    /// Goes back to before the first `:load`, and has `load` go on from there.
    fn start_over(&mut self, load: impl FnOnce(&mut Self) -> Result<(), Failure>) -> Result<Answer, Failure> {
        let position = self.records.len().saturating_sub(1);
        let loads = self.state.now.loads.clone();
        let start = loads.as_ref().map_or(position, |loads| loads.baseline.records);
        let dropped = self.entered_since(start);
        self.reloads.push((position, start));
        if let Some(loads) = loads {
            self.state.return_to(&loads.baseline);
            if !self.turn.is_replay() {
                self.follow_settings();
            }
        }
        let stepper = self.stepper.take();
        self.last_goal = None;
        self.nested(load).inspect_err(|_| self.stepper = stepper)?;
        Ok(Answer::Reloaded { dropped, proof: self.proof_left_open() })
    }

    pub(super) fn edit(&mut self, text: &str, observer: Observer) -> Result<Answer, Failure> {
        self.outside_loaded_file(":edit")?;
        let Some(editor) = &self.text_editor else {
            return Err(Failure::bad(":edit works only at the prompt")
                .hint("`ciu run --watch FILE` runs a script again whenever it is saved"));
        };
        let named = match words(text) {
            "" => None,
            file => Some(Request { arguments: file.to_owned(), path: self.locate(&path_argument(file)?) }),
        };
        let latest = self.state.now.loads.as_ref().map(|loads| &loads.latest);
        let path = named.as_ref().or(self.awaited_load.as_ref()).map(|request| &request.path).or(latest);
        let path = path.ok_or_else(|| {
            Failure::bad("no file has been loaded").hint("name one, as in `:edit proofs.ciu`")
        })?;
        editor(path)?;
        if !path.exists() {
            return Err(Failure::bad(format!("{} was not saved, so nothing was loaded", path.display())));
        }
        // Ctrl-C was meant for the editor.
        self.interrupt.clear();
        // Some files come in with others, even with one that is waiting to be mended.
        let is_read = |path: &Path| self.files_read.iter().any(|read| is_same_file(read.path(), path));
        let comes_anyway = |path: &Path| {
            self.is_loaded(path)
                || has_extension(path, "hrl")
                || (self.awaited_load.is_some() && is_read(path))
        };
        if let Some(new) = named.filter(|named| !comes_anyway(&named.path)) {
            self.awaited_load = Some(new);
        }
        // A replay starts no program, and the rest is just a reload.
        self.records.last_mut().into_iter().for_each(|record| record.text = ":reload".to_owned());
        self.reload(None, observer)
    }

    fn outside_loaded_file(&self, command: &str) -> Result<(), Failure> {
        if self.depth == 0 {
            Ok(())
        } else {
            Err(Failure::bad(format!("a loaded file cannot hold {command}")))
        }
    }
}
