//! A revision and the working tree, as two trees. Neither the repository nor the working tree is changed.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::tree::{self, Kind, Tree};
use super::{Error, toolchain};

const LINK: &str = "120000";
const SUBMODULE: &str = "160000";

/// Keeps git from running hooks, from writing beside the repository's index, and from leaving files out.
const CHECKOUT_SETTINGS: [&str; 5] = [
    "core.hooksPath=/dev/null",
    "core.fsmonitor=false",
    "core.splitIndex=false",
    "core.sparseCheckout=false",
    "submodule.recurse=false",
];

pub struct Checkout {
    pub trees: [Tree; 2],
    /// The submodules whose files are not at hand, and whether the versions have different commits of each.
    pub absent: BTreeMap<String, bool>,
    scratch: TempDir,
}

impl Checkout {
    pub fn new(revision: &str, paths: &[PathBuf]) -> Result<Self, Error> {
        let here = Path::new(".").canonicalize().map_err(Error::io(Path::new(".")))?;
        let top = PathBuf::from(line(git(&here, ["rev-parse", "--show-toplevel"]))?);
        let top = top.canonicalize().map_err(Error::io(&top))?;
        let content = tree_of(&top, revision)
            .ok_or_else(|| Error::Git(format!("git knows no revision `{revision}`")))?;

        let scratch = toolchain::scratch_folder()?;
        // The copy has the working tree's name, which an application with no other name goes by.
        let copy =
            scratch.path().canonicalize().map_err(unwritable)?.join("tree").join(tree::file_name(&top));
        let within = |path: &Path| {
            let whole = here.join(path);
            let real = whole.canonicalize().ok();
            let inside = |path: PathBuf| path.strip_prefix(&top).map(Path::to_owned).ok();
            inside(tree::normal(&whole))
                .or_else(|| inside(real?))
                .ok_or_else(|| Error::Git(format!("{} is outside the repository", path.display())))
        };
        let anchor = within(Path::new(""))?;
        let mut chosen = paths.iter().map(|path| within(path)).collect::<Result<Vec<_>, _>>()?;
        chosen.extend(paths.is_empty().then(|| anchor.clone()));
        let version = |root: &Path, twin: &Path, kind| Tree {
            chosen: chosen.iter().map(|path| tree::normal(&root.join(path))).collect(),
            root: root.to_owned(),
            twin: Some(twin.to_owned()),
            kind,
            anchor: root.join(&anchor),
            ..Tree::default()
        };
        let trees = [
            version(&copy, &top, Kind::Revision(revision.to_owned())),
            version(&top, &copy, Kind::WorkingTree),
        ];
        let mut checkout = Self { trees, absent: BTreeMap::new(), scratch };
        checkout.export(&top, &copy, &content)?;
        checkout.share_ignored(&top)?;

        let [old, new] = &checkout.trees;
        let mut has_sources = false;
        for (position, (before, after)) in old.chosen.iter().zip(&new.chosen).enumerate() {
            if let Some(path) = paths.get(position).filter(|_| !before.exists() && !after.exists()) {
                let path = path.display();
                return Err(Error::Git(format!("{path} is neither in {revision} nor in the working tree")));
            }
            has_sources |= !old.sources(before)?.is_empty() || !new.sources(after)?.is_empty();
        }
        if !has_sources {
            return Err(Error::Git(format!(
                "neither {revision} nor the working tree has a .erl or .core file there"
            )));
        }
        Ok(checkout)
    }

    /// Writes `content`, a tree of the repository or submodule at `repository`, into `copy`. Git does it through
    /// an index of our own, so that the revision's attributes and the user's filters apply as in a checkout.
    fn export(&mut self, repository: &Path, copy: &Path, content: &str) -> Result<(), Error> {
        fs::create_dir_all(copy).map_err(unwritable)?;
        let store = line(git(repository, ["rev-parse", "--absolute-git-dir"]))?;
        let index = self.scratch.path().join(format!("index-{}", tree::digest(copy)));
        for arguments in [["read-tree", content], ["checkout-index", "--all"]] {
            let mut command = git(copy, CHECKOUT_SETTINGS.iter().flat_map(|setting| ["-c", setting]));
            command.env("GIT_DIR", &store).env("GIT_WORK_TREE", copy).env("GIT_INDEX_FILE", &index);
            command.env("GIT_LFS_SKIP_SMUDGE", "1").args(arguments);
            run(command)?;
        }
        for entry in records(git(repository, ["ls-tree", "-r", "-z", content]))? {
            let Some((facts, name)) = entry.split_once('\t') else { continue };
            match facts.split(' ').collect::<Vec<_>>()[..] {
                [LINK, ..] => self.retarget(&repository.join(name), &copy.join(name))?,
                [SUBMODULE, _, commit] => self.export_submodule(repository, copy, name, commit)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn export_submodule(
        &mut self,
        parent: &Path,
        copy: &Path,
        name: &str,
        commit: &str,
    ) -> Result<(), Error> {
        let folder = parent.join(name);
        let is_there = folder.join(".git").exists();
        if let Some(content) = is_there.then(|| tree_of(&folder, commit)).flatten() {
            return self.export(&folder, &copy.join(name), &content);
        }
        let staged = line(git(parent, ["ls-files", "--stage", "--", name]))?;
        self.absent.insert(self.trees[1].common_name(&folder), is_there || !staged.contains(commit));
        Ok(())
    }

    /// Makes a link of the copy lead where it would from the working tree, but to the revision's own files.
    fn retarget(&self, original: &Path, copied: &Path) -> Result<(), Error> {
        let Ok(written) = fs::read_link(copied) else { return Ok(()) };
        let target = tree::normal(&tree::parent(original).join(written));
        let target = self.trees[1].in_twin(&target).unwrap_or(target);
        fs::remove_file(copied).and_then(|()| tree::link(&target, copied)).map_err(unwritable)
    }

    /// What git ignores, such as dependencies and generated headers, has no old version. So the copy links to it.
    fn share_ignored(&mut self, repository: &Path) -> Result<(), Error> {
        let listing = ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"];
        for name in records(git(repository, listing))? {
            let original = tree::normal(&repository.join(name));
            let [old, new] = &mut self.trees;
            // Nothing is written through a link, which may lead out of the copy.
            let is_free =
                |at: &PathBuf| tree::parent(at).canonicalize().is_ok_and(|real| real.starts_with(&old.root));
            if let Some(at) = new.in_twin(&original).filter(is_free)
                && tree::link(&original, &at).is_ok()
            {
                old.ignored.insert(at);
            }
            new.ignored.insert(original);
        }
        for entry in records(git(repository, ["ls-files", "-z", "--stage"]))? {
            if let Some((_, name)) = entry.split_once('\t').filter(|_| entry.starts_with(SUBMODULE))
                && repository.join(name).join(".git").exists()
            {
                self.share_ignored(&repository.join(name))?;
            }
        }
        Ok(())
    }
}

fn tree_of(repository: &Path, revision: &str) -> Option<String> {
    let name = format!("{revision}^{{tree}}");
    line(git(repository, ["rev-parse", "--verify", "--quiet", "--end-of-options", &name])).ok()
}

fn unwritable(error: std::io::Error) -> Error {
    Error::Git(format!("cannot copy the revision to a temporary folder: {error}"))
}

fn git(folder: &Path, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder).stdin(Stdio::null());
    // A hook inherits these, and they would lead a command in a submodule to the outer repository.
    if folder.join(".git").exists() {
        command.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE").env_remove("GIT_INDEX_FILE");
    }
    command.args(["--no-optional-locks", "--literal-pathspecs"]).args(arguments);
    command
}

fn line(command: Command) -> Result<String, Error> {
    Ok(run(command)?.trim_end_matches(['\n', '\r']).to_owned())
}

fn records(command: Command) -> Result<Vec<String>, Error> {
    Ok(run(command)?.split_terminator('\0').map(str::to_owned).collect())
}

fn run(mut command: Command) -> Result<String, Error> {
    let done = command.output().map_err(|error| Error::Git(format!("cannot run git: {error}")))?;
    if done.status.success() {
        return Ok(String::from_utf8_lossy(&done.stdout).into_owned());
    }
    Err(Error::Git(format!(
        "git failed: {}",
        String::from_utf8_lossy(&done.stderr).trim().trim_start_matches("fatal: ")
    )))
}
