//! The usual size of each unknown, which the tracker measures in.
//!
//! Where the sample gives true roots, it is their median. Otherwise the equations show it: at a root the
//! two operands of a sum tend to be of one size. The logarithm of a product's size is the sum of its
//! factors', so each sum gives a linear equation in the logarithms of the units, and these are solved for
//! the least absolute error, since a sum that cancels breaks its users' equations by any amount. This is
//! Morgan's scaling of coefficients, applied without expanding.

use minsolve_core::homotopy::internal::{Complex, Metric, Scenes};
use minsolve_core::linear;
use minsolve_core::nalgebra::{DMatrix, DVector};
use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;
use rustc_hash::FxHashMap;

use super::parametric::ParametricSystem;
use crate::graph::{Node, Op};

/// Scenes whose true roots are looked at.
const SCENES: usize = 15;
/// A unit within this power of two of 1 is taken to be 1. The tracker does not notice such a factor.
const ORDINARY: f64 = 5.0;
/// Pulls a unit that no sum determines towards 1, and hardly moves the others.
const RIDGE: f64 = 1e-6;
/// Rounds of reweighted least squares.
const ROUNDS: usize = 20;
/// A true value under this share of the size that the equations suggest is a rounded zero.
const ZERO: f64 = 1e-9;

/// Powers of two, for the instances near `parameters`.
pub(super) fn metric(
    parametric: &ParametricSystem,
    scenes: &Scenes,
    parameters: &[Complex],
) -> Metric {
    let mut rng = Rng::new(0);
    let drawn: Vec<_> = (0..SCENES).map_while(|_| scenes.draw(&mut rng)).collect();
    let unit = |(index, &balanced): (usize, &f64)| {
        let truths = drawn.iter().filter_map(|scene| scene.root.get(index));
        let truth = median(truths.map(|x| x.l1_norm()).collect());
        let power = if truth > ZERO * libm::exp2(balanced) { libm::log2(truth) } else { balanced };
        if power.abs() > ORDINARY { libm::exp2(power.round()) } else { 1.0 }
    };
    Metric { units: balanced_powers(parametric, parameters).iter().enumerate().map(unit).collect() }
}

/// 0 if there are no values.
pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.order_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// The base-2 logarithms of the units that balance the sums of the tracked equations.
fn balanced_powers(parametric: &ParametricSystem, parameters: &[Complex]) -> Vec<f64> {
    let (graph, count) = (&parametric.graph, parametric.unknowns);
    let varying = graph.depending_on(|op| matches!(op, Op::Unknown(_)));
    let nodes = graph.reachable(&parametric.square, |node| !varying[node.index()]);
    let fixed: Vec<Node> = nodes.iter().copied().filter(|node| !varying[node.index()]).collect();
    let values = graph.floats(&fixed, |op| match op {
        Op::Slot(index) => parameters[index as usize].l1_norm(),
        _ => 0.0,
    });
    // The logarithm of each size: its multiple of each unit's logarithm, and then its constant.
    let form = |index: usize, value: f64| {
        DVector::from_fn(count + 1, |row, _| if row == index { value } else { 0.0 })
    };
    let constant = |value: f64| form(count, libm::log2(value.abs()));
    let mut sizes: FxHashMap<Node, DVector<f64>> =
        fixed.into_iter().zip(values.into_iter().map(constant)).collect();
    let mut gaps = Vec::new();
    for node in nodes.into_iter().filter(|node| varying[node.index()]) {
        let size = match graph.op(node) {
            Op::Unknown(index) => form(index as usize, 1.0),
            Op::Neg(a) => sizes[&a].clone(),
            Op::Mul(a, b) => &sizes[&a] + &sizes[&b],
            Op::Add(a, b) | Op::Sub(a, b) => {
                let gap = &sizes[&a] - &sizes[&b];
                if gap[count].is_finite() {
                    gaps.push(gap);
                    (&sizes[&a] + &sizes[&b]) / 2.0
                } else {
                    sizes[if sizes[&a][count].is_finite() { &a } else { &b }].clone()
                }
            }
            op => unreachable!("{op:?} is not polynomial"),
        };
        sizes.insert(node, size);
    }
    least_gaps(&gaps, count)
}

/// The `count` values at which the affine forms `gaps` have about the least sum of absolute values.
fn least_gaps(gaps: &[DVector<f64>], count: usize) -> Vec<f64> {
    let mut point = DVector::zeros(count + 1);
    for _ in 0..ROUNDS {
        let mut normal = DMatrix::identity(count + 1, count + 1) * RIDGE;
        for gap in gaps {
            let error: f64 = gap.iter().zip(&point).map(|(a, x): (_, &f64)| a * x).sum();
            normal.ger(error.abs().max(1.0).recip(), gap, gap, 1.0);
        }
        // The matrix is symmetric, so its first columns are the rows of `[A | b]`, for `A x + b = 0`.
        let augmented = &mut normal.as_mut_slice()[..count * (count + 1)];
        linear::solve::<f64, false>(count, 1, augmented, &mut point.as_mut_slice()[..count]);
        point[count] = -1.0;
        point.neg_mut();
    }
    point.iter().take(count).map(|&power| if power.is_finite() { power } else { 0.0 }).collect()
}
