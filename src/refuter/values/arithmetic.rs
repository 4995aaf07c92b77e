//! Linear constraints on unknown integers, kept together with one solution of them.
//!
//! Equations are solved exactly, by substitution. Bounds and excluded values are met by moving one variable
//! at a time, which can miss a solution. That loses a path, and nothing more.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use dashu_base::{Abs, DivEuclid, Signed};

use crate::machine::Meter;
use crate::refuter::charge;
use crate::term::{Integer, Linear, Name, Symbol};

static VARIABLE: LazyLock<Symbol> = LazyLock::new(|| "N".into());

/// Variables moved before constraints are given up. More solves longer chains, and wastes more on cycles.
const MAX_MOVES: usize = 24;

pub fn is_variable(name: Name) -> bool {
    name.text == *VARIABLE
}

/// What a constraint says of a sum.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Is {
    Zero,
    NotZero,
    AtLeastZero,
    Negative,
}

impl Is {
    pub fn opposite(self) -> Self {
        match self {
            Self::Zero => Self::NotZero,
            Self::NotZero => Self::Zero,
            Self::AtLeastZero => Self::Negative,
            Self::Negative => Self::AtLeastZero,
        }
    }

    fn holds_of(self, number: &Integer) -> bool {
        match self {
            Self::Zero => number.is_zero(),
            Self::NotZero => !number.is_zero(),
            Self::AtLeastZero => !number.is_negative(),
            Self::Negative => number.is_negative(),
        }
    }
}

#[derive(Clone)]
struct Variable {
    /// It stays as near to this as the constraints allow.
    wish: Integer,
    value: Integer,
    /// What it equals, in variables that are not solved.
    solved: Option<Linear>,
}

/// The values left for a form: a sum with no constant, no common factor, and a positive first coefficient.
#[derive(Clone, Default)]
struct Range {
    form: Linear,
    low: Option<Integer>,
    high: Option<Integer>,
    excluded: BTreeSet<Integer>,
}

impl Range {
    /// The range that says just this; `Err` with the answer if no variable has a say in it.
    fn of(sum: &Linear, is: Is) -> Result<Self, bool> {
        let Some((_, first)) = sum.terms().first() else { return Err(is.holds_of(&sum.constant)) };
        if is == Is::Negative {
            return Self::of(&Linear::number(-1).minus(sum), Is::AtLeastZero);
        }
        let divisor = sum.divisor();
        if is != Is::AtLeastZero && !(&sum.constant % &divisor).is_zero() {
            return Err(is == Is::NotZero);
        }
        let mut form = if divisor.is_one() { sum.clone() } else { sum.floor_divided(&divisor) };
        let constant = std::mem::take(&mut form.constant);
        let rises = !first.is_negative();
        let (form, point) = if rises { (form, -constant) } else { (form.times(&Integer::NEG_ONE), constant) };
        let mut range = Self { form, ..Self::default() };
        match is {
            Is::Zero => (range.low, range.high) = (Some(point.clone()), Some(point)),
            Is::NotZero => range.excluded = [point].into(),
            _ if rises => range.low = Some(point),
            _ => range.high = Some(point),
        }
        Ok(range)
    }

    fn contains(&self, number: &Integer) -> bool {
        self.low.as_ref().is_none_or(|low| low <= number)
            && self.high.as_ref().is_none_or(|high| number <= high)
            && !self.excluded.contains(number)
    }

    fn is_within(&self, other: &Self) -> bool {
        other.low <= self.low
            && other.high.as_ref().is_none_or(|limit| self.high.as_ref().is_some_and(|high| high <= limit))
            && !other.excluded.iter().any(|point| self.contains(point))
    }

    /// False if no value is left.
    fn meet(&mut self, other: Self) -> bool {
        self.low = self.low.take().max(other.low);
        self.high = self.high.take().into_iter().chain(other.high).min();
        self.excluded.extend(other.excluded);
        while let Some(low) = self.low.as_mut().filter(|low| self.excluded.contains(*low)) {
            *low += 1;
        }
        while let Some(high) = self.high.as_mut().filter(|high| self.excluded.contains(*high)) {
            *high -= 1;
        }
        self.low.as_ref().zip(self.high.as_ref()).is_none_or(|(low, high)| low <= high)
    }
}

#[derive(Clone)]
pub struct Arithmetic<'a> {
    variables: Vec<Variable>,
    ranges: Vec<Range>,
    meter: &'a Meter,
}

impl<'a> Arithmetic<'a> {
    pub fn new(meter: &'a Meter) -> Self {
        Self { variables: Vec::new(), ranges: Vec::new(), meter }
    }

    /// About what it costs to copy.
    pub fn weight(&self) -> usize {
        self.variables.len() / 4 + self.ranges.iter().map(|range| 2 + range.excluded.len() / 4).sum::<usize>()
    }

    pub fn variable(&mut self, wish: Integer) -> Linear {
        let name = Name { serial: self.variables.len() as u32, text: *VARIABLE };
        self.variables.push(Variable { value: wish.clone(), wish, solved: None });
        Linear::unknown(name)
    }

    pub fn is_solved(&self, name: Name) -> bool {
        self.variables[name.serial as usize].solved.is_some()
    }

    /// The same sum in variables that are not solved.
    pub fn normal(&self, sum: &Linear) -> Linear {
        charge(self.meter, 1 + sum.terms().len() / 2);
        sum.terms().iter().fold(sum.clone(), |sum, (name, factor)| {
            match &self.variables[name.serial as usize].solved {
                Some(solved) => sum.plus_times(factor, solved).plus_times(&-factor, &Linear::unknown(*name)),
                None => sum,
            }
        })
    }

    /// Its value in the present solution.
    pub fn value(&self, sum: &Linear) -> Integer {
        sum.terms().iter().fold(sum.constant.clone(), |total, (name, factor)| {
            let Variable { value, solved, .. } = &self.variables[name.serial as usize];
            total + factor * solved.as_ref().map_or_else(|| value.clone(), |sum| self.value(sum))
        })
    }

    /// The answer, if the constraints on this very sum give it.
    pub fn decide(&self, sum: &Linear, is: Is) -> Option<bool> {
        let sum = self.normal(sum);
        let answer = is.holds_of(&self.value(&sum));
        charge(self.meter, 3 + self.ranges.len() / 8);
        let Ok(wanted) = Range::of(&sum, if answer { is } else { is.opposite() }) else {
            return Some(answer);
        };
        let says_so = |range: &Range| range.form == wanted.form && range.is_within(&wanted);
        self.ranges.iter().any(says_so).then_some(answer)
    }

    /// Adds a constraint, unless no solution is found with it.
    pub fn assume(&mut self, sum: &Linear, is: Is) -> bool {
        let sum = self.normal(sum);
        if is.holds_of(&self.value(&sum)) {
            return self.add(sum, is);
        }
        charge(self.meter, self.weight());
        let mut trial = self.clone();
        let is_solvable = trial.add(sum, is) && trial.repair();
        if is_solvable {
            *self = trial;
        }
        is_solvable
    }

    fn add(&mut self, sum: Linear, is: Is) -> bool {
        if is == Is::Zero { self.solve(sum) } else { self.restrict(&sum, is) }
    }

    fn restrict(&mut self, sum: &Linear, is: Is) -> bool {
        charge(self.meter, 3 + self.ranges.len() / 8);
        match Range::of(sum, is) {
            Ok(new) => match self.ranges.iter_mut().find(|range| range.form == new.form) {
                Some(range) => range.meet(new),
                None => {
                    self.ranges.push(new);
                    true
                }
            },
            Err(answer) => answer,
        }
    }

    /// Solves `gap = 0` by Euclid's algorithm on its coefficients.
    fn solve(&mut self, mut gap: Linear) -> bool {
        loop {
            let divisor = gap.divisor();
            if !(&gap.constant % &divisor).is_zero() {
                return false;
            }
            gap = gap.floor_divided(&divisor);
            let least = gap.terms().iter().rev().min_by_key(|(_, factor)| factor.abs()).cloned();
            let Some((name, factor)) = least else { return gap.constant.is_zero() };
            gap = gap.times(&factor.signum());
            let quotient = gap.floor_divided(&factor.abs());
            let mut solution = Linear::unknown(name).minus(&quotient);
            if !gap.coefficient(name).is_one() {
                let wish = self.value(&quotient);
                solution = solution.plus(&self.variable(wish));
            }
            if !self.eliminate(name, solution) {
                return false;
            }
            gap = self.normal(&gap);
        }
    }

    fn eliminate(&mut self, name: Name, solution: Linear) -> bool {
        charge(self.meter, 8 + (self.variables.len() + self.ranges.len()) / 4);
        let change = solution.clone().minus(&Linear::unknown(name));
        for solved in self.variables.iter_mut().filter_map(|variable| variable.solved.as_mut()) {
            let factor = solved.coefficient(name);
            if !factor.is_zero() {
                *solved = std::mem::take(solved).plus_times(&factor, &change);
            }
        }
        self.variables[name.serial as usize].solved = Some(solution);
        let stale: Vec<_> =
            self.ranges.extract_if(.., |range| !range.form.coefficient(name).is_zero()).collect();
        stale.into_iter().all(|range| {
            let form = self.normal(&range.form);
            let low = range.low.into_iter().map(|low| (low, Is::AtLeastZero));
            let high = range.high.into_iter().map(|high| (high + 1, Is::Negative));
            low.chain(high).chain(range.excluded.into_iter().map(|point| (point, Is::NotZero))).all(
                |(point, is)| {
                    let mut gap = form.clone();
                    gap.constant -= point;
                    self.restrict(&gap, is)
                },
            )
        })
    }

    /// Moves each variable as near to zero as it can go on its own.
    pub fn relax(&mut self) {
        for serial in 0..self.variables.len() {
            self.variables[serial].wish = Integer::ZERO;
            let name = Name { serial: serial as u32, text: *VARIABLE };
            if let Some(value) = self.place(name, &self.ranges) {
                self.variables[serial].value = value;
            }
        }
    }

    /// Moves variables until every range holds.
    fn repair(&mut self) -> bool {
        let mut moved = Vec::new();
        while moved.len() < MAX_MOVES {
            charge(self.meter, 1 + self.ranges.len());
            let Some(broken) = self.ranges.iter().find(|range| !range.contains(&self.value(&range.form)))
            else {
                return true;
            };
            let names = || broken.form.terms().iter().rev().map(|(name, _)| *name);
            let harmless = names().take(4).find_map(|name| Some((name, self.place(name, &self.ranges)?)));
            let forced = || {
                let name = names().min_by_key(|name| moved.iter().rposition(|earlier| earlier == name))?;
                let times = moved.iter().filter(|earlier| **earlier == name).count();
                Some((name, self.place(name, std::slice::from_ref(broken)).filter(|_| times < 3)?))
            };
            let Some((name, value)) = harmless.or_else(forced) else { return false };
            self.variables[name.serial as usize].value = value;
            moved.push(name);
        }
        false
    }

    /// The value nearest to its wish at which a variable meets these ranges, the others staying as they are.
    fn place(&self, name: Name, ranges: &[Range]) -> Option<Integer> {
        let variable = &self.variables[name.serial as usize];
        let mut allowed = Range::default();
        charge(self.meter, 2 + ranges.len() / 4);
        for range in ranges {
            let factor = range.form.coefficient(name);
            if factor.is_zero() {
                continue;
            }
            charge(self.meter, 3 + range.excluded.len());
            let rest = self.value(&range.form) - &factor * &variable.value;
            let scaled = |point: &Integer| (point - &rest) * factor.signum();
            let size = (&factor).abs();
            let (low, high) =
                if !factor.is_negative() { (&range.low, &range.high) } else { (&range.high, &range.low) };
            let hit = range.excluded.iter().map(scaled).filter(|point| (point % &size).is_zero());
            let own = Range {
                form: Linear::default(),
                low: low.as_ref().map(|low| -(-scaled(low)).div_euclid(&size)),
                high: high.as_ref().map(|high| scaled(high).div_euclid(&size)),
                excluded: hit.map(|point| point / &size).collect(),
            };
            if !allowed.meet(own) {
                return None;
            }
        }
        let start = allowed.low.iter().fold(&variable.wish, Ord::max);
        let start = allowed.high.iter().fold(start, Ord::min);
        (0..=allowed.excluded.len())
            .flat_map(|distance| [start + distance, start - distance])
            .find(|value| allowed.contains(value))
    }
}
