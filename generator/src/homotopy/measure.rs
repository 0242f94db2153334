//! How often a homotopy plan finds the truth, in scalar arithmetic so that the figure can be recorded.
//!
//! A complete solve of a large problem takes seconds there. But a path's end does not depend on the
//! other paths, so when the sample gives the true root it is enough to trace that back to its start
//! root, and to solve from that one. A scene counts as missed if either direction fails.

use minsolve_core::accuracy::{Subject, error};
use minsolve_core::homotopy::internal::{Path, Plan, Settings, Workers};
use minsolve_core::random::Rng;
use minsolve_core::{Isa, Scene};
use rayon::prelude::*;

use super::fibre::Fibre;
use super::operations;
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::Accuracy;
use crate::graph::Problem;
use crate::program::Scenes;

const MOST_SCENES: usize = 400;
const FEWEST_SCENES: usize = 4;
/// Paths times operations per Newton step over all complete solves: a few seconds.
const WORK: usize = 50_000_000;

const TASK: &str = "measuring the solver's accuracy";

pub(super) fn measure(problem: &Problem, plan: &Plan, budget: &Budget) -> Result<Accuracy> {
    let (scenes, start) = (Scenes::new(problem), plan.start());
    let sizes = || problem.returns.iter().map(|field| field.nodes.len());
    let complete = |seed: u64| {
        let mut subject = Subject {
            sizes: sizes().collect(),
            solve: &mut |count, source, sink| plan.run(Isa::Scalar, count, source, sink),
            solve_complex: &|input| plan.solve_complex(input, Isa::Scalar),
            roots: start.solutions,
            filters: !problem.keep.is_empty(),
        };
        budget.check_time(TASK).map(|()| subject.errors(&[scenes.draw(seed)])[0])
    };
    if !(plan.scenes.have_roots() && scenes.draw(0).has_truth()) {
        let count =
            (WORK / (start.roots.len() * operations(plan))).clamp(FEWEST_SCENES, MOST_SCENES);
        let errors: Result<Vec<f64>> = (0..count as u64).into_par_iter().map(complete).collect();
        return Ok(Accuracy::of(&errors?));
    }

    let mut fibre = Fibre::new(&plan.system, start.parameters.clone());
    let numbers: Vec<Option<usize>> =
        start.roots.iter().map(|root| fibre.insert_rounded(root)).collect();
    let traced = |seed: u64| {
        let (Scene { input, truth, .. }, scene) =
            (scenes.draw(seed), plan.scenes.draw(&mut Rng::new(seed))?);
        let back = Path::new(0, &scene.root, &scene.parameters, &start.parameters);
        let end = Workers { isa: Isa::Scalar, threads: 1 }
            .track_all(&plan.system, Settings::CAREFUL, &[back])
            .pop()?;
        let orbit = fibre.find(&end.point)?;
        let mut least = f64::INFINITY;
        plan.solve_from(
            numbers.iter().position(|&own| own == Some(orbit))?,
            &input,
            Isa::Scalar,
            &mut |solution| {
                least = least.min(error(sizes(), &truth, solution));
                true
            },
        );
        Some(least)
    };
    let checked = |seed| budget.check_time(TASK).map(|()| traced(seed).unwrap_or(f64::INFINITY));
    let errors: Result<Vec<f64>> = (0..MOST_SCENES as u64).into_par_iter().map(checked).collect();
    Ok(Accuracy::of(&errors?))
}
