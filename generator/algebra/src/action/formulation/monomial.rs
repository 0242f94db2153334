//! Laurent monomials: exponents may be negative.

use std::cmp::Ordering;
use std::ops::{Div, Mul};

use minsolve_core::random::Rng;
use serde::{Deserialize, Serialize};

/// The most variables of a template, after linear equations are solved.
pub const MAX_VARIABLES: usize = 32;
/// Stored exponents are refused past this, so that sums of a few cannot overflow.
const MAX_EXPONENT: u16 = 4096;

/// A random weight per variable; see [`Monomial::key`].
const KEY_WEIGHTS: [u64; MAX_VARIABLES] = {
    let (mut weights, mut rng, mut index) = ([0; MAX_VARIABLES], Rng::new(0), 0);
    while index < MAX_VARIABLES {
        weights[index] = rng.next_u64();
        index += 1;
    }
    weights
};

/// Ordered by degree, then reverse lexicographically. Stored as its exponents, less trailing zeros.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "Vec<i16>", try_from = "Vec<i16>")]
pub struct Monomial {
    exponents: [i16; MAX_VARIABLES],
    key: u64,
}

impl Monomial {
    pub const ONE: Self = Self { exponents: [0; MAX_VARIABLES], key: 0 };

    pub fn new(exponents: impl IntoIterator<Item = i16>) -> Self {
        let mut monomial = Self::ONE;
        for (variable, exponent) in exponents.into_iter().enumerate() {
            monomial.exponents[variable] = exponent;
            let term = KEY_WEIGHTS[variable].wrapping_mul(exponent as u64);
            monomial.key = monomial.key.wrapping_add(term);
        }
        monomial
    }

    pub fn variable(index: usize) -> Self {
        Self::new((0..=index).map(|other| (other == index).into()))
    }

    pub fn exponents(&self) -> &[i16; MAX_VARIABLES] {
        &self.exponents
    }

    /// A random linear form in the exponents, modulo 2^64. It tells monomials apart, and the key of a
    /// product is the sum of the keys.
    pub fn key(&self) -> u64 {
        self.key
    }

    pub fn degree(&self) -> i32 {
        self.exponents.iter().map(|&exponent| i32::from(exponent)).sum()
    }

    pub fn pow(self, power: i16) -> Self {
        Self::new(self.exponents.map(|exponent| exponent * power))
    }

    pub fn recip(self) -> Self {
        Self::ONE / self
    }

    /// The smallest monomial whose product with this one has no negative exponent.
    pub fn denominator(&self) -> Self {
        Self::new(self.exponents.map(|exponent| (-exponent).max(0)))
    }

    fn variables_where(&self, test: impl Fn(i16) -> bool) -> Variables {
        let bits = self.exponents.iter().enumerate();
        bits.fold(0, |set, (variable, &exponent)| set | u32::from(test(exponent)) << variable)
    }

    pub fn support(&self) -> Variables {
        self.variables_where(|exponent| exponent != 0)
    }

    /// The variables with negative exponents.
    pub fn poles(&self) -> Variables {
        self.variables_where(|exponent| exponent < 0)
    }

    /// The variables with odd exponents.
    pub fn parity(&self) -> Variables {
        self.variables_where(|exponent| exponent % 2 != 0)
    }

    /// Whether the monomial changes sign when `flipped` do.
    pub fn is_odd_in(&self, flipped: Variables) -> bool {
        (self.parity() & flipped).count_ones() % 2 == 1
    }

    pub fn weight(&self, weights: &[f64]) -> f64 {
        weights.iter().zip(self.exponents).map(|(weight, e)| weight * f64::from(e)).sum()
    }
}

/// A set of variables, one bit each.
pub type Variables = u32;

/// The members of a set, lowest first.
pub fn members(set: Variables) -> impl Iterator<Item = usize> + Clone {
    (0..MAX_VARIABLES).filter(move |variable| set >> variable & 1 == 1)
}

#[allow(clippy::suspicious_arithmetic_impl, reason = "exponents add")]
impl Mul for Monomial {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let exponents = std::array::from_fn(|i| self.exponents[i].wrapping_add(other.exponents[i]));
        Self { exponents, key: self.key.wrapping_add(other.key) }
    }
}

#[allow(clippy::suspicious_arithmetic_impl, reason = "exponents subtract")]
impl Div for Monomial {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let exponents = std::array::from_fn(|i| self.exponents[i].wrapping_sub(other.exponents[i]));
        Self { exponents, key: self.key.wrapping_sub(other.key) }
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        let reversed = || other.exponents.iter().rev().cmp(self.exponents.iter().rev());
        self.degree().cmp(&other.degree()).then_with(reversed)
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Debug for Monomial {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}", Vec::from(*self))
    }
}

impl From<Monomial> for Vec<i16> {
    fn from(monomial: Monomial) -> Self {
        monomial.exponents[..members(monomial.support()).last().map_or(0, |last| last + 1)].to_vec()
    }
}

impl TryFrom<Vec<i16>> for Monomial {
    type Error = String;

    fn try_from(exponents: Vec<i16>) -> Result<Self, String> {
        let small = exponents.iter().all(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT);
        match small && exponents.len() <= MAX_VARIABLES {
            true => Ok(Self::new(exponents)),
            false => Err(format!(
                "a monomial has at most {MAX_VARIABLES} exponents, none past {MAX_EXPONENT}"
            )),
        }
    }
}
