//! Modified Gram-Schmidt on vectors of nodes.
//!
//! It needs no pivots, so no input is special to it, and zeros in the vectors save their operations. The
//! vectors are not normalised, which spares the square roots.

use crate::graph::{Graph, Node};

/// Orthogonal vectors that span the columns they were made from.
#[derive(Default)]
pub struct Orthogonal {
    columns: Vec<Column>,
}

struct Column {
    vector: Vec<Node>,
    inverse_square: Node,
    /// How much of each earlier vector was taken out of it.
    shares: Vec<Node>,
}

impl Column {
    /// Takes this vector's part out of `other`, and gives its share.
    fn remove_from(&self, graph: &mut Graph, other: &mut [Node]) -> Node {
        let overlap = graph.dot(&self.vector, other);
        let share = graph.mul(overlap, self.inverse_square);
        let part = graph.scaled(&self.vector, share);
        other.iter_mut().zip(part).for_each(|(entry, part)| *entry = graph.sub(*entry, part));
        share
    }
}

impl Orthogonal {
    pub fn new(graph: &mut Graph, columns: impl IntoIterator<Item = Vec<Node>>) -> Self {
        let mut all = Self::default();
        columns.into_iter().for_each(|column| all.push(graph, column));
        all
    }

    /// Of the first `count` columns of a matrix.
    pub fn of_columns(graph: &mut Graph, rows: &[Vec<Node>], count: usize) -> Self {
        Self::new(graph, (0..count).map(|index| column(rows, index)))
    }

    fn push(&mut self, graph: &mut Graph, mut vector: Vec<Node>) {
        let shares = self.columns.iter().map(|c| c.remove_from(graph, &mut vector)).collect();
        let square = graph.dot(&vector, &vector);
        self.columns.push(Column { vector, inverse_square: graph.recip(square), shares });
    }

    /// The weights of the columns whose sum is nearest to `-offset`.
    pub fn least_squares(&self, graph: &mut Graph, offset: &[Node]) -> Vec<Node> {
        let mut rest: Vec<Node> = offset.iter().map(|&entry| graph.neg(entry)).collect();
        let mut weights: Vec<Node> =
            self.columns.iter().map(|c| c.remove_from(graph, &mut rest)).collect();
        for (index, column) in self.columns.iter().enumerate().rev() {
            let parts = graph.scaled(&column.shares, weights[index]);
            weights
                .iter_mut()
                .zip(parts)
                .for_each(|(weight, part)| *weight = graph.sub(*weight, part));
        }
        weights
    }

    /// The shortest vector whose products with the columns are `-offset`.
    pub fn shortest(&self, graph: &mut Graph, offset: &[Node]) -> Vec<Node> {
        let mut products: Vec<Node> = Vec::new();
        for (column, &entry) in self.columns.iter().zip(offset) {
            let earlier = graph.dot(&column.shares, &products);
            let total = graph.add(entry, earlier);
            products.push(graph.neg(total));
        }
        let mut point = vec![Node::ZERO; self.columns.first().map_or(0, |c| c.vector.len())];
        for (column, &product) in self.columns.iter().zip(&products).rev() {
            let present = graph.dot(&column.vector, &point);
            let excess = graph.sub(present, product);
            let share = graph.mul(excess, column.inverse_square);
            let part = graph.scaled(&column.vector, share);
            point = graph.difference(&point, &part);
        }
        point
    }

    /// `count` orthogonal vectors in general position, each with `length` entries, that are orthogonal to the
    /// columns. Projecting last to first is backward stable (Bjorck and Paige, 1992).
    pub fn complement(&self, graph: &mut Graph, length: usize, count: usize) -> Vec<Vec<Node>> {
        let mut found = Self::default();
        for seed in 1..=count as u64 {
            let mut vector = graph.general_weights(length, seed);
            for column in self.columns.iter().rev() {
                column.remove_from(graph, &mut vector);
            }
            found.push(graph, vector);
        }
        found.columns.into_iter().map(|column| column.vector).collect()
    }
}

pub fn column(rows: &[Vec<Node>], index: usize) -> Vec<Node> {
    rows.iter().map(|row| row[index]).collect()
}

/// The signed minors of `count` vectors of `count + 1` entries: a vector that is orthogonal to them all.
pub fn cofactors(
    graph: &mut Graph,
    count: usize,
    entry: impl Fn(usize, usize) -> Node,
) -> Vec<Node> {
    let cofactor = |skipped: usize| {
        let minor =
            graph.determinant(count, |vector, i| entry(vector, i + usize::from(i >= skipped)));
        if skipped.is_multiple_of(2) { minor } else { graph.neg(minor) }
    };
    (0..=count).map(cofactor).collect()
}

#[cfg(test)]
mod tests {
    use minsolve_core::random::Rng;

    use super::*;
    use crate::graph::Op;

    #[test]
    fn solutions_and_complements_satisfy_their_definitions() {
        let mut graph = Graph::default();
        let mut inputs =
            |from: usize, count| (from..from + count).map(|i| graph.input(i)).collect();
        let columns: Vec<Vec<Node>> = (0..3).map(|index| inputs(5 * index, 5)).collect();
        let weights: Vec<Node> = inputs(15, 3);
        let basis = Orthogonal::new(&mut graph, columns.clone());
        let sum: Vec<Node> =
            (0..5).map(|row| graph.dot(&column(&columns, row), &weights)).collect();
        let found = basis.least_squares(&mut graph, &sum);
        let mut zeros: Vec<Node> =
            found.iter().zip(&weights).map(|(&a, &b)| graph.add(a, b)).collect();
        let (point, others) =
            (basis.shortest(&mut graph, &weights), basis.complement(&mut graph, 5, 2));
        for (column, &weight) in columns.iter().zip(&weights) {
            let product = graph.dot(column, &point);
            zeros.push(graph.add(product, weight));
            zeros.extend(others.iter().map(|other| graph.dot(column, other)));
        }
        zeros.extend([graph.dot(&others[0], &others[1]), graph.dot(&others[0], &point)]);
        let leaf =
            |op| if let Op::Input(index) = op { Rng::new(index.into()).normal() } else { 0.0 };
        assert!(graph.floats(&zeros, leaf).iter().all(|zero| zero.abs() < 1e-12));
        assert!(graph.floats(&others[1], leaf).iter().any(|entry| entry.abs() > 1e-3));
    }
}
