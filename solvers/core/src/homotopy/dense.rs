//! A dense LU factorisation of the Jacobian in which each lane pivots for itself.

use super::number::Numbers;
use super::system::System;
use crate::lane::{Lane, Mask};
use crate::program::Number;

/// A row is swapped in when its squared entry is this many times the pivot's. Swapping for less
/// gains no accuracy worth the work.
const SWAP_GAIN: f64 = 4.0;

/// `P A = L U`, row-major, with the pivots inverted. A pivot is judged against the rest of its row, in
/// the units of the unknowns, so the choice does not depend on the scale of an equation.
pub(super) struct DenseLu<L: Lane, const D: usize> {
    size: usize,
    entries: Numbers<L, D>,
    /// The largest squared entry of each row of `A`.
    row_sizes: Vec<L>,
    /// The two rows of each swap, and the lanes that make it.
    swaps: Vec<(usize, usize, u32)>,
}

impl<L: Lane, const D: usize> DenseLu<L, D> {
    #[inline(always)]
    pub fn new(size: usize) -> Self {
        let (entries, row_sizes) = (Numbers::zeros(size * size), vec![L::zero(); size]);
        Self { size, entries, row_sizes, swaps: Vec::new() }
    }

    /// Factors the matrix that has `values` on the system's pattern.
    #[inline(never)]
    pub fn factor(&mut self, system: &System, values: &[[L; D]]) {
        let Self { size, entries, row_sizes, swaps } = self;
        let size = *size;
        L::outline(
            #[inline(always)]
            move || {
                entries.fill([L::zero(); D]);
                swaps.clear();
                row_sizes.fill(L::splat(f64::MIN_POSITIVE));
                for (entry, &value) in system.pattern.iter().zip(values) {
                    let [row, column] = entry.map(usize::from);
                    entries[row * size + column] = value;
                    let scaled = value.scaled(L::splat(system.metric.units[column]));
                    row_sizes[row] = row_sizes[row].max(scaled.norm_squared());
                }
                for column in 0..size {
                    let (top, below) = entries[column * size..].split_at_mut(size);
                    for (row, lower) in below.chunks_exact_mut(size).zip(column + 1..) {
                        let (top_size, own_size) = (row_sizes[column], row_sizes[lower]);
                        let bar = top[column].norm_squared() / top_size * L::splat(SWAP_GAIN);
                        let better = bar.less(row[column].norm_squared() / own_size);
                        if better.any() {
                            swaps.push((column, lower, better.bits()));
                            row_sizes[column] = L::select(better, own_size, top_size);
                            row_sizes[lower] = L::select(better, top_size, own_size);
                            for (a, b) in top.iter_mut().zip(row) {
                                swap(better, a, b);
                            }
                        }
                    }
                    top[column] = top[column].recip();
                    for row in below.chunks_exact_mut(size) {
                        let factor = row[column].times(top[column]);
                        row[column] = factor;
                        for (entry, &above) in row[column + 1..].iter_mut().zip(&top[column + 1..])
                        {
                            *entry = entry.sub_product(factor, above);
                        }
                    }
                }
            },
        )
    }

    /// Solves for `side` in place.
    #[inline(never)]
    pub fn substitute(&self, side: &mut [[L; D]]) {
        L::outline(
            #[inline(always)]
            move || {
                for &(upper, lower, lanes) in &self.swaps {
                    let (head, tail) = side.split_at_mut(lower);
                    swap(L::Mask::from_bits(lanes), &mut head[upper], &mut tail[0]);
                }
                for (i, row) in self.entries.chunks_exact(self.size).enumerate() {
                    side[i] = reduce(side[i], &row[..i], side);
                }
                for (i, row) in self.entries.chunks_exact(self.size).enumerate().rev() {
                    side[i] = reduce(side[i], &row[i + 1..], &side[i + 1..]).times(row[i]);
                }
            },
        )
    }
}

#[inline(always)]
fn swap<L: Lane, const D: usize>(lanes: L::Mask, a: &mut [L; D], b: &mut [L; D]) {
    (*a, *b) = (Number::choose(lanes, *b, *a), Number::choose(lanes, *a, *b));
}

/// `value` less the dot product of `row` and `known`.
#[inline(always)]
fn reduce<L: Lane, const D: usize>(mut value: [L; D], row: &[[L; D]], known: &[[L; D]]) -> [L; D] {
    for (&entry, &known) in row.iter().zip(known) {
        value = value.sub_product(entry, known);
    }
    value
}
