//! Telling a run that seems endless from one that is only slow.
//!
//! An endless run has a function that goes on calling itself with none of those calls returning. So has a long
//! loop, but there something gets smaller from call to call: an argument, or the distance between two numbers
//! that are compared. A run seems endless if it has such calls and nothing gets smaller.

use dashu_base::Abs;
use rustc_hash::FxHashMap;

use super::draft::is_data;
use crate::machine::{Code, Concrete, Exhausted, Host, Machine, Meter, Obstacle};
use crate::term::{Dialect, Head, Integer, Term};

/// The steps that are watched. More sees loops that start late or turn slowly, and takes work from the search.
const MAX_STEPS: u64 = 20_000;
/// The calls that must show no progress. More is fooled less by a pause, and misses loops that turn slowly.
const WINDOW: usize = 24;
/// Calls are compared up to this far apart. More sees through longer cycles of states, on fewer comparisons.
const MAX_PERIOD: usize = 4;
/// The numbers that are read from one call or match. More sees counters deeper in data, at quadratic cost.
const MAX_NUMBERS: usize = 6;
/// The measures that a call passes to its caller. More sees tests deeper in helpers, and more noise.
const MAX_INHERITED: usize = 32;
/// The measures of one call. More sees late tests in a long body, and takes more memory.
const MAX_MEASURES: usize = 256;

/// A call that has not returned.
struct Call {
    callee: Term,
    /// The height of the stack and the number of steps when it began.
    height: usize,
    step: u64,
    /// Of its arguments, its matches, and the calls that it has made.
    measures: Vec<Integer>,
}

struct Watcher<'a> {
    concrete: Concrete<'a>,
    /// What the present step has called, and what it has measured.
    callee: Option<Term>,
    measures: Vec<Integer>,
}

pub fn seems_endless(
    program: Term,
    dialect: Dialect,
    code: &dyn Code,
    meter: &Meter,
) -> Result<bool, Exhausted> {
    let mut watcher = Watcher { concrete: Concrete::new(dialect, code), callee: None, measures: Vec::new() };
    let (mut machine, mut pending) = (Machine::new(program), Vec::<Call>::new());
    for step in 0..MAX_STEPS {
        meter.spend(1)?;
        if machine.step(&mut watcher).is_err() {
            return Ok(false);
        }
        let height = machine.stack.len();
        pending.extend(watcher.callee.take().map(|callee| Call {
            callee,
            height,
            step,
            measures: Vec::new(),
        }));
        add_measures(&mut pending, std::mem::take(&mut watcher.measures));
        if machine.focus.is_value() || *machine.focus.head() == Head::Outcome {
            let returned = pending.drain(pending.partition_point(|call| call.height < height)..);
            let inherited = returned.flat_map(|call| call.measures).take(MAX_INHERITED).collect();
            add_measures(&mut pending, inherited);
        }
    }
    let mut by_callee = FxHashMap::<&Term, Vec<&Call>>::default();
    pending.iter().for_each(|call| by_callee.entry(&call.callee).or_default().push(call));
    Ok(by_callee.values().filter_map(|calls| calls.last_chunk()).any(makes_no_progress))
}

fn add_measures(pending: &mut [Call], new: Vec<Integer>) {
    if let Some(Call { measures, .. }) = pending.last_mut() {
        measures.extend(new.into_iter().take(MAX_MEASURES - measures.len()));
    }
}

fn makes_no_progress(calls: &[&Call; WINDOW]) -> bool {
    let is_no_nearer = |(earlier, later): (&&Call, &&Call)| {
        earlier.measures.iter().zip(&later.measures).all(|(a, b)| a <= b)
    };
    let is_going_on = calls[WINDOW - 1].step > MAX_STEPS / 2;
    is_going_on && (1..=MAX_PERIOD).any(|period| calls.iter().zip(&calls[period..]).all(is_no_nearer))
}

/// A number that goes up and down with a leaf's value.
fn number(leaf: &Term) -> Option<Integer> {
    match leaf.head() {
        Head::Int(number) => Some(number.clone()),
        Head::Float(number) => Some(Integer::from(number.0.abs().to_bits()) * number.0.signum() as i8),
        Head::Bits(bits) => Some(bits.bytes.len().into()),
        _ => None,
    }
}

impl Watcher<'_> {
    /// Notes the sizes of values that meet, and how far their numbers are from zero and from each other.
    fn measure<'t>(&mut self, values: impl IntoIterator<Item = &'t Term>) {
        let mut numbers = vec![Integer::ZERO];
        for value in values {
            self.measures.extend(is_data(value).then(|| value.size().into()));
            let (first, mut looked) = (numbers.len(), 0);
            value.walk(|part| {
                looked += 1;
                numbers.extend(number(part).filter(|_| first <= MAX_NUMBERS));
                is_data(part) && looked < MAX_NUMBERS
            });
        }
        for (position, a) in numbers.iter().enumerate() {
            Term::count_effort(4 * position);
            self.measures.extend(numbers[..position].iter().map(|b| (a - b).abs()));
        }
    }
}

impl Host for Watcher<'_> {
    type Pause = Obstacle;

    fn dialect(&self) -> Dialect {
        self.concrete.dialect
    }

    fn matches(&mut self, pattern: &Term, value: &Term) -> Result<Option<Vec<Term>>, Obstacle> {
        self.measure([pattern, value]);
        self.concrete.matches(pattern, value)
    }

    fn add(&mut self, left: &Term, right: &Term) -> Result<Option<Term>, Obstacle> {
        self.concrete.add(left, right)
    }

    fn call(&mut self, callee: &Term, arguments: &[Term]) -> Result<Option<Term>, Obstacle> {
        self.callee = Some(callee.clone());
        self.measure(arguments);
        self.concrete.call(callee, arguments)
    }

    fn unsupported(&self, construct: &str) -> Obstacle {
        self.concrete.unsupported(construct)
    }
}
