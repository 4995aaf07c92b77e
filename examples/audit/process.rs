//! A child process whose lines are waited for only so long.

use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::Result;

const POLL: Duration = Duration::from_millis(100);
/// Linux reports processor time in hundredths of a second.
const TICK: Duration = Duration::from_millis(10);
/// A process that is blocked uses no processor time, so wall time has a limit too: this many allowances.
const WALL_FACTOR: u32 = 40;

pub struct Process {
    child: Child,
    lines: Receiver<String>,
    errors: std::fs::File,
    started: Instant,
}

impl Process {
    pub fn start(command: &mut Command) -> Result<Self> {
        let errors = tempfile::tempfile()?;
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(errors.try_clone()?);
        let mut child = command
            .spawn()
            .map_err(|error| format!("cannot run {}: {error}", command.get_program().display()))?;
        let output = BufReader::new(child.stdout.take().ok_or("the child has no output")?);
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            let mut lines = output.split(b'\n').map_while(std::io::Result::ok);
            lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
        });
        Ok(Self { child, lines, errors, started: Instant::now() })
    }

    pub fn send(&mut self, line: &str) -> Result<()> {
        let input = self.child.stdin.as_mut().ok_or("the child has no input")?;
        Ok(input.write_all(format!("{line}\n").as_bytes())?)
    }

    /// The next line, or why none came within the allowance of processor time.
    pub fn line(&mut self, allowance: Duration) -> std::result::Result<String, String> {
        let (since, mut used_before) = (Instant::now(), None);
        loop {
            match self.lines.recv_timeout(POLL) {
                Ok(line) => return Ok(line),
                Err(RecvTimeoutError::Disconnected) => return Err(self.last_words()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            let used = self.processor_time().unwrap_or_else(|| self.started.elapsed() / 4);
            if used.saturating_sub(*used_before.get_or_insert(used)) > allowance
                || since.elapsed() > allowance * WALL_FACTOR
            {
                return Err(format!("it outlasted its allowance of {allowance:.1?}"));
            }
        }
    }

    /// Unlike wall time, this does not grow with the load on the machine. Only Linux tells it.
    fn processor_time(&self) -> Option<Duration> {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", self.child.id())).ok()?;
        let user_and_system = status.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
        Some(TICK * user_and_system.map(|ticks| ticks.parse::<u32>().ok()).sum::<Option<u32>>()?)
    }

    fn last_words(&mut self) -> String {
        let status = self.child.wait().map_or_else(|error| error.to_string(), |status| status.to_string());
        let mut errors = String::new();
        self.errors.rewind().and_then(|()| self.errors.read_to_string(&mut errors)).ok();
        format!("it ended with {status}\n{errors}").trim_end().to_owned()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
