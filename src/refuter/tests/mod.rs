mod arithmetic;
mod calculus;
mod erlang;
mod properties;
mod suspects;

use super::Refuter;
use crate::evidence::stored::StoredWitness;
use crate::kernel::{self, Refutation};
use crate::machine::{Meter, NoCode};
use crate::prover::Setting;
use crate::term::Goal;

const AMPLE_WORK: u64 = 5_000_000;

fn setting(meter: &Meter) -> Setting<'_> {
    Setting { code: &NoCode, theorems: &[], meter }
}

/// Searches in growing rounds, as `settle` does. What it finds must replay from its stored form.
fn search(goal: &Goal, work: u64) -> Option<Refutation> {
    let meter = Meter::with_work(work);
    let mut refuter = Refuter::new(goal, &setting(&meter));
    let mut share = 6_000;
    while meter.spend(1).is_ok() && !refuter.is_finished() {
        if let Some(refutation) = meter.within(share, || refuter.advance()) {
            let read = StoredWitness::new(goal, refutation.witness()).read(goal).unwrap();
            assert_eq!(&read, refutation.witness());
            kernel::refute(goal, read, &NoCode, &Meter::with_work(10 * AMPLE_WORK)).unwrap();
            return Some(refutation);
        }
        share *= 3;
    }
    None
}
