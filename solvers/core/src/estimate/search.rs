//! The search for the best model: RANSAC in batches, with local optimisation.

use super::chance::{Chance, Evidence, Selection};
use super::density;
use super::fit::optimise_locally;
use super::measurements::{Measurements, Residual, Rows, Scorer};
use super::options::{Options, Sampling};
use super::outcome::Error;
use super::sampler::Sampler;
use super::sums::Gate;
use crate::homotopy;
use crate::lane::Isa;
use crate::random::Rng;
use crate::solver::{Sink, Source};

/// Samples solved together. They fill the solver's lanes, and little is drawn beyond what is needed.
pub const BATCH: usize = 16;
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
/// The most optima that are kept, to be examined as rivals of the best.
const MOST_OPTIMA: usize = 4;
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

    fn solve(&self, isa: Isa, count: usize, source: Source, sink: Sink) {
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
    /// The best models after local optimisation, best first.
    pub optima: Vec<Scored>,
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
            let count = BATCH.min(self.options.max_iterations - self.iterations);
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

    /// Solves the samples, and gives the hypothesis with the most gain on `rows` if that is above `bar`.
    pub fn best_hypothesis(
        &mut self,
        samples: &[usize],
        rows: Rows,
        mut bar: f64,
    ) -> Result<Option<Scored>, Error> {
        self.check_interrupt()?;
        let (measurements, gate) = (self.measurements, self.gate());
        let (parts, size) = (measurements.programs.parts, measurements.programs.sample_size);
        let source = |sample: usize, input: &mut [f64]| {
            measurements.write_instance(&samples[sample * size..][..size], input);
        };
        let mut models = Vec::new();
        self.solver.solve(self.options.isa, samples.len() / size, &source, &mut |_, solution| {
            for part in parts {
                models.extend_from_slice(&solution[part.in_solution..][..part.len]);
            }
        });
        self.iterations += samples.len() / size;
        let mut best = None;
        for model in models.chunks_exact(parts.iter().map(|part| part.len).sum()) {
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

    /// Optimises `model` on `rows` and adds it to the optima. Tells whether it is the new best.
    pub fn offer(&mut self, model: &[f64], rows: Rows) -> bool {
        let Some(start) = self.scorer.manifold.nearest(model) else { return false };
        let (gate, mut moved) = (self.gate(), start.clone());
        optimise_locally(&mut self.scorer, &mut moved, rows, gate);
        let scored_rows = self.scored_rows();
        let gain = self.scorer.gain(&moved, scored_rows, gate, 0.0);
        // The wide gate can draw a model towards outliers.
        let optimum = match self.scorer.gain(&start, scored_rows, gate, gain) {
            own if own > gain => Scored { model: start, gain: own },
            _ => Scored { model: moved, gain },
        };
        let place = self.optima.partition_point(|other| other.gain >= optimum.gain);
        self.optima.insert(place, optimum);
        self.optima.truncate(MOST_OPTIMA);
        place == 0
    }

    fn note_best(&mut self, sampler: &mut Sampler) {
        let Some(Scored { model, .. }) = self.optima.first().cloned() else { return };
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
