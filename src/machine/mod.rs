//! The frame stack machine, one named rule a step, and the fast evaluator that agrees with it.

pub mod builtin;
mod code;
mod concrete;
pub mod fast;
mod frame;
mod meter;
mod process;
mod rule;
mod runtime;
mod step;

pub use code::{Code, Lookup, NoCode};
pub use concrete::{Concrete, Ending, Obstacle, Run, fault, matches, run};
pub use frame::Frame;
pub use meter::{Exhausted, Interrupt, Meter};
pub use process::{Effect, Process};
pub use rule::Rule;
pub use runtime::{Release, Runtime};
pub use step::{HALT, Host, Machine, RETURN, Stop};
