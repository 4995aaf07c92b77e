//! Erlang's built-ins on unknown values.
//!
//! Type tests, comparisons and linear arithmetic keep their operands unknown. For the rest, the built-in
//! itself says which unknown it needs, and samples are tried until it accepts one.

use dashu_base::BitTest;

use super::{Halt, Play};
use crate::kernel::Kinds;
use crate::machine::builtin::{self, Builtin};
use crate::machine::{Lookup, Obstacle, Process};
use crate::refuter::charge;
use crate::refuter::choice::{Site, pick, weighted};
use crate::refuter::draft::{self, is_data};
use crate::refuter::values::arithmetic::{self, Is};
use crate::refuter::values::samples::{self, Shape};
use crate::refuter::values::unknowns::Unknowns;
use crate::term::{Head, Integer, Linear, Mfa, Name, Term};

/// More follows larger numbers, whose arithmetic is dearer than the step that it counts as.
const MAX_BITS: usize = 1 << 14;

/// Samples offered for one unknown. More satisfies choosier built-ins, at a call each.
const MAX_OFFERS: usize = 4 + 2 * Shape::ALL.len();
/// Parts of nearby values that a sample may echo. More offers more coincidences, each of them rarer.
const MAX_LOOKED: usize = 64;

/// The bit strings that witnesses use are all binaries.
fn tested_kinds(function: &str) -> Option<Kinds> {
    Kinds::tested_by(if function == "is_binary" { "is_bitstring" } else { function })
}

fn small(term: &Term) -> Option<usize> {
    u8::try_from(term.as_int()?).ok().map(usize::from)
}

impl Play<'_> {
    pub(super) fn call_remote(&mut self, callee: &Term, mfa: Mfa, arguments: &[Term]) -> Result<Term, Halt> {
        let Some(builtin) = Builtin::find(mfa) else {
            return match Term::uncounted(|| self.code.lookup(mfa)) {
                Lookup::Function(function) => {
                    charge(self.meter, 2 + self.samples.read(&function) / 2);
                    function.enter(arguments).ok_or(Halt::Abandoned)
                }
                Lookup::Undefined => Ok(Term::raise("error", Term::atom("undef"))),
                Lookup::NotLoaded | Lookup::Unsupported(_) => Err(Halt::Abandoned),
            };
        };
        let site = self.chooser.site_of(callee);
        let mut arguments: Vec<_> = arguments.iter().map(|argument| self.unknowns.root(argument)).collect();
        match (mfa.parts(), arguments.as_mut_slice()) {
            (("erlang", "map_get" | "is_map_key", _), [key, map])
            | (
                ("maps", "get" | "is_key" | "find" | "put" | "update" | "remove" | "take", _),
                [key, .., map],
            ) => {
                let (decided, mut keys) = self.map_and_keys(site, map, std::slice::from_ref(key))?;
                (*map, *key) = (decided, keys.swap_remove(0));
            }
            (("erlang", function, _), arguments) if arguments.iter().any(Term::has_free_names) => {
                if let Some(result) = self.symbolic(site, function, arguments)? {
                    return Ok(result);
                }
            }
            (("erlang", "==" | "=:=" | "/=" | "=/=" | "<" | ">" | "=<" | ">=", _), [a, b]) => {
                self.note_distance(site, a, b);
            }
            _ => {}
        }
        let result = self.concrete(site, builtin, arguments)?;
        self.chooser.pass(site, usize::from(result.is_value()));
        let is_huge = result.as_int().is_some_and(|number| number.bit_len() > MAX_BITS);
        if is_huge { Err(Halt::Abandoned) } else { Ok(result) }
    }

    /// The result of a function of the module `erlang`, if that can be had without concrete operands.
    fn symbolic(&mut self, site: Site, function: &str, roots: &[Term]) -> Result<Option<Term>, Halt> {
        let truth = match (function, roots) {
            (_, [value]) if let Some(kinds) = tested_kinds(function) => self.test_kind(site, value, kinds)?,
            ("is_function", [value, arity])
                if self.unknowns.is_open(value)
                    && let Some(arity) = small(arity) =>
            {
                self.test_kind(site, value, Kinds::FUN)? && self.make_function(value, arity)?
            }
            ("is_record", [value, tag, size])
                if tag.as_atom().is_some()
                    && let Some(size @ 1..) = small(size) =>
            {
                let fields = std::iter::repeat_n(draft::wildcard(), size - 1);
                self.test(site, value, &Term::tuple(std::iter::once(tag.clone()).chain(fields)))?
            }
            ("hd" | "tl", [list]) if self.unknowns.is_open(list) => {
                self.test(site, list, &Term::cons(draft::wildcard(), draft::wildcard()))?;
                return Ok(None);
            }
            ("=:=" | "=/=", [a, b]) => self.test(site, a, b)? == (function == "=:="),
            ("==" | "/=", [a, b]) if self.compares_exactly(site, a, b)? => {
                self.test(site, a, b)? == (function == "==")
            }
            ("==" | "/=" | "<" | ">=" | ">" | "=<" | "min" | "max", [a, b]) => {
                let may_be_number = |root| self.unknowns.kinds(root).meets(Kinds::NUMBER);
                if !(may_be_number(a) && may_be_number(b)) {
                    return Ok(None);
                }
                let Some([x, y]) = self.integers(site, a, b)? else { return Ok(None) };
                let (gap, is) = match function {
                    "==" => (x.minus(&y), Is::Zero),
                    "/=" => (x.minus(&y), Is::NotZero),
                    "<" => (x.minus(&y), Is::Negative),
                    ">=" | "max" => (x.minus(&y), Is::AtLeastZero),
                    ">" => (y.minus(&x), Is::Negative),
                    _ => (y.minus(&x), Is::AtLeastZero),
                };
                let holds = self.test_sum(site, &gap, is)?;
                if matches!(function, "min" | "max") {
                    return Ok(Some(if holds { a } else { b }.clone()));
                }
                holds
            }
            ("+" | "-" | "abs", [a]) => return self.arithmetic(site, function, &Term::int(0), a),
            ("+" | "-" | "*" | "div" | "rem", [a, b]) => return self.arithmetic(site, function, a, b),
            _ => return Ok(None),
        };
        Ok(Some(Term::boolean(truth)))
    }

    fn test_kind(&mut self, site: Site, root: &Term, kinds: Kinds) -> Result<bool, Halt> {
        let possible = self.unknowns.kinds(root);
        if possible.within(kinds) || !possible.meets(kinds) {
            return Ok(possible.within(kinds));
        }
        let answer = self.chooser.choose(site, &[2, 1])? == 0;
        self.unknowns.narrow(root, if answer { kinds } else { !kinds });
        Ok(answer)
    }

    /// Whether to treat `==` as `=:=`. It is the same unless an integer meets a float.
    fn compares_exactly(&mut self, site: Site, a: &Term, b: &Term) -> Result<bool, Halt> {
        let kinds = [a, b].map(|root| self.unknowns.kinds(root));
        if kinds.iter().any(|kinds| kinds.within(Kinds::NUMBER)) {
            return Ok(false);
        }
        Ok(kinds.iter().any(|kinds| !kinds.meets(Kinds::NUMBER | Kinds::HIGHER))
            || self.chooser.choose(site.and(2), &[1, 1])? == 0)
    }

    /// Decides what sort of number each operand is, and gives their sums if both are integers.
    fn integers(&mut self, site: Site, a: &Term, b: &Term) -> Result<Option<[Linear; 2]>, Halt> {
        for (operand, other) in [(a, b), (b, a)] {
            let (root, other) = (self.unknowns.root(operand), self.unknowns.root(other));
            if !self.unknowns.is_open(&root) {
                continue;
            }
            let may_be = |kinds| u32::from(self.unknowns.kinds(&root).meets(kinds));
            let weights = [20 * may_be(Kinds::INT), 5 * may_be(Kinds::FLOAT), may_be(!Kinds::NUMBER)];
            match self.chooser.choose(site.and(3), &weights)? {
                0 => drop(self.make_integer(&root)),
                1 => {
                    let near = self.unknowns.number(&other);
                    let near = samples::as_float(&near.unwrap_or(other));
                    let float = self.samples.float(near, &mut self.chooser.dice(site.and(3)));
                    self.unknowns.assign(&root, float);
                }
                _ => self.is_ill_typed |= self.unknowns.narrow(&root, !Kinds::NUMBER),
            }
        }
        let sum = |operand| self.unknowns.sum(&self.unknowns.root(operand));
        Ok(sum(a).zip(sum(b)).map(<[Linear; 2]>::from))
    }

    fn arithmetic(&mut self, site: Site, operator: &str, a: &Term, b: &Term) -> Result<Option<Term>, Halt> {
        let Some([x, y]) = self.integers(site, a, b)? else {
            let is_no_number =
                |operand| !self.unknowns.kinds(&self.unknowns.root(operand)).meets(Kinds::NUMBER);
            let reason = if operator == "abs" { "badarg" } else { "badarith" };
            return Ok((is_no_number(a) || is_no_number(b)).then(|| Term::raise("error", Term::atom(reason))));
        };
        charge(self.meter, 3 + 3 * (x.terms().len() + y.terms().len()));
        let sum = match operator {
            "+" => x.plus(&y),
            "-" => x.minus(&y),
            "abs" if self.test_sum(site, &y, Is::AtLeastZero)? => y,
            "abs" => x.minus(&y),
            "*" if let Some(factor) = x.as_constant() => y.times(factor),
            "*" => {
                let factor = self.pin(&y);
                self.unknowns.arithmetic().normal(&x).times(&factor)
            }
            _ if self.test_sum(site.and(4), &y, Is::Zero)? => {
                return Ok(Some(Term::raise("error", Term::atom("badarith"))));
            }
            _ => {
                let divisor = self.pin(&y);
                let quotient = self.quotient(site, &x, &divisor)?;
                if operator == "div" { quotient } else { x.plus_times(&-divisor, &quotient) }
            }
        };
        let numbers = sum.terms().iter().map(|(_, factor)| factor).chain([&sum.constant]);
        let is_huge = numbers.map(BitTest::bit_len).any(|bits| bits > MAX_BITS);
        if is_huge { Err(Halt::Abandoned) } else { Ok(Some(sum.to_term())) }
    }

    /// Fixes a sum at the value that it has now.
    fn pin(&mut self, sum: &Linear) -> Integer {
        let value = self.unknowns.arithmetic().value(sum);
        if sum.as_constant().is_none() {
            let gap = sum.clone().minus(&Linear::number(value.clone()));
            self.unknowns.arithmetic_mut().assume(&gap, Is::Zero);
        }
        value
    }

    /// Erlang rounds towards zero, so the remainder has the sign of the dividend.
    fn quotient(&mut self, site: Site, dividend: &Linear, divisor: &Integer) -> Result<Linear, Halt> {
        let dividend = self.unknowns.arithmetic().normal(dividend);
        if let Some(number) = dividend.as_constant() {
            return Ok(Linear::number(number / divisor));
        }
        charge(self.meter, self.quotients.len() / 4);
        if let Some((.., known)) = self.quotients.iter().find(|(a, b, _)| *a == dividend && b == divisor) {
            return Ok(known.clone());
        }
        let is_natural = self.test_sum(site.and(5), &dividend, Is::AtLeastZero)?;
        let sign = if is_natural { Integer::ONE } else { Integer::NEG_ONE };
        let arithmetic = self.unknowns.arithmetic_mut();
        let quotient = arithmetic.variable(arithmetic.value(&dividend) / divisor);
        let magnitude = dividend.clone().plus_times(&-divisor, &quotient).times(&sign);
        arithmetic.assume(&magnitude, Is::AtLeastZero);
        arithmetic.assume(&magnitude.minus(&Linear::number(divisor * divisor.signum())), Is::Negative);
        self.quotients.push((dividend, divisor.clone(), quotient.clone()));
        Ok(quotient)
    }

    fn concrete(&mut self, site: Site, builtin: Builtin, mut arguments: Vec<Term>) -> Result<Term, Halt> {
        loop {
            let size: usize = arguments.iter().map(|argument| argument.size().min(1 << 14) as usize).sum();
            self.meter.spend(1 + size as u64 / 8).map_err(|_| Halt::Abandoned)?;
            let name = match builtin.call(&arguments, &mut self.process) {
                Err(Obstacle::Needs(name)) => name,
                // Other obstacles come from the arguments that this play drew, and say little about the goal.
                Err(Obstacle::Unsupported(construct))
                    if construct == builtin.mfa().to_string()
                        || builtin.mfa().module == builtin::OWN_MODULE =>
                {
                    self.cannot_run = Some(construct);
                    return Err(Halt::Abandoned);
                }
                other => return Ok(other?),
            };
            let is_accepted = |unknowns: &Unknowns| {
                let arguments: Vec<_> =
                    arguments.iter().map(|argument| unknowns.resolved(argument)).collect();
                match builtin.call(&arguments, &mut Process::on(unknowns.release)) {
                    Ok(result) => *result.head() != Head::Outcome,
                    Err(obstacle) => matches!(obstacle, Obstacle::Needs(_)),
                }
            };
            let position = arguments.iter().position(|argument| argument.as_name() == Some(name));
            self.supply(site.and(position.map_or(8, |at| 9 + at)), name, &arguments, is_accepted)?;
            let next: Vec<_> = arguments.iter().map(|argument| self.unknowns.resolved(argument)).collect();
            // What it needs is then inside a function.
            if next == arguments {
                return Err(Halt::Abandoned);
            }
            arguments = next;
        }
    }

    /// Decides the root of `name`, if that is still to do. It is being used together with `company`.
    fn supply(
        &mut self,
        site: Site,
        name: Name,
        company: &[Term],
        is_accepted: impl Fn(&Unknowns) -> bool,
    ) -> Result<(), Halt> {
        let unknown = Term::name(name);
        if arithmetic::is_variable(name) {
            self.pin(&Linear::unknown(name));
        }
        if !self.unknowns.is_open(&unknown) {
            return Ok(());
        }
        let first = self.chooser.choose(site, &Shape::WEIGHTS)?;
        let is_careless = self.chooser.choose(site.and(20), &[14, 1])? == 1;
        let mut rng = self.chooser.dice(site);
        let (echoes, offset) = (self.echoes(company, name), weighted(&Shape::WEIGHTS, &mut rng));
        for offer in 0..MAX_OFFERS {
            let shape = match (offer, self.samples.fitting.get(&site)) {
                (0, _) => Shape::ALL[first],
                (1..4, Some(fitting)) => *fitting,
                _ => Shape::ALL[(offset + offer) % Shape::ALL.len()],
            };
            charge(self.meter, 5);
            let mark = self.unknowns.mark();
            let size = self.chooser.temper.size;
            if let Some(value) =
                self.samples.draw(shape, &echoes, size, &mut rng, &mut || self.unknowns.fresh())
                && self.unknowns.assign(&unknown, value.clone())
            {
                let fits = is_accepted(&self.unknowns);
                if fits && shape != Shape::Echo {
                    self.samples.fitting.insert(site, shape);
                }
                if fits || is_careless {
                    self.is_ill_typed |= !fits;
                    self.drawn.push(value);
                    return Ok(());
                }
            }
            self.unknowns.undo(mark);
        }
        if self.unknowns.close(&unknown) { Ok(()) } else { Err(Halt::Abandoned) }
    }

    /// Small closed values near an unknown. Being equal to one of them often matters.
    fn echoes(&self, company: &[Term], name: Name) -> Vec<Term> {
        let mut echoes = Vec::new();
        let mut looked = 0;
        let recent = &self.drawn[self.drawn.len().saturating_sub(3)..];
        for value in company.iter().filter(|value| value.as_name() != Some(name)).chain(recent) {
            value.walk(|part| {
                looked += 1;
                if samples::is_literal(part) {
                    echoes.push(part.clone());
                }
                looked < MAX_LOOKED && is_data(part)
            });
        }
        charge(self.meter, looked);
        echoes
    }

    /// Decides the keys entirely, and then whether `map` is a map and which keys it has.
    pub(super) fn map_and_keys(
        &mut self,
        site: Site,
        map: &Term,
        keys: &[Term],
    ) -> Result<(Term, Vec<Term>), Halt> {
        let mut closed = Vec::new();
        for key in keys {
            if key.is_closed() {
                self.samples.note_key(key);
            }
            let root = self.unknowns.root(map);
            let present = root.children().iter().step_by(2).filter(|_| *root.head() == Head::Map);
            closed.push(self.close_key(site.and(6), key, &present.cloned().collect::<Vec<_>>())?);
        }
        let root = self.unknowns.root(map);
        if self.unknowns.is_open(&root) && self.unknowns.kinds(&root).meets(Kinds::MAP) {
            let option = self.chooser.choose(site.and(7), &[10, 4, 1])?;
            if option < 2 || !self.unknowns.narrow(&root, !Kinds::MAP) {
                let mut rng = self.chooser.dice(site.and(7));
                let mut present = self.samples.keys(&self.drawn, &mut rng);
                let missing = pick(&closed, &mut rng).filter(|_| option == 1);
                present.extend(closed.iter().cloned());
                present.retain(|key| Some(key) != missing);
                let entries = present.into_iter().map(|key| (key, self.unknowns.fresh())).collect();
                let value = builtin::map_from_entries(entries, self.unknowns.release)?;
                if !self.unknowns.assign(&root, value) {
                    return Err(Halt::Abandoned);
                }
            }
        }
        Ok((self.unknowns.root(map), closed))
    }

    fn close_key(&mut self, site: Site, key: &Term, company: &[Term]) -> Result<Term, Halt> {
        let mut key = self.unknowns.resolved(key);
        while let Some(&name) = key.free_names().first() {
            self.supply(site, name, company, |_| true)?;
            let next = self.unknowns.resolved(&key);
            if next == key {
                return Err(Halt::Abandoned);
            }
            key = next;
        }
        if samples::is_literal(&key) { Ok(key) } else { Err(Halt::Abandoned) }
    }
}
