//! A minimal solver, as the estimator calls it.
//!
//! An action matrix gives its candidates alone, since scoring is check enough for them. But on some data every sample is special,
//! as on a stereo rig, and its candidates are noise. So one batch is solved further too, and the two are compared.

use std::cell::Cell;

use crate::lane::Isa;
use crate::linear::largest;
use crate::solver::{Retries, Sink, Source, Stage, Tracker};

/// Samples solved together at first. They fill a solver's lanes, and little is drawn beyond what is needed.
pub const BATCH: usize = 16;
/// The same for the fast mode, whose paths differ in length and mostly fail.
const FAST_BATCH: usize = 128;
/// A homotopy with at most this many paths is solved completely. That is still quick, and does not depend on
/// the measurements being like the spec's sample.
const FEW_PATHS: usize = 32;
/// A candidate this near to a solution serves as well, since noise moves both further.
const NEAR: f64 = 1e-4;
/// The operations of drawing a sample and rejecting its hypotheses, the steps of a path, and the first attempts that cost as
/// much as a retry and as a fallback.
const OVERHEAD: f64 = 2000.0;
const STEPS: f64 = 50.0;
const RETRY: f64 = 10.0;
const FALLBACK: f64 = 1000.0;

type Entry<'a> = &'a dyn Fn(Isa, Stage, usize, Source, Sink) -> Retries;

/// What turns samples into hypotheses.
pub struct MinimalSolver<'a> {
    entry: Entry<'a>,
    homotopy: Option<&'a dyn Tracker>,
    /// Those of a first attempt, or of a step on a path.
    operations: usize,
    last: Cell<Stage>,
    /// The stage that the next batch is taken to for a comparison.
    on_trial: Cell<Option<Stage>>,
}

impl<'a> MinimalSolver<'a> {
    /// With this batch entry, and its plan if it is a homotopy. That runs in its fast mode unless it has few paths.
    pub fn new(entry: Entry<'a>, homotopy: Option<&'a dyn Tracker>, operations: usize) -> Self {
        Self {
            entry,
            homotopy,
            operations,
            last: Cell::new(Stage::Candidates),
            on_trial: Cell::new(Some(Stage::Retry)),
        }
    }

    fn fast_mode(&self) -> Option<&'a dyn Tracker> {
        self.homotopy.filter(|plan| {
            plan.paths() > FEW_PATHS && plan.fast_share() > 0.0 && plan.fast_share() < 1.0
        })
    }

    /// The share of samples of inliers for which it finds the model.
    pub(super) fn success(&self) -> f64 {
        self.fast_mode().map_or(1.0, Tracker::fast_share)
    }

    /// The operations of one sample, roughly.
    pub(super) fn cost(&self) -> f64 {
        let runs = match self.homotopy {
            Some(_) if self.fast_mode().is_some() => STEPS,
            Some(plan) => STEPS * plan.paths() as f64,
            None if self.last.get() == Stage::Fallback => FALLBACK,
            None if self.last.get() > Stage::Candidates => RETRY,
            None => 1.0,
        };
        OVERHEAD + runs * self.operations as f64
    }

    /// The fewest samples to give it at a time.
    pub(super) fn batch(&self) -> usize {
        if self.fast_mode().is_some() { FAST_BATCH } else { BATCH }
    }

    /// Has the next batch show whether the samples need the fallback.
    pub(super) fn try_the_fallback(&self) {
        self.on_trial.set(Some(Stage::Fallback));
    }

    pub(super) fn solve(&self, isa: Isa, count: usize, source: Source, sink: Sink) {
        match (self.fast_mode(), self.homotopy) {
            _ if count == 0 => {}
            (Some(plan), _) => plan.run_fast(isa, count, source, sink),
            (None, Some(_)) => _ = (self.entry)(isa, Stage::Fallback, count, source, sink),
            (None, None) => self.solve_and_compare(isa, count, source, sink),
        }
    }

    /// Goes on to the stage on trial if most samples fail the check, and keeps to it if most of its solutions are new.
    fn solve_and_compare(&self, isa: Isa, count: usize, source: Source, sink: Sink) {
        let trial = self.on_trial.take().filter(|_| {
            2 * (self.entry)(isa, Stage::Check, count, source, &mut |_, _| {}).retried > count
        });
        let Some(trial) = trial else {
            (self.entry)(isa, self.last.get(), count, source, sink);
            return;
        };
        let mut unmatched: Vec<(usize, Vec<f64>)> = Vec::new();
        (self.entry)(isa, trial, count, source, &mut |sample, solution| {
            unmatched.push((sample, solution.to_vec()))
        });
        let solutions = unmatched.len();
        (self.entry)(isa, self.last.get(), count, source, &mut |sample, candidate| {
            let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= NEAR * largest(candidate);
            unmatched.retain(|(own, solution)| {
                *own != sample || !solution.iter().zip(candidate).all(is_near)
            });
            sink(sample, candidate);
        });
        unmatched.iter().for_each(|(sample, solution)| sink(*sample, solution));
        if 2 * unmatched.len() > solutions {
            self.last.set(trial);
        }
    }
}
