//! What proofs know about Erlang's built-ins on unknown values.
//!
//! Each law rewrites a call into a value, an exception or other calls that have laws, so none adds to the
//! number of calls in a run. Any other built-in is known by its model, or only as a pure function.

use crate::kernel::run::Symbolic;
use crate::kernel::{Evaluation, Kinds, Need, Test};
use crate::machine::builtin::{self, Builtin, Purity};
use crate::machine::{Effect, Process};
use crate::term::{Effects, Head, Integer, Mfa, Term};

/// The widest tuple that a proof spells out from its size alone.
pub(super) const MAX_TUPLE: usize = 256;

pub(super) type Law = Result<Option<Term>, Need>;

pub(super) fn erlang(function: &str, arguments: &[&Term]) -> Term {
    Term::call("erlang", function, &arguments.iter().copied().cloned().collect::<Vec<_>>())
}

pub(super) fn error(reason: &str) -> Term {
    Term::raise("error", Term::atom(reason))
}

pub(super) fn tagged_error(tag: &str, value: &Term) -> Term {
    Term::raise("error", Term::tuple([Term::atom(tag), value.clone()]))
}

fn negation(test: Term) -> Term {
    Term::new(
        Head::Case(Default::default()),
        [test, Term::boolean(true), Term::boolean(false), Term::boolean(true)],
    )
}

pub(super) fn small(term: &Term) -> Option<usize> {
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
    pub(in crate::kernel) fn primitive(&mut self, mfa: Mfa, arguments: &[Term]) -> Law {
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
            (builtin::OWN_MODULE, builtin::BAD_KEY, _) => self.bad_key(mfa, arguments),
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
    pub(super) fn total(&mut self, call: Term, kinds: Kinds) -> Result<Term, Need> {
        let run = self.name(call, true)?;
        self.sequent.equations.push((run.status, Evaluation::returns()));
        self.known(run.value, kinds)
    }

    /// A built-in that returns a value of these kinds, or else (`None`) raises its one error.
    pub(super) fn partial(&mut self, call: Term, kinds: Kinds) -> Result<Option<Term>, Need> {
        let run = self.name(call, true)?;
        if self.is(&run.status, Kinds::RETURN)? { self.known(run.value, kinds).map(Some) } else { Ok(None) }
    }

    pub(super) fn known(&mut self, value: Term, kinds: Kinds) -> Result<Term, Need> {
        if self.sequent.narrow(&value, kinds.into()).is_err() {
            self.sequent.equations.push((Term::int(0), Term::int(1)));
        }
        Ok(value)
    }

    /// A test that is false outside these kinds.
    fn test_within(&mut self, call: Term, value: &Term, kinds: Kinds) -> Result<Term, Need> {
        if self.is(value, kinds)? { self.total(call, Kinds::BOOLEAN) } else { Ok(Term::boolean(false)) }
    }

    pub(super) fn equal(&self, a: &Term, b: &Term) -> Result<bool, Need> {
        let is_closure = |part: &Term| part.signature().is_some();
        if self.sequent.residue(a, b).is_some() && (a.holds(is_closure) || b.holds(is_closure)) {
            return Err(Need::Unsupported("comparing funs".to_owned()));
        }
        self.fits(a, b)
    }

    /// Whether `==` means `=:=` here: no integer can meet a float, and no zero one that differs from it.
    fn equality_is_exact(&self, a: &Term, b: &Term) -> bool {
        let may_be = |part: &Term, kinds: Kinds| {
            self.sequent.kinds(part).meets(if part.as_name().is_some() {
                kinds | Kinds::HIGHER
            } else {
                kinds
            })
        };
        let may_hold = |value: &Term, kinds: Kinds| value.holds(|part| may_be(part, kinds));
        let may_be_zero = |part: &Term| match part.head() {
            Head::Float(number) => number.0 == 0.0,
            _ => may_be(part, Kinds::FLOAT),
        };
        !(may_hold(a, Kinds::INT) && may_hold(b, Kinds::FLOAT)
            || may_hold(a, Kinds::FLOAT) && may_hold(b, Kinds::INT)
            || self.sequent.release.tells_zeros_apart() && a.holds(may_be_zero) && b.holds(may_be_zero))
    }

    /// Only the choice among several atoms is the node's.
    fn bad_key(&mut self, mfa: Mfa, arguments: &[Term]) -> Law {
        let [reason, _, _] = arguments else { return Ok(None) };
        let is_about_key = Term::tuple([Term::atom("badkey"), Term::leaf(Head::Wildcard)]);
        if self.sequent.release.sorts_atom_keys() || !self.fits(reason, &is_about_key)? {
            return Ok(Some(reason.clone()));
        }
        self.total(Term::call(&mfa.module, &mfa.function, arguments), Kinds::TUPLE).map(Some)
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
