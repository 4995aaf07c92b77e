//! Runs a search on a thread of its own, so that the limits on time and memory, and Ctrl-C, hold even
//! where the search is slow to look at its meter.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::Unknown;
use crate::machine::{Exhausted, Interrupt, Meter};

/// Longer wakes less often, and lets a search run further past a limit.
const LOOK_EVERY: Duration = Duration::from_millis(10);
/// How long a search gets to wind up once it should have stopped. After that it is left to end unheard.
/// Longer hears more often what it tried, and answers Ctrl-C later.
const GRACE: Duration = Duration::from_millis(120);
/// A search that has taken less than this is not to blame for what the process holds.
/// More stops fewer innocent searches, and lets the process pass its limit by more.
const LEAST_GROWTH: u64 = 32 << 20;
/// More allows deeper recursion before the stack has to grow, and reserves more memory.
const STACK: usize = 8 << 20;

#[derive(Clone, Copy)]
pub struct Limits {
    pub work: Option<u64>,
    pub deadline: Option<Instant>,
    pub memory: u64,
}

/// Why a search gave no result at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Abandoned {
    #[error(transparent)]
    Exhausted(Exhausted),
    #[error("the search passed the memory limit of {} MiB", .0 >> 20)]
    Memory(u64),
    #[error("the search broke down, which is a fault in ciu")]
    Crashed,
}

impl From<Abandoned> for Unknown {
    fn from(abandoned: Abandoned) -> Self {
        match abandoned {
            Abandoned::Exhausted(stopped) => Self { stopped: Some(stopped), ..Self::default() },
            _ => Self {
                has_crashed: abandoned == Abandoned::Crashed,
                tried: vec![format!("until {abandoned}")],
                ..Self::default()
            },
        }
    }
}

pub fn watch<T: Send + 'static>(
    limits: Limits,
    interrupt: &Interrupt,
    search: impl FnOnce(&Meter) -> T + Send + 'static,
) -> Result<T, Abandoned> {
    // Its own flag stays raised after the session's has been cleared for the next entry.
    let stop = Interrupt::default();
    let meter = Meter::new(limits.work, limits.deadline, stop.clone());
    let (sender, receiver) = mpsc::channel();
    let thread = std::thread::Builder::new().name("search".to_owned()).stack_size(STACK);
    thread.spawn(move || sender.send(search(&meter)).ok()).map_err(|_| Abandoned::Crashed)?;

    // Spending on this meter passes the search's progress on to whoever shows it.
    let relay = Meter::new(None, limits.deadline, interrupt.clone());
    let mut at_start = None;
    let reason = loop {
        match receiver.recv_timeout(LOOK_EVERY) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Disconnected) => return Err(Abandoned::Crashed),
            Err(RecvTimeoutError::Timeout) => {}
        }
        while relay.spent() < stop.progress() && relay.spend(64).is_ok() {}
        let resident = resident_bytes().unwrap_or(0);
        if interrupt.is_raised() {
            break Abandoned::Exhausted(Exhausted::Interrupted);
        } else if limits.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            // The search has the same deadline, and if it is in time it says what it tried.
            return receiver.recv_timeout(GRACE).map_err(|_| Abandoned::Exhausted(Exhausted::Time));
        } else if resident > limits.memory.max(*at_start.get_or_insert(resident) + LEAST_GROWTH) {
            break Abandoned::Memory(limits.memory);
        }
    };
    stop.raise();
    receiver.recv_timeout(GRACE).ok();
    Err(reason)
}

/// The memory that this process holds, where the system says so cheaply.
pub fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(kibibytes.trim_end_matches("kB").trim().parse::<u64>().ok()? << 10)
}

#[cfg(test)]
mod tests {
    use super::*;

    const NONE: Limits = Limits { work: None, deadline: None, memory: u64::MAX };

    #[test]
    fn a_search_that_ignores_its_meter_is_left_behind() {
        let (_release, blocked) = mpsc::channel::<()>();
        let limits = Limits { deadline: Some(Instant::now()), ..NONE };
        let result = watch(limits, &Interrupt::default(), move |_| blocked.recv());
        assert_eq!(result, Err(Abandoned::Exhausted(Exhausted::Time)));
    }

    #[test]
    fn ctrl_c_reaches_the_search() {
        let (interrupt, (ended, end)) = (Interrupt::default(), mpsc::channel());
        interrupt.raise();
        let result = watch(NONE, &interrupt, move |meter| {
            ended.send(std::iter::repeat_with(|| meter.spend(1)).find_map(Result::err))
        });
        assert_eq!(result, Err(Abandoned::Exhausted(Exhausted::Interrupted)));
        assert_eq!(end.recv(), Ok(Some(Exhausted::Interrupted)));
    }

    #[test]
    fn a_search_that_panics_spares_the_session() {
        assert_eq!(
            watch::<()>(NONE, &Interrupt::default(), |_| panic!("on purpose")),
            Err(Abandoned::Crashed)
        );
    }
}
