//! What the user is told of a build, a few lines however many files they concern.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::compile::Fault;
use super::layout::Unread;
use super::plan::Role;
use super::toolchain;
use super::tree::{Kind, Tree};
use crate::erlang;

/// How many files, or errors of one file, a message spells out.
const SPELLED_OUT: usize = 4;

const MISSING_HINT: &str = "if it belongs to a dependency, fetch that first (`rebar3 get-deps` or `make deps`); \
                            else name its folder with `-I` or ERL_LIBS";

#[derive(Clone, Debug)]
pub struct Notice {
    pub topic: Topic,
    pub message: String,
    /// All the files, or parts of files, that it is about.
    pub about: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Files that are no part of the build, or that were not asked for.
    Skipped,
    /// Inputs of the build that are not understood.
    Unread,
    /// Such inputs in which the versions differ, so that proofs do not cover the whole change.
    Changed,
    /// Modules that were asked for and have no Core.
    Unbuilt,
    /// The release of OTP had to be guessed.
    Release,
}

/// A file that gives no module.
pub struct Omission {
    pub file: PathBuf,
    pub role: Role,
    pub reason: Reason,
}

#[derive(PartialEq, Eq)]
pub enum Reason {
    NotInBuild,
    Escript,
    /// A grammar of the same name is compiled in its place.
    Generated,
    NameTaken,
    /// Another file has as good a claim to the name.
    Ambiguous,
    Faults(Vec<Fault>),
}

impl Omission {
    /// Whether the build should have given a module for it.
    pub fn is_failure(&self) -> bool {
        self.role != Role::Optional && matches!(self.reason, Reason::Ambiguous | Reason::Faults(_))
    }
}

impl Notice {
    pub fn of_release(library: &erlang::Library) -> Option<Self> {
        library.is_guess().then(|| Self {
            topic: Topic::Release,
            message: format!("no Erlang is installed, so the code is taken to run on {}; the setting `otp` chooses another release", library.release()),
            about: Vec::new(),
        })
    }

    /// `opening`, and then the first few of `about`.
    pub(super) fn listing(topic: Topic, opening: &str, about: Vec<String>) -> Option<Self> {
        let message = toolchain::printable(&format!("{opening}: {}", few(&about)));
        (!about.is_empty()).then_some(Self { topic, message, about })
    }
}

fn few(names: &[String]) -> String {
    match names.split_at_checked(SPELLED_OUT).filter(|(_, rest)| rest.len() > 1) {
        Some((first, rest)) => format!("{} and {} more", first.join(", "), rest.len()),
        None => names.join(", "),
    }
}

/// The failures among the chosen modules, and the notices of all else that was left out.
pub fn of_omissions(versions: &[(&Tree, &[Omission])]) -> (Vec<Notice>, Vec<Notice>) {
    let mut groups: BTreeMap<(bool, &str), BTreeSet<String>> = BTreeMap::new();
    let mut failures: Vec<(&[Fault], Vec<String>, String)> = Vec::new();
    // The new version comes first, so that an error in both is given once, at its place there.
    for (tree, omitted) in versions.iter().rev() {
        for omission in *omitted {
            let shown = tree.shown(&omission.file).display().to_string();
            let opening = match (&omission.reason, omission.role) {
                (Reason::Faults(faults), Role::Chosen) => {
                    match failures
                        .iter_mut()
                        .find(|(known, files, _)| is_same_cause(known, faults, files.contains(&shown)))
                    {
                        Some((_, files, _)) if files.contains(&shown) => {}
                        Some((_, files, _)) => files.push(shown),
                        None => failures.push((faults, vec![shown], prefix(tree))),
                    }
                    continue;
                }
                (Reason::Ambiguous, Role::Chosen) => {
                    "these have the same name, and one version can hold only one"
                }
                (Reason::Faults(_), Role::Supporting) => {
                    "outside the paths and not compiling, so calls to them are unknown"
                }
                (_, Role::Supporting) => continue,
                (Reason::Faults(_), _) => "skipped, as they do not compile and seem no part of the build",
                (Reason::NotInBuild, _) => "skipped, as no part of the build",
                (Reason::Escript, _) => "skipped, as escripts",
                (Reason::Generated, _) => "skipped, as their grammars are compiled instead",
                (Reason::NameTaken | Reason::Ambiguous, _) => "skipped, as other modules have their names",
            };
            let is_failure = omission.is_failure() && omission.role == Role::Chosen;
            groups.entry((is_failure, opening)).or_default().insert(shown);
        }
    }
    let mut unbuilt: Vec<_> =
        failures.into_iter().map(|(faults, files, prefix)| of_faults(faults, files, &prefix)).collect();
    let mut skipped = Vec::new();
    for ((is_failure, opening), files) in groups {
        let files: Vec<_> = files.into_iter().collect();
        if is_failure {
            unbuilt.extend(Notice::listing(Topic::Unbuilt, opening, files));
        } else {
            let message = toolchain::printable(&format!("{opening}: {}", few(&by_folder(&files))));
            skipped.push(Notice { topic: Topic::Skipped, message, about: files });
        }
    }
    (unbuilt, skipped)
}

fn prefix(tree: &Tree) -> String {
    if let Kind::Revision(name) = &tree.kind { format!("at {name}: ") } else { String::new() }
}

fn missing(faults: &[Fault]) -> Option<&Fault> {
    faults.iter().find(|fault| fault.is_missing)
}

fn is_same_cause(a: &[Fault], b: &[Fault], is_same_file: bool) -> bool {
    match (missing(a), missing(b)) {
        (Some(a), Some(b)) => a.message == b.message,
        _ => is_same_file && a.iter().map(|fault| &fault.message).eq(b.iter().map(|fault| &fault.message)),
    }
}

fn of_faults(faults: &[Fault], files: Vec<String>, prefix: &str) -> Notice {
    // The errors that follow from a missing header would only hide it.
    let shown = missing(faults).map_or(faults, std::slice::from_ref);
    let line = |Fault { place, message, .. }: &Fault| format!("{prefix}{place}: {message}");
    let mut lines: Vec<_> = shown.iter().take(SPELLED_OUT).map(line).collect();
    let more = shown.len().saturating_sub(SPELLED_OUT);
    lines.extend((more > 0).then(|| format!("  and {more} more in this file")));
    lines.extend((files.len() > 1).then(|| toolchain::printable(&format!("likewise {}", few(&files[1..])))));
    lines.extend(missing(faults).map(|_| MISSING_HINT.to_owned()));
    Notice { topic: Topic::Unbuilt, message: lines.join("\n"), about: files }
}

/// The files, with those of one top folder as one entry, such as `test/ (40 files)`.
fn by_folder(files: &[String]) -> Vec<String> {
    let shared = files.first().map_or(0, |first| {
        let ends = first.match_indices('/').map(|(at, _)| at + 1);
        ends.filter(|&end| files.iter().all(|file| file.starts_with(&first[..end]))).max().unwrap_or(0)
    });
    let top = |file: &str| file[shared..].find('/').map(|at| file[..shared + at + 1].to_owned());
    let entry = |run: &[String]| match (run, top(&run[0])) {
        ([_, _, ..], Some(folder)) => format!("{folder} ({} files)", run.len()),
        _ => run[0].clone(),
    };
    let entries: Vec<_> = files.chunk_by(|a, b| top(a).is_some() && top(a) == top(b)).map(entry).collect();
    match entries.len() > SPELLED_OUT && shared > 0 {
        true => vec![format!("{} ({} files)", &files[0][..shared], files.len())],
        false => entries,
    }
}

pub fn of_unread<'a>(inputs: impl Iterator<Item = (&'a String, &'a Unread)>) -> Option<Notice> {
    let names: BTreeSet<_> = inputs.map(|(name, _)| name.clone()).collect();
    Notice::listing(Topic::Unread, "not followed, though it may affect the build", Vec::from_iter(names))
}
