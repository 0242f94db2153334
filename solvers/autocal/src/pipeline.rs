//! The stages of a calibration, in order: normalise, reconstruct, assess, and return to pixels.

use std::collections::HashSet;
use std::ops::ControlFlow;

use minsolve_core::random::Rng;

use crate::bundle::point;
use crate::calibration::{Calibration, View, rms};
use crate::camera::{Pose, Scene};
use crate::error::{Error, Result};
use crate::input::{MIN_VIEWS, Tracks};
use crate::model::{Frame, Model};
use crate::options::Options;
use crate::progress::{Monitor, Progress};
use crate::search::{self, Context, Leftovers, MIN_TRACKS, Reconstruction};
use crate::tracks::{Observation, TrackList, ViewIndex};
use crate::trust::{self, input};

/// Points that all lie within this many pixels of the origin are in some other unit.
const LEAST_EXTENT: f64 = 4.0;

/// Estimates the camera that took the tracks, on the calling thread.
///
/// A motion or scene that leaves an intrinsic open is not an error: the result then has a warning
/// and a large deviation.
///
/// # Errors
/// When the options contradict each other, the image size is missing, three views do not share
/// eight tracks, or no camera explains them.
pub fn calibrate(tracks: &Tracks, options: &Options) -> Result<Calibration> {
    calibrate_with_progress(tracks, options, |_| ())
}

/// [`calibrate`], calling `progress` as the work goes on.
///
/// # Errors
/// As for [`calibrate`].
pub fn calibrate_with_progress(
    tracks: &Tracks,
    options: &Options,
    mut progress: impl FnMut(Progress),
) -> Result<Calibration> {
    calibrate_until(tracks, options, |report| {
        progress(report);
        ControlFlow::Continue(())
    })
}

/// [`calibrate_with_progress`], stopping when `progress` breaks.
///
/// # Errors
/// As for [`calibrate`], and when `progress` breaks.
pub fn calibrate_until(
    tracks: &Tracks,
    options: &Options,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Calibration> {
    let model = Model::new(options, tracks)?;
    check_units(tracks)?;
    let turned = input::turned_views(tracks, model.frame.size);
    let left_out = if tracks.views() - turned.len() >= MIN_VIEWS { &turned[..] } else { &[] };
    let mut remarks = tracks.remarks.clone();
    if !turned.is_empty() {
        remarks.push(input::turned_warning(tracks, &turned, !left_out.is_empty()));
    }
    let (rng, monitor) = (Rng::new(options.seed), Monitor(&mut progress));
    match estimate(tracks, left_out, &mut Context { model, options, rng, monitor }) {
        Ok(mut result) => {
            result.warnings.extend(remarks);
            Ok(result)
        }
        Err(error) => Err(remarks.iter().fold(error, Error::note)),
    }
}

fn check_units(tracks: &Tracks) -> Result<()> {
    let extent = tracks.list.observations().iter().map(|o| o.at.amax()).reduce(f64::max);
    match extent.filter(|&extent| extent < LEAST_EXTENT && tracks.len() >= MIN_TRACKS) {
        Some(extent) => Err(Error::invalid(format!(
            "no coordinate is larger than {extent}, so they are not pixels"
        ))
        .help("multiply normalised coordinates by the image size")),
        None => Ok(()),
    }
}

/// Calibrates from all views but those `left_out`.
fn estimate(tracks: &Tracks, left_out: &[usize], context: &mut Context) -> Result<Calibration> {
    let normalised = distinct(&tracks.list.without(left_out), context.model.frame);
    let index = ViewIndex::new(&normalised, tracks.views());
    let mut fit = search::reconstruct(&normalised, &index, context)?;
    let names: Vec<&str> =
        fit.views.iter().map(|&view| tracks.images[view].name.as_str()).collect();
    let (sigma, warnings) = trust::assess(&mut fit, &names, context)?;
    let leftovers = search::place_leftovers(&fit, &index, context)?;

    let model = &context.model;
    let view =
        |image: &crate::input::Image| View { name: image.name.clone(), pose: None, id: image.id };
    let mut result = Calibration {
        intrinsics: model.frame.camera_in_pixels(&fit.bundle.scene.camera),
        sigma: model.frame.lengths_in_pixels(sigma),
        warnings,
        inliers: 0,
        rms: 0.0,
        threshold: fit.gate * model.frame.unit(),
        prior: model.prior,
        size: model.frame.size,
        views: tracks.images.iter().map(view).collect(),
        project: tracks.project.clone(),
        tracks: tracks.list.clone(),
        agreeing: TrackList::default(),
        points: Vec::new(),
    };
    restore_known(&mut result, context.options);
    classify(&mut result, &fit, &leftovers);
    result.warnings.extend(input::fit_warnings(&result, fit.loss.noise));
    result.warnings.extend(input::unused_views(&result, &leftovers.zoomed, left_out));
    Ok(result)
}

/// The normalised tracks of two or more views, each once: a repeated track is no new evidence.
pub(crate) fn distinct(tracks: &TrackList, frame: Frame) -> TrackList {
    let (mut seen, mut result) = (HashSet::new(), TrackList::default());
    for track in tracks.iter().filter(|track| track.len() >= 2) {
        let key: Vec<_> =
            track.iter().map(|o| (o.view, o.at.x.to_bits(), o.at.y.to_bits())).collect();
        if seen.insert(key) {
            result.push(track.iter().map(|o| Observation { at: frame.normalise(&o.at), ..*o }));
        }
    }
    result
}

/// Gives known values back exactly as they were given, without the rounding of normalisation.
fn restore_known(result: &mut Calibration, options: &Options) {
    let camera = &mut result.intrinsics;
    let [focal, point] =
        [options.focal, options.principal_point].map(|p| p.map_or([None; 2], |p| p.map(Some)));
    let given = [focal[0], focal[1], point[0], point[1], options.skew];
    let fields = [&mut camera.fx, &mut camera.fy, &mut camera.cx, &mut camera.cy, &mut camera.skew];
    for ((field, given), unknown) in fields.into_iter().zip(given).zip(result.prior.unknown) {
        *field = given.filter(|_| !unknown).unwrap_or(*field);
    }
}

/// Triangulates every track as it was given, those of two views too, and records which agree.
fn classify(result: &mut Calibration, fit: &Reconstruction, leftovers: &Leftovers) {
    let adjusted = fit.views.iter().copied().zip(fit.bundle.scene.poses.iter().copied());
    let mut posed: Vec<(usize, Pose)> = adjusted.chain(leftovers.placed.iter().copied()).collect();
    posed.sort_by_key(|(view, _)| *view);
    let (views, mut poses): (Vec<usize>, Vec<Pose>) =
        posed.iter().map(|(view, pose)| (*view, pose.relative_to(&posed[0].1))).unzip();
    poses[0] = Pose::identity();
    let scene = Scene { camera: result.intrinsics, poses }.normalised();
    for (&view, &pose) in views.iter().zip(&scene.poses) {
        result.views[view].pose = Some(pose);
    }
    let mut kept = Vec::new();
    for track in result.tracks.restrict(&views).iter() {
        let found = point::triangulate(&scene, track, result.threshold, &mut kept);
        kept.iter_mut().for_each(|o| o.view = views[o.view]);
        result.agreeing.push(kept.iter().copied().filter(|_| found.is_some()));
        result.points.push(found.map(|(point, _)| point));
    }
    result.inliers = result.points.iter().flatten().count();
    result.rms = rms(result.residuals());
}
