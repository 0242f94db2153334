//! Closed forms for a few unknowns, once the others are known: linear equations, and at most one quadric.
//!
//! Linear equations that leave one degree of freedom are a line, which meets the quadric twice. The two points differ in the
//! sign of a square root, so each root of the rest stands for two solutions.

use super::derived::{Derived, size_of_terms, values};
use super::orthogonal::{Orthogonal, cofactors, column};
use crate::graph::{Condition, Graph, Node, subsets};

/// The direction of a line is the longest of at most this many cross products of its equations.
const MOST_PRODUCTS: usize = 20;
/// Up to this many unknowns, a square system is cheaper by Cramer's rule.
const MOST_FOR_CRAMER: usize = 2;

/// For equations that are linear in `unknowns`, the coefficients and then what is left, as they are written.
pub fn linear_rows(graph: &mut Graph, equations: &[Node], unknowns: &[Node]) -> Vec<Vec<Node>> {
    let slopes = unknowns.iter().map(|&x| graph.derivative(equations, x).expect("they are linear"));
    let columns: Vec<Vec<Node>> = slopes.chain([equations.to_vec()]).collect();
    let origin = values(unknowns, &vec![Node::ZERO; unknowns.len()]);
    let entries = graph.substitute(&columns.concat(), &origin);
    let row = |first| entries.iter().skip(first).step_by(equations.len()).copied().collect();
    (0..equations.len()).map(row).collect()
}

/// The least-squares solution of such rows.
pub fn solve_rows(graph: &mut Graph, rows: &[Vec<Node>]) -> Vec<Node> {
    let count = rows[0].len() - 1;
    if rows.len() > count || count > MOST_FOR_CRAMER {
        return Orthogonal::of_columns(graph, rows, count)
            .least_squares(graph, &column(rows, count));
    }
    let minors = cofactors(graph, count, |row, col| rows[row][col]);
    let inverse = graph.recip(minors[count]);
    graph.scaled(&minors[..count], inverse)
}

/// The direction that rows of rank `count - 1` leave.
pub fn null_direction(graph: &mut Graph, rows: &[Vec<Node>], count: usize) -> Option<Vec<Node>> {
    let product = |set: &Vec<usize>| cofactors(graph, count - 1, |row, col| rows[set[row]][col]);
    let sets = subsets(rows.len(), count - 1, MOST_PRODUCTS)?;
    let vectors: Vec<Vec<Node>> = sets.iter().map(product).collect();
    Some(graph.longest(vectors.iter().map(Vec::as_slice)))
}

impl Derived {
    /// Where the line of `rows` meets `quadric`, with a new sign for the two points.
    pub(super) fn intersect(
        &mut self,
        unknowns: &[Node],
        rows: &[Vec<Node>],
        quadric: Node,
    ) -> Option<Vec<Node>> {
        let (graph, count) = (self.graph(), unknowns.len());
        let direction = null_direction(graph, rows, count)?;
        let offsets = column(rows, count);
        let base = if offsets.iter().all(|&offset| offset == Node::ZERO) {
            vec![Node::ZERO; count]
        } else if rows.len() < count {
            Orthogonal::new(graph, rows.iter().map(|row| row[..count].to_vec()))
                .shortest(graph, &offsets)
        } else {
            solve_rows(graph, &[rows, &[[&direction[..], &[Node::ZERO]].concat()]].concat())
        };
        let rates = values(unknowns, &direction);
        let slope = graph.differentiate(&[quadric], &rates)?[0];
        let curvature = graph.differentiate(&[slope], &rates)?[0];
        let &[curvature, slope, height] =
            &graph.substitute(&[curvature, slope, quadric], &values(unknowns, &base))[..]
        else {
            return None;
        };

        // The roots of curvature / 2 * step^2 + slope * step + height.
        let twice = graph.add(curvature, curvature);
        let (square, product) = (graph.mul(slope, slope), graph.mul(twice, height));
        let (radicand, sizes) =
            (graph.sub(square, product), [graph.abs(twice), size_of_terms(graph, height)]);
        let size = graph.dot(&[square, sizes[0]], &[Node::ONE, sizes[1]]);
        let (relative, root) = (graph.div(radicand, size), graph.sqrt(radicand));
        // Steps are undone last to first.
        self.stated.radicands.insert(0, relative);
        self.problem.keep.push(Condition { value: radicand, strict: false });
        let (sign, graph) = (self.fresh_sign(), self.graph());
        let [root, centre] = [root, slope].map(|top| graph.div(top, curvature));
        let offset = graph.mul(sign, root);
        let step = graph.sub(offset, centre);
        Some(
            base.iter()
                .zip(direction)
                .map(|(&x, d)| graph.dot(&[x, d], &[Node::ONE, step]))
                .collect(),
        )
    }
}
