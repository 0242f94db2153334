//! Block-triangular systems: some of the equations determine some of the unknowns, and the rest follow in closed form.
//!
//! The last block is peeled off, and then the last of what is left. Only the first block needs a template.

use minsolve_core::sorting::Sort;

use super::closed_form::{linear_rows, null_direction, solve_rows};
use super::derived::{Derived, Note, values};
use super::probe::{Probe, degree_in, has_any};
use super::variety::Variety;
use crate::algebra::{Matrix, PrimeField};
use crate::error::Result;
use crate::graph::{Expansion, Manifold, Node, ValueKind};

/// Up to this size, a block's determinant is offered for saturation.
const LARGEST_DETERMINANT: usize = 3;

impl Derived {
    /// Sets of unknowns such that the equations without them determine all others; the smallest first.
    pub(super) fn tails(&self, probe: &Probe) -> Result<Vec<Vec<usize>>> {
        let (mut system, field) = (self.system(), probe.sample_field());
        let mut slopes = Vec::new();
        for unknown in self.unknowns() {
            slopes.extend(system.graph.derivative(&system.equations, unknown).unwrap_or_default());
        }
        let point = Variety::new(self, field, Vec::new()).on_manifolds();
        let slopes = probe.on_sample(&system.graph, &slopes, &point)?;
        let count = system.equations.len();
        let jacobian = Matrix::from_fn(count, point.len(), |row, col| slopes[col * count + row]);
        let tail = |first| self.tail_from(first, &jacobian, field);
        let mut tails: Vec<Vec<usize>> = (0..point.len()).filter_map(tail).collect();
        tails.order_by_key(|tail| (tail.len(), tail.clone()));
        tails.dedup();
        Ok(tails)
    }

    /// The smallest that has the unknown `first`, unless that is all.
    fn tail_from(&self, first: usize, jacobian: &Matrix, field: PrimeField) -> Option<Vec<usize>> {
        let (mut tail, mut open) = (Vec::new(), vec![first]);
        while !open.is_empty() {
            for index in open {
                tail.extend(self.manifold_of(index).map_or(vec![index], |m| self.indices(m)));
            }
            let head: Vec<usize> = (0..jacobian.cols()).filter(|col| !tail.contains(col)).collect();
            head.first()?;
            let is_head = |&row: &usize| tail.iter().all(|&col| jacobian[row][col] == 0);
            let rows: Vec<usize> = (0..jacobian.rows()).filter(is_head).collect();
            let block = Matrix::from_fn(rows.len(), head.len(), |i, j| jacobian[rows[i]][head[j]]);
            let free = block.nullspace(field);
            let moves = |&col: &usize| (0..free.rows()).any(|row| free[row][col] != 0);
            open = (0..head.len()).filter(moves).map(|col| head[col]).collect();
        }
        tail.order();
        tail.dedup();
        Some(tail)
    }

    pub(super) fn tail(&mut self, group: &[usize], probe: &Probe) -> Result<Note> {
        if !self.is_group(group) {
            return Ok(None);
        }
        let (unknowns, count) = (self.nodes_of(group), group.len());
        let order =
            |terms: &Expansion| terms.keys().map(|e| degree_in(e, group)).max().unwrap_or(0);
        let equations = probe.equations(&mut self.problem)?;
        let (involved, terms) = self.take_equations(&equations, |terms| has_any(terms, group));
        let of_order = |wanted: usize| -> Vec<Node> {
            involved
                .iter()
                .zip(&terms)
                .filter(|pair| order(pair.1) == wanted)
                .map(|pair| *pair.0)
                .collect()
        };
        let (linear, mut quadrics, mut is_projective) = (of_order(1), of_order(2), false);
        if linear.len() + quadrics.len() < involved.len() {
            return Ok(None);
        }
        let Self { problem, .. } = self;
        for manifold in problem.manifolds.iter().filter(|m| unknowns.contains(&m.coordinates[0])) {
            match manifold.kind {
                ValueKind::Projective if manifold.coordinates == unknowns => is_projective = true,
                ValueKind::Projective => return Ok(None),
                _ => quadrics.extend(manifold.constraints(&mut problem.graph)),
            }
        }
        let rows = linear_rows(self.graph(), &linear, &unknowns);
        let matrix: Vec<Vec<Node>> = rows.iter().map(|row| row[..count].to_vec()).collect();
        let solution = match (count - probe.rank(self.graph(), &matrix)?, &quadrics[..]) {
            (0, []) if !is_projective => {
                if rows.len() == count && count <= LARGEST_DETERMINANT {
                    let determinant = self.graph().determinant(count, |row, col| rows[row][col]);
                    self.denominators
                        .extend(Some(determinant).filter(|&d| self.problem.graph.has_unknowns(d)));
                }
                Some(solve_rows(self.graph(), &rows))
            }
            (1, []) if is_projective => null_direction(self.graph(), &rows, count),
            (1, &[quadric]) if !is_projective => self.intersect(&unknowns, &rows, quadric),
            _ => None,
        };
        let Some(solution) = solution else { return Ok(None) };
        let note = format!(
            "left {} to a closed form, once the other unknowns are found",
            self.names(group)
        );
        self.eliminate(&values(&unknowns, &solution));
        Ok(Some(note))
    }

    /// Where most equations are homogeneous in an array, they only have its direction, and its length may be a last block.
    pub(super) fn ray(&mut self, group: &[usize], probe: &Probe) -> Result<Note> {
        if group.len() < 2 || !self.free_arrays().iter().any(|array| array == group) {
            return Ok(None);
        }
        let equations = probe.equations(&mut self.problem)?;
        let is_homogeneous = |terms: &Expansion| {
            let mut degrees = terms.keys().map(|exponents| degree_in(exponents, group));
            degrees.next().is_none_or(|first| degrees.all(|degree| degree == first))
        };
        let involved = equations.iter().filter(|terms| has_any(terms, group));
        let (even, uneven): (Vec<_>, Vec<_>) = involved.partition(|terms| is_homogeneous(terms));
        if uneven.is_empty() || even.len() <= uneven.len() {
            return Ok(None);
        }
        let (old, name) = (self.nodes_of(group), self.names(group).replace('`', ""));
        let graph = self.graph();
        let (weights, definitions) = (graph.hyperplane(old.len()), graph.on_hyperplane(&old));
        let height = graph.dot(&old, &weights);
        let coordinates = self.fresh_vector(&name, &definitions);
        let length = self.fresh(format!("{name}_length"), height);
        let scaled = values(&old, &self.graph().scaled(&coordinates, length));
        let (unit, graph) = (values(&old, &coordinates), &mut self.problem.graph);
        for (equation, terms) in self.problem.equations.iter_mut().zip(&equations) {
            *equation = graph
                .substitute(&[*equation], if is_homogeneous(terms) { &unit } else { &scaled })[0];
        }
        let note = format!("split `{name}` into a direction and a length");
        self.problem.manifolds.push(Manifold { name, kind: ValueKind::Projective, coordinates });
        self.eliminate(&scaled);
        Ok(Some(note))
    }
}
