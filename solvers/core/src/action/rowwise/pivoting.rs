//! Brings a template to upper triangular form with a unit diagonal.
//!
//! Looking for pivots one entry at a time would cost more than the arithmetic, in mispredicted branches.
//! So a pivot is the largest of the entries' [`key`]s.

use super::Matrix;
use crate::action::Layout;
use crate::lane::{Lane, MAX_WIDTH, Mask};
use crate::linear::{largest, scale, subtract_multiple};

/// The low bits of a [`key`]. No template has this many rows or columns.
const PLACE: u64 = 0xffff;

/// The size of `entry`, with its place in the last bits. Of equal sizes, the first place has the largest key.
#[inline(always)]
fn key(entry: f64, place: usize) -> u64 {
    entry.abs().to_bits() & !PLACE | PLACE ^ place as u64
}

/// [`key`] in each lane, of sizes.
#[inline(always)]
fn keys<L: Lane>(sizes: L, place: usize) -> L {
    sizes.and(L::splat(f64::from_bits(!PLACE))).xor(L::splat(f64::from_bits(key(0.0, place))))
}

#[inline(always)]
fn place(key: u64) -> usize {
    (!key & PLACE) as usize
}

impl<L: Lane> Matrix<'_, L> {
    /// Eliminates the columns before the spare ones, and gives the smallest pivot. `lists` has room for
    /// two lists of rows.
    ///
    /// Most entries are zero, in a pattern that pivoting makes unpredictable. So the rows that have one are
    /// listed without branching: first for a block of columns, and from those for each column.
    #[inline(always)]
    pub(super) fn pivot_on_rows(&mut self, layout: &Layout, lists: &mut [u32]) -> f64 {
        let (stride, length) = (self.stride, self.stride / L::WIDTH);
        let (in_block, in_column) = lists.split_at_mut(layout.rows);
        let (steps, mut smallest) = (layout.rows - layout.spare, f64::INFINITY);
        for start in (0..steps).step_by(MAX_WIDTH) {
            let mut listed = 0;
            for row in start..layout.rows {
                let block =
                    &self.vectors[row * length + start / L::WIDTH..][..MAX_WIDTH / L::WIDTH];
                in_block[listed] = row as u32;
                // The first rows change places with the pivots', so they are always listed.
                let is_empty = largest(block).equals(L::zero()).all();
                listed += usize::from(!is_empty | (row < start + MAX_WIDTH));
            }
            for step in start..steps.min(start + MAX_WIDTH) {
                let (mut best, mut count) = (key(0.0, step), 0);
                for &row in &in_block[step - start..listed] {
                    let entry = self.numbers()[row as usize * stride + step];
                    best = best.max(key(entry, row as usize));
                    in_column[count] = row;
                    count += usize::from(entry != 0.0);
                }
                let (pivot, row, below) = self.bring_up(step, place(best));
                smallest = smallest.min(pivot);
                let others = &in_column[..count];
                let others = others.strip_prefix(&[step as u32]).unwrap_or(others);
                clear_column(below, length, step, row, others);
            }
        }
        smallest
    }

    /// Eliminates the spare columns, each time taking the largest entry among those and the basis. Gives
    /// the smallest pivot.
    #[inline(always)]
    pub(super) fn pivot_on_rows_and_columns(&mut self, layout: &Layout) -> f64 {
        let (stride, length) = (self.stride, self.stride / L::WIDTH);
        let (start, mut smallest) = (layout.rows - layout.spare, f64::INFINITY);
        // Columns that are done hold zeros, so whole vectors can be searched.
        let mut best = L::zero();
        for row in start..layout.rows {
            let entries = &mut self.vectors[row * length..][start / L::WIDTH..length];
            entries[0].lanes_mut()[..start % L::WIDTH].fill(0.0);
            best = best.max(keys(largest(entries), row));
        }
        for step in start..layout.rows {
            // A key that is not a number may name any row.
            let chosen = place(largest(best.lanes()).to_bits()).clamp(step, layout.rows - 1);
            let entries = &self.numbers()[chosen * stride..][step..layout.columns()];
            let columns = entries.iter().zip(step..).map(|(&entry, column)| key(entry, column));
            let column = columns.max().map_or(step, place);
            let needed = &mut self.numbers()[(start - layout.reducible) * stride..];
            needed.chunks_exact_mut(stride).for_each(|row| row.swap(step, column));
            self.order.swap(step, column);

            let (pivot, row, below) = self.bring_up(step, chosen);
            smallest = smallest.min(pivot);
            row[0].lanes_mut()[step % L::WIDTH] = 1.0;
            best = L::zero();
            for (other, number) in below.chunks_exact_mut(length).zip(step + 1..) {
                let other = &mut other[step / L::WIDTH..];
                let (factor, mut most) = (L::splat(other[0].lanes()[step % L::WIDTH]), L::zero());
                for (entry, &above) in other.iter_mut().zip(&*row) {
                    *entry = factor.fnma(above, *entry);
                    most = most.max(entry.abs());
                }
                best = best.max(keys(most, number));
            }
        }
        smallest
    }

    /// Makes row `chosen` the pivot's, and divides it by the pivot. Gives the pivot's size, its row from
    /// the pivot's vector on, and the rows below.
    #[inline(always)]
    fn bring_up(&mut self, step: usize, chosen: usize) -> (f64, &mut [L], &mut [L]) {
        let (first, length) = (step / L::WIDTH, self.stride / L::WIDTH);
        let pivot = self.vectors[chosen * length + first].lanes()[step % L::WIDTH];
        let (row, below) = self.vectors[step * length..].split_at_mut(length);
        let (row, inverse) = (&mut row[first..], L::splat(pivot.recip()));
        match chosen.checked_sub(step + 1) {
            None => scale(row, inverse),
            Some(index) => {
                for (own, other) in row.iter_mut().zip(&mut below[index * length + first..]) {
                    (*own, *other) = (*other * inverse, *own);
                }
            }
        }
        (pivot.abs(), row, below)
    }
}

/// Subtracts multiples of the pivot's `row` from the `others`, which are among those `below` it.
///
/// Whole vectors are worked on, so a few columns before `step`, which no longer matter, change too.
#[inline(always)]
fn clear_column<L: Lane>(below: &mut [L], length: usize, step: usize, row: &[L], others: &[u32]) {
    let start = |other: u32| (other as usize - step - 1) * length + step / L::WIDTH;
    // Rows are short, so two at a time save much of the loop's cost.
    let (pairs, single) = others.as_chunks();
    for &[a, b] in pairs {
        let (upper, lower) = below.split_at_mut(start(b));
        let (a, b) = (&mut upper[start(a)..][..row.len()], &mut lower[..row.len()]);
        let from_a = L::splat(a[0].lanes()[step % L::WIDTH]);
        let from_b = L::splat(b[0].lanes()[step % L::WIDTH]);
        for ((a, b), &above) in a.iter_mut().zip(b).zip(row) {
            (*a, *b) = (from_a.fnma(above, *a), from_b.fnma(above, *b));
        }
    }
    for &other in single {
        let other = &mut below[start(other)..];
        subtract_multiple(other, L::splat(other[0].lanes()[step % L::WIDTH]), row);
    }
}
