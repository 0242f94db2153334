//! From tracks to the best reconstruction: pick triplets, find cameras for each by RANSAC, add the
//! other views, and adjust everything. Other minima that turn up are kept, to be judged as rivals.
//!
//! The search starts with a pinhole camera. As soon as the tracks call for distortion it starts
//! again with it, so that every minimum that is compared has the same lens model.

mod contender;
mod context;
mod grow;
mod key_views;
mod leftover;
mod polish;
mod ransac;
mod resection;
mod triplets;

use self::contender::Contender;
pub(crate) use self::context::{Context, MIN_TRACKS, Reconstruction};
use self::context::{Partial, SAME_CAMERA};
use self::grow::Growth;
pub(crate) use self::leftover::{Leftovers, place_leftovers};
use self::polish::Polisher;
pub(crate) use self::ransac::score;
use crate::bundle::Bundle;
use crate::camera::Intrinsics;
use crate::error::{Error, ErrorKind, Result};
use crate::options::{Distortion, Solver};
use crate::tracks::{TrackList, ViewIndex};

/// Triplets that are solved, where there are as many.
const SEEDS: usize = 3;

/// Different cameras that are carried through to the end.
const CONTENDERS: usize = 3;

/// A scene of this many views that has an earlier contender's camera is not grown further.
const CONVERGED_VIEWS: usize = 12;

/// How a search under one lens model ends.
enum Outcome {
    /// With the best minimum, and its rivals.
    Decided(Box<Contender>, Vec<Intrinsics>),
    /// Early, with a scene that fits clearly better with distortion.
    Distorted(Partial),
}

/// Finds the camera. The context's model gains radial distortion if the tracks call for it.
pub(crate) fn reconstruct(
    tracks: &TrackList,
    index: &ViewIndex,
    context: &mut Context,
) -> Result<Reconstruction> {
    let tracks = &key_views::thin(tracks, &key_views::select(tracks, index));
    let (Contender { mut bundle, views, sample }, rivals) =
        choose_lens(tracks, &ViewIndex::new(tracks, index.views()), context)?;

    context.monitor.report("adjusting", 0, 1)?;
    if let Some(turning) = Polisher::new(context, &sample).without_baseline(&bundle) {
        bundle = turning;
    }
    let all = tracks.restrict(&views);
    let polisher = Polisher::new(context, &all).admitting_pairs(&bundle, &mut context.rng);
    let bundle = polisher.finish(bundle);
    if bundle.len() < MIN_TRACKS {
        return Err(no_camera());
    }
    let loss = bundle.loss(&context.model);
    Ok(Reconstruction { gate: polisher.gate(loss), bundle, views, loss, rivals })
}

/// The best minimum and its rivals, under the lens model that the context is left with.
fn choose_lens(
    tracks: &TrackList,
    index: &ViewIndex,
    context: &mut Context,
) -> Result<(Contender, Vec<Intrinsics>)> {
    let automatic = context.options.distortion == Distortion::Auto;
    let (mut watch_lens, mut start) = (automatic, None);
    loop {
        let mut starts = Vec::from_iter(start.take());
        match seeds(tracks, index.views(), context) {
            Ok(seeds) => starts.extend(seeds),
            Err(error) if starts.is_empty() || error.kind() == ErrorKind::Interrupted => {
                return Err(error);
            }
            Err(_) => (),
        }
        match compete(starts, tracks, index, watch_lens, context)? {
            Outcome::Distorted(partial) => {
                (context.model.radial, watch_lens, start) = (true, false, Some(partial));
            }
            Outcome::Decided(best, _)
                if automatic
                    && context.model.radial
                    && Polisher::new(context, &best.sample).distortion_is_idle(&best.bundle) =>
            {
                context.model.radial = false;
            }
            Outcome::Decided(best, rivals) => return Ok((*best, rivals)),
        }
    }
}

/// Grows each seed to a minimum, and compares them. With `watch_lens`, the first seed is tested for
/// distortion as it grows, before a pinhole camera has bent the scene, and so is the winner.
fn compete(
    seeds: Vec<Partial>,
    tracks: &TrackList,
    index: &ViewIndex,
    watch_lens: bool,
    context: &mut Context,
) -> Result<Outcome> {
    let distorted = |sample: &TrackList, bundle: &Bundle, views: &[usize], context: &Context| {
        let Bundle { scene, .. } = Polisher::new(context, sample).with_distortion(bundle)?;
        Some(Outcome::Distorted(Partial { scene, views: views.to_vec() }))
    };
    let mut contenders: Vec<Contender> = Vec::new();
    'seeds: for seed in seeds {
        let mut growth = Growth::new(seed, tracks, index);
        while let Some((sample, bundle)) = growth.advance(context)? {
            let Partial { scene, views } = &growth.partial;
            if watch_lens
                && contenders.is_empty()
                && let Some(outcome) = distorted(&sample, &bundle, views, context)
            {
                return Ok(outcome);
            }
            let is_same = |other: &Contender| {
                context.model.distance(&other.bundle.scene.camera, &scene.camera) < SAME_CAMERA
                    && views.iter().all(|view| other.views.contains(view))
            };
            if views.len() >= CONVERGED_VIEWS && contenders.iter().any(is_same) {
                continue 'seeds;
            }
        }
        context.monitor.report("adjusting", 0, 1)?;
        contenders.extend(Contender::settle(growth.partial, tracks, context));
    }
    let (best, rivals) = contender::choose(contenders, context).ok_or_else(no_camera)?;
    let restart = watch_lens.then(|| distorted(&best.sample, &best.bundle, &best.views, context));
    Ok(restart.flatten().unwrap_or(Outcome::Decided(Box::new(best), rivals)))
}

fn no_camera() -> Error {
    Error::no_solution("no camera explains enough of the tracks").help(
        "check that the scene is still, that the zoom did not change, that the size and any known \
         values are right, and that each row of a table is one point, as x1,y1,x2,y2,x3,y3 in \
         pixels",
    )
}

/// Three-view scenes with different cameras, the most promising first.
fn seeds(tracks: &TrackList, views: usize, context: &mut Context) -> Result<Vec<Partial>> {
    let wanted = if context.options.solver == Solver::Depth { 1 } else { SEEDS };
    let mut found = Vec::new();
    let mut solved = 0;
    for triplet in triplets::choose(tracks, views, &mut context.rng)? {
        let common = tracks.restrict(&triplet).iter().filter(|track| track.len() == 3).collect();
        let scenes = ransac::search(&common, context)?;
        solved += usize::from(!scenes.is_empty());
        let partial = |scene| Partial { scene, views: triplet.to_vec() };
        found.extend(scenes.into_iter().map(partial).enumerate());
        if solved == wanted {
            break;
        }
    }
    found.sort_by_key(|(rank, _)| *rank);
    let mut seeds: Vec<Partial> = Vec::new();
    for (_, seed) in found {
        let differs = |other: &Partial| {
            other.views == seed.views
                || context.model.distance(&other.scene.camera, &seed.scene.camera) > SAME_CAMERA
        };
        if seeds.len() < CONTENDERS && seeds.iter().all(differs) {
            seeds.push(seed);
        }
    }
    if seeds.is_empty() { Err(no_camera()) } else { Ok(seeds) }
}
