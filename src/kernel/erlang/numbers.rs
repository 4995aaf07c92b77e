//! Laws of arithmetic, and of the order of terms.

use std::cmp::Ordering;

use super::laws::{erlang, error};
use crate::kernel::run::Symbolic;
use crate::kernel::{Constraint, Evaluation, Kinds, Need, Sequent, Test};
use crate::machine::builtin;
use crate::term::{Integer, Linear, Term};

impl Symbolic<'_> {
    pub(super) fn less(&mut self, a: &Term, b: &Term) -> Result<Term, Need> {
        if let Some(gap) = self.sequent.difference(b, a) {
            return Ok(Term::boolean(self.ask(Test::AtLeastZero(gap.plus(&Linear::number(-1)).to_term()))?));
        }
        match self.sequent.order(a, b) {
            Some(order) => Ok(Term::boolean(order == Ordering::Less)),
            None => self.total(erlang("<", &[a, b]), Kinds::BOOLEAN),
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: &str,
        operands: &[Term],
        domain: Kinds,
    ) -> Result<Term, Need> {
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
}
