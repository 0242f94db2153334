//! Degenerate data: a *rival* is a quite different model that fits most of the best one's inliers.
//!
//! Points on a plane fit a whole family of fundamental matrices, and a pure rotation fits any translation.
//! Noise and a few chance inliers hide that from the covariance. So a rival is sought directly: the model
//! is fitted to a few inliers and one scrambled measurement far from it, which only succeeds if the inliers
//! leave it free. Two models differ if their residuals on scrambled measurements do, whatever their units.
//!
//! With a rival, only the rows that it does not fit can decide. They are searched with samples that are
//! filled up from the rows that both fit, as DEGENSAC does for a plane. The model is determined if it wins
//! clearly among them.

use super::chance::{Selection, log_binomial_tail};
use super::fit::{Effort, TangentSystem, fit};
use super::measurements::{Residual, Rows, median, rows_within};
use super::outcome::Error;
use super::sampler::{all_inliers, draw_distinct};
use super::search::{BATCH, Search};
use super::sums::{Gate, Loss};
use super::table::Table;

/// A model contradicts a measurement whose residual is past this many thresholds. Noise does not reach
/// that far.
const CONTRADICTION: f64 = 2.5;
/// Scrambled measurements on which models are compared.
const PROBES: usize = 64;
/// Models differ if their residuals there do by this share, and by more than a contradiction. For a
/// direction of travel that is roughly ten degrees.
const DIFFERENT: f64 = 0.1;
/// Attempts at a rival, each from this many samples' worth of inliers. One succeeds if none of those is
/// among the few that fix the model.
const ATTEMPTS: usize = 8;
const SAMPLES_HELD: usize = 2;
/// The fit that pulls a model to a scrambled measurement.
const PULL: Effort = Effort { steps: 12, negligible: 0.1 };
/// A rival fits at least this share of the best model's inliers; before it is optimised, half of that.
const SHARED: f64 = 0.6;
/// Deciding rows in a sample: two fix an epipole, or a direction of travel.
const DECIDING: usize = 2;
/// The most such samples. They are enough where one deciding row in twenty is an inlier.
const MOST_DECIDING_SAMPLES: usize = 4096;
/// The win is clear if equally good models would be so far apart with at most this probability.
const CLEAR_WIN: f64 = 0.01;

/// A rival, by its residuals on the scored rows.
pub struct Rival {
    residuals: Vec<Residual>,
    /// What it does not contradict.
    tolerance: Gate,
}

/// Scrambled measurements, and the best model's residuals on them.
struct Probes {
    values: Vec<f64>,
    table: Table,
    norms: Vec<f64>,
    typical: f64,
}

impl Search<'_> {
    /// A rival of `model`, if one turns up.
    pub fn find_rival(&mut self, model: &[f64]) -> Option<Rival> {
        let (rows, gate) = (self.scored_rows(), self.gate());
        let inliers = rows_within(&self.scorer.residuals(model, rows), gate);
        let probes = self.probes(model);
        let radius = CONTRADICTION * gate.radius;
        let examine = |search: &mut Self, other: &[f64], tolerance: Gate| {
            search.differs(other, &probes, radius).then_some(())?;
            let residuals = search.scorer.residuals(other, rows);
            let shared = inliers.iter().filter(|&&row| residuals[row].within(tolerance)).count();
            (shared as f64 >= SHARED * inliers.len() as f64)
                .then_some(Rival { residuals, tolerance })
        };
        // Along a family of models, noise decides whether `keep` holds.
        let tolerance = Gate { radius, keep: false };
        let far = (0..PROBES).filter(|&at| (probes.typical..f64::MAX).contains(&probes.norms[at]));
        for probe in far.take(ATTEMPTS) {
            let target = probes.values.chunks(self.measurements.entries).nth(probe)?;
            let Some(mut other) = self.pull(model, &inliers, target, probes.norms[probe]) else {
                continue;
            };
            let bar = SHARED / 2.0 * inliers.len() as f64;
            if self.scorer.gain(&other, rows, tolerance, bar) > 0.0 {
                let (few, loss) =
                    (self.rows_to_optimise(bar), Loss { gate: tolerance, scale: radius });
                fit(&mut self.scorer, &mut other, few, loss, Effort::ROUGH);
                if let Some(rival) = examine(self, &other, tolerance) {
                    return Some(rival);
                }
            }
        }
        let others = self.optima.clone();
        others.iter().find_map(|other| examine(self, &other.model, Gate::inliers(radius)))
    }

    fn probes(&mut self, model: &[f64]) -> Probes {
        let (entries, values) =
            (self.measurements.entries, self.measurements.scrambled(PROBES, &mut self.rng));
        let table = self.measurements.table(PROBES, |row, entry| values[row * entries + entry]);
        let residuals = self.scorer.residuals(model, Rows::all(&table));
        let norms: Vec<f64> = residuals.into_iter().map(Residual::norm).collect();
        let typical = median(norms.iter().copied().filter(|norm| norm.is_finite()));
        Probes { values, table, norms, typical }
    }

    fn differs(&mut self, other: &[f64], probes: &Probes, contradiction: f64) -> bool {
        let residuals = self.scorer.residuals(other, Rows::all(&probes.table));
        let gaps = residuals.iter().zip(&probes.norms).map(|(own, norm)| (own.norm() - norm).abs());
        median(gaps.filter(|gap| gap.is_finite())) > contradiction.max(DIFFERENT * probes.typical)
    }

    /// `model` fitted to a few of its inliers and to `target`, whose residual is `distance`, unless the
    /// first step shows that they cannot all be fitted.
    fn pull(
        &mut self,
        model: &[f64],
        inliers: &[usize],
        target: &[f64],
        distance: f64,
    ) -> Option<Vec<f64>> {
        let count = inliers.len().min(SAMPLES_HELD * self.measurements.programs.sample_size);
        let mut held = Vec::new();
        draw_distinct(count, inliers.len(), &mut self.rng, &mut held);
        let row = |at: usize| held.get(at).map_or(target, |&at| self.measurements.row(inliers[at]));
        let table = self.measurements.table(count + 1, |at, entry| row(at)[entry]);
        // A step that leaves this gate costs more than the start does.
        let gate = Gate { radius: 2.0 * distance.max(self.options.threshold), keep: false };
        let (rows, loss) = (Rows::all(&table), Loss { gate, scale: f64::INFINITY });
        let sums = self.scorer.linearise(model, rows, loss);
        let decrease = TangentSystem::new(&sums, &self.scorer.manifold, model).predicted_decrease();
        let allowed = count as f64 * (CONTRADICTION * self.options.threshold).powi(2);
        (sums.cost - decrease < allowed).then(|| {
            let mut pulled = model.to_vec();
            fit(&mut self.scorer, &mut pulled, rows, loss, PULL);
            pulled
        })
    }

    /// Looks for a better model among the rows that `rival` contradicts.
    pub fn search_beyond(&mut self, rival: &Rival) -> Result<(), Error> {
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
                let residuals = self.scorer.residuals(&self.optima[0].model, Rows::all(&table));
                let hit = all_inliers(rows_within(&residuals, gate).len(), deciding.len(), own);
                -libm::log1p(-self.options.confidence) / (hit * self.solver.success())
            });
            if (self.iterations - start) as f64 >= enough {
                break;
            }
            let mut samples = Vec::new();
            for _ in 0..BATCH.min(end - self.iterations) {
                for (from, count) in [(&common, size - own), (&deciding, own)] {
                    let first = samples.len();
                    draw_distinct(count, from.len(), &mut self.rng, &mut samples);
                    samples[first..].iter_mut().for_each(|at| *at = from[*at]);
                }
            }
            if let Some(hypothesis) = self.best_hypothesis(&samples, Rows::all(&table), record)? {
                record = hypothesis.gain;
                needed = needed.filter(|_| !self.offer(&hypothesis.model, rows));
            }
        }
        Ok(())
    }

    /// Whether the rows on which `model` and `rival` disagree speak clearly for `model`.
    pub fn outweighs(&mut self, model: &[f64], rival: &Rival) -> bool {
        let (gate, residuals) = (self.gate(), self.scorer.residuals(model, self.scored_rows()));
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
