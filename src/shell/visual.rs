//! The user's text editor, for `:edit`.

use std::path::Path;
use std::process::Command;

use crate::failure::Failure;

const HINT: &str = "`VISUAL` or `EDITOR` names the editor, as in `export EDITOR=nano`";

/// Opens the file, and waits until the editor ends.
pub fn edit(file: &Path) -> Result<(), Failure> {
    let chosen = |variable| std::env::var(variable).ok().filter(|command| !command.trim().is_empty());
    let default = if cfg!(windows) { "notepad" } else { "vi" };
    let command = chosen("VISUAL").or_else(|| chosen("EDITOR")).unwrap_or_else(|| default.to_owned());
    // A bare path may have spaces or backslashes in it.
    let words =
        if Path::new(&command).is_file() { Some(vec![command.clone()]) } else { shlex::split(&command) };
    let Some((program, options)) = words.as_deref().and_then(<[_]>::split_first) else {
        return Err(Failure::bad(format!("the editor `{command}` is not a command")).hint(HINT));
    };
    // With a leading `./`, no name reads as an option.
    let status = Command::new(program).args(options).arg(Path::new(".").join(file)).status();
    match status.map_err(|error| Failure::file("run the editor", program.as_ref(), error).hint(HINT))? {
        status if status.success() => Ok(()),
        status => Err(Failure::bad(format!("the editor failed ({status}), so nothing was loaded"))
            .hint("`:reload` loads the files as they are")),
    }
}
