//! A template about another origin.
//!
//! Roots that cluster far from zero, as in map coordinates, have monomials that are nearly dependent, and each degree
//! costs as many digits as the offset has over the cluster's size. In the unknowns less a point of the cluster, the
//! same template has no such trouble, if it still holds.

use rustc_hash::FxHashMap;

use super::search::{Elimination, Template};
use crate::budget::Budget;
use crate::graph::{Draw, Graph, Op, Problem};

/// A template may gain one entry for every this many, which every instance then has to carry as zeros.
const ENTRIES_PER_ADDED: usize = 4;

/// `template` for the unknowns less an origin that follows the inputs. `None` if it does not hold there with the shape
/// of `original`, or if the spec normalises its inputs itself.
pub fn recentred(
    problem: &Problem,
    template: &Template,
    original: &Elimination,
    budget: &Budget,
) -> Option<Elimination> {
    if template.is_laurent()
        || !original.sign_flips.is_empty()
        || original.cycle_order > 1
        || normalises(&problem.graph, problem)
    {
        return None;
    }
    let mut moved = problem.clone();
    let (graph, mut replacements) = (&mut moved.graph, FxHashMap::default());
    for index in 0..problem.unknown_len() {
        let (unknown, origin) = (graph.unknown(index), graph.input(problem.input_len() + index));
        replacements.insert(unknown, graph.add(unknown, origin));
        let offset = graph.draw(moved.sample.draws.len());
        moved.sample.inputs.push(offset);
        moved.sample.draws.push(Draw::Normal);
        moved.sample.unknowns[index] =
            problem.sample.unknowns[index].map(|truth| graph.sub(truth, offset));
    }
    moved.equations = graph.substitute(&problem.equations, &replacements);
    moved.nonzero = graph.substitute(&problem.nonzero, &replacements);
    let other = template.instantiate(&moved, budget).ok()?;
    let has = |row: &[(usize, _)], column: usize| row.iter().any(|entry| entry.0 == column);
    let added = other
        .rows
        .iter()
        .zip(&original.rows)
        .map(|(new, old)| new.iter().filter(|entry| !has(old, entry.0)).count());
    let entries: usize = original.rows.iter().map(Vec::len).sum();
    let same_shape = (other.rows.len(), &other.action, &other.readouts)
        == (original.rows.len(), &original.action, &original.readouts);
    (same_shape && added.sum::<usize>() * ENTRIES_PER_ADDED <= entries).then_some(other)
}

/// Whether the equations have no inputs, or take a norm or a null space of them, as a spec does that sets up a frame.
fn normalises(graph: &Graph, problem: &Problem) -> bool {
    let ops: Vec<Op> = graph
        .reachable(&problem.equations, |_| false)
        .into_iter()
        .map(|node| graph.op(node))
        .collect();
    ops.iter().any(|op| matches!(op, Op::Sqrt(_) | Op::Result(..)))
        || !ops.iter().any(|op| matches!(op, Op::Input(_)))
}
