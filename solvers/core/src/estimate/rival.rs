//! Degenerate data: a *rival* is a quite different model that fits most of the best one's inliers.
//!
//! Points on a plane fit a whole family of fundamental matrices, and a pure rotation fits any translation.
//! Noise and a few chance inliers hide that from the covariance. So a rival is sought directly: the model
//! is fitted to a few inliers and one scrambled measurement far from it, which only succeeds if the inliers
//! leave it free. Two models differ if their residuals on scrambled measurements do, whatever their units.
//!
//! A rival can also stand alone, as the second pose of a plane does. That one is among the other solutions
//! of samples of inliers. Both kinds are sought, since beating the one says nothing of the other. Such a *twin* may be
//! the mirror image about flat data, which scrambled measurements share. So twins are compared on ones that fill their space.

use super::fit::{Effort, TangentSystem, fit};
use super::measurements::{Invented, Measurements};
use super::pool::{Pool, draw_from};
use super::scorer::{Gate, Residual, median, rows_within};
use super::search::{Scored, Search};
use super::sums::Cost;
use super::table::{Entry, Rows, Table};
use crate::random::Rng;
use crate::sorting::Sort;

/// A model contradicts a measurement whose residual is past this many thresholds. Noise does not reach
/// that far.
pub const CONTRADICTION: f64 = 2.5;
/// Nor does it reach this many median residuals.
const NOISE_IN_MEDIANS: f64 = 6.0;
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
/// Noise does not make that solution this many times as different as it has to be.
const CLEARLY_DIFFERENT: f64 = 4.0;
/// So many of those solutions are optimised on a few rows.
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

/// Invented measurements, and the best model's residuals on them.
pub struct Probes {
    invented: Invented,
    table: Table,
    norms: Vec<f64>,
    typical: f64,
}

impl Probes {
    pub fn rows(&self) -> Rows<'_> {
        self.table.rows()
    }

    /// How different a model is whose residuals on them have these `gaps` to the best model's. From 1 on it is another one.
    pub fn difference(&self, gaps: impl Iterator<Item = f64>, least: f64) -> f64 {
        median(gaps.filter(|gap| gap.is_finite())) / least.max(DIFFERENT * self.typical)
    }
}

/// Gives every entry of a datum the spread of its widest.
fn fill_out(invented: &mut Invented, measurements: &Measurements, rng: &mut Rng) {
    for ((entries, values), layout) in invented.kinds.iter_mut().zip(measurements.programs.kinds) {
        for (_, place) in layout.places().filter(|(datum, _)| datum.is_observed && datum.len > 1) {
            let spread = |at: usize| {
                median(
                    values
                        .iter()
                        .skip(at)
                        .step_by(*entries)
                        .zip(values.iter().skip(at + *entries).step_by(*entries))
                        .map(|(a, b)| (a - b).abs()),
                )
            };
            let spreads: Vec<f64> = place.clone().map(spread).collect();
            let widest = spreads.iter().copied().fold(0.0, f64::max);
            for row in values.chunks_exact_mut(*entries) {
                for (value, spread) in row[place.clone()].iter_mut().zip(&spreads) {
                    *value += (widest - spread) * (4.0 * rng.uniform() - 2.0);
                }
            }
        }
    }
}

/// The model that a rival is sought for.
struct Incumbent {
    model: Vec<f64>,
    gain: f64,
    residuals: Vec<Residual>,
    inliers: Vec<usize>,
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
        let (tolerance, mut rivals) = (Gate::new(CONTRADICTION), Vec::new());
        if let Some(twin) = self.twin(&incumbent, tolerance)
            && let Some(mut rival) = self.examine(&twin.model, &incumbent, tolerance)
        {
            if may_replace && twin.gain > incumbent.gain {
                let beaten = self.converged(incumbent.model.clone());
                rival.residuals = self.scorer.residuals(&beaten.model, self.scored_rows());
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
        let inliers = rows_within(&residuals, Gate::INLIERS);
        (inliers.len() > self.sample_size()).then_some(Incumbent {
            model,
            gain,
            residuals,
            inliers,
        })
    }

    fn rival_in_family(&mut self, incumbent: &Incumbent) -> Option<Rival> {
        let (Incumbent { model, inliers, .. }, rows) = (incumbent, self.scored_rows());
        let probes = self.scrambled_probes(model);
        // Along a family of models, noise decides whether `keep` holds.
        let tolerance = Gate { radius: CONTRADICTION, keep: false };
        let mut targets: Vec<(Entry, f64)> =
            probes.invented.entries().into_iter().zip(probes.norms.iter().copied()).collect();
        targets.retain(|(_, norm)| (probes.typical..f64::MAX).contains(norm));
        self.rng.shuffle(&mut targets);
        targets.into_iter().take(ATTEMPTS).find_map(|(target, distance)| {
            let mut other = self.pull(model, inliers, target, distance)?;
            (self.scorer.gain(&other, rows, tolerance, incumbent.bar()) > 0.0).then_some(())?;
            for radius in [CONTRADICTION, 1.0] {
                self.differs(&other, &probes, CONTRADICTION).then_some(())?;
                fit(
                    &mut self.scorer,
                    &mut other,
                    rows,
                    &[Cost::robust(radius, CONTRADICTION)],
                    Effort::ROUGH,
                );
            }
            self.differs(&other, &probes, CONTRADICTION).then_some(())?;
            self.examine(&other, incumbent, tolerance)
        })
    }

    /// The best solution of samples of inliers that still differs once it is optimised.
    fn twin(&mut self, incumbent: &Incumbent, tolerance: Gate) -> Option<Scored> {
        let closest =
            Pool::new(self.measurements, &incumbent.closest(CLOSEST_SAMPLES * self.sample_size()));
        let solver = self.solver_for(&closest)?;
        let samples = self.draw(&closest, solver, TWIN_SAMPLES);
        let (mut solutions, all) = ([0; TWIN_SAMPLES], self.scored_rows());
        let models = self.solve_noting(solver, &samples, |sample| solutions[sample] += 1);
        // A sample's only solution is the best model again, however far noise has moved it.
        if solutions.iter().all(|&count| count < 2) {
            return None;
        }
        let few = self.rows_to_optimise(incumbent.gain);
        let bar = incumbent.bar() * few.len() as f64 / all.len() as f64;
        let rated = |model| (self.scorer.gain(model, few, tolerance, bar), model);
        let models = models.chunks_exact(self.measurements.programs.model_len());
        let mut candidates: Vec<_> = models.map(rated).filter(|&(gain, _)| gain > bar).collect();
        let mut invented = self.measurements.scrambled(PROBES, &mut self.rng);
        fill_out(&mut invented, self.measurements, &mut self.rng);
        let probes = self.probes(&incumbent.model, invented);
        // The noise bounds how far two fits of one model lie apart, however generous the threshold is.
        let norms =
            incumbent.inliers.iter().take(PROBES).map(|&row| incumbent.residuals[row].norm());
        let least = (NOISE_IN_MEDIANS * median(norms)).min(CONTRADICTION);
        candidates.retain_mut(|(rating, model)| {
            let difference = self.difference(model, &probes, least);
            *rating *= difference.min(CLEARLY_DIFFERENT);
            difference > 1.0
        });
        candidates.order_by(|a, b| b.0.total_cmp(&a.0));
        // An epipole among the points makes many local optima, so one close twin does not end the search.
        let twins = candidates.into_iter().take(TWIN_ATTEMPTS).filter_map(|(_, model)| {
            let mut twin = self.optimised(model, few, 0.0)?;
            if twin.gain > CLOSE_TWIN * incumbent.gain && self.differs(&twin.model, &probes, least)
            {
                twin = self.converged(twin.model);
            }
            self.differs(&twin.model, &probes, least).then_some(twin)
        });
        twins.max_by(|a, b| a.gain.total_cmp(&b.gain))
    }

    /// A rough fit stalls in the curved valleys of degenerate data, and would then lose to an equally good model.
    fn converged(&mut self, mut model: Vec<f64>) -> Scored {
        let rows = self.scored_rows();
        for radius in [CONTRADICTION, 1.0] {
            fit(&mut self.scorer, &mut model, rows, &[Cost::robust(radius, radius)], Effort::FULL);
        }
        Scored { gain: self.scorer.gain(&model, rows, Gate::INLIERS, 0.0), model }
    }

    /// The rival that `other` is, if it fits enough of the inliers.
    fn examine(&mut self, other: &[f64], incumbent: &Incumbent, tolerance: Gate) -> Option<Rival> {
        let (residuals, inliers) =
            (self.scorer.residuals(other, self.scored_rows()), &incumbent.inliers);
        let shared = inliers.iter().filter(|&&row| residuals[row].fits(tolerance)).count();
        (shared as f64 >= SHARED * inliers.len() as f64).then_some(Rival {
            residuals,
            tolerance,
            is_twin: false,
        })
    }

    pub fn scrambled_probes(&mut self, model: &[f64]) -> Probes {
        let invented = self.measurements.scrambled(PROBES, &mut self.rng);
        self.probes(model, invented)
    }

    fn probes(&mut self, model: &[f64], invented: Invented) -> Probes {
        let table = self.measurements.table(&invented.entries());
        let norms: Vec<f64> =
            self.scorer.residuals(model, table.rows()).into_iter().map(Residual::norm).collect();
        let typical = median(norms.iter().copied().filter(|norm| norm.is_finite()));
        Probes { invented, table, norms, typical }
    }

    fn difference(&mut self, other: &[f64], probes: &Probes, least: f64) -> f64 {
        let residuals = self.scorer.residuals(other, probes.rows());
        probes.difference(
            residuals.iter().zip(&probes.norms).map(|(own, norm)| (own.norm() - norm).abs()),
            least,
        )
    }

    fn differs(&mut self, other: &[f64], probes: &Probes, least: f64) -> bool {
        self.difference(other, probes, least) > 1.0
    }

    /// `model` fitted to a few of its inliers and to `target`, whose residual is `distance`, unless the
    /// first step shows that they cannot all be fitted.
    fn pull(
        &mut self,
        model: &[f64],
        inliers: &[usize],
        target: Entry,
        distance: f64,
    ) -> Option<Vec<f64>> {
        let (count, mut held) = (inliers.len().min(SAMPLES_HELD * self.sample_size()), Vec::new());
        draw_from(inliers, count, &mut self.rng, &mut held);
        let mut entries: Vec<Entry> = held
            .iter()
            .map(|&row| Entry { weight: 1.0, ..self.measurements.rows[row] })
            .chain([target])
            .collect();
        entries.order_by_key(|entry| entry.kind);
        let table = self.measurements.table(&entries);
        // A step that leaves this gate costs more than the start does.
        let costs = [Cost::least_squares(2.0 * distance.max(1.0))];
        let sums = self.scorer.linearise(model, table.rows(), &costs);
        let decrease = TangentSystem::new(&sums, &self.scorer.manifold, model).predicted_decrease();
        (sums.cost - decrease < count as f64 * CONTRADICTION * CONTRADICTION).then(|| {
            let mut pulled = model.to_vec();
            fit(&mut self.scorer, &mut pulled, table.rows(), &costs, PULL);
            pulled
        })
    }
}
