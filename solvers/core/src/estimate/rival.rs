//! Degenerate data: a *rival* is a quite different model that fits most of the best one's inliers.
//!
//! Points on a plane fit a whole family of fundamental matrices, and a pure rotation fits any translation.
//! Noise and a few chance inliers hide that from the covariance. So a rival is sought directly: the model
//! is fitted to a few inliers and one scrambled measurement far from it, which only succeeds if the inliers
//! leave it free. Two models differ if their residuals on scrambled measurements do, whatever their units.
//!
//! A rival can also stand alone, as the second pose of a plane does. That one is among the other solutions
//! of samples of inliers. Both kinds are sought, since beating the one says nothing of the other.

use super::fit::{Effort, TangentSystem, fit};
use super::measurements::{Residual, Rows, median, rows_within};
use super::sampler::draw_from;
use super::search::{Scored, Search};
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
/// Samples whose other solutions are examined. They come from so many samples' worth of the closest inliers,
/// so that noise seldom makes the best model's own solution look like another.
const TWIN_SAMPLES: usize = 8;
const CLOSEST_SAMPLES: usize = 6;
/// The best of those solutions are optimised on a few rows, until one does not lead back to the best model.
const TWIN_ATTEMPTS: usize = 3;
/// With this share of the best model's gain it could draw level, and is then optimised on all rows.
const CLOSE_TWIN: f64 = 0.8;
/// A rival fits at least this share of the best model's inliers; before it is optimised, half of that.
const SHARED: f64 = 0.6;

/// A rival, by its residuals on the scored rows.
pub struct Rival {
    pub residuals: Vec<Residual>,
    /// What it does not contradict.
    pub tolerance: Gate,
    /// Whether it is another solution of a sample, and not one of a family.
    pub is_twin: bool,
}

/// Scrambled measurements, and the best model's residuals on them.
struct Probes {
    values: Vec<f64>,
    table: Table,
    norms: Vec<f64>,
    typical: f64,
}

/// The model that a rival is sought for.
struct Incumbent {
    model: Vec<f64>,
    gain: f64,
    residuals: Vec<Residual>,
    inliers: Vec<usize>,
    probes: Probes,
}

impl Incumbent {
    /// The gain that is asked of a rival before it is optimised.
    fn bar(&self) -> f64 {
        SHARED / 2.0 * self.inliers.len() as f64
    }

    /// At most `count` inliers, those with the least residuals.
    fn closest(&self, count: usize) -> Vec<usize> {
        let (mut rows, norm) = (self.inliers.clone(), |row: usize| self.residuals[row].norm());
        if count < rows.len() {
            rows.select_nth_unstable_by(count, |&a, &b| norm(a).total_cmp(&norm(b)));
            rows.truncate(count);
        }
        rows
    }
}

impl Search<'_> {
    /// The rivals of the best model that turn up. If one stands alone and is better, and `may_replace` is set,
    /// the two change places.
    pub fn find_rivals(&mut self, may_replace: bool) -> Vec<Rival> {
        let Some(mut incumbent) = self.incumbent() else { return Vec::new() };
        let tolerance = Gate::inliers(CONTRADICTION * self.options.threshold);
        let mut rivals = Vec::new();
        if let Some(twin) = self.twin(&incumbent, tolerance)
            && let Some(mut rival) = self.examine(&twin.model, &incumbent, tolerance)
        {
            if may_replace && twin.gain > incumbent.gain {
                rival.residuals.clone_from(&incumbent.residuals);
                self.best = Some(twin);
                incumbent = self.incumbent().unwrap_or(incumbent);
            }
            rivals.push(Rival { is_twin: true, ..rival });
        }
        rivals.extend(self.rival_in_family(&incumbent));
        rivals
    }

    /// The best model, if it has more inliers than a sample.
    fn incumbent(&mut self) -> Option<Incumbent> {
        let Scored { model, gain } = self.best.clone()?;
        let residuals = self.scorer.residuals(&model, self.scored_rows());
        let inliers = rows_within(&residuals, self.gate());
        (inliers.len() > self.measurements.programs.sample_size).then(|| Incumbent {
            probes: self.probes(&model),
            model,
            gain,
            residuals,
            inliers,
        })
    }

    fn rival_in_family(&mut self, incumbent: &Incumbent) -> Option<Rival> {
        let (Incumbent { model, inliers, probes, .. }, rows) = (incumbent, self.scored_rows());
        // Along a family of models, noise decides whether `keep` holds.
        let tolerance = Gate { radius: CONTRADICTION * self.options.threshold, keep: false };
        let targets = probes.values.chunks(self.measurements.entries).zip(&probes.norms);
        let far = targets.filter(|(_, norm)| (probes.typical..f64::MAX).contains(norm));
        far.take(ATTEMPTS).find_map(|(target, &distance)| {
            let mut other = self.pull(model, inliers, target, distance)?;
            (self.scorer.gain(&other, rows, tolerance, incumbent.bar()) > 0.0).then_some(())?;
            for radius in [tolerance.radius, self.options.threshold] {
                self.differs(&other, probes, tolerance.radius).then_some(())?;
                let loss = Loss { gate: Gate { radius, ..tolerance }, scale: tolerance.radius };
                fit(&mut self.scorer, &mut other, rows, loss, Effort::ROUGH);
            }
            self.examine(&other, incumbent, tolerance)
        })
    }

    /// The best solution of samples of inliers that still differs once it is optimised.
    fn twin(&mut self, incumbent: &Incumbent, tolerance: Gate) -> Option<Scored> {
        let (programs, mut samples) = (self.measurements.programs, Vec::new());
        let closest = incumbent.closest(CLOSEST_SAMPLES * programs.sample_size);
        for _ in 0..TWIN_SAMPLES {
            draw_from(&closest, programs.sample_size, &mut self.rng, &mut samples);
        }
        let (models, all) = (self.solve(&samples), self.scored_rows());
        let few = self.rows_to_optimise(incumbent.gain);
        let bar = incumbent.bar() * few.len as f64 / all.len as f64;
        let rated = |model| (self.scorer.gain(model, few, tolerance, bar), model);
        let models = models.chunks_exact(programs.model_len());
        let mut candidates: Vec<_> = models.map(rated).filter(|&(gain, _)| gain > bar).collect();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let differs = |search: &mut Self, model: &[f64]| {
            search.differs(model, &incumbent.probes, tolerance.radius)
        };
        candidates.retain(|(_, model)| differs(self, model));
        let twin = candidates.into_iter().take(TWIN_ATTEMPTS).find_map(|(_, model)| {
            self.optimised(model, few).filter(|twin| differs(self, &twin.model))
        })?;
        let is_close = twin.gain > CLOSE_TWIN * incumbent.gain;
        if is_close { self.optimised(&twin.model, all) } else { Some(twin) }
    }

    fn examine(&mut self, other: &[f64], incumbent: &Incumbent, tolerance: Gate) -> Option<Rival> {
        self.differs(other, &incumbent.probes, tolerance.radius).then_some(())?;
        let (residuals, inliers) =
            (self.scorer.residuals(other, self.scored_rows()), &incumbent.inliers);
        let shared = inliers.iter().filter(|&&row| residuals[row].within(tolerance)).count();
        (shared as f64 >= SHARED * inliers.len() as f64).then_some(Rival {
            residuals,
            tolerance,
            is_twin: false,
        })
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
        draw_from(inliers, count, &mut self.rng, &mut held);
        let row = |at: usize| held.get(at).map_or(target, |&row| self.measurements.row(row));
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
}
