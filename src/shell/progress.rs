//! A line on the terminal that shows that long work is going on. Quick work never sees it.

use std::io::{IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::machine::Interrupt;

const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Work {
    since: Option<Instant>,
    bar: Option<ProgressBar>,
}

pub struct Progress(Arc<Mutex<Work>>);

impl Progress {
    pub fn start(interrupt: Interrupt) -> Self {
        let work = Arc::default();
        if std::io::stderr().is_terminal() {
            let watched = Arc::downgrade(&work);
            // If there is no thread to be had, the work is merely silent.
            std::thread::Builder::new().spawn(move || watch(&watched, &interrupt)).ok();
        }
        Self(work)
    }

    pub fn begin(&self) {
        lock(&self.0).since = Some(Instant::now());
    }

    pub fn end(&self) {
        let mut work = lock(&self.0);
        work.since = None;
        work.bar.take().iter().for_each(ProgressBar::finish_and_clear);
    }

    /// Clears the line for `write`, and then waits anew.
    pub fn suspend<T>(&self, write: impl FnOnce() -> T) -> T {
        self.end();
        let result = write();
        self.begin();
        result
    }
}

fn lock(work: &Mutex<Work>) -> MutexGuard<'_, Work> {
    work.lock().unwrap_or_else(PoisonError::into_inner)
}

fn watch(work: &Weak<Mutex<Work>>, interrupt: &Interrupt) {
    let mut before = 0;
    while let Some(work) = work.upgrade() {
        std::thread::sleep(TICK);
        let mut work = lock(&work);
        let Some(elapsed) = work.since.map(|since| since.elapsed()).filter(|elapsed| *elapsed >= PATIENCE)
        else {
            before = interrupt.progress();
            continue;
        };
        let bar = work.bar.get_or_insert_with(|| {
            ProgressBar::new_spinner().with_style(ProgressStyle::default_spinner().tick_chars("-\\|/ "))
        });
        let units = match interrupt.progress() {
            units if units != before => format!(", {} units of work", HumanCount(units)),
            _ => String::new(),
        };
        bar.set_message(format!("working: {:.1} s{units}; Ctrl-C stops", elapsed.as_secs_f64()));
        bar.tick();
        // The terminal echoes Ctrl-C at the cursor. At the line's end that would wrap, and the line would stay.
        write!(std::io::stderr(), "\r").ok();
    }
}
