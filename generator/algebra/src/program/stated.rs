//! The problem as its spec states it, for a solver that works on a rewriting of it.

use rustc_hash::FxHashMap;

use super::finish::{all_hold, slope_bounds};
use crate::graph::{Condition, Graph, Node, Problem, Rational, Stated, ValueKind, flatten};

/// A point satisfies an equation if changing its unknowns by one part in this many could account for the residual.
/// A rewriting can lose digits that the problem has, as minors do at a small baseline, and this shows that too.
const SATISFIED: i128 = 50_000_000_000;
/// Where a translation is zero beside a rotation, as at a stereo rig's trivial root, an equation may have no size of its
/// own. So each may also miss by one part in this many of what all of them may, which twice the precision reaches.
const FLOOR: i128 = 100_000_000;
/// A radicand within one part in this many of its terms may be zero, which makes a double root.
const CLEARLY_SIGNED: i128 = 10_000_000_000;

/// One more than the size of the stated unknowns at a root of `problem`, or zero if they do not satisfy their equations.
/// It is 1 if they are clearly complex.
pub fn stated_size(problem: &Problem, graph: &mut Graph) -> Node {
    let stated = problem.stated.as_ref().map_or(problem, |stated| &stated.problem);
    let unknowns = flatten(&stated.unknowns);
    let values = problem.stated.as_ref().map_or(&unknowns, |stated| &stated.values);
    // A rotation's entries come from one chart, so one of them shows whether all are finite.
    let is_repeated = |unknown: &Node| {
        stated
            .manifolds
            .iter()
            .any(|m| m.kind == ValueKind::Rotation && m.coordinates[1..].contains(unknown))
    };
    let telling = unknowns.iter().zip(values).filter(|pair| !is_repeated(pair.0));
    let sizes: Vec<Node> = telling.map(|(_, &value)| graph.abs(value)).chain([Node::ONE]).collect();
    let (size, holds) = (graph.sum(sizes), satisfies_stated(problem, graph));
    let size = graph.select(holds, size, Node::ZERO);
    let Some(Stated { radicands, .. }) = &problem.stated else { return size };
    let margin = graph.constant(Rational::new(-1, CLEARLY_SIGNED));
    radicands.iter().rev().fold(size, |size, &radicand| {
        let (above, below) = (graph.add(margin, radicand), graph.sub(margin, radicand));
        let otherwise = graph.select(below, Node::ONE, Node::ZERO);
        graph.select(above, size, otherwise)
    })
}

/// Whether an unknown is of a kind that keeps it between -1 and 1.
pub fn is_unit(problem: &Problem, unknown: Node) -> bool {
    problem
        .manifolds
        .iter()
        .any(|m| m.kind != ValueKind::Projective && m.coordinates.contains(&unknown))
}

/// Positive if a root of `problem` with finite values satisfies the equations that it is a rewriting of.
pub fn satisfies_stated(problem: &Problem, graph: &mut Graph) -> Node {
    let Some(stated) = &problem.stated else { return Node::ONE };
    let holds = if stated.follows { Node::ONE } else { satisfies(stated, graph) };
    stated.checks.iter().fold(holds, |holds, &check| graph.select(check, holds, Node::ZERO))
}

/// Positive if a point of a rewriting satisfies the `stated` equations.
pub fn satisfies(stated: &Stated, graph: &mut Graph) -> Node {
    let unknowns = flatten(&stated.problem.unknowns);
    let mut equations = stated.equations.clone();
    // Every step that eliminates a rotation builds an exact one, and a projective array may have any scale.
    for manifold in &stated.problem.manifolds {
        if matches!(manifold.kind, ValueKind::Angle | ValueKind::Direction) {
            equations.extend(manifold.constraints(graph));
        }
    }
    equations.retain(|&equation| graph.has_unknowns(equation));
    let is_unit = |unknown: &Node| is_unit(&stated.problem, *unknown);
    let others: Vec<Node> =
        unknowns.iter().filter(|x| !is_unit(x)).map(|&x| graph.abs(x)).collect();
    let (share, size) = (graph.constant(Rational::new(1, SATISFIED)), graph.sum(others));
    let change = graph.mul(share, size);
    let bounds =
        slope_bounds(graph, &equations, |unknown| if is_unit(&unknown) { share } else { change });
    let has_both_kinds = size != Node::ZERO && unknowns.iter().any(is_unit);
    let total = if has_both_kinds { graph.sum(bounds.iter().copied()) } else { Node::ZERO };
    let share = graph.constant(Rational::new(1, FLOOR));
    let floor = graph.mul(share, total);
    let mut conditions = Vec::new();
    for (equation, bound) in equations.into_iter().zip(bounds) {
        let (residual, bound) = (graph.abs(equation), graph.add(bound, floor));
        conditions.push(Condition { value: graph.sub(bound, residual), strict: true });
    }
    let flag = all_hold(graph, &conditions);
    let values: FxHashMap<Node, Node> =
        unknowns.into_iter().zip(stated.values.iter().copied()).collect();
    graph.substitute(&[flag], &values)[0]
}

/// The stated equations, with as many constraints of each manifold as hold a point to it.
pub fn stated_equations(stated: &Stated, graph: &mut Graph) -> Vec<Node> {
    let mut equations = stated.equations.clone();
    equations.retain(|&equation| graph.has_unknowns(equation));
    for manifold in &stated.problem.manifolds {
        equations.extend(manifold.fewest_constraints(graph));
    }
    equations
}

/// The stated unknowns at a root of the rewriting, with each projective array on its hyperplane.
pub fn back_substitution(stated: &Stated, graph: &mut Graph) -> Vec<Node> {
    let unknowns = flatten(&stated.problem.unknowns);
    let mut values: FxHashMap<Node, Node> =
        unknowns.iter().copied().zip(stated.values.iter().copied()).collect();
    for manifold in stated.problem.manifolds.iter().filter(|m| m.kind == ValueKind::Projective) {
        let entries: Vec<Node> = manifold.coordinates.iter().map(|x| values[x]).collect();
        values.extend(manifold.coordinates.iter().copied().zip(graph.on_hyperplane(&entries)));
    }
    unknowns.iter().map(|x| values[x]).collect()
}
