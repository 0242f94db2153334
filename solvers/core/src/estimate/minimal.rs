//! The minimal solver, as the estimator calls it.

use crate::homotopy;
use crate::lane::Isa;
use crate::solver::{Sink, Source};

/// Up to this many paths, a homotopy's complete solve costs little more than its fast mode.
const FEW_PATHS: usize = 32;
/// The share of samples of inliers that the fast mode is assumed to solve.
const FAST_MODE_SUCCESS: f64 = 0.1;

/// What turns samples into hypotheses.
#[derive(Clone, Copy)]
pub enum MinimalSolver<'a> {
    /// A solver's batch entry, which gives every solution.
    Complete(&'a dyn Fn(Isa, usize, Source, Sink)),
    /// A homotopy, in its fast mode unless it has few paths.
    Homotopy(&'a homotopy::internal::Plan),
}

impl MinimalSolver<'_> {
    /// The share of samples of inliers for which it finds the model.
    pub(super) fn success(&self) -> f64 {
        match self {
            MinimalSolver::Homotopy(plan) if is_long(plan) => FAST_MODE_SUCCESS,
            _ => 1.0,
        }
    }

    pub(super) fn solve(&self, isa: Isa, count: usize, source: Source, sink: Sink) {
        match *self {
            MinimalSolver::Complete(solve) => solve(isa, count, source, sink),
            MinimalSolver::Homotopy(plan) if is_long(plan) => {
                let mut options = homotopy::Options::fast();
                options.isa = isa;
                let (mut input, mut found) = (vec![0.0; plan.inputs], Vec::new());
                for instance in 0..count {
                    source(instance, &mut input);
                    plan.solve(&input, &options, &mut |solution| {
                        found.push(solution.to_vec());
                        true
                    });
                    found.drain(..).for_each(|solution| sink(instance, &solution));
                }
            }
            MinimalSolver::Homotopy(plan) => plan.run(isa, count, source, sink),
        }
    }
}

fn is_long(plan: &homotopy::internal::Plan) -> bool {
    plan.start().roots.len() > FEW_PATHS
}
