//! Compares two versions of Erlang code, function by function.
//!
//! This layer only states goals and chooses among witnesses. The search finds each verdict and the
//! kernel checks it, as for any other goal.

mod judge;
mod record;
mod selector;
mod specs;
mod versions;

use std::collections::BTreeMap;
use std::sync::mpsc;
use std::time::Duration;

use rayon::iter::{ParallelBridge, ParallelIterator};

pub use self::judge::{Finding, Judgement, Note};
pub use self::record::transcript;
pub use self::selector::Selector;
pub use self::versions::{Pair, Versions};
use crate::machine::Interrupt;
use crate::term::{Effects, Errors};

/// What is asked of each function.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    pub errors: Errors,
    pub effects: Effects,
    /// Whether the arguments are assumed to be of the types in the old version's `-spec`.
    pub specs: bool,
    /// Limits on each function, in the units of [`crate::machine::Meter`] and in wall time.
    pub work: Option<u64>,
    pub timeout: Option<Duration>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Erlang(#[from] crate::erlang::Error),
    #[error(transparent)]
    Project(#[from] crate::project::Error),
    #[error("neither version exports a function that `{0}` selects")]
    NothingSelected(Selector),
}

/// Judges the pairs on all cores, and gives `report` each judgement in their order. `done` is called
/// whenever one is finished. Once `interrupt` is raised, no more are started.
pub fn compare(
    versions: &Versions,
    pairs: &[Pair],
    question: Question,
    interrupt: &Interrupt,
    done: impl Fn() + Sync,
    mut report: impl FnMut(&Pair, Judgement),
) {
    // Fetching from OTP must not count against a function's time.
    let changed = pairs.iter().filter_map(Pair::functions).filter(|[old, new]| old != new);
    versions.code.library().prefetch(changed.flatten());
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let waiting = pairs.iter().enumerate().take_while(|_| !interrupt.is_raised());
            waiting.par_bridge().for_each_with(sender, |sender, (position, pair)| {
                let _ = sender.send((position, judge::judge(pair, &versions.code, question, interrupt)));
                done();
            });
        });
        let (mut early, mut next) = (BTreeMap::new(), 0);
        for (position, judgement) in receiver {
            early.insert(position, judgement);
            while let Some(judgement) = early.remove(&next) {
                report(&pairs[next], judgement);
                next += 1;
            }
        }
    });
}
