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

/// An entry of the measurements that varies.
struct Axis {
    entry: usize,
    low: f64,
    span: f64,
    /// An odd random number, which hashes the cell's position on this axis.
    multiplier: u64,
}

/// The rows, the most crowded first.
pub fn rank(measurements: &Measurements, rng: &mut Rng) -> Vec<usize> {
    let (len, axes) = (measurements.len(), axes(measurements, rng));
    let cells = libm::pow(CELLS_PER_ROW * len as f64, (axes.len() as f64).recip());
    let mut positions = Vec::with_capacity(len * axes.len());
    for row in (0..len).map(|row| measurements.row(row)) {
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
    descending(&neighbours)
}

fn axes(measurements: &Measurements, rng: &mut Rng) -> Vec<Axis> {
    let count = measurements.len().min(RANGE_SAMPLE);
    let tail = (RANGE_TAIL * count as f64) as usize;
    let axis = |entry| {
        let mut values: Vec<f64> = (0..count).map(|row| measurements.row(row)[entry]).collect();
        let mut nth = |index| *values.select_nth_unstable_by(index, f64::total_cmp).1;
        let (low, high) = (nth(tail), nth(count - 1 - tail));
        (high > low).then(|| Axis { entry, low, span: high - low, multiplier: rng.next_u64() | 1 })
    };
    (0..measurements.entries).filter_map(axis).collect()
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
