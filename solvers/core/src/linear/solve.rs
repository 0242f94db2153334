//! Gaussian elimination in Crout's order, which finishes each entry in a register and stores it once.

use super::{Pivot, combine, repeat, swap_where};
use crate::lane::Lane;

/// The pivoting threshold of a spec's `solve`. It costs a fraction of a digit and saves most swaps.
const SOLVE_THRESHOLD: f64 = 16.0;

/// Leaves in the first `steps` rows, which are `width` long, an upper triangle whose unit diagonal is not
/// stored. An infinite `threshold` never pivots.
#[inline(always)]
pub fn triangularise<L: Lane, const UNROLL: bool>(
    matrix: &mut [L],
    width: usize,
    steps: usize,
    threshold: f64,
) {
    repeat::<UNROLL>(
        steps,
        #[inline(always)]
        |step| {
            let (above, rest) = matrix.split_at_mut(step * width);
            for row in rest.chunks_exact_mut(width) {
                let mut value = row[step];
                for (&factor, earlier) in row[..step].iter().zip(above.chunks_exact(width)) {
                    value = factor.fnma_unsettled(earlier[step], value);
                }
                row[step] = value.settled();
            }
            let (row, below) = rest.split_at_mut(width);
            if threshold.is_finite() {
                let column = below.chunks_exact(width).map(
                    #[inline(always)]
                    |other| other[step],
                );
                let mut pivot = Pivot::choose(row[step], threshold, column.enumerate());
                while let Some((index, lanes)) = pivot.next_swap() {
                    swap_where(lanes, row, &mut below[index * width..]);
                }
            }
            let (left, right) = row.split_at_mut(step + 1);
            combine(right, None, &left[..step], above, [step + 1, width], Some(left[step].recip()));
        },
    );
}

/// Solves an upper triangle with unit diagonal for its last `count` unknowns. Its rows are those of
/// [`triangularise`], with the right sides after `size` columns.
#[inline(always)]
pub fn back_substitute<L: Lane, const UNROLL: bool>(
    matrix: &[L],
    size: usize,
    rhs: usize,
    count: usize,
    result: &mut [L],
) {
    repeat::<UNROLL>(
        count,
        #[inline(always)]
        |done| {
            let index = count - 1 - done;
            let step = size - count + index;
            let (factors, right) = matrix[step * (size + rhs)..][..size + rhs].split_at(size);
            let (unknown, known) = result[index * rhs..count * rhs].split_at_mut(rhs);
            combine(unknown, Some(right), &factors[step + 1..], known, [0, rhs], None);
        },
    );
}

/// Writes `A^-1 B` to `result`, from `matrix = [A | B]`, which is overwritten. A singular `A` gives
/// values that are huge or not finite.
#[inline(always)]
pub fn solve<L: Lane, const UNROLL: bool>(
    size: usize,
    rhs: usize,
    matrix: &mut [L],
    result: &mut [L],
) {
    triangularise::<L, UNROLL>(
        &mut matrix[..size * (size + rhs)],
        size + rhs,
        size,
        SOLVE_THRESHOLD,
    );
    back_substitute::<L, UNROLL>(matrix, size, rhs, size, result);
}

/// [`solve`] where the sizes are constants.
#[inline(always)]
pub fn solve_fixed<L: Lane>(size: usize, rhs: usize, matrix: &mut [L], result: &mut [L]) {
    if const { L::WIDTH > 1 } {
        solve::<L, true>(size, rhs, matrix, result);
    } else {
        solve::<L, false>(size, rhs, matrix, result);
    }
}
