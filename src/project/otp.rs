//! The installed OTP: where it is, and the Core of its modules, cached by version.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::{Error, Toolchain};
use crate::erlang::{Fetched, Shelf, Supplier};
use crate::files;
use crate::machine::Release;
use crate::term::Symbol;

/// Takes pairs of a `.beam` file and a file to write its Core to. Of the annotations, only lines are kept.
const TO_CORE: &str = "
    Lines = fun(Node) ->
        IsLine = fun({L, C}) -> is_integer(L) and is_integer(C); (L) -> is_integer(L) end,
        cerl:set_ann(Node, lists:filter(IsLine, cerl:get_ann(Node)))
    end,
    Write = fun(Beam, Out) ->
        {ok, {M, [{debug_info, {debug_info_v1, Backend, Data}}]}} = beam_lib:chunks(Beam, [debug_info]),
        {ok, Core} = Backend:debug_info(core_v1, M, Data, []),
        Bare = cerl:c_module(cerl:module_name(Core), cerl:module_exports(Core), cerl:module_defs(Core)),
        ok = file:write_file(Out, unicode:characters_to_binary(core_pp:format(cerl_trees:map(Lines, Bare))))
    end,
    Start = fun Next([Beam, Out | More]) -> [spawn_monitor(fun() -> catch Write(Beam, Out) end) | Next(More)];
                Next([]) -> []
            end,
    [receive {'DOWN', Ref, _, _, _} -> ok end || {_, Ref} <- Start(init:get_plain_arguments())],
    halt().";

const PRINT_ROOT: &str = "io:setopts([{encoding, unicode}]), io:put_chars(code:root_dir()), halt().";

pub struct Otp {
    toolchain: Toolchain,
    installation: Option<Result<Installation, Error>>,
}

struct Installation {
    erl: PathBuf,
    version: String,
    /// The folders of its applications, such as `lib/stdlib-4.2`, with the newest of each first.
    applications: Vec<PathBuf>,
}

impl Otp {
    pub fn new(toolchain: Toolchain) -> Self {
        Self { toolchain, installation: None }
    }

    fn installation(&mut self) -> &Result<Installation, Error> {
        self.installation.get_or_insert_with(|| Installation::find(&self.toolchain))
    }
}

impl Supplier for Otp {
    fn release(&mut self) -> Option<Release> {
        self.installation().as_ref().ok()?.release()
    }

    /// Starts Erlang once if any of the modules is not in the cache, and otherwise not at all.
    fn fetch(&mut self, modules: BTreeSet<Symbol>, release: Release) -> Vec<(Symbol, Fetched)> {
        let cache = self.toolchain.cache.clone();
        let installation = match self.installation() {
            Ok(installation) => installation,
            Err(error) => {
                return modules.into_iter().map(|it| (it, Fetched::NoErlang(error.to_string()))).collect();
            }
        };
        let mut fetched = Vec::new();
        let mut wanted = Vec::new();
        for name in modules {
            let Some((application, beam)) = installation.beam(&name) else {
                fetched.push((name, Fetched::Absent));
                continue;
            };
            if let Some(other) = installation.release().filter(|&installed| installed != release) {
                let reason = format!("{release} is being followed, and {other} is installed");
                fetched.push((name, Fetched::Failed(reason)));
                continue;
            }
            let folder = cache.as_ref().map(|cache| cache.join(format!("otp-{}", installation.version)));
            let cached = folder.map(|folder| folder.join(application).join(format!("{name}.core")));
            match cached.as_ref().and_then(|path| Shelf::split(&fs::read_to_string(path).ok()?)) {
                Some(shelf) if shelf.name() == name => fetched.push((name, Fetched::Module(shelf))),
                _ => wanted.push((name, beam, cached)),
            }
        }
        if wanted.is_empty() {
            return fetched;
        }
        let texts = installation.decompile(wanted.iter().map(|(_, beam, _)| beam.as_path()));
        for (position, (name, _, cached)) in wanted.into_iter().enumerate() {
            let shelf = match texts.as_ref().map(|texts| texts[position].as_deref()) {
                Ok(Some(text)) => {
                    Shelf::read(text).map_err(|error| format!("its Core cannot be read: {error}"))
                }
                Ok(None) => Err("the installed module has no debug info to take its Core from".to_owned()),
                Err(error) => Err(error.to_string()),
            };
            if let (Ok(shelf), Some(path)) = (&shelf, cached) {
                // A cache that cannot be written only costs time.
                path.parent().map(fs::create_dir_all);
                files::write_atomically(&path, &shelf.whole()).ok();
            }
            fetched.push((name, shelf.map_or_else(Fetched::Failed, Fetched::Module)));
        }
        fetched
    }
}

/// The entries of a folder, those whose names hold the highest numbers first.
fn newest_first(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    entries.sort_by_cached_key(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let numbers: Vec<u64> = name.split(['-', '.']).filter_map(|part| part.parse().ok()).collect();
        (!name.starts_with("stdlib-"), std::cmp::Reverse(numbers), name)
    });
    entries
}

impl Installation {
    fn find(toolchain: &Toolchain) -> Result<Self, Error> {
        let erl = toolchain.erl()?;
        let beside = fs::canonicalize(&erl).ok().and_then(|path| Self::at(path.parent()?.parent()?, &erl));
        if let Some(installation) = beside {
            return Ok(installation);
        }
        // A version manager's wrapper says nothing of where OTP is, so it has to be asked.
        let root = super::toolchain::run(&mut Self::command(&erl, PRINT_ROOT))?;
        Self::at(Path::new(root.trim()), &erl).ok_or_else(|| Error::Failed {
            program: erl.display().to_string(),
            output: "it has no OTP release".to_owned(),
        })
    }

    fn at(root: &Path, erl: &Path) -> Option<Self> {
        let releases = newest_first(&root.join("releases"));
        let version =
            releases.iter().find_map(|release| fs::read_to_string(release.join("OTP_VERSION")).ok())?;
        let version = version.trim().replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_");
        Some(Self { erl: erl.to_owned(), version, applications: newest_first(&root.join("lib")) })
    }

    fn release(&self) -> Option<Release> {
        self.version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok().map(Release)
    }

    /// The name of the module's application, and its compiled file.
    fn beam(&self, module: &str) -> Option<(&std::ffi::OsStr, PathBuf)> {
        // A module's name can come from the code under test, and must not be taken for a path.
        module.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-').then_some(())?;
        self.applications.iter().find_map(|application| {
            let beam = application.join("ebin").join(format!("{module}.beam"));
            Some((application.file_name()?, beam)).filter(|(_, beam)| beam.is_file())
        })
    }

    fn command(erl: &Path, program: &str) -> std::process::Command {
        let mut command = std::process::Command::new(erl);
        // It ignores Ctrl-C, since a fetch that failed is not tried again.
        command.args(["+Bi", "-noinput", "-boot", "no_dot_erlang", "-eval", &program.replace('\n', " ")]);
        command
    }

    fn decompile<'a>(&self, beams: impl Iterator<Item = &'a Path>) -> Result<Vec<Option<String>>, Error> {
        let folder = super::toolchain::scratch_folder()?;
        let mut command = Self::command(&self.erl, TO_CORE);
        // In an empty folder, no file of the user's can be taken for one of OTP's modules.
        command.current_dir(folder.path()).arg("-extra");
        let mut outputs = Vec::new();
        for beam in beams {
            let output = folder.path().join(outputs.len().to_string());
            command.arg(beam).arg(&output);
            outputs.push(output);
        }
        super::toolchain::run(&mut command)?;
        Ok(outputs.iter().map(|output| fs::read_to_string(output).ok()).collect())
    }
}
