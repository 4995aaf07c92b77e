//! The files of one version.

use std::collections::BTreeSet;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use super::{Error, toolchain};

const MAX_FILE_BYTES: u64 = 256 << 20;

/// All paths are absolute, but for `anchor_shown`.
#[derive(Clone, Default)]
pub struct Tree {
    /// The files and folders that the user named. With git, one version may lack some.
    pub chosen: Vec<PathBuf>,
    /// The folder that answers to `twin` in the other version.
    pub root: PathBuf,
    pub twin: Option<PathBuf>,
    pub kind: Kind,
    /// What git ignores. It can be included, but holds none of the version's modules.
    pub ignored: BTreeSet<PathBuf>,
    /// A folder, and what the user calls it.
    pub anchor: PathBuf,
    pub anchor_shown: PathBuf,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Folder,
    WorkingTree,
    /// A copy of the revision with this name.
    Revision(String),
}

impl Tree {
    /// A module's file, or a folder with modules beneath it.
    pub fn at(path: &Path) -> Result<Self, Error> {
        let is_folder = fs::metadata(path).map_err(Error::io(path))?.is_dir();
        if !is_folder && !is_source(path) {
            return Err(Error::invalid(path, "expected a .erl file, a .core file or a folder"));
        }
        let shown = if is_folder { path } else { parent(path) };
        let anchor = Path::new(".").join(shown).canonicalize().map_err(Error::io(path))?;
        let chosen = if is_folder { anchor.clone() } else { anchor.join(file_name(path)) };
        let tree = Self {
            chosen: vec![chosen.clone()],
            root: anchor.clone(),
            anchor,
            anchor_shown: shown.to_owned(),
            ..Self::default()
        };
        if tree.sources(&chosen)?.is_empty() {
            return Err(Error::invalid(path, "this folder holds no .erl or .core file"));
        }
        Ok(tree)
    }

    /// Two versions. Given `a/src` and `b/src`, it is `a` and `b` that answer to each other.
    pub fn pair(old: &Path, new: &Path) -> Result<[Self; 2], Error> {
        let (mut old, mut new) = (Self::at(old)?, Self::at(new)?);
        while old.root != new.root && old.root.file_name() == new.root.file_name() {
            if !(old.root.pop() && new.root.pop()) {
                break;
            }
        }
        (old.twin, new.twin) = (Some(new.root.clone()), Some(old.root.clone()));
        Ok([old, new])
    }

    /// The path as the user would write it.
    pub fn shown(&self, path: &Path) -> PathBuf {
        let shared = self.anchor.components().zip(path.components()).take_while(|(a, b)| a == b).count();
        let up = self.anchor.components().skip(shared).map(|_| Component::ParentDir);
        let from = self.anchor_shown.components().filter(|part| *part != Component::CurDir);
        from.chain(up).chain(path.components().skip(shared)).collect()
    }

    /// A name for the path that is the same in both versions.
    pub fn common_name(&self, path: &Path) -> String {
        path.strip_prefix(&self.root).unwrap_or(Path::new(file_name(path))).display().to_string()
    }

    /// The folder and those above it, as far as a project that holds it can start.
    pub fn upwards<'a>(&self, folder: &'a Path) -> impl Iterator<Item = &'a Path> + use<'a> {
        let is_top = |above: &Path| match self.kind {
            Kind::Folder => above.join(".git").exists(),
            _ => above == self.root,
        };
        let height = folder.ancestors().position(is_top).map_or(usize::MAX, |top| top + 1);
        folder.ancestors().take(height)
    }

    /// The same place in the other version.
    pub fn in_twin(&self, path: &Path) -> Option<PathBuf> {
        Some(self.twin.as_ref()?.join(path.strip_prefix(&self.root).ok()?))
    }

    /// This version's own copy of a folder of the other version. A folder that it lacks is shared.
    pub fn own(&self, folder: &Path) -> PathBuf {
        let real = folder.canonicalize().or_else(|_| std::path::absolute(folder)).unwrap_or_default();
        // One version may lie inside the other.
        let is_theirs = |twin: &&PathBuf| !real.starts_with(&self.root) || twin.starts_with(&self.root);
        let within = self.twin.as_ref().filter(is_theirs).and_then(|twin| real.strip_prefix(twin).ok());
        within.map(|within| self.root.join(within)).filter(|own| own.is_dir()).unwrap_or(real)
    }

    /// What a build file in `base` means by a path. One that leaves a revision's copy leaves the working tree.
    pub fn resolve(&self, base: &Path, written: &str) -> PathBuf {
        let path = normal(&base.join(written));
        match (&self.kind, self.in_twin(base)) {
            _ if path.starts_with(&self.root) => path,
            (Kind::Revision(_), Some(base)) => self.own(&base.join(written)),
            _ => self.own(&path),
        }
    }

    /// The file itself, or those beneath the folder, but for what git ignores.
    pub fn files(&self, path: &Path, links: Links) -> Result<Vec<PathBuf>, Error> {
        if path.ancestors().any(|above| self.ignored.contains(above)) {
            return Ok(Vec::new());
        }
        walk(path, links, |entry| !self.ignored.contains(entry))
    }

    /// Those of the files that give a module.
    pub fn sources(&self, path: &Path) -> Result<Vec<PathBuf>, Error> {
        Ok(only_sources(self.files(path, Links::Stop)?))
    }
}

/// Whether a walk goes through links to folders, and into hidden folders, as a build tool does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Links {
    Follow,
    Stop,
}

/// The file itself, or the files beneath the folder, in order. Hidden files and `_build` are left out.
pub fn walk(path: &Path, links: Links, is_wanted: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>, Error> {
    let (mut files, mut waiting, mut seen) = (Vec::new(), vec![path.to_owned()], BTreeSet::new());
    while let Some(next) = waiting.pop() {
        if next.is_file() {
            files.push(next);
        } else if next.is_dir()
            && (links == Links::Follow || next == path || !next.is_symlink())
            && seen.insert(next.canonicalize().map_err(Error::io(&next))?)
        {
            for entry in fs::read_dir(&next).map_err(Error::io(&next))? {
                let entry = entry.map_err(Error::io(&next))?.path();
                let name = file_name(&entry);
                let is_hidden = name.as_encoded_bytes().starts_with(b".");
                let is_built = links == Links::Follow && entry.is_dir() && name != ".git";
                if (!is_hidden || is_built) && name != "_build" && is_wanted(&entry) {
                    waiting.push(entry);
                }
            }
        }
    }
    files.sort();
    Ok(files)
}

/// What is directly in the folder, in order, if it can be read.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    entries.sort();
    entries
}

/// A `.core` file that has its `.erl` beside it is left out.
pub fn only_sources(files: Vec<PathBuf>) -> Vec<PathBuf> {
    let is_output = |file: &Path| extension(file) == "core" && files.contains(&file.with_extension("erl"));
    files.iter().filter(|file| is_source(file) && !is_output(file)).cloned().collect()
}

fn is_source(file: &Path) -> bool {
    toolchain::is_module_file(file) || is_grammar(file)
}

pub fn is_grammar(file: &Path) -> bool {
    matches!(extension(file), "xrl" | "yrl")
}

pub fn extension(path: &Path) -> &str {
    path.extension().and_then(|extension| extension.to_str()).unwrap_or_default()
}

pub fn file_name(path: &Path) -> &std::ffi::OsStr {
    path.file_name().unwrap_or_default()
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn parent(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// The path with no `.` or `..` in it.
pub fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => drop(normal.pop()),
            _ => normal.push(part),
        }
    }
    normal
}

pub fn link(target: &Path, at: &Path) -> std::io::Result<()> {
    #[cfg(unix)]
    return std::os::unix::fs::symlink(target, at);
    #[cfg(windows)]
    return match target.is_dir() {
        true => std::os::windows::fs::symlink_dir(target, at),
        false => std::os::windows::fs::symlink_file(target, at),
    };
}

pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// A digest of the files' contents, and of their names from `base` on. Line endings do not count in text.
pub fn digest_files(base: &Path, files: &[PathBuf]) -> Result<u64, Error> {
    let one = |file: &PathBuf| {
        let content = match String::from_utf8(fs::read(file).map_err(Error::io(file))?) {
            Ok(text) => text.replace("\r\n", "\n").into_bytes(),
            Err(binary) => binary.into_bytes(),
        };
        Ok(digest((file.strip_prefix(base).ok(), content)))
    };
    Ok(digest(files.iter().map(one).collect::<Result<Vec<_>, Error>>()?))
}

pub fn read_text(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(Error::io(path))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(Error::invalid(path, format!("a file can have at most {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(toolchain::decode(bytes))
}
