//! An orthonormal null space in general position.
//!
//! Fixed random vectors are projected off the rows and orthonormalised. Unlike a basis from pivoting or
//! reflections, this one varies continuously with the matrix and is not aligned with the axes, so
//! special scenes do not put a root at infinity in the chart that a spec lays over it.
//!
//! The rows go through modified Gram-Schmidt. Projecting off them last to first makes the result
//! backward stable (Bjorck and Paige, 1992).

use super::{dot, scale, subtract_multiple};
use crate::lane::Lane;
use crate::random::Rng;

/// A row that keeps less than this share of its squared length is dependent on the others up to
/// rounding. The null space is then larger than asked for, and NaN is returned.
const DEPENDENT: f64 = 1e-27;
/// The same in twice the working precision.
const DEPENDENT_EXTENDED: f64 = 1e-54;

/// A prime, so that the vectors differ for any row length.
const DIRECTIONS: usize = 1021;

static RANDOM: [f64; DIRECTIONS] = {
    let mut rng = Rng::new(1);
    let mut values = [0.0; DIRECTIONS];
    let mut index = 0;
    while index < DIRECTIONS {
        values[index] = rng.uniform() - 0.5;
        index += 1;
    }
    values
};

/// This entry of the fixed vectors, one after another.
pub fn direction(index: usize) -> f64 {
    RANDOM[index % DIRECTIONS]
}

/// Writes `cols - rows` null vectors of `matrix`, which is overwritten, one after another.
#[inline(always)]
pub fn nullspace<L: Lane>(rows: usize, cols: usize, matrix: &mut [L], result: &mut [L]) {
    let (matrix, result) = (&mut matrix[..rows * cols], &mut result[..(cols - rows) * cols]);
    if let ([a, b], [x, y]) = (&*matrix, &mut *result) {
        // The same vector, without waiting for one normalisation after the other.
        let side = L::splat(RANDOM[1]).fma(*a, L::splat(-RANDOM[0]) * *b);
        let inverse = a.fma(*a, *b * *b).sqrt().recip();
        let factor = side.if_positive(inverse, -inverse);
        (*x, *y) = (-*b * factor, *a * factor);
        return;
    }
    orthonormalise(matrix, cols);
    for (index, entry) in result.iter_mut().enumerate() {
        *entry = L::splat(RANDOM[index % DIRECTIONS]);
    }
    for row in matrix.chunks_exact(cols).rev() {
        for vector in result.chunks_exact_mut(cols) {
            let share = dot(row, vector);
            subtract_multiple(vector, share, row);
        }
    }
    orthonormalise(result, cols);
}

#[inline(always)]
fn orthonormalise<L: Lane>(mut rows: &mut [L], cols: usize) {
    let mut shortest = L::splat(f64::INFINITY);
    for row in rows.chunks_exact(cols) {
        shortest = shortest.min(dot(row, row));
    }
    while let Some((row, rest)) = rows.split_at_mut_checked(cols) {
        let square = dot(row, row);
        let independent = (shortest
            * L::splat(if L::EXTENDED { DEPENDENT_EXTENDED } else { DEPENDENT }))
        .less(square);
        let inverse = L::select(independent, square.recip(), L::splat(f64::NAN));
        for other in rest.chunks_exact_mut(cols) {
            let share = dot(row, other) * inverse;
            subtract_multiple(other, share, row);
        }
        scale(row, inverse.sqrt());
        rows = rest;
    }
}
