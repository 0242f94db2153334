//! Instances near a given one.

use crate::lane::{Lane, Mask};
use crate::linear::largest;
use crate::random::Rng;

/// Zeros have to move too: an input counts as at least this share of the largest, or of 1.
const FLOOR: f64 = 0.1;

/// A relative change of each input, in a direction that the seed gives.
#[derive(Clone, Copy, PartialEq)]
pub struct Perturbation {
    pub size: f64,
    pub seed: u64,
}

impl Perturbation {
    pub const NONE: Self = Self { size: 0.0, seed: 0 };

    /// It makes a singular template regular with twenty digits to spare, and moves a root by too little to slow polishing.
    pub const NEAREST: Self = Self { size: 1e-9, seed: 1 };

    /// A change that is far below the inputs' rounding, but gives a meaning to the direction of a zero vector.
    pub const fn nudge(seed: u64) -> Self {
        Self { size: 1e-22, seed }
    }

    /// One that leaves zeros as they are. It changes the rounding errors, and little else.
    pub const ROUNDING: Self = Self { size: 1e-26, seed: 0 };

    /// Changes the instances in these `lanes`.
    #[inline(never)]
    pub fn apply<L: Lane>(self, inputs: &mut [L], lanes: u32) {
        L::outline(
            #[inline(always)]
            || {
                let most = largest(inputs);
                let floor = most.if_positive(most.min(L::one()) * L::splat(FLOOR), L::one());
                let floor = if self == Self::ROUNDING { L::zero() } else { floor };
                let mut rng = Rng::new(self.seed);
                for input in inputs {
                    let share = L::splat(self.size * (2.0 * rng.uniform() - 1.0));
                    let moved = input.abs().max(floor).fma(share, *input);
                    *input = L::select(L::Mask::from_bits(lanes), moved, *input);
                }
            },
        );
    }
}
