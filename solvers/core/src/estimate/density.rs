//! Ranks measurements by how crowded their neighbourhood is.
//!
//! Inliers lie on a surface of lower dimension in the space of measurements, so they have more close
//! neighbours than outliers do, which fill it. Neighbours are counted in the cells of randomly shifted
//! grids (an averaged shifted histogram), which takes linear time.

use super::measurements::Measurements;
use crate::random::Rng;

/// Grids to average over. More hardly change the ranking.
const GRIDS: usize = 12;
/// Cells for each measurement, so that one among evenly spread outliers is mostly alone in its cell.
const CELLS_PER_ROW: f64 = 4.0;
/// Rows that show the range of an entry, and the share of them that is ignored at each end.
const RANGE_SAMPLE: usize = 256;
const RANGE_TAIL: f64 = 0.05;
/// Counters for each measurement, so that cells seldom share one.
const COUNTERS_PER_ROW: usize = 8;

/// The most cells that scatter is judged on. Real inliers keep to the textured parts of an image, which finer ones would show.
const SCATTER_CELLS: usize = 25;

/// The share of the cells that one patch occupies, and the overlap of two photographs.
const SCATTERED: [f64; 2] = [0.1, 0.5];

/// An entry of the measurements that varies.
struct Axis {
    entry: usize,
    low: f64,
    span: f64,
    /// An odd random number, which hashes the cell's position on this axis.
    multiplier: u64,
}

/// Sorts some rows of one kind, the most crowded first.
pub fn rank(measurements: &Measurements, kind: usize, rows: &mut Vec<usize>, rng: &mut Rng) {
    let observed =
        measurements.programs.kinds[kind].places().filter(|(datum, _)| datum.is_observed);
    let (len, axes) =
        (rows.len(), axes(measurements, rows, observed.flat_map(|(_, place)| place), rng));
    let cells = libm::pow(CELLS_PER_ROW * len as f64, (axes.len() as f64).recip());
    let mut positions = Vec::with_capacity(len * axes.len());
    for row in rows.iter().map(|&row| measurements.rows[row].values) {
        positions.extend(axes.iter().map(|axis| (row[axis.entry] - axis.low) / axis.span * cells));
    }
    let bits = (COUNTERS_PER_ROW * len).next_power_of_two().ilog2();
    let (mut counters, mut neighbours) = (vec![0_u8; 1 << bits], vec![0_usize; len]);
    let mut homes = Vec::with_capacity(len);
    for _ in 0..if axes.is_empty() { 0 } else { GRIDS } {
        // The offset makes positions positive, where truncation rounds down.
        let shifts: Vec<f64> = axes.iter().map(|_| rng.uniform() + f64::from(1 << 20)).collect();
        let home = |position: &[f64]| {
            let parts = position.iter().zip(&shifts).zip(&axes);
            let hash = parts.fold(0_u64, |hash, ((position, shift), axis)| {
                hash.wrapping_add(axis.multiplier.wrapping_mul((position + shift) as i64 as u64))
            });
            ((hash ^ hash >> 32).wrapping_mul(axes[0].multiplier) >> (u64::BITS - bits)) as usize
        };
        homes.clear();
        homes.extend(positions.chunks_exact(axes.len()).map(home));
        counters.fill(0);
        homes.iter().for_each(|&home| counters[home] = counters[home].saturating_add(1));
        for (sum, &home) in neighbours.iter_mut().zip(&homes) {
            *sum += usize::from(counters[home]);
        }
    }
    *rows = descending(&neighbours).into_iter().map(|at| rows[at]).collect();
}

/// How widely the `inliers` are scattered, from 0 to 1. It goes by the cells of a grid that they occupy, over those that as many
/// other rows do, in the datum where they are most compact.
pub fn scatter(measurements: &Measurements, inliers: &[usize]) -> f64 {
    let mut least: f64 = 1.0;
    for (kind, layout) in measurements.programs.kinds.iter().enumerate() {
        let own: Vec<usize> = inliers
            .iter()
            .copied()
            .filter(|&row| measurements.rows[row].kind == kind)
            .take(RANGE_SAMPLE)
            .collect();
        let all = &measurements.kinds[kind].rows;
        for (_, place) in layout.places().filter(|(datum, _)| datum.is_observed && !own.is_empty())
        {
            let axes = axes(measurements, all, place, &mut Rng::new(0));
            let cells = libm::pow(own.len().min(SCATTER_CELLS) as f64, (axes.len() as f64).recip());
            let occupied = |rows: &[usize]| {
                let cell = |&row: &usize| {
                    let position = |axis: &Axis| {
                        (measurements.rows[row].values[axis.entry] - axis.low) / axis.span * cells
                    };
                    axes.iter().fold(0_u64, |hash, axis| {
                        hash.wrapping_add(
                            axis.multiplier.wrapping_mul(position(axis).clamp(0.0, cells) as u64),
                        )
                    })
                };
                let mut cells: Vec<u64> = rows.iter().map(cell).collect();
                cells.sort_unstable();
                cells.dedup();
                cells.len() as f64
            };
            least = least.min(occupied(&own) / occupied(&all[..own.len()]));
        }
    }
    let [compact, scattered] = SCATTERED;
    ((least - compact) / (scattered - compact)).clamp(0.0, 1.0)
}

/// Those of the `entries` that vary among the `rows`, which are in random order.
fn axes(
    measurements: &Measurements,
    rows: &[usize],
    entries: impl Iterator<Item = usize>,
    rng: &mut Rng,
) -> Vec<Axis> {
    let rows = &rows[..rows.len().min(RANGE_SAMPLE)];
    let tail = (RANGE_TAIL * rows.len() as f64) as usize;
    let axis = |entry: usize| {
        let mut values: Vec<f64> =
            rows.iter().map(|&row| measurements.rows[row].values[entry]).collect();
        let last = rows.len().checked_sub(1 + tail)?;
        let mut nth = |index| *values.select_nth_unstable_by(index, f64::total_cmp).1;
        let (low, high) = (nth(tail), nth(last));
        (high > low).then(|| Axis { entry, low, span: high - low, multiplier: rng.next_u64() | 1 })
    };
    entries.filter_map(axis).collect()
}

/// The indices of small `keys`, largest first, by a counting sort.
fn descending(keys: &[usize]) -> Vec<usize> {
    let mut next = vec![0; keys.iter().max().map_or(0, |most| most + 1)];
    keys.iter().for_each(|&key| next[key] += 1);
    next.iter_mut().rev().fold(0, |start, count| start + std::mem::replace(count, start));
    let mut order = vec![0; keys.len()];
    for (index, &key) in keys.iter().enumerate() {
        order[next[key]] = index;
        next[key] += 1;
    }
    order
}

#[cfg(test)]
mod tests {
    #[test]
    fn equal_keys_keep_their_order() {
        assert_eq!(super::descending(&[1, 4, 0, 4, 1]), [1, 3, 0, 4, 2]);
    }
}
