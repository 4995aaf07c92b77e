//! The commands about the session itself. Those that read or write files are in the files beside this one.

use std::sync::Arc;

use crate::failure::Failure;
use crate::session::settings::{SETTINGS, choice, name_of};
use crate::session::{Answer, Command, Manual, Session};
use crate::syntax::{self, Diagnostic, span_of, words};
use crate::term::{Dialect, Effects, Errors};

pub const MANUALS: &[Manual] = &[
    Manual {
        command: Command::Load,
        name: "load",
        arguments: "FILE [as NAME]",
        summary: "run a script, or load an Erlang module",
        details: "A script takes effect whole or not at all, and if it ends inside a proof, that stays open. \
                  A `.core` file needs no Erlang. A `.erl` file is \
                  compiled with `erlc`, which runs its parse transforms; see the settings `erlc`, `include` and \
                  `define`. `as NAME` loads a module under another name, so that two versions can be compared.",
        example: ":load scripts/paper.ciu",
    },
    Manual {
        command: Command::Reload,
        name: "reload",
        arguments: "",
        summary: "load the loaded files again, in place of what they gave before",
        details: "The session goes back to just before its first `:load`, and loads the same files as they are now, \
                  with the last one that was refused. What was entered since is dropped and listed, but the settings \
                  stay. If a file is refused nothing changes, and `:undo` takes a whole reload back.",
        example: ":load scripts/tour.ciu\n:reload",
    },
    Manual {
        command: Command::Edit,
        name: "edit",
        arguments: "[FILE]",
        summary: "open a file in your editor, and then reload",
        details: "The file is the last one loaded, unless another is named, which is then loaded too. The editor is \
                  `$VISUAL`, `$EDITOR` or `vi`. Outside the shell, `ciu run --watch FILE` runs a script whenever it \
                  is saved.",
        example: ":edit proofs.ciu",
    },
    Manual {
        command: Command::Dialect,
        name: "dialect",
        arguments: "[calculus | erlang]",
        summary: "show or change the language",
        details: "The calculus is the paper's language. Erlang adds atoms, floats, tuples, maps, operators, remote \
                  calls, exceptions and effects. A theorem belongs to the dialect that it was proved in.",
        example: ":dialect erlang\n{ok, 7 div 2}",
    },
    Manual {
        command: Command::Undo,
        name: "undo",
        arguments: "",
        summary: "take back the last entry that changed the session",
        details: "That may be a definition, a tactic, a setting, a whole `:load` or `:reload`, or a `:reset`.",
        example: "def X = 1\n:undo",
    },
    Manual {
        command: Command::Reset,
        name: "reset",
        arguments: "",
        summary: "forget all definitions, assumptions, theorems and modules",
        details: "The settings stay. `:undo` brings everything back.",
        example: "def X = 1\n:reset",
    },
    Manual {
        command: Command::Set,
        name: "set",
        arguments: "[NAME [VALUE]]",
        summary: "show or change the settings",
        details: "A change lasts for this session. Lasting ones go in the settings file, whose place `ciu paths` \
                  prints.",
        example: ":set fuel 1000\n:set",
    },
    Manual {
        command: Command::Save,
        name: "save",
        arguments: "[--force] FILE",
        summary: "write the session as a transcript, or as a script",
        details: "A transcript, `FILE.ron`, stands alone: it has every entry, answer, proof and loaded file. A script, \
                  `FILE.ciu`, has the entries that still stand, without what was undone, aborted or reset. A file \
                  that this session did not write is overwritten only with `--force`.",
        example: ":ciu X + Y === Y + X\n:save swap.ron\n:save swap.ciu",
    },
    Manual {
        command: Command::Replay,
        name: "replay",
        arguments: "FILE.ron",
        summary: "re-check a transcript, and go on from where it ends",
        details: "Every entry is run again and every proof goes through the kernel, with no search. If all of it \
                  holds, its definitions and theorems take the place of the session's, which `:undo` brings back.",
        example: ":replay scripts/paper.ron",
    },
    Manual {
        command: Command::Help,
        name: "help",
        arguments: "[TOPIC]",
        summary: "explain a command, a tactic, `syntax`, `rules` or `tactics`",
        details: "With no topic, lists the commands.",
        example: ":help ciu",
    },
    Manual {
        command: Command::Quit,
        name: "quit",
        arguments: "",
        summary: "leave; so does Ctrl-D",
        details: "`ciu --resume` takes the session up again. In a script, the rest of the file is skipped.",
        example: ":quit",
    },
];

pub const DIALECTS: [(&str, Dialect); 2] = [("calculus", Dialect::Calculus), ("erlang", Dialect::Erlang)];
const ERRORS: [(&str, Errors); 2] = [("exact", Errors::Exact), ("any", Errors::Any)];
const EFFECTS: [(&str, Effects); 2] = [("ordered", Effects::Ordered), ("unordered", Effects::Unordered)];

impl Session {
    pub(super) fn set_dialect(&mut self, text: &str) -> Result<Answer, Failure> {
        let name = words(text);
        if !name.is_empty() {
            self.outside_proof("change the dialect")?;
            self.state.now.observation.dialect = choice(&DIALECTS, name).map_err(|expected| {
                Diagnostic::new(format!("unknown dialect {name}"))
                    .at(span_of(name, text), format!("expected {expected}"))
            })?;
        }
        Ok(Answer::Dialect { dialect: self.dialect(), is_changed: !name.is_empty() })
    }

    pub(super) fn set(&mut self, text: &str) -> Result<Answer, Failure> {
        let arguments = words(text);
        let (name, value) =
            arguments.split_at(arguments.find([' ', '\t', '=', '\u{a0}']).unwrap_or(arguments.len()));
        let value = value.trim_start().trim_start_matches('=').trim_start();
        let wanted: Vec<_> = SETTINGS.iter().filter(|(known, _)| name.is_empty() || *known == name).collect();
        if wanted.is_empty() {
            let near = syntax::nearest(name, SETTINGS.iter().map(|(name, _)| *name));
            let hint =
                near.map_or("`:set` lists the settings".to_owned(), |near| format!("did you mean `{near}`?"));
            return Err(Diagnostic::new(format!("unknown setting {name}"))
                .at(span_of(name, text), "")
                .hint(hint)
                .into());
        }
        let changes_release = !value.is_empty() && ["erlc", "otp"].contains(&name);
        if name == "otp" && changes_release {
            self.outside_proof("change the Erlang")?;
        }
        if !value.is_empty() {
            let observation = &mut self.state.now.observation;
            let result = match name {
                "errors" => choice(&ERRORS, value).map(|errors| observation.errors = errors),
                "effects" => choice(&EFFECTS, value).map(|effects| observation.effects = effects),
                _ => Arc::make_mut(&mut self.state.now.settings).set(name, value),
            };
            result.map_err(|expected| {
                Diagnostic::new(format!("bad value for {name}"))
                    .at(span_of(value, text), format!("expected {expected}"))
            })?;
            if changes_release && !self.turn.is_replay() {
                self.follow_settings();
            }
        }
        let current = |name| match name {
            "errors" => name_of(&ERRORS, self.state.now.observation.errors).to_owned(),
            "effects" => name_of(&EFFECTS, self.state.now.observation.effects).to_owned(),
            _ => self.settings().get(name).unwrap_or_default(),
        };
        let rows = wanted.into_iter().map(|(name, meaning)| (*name, current(*name), *meaning)).collect();
        Ok(Answer::Settings { rows, is_changed: !value.is_empty() })
    }

    pub(super) fn undo(&mut self) -> Result<Answer, Failure> {
        let (entry, record) = self.state.undo().ok_or_else(|| Failure::bad("there is nothing to undo"))?;
        self.undone.push(record..self.records.len());
        Ok(Answer::Undone { entry, proof: self.state.now.proof.as_ref().and_then(|proof| proof.view(false)) })
    }

    pub(super) fn reset(&mut self) -> Answer {
        self.state.reset();
        (self.stepper, self.last_goal) = (None, None);
        self.awaited_load.take_if(|_| self.depth == 0);
        Answer::Reset
    }
}
