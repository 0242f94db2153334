//! The Jacobian's LU factorisation, scheduled once for its pattern of zeros.
//!
//! Pivots are chosen by Markowitz's rule with random ties, on the Jacobian's values over a prime
//! field, so none is zero on the whole solution set. The cheapest of several orders is kept.

use minsolve_core::homotopy::internal::{MAX_PRODUCTS, Shape};
use minsolve_core::random::Rng;

use super::schedule::{Instruction, Kind, Place};
use crate::algebra::{Matrix, PrimeField};

/// Orders to try, as far as `SEARCH_WORK` entry updates allow.
const TRIES: usize = 64;
const SEARCH_WORK: usize = 20_000_000;

/// A pivot order, and the pattern of the factors in that order.
pub(super) struct Elimination {
    /// The row and column of each pivot.
    pub pivots: Vec<(usize, usize)>,
    /// By original row and column.
    filled: Vec<Vec<bool>>,
    cost: usize,
}

impl Elimination {
    /// The best order found for one factorisation per `solves` solves. `None` if `values` is singular.
    pub fn search(
        pattern: &[Vec<bool>],
        values: &Matrix,
        field: PrimeField,
        solves: usize,
    ) -> Option<Self> {
        let tries = (SEARCH_WORK / pattern.len().pow(3)).clamp(1, TRIES) as u64;
        let attempt = |seed| Self::greedy(pattern, values.clone(), field, solves, Rng::new(seed));
        (0..tries).filter_map(attempt).min_by_key(|order| order.cost)
    }

    fn greedy(
        pattern: &[Vec<bool>],
        mut values: Matrix,
        field: PrimeField,
        solves: usize,
        mut rng: Rng,
    ) -> Option<Self> {
        let size = pattern.len();
        let mut order = Self { pivots: Vec::new(), filled: pattern.to_vec(), cost: 0 };
        let (mut rows, mut columns): (Vec<usize>, Vec<usize>) =
            ((0..size).collect(), (0..size).collect());
        while !rows.is_empty() {
            let filled = &mut order.filled;
            let entries = rows.iter().flat_map(|&r| columns.iter().map(move |&c| (r, c)));
            let (mut in_row, mut in_column) = (vec![0; size], vec![0; size]);
            for (r, c) in entries.clone().filter(|&(r, c)| filled[r][c]) {
                in_row[r] += 1;
                in_column[c] += 1;
            }
            let products = |(r, c): (usize, usize)| (in_row[r] - 1) * (in_column[c] - 1);
            let usable = entries.filter(|&(r, c)| values[r][c] != 0);
            let (row, column) =
                usable.min_by_key(|&at| (products(at) + 1) * (1000 + rng.below(400)))?;
            order.cost +=
                products((row, column)) + in_row[row] + solves * (in_row[row] + in_column[column]);
            order.pivots.push((row, column));
            rows.retain(|&r| r != row);
            columns.retain(|&c| c != column);
            let inverse = field.recip(values[row][column]);
            for &r in &rows {
                if filled[r][column] {
                    let factor = field.mul(values[r][column], inverse);
                    let (changed, read) = values.row_pair(r, row);
                    field.subtract_multiple(changed, factor, read);
                    columns.iter().for_each(|&c| filled[r][c] |= filled[row][c]);
                }
            }
        }
        Some(order)
    }

    /// The row and column of each entry of the factors, fill-in included, in register order.
    pub fn entries(&self) -> Vec<(usize, usize)> {
        let size = self.pivots.len();
        let all = (0..size).flat_map(|r| (0..size).map(move |c| (r, c)));
        all.filter(|&(r, c)| self.filled[r][c]).collect()
    }

    /// Crout's factorisation in place of the entries from register `matrix`, and the substitution in
    /// place of the right-hand side from register `side`. `U` has a unit diagonal, and the diagonal of
    /// `L` is kept inverted. An equation's right-hand side is at the unknown that it pivots on.
    pub fn instructions(&self, matrix: usize, side: usize) -> [Vec<Instruction>; 2] {
        let size = self.pivots.len();
        let entries = self.entries();
        let at = |i: usize, j: usize| {
            let found = entries.binary_search(&(self.pivots[i].0, self.pivots[j].1));
            found.ok().map(|offset| Place::Register(matrix + offset))
        };
        let unknown = |i: usize| Place::Register(side + self.pivots[i].1);
        let (mut factor, mut substitute) = (Vec::new(), Vec::new());
        for k in 0..size {
            for (i, j) in (k..size).map(|i| (i, k)).chain((k + 1..size).map(|j| (k, j))) {
                let Some(to) = at(i, j) else { continue };
                let products = (0..k).filter_map(|m| Some([at(i, m)?, at(m, j)?]));
                eliminate(&mut factor, to, products, at(k, k).filter(|_| j > k));
                if i == j {
                    factor.push(Instruction {
                        kind: Kind::plain(Shape::Inverse),
                        to,
                        from: vec![to],
                    });
                }
            }
        }
        for i in 0..size {
            let products = (0..i).filter_map(|j| Some([at(i, j)?, unknown(j)]));
            eliminate(&mut substitute, unknown(i), products, at(i, i));
        }
        for i in (0..size).rev() {
            let products = (i + 1..size).rev().filter_map(|j| Some([at(i, j)?, unknown(j)]));
            eliminate(&mut substitute, unknown(i), products, None);
        }
        [factor, substitute]
    }
}

/// Subtracts `products` from `to` and then multiplies it by `scale`. The short piece comes last, as it
/// waits for the newest values.
fn eliminate(
    into: &mut Vec<Instruction>,
    to: Place,
    products: impl Iterator<Item = [Place; 2]>,
    scale: Option<Place>,
) {
    let products: Vec<[Place; 2]> = products.collect();
    let pieces = products.len().div_ceil(MAX_PRODUCTS).max(scale.is_some().into());
    let mut chunks = products.chunks(MAX_PRODUCTS);
    for piece in 1..=pieces {
        let chunk = chunks.next().unwrap_or_default();
        let scale = scale.filter(|_| piece == pieces);
        let shape = Shape::Eliminate { products: chunk.len(), scaled: scale.is_some() };
        let from = chunk.iter().flatten().copied().chain(scale).collect();
        into.push(Instruction { kind: Kind::plain(shape), to, from });
    }
}
