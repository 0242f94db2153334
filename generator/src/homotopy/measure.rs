//! How often a homotopy plan finds the truth, in complete solves of as many scenes as a fixed amount of
//! counted work allows.

use minsolve_core::Isa;
use minsolve_core::accuracy::Subject;
use minsolve_core::homotopy::internal::Plan;
use rayon::prelude::*;

use crate::budget::Budget;
use crate::error::Result;
use crate::figures::Accuracy;
use crate::graph::Problem;
use crate::program::Scenes;

const MOST_SCENES: usize = 400;
const FEWEST_SCENES: usize = 1;
/// Paths times operations per Newton step over all complete solves: a few seconds.
const WORK: usize = 10_000_000;

pub(super) fn measure(
    problem: &Problem,
    plan: &Plan,
    operations: usize,
    budget: &Budget,
) -> Result<Accuracy> {
    let (scenes, start) = (Scenes::new(problem), plan.start());
    let complete = |seed: u64| {
        let mut subject = Subject {
            sizes: problem.returns.iter().map(|field| field.nodes.len()).collect(),
            solve: &mut |count, source, sink| plan.run(Isa::best(), count, source, sink),
            solve_complex: &|input| plan.solve_complex(input, Isa::best()),
            roots: start.solutions,
            filters: !problem.keep.is_empty(),
        };
        budget.check_time("measuring the solver's accuracy")?;
        Ok(subject.errors(&[scenes.draw(seed)])[0])
    };
    let count = (WORK / (start.roots.len() * operations)).clamp(FEWEST_SCENES, MOST_SCENES);
    let errors: Result<Vec<f64>> = (0..count as u64).into_par_iter().map(complete).collect();
    Ok(Accuracy::of(&errors?))
}
