//! Finding out whether a goal may look inside a stack trace.
//!
//! Proofs treat all stack traces as one constant. That is only right for code that does no more than pass
//! them on, so this follows each trace from where it is made, and errs on the side of "it may".

use rustc_hash::{FxHashMap, FxHashSet};

use super::shapes::{Fit, LooksInside, Shape, Shapes, fit, fit_signals};
use crate::kernel::Theory;
use crate::machine::Exhausted;
use crate::machine::builtin::{BAD_KEY, OWN_MODULE};
use crate::term::{Goal, Head, Mfa, Term, deep};

/// What `erlang:process_info/2` can say of the stack.
const ABOUT_THE_STACK: [&str; 4] =
    ["current_stacktrace", "current_function", "current_location", "backtrace"];

/// The built-ins that can tell what a trace does: the names of functions, and where they stand.
const ABOUT_CODE: [&str; 4] = ["process_info", "fun_info", "fun_info_mfa", "fun_to_list"];

/// The modules whose functions only log what they are given.
const LOGGERS: [&str; 3] = ["logger", "error_logger", "lager"];

/// The modules whose functions may tell how another process has crashed.
const REPORTERS: [&str; 7] =
    ["rpc", "erpc", "proc_lib", "supervisor", "gen_server", "gen_statem", "gen_event"];

impl Theory<'_> {
    /// Whether the goal could hold for the constant, and fail for the real stack traces.
    pub fn depends_on_traces(&self, goal: &Goal) -> Result<bool, Exhausted> {
        if !self.is_erlang() || self.is_same_to_the_line(&goal.left, &goal.right) {
            return Ok(false);
        }
        let parts = goal.parts();
        let mut flow = Flow {
            theory: self,
            functions: FxHashMap::default(),
            seen: FxHashSet::default(),
            data: FxHashMap::default(),
            grew: true,
            hears_of_crashes: false,
            receives: false,
        };
        // What a function is given and what it gives feed each other, so passes repeat until neither grows.
        while std::mem::take(&mut flow.grew) {
            flow.seen.clear();
            flow.data.clear();
            let outcome = parts
                .children()
                .iter()
                .try_for_each(|part| flow.value(part, &mut Vec::new(), &mut Shapes::default()).map(drop));
            self.meter.spend(flow.seen.len() as u64)?;
            if outcome.is_err() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn own_function(&self, term: &Term) -> Option<Term> {
        if let Head::External(mfa) = term.head() { self.code.own_function(*mfa) } else { None }
    }

    /// Code with the same names on the same lines makes the same stack traces.
    fn is_same_to_the_line(&self, left: &Term, right: &Term) -> bool {
        let (mut pending, mut seen) = (vec![(left.clone(), right.clone())], FxHashSet::default());
        while let Some((a, b)) = pending.pop() {
            let [a, b] = [a, b].map(|term| self.own_function(&term).unwrap_or(term));
            let place = |term: &Term| {
                (
                    term.location().map(|at| (self.code.source_name(at.module), at.line)),
                    term.function_name(),
                    term.children().len(),
                )
            };
            if a.head() != b.head() || place(&a) != place(&b) {
                return false;
            }
            if a.address() != b.address() && seen.insert((a.address(), b.address())) {
                pending.extend(a.children().iter().cloned().zip(b.children().iter().cloned()));
            }
        }
        true
    }
}

/// Where traces can lie in what one function takes, returns and raises, over all its calls.
#[derive(Default)]
struct Summary {
    parameters: Vec<Shapes>,
    returned: Shapes,
    raised: Shapes,
}

/// What is known of a variable, or of a value that is about to be called.
#[derive(Clone, Default)]
struct Held {
    shapes: Shapes,
    /// The address of the function that it is, if that is known.
    function: Option<usize>,
}

impl From<Shapes> for Held {
    fn from(shapes: Shapes) -> Self {
        Self { shapes, function: None }
    }
}

/// The variables in scope, with index 0 last.
type Scope = Vec<Held>;

struct Flow<'a> {
    theory: &'a Theory<'a>,
    functions: FxHashMap<usize, Summary>,
    /// The closed functions and groups that this pass has been through.
    seen: FxHashSet<usize>,
    /// The same for large values, with what it found.
    data: FxHashMap<usize, Shapes>,
    grew: bool,
    /// Whether the goal can be told the reason of a crash, in which the runtime has put a trace.
    hears_of_crashes: bool,
    /// Whether it can be given back a message that it has sent.
    receives: bool,
}

impl Flow<'_> {
    /// Where traces can lie in the value of `term`. Where they can lie in its exception is added to `raised`.
    fn value(&mut self, term: &Term, scope: &mut Scope, raised: &mut Shapes) -> Result<Shapes, LooksInside> {
        let Held { mut shapes, function } = deep(|| self.held(term, scope, raised))?;
        if let Some(summary) = function.and_then(|function| self.functions.get(&function)) {
            shapes.add(summary.returned.wrapped(Shape::Returns)?)?;
            shapes.add(summary.raised.wrapped(Shape::Raises)?)?;
        }
        Ok(shapes)
    }

    fn values(
        &mut self,
        terms: &[Term],
        scope: &mut Scope,
        raised: &mut Shapes,
    ) -> Result<Vec<Shapes>, LooksInside> {
        terms.iter().map(|term| self.value(term, scope, raised)).collect()
    }

    fn under(
        &mut self,
        bound: Vec<Held>,
        body: &Term,
        scope: &mut Scope,
        raised: &mut Shapes,
    ) -> Result<Shapes, LooksInside> {
        let outer = scope.len();
        scope.extend(bound.into_iter().rev());
        let result = self.value(body, scope, raised);
        scope.truncate(outer);
        result
    }

    fn held(&mut self, term: &Term, scope: &mut Scope, raised: &mut Shapes) -> Result<Held, LooksInside> {
        let function = |node: &Term| Held { function: Some(node.address()), ..Held::default() };
        Ok(match term.view() {
            (Head::Trace, _) => Shapes::of(Shape::Trace).into(),
            (Head::Bound(index), _) => scope.iter().rev().nth(*index as usize).cloned().unwrap_or_default(),
            (Head::External(_), _) if let Some(own) = self.theory.own_function(term) => {
                deep(|| self.held(&own, &mut Vec::new(), raised))?
            }
            (Head::Fun(_), _) => {
                if self.is_due(term) {
                    self.summarise(term, scope)?;
                }
                function(term)
            }
            (Head::Member(index), [group]) => {
                if self.is_due(group) {
                    let outer = scope.len();
                    scope.extend(group.children().iter().rev().map(function));
                    group.children().iter().try_for_each(|member| self.summarise(member, scope))?;
                    scope.truncate(outer);
                }
                group.children().get(*index as usize).map(function).unwrap_or_default()
            }
            (Head::Cons | Head::Tuple | Head::Values | Head::Map, parts) => {
                // Sharing can make a value far larger as a tree than in memory.
                let is_shared = term.is_value() && term.loose_indices() == 0 && term.size() > 64;
                if is_shared && let Some(known) = self.data.get(&term.address()) {
                    return Ok(known.clone().into());
                }
                let shapes = Shapes::within(term, self.values(parts, scope, raised)?)?;
                self.data.extend(is_shared.then(|| (term.address(), shapes.clone())));
                shapes.into()
            }
            (Head::Let(_) | Head::Rec, [bound, body]) => {
                let bound = deep(|| self.held(bound, scope, raised))?;
                self.under(spread(bound, term.head().binds(1)), body, scope, raised)?.into()
            }
            (Head::Try(values, exception), [attempt, body, handler]) => {
                let mut caught = Shapes::default();
                let value = self.value(attempt, scope, &mut caught)?;
                let mut result =
                    self.under(spread(value.into(), values.len() as u32), body, scope, raised)?;
                let mut bound = vec![Held::default(), caught.into()];
                bound.resize(exception.len(), Held::default());
                result.add(self.under(bound, handler, scope, raised)?)?;
                result.into()
            }
            (Head::Case(_), [subject, pattern, matched, otherwise]) => {
                let mut shapes = self.value(subject, scope, raised)?;
                let bound = self.bindings(pattern, term.head().binds(2), &mut shapes, false)?;
                let mut result = self.under(bound, matched, scope, raised)?;
                result.add(self.value(otherwise, scope, raised)?)?;
                result.into()
            }
            (Head::Select, [subject, clauses @ ..]) => {
                let (mut shapes, mut result) = (self.value(subject, scope, raised)?, Shapes::default());
                for clause in clauses {
                    let [pattern, guard, body] = clause.children() else { continue };
                    let is_final = guard.as_atom() == Some("true");
                    let bound = self.bindings(pattern, clause.head().binds(1), &mut shapes, is_final)?;
                    self.under(bound.clone(), guard, scope, raised)?;
                    result.add(self.under(bound, body, scope, raised)?)?;
                }
                result.into()
            }
            (Head::Outcome, [_, reason]) => {
                let reason = self.value(reason, scope, raised)?;
                raised.add(reason).map(|_| Held::default())?
            }
            (Head::Apply, [callee, arguments @ ..]) => self.call(callee, arguments, scope, raised)?.into(),
            // Nothing is known of what these do with their parts.
            (head, parts) => {
                if !self.receives && *head == Head::Unsupported("receive".into()) {
                    (self.receives, self.hears_of_crashes, self.grew) = (true, true, true);
                }
                if let Head::External(mfa) = head {
                    if mfa.module == "erlang" && ABOUT_CODE.contains(&mfa.function.as_str()) {
                        return Err(LooksInside);
                    }
                    if !self.hears_of_crashes && REPORTERS.contains(&mfa.module.as_str()) {
                        (self.hears_of_crashes, self.grew) = (true, true);
                    }
                }
                for (position, part) in parts.iter().enumerate() {
                    let bound = vec![Held::default(); head.binds(position) as usize];
                    self.under(bound, part, scope, raised)?.require_none()?;
                }
                Held::default()
            }
        })
    }

    /// A closed function is the same wherever it stands, so once in a pass is enough for it.
    fn is_due(&mut self, function: &Term) -> bool {
        function.loose_indices() > 0 || self.seen.insert(function.address())
    }

    fn summarise(&mut self, function: &Term, scope: &mut Scope) -> Result<(), LooksInside> {
        let ([body], address) = (function.children(), function.address()) else { return Ok(()) };
        let mut bound = vec![Held { function: Some(address), ..Held::default() }];
        bound.extend(
            self.functions
                .get(&address)
                .into_iter()
                .flat_map(|known| known.parameters.clone())
                .map(Held::from),
        );
        bound.resize(function.head().binds(0) as usize, Held::default());
        let mut raised = Shapes::default();
        let returned = self.under(bound, body, scope, &mut raised)?;
        if !(returned.is_empty() && raised.is_empty()) {
            let summary = self.functions.entry(address).or_default();
            self.grew |= summary.returned.add(returned)? | summary.raised.add(raised)?;
        }
        Ok(())
    }

    fn call(
        &mut self,
        callee: &Term,
        arguments: &[Term],
        scope: &mut Scope,
        raised: &mut Shapes,
    ) -> Result<Shapes, LooksInside> {
        let given = self.values(arguments, scope, raised)?;
        if let (Head::External(mfa), [_, items]) = (callee.head(), arguments)
            && mfa.parts() == ("erlang", "process_info", 2)
            && items.is_value()
            && items.is_closed()
            && !items.holds(|item| item.as_atom().is_some_and(|item| ABOUT_THE_STACK.contains(&item)))
        {
            return given[0].require_none().map(|()| Shapes::default());
        }
        let held = deep(|| self.held(callee, scope, raised))?;
        let is_given_none = given.iter().all(Shapes::is_empty);
        match (held.function, callee.head()) {
            (Some(function), _) => {
                let summary = self.functions.entry(function).or_default();
                summary.parameters.resize(summary.parameters.len().max(given.len()), Shapes::default());
                for (parameter, shapes) in summary.parameters.iter_mut().zip(given) {
                    self.grew |= parameter.add(shapes)?;
                }
                raised.add(summary.raised.clone())?;
                Ok(summary.returned.clone())
            }
            (_, Head::External(mfa)) if !is_given_none => self.remote(*mfa, arguments, &given, raised),
            // It could be any of the goal's own funs.
            _ if !is_given_none => Err(LooksInside),
            _ => {
                raised.add(held.shapes.blamed("badfun")?)?;
                held.shapes.called(raised)
            }
        }
    }

    /// A call of a built-in or of another module, which is given a trace.
    fn remote(
        &mut self,
        mfa: Mfa,
        arguments: &[Term],
        given: &[Shapes],
        raised: &mut Shapes,
    ) -> Result<Shapes, LooksInside> {
        let none = Shapes::default();
        match (mfa.module.as_str(), mfa.function.as_str(), given) {
            ("erlang", "error" | "exit" | "throw", [reason])
            | ("erlang", "error", [reason, ..])
            | ("erlang", "raise", [_, reason, _]) => raised.add(reason.clone()).map(|_| none),
            ("erlang", "!" | "send", [_, message]) if !self.receives => Ok(message.clone()),
            ("gen_server" | "gen_statem", "reply", _)
            | ("proc_lib", "init_ack", _)
            | ("erlang" | "proc_lib", "spawn" | "spawn_link", [_])
                if !self.receives =>
            {
                Ok(none)
            }
            (OWN_MODULE, BAD_KEY, [reason, ..]) => Ok(reason.clone()),
            ("erlang", "=:=" | "=/=" | "==" | "/=", [a, b]) => {
                for (shapes, other) in [(a, &arguments[1]), (b, &arguments[0])] {
                    let is_literal = other.is_value() && other.is_closed() && *other.head() != Head::Trace;
                    if !(shapes.is_empty() || is_literal) {
                        return Err(LooksInside);
                    }
                    self.bindings(other, 0, &mut shapes.clone(), false)?;
                }
                Ok(none)
            }
            ("erlang", "is_list" | "is_reference", [value]) => value.require_no_bare_trace().map(|()| none),
            ("erlang", test, [_] | [_, _] | [_, _, _])
                if (test.starts_with("is_") && test != "is_map_key") || test == "tuple_size" =>
            {
                Ok(none)
            }
            ("erlang", "element" | "map_get", [key, whole]) | ("maps", "get", [key, whole]) => {
                key.require_none()?;
                raised.add(whole.blamed("badmap")?)?;
                whole.parts_at(arguments[0].as_int().and_then(|index| usize::try_from(index).ok()))
            }
            ("erlang", "setelement", [key, whole, part]) | ("maps", "put" | "update", [key, part, whole]) => {
                key.require_none()?;
                raised.add(whole.blamed("badmap")?)?;
                whole.changed(part)
            }
            (module, _, _) if LOGGERS.contains(&module) => Ok(none),
            // Anything else may compute with it, or give it back later by a way that is not followed.
            _ => Err(LooksInside),
        }
    }

    /// What a pattern's names can hold. With `is_final`, the shapes that surely match are taken out.
    fn bindings(
        &self,
        pattern: &Term,
        names: u32,
        shapes: &mut Shapes,
        is_final: bool,
    ) -> Result<Vec<Held>, LooksInside> {
        let mut bound = vec![Shapes::default(); names as usize];
        shapes.try_retain(|shape| Ok(fit(pattern, shape, &mut bound)? != Fit::Surely || !is_final))?;
        if self.hears_of_crashes {
            fit_signals(pattern, &mut bound)?;
        }
        Ok(bound.into_iter().map(Held::from).collect())
    }
}

/// What each of `count` names holds, where more or less than one take a value list apart.
fn spread(value: Held, count: u32) -> Vec<Held> {
    match count {
        1 => vec![value],
        _ => (0..count as usize).map(|index| value.shapes.column(index).into()).collect(),
    }
}
