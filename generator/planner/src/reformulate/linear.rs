//! Eliminates unknowns that occur linearly, with coefficients made of inputs alone.
//!
//! The equations `A u + b(y) = 0` have a solution `u` exactly when `w' b(y) = 0` for each `w` with `w' A = 0`.
//! It is then the least-squares one.

use minsolve_core::sorting::Sort;

use super::derived::{Derived, Note, Values, values};
use super::orthogonal::{Orthogonal, cofactors, column};
use super::probe::{Probe, degree, degree_in, has_any, row};
use crate::error::Result;
use crate::graph::{Expansion, Manifold, Node, ValueKind};

/// Up to this many unknowns, a single combination that cancels them is cheaper by cofactors.
const MOST_FOR_COFACTORS: usize = 3;

impl Derived {
    /// The unknowns of no kind that are a whole term wherever they occur. At least one unknown is left out.
    fn linear_unknowns(&self, equations: &[Expansion]) -> Vec<usize> {
        let is_linear =
            |&index: &usize| self.manifold_of(index).is_none() && is_whole_term(equations, index);
        let mut linear: Vec<usize> = (0..self.problem.unknown_len()).filter(is_linear).collect();
        linear.truncate(self.problem.unknown_len() - 1);
        linear
    }

    pub(super) fn split(&mut self, probe: &Probe) -> Result<Note> {
        let equations = probe.equations(&mut self.problem)?;
        for Manifold { name, kind, coordinates: old } in self.manifolds(ValueKind::Projective) {
            let indices: Vec<usize> = old.iter().map(|&entry| self.index_of(entry)).collect();
            let bound = (0..old.len()).filter(|&entry| !is_whole_term(&equations, indices[entry]));
            let bound: Vec<usize> = bound.collect();
            if !(2..old.len()).contains(&bound.len()) {
                continue;
            }
            let (graph, part) = (self.graph(), |all: &[Node]| {
                bound.iter().map(|&entry| all[entry]).collect::<Vec<_>>()
            });
            let weights = graph.hyperplane(bound.len());
            let height = graph.dot(&part(&old), &weights);
            let mut new = Vec::new();
            for (&entry, &index) in old.iter().zip(&indices) {
                let definition = self.graph().div(entry, height);
                new.push(self.fresh(self.problem.unknowns[index].name.clone(), definition));
            }
            self.problem.manifolds.push(Manifold { name, kind, coordinates: part(&new) });
            self.substitute_equations(&values(&old, &new));
            self.eliminate(&values(&old, &new));
            return Ok(Some(String::new()));
        }
        Ok(None)
    }

    /// Gaussian elimination on the pivots that are numbers. It keeps the equations sparse, and takes
    /// differences of inputs first, which is exact for points that are close together.
    pub(super) fn substitute(&mut self, probe: &Probe) -> Result<Note> {
        let mut equations = probe.equations(&mut self.problem)?;
        let (linear, unknowns) = (self.linear_unknowns(&equations), self.unknowns());
        let (mut solved, mut found) = (Vec::new(), Values::default());
        for index in linear {
            let graph = &mut self.problem.graph;
            let is_pivot = |terms: &Expansion| {
                terms.iter().any(|(e, &factor)| e[index] > 0 && graph.as_constant(factor).is_some())
            };
            let Some(pivot) = equations.iter().position(is_pivot) else { continue };
            let parts = row(graph, &equations[pivot], &[index]);
            let ratio = graph.div(parts[1], parts[0]);
            let value = values(&[unknowns[index]], &[graph.neg(ratio)]);
            found
                .values_mut()
                .for_each(|earlier| *earlier = graph.substitute(&[*earlier], &value)[0]);
            self.problem.equations.remove(pivot);
            self.substitute_equations(&value);
            found.extend(value);
            solved.push(index);
            equations = probe.equations(&mut self.problem)?;
        }
        if solved.is_empty() {
            return Ok(None);
        }
        let note = format!("substituted for {}", self.names(&solved));
        self.eliminate(&found);
        probe.tidy(&mut self.problem)?;
        Ok(Some(note))
    }

    pub(super) fn project(&mut self, probe: &Probe) -> Result<Note> {
        let equations = probe.equations(&mut self.problem)?;
        let linear = self.linear_unknowns(&equations);
        if linear.is_empty()
            || linear.len() + 1 == self.problem.unknown_len() && is_linear(&equations)
        {
            return Ok(None);
        }
        self.project_out(linear, &equations, probe)
    }

    /// Where other equations have the same unknowns in products, the solution is put into those.
    pub(super) fn solve(&mut self, probe: &Probe) -> Result<Note> {
        let (equations, mut linear) = (probe.equations(&mut self.problem)?, self.free_unknowns());
        let (own, others): (Vec<&Expansion>, Vec<&Expansion>) =
            equations.iter().partition(|terms| has_only_whole_terms(terms, &linear));
        linear.retain(|&index| own.iter().any(|terms| has_any(terms, &[index])));
        if linear.len() == self.unknown_len() || !others.iter().any(|terms| has_any(terms, &linear))
        {
            return Ok(None);
        }
        self.project_out(linear, &equations, probe)
    }

    /// Eliminates the `linear` unknowns by those `equations` in which they are whole terms.
    fn project_out(
        &mut self,
        mut linear: Vec<usize>,
        equations: &[Expansion],
        probe: &Probe,
    ) -> Result<Note> {
        let note = format!("eliminated {} by a nullspace", self.names(&linear));
        linear.order_by_key(|&index| {
            equations.iter().filter(|terms| has_any(terms, &[index])).count()
        });
        let (involved, terms) = self.take_equations(equations, |terms| {
            has_any(terms, &linear) && has_only_whole_terms(terms, &linear)
        });
        let graph = &mut self.problem.graph;
        let rows: Vec<Vec<Node>> = terms.iter().map(|terms| row(graph, terms, &linear)).collect();
        let count = linear.len();
        let coefficients: Vec<Vec<Node>> = rows.iter().map(|row| row[..count].to_vec()).collect();
        if probe.rank(graph, &coefficients)? < count {
            return Ok(None);
        }
        let left = rows.len() - probe.dependent(graph, &involved)?.len() - count;
        let basis = Orthogonal::of_columns(graph, &rows, count);
        let combinations = match left == 1 && rows.len() == count + 1 && count <= MOST_FOR_COFACTORS
        {
            true => vec![cofactors(graph, count, |col, row| rows[row][col])],
            false => basis.complement(graph, rows.len(), left),
        };
        let offsets = column(&rows, count);
        self.problem
            .equations
            .extend(combinations.iter().map(|weights| graph.dot(weights, &offsets)));

        // As they are written, the equations often share work that their terms do not.
        let unknowns: Vec<Node> = linear.iter().map(|&index| graph.unknown(index)).collect();
        let written = graph.substitute(&involved, &values(&unknowns, &vec![Node::ZERO; count]));
        let solution = basis.least_squares(graph, &written);
        self.substitute_equations(&values(&unknowns, &solution));
        self.eliminate(&values(&unknowns, &solution));
        probe.tidy(&mut self.problem)?;
        Ok(Some(note))
    }

    /// Removes the equations whose terms are `wanted`, and gives them with their terms.
    pub(super) fn take_equations(
        &mut self,
        equations: &[Expansion],
        wanted: impl Fn(&Expansion) -> bool,
    ) -> (Vec<Node>, Vec<Expansion>) {
        let all = std::mem::take(&mut self.problem.equations).into_iter().zip(equations);
        let (taken, left): (Vec<_>, Vec<_>) = all.partition(|(_, terms)| wanted(terms));
        self.problem.equations = left.into_iter().map(|(equation, _)| equation).collect();
        taken.into_iter().map(|(equation, terms)| (equation, terms.clone())).unzip()
    }
}

/// Whether an unknown occurs, and never times another or itself.
fn is_whole_term(equations: &[Expansion], index: usize) -> bool {
    let mut terms = equations.iter().flat_map(Expansion::keys).filter(|e| e[index] > 0).peekable();
    terms.peek().is_some() && terms.all(|exponents| degree(exponents) == 1)
}

fn has_only_whole_terms(terms: &Expansion, unknowns: &[usize]) -> bool {
    terms.keys().all(|exponents| degree_in(exponents, unknowns) == 0 || degree(exponents) == 1)
}

fn is_linear(equations: &[Expansion]) -> bool {
    equations.iter().flat_map(Expansion::keys).all(|exponents| degree(exponents) <= 1)
}
