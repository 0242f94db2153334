//! Complex numbers outside the lanes and inside them, and arrays of the latter.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::lane::{Block, Lane};

/// A complex number outside the lanes.
pub type Complex = nalgebra::Complex<f64>;

/// The single lanes of a real or complex number.
pub(super) trait Lanes {
    fn lane(&self, lane: usize) -> Complex;
    /// A real number takes the real part.
    fn set_lane(&mut self, lane: usize, value: Complex);
}

impl<L: Lane, const D: usize> Lanes for [L; D] {
    #[inline(always)]
    fn lane(&self, lane: usize) -> Complex {
        Complex::new(self[0].lanes()[lane], if D == 2 { self[D - 1].lanes()[lane] } else { 0.0 })
    }

    #[inline(always)]
    fn set_lane(&mut self, lane: usize, value: Complex) {
        self[D - 1].lanes_mut()[lane] = value.im;
        self[0].lanes_mut()[lane] = value.re;
    }
}

/// Numbers on the heap, aligned to cache lines. The lane types themselves are only aligned as `f64`,
/// and vectors that straddle lines take twice as long to move.
pub(super) struct Numbers<L, const D: usize> {
    pub blocks: Vec<Block>,
    len: usize,
    lane: PhantomData<L>,
}

impl<L: Lane, const D: usize> Numbers<L, D> {
    pub fn zeros(len: usize) -> Self {
        let blocks = vec![Block::ZERO; (len * size_of::<[L; D]>()).div_ceil(size_of::<Block>())];
        Self { blocks, len, lane: PhantomData }
    }
}

impl<L: Lane, const D: usize> Deref for Numbers<L, D> {
    type Target = [[L; D]];

    #[inline(always)]
    fn deref(&self) -> &[[L; D]] {
        &bytemuck::cast_slice(&self.blocks).as_chunks().0[..self.len]
    }
}

impl<L: Lane, const D: usize> DerefMut for Numbers<L, D> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [[L; D]] {
        &mut bytemuck::cast_slice_mut(&mut self.blocks).as_chunks_mut().0[..self.len]
    }
}
