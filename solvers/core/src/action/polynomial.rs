//! From the reduced template to the action matrix and its characteristic polynomial.
//!
//! A small matrix that does well without pivots has a program of its own for this instead.

use bytemuck::cast_slice_mut;

use super::layout::Layout;
use crate::lane::{Lane, Mask, Wide};
use crate::roots::{characteristic_polynomial, reduce_chains_to_hessenberg};

/// Extended precision is the last resort but one, so it pivots at least this strictly. Each swap fills rows within chains.
const EXTENDED_THRESHOLD: f64 = 4096.0;
/// A unit or two in the last place.
const JITTER: f64 = 4e-16;
/// Twice the working precision can afford to allow for some digits that the elimination has lost.
const JITTER_EXTENDED: f64 = 1e-28;
/// Of the jitter, for one entry after another. Their number is a prime, so that rows differ.
const SHARES: [f64; 11] = [0.9, -0.5, -1.0, 0.6, 0.0, 1.0, -0.7, 0.4, 0.8, -0.9, -0.6];

/// Which of two equally good action matrices a polynomial is formed from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    /// The one that the elimination gave.
    Own,
    /// One whose last digits differ.
    Other,
    /// That in lane 1, and its own in the others.
    Both,
}

impl Rounding {
    /// Both if the check is to follow, and its own one last.
    #[inline(always)]
    pub const fn wanted(checks: bool) -> &'static [Self] {
        if checks { &[Self::Other, Self::Own] } else { &[Self::Own] }
    }

    /// The relative difference between the two.
    #[inline(always)]
    pub const fn size<L: Lane>() -> f64 {
        if L::EXTENDED { JITTER_EXTENDED } else { JITTER }
    }
}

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

/// Writes the characteristic polynomial, in twice the working precision from the Hessenberg form on.
#[inline(never)]
pub fn wide_polynomial<L: Lane>(
    layout: &Layout,
    reduced: &[L],
    rounding: Rounding,
    coefficients: &mut [Wide<L>],
    work: &mut [L],
) {
    let (matrix, rest) = hessenberg_form(layout, reduced, rounding, work);
    let even = rest.len() & !1;
    let (wide, zero): (&mut [Wide<L>], L) = (cast_slice_mut(&mut rest[..even]), L::zeroed());
    wide.iter_mut().zip(matrix).for_each(|(wide, high)| *wide = Wide { high: *high, low: zero });
    let (form, work) = wide.split_at_mut(layout.basis * layout.basis);
    shifted_polynomial(form, layout.basis, &Wide { high: zero, low: zero }, coefficients, work);
}

/// Leaves the Hessenberg form at the start of `work`. Gives it, and the rest of `work`.
#[inline(never)]
pub fn hessenberg_form<'a, L: Lane>(
    layout: &Layout,
    reduced: &[L],
    rounding: Rounding,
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
            if rounding != Rounding::Own {
                shake(layout, matrix, rounding);
            }
            reduce_chains_to_hessenberg(matrix, layout.chains, threshold, cast_slice_mut(rest));
        },
    );
    (matrix, rest)
}

/// Changes the last digits of each entry of the action matrix that is not a chain's 1.
#[inline(always)]
fn shake<L: Lane>(layout: &Layout, matrix: &mut [L], rounding: Rounding) {
    let lanes = L::Mask::from_bits(if rounding == Rounding::Both { 0b10 } else { u32::MAX });
    let size = L::select(lanes, L::splat(Rounding::size::<L>()), L::zero());
    let (n, mut rows) = (layout.basis, 0);
    for (chain, &length) in layout.chains.iter().enumerate() {
        rows += usize::from(length);
        for (index, entry) in (chain * n..).zip(&mut matrix[(rows - 1) * n..rows * n]) {
            *entry = shaken(*entry, index, size);
        }
    }
}

/// The entry with this `index`, changed by a share of up to `size`.
#[inline(always)]
pub fn shaken<L: Lane>(entry: L, index: usize, size: L) -> L {
    entry.fma((L::splat(SHARES[index % SHARES.len()]) * size).rounded(), entry)
}

/// Writes the characteristic polynomial of a Hessenberg `matrix`, after subtracting `shift` from its diagonal.
#[inline(never)]
pub fn shifted_polynomial<L: Lane>(
    matrix: &mut [L],
    n: usize,
    shift: &L,
    coefficients: &mut [L],
    work: &mut [L],
) {
    L::outline(
        #[inline(always)]
        || {
            for diagonal in matrix.iter_mut().step_by(n + 1) {
                *diagonal = *diagonal - *shift;
            }
            characteristic_polynomial(matrix, n, coefficients, work);
        },
    );
}
