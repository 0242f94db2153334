//! The pose of one view from known points: P3P in RANSAC, then Gauss-Newton under Cauchy's loss.

use minsolve_core::random::Rng;
use nalgebra::{SMatrix, SVector, Vector2, Vector4};

use super::context::LOOSE_GATE;
use crate::bundle::{POSE, Projection};
use crate::camera::{Intrinsics, Pose};
use crate::hypothesis;

/// Points from which a view's pose is found.
pub(super) const POINTS: usize = 200;

/// A view is registered when this many points agree: twice the three that always do.
pub(super) const MIN_AGREEING: usize = 6;

/// And this share of them.
const MIN_AGREEING_SHARE: f64 = 0.25;

/// Triples tried. With 70% of the points wrong, all fail one time in a thousand.
const TRIALS: usize = 256;

/// Sampling stops early once it has drawn about this many triples of agreeing points.
const CLEAN_TRIPLES: f64 = 16.0;

/// Steps of a refinement. P3P starts it near enough for that.
const STEPS: usize = 6;

/// The scale of Cauchy's loss, in median errors.
const LOSS_SCALE: f64 = 2.0;

/// Added to the normal matrix, relative to its trace. Points at infinity leave the position open.
const RIDGE: f64 = 1e-12;

/// A pose and a zoom.
const UNKNOWNS: usize = POSE + 1;

/// A world point, and where the view sees it.
#[derive(Clone, Copy)]
pub(super) struct Correspondence {
    pub at: Vector2<f64>,
    pub point: Vector4<f64>,
}

/// Whether a resection may change the focal length.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Zoom {
    Fixed,
    Free,
}

/// A view's camera and pose.
#[derive(Clone, Copy)]
pub(super) struct Resection {
    pub camera: Intrinsics,
    pub pose: Pose,
}

impl Resection {
    /// The best pose for the matches, if enough of them agree with it at the loose gate.
    pub fn find(
        camera: Intrinsics,
        matches: &[Correspondence],
        zoom: Zoom,
        rng: &mut Rng,
    ) -> Option<Self> {
        if matches.len() < MIN_AGREEING {
            return None;
        }
        let cost = |candidate: &Self| candidate.errors(matches).map(|e| e.min(LOOSE_GATE)).sum();
        let (mut best, mut least, mut share) = (None, f64::INFINITY, 0.0_f64);
        for trial in 0..TRIALS {
            if trial as f64 * share.powi(3) > CLEAN_TRIPLES {
                break;
            }
            let three = [(); 3].map(|()| matches[rng.below(matches.len())]);
            for pose in hypothesis::absolute_poses(three.map(|m| (camera.ray(&m.at), m.point))) {
                let candidate = Self { camera, pose };
                let cost: f64 = cost(&candidate);
                if cost < least {
                    (best, least) = (Some(candidate), cost);
                    share = candidate.agreeing_share(matches, LOOSE_GATE);
                }
            }
        }
        let rough = best.filter(|best| best.is_supported(matches, LOOSE_GATE))?;
        let refined = (0..STEPS).try_fold(rough, |current, _| current.stepped(matches, zoom));
        Some(refined.filter(|found| found.is_supported(matches, LOOSE_GATE)).unwrap_or(rough))
    }

    /// The share of the matches that reproject within `gate`.
    pub fn agreeing_share(&self, matches: &[Correspondence], gate: f64) -> f64 {
        self.errors(matches).filter(|&error| error < gate).count() as f64 / matches.len() as f64
    }

    /// Whether enough matches reproject within `gate` to register the view.
    pub fn is_supported(&self, matches: &[Correspondence], gate: f64) -> bool {
        let least = MIN_AGREEING_SHARE.max(MIN_AGREEING as f64 / matches.len() as f64);
        self.agreeing_share(matches, gate) >= least
    }

    fn errors(&self, matches: &[Correspondence]) -> impl Iterator<Item = f64> {
        matches.iter().map(|Correspondence { at, point }| {
            let local = self.pose.apply(point);
            if local.z > 0.0 { (self.camera.project(&local) - at).norm() } else { f64::INFINITY }
        })
    }

    fn stepped(&self, matches: &[Correspondence], zoom: Zoom) -> Option<Self> {
        let mut errors: Vec<f64> = self.errors(matches).filter(|&e| e < LOOSE_GATE).collect();
        let middle = errors.len().checked_sub(1)? / 2;
        let scale = LOSS_SCALE * *errors.select_nth_unstable_by(middle, f64::total_cmp).1;
        let mut matrix = SMatrix::<f64, UNKNOWNS, UNKNOWNS>::zeros();
        let mut gradient = SVector::<f64, UNKNOWNS>::zeros();
        for (m, error) in matches.iter().zip(self.errors(matches)).filter(|m| m.1 < LOOSE_GATE) {
            let projection = Projection::new(&self.camera, self.pose.apply(&m.point));
            let (weight, miss) = ((1.0 + (error / scale).powi(2)).recip(), projection.at - m.at);
            for (mut row, miss) in projection.by_view::<UNKNOWNS>(m.point.w).into_iter().zip(&miss)
            {
                row[POSE] *= f64::from(zoom == Zoom::Free);
                let row = SVector::from(row);
                matrix.ger(weight, &row, &row, 1.0);
                gradient += row * (weight * miss);
            }
        }
        matrix += SMatrix::identity() * (RIDGE * matrix.trace());
        let step = -matrix.cholesky()?.solve(&gradient);
        let pose = self.pose.moved(&step.as_slice()[..POSE]);
        Some(Self { camera: self.camera.zoomed(1.0 + step[POSE]), pose })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_planted_pose_and_zoom_are_found_among_wrong_points() {
        let camera = Intrinsics::new([0.9, 0.9, 0.0, 0.0, 0.0, -0.1, 0.0].into());
        let (pose, mut rng) =
            (Pose::identity().moved(&[0.1, -0.2, 0.3, 0.5, 0.0, 0.2]), Rng::new(1));
        let mut random = || rng.uniform() - 0.5;
        let planted = |i: usize| {
            let point = Vector4::new(3.0 * random(), 2.0 * random(), 5.0 + 3.0 * random(), 1.0);
            let noise = if i < 40 { 1.0 } else { 1e-5 } * Vector2::new(random(), random());
            Correspondence { at: camera.project(&pose.apply(&point)) + noise, point }
        };
        let matches: Vec<_> = (0..100).map(planted).collect();
        for (start, zoom) in [(camera, Zoom::Fixed), (camera.zoomed(1.1), Zoom::Free)] {
            let found = Resection::find(start, &matches, zoom, &mut rng).unwrap();
            assert!((found.pose.centre() - pose.centre()).norm() < 1e-3);
            assert!((found.camera.fx - camera.fx).abs() < 1e-3);
        }
    }
}
