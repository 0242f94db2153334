//! Turns a symmetry that exchanges unknowns into one of signs, which a template divides out.
//!
//! With `x = u + v` and `y = u - v`, exchanging `x` and `y` negates `v`. Two equations that change places give way to
//! their sum and difference, which are even and odd.

use std::collections::BTreeMap;

use minsolve_core::sorting::Sort;

use super::derived::{Derived, Note, Values};
use super::probe::Probe;
use crate::algebra::PrimeField;
use crate::error::Result;
use crate::graph::{Node, Problem, Rational};

/// The pairings that are tried. Eight unknowns that all look alike have 764.
const MOST_PAIRINGS: usize = 4000;

/// A polynomial with the values of its coefficients.
type Terms = BTreeMap<Vec<u16>, u32>;

impl Derived {
    /// Pairs of unknowns of no kind whose joint exchange maps the equations to each other. Empty if there are none.
    pub(super) fn exchangeable(&self, probe: &Probe) -> Result<Vec<[usize; 2]>> {
        let equations = evaluated(&mut self.problem.clone(), probe)?;
        let powers = |index: usize| {
            let mut powers: Vec<u16> =
                equations.iter().flat_map(Terms::keys).map(|e| e[index]).collect();
            powers.order();
            powers
        };
        let powers: Vec<Vec<u16>> = (0..self.unknown_len()).map(powers).collect();
        let mut open = vec![(self.free_unknowns(), Vec::new())];
        for _ in 0..MOST_PAIRINGS {
            probe.budget.check_time("looking for a symmetry")?;
            let Some((mut left, pairs)) = open.pop() else { break };
            if !pairs.is_empty() && partners(&equations, &pairs, probe.field()).is_some() {
                return Ok(pairs);
            }
            while let Some(second) = left.pop() {
                for &first in left.iter().filter(|&&first| powers[first] == powers[second]) {
                    let rest = left.iter().copied().filter(|&other| other != first).collect();
                    open.push((rest, [&pairs[..], &[[first, second]]].concat()));
                }
            }
        }
        Ok(Vec::new())
    }

    pub(super) fn exchange(&mut self, pairs: &[[usize; 2]], probe: &Probe) -> Result<Note> {
        let (mut all, unknowns) = (pairs.concat(), self.unknowns());
        all.order();
        let is_free = |&index: &usize| index < unknowns.len() && self.manifold_of(index).is_none();
        if all.is_empty() || !all.is_sorted_by(|a, b| a < b) || !all.iter().all(is_free) {
            return Ok(None);
        }
        let equations = evaluated(&mut self.problem, probe)?;
        let Some(partners) = partners(&equations, pairs, probe.field()) else { return Ok(None) };
        let note =
            format!("took sums and differences of {}, which can be exchanged", self.names(&all));
        let (graph, equations) = (&mut self.problem.graph, &mut self.problem.equations);
        for (index, &other) in partners.iter().enumerate() {
            if index < other && partners[other] == index {
                let (a, b) = (equations[index], equations[other]);
                (equations[index], equations[other]) = (graph.add(a, b), graph.sub(a, b));
            }
        }
        let mut found = Values::default();
        for (number, pair) in pairs.iter().enumerate() {
            let ([x, y], graph) = (pair.map(|index| unknowns[index]), self.graph());
            let (both, half) =
                ([graph.add(x, y), graph.sub(x, y)], graph.constant(Rational::new(1, 2)));
            let halves = graph.scaled(&both, half);
            let mean = self.fresh(format!("mean{number}"), halves[0]);
            let gap = self.fresh(format!("gap{number}"), halves[1]);
            found.extend([(x, self.graph().add(mean, gap)), (y, self.graph().sub(mean, gap))]);
        }
        self.substitute_equations(&found);
        self.eliminate(&found);
        Ok(Some(note))
    }
}

fn evaluated(problem: &mut Problem, probe: &Probe) -> Result<Vec<Terms>> {
    let expansions = probe.equations(problem)?;
    let all: Vec<Node> = expansions.iter().flat_map(|terms| terms.values().copied()).collect();
    let mut values = probe.values(&problem.graph, &all)?.into_iter();
    Ok(expansions.into_iter().map(|terms| terms.into_keys().zip(&mut values).collect()).collect())
}

/// For each equation, the one that the exchange makes of it up to sign, if they all have one.
fn partners(equations: &[Terms], pairs: &[[usize; 2]], field: PrimeField) -> Option<Vec<usize>> {
    let becomes = |terms: &Terms, other: &Terms, sign: u32| {
        terms.len() == other.len()
            && terms.iter().all(|(exponents, &value)| {
                let mut image = exponents.clone();
                pairs.iter().for_each(|&[first, second]| image.swap(first, second));
                other.get(&image) == Some(&field.mul(sign, value))
            })
    };
    let partner = |terms: &Terms| {
        let is_image = |other| [1, field.neg(1)].iter().any(|&sign| becomes(terms, other, sign));
        equations.iter().position(is_image)
    };
    equations.iter().map(partner).collect()
}
