//! Running the literal machine on actual values.

use super::builtin::{self, Builtin};
use super::{Code, Exhausted, Frame, Host, Lookup, Machine, Meter, Process, Release, Stop};
use crate::term::{Dialect, Head, Mfa, Name, Term};

/// Why a run cannot go on, although it is not stuck.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The term is open, and the machine has to look at this name.
    Needs(Name),
    Unsupported(String),
    /// A call into a module that is not loaded. With no other code, the BEAM would raise `undef`.
    NotLoaded(Mfa),
}

impl Obstacle {
    pub const INSIDE_TRACE: &str = "the inside of a stack trace";

    pub(super) fn inside_trace() -> Self {
        Self::Unsupported(Self::INSIDE_TRACE.to_owned())
    }
}

/// The host of an ordinary run.
pub struct Concrete<'a> {
    pub dialect: Dialect,
    pub code: &'a dyn Code,
    pub process: Process,
}

impl<'a> Concrete<'a> {
    pub fn new(dialect: Dialect, code: &'a dyn Code) -> Self {
        let process = if dialect == Dialect::Erlang { Process::of(code) } else { Process::default() };
        Self { dialect, code, process }
    }

    fn call_remote(&mut self, mfa: Mfa, arguments: &[Term]) -> Result<Option<Term>, Obstacle> {
        if let Some(builtin) = Builtin::find(mfa) {
            return builtin.call(arguments, &mut self.process).map(Some);
        }
        match Term::uncounted(|| self.code.lookup(mfa)) {
            Lookup::Function(function) => Ok(function.enter(arguments)),
            Lookup::Undefined => Ok(Some(Term::raise("error", Term::atom("undef")))),
            Lookup::NotLoaded => Err(Obstacle::NotLoaded(mfa)),
            Lookup::Unsupported(why) => Err(Obstacle::Unsupported(why)),
        }
    }
}

impl Host for Concrete<'_> {
    type Pause = Obstacle;

    fn dialect(&self) -> Dialect {
        self.dialect
    }

    fn matches(&mut self, pattern: &Term, value: &Term) -> Result<Option<Vec<Term>>, Obstacle> {
        matches(pattern, value, self.process.runtime.release)
    }

    fn add(&mut self, left: &Term, right: &Term) -> Result<Option<Term>, Obstacle> {
        match (left.head(), right.head()) {
            (Head::Int(left), Head::Int(right)) => Ok(Some(Term::int(left + right))),
            (Head::Free(name), Head::Int(_) | Head::Free(_)) | (Head::Int(_), Head::Free(name)) => {
                Err(Obstacle::Needs(*name))
            }
            _ => Ok(None),
        }
    }

    fn call(&mut self, callee: &Term, arguments: &[Term]) -> Result<Option<Term>, Obstacle> {
        match callee.head() {
            Head::Free(name) => Err(Obstacle::Needs(*name)),
            Head::External(mfa) if mfa.arity == arguments.len() => self.call_remote(*mfa, arguments),
            _ => Ok(callee
                .enter(arguments)
                .or_else(|| (self.dialect == Dialect::Erlang).then(|| fault(callee, arguments)))),
        }
    }

    fn unsupported(&self, construct: &str) -> Obstacle {
        Obstacle::Unsupported(construct.to_owned())
    }
}

/// The exception that Erlang raises for a call that cannot be made.
pub fn fault(callee: &Term, arguments: &[Term]) -> Term {
    let tagged = |tag, detail| Term::tuple([Term::atom(tag), detail]);
    let reason = match callee.arity() {
        Some(arity) if arity == arguments.len() => Term::atom("undef"),
        Some(_) => tagged("badarity", Term::tuple([callee.clone(), Term::list(arguments.iter().cloned())])),
        None => tagged("badfun", callee.clone()),
    };
    Term::raise("error", reason)
}

/// The paper's `match(p, v)`: the values of the pattern's names, or `None` if it does not match.
pub fn matches(pattern: &Term, value: &Term, release: Release) -> Result<Option<Vec<Term>>, Obstacle> {
    let mut bound = Vec::new();
    // A mismatch anywhere settles the question, even after a part that could not be decided.
    let mut undecided = None;
    let mut pending = smallvec::SmallVec::<[_; 8]>::from_elem((pattern, value), 1);
    while let Some((pattern, value)) = pending.pop() {
        Term::count_effort(1);
        match (pattern.view(), value.view()) {
            ((Head::Wildcard, _), _) => {}
            ((Head::Bind | Head::Alias, inner), _) => {
                bound.push(value.clone());
                pending.extend(inner.iter().map(|inner| (inner, value)));
            }
            (_, (Head::Free(name), _)) => undecided = undecided.or(Some(Obstacle::Needs(*name))),
            ((Head::Nil | Head::Cons, _), (Head::Trace, _)) => {
                undecided = undecided.or(Some(Obstacle::inside_trace()))
            }
            // Only bit syntax is unsupported in patterns, and it matches nothing but bit strings.
            ((Head::Unsupported(construct), _), (Head::Bits(_), _)) => {
                undecided = undecided.or(Some(Obstacle::Unsupported(construct.to_string())));
            }
            ((Head::MapPattern, entries), (Head::Map, _)) => {
                for entry in entries.chunks_exact(2).rev() {
                    let Some(found) = builtin::map_get(value, &entry[0], release)? else { return Ok(None) };
                    pending.push((&entry[1], found));
                }
            }
            ((Head::Float(a), _), (Head::Float(b), _)) if release.same_float(a.0, b.0) => {}
            ((a, patterns), (b, values)) if a == b && patterns.len() == values.len() => {
                pending.extend(patterns.iter().zip(values).rev());
            }
            _ => return Ok(None),
        }
    }
    undecided.map_or(Ok(Some(bound)), Err)
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Value(Term),
    Exception {
        class: Term,
        reason: Term,
    },
    /// No rule lets `frame` take `value`.
    Stuck {
        frame: Frame,
        value: Term,
    },
    /// The run came back to the same focus, with the frames that it had then still untouched.
    Repeats,
    Blocked(Obstacle),
    /// This says nothing about whether the run would end.
    Exhausted(Exhausted),
    /// A limit of the fast evaluator, which says nothing about whether the run would end either.
    OutOfMemory,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub ending: Ending,
    /// The paper's `n`, for a run that ended.
    pub steps: u64,
}

/// Steps until the machine stops, provably repeats itself, or has used up the meter, at one unit
/// for an ordinary step.
pub fn run(machine: &mut Machine, host: &mut Concrete, meter: &Meter) -> Run {
    let mut steps = 0;
    let mut mark: Option<Mark> = None;
    let mut next_mark = 1;
    let ending = loop {
        match machine.step(host) {
            Ok(_) => {}
            Err(Stop::Paused(obstacle)) => break Ending::Blocked(obstacle),
            Err(_) => break stopped(machine),
        }
        if let Err(exhausted) = meter.spend(1) {
            break Ending::Exhausted(exhausted);
        }
        steps += 1;
        // Only a focus with work of its own can be a mark: its run does not depend on the frames below.
        let working = !machine.focus.is_value() && *machine.focus.head() != Head::Outcome;
        mark.take_if(|mark| machine.stack.len() < mark.depth + usize::from(!working));
        if !working {
            continue;
        }
        if mark
            .as_ref()
            .is_some_and(|mark| mark.focus == machine.focus && mark.dictionary == host.process.dictionary)
        {
            break Ending::Repeats;
        }
        if mark.is_none() || steps >= next_mark {
            Term::count_effort(host.process.dictionary.len());
            let dictionary = host.process.dictionary.clone();
            mark = Some(Mark { focus: machine.focus.clone(), depth: machine.stack.len(), dictionary });
            next_mark = next_mark.max(if steps >= next_mark { 2 * steps } else { 0 });
        }
    };
    Run { ending, steps }
}

/// An expression whose evaluation has begun and not ended. To meet it again is to need it in itself.
struct Mark {
    focus: Term,
    depth: usize,
    dictionary: Vec<(Term, Term)>,
}

fn stopped(machine: &Machine) -> Ending {
    match (machine.stack.last(), machine.focus.view()) {
        (Some(frame), _) => Ending::Stuck { frame: frame.clone(), value: machine.focus.clone() },
        (None, (Head::Outcome, [class, reason])) => {
            Ending::Exception { class: class.clone(), reason: reason.clone() }
        }
        (None, _) => Ending::Value(machine.focus.clone()),
    }
}
