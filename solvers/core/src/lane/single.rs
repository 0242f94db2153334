//! One number with the arithmetic of a vector type, for work on a single instance.
//!
//! Loops along a row of these compile to that type's vector instructions, and give the same bits as one of
//! its lanes.

use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::scalar::methods;
use super::{Lane, MAX_WIDTH};

/// One lane of `L`.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Single<L>(f64, PhantomData<L>);

// SAFETY: a transparent wrapper of `f64`.
unsafe impl<L: Lane> bytemuck::Zeroable for Single<L> {}
// SAFETY: as above.
unsafe impl<L: Lane> bytemuck::Pod for Single<L> {}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<L: Lane> $trait for Single<L> {
            type Output = Self;
            methods! { fn $method(self, other: Self) -> Self { Self::splat(self.0.$method(other.0)) } }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<L: Lane> Neg for Single<L> {
    type Output = Self;
    methods! { fn neg(self) -> Self { Self::splat(-self.0) } }
}

impl<L: Lane> Lane for Single<L> {
    const WIDTH: usize = 1;
    const FUSED: bool = L::FUSED;
    type Mask = bool;
    type Permutation = ();

    #[inline(always)]
    fn outline<R>(body: impl FnOnce() -> R) -> R {
        L::outline(body)
    }

    methods! {
        fn splat(value: f64) -> Self { Self(value, PhantomData) }
        fn fma(self, factor: Self, term: Self) -> Self {
            if L::FUSED { Self::splat(self.0.mul_add(factor.0, term.0)) } else { self * factor + term }
        }
        fn fnma(self, factor: Self, term: Self) -> Self { (-self).fma(factor, term) }
        fn sqrt(self) -> Self { Self::splat(self.0.sqrt()) }
        fn abs(self) -> Self { Self::splat(self.0.abs()) }
        fn max(self, other: Self) -> Self { Self::splat(Lane::max(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self::splat(Lane::min(self.0, other.0)) }
        fn less(self, other: Self) -> bool { self.0 < other.0 }
        fn at_most(self, other: Self) -> bool { self.0 <= other.0 }
        fn equals(self, other: Self) -> bool { self.0 == other.0 }
        fn select(mask: bool, then: Self, other: Self) -> Self { if mask { then } else { other } }
        fn xor(self, other: Self) -> Self { Self::splat(self.0.xor(other.0)) }
        fn and(self, other: Self) -> Self { Self::splat(self.0.and(other.0)) }
        fn permutation(_sources: &[u8; MAX_WIDTH]) -> () {}
        fn permute(self, _permutation: ()) -> Self { self }
    }
}
