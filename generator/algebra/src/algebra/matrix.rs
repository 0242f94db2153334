//! Dense matrices over a prime field, and Gaussian elimination.

use super::field::{PrimeField, vectorized};

/// A matrix stored row by row. `matrix[i]` is row `i`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    rows: usize,
    cols: usize,
    entries: Vec<u32>,
}

impl std::ops::Index<usize> for Matrix {
    type Output = [u32];

    #[inline(always)]
    fn index(&self, row: usize) -> &[u32] {
        &self.entries[row * self.cols..][..self.cols]
    }
}

impl std::ops::IndexMut<usize> for Matrix {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [u32] {
        &mut self.entries[row * self.cols..][..self.cols]
    }
}

impl Matrix {
    /// `entries` go row by row.
    pub fn new(rows: usize, cols: usize, entries: Vec<u32>) -> Self {
        assert_eq!(entries.len(), rows * cols);
        Self { rows, cols, entries }
    }

    pub fn zeros(rows: usize, cols: usize) -> Self {
        Self::new(rows, cols, vec![0; rows * cols])
    }

    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> u32) -> Self {
        let mut entries = Vec::with_capacity(rows * cols);
        for row in 0..rows {
            entries.extend((0..cols).map(|col| entry(row, col)));
        }
        Self::new(rows, cols, entries)
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn cols(&self) -> usize {
        self.cols
    }

    /// Row `changed`, and a different row to read.
    #[inline(always)]
    pub fn row_pair(&mut self, changed: usize, read: usize) -> (&mut [u32], &[u32]) {
        let cols = self.cols;
        let (low, high) = self.entries.split_at_mut(changed.max(read) * cols);
        match changed < read {
            true => (&mut low[changed * cols..][..cols], &high[..cols]),
            false => (&mut high[..cols], &low[read * cols..][..cols]),
        }
    }

    /// The exact rank.
    pub fn rank(mut self, field: PrimeField) -> usize {
        self.echelon(field).len()
    }

    /// Brings the matrix to row echelon form with unit pivots, and returns the pivot columns.
    pub fn echelon(&mut self, field: PrimeField) -> Vec<usize> {
        self.eliminate(field, false)
    }

    /// As [`Matrix::echelon`], with zeros above the pivots too.
    pub fn reduce(&mut self, field: PrimeField) -> Vec<usize> {
        self.eliminate(field, true)
    }

    fn eliminate(&mut self, field: PrimeField, above: bool) -> Vec<usize> {
        vectorized(
            #[inline(always)]
            || {
                let mut pivots = Vec::new();
                for col in 0..self.cols {
                    let top = pivots.len();
                    let Some(found) = (top..self.rows).find(|&row| self[row][col] != 0) else {
                        continue;
                    };
                    for entry in col..self.cols {
                        self.entries.swap(top * self.cols + entry, found * self.cols + entry);
                    }
                    let inverse = field.recip(self[top][col]);
                    field.scale(&mut self[top][col..], inverse);
                    // Whole vectors cost less than a scalar remainder, and the extra entries are zero.
                    let start = self.cols.saturating_sub((self.cols - col).next_multiple_of(16));
                    for row in (0..if above { top } else { 0 }).chain(found + 1..self.rows) {
                        let (row, pivot) = self.row_pair(row, top);
                        let factor = row[col];
                        if factor != 0 {
                            field.subtract_multiple(&mut row[start..], factor, &pivot[start..]);
                        }
                    }
                    pivots.push(col);
                }
                pivots
            },
        )
    }

    /// Rows that are a basis of the vectors `x` with `self * x = 0`. Each has a one in a column without
    /// a pivot, where the others are zero.
    pub fn nullspace(mut self, field: PrimeField) -> Matrix {
        let pivots = self.reduce(field);
        let mut basis = Matrix::zeros(self.cols - pivots.len(), self.cols);
        let free = (0..self.cols).filter(|col| pivots.binary_search(col).is_err());
        for (vector, col) in free.enumerate() {
            basis[vector][col] = 1;
            for (row, &pivot) in pivots.iter().enumerate() {
                basis[vector][pivot] = field.neg(self[row][col]);
            }
        }
        basis
    }

    pub fn product(&self, field: PrimeField, right: &Matrix) -> Matrix {
        let entries = (0..self.rows).flat_map(|row| right.combine(field, &self[row])).collect();
        Matrix::new(self.rows, right.cols, entries)
    }

    /// The inverse of a square matrix, if it has one.
    pub fn inverse(&self, field: PrimeField) -> Option<Matrix> {
        let size = self.rows;
        let entry = |i, j| if j < size { self[i][j] } else { u32::from(i + size == j) };
        let mut both = Matrix::from_fn(size, 2 * size, entry);
        let regular = both.reduce(field).into_iter().eq(0..size);
        regular.then(|| Matrix::from_fn(size, size, |i, j| both[i][size + j]))
    }

    /// The combination of the rows with these weights.
    pub fn combine(&self, field: PrimeField, weights: &[u32]) -> Vec<u32> {
        let mut total = vec![0; self.cols];
        vectorized(
            #[inline(always)]
            || {
                for (row, &weight) in weights.iter().enumerate().filter(|(_, w)| **w != 0) {
                    field.subtract_multiple(&mut total, field.neg(weight), &self[row]);
                }
            },
        );
        total
    }
}

/// The span of vectors that arrive one by one.
#[derive(Clone, Debug)]
pub struct Span {
    field: PrimeField,
    width: usize,
    /// Each with its pivot column, where it is one and all later vectors are zero.
    vectors: Vec<(usize, Vec<u32>)>,
}

impl Span {
    /// Only the first `width` entries of a vector count. Any further ones are carried along.
    pub fn new(field: PrimeField, width: usize) -> Self {
        Self { field, width, vectors: Vec::new() }
    }

    pub fn rank(&self) -> usize {
        self.vectors.len()
    }

    /// Adds `vector` if it is independent. Otherwise returns it reduced: zeros, then the carried entries.
    pub fn insert(&mut self, mut vector: Vec<u32>) -> Option<Vec<u32>> {
        let field = self.field;
        vectorized(
            #[inline(always)]
            || {
                for (pivot, earlier) in &self.vectors {
                    let factor = vector[*pivot];
                    if factor != 0 {
                        field.subtract_multiple(&mut vector, factor, earlier);
                    }
                }
            },
        );
        let Some(pivot) = vector[..self.width].iter().position(|&entry| entry != 0) else {
            return Some(vector);
        };
        let inverse = field.recip(vector[pivot]);
        field.scale(&mut vector, inverse);
        self.vectors.push((pivot, vector));
        None
    }

    /// A basis as rows.
    pub fn into_matrix(self) -> Matrix {
        Matrix::from_fn(self.rank(), self.width, |row, col| self.vectors[row].1[col])
    }
}

#[cfg(test)]
mod tests {
    use minsolve_core::random::Rng;

    use super::*;

    #[test]
    fn a_product_of_thin_factors_has_their_rank_and_the_matching_nullspace() {
        let (field, mut rng) = (PrimeField::nth(0), Rng::new(2));
        for (rows, inner, cols) in [(5, 3, 40), (40, 17, 21), (4, 0, 4), (6, 6, 6)] {
            let left = Matrix::from_fn(rows, inner, |_, _| field.random(&mut rng));
            let right = Matrix::from_fn(cols, inner, |_, _| field.random(&mut rng));
            let product = Matrix::from_fn(rows, cols, |i, j| field.dot(&left[i], &right[j]));
            assert_eq!(product.clone().rank(field), inner);
            let null = product.clone().nullspace(field);
            assert_eq!(null.rows(), cols - inner);
            assert!(
                (0..null.rows()).all(|k| (0..rows).all(|i| field.dot(&product[i], &null[k]) == 0))
            );
        }
    }
}
