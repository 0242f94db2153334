//! Every action-matrix solver: the share found, agreement of the instruction sets, and hostile input.

use minsolve_catalog::{Isa, SOLVERS, Scene, Solver};
use minsolve_core::accuracy;
use minsolve_core::random::Rng;

fn action_solvers() -> impl Iterator<Item = &'static Solver> {
    SOLVERS.iter().copied().filter(|solver| solver.backend == "action-matrix")
}

/// Other seeds than those that the templates were chosen or measured on.
fn scenes(solver: &Solver, count: u64) -> Vec<Scene> {
    (0..count).map(|index| solver.sample((1 << 40) + index)).collect()
}

fn solve(solver: &Solver, isa: Isa, scenes: &[Scene]) -> Vec<Vec<Vec<f64>>> {
    let inputs: Vec<f64> = scenes.iter().flat_map(|scene| &scene.input).copied().collect();
    let mut found = vec![Vec::new(); scenes.len()];
    solver.solve_on(isa, scenes.len(), &inputs, |index, solution| {
        found[index].push(solution.to_vec())
    });
    found
}

#[test]
fn each_finds_its_share() {
    for solver in action_solvers() {
        let (count, least) = match solver.name {
            "abspose_p3p" | "abspose_focal_p35p" => (50_000, 0.9999),
            "relpose_5pt" => (10_000, 0.999),
            "relpose_shared_focal_6pt" => (10_000, 0.998),
            "relpose_generalized_6pt" => (5000, 0.998),
            _ => (1000, 0.99),
        };
        let share = accuracy::share_found(&accuracy::errors(
            solver,
            Isa::best(),
            &scenes(solver, count),
            256,
        ));
        assert!(share >= least, "{} found {share}", solver.name);
    }
}

/// Estimators rest on them.
#[test]
fn candidates_are_near_the_truth_of_most_scenes() {
    for solver in action_solvers().filter(|solver| solver.estimator.is_some()) {
        let scenes = scenes(solver, 400);
        let inputs: Vec<f64> = scenes.iter().flat_map(|scene| &scene.input).copied().collect();
        let mut is_near = vec![false; scenes.len()];
        solver.candidates(scenes.len(), &inputs, |index, candidate| {
            is_near[index] |= solver.error(&scenes[index], candidate) < 1e-3;
        });
        let near = is_near.iter().filter(|&&is_near| is_near).count();
        assert!(near >= 360, "{}: {near} of 400", solver.name);
    }
}

/// Rounding differs between them, so a rare ill-conditioned root may too.
#[test]
fn every_instruction_set_agrees_with_scalars() {
    for solver in action_solvers() {
        // Not a multiple of any width, so the last group is partly empty.
        let scenes = scenes(solver, 101);
        let reference = solve(solver, Isa::Scalar, &scenes);
        for isa in Isa::available().skip(1) {
            let close = |a: &[f64], b: &[f64]| {
                a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-6 * (1.0 + a.abs()))
            };
            let same = |(ours, theirs): &(Vec<Vec<f64>>, &Vec<Vec<f64>>)| {
                ours.len() == theirs.len()
                    && theirs.iter().all(|a| ours.iter().any(|b| close(a, b)))
            };
            let agreeing =
                solve(solver, isa, &scenes).into_iter().zip(&reference).filter(same).count();
            assert!(agreeing >= 97, "{} on {isa:?}: {agreeing} of 101", solver.name);
        }
    }
}

#[test]
fn hostile_input_gives_finite_roots_and_spares_its_neighbours() {
    const VALUES: [f64; 8] = [0.0, 1.0, -1.0, 1e-300, 1e300, 1e9, f64::NAN, f64::NEG_INFINITY];
    for solver in action_solvers() {
        let (mut scenes, mut rng) = (scenes(solver, 64), Rng::new(0));
        let before = solve(solver, Isa::best(), &scenes);
        for (index, scene) in scenes.iter_mut().step_by(2).enumerate() {
            let stride = 1 + rng.below(scene.input.len()) * usize::from(index >= VALUES.len());
            scene
                .input
                .iter_mut()
                .step_by(stride)
                .for_each(|value| *value = VALUES[index % VALUES.len()]);
        }
        let after = solve(solver, Isa::best(), &scenes);
        assert!(after.concat().concat().iter().all(|value| value.is_finite()), "{}", solver.name);
        assert!(
            before.iter().zip(&after).skip(1).step_by(2).all(|(a, b)| a == b),
            "{}",
            solver.name
        );
    }
}
