//! Linear combinations of unknown integers: the normal form behind [`Head::Sum`].

use dashu_base::{Gcd, UnsignedAbs};

use super::node::effort::words;
use super::{Head, Integer, Name, Term};

/// `c₁·X₁ + … + cₙ·Xₙ + constant`, with the names in order and no coefficient zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    terms: Vec<(Name, Integer)>,
    pub constant: Integer,
}

impl Linear {
    pub fn number(constant: impl Into<Integer>) -> Self {
        Self { terms: Vec::new(), constant: constant.into() }
    }

    pub fn unknown(name: Name) -> Self {
        Self { terms: vec![(name, Integer::ONE)], constant: Integer::ZERO }
    }

    /// Reads a literal, a name or a sum. Whether the names stand for integers is the caller's concern.
    pub fn of(term: &Term) -> Option<Self> {
        match term.view() {
            (Head::Int(value), _) => Some(Self::number(value.clone())),
            (Head::Free(name), _) => Some(Self::unknown(*name)),
            (Head::Sum(numbers), children) => {
                let (constant, coefficients) = numbers.split_last()?;
                coefficients
                    .iter()
                    .zip(children)
                    .try_fold(Self::number(constant.clone()), |sum, (factor, child)| {
                        Some(sum.plus_times(factor, &Self::of(child)?))
                    })
            }
            _ => None,
        }
    }

    pub fn to_term(&self) -> Term {
        match self.terms.as_slice() {
            [] => Term::int(self.constant.clone()),
            [(name, factor)] if factor.is_one() && self.constant.is_zero() => Term::name(*name),
            terms => {
                let numbers =
                    terms.iter().map(|(_, factor)| factor).chain([&self.constant]).cloned().collect();
                Term::new(Head::Sum(numbers), terms.iter().map(|(name, _)| Term::name(*name)))
            }
        }
    }

    pub fn terms(&self) -> &[(Name, Integer)] {
        &self.terms
    }

    pub fn as_constant(&self) -> Option<&Integer> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn coefficient(&self, name: Name) -> Integer {
        self.terms
            .iter()
            .find(|(known, _)| *known == name)
            .map_or(Integer::ZERO, |(_, factor)| factor.clone())
    }

    /// `self + factor · other`.
    pub fn plus_times(mut self, factor: &Integer, other: &Self) -> Self {
        for (name, coefficient) in &other.terms {
            count_product(factor, coefficient);
            match self.terms.binary_search_by_key(name, |(known, _)| *known) {
                Ok(position) => {
                    self.terms[position].1 += factor * coefficient;
                    if self.terms[position].1.is_zero() {
                        self.terms.remove(position);
                    }
                }
                Err(_) if factor.is_zero() => {}
                Err(position) => self.terms.insert(position, (*name, factor * coefficient)),
            }
        }
        count_product(factor, &other.constant);
        self.constant += factor * &other.constant;
        self
    }

    pub fn plus(self, other: &Self) -> Self {
        self.plus_times(&Integer::ONE, other)
    }

    pub fn minus(self, other: &Self) -> Self {
        self.plus_times(&Integer::NEG_ONE, other)
    }

    pub fn times(&self, factor: &Integer) -> Self {
        Self::default().plus_times(factor, self)
    }

    /// The greatest common divisor of the coefficients; one if there are none.
    pub fn divisor(&self) -> Integer {
        self.terms.iter().for_each(|(_, factor)| count_product(factor, factor));
        let magnitudes = self.terms.iter().map(|(_, factor)| factor.unsigned_abs());
        magnitudes.reduce(|a, b| a.gcd(b)).map_or(Integer::ONE, Integer::from)
    }

    /// Each coefficient and the constant divided by a positive `divisor`, rounding down.
    pub fn floor_divided(&self, divisor: &Integer) -> Self {
        let divide = |number: &Integer| {
            count_product(number, divisor);
            dashu_base::DivEuclid::div_euclid(number, divisor)
        };
        let terms = self.terms.iter().map(|(name, factor)| (*name, divide(factor)));
        Self {
            terms: terms.filter(|(_, factor)| !factor.is_zero()).collect(),
            constant: divide(&self.constant),
        }
    }
}

/// Counts the effort of multiplying or dividing two numbers.
fn count_product(a: &Integer, b: &Integer) {
    Term::count_effort(3 + (1 + words(a)).saturating_mul(1 + words(b)) / 4);
}
