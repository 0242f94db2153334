//! The search for the best model: RANSAC in batches, with local optimisation.

use std::cell::RefCell;

use super::chance::{Chance, Evidence, Selection};
use super::density;
use super::measurements::Measurements;
use super::minimal::{BATCH, MinimalSolver};
use super::options::{Options, Sampling};
use super::outcome::Error;
use super::pool::Pool;
use super::programs::SamplePlan;
use super::refine::optimise_locally;
use super::sampler::{Batch, Sampler};
use super::scorer::{Gate, Residual, Scorer, WIDEST_GATE, rows_within};
use super::table::Rows;
use crate::random::Rng;

/// Noise spoils many samples of inliers, so at least this many are drawn.
const FEWEST_SAMPLES: usize = 3 * BATCH;
/// Once so many are needed, a batch has this many samples. That spreads its fixed costs.
const LARGE_BATCH: usize = 4 * BATCH;
/// Hypotheses are compared on at most this many rows, which bounds the time of one.
const MOST_SCORED: usize = 1 << 15;
/// Local optimisation takes enough rows for about this many inliers for each parameter.
const INLIERS_PER_PARAMETER: f64 = 32.0;
/// A hypothesis with this share of the best one's gain may lead to a better optimum. Such runners-up are
/// optimised a few times at first, and then once in so many samples.
const RUNNER_UP: f64 = 0.6;
const FIRST_RUNNERS_UP: usize = 4;
const SAMPLES_PER_RUNNER_UP: usize = 256;
/// Ranking the rows by density pays once the samples that are still needed pass a fixed number, and one for
/// so many rows.
const SAMPLES_WORTH_RANKING: usize = 256;
const ROWS_RANKED_PER_SAMPLE: usize = 16;
/// Few inliers leave several optima side by side. So this many further hypotheses are then optimised, each
/// the best of a few samples from the rows near the best model.
const RESAMPLINGS: usize = 4;
const SAMPLES_PER_RESAMPLING: usize = 4;

/// Optima whose gains differ by less than this share are the same. Once so many hypotheses have led back to the best one, no
/// other is sought beside it.
const SAME_OPTIMUM: f64 = 0.01;
const CONFIRMATIONS: usize = 2;

/// What decides whether a hypothesis is optimised. Guided samples have their own and confirm nothing, so that they never keep
/// a uniform sample's hypothesis from it.
#[derive(Default)]
struct Contest {
    /// The highest gain of a hypothesis.
    record: f64,
    runners_up: usize,
}

/// A model with its gain.
#[derive(Clone, Debug)]
pub struct Scored {
    pub model: Vec<f64>,
    pub gain: f64,
}

/// The state of one estimation.
pub struct Search<'a> {
    pub measurements: &'a Measurements<'a>,
    /// All of them.
    pub rows: Rows<'a>,
    pub options: &'a Options,
    pub solvers: &'a [MinimalSolver<'a>],
    pub interrupted: &'a dyn Fn() -> bool,
    pub scorer: Scorer<'a>,
    pub chance: Chance,
    pub rng: Rng,
    /// The best model so far, after local optimisation.
    pub best: Option<Scored>,
    /// The samples solved so far.
    pub iterations: usize,
    /// The hypotheses that they gave.
    pub hypotheses: usize,
    /// Those that led to the best model after it was found.
    pub confirmations: usize,
}

impl<'a> Search<'a> {
    /// The rows that models are compared on.
    pub fn scored_rows(&self) -> Rows<'a> {
        self.rows.first(MOST_SCORED)
    }

    pub fn plan(&self, solver: usize) -> &'a SamplePlan<'a> {
        &self.measurements.programs.samples[solver]
    }

    /// The most measurements in a sample.
    pub fn sample_size(&self) -> usize {
        self.measurements.programs.samples.iter().map(SamplePlan::size).fold(0, usize::max)
    }

    /// The cheapest solver that can draw from `pool`.
    pub fn solver_for(&self, pool: &Pool) -> Option<usize> {
        let able = (0..self.solvers.len()).filter(|&solver| pool.can_draw(self.plan(solver)));
        able.min_by(|&a, &b| self.solvers[a].cost().total_cmp(&self.solvers[b].cost()))
    }

    /// Samples until the best model is unlikely to be beaten.
    pub fn run(&mut self) -> Result<(), Error> {
        let (measurements, options) = (self.measurements, self.options);
        let Some(mut sampler) = Sampler::new(measurements, self.solvers) else { return Ok(()) };
        if options.sampling == Sampling::Ordered {
            sampler.rank(|_, rows| rows.sort_unstable_by_key(|&row| measurements.numbers[row]));
        }
        self.note_best(&mut sampler);
        let (mut solved, mut has_begun) = (0.0, false);
        let (mut uniform, mut guided) = (Contest::default(), Contest::default());
        while self.iterations < options.max_iterations {
            let needed = sampler.needed(options.confidence);
            if solved >= FEWEST_SAMPLES as f64 {
                if needed == 0.0 && self.iterations >= options.min_iterations {
                    break;
                }
                let is_hard = needed
                    > (SAMPLES_WORTH_RANKING + self.rows.len() / ROWS_RANKED_PER_SAMPLE) as f64;
                if !std::mem::replace(&mut has_begun, true)
                    && is_hard
                    && !self.has_supported_model()
                {
                    self.solvers.iter().for_each(MinimalSolver::try_the_fallback);
                }
                if is_hard && options.sampling == Sampling::Guided && !sampler.is_ranked {
                    sampler
                        .rank(|kind, rows| density::rank(measurements, kind, rows, &mut self.rng));
                    self.note_best(&mut sampler);
                }
            }
            let is_long = needed.min(self.iterations as f64) >= (2 * LARGE_BATCH) as f64;
            let left = options.max_iterations - self.iterations;
            let count = |solver: &MinimalSolver| {
                solver.batch().max(if is_long { LARGE_BATCH } else { 0 }).min(left)
            };
            let Batch { solver, samples, is_guided } = sampler.draw(count, &mut self.rng);
            solved +=
                (samples.len() / self.plan(solver).size()) as f64 * self.solvers[solver].success();
            guided.record = guided.record.max(uniform.record);
            let contest = if is_guided { &mut guided } else { &mut uniform };
            let is_due = self.confirmations < CONFIRMATIONS
                && contest.runners_up < FIRST_RUNNERS_UP + self.iterations / SAMPLES_PER_RUNNER_UP;
            let bar = if is_due { RUNNER_UP * contest.record } else { contest.record };
            let Some(hypothesis) =
                self.best_hypothesis(solver, &samples, self.scored_rows(), bar)?
            else {
                continue;
            };
            contest.runners_up += usize::from(hypothesis.gain <= contest.record);
            contest.record = hypothesis.gain.max(contest.record);
            let (rows, confirmations) =
                (self.rows_to_optimise(hypothesis.gain), self.confirmations);
            if self.offer(&hypothesis.model, rows) {
                self.note_best(&mut sampler);
            }
            if is_guided {
                self.confirmations = self.confirmations.min(confirmations);
            }
        }
        Ok(())
    }

    /// Looks for a better optimum next to the best, if that has few inliers.
    pub fn resample_inliers(&mut self) -> Result<(), Error> {
        let rows = self.scored_rows();
        for _ in 0..RESAMPLINGS {
            let count = SAMPLES_PER_RESAMPLING.min(self.options.max_iterations - self.iterations);
            let best = self.best.as_ref().filter(|_| self.confirmations < CONFIRMATIONS);
            let Some(best) =
                best.filter(|best| self.rows_to_optimise(best.gain).len() == rows.len())
            else {
                break;
            };
            let near =
                rows_within(&self.scorer.residuals(&best.model, rows), Gate::new(WIDEST_GATE));
            let pool = Pool::new(self.measurements, &near);
            let Some(solver) =
                self.solver_for(&pool).filter(|&solver| near.len() > self.plan(solver).size())
            else {
                break;
            };
            let samples = self.draw(&pool, solver, count);
            if let Some(hypothesis) = self.best_hypothesis(solver, &samples, rows, 0.0)? {
                self.offer(&hypothesis.model, rows);
            }
        }
        Ok(())
    }

    /// The rows of `count` samples.
    pub fn draw(&mut self, pool: &Pool, solver: usize, count: usize) -> Vec<usize> {
        let (mut samples, plan) = (Vec::new(), self.plan(solver));
        (0..count).for_each(|_| pool.draw(plan, &mut self.rng, &mut samples));
        samples
    }

    /// The models of all solutions of the samples, one after another. A sample that has a point twice is left out, since it
    /// has no isolated solution.
    pub fn solve(&self, solver: usize, samples: &[usize]) -> Vec<f64> {
        self.solve_noting(solver, samples, |_| {})
    }

    /// The same, and gives `note` the number of each solution's sample.
    pub fn solve_noting(
        &self,
        solver: usize,
        samples: &[usize],
        mut note: impl FnMut(usize),
    ) -> Vec<f64> {
        let (&Measurements { programs, shared, isa, ref rows, .. }, plan) =
            (self.measurements, self.plan(solver));
        let samples: Vec<&[usize]> = samples
            .chunks(plan.size())
            .filter(|sample| self.measurements.are_independent(sample))
            .collect();
        let (tape, registers) = (plan.instance, RefCell::new(vec![0.0; plan.instance.registers]));
        let outputs: Vec<usize> =
            (0..tape.outputs.len()).map(|index| tape.outputs.get(index)).collect();
        let source = |sample: usize, input: &mut [f64]| {
            let (registers, mut next) = (&mut registers.borrow_mut()[..], 0);
            // These are too short for a call of `memcpy` to pay.
            for values in
                std::iter::once(shared).chain(samples[sample].iter().map(|&row| rows[row].values))
            {
                for &value in values {
                    (registers[next], next) = (value, next + 1);
                }
            }
            tape.run_in_place(registers, next);
            input
                .iter_mut()
                .zip(&outputs)
                .for_each(|(input, &register)| *input = registers[register]);
        };
        let mut models = Vec::with_capacity(2 * samples.len() * programs.model_len());
        self.solvers[solver].solve(isa, samples.len(), &source, &mut |sample, solution| {
            note(sample);
            for (part, &start) in programs.parts.iter().zip(plan.model_at) {
                models.extend_from_slice(&solution[start..][..part.len]);
            }
        });
        models
    }

    /// Solves the samples, and gives the hypothesis with the most gain on `rows` if that is above `bar`.
    pub fn best_hypothesis(
        &mut self,
        solver: usize,
        samples: &[usize],
        rows: Rows,
        bar: f64,
    ) -> Result<Option<Scored>, Error> {
        self.check_interrupt()?;
        let models = self.solve(solver, samples);
        self.iterations += samples.len() / self.plan(solver).size();
        self.hypotheses += models.len() / self.measurements.programs.model_len();
        Ok(self
            .scorer
            .best(&models, rows, bar)
            .map(|(model, gain)| Scored { model: model.to_vec(), gain }))
    }

    /// Enough rows to optimise a model with this gain.
    pub fn rows_to_optimise(&self, gain: f64) -> Rows<'a> {
        let rows = self.scored_rows();
        let wanted = INLIERS_PER_PARAMETER * self.scorer.manifold.parameters() as f64;
        rows.first((rows.len() as f64 * wanted / gain) as usize)
    }

    /// Optimises `model` on `rows`, and tells whether that is the new best.
    pub fn offer(&mut self, model: &[f64], rows: Rows) -> bool {
        let bar = self.best.as_ref().map_or(-1.0, |best| best.gain);
        let Some(optimum) = self.optimised(model, rows, bar * (1.0 - SAME_OPTIMUM)) else {
            return false;
        };
        if optimum.gain > bar * (1.0 + SAME_OPTIMUM) {
            self.confirmations = 0;
        } else if optimum.gain > bar * (1.0 - SAME_OPTIMUM) {
            self.confirmations += 1;
        }
        let is_better = optimum.gain > bar;
        if is_better {
            self.best = Some(optimum);
        }
        is_better
    }

    /// `None` if no valid model is next to `model`. A gain under `bar` may be given as zero.
    pub fn optimised(&mut self, model: &[f64], rows: Rows, bar: f64) -> Option<Scored> {
        let start = self.scorer.manifold.nearest(model)?;
        let mut moved = start.clone();
        optimise_locally(&mut self.scorer, &mut moved, rows);
        let scored_rows = self.scored_rows();
        let gain = self.scorer.gain(&moved, scored_rows, Gate::INLIERS, bar.max(0.0));
        // The wide gate can draw a model towards outliers.
        Some(match self.scorer.gain(&start, scored_rows, Gate::INLIERS, gain.max(bar)) {
            own if own > gain => Scored { model: start, gain: own },
            _ => Scored { model: moved, gain },
        })
    }

    fn note_best(&mut self, sampler: &mut Sampler) {
        let Some(Scored { model, .. }) = self.best.clone() else { return };
        let residuals = self.scorer.residuals(&model, self.rows);
        let tells_of_ranking = sampler.is_ranked && self.is_supported(&model, &residuals);
        let scatter = tells_of_ranking
            .then(|| density::scatter(self.measurements, &rows_within(&residuals, Gate::INLIERS)));
        sampler.note_best(&residuals, scatter);
    }

    fn has_supported_model(&mut self) -> bool {
        self.best.clone().is_some_and(|Scored { model, .. }| {
            let residuals = self.scorer.residuals(&model, self.rows);
            self.is_supported(&model, &residuals)
        })
    }

    /// Whether `model`, with these residuals on all rows, has more inliers than chance explains.
    pub fn is_supported(&mut self, model: &[f64], residuals: &[Residual]) -> bool {
        let sizes = self.measurements.programs.samples.iter().map(SamplePlan::size);
        let fitted = sizes.filter(|&size| size <= self.rows.len()).fold(0, usize::max);
        self.beats_chance(model, residuals, Selection { fitted, tried: self.hypotheses })
    }

    pub fn beats_chance(
        &mut self,
        model: &[f64],
        residuals: &[Residual],
        selection: Selection,
    ) -> bool {
        let evidence = Evidence { model, residuals, selection };
        self.chance.is_ruled_out(evidence, self.measurements, &mut self.scorer, &mut self.rng)
    }

    pub fn check_interrupt(&self) -> Result<(), Error> {
        if (self.interrupted)() { Err(Error::Interrupted) } else { Ok(()) }
    }
}
