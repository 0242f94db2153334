//! Picks the views that are adjusted, so that a video or a dense set stays cheap.
//!
//! A track of `n` views costs `n^2` in an adjustment, and its later views add little. The views are
//! visited in bit-reversed order, which spreads them evenly over a sequence at every stage. One is
//! passed over if most of its points are already seen often enough, or from the same place.

use minsolve_core::random::Rng;
use nalgebra::Vector2;

use crate::tracks::{TrackList, ViewIndex};

/// So many views are cheap to adjust, whatever they show.
const ALWAYS_KEY: usize = 32;

/// A point is seen often enough in this many key views.
const ENOUGH_VIEWS: usize = 16;

/// Sightings closer than this share of the image's longer side show a point from the same place.
const SAME_PLACE: f64 = 0.003;

/// The longest track that is adjusted. Few are longer in the key views.
const LONGEST: usize = 2 * ENOUGH_VIEWS;

/// For each view, whether it is a key view.
pub(super) fn select(tracks: &TrackList, index: &ViewIndex) -> Vec<bool> {
    let mut order: Vec<usize> = (0..index.views()).collect();
    order.sort_by_key(|view| view.reverse_bits());
    let mut places: Vec<Vec<Vector2<f64>>> = vec![Vec::new(); tracks.len()];
    let (mut is_key, mut count) = (vec![false; index.views()], 0);
    for view in order {
        let seen = index.sightings(view).iter().filter(|s| tracks[s.track].len() >= 3);
        let novel = seen.clone().filter(|s| {
            let places = &places[s.track];
            places.len() < ENOUGH_VIEWS && places.iter().all(|at| (at - s.at).norm() > SAME_PLACE)
        });
        let (novel, total): (Vec<_>, _) = (novel.collect(), seen.count());
        if count < ALWAYS_KEY || 2 * novel.len() >= total {
            (is_key[view], count) = (true, count + usize::from(total > 0));
            novel.iter().for_each(|s| places[s.track].push(s.at));
        }
    }
    is_key
}

/// Every track, cut down to the key views, and then evenly to the longest that is adjusted.
pub(super) fn thin(tracks: &TrackList, is_key: &[bool]) -> TrackList {
    let mut thinned = TrackList::default();
    for (i, track) in tracks.iter().enumerate() {
        let kept = track.iter().filter(|o| is_key[o.view]).copied();
        let length = kept.clone().count();
        // A stride with a phase for each track, so that no view loses more than another.
        let phase = Rng::new(i as u64).below(length.max(1));
        let stays = |position: usize| (position * LONGEST + phase) % length < LONGEST;
        thinned.push(kept.enumerate().filter(|(position, _)| stays(*position)).map(|(_, o)| o));
    }
    thinned
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tracks::Observation;

    /// Fifty points that all views see, moved by `shift(view)`.
    fn sequence(views: usize, shift: impl Fn(usize) -> f64) -> TrackList {
        let mut tracks = TrackList::default();
        for point in 0..50 {
            let at = |view| Vector2::new(shift(view), f64::from(point));
            tracks.push((0..views).map(|view| Observation { view, at: at(view) }));
        }
        tracks
    }

    #[test]
    fn key_views_are_few_and_lie_where_the_camera_moves() {
        let tracks = sequence(1000, |view| view.saturating_sub(900) as f64 * 0.005);
        let is_key = select(&tracks, &ViewIndex::new(&tracks, 1000));
        let count = |views: &[bool]| views.iter().filter(|&&key| key).count();
        assert!(count(&is_key) <= ALWAYS_KEY + ENOUGH_VIEWS);
        assert!(count(&is_key[901..]) >= ENOUGH_VIEWS - 1);
    }

    #[test]
    fn thinning_bounds_the_tracks_and_keeps_every_view() {
        let thinned = thin(&sequence(90, |view| view as f64), &[true; 90]);
        assert!(thinned.iter().all(|track| track.len() == LONGEST));
        let index = ViewIndex::new(&thinned, 90);
        assert!((0..90).all(|view| index.sightings(view).len() >= 8));
    }
}
