//! Eliminates a rotation that only carries vectors to vectors.
//!
//! There is a rotation with `R a[k] = b[k]` exactly when the two sets have the same lengths, distances and
//! signed volumes. It takes an orthonormal frame of the first two `a` to that of the first two `b`.

use super::derived::{Derived, Note, values};
use super::probe::{Probe, degree_in, has_any, row};
use crate::error::Result;
use crate::graph::{Graph, Manifold, Node, ValueKind, transposed};

/// With more vectors than this, their distances far outnumber the equations that they replace.
const MOST_VECTORS: usize = 4;

/// A vector and its image.
struct Pair {
    from: Vec<Node>,
    /// Of `from`, as the probe sees it.
    key: Vec<u32>,
    to: [Option<Node>; 3],
}

impl Derived {
    pub(super) fn distances(&mut self, probe: &Probe) -> Result<Note> {
        for Manifold { name, coordinates, .. } in self.manifolds(ValueKind::Rotation) {
            for entries in [coordinates.clone(), transposed(&coordinates)] {
                let mut next = self.clone();
                if next.eliminate_rotation(&entries, probe)? {
                    *self = next;
                    return Ok(Some(format!("eliminated `{name}` by the distances that it keeps")));
                }
            }
        }
        Ok(None)
    }

    fn eliminate_rotation(&mut self, entries: &[Node], probe: &Probe) -> Result<bool> {
        let indices: Vec<usize> = entries.iter().map(|&entry| self.index_of(entry)).collect();
        let equations = probe.equations(&mut self.problem)?;
        let (_, involved) = self.take_equations(&equations, |terms| has_any(terms, &indices));
        if involved.iter().flat_map(|terms| terms.keys()).any(|e| degree_in(e, &indices) > 1) {
            return Ok(false);
        }
        let graph = &mut self.problem.graph;
        let rows: Vec<Vec<Node>> =
            involved.iter().map(|terms| row(graph, terms, &indices)).collect();
        let Some(pairs) = pairs(graph, &rows, probe)? else { return Ok(false) };
        let a: Vec<Vec<Node>> = pairs.iter().map(|pair| pair.from.clone()).collect();
        let missing = pairs.iter().flat_map(|pair| pair.to).filter(Option::is_none).count();
        if missing > 1 || !(2..=MOST_VECTORS).contains(&a.len()) || probe.rank(graph, &a[..2])? < 2
        {
            return Ok(false);
        }
        // One entry that no equation gives becomes an unknown.
        let mut image = |pair: &Pair, axis: usize| {
            pair.to[axis].unwrap_or_else(|| {
                let definition = self.graph().dot(&entries[3 * axis..][..3], &pair.from);
                self.fresh("turned_entry".into(), definition)
            })
        };
        let b: Vec<Vec<Node>> =
            pairs.iter().map(|pair| (0..3).map(|axis| image(pair, axis)).collect()).collect();
        let graph = &mut self.problem.graph;
        let (before, after) = (invariants(graph, &a), invariants(graph, &b));
        self.problem.equations.extend(graph.difference(&before, &after));
        let (from, to) = (frame(graph, &a[0], &a[1]), frame(graph, &b[0], &b[1]));
        let rotation = graph.times(&transposed(&to), &from);
        self.eliminate(&values(entries, &rotation));
        Ok(true)
    }
}

/// The vectors and their images, if each of `rows` is one entry of some `R a = b`.
fn pairs(graph: &mut Graph, rows: &[Vec<Node>], probe: &Probe) -> Result<Option<Vec<Pair>>> {
    let mut pairs: Vec<Pair> = Vec::new();
    for row in rows {
        let mut used = row[..9].chunks(3).enumerate().filter(|(_, part)| *part != [Node::ZERO; 3]);
        let (Some((axis, from)), None) = (used.next(), used.next()) else { return Ok(None) };
        let key = probe.values(graph, from)?;
        let open = pairs.iter().position(|pair| pair.key == key && pair.to[axis].is_none());
        let index = open.unwrap_or_else(|| {
            pairs.push(Pair { from: from.to_vec(), key, to: [None; 3] });
            pairs.len() - 1
        });
        pairs[index].to[axis] = Some(graph.neg(row[9]));
    }
    Ok(Some(pairs))
}

/// Squared lengths and distances, and the volumes that the first two vectors span with each other one.
fn invariants(graph: &mut Graph, vectors: &[Vec<Node>]) -> Vec<Node> {
    let mut found = Vec::new();
    for (index, vector) in vectors.iter().enumerate() {
        found.push(graph.dot(vector, vector));
        for earlier in &vectors[..index] {
            let gap = graph.difference(vector, earlier);
            found.push(graph.dot(&gap, &gap));
        }
    }
    let normal = graph.cross(&vectors[0], &vectors[1]);
    found.extend(vectors[2..].iter().map(|vector| graph.dot(vector, &normal)));
    found
}

/// Orthonormal rows, to rounding even if the two vectors are nearly parallel.
pub fn frame(graph: &mut Graph, first: &[Node], second: &[Node]) -> Vec<Node> {
    let (along, normal) = (graph.normalized(first), graph.cross(first, second));
    let across = graph.cross(&normal, &along);
    let across = graph.normalized(&across);
    let up = graph.cross(&along, &across);
    [along, across, up].concat()
}
