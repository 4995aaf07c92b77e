//! Keeps one function's search from holding up, or bringing down, the report on all the others.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::machine::{Exhausted, Interrupt};

const LOOK_EVERY: Duration = Duration::from_millis(50);
/// How long after its deadline a search may still hand in what it has found.
const GRACE: Duration = Duration::from_secs(1);
const STACK: usize = 8 << 20;

/// Why a search gave no result at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abandoned {
    Exhausted(Exhausted),
    Crashed,
}

/// Runs `search` on a thread of its own, which is left behind if it does not stop when it should.
pub fn wait_for<T: Send + 'static>(
    deadline: Option<Instant>,
    interrupt: &Interrupt,
    search: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Abandoned> {
    let (sender, receiver) = mpsc::channel();
    let thread = std::thread::Builder::new().name("search".to_owned()).stack_size(STACK);
    thread.spawn(move || sender.send(search()).ok()).map_err(|_| Abandoned::Crashed)?;
    loop {
        match receiver.recv_timeout(LOOK_EVERY) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Disconnected) => return Err(Abandoned::Crashed),
            Err(_) if interrupt.is_raised() => return Err(Abandoned::Exhausted(Exhausted::Interrupted)),
            Err(_) if deadline.is_some_and(|deadline| deadline.elapsed() > GRACE) => {
                return Err(Abandoned::Exhausted(Exhausted::Time));
            }
            Err(_) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_that_hangs_or_panics_is_given_up() {
        let (_release, blocked) = mpsc::channel::<()>();
        let late = wait_for(Some(Instant::now()), &Interrupt::default(), move || blocked.recv());
        assert_eq!(late, Err(Abandoned::Exhausted(Exhausted::Time)));
        assert_eq!(
            wait_for::<()>(None, &Interrupt::default(), || panic!("on purpose")),
            Err(Abandoned::Crashed)
        );
    }
}
