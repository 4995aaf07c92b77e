//! What proofs know about Erlang's built-ins on unknown values.
//!
//! Each law here rewrites a call into a value, an exception or other calls of this file, so none adds to
//! the number of calls in a run. Any other built-in is known by its model, or only as a pure function.

mod loops;
mod shapes;
#[cfg(test)]
mod tests;
mod traces;

use std::cmp::Ordering;

use super::run::Symbolic;
use super::{Constraint, Evaluation, Kinds, Need, Sequent, Test};
use crate::machine::builtin::{self, Builtin, Purity};
use crate::machine::{Effect, Process};
use crate::term::{Effects, Head, Integer, Linear, Mfa, Term};

/// The widest tuple that a proof spells out from its size alone.
const MAX_TUPLE: usize = 256;

type Law = Result<Option<Term>, Need>;

fn erlang(function: &str, arguments: &[&Term]) -> Term {
    Term::call("erlang", function, &arguments.iter().copied().cloned().collect::<Vec<_>>())
}

fn error(reason: &str) -> Term {
    Term::raise("error", Term::atom(reason))
}

fn tagged_error(tag: &str, value: &Term) -> Term {
    Term::raise("error", Term::tuple([Term::atom(tag), value.clone()]))
}

fn negation(test: Term) -> Term {
    Term::new(
        Head::Case(Default::default()),
        [test, Term::boolean(true), Term::boolean(false), Term::boolean(true)],
    )
}

fn small(term: &Term) -> Option<usize> {
    term.as_int().and_then(|number| usize::try_from(number).ok())
}

/// Whether `erlang:raise/3` accepts this as a stack trace.
fn is_trace(trace: &Term) -> bool {
    let arguments = [Term::atom("error"), Term::nil(), trace.clone()];
    let raise = Builtin::find(Mfa::new("erlang", "raise", 3)).filter(|_| trace.is_closed());
    raise.is_some_and(|raise| {
        raise.call(&arguments, &mut Process::default()) == Ok(Term::raise("error", Term::nil()))
    })
}

impl Symbolic<'_> {
    /// What a call of a built-in goes on as, if that is known without entering a model.
    pub(super) fn primitive(&mut self, mfa: Mfa, arguments: &[Term]) -> Law {
        // A law goes by the name alone, so it must not meet `error/4`, which does not exist.
        let Some(builtin) =
            self.theory.builtin(mfa).filter(|builtin| builtin.purity() != Purity::Unsupported)
        else {
            return Ok(None);
        };
        let mut process = Process::on(self.sequent.release);
        // The built-in behind `maps:to_list/1` looks only at the keys, which in a literal map are closed.
        let lists_entries = mfa.parts() == ("erts_internal", "map_next", 3)
            && matches!(arguments, [from, map, onto] if from.is_closed() && *map.head() == Head::Map && onto.is_closed());
        if (lists_entries || arguments.iter().all(Term::is_closed))
            && builtin.purity() == Purity::Pure
            && let Ok(next) = builtin.call(arguments, &mut process)
            && process.runtime.was_certain()
        {
            return Ok(Some(next));
        }
        match mfa.parts() {
            ("erlang", "!" | "send", 2) | ("io", _, _) => Ok(self.unordered_effect(mfa, builtin, arguments)),
            ("erlang", function, _) => self.erlang_law(function, arguments),
            ("maps", function, _) => self.map_law(function, arguments),
            _ => Ok(None),
        }
    }

    fn erlang_law(&mut self, function: &str, arguments: &[Term]) -> Law {
        Ok(Some(match (function, arguments) {
            (_, [value]) if let Some(kinds) = Kinds::tested_by(function) => {
                Term::boolean(self.is(value, kinds)?)
            }
            ("is_binary", [value]) => self.test_within(erlang(function, &[value]), value, Kinds::BITS)?,
            ("is_function", [value, arity]) if let Some(wanted) = small(arity) => {
                match self.sequent.sort(value).arity.filter(|_| self.sequent.kinds(value) == Kinds::FUN) {
                    Some(known) => Term::boolean(known == wanted),
                    None => self.test_within(erlang(function, &[value, arity]), value, Kinds::FUN)?,
                }
            }
            ("is_record", [value, tag, size])
                if tag.as_atom().is_some()
                    && let Some(size @ 1..=MAX_TUPLE) = small(size) =>
            {
                let fields = std::iter::repeat_n(Term::leaf(Head::Wildcard), size - 1);
                Term::boolean(self.fits(value, &Term::tuple([tag.clone()].into_iter().chain(fields)))?)
            }
            ("error", [reason, ..]) | ("exit" | "throw", [reason]) => Term::raise(function, reason.clone()),
            ("raise", [class, reason, trace]) if is_trace(trace) && self.is(class, Kinds::CLASS)? => {
                Term::new(Head::Outcome, [class.clone(), reason.clone()])
            }
            ("apply", [callee, list]) if let Some(items) = list.as_list() => {
                Term::apply(callee.clone(), items)
            }
            ("=:=", [a, b]) => Term::boolean(self.equal(a, b)?),
            ("=/=", [a, b]) => Term::boolean(!self.equal(a, b)?),
            ("==", [a, b]) if self.equality_is_exact(a, b) => Term::boolean(self.equal(a, b)?),
            ("/=", [a, b]) if self.equality_is_exact(a, b) => Term::boolean(!self.equal(a, b)?),
            ("<", [a, b]) => self.less(a, b)?,
            (">", [a, b]) => self.less(b, a)?,
            (">=", [a, b]) => negation(self.less(a, b)?),
            ("=<", [a, b]) => negation(self.less(b, a)?),
            ("+" | "-" | "*" | "/", _) => self.arithmetic(function, arguments, Kinds::NUMBER)?,
            ("div" | "rem" | "band" | "bor" | "bxor" | "bnot", _) => {
                self.arithmetic(function, arguments, Kinds::INT)?
            }
            ("abs", [value]) if let Some(sum) = self.sequent.linear(value) => {
                let is_natural = self.ask(Test::AtLeastZero(value.clone()))?;
                if is_natural { value.clone() } else { sum.times(&Integer::NEG_ONE).to_term() }
            }
            ("map_get", [key, map]) if self.is(map, Kinds::MAP)? => {
                self.map_get(key, map)?.unwrap_or_else(|| tagged_error("badkey", key))
            }
            ("map_get", [_, map]) => tagged_error("badmap", map),
            _ => return self.tuple_law(function, arguments),
        }))
    }

    /// A built-in that always returns, with a value of these kinds.
    fn total(&mut self, call: Term, kinds: Kinds) -> Result<Term, Need> {
        let run = self.name(call, true)?;
        self.sequent.equations.push((run.status, Evaluation::returns()));
        self.known(run.value, kinds)
    }

    /// A built-in that returns a value of these kinds, or else (`None`) raises its one error.
    fn partial(&mut self, call: Term, kinds: Kinds) -> Result<Option<Term>, Need> {
        let run = self.name(call, true)?;
        if self.is(&run.status, Kinds::RETURN)? { self.known(run.value, kinds).map(Some) } else { Ok(None) }
    }

    fn known(&mut self, value: Term, kinds: Kinds) -> Result<Term, Need> {
        if self.sequent.narrow(&value, kinds.into()).is_err() {
            self.sequent.equations.push((Term::int(0), Term::int(1)));
        }
        Ok(value)
    }

    /// A test that is false outside these kinds.
    fn test_within(&mut self, call: Term, value: &Term, kinds: Kinds) -> Result<Term, Need> {
        if self.is(value, kinds)? { self.total(call, Kinds::BOOLEAN) } else { Ok(Term::boolean(false)) }
    }

    fn equal(&self, a: &Term, b: &Term) -> Result<bool, Need> {
        let is_closure = |part: &Term| part.signature().is_some();
        if self.sequent.residue(a, b).is_some() && (a.holds(is_closure) || b.holds(is_closure)) {
            return Err(Need::Unsupported("comparing funs".to_owned()));
        }
        self.fits(a, b)
    }

    /// Whether `==` means `=:=` here, because no integer can meet a float.
    fn equality_is_exact(&self, a: &Term, b: &Term) -> bool {
        let may_hold = |value: &Term, kinds: Kinds| {
            value.holds(|part| {
                self.sequent.kinds(part).meets(if part.as_name().is_some() {
                    kinds | Kinds::HIGHER
                } else {
                    kinds
                })
            })
        };
        !(may_hold(a, Kinds::INT) && may_hold(b, Kinds::FLOAT)
            || may_hold(a, Kinds::FLOAT) && may_hold(b, Kinds::INT))
    }

    fn less(&mut self, a: &Term, b: &Term) -> Result<Term, Need> {
        if let Some(gap) = self.sequent.difference(b, a) {
            return Ok(Term::boolean(self.ask(Test::AtLeastZero(gap.plus(&Linear::number(-1)).to_term()))?));
        }
        match self.sequent.order(a, b) {
            Some(order) => Ok(Term::boolean(order == Ordering::Less)),
            None => self.total(erlang("<", &[a, b]), Kinds::BOOLEAN),
        }
    }

    fn arithmetic(&mut self, operator: &str, operands: &[Term], domain: Kinds) -> Result<Term, Need> {
        if operands.iter().any(|operand| !self.sequent.kinds(operand).meets(domain)) {
            return Ok(error("badarith"));
        }
        let mut call = Term::call("erlang", operator, operands);
        if let ("+" | "*" | "band" | "bor" | "bxor", [a, b]) = (operator, operands) {
            let swapped = erlang(operator, &[b, a]);
            if self
                .sequent
                .facts
                .iter()
                .take_while(|f| f.run.expression != call)
                .any(|f| f.run.expression == swapped)
            {
                call = swapped;
            }
        }
        let integers: Option<Vec<_>> = operands.iter().map(|operand| self.sequent.linear(operand)).collect();
        let sum = match (operator, integers.as_deref()) {
            ("+", Some([a])) => a.clone(),
            ("-", Some([a])) => a.times(&Integer::NEG_ONE),
            ("+", Some([a, b])) => a.clone().plus(b),
            ("-", Some([a, b])) => a.clone().minus(b),
            ("*", Some([a, b])) if let Some(factor) = a.as_constant() => b.times(factor),
            ("*", Some([a, b])) if let Some(factor) = b.as_constant() => a.times(factor),
            ("div" | "rem", Some([a, b])) => {
                match b.as_constant().filter(|divisor| **divisor > Integer::ZERO) {
                    Some(divisor) => {
                        let (quotient, remainder) = self.divide(a, divisor)?;
                        if operator == "div" { quotient } else { remainder }
                    }
                    None if self.fits(&operands[1], &Term::int(0))? => return Ok(error("badarith")),
                    None => return self.total(call, Kinds::INT),
                }
            }
            (_, Some(_)) if operator != "/" => return self.total(call, Kinds::INT),
            _ => {
                let is_float =
                    operator == "/" || operands.iter().any(|x| self.sequent.kinds(x) == Kinds::FLOAT);
                let Some(value) = self.partial(call, if is_float { Kinds::FLOAT } else { domain })? else {
                    return Ok(error("badarith"));
                };
                // Only integers give an integer.
                let domain = if self.sequent.kinds(&value) == Kinds::INT { Kinds::INT } else { domain };
                operands.iter().try_for_each(|operand| self.known(operand.clone(), domain).map(drop))?;
                return Ok(value);
            }
        };
        Ok(sum.to_term())
    }

    /// Quotient and remainder. Erlang rounds towards zero, so the remainder has the dividend's sign.
    fn divide(&mut self, dividend: &Linear, divisor: &Integer) -> Result<(Linear, Linear), Need> {
        let sign =
            if self.ask(Test::AtLeastZero(dividend.to_term()))? { Integer::ONE } else { Integer::NEG_ONE };
        let quotient =
            self.total(erlang("div", &[&dividend.to_term(), &Term::int(divisor.clone())]), Kinds::INT)?;
        let quotient = Linear::of(&quotient).unwrap_or_default();
        let remainder = dividend.clone().plus_times(&-divisor, &quotient);
        let magnitude = remainder.times(&sign);
        let room = Linear::number(divisor - Integer::ONE).minus(&magnitude);
        self.sequent
            .constraints
            .extend([magnitude, room].map(|bound| Constraint::AtLeastZero(bound.to_term())));
        Ok((quotient, remainder))
    }

    fn tuple_law(&mut self, function: &str, arguments: &[Term]) -> Law {
        let (tuple, result) = match (function, arguments) {
            ("tuple_size", [tuple]) => (tuple, Kinds::INT),
            ("element", [_, tuple]) => (tuple, Kinds::ALL),
            ("setelement", [_, tuple, _]) => (tuple, Kinds::TUPLE),
            ("tuple_to_list", [tuple]) if *tuple.head() == Head::Tuple => {
                return Ok(Some(Term::list(tuple.children().iter().cloned())));
            }
            ("list_to_tuple", [list]) => return Ok(list.as_list().map(Term::tuple)),
            _ => return Ok(None),
        };
        if !self.is(tuple, Kinds::TUPLE)? {
            return Ok(Some(error("badarg")));
        }
        let call = Term::call("erlang", function, arguments);
        let fields = tuple.children();
        let index = small(&arguments[0]).and_then(|index| index.checked_sub(1)).filter(|&i| i < fields.len());
        Ok(Some(match (*tuple.head() == Head::Tuple, arguments, index) {
            (true, [_], _) => Term::int(fields.len()),
            (true, [_, _], Some(index)) => fields[index].clone(),
            (true, [_, _, new], Some(index)) => {
                tuple.map_children(|i, old| if i == index { new } else { old }.clone())
            }
            (true, [index, ..], None) if index.is_closed() => error("badarg"),
            (false, [_], _) => {
                let size = self.total(call, result)?;
                self.sequent.constraints.push(Constraint::AtLeastZero(size.clone()));
                if let Some(size @ ..=MAX_TUPLE) = small(&size) {
                    let shape = Term::tuple((0..size).map(|_| self.sequent.fresh("X", Kinds::ALL)));
                    self.sequent.equations.push((tuple.clone(), shape));
                }
                size
            }
            _ => self.partial(call, result)?.unwrap_or_else(|| error("badarg")),
        }))
    }

    fn map_law(&mut self, function: &str, arguments: &[Term]) -> Law {
        let (key, value, map) = match (function, arguments) {
            ("put", [key, value, map]) => (key, Some(value), map),
            ("remove", [key, map]) => (key, None, map),
            // Its model lists the changes, whose order is then not known although it does not matter.
            ("merge", [map, changes])
                if *changes.head() == Head::Map
                    && changes.children().len() > 2
                    && !self.sequent.release.sorts_atom_keys() =>
            {
                let put = |map, entry: &[Term]| {
                    Term::call("maps", "put", &[entry[0].clone(), entry[1].clone(), map])
                };
                return Ok(Some(changes.children().chunks_exact(2).fold(map.clone(), put)));
            }
            _ => return Ok(None),
        };
        if !self.is(map, Kinds::MAP)? {
            return Ok(Some(tagged_error("badmap", map)));
        }
        let change = |key: &Term, value: Option<&Term>, map: Term| match value {
            Some(value) => Term::call("maps", "put", &[key.clone(), value.clone(), map]),
            None => Term::call("maps", "remove", &[key.clone(), map]),
        };
        if *map.head() == Head::Map && key.is_closed() {
            let mut entries = Vec::new();
            for entry in map.children().chunks_exact(2) {
                if !self.equal(key, &entry[0])? {
                    entries.push((entry[0].clone(), entry[1].clone()));
                }
            }
            entries.extend(value.map(|value| (key.clone(), value.clone())));
            return Ok(builtin::map_from_entries(entries, self.sequent.release).ok());
        }
        // Changes to different keys are put in one order, and the later change to one key wins.
        if let Some((earlier, earlier_value, base)) = self.sequent.last_change(map) {
            if self.equal(key, &earlier)? {
                return Ok(Some(change(key, value, base)));
            }
            let is_before = match (key.as_name(), earlier.as_name()) {
                (None, None) => self.sequent.order(key, &earlier) == Some(Ordering::Less),
                (a, b) => a < b,
            };
            if is_before {
                return Ok(Some(change(&earlier, earlier_value.as_ref(), change(key, value, base))));
            }
        }
        self.total(change(key, value, map.clone()), Kinds::MAP).map(Some)
    }

    /// The value of `key` in a value that is known to be a map.
    pub(super) fn map_get(&mut self, key: &Term, map: &Term) -> Law {
        let mut map = map.clone();
        // Facts may say that a map is a change of itself, so the walk is bounded by their number.
        for _ in 0..self.sequent.facts.len() {
            let Some((changed, value, base)) = self.sequent.last_change(&map) else { break };
            if self.equal(key, &changed)? {
                return Ok(value);
            }
            map = base;
        }
        if *map.head() != Head::Map {
            return self.partial(erlang("map_get", &[key, &map]), Kinds::ALL);
        }
        for entry in map.children().chunks_exact(2) {
            if self.equal(key, &entry[0])? {
                return Ok(Some(entry[1].clone()));
            }
        }
        Ok(None)
    }

    /// Where order is not observed, output and messages to `self()` are only added to the world.
    fn unordered_effect(&mut self, mfa: Mfa, builtin: Builtin, arguments: &[Term]) -> Option<Term> {
        if self.theory.observation.effects == Effects::Ordered {
            return None;
        }
        let (event, result) = match arguments {
            [to, message] if mfa.module == "erlang" && *to.head() == Head::SelfPid => {
                (Term::tuple([message.clone()]), message.clone())
            }
            _ => {
                let mut process = Process::on(self.sequent.release);
                let result =
                    arguments.iter().all(Term::is_closed).then(|| builtin.call(arguments, &mut process));
                let [Effect::Output(text)] = process.effects.as_slice() else { return None };
                (Term::list(text.chars().map(|letter| Term::int(u32::from(letter)))), result?.ok()?)
            }
        };
        self.world = Term::new(Head::Values, [event, self.world.clone()]);
        Some(result)
    }
}

impl Sequent {
    /// How two values compare in term order, if that needs no fact.
    pub fn order(&self, a: &Term, b: &Term) -> Option<Ordering> {
        match (self.kinds(a), self.kinds(b)) {
            _ if a.is_closed() && b.is_closed() => builtin::compare(a, b, self.release).ok(),
            _ if a == b && a.as_name().is_some() => Some(Ordering::Equal),
            (a, b) if a.precedes(b) => Some(Ordering::Less),
            (a, b) => b.precedes(a).then_some(Ordering::Greater),
        }
    }

    /// Whether `a < b` (true) or only `a =< b` (false) is known.
    pub fn ascends(&self, a: &Term, b: &Term) -> Option<bool> {
        let says = |a, b, truth| {
            let wanted = Evaluation::plain(erlang("<", &[a, b]), Term::boolean(truth));
            self.facts.iter().any(|fact| fact.run == wanted)
        };
        let exceeds = |margin: i32| {
            let gap = self.difference(b, a).map(|gap| gap.minus(&Linear::number(margin)).to_term());
            gap.is_some_and(|gap| self.decide(&Test::AtLeastZero(gap)) == Some(true))
        };
        let order = self.order(a, b);
        if order == Some(Ordering::Less) || says(a, b, true) || exceeds(1) {
            return Some(true);
        }
        (order == Some(Ordering::Equal) || says(b, a, false) || exceeds(0)).then_some(false)
    }

    /// The key, the new value (`None` for a removal) and the earlier map, if a fact made this map so.
    fn last_change(&self, map: &Term) -> Option<(Term, Option<Term>, Term)> {
        let made = self.facts.iter().filter(|f| f.run.value == *map && f.run.status == Evaluation::returns());
        made.filter_map(|fact| fact.run.expression.as_call()).find_map(|(callee, arguments)| {
            let Head::External(mfa) = callee.head() else { return None };
            match (mfa.parts(), arguments) {
                (("maps", "put", 3), [key, value, base]) => {
                    Some((key.clone(), Some(value.clone()), base.clone()))
                }
                (("maps", "remove", 2), [key, base]) => Some((key.clone(), None, base.clone())),
                _ => None,
            }
        })
    }
}
