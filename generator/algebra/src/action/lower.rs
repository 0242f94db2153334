//! From an elimination template to the core's tables and programs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use minsolve_core::action::Tapes;
use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;
use rustc_hash::FxHashMap;

use super::elimination::{EliminationTables, Entry, SCENES, inverse};
use super::fronts::front_tree;
use super::routines::{precise_tape, root_routines};
use super::search::Elimination;
use super::{ActionPlan, Tuning};
use crate::graph::{Graph, Node, Op, Problem};
use crate::program::Program;

/// The template's columns in the core's order: excess, reducible, basis.
struct Columns {
    /// The old number of each.
    order: Vec<usize>,
    reducible: usize,
    chains: Vec<u16>,
}

pub fn lower(problem: &Problem, template: Elimination) -> ActionPlan {
    lower_with(problem, template, None)
}

/// `recentred` is the same template for the unknowns less an origin, which follows the inputs.
pub(super) fn lower_with(
    problem: &Problem,
    template: Elimination,
    recentred: Option<Elimination>,
) -> ActionPlan {
    let Columns { order, reducible, chains } = order_columns(&template);
    let (arranged, excess) = (inverse(&order), template.rows.len() - reducible);
    let mut graph = template.graph.clone();
    let orbit = orbit(&template.sign_flips);
    let roots = root_routines(problem, &template, &orbit, &mut graph);

    // Each known value, and the one that takes its place about another origin.
    let mut known: Vec<[Node; 2]> = roots.shared.iter().map(|&node| [node, Node::ZERO]).collect();
    let mut index_of: FxHashMap<[Node; 2], usize> = known.iter().copied().zip(0..).collect();
    let mut rows: Vec<Vec<Entry>> = Vec::new();
    for (number, row) in template.rows.iter().enumerate() {
        let mut pairs: BTreeMap<usize, [Node; 2]> =
            row.iter().map(|&(column, node)| (column, [node, Node::ZERO])).collect();
        for &(column, node) in recentred.iter().flat_map(|other| &other.rows[number]) {
            pairs.entry(column).or_insert([Node::ZERO; 2])[1] = node;
        }
        let entry = |(column, pair): (usize, [Node; 2])| {
            let index = *index_of.entry(pair).or_insert_with(|| {
                known.push(pair);
                known.len() - 1
            });
            Entry { column: arranged[column], known: index, values: [0.0; SCENES] }
        };
        rows.push(pairs.into_iter().map(entry).collect());
    }
    let side = |known: &[[Node; 2]], side: usize| -> Vec<Node> {
        known.iter().map(|pair| pair[side]).collect()
    };
    let values = typical_values(problem, &graph, &side(&known, 0));
    rows.iter_mut()
        .flatten()
        .for_each(|entry| entry.values = values.each_ref().map(|scene| scene[entry.known]));
    let patterns: Vec<Vec<usize>> =
        rows.iter().map(|row| row.iter().map(|entry| entry.column).collect()).collect();
    let tree = front_tree(&patterns, excess, reducible, order.len());
    let mut elimination = EliminationTables::new(&tree, &rows);
    elimination.spell_out_single_front(&mut known, roots.shared.len(), [Node::ZERO; 2]);
    let (known, known_recentred) = (side(&known, 0), side(&known, 1));

    let inputs = graph.leaves(Op::Input, problem.input_len());
    let [unknowns, check, residuals, finish, stated] = roots.signatures;
    let signatures = [
        ([Vec::new(), inputs], known),
        Default::default(),
        unknowns,
        check,
        residuals,
        finish,
        stated,
    ];
    let tapes = Tapes {
        routines: signatures
            .each_ref()
            .map(|([shared, argument], results)| precise_tape(&graph, [shared, argument], results)),
        stated: roots.stated,
        recentred: recentred.map(|Elimination { graph, .. }| {
            let leaves = graph.leaves(Op::Input, problem.input_len() + problem.unknown_len());
            let (inputs, origin) = leaves.split_at(problem.input_len());
            precise_tape(&graph, [origin, inputs], &known_recentred)
        }),
    };
    let readouts: Vec<u16> =
        template.readouts.iter().map(|&column| (arranged[column] - excess) as u16).collect();
    let [prepare, polynomial, unknowns, check, residuals, finish, stated] = signatures
        .map(|([shared, argument], results)| Program::new(&graph, &[&shared, &argument], &results));
    let [check, residuals, finish, stated] =
        [check, residuals, finish, stated].map(|program| program.named(1, &problem.unknowns));
    let programs =
        [prepare.named(1, &problem.inputs), polynomial, unknowns, check, residuals, finish, stated];
    let tuning = Tuning::first_guess(rows.len(), template.basis, chains.len());
    let plan = ActionPlan {
        programs,
        tapes,
        tuning: Tuning { precision: None, ..tuning },
        monomials: Default::default(),
        second: None,
        roots: None,
        equations: roots.equations,
        rows: rows.len(),
        reducible,
        elimination,
        unit_chain: unit_chain(&chains, &readouts, reducible),
        chains,
        readouts,
        essential_readouts: template.essential_readouts,
        returns: problem.sample.returns.len(),
        orbit,
        cycle_order: template.cycle_order,
        cycle_weights: template.cycle_weights,
        redundant: template.redundant,
    };
    plan.with_tuning(tuning)
}

/// The `known` values on a few scenes, or random numbers where they are not finite.
fn typical_values(problem: &Problem, graph: &Graph, known: &[Node]) -> [Vec<f64>; SCENES] {
    let (sample, mut rng) = (&problem.sample, Rng::new(0));
    let leaf = |values: &[f64], op| match op {
        Op::Draw(index) | Op::Input(index) => values[index as usize],
        _ => f64::NAN,
    };
    std::array::from_fn(|_| {
        let draws = sample.draw(&mut rng);
        let inputs = graph.floats(&sample.inputs, |op| leaf(&draws, op));
        let values = graph.floats(known, |op| leaf(&inputs, op));
        values
            .into_iter()
            .map(|value| if value.is_finite() { value } else { rng.normal() })
            .collect()
    })
}

/// Puts the basis in chains, as the core wants it. Only the chains' ends and the readouts count as reducible, and
/// spare columns, which a template of an earlier release may have, are eliminated like any other.
fn order_columns(template: &Elimination) -> Columns {
    let first = template.rows.len();
    let (basis, images) = (first..first + template.basis, &template.action[template.spare..]);
    let next = |&column: &usize| Some(images[column - first]).filter(|image| basis.contains(image));
    let starts = basis.clone().filter(|column| !images.contains(column));
    let mut chains: Vec<Vec<usize>> =
        starts.map(|start| std::iter::successors(Some(start), next).collect()).collect();
    chains.order_by_key(|chain| Reverse(chain.len()));
    let mut reducible: Vec<usize> =
        chains.iter().map(|chain| images[chain[chain.len() - 1] - first]).collect();
    let readouts = (0..first)
        .filter(|column| template.readouts.contains(column) && !reducible.contains(column));
    reducible.extend(readouts.collect::<Vec<_>>());
    let excess = (0..first).filter(|column| !reducible.contains(column));
    Columns {
        order: excess.chain(reducible.iter().copied()).chain(chains.concat()).collect(),
        reducible: reducible.len(),
        chains: chains.iter().map(|chain| chain.len() as u16).collect(),
    }
}

/// The chain of the first readout in the basis. That is a denominator, so it does not vanish.
fn unit_chain(chains: &[u16], readouts: &[u16], before_basis: usize) -> usize {
    let position =
        readouts.iter().find_map(|&column| usize::from(column).checked_sub(before_basis));
    let mut owners = (0..).zip(chains).flat_map(|(chain, &length)| vec![chain; length.into()]);
    position.and_then(|position| owners.nth(position)).unwrap_or(0)
}

/// Every product of the generators, as a mask of the unknowns that it negates.
fn orbit(generators: &[Vec<usize>]) -> Vec<u64> {
    generators.iter().fold(vec![0], |orbit, flips| {
        let mask: u64 = flips.iter().map(|unknown| 1 << unknown).sum();
        orbit.iter().copied().chain(orbit.iter().map(|earlier| earlier ^ mask)).collect()
    })
}
