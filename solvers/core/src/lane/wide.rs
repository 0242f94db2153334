//! Twice the working precision as a lane type: each number is an unevaluated sum of two floats (Dekker, 1971).
//!
//! An operation errs by about 1e-32 of its largest operand, and takes ten to thirteen ordinary ones.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::scalar::methods;
use super::{Function, Lane, MAX_WIDTH};

/// Splits a float into two halves of 26 bits, whose products are exact.
const SPLITTER: f64 = 134_217_729.0;

/// A rounded value and what rounding left out of it.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Wide<L> {
    /// The nearest float.
    pub high: L,
    /// The rest.
    pub low: L,
}

// SAFETY: two fields of one `Pod` type leave no padding.
unsafe impl<L: Lane> bytemuck::Zeroable for Wide<L> {}
// SAFETY: as above.
unsafe impl<L: Lane> bytemuck::Pod for Wide<L> {}

/// Runs `body` in place on vectors. Scalars are only a fallback, and get a call, which compiles far sooner.
#[inline(always)]
fn hot<L: Lane, R>(body: impl FnOnce() -> R) -> R {
    if const { L::FUSED } { body() } else { L::outline(body) }
}

impl<L: Lane> Wide<L> {
    methods! {
        fn normalised(high: L, low: L) -> Self {
            let sum = high + low;
            Self { high: sum, low: low - (sum - high) }
        }
        fn sum(a: Self, b: Self) -> Self {
            let sum = a.high + b.high;
            let part = sum - a.high;
            Self::normalised(sum, (a.high - (sum - part)) + (b.high - part) + (a.low + b.low))
        }
        fn halves(value: L) -> (L, L) {
            let scaled = value * L::splat(SPLITTER);
            let high = scaled - (scaled - value);
            (high, value - high)
        }
        fn loose_product(a: Self, b: Self) -> Self {
            let high = a.high * b.high;
            let error = if L::FUSED {
                a.high.fma(b.high, -high)
            } else {
                let ((p, q), (r, s)) = (Self::halves(a.high), Self::halves(b.high));
                p * r - high + p * s + q * r + q * s
            };
            Self { high, low: a.high.fma(b.low, a.low.fma(b.high, error)) }
        }
    }

    /// The same number.
    #[inline(always)]
    pub fn exact(high: L) -> Self {
        Self { high, low: L::zero() }
    }
}

impl<L: Lane> Add for Wide<L> {
    type Output = Self;
    methods! { fn add(self, other: Self) -> Self { hot::<L, _>(#[inline(always)] move || Self::sum(self, other)) } }
}

impl<L: Lane> Sub for Wide<L> {
    type Output = Self;
    methods! { fn sub(self, other: Self) -> Self { self + -other } }
}

impl<L: Lane> Neg for Wide<L> {
    type Output = Self;
    methods! { fn neg(self) -> Self { Self { high: -self.high, low: -self.low } } }
}

impl<L: Lane> Mul for Wide<L> {
    type Output = Self;
    methods! {
        fn mul(self, other: Self) -> Self {
            hot::<L, _>(#[inline(always)] move || {
                let product = Self::loose_product(self, other);
                Self::normalised(product.high, product.low)
            })
        }
    }
}

impl<L: Lane> Div for Wide<L> {
    type Output = Self;

    // A call is small beside two divisions.
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        L::outline(
            #[inline(always)]
            move || {
                let rough = self.high / other.high;
                let rest = Self::exact(rough).fnma(other, self).high / other.high;
                // A quotient that is infinite, or zero for that reason, has no correction.
                Self::select(rest.finite(), Self::normalised(rough, rest), Self::exact(rough))
            },
        )
    }
}

impl<L: Lane> Lane for Wide<L> {
    const WIDTH: usize = L::WIDTH;
    const FUSED: bool = L::FUSED;
    const EXTENDED: bool = true;
    type Mask = L::Mask;
    type Permutation = L::Permutation;

    #[inline(always)]
    fn outline<R>(body: impl FnOnce() -> R) -> R {
        L::outline(body)
    }

    methods! {
        fn splat(value: f64) -> Self { Self::exact(L::splat(value)) }
        fn fma(self, factor: Self, term: Self) -> Self {
            self.fma_unsettled(factor, term).settled()
        }
        fn fnma(self, factor: Self, term: Self) -> Self { (-self).fma(factor, term) }
        fn fma_unsettled(self, factor: Self, term: Self) -> Self {
            if const { !L::FUSED } {
                return L::outline(#[inline(always)] move || Self::sum(Self::loose_product(self, factor), term));
            }
            // Knuth's exact sum, where one fused operation gives the errors of both the product and its part in the sum.
            let high = self.high * factor.high + term.high;
            let part = high - term.high;
            let error = self.high.fma(factor.low, self.low.fma(factor.high, self.high.fma(factor.high, -part)));
            Self { high, low: error + (term.high - (high - part)) + term.low }
        }
        fn fnma_unsettled(self, factor: Self, term: Self) -> Self { (-self).fma_unsettled(factor, term) }
        fn settled(self) -> Self { if L::FUSED { Self::normalised(self.high, self.low) } else { self } }
        fn sqrt(self) -> Self {
            let root = Self::exact(self.high.sqrt());
            let rest = root.fnma(root, self).high / (root.high + root.high);
            Self::select(rest.finite(), Self::normalised(root.high, rest), root)
        }
        fn abs(self) -> Self { self.times_sign_of(self) }
        fn max(self, other: Self) -> Self { Self::select(other.less(self), self, other) }
        fn min(self, other: Self) -> Self { Self::select(self.less(other), self, other) }
        fn less(self, other: Self) -> L::Mask {
            self.high.less(other.high) | self.high.equals(other.high) & self.low.less(other.low)
        }
        fn at_most(self, other: Self) -> L::Mask {
            self.high.less(other.high) | self.high.equals(other.high) & self.low.at_most(other.low)
        }
        fn equals(self, other: Self) -> L::Mask { self.high.equals(other.high) & self.low.equals(other.low) }
        fn select(mask: L::Mask, then: Self, other: Self) -> Self {
            Self { high: L::select(mask, then.high, other.high), low: L::select(mask, then.low, other.low) }
        }
        fn xor(self, other: Self) -> Self {
            Self { high: self.high.xor(other.high), low: self.low.times_sign_of(other.high) }
        }
        fn and(self, other: Self) -> Self { Self::exact(self.high.and(other.high)) }
        fn permutation(sources: &[u8; MAX_WIDTH]) -> L::Permutation { L::permutation(sources) }
        fn permute(self, permutation: L::Permutation) -> Self {
            Self { high: self.high.permute(permutation), low: self.low.permute(permutation) }
        }
        fn finite(self) -> L::Mask { self.high.finite() }
        fn rounded(self) -> Self { Self::exact(self.high) }
        fn lanes(&self) -> &[f64] { self.high.lanes() }
        fn lanes_mut(&mut self) -> &mut [f64] { self.high.lanes_mut() }
        fn apply(self, function: Function) -> Self { Self::exact(self.high.apply(function)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lane::{Isa, Task};
    use crate::random::Rng;

    struct Identities;

    impl Task for Identities {
        type Output = ();

        fn run<L: Lane>(self) {
            let mut rng = Rng::new(0);
            for _ in 0..200 {
                // Whole numbers whose product has 100 bits.
                let (a, b) = (rng.next_u64() >> 14, rng.next_u64() >> 14);
                let (x, y) = (Wide::<L>::splat(a as f64), Wide::<L>::splat(b as f64));
                let product = x * y;
                let parts = [product.high, product.low].map(|part| part.lanes()[0] as i128);
                assert_eq!(parts[0] + parts[1], i128::from(a) * i128::from(b));
                // A sum that cancels half of them, and then grows again.
                let near = Wide::splat((b + 1) as f64);
                let sum = x.fma_unsettled(y, x.fnma_unsettled(near, product)).settled();
                let parts = [sum.high, sum.low].map(|part| part.lanes()[0] as i128);
                assert_eq!(parts[0] + parts[1], i128::from(a) * i128::from(b - 1));
                let ratio = x / y;
                for error in [ratio.fnma(y, x) / x, (ratio.sqrt() * ratio.sqrt() - ratio) / ratio] {
                    assert!(error.abs().lanes()[0] < 1e-30, "{error:?}");
                }
            }
            assert_eq!(Wide::<L>::zero().sqrt().lanes()[0], 0.0);
            assert_eq!(Wide::<L>::zero().recip().lanes()[0], f64::INFINITY);
        }
    }

    #[test]
    fn arithmetic_has_thirty_digits() {
        Isa::available().for_each(|isa| isa.run(Identities));
    }
}
