//! The histogram of a solver's errors on noise-free scenes, as papers on minimal solvers show it.

use std::time::{Duration, Instant};

use minsolve_core::Isa;
use minsolve_core::solver::{Stage, solution_error};
use serde_json::json;

use crate::emit::render;
use crate::error::{Error, Result};
use crate::graph::Problem;
use crate::plan::Plan;
use crate::program::Scenes;

/// A slow solver gets as many scenes as it solves within the patience.
const SCENES: usize = 10_000;
const PATIENCE: Duration = Duration::from_secs(20);
/// Other seeds than those that the solver was chosen on.
const FIRST_SEED: u64 = 1 << 48;
/// The axis runs from 1e-17 to 10. Errors beyond it, and scenes with no solution, go into the bins at its ends.
const LOWEST: f64 = -17.0;
const DECADES: usize = 18;
const BINS_PER_DECADE: usize = 4;
/// A scene counts as found below this error.
const FOUND: f64 = 1e-6;

pub fn svg(problem: &Problem, plan: &Plan) -> Result<String> {
    if problem.sample.returns.iter().all(Option::is_none) {
        return Err(Error::new("--errors needs scenes whose true solution is known")
            .help("add a `sample` that gives the unknowns, and computes the inputs from them"));
    }
    let mut errors = errors(problem, plan);
    errors.sort_unstable_by(f64::total_cmp);
    let mut counts = [0_usize; DECADES * BINS_PER_DECADE];
    for error in &errors {
        let bin = ((error.log10() - LOWEST) * BINS_PER_DECADE as f64) as usize;
        counts[bin.min(counts.len() - 1)] += 1;
    }
    let percent = |count: usize| 100.0 * count as f64 / errors.len() as f64;
    // A multiple of four, so that the ticks are whole numbers.
    let top = 4.0 * (counts.into_iter().map(percent).fold(0.0, f64::max) / 4.0).ceil();
    let bar = |(bin, &count): (usize, &usize)| {
        let decade = bin as f64 / BINS_PER_DECADE as f64;
        json!({ "decade": decade, "share": percent(count) / top, "count": count, "missed": LOWEST + decade >= FOUND.log10() })
    };
    let context = json!({
        "name": problem.name,
        "scenes": errors.len(),
        "median": format!("{:.0e}", errors[errors.len() / 2]),
        "missed": errors.iter().filter(|&&error| error >= FOUND).count(),
        "top": top as usize,
        "bars": counts.iter().enumerate().filter(|bin| *bin.1 > 0).map(bar).collect::<Vec<_>>(),
    });
    Ok(render(minsolve_templates::HISTOGRAM, &context))
}

/// The error of the nearest solution on each scene.
fn errors(problem: &Problem, plan: &Plan) -> Vec<f64> {
    let (scenes, begun, mut errors) = (Scenes::new(problem), Instant::now(), Vec::new());
    while errors.len() < SCENES && begun.elapsed() < PATIENCE {
        let (scene, mut least) = (scenes.draw(FIRST_SEED + errors.len() as u64), f64::INFINITY);
        let sizes = || problem.returns.iter().map(|field| field.nodes.len());
        plan.solve(
            Isa::best(),
            Stage::Fallback,
            1,
            &|_, flat| flat.copy_from_slice(&scene.input),
            &mut |_, solution| least = least.min(solution_error(sizes(), &scene.truth, solution)),
        );
        errors.push(least);
    }
    errors
}
