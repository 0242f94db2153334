//! What the stages of the search share, and what they hand on.

use minsolve_core::random::Rng;

use crate::bundle::{Bundle, Loss};
use crate::camera::{Intrinsics, Scene};
use crate::model::Model;
use crate::options::Options;
use crate::progress::Monitor;
use crate::tracks::TrackList;

/// The fewest tracks that three views must share. Six fit some camera exactly, whatever they are.
pub(crate) const MIN_TRACKS: usize = 8;

/// The reprojection error, as a share of the image's longer side, up to which a rough camera keeps
/// a track. It lets in the errors of a wrong principal point, and about one random track in 5000.
pub(super) const LOOSE_GATE: f64 = 0.02;

/// Cameras that differ by less than this, by `Model::distance`, will reach the same minimum.
pub(super) const SAME_CAMERA: f64 = 0.02;

/// What every stage of the search needs.
pub(crate) struct Context<'a> {
    pub model: Model,
    pub options: &'a Options,
    pub rng: Rng,
    pub monitor: Monitor<'a>,
}

/// The best fit to the tracks.
pub(crate) struct Reconstruction {
    /// Its poses and observations are numbered as in `views`.
    pub bundle: Bundle,
    /// The views that were adjusted.
    pub views: Vec<usize>,
    pub loss: Loss,
    /// The largest error of an inlier.
    pub gate: f64,
    /// Other cameras that fit about as well.
    pub rivals: Vec<Intrinsics>,
}

/// A scene of some of the views.
pub(super) struct Partial {
    pub scene: Scene,
    pub views: Vec<usize>,
}

/// A random choice of the tracks of three or more views that leaves each view about `quota`.
pub(super) fn spread(tracks: &TrackList, quota: usize, rng: &mut Rng) -> TrackList {
    let mut order: Vec<usize> = (0..tracks.len()).filter(|&i| tracks[i].len() >= 3).collect();
    rng.shuffle(&mut order);
    let mut counts = vec![0; tracks.observations().iter().map(|o| o.view + 1).max().unwrap_or(0)];
    order.retain(|&i| {
        let wanted = tracks[i].iter().any(|o| counts[o.view] < quota);
        tracks[i].iter().for_each(|o| counts[o.view] += usize::from(wanted));
        wanted
    });
    tracks.pick(order)
}
