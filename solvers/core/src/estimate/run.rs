//! One estimation from start to end: checks, search, final fit and verdict.

use super::chance::Chance;
use super::measurements::Measurements;
use super::minimal::MinimalSolver;
use super::options::{Data, Options, check_threshold};
use super::outcome::{Error, Estimate};
use super::programs::{Programs, SamplePlan};
use super::refine::FinalFit;
use super::scorer::Scorer;
use super::search::{Scored, Search};
use crate::random::Rng;

/// The most measurements of one call. Their numbers are stored in 32 bits.
const MOST_MEASUREMENTS: usize = 1 << 31;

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
    /// For each kind, its measurements one after another.
    pub data: &'a [Data<'a, f64>],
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
        data: &'a [Data<'a, f64>],
        shared: &'a [f64],
        options: &'a Options,
    ) -> Self {
        Self { task, data, shared, options, interrupted: &|| false }
    }

    /// Does it with the estimator of `programs` and their `solvers`. The inliers of all kinds follow one another.
    pub fn run(
        &self,
        programs: &Programs,
        solvers: &[MinimalSolver],
    ) -> Result<Estimate<Vec<f64>>, Error> {
        let count = self.check(programs)?;
        let (mut rng, settings) =
            (Rng::new(self.options.seed), (self.options.threshold, self.options.isa));
        let measurements = Measurements::new(programs, self.data, self.shared, settings, &mut rng);
        let initial = self.initial().map(|report| {
            let parts = programs.parts.iter();
            let model: Vec<f64> =
                parts.flat_map(|p| &report[p.in_report..][..p.len]).copied().collect();
            measurements.manifold().nearest(&model).ok_or(Error::InitialModel)
        });
        let initial = initial.transpose()?;
        if programs.samples.iter().all(|plan| measurements.len() < plan.size()) {
            return Ok(Estimate::without_model(count, 0));
        }
        let table = measurements.table(&measurements.rows);
        let mut search = Search {
            measurements: &measurements,
            rows: table.rows().as_given(),
            options: self.options,
            solvers,
            interrupted: self.interrupted,
            scorer: Scorer::new(&measurements),
            chance: Chance::default(),
            rng,
            best: None,
            iterations: 0,
            hypotheses: 0,
            confirmations: 0,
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
        if samples {
            search.search_beyond(&rivals)?;
        }
        search.check_interrupt()?;
        let Some(Scored { mut model, .. }) = search.best.take() else {
            return Ok(Estimate::without_model(count, search.iterations));
        };
        let mut fit = FinalFit {
            scorer: &mut search.scorer,
            measurements: &measurements,
            rows: search.rows,
            loss: self.options.loss,
        };
        let precision = fit.run(&mut model);
        Ok(search.conclude(&model, precision, &rivals, count))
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
        let exactly = |what, array: &[f64], expected| match array.len() {
            given if given == expected => Ok(()),
            given => Err(Error::Length { what, given, expected }),
        };
        exactly("the shared inputs must be", self.shared, programs.shared_len)?;
        if let Some(model) = self.initial() {
            exactly("the initial model must be", model, programs.report_len())?;
        }
        if !self.shared.iter().all(|value| value.is_finite()) {
            return Err(Error::SharedInput);
        }
        let mut counts = Vec::new();
        for (data, kind) in self.data.iter().zip(programs.kinds) {
            let (given, expected) = (data.measurements.len(), kind.entries());
            if !given.is_multiple_of(expected) {
                return Err(Error::Length {
                    what: "the measurements must be a multiple of",
                    given,
                    expected,
                });
            }
            if given / expected > MOST_MEASUREMENTS {
                return Err(Error::Length {
                    what: "the measurements must be at most",
                    given,
                    expected: MOST_MEASUREMENTS * expected,
                });
            }
            data.threshold.map_or(Ok(()), check_threshold)?;
            if let Some(weights) = data.weights {
                exactly("the weights must be", weights, given / expected)?;
                let wrong =
                    weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight));
                wrong
                    .map_or(Ok(()), |index| Err(Error::Weight { index, value: weights[index] }))?;
            }
            counts.push(given / expected);
        }
        let drawn = |plan: &SamplePlan, kind| {
            plan.draws.iter().filter(|draw| draw.kind == kind).map(|draw| draw.count).sum::<usize>()
        };
        let is_enough = |plan: &SamplePlan| {
            counts.iter().enumerate().all(|(kind, &count)| count >= drawn(plan, kind))
        };
        match (
            counts.iter().sum(),
            programs.samples.iter().map(SamplePlan::size).fold(usize::MAX, usize::min),
        ) {
            (given, needed) if given < needed => Err(Error::TooFewMeasurements { given, needed }),
            _ if !programs.samples.iter().any(is_enough) => Err(Error::TooFewOfEachKind),
            (given, _) => Ok(given),
        }
    }
}
