//! The derivatives of every compiled solver, against central differences of its own solutions.

use minsolve::{Derivatives, SpecScenes};
use minsolve_catalog::{SOLVERS, Scene, Solver};
use minsolve_core::random::Rng;

use crate::families::spec;

/// Small enough for a fourth-order difference to have seven digits on a well-conditioned scene.
const STEP: f64 = 2e-5;
const TOLERANCE: f64 = 1e-6;

/// The solution of `input` that is nearest to `wanted`, and its unknowns.
fn nearest(
    solver: &Solver,
    input: &[f64],
    wanted: &dyn Fn(&[f64]) -> f64,
) -> Option<[Vec<f64>; 2]> {
    let mut roots = Vec::new();
    solver.solve_roots(1, input, &mut |_, solution, root| {
        roots.push([solution.to_vec(), root.to_vec()])
    });
    roots.into_iter().min_by(|a, b| wanted(&a[0]).total_cmp(&wanted(&b[0])))
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The relative difference of the two, along a random curve of the sample's scenes. On that, the inputs stay consistent.
fn disagreement(
    solver: &Solver,
    spec: &SpecScenes,
    derivatives: &Derivatives,
    seed: u64,
) -> Option<f64> {
    let at = |time: f64| spec.draw_moved(seed, time);
    let scene: Scene = at(0.0);
    let [solution, root] = nearest(solver, &scene.input, &|own| solver.error(&scene, own))?;
    let mut rng = Rng::new(seed);
    let weights: Vec<f64> =
        solution.iter().map(|value| rng.normal() / (1.0 + value.abs())).collect();
    let gradient = derivatives.gradients(1, &|_| [&scene.input, &root, &weights]);
    let distance = |own: &[f64]| own.iter().zip(&solution).map(|(a, b)| (a - b).abs()).sum();
    let (mut predicted, mut measured) = (0.0, 0.0);
    for (time, share) in [(1.0, 8.0), (-1.0, -8.0), (2.0, -1.0), (-2.0, 1.0)] {
        let input = at(time * STEP).input;
        predicted += share * dot(&gradient, &input) / (12.0 * STEP);
        measured += share * dot(&weights, &nearest(solver, &input, &distance)?[0]) / (12.0 * STEP);
    }
    Some((predicted - measured).abs() / (1.0 + measured.abs()))
}

#[test]
fn each_agrees_with_central_differences() {
    let mut faults = Vec::new();
    // A homotopy's derivatives come about in the same way whatever its size.
    for solver in SOLVERS.iter().filter(|own| own.backend != "homotopy" || own.max_solutions < 100)
    {
        let spec = spec(solver);
        let derivatives = spec.derivatives().unwrap();
        let errors =
            (0..5).map(|seed| disagreement(solver, &spec, &derivatives, seed).unwrap_or(1.0));
        let errors: Vec<f64> = errors.collect();
        // One scene may be too badly conditioned for the differences.
        if errors.iter().filter(|&&error| error < TOLERANCE).count() < errors.len() - 1 {
            faults.push(format!("{}: {errors:?}", solver.name));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
