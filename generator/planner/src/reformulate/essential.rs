//! Replaces a rotation and a vector up to scale that occur only as `skew(t) R` by that product.
//!
//! The products are the matrices with `det(E) = 0` and `2 E E' E = trace(E E') E`. Scaled to `G = skew(u) R`
//! with a unit `u`, one has the cofactors `u u' R`, whose columns give `u`, and `R = cof(G) - skew(u) G`. The
//! other sign of `G` gives the other rotation with the same product.

use super::derived::{Derived, Note, values};
use super::probe::{Probe, degree_in, has_any, row};
use crate::error::Result;
use crate::graph::{Graph, Manifold, Node, Rational, ValueKind, transposed};

impl Derived {
    pub(super) fn essential(&mut self, probe: &Probe) -> Result<Note> {
        for rotation in self.manifolds(ValueKind::Rotation) {
            for vector in self.manifolds(ValueKind::Projective) {
                let &[x, y, z] = &vector.coordinates[..] else { continue };
                for entries in [rotation.coordinates.clone(), transposed(&rotation.coordinates)] {
                    let mut next = self.clone();
                    if next.take_product(&entries, [x, y, z], probe)? {
                        *self = next;
                        let (r, t) = (&rotation.name, &vector.name);
                        return Ok(Some(format!(
                            "solved for the essential matrix of `{r}` and `{t}`; each gives two rotations"
                        )));
                    }
                }
            }
        }
        Ok(None)
    }

    fn take_product(
        &mut self,
        rotation: &[Node],
        vector: [Node; 3],
        probe: &Probe,
    ) -> Result<bool> {
        let old = [rotation, &vector].concat();
        let indices: Vec<usize> = old.iter().map(|&node| self.index_of(node)).collect();
        let (of_rotation, of_vector) = indices.split_at(9);
        let equations = probe.equations(&mut self.problem)?;
        let (involved, terms) = self.take_equations(&equations, |terms| has_any(terms, &indices));
        let is_bilinear =
            |e: &Vec<u16>| degree_in(e, of_rotation) == 1 && degree_in(e, of_vector) == 1;
        if terms.is_empty() || !terms.iter().flat_map(|terms| terms.keys()).all(is_bilinear) {
            return Ok(false);
        }
        let graph = &mut self.problem.graph;
        let skew = graph.skew(vector);
        let product = graph.times(&skew, rotation);
        // Entry (i, k) of the product has the term t[i + 1] R[i + 2, k], which no other entry has.
        let mut coefficients = Vec::new();
        for terms in &terms {
            let coefficient = |entry: usize| {
                let (i, k) = (entry / 3, entry % 3);
                let mut with_t = terms.clone();
                with_t.retain(|e, _| {
                    e[of_vector[(i + 1) % 3]] > 0 && e[of_rotation[(i + 2) % 3 * 3 + k]] > 0
                });
                row(graph, &with_t, &indices)
                    .into_iter()
                    .find(|&node| node != Node::ZERO)
                    .unwrap_or(Node::ZERO)
            };
            coefficients.push((0..9).map(coefficient).collect::<Vec<Node>>());
        }
        let again: Vec<Node> = coefficients.iter().map(|row| graph.dot(row, &product)).collect();
        let gaps = graph.difference(&again, &involved);
        if !probe.vanish(graph, &gaps)? {
            return Ok(false);
        }

        let definitions = graph.on_hyperplane(&product);
        let (matrix, sign) = (self.fresh_vector("E", &definitions), self.fresh_sign());
        let graph = &mut self.problem.graph;
        self.problem.equations.extend(coefficients.iter().map(|row| graph.dot(row, &matrix)));
        self.problem.equations.extend(constraints(graph, &matrix));
        let factors = factors(graph, &matrix, sign);
        self.problem.manifolds.push(Manifold {
            name: "E".into(),
            kind: ValueKind::Projective,
            coordinates: matrix,
        });
        self.eliminate(&values(&old, &factors));
        Ok(true)
    }
}

fn constraints(graph: &mut Graph, matrix: &[Node]) -> Vec<Node> {
    let mut gram = graph.times(matrix, &transposed(matrix));
    let (trace, half) =
        (graph.sum([gram[0], gram[4], gram[8]]), graph.constant(Rational::new(1, 2)));
    let shift = graph.mul(trace, half);
    gram.iter_mut().step_by(4).for_each(|entry| *entry = graph.sub(*entry, shift));
    let determinant = graph.determinant(3, |row, col| matrix[3 * row + col]);
    [vec![determinant], graph.times(&gram, matrix)].concat()
}

/// The rotation that `sign` picks, and then the vector.
fn factors(graph: &mut Graph, matrix: &[Node], sign: Node) -> Vec<Node> {
    let (square, two) = (graph.dot(matrix, matrix), graph.integer(2));
    let ratio = graph.div(two, square);
    let scale = graph.sqrt(ratio);
    let scaled = graph.scaled(matrix, scale);
    let cofactors = graph.cofactors(&scaled);
    let longest = graph.longest(transposed(&cofactors).chunks(3));
    let unit = graph.normalized(&longest);
    let skew = graph.skew([unit[0], unit[1], unit[2]]);
    let turned = graph.times(&skew, &scaled);
    let turned = graph.scaled(&turned, sign);
    [graph.difference(&cofactors, &turned), unit].concat()
}
