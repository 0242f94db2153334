//! All eigenvalues of one real matrix: balancing, Hessenberg form, then Francis's double-shift QR steps.
//! It needs no allocation and gives the same bits on every machine, which a library's would not.

use super::reduce_to_hessenberg;
use crate::linear::scale;

/// QR steps allowed for each eigenvalue; two or three are usual.
const MAX_STEPS: usize = 60;
/// After this many steps without progress, an odd shift breaks the symmetry that stalls them.
const STALLED: usize = 10;
/// Columns that a reflection works on at once.
const COLUMNS: usize = 8;
/// Passes of balancing; more hardly change the norms.
const BALANCING_PASSES: usize = 6;

/// Writes each eigenvalue as `[real, imaginary]`, and overwrites `matrix`. False if it or they are
/// not finite, or the iteration does not converge.
#[inline(always)]
pub fn eigenvalues(matrix: &mut [f64], size: usize, values: &mut [[f64; 2]]) -> bool {
    let (matrix, values) = (&mut matrix[..size * size], &mut values[..size]);
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return false;
    }
    balance(matrix, size);
    reduce_to_hessenberg(matrix, size, crate::linear::STRICT);
    for (index, row) in matrix.chunks_exact_mut(size).enumerate() {
        row[(index + 2).min(size)..].fill(0.0);
    }
    iterate(matrix, size, values) && values.as_flattened().iter().all(|part| part.is_finite())
}

/// Evens out the norms of each row and its column, by powers of two.
#[inline(always)]
fn balance(matrix: &mut [f64], size: usize) {
    for _ in 0..BALANCING_PASSES {
        let mut changed = false;
        for i in 0..size {
            let diagonal = std::mem::take(&mut matrix[i * size + i]);
            let row = sum_of_sizes(size, |j| matrix[i * size + j]);
            let column = sum_of_sizes(size, |j| matrix[j * size + i]);
            let factor = f64::from_bits((row / column).sqrt().to_bits() & f64::INFINITY.to_bits());
            if factor.is_normal() && !(0.5..=1.0).contains(&factor) {
                scale(&mut matrix[i * size..][..size], factor.recip());
                matrix.chunks_exact_mut(size).for_each(|row| row[i] *= factor);
                changed = true;
            }
            matrix[i * size + i] = diagonal;
        }
        if !changed {
            break;
        }
    }
}

/// In four chains, so that the additions overlap.
#[inline(always)]
fn sum_of_sizes(count: usize, entry: impl Fn(usize) -> f64) -> f64 {
    let mut sums = [0.0; 4];
    for index in 0..count {
        sums = [sums[1], sums[2], sums[3], sums[0] + entry(index).abs()];
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

/// Deflates a lower Hessenberg matrix from its end.
#[inline(always)]
fn iterate(h: &mut [f64], size: usize, values: &mut [[f64; 2]]) -> bool {
    let (mut end, mut steps) = (size, 0);
    while end > 0 {
        let at = |row: usize, column: usize| h[row * size + column];
        let coupled = |i: usize| {
            at(i - 1, i).abs() > f64::EPSILON * (at(i - 1, i - 1).abs() + at(i, i).abs())
        };
        let (last, mut start) = (end - 1, end - 1);
        while start > 0 && coupled(start) {
            start -= 1;
        }
        if start == last {
            values[last] = [at(last, last), 0.0];
            (end, steps) = (last, 0);
            continue;
        }
        let (a, d) = (at(last - 1, last - 1), at(last, last));
        let coupling = at(last - 1, last) * at(last, last - 1);
        if start + 1 == last {
            values[start..end].copy_from_slice(&of_block(a, d, coupling));
            (end, steps) = (start, 0);
            continue;
        }
        steps += 1;
        if steps > MAX_STEPS {
            return false;
        }
        let odd = d + 0.8 * (at(last - 1, last).abs() + at(last - 2, last - 1).abs());
        let shifts = if steps % STALLED == 0 { [odd, odd, 0.0] } else { [a, d, coupling] };
        francis_step(h, size, start, end, shifts);
    }
    true
}

/// The eigenvalues of a 2 by 2 block with this diagonal and product of the other two entries.
fn of_block(a: f64, d: f64, coupling: f64) -> [[f64; 2]; 2] {
    let half_gap = 0.5 * (a - d);
    let discriminant = half_gap * half_gap + coupling;
    let root = discriminant.abs().sqrt();
    if discriminant < 0.0 {
        return [[d + half_gap, root], [d + half_gap, -root]];
    }
    let far = half_gap + root.copysign(half_gap);
    [[d + far, 0.0], [if far == 0.0 { d } else { d - coupling / far }, 0.0]]
}

/// Chases a bulge along the block `start..end`. The shifts are the eigenvalues of a block as in
/// [`of_block`].
#[inline(always)]
fn francis_step(h: &mut [f64], size: usize, start: usize, end: usize, [a, d, coupling]: [f64; 3]) {
    let at = |row: usize, column: usize| h[(start + row) * size + start + column];
    let (from_a, from_d) = (at(0, 0) - a, at(0, 0) - d);
    let mut bulge =
        [(from_a * from_d - coupling) / at(0, 1) + at(1, 0), from_a + (at(1, 1) - d), at(1, 2)];
    for k in start..end - 1 {
        let width = (end - k).min(3);
        if k > start {
            bulge = [0.0; 3];
            bulge[..width].copy_from_slice(&h[(k - 1) * size + k..][..width]);
        }
        let [x, y, z] = bulge;
        let length = (x * x + y * y + z * z).sqrt().copysign(x);
        if length == 0.0 {
            continue;
        }
        if k > start {
            h[(k - 1) * size + k..][..width].copy_from_slice(&[-length, 0.0, 0.0][..width]);
        }
        // The reflection is `I - u v'`.
        let (by_length, by_sum) = (length.recip(), (x + length).recip());
        let (u, v) = (
            [(x + length) * by_length, y * by_length, z * by_length],
            [1.0, y * by_sum, z * by_sum],
        );
        if width == 3 {
            reflect::<3>(h, size, k, start..end, u, v);
        } else {
            reflect::<2>(h, size, k, start..end, u, v);
        }
    }
}

/// Applies a reflection of the `N` coordinates from `k` to both sides of the block.
#[inline(always)]
fn reflect<const N: usize>(
    h: &mut [f64],
    size: usize,
    k: usize,
    block: std::ops::Range<usize>,
    u: [f64; 3],
    v: [f64; 3],
) {
    let apply = |x: [f64; N]| -> [f64; N] {
        let share = (1..N).fold(x[0], |share, i| share + v[i] * x[i]);
        std::array::from_fn(|i| x[i] - share * u[i])
    };
    for row in h[k * size..block.end * size].chunks_exact_mut(size) {
        if let Some(entries) = row[k..].first_chunk_mut() {
            *entries = apply(*entries);
        }
    }
    // Columns go in whole blocks, which become vectors. Those before `block` are finished and may change.
    let (rows, mut end) = (&mut h[k * size..(k + N) * size], (k + 4).min(block.end));
    while end > block.start && end >= COLUMNS {
        end -= COLUMNS;
        let mut shares = [0.0; COLUMNS];
        shares.copy_from_slice(&rows[end..end + COLUMNS]);
        for i in 1..N {
            shares
                .iter_mut()
                .zip(&rows[i * size + end..][..COLUMNS])
                .for_each(|(share, x)| *share += v[i] * x);
        }
        for i in 0..N {
            rows[i * size + end..][..COLUMNS]
                .iter_mut()
                .zip(shares)
                .for_each(|(x, share)| *x -= share * u[i]);
        }
    }
    for column in block.start..end {
        let reflected = apply(std::array::from_fn(|i| rows[i * size + column]));
        (0..N).for_each(|i| rows[i * size + column] = reflected[i]);
    }
}
