//! Signs that the input is not what it should be.

use crate::calibration::Calibration;
use crate::input::Tracks;
use crate::tracks::Observation;
use crate::warning::{Warning, WarningKind, list_names};

/// With a smaller share of inliers, they may be a moving object or one of several cameras.
const FEW_INLIERS: f64 = 0.3;

/// With more than this share of the points outside the image, its size is probably wrong.
const MANY_OUTSIDE: f64 = 0.1;

/// Undistortion can push points out by this share of a side.
const OVERHANG: f64 = 0.05;

/// Noise above this share of the image's longer side is more likely a wrong model than bad
/// keypoints.
const LARGE_NOISE: f64 = 0.004;

/// A view was turned if this many of its points lie only in the turned frame,
const TURNED_POINTS: usize = 4;

/// and they outnumber those that lie only in the given one by this factor.
const TURNED_LEAD: usize = 2;

/// Noise takes a point past the edge by less than this share of a side.
const TURNED_MARGIN: f64 = 0.005;

/// The views whose points fill the image's frame turned by a quarter. If all do, the size is at
/// fault and none is named.
pub(crate) fn turned_views(tracks: &Tracks, size: [u32; 2]) -> Vec<usize> {
    let [width, height] = size.map(f64::from);
    let (mut upright, mut turned) = (vec![0; tracks.views()], vec![0; tracks.views()]);
    for Observation { view, at } in tracks.list.observations() {
        let fits = |x: f64, y: f64, slack: f64| at.x <= x * slack && at.y <= y * slack;
        upright[*view] += usize::from(fits(width, height, 1.0) && !fits(height, width, 1.0));
        turned[*view] +=
            usize::from(fits(height, width, 1.0) && !fits(width, height, 1.0 + TURNED_MARGIN));
    }
    let leads = |a: usize, b: usize| a >= TURNED_POINTS.max(TURNED_LEAD * b);
    let some_upright = (0..tracks.views()).any(|view| leads(upright[view], turned[view]));
    (0..tracks.views()).filter(|&view| some_upright && leads(turned[view], upright[view])).collect()
}

/// Says that these views were turned, and whether they were left out for it.
pub(crate) fn turned_warning(tracks: &Tracks, views: &[usize], left_out: bool) -> Warning {
    let message = format!(
        "some images were turned by a quarter ({}), as when portrait shots are set upright{}. \
         Turn their points back into the sensor's frame.",
        list_names(views.iter().map(|&view| &tracks.images[view].name)),
        if left_out { ", and were not used" } else { "" }
    );
    Warning::new(WarningKind::MovedImages, message)
}

/// Warnings about how the tracks fit. `noise` is in normalised units.
pub(crate) fn fit_warnings(result: &Calibration, noise: f64) -> Vec<Warning> {
    let mut messages = Vec::new();
    let [width, height] = result.size;
    let is_used = |o: &&Observation| result.views[o.view].pose.is_some();
    let inside = |value: f64, side: u32| (value / f64::from(side) - 0.5).abs() <= 0.5 + OVERHANG;
    let used = result.tracks.observations().iter().filter(is_used);
    let outside = used.clone().filter(|o| !inside(o.at.x, width) || !inside(o.at.y, height));
    let (outside, total) = (outside.count(), used.count());
    if outside as f64 > MANY_OUTSIDE * total as f64 {
        messages.push(format!(
            "{outside} of {total} points lie outside the image of {width}x{height} pixels. Check \
             --size, and that coordinates are pixels from the top left corner, x before y."
        ));
    }

    let is_explained = result.warnings.iter().any(|warning| warning.kind.is_misfit());
    let usable = result.tracks.iter().filter(|t| t.iter().filter(is_used).count() >= 2).count();
    if !is_explained && (result.inliers as f64) < FEW_INLIERS * usable as f64 {
        messages.push(format!(
            "only {} of {usable} tracks agree with this camera. Check the matches, and that \
             the scene is still.",
            result.inliers
        ));
    }
    if !is_explained && noise > LARGE_NOISE {
        messages.push(format!(
            "the reprojection error of {:.1} pixels is large, so fx, fy, cx and cy may be off \
             by more than their deviations. Check the prior, and that one camera took every image.",
            result.rms
        ));
    }
    messages.into_iter().map(|message| Warning::new(WarningKind::Input, message)).collect()
}

/// Names the views without a pose, by cause. Those that were `turned` have their own warning.
pub(crate) fn unused_views(
    result: &Calibration,
    zoomed: &[usize],
    turned: &[usize],
) -> Vec<Warning> {
    let is_unexplained = |view: &usize| {
        result.views[*view].pose.is_none() && !zoomed.contains(view) && !turned.contains(view)
    };
    let others: Vec<usize> = (0..result.views.len()).filter(is_unexplained).collect();
    let causes = [
        (zoomed, WarningKind::Zoom, "they were taken at another zoom"),
        (&others, WarningKind::Input, "too few sound tracks connect them to the others"),
    ];
    let warning = |(views, kind, cause): (&[usize], _, _)| {
        let names = list_names(views.iter().map(|&view| &result.views[view].name));
        Warning::new(kind, format!("some views were not used ({names}): {cause}."))
    };
    causes.into_iter().filter(|(views, ..)| !views.is_empty()).map(warning).collect()
}
