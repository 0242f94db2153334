//! Eliminates unknowns that occur linearly, with coefficients that depend on the other unknowns.
//!
//! `M(y) v = 0` has a solution other than zero exactly when the largest minors of `M` vanish. For unknowns of
//! no kind, `v` is they and a 1; a root at which that last entry has to be zero is a false one.

use minsolve_core::sorting::Sort;

use super::derived::{Derived, Note, values};
use super::orthogonal::{Orthogonal, cofactors, column};
use super::probe::{Probe, has_any, is_linear_in};
use crate::error::Result;
use crate::graph::{Node, ValueKind, subsets};

/// With more minors, or larger ones, their coefficients cost more than the elimination saves.
const MOST_MINORS: usize = 40;
const LARGEST_MINOR: usize = 6;

impl Derived {
    /// Sets of unknowns in which the equations are linear: projective arrays, and sets that cannot grow.
    pub(super) fn linear_groups(&self, probe: &Probe) -> Result<Vec<Vec<usize>>> {
        let equations = probe.equations(&mut self.problem.clone())?;
        let mut groups: Vec<Vec<usize>> =
            self.manifolds(ValueKind::Projective).iter().map(|m| self.indices(m)).collect();
        groups.retain(|group| is_linear_in(&equations, group));
        let free = self.free_unknowns().into_iter();
        for first in free.clone().filter(|&index| is_linear_in(&equations, &[index])) {
            if groups.iter().any(|group| group.contains(&first)) {
                continue;
            }
            let mut group = vec![first];
            for index in free.clone().filter(|&index| index != first) {
                group.push(index);
                if !is_linear_in(&equations, &group) {
                    group.pop();
                }
            }
            group.order();
            groups.push(group);
        }
        Ok(groups)
    }

    pub(super) fn minors(&mut self, group: &[usize], probe: &Probe) -> Result<Note> {
        let equations = probe.equations(&mut self.problem)?;
        if !self.is_group(group) || !is_linear_in(&equations, group) {
            return Ok(None);
        }
        let projective = self.manifold_of(group[0]).is_some();
        let size = group.len() + usize::from(!projective);
        let (involved, _) = self.take_equations(&equations, |terms| has_any(terms, group));
        let rows = self.independent_rows(&involved, group, probe)?;
        if size > LARGEST_MINOR || rows.len() + 1 < size {
            return Ok(None);
        }
        let sets = if rows.len() < size {
            Some(Vec::new())
        } else {
            subsets(rows.len(), size, MOST_MINORS)
        };
        let Some(sets) = sets else { return Ok(None) };
        let note = format!("eliminated {} by {size}x{size} minors", self.names(group));
        let graph = &mut self.problem.graph;
        let minors = sets.iter().map(|set| graph.determinant(size, |row, col| rows[set[row]][col]));
        self.problem.equations.extend(minors);

        let solution = if projective {
            let Some(sets) = subsets(rows.len(), size - 1, MOST_MINORS) else { return Ok(None) };
            let null =
                |set: &Vec<usize>| cofactors(graph, size - 1, |row, col| rows[set[row]][col]);
            let vectors: Vec<Vec<Node>> = sets.iter().map(null).collect();
            graph.longest(vectors.iter().map(Vec::as_slice))
        } else {
            if sets.is_empty() {
                self.denominators.push(graph.determinant(group.len(), |row, col| rows[row][col]));
            }
            Orthogonal::of_columns(graph, &rows, group.len())
                .least_squares(graph, &column(&rows, group.len()))
        };
        let unknowns: Vec<Node> = group.iter().map(|&index| graph.unknown(index)).collect();
        self.eliminate(&values(&unknowns, &solution));
        Ok(Some(note))
    }
}
