//! Constant terms that cancel to within their rounding are taken as zero.
//!
//! An equation with no linear term has a multiple root at the origin when its constant vanishes, as `u^2 = k` has
//! where two circles touch. Rounding leaves `k` on either side of zero, and nothing else in the equation says that
//! this is small. The terms that `k` was summed from do.

use rustc_hash::FxHashMap;

use super::elimination::Elimination;
use crate::action::formulation::monomial::Monomial;
use crate::action::formulation::system::{Polynomial, System, Term, term_of};
use crate::graph::{Graph, Node, Op, Rational};

/// A sum under one part in this many of its terms is rounding: some ten units in their last place. The two roots that
/// this merges are closer than the square root of that, which the solver merges anyway.
const ROUNDING: i128 = 500_000_000_000_000;

/// `elimination` with those constants of `system` flushed to zero where they are only rounding.
pub fn flush(mut elimination: Elimination, system: &System) -> Elimination {
    let Elimination { graph, rows, equations, .. } = &mut elimination;
    let is_as_stated = system.formulation.solved.is_empty() && system.formulation.shear.is_empty();
    let mut flushed = FxHashMap::default();
    for (written, polynomial) in &system.level {
        let Some(&Term { node: constant, .. }) = term_of(polynomial, Monomial::ONE) else {
            continue;
        };
        let sum = if let Op::Neg(sum) = graph.op(constant) { sum } else { constant };
        if is_term(graph, sum) {
            continue;
        }
        // Polishing has to see the same constant. A quadric loses no digits by being expanded about its centre.
        if is_as_stated && polynomial[0].monomial.degree() == 2 {
            let collected = collect(graph, polynomial, system.variables);
            equations.iter_mut().filter(|e| *e == written).for_each(|e| *e = collected);
        }
        let mut terms = graph.reachable(&[sum], |node| is_term(graph, node));
        terms.retain(|&node| is_term(graph, node));
        let sizes: Vec<Node> = terms.into_iter().map(|term| graph.abs(term)).collect();
        let (size, scale) = (graph.abs(sum), graph.sum(sizes));
        let weights = [graph.constant(Rational::new(1, ROUNDING)), graph.neg(Node::ONE)];
        let margin = graph.dot(&[scale, size], &weights);
        flushed.insert(sum, graph.select(margin, Node::ZERO, sum));
    }
    if !flushed.is_empty() {
        let mut places: Vec<&mut Node> = equations.iter_mut().collect();
        places.extend(rows.iter_mut().flatten().map(|entry| &mut entry.1));
        let old: Vec<Node> = places.iter().map(|place| **place).collect();
        for (place, new) in places.into_iter().zip(graph.substitute(&old, &flushed)) {
            *place = new;
        }
    }
    elimination
}

fn collect(graph: &mut Graph, polynomial: &Polynomial, variables: usize) -> Node {
    let exponents = |term: &Term| {
        term.monomial.exponents()[..variables].iter().map(|e| e.unsigned_abs()).collect()
    };
    graph.collect(&polynomial.iter().map(|term| (exponents(term), term.node)).collect())
}

/// Anything but a sum. The difference of two inputs counts too, since it is exact where it cancels.
fn is_term(graph: &Graph, node: Node) -> bool {
    let is_given = |operand| matches!(graph.op(operand), Op::Input(_) | Op::Constant(_));
    match graph.op(node) {
        Op::Add(a, b) | Op::Sub(a, b) => is_given(a) && is_given(b),
        _ => true,
    }
}
