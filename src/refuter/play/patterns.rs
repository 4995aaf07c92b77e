//! Deciding whether an unknown value matches a pattern.

use dashu_base::UnsignedAbs;

use super::{Halt, Play};
use crate::kernel::Kinds;
use crate::machine::builtin;
use crate::refuter::charge;
use crate::refuter::choice::Site;
use crate::refuter::values::arithmetic::Is;
use crate::term::{Head, Linear, Term, deep};

impl Play<'_> {
    /// Whether a value matches a pattern or equals another value. If it could go either way, one is chosen.
    pub(super) fn test(&mut self, site: Site, value: &Term, pattern: &Term) -> Result<bool, Halt> {
        let Some(open) = self.unknowns.residue(value, pattern) else { return Ok(false) };
        match open.as_slice() {
            [] => return Ok(true),
            [(a, b)] if let Some(gap) = self.unknowns.gap(a, b) => {
                return self.test_sum(site, &gap, Is::Zero);
            }
            _ => {}
        }
        charge(self.meter, 4);
        let mark = self.unknowns.mark();
        if !self.unknowns.unify(&open) {
            // An unknown that comes twice cannot be two things, so fewer repeats are nearer to a match.
            let repeats =
                (0..open.len().min(16)).filter(|&at| open[..at].iter().any(|pair| pair.0 == open[at].0));
            self.chooser.approach(site.and(30), repeats.count() as u64);
            return Ok(false);
        }
        if self.chooser.choose(site, &[1, 1])? == 0 {
            return Ok(true);
        }
        self.unknowns.undo(mark);
        Ok(!self.unknowns.separate(open.clone()) && self.unknowns.unify(&open))
    }

    pub(super) fn test_sum(&mut self, site: Site, sum: &Linear, is: Is) -> Result<bool, Halt> {
        if let Some(answer) = self.unknowns.arithmetic().decide(sum, is) {
            return Ok(answer);
        }
        let wanted = self.chooser.choose(site, &[1, 1])? == 0;
        let arithmetic = self.unknowns.arithmetic_mut();
        let is_met = |answer: &bool| arithmetic.assume(sum, if *answer { is } else { is.opposite() });
        [wanted, !wanted].into_iter().find(is_met).ok_or(Halt::Abandoned)
    }

    /// Notes how far the integers of a pattern, or of a small value, are from those that they face.
    pub(super) fn note_distance(&mut self, site: Site, pattern: &Term, value: &Term) {
        if let Some(distance) = (pattern.size() < 32).then(|| self.distance(pattern, value)).flatten() {
            self.chooser.approach(site, distance);
        }
    }

    fn distance(&self, pattern: &Term, value: &Term) -> Option<u64> {
        match pattern.view() {
            (Head::Int(wanted), _) => {
                let gap = wanted - self.unknowns.root(value).as_int()?;
                Some(u64::try_from(gap.unsigned_abs()).unwrap_or(u64::MAX))
            }
            (head @ (Head::Cons | Head::Tuple | Head::Values), parts) => {
                let root = Some(self.unknowns.root(value)).filter(|root| root.head() == head)?;
                let distances = parts.iter().zip(root.children()).filter_map(|(a, b)| self.distance(a, b));
                distances.reduce(u64::saturating_add)
            }
            _ => None,
        }
    }

    /// Collects the values of the names of a pattern that has passed [`Play::test`], and matches its maps.
    pub(super) fn bind(
        &mut self,
        site: Site,
        pattern: &Term,
        value: &Term,
        bound: &mut Vec<Term>,
    ) -> Result<bool, Halt> {
        if matches!(pattern.head(), Head::Bind | Head::Alias) {
            bound.push(self.unknowns.root(value));
        }
        match pattern.view() {
            (Head::Alias, [inner]) => deep(|| self.bind(site, inner, value, bound)),
            (Head::Unsupported(_), _) => {
                let root = self.unknowns.root(value);
                if self.unknowns.narrow(&root, !Kinds::BITS) { Ok(false) } else { Err(Halt::Abandoned) }
            }
            (Head::MapPattern, entries) => {
                let site = site.and(bound.len());
                let keys: Vec<_> = entries.iter().step_by(2).cloned().collect();
                let (map, keys) = self.map_and_keys(site, value, &keys)?;
                if *map.head() != Head::Map {
                    return Ok(false);
                }
                for (at, (key, inner)) in keys.iter().zip(entries.iter().skip(1).step_by(2)).enumerate() {
                    let found = builtin::map_get(&map, key, self.unknowns.release)?;
                    let Some(found) = found else { return Ok(false) };
                    let site = site.and(40 + at);
                    if !(self.test(site, found, inner)? && deep(|| self.bind(site, inner, found, bound))?) {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (_, []) => Ok(true),
            (_, patterns) => {
                let root = self.unknowns.root(value);
                for (pattern, part) in patterns.iter().zip(root.children()) {
                    if !deep(|| self.bind(site, pattern, part, bound))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }
}
