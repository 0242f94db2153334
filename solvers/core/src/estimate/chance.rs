//! Whether a model has more inliers than chance explains.
//!
//! The test is a contrario. If an unrelated measurement is an inlier with probability `p`, the inliers
//! beyond those that the model was made to fit are binomial. Their tail probability, times the number of
//! models tried, is the expected number of false alarms, which has to be small.
//!
//! `p` is measured on scrambled measurements. That says nothing if those fit too, as they do a level line.
//! So it is also enough that the residuals crowd within the threshold, compared with just beyond it. Residuals that are far
//! below the threshold are rarer still, so the test is made at a few narrower radii too.

use super::measurements::Measurements;
use super::scorer::{Gate, Residual, Scorer, WIDEST_GATE, count_within};
use super::table::Table;
use crate::random::Rng;

/// The expected number of false alarms that is accepted.
const FALSE_ALARMS: f64 = 0.01;
/// Of unrelated residuals within the widest gate, a quarter are inliers if their density is flat. This share is assumed instead,
/// which also covers a residual that is itself a square.
const SHARE_OF_SURROUNDINGS: f64 = 0.5;
/// In thresholds. There is none narrower, since data on a lattice fits exactly by chance.
const RADII: [f64; 3] = [1.0, 0.2, 0.02];
/// Scrambled measurements. The few settle most cases. The others take as many as there are real ones, within these bounds.
const FEW_SCRAMBLED: usize = 256;
const SCRAMBLED: [usize; 2] = [4096, 1 << 16];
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
    scrambled: [Option<Table>; 2],
}

/// A model and its residuals on the measurements in question.
#[derive(Clone, Copy)]
pub struct Evidence<'a> {
    pub model: &'a [f64],
    pub residuals: &'a [Residual],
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
        let Evidence { model, residuals, selection: Selection { fitted, tried } } = evidence;
        let is_rare = |radius: f64, trials: usize, probability| {
            let inliers = count_within(residuals, Gate::new(radius)).saturating_sub(fitted);
            let tail = log_binomial_tail(inliers, trials.saturating_sub(fitted), probability);
            tail < libm::log(FALSE_ALARMS / tried.max(1) as f64)
        };
        if is_rare(1.0, count_within(residuals, Gate::new(WIDEST_GATE)), SHARE_OF_SURROUNDINGS) {
            return true;
        }
        for (table, len) in self
            .scrambled
            .iter_mut()
            .zip([FEW_SCRAMBLED, measurements.len().clamp(SCRAMBLED[0], SCRAMBLED[1])])
        {
            let rows = table
                .get_or_insert_with(|| {
                    measurements.table(&measurements.scrambled(len, rng).entries())
                })
                .rows();
            let hits = count_within(&scorer.residuals(model, rows), Gate::INLIERS) as f64;
            let are_rare = |hits: f64| {
                RADII.into_iter().any(|radius| {
                    is_rare(radius, residuals.len(), CLUSTERING * hits / rows.len() as f64 * radius)
                })
            };
            // The count is random, so it has to say the same at both ends of what it allows.
            let spread = 2.0 * (hits + 1.0).sqrt();
            match are_rare(hits + spread) {
                false if are_rare((hits - spread).max(0.1)) => {}
                verdict => return verdict,
            }
        }
        false
    }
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
