//! Linear least squares by modified Gram-Schmidt, real or complex.

use super::subtract_multiple;
use crate::lane::{Lane, Mask};

/// A column with this share of its squared length left is dependent on the others.
const DEPENDENT: f64 = 1e-26;
/// The same in twice the working precision.
const DEPENDENT_EXTENDED: f64 = 1e-46;

/// The sum of the squared moduli.
#[inline(always)]
pub fn squared_norm<L: Lane>(values: &[L]) -> L {
    inner(values, values)
}

#[inline(always)]
fn inner<L: Lane>(a: &[L], b: &[L]) -> L {
    // Two chains, so that the additions overlap.
    let mut totals = [L::zero(); 2];
    for (a, &b) in a.iter().zip(b) {
        totals = [totals[1], a.conjugate().fma_unsettled(b, totals[0])];
    }
    totals[0].settled() + totals[1].settled()
}

/// `columns` has the matrix, in columns of `m`, and then the right side, which is left as what `step` cannot
/// account for. Dependent columns get no step. Gives the lanes that have none.
#[inline(always)]
pub fn least_squares<L: Lane>(
    columns: &mut [L],
    m: usize,
    triangle: &mut [L],
    step: &mut [L],
) -> L::Mask {
    let n = step.len();
    let dependent = if L::EXTENDED { DEPENDENT_EXTENDED } else { DEPENDENT };
    let mut full_rank = L::Mask::from_bits(u32::MAX);
    for (square, column) in step.iter_mut().zip(columns.chunks_exact(m)) {
        *square = inner(column, column);
    }
    for j in 0..n {
        let (column, later) = columns[j * m..].split_at_mut(m);
        let square = if j == 0 { step[0] } else { inner(column, column) };
        let independent = (step[j] * L::splat(dependent)).less(square);
        let inverse = L::select(independent, square.recip(), L::zero());
        full_rank = full_rank & independent;
        for (share, other) in triangle[j * n + j..].iter_mut().zip(later.chunks_exact_mut(m)) {
            *share = inner(column, other) * inverse;
            subtract_multiple(other, *share, column);
        }
    }
    for j in (0..n).rev() {
        let mut value = triangle[j * n + n - 1];
        for later in j + 1..n {
            value = triangle[j * n + later - 1].fnma(step[later], value);
        }
        step[j] = value;
    }
    full_rank
}
