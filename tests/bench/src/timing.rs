//! Times and errors of one solver of the catalogue.

use std::hint::black_box;
use std::time::{Duration, Instant};

use minsolve_catalog::{Isa, Scene, Solver};
use minsolve_core::solver::{Retries, Stage};

/// Instances in one call of a batch.
const BATCH: usize = 256;

/// Microseconds for each instance.
#[derive(Clone, Copy)]
pub struct Times {
    pub single: f64,
    pub batch: f64,
    /// PoseLib's and the C++ header's, where those are timed.
    pub peers: [f64; 2],
}

pub fn flatten(scenes: &[Scene]) -> Vec<f64> {
    scenes.iter().flat_map(|scene| &scene.input).copied().collect()
}

/// The seconds and the retries of taking all `inputs` as far as the `last` stage, `size` instances at a time.
fn pass(
    solver: &Solver,
    last: Stage,
    size: usize,
    inputs: &[f64],
    solutions: &mut Vec<f64>,
) -> (f64, Retries) {
    let (start, mut retries) = (Instant::now(), Retries::default());
    for part in inputs.chunks(size * solver.input_len()) {
        solutions.clear();
        let count = if size == 1 { 1 } else { part.len() / solver.input_len() };
        retries += solver.solve_until(Isa::best(), last, count, part, |_, solution| {
            solutions.extend_from_slice(solution)
        });
        black_box(&solutions);
    }
    (start.elapsed().as_secs_f64(), retries)
}

/// The microseconds for each instance of a batch up to the end of each of `stages`, and the retries of the last.
pub fn time_stages(
    solver: &Solver,
    scenes: &[Scene],
    stages: &[Stage],
    patience: Duration,
) -> (Vec<f64>, Retries) {
    let (inputs, mut solutions, mut retries) = (flatten(scenes), Vec::new(), Retries::default());
    let (begun, mut best) = (Instant::now(), vec![f64::INFINITY; stages.len()]);
    while best[0].is_infinite() || begun.elapsed() < patience {
        for (best, &last) in best.iter_mut().zip(stages) {
            let seconds;
            (seconds, retries) = pass(solver, last, BATCH, &inputs, &mut solutions);
            *best = best.min(seconds * 1e6 / scenes.len() as f64);
        }
    }
    (best, retries)
}

/// The best of the rounds that fit in `patience`. Each round times them all, so that they see the same machine.
/// `peers` gives the seconds of their passes.
pub fn time(
    solver: &Solver,
    scenes: &[Scene],
    patience: Duration,
    mut peers: impl FnMut() -> [f64; 2],
) -> Times {
    let (inputs, mut solutions) = (flatten(scenes), Vec::new());
    let mut pass = |size| pass(solver, Stage::Fallback, size, &inputs, &mut solutions).0;
    let (begun, mut best) = (Instant::now(), [f64::INFINITY; 4]);
    while best[0].is_infinite() || begun.elapsed() < patience {
        let single = pass(1);
        // The paths of one instance fill a homotopy's lanes already.
        let batch = if solver.backend == "homotopy" { single } else { pass(BATCH) };
        let [poselib, header] = peers();
        best.iter_mut()
            .zip([single, batch, poselib, header])
            .for_each(|(best, own)| *best = best.min(own));
    }
    let [single, batch, peers @ ..] = best.map(|seconds| seconds * 1e6 / scenes.len() as f64);
    Times { single, batch, peers }
}
