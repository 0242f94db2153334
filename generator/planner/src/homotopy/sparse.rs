//! The Jacobian's LU factorisation, scheduled once for its pattern of zeros.
//!
//! Pivots are chosen by Markowitz's rule with random ties, on the Jacobian's values over a prime
//! field, so none is zero on the whole solution set. The cheapest of several orders is kept.

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;
use rustc_hash::FxHashMap;

use crate::algebra::{Matrix, PrimeField};
use crate::graph::{Graph, Node};
use crate::program::Stores;

/// Orders to try, as far as `SEARCH_WORK` entry updates allow.
const TRIES: usize = 64;
const SEARCH_WORK: usize = 20_000_000;

/// A pivot order, and the pattern of the factors in that order.
pub(super) struct Elimination {
    /// The row and column of each pivot.
    pivots: Vec<(usize, usize)>,
    /// The row and column of each entry of the factors, in register order: the Jacobian's own, and then
    /// the fill-in.
    pub entries: Vec<(usize, usize)>,
    fill_in: usize,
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
        let mut order = Self { pivots: Vec::new(), entries: Vec::new(), fill_in: 0, cost: 0 };
        let mut filled = pattern.to_vec();
        let (mut rows, mut columns): (Vec<usize>, Vec<usize>) =
            ((0..size).collect(), (0..size).collect());
        while !rows.is_empty() {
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
        let all = (0..size).flat_map(|r| (0..size).map(move |c| (r, c)));
        let (own, fill_in): (Vec<_>, Vec<_>) =
            all.filter(|&(r, c)| filled[r][c]).partition(|&(r, c)| pattern[r][c]);
        Some(Self { fill_in: fill_in.len(), entries: [own, fill_in].concat(), ..order })
    }

    /// The entries that are not fill-in.
    pub fn jacobian_entries(&self) -> &[(usize, usize)] {
        &self.entries[..self.entries.len() - self.fill_in]
    }

    /// Where an equation's right-hand side is: at the unknown that it pivots on.
    pub fn side(&self, row: usize) -> usize {
        self.pivots.iter().find(|pivot| pivot.0 == row).expect("every row has a pivot").1
    }

    /// Crout's factorisation, in place of the entries from register `matrix`. `U` has a unit diagonal,
    /// and the diagonal of `L` is kept inverted.
    pub fn factor(&self, graph: &mut Graph, matrix: usize) -> Stores {
        let (size, offsets) = (self.pivots.len(), self.offsets());
        let (mut factors, mut stores) = (FxHashMap::default(), Stores::new());
        for k in 0..size {
            for (i, j) in (k..size).map(|i| (i, k)).chain((k + 1..size).map(|j| (k, j))) {
                let Some(&offset) = offsets.get(&(i, j)) else { continue };
                let is_given = offset < self.jacobian_entries().len();
                let given = if is_given { graph.slot(matrix + offset) } else { Node::ZERO };
                let pair = |m| Some([*factors.get(&(i, m))?, *factors.get(&(m, j))?]);
                let reduced = reduce(graph, given, (0..k).filter_map(pair).collect());
                let entry = match (i == k, j == k) {
                    (true, true) => graph.recip(reduced),
                    (true, false) => graph.mul(reduced, factors[&(k, k)]),
                    (false, _) => reduced,
                };
                factors.insert((i, j), entry);
                stores.push((entry, matrix + offset));
            }
        }
        stores
    }

    /// The solution in place of the right-hand side from register `side`, by those factors.
    pub fn substitute(&self, graph: &mut Graph, matrix: usize, side: usize) -> Stores {
        let size = self.pivots.len();
        let factor = |(at, offset)| (at, graph.slot(matrix + offset));
        let mut offsets: Vec<_> = self.offsets().into_iter().collect();
        offsets.order();
        let factors: FxHashMap<(usize, usize), Node> = offsets.into_iter().map(factor).collect();
        let registers: Vec<usize> = self.pivots.iter().map(|pivot| side + pivot.1).collect();
        let mut values: Vec<Node> = registers.iter().map(|&own| graph.slot(own)).collect();
        for i in 0..size {
            let pair = |j| Some([*factors.get(&(i, j))?, values[j]]);
            let reduced = reduce(graph, values[i], (0..i).filter_map(pair).collect());
            values[i] = graph.mul(reduced, factors[&(i, i)]);
        }
        for i in (0..size).rev() {
            let pair = |j| Some([*factors.get(&(i, j))?, values[j]]);
            values[i] = reduce(graph, values[i], (i + 1..size).rev().filter_map(pair).collect());
        }
        values.into_iter().zip(registers).rev().collect()
    }

    /// The number of each entry, by its row and column in the order of the pivots.
    fn offsets(&self) -> FxHashMap<(usize, usize), usize> {
        let (mut rows, mut columns) = (vec![0; self.pivots.len()], vec![0; self.pivots.len()]);
        for (k, &(row, column)) in self.pivots.iter().enumerate() {
            (rows[row], columns[column]) = (k, k);
        }
        self.entries.iter().map(|&(row, column)| (rows[row], columns[column])).zip(0..).collect()
    }
}

/// `value` less the products of `pairs`, in their order: the newest values come last.
fn reduce(graph: &mut Graph, value: Node, pairs: Vec<[Node; 2]>) -> Node {
    pairs.into_iter().fold(value, |total, [a, b]| {
        let product = graph.mul(a, b);
        graph.sub(total, product)
    })
}
