//! A run as its Erlang source reads: which function is at which line, and what its variables hold.
//!
//! The machine substitutes, and so keeps no variables. This watches its steps, and notes what each one binds.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::machine::{Frame, Host, Machine, Rule};
use crate::syntax::sugar;
use crate::term::{Binders, Head, Location, Symbol, Term};

/// For how many of the latest funs the variables around them are kept. More costs memory at each checkpoint.
const FUNS_KEPT: usize = 64;

/// How many callers a view names.
const CALLERS_SHOWN: usize = 6;

/// What is shown of a run at a place in its source.
#[derive(Clone, Debug)]
pub struct SourceView {
    pub place: Place,
    /// In the order in which they were bound.
    pub variables: Vec<(Symbol, Term)>,
    /// The value or exception with which the function has just ended.
    pub result: Option<Term>,
    /// The innermost first. Tail calls and the library's functions are left out.
    pub callers: Vec<Place>,
    pub more_callers: usize,
}

#[derive(Clone, Debug)]
pub struct Place {
    pub function: Term,
    pub line: Location,
}

/// A step that has brought the run somewhere worth showing.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub call: CallId,
    /// The line, if the step began one.
    pub line: Option<Location>,
    pub is_return: bool,
}

/// One call among those of a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CallId {
    /// How deep the stack is beneath it. A tail call keeps this.
    pub depth: usize,
    step: u64,
}

#[derive(Clone)]
struct Activation {
    id: CallId,
    function: Term,
    /// `None` until a clause has been chosen, and for good in a fun of the library or the prompt.
    line: Option<Location>,
    variables: Vec<Variable>,
    /// The depths of the guards that are being tested, each with the line of its clause.
    guards: Vec<(usize, Option<Location>)>,
}

#[derive(Clone)]
struct Variable {
    name: Symbol,
    value: Term,
    /// It is in scope until the stack is less deep than this.
    depth: usize,
    /// Whether it goes away if the guard at its depth fails.
    awaits_guard: bool,
}

/// What a step is about to use up.
pub struct Before {
    top: Option<Frame>,
    focus: Term,
}

impl Before {
    pub fn of(machine: &Machine) -> Self {
        Self { top: machine.stack.last().cloned(), focus: machine.focus.clone() }
    }
}

#[derive(Clone)]
pub struct Follower {
    /// The modules whose lines are followed.
    modules: Rc<FxHashSet<Symbol>>,
    calls: Vec<Activation>,
    funs: VecDeque<(Term, Rc<[Variable]>)>,
    pub arrival: Option<Arrival>,
    /// The last step before this one that had an arrival.
    pub last_arrival: Option<u64>,
}

impl Follower {
    pub fn new(modules: impl IntoIterator<Item = Symbol>) -> Self {
        let modules = Rc::new(modules.into_iter().collect());
        Self { modules, calls: Vec::new(), funs: VecDeque::new(), arrival: None, last_arrival: None }
    }

    /// The innermost call that is at a line.
    pub fn current(&self) -> Option<CallId> {
        self.calls.iter().rfind(|call| call.line.is_some()).map(|call| call.id)
    }

    /// Takes note of the step that is numbered `step`, and that has led from `before` to `machine`.
    pub fn observe(
        &mut self,
        step: u64,
        rule: Rule,
        before: &Before,
        machine: &Machine,
        host: &mut impl Host,
    ) {
        if self.arrival.take().is_some() {
            self.last_arrival = Some(step - 1);
        }
        let depth = machine.stack.len();
        // A call that has given its value is over with the next step, whatever that does to the stack.
        let has_ended = before.focus.is_value() || *before.focus.head() == Head::Outcome;
        let is_popped = !matches!(
            rule,
            Rule::FirstArgument | Rule::NextArgument | Rule::NextElement | Rule::ConsTail | Rule::AddRight
        );
        if has_ended {
            let left = depth + usize::from(is_popped);
            while self.calls.pop_if(|call| call.id.depth >= left).is_some() {}
            if let Some(call) = self.calls.last_mut() {
                call.variables.retain(|variable| variable.depth < left);
            }
        }
        if let (Rule::Call | Rule::CallNullary | Rule::CallRemote, Some(top)) = (rule, &before.top) {
            let callee = top.done().first().unwrap_or(&before.focus);
            self.enter(callee, CallId { depth, step });
        }
        let reached = self.bind(rule, before, depth, host);
        let Some(call) = self.calls.last_mut().filter(|call| call.guards.is_empty()) else { return };
        // A clause and its first call are reached at once. The call then gets its turn when it is pushed.
        let next =
            line_of_work(&machine.focus).or(line_of_work(&before.focus)).filter(|_| call.line.is_some());
        let is_new = |line: &Location| self.modules.contains(&line.module) && call.line != Some(*line);
        let line = reached.filter(is_new).or(next.filter(is_new));
        call.line = line.or(call.line);
        let is_return =
            call.id.depth == depth && (machine.focus.is_value() || *machine.focus.head() == Head::Outcome);
        if call.line.is_some() && (line.is_some() || is_return) {
            self.arrival = Some(Arrival { call: call.id, line, is_return });
        }
    }

    fn enter(&mut self, callee: &Term, id: CallId) {
        // The library's work, and the loop of a comprehension, count as part of the function around them.
        let is_followed = match (callee.head(), callee.signature()) {
            (Head::External(mfa), _) => self.modules.contains(&mfa.module),
            (_, Some(signature)) => match signature.module.0 {
                Some(module) => self.modules.contains(&module),
                None => signature.name.0.is_none_or(is_variable),
            },
            (_, None) => false,
        };
        if !is_followed {
            return;
        }
        self.calls.pop_if(|call| call.id.depth == id.depth);
        let around = self.funs.iter().find(|(made, _)| made.address() == callee.address());
        let inherit = |variable: &Variable| Variable { depth: id.depth, ..variable.clone() };
        let variables = around.iter().flat_map(|(_, around)| around.iter().map(inherit)).collect();
        self.calls.push(Activation {
            id,
            function: callee.clone(),
            line: None,
            variables,
            guards: Vec::new(),
        });
    }

    /// Notes what the step has bound, and gives the line of the clause or result that it has come to.
    fn bind(&mut self, rule: Rule, before: &Before, depth: usize, host: &mut impl Host) -> Option<Location> {
        let (call, node, value) = (self.calls.last_mut()?, before.top.as_ref()?.node(), &before.focus);
        let is_followed = |at: &Location| self.modules.contains(&at.module);
        match (rule, node.view()) {
            (Rule::LetBind, (Head::Let(names), [_, body])) => {
                node.location().filter(is_followed)?;
                if value.signature().is_some() {
                    self.funs.push_front((value.clone(), call.variables.as_slice().into()));
                    self.funs.truncate(FUNS_KEPT);
                }
                let values = if names.len() == 1 { std::slice::from_ref(value) } else { value.children() };
                call.bind(names, values, depth, false);
                line_of_result(body)
            }
            (Rule::Clause | Rule::Guard, (Head::Select, [_, clauses @ ..])) => {
                let (clause, values) = clauses.iter().find_map(|clause| {
                    Some((clause, host.matches(clause.children().first()?, value).ok()??))
                })?;
                if let (Head::Clause(names), Some(_)) = (clause.head(), clause.location().filter(is_followed))
                {
                    call.bind(names, &values, depth, rule == Rule::Guard);
                }
                if rule == Rule::Guard {
                    call.guards.push((depth, clause.location()));
                    return None;
                }
                let own = clause.location().filter(|&line| call.line != Some(line));
                own.or_else(|| line_of_result(clause.children().last()?))
            }
            (Rule::CaseMatch | Rule::CaseElse, _) => {
                let (_, line) = call.guards.pop_if(|(tested_at, _)| *tested_at == depth)?;
                call.variables.retain_mut(|variable| {
                    variable.depth != depth
                        || !std::mem::take(&mut variable.awaits_guard)
                        || rule == Rule::CaseMatch
                });
                line.filter(|_| rule == Rule::CaseMatch)
            }
            _ => None,
        }
    }

    pub fn view(&self, machine: &Machine) -> Option<SourceView> {
        let place = |call: &Activation| Some(Place { function: call.function.clone(), line: call.line? });
        let mut followed = self.calls.iter().rev().filter(|call| call.line.is_some());
        let call = followed.next()?;
        let is_hidden = |position: usize, name: Symbol| {
            call.variables[position + 1..].iter().any(|later| later.name == name)
        };
        let variables =
            call.variables.iter().enumerate().filter(|(at, variable)| !is_hidden(*at, variable.name));
        Some(SourceView {
            place: place(call)?,
            variables: variables.map(|(_, variable)| (variable.name, variable.value.clone())).collect(),
            result: self.arrival.filter(|arrival| arrival.is_return).map(|_| machine.focus.clone()),
            callers: followed.by_ref().take(CALLERS_SHOWN).filter_map(place).collect(),
            more_callers: followed.count(),
        })
    }
}

impl Activation {
    fn bind(&mut self, names: &Binders, values: &[Term], depth: usize, awaits_guard: bool) {
        for (name, value) in names.names().zip(values).filter(|(name, _)| is_variable(*name)) {
            // Each round of a comprehension binds the same names at the same depth.
            self.variables.retain(|earlier| (earlier.name, earlier.depth) != (name, depth));
            self.variables.push(Variable { name, value: value.clone(), depth, awaits_guard });
        }
    }
}

/// Whether the programmer wrote this name. The compiler's own are such as `_0`, `_@r0` and `_rec0`.
fn is_variable(name: Symbol) -> bool {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let is_ignored =
        stem != "_rec" && stem.strip_prefix('_').is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    (name.starts_with(char::is_uppercase) || is_ignored) && name != sugar::OPERAND
}

/// The line of a call, a match or a `case`. A `let` has only that of the construct around it.
fn line_of_work(term: &Term) -> Option<Location> {
    term.location().filter(|_| matches!(term.head(), Head::Apply | Head::Select | Head::Try(..)))
}

/// The line of a last expression that only builds data, and so takes no step of its own.
fn line_of_result(body: &Term) -> Option<Location> {
    body.location().filter(|_| body.is_value() && body.signature().is_none())
}

/// The lines at which a run of this function can arrive, whatever their modules.
pub fn lines_of(function: &Term) -> Vec<Location> {
    let mut lines = Vec::new();
    function.walk(|part| {
        lines.extend(
            match part.view() {
                (Head::Clause(_), [.., body]) => [part.location(), line_of_result(body)],
                (Head::Let(_), [_, body]) => [None, line_of_result(body)],
                _ => [None, line_of_work(part)],
            }
            .into_iter()
            .flatten(),
        );
        true
    });
    lines
}
