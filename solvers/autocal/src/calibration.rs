//! The result of a calibration.

use nalgebra::{Vector2, Vector4};

use crate::camera::{Intrinsics, Pose};
use crate::prior::Prior;
use crate::project::Project;
use crate::tracks::TrackList;
use crate::warning::Warning;

/// A camera, how far to trust it, and the reconstruction that it came with. Lengths are in pixels,
/// in the coordinates of the tracks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibration {
    /// The estimate.
    pub intrinsics: Intrinsics,
    /// Its standard deviations; zero for what the prior fixes.
    pub sigma: Intrinsics,
    /// Reasons to doubt it. Read them before using the estimate.
    pub warnings: Vec<Warning>,
    /// The number of tracks that agree with it.
    pub inliers: usize,
    /// The root mean square of the inliers' reprojection errors.
    pub rms: f64,
    /// The largest reprojection error of an inlier.
    pub threshold: f64,
    /// The prior that was used.
    pub prior: Prior,
    /// The images' width and height.
    pub size: [u32; 2],
    /// The photographs, in the order of the tracks.
    pub views: Vec<View>,
    pub(crate) project: Project,
    /// The tracks as they were given.
    pub(crate) tracks: TrackList,
    /// For each track, the observations that agree.
    pub(crate) agreeing: TrackList,
    /// For each track, its homogeneous point if it is an inlier.
    pub(crate) points: Vec<Option<Vector4<f64>>>,
}

/// One photograph of a calibration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct View {
    /// Its file's name, its name in the database, or `view1`, `view2` and so on.
    pub name: String,
    /// Where it was taken, unless the tracks did not connect it. The first view that was used is
    /// the world's frame, and the farthest from it is at distance one.
    pub pose: Option<Pose>,
    /// Its number in COLMAP.
    pub(crate) id: u32,
}

/// An observation that agrees with the calibration.
#[derive(Clone, Copy)]
pub(crate) struct Residual {
    pub track: usize,
    pub view: usize,
    pub at: Vector2<f64>,
    /// From the observation to the point's reprojection.
    pub miss: Vector2<f64>,
}

impl Calibration {
    /// For each track, whether it agrees with the calibration.
    pub fn inlier_mask(&self) -> Vec<bool> {
        self.points.iter().map(Option::is_some).collect()
    }

    /// The agreeing observations, track after track.
    pub(crate) fn residuals(&self) -> impl Iterator<Item = Residual> {
        self.agreeing.iter().enumerate().flat_map(move |(track, observations)| {
            observations.iter().filter_map(move |o| {
                let local = self.views[o.view].pose?.apply(&self.points[track]?);
                Some(Residual {
                    track,
                    view: o.view,
                    at: o.at,
                    miss: self.intrinsics.project(&local) - o.at,
                })
            })
        })
    }
}

/// The root mean square of the residuals' lengths; zero if there are none.
pub(crate) fn rms(residuals: impl Iterator<Item = Residual>) -> f64 {
    let (sum, count) =
        residuals.fold((0.0, 0_usize), |(sum, n), r| (sum + r.miss.norm_squared(), n + 1));
    (sum / count.max(1) as f64).sqrt()
}
