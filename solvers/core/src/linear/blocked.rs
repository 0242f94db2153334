//! Gaussian elimination by panels of a few columns.
//!
//! A panel is factored in Crout's order. The rest of the matrix is then updated two rows at a time, with their
//! factors in registers, so each entry is loaded and stored once for a panel's worth of multiply-adds. Every entry
//! gets the same operations in the same order as in [`triangularise`](super::triangularise).

use arrayvec::ArrayVec;

use super::{Pivot, swap_where};
use crate::lane::{Lane, Mask};

/// Two rows of this many factors leave AVX2 enough registers for the rest.
const PANEL: usize = 4;

/// Eliminates the first `steps` columns from rows that are `width` long. The first `steps` rows become an upper
/// triangle whose unit diagonal holds the pivots instead; the other rows are left with the Schur complement.
#[inline(always)]
pub fn eliminate_columns<L: Lane>(matrix: &mut [L], width: usize, steps: usize, threshold: f64) {
    let whole = steps - steps % PANEL;
    for first in (0..whole).step_by(PANEL) {
        panel::<L, PANEL>(&mut matrix[first * width..], width, first, threshold);
    }
    for first in whole..steps {
        panel::<L, 1>(&mut matrix[first * width..], width, first, threshold);
    }
}

/// Eliminates the `N` columns from `first` on, with the first `N` of `rows` as their pivots' rows.
#[inline(always)]
fn panel<L: Lane, const N: usize>(rows: &mut [L], width: usize, first: usize, threshold: f64) {
    for step in 0..N {
        let (above, rest) = rows.split_at_mut(step * width);
        let mut upper = [L::zero(); N];
        for (entry, row) in upper.iter_mut().zip(above.chunks_exact(width)) {
            *entry = row[first + step];
        }
        let mut most = L::zero();
        for row in rest.chunks_exact_mut(width) {
            let row = &mut row[first..first + N];
            for earlier in 0..step {
                row[step] = row[earlier].fnma(upper[earlier], row[step]);
            }
            most = most.max(row[step].abs());
        }
        let (row, below) = rest.split_at_mut(width);
        if (row[first + step].abs() * L::splat(threshold)).less(most).any() {
            let column = below.chunks_exact(width).map(
                #[inline(always)]
                |other| other[first + step],
            );
            let mut pivot = Pivot::choose(row[first + step], threshold, column.enumerate());
            while let Some((index, lanes)) = pivot.next_swap() {
                swap_where(lanes, &mut row[first..], &mut below[index * width + first..]);
            }
        }
        let (left, right) = row[first..].split_at_mut(step + 1);
        for (&factor, earlier) in left.iter().zip(above.chunks_exact(width)) {
            super::subtract_multiple(right, factor, &earlier[first + step + 1..]);
        }
        super::scale(right, left[step].recip());
    }
    let (upper, below) = rows.split_at_mut(N * width);
    if const { L::EXTENDED } {
        update_sparsely::<L, N>(upper, below, width, first);
    } else {
        update::<L, N>(upper, below, width, first);
    }
}

/// [`update`] for numbers whose arithmetic takes so long that each zero factor is worth skipping.
#[inline(always)]
fn update_sparsely<L: Lane, const N: usize>(
    upper: &[L],
    below: &mut [L],
    width: usize,
    first: usize,
) {
    for row in below.chunks_exact_mut(width) {
        let (factors, row) = row[first..].split_at_mut(N);
        let mut terms = ArrayVec::<(L, &[L]), N>::new();
        for (&factor, upper) in factors.iter().zip(upper.chunks_exact(width)) {
            if !factor.equals(L::zero()).all() {
                terms.push((-factor, &upper[first + N..]));
            }
        }
        if terms.is_empty() {
            continue;
        }
        // The same operations in loops that the compiler turns into vectors along the row.
        if const { L::WIDTH == 1 } {
            for (factor, upper) in &terms {
                for (entry, &above) in row.iter_mut().zip(*upper) {
                    *entry = factor.fma_unsettled(above, *entry);
                }
            }
            for entry in row {
                *entry = entry.settled();
            }
            continue;
        }
        for (column, entry) in row.iter_mut().enumerate() {
            let mut sum = *entry;
            for (factor, upper) in &terms {
                sum = factor.fma_unsettled(upper[column], sum);
            }
            *entry = sum.settled();
        }
    }
}

/// Subtracts from each row `below` its multiples of the `upper` rows, right of the panel.
#[inline(always)]
fn update<L: Lane, const N: usize>(upper: &[L], below: &mut [L], width: usize, first: usize) {
    let length = width - first - N;
    let upper: [&[L]; N] = std::array::from_fn(|row| &upper[row * width + first + N..][..length]);
    let mut waiting: Option<([L; N], &mut [L])> = None;
    for row in below.chunks_exact_mut(width) {
        let Some((&mut factors, row)) = row[first..].split_first_chunk_mut::<N>() else { return };
        // The pattern allows for every choice of pivots; with those made, many rows have nothing to subtract.
        let mut idle = L::Mask::from_bits(u32::MAX);
        for factor in factors {
            idle = idle & factor.equals(L::zero());
        }
        if idle.all() {
            continue;
        }
        let Some((other_factors, other)) = waiting.take() else {
            waiting = Some((factors, row));
            continue;
        };
        let (row, other) = (&mut row[..length], &mut other[..length]);
        for column in 0..length {
            let (mut a, mut b) = (row[column], other[column]);
            for step in 0..N {
                a = factors[step].fnma(upper[step][column], a);
                b = other_factors[step].fnma(upper[step][column], b);
            }
            (row[column], other[column]) = (a, b);
        }
    }
    if let Some((factors, row)) = waiting {
        for (column, entry) in row[..length].iter_mut().enumerate() {
            for step in 0..N {
                *entry = factors[step].fnma(upper[step][column], *entry);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::lane::{Isa, Task, Wide};
    use crate::linear::{STRICT, back_substitute};
    use crate::random::Rng;

    /// A sparse system in each lane, against nalgebra's solution.
    fn check<L: Lane>(size: usize) {
        const RIGHT_SIDES: usize = 3;
        let (mut rng, width) = (Rng::new(size as u64), size + RIGHT_SIDES);
        let mut entry =
            |row: usize, column: usize| match row + column == size - 1 || rng.below(2) == 0 {
                true => rng.normal(),
                false => 0.0,
            };
        let cases: Vec<_> =
            (0..L::WIDTH).map(|_| DMatrix::from_fn(size, width, &mut entry)).collect();
        let (mut matrix, mut result) =
            (vec![L::zero(); size * width], vec![L::zero(); size * RIGHT_SIDES]);
        for (lane, case) in cases.iter().enumerate() {
            matrix
                .iter_mut()
                .zip(&case.transpose())
                .for_each(|(entry, &x)| entry.lanes_mut()[lane] = x);
        }
        eliminate_columns(&mut matrix, width, size, STRICT);
        back_substitute::<L, false>(&matrix, size, RIGHT_SIDES, size, &mut result);
        for (lane, case) in cases.iter().enumerate() {
            let found = DMatrix::from_row_iterator(
                size,
                RIGHT_SIDES,
                result.iter().map(|x| x.lanes()[lane]),
            );
            let expected =
                case.columns(0, size).lu().solve(&case.columns(size, RIGHT_SIDES)).unwrap();
            assert!((found - &expected).norm() < 1e-9 * expected.norm() + 1e-12, "size {size}");
        }
    }

    struct Sizes;

    impl Task for Sizes {
        type Output = ();

        fn run<L: Lane>(self) {
            for size in 1..14 {
                check::<L>(size);
                check::<Wide<L>>(size);
            }
        }
    }

    #[test]
    fn it_agrees_with_a_library() {
        Isa::available().for_each(|isa| isa.run(Sizes));
    }
}
