//! Minimal samples, in the coordinates that the solvers see.

use nalgebra::{Matrix3, SMatrix, Vector2};

use crate::camera::Intrinsics;
use crate::model::Model;
use crate::tracks::TrackList;

/// Tracks in a sample. Solvers that need fewer take the first ones.
pub(crate) const SAMPLE: usize = 6;

/// Normalised image points, by view and then by track.
pub(crate) type Sample = [[Vector2<f64>; SAMPLE]; 3];

/// How to sample for a solver.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// Tracks of a sample that must be inliers.
    pub points: usize,
    /// Samples to pass at once.
    pub batch: usize,
    /// Samples after which to give up.
    pub most: usize,
    /// The share of samples of inliers that give a hypothesis near enough to the truth.
    pub useful: f64,
}

/// The sample of these tracks, each of three views.
pub(crate) fn sample(tracks: &TrackList, chosen: [usize; SAMPLE]) -> Sample {
    [0, 1, 2].map(|view| chosen.map(|i| tracks[i][view].at))
}

/// The first `N` points of each view, as rows, with the nominal camera undone.
pub(super) fn undone<const N: usize>(sample: &Sample, model: &Model) -> [SMatrix<f64, N, 2>; 3] {
    sample.map(|view| SMatrix::from_fn(|i, axis| model.nominal.ray(&view[i])[axis]))
}

/// The camera whose calibration is `k` in the coordinates of [`undone`].
pub(super) fn redone(k: &Matrix3<f64>, model: &Model) -> Intrinsics {
    Intrinsics::from_matrix(&(model.nominal.matrix() * k))
}
