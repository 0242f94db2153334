//! The eigenvalues of an instance near the given one, from which polishing starts.

use bytemuck::cast_slice_mut;
use nalgebra::Complex;

use super::LARGE;
use super::list::Number;
use crate::action::fronts::{SINGULAR, reduce};
use crate::action::layout::Layout;
use crate::action::polynomial::{Rounding, fill_action_matrix, hessenberg_form};
use crate::action::workspace::Workspace;
use crate::lane::{Lane, Wide, split_off};
use crate::roots::{eigenvalues, refine_eigenvalues};

/// Past this size the polynomial overflows, and refining would only take time.
const HIGHEST_REFINED: usize = 256;

/// From `space.known`, fills `space.reduced` and the eigenvalues; only roughly the complex ones, if
/// `real_only` are wanted. False if the template gave nothing.
#[inline(always)]
pub fn find_eigenvalues<L: Lane>(
    layout: &Layout,
    space: &mut Workspace<Wide<L>>,
    values: &mut [Number],
    real_only: bool,
) -> bool {
    let n = layout.basis;
    let pivot_spread =
        reduce::<_, false>(layout, space.known, space.reduced, space.work).lanes()[0];
    // A small solver has time to try even noise, whose eigenvalues are starts as good as any.
    if n >= LARGE && pivot_spread > SINGULAR {
        return false;
    }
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
        let (matrix, flags) = hessenberg_form(layout, space.reduced, Rounding::Own, space.work);
        refine_eigenvalues(
            matrix,
            values,
            cast_slice_mut(&mut space.sequence[..4 * n]),
            cast_slice_mut(flags),
            real_only,
        );
    }
    true
}
