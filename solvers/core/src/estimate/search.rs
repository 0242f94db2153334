//! The search for the best model: RANSAC in batches, with local optimisation.

use super::chance::{Chance, Evidence, Selection};
use super::density;
use super::measurements::{Measurements, Residual, Rows, Scorer, rows_within};
use super::minimal::{BATCH, MinimalSolver};
use super::options::{Options, Sampling};
use super::outcome::Error;
use super::programs::Programs;
use super::refine::{WIDE_GATE, optimise_locally};
use super::sampler::{Sampler, draw_from};
use super::sums::Gate;
use crate::random::Rng;

/// Noise spoils many samples of inliers, so at least this many are drawn.
const FEWEST_SAMPLES: usize = 3 * BATCH;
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
    pub solver: MinimalSolver<'a>,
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
}

impl<'a> Search<'a> {
    pub fn gate(&self) -> Gate {
        Gate::inliers(self.options.threshold)
    }

    /// The rows that models are compared on.
    pub fn scored_rows(&self) -> Rows<'a> {
        self.rows.first(MOST_SCORED)
    }

    /// Samples until the best model is unlikely to be beaten.
    pub fn run(&mut self) -> Result<(), Error> {
        let (len, size) = (self.rows.len, self.measurements.programs.sample_size);
        let mut sampler = Sampler::new(len, size, self.solver.success());
        if self.options.sampling == Sampling::Ordered {
            let mut ranking: Vec<usize> = (0..len).collect();
            ranking.sort_unstable_by_key(|&row| self.measurements.numbers[row]);
            sampler.rank(ranking);
        }
        self.note_best(&mut sampler);
        let (mut record, mut runners_up) = (0.0, 0);
        while self.iterations < self.options.max_iterations {
            let needed = sampler.needed(self.options.confidence);
            if self.iterations as f64 * self.solver.success() >= FEWEST_SAMPLES as f64 {
                if needed == 0.0 {
                    break;
                }
                let worth_ranking = SAMPLES_WORTH_RANKING + len / ROWS_RANKED_PER_SAMPLE;
                let may_rank = self.options.sampling == Sampling::Guided && !sampler.is_ranked();
                if may_rank && needed > worth_ranking as f64 {
                    sampler.rank(density::rank(self.measurements, &mut self.rng));
                    self.note_best(&mut sampler);
                }
            }
            let count = self.solver.batch().min(self.options.max_iterations - self.iterations);
            let samples = sampler.draw(count, &mut self.rng);
            let is_due = runners_up < FIRST_RUNNERS_UP + self.iterations / SAMPLES_PER_RUNNER_UP;
            let bar = if is_due { RUNNER_UP * record } else { record };
            let Some(hypothesis) = self.best_hypothesis(&samples, self.scored_rows(), bar)? else {
                continue;
            };
            runners_up += usize::from(hypothesis.gain <= record);
            record = hypothesis.gain.max(record);
            let rows = self.rows_to_optimise(hypothesis.gain);
            if self.offer(&hypothesis.model, rows) {
                self.note_best(&mut sampler);
            }
        }
        Ok(())
    }

    /// Looks for a better optimum next to the best, if that has few inliers.
    pub fn resample_inliers(&mut self) -> Result<(), Error> {
        let (rows, size) = (self.scored_rows(), self.measurements.programs.sample_size);
        for _ in 0..RESAMPLINGS {
            let count = SAMPLES_PER_RESAMPLING.min(self.options.max_iterations - self.iterations);
            let best = self.best.as_ref();
            let Some(best) = best.filter(|best| self.rows_to_optimise(best.gain).len == rows.len)
            else {
                break;
            };
            let wide = Gate::inliers(WIDE_GATE * self.options.threshold);
            let near = rows_within(&self.scorer.residuals(&best.model, rows), wide);
            if near.len() <= size || count == 0 {
                break;
            }
            let mut samples = Vec::new();
            (0..count).for_each(|_| draw_from(&near, size, &mut self.rng, &mut samples));
            if let Some(hypothesis) = self.best_hypothesis(&samples, rows, 0.0)? {
                self.offer(&hypothesis.model, rows);
            }
        }
        Ok(())
    }

    /// The models of all solutions of the samples, one after another. Matchers repeat measurements; a sample
    /// with one twice is left out, since it has no isolated solution and would cost a solver its slowest pass.
    pub fn solve(&self, samples: &[usize]) -> Vec<f64> {
        let Programs { parts, sample_size: size, .. } = *self.measurements.programs;
        let samples: Vec<&[usize]> =
            samples.chunks(size).filter(|sample| self.measurements.all_differ(sample)).collect();
        let source = |sample: usize, input: &mut [f64]| {
            self.measurements.write_instance(samples[sample], input);
        };
        let mut models = Vec::new();
        self.solver.solve(self.options.isa, samples.len(), &source, &mut |_, solution| {
            for part in parts {
                models.extend_from_slice(&solution[part.in_solution..][..part.len]);
            }
        });
        models
    }

    /// Solves the samples, and gives the hypothesis with the most gain on `rows` if that is above `bar`.
    pub fn best_hypothesis(
        &mut self,
        samples: &[usize],
        rows: Rows,
        mut bar: f64,
    ) -> Result<Option<Scored>, Error> {
        self.check_interrupt()?;
        let (models, gate) = (self.solve(samples), self.gate());
        self.iterations += samples.len() / self.measurements.programs.sample_size;
        let mut best = None;
        for model in models.chunks_exact(self.measurements.programs.model_len()) {
            self.hypotheses += 1;
            let gain = self.scorer.gain(model, rows, gate, bar);
            if gain > bar {
                (best, bar) = (Some(model), gain);
            }
        }
        Ok(best.map(|model| Scored { model: model.to_vec(), gain: bar }))
    }

    /// Enough rows to optimise a model with this gain.
    pub fn rows_to_optimise(&self, gain: f64) -> Rows<'a> {
        let rows = self.scored_rows();
        let wanted = INLIERS_PER_PARAMETER * self.scorer.manifold.parameters() as f64;
        rows.first((rows.len as f64 * wanted / gain) as usize)
    }

    /// Optimises `model` on `rows`, and tells whether that is the new best.
    pub fn offer(&mut self, model: &[f64], rows: Rows) -> bool {
        let bar = self.best.as_ref().map_or(-1.0, |best| best.gain);
        let better = self.optimised(model, rows).filter(|optimum| optimum.gain > bar);
        better.map(|optimum| self.best = Some(optimum)).is_some()
    }

    /// `None` if no valid model is next to `model`.
    pub fn optimised(&mut self, model: &[f64], rows: Rows) -> Option<Scored> {
        let start = self.scorer.manifold.nearest(model)?;
        let (gate, mut moved) = (self.gate(), start.clone());
        optimise_locally(&mut self.scorer, &mut moved, rows, gate);
        let scored_rows = self.scored_rows();
        let gain = self.scorer.gain(&moved, scored_rows, gate, 0.0);
        // The wide gate can draw a model towards outliers.
        Some(match self.scorer.gain(&start, scored_rows, gate, gain) {
            own if own > gain => Scored { model: start, gain: own },
            _ => Scored { model: moved, gain },
        })
    }

    fn note_best(&mut self, sampler: &mut Sampler) {
        let Some(Scored { model, .. }) = self.best.clone() else { return };
        let residuals = self.scorer.residuals(&model, self.rows);
        let supported = sampler.is_ranked() && self.is_supported(&model, &residuals);
        sampler.note_best(&residuals, self.gate(), supported);
    }

    /// Whether `model`, with these residuals on all rows, has more inliers than chance explains.
    pub fn is_supported(&mut self, model: &[f64], residuals: &[Residual]) -> bool {
        let fitted = self.measurements.programs.sample_size;
        self.beats_chance(model, residuals, Selection { fitted, tried: self.hypotheses })
    }

    pub fn beats_chance(
        &mut self,
        model: &[f64],
        residuals: &[Residual],
        selection: Selection,
    ) -> bool {
        let evidence = Evidence { model, residuals, gate: self.gate(), selection };
        self.chance.is_ruled_out(evidence, self.measurements, &mut self.scorer, &mut self.rng)
    }

    pub fn check_interrupt(&self) -> Result<(), Error> {
        if (self.interrupted)() { Err(Error::Interrupted) } else { Ok(()) }
    }
}
