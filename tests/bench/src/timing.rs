//! Times and errors of one solver of the catalogue.

use std::hint::black_box;
use std::time::{Duration, Instant};

use minsolve_catalog::{Scene, Solver};

/// Instances in one call of a batch.
const BATCH: usize = 256;

/// Microseconds for each instance.
#[derive(Clone, Copy)]
pub struct Times {
    pub single: f64,
    pub batch: f64,
    pub peer: f64,
}

pub fn flatten(scenes: &[Scene]) -> Vec<f64> {
    scenes.iter().flat_map(|scene| &scene.input).copied().collect()
}

/// The best of the rounds that fit in `patience`. Each round times all three, so that they see the same machine.
/// `peer` gives the seconds of its pass.
pub fn time(
    solver: &Solver,
    scenes: &[Scene],
    patience: Duration,
    mut peer: impl FnMut() -> f64,
) -> Times {
    let (inputs, mut solutions) = (flatten(scenes), Vec::new());
    let mut pass = |size: usize| {
        let start = Instant::now();
        for part in inputs.chunks(size * solver.input_len()) {
            solutions.clear();
            solver.solve(part.len() / solver.input_len(), part, |_, solution| {
                solutions.extend_from_slice(solution)
            });
            black_box(&solutions);
        }
        start.elapsed().as_secs_f64()
    };
    let (begun, mut best) = (Instant::now(), [f64::INFINITY; 3]);
    while best[0].is_infinite() || begun.elapsed() < patience {
        let single = pass(1);
        // The paths of one instance fill a homotopy's lanes already.
        let batch = if solver.backend == "homotopy" { single } else { pass(BATCH) };
        best = [best[0].min(single), best[1].min(batch), best[2].min(peer())];
    }
    let [single, batch, peer] = best.map(|seconds| seconds * 1e6 / scenes.len() as f64);
    Times { single, batch, peer }
}
