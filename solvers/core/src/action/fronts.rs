//! From the known values to the reduced template, by multifrontal elimination.
//!
//! Rows that share a column to be eliminated form a dense *front*, on the union of their columns. Any of them may
//! then be the pivot's (George and Ng, 1987), so each lane pivots for itself and no zero outside a front is stored
//! or touched. Only the last front's triangle is kept, since the reducible columns come last.

use super::layout::{Front, Layout};
use crate::lane::Lane;
use crate::linear::{STRICT, back_substitute, eliminate_columns, largest, scale, triangularise};

/// In twice the working precision, a template whose pivots spread this far is singular but for rounding.
pub const SINGULAR: f64 = 1e26;

/// Fills `reduced`, and gives the largest pivot over the smallest. `UNROLL` is for a constant layout, whose only front
/// is eliminated where it lies among the `known` values.
#[inline(always)]
pub fn reduce<L: Lane, const UNROLL: bool>(
    layout: &Layout,
    known: &mut [L],
    reduced: &mut [L],
    room: &mut [L],
) -> L {
    if const { UNROLL }
        && let [front] = layout.fronts
    {
        let matrix = &mut known[layout.shared..][..front.rows * front.columns];
        if layout.threshold <= STRICT {
            for row in matrix.chunks_exact_mut(front.columns) {
                scale(row, largest(row).recip());
            }
        }
        triangularise::<L, true>(matrix, front.columns, front.pivots, layout.threshold);
        back_substitute::<L, true>(matrix, front.pivots, layout.basis, layout.reducible, reduced);
        let mut pivots = PivotRange::new();
        pivots.include(matrix, front);
        return pivots.most / pivots.least;
    }
    reduce_by_fronts(layout, known, reduced, room)
}

#[inline(never)]
fn reduce_by_fronts<L: Lane>(layout: &Layout, known: &[L], reduced: &mut [L], room: &mut [L]) -> L {
    L::outline(
        #[inline(always)]
        || {
            let threshold = if L::EXTENDED {
                layout.threshold.min(EXTENDED_THRESHOLD)
            } else {
                layout.threshold
            };
            let (mut entries, mut merges, mut places) =
                (layout.entries, layout.merges, layout.places);
            let mut pivots = PivotRange::new();
            for front in layout.fronts {
                let (before, rest) = room.split_at_mut(front.start);
                let (matrix, after) = rest.split_at_mut(front.rows * front.columns);
                enter(matrix, front, take(&mut entries, front.entries), known, threshold);
                for &earlier in take(&mut merges, front.merges) {
                    let earlier = &layout.fronts[usize::from(earlier)];
                    let values = match earlier.start.checked_sub(front.start + matrix.len()) {
                        Some(start) => &after[start..],
                        None => &before[earlier.start..],
                    };
                    merge(matrix, front.columns, values, earlier, &mut places);
                }
                eliminate_columns(matrix, front.columns, front.pivots, threshold);
                pivots.include(matrix, front);
            }
            if let Some(last) = layout.fronts.last() {
                back_substitute::<L, false>(
                    &room[last.start..],
                    last.pivots,
                    layout.basis,
                    layout.reducible,
                    reduced,
                );
            }
            pivots.most / pivots.least
        },
    )
}

/// Beside extended arithmetic a swap costs little.
const EXTENDED_THRESHOLD: f64 = 16.0;

#[inline(always)]
fn take<'a, T>(table: &mut &'a [T], count: usize) -> &'a [T] {
    let (first, rest) = table.split_at(count);
    *table = rest;
    first
}

/// Writes the front's own rows of the template, and zeros elsewhere.
#[inline(always)]
fn enter<L: Lane>(
    matrix: &mut [L],
    front: &Front,
    entries: &[[u32; 2]],
    known: &[L],
    threshold: f64,
) {
    if entries.len() < matrix.len() {
        matrix.fill(L::zero());
    }
    if threshold > STRICT {
        for &[position, index] in entries {
            matrix[position as usize] = known[index as usize];
        }
        return;
    }
    // Strict pivoting compares rows, so each is scaled to a largest entry of 1.
    let mut entries = entries;
    while let Some(&[first, _]) = entries.first() {
        let end = (first / front.columns as u32 + 1) * front.columns as u32;
        let (mut count, mut most) = (0, L::zero());
        for &[_, index] in entries.iter().take_while(|entry| entry[0] < end) {
            (count, most) = (count + 1, most.max(known[index as usize].abs()));
        }
        let inverse = most.recip();
        for &[position, index] in take(&mut entries, count) {
            matrix[position as usize] = known[index as usize] * inverse;
        }
    }
}

/// Copies what is left of the `earlier` front, which `values` start with, to its places in `matrix`.
#[inline(always)]
fn merge<L: Lane>(
    matrix: &mut [L],
    width: usize,
    values: &[L],
    earlier: &Front,
    places: &mut &[u16],
) {
    let rows = take(places, earlier.rows - earlier.pivots);
    let columns = take(places, earlier.columns - earlier.pivots);
    for (&row, source) in
        rows.iter().zip(values[earlier.pivots * earlier.columns..].chunks_exact(earlier.columns))
    {
        let target = &mut matrix[usize::from(row) * width..][..width];
        for (&column, &value) in columns.iter().zip(&source[earlier.pivots..]) {
            target[usize::from(column)] = value;
        }
    }
}

struct PivotRange<L> {
    least: L,
    most: L,
}

impl<L: Lane> PivotRange<L> {
    #[inline(always)]
    fn new() -> Self {
        Self { least: L::splat(f64::MAX), most: L::zero() }
    }

    #[inline(always)]
    fn include(&mut self, matrix: &[L], front: &Front) {
        for step in 0..front.pivots {
            let pivot = matrix[step * front.columns + step].abs();
            (self.least, self.most) = (self.least.min(pivot), self.most.max(pivot));
        }
    }
}
