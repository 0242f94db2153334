//! Reduction to lower Hessenberg form by elementary similarities with pivoting. It takes half the
//! operations of reflections and no square roots, and works along rows throughout.

use crate::lane::Lane;
use crate::linear::{Pivot, combine, scale, subtract_multiple, swap_where};

/// Clears what lies right of the superdiagonal, where it leaves the multipliers.
#[inline(always)]
pub fn reduce_to_hessenberg<L: Lane>(matrix: &mut [L], size: usize, threshold: f64) {
    for step in 0..size.saturating_sub(2) {
        let next = step + 1;
        pivot(matrix, size, step, threshold, |_| {});
        let (multipliers, below) = multipliers(matrix, size, step);
        for row in below.chunks_exact_mut(size) {
            let factor = -row[next];
            subtract_multiple(&mut row[next + 1..], factor, multipliers);
        }
        let (target, below) = below.split_at_mut(size);
        combine(target, None, multipliers, below, [0, size], None);
    }
}

/// The same for an action matrix, whose rows within a chain are a single 1 on the superdiagonal. Such a row stays
/// so until it is reached or a swap disturbs it, and is skipped. With few swaps, `k` chains take about `k n^2`
/// operations instead of `5 n^3 / 6`. `is_shift` has room for a flag for each row.
#[inline(always)]
pub fn reduce_chains_to_hessenberg<L: Lane>(
    matrix: &mut [L],
    chains: &[u16],
    threshold: f64,
    is_shift: &mut [u8],
) {
    let mut size = 0;
    for length in chains.iter().map(|&length| usize::from(length)) {
        is_shift[size..size + length].fill(1);
        size += length;
        is_shift[size - 1] = 0;
    }
    for step in usize::from(chains[0]) - 1..size.saturating_sub(2) {
        let next = step + 1;
        pivot(matrix, size, step, threshold, |other| {
            (is_shift[next], is_shift[other - 1], is_shift[other]) = (0, 0, 0);
        });
        let (multipliers, below) = multipliers(matrix, size, step);
        let (target, below) = below.split_at_mut(size);
        let factor = -target[next];
        subtract_multiple(&mut target[next + 1..], factor, multipliers);
        for (index, (row, &share)) in
            (next + 1..).zip(below.chunks_exact_mut(size).zip(&*multipliers))
        {
            if is_shift[index] == 1 {
                // Not a subtraction: another lane's swap must not change how this one rounds in twice the precision.
                target[index + 1] = share.fnma(L::one(), target[index + 1]);
                continue;
            }
            let factor = -row[next];
            let ((left, right), (target_left, target_right)) =
                (row.split_at_mut(next + 1), target.split_at_mut(next + 1));
            subtract_multiple(target_left, share, left);
            for ((entry, target), &multiplier) in
                right.iter_mut().zip(target_right).zip(&*multipliers)
            {
                *entry = factor.fnma(multiplier, *entry);
                *target = share.fnma(*entry, *target);
            }
        }
    }
}

/// Brings a large entry of row `step` to the superdiagonal, and tells `swapped` of each index that it came from.
#[inline(always)]
fn pivot<L: Lane>(
    matrix: &mut [L],
    size: usize,
    step: usize,
    threshold: f64,
    mut swapped: impl FnMut(usize),
) {
    let next = step + 1;
    let row = matrix[step * size..][next + 1..size].iter().copied();
    let mut pivot = Pivot::choose(matrix[step * size + next], threshold, (next + 1..size).zip(row));
    while let Some((other, lanes)) = pivot.next_swap() {
        let (above, below) = matrix.split_at_mut(other * size);
        swap_where(lanes, &mut above[next * size..][..size], &mut below[..size]);
        for row in matrix[step * size..size * size].chunks_exact_mut(size) {
            let (a, b) = (row[next], row[other]);
            (row[next], row[other]) = (L::select(lanes, b, a), L::select(lanes, a, b));
        }
        swapped(other);
    }
}

/// Turns what lies right of the superdiagonal in row `step` into multipliers. Gives them, and the rows below.
#[inline(always)]
fn multipliers<L: Lane>(matrix: &mut [L], size: usize, step: usize) -> (&mut [L], &mut [L]) {
    let (row, below) = matrix[step * size..size * size].split_at_mut(size);
    let pivot = row[step + 1];
    let multipliers = &mut row[step + 2..];
    scale(multipliers, -L::select(pivot.equals(L::zero()), L::zero(), pivot.recip()));
    (multipliers, below)
}
