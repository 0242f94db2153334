//! Elimination of one instance, vectorised along its rows.
//!
//! It serves single calls on large templates, templates too large to hold once per lane, and those that
//! choose their basis for each instance by pivoting on columns (Byrod, Josephson and Astrom, 2009).

mod pivoting;
#[cfg(test)]
mod tests;

use bytemuck::{cast_slice, cast_slice_mut};

use super::Layout;
use super::eliminate::{is_regular, polynomial};
use crate::lane::{Block, Lane, MAX_WIDTH, Mask, split_off};
use crate::linear::{largest, scale, subtract_multiple};

/// The reduced template of the instance in one lane of `known`, the rest of `work`, and whether the
/// template was regular.
#[inline(never)]
pub fn reduce<'a, L: Lane>(
    layout: &Layout,
    known: &[L],
    lane: usize,
    mut work: &'a mut [Block],
) -> (&'a mut [f64], &'a mut [f64], bool) {
    let length = layout.reduced_rows() * layout.basis;
    let reduced = &mut cast_slice_mut(split_off(&mut work, length.div_ceil(MAX_WIDTH)))[..length];
    let (order, rest) = work.split_at_mut(layout.row_blocks());
    let (lists, rest) = rest.split_at_mut(layout.row_blocks());
    let mut matrix = Matrix::<L> {
        vectors: cast_slice_mut(&mut rest[..layout.rows * layout.row_blocks()]),
        stride: layout.row_blocks() * MAX_WIDTH,
        order: &mut cast_slice_mut(order)[..layout.columns()],
    };
    let regular = L::outline(
        #[inline(always)]
        || {
            matrix.fill(layout, known, lane);
            let partial = matrix.pivot_on_rows(layout, cast_slice_mut(lists));
            let smallest = matrix.pivot_on_rows_and_columns(layout).min(partial);
            matrix.express_in_basis(layout, reduced);
            is_regular([smallest, 1.0], reduced)
        },
    );
    (reduced, cast_slice_mut(work), regular)
}

/// Fills one lane of `reduced`, and of the characteristic polynomial's `coefficients` if they are given.
/// False if the template was singular.
#[inline(never)]
pub fn reduce_lane<L: Lane>(
    layout: &Layout,
    known: &[L],
    lane: usize,
    reduced: &mut [L],
    coefficients: Option<&mut [L]>,
    work: &mut [Block],
) -> bool {
    let (rows, work, regular) = reduce(layout, known, lane, work);
    L::outline(
        #[inline(always)]
        || {
            write_lane(rows, lane, reduced);
            if let Some(coefficients) = coefficients {
                let (values, work) = work.split_at_mut(layout.basis);
                polynomial::<f64, false>(layout, rows, values, work);
                write_lane(values, lane, coefficients);
            }
        },
    );
    regular
}

/// The first instance fills all lanes, so that none is left undefined.
#[inline(always)]
fn write_lane<L: Lane>(values: &[f64], lane: usize, target: &mut [L]) {
    for (entry, &value) in target.iter_mut().zip(values) {
        match lane {
            0 => *entry = L::splat(value),
            _ => entry.lanes_mut()[lane % L::WIDTH] = value,
        }
    }
}

/// A template whose rows are padded to whole blocks.
struct Matrix<'a, L> {
    vectors: &'a mut [L],
    /// Numbers in a padded row.
    stride: usize,
    /// Which column of the template each column is now.
    order: &'a mut [u64],
}

impl<L: Lane> Matrix<'_, L> {
    #[inline(always)]
    fn numbers(&mut self) -> &mut [f64] {
        cast_slice_mut(self.vectors)
    }

    /// Writes the template, each row scaled to a largest entry of 1 so that pivots compare fairly.
    #[inline(always)]
    fn fill(&mut self, layout: &Layout, known: &[L], lane: usize) {
        self.vectors.fill(L::zero());
        self.order.iter_mut().zip(0..).for_each(|(entry, column)| *entry = column);
        let (width, stride) = (layout.columns(), self.stride);
        let (mut row_end, mut padding) = (width, 0);
        for &[position, index] in layout.entries {
            while position as usize >= row_end {
                (row_end, padding) = (row_end + width, padding + stride - width);
            }
            self.numbers()[position as usize + padding] = known[index as usize].lanes()[lane];
        }
        for row in self.vectors.chunks_exact_mut(stride / L::WIDTH) {
            let most = largest(largest(row).lanes());
            scale(row, L::splat(most.recip()));
        }
    }

    /// Writes the reducible columns in terms of the basis. If that was chosen by pivoting, it writes
    /// instead the image of each of its monomials, then each readout.
    #[inline(always)]
    fn express_in_basis(&mut self, layout: &Layout, reduced: &mut [f64]) {
        let (length, rows) = (self.stride / L::WIDTH, layout.rows);
        let first = rows - layout.spare - layout.reducible;
        for step in (first..rows).rev() {
            let (above, row) = self.vectors[first * length..].split_at_mut((step - first) * length);
            // The vector where the basis begins also holds factors that are still needed.
            let row = &mut row[rows / L::WIDTH..length];
            let in_basis = L::Mask::from_bits(u32::MAX << (rows % L::WIDTH));
            row[0] = L::select(in_basis, row[0], L::zero());
            for other in above.chunks_exact_mut(length) {
                let factor = L::splat(cast_slice::<L, f64>(other)[step]);
                subtract_multiple(&mut other[rows / L::WIDTH..], factor, row);
            }
        }
        for (index, target) in reduced.chunks_exact_mut(layout.basis).enumerate() {
            let column = match index.checked_sub(layout.basis) {
                _ if layout.spare == 0 => index,
                None => layout.images[self.order[rows + index] as usize - first - layout.reducible]
                    .into(),
                Some(readout) => layout.readouts[readout].into(),
            };
            let position = self.order.iter().position(|&entry| entry == (first + column) as u64);
            match position.unwrap_or_default() {
                position if position < rows => {
                    let start = position * self.stride + rows;
                    target.copy_from_slice(&self.numbers()[start..start + layout.basis]);
                }
                position => {
                    target.fill(0.0);
                    target[position - rows] = -1.0;
                }
            }
        }
    }
}
