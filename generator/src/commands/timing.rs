//! How long a plan takes on the scenes of its spec's sample, with its programs interpreted.

use std::time::{Duration, Instant};

use minsolve_core::Isa;
use minsolve_core::solver::{Stage, from_slice};
use serde::Serialize;

use crate::graph::Problem;
use crate::plan::Plan;
use crate::program::Scenes;

/// The instances of a batch. A slow solver gets as many as it solves within the patience.
const BATCH: usize = 256;

/// Microseconds for each instance, in the quickest of the passes.
#[derive(Serialize)]
pub struct Times {
    pub call_us: f64,
    pub batch_us: f64,
    pub instances: usize,
}

/// It goes on for about twice the `patience`.
pub fn measure(problem: &Problem, plan: &Plan, patience: Duration) -> Times {
    let (scenes, length) = (Scenes::new(problem), problem.input_len());
    let solve = |inputs: &[f64], count: usize| {
        plan.solve(
            Isa::best(),
            Stage::Fallback,
            count,
            &from_slice(inputs, count, length),
            &mut |_, _| {},
        )
    };
    // The first pass also warms the solver up.
    let (mut inputs, mut count, begun) = (Vec::new(), 0, Instant::now());
    while count == 0 || count < BATCH && begun.elapsed() < patience / 2 {
        inputs.extend(scenes.draw(count as u64).input);
        solve(&inputs[count * length..], 1);
        count += 1;
    }
    let (begun, mut best) = (Instant::now(), [f64::INFINITY; 2]);
    while best[0].is_infinite() || begun.elapsed() < patience {
        for (best, size) in best.iter_mut().zip([1, count]) {
            let start = Instant::now();
            for first in (0..count).step_by(size) {
                solve(&inputs[first * length..][..size * length], size);
            }
            *best = best.min(1e6 * start.elapsed().as_secs_f64() / count as f64);
        }
    }
    Times { call_us: best[0], batch_us: best[1], instances: count }
}
