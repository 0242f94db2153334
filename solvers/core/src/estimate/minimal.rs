//! The minimal solver, as the estimator calls it.

use std::cell::Cell;

use crate::homotopy::internal::Plan;
use crate::lane::Isa;
use crate::linear::largest;
use crate::solver::{Retries, Sink, Source, Stage};

/// Samples solved together. They fill a solver's lanes, and little is drawn beyond what is needed.
pub const BATCH: usize = 16;
/// The same for the fast mode, whose paths differ in length and mostly fail.
const FAST_BATCH: usize = 128;
/// A homotopy with at most this many paths is solved completely. That is still quick, and does not depend on
/// the measurements being like the spec's sample.
const FEW_PATHS: usize = 32;
/// A candidate this near to a solution serves as well, since noise moves both further.
const NEAR: f64 = 1e-4;

type Entry<'a> = &'a dyn Fn(Isa, Stage, usize, Source, Sink) -> Retries;

/// What turns samples into hypotheses.
pub enum MinimalSolver<'a> {
    /// An action matrix, and the last stage that it runs once its first samples have told that.
    Action(Entry<'a>, Cell<Option<Stage>>),
    /// A homotopy, in its fast mode unless it has few paths.
    Homotopy(&'a Plan),
}

impl<'a> MinimalSolver<'a> {
    /// An action matrix with this batch entry.
    pub fn action(entry: Entry<'a>) -> Self {
        Self::Action(entry, Cell::new(None))
    }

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
        match (self, self.fast_mode()) {
            (_, Some(plan)) => plan.run_fast(isa, count, source, sink),
            (MinimalSolver::Homotopy(plan), None) => plan.run(isa, count, source, sink),
            (MinimalSolver::Action(entry, last), None) => match last.get() {
                Some(last) => _ = entry(isa, last, count, source, sink),
                None if count == 0 => {}
                None => last.set(Some(solve_and_compare(*entry, isa, count, source, sink))),
            },
        }
    }
}

/// Solves the first samples completely, and gives the last stage that the others need. Scoring is check enough for a
/// candidate. But on some data, such as a stereo rig's, every sample is special, and its candidates are noise.
fn solve_and_compare(entry: Entry, isa: Isa, count: usize, source: Source, sink: Sink) -> Stage {
    let mut unmatched: Vec<(usize, Vec<f64>)> = Vec::new();
    let Retries { retried, .. } =
        entry(isa, Stage::Rescue, count, source, &mut |sample, solution| {
            unmatched.push((sample, solution.to_vec()));
            sink(sample, solution);
        });
    if 2 * retried <= count {
        return Stage::Candidates;
    }
    let solutions = unmatched.len();
    entry(isa, Stage::Candidates, count, source, &mut |sample, candidate| {
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= NEAR * largest(candidate);
        unmatched.retain(|(own, solution)| {
            *own != sample || !solution.iter().zip(candidate).all(is_near)
        });
    });
    if 2 * unmatched.len() < solutions { Stage::Candidates } else { Stage::Rescue }
}
