//! The views that took no part in the adjustment: they get their poses from the final points, and
//! those that fit no pose are tried at other focal lengths.

use super::context::{Context, Reconstruction};
use super::resection::{Correspondence, POINTS, Resection, Zoom};
use crate::camera::Pose;
use crate::error::Result;
use crate::tracks::ViewIndex;

/// Other focal lengths are tried from a quarter to four times the camera's, in this many steps for
/// each factor of two. Refinement bridges the gaps.
const ZOOM_STEPS: i32 = 3;

/// A view has another zoom if this share of its points then agree,
const ZOOMED_SHARE: f64 = 0.5;

/// and its focal length differs by this share. Less does not keep a view out.
const LEAST_ZOOM: f64 = 0.02;

/// Views that are tried at other focal lengths. A few make the point.
const ZOOM_TRIALS: usize = 20;

/// What became of the views that were not adjusted.
#[derive(Default)]
pub(crate) struct Leftovers {
    /// Views with their poses.
    pub placed: Vec<(usize, Pose)>,
    /// Views that fit only at another focal length.
    pub zoomed: Vec<usize>,
}

/// `index` is that of the tracks which `fit` came from.
pub(crate) fn place_leftovers(
    fit: &Reconstruction,
    index: &ViewIndex,
    context: &mut Context,
) -> Result<Leftovers> {
    let (bundle, camera) = (&fit.bundle, fit.bundle.scene.camera);
    let mut is_left = vec![true; index.views()];
    fit.views.iter().for_each(|&view| is_left[view] = false);
    let (mut leftovers, mut tried) = (Leftovers::default(), 0);
    for view in (0..index.views()).filter(|&view| is_left[view]) {
        context.monitor.report("placing views", view, index.views())?;
        let mut matches: Vec<_> = (index.sightings(view).iter())
            .filter_map(|sighting| {
                let point = bundle.points[bundle.sources.binary_search(&sighting.track).ok()?];
                Some(Correspondence { at: sighting.at, point })
            })
            .collect();
        let rng = &mut context.rng;
        rng.shuffle(&mut matches);
        matches.truncate(POINTS);
        if let Some(found) = Resection::find(camera, &matches, Zoom::Fixed, rng)
            && found.is_supported(&matches, fit.gate)
        {
            leftovers.placed.push((view, found.pose));
        } else if tried < ZOOM_TRIALS && !matches.is_empty() {
            tried += 1;
            let fits_zoomed = |step: i32| {
                let start = camera.zoomed((f64::from(step) / f64::from(ZOOM_STEPS)).exp2());
                Resection::find(start, &matches, Zoom::Free, rng).is_some_and(|found| {
                    found.is_supported(&matches, fit.gate)
                        && found.agreeing_share(&matches, fit.gate) >= ZOOMED_SHARE
                        && (found.camera.fx / camera.fx - 1.0).abs() > LEAST_ZOOM
                })
            };
            if (-2 * ZOOM_STEPS..=2 * ZOOM_STEPS).any(fits_zoomed) {
                leftovers.zoomed.push(view);
            }
        }
    }
    Ok(leftovers)
}
