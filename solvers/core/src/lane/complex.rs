//! One complex number as a lane type, so that a real program also gives the complex roots.
//!
//! Arithmetic is complex. Comparisons and sign operations see only the real part, and `abs` is the
//! modulus, which is what pivoting and residual checks need.

use std::ops::{Add, Div, Mul, Neg, Sub};

use nalgebra::Complex;

use super::{Function, Lane, MAX_WIDTH};

/// A real and an imaginary part.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct ComplexLane(pub Complex<f64>);

// SAFETY: `Complex<f64>` is `repr(C)` with two `f64`, so it has no padding and no invalid patterns.
unsafe impl bytemuck::Zeroable for ComplexLane {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for ComplexLane {}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for ComplexLane {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for ComplexLane {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Lane for ComplexLane {
    const WIDTH: usize = 1;
    const COMPLEX: bool = true;
    type Mask = bool;
    type Permutation = ();

    #[inline(never)]
    fn outline<R>(body: impl FnOnce() -> R) -> R {
        body()
    }
    fn splat(value: f64) -> Self {
        Self(value.into())
    }
    // Calls keep the complex copy of an unrolled program small, and quick to compile.
    #[inline(never)]
    fn fma(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    #[inline(never)]
    fn fnma(self, factor: Self, term: Self) -> Self {
        term - self * factor
    }
    #[inline(never)]
    fn sqrt(self) -> Self {
        let Complex { re, im } = self.0;
        let large = (0.5 * (self.abs().0.re + re.abs())).sqrt();
        let small = if large == 0.0 { 0.0 } else { 0.5 * im / large };
        Self(match re >= 0.0 {
            true => Complex::new(large, small),
            false => Complex::new(small.abs(), large.copysign(im)),
        })
    }
    #[inline(never)]
    fn abs(self) -> Self {
        Self::splat(libm::hypot(self.0.re, self.0.im))
    }
    fn conjugate(self) -> Self {
        Self(self.0.conj())
    }
    fn max(self, other: Self) -> Self {
        Self::select(other.less(self), self, other)
    }
    fn min(self, other: Self) -> Self {
        Self::select(self.less(other), self, other)
    }
    fn less(self, other: Self) -> bool {
        self.0.re < other.0.re
    }
    fn at_most(self, other: Self) -> bool {
        self.0.re <= other.0.re
    }
    fn equals(self, other: Self) -> bool {
        self.0 == other.0
    }
    fn select(mask: bool, then: Self, other: Self) -> Self {
        if mask { then } else { other }
    }
    fn xor(self, other: Self) -> Self {
        Self::splat(self.0.re.xor(other.0.re))
    }
    fn and(self, other: Self) -> Self {
        Self::splat(self.0.re.and(other.0.re))
    }
    fn permutation(_sources: &[u8; MAX_WIDTH]) {}
    fn permute(self, _permutation: ()) -> Self {
        self
    }
    fn apply(self, function: Function) -> Self {
        Self(match function {
            // The complex formula divides by zero at a right angle.
            Function::Tan if self.0.im == 0.0 => self.0.re.apply(function).into(),
            Function::Tan => self.0.tan(),
            Function::Atan => self.0.atan(),
            Function::Exp => self.0.exp(),
            Function::Log => self.0.ln(),
        })
    }
}
