//! From the reduced template to the action matrix and its characteristic polynomial.

use bytemuck::cast_slice_mut;

use super::layout::Layout;
use crate::lane::Lane;
use crate::roots::{characteristic_polynomial, reduce_chains_to_hessenberg, reduce_to_hessenberg};

/// Up to this size, writing the loops out gains more than skipping the rows within chains.
const LARGEST_UNROLLED: usize = 12;
/// Extended precision is the last resort but one, so it pivots at least this strictly.
const EXTENDED_THRESHOLD: f64 = 64.0;
/// A unit or two in the last place.
const JITTER: f64 = 4e-16;
/// The precise pass can afford to allow for some digits that the elimination has lost.
const JITTER_EXTENDED: f64 = 1e-28;
/// Of the jitter, for one entry after another. Their number is a prime, so that rows differ.
const SHARES: [f64; 11] = [0.9, -0.5, -1.0, 0.6, 0.0, 1.0, -0.7, 0.4, 0.8, -0.9, -0.6];

/// Writes the action matrix: within a chain each monomial goes to the next, and the last to its row.
#[inline(always)]
pub fn fill_action_matrix<L: Lane>(layout: &Layout, reduced: &[L], matrix: &mut [L]) {
    let (n, mut index) = (layout.basis, 0);
    for (&length, last) in layout.chains.iter().zip(reduced.chunks_exact(n)) {
        for _ in 1..length {
            matrix[index * n..][..n].fill(L::zero());
            matrix[index * n + index + 1] = L::one();
            index += 1;
        }
        for (entry, &value) in matrix[index * n..][..n].iter_mut().zip(last) {
            *entry = -value;
        }
        index += 1;
    }
}

/// Writes the action matrix's characteristic polynomial, and leaves its Hessenberg form at the start of `work`. `UNROLL` is for a constant layout.
#[inline(always)]
pub fn polynomial<L: Lane, const UNROLL: bool>(
    layout: &Layout,
    reduced: &[L],
    coefficients: &mut [L],
    work: &mut [L],
) {
    let n = layout.basis;
    if const { UNROLL } && n <= LARGEST_UNROLLED {
        let (matrix, rest) = work.split_at_mut(n * n);
        fill_action_matrix(layout, reduced, matrix);
        reduce_to_hessenberg::<L, true>(
            matrix,
            n,
            usize::from(layout.chains[0]) - 1,
            layout.hessenberg_threshold,
        );
        characteristic_polynomial::<L, true>(matrix, n, coefficients, rest);
    } else {
        hessenberg_form(layout, reduced, 0.0, work);
        shifted_polynomial(n, &L::zero(), coefficients, work);
    }
}

/// Writes the polynomial that rounding might as well have given, less `shift` on the matrix's diagonal.
#[inline(always)]
pub fn other_polynomial<L: Lane>(
    layout: &Layout,
    reduced: &[L],
    shift: &L,
    coefficients: &mut [L],
    work: &mut [L],
) {
    hessenberg_form(layout, reduced, if L::EXTENDED { JITTER_EXTENDED } else { JITTER }, work);
    shifted_polynomial(layout.basis, shift, coefficients, work);
}

/// Leaves the Hessenberg form at the start of `work`. Gives it, and the rest of `work`. Before that, each entry of the
/// action matrix that is not a chain's 1 is changed by up to this share of itself, the `jitter`.
#[inline(never)]
pub fn hessenberg_form<'a, L: Lane>(
    layout: &Layout,
    reduced: &[L],
    jitter: f64,
    work: &'a mut [L],
) -> (&'a mut [L], &'a mut [L]) {
    let (matrix, rest) = work.split_at_mut(layout.basis * layout.basis);
    let threshold = layout.hessenberg_threshold.min(if L::EXTENDED {
        EXTENDED_THRESHOLD
    } else {
        f64::INFINITY
    });
    L::outline(
        #[inline(always)]
        || {
            fill_action_matrix(layout, reduced, matrix);
            if jitter > 0.0 {
                shake(layout, jitter, matrix);
            }
            reduce_chains_to_hessenberg(matrix, layout.chains, threshold, cast_slice_mut(rest));
        },
    );
    (matrix, rest)
}

#[inline(always)]
fn shake<L: Lane>(layout: &Layout, jitter: f64, matrix: &mut [L]) {
    let (n, mut rows, mut shares) = (layout.basis, 0, SHARES.iter().cycle());
    for &length in layout.chains {
        rows += usize::from(length);
        for (entry, share) in matrix[(rows - 1) * n..rows * n].iter_mut().zip(&mut shares) {
            *entry = entry.fma(L::splat(share * jitter), *entry);
        }
    }
}

/// Writes the characteristic polynomial of the Hessenberg form at the start of `work`, less `shift` on its diagonal.
#[inline(never)]
pub fn shifted_polynomial<L: Lane>(n: usize, shift: &L, coefficients: &mut [L], work: &mut [L]) {
    let (matrix, rest) = work.split_at_mut(n * n);
    L::outline(
        #[inline(always)]
        || {
            for diagonal in matrix.iter_mut().step_by(n + 1) {
                *diagonal = *diagonal - *shift;
            }
            characteristic_polynomial::<L, false>(matrix, n, coefficients, rest);
        },
    );
}
