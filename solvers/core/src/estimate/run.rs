//! One estimation from start to end: checks, search, final fit and verdict.

use nalgebra::DMatrix;

use super::chance::Chance;
use super::fit::TangentSystem;
use super::manifold::Kind;
use super::measurements::{Measurements, Rows, Scorer};
use super::minimal::MinimalSolver;
use super::options::Options;
use super::outcome::{Error, Estimate};
use super::programs::Programs;
use super::refine::polish;
use super::search::{Scored, Search};
use super::sums::Loss;
use crate::random::Rng;

/// A rotation, angle or direction is not determined if noise as large as the threshold would give it a
/// standard deviation of this many radians.
const UNDETERMINED_ANGLE: f64 = 0.5;

/// What is asked. A model is given in the form in which it is returned.
#[derive(Clone, Copy, Debug)]
pub enum Task<'a> {
    /// Search and fit.
    Estimate {
        /// A model for the search to beat.
        initial: Option<&'a [f64]>,
    },
    /// Fit from this model, without sampling.
    Refine(&'a [f64]),
}

/// One call of an estimator.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    /// What is asked.
    pub task: Task<'a>,
    /// One after another.
    pub measurements: &'a [f64],
    /// The other inputs.
    pub shared: &'a [f64],
    /// How it runs.
    pub options: &'a Options,
    /// Asked between batches whether to give up.
    pub interrupted: &'a dyn Fn() -> bool,
}

impl<'a> Job<'a> {
    /// One that is never interrupted.
    pub fn new(
        task: Task<'a>,
        measurements: &'a [f64],
        shared: &'a [f64],
        options: &'a Options,
    ) -> Self {
        Self { task, measurements, shared, options, interrupted: &|| false }
    }

    /// Does it with the estimator of `programs` and `solver`.
    pub fn run(
        &self,
        programs: &Programs,
        solver: MinimalSolver,
    ) -> Result<Estimate<Vec<f64>>, Error> {
        let count = self.check(programs)?;
        let mut rng = Rng::new(self.options.seed);
        let measurements =
            Measurements::new(programs, self.measurements, self.shared, self.options.isa, &mut rng);
        let initial = self.initial().map(|report| {
            let parts = programs.parts.iter();
            let model: Vec<f64> =
                parts.flat_map(|p| &report[p.in_report..][..p.len]).copied().collect();
            measurements.manifold().nearest(&model).ok_or(Error::InitialModel)
        });
        let initial = initial.transpose()?;
        if measurements.len() < programs.sample_size {
            return Ok(Estimate::without_model(count, 0));
        }
        let table = measurements.table(measurements.len(), |row, at| measurements.row(row)[at]);
        let mut search = Search {
            measurements: &measurements,
            rows: Rows::all(&table),
            options: self.options,
            solver,
            interrupted: self.interrupted,
            scorer: Scorer::new(&measurements),
            chance: Chance::default(),
            rng,
            best: None,
            iterations: 0,
            hypotheses: 0,
        };
        if let Some(model) = initial {
            search.offer(&model, search.scored_rows());
        }
        let samples = matches!(self.task, Task::Estimate { .. });
        if samples {
            search.run()?;
            search.resample_inliers()?;
        }
        let rivals = search.find_rivals(samples);
        for rival in rivals.iter().filter(|_| samples) {
            search.search_beyond(rival)?;
        }
        search.check_interrupt()?;
        let Some(Scored { mut model, .. }) = search.best.take() else {
            return Ok(Estimate::without_model(count, search.iterations));
        };
        polish(&mut search.scorer, &mut model, search.rows, self.options.threshold);
        let mut estimate = conclude(&mut search, &model, count);
        estimate.determined &= rivals.iter().all(|rival| search.outweighs(&model, rival));
        Ok(estimate)
    }

    fn initial(&self) -> Option<&'a [f64]> {
        match self.task {
            Task::Estimate { initial } => initial,
            Task::Refine(model) => Some(model),
        }
    }

    /// Gives the number of measurements.
    fn check(&self, programs: &Programs) -> Result<usize, Error> {
        self.options.check()?;
        let (given, expected) = (self.measurements.len(), programs.measurement_len());
        if !given.is_multiple_of(expected) {
            let what = "the measurements must be a multiple of";
            return Err(Error::Length { what, given, expected });
        }
        let exactly = |what, array: &[f64], expected| match array.len() {
            given if given == expected => Ok(()),
            given => Err(Error::Length { what, given, expected }),
        };
        exactly("the shared inputs must be", self.shared, programs.shared_len())?;
        if let Some(model) = self.initial() {
            exactly("the initial model must be", model, programs.report_len())?;
        }
        if !self.shared.iter().all(|value| value.is_finite()) {
            return Err(Error::SharedInput);
        }
        match (given / expected, programs.sample_size) {
            (given, needed) if given < needed => Err(Error::TooFewMeasurements { given, needed }),
            (given, _) => Ok(given),
        }
    }
}

/// The result for `model` on `count` measurements, apart from any rival.
fn conclude(search: &mut Search, model: &[f64], count: usize) -> Estimate<Vec<f64>> {
    let (measurements, gate) = (search.measurements, search.gate());
    let mut estimate = Estimate::without_model(count, search.iterations);
    let report = measurements.programs.report.evaluate(&[measurements.shared, model]);
    if !report.iter().all(|value| value.is_finite()) {
        return estimate;
    }
    let residuals = search.scorer.residuals(model, search.rows);
    for (residual, &number) in residuals.iter().zip(&measurements.numbers) {
        estimate.inliers[number] = residual.within(gate);
    }
    let sums = search.scorer.linearise(model, search.rows, Loss { gate, scale: f64::INFINITY });
    let system = TangentSystem::new(&sums, &search.scorer.manifold, model);
    let redundancy = sums.count * search.scorer.residuals as f64 - system.freedom() as f64;
    let covariance = system.covariance().filter(|_| redundancy > 0.0);
    let fixes_angles = |covariance: &DMatrix<f64>| {
        search.scorer.manifold.kinds().enumerate().all(|(at, kind)| {
            let is_angle = matches!(kind, Kind::Rotation | Kind::Angle | Kind::Direction);
            !is_angle || gate.radius * covariance[(at, at)].sqrt() < UNDETERMINED_ANGLE
        })
    };
    let is_regular = covariance.as_ref().is_some_and(fixes_angles);
    let supported = search.is_supported(model, &residuals);
    Estimate {
        solution: Some(report),
        rms: (sums.cost / sums.count).sqrt(),
        covariance: covariance.map(|unit| unit * (sums.cost / redundancy)),
        supported,
        determined: supported && is_regular,
        ..estimate
    }
}
