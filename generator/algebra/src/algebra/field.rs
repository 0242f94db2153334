//! Arithmetic modulo a prime just under 2^30.
//!
//! Every prime here is 3 modulo 4, so exactly one of `a` and `-a` is a square. Calling the squares
//! "positive" gives a sign that multiplies as the real one does, and `sqrt(a^2) = |a|` holds. The numbers
//! 2, 3 and 5 are squares, so that common constants have their real signs and square roots.

use minsolve_core::Isa;
use minsolve_core::lane::{Lane, Task};
use minsolve_core::random::Rng;

use crate::graph::Rational;

/// Primes of this residue modulo 120 are 3 modulo 4 and have 2, 3 and 5 as squares.
const RESIDUE: u32 = 119;
/// Sixteen products of elements add up in 64 bits below this bound.
const BOUND: u32 = 1 << 30;

/// The integers modulo a prime. Elements are `u32` below the prime.
///
/// No sum here can overflow. They wrap because a debug build's checks would keep loops from vectorising.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PrimeField {
    prime: u32,
    /// `2^64 / prime`, for Barrett reduction.
    reciprocal: u64,
}

impl PrimeField {
    /// The field of the `index`-th suitable prime, counting down from the largest.
    pub fn nth(index: usize) -> Self {
        let is_prime = |n: &u32| (7..1 << 15).step_by(2).all(|divisor| !n.is_multiple_of(divisor));
        let candidates = (1..BOUND / 120).rev().map(|k| 120 * (k - 1) + RESIDUE);
        let prime = candidates.filter(is_prime).nth(index).expect("a million primes qualify");
        Self { prime, reciprocal: u64::MAX / u64::from(prime) }
    }

    #[inline(always)]
    pub fn prime(self) -> u32 {
        self.prime
    }

    #[inline(always)]
    pub fn reduce(self, value: u64) -> u32 {
        let quotient = ((u128::from(value) * u128::from(self.reciprocal)) >> 64) as u64;
        self.fold(value.wrapping_sub(quotient.wrapping_mul(self.prime.into())) as u32)
    }

    /// Reduces a value under twice the prime.
    #[inline(always)]
    fn fold(self, value: u32) -> u32 {
        value.min(value.wrapping_sub(self.prime))
    }

    #[inline(always)]
    pub fn add(self, a: u32, b: u32) -> u32 {
        self.fold(a.wrapping_add(b))
    }

    #[inline(always)]
    pub fn sub(self, a: u32, b: u32) -> u32 {
        self.fold(a.wrapping_add(self.prime).wrapping_sub(b))
    }

    #[inline(always)]
    pub fn neg(self, a: u32) -> u32 {
        self.sub(0, a)
    }

    #[inline(always)]
    pub fn mul(self, a: u32, b: u32) -> u32 {
        self.reduce(u64::from(a) * u64::from(b))
    }

    pub fn pow(self, mut base: u32, mut exponent: u32) -> u32 {
        let mut power = 1;
        while exponent > 0 {
            if exponent % 2 == 1 {
                power = self.mul(power, base);
            }
            base = self.mul(base, base);
            exponent /= 2;
        }
        power
    }

    /// `1 / a`, or zero for zero.
    pub fn recip(self, a: u32) -> u32 {
        let (mut remainders, mut factors) = ((self.prime, a), (0_i32, 1_i32));
        while remainders.1 != 0 {
            let quotient = remainders.0 / remainders.1;
            remainders = (remainders.1, remainders.0 % remainders.1);
            factors = (factors.1, factors.0 - quotient as i32 * factors.1);
        }
        factors.0.rem_euclid(self.prime as i32) as u32
    }

    /// Whether `a` is a non-zero square.
    pub fn is_positive(self, a: u32) -> bool {
        self.pow(a, self.prime / 2) == 1
    }

    /// The square root that is itself a square.
    pub fn sqrt(self, a: u32) -> Option<u32> {
        let root = self.pow(a, self.prime / 4 + 1);
        (self.mul(root, root) == a).then_some(root)
    }

    pub fn integer(self, value: i128) -> u32 {
        value.rem_euclid(self.prime.into()) as u32
    }

    /// `None` if the prime divides the numerator or denominator of a non-zero value.
    pub fn rational(self, value: Rational) -> Option<u32> {
        let image =
            self.mul(self.integer(*value.numer()), self.recip(self.integer(*value.denom())));
        (image != 0 || *value.numer() == 0).then_some(image)
    }

    /// A random non-zero element.
    pub fn random(self, rng: &mut Rng) -> u32 {
        1 + rng.below(self.prime as usize - 1) as u32
    }

    pub fn dot(self, a: &[u32], b: &[u32]) -> u32 {
        a.chunks(16).zip(b.chunks(16)).fold(0, |total, (a, b)| {
            let products = a.iter().zip(b).map(|(&x, &y)| u64::from(x) * u64::from(y));
            self.add(total, self.reduce(products.fold(0, u64::wrapping_add)))
        })
    }

    /// `row *= factor`.
    pub fn scale(self, row: &mut [u32], factor: u32) {
        row.iter_mut().for_each(|entry| *entry = self.mul(*entry, factor));
    }

    /// `row -= factor * other`. Inside [`vectorized`] this runs on the widest vectors there are.
    #[inline(always)]
    pub fn subtract_multiple(self, row: &mut [u32], factor: u32, other: &[u32]) {
        // Shoup's product: with the quotient of `factor * 2^32` at hand, 32-bit words suffice.
        let quotient = ((u64::from(factor) << 32) / u64::from(self.prime)) as u32;
        for (entry, &x) in row.iter_mut().zip(other) {
            let multiples = ((u64::from(x) * u64::from(quotient)) >> 32) as u32;
            let product = x.wrapping_mul(factor).wrapping_sub(multiples.wrapping_mul(self.prime));
            *entry = self.sub(*entry, self.fold(product));
        }
    }
}

/// Runs `body` compiled for the processor's widest instruction set. Mark it `#[inline(always)]`.
/// The arithmetic is exact, so the result is the same everywhere.
#[inline]
pub fn vectorized<R>(body: impl FnOnce() -> R) -> R {
    struct Body<F>(F);
    impl<R, F: FnOnce() -> R> Task for Body<F> {
        type Output = R;
        #[inline(always)]
        fn run<L: Lane>(self) -> R {
            self.0()
        }
    }
    Isa::best().run(Body(body))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_wide_integers() {
        let mut rng = Rng::new(1);
        for field in (0..3).map(PrimeField::nth) {
            let prime = u64::from(field.prime());
            assert!([2, 3, 5].iter().all(|&small| field.is_positive(small)));
            let mut values: Vec<u32> = (0..100).map(|_| field.random(&mut rng)).collect();
            values.extend([1, field.prime() - 1]);
            for &a in &values {
                assert_eq!(field.mul(a, field.recip(a)), 1);
                assert_ne!(field.is_positive(a), field.is_positive(field.neg(a)));
                assert_eq!(field.sqrt(a).is_some(), field.is_positive(a));
                let mut row = vec![7; values.len()];
                vectorized(|| field.subtract_multiple(&mut row, a, &values));
                for (&entry, &b) in row.iter().zip(&values) {
                    assert_eq!((u64::from(entry) + u64::from(a) * u64::from(b)) % prime, 7);
                }
            }
        }
    }
}
