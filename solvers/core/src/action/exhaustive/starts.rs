//! The eigenvalues of an instance near the given one, from which polishing starts.

use bytemuck::cast_slice_mut;
use nalgebra::Complex;

use super::list::Number;
use crate::action::fronts::reduce;
use crate::action::layout::Layout;
use crate::action::polynomial::{fill_action_matrix, hessenberg_form};
use crate::action::workspace::Workspace;
use crate::lane::{Lane, Wide, split_off};
use crate::linear::largest;
use crate::random::Rng;
use crate::roots::{eigenvalues, refine_eigenvalues};

/// Past this size the polynomial overflows, and refining would only take time.
const HIGHEST_REFINED: usize = 256;

/// A relative change of each input, in a direction that the seed gives.
#[derive(Clone, Copy)]
pub struct Perturbation {
    pub size: f64,
    pub seed: u64,
}

impl Perturbation {
    pub const NONE: Self = Self { size: 0.0, seed: 0 };

    /// Writes the `given` inputs, changed, to all lanes.
    #[inline(always)]
    pub fn apply<L: Lane>(self, given: &[f64], inputs: &mut [Wide<L>]) {
        // Zeros have to move too, and by something in proportion to their neighbours.
        let floor = match largest(given) {
            0.0 => 1.0,
            most => 0.1 * f64::min(most, 1.0),
        };
        let mut rng = Rng::new(self.seed);
        for (input, &value) in inputs.iter_mut().zip(given) {
            let change = self.size * (2.0 * rng.uniform() - 1.0) * f64::max(value.abs(), floor);
            *input = Wide::splat(value) + Wide::splat(change);
        }
    }
}

/// From `space.known`, fills `space.reduced` and the eigenvalues. False if they are not finite.
#[inline(always)]
pub fn find_eigenvalues<L: Lane>(
    layout: &Layout,
    space: &mut Workspace<Wide<L>>,
    values: &mut [Number],
) -> bool {
    let n = layout.basis;
    reduce::<_, false>(layout, space.known, space.reduced, space.work);
    let mut work: &mut [f64] = cast_slice_mut(space.work);
    let (rounded, matrix) =
        (split_off(&mut work, layout.chains.len() * n), split_off(&mut work, n * n));
    let rough = split_off(&mut work, 2 * n).as_chunks_mut().0;
    for (number, value) in rounded.iter_mut().zip(&*space.reduced) {
        *number = value.lanes()[0];
    }
    fill_action_matrix(layout, rounded, matrix);
    if !eigenvalues(matrix, n, rough) {
        return false;
    }
    for (value, &[re, im]) in values.iter_mut().zip(&*rough) {
        *value = Complex::new(re, im).into();
    }
    if n <= HIGHEST_REFINED {
        let (matrix, flags) = hessenberg_form(layout, space.reduced, space.work);
        refine_eigenvalues(
            matrix,
            values,
            cast_slice_mut(&mut space.chain[..4 * n]),
            cast_slice_mut(flags),
        );
    }
    true
}
