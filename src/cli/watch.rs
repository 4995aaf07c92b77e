//! `ciu run --watch`: a new run whenever a file of the last one changes.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::Status;
use super::run::{self, Args};
use crate::failure::Failure;
use crate::files::Stamp;
use crate::render::counted;
use crate::session::Settings;
use crate::shell::Console;
use crate::syntax::printable;

const PAUSE: Duration = Duration::from_millis(150);

/// Ends only with Ctrl-C, or when the output is closed.
pub fn watch(args: &Args, settings: &Settings, console: &mut Console) -> Result<Status, Failure> {
    if args.is_piped() {
        return Err(Failure::bad("--watch needs a file, not standard input"));
    }
    // A name that is mistyped should not be waited for.
    args.script()?;
    let mut stamps = vec![Stamp::of(&args.file)];
    while console.error().is_none() {
        let mut session = args.session(settings.clone());
        let (interrupt, is_over) = (session.interrupt().clone(), AtomicBool::new(false));
        console.has_overflowed = false;
        let result = std::thread::scope(|scope| {
            // A run of files that have since been changed is not worth waiting for.
            let watcher = std::thread::Builder::new().spawn_scoped(scope, || {
                while !is_over.load(Ordering::Relaxed) && stamps.iter().all(Stamp::is_current) {
                    std::thread::park_timeout(PAUSE);
                }
                interrupt.raise();
            });
            let result = run::run_in(&mut session, args, console);
            is_over.store(true, Ordering::Relaxed);
            watcher.iter().for_each(|watcher| watcher.thread().unpark());
            result
        });
        let status = result.unwrap_or_else(|failure| {
            console.fail(&failure, session.settings());
            Status::from(&failure)
        });
        if status != Status::Interrupted && console.error().is_none() {
            stamps.truncate(1);
            stamps.extend_from_slice(session.files_read());
            drop(session);
            let outcome = if status == Status::Success { "passed" } else { "failed" };
            say(&format!("{outcome}; watching {}, Ctrl-C ends", counted(stamps.len() as u64, "file")));
            while stamps.iter().all(Stamp::is_current) {
                std::thread::sleep(PAUSE);
            }
        }
        if let Some(changed) = stamps.iter().find(|stamp| !stamp.is_current()) {
            say(&format!("{} has changed", changed.path().display()));
        }
        // An editor may save in several steps.
        while !stamps.iter().all(Stamp::is_current) {
            stamps = stamps.iter().map(|stamp| Stamp::of(stamp.path())).collect();
            std::thread::sleep(PAUSE);
        }
    }
    Ok(Status::PipeClosed)
}

/// On standard error, so that standard output has only answers.
fn say(text: &str) {
    writeln!(std::io::stderr(), "-- {}", printable(text)).ok();
}
