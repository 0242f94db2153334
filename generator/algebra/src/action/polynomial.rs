//! The characteristic polynomial of a small action matrix, as a program without pivots.
//!
//! Most rows of that matrix are a single 1, and the graph drops all the products with their zeros.

use minsolve_core::action::{HIGHEST_CLOSED_FORM, PreciseTape};
use rustc_hash::FxHashMap;

use super::routines::precise_tape;
use super::tuning::Precision;
use crate::graph::{Graph, Node, subsets};
use crate::program::Program;

/// With more chains, there are too many minors, and their terms cancel too far.
const MOST_FOR_MINORS: usize = 3;
/// The program for `k` chains and degree `n` has about `k n^2` operations, and beyond this many a loop is as fast.
const MOST_OPERATIONS: usize = 3000;

/// `Routine::Polynomial` for chains of these lengths. It is empty unless this `precision` goes without pivots, and the
/// matrix is small. One chain is its own polynomial, and a closed form always takes minors.
pub fn polynomial_routine(chains: &[u16], precision: Precision) -> (Program, PreciseTape) {
    let (k, n) = (chains.len(), usize::from(chains.iter().sum::<u16>()));
    let mut graph = Graph::default();
    let rows: Vec<Node> = (0..k * n).map(|index| graph.slot(index)).collect();
    let is_small = k * n * n <= MOST_OPERATIONS;
    let (rows, coefficients) = match precision {
        _ if k == 1 || n <= HIGHEST_CLOSED_FORM => {
            (&rows[..], by_minors(&mut graph, &rows, chains))
        }
        Precision::Minors if is_small && k <= MOST_FOR_MINORS => {
            (&rows[..], by_minors(&mut graph, &rows, chains))
        }
        Precision::Unpivoted if is_small => {
            (&rows[..], by_hessenberg_form(&mut graph, &rows, chains))
        }
        _ => Default::default(),
    };
    (
        Program::new(&graph, &[&[], rows], &coefficients),
        precise_tape(&graph, [&[], rows], &coefficients),
    )
}

/// What the core does with loops: elementary similarities, and then La Budde's recurrence.
fn by_hessenberg_form(graph: &mut Graph, rows: &[Node], chains: &[u16]) -> Vec<Node> {
    let n = rows.len() / chains.len();
    let mut matrix: Vec<Vec<Node>> = Vec::new();
    for (&length, last) in chains.iter().zip(rows.chunks(n)) {
        for next in (matrix.len() + 1..).take(usize::from(length) - 1) {
            matrix.push(
                (0..n).map(|column| if column == next { Node::ONE } else { Node::ZERO }).collect(),
            );
        }
        matrix.push(last.iter().map(|&entry| graph.neg(entry)).collect());
    }
    for next in 1..n - 1 {
        let inverse = graph.recip(matrix[next - 1][next]);
        let shares = graph.scaled(&matrix[next - 1][next + 1..], inverse);
        for row in &mut matrix[next..] {
            let factor = graph.neg(row[next]);
            add_multiple(graph, &mut row[next + 1..], factor, &shares);
        }
        let (above, below) = matrix.split_at_mut(next + 1);
        for (row, &share) in below.iter().zip(&shares) {
            add_multiple(graph, &mut above[next], share, row);
        }
    }
    let mut minors = vec![vec![Node::ONE]];
    for (i, row) in matrix.iter().enumerate() {
        let (mut minor, mut product) =
            ([&[Node::ZERO], &minors[i][..]].concat(), graph.neg(Node::ONE));
        let mut factors = vec![Node::ZERO; i + 1];
        for j in (0..=i).rev() {
            factors[j] = graph.mul(row[j], product);
            product = if j > 0 { graph.mul(product, matrix[j - 1][j]) } else { product };
        }
        for (earlier, factor) in minors.iter().zip(factors) {
            add_multiple(graph, &mut minor, factor, earlier);
        }
        minors.push(minor);
    }
    minors[n][..n].to_vec()
}

fn add_multiple(graph: &mut Graph, target: &mut [Node], factor: Node, source: &[Node]) {
    for (entry, &other) in target.iter_mut().zip(source) {
        let product = graph.mul(factor, other);
        *entry = graph.add(*entry, product);
    }
}

/// Along a chain an eigenvector is its first entry times powers of the eigenvalue. So with `k` chains the characteristic
/// polynomial is the determinant of a `k` by `k` matrix of polynomials, which is expanded column by column.
fn by_minors(graph: &mut Graph, rows: &[Node], chains: &[u16]) -> Vec<Node> {
    let (k, n) = (chains.len(), rows.len() / chains.len());
    let mut minors = FxHashMap::from_iter([(Vec::new(), vec![Node::ONE])]);
    let mut end = n;
    // The shortest chains come first, so that the many small minors have low degrees.
    for column in (0..k).rev() {
        let start = end - usize::from(chains[column]);
        let entry = |row: usize| -> Vec<Node> {
            let monic = (row == column).then_some(Node::ONE);
            rows[row * n..][start..end].iter().copied().chain(monic).collect()
        };
        let mut expand = |subset: Vec<usize>| {
            let mut terms = vec![Vec::new(); n - start + 1];
            for (place, &row) in subset.iter().enumerate() {
                let others: Vec<usize> =
                    subset.iter().copied().filter(|&other| other != row).collect();
                for (power, &factor) in entry(row).iter().enumerate() {
                    for (terms, &coefficient) in terms[power..].iter_mut().zip(&minors[&others]) {
                        let product = graph.mul(factor, coefficient);
                        terms.push(if place % 2 == 0 { product } else { graph.neg(product) });
                    }
                }
            }
            let minor: Vec<Node> = terms.into_iter().map(|terms| graph.sum(terms)).collect();
            (subset, minor)
        };
        minors =
            subsets(k, k - column, usize::MAX).into_iter().flatten().map(&mut expand).collect();
        end = start;
    }
    minors.into_values().flatten().take(n).collect()
}

#[cfg(test)]
mod tests {
    use minsolve_core::nalgebra::DMatrix;
    use minsolve_core::random::Rng;

    use super::*;

    #[test]
    fn it_is_the_determinant_of_the_action_matrix_less_the_variable() {
        let mut rng = Rng::new(1);
        let by_minors = [&[3][..], &[1, 1], &[1, 1, 1, 1], &[4, 3, 1]]
            .map(|chains| (chains, Precision::Minors));
        let by_hessenberg = [&[4, 3, 1][..], &[2, 2, 2, 2], &[3, 3, 2, 1, 1]]
            .map(|chains| (chains, Precision::Unpivoted));
        for (chains, precision) in by_minors.into_iter().chain(by_hessenberg) {
            let n = usize::from(chains.iter().sum::<u16>());
            let values: Vec<f64> = (0..chains.len() * n).map(|_| rng.normal()).collect();
            let coefficients =
                polynomial_routine(chains, precision).0.tape().evaluate(&[&[], &values]);
            let mut action = DMatrix::from_fn(n, n, |row, column| f64::from(column == row + 1));
            let mut end = 0;
            for (&length, row) in chains.iter().zip(values.chunks(n)) {
                end += usize::from(length);
                (0..n).for_each(|column| action[(end - 1, column)] = -row[column]);
            }
            for x in [-1.3, 0.0, 0.7] {
                let value = coefficients.iter().rev().fold(1.0, |sum, next| sum * x + next);
                let expected = (DMatrix::identity(n, n) * x - &action).determinant();
                assert!((value - expected).abs() < 1e-9, "{chains:?}: {value} for {expected}");
            }
        }
    }
}
