//! Which losses a model is fitted with: in local optimisation, and at the end.
//!
//! The final loss suits the noise that the inliers show. An M-estimator with weights `w(s)` of the squared
//! norms `s` of residuals with `d` entries has a variance in proportion to `E[w^2 s] / E[w + 2 w' s / d]^2`
//! (Huber). Of a few scales, the one is taken that makes that least: a wide one for Gaussian noise, and a
//! narrow one for the heavy tails of feature matches.
//!
//! A wrong measurement that fits by chance mostly lies far from the right ones, where it has a great *leverage*: the model follows
//! it, so no residual gives it away, and the covariance shrinks for it. So where there are outliers, such a row loses weight.

use nalgebra::DMatrix;

use super::fit::{Effort, ROUNDING, TangentSystem, fit};
use super::measurements::Measurements;
use super::options::Loss;
use super::scorer::{Gate, Kept, Residual, Scorer, WIDEST_GATE, median};
use super::sums::{Cost, Shape};
use super::table::Rows;

/// The final loss's narrowest scale, in median residuals, and the ratio of each further one to the last.
/// The widest is within 1% as efficient as least squares on Gaussian noise.
const NARROWEST: f64 = 3.5;
const SCALE_RATIO: f64 = 1.4;
const SCALES: usize = 4;
/// The final gate is at least this many median residuals wide, so that it cuts off little of the noise.
const GATE_IN_MEDIANS: f64 = 8.0;
/// Inliers that show the noise well enough.
const NOISE_SAMPLE: usize = 512;
/// A model fits as many residuals as it has parameters exactly, whatever the noise. So it takes this many
/// times as many to show any; with fewer, the loss has its scale at twice the threshold.
const RESIDUALS_PER_PARAMETER: usize = 4;
/// The most times that the final fit takes the noise anew, which it does while that halves.
const NOISE_ROUNDS: usize = 8;

/// The noise of one kind counts as at least this share of the greatest, lest an exact kind leave the equations singular.
const LEAST_NOISE: f64 = 0.03;
/// The scale of Huber's and Cauchy's losses, in thresholds.
const FIXED_SCALE: f64 = 0.5;
/// With as many outliers as inliers, a row may have this leverage, or the second number times the mean. With less it moves the model by under a standard deviation.
const MOST_LEVERAGE: [f64; 2] = [0.1, 5.0];
/// Two rows can hide each other's leverage.
const LEVERAGE_ROUNDS: usize = 2;

/// Local optimisation. It starts with a wide gate, since a hypothesis from noisy measurements misses inliers that are far from them.
pub fn optimise_locally(scorer: &mut Scorer, model: &mut Vec<f64>, rows: Rows) {
    for radius in [WIDEST_GATE, 1.0] {
        fit(scorer, model, rows, &[Cost::robust(radius, radius)], Effort::ROUGH);
    }
}

/// What a final fit says of its model's error.
pub struct Precision {
    /// Of a step, for noise as large as the threshold.
    pub covariance: DMatrix<f64>,
    /// The variance of the noise that the inliers show, in the same unit.
    pub variance: f64,
}

/// The final fit of a model to all rows.
pub struct FinalFit<'s, 'a> {
    pub scorer: &'s mut Scorer<'a>,
    pub measurements: &'s Measurements<'a>,
    pub rows: Rows<'s>,
    pub loss: Loss,
}

impl FinalFit<'_, '_> {
    /// `None` if the inliers leave the covariance singular, or are too few to show their noise.
    pub fn run(&mut self, model: &mut Vec<f64>) -> Option<Precision> {
        let (mut costs, mut previous) = (Vec::new(), f64::INFINITY);
        let mut residuals = self.scorer.residuals(model, self.rows);
        let kept = |residuals: &[Residual], row: usize| f64::from(residuals[row].kept != Kept::No);
        for _ in 0..NOISE_ROUNDS {
            let (noise, new_costs) = self.costs(&residuals);
            if noise > previous / 2.0 {
                break;
            }
            (previous, costs) = (noise, new_costs);
            let weights = self.rows.scaled_weights(|row| kept(&residuals, row));
            fit(self.scorer, model, self.rows.weighted(&weights), &costs, Effort::FULL);
            residuals = self.scorer.residuals(model, self.rows);
        }
        let plain: Vec<Cost> = costs
            .iter()
            .map(|cost| Cost { factor: cost.factor, ..Cost::least_squares(1.0) })
            .collect();
        let outliers =
            residuals.iter().filter(|residual| residual.norm() > WIDEST_GATE).count() as f64;
        // The fewer outliers there are for each inlier, the likelier a row of great leverage is to be right.
        let trust = ((residuals.len() as f64 - outliers) / outliers).max(1.0);
        let has_outliers = self.loss == Loss::Adaptive && outliers > 0.0;
        let mut weights = self.rows.scaled_weights(|row| kept(&residuals, row));
        let mut rounds = if has_outliers { 0..LEVERAGE_ROUNDS } else { 0..0 };
        loop {
            let rows = self.rows.weighted(&weights);
            let sums = self.scorer.linearise(model, rows, &plain);
            let system = TangentSystem::new(&sums, &self.scorer.manifold, model);
            let redundancy = sums.residuals - system.freedom() as f64;
            let covariance = system.covariance().filter(|_| redundancy > 0.0)?;
            let most =
                MOST_LEVERAGE[0].max(MOST_LEVERAGE[1] * system.freedom() as f64 / sums.residuals);
            let most = trust * most / (1.0 + (trust - 1.0) * most);
            let leverages = rounds
                .next()
                .filter(|_| most < 1.0)
                .map(|_| self.scorer.leverages(model, rows, &covariance));
            let leverage = |row: usize| {
                let cost = costs[self.measurements.rows[row].kind];
                leverages
                    .as_ref()
                    .filter(|_| residuals[row].norm() <= cost.radius)
                    .map_or(0.0, |all| all[row] * cost.factor)
            };
            if !(0..rows.len()).any(|row| leverage(row) > most) {
                return Some(Precision { covariance, variance: sums.cost / redundancy });
            }
            // A row's information over that of the others goes with its weight.
            let odds = |leverage: f64| leverage / (1.0 - leverage).max(f64::EPSILON);
            let damped = rows.scaled_weights(|row| {
                if leverage(row) > most { (odds(most) / odds(leverage(row))).powi(2) } else { 1.0 }
            });
            weights = damped;
            fit(self.scorer, model, self.rows.weighted(&weights), &costs, Effort::FULL);
        }
    }

    /// The greatest noise of a kind, and the cost of each. Where the threshold cuts into the noise, the adaptive loss lets
    /// measurements a little beyond it take part.
    fn costs(&self, residuals: &[Residual]) -> (f64, Vec<Cost>) {
        let samples: Vec<Vec<f64>> = self
            .measurements
            .kinds
            .iter()
            .map(|kind| {
                let inliers = kind
                    .rows
                    .iter()
                    .map(|&row| residuals[row])
                    .filter(|residual| residual.counts(Gate::INLIERS));
                inliers.map(Residual::norm).take(NOISE_SAMPLE).collect()
            })
            .collect();
        let noise_of = |(kind, norms): (usize, &Vec<f64>)| {
            let shows_it = norms.len() * self.scorer.residual_len(kind)
                >= RESIDUALS_PER_PARAMETER * self.scorer.manifold.parameters();
            shows_it.then(|| median(norms.iter().copied()).max(ROUNDING))
        };
        let noises: Vec<Option<f64>> = samples.iter().enumerate().map(noise_of).collect();
        let greatest = noises.iter().flatten().copied().reduce(f64::max);
        // The median norm of `d` standard normal entries is about `sqrt(d - 0.55)`.
        let variance = |kind: usize, noise: f64| {
            noise * noise / (self.scorer.residual_len(kind) as f64 - 0.55)
        };
        let most = noises
            .iter()
            .enumerate()
            .filter_map(|(kind, noise)| Some(variance(kind, (*noise)?)))
            .fold(0.0, f64::max);
        let cost = |(kind, noise): (usize, &Option<f64>)| match (self.loss, *noise) {
            (Loss::Squared, _) => Cost::least_squares(1.0),
            (Loss::Huber, _) => Cost { shape: Shape::Huber, ..Cost::robust(1.0, FIXED_SCALE) },
            (Loss::Cauchy, _) => Cost { shape: Shape::Cauchy, ..Cost::robust(1.0, FIXED_SCALE) },
            (Loss::Adaptive, None) => Cost::robust(1.0, 2.0),
            (Loss::Adaptive, Some(noise)) => Cost {
                factor: (most / variance(kind, noise)).min(LEAST_NOISE.powi(-2)),
                ..Cost::robust(
                    (GATE_IN_MEDIANS * noise).clamp(1.0, WIDEST_GATE),
                    best_scale(&samples[kind], self.scorer.residual_len(kind), noise),
                )
            },
        };
        (greatest.unwrap_or(1.0), noises.iter().enumerate().map(cost).collect())
    }
}

/// For residuals with these norms, whose median is `noise`, and this many entries.
fn best_scale(norms: &[f64], entries: usize, noise: f64) -> f64 {
    let precision = |scale: f64| {
        let (mut spread, mut slope) = (0.0, 0.0);
        for square in norms.iter().map(|norm| norm * norm) {
            let root_weight = scale * scale / (scale * scale + square);
            let weight = root_weight * root_weight;
            spread += weight * weight * square;
            slope += weight * (1.0 - 4.0 * (1.0 - root_weight) / entries as f64);
        }
        slope / spread.sqrt()
    };
    let scales = std::iter::successors(Some(NARROWEST * noise), |scale| Some(scale * SCALE_RATIO));
    let rated = scales.take(SCALES).map(|scale| (precision(scale), scale));
    rated.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(noise, |best| best.1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;

    #[test]
    fn heavy_tails_get_a_narrower_loss_than_gaussian_noise() {
        let mut rng = Rng::new(0);
        let gaussian: Vec<f64> = (0..2000).map(|_| rng.normal().abs()).collect();
        let cauchy: Vec<f64> = gaussian.iter().map(|norm| norm / rng.normal().abs()).collect();
        assert!(best_scale(&gaussian, 1, 0.6745) > 6.0 * 0.6745);
        assert!(best_scale(&cauchy, 1, 1.0) < 4.5);
    }
}
