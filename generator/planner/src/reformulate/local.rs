//! Eliminates the linear unknowns that belong to one vector equation, such as the two depths of a match.
//!
//! `A(y) u + b(y) = 0` has a solution where the largest minors of `[A b]` vanish. For two depths in three equations, that
//! is one determinant: the epipolar constraint.

use std::cmp::Reverse;

use minsolve_core::sorting::Sort;

use super::closed_form::{linear_rows, solve_rows};
use super::derived::{Derived, Note, Values};
use super::probe::{Probe, degree, degree_in, has_any, is_linear_in};
use crate::error::Result;
use crate::graph::{Expansion, Node, subsets};

/// A vector equation has at most this many entries.
const MOST_ENTRIES: usize = 4;
/// It gives way to at most this many minors, as in a cross product.
const MOST_MINORS: usize = 3;

/// Some unknowns, and all the equations that have any of them.
struct Group {
    unknowns: Vec<usize>,
    equations: Vec<usize>,
}

impl Derived {
    pub(super) fn local(&mut self, probe: &Probe) -> Result<Note> {
        let terms = probe.equations(&mut self.problem)?;
        let (mut taken, mut eliminated) = (Vec::new(), Vec::new());
        let (mut minors, mut back) = (Vec::new(), Values::default());
        for Group { unknowns, equations } in self.local_groups(&terms) {
            let size = unknowns.len() + 1;
            let sets = subsets(equations.len(), size, MOST_MINORS);
            let Some(sets) = sets.filter(|_| !equations.iter().any(|e| taken.contains(e))) else {
                continue;
            };
            let written: Vec<Node> = equations.iter().map(|&e| self.problem.equations[e]).collect();
            let (nodes, graph) = (self.nodes_of(&unknowns), self.graph());
            let rows = linear_rows(graph, &written, &nodes);
            let matrix: Vec<Vec<Node>> = rows.iter().map(|row| row[..size - 1].to_vec()).collect();
            if probe.rank(graph, &matrix)? < unknowns.len() {
                continue;
            }
            let minor = |set: &Vec<usize>| graph.determinant(size, |col, row| rows[set[row]][col]);
            minors.push((equations[0], sets.iter().map(minor).collect::<Vec<_>>()));
            back.extend(nodes.into_iter().zip(solve_rows(graph, &rows)));
            taken.extend(equations);
            eliminated.extend(unknowns);
        }
        if eliminated.is_empty() {
            return Ok(None);
        }
        let left = self.problem.equations.iter().enumerate().filter(|(e, _)| !taken.contains(e));
        minors.extend(left.map(|(index, &equation)| (index, vec![equation])));
        minors.order_by_key(|entry| entry.0);
        self.problem.equations = minors.into_iter().flat_map(|entry| entry.1).collect();
        eliminated.order();
        let note =
            format!("eliminated {} from each vector equation by minors", self.names(&eliminated));
        self.eliminate(&back);
        probe.tidy(&mut self.problem)?;
        Ok(Some(note))
    }

    /// The largest first. Those whose coefficients are made of inputs are left to a nullspace.
    fn local_groups(&self, terms: &[Expansion]) -> Vec<Group> {
        let users = |index: usize| -> Vec<usize> {
            (0..terms.len()).filter(|&equation| has_any(&terms[equation], &[index])).collect()
        };
        let mut few: Vec<(usize, Vec<usize>)> =
            self.free_unknowns().into_iter().map(|index| (index, users(index))).collect();
        few.retain(|(_, equations)| (1..=MOST_ENTRIES).contains(&equations.len()));
        let mut groups = Vec::new();
        for (_, equations) in &few {
            let mut unknowns = Vec::new();
            for (index, _) in
                few.iter().filter(|(_, own)| own.iter().all(|e| equations.contains(e)))
            {
                unknowns.push(*index);
                if !is_linear_in(terms, &unknowns) {
                    unknowns.pop();
                }
            }
            let is_product = |e: &Vec<u16>| degree_in(e, &unknowns) == 1 && degree(e) > 1;
            if unknowns.len() < equations.len()
                && terms.iter().flat_map(Expansion::keys).any(is_product)
            {
                groups.push(Group { unknowns, equations: equations.clone() });
            }
        }
        groups.order_by_key(|group| Reverse(group.unknowns.len()));
        groups
    }
}
