//! Writes down a projective map that is given on a projective frame.
//!
//! Let `H a[i]` be a multiple of `b[i]` for `n + 1` vectors of `n` entries. With the last of each set written in
//! the others, as `sum alpha[k] a[k]` and `sum beta[k] b[k]`, `H` takes `a[k]` to `beta[k] / alpha[k] b[k]`.

use rustc_hash::FxHashMap;

use super::derived::{Derived, Note, Values, values};
use super::orthogonal::cofactors;
use super::probe::Probe;
use crate::error::Result;
use crate::graph::{Graph, Node, ValueKind};

/// Past this size, the minors cost more than a nullspace.
const LARGEST: usize = 5;

type Vectors = Vec<Vec<Node>>;

impl Derived {
    pub(super) fn collineation(&mut self, probe: &Probe) -> Result<Note> {
        let ([manifold], entries) = (&self.manifolds(ValueKind::Projective)[..], self.unknowns())
        else {
            return Ok(None);
        };
        let (name, size) = (manifold.name.clone(), entries.len().isqrt());
        if manifold.coordinates != entries || size * size != entries.len() || size > LARGEST {
            return Ok(None);
        }
        let transposed = (0..entries.len()).map(|i| entries[i % size * size + i / size]).collect();
        for entries in [entries, transposed] {
            let (graph, equations) = (&mut self.problem.graph, &self.problem.equations);
            let Some([from, to]) = frames(graph, equations, &entries, probe)? else { continue };
            let map = map(graph, &from, &to);
            // A back end needs an unknown, even where there is one solution.
            let scale = self.fresh(format!("{name}_scale"), Node::ONE);
            self.problem.equations = vec![self.graph().sub(scale, Node::ONE)];
            self.eliminate(&values(&entries, &map));
            return Ok(Some(format!("wrote down `{name}` from the projective frame that it maps")));
        }
        Ok(None)
    }
}

/// The `a` and the `b`, if the equations say that and no more of the matrix with these entries.
fn frames(
    graph: &mut Graph,
    equations: &[Node],
    entries: &[Node],
    probe: &Probe,
) -> Result<Option<[Vectors; 2]>> {
    let size = entries.len().isqrt();
    if equations.iter().any(|&equation| graph.degree(equation) != Some(1)) {
        return Ok(None);
    }
    // Each entry of each `H a` becomes an unknown of its own.
    let (mut from, mut images) = (Vectors::new(), Values::default());
    let image = |graph: &mut Graph, vector, row| graph.unknown((size + vector) * size + row);
    for (row, product) in row_products(graph, equations, entries) {
        let vector = gradients(graph, &[product], &entries[row * size..][..size]).remove(0);
        let index = from.iter().position(|other| *other == vector).unwrap_or(from.len());
        from.extend((index == from.len()).then_some(vector));
        images.insert(product, image(graph, index, row));
    }
    let equations = graph.substitute(equations, &images);
    let is_used = |row: &Vec<Node>| row.iter().any(|&entry| entry != Node::ZERO);
    if from.len() != size + 1 || gradients(graph, &equations, entries).iter().any(is_used) {
        return Ok(None);
    }
    let (mut to, mut uses) = (Vectors::new(), 0);
    for index in 0..from.len() {
        let unknowns: Vec<Node> = (0..size).map(|row| image(graph, index, row)).collect();
        let mut rows = gradients(graph, &equations, &unknowns);
        rows.retain(is_used);
        uses += rows.len();
        let Some(vector) = null_vector(graph, &rows, probe)? else { return Ok(None) };
        to.push(vector);
    }
    Ok((uses == equations.len()).then_some([from, to]))
}

/// The innermost expressions that have all of one row of the matrix and nothing else of it, each with that row.
fn row_products(graph: &Graph, equations: &[Node], entries: &[Node]) -> Vec<(usize, Node)> {
    let size = entries.len().isqrt();
    let (mut supports, mut products) = (FxHashMap::<Node, u32>::default(), Vec::new());
    for node in graph.reachable(equations, |node| !graph.has_unknowns(node)) {
        let mut parts = vec![entries.iter().position(|&entry| entry == node).map_or(0, |i| 1 << i)];
        graph.for_operands(graph.op(node), |operand| parts.extend(supports.get(&operand)));
        let support = parts.iter().fold(0, |all, part| all | part);
        let row = (0..size).find(|row| support == ((1 << size) - 1) << (row * size));
        products.extend(row.filter(|_| !parts.contains(&support)).map(|row| (row, node)));
        supports.insert(node, support);
    }
    products
}

/// The coefficients of `unknowns` in each linear form.
fn gradients(graph: &mut Graph, forms: &[Node], unknowns: &[Node]) -> Vectors {
    let mut rows = vec![Vec::new(); forms.len()];
    for &unknown in unknowns {
        let column = graph.derivative(forms, unknown).expect("a form is polynomial");
        rows.iter_mut().zip(column).for_each(|(row, entry)| row.push(entry));
    }
    rows
}

/// The one direction that rows leave, if they are independent or those of a cross product.
fn null_vector(graph: &mut Graph, rows: &[Vec<Node>], probe: &Probe) -> Result<Option<Vec<Node>>> {
    let vector = match (rows.len(), rows.first().map_or(0, Vec::len)) {
        (3, 3) => vec![rows[2][1], rows[0][2], rows[1][0]],
        (count, size) if count + 1 == size => cofactors(graph, count, |row, col| rows[row][col]),
        _ => return Ok(None),
    };
    let products: Vec<Node> = rows.iter().map(|row| graph.dot(row, &vector)).collect();
    let is_null = probe.vanish(graph, &products)? && !probe.vanish(graph, &vector)?;
    Ok((is_null && probe.rank(graph, rows)? + 1 == vector.len()).then_some(vector))
}

/// The matrix, row by row, that takes each of `from` to a multiple of its partner.
fn map(graph: &mut Graph, from: &Vectors, to: &Vectors) -> Vec<Node> {
    let size = from.len() - 1;
    let (near_from, near_to) = (differences(graph, from), differences(graph, to));
    let mut matrix = vec![Node::ZERO; size * size];
    for k in 0..size {
        let others: Vec<usize> = (0..size).filter(|&other| other != k).collect();
        let [alpha, beta] = [(from, &near_from), (to, &near_to)].map(|(vectors, near)| {
            graph.determinant(size, |row, col| match row {
                0 => vectors[size][col],
                _ => near[size][others[row - 1]][col],
            })
        });
        let dual = cofactors(graph, size - 1, |row, col| match row {
            0 => from[others[0]][col],
            _ => near_from[others[0]][others[row]][col],
        });
        let ratio = graph.div(beta, alpha);
        let ratio = if k % 2 == 0 { ratio } else { graph.neg(ratio) };
        let image = graph.scaled(&to[k], ratio);
        for (index, entry) in matrix.iter_mut().enumerate() {
            *entry = graph.dot(&[*entry, image[index / size]], &[Node::ONE, dual[index % size]]);
        }
    }
    matrix
}

/// For each vector, what may stand for every other in a determinant beside it. That is their difference if all have the
/// same last entry, so that points far from the origin cancel before they are multiplied.
fn differences(graph: &mut Graph, vectors: &Vectors) -> Vec<Vectors> {
    let last = |vector: &Vec<Node>| vector[vector.len() - 1];
    let spread = vectors.iter().fold(Node::ZERO, |total, vector| {
        let gap = graph.sub(last(vector), last(&vectors[0]));
        let gap = graph.abs(gap);
        graph.add(total, gap)
    });
    let share = graph.select(spread, Node::ZERO, Node::ONE);
    let from_origin = |origin: &Vec<Node>| {
        let origin = graph.scaled(origin, share);
        vectors.iter().map(|vector| graph.difference(vector, &origin)).collect()
    };
    vectors.iter().map(from_origin).collect()
}
