//! Which losses a model is fitted with: in local optimisation, and at the end.
//!
//! The final loss suits the noise that the inliers show. An M-estimator with weights `w(s)` of the squared
//! norms `s` of residuals with `d` entries has a variance in proportion to `E[w^2 s] / E[w + 2 w' s / d]^2`
//! (Huber). Of a few scales, the one is taken that makes that least: a wide one for Gaussian noise, and a
//! narrow one for the heavy tails of feature matches.

use super::fit::{Effort, ROUNDING, fit};
use super::measurements::{Rows, Scorer, median};
use super::sums::{Gate, Loss};

/// Local optimisation starts with a gate this many thresholds wide, since a hypothesis from noisy
/// measurements misses inliers that are far from them.
pub const WIDE_GATE: f64 = 4.0;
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

/// Local optimisation: draws in the measurements near `model`, then fits those within `gate`.
pub fn optimise_locally(scorer: &mut Scorer, model: &mut Vec<f64>, rows: Rows, gate: Gate) {
    for radius in [WIDE_GATE * gate.radius, gate.radius] {
        let loss = Loss { gate: Gate { radius, ..gate }, scale: radius };
        fit(scorer, model, rows, loss, Effort::ROUGH);
    }
}

/// The final fit. Where `threshold` cuts into the noise, measurements a little beyond it take part.
pub fn polish(scorer: &mut Scorer, model: &mut Vec<f64>, rows: Rows, threshold: f64) {
    let (gate, mut previous) = (Gate::inliers(threshold), f64::INFINITY);
    for _ in 0..NOISE_ROUNDS {
        let residuals = scorer.residuals(model, rows);
        let inliers = residuals.iter().filter(|residual| residual.within(gate));
        let norms: Vec<f64> = inliers.map(|inlier| inlier.norm()).take(NOISE_SAMPLE).collect();
        if norms.len() * scorer.residuals < RESIDUALS_PER_PARAMETER * scorer.manifold.parameters() {
            return fit(scorer, model, rows, Loss { gate, scale: 2.0 * threshold }, Effort::FULL);
        }
        let noise = median(norms.iter().copied()).max(ROUNDING * threshold);
        if noise > previous / 2.0 {
            return;
        }
        let gate = Gate::inliers(threshold.max(GATE_IN_MEDIANS * noise));
        let scale = best_scale(&norms, scorer.residuals, noise);
        fit(scorer, model, rows, Loss { gate, scale }, Effort::FULL);
        previous = noise;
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
