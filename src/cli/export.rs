//! `ciu export`.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use super::Status;
use crate::export::{Document, html, latex};
use crate::failure::{Failure, Fault};
use crate::session::Settings;
use crate::shell::Console;
use crate::transcript::Transcript;

#[derive(clap::Args)]
pub struct Args {
    /// The transcript, a .ron file
    file: PathBuf,

    /// What to write [default: by the extension of OUT, and html on standard output]
    #[arg(long)]
    format: Option<Format>,

    /// Where to write it, in place of standard output; only an earlier export is overwritten
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// One page that needs nothing else
    Html,
    /// A document for pdflatex
    Latex,
}

impl Format {
    fn of(path: &Path) -> Result<Self, Failure> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("html" | "htm") => Ok(Self::Html),
            Some("tex") => Ok(Self::Latex),
            Some("pdf") => Err(Failure::bad("ciu does not write PDF")
                .hint("export to a .tex file, and run pdflatex on that")),
            _ => Err(Failure::bad(format!("the name {} does not say which format to write", path.display()))
                .hint("end it in .html or .tex, or give `--format html` or `--format latex`")),
        }
    }
}

pub fn run(args: &Args, settings: &Settings, console: &mut Console) -> Result<Status, Failure> {
    let output = args.output.as_deref().filter(|path| *path != Path::new("-"));
    let format = match (args.format, output) {
        (Some(format), _) => format,
        (None, Some(path)) => Format::of(path)?,
        (None, None) => Format::Html,
    };
    output.map(check_replaceable).transpose()?;
    let transcript = Transcript::read(&args.file)?;
    let (name, title) = (args.file.to_string_lossy(), args.file.file_stem().unwrap_or_default());
    let replay = |most_states| {
        Document::replay(&transcript, &name, &title.to_string_lossy(), most_states, settings).map_err(
            |failure| {
                if failure.fault == Fault::Check { failure.note("nothing was exported") } else { failure }
            },
        )
    };
    let (most_states, set): (_, fn(&Document) -> String) = match format {
        Format::Html => (html::MOST_STATES, html::page),
        Format::Latex => (latex::MOST_STATES, latex::document),
    };
    let document = replay(most_states)?;
    // Standard output may be the document itself.
    std::io::stderr().write_all(document.notices.as_bytes()).ok();
    let text = set(&document);
    match output {
        // A replay can take long enough for another program to have made the file.
        Some(path) => check_replaceable(path).and_then(|()| crate::files::write_atomically(path, &text))?,
        None => console.write(&text),
    }
    Ok(Status::Success)
}

fn check_replaceable(path: &Path) -> Result<(), Failure> {
    if !path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0) {
        return Ok(());
    }
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(100).read_to_end(&mut start));
    read.map_err(|error| Failure::file("read", path, error))?;
    // Git may have changed the line ends.
    start.retain(|byte| *byte != b'\r');
    if [html::OPENING, latex::OPENING].iter().any(|opening| start.starts_with(opening.as_bytes())) {
        return Ok(());
    }
    Err(Failure::bad(format!("{} exists and was not written by `ciu export`", path.display()))
        .hint("choose another name, or remove the file"))
}
