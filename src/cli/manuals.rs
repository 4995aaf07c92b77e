//! What an installation needs besides the program: completions, man pages, and where its files are.

use std::path::Path;

use clap::CommandFactory;

use super::{Arguments, Status};
use crate::failure::Failure;
use crate::shell::{Console, Places};
use crate::syntax::printable;

pub fn completions(shell: clap_complete::Shell, console: &mut Console) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ciu", &mut script);
    console.write(&String::from_utf8_lossy(&script));
    Status::Success
}

pub fn man(folder: Option<&Path>, console: &mut Console) -> Result<Status, Failure> {
    let mut page = Vec::new();
    let written = match folder {
        Some(folder) => std::fs::create_dir_all(folder)
            .and_then(|()| clap_mangen::generate_to(Arguments::command(), folder)),
        None => clap_mangen::Man::new(Arguments::command()).render(&mut page),
    };
    written.map_err(|error| {
        Failure::file("write man pages to", folder.unwrap_or("standard output".as_ref()), error)
    })?;
    console.write(&String::from_utf8_lossy(&page));
    Ok(Status::Success)
}

pub fn paths(console: &mut Console) -> Result<Status, Failure> {
    let Places { settings, history, journals, cache } =
        Places::find().ok_or_else(|| Failure::bad("there is no home directory, so ciu keeps no files"))?;
    for (name, path) in
        [("settings", settings), ("history", history), ("journals", journals), ("cache", cache)]
    {
        console.write(&format!("{name:10}{}\n", printable(&path.to_string_lossy())));
    }
    Ok(Status::Success)
}
