//! The check that no two eigenvalues led to the same root.

use std::iter::StepBy;
use std::ops::Range;

use super::layout::Layout;
use super::packing::Packing;
use super::polish::STEP_FLOOR;
use crate::lane::{Lane, Mask};
use crate::linear::largest;

/// Polishing leaves a root within a hundredth of this, so points that are nearer to each other may be one root.
const SAME: f64 = 1e-5;
/// In twice the working precision, they may be the halves of a double root that rounding of the inputs has split.
const SAME_EXTENDED: f64 = 1e-7;

/// What the last result of `Routine::Finish` becomes for a root, and for one that polishing moved. It is 0 for others.
pub const ROOT: f64 = 1.0;
pub const MOVED_ROOT: f64 = 2.0;

/// The lanes where `point` may be its own image under the symmetry that negates these unknowns.
#[inline(always)]
pub fn is_own_image<L: Lane>(point: &[L], flips: u64) -> L::Mask {
    let bound = largest(point) * L::splat(STEP_FLOOR * SAME);
    let mut same = L::Mask::from_bits(u32::MAX);
    for (index, value) in point.iter().enumerate() {
        if flips >> index & 1 == 1 {
            same = same & value.abs().at_most(bound);
        }
    }
    same
}

/// The instances, as bits, that have a root twice. Eigenvalues are distinct once their count is certain, so only the
/// roots that polishing moved are compared with the others.
#[inline(always)]
pub fn repeated<L: Lane>(layout: &Layout, results: &[L], packing: &Packing<L>) -> u32 {
    let roots = Roots {
        layout,
        numbers: bytemuck::cast_slice(results),
        width: L::WIDTH,
        slot_len: layout.slot_len(),
        stride: size_of::<L>() / size_of::<f64>(),
    };
    let tolerance = if L::EXTENDED { SAME_EXTENDED } else { SAME };
    let mut repeated = 0;
    for lane in 0..L::WIDTH {
        repeated |= u32::from(roots.has_one_twice(packing.places(lane), tolerance)) << lane;
    }
    repeated
}

/// The slots of a group's roots, as floats.
struct Roots<'a> {
    layout: &'a Layout<'a>,
    numbers: &'a [f64],
    width: usize,
    slot_len: usize,
    /// The floats from one value of a slot to the next.
    stride: usize,
}

impl Roots<'_> {
    #[inline(never)]
    fn has_one_twice(&self, places: StepBy<Range<usize>>, tolerance: f64) -> bool {
        let (status, unknowns) = (self.layout.finish_len() - 1, self.layout.unknowns);
        let coordinate = |root: usize, index: usize| self.value(root, status + 1 + index);
        for root in places.clone().filter(|&root| self.value(root, status) == MOVED_ROOT) {
            let floor = STEP_FLOOR
                * (0..unknowns).fold(0.0, |most, index| coordinate(root, index).abs().max(most));
            let is_same = |a: f64, b: f64| (a - b).abs() <= (a.abs() + floor) * tolerance;
            let is_image = |other: usize, flips: u64| {
                (0..unknowns).all(|index| {
                    let sign = if flips >> index & 1 == 1 { -1.0 } else { 1.0 };
                    is_same(coordinate(root, index), sign * coordinate(other, index))
                })
            };
            let first = coordinate(root, 0).abs();
            for other in places.clone() {
                if is_same(first, coordinate(other, 0).abs())
                    && other != root
                    && self.value(other, status) > 0.0
                    && self.layout.orbit.iter().any(|&flips| is_image(other, flips))
                {
                    return true;
                }
            }
        }
        false
    }

    /// The value with this `index` in a root's slot.
    #[inline(always)]
    fn value(&self, root: usize, index: usize) -> f64 {
        // Widths are powers of two, and a division would take longer than all the rest.
        let (vector, lane) = (root >> self.width.trailing_zeros(), root & (self.width - 1));
        self.numbers[(vector * self.slot_len + index) * self.stride + lane]
    }
}
