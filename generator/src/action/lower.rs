//! From an elimination template to the core's tables and programs.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::ActionPlan;
use super::schedule::{inverse, schedule};
use crate::action::search::Elimination;
use crate::graph::{Graph, Node, Op, Problem, Rational};
use crate::program::Program;
use crate::program::finish::{finish, shared_values, term_sizes};

/// A square that is negative by less than one part in this many may be a zero, and so a real root.
const NEARLY_ZERO: i128 = 1_000_000_000;

pub fn lower(problem: &Problem, template: Elimination) -> ActionPlan {
    let (order, chains) = order_columns(&template);
    let Elimination { mut graph, rows, excess, reducible, spare, basis, .. } = template;
    let (width, arranged) = (rows.len() + basis, inverse(&order));
    let pattern = |row: &Vec<(usize, Node)>| row.iter().map(|entry| arranged[entry.0]).collect();
    let schedule = schedule(&rows.iter().map(pattern).collect::<Vec<_>>(), excess, width);
    let scheduled = inverse(&schedule.columns);

    let unknowns: Vec<Node> = (0..problem.unknown_len()).map(|i| graph.unknown(i)).collect();
    let slots = (template.readouts.len() + 1).max(unknowns.len());
    let slots: Vec<Node> = (0..slots).map(|i| graph.slot(i)).collect();
    let (readouts, sizes) = (&slots[..=template.readouts.len()], &slots[..unknowns.len()]);
    let recovered = [&template.unknowns[..], &[realness(&mut graph, &template.unknowns)]].concat();
    let (equations, residuals) = residuals(&mut graph, &template.equations, &unknowns, sizes);
    let finished = finish(problem, &mut graph);
    let shared = shared_values(&graph, &[&residuals[..], &finished].concat());

    let mut known = shared.clone();
    let mut index_of: FxHashMap<Node, usize> = known.iter().copied().zip(0..).collect();
    let mut entries = Vec::new();
    for (new, &old) in schedule.rows.iter().enumerate() {
        for &(column, node) in &rows[old] {
            let index = *index_of.entry(node).or_insert_with(|| {
                known.push(node);
                known.len() - 1
            });
            entries.push([(new * width + scheduled[arranged[column]]) as u32, index as u32]);
        }
    }
    entries.sort_unstable();

    let past_excess = |&column: &usize| (arranged[column] - excess) as u16;
    let readout_columns: Vec<u16> = template.readouts.iter().map(past_excess).collect();
    let inputs = graph.leaves(Op::Input, problem.input_len());
    let point = [&unknowns[..], sizes].concat();
    let programs = [
        Program::new(&graph, &[&inputs], &known),
        Program::new(&graph, &[readouts], &recovered),
        Program::new(&graph, &[&shared, &point], &residuals[equations * unknowns.len()..]),
        Program::new(&graph, &[&shared, &point], &residuals),
        Program::new(&graph, &[&shared, &unknowns], &finished),
    ];
    ActionPlan {
        tapes: programs.each_ref().map(Program::tape),
        programs,
        tuning: super::Tuning::first_guess(rows.len()),
        equations,
        rows: rows.len(),
        reducible,
        spare,
        entries,
        schedule: if spare == 0 { schedule.table } else { Vec::new() },
        elimination_operations: schedule.operations,
        anchor: anchor(&chains, &readout_columns, reducible + spare),
        chains,
        images: template.action.iter().filter(|_| spare > 0).map(past_excess).collect(),
        readouts: readout_columns,
        orbit: orbit(&template.sign_flips),
        redundant: template.redundant,
    }
}

/// The old number of each column, with the basis in chains as the core wants it, and their lengths.
fn order_columns(template: &Elimination) -> (Vec<usize>, Vec<u16>) {
    let first = template.rows.len();
    let basis = first..first + template.basis;
    if template.spare > 0 {
        return ((0..basis.end).collect(), vec![1; template.basis]);
    }
    let image = |column: usize| template.action[column - first];
    let next = |&column: &usize| Some(image(column)).filter(|image| basis.contains(image));
    let starts = basis.clone().filter(|column| !template.action.contains(column));
    let mut chains: Vec<Vec<usize>> =
        starts.map(|start| std::iter::successors(Some(start), next).collect()).collect();
    chains.sort_by_key(|chain| Reverse(chain.len()));
    let ends: Vec<usize> = chains.iter().map(|chain| image(chain[chain.len() - 1])).collect();
    let others = (template.excess..first).filter(|column| !ends.contains(column));
    let order =
        (0..template.excess).chain(ends.iter().copied()).chain(others).chain(chains.concat());
    (order.collect(), chains.iter().map(|chain| chain.len() as u16).collect())
}

/// The chain of the first readout in the basis. That is a denominator, so it does not vanish.
fn anchor(chains: &[u16], readouts: &[u16], before_basis: usize) -> usize {
    let position =
        readouts.iter().find_map(|&column| usize::from(column).checked_sub(before_basis));
    let mut owners = (0..).zip(chains).flat_map(|(chain, &length)| vec![chain; length.into()]);
    position.and_then(|position| owners.nth(position)).unwrap_or(0)
}

/// Negative if `unknowns` take the square root of a clearly negative number.
fn realness(graph: &mut Graph, unknowns: &[Node]) -> Node {
    let margin = graph.constant(Rational::new(1, NEARLY_ZERO));
    let mut least = Node::ONE;
    for node in graph.reachable(unknowns, |_| false) {
        if let Op::Sqrt(square) = graph.op(node) {
            let eased = graph.add(square, margin);
            least = graph.min(least, eased);
        }
    }
    least
}

/// The number of equations that have unknowns, and what `Problem::residuals` gives for them.
fn residuals(
    graph: &mut Graph,
    equations: &[Node],
    unknowns: &[Node],
    sizes: &[Node],
) -> (usize, Vec<Node>) {
    let equations: Vec<Node> =
        equations.iter().copied().filter(|&e| graph.has_unknowns(e)).collect();
    let mut results = Vec::new();
    for &unknown in unknowns {
        results.extend(graph.derivative(&equations, unknown).expect("equations are polynomial"));
    }
    results.extend(&equations);
    results.extend(term_sizes(graph, &equations, sizes));
    (equations.len(), results)
}

/// Every product of the generators, as a mask of the unknowns that it negates.
fn orbit(generators: &[Vec<usize>]) -> Vec<u64> {
    generators.iter().fold(vec![0], |orbit, flips| {
        let mask: u64 = flips.iter().map(|unknown| 1 << unknown).sum();
        orbit.iter().copied().chain(orbit.iter().map(|earlier| earlier ^ mask)).collect()
    })
}
