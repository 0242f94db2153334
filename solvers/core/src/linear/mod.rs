//! Small dense linear algebra, one matrix per lane. Matrices are row-major slices.

mod blocked;
mod combine;
mod least_squares;
mod nullspace;
mod pivot;
mod solve;
mod unroll;

pub use blocked::eliminate_columns;
pub use combine::combine;
pub use least_squares::{least_squares, squared_norm};
pub use nullspace::{direction, nullspace};
pub use pivot::{Pivot, STRICT, swap_where};
pub use solve::{back_substitute, solve, solve_fixed, triangularise};
pub use unroll::{repeat, section};

use crate::lane::Lane;

/// The inner product, in two chains so that the additions overlap.
#[inline(always)]
pub fn dot<L: Lane>(a: &[L], b: &[L]) -> L {
    let ((a_pairs, a_rest), (b_pairs, b_rest)) =
        (a.as_chunks::<2>(), b[..a.len()].as_chunks::<2>());
    let mut even = match (a_rest, b_rest) {
        ([x], [y]) => *x * *y,
        _ => L::zero(),
    };
    let mut odd = L::zero();
    for (x, y) in a_pairs.iter().zip(b_pairs) {
        even = x[0].fma_unsettled(y[0], even);
        odd = x[1].fma_unsettled(y[1], odd);
    }
    even.settled() + odd.settled()
}

/// `target -= factor * source`.
#[inline(always)]
pub fn subtract_multiple<L: Lane>(target: &mut [L], factor: L, source: &[L]) {
    for (entry, &other) in target.iter_mut().zip(source) {
        *entry = factor.fnma(other, *entry);
    }
}

/// Multiplies every entry by `factor`.
#[inline(always)]
pub fn scale<L: Lane>(values: &mut [L], factor: L) {
    for value in values {
        *value = *value * factor;
    }
}

/// The largest absolute value.
#[inline(always)]
pub fn largest<L: Lane>(values: &[L]) -> L {
    let mut most = L::zero();
    for value in values {
        most = most.max(value.abs());
    }
    most
}
