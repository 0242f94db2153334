//! Picks the triplets of views to start from: many common tracks, and much perspective between
//! them.
//!
//! Perspective is measured as the median distance by which the best affine map between two views
//! misses their tracks. It is near zero when the camera hardly moved.

use std::collections::BTreeMap;

use minsolve_core::random::Rng;
use nalgebra::{Matrix2x3, Matrix3, Vector2};

use super::context::{LOOSE_GATE, MIN_TRACKS};
use crate::error::{Error, Result};
use crate::tracks::TrackList;

/// Views around which triplets are formed.
const ANCHORS: usize = 16;

/// An anchor's companions, as ranks among the views that share the most with it. The later ranks
/// reach past the near copies that video has.
const COMPANIONS: [usize; 8] = [0, 1, 2, 3, 5, 9, 17, 33];

/// More common tracks than this make a start no safer.
const PLENTY: usize = 500;

/// Tracks that measure perspective.
const JUDGES: usize = 48;

/// Affine maps tried. With half the tracks wrong, all fail one time in twenty-five.
const TRIALS: usize = 24;

/// Triplets that are offered.
const OFFERED: usize = 8;

/// Triplets with enough common tracks, the best first, each with its middle view in the middle.
pub(super) fn choose(tracks: &TrackList, views: usize, rng: &mut Rng) -> Result<Vec<[usize; 3]>> {
    let mut seen_by = vec![Vec::new(); views];
    for (i, track) in tracks.iter().enumerate().filter(|(_, track)| track.len() >= 3) {
        track.iter().for_each(|o| seen_by[o.view].push(i));
    }
    let mut anchors: Vec<usize> = (0..views).collect();
    anchors.sort_by_key(|&view| std::cmp::Reverse(seen_by[view].len()));

    let (mut rated, mut most) = (BTreeMap::new(), 0);
    for (tried, &anchor) in anchors.iter().enumerate() {
        if tried >= ANCHORS && !rated.is_empty() {
            break;
        }
        let own = tracks.pick(seen_by[anchor].iter().copied());
        let companions = companions(&own, anchor, views);
        for (position, &first) in companions.iter().enumerate() {
            for &second in &companions[..position] {
                let (triplet, mut key) = ([first, anchor, second], [first, anchor, second]);
                key.sort_unstable();
                if rated.contains_key(&key) {
                    continue;
                }
                let find = |track: &[crate::tracks::Observation], view: usize| {
                    track.binary_search_by_key(&view, |o| o.view).ok().map(|i| track[i].at)
                };
                let common: Vec<[Vector2<f64>; 3]> = (own.iter())
                    .filter_map(|t| Some([find(t, first)?, find(t, second)?, find(t, anchor)?]))
                    .map(|[a, c, b]| [a, b, c])
                    .collect();
                most = most.max(common.len());
                if common.len() >= MIN_TRACKS {
                    rated.insert(key, rate(triplet, &common, rng));
                }
            }
        }
    }
    if rated.is_empty() {
        return Err(Error::invalid(format!(
            "too few tracks: three views must share at least {MIN_TRACKS} different ones, \
             and the most found is {most}"
        ))
        .help(
            "match more points across three photographs; a hundred or more give a useful result",
        ));
    }
    let mut rated: Vec<(f64, [usize; 3])> = rated.into_values().collect();
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(rated.into_iter().take(OFFERED).map(|(_, triplet)| triplet).collect())
}

fn companions(own: &TrackList, anchor: usize, views: usize) -> Vec<usize> {
    let mut shared = vec![0_usize; views];
    own.observations().iter().for_each(|o| shared[o.view] += 1);
    let mut others: Vec<usize> = (0..views).filter(|&v| v != anchor && shared[v] > 0).collect();
    others.sort_by_key(|&view| std::cmp::Reverse(shared[view]));
    COMPANIONS.iter().filter_map(|&rank| others.get(rank).copied()).collect()
}

/// The triplet's merit, and its views with the pair that differs most at the ends.
fn rate(views: [usize; 3], common: &[[Vector2<f64>; 3]], rng: &mut Rng) -> (f64, [usize; 3]) {
    let judges: Vec<_> = common.iter().step_by(common.len().div_ceil(JUDGES)).collect();
    // Entry `i` is for the pair without view `i`.
    let mut pairs = [0, 1, 2].map(|i| {
        let matches: Vec<_> = judges.iter().map(|t| (t[(i + 1) % 3], t[(i + 2) % 3])).collect();
        (perspective(&matches, rng), views[i])
    });
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Wrong matches look like perspective too, so it counts only up to the gate.
    let merit =
        (pairs[0].0 + pairs[1].0).min(LOOSE_GATE) * (common.len().min(PLENTY) as f64).sqrt();
    (merit, [pairs[0].1.min(pairs[1].1), pairs[2].1, pairs[0].1.max(pairs[1].1)])
}

fn perspective(matches: &[(Vector2<f64>, Vector2<f64>)], rng: &mut Rng) -> f64 {
    let mut misses = Vec::with_capacity(matches.len());
    let trial = |_| {
        let three = [(); 3].map(|()| matches[rng.below(matches.len())]);
        let from = Matrix3::from_columns(&three.map(|(from, _)| from.push(1.0))).try_inverse()?;
        let map = Matrix2x3::from_columns(&three.map(|(_, to)| to)) * from;
        misses.clear();
        misses.extend(matches.iter().map(|(from, to)| (map * from.push(1.0) - to).norm_squared()));
        Some(*misses.select_nth_unstable_by(matches.len() / 2, f64::total_cmp).1)
    };
    (0..TRIALS).filter_map(trial).reduce(f64::min).map_or(0.0, f64::sqrt)
}
