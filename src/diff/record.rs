//! A comparison as a transcript, which replays with no Erlang.

use std::path::Path;

use super::{Question, Versions};
use crate::failure::Failure;
use crate::project::Input;
use crate::search;
use crate::syntax::Printer;
use crate::term::{Dialect, Effects, Errors, Goal};
use crate::transcript::{Record, Transcript};

pub fn transcript(
    versions: &Versions,
    input: &Input,
    question: Question,
    settled: &[(Goal, search::Verdict)],
) -> Result<Transcript, Failure> {
    let files = match input {
        Input::Paths { old, new } => [old.as_path(), new],
        Input::Git { .. } => [Path::new("revision"), Path::new("working-tree")],
    };
    let mut records =
        vec![Record { otp: versions.library().release().0, ..Record::setting(":dialect erlang") }];
    for (file, version) in files.into_iter().zip([&versions.old, &versions.new]) {
        // The name is only a label here, since the record carries the code.
        let file = file.to_string_lossy().replace(|c: char| !c.is_alphanumeric() && !"./-".contains(c), "_");
        let text = format!(":load \"{file}\" as {}", version.alias);
        records.extend((!version.sources.is_empty()).then(|| Record::load(&text, &version.sources)));
    }
    records.extend((question.errors == Errors::Any).then(|| Record::setting(":set errors any")));
    records
        .extend((question.effects == Effects::Unordered).then(|| Record::setting(":set effects unordered")));
    for (goal, verdict) in settled {
        let text = Printer::new(Dialect::Erlang).goal(goal).map_err(Failure::bad)?;
        records.push(Record::goal(&format!(":ciu {text}"), goal, verdict));
    }
    Ok(Transcript::new(records, versions.library().used()))
}
