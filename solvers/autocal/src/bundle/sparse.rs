//! A symmetric matrix of square blocks, most of them zero, and its sparse Cholesky solve.
//!
//! Two views have a block only if they see a common point. The views are ordered by approximate
//! minimum degree on that graph, which is far smaller than the graph of the matrix's entries.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};
use nalgebra::DMatrix;

/// Ridges tried on the matrix, relative to its scale. The first is at the level of rounding, so
/// that it passes for no information.
const RIDGES: [f64; 4] = [1e-14, 1e-12, 1e-9, 1e-6];

/// A block, row after row.
pub(super) type Block<const N: usize> = [[f64; N]; N];

/// The blocks of one row, up to the diagonal.
#[derive(Clone)]
pub(super) struct BlockRow<const N: usize> {
    /// In increasing order, so the diagonal is the last.
    columns: Vec<usize>,
    blocks: Vec<Block<N>>,
}

impl<const N: usize> BlockRow<N> {
    /// The block in a column, which is made if need be.
    #[inline]
    pub fn block(&mut self, column: usize) -> &mut Block<N> {
        let place = self.columns.binary_search(&column).unwrap_or_else(|place| {
            self.columns.insert(place, column);
            self.blocks.insert(place, [[0.0; N]; N]);
            place
        });
        &mut self.blocks[place]
    }

    fn diagonal(&self) -> &Block<N> {
        &self.blocks[self.blocks.len() - 1]
    }
}

/// The lower triangle.
#[derive(Clone)]
pub(super) struct BlockMatrix<const N: usize> {
    pub rows: Vec<BlockRow<N>>,
}

/// A sparsity pattern in compressed columns.
struct Pattern {
    starts: Vec<usize>,
    rows: Vec<usize>,
}

impl Pattern {
    fn new() -> Self {
        Self { starts: vec![0], rows: Vec::new() }
    }

    fn end_column(&mut self) {
        self.starts.push(self.rows.len());
    }

    fn view(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let size = self.starts.len() - 1;
        SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows)
    }
}

impl<const N: usize> BlockMatrix<N> {
    pub fn zeros(size: usize) -> Self {
        let row = |i| BlockRow { columns: vec![i], blocks: vec![[[0.0; N]; N]] };
        Self { rows: (0..size).map(row).collect() }
    }

    pub fn largest_diagonal_entry(&self) -> f64 {
        let entries = self.rows.iter().flat_map(|row| (0..N).map(|i| row.diagonal()[i][i]));
        entries.fold(0.0, f64::max)
    }

    /// Solves with `addition(i)` added to diagonal block `i`, and with the least ridge, relative to
    /// `scale`, that makes the matrix positive definite. `None` if none does.
    pub fn solve(
        &self,
        addition: impl Fn(usize) -> Block<N>,
        scale: f64,
        mut right: DMatrix<f64>,
    ) -> Option<DMatrix<f64>> {
        let (pattern, mut values) = self.upper_triangle(addition);
        let [forward, inverse] = self.ordering()?;
        let ordering =
            SymmetricOrdering::Custom(PermRef::new_checked(&forward, &inverse, forward.len()));
        let symbolic =
            factorize_symbolic_cholesky(pattern.view(), Side::Upper, ordering, Default::default())
                .ok()?;
        let (size, count) = right.shape();
        let scratch = (symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()))
            .or(symbolic.solve_in_place_scratch::<f64>(count, Par::Seq));
        let mut scratch = MemBuffer::try_new(scratch).ok()?;
        let (stack, mut storage) = (MemStack::new(&mut scratch), vec![0.0; symbolic.len_val()]);
        for ridge in RIDGES {
            pattern.starts[1..].iter().for_each(|end| values[end - 1] += ridge * scale);
            if let Ok(factor) = symbolic.factorize_numeric_llt(
                &mut storage,
                SparseColMatRef::new(pattern.view(), &values),
                Side::Upper,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            ) {
                let view = MatMut::from_column_major_slice_mut(right.as_mut_slice(), size, count);
                factor.solve_in_place_with_conj(Conj::No, view, Par::Seq, stack);
                return Some(right);
            }
        }
        None
    }

    /// The rows of the lower triangle are the columns of the upper one.
    fn upper_triangle(&self, addition: impl Fn(usize) -> Block<N>) -> (Pattern, Vec<f64>) {
        let (mut pattern, mut values) = (Pattern::new(), Vec::new());
        for (i, row) in self.rows.iter().enumerate() {
            let (added, before) = (addition(i), row.columns.len() - 1);
            for (r, added) in added.iter().enumerate() {
                for (&j, block) in row.columns[..before].iter().zip(&row.blocks) {
                    pattern.rows.extend(N * j..N * (j + 1));
                    values.extend(block[r]);
                }
                pattern.rows.extend(N * i..=N * i + r);
                values.extend((0..=r).map(|c| row.diagonal()[r][c] + added[c]));
                pattern.end_column();
            }
        }
        (pattern, values)
    }

    /// A permutation of the entries' rows that keeps the factor sparse, and its inverse.
    fn ordering(&self) -> Option<[Vec<usize>; 2]> {
        let (size, mut graph) = (self.rows.len(), Pattern::new());
        for row in &self.rows {
            graph.rows.extend(&row.columns);
            graph.end_column();
        }
        let (mut forward, mut inverse) = (vec![0; size], vec![0; size]);
        let mut scratch = MemBuffer::new(amd::order_scratch::<usize>(size, graph.rows.len()));
        let stack = MemStack::new(&mut scratch);
        amd::order(&mut forward, &mut inverse, graph.view(), Default::default(), stack).ok()?;
        Some(
            [forward, inverse].map(|order| order.iter().flat_map(|i| N * i..N * (i + 1)).collect()),
        )
    }
}

#[cfg(test)]
mod tests {
    use minsolve_core::random::Rng;

    use super::*;

    #[test]
    fn a_sparse_solve_matches_a_dense_one() {
        let mut rng = Rng::new(1);
        for size in [1, 2, 7, 60] {
            let mut sparse = BlockMatrix::<3>::zeros(size);
            let mut dense = DMatrix::identity(3 * size, 3 * size) * 50.0;
            for _ in 1..3 * size - 2 {
                let i = 1 + rng.below(size - 1);
                let j = rng.below(i);
                for (r, c) in (0..9).map(|entry| (entry / 3, entry % 3)) {
                    let value = rng.normal();
                    sparse.rows[i].block(j)[r][c] += value;
                    dense[(3 * i + r, 3 * j + c)] += value;
                    dense[(3 * j + c, 3 * i + r)] += value;
                }
            }
            let right = DMatrix::from_fn(3 * size, 2, |_, _| rng.normal());
            let diagonal = |value| [[value, 0.0, 0.0], [0.0, value, 0.0], [0.0, 0.0, value]];
            let solution = sparse.solve(|_| diagonal(50.0), 1.0, right.clone()).unwrap();
            assert!((dense * solution - &right).amax() < 1e-12);
            assert!(sparse.solve(|_| diagonal(-1.0), 1.0, right).is_none());
        }
    }
}
