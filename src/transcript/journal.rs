//! The journal of an interactive session: a transcript that grows by one line an entry, so that a
//! kill loses nothing that was answered.
//!
//! Each session has a file of its own and holds a lock on it, which tells other shells to leave it alone.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::{Record, Transcript, VERSION, check_version};
use crate::failure::Failure;

/// Each line after the first, which has the version.
#[derive(Serialize, Deserialize)]
enum Line {
    Entry(Box<Record>),
    Library(String),
}

/// Older journals than this many are deleted.
const KEPT: usize = 100;

pub struct Journal {
    folder: PathBuf,
    /// Made at the first entry, so that a session with none does not hide the one before it.
    file: Option<File>,
    /// How many of the session's records are written.
    records: usize,
    library: Vec<String>,
    bytes: u64,
    /// The journal of an older version that this one goes on from. It is left as it is, and locked meanwhile.
    predecessor: Option<Predecessor>,
}

struct Predecessor {
    _lock: File,
    library: Vec<String>,
}

impl Journal {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, file: None, records: 0, library: Vec::new(), bytes: 0, predecessor: None }
    }

    /// The latest journal that no running shell holds, with what is in it.
    pub fn resume(folder: PathBuf) -> Result<(Self, Transcript), Failure> {
        let mut any_in_use = false;
        for path in latest_first(&folder) {
            let unreadable = |error: io::Error| Failure::file("read", &path, error);
            let mut file = OpenOptions::new().read(true).append(true).open(&path).map_err(unreadable)?;
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                any_in_use = true;
                continue;
            }
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes).map_err(unreadable)?;
            // A last line with no end was being written at the kill, so its entry was never answered.
            bytes.truncate(bytes.iter().rposition(|byte| *byte == b'\n').map_or(0, |newline| newline + 1));
            let past = read(&String::from_utf8_lossy(&bytes), &path)?;
            if past.entries.is_empty() {
                continue;
            }
            let (library, bytes, new) = (past.library.clone(), bytes.len() as u64, Self::new(folder));
            let journal = match past.version {
                VERSION => Self { file: Some(file), library, bytes, ..new },
                _ => Self { predecessor: Some(Predecessor { _lock: file, library }), ..new },
            };
            return Ok((journal, past));
        }
        Err(Failure::bad(match any_in_use {
            true => "there is no session to resume but those that are still open in other shells",
            false => "there is no session to resume",
        }))
    }

    /// Takes the session's records so far as written, as they are when it has just been resumed.
    /// Those of an older version have been upgraded, and go into a new file.
    pub fn catch_up(&mut self, all: &[Record], used: impl FnOnce() -> Vec<String>) -> Result<(), Failure> {
        if self.predecessor.is_none() {
            self.records = all.len();
        }
        self.keep(all, used)
    }

    /// Writes what is new in the session. What fails to be written is tried again next time.
    pub fn keep(&mut self, all: &[Record], used: impl FnOnce() -> Vec<String>) -> Result<(), Failure> {
        let records = all.get(self.records..).unwrap_or_default();
        if records.is_empty() {
            return Ok(());
        }
        let mut library = used();
        let inherited = self.predecessor.iter().flat_map(|older| &older.library);
        library.extend(inherited.filter(|text| !library.contains(text)).cloned().collect::<Vec<_>>());
        library.retain(|text| !self.library.contains(text));
        self.append(&library, records)
            .map_err(|error| Failure::file("write the journal in", &self.folder, error))?;
        self.library.append(&mut library);
        Ok(())
    }

    fn append(&mut self, library: &[String], records: &[Record]) -> io::Result<()> {
        let mut text = if self.bytes == 0 { format!("(version: {VERSION})\n") } else { String::new() };
        let entries = records.iter().map(|record| Line::Entry(Box::new(record.clone())));
        for line in library.iter().cloned().map(Line::Library).chain(entries) {
            text += &ron::to_string(&line).map_err(io::Error::other)?;
            text.push('\n');
        }
        match &mut self.file {
            Some(file) => file.set_len(self.bytes).and_then(|()| file.write_all(text.as_bytes()))?,
            none => *none = Some(create(&self.folder, &text)?),
        }
        self.bytes += text.len() as u64;
        self.records += records.len();
        Ok(())
    }
}

/// The file gets its name only when it has all of `text`, since from then on it hides the journal before it.
fn create(folder: &Path, text: &str) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    for old in latest_first(folder).iter().skip(KEPT - 1) {
        if File::open(old).is_ok_and(|file| file.try_lock().is_ok()) {
            fs::remove_file(old).ok();
        }
    }
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    let path = folder.join(format!("{}-{}.journal", now.as_millis(), std::process::id()));
    let open = |path: &Path| OpenOptions::new().append(true).create_new(true).open(path);
    let mut file = tempfile::Builder::new().prefix(".ciu").make_in(folder, open)?;
    // A journal on a file system without locks is still better than none.
    file.as_file().lock().ok();
    file.write_all(text.as_bytes())?;
    file.persist(path).map_err(|error| error.error)
}

fn latest_first(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut journals: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "journal"))
        .map(|path| (path.metadata().and_then(|metadata| metadata.modified()).ok(), path))
        .collect();
    journals.sort();
    journals.into_iter().rev().map(|(_, path)| path).collect()
}

fn read(text: &str, path: &Path) -> Result<Transcript, Failure> {
    let mut past = Transcript::new(Vec::new(), Vec::new());
    let Some((header, body)) = text.split_once('\n') else { return Ok(past) };
    past.version = check_version(header, path)?;
    for (number, line) in (2..).zip(body.lines()) {
        match ron::from_str(line) {
            Ok(Line::Entry(record)) => past.entries.push(*record),
            Ok(Line::Library(text)) => past.library.push(text),
            Err(error) => {
                let damaged =
                    Failure::file("read", path, format_args!("line {number} is damaged: {}", error.code));
                return Err(damaged.hint("delete that line, and the session resumes without its entry"));
            }
        }
    }
    Ok(past)
}
