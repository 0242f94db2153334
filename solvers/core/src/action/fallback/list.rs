//! The different roots of one instance that have been found so far.

use bytemuck::cast_slice_mut;

use crate::action::polish::{STEP_FLOOR, smallest_size};
use crate::lane::{ComplexWide, Lane};
use crate::root_rules::NEARLY_REAL;

/// One coordinate of a root.
pub type Number = ComplexWide<f64>;

/// Roots one after another, each with whether Newton's method converged to it.
pub struct RootList<'a> {
    numbers: &'a mut [Number],
    regular: &'a mut [u8],
    unknowns: usize,
    len: usize,
}

impl<'a> RootList<'a> {
    /// The floats that a list of `capacity` roots takes.
    pub const fn floats(capacity: usize, unknowns: usize) -> usize {
        4 * capacity * unknowns + capacity.div_ceil(size_of::<f64>())
    }

    pub fn new(capacity: usize, unknowns: usize, room: &'a mut [f64]) -> Self {
        let (numbers, flags) = room.split_at_mut(4 * capacity * unknowns);
        let regular = &mut cast_slice_mut(flags)[..capacity];
        Self { numbers: cast_slice_mut(numbers), regular, unknowns, len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// How many are regular.
    pub fn regular(&self) -> usize {
        (0..self.len).filter(|&index| self.is_regular(index)).count()
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn root(&self, index: usize) -> &[Number] {
        &self.numbers[index * self.unknowns..][..self.unknowns]
    }

    pub fn is_regular(&self, index: usize) -> bool {
        self.regular[index] == 1
    }

    /// Replaces root `index`, or adds one if that is the length. A full list stays as it is.
    pub fn set(&mut self, index: usize, root: &[Number], regular: bool) {
        if index < self.regular.len() {
            self.numbers[index * self.unknowns..][..self.unknowns].copy_from_slice(root);
            self.regular[index] = regular.into();
            self.len = self.len.max(index + 1);
        }
    }
}

/// The largest modulus of a coordinate.
pub fn size(root: &[Number]) -> f64 {
    root.iter().map(|x| x.abs().re.high).fold(0.0, f64::max)
}

/// The largest difference of a coordinate, relative to it as a step of polishing is. Other roots have a `typical` size.
pub fn distance(a: &[Number], b: &[Number], typical: f64) -> f64 {
    let floor = STEP_FLOOR * size(a).max(smallest_size(typical));
    let gap = |(&a, &b): (&Number, &Number)| (a - b).abs().re.high / (a.abs().re.high + floor);
    a.iter().zip(b).map(gap).fold(0.0, f64::max)
}

/// Whether the imaginary parts are small enough for it to be a real root, or a part of a multiple one.
pub fn is_nearly_real(root: &[Number], typical: f64) -> bool {
    let bound = NEARLY_REAL * size(root).max(smallest_size(typical));
    root.iter().all(|x| x.im.high.abs() <= bound)
}
