//! Whether a model has more inliers than chance explains.
//!
//! The test is a contrario. If an unrelated measurement is an inlier with probability `p`, the inliers
//! beyond those that the model was made to fit are binomial. Their tail probability, times the number of
//! models tried, is the expected number of false alarms, which has to be small.
//!
//! `p` is measured on scrambled measurements. That says nothing if those fit too, as they do a level line.
//! So it is also enough that the residuals crowd within the threshold, compared with just beyond it.

use super::measurements::{Measurements, Residual, Rows, Scorer};
use super::sums::Gate;
use super::table::Table;
use crate::random::Rng;

/// The expected number of false alarms that is accepted.
const FALSE_ALARMS: f64 = 0.01;
/// Of unrelated residuals within this many thresholds, a quarter are inliers if their density is flat.
const SURROUNDINGS: f64 = 4.0;
/// The share that is assumed instead, which also covers a residual that is itself a square.
const SHARE_OF_SURROUNDINGS: f64 = 0.5;
/// Scrambled measurements: as many as real ones, within these bounds.
const FEWEST_SCRAMBLED: usize = 4096;
const MOST_SCRAMBLED: usize = 1 << 16;
/// Real outliers cluster, and so fit by chance somewhat more often than scrambled measurements do.
const CLUSTERING: f64 = 1.5;

/// How a model was found.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    /// The measurements that it fits by construction.
    pub fitted: usize,
    /// The models that it is the best of.
    pub tried: usize,
}

/// The test, with the scrambled measurements once it has needed them.
#[derive(Default)]
pub struct Chance {
    scrambled: Option<Table>,
}

/// A model and its residuals on the measurements in question.
#[derive(Clone, Copy)]
pub struct Evidence<'a> {
    pub model: &'a [f64],
    pub residuals: &'a [Residual],
    pub gate: Gate,
    pub selection: Selection,
}

impl Chance {
    pub fn is_ruled_out(
        &mut self,
        evidence: Evidence,
        measurements: &Measurements,
        scorer: &mut Scorer,
        rng: &mut Rng,
    ) -> bool {
        let Evidence { model, residuals, gate, selection: Selection { fitted, tried } } = evidence;
        let inliers = count_within(residuals, gate).saturating_sub(fitted);
        let is_rare = |trials: usize, probability| {
            let tail = log_binomial_tail(inliers, trials.saturating_sub(fitted), probability);
            tail < libm::log(FALSE_ALARMS / tried.max(1) as f64)
        };
        let near = count_within(residuals, Gate { radius: SURROUNDINGS * gate.radius, ..gate });
        if is_rare(near, SHARE_OF_SURROUNDINGS) {
            return true;
        }
        let scrambled = self.scrambled.get_or_insert_with(|| {
            let len = measurements.len().clamp(FEWEST_SCRAMBLED, MOST_SCRAMBLED);
            let values = measurements.scrambled(len, rng);
            measurements.table(len, |row, entry| values[row * measurements.entries + entry])
        });
        let hits = count_within(&scorer.residuals(model, Rows::all(scrambled)), gate) as f64;
        // The count is random, so take the upper end of what it allows.
        let most_hits = hits + 2.0 * (hits + 1.0).sqrt();
        is_rare(residuals.len(), CLUSTERING * most_hits / scrambled.len() as f64)
    }
}

fn count_within(residuals: &[Residual], gate: Gate) -> usize {
    residuals.iter().filter(|residual| residual.within(gate)).count()
}

/// Chernoff's bound on the logarithm of the probability of at least `successes` in `trials`.
pub fn log_binomial_tail(successes: usize, trials: usize, probability: f64) -> f64 {
    let (successes, trials) = (successes as f64, trials as f64);
    if successes <= probability * trials {
        return 0.0;
    }
    let term = |count: f64, expected: f64| {
        if count > 0.0 { count * libm::log(expected / count) } else { 0.0 }
    };
    term(successes, probability * trials) + term(trials - successes, (1.0 - probability) * trials)
}

#[cfg(test)]
mod tests {
    use super::log_binomial_tail;

    #[test]
    fn the_bound_is_above_the_tail_and_exact_at_its_end() {
        assert!((log_binomial_tail(10, 10, 0.5).exp() - 1.0 / 1024.0).abs() < 1e-15);
        let nine_or_more = 11.0 / 1024.0;
        assert!((1.0..3.0).contains(&(log_binomial_tail(9, 10, 0.5).exp() / nine_or_more)));
        assert_eq!(log_binomial_tail(5, 10, 0.5), 0.0);
    }
}
