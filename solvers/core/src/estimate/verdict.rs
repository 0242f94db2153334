//! The result for a fitted model: its inliers, and whether they determine it.

use super::manifold::Kind;
use super::outcome::{Estimate, Reason};
use super::refine::Precision;
use super::rival::{CONTRADICTION, Rival};
use super::scorer::{Gate, Kept, Residual};
use super::search::Search;
use super::table::Entry;

/// A rotation, angle or direction is not determined if noise as large as the threshold would give it a
/// standard deviation of this many radians.
const UNDETERMINED_ANGLE: f64 = 0.5;

impl Search<'_> {
    /// For `model`, on `count` measurements.
    pub fn conclude(
        &mut self,
        model: &[f64],
        precision: Option<Precision>,
        rivals: &[Rival],
        count: usize,
    ) -> Estimate<Vec<f64>> {
        let measurements = self.measurements;
        let mut estimate = Estimate::without_model(count, self.iterations);
        let report = measurements.programs.report.evaluate(&[measurements.shared, model]);
        if !report.iter().all(|value| value.is_finite()) {
            return estimate;
        }
        let residuals = self.scorer.residuals(model, self.rows);
        let (mut squares, mut inliers) = (0.0, 0.0);
        let mut note = |number: usize, entry: &Entry, residual: &Residual| {
            if residual.fits(Gate::INLIERS) && residual.kept == Kept::Yes {
                estimate.inliers[number] = true;
                squares += (residual.norm() * measurements.kinds[entry.kind].threshold).powi(2);
                inliers += 1.0;
            }
        };
        for ((&number, entry), residual) in
            measurements.numbers.iter().zip(&measurements.rows).zip(&residuals)
        {
            note(number, entry, residual);
        }
        let others = measurements
            .table(&measurements.others.iter().map(|other| other.1).collect::<Vec<_>>());
        for ((number, entry), residual) in
            measurements.others.iter().zip(self.scorer.residuals(model, others.rows()))
        {
            note(*number, entry, &residual);
        }
        let supported = self.is_supported(model, &residuals);
        let reason = if !supported {
            Some(Reason::Chance)
        } else if precision.as_ref().is_none_or(|precision| self.is_loose(model, precision)) {
            Some(Reason::Free)
        } else {
            let unbeaten = rivals.iter().rev().find(|rival| !self.outweighs(model, rival));
            unbeaten.map(|rival| if rival.is_twin { Reason::SecondModel } else { Reason::Free })
        };
        let of_values = |Precision { covariance, variance }| {
            self.scorer.manifold.covariance_of_values(model, covariance * variance)
        };
        Estimate {
            solution: Some(report),
            rms: f64::sqrt(squares / inliers),
            covariance: precision.map(of_values),
            supported,
            determined: reason.is_none(),
            reason,
            ..estimate
        }
    }

    /// Whether noise as large as the threshold would turn `model` into a different one.
    fn is_loose(&mut self, model: &[f64], Precision { covariance, .. }: &Precision) -> bool {
        let is_angle = |kind| matches!(kind, Kind::Rotation | Kind::Angle | Kind::Direction);
        let is_unknown =
            |(at, kind)| is_angle(kind) && covariance[(at, at)].sqrt() >= UNDETERMINED_ANGLE;
        let probes = self.scrambled_probes(model);
        let variances = self.scorer.leverages(model, probes.rows(), covariance);
        self.scorer.manifold.kinds().enumerate().any(is_unknown)
            || probes.difference(variances.into_iter().map(f64::sqrt), CONTRADICTION) > 1.0
    }
}
