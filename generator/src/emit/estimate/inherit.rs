//! What a model takes over from the rest of its spec, so that a fit keeps it a solution of the problem.

use minsolve_core::nalgebra::{Matrix3, Vector3};
use minsolve_core::random::Rng;
use rustc_hash::FxHashMap;

use crate::graph::{Estimation, Node, Op, Problem, ValueKind};

/// A homogeneous polynomial grows by a power of two when its variables double, up to this rounding.
const HOMOGENEOUS: f64 = 1e-6;
/// An equation that is this small at a random model, whose entries are about 1, holds for every model.
const IDENTITY: f64 = 1e-13;

/// An unknown of a kind that `model` lists by its shape alone keeps its kind.
pub fn inherit_kinds(problem: &Problem, estimation: &mut Estimation) {
    for fitted in estimation.model.iter_mut().filter(|fitted| fitted.kind == ValueKind::Free) {
        let manifold = problem.manifolds.iter().find(|manifold| manifold.name == fitted.name);
        fitted.kind = manifold.map_or(fitted.kind, |manifold| manifold.kind);
    }
}

/// The spec's own equations that speak of the model alone, such as `det(F)`, and the ties between its
/// entries. Left out are those that the kinds imply, and those that fix a scale which the kinds fix too.
pub fn inherited_equations(problem: &Problem, estimation: &mut Estimation) -> Vec<Node> {
    let (point, mut found) = (random_point(estimation), Vec::new());
    for equation in [&problem.equations[..], &estimation.ties].concat() {
        let Some(nodes) = estimation.in_terms_of_model(&[equation]) else { continue };
        let graph = &estimation.graph;
        let doubling = |entries: &[Node]| {
            let is_doubled = |op| entries.iter().any(|&entry| graph.op(entry) == op);
            graph.floats(&nodes, |op| point[&op] * if is_doubled(op) { 2.0 } else { 1.0 })[0]
        };
        let is_scale_free = estimation.model.iter().all(|fitted| {
            let degree = libm::log2(doubling(&fitted.entries) / doubling(&[]));
            !matches!(fitted.kind, ValueKind::Direction | ValueKind::Projective)
                || (degree - degree.round()).abs() < HOMOGENEOUS
        });
        let restricts =
            doubling(&[]).abs() > IDENTITY && estimation.uses(&nodes, &estimation.model_entries());
        let is_new = !found.contains(&nodes[0]) && !estimation.equations.contains(&nodes[0]);
        if restricts && is_new && is_scale_free && estimation.is_differentiable(&nodes) {
            found.extend(nodes);
        }
    }
    found
}

/// Values for the shared inputs and the model, with rotations where the model has them.
pub fn random_point(estimation: &Estimation) -> FxHashMap<Op, f64> {
    let (graph, mut rng) = (&estimation.graph, Rng::new(0));
    let leaves = [estimation.shared_entries(), estimation.model_entries()].concat();
    let mut point: FxHashMap<Op, f64> =
        leaves.iter().map(|&leaf| (graph.op(leaf), rng.uniform())).collect();
    let rotations = estimation.model.iter().filter(|fitted| fitted.kind == ValueKind::Rotation);
    for entries in rotations.flat_map(|fitted| fitted.entries.chunks(9)) {
        let axis = Vector3::from_fn(|_, _| rng.normal()).normalize();
        let half_turn = axis * axis.transpose() * 2.0 - Matrix3::identity();
        // A half turn alone is symmetric; with its rows in another cyclic order it is not.
        let entry = |at: usize| half_turn[((at / 3 + 1) % 3, at % 3)];
        point.extend(entries.iter().enumerate().map(|(at, &leaf)| (graph.op(leaf), entry(at))));
    }
    point
}
