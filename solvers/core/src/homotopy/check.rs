//! The test of a generated homotopy solver. Complete solves on every instruction set would take
//! minutes, so it makes a few on the widest, and compares some paths on the others.

use super::parallel::Workers;
use super::path::End;
use super::plan::Plan;
use super::settings::Settings;
use crate::solver::{Options, PathStatus};
use crate::{Isa, Scene, Solver, accuracy};

/// Paths over all complete solves, and the fewest and most scenes that they are spent on.
const PATHS: usize = 4000;
const SCENES: [usize; 2] = [4, 40];
/// The floor: one scene in this many may be missed, or a single one if there are fewer.
const MISSED: usize = 20;
/// Paths to compare, and how many of them rounding may send different ways.
const COMPARED: [usize; 2] = [24, 2];

/// Checks that `solver`, whose plan is `plan`, finds the truth on nearly all of a few scenes; that
/// instruction sets agree; and that input that is not finite gives no solution.
///
/// # Panics
/// If not.
pub fn check(solver: &Solver, plan: &Plan) {
    let count = (PATHS / plan.start().roots.len()).clamp(SCENES[0], SCENES[1]);
    let scenes: Vec<Scene> = (0..count as u64).map(|seed| solver.sample(seed)).collect();
    let is_missed = |scene: &&Scene| {
        if !scene.has_truth() {
            return accuracy::share_found(&accuracy::errors(
                solver,
                Isa::best(),
                &[(*scene).clone()],
                1,
            )) < 1.0;
        }
        let mut missed = true;
        plan.solve(&scene.input, &Options::default(), &mut |solution| {
            missed = solver.error(scene, solution) >= Scene::FOUND;
            missed
        });
        missed
    };
    let missed = scenes.iter().filter(is_missed).count();
    assert!(missed <= (count / MISSED).max(1), "{missed} of {count} scenes were missed");

    if let Some(instance) = scenes.iter().find_map(|scene| plan.prepare(&scene.input)) {
        let paths =
            plan.start().paths(0..COMPARED[0].min(plan.start().roots.len()), &instance.target);
        let ends =
            |isa| Workers { isa, threads: 1 }.track_all(&plan.system, Settings::CAREFUL, &paths);
        let scalar = ends(Isa::Scalar);
        let differ = |(a, b): &(&End, End)| {
            [a.status, b.status].contains(&PathStatus::Converged)
                && !plan.system.metric.is_near(&a.point, &b.point)
        };
        for isa in Isa::available() {
            let different = scalar.iter().zip(ends(isa)).filter(differ).count();
            assert!(
                different <= COMPARED[1] * paths.len() / COMPARED[0],
                "{different} paths end elsewhere on {isa:?}"
            );
        }
    }
    for bad in [f64::NAN, f64::INFINITY] {
        let mut input = scenes[0].input.clone();
        let Some(first) = input.first_mut() else { continue };
        *first = bad;
        solver.solve(1, &input, |_, solution| panic!("{solution:?} came from {bad}"));
    }
}
