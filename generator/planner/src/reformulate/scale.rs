//! Measures the unknowns in a unit that each instance sets.
//!
//! Give each unknown and each coefficient a weight, such that all terms of a sum weigh the same. Multiplying
//! everything by a factor to the power of its weight then maps roots to roots. Coefficients whose weight is a fixed
//! multiple of an unknown's, however the weights are chosen, tell the size of that unknown, as `a` does in
//! `x^2 + y^2 = a`. The factor is a power of two that brings them near 1, so it rounds nothing.

use std::collections::BTreeMap;

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;
use rustc_hash::FxHashMap;

use super::derived::{Derived, Note, Values};
use super::probe::Probe;
use super::step::Step;
use crate::algebra::{Matrix, PrimeField, Span};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Graph, Node, Op, Problem, Rational, flatten};

/// The factor is found in stages. Each takes out two to the second power from a size past two to the first, which
/// leaves what the next can finish, and sizes within 4096 of 1 as they are.
const STAGES: [(u32, u32); 3] = [(48, 64), (24, 32), (12, 16)];
/// Larger weights would overflow in the first stage.
const HEAVIEST: i32 = 12;
/// The weights of more coefficients take too long to find, and such systems are dense: nothing in them tells a size.
const MOST_SYMBOLS: usize = 200;
/// Scenes of each family that show whether a sample needs scaling.
const SCENES: usize = 16;

/// `derived` in each instance's own unit. `None` if there is none, or if a sample says that it would always be 1.
pub fn scaled(derived: &Derived, budget: &Budget) -> Result<Option<Derived>> {
    let next = derived.then(Step::Scale, budget)?;
    Ok(next.filter(|next| !next.problem.sample.declared || leaves_unit(&next.problem, next.factor)))
}

fn leaves_unit(problem: &Problem, factor: Node) -> bool {
    let (graph, mut rng) = (&problem.graph, Rng::new(0));
    let leaf = |values: &[f64], op| match op {
        Op::Draw(index) | Op::Input(index) => values[index as usize],
        _ => f64::NAN,
    };
    let samples = problem.families.iter().map(|family| &family.sample).chain([&problem.sample]);
    samples.flat_map(|sample| [sample; SCENES]).any(|sample| {
        let draws = sample.draw(&mut rng);
        let inputs = graph.floats(&sample.inputs, |op| leaf(&draws, op));
        graph.floats(&[factor], |op| leaf(&inputs, op)) != [1.0]
    })
}

type Groups = BTreeMap<(u32, bool), Vec<Node>>;

/// Weights for the unknowns and coefficients.
struct Grading {
    weights: FxHashMap<Node, i32>,
    /// The coefficients of each positive weight, apart by whether they are gauges: those that tell the size.
    groups: Groups,
}

impl Derived {
    pub(super) fn scale(&mut self, probe: &Probe) -> Note {
        let (system, unknowns) = (self.system(), self.unknowns());
        if flatten(&system.inputs).is_empty() {
            return None;
        }
        let polynomials = [system.equations, system.nonzero].concat();
        let Grading { weights, groups } =
            grading(&system.graph, &polynomials, &unknowns, probe.field())?;
        let graph = &mut self.problem.graph;
        self.factor = factor(graph, &groups);
        let mut power = |node: &Node| {
            let base = if weights[node] < 0 { graph.recip(self.factor) } else { self.factor };
            graph.pow(base, weights[node].unsigned_abs())
        };
        let factors: Vec<Node> = unknowns.iter().map(&mut power).collect();
        let mut coefficients: Vec<Node> = weights.keys().copied().collect();
        coefficients.retain(|node| !unknowns.contains(node) && weights[node] != 0);
        coefficients.order();
        let powers: Vec<Node> = coefficients.iter().map(power).collect();
        let scaled = coefficients.iter().zip(powers).map(|(&k, power)| (k, graph.mul(k, power)));
        let scaled: Values = scaled.collect();
        for list in [&mut self.problem.equations, &mut self.problem.nonzero, &mut self.denominators]
        {
            *list = graph.substitute(list, &scaled);
        }
        self.rescale(&factors);
        let changed: Vec<usize> =
            (0..unknowns.len()).filter(|&i| factors[i] != Node::ONE).collect();
        Some(format!("scaled {} by the size of each instance", self.names(&changed)))
    }
}

/// For the first unknown whose size some coefficients tell. As many others as can be get no weight.
fn grading(
    graph: &Graph,
    polynomials: &[Node],
    unknowns: &[Node],
    field: PrimeField,
) -> Option<Grading> {
    let nodes = graph.reachable(polynomials, |node| !graph.has_unknowns(node));
    let is_coefficient =
        |&node: &Node| !graph.has_unknowns(node) && graph.as_constant(node).is_none();
    let mut symbols: Vec<Node> = nodes.iter().copied().filter(is_coefficient).collect();
    let coefficients = symbols.len();
    symbols.extend(unknowns);
    if symbols.len() > MOST_SYMBOLS {
        return None;
    }
    let all = conditions(graph, &nodes, &symbols, field).nullspace(field);
    (coefficients..symbols.len()).find_map(|unknown| {
        let mut order: Vec<usize> = (0..symbols.len()).collect();
        order[..=unknown].rotate_right(1);
        let mut echelon = Matrix::from_fn(all.rows(), all.cols(), |row, col| all[row][order[col]]);
        echelon.reduce(field).first().filter(|&&pivot| pivot == 0)?;
        let weights = (1..=HEAVIEST).find_map(|unit| whole(&echelon[0], unit, field))?;
        let mut groups = Groups::new();
        for col in (1..=coefficients).filter(|&col| weights[col] > 0) {
            let is_gauge = (1..echelon.rows()).all(|row| echelon[row][col] == 0);
            groups
                .entry((weights[col].unsigned_abs(), is_gauge))
                .or_default()
                .push(symbols[order[col]]);
        }
        let weights = order.iter().map(|&index| symbols[index]).zip(weights).collect();
        groups.keys().any(|key| key.1).then_some(Grading { weights, groups })
    })
}

/// The linear conditions on the weights of `symbols` under which the terms of every sum among `nodes` weigh the same.
fn conditions(graph: &Graph, nodes: &[Node], symbols: &[Node], field: PrimeField) -> Matrix {
    let mut span = Span::new(field, symbols.len());
    let mut weights: FxHashMap<Node, Vec<u32>> = FxHashMap::default();
    for &node in nodes {
        let combined = |a: Node, factor: u32, b: Node| {
            let mut sum = weights[&a].clone();
            field.subtract_multiple(&mut sum, field.neg(factor), &weights[&b]);
            sum
        };
        let weight = match graph.op(node) {
            op if !graph.has_unknowns(node) || matches!(op, Op::Unknown(_)) => {
                symbols.iter().map(|&symbol| u32::from(symbol == node)).collect()
            }
            Op::Mul(a, b) => combined(a, 1, b),
            Op::Neg(a) | Op::Select(_, a, Node::ZERO) | Op::Select(_, Node::ZERO, a) => {
                weights[&a].clone()
            }
            Op::Add(a, b) | Op::Sub(a, b) | Op::Select(_, a, b) => {
                span.insert(combined(a, field.neg(1), b));
                weights[&a].clone()
            }
            op => unreachable!("{op:?} is not polynomial"),
        };
        weights.insert(node, weight);
    }
    span.into_matrix()
}

/// `unit` times each of `values`, if those are all small whole numbers.
fn whole(values: &[u32], unit: i32, field: PrimeField) -> Option<Vec<i32>> {
    let element = |number: i32| field.integer(number.into());
    let small =
        |&value| (-HEAVIEST..=HEAVIEST).find(|&n| element(n) == field.mul(value, element(unit)));
    values.iter().map(small).collect()
}

/// The power of two that brings the largest gauge near 1, each taken to the reciprocal of its weight. A gauge may be
/// small by chance, so the factor grows only while the other coefficients stay small too, and is 1 if all vanish.
fn factor(graph: &mut Graph, groups: &Groups) -> Node {
    let mut sizes = Vec::new();
    for nodes in groups.values() {
        let parts: Vec<Node> = nodes.iter().map(|&node| graph.abs(node)).collect();
        sizes.push(graph.sum(parts));
    }
    let powers = |graph: &mut Graph, base: Node, only_gauges: bool| -> Vec<Node> {
        let power = |&(weight, is_gauge): &(u32, bool)| match is_gauge || !only_gauges {
            true => graph.pow(base, weight),
            false => Node::ZERO,
        };
        groups.keys().map(power).collect()
    };
    let (total, mut factor) = (graph.sum(sizes.clone()), Node::ONE);
    for (bound, step) in STAGES {
        let [high, up] = [bound, step].map(|bits| graph.constant(Rational::from(1 << bits)));
        let [low, down] = [high, up].map(|value| graph.recip(value));
        let [shrunk, grown] = [(low, true), (high, false)].map(|(base, only_gauges)| {
            let weights = powers(graph, base, only_gauges);
            graph.dot(&sizes, &weights)
        });
        let (too_large, too_small) = (graph.sub(shrunk, Node::ONE), graph.sub(Node::ONE, grown));
        let change = graph.select(too_small, up, Node::ONE);
        let change = graph.select(too_large, down, change);
        let changes = powers(graph, change, false);
        sizes.iter_mut().zip(changes).for_each(|(size, change)| *size = graph.mul(*size, change));
        factor = graph.mul(factor, change);
    }
    graph.select(total, factor, Node::ONE)
}
