//! Every compiled solver on every family of its spec's scenes, on seeds that it was not tuned or measured on.

use std::path::{Path, PathBuf};

use minsolve::SpecScenes;
use minsolve_catalog::{Isa, SOLVERS, Scene, Solver};
use minsolve_core::accuracy;
use minsolve_core::solver::Stage;
use nalgebra::Matrix3;

const FIRST_SEED: u64 = 1 << 41;
/// Scenes of each family, for solvers with at most this many solutions.
const SCENES: [(usize, u64); 2] = [(16, 1000), (usize::MAX, 250)];
/// One well-conditioned scene in a thousand may be missed. At that rate, this many more misses happen in one run of a
/// thousand.
pub const BY_CHANCE: u64 = 4;
/// A homotopy gets as many scenes of each family as have this many roots, and has to find them all.
const ROOTS_OF_HOMOTOPIES: usize = 4000;

pub fn spec_path(solver: &Solver) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../problems/{}.yaml", solver.name))
}

pub fn spec(solver: &Solver) -> SpecScenes {
    SpecScenes::load(spec_path(solver)).unwrap()
}

pub fn action_solvers() -> impl Iterator<Item = &'static Solver> {
    SOLVERS.iter().copied().filter(|solver| solver.backend == "action-matrix")
}

#[test]
fn each_finds_the_well_conditioned_scenes_of_every_family() {
    let mut faults = Vec::new();
    for solver in action_solvers() {
        let (spec, count) =
            (spec(solver), SCENES.iter().find(|entry| solver.max_solutions <= entry.0).unwrap().1);
        for family in spec.names() {
            let scenes = spec.draw(family, FIRST_SEED..FIRST_SEED + count);
            let errors = accuracy::errors(solver, Isa::best(), &scenes, scenes.len());
            let is_missed = |(scene, error): &(&Scene, &f64)| {
                **error >= Scene::FOUND && !spec.is_ill_conditioned(scene, solver)
            };
            let missed = scenes.iter().zip(&errors).filter(is_missed).count() as u64;
            if missed > count / 1000 + BY_CHANCE {
                faults.push(format!("{} misses {missed} of {count} in {family}", solver.name));
            }
            // Alone or in a batch, an instance gets the same bits.
            assert_eq!(
                accuracy::errors(solver, Isa::best(), &scenes[..20], 1),
                errors[..20],
                "{} in {family}",
                solver.name
            );
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn each_homotopy_finds_the_well_conditioned_scenes_of_every_family() {
    let mut faults = Vec::new();
    for solver in SOLVERS.iter().filter(|solver| solver.backend == "homotopy") {
        let (spec, count) =
            (spec(solver), (ROOTS_OF_HOMOTOPIES / solver.max_solutions).clamp(1, 10) as u64);
        for family in spec.names() {
            for scene in spec.draw(family, FIRST_SEED..FIRST_SEED + count) {
                let mut is_missed = true;
                solver.solve_with(&scene.input, &Default::default(), |solution| {
                    is_missed &= solver.error(&scene, solution) >= Scene::FOUND;
                });
                if is_missed && !spec.is_ill_conditioned(&scene, solver) {
                    faults.push(format!("{} misses a scene of {family}", solver.name));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn each_finds_the_regular_truths_of_round_scenes() {
    let mut faults = Vec::new();
    for solver in action_solvers() {
        let (spec, count) = (spec(solver), if solver.max_solutions <= 12 { 200 } else { 30 });
        let is_missed = |scene: &&Scene| {
            let mut solutions = Vec::new();
            solver.solve(1, &scene.input, |_, solution| solutions.push(solution.to_vec()));
            spec.misses_round(scene, &solutions, solver)
        };
        let missed =
            spec.draw_round(FIRST_SEED..FIRST_SEED + count).iter().filter(is_missed).count();
        faults.extend(
            (missed as u64 > 1 + count / 100)
                .then(|| format!("{} misses {missed} of {count}", solver.name)),
        );
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// At the rig's trivial root the translation is zero, so some equations have no size of their own.
#[test]
fn an_upright_stereo_rig_needs_no_fallback() {
    let solver = &minsolve_catalog::relpose_generalized_upright_4pt::SOLVER;
    let scenes = spec(solver).draw("stereo_rig", 0..200);
    let inputs: Vec<f64> = scenes.iter().flat_map(|scene| &scene.input).copied().collect();
    let retries =
        solver.solve_until(Isa::best(), Stage::Fallback, scenes.len(), &inputs, |_, _| {});
    assert!(retries.rescued < 10, "{retries:?}");
}

/// About one scene in thirty has a far root at which both sides of an equation vanish.
#[test]
fn the_fallback_keeps_far_roots_whose_terms_vanish() {
    let solver = &minsolve_catalog::stitching_focal_radial_3pt::SOLVER;
    for seed in 0..150 {
        assert_eq!(solver.solve_complex(&solver.sample(seed).input).len(), 18, "seed {seed}");
    }
}

#[test]
fn a_withheld_solution_of_a_round_scene_is_a_miss() {
    let solver = &minsolve_catalog::abspose_p3p::SOLVER;
    let spec = spec(solver);
    let scenes = spec.draw_round(0..100);
    let missed = scenes.iter().filter(|scene| spec.misses_round(scene, &[], solver)).count();
    assert!(4 * missed > 3 * scenes.len(), "{missed} of {}", scenes.len());
}

/// Also where points repeat, lie on a line or on a plane through the origin, or are whole numbers.
#[test]
fn every_returned_rotation_is_one() {
    let spoilers: [fn(&mut [f64]); 5] = [
        |_| {},
        |input| input.iter_mut().for_each(|value| *value = (2.0 * *value).round()),
        |input| input.iter_mut().skip(1).step_by(3).for_each(|value| *value = 0.0),
        |input| {
            (3..input.len()).filter(|at| at % 3 == 1).for_each(|at| input[at] = 0.7 * input[at - 1])
        },
        |input| input.copy_within(0..3, 3),
    ];
    let mut faults = Vec::new();
    for solver in action_solvers() {
        let Some(index) = solver.returns.iter().position(|field| field.name == "R") else {
            continue;
        };
        let (start, spec) =
            (solver.returns[..index].iter().map(|field| field.size()).sum::<usize>(), spec(solver));
        let mut worst = 0.0_f64;
        for family in spec.names() {
            for (mut scene, spoil) in spec
                .draw(family, FIRST_SEED..FIRST_SEED + 20)
                .into_iter()
                .zip(spoilers.iter().cycle())
            {
                spoil(&mut scene.input);
                solver.solve(1, &scene.input, |_, solution| {
                    for rotation in solution[start..][..solver.returns[index].size()]
                        .chunks(9)
                        .map(Matrix3::from_row_slice)
                    {
                        let error = (rotation.transpose() * rotation - Matrix3::identity()).amax();
                        worst = worst.max(error).max((rotation.determinant() - 1.0).abs());
                    }
                });
            }
        }
        faults.extend((worst > 1e-11).then(|| format!("{}: {worst:e}", solver.name)));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
