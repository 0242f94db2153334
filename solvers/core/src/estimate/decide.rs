//! Deciding between the best model and its rival.
//!
//! The best model wins if it fits the measurements clearly more closely, row by row. Otherwise only the rows
//! that the rival does not fit can decide. They are searched with samples that are filled up from the rows
//! that both fit, as DEGENSAC does for a plane, and the model has to win clearly among them.

use super::chance::{Selection, log_binomial_tail};
use super::measurements::{Residual, Rows, rows_within};
use super::outcome::Error;
use super::rival::Rival;
use super::sampler::{all_inliers, draw_from};
use super::search::Search;
use super::sums::Gate;

/// Deciding rows in a sample: two fix an epipole, or a direction of travel.
const DECIDING: usize = 2;
/// The most such samples. They are enough where one deciding row in twenty is an inlier.
const MOST_DECIDING_SAMPLES: usize = 4096;
/// The win is clear if equally good models would be so far apart with at most this probability.
const CLEAR_WIN: f64 = 0.05;
/// A lead in gain is clear at this many of its standard deviations. Being the best of a family of equally
/// good models is worth up to about three.
const CLEAR_LEAD: f64 = 4.5;
/// The same over a twin, where the best model is only the better of two.
const CLEAR_LEAD_OVER_TWIN: f64 = 3.0;

/// A paired test of the rows' gains. One row is added to the variance, since differences far below the
/// threshold are rounding, however regular.
fn leads(residuals: &[Residual], rival: &Rival, gate: Gate) -> bool {
    let gate = Gate { keep: rival.tolerance.keep, ..gate };
    let (mut lead, mut variance) = (0.0, 1.0);
    for (own, other) in residuals.iter().zip(&rival.residuals) {
        let gap = own.gain(gate) - other.gain(gate);
        (lead, variance) = (lead + gap, variance + gap * gap);
    }
    let clear = if rival.is_twin { CLEAR_LEAD_OVER_TWIN } else { CLEAR_LEAD };
    lead > clear * f64::sqrt(variance)
}

impl Search<'_> {
    /// Looks for a better model among the rows that `rival` contradicts.
    pub fn search_beyond(&mut self, rival: &Rival) -> Result<(), Error> {
        let Some(best) = self.best.clone() else { return Ok(()) };
        if leads(&self.scorer.residuals(&best.model, self.scored_rows()), rival, self.gate()) {
            return Ok(());
        }
        let (rows, gate, size) =
            (self.scored_rows(), self.gate(), self.measurements.programs.sample_size);
        let (common, deciding) =
            (rows_within(&rival.residuals, rival.tolerance), rival.contradicted());
        let own = DECIDING.min(size - 1);
        if own == 0 || deciding.len() <= own || common.len() < size {
            return Ok(());
        }
        let table = self
            .measurements
            .table(deciding.len(), |at, entry| self.measurements.row(deciding[at])[entry]);
        let end = self.options.max_iterations.min(self.iterations + MOST_DECIDING_SAMPLES);
        let (start, mut record, mut needed) = (self.iterations, 0.0, None);
        while self.iterations < end {
            let enough = *needed.get_or_insert_with(|| {
                let model = &self.best.as_ref().unwrap_or(&best).model;
                let residuals = self.scorer.residuals(model, Rows::all(&table));
                let hit = all_inliers(rows_within(&residuals, gate).len(), deciding.len(), own);
                -libm::log1p(-self.options.confidence) / (hit * self.solver.success())
            });
            if (self.iterations - start) as f64 >= enough {
                break;
            }
            let mut samples = Vec::new();
            for _ in 0..self.solver.batch().min(end - self.iterations) {
                draw_from(&common, size - own, &mut self.rng, &mut samples);
                draw_from(&deciding, own, &mut self.rng, &mut samples);
            }
            if let Some(hypothesis) = self.best_hypothesis(&samples, Rows::all(&table), record)? {
                record = hypothesis.gain;
                needed = needed.filter(|_| !self.offer(&hypothesis.model, rows));
            }
        }
        Ok(())
    }

    /// Whether the measurements speak clearly for `model` against `rival`.
    pub fn outweighs(&mut self, model: &[f64], rival: &Rival) -> bool {
        let (gate, residuals) = (self.gate(), self.scorer.residuals(model, self.scored_rows()));
        if leads(&residuals, rival, gate) {
            return true;
        }
        let deciding: Vec<Residual> =
            rival.contradicted().iter().map(|&row| residuals[row]).collect();
        let wins = rows_within(&deciding, gate).len().saturating_sub(DECIDING);
        let lost = |(own, other): &(&Residual, &Residual)| {
            other.within(gate) && !own.within(rival.tolerance)
        };
        let losses = residuals.iter().zip(&rival.residuals).filter(lost).count();
        let selection = Selection { fitted: DECIDING, tried: self.hypotheses };
        log_binomial_tail(wins, wins + losses, 0.5) < libm::log(CLEAR_WIN)
            && self.beats_chance(model, &deciding, selection)
    }
}

impl Rival {
    fn contradicted(&self) -> Vec<usize> {
        (0..self.residuals.len())
            .filter(|&row| !self.residuals[row].within(self.tolerance))
            .collect()
    }
}
