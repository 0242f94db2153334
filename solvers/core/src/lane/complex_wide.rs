//! A complex number in each lane, in twice the working precision.
//!
//! Comparisons and sign operations see only the real part. `abs` is the modulus in the working precision,
//! which is what pivoting and residual checks need.

use std::ops::{Add, Div, Mul, Neg, Sub};

use nalgebra::Complex;

use super::scalar::methods;
use super::{ComplexLane, Function, Lane, MAX_WIDTH, Wide};

/// A real and an imaginary part.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct ComplexWide<L> {
    /// The real part.
    pub re: Wide<L>,
    /// The imaginary part.
    pub im: Wide<L>,
}

// SAFETY: two fields of one `Pod` type leave no padding.
unsafe impl<L: Lane> bytemuck::Zeroable for ComplexWide<L> {}
// SAFETY: as above.
unsafe impl<L: Lane> bytemuck::Pod for ComplexWide<L> {}

impl<L: Lane> ComplexWide<L> {
    /// The same number.
    #[inline(always)]
    pub fn real(re: Wide<L>) -> Self {
        Self { re, im: Wide::zero() }
    }

    /// The number in one lane.
    #[inline(always)]
    pub fn get(&self, lane: usize) -> ComplexWide<f64> {
        let parts: &[f64] = bytemuck::cast_slice(std::slice::from_ref(self));
        bytemuck::cast([0, 1, 2, 3].map(|part| parts[part * L::WIDTH + lane]))
    }

    /// Puts `number` in one lane.
    #[inline(always)]
    pub fn set(&mut self, lane: usize, number: ComplexWide<f64>) {
        let parts: &mut [f64] = bytemuck::cast_slice_mut(std::slice::from_mut(self));
        for (part, value) in bytemuck::cast::<_, [f64; 4]>(number).into_iter().enumerate() {
            parts[part * L::WIDTH + lane] = value;
        }
    }

    /// `number` in every lane.
    #[inline(always)]
    pub fn broadcast(number: ComplexWide<f64>) -> Self {
        let mut lanes = Self::zero();
        (0..L::WIDTH).for_each(|lane| lanes.set(lane, number));
        lanes
    }
}

impl From<Complex<f64>> for ComplexWide<f64> {
    fn from(number: Complex<f64>) -> Self {
        Self { re: Wide::exact(number.re), im: Wide::exact(number.im) }
    }
}

impl From<ComplexWide<f64>> for Complex<f64> {
    fn from(number: ComplexWide<f64>) -> Self {
        Self::new(number.re.high, number.im.high)
    }
}

impl<L: Lane> Add for ComplexWide<L> {
    type Output = Self;
    methods! { fn add(self, other: Self) -> Self { Self { re: self.re + other.re, im: self.im + other.im } } }
}

impl<L: Lane> Sub for ComplexWide<L> {
    type Output = Self;
    methods! { fn sub(self, other: Self) -> Self { self + -other } }
}

impl<L: Lane> Neg for ComplexWide<L> {
    type Output = Self;
    methods! { fn neg(self) -> Self { Self { re: -self.re, im: -self.im } } }
}

impl<L: Lane> Mul for ComplexWide<L> {
    type Output = Self;
    methods! { fn mul(self, other: Self) -> Self { self.fma(other, Self::zero()) } }
}

impl<L: Lane> Div for ComplexWide<L> {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        L::outline(
            #[inline(always)]
            move || {
                // Scaled first, so that the squared modulus neither overflows nor vanishes.
                let scale = Wide::exact(other.re.high.abs().max(other.im.high.abs()).recip());
                let (re, im) = (other.re * scale, other.im * scale);
                let factor = scale / re.fma(re, im * im);
                self * Self { re: re * factor, im: -im * factor }
            },
        )
    }
}

impl<L: Lane> Lane for ComplexWide<L> {
    const WIDTH: usize = L::WIDTH;
    const FUSED: bool = L::FUSED;
    const EXTENDED: bool = true;
    const COMPLEX: bool = true;
    type Mask = L::Mask;
    type Permutation = L::Permutation;

    #[inline(always)]
    fn outline<R>(body: impl FnOnce() -> R) -> R {
        L::outline(body)
    }

    // A call is small beside sixty operations, and keeps the code quick to compile.
    #[inline(always)]
    fn fma(self, factor: Self, term: Self) -> Self {
        L::outline(
            #[inline(always)]
            || Self {
                re: self.im.fnma(factor.im, self.re.fma_unsettled(factor.re, term.re)),
                im: self.im.fma(factor.re, self.re.fma_unsettled(factor.im, term.im)),
            },
        )
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        L::outline(
            #[inline(always)]
            move || {
                let (Self { re, im }, half) = (self, Wide::splat(0.5));
                let large = ((re.fma(re, im * im).sqrt() + re.abs()) * half).sqrt();
                let small = large.if_positive(half * im / large, large);
                let left = Self { re: small.abs(), im: large.times_sign_of(im) };
                Self::select(re.less(Wide::zero()), left, Self { re: large, im: small })
            },
        )
    }

    #[inline(always)]
    fn apply(mut self, function: Function) -> Self {
        for lane in 0..L::WIDTH {
            self.set(lane, ComplexLane(self.get(lane).into()).apply(function).0.into());
        }
        self
    }

    methods! {
        fn splat(value: f64) -> Self { Self::real(Wide::splat(value)) }
        fn fnma(self, factor: Self, term: Self) -> Self { (-self).fma(factor, term) }
        fn abs(self) -> Self {
            let (re, im) = (self.re.high, self.im.high);
            let modulus = Wide::exact(re.fma(re, im * im).sqrt());
            Self::real(Wide::select(im.equals(L::zero()), self.re.abs(), modulus))
        }
        fn conjugate(self) -> Self { Self { re: self.re, im: -self.im } }
        fn max(self, other: Self) -> Self { Self::select(other.less(self), self, other) }
        fn min(self, other: Self) -> Self { Self::select(self.less(other), self, other) }
        fn less(self, other: Self) -> L::Mask { self.re.high.less(other.re.high) }
        fn at_most(self, other: Self) -> L::Mask { self.re.high.at_most(other.re.high) }
        fn equals(self, other: Self) -> L::Mask { self.re.equals(other.re) & self.im.equals(other.im) }
        fn select(mask: L::Mask, then: Self, other: Self) -> Self {
            Self { re: Wide::select(mask, then.re, other.re), im: Wide::select(mask, then.im, other.im) }
        }
        fn xor(self, other: Self) -> Self { Self::real(self.re.xor(other.re)) }
        fn and(self, other: Self) -> Self { Self::real(self.re.and(other.re)) }
        fn permutation(sources: &[u8; MAX_WIDTH]) -> L::Permutation { L::permutation(sources) }
        fn permute(self, permutation: L::Permutation) -> Self {
            Self { re: self.re.permute(permutation), im: self.im.permute(permutation) }
        }
        fn lanes(&self) -> &[f64] { self.re.lanes() }
        fn lanes_mut(&mut self) -> &mut [f64] { self.re.lanes_mut() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;

    #[test]
    fn quotients_and_square_roots_multiply_back() {
        let mut rng = Rng::new(0);
        for _ in 0..200 {
            let [a, b] =
                [0; 2].map(|_| ComplexWide::from(Complex::new(rng.normal(), rng.normal())));
            for error in [a / b * b - a, a.sqrt() * a.sqrt() - a] {
                assert!(error.abs().lanes()[0] < 1e-30, "{error:?}");
            }
            assert!(a.sqrt().re.high >= 0.0);
        }
    }
}
