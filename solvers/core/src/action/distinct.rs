//! The check that no two eigenvalues led to the same root.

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
        stride: size_of::<L>() / size_of::<f64>(),
    };
    let tolerance = if L::EXTENDED { SAME_EXTENDED } else { SAME };
    roots.repeated(packing.total, &|root| packing.owner(root), tolerance)
}

/// The slots of a group's roots, as floats.
struct Roots<'a> {
    layout: &'a Layout<'a>,
    numbers: &'a [f64],
    width: usize,
    /// The floats from one value of a slot to the next.
    stride: usize,
}

impl Roots<'_> {
    #[inline(never)]
    fn repeated(&self, total: usize, owner: &dyn Fn(usize) -> usize, tolerance: f64) -> u32 {
        let mut repeated = 0;
        for root in (0..total).filter(|&root| self.status(root) == MOVED_ROOT) {
            let own = owner(root);
            let floor = STEP_FLOOR * self.point(root).fold(0.0, |most, x| x.abs().max(most));
            let is_image = |other: usize, flips: u64| {
                (self.point(root).zip(self.point(other)).enumerate()).all(|(index, (a, b))| {
                    let b = if flips >> index & 1 == 1 { -b } else { b };
                    (a - b).abs() <= (a.abs() + floor) * tolerance
                })
            };
            let mut others = (0..total)
                .filter(|&other| other != root && owner(other) == own && self.status(other) > 0.0);
            if others.any(|other| self.layout.orbit.iter().any(|&flips| is_image(other, flips))) {
                repeated |= 1 << own;
            }
        }
        repeated
    }

    /// The values of a root's slot from this one on.
    fn values(&self, root: usize, first: usize) -> impl Iterator<Item = f64> {
        // Widths are powers of two, and a division would take longer than all the rest.
        let (vector, lane) = (root >> self.width.trailing_zeros(), root & (self.width - 1));
        let start = (vector * self.layout.slot_len() + first) * self.stride + lane;
        (0..).map(move |index| self.numbers[start + index * self.stride])
    }

    fn status(&self, root: usize) -> f64 {
        self.values(root, self.layout.finish_len() - 1).next().unwrap_or(0.0)
    }

    fn point(&self, root: usize) -> impl Iterator<Item = f64> {
        self.values(root, self.layout.finish_len()).take(self.layout.unknowns)
    }
}
