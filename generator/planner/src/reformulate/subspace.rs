//! Solves the linear equations, and takes coordinates in an orthonormal basis of their solutions.
//!
//! Unlike solving for some of the unknowns, this fails for no input that leaves the equations independent.

use super::derived::{Derived, Note, values};
use super::orthogonal::{Orthogonal, column};
use super::probe::{Probe, degree, degree_in, row};
use crate::error::Result;
use crate::graph::{Expansion, Graph, Kernel, Manifold, Node, ValueKind};

impl Derived {
    pub(super) fn subspace(&mut self, probe: &Probe) -> Result<Note> {
        let equations = probe.equations(&mut self.problem)?;
        for manifold in self.manifolds(ValueKind::Projective) {
            let indices = self.indices(&manifold);
            let is_linear = |terms: &Expansion| {
                !terms.is_empty()
                    && terms.keys().all(|e| degree(e) == 1 && degree_in(e, &indices) == 1)
            };
            if equations.iter().any(is_linear) {
                let (linear, _) = self.take_equations(&equations, is_linear);
                return self.projective_subspace(&manifold, &linear, probe);
            }
        }
        // A circle or a sphere is cut like any other quadric.
        let cuttable = |index: usize| {
            self.manifold_of(index)
                .is_none_or(|m| matches!(m.kind, ValueKind::Angle | ValueKind::Direction))
        };
        let cuttable: Vec<usize> =
            (0..self.problem.unknown_len()).filter(|&i| cuttable(i)).collect();
        let is_linear = |terms: &Expansion| {
            !terms.is_empty()
                && terms.keys().all(|e| degree(e) <= 1 && degree_in(e, &cuttable) == degree(e))
        };
        let (linear, terms) = self.take_equations(&equations, is_linear);
        let occurs = |&index: &usize| terms.iter().flat_map(Expansion::keys).any(|e| e[index] > 0);
        let indices: Vec<usize> = cuttable.iter().copied().filter(occurs).collect();
        self.affine_subspace(&indices, &linear, probe)
    }

    pub(super) fn manifolds(&self, kind: ValueKind) -> Vec<Manifold> {
        self.problem.manifolds.iter().filter(|manifold| manifold.kind == kind).cloned().collect()
    }

    pub(super) fn indices(&self, manifold: &Manifold) -> Vec<usize> {
        manifold.coordinates.iter().map(|&node| self.index_of(node)).collect()
    }

    /// Independent rows for equations that are linear in `unknowns`, each with its offset last. Leaving the
    /// dependent ones out would fail on inputs such as an axis in a cross product, so they are mixed in.
    pub(super) fn independent_rows(
        &mut self,
        equations: &[Node],
        unknowns: &[usize],
        probe: &Probe,
    ) -> Result<Vec<Vec<Node>>> {
        let (mut mixed, graph) = (equations.to_vec(), &mut self.problem.graph);
        for dependent in probe.dependent(graph, equations)?.into_iter().rev() {
            let weights = graph.general_weights(dependent.on.len(), dependent.index as u64);
            for (index, weight) in dependent.on.into_iter().zip(weights) {
                mixed[index] =
                    graph.dot(&[mixed[index], equations[dependent.index]], &[Node::ONE, weight]);
            }
            mixed.remove(dependent.index);
        }
        let terms = probe.terms(&mut self.problem, &mixed)?;
        Ok(terms.iter().map(|terms| row(&mut self.problem.graph, terms, unknowns)).collect())
    }

    fn projective_subspace(
        &mut self,
        manifold: &Manifold,
        linear: &[Node],
        probe: &Probe,
    ) -> Result<Note> {
        let entries = &manifold.coordinates;
        let rows = self.independent_rows(linear, &self.indices(manifold), probe)?;
        let (rows, sizes) = equilibrated(self.graph(), rows);
        let Some(basis) = nullspace(self.graph(), &rows, true, probe)?.filter(|b| !b.is_empty())
        else {
            return Ok(None);
        };
        let graph = self.graph();
        let scaled: Vec<Node> =
            entries.iter().zip(&sizes).map(|(&x, &size)| graph.mul(x, size)).collect();
        let mut along: Vec<Node> = basis.iter().map(|vector| graph.dot(vector, &scaled)).collect();
        let last = graph.recip(along[along.len() - 1]);
        along.pop();
        let definitions = graph.scaled(&along, last);
        let mut weights = self.fresh_vector(&format!("{}_null", manifold.name), &definitions);
        weights.push(Node::ONE);
        if self.problem.unknown_len() == entries.len() {
            // A back end needs an unknown, even where there is one solution.
            weights[0] = self.fresh(format!("{}_scale", manifold.name), Node::ONE);
            let equation = self.graph().sub(weights[0], Node::ONE);
            self.problem.equations.push(equation);
        }
        let graph = self.graph();
        let entry = |(index, &size): (usize, &Node)| {
            let unit = graph.recip(size);
            let row = graph.scaled(&column(&basis, index), unit);
            graph.dot(&row, &weights)
        };
        let point: Vec<Node> = sizes.iter().enumerate().map(entry).collect();
        self.substitute_equations(&values(entries, &point));
        self.eliminate(&values(entries, &point));
        Ok(Some(format!("took `{}` from the nullspace of its linear equations", manifold.name)))
    }

    fn affine_subspace(
        &mut self,
        indices: &[usize],
        linear: &[Node],
        probe: &Probe,
    ) -> Result<Note> {
        if linear.is_empty() {
            return Ok(None);
        }
        let rows = self.independent_rows(linear, indices, probe)?;
        let Some(basis) = nullspace(self.graph(), &rows, false, probe)? else { return Ok(None) };
        let note = format!("solved the linear equations in {}", self.names(indices));
        let touched: Vec<Manifold> =
            indices.iter().filter_map(|&i| self.manifold_of(i).cloned()).collect();
        for manifold in self.problem.manifolds.extract_if(.., |m| touched.contains(m)) {
            self.problem.equations.extend(manifold.constraints(&mut self.problem.graph));
        }
        let graph = self.graph();
        let unknowns: Vec<Node> = indices.iter().map(|&index| graph.unknown(index)).collect();
        let normals = Orthogonal::new(graph, rows.iter().map(|row| row[..indices.len()].to_vec()));
        let mut point = normals.shortest(graph, &column(&rows, indices.len()));
        let definitions: Vec<Node> =
            basis.iter().map(|vector| graph.dot(vector, &unknowns)).collect();
        let weights = self.fresh_vector(&format!("null{}", self.recipe.steps.len()), &definitions);
        for (index, entry) in point.iter_mut().enumerate() {
            let shift = self.graph().dot(&column(&basis, index), &weights);
            *entry = self.graph().add(*entry, shift);
        }
        self.substitute_equations(&values(&unknowns, &point));
        self.eliminate(&values(&unknowns, &point));
        Ok(Some(note))
    }
}

/// `rows` with each column but the offsets divided by its size, and those sizes. Entries in different units, as those of a
/// fundamental matrix in pixels are, would otherwise put all solutions near one axis. A single solution needs no such care.
fn equilibrated(graph: &mut Graph, mut rows: Vec<Vec<Node>>) -> (Vec<Vec<Node>>, Vec<Node>) {
    let mut sizes = vec![Node::ONE; rows[0].len() - 1];
    if sizes.len() > rows.len() + 1 {
        for (index, size) in sizes.iter_mut().enumerate() {
            let parts: Vec<Node> = rows.iter().map(|row| graph.abs(row[index])).collect();
            let total = graph.sum(parts);
            *size = graph.select(total, total, Node::ONE);
            rows.iter_mut().for_each(|row| row[index] = graph.div(row[index], *size));
        }
    }
    (rows, sizes)
}

/// The null vectors of rows without their offsets, if those are independent on the sample. They are
/// orthonormal, unless there is one and it `is_whole`: a solution up to scale.
fn nullspace(
    graph: &mut Graph,
    rows: &[Vec<Node>],
    is_whole: bool,
    probe: &Probe,
) -> Result<Option<Vec<Vec<Node>>>> {
    let rows: Vec<Vec<Node>> = rows.iter().map(|row| row[..row.len() - 1].to_vec()).collect();
    if probe.rank(graph, &rows)? < rows.len() {
        return Ok(None);
    }
    let cols = rows[0].len();
    Ok(Some(match cols - rows.len() {
        0 => Vec::new(),
        1 if is_whole => vec![refined_null_vector(graph, &rows)],
        _ => {
            let entries = graph.apply(Kernel::Nullspace { rows: rows.len(), cols }, rows.concat());
            entries.chunks(cols).map(<[Node]>::to_vec).collect()
        }
    }))
}

/// A vector that is the whole solution is polished by no later equation. One step of refinement makes each of
/// its entries accurate, also where they differ in size as those of a homography in pixels do.
fn refined_null_vector(graph: &mut Graph, rows: &[Vec<Node>]) -> Vec<Node> {
    let normals = Orthogonal::new(graph, rows.iter().cloned());
    let vector = normals.complement(graph, rows.len() + 1, 1).remove(0);
    let residuals: Vec<Node> = rows.iter().map(|row| graph.dot(row, &vector)).collect();
    let correction = normals.shortest(graph, &residuals);
    vector.into_iter().zip(correction).map(|(entry, change)| graph.add(entry, change)).collect()
}
