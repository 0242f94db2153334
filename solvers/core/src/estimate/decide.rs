//! Deciding between the best model and its rival.
//!
//! The best model wins if it fits the measurements clearly more closely, row by row. Otherwise only the rows
//! that the rival does not fit can decide. They are searched with samples that are filled up from the rows
//! that both fit, as DEGENSAC does for a plane, and the model has to win clearly among them.

use super::chance::{Selection, log_binomial_tail};
use super::outcome::Error;
use super::pool::{Pool, all_inliers};
use super::rival::Rival;
use super::scorer::{Gate, Residual, count_within, rows_within};
use super::search::Search;

/// Deciding rows in a sample: two fix an epipole, or a direction of travel.
const DECIDING: usize = 2;
/// The most such samples. They are enough where one deciding row in twenty is an inlier.
const MOST_DECIDING_SAMPLES: usize = 4096;
/// A slow solver gets only as many as take this many operations.
const MOST_DECIDING_OPERATIONS: f64 = 2e8;
/// A better model is sought down to this many inliers among the deciding rows. Fewer could not make it a clear winner.
const FEWEST_DECIDING: usize = 5;
/// The win is clear if equally good models would be so far apart with at most this probability.
const CLEAR_WIN: f64 = 0.05;
/// A lead in gain is clear at this many of its standard deviations. Being the best of a family of equally
/// good models is worth up to about three.
const CLEAR_LEAD: f64 = 4.5;
/// The same over a twin, where the best model is only the better of two.
const CLEAR_LEAD_OVER_TWIN: f64 = 3.0;

/// A paired test of the rows' gains. One row is added to the variance, since differences far below the
/// threshold are rounding, however regular.
fn leads(residuals: &[Residual], rival: &Rival) -> bool {
    let gate = Gate { keep: rival.tolerance.keep, ..Gate::INLIERS };
    let (mut lead, mut variance) = (0.0, 1.0);
    for (own, other) in residuals.iter().zip(&rival.residuals) {
        let gap = own.gain(gate) - other.gain(gate);
        (lead, variance) = (lead + gap, variance + gap * gap);
    }
    let clear = if rival.is_twin { CLEAR_LEAD_OVER_TWIN } else { CLEAR_LEAD };
    lead > clear * f64::sqrt(variance)
}

impl Search<'_> {
    /// Looks for a better model among the rows that each rival contradicts.
    pub fn search_beyond(&mut self, rivals: &[Rival]) -> Result<(), Error> {
        rivals.iter().try_for_each(|rival| {
            self.search_beyond_one(rival, MOST_DECIDING_SAMPLES / rivals.len())
        })
    }

    fn search_beyond_one(&mut self, rival: &Rival, most: usize) -> Result<(), Error> {
        let Some(best) = self.best.clone() else { return Ok(()) };
        if leads(&self.scorer.residuals(&best.model, self.scored_rows()), rival) {
            return Ok(());
        }
        let common = Pool::new(self.measurements, &rows_within(&rival.residuals, rival.tolerance));
        let (Some(solver), deciding) = (self.solver_for(&common), rival.contradicted()) else {
            return Ok(());
        };
        let (rows, own) = (self.scored_rows(), DECIDING.min(self.plan(solver).size() - 1));
        if own == 0 || deciding.len() <= own {
            return Ok(());
        }
        let table = self.measurements.selection(&deciding);
        let most = most.min(1 + (MOST_DECIDING_OPERATIONS / self.solvers[solver].cost()) as usize);
        let end = self.options.max_iterations.min(self.iterations + most);
        let (start, mut record, mut needed) = (self.iterations, 0.0, None);
        while self.iterations < end {
            let enough = *needed.get_or_insert_with(|| {
                let model = &self.best.as_ref().unwrap_or(&best).model;
                let inliers =
                    count_within(&self.scorer.residuals(model, table.rows()), Gate::INLIERS);
                let hit = all_inliers(
                    inliers.max(FEWEST_DECIDING).min(deciding.len()) as f64,
                    deciding.len(),
                    own,
                );
                -libm::log1p(-self.options.confidence) / (hit * self.solvers[solver].success())
            });
            if (self.iterations - start) as f64 >= enough {
                break;
            }
            let mut samples =
                self.draw(&common, solver, self.solvers[solver].batch().min(end - self.iterations));
            samples
                .chunks_mut(self.plan(solver).size())
                .for_each(|sample| self.mix_in(sample, &deciding, own));
            if let Some(hypothesis) =
                self.best_hypothesis(solver, &samples, table.rows(), record)?
            {
                record = hypothesis.gain;
                needed = needed.filter(|_| !self.offer(&hypothesis.model, rows));
            }
        }
        Ok(())
    }

    /// Puts up to `count` of `rows` in the places of the sample's last rows of their kind and group.
    fn mix_in(&mut self, mut sample: &mut [usize], rows: &[usize], count: usize) {
        let class =
            |row: usize| (self.measurements.rows[row].kind, self.measurements.groups.get(row));
        let mut drawn = Vec::new();
        super::pool::draw_from(rows, count, &mut self.rng, &mut drawn);
        for row in drawn {
            if let Some(place) = sample.iter().rposition(|&other| class(other) == class(row)) {
                sample[place] = row;
                sample = &mut sample[..place];
            }
        }
    }

    /// Whether the measurements speak clearly for `model` against `rival`.
    pub fn outweighs(&mut self, model: &[f64], rival: &Rival) -> bool {
        let (gate, residuals) = (Gate::INLIERS, self.scorer.residuals(model, self.scored_rows()));
        if leads(&residuals, rival) {
            return true;
        }
        let deciding: Vec<Residual> =
            rival.contradicted().iter().map(|&row| residuals[row]).collect();
        let wins = count_within(&deciding, gate).saturating_sub(DECIDING);
        let lost = |(own, other): &(&Residual, &Residual)| {
            other.counts(gate) && !own.fits(rival.tolerance)
        };
        let losses = residuals.iter().zip(&rival.residuals).filter(lost).count();
        let selection = Selection { fitted: DECIDING, tried: self.hypotheses };
        log_binomial_tail(wins, wins + losses, 0.5) < libm::log(CLEAR_WIN)
            && self.beats_chance(model, &deciding, selection)
    }
}

impl Rival {
    fn contradicted(&self) -> Vec<usize> {
        (0..self.residuals.len()).filter(|&row| !self.residuals[row].fits(self.tolerance)).collect()
    }
}
