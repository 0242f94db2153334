//! SIMD lanes. Every kernel is written once over [`Lane`], and [`Isa::run`] picks the widest type that
//! the processor has.
//!
//! Vector instructions are only generated inside [`Isa::run`] or [`Lane::outline`], so every function
//! between those and the arithmetic must be `#[inline(always)]`, closures included. One that is not
//! still gives the right answer, many times slower.

mod complex;
mod complex_wide;
mod function;
mod isa;
mod scalar;
mod scratch;
mod simd;
mod single;
mod wide;

use std::fmt::Debug;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

pub use complex::ComplexLane;
pub use complex_wide::ComplexWide;
pub use function::Function;
pub use isa::{Isa, Task};
pub use scratch::{
    Block, fill_scratch_with_noise, split_off, with_heap_scratch, with_scratch, with_stack_scratch,
};
pub use single::Single;
pub use wide::Wide;

/// The most lanes of any instruction set.
pub const MAX_WIDTH: usize = 8;

/// One truth value per lane.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// Bit `i` is lane `i`.
    fn bits(self) -> u32;

    /// Lane `i` is bit `i`; higher bits are ignored.
    fn from_bits(bits: u32) -> Self;

    /// Whether some lane is true.
    #[inline(always)]
    fn any(self) -> bool {
        self.bits() != 0
    }

    /// Whether every lane is true.
    #[inline(always)]
    fn all(self) -> bool {
        !(!self).any()
    }
}

/// A few `f64` that are computed on together. Comparisons with NaN are false.
///
/// `f64` is the one-lane type. It never fuses a multiply and an add, so its results are the same on
/// every machine.
pub trait Lane:
    bytemuck::Pod
    + Debug
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The number of lanes.
    const WIDTH: usize;
    /// Whether [`Lane::fma`] rounds only once.
    const FUSED: bool = Self::WIDTH > 1;
    /// Whether numbers have twice the working precision.
    const EXTENDED: bool = false;
    /// Whether numbers are complex.
    const COMPLEX: bool = false;
    /// The result of a comparison.
    type Mask: Mask;
    /// A prepared argument of [`Lane::permute`].
    type Permutation: Copy;

    /// Runs `body` in a function of its own, compiled for this instruction set. Mark the closure
    /// `#[inline(always)]`.
    fn outline<R>(body: impl FnOnce() -> R) -> R;

    /// `value` in every lane.
    fn splat(value: f64) -> Self;
    /// `self * factor + term`.
    fn fma(self, factor: Self, term: Self) -> Self;
    /// `term - self * factor`.
    fn fnma(self, factor: Self, term: Self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The larger value; unspecified where either is NaN.
    fn max(self, other: Self) -> Self;
    /// The smaller value; unspecified where either is NaN.
    fn min(self, other: Self) -> Self;
    /// `self < other`.
    fn less(self, other: Self) -> Self::Mask;
    /// `self <= other`.
    fn at_most(self, other: Self) -> Self::Mask;
    /// `self == other`.
    fn equals(self, other: Self) -> Self::Mask;
    /// `then` where `mask` holds, otherwise `other`.
    fn select(mask: Self::Mask, then: Self, other: Self) -> Self;
    /// The bitwise exclusive or, whose sign bit tells where two signs differ.
    fn xor(self, other: Self) -> Self;
    /// The bitwise and.
    fn and(self, other: Self) -> Self;
    /// Prepares to fill lane `i` from lane `sources[i]`.
    fn permutation(sources: &[u8; MAX_WIDTH]) -> Self::Permutation;
    /// Rearranges the lanes.
    fn permute(self, permutation: Self::Permutation) -> Self;

    /// Exchanges the lanes and the places of [`Lane::WIDTH`] values.
    #[inline(always)]
    fn transpose(block: &mut [Self]) {
        for row in 1..Self::WIDTH {
            let (above, rest) = block.split_at_mut(row);
            for (column, other) in above.iter_mut().enumerate() {
                std::mem::swap(&mut rest[0].lanes_mut()[column], &mut other.lanes_mut()[row]);
            }
        }
    }

    /// Zero in every lane.
    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    /// One in every lane.
    #[inline(always)]
    fn one() -> Self {
        Self::splat(1.0)
    }

    /// The complex conjugate, which for real lanes is the value itself.
    #[inline(always)]
    fn conjugate(self) -> Self {
        self
    }

    /// The nearest number of the working precision.
    #[inline(always)]
    fn rounded(self) -> Self {
        self
    }

    /// [`Lane::fma`] within a long sum. The result may only be the `term` of another such call, or be [`Lane::settled`].
    /// In twice the working precision that saves a quarter of the work, and most of the wait for the term.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn fma_unsettled(self, factor: Self, term: Self) -> Self {
        self.fma(factor, term)
    }

    /// The same for [`Lane::fnma`].
    #[cfg_attr(not(unoptimised), inline(always))]
    fn fnma_unsettled(self, factor: Self, term: Self) -> Self {
        self.fnma(factor, term)
    }

    /// The end of a sum of [`Lane::fma_unsettled`].
    #[cfg_attr(not(unoptimised), inline(always))]
    fn settled(self) -> Self {
        self
    }

    /// `1 / self`.
    #[inline(always)]
    fn recip(self) -> Self {
        Self::one() / self
    }

    /// `self + a * b`, for chaining.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn add_product(self, a: Self, b: Self) -> Self {
        a.fma(b, self)
    }

    /// `self - a * b`, for chaining.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn sub_product(self, a: Self, b: Self) -> Self {
        a.fnma(b, self)
    }

    /// `then` where `self` is positive, otherwise `other`.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn if_positive(self, then: Self, other: Self) -> Self {
        Self::select(Self::zero().less(self), then, other)
    }

    /// Where the value is neither infinite nor NaN.
    #[inline(always)]
    fn finite(self) -> Self::Mask {
        self.abs().less(Self::splat(f64::INFINITY))
    }

    /// `self` with its sign flipped where `other` is negative.
    #[inline(always)]
    fn times_sign_of(self, other: Self) -> Self {
        self.xor(other.and(Self::splat(-0.0)))
    }

    /// The lanes as numbers.
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    /// The lanes as numbers, to change.
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }

    /// `function`, lane by lane.
    #[inline(always)]
    fn apply(mut self, function: Function) -> Self {
        for value in self.lanes_mut() {
            *value = function.at(*value);
        }
        self
    }
}

/// The numbers of the bits that are set, lowest first.
#[inline(always)]
pub fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
