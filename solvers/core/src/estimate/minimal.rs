//! The minimal solver, as the estimator calls it.

use crate::homotopy::internal::Plan;
use crate::lane::Isa;
use crate::solver::{Sink, Source};

/// Samples solved together. They fill a solver's lanes, and little is drawn beyond what is needed.
pub const BATCH: usize = 16;
/// The same for the fast mode, whose paths differ in length and mostly fail.
const FAST_BATCH: usize = 128;
/// A homotopy with at most this many paths is solved completely. That is still quick, and does not depend on
/// the measurements being like the spec's sample.
const FEW_PATHS: usize = 32;

/// What turns samples into hypotheses.
#[derive(Clone, Copy)]
pub enum MinimalSolver<'a> {
    /// A solver's batch entry, which gives every solution.
    Complete(&'a dyn Fn(Isa, usize, Source, Sink)),
    /// A homotopy, in its fast mode unless it has few paths.
    Homotopy(&'a Plan),
}

impl<'a> MinimalSolver<'a> {
    fn fast_mode(&self) -> Option<&'a Plan> {
        let MinimalSolver::Homotopy(plan) = *self else { return None };
        let share = plan.fast_share();
        (plan.start().roots.len() > FEW_PATHS && share > 0.0 && share < 1.0).then_some(plan)
    }

    /// The share of samples of inliers for which it finds the model.
    pub(super) fn success(&self) -> f64 {
        self.fast_mode().map_or(1.0, Plan::fast_share)
    }

    /// The samples to give it at a time.
    pub(super) fn batch(&self) -> usize {
        if self.fast_mode().is_some() { FAST_BATCH } else { BATCH }
    }

    pub(super) fn solve(&self, isa: Isa, count: usize, source: Source, sink: Sink) {
        match (*self, self.fast_mode()) {
            (_, Some(plan)) => plan.run_fast(isa, count, source, sink),
            (MinimalSolver::Homotopy(plan), None) => plan.run(isa, count, source, sink),
            (MinimalSolver::Complete(solve), None) => solve(isa, count, source, sink),
        }
    }
}
