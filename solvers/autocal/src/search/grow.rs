//! Adds views to a three-view scene by resection, in rounds.
//!
//! The whole scene is adjusted whenever it has grown by a fixed share, so that all these
//! adjustments cost a few times the last one. After any other round, only the newest views move.

use std::collections::BTreeSet;

use minsolve_core::random::Rng;

use super::context::{Context, LOOSE_GATE, Partial, spread};
use super::polish::Polisher;
use super::resection::{Correspondence, MIN_AGREEING, POINTS, Resection, Zoom};
use crate::bundle::{Bundle, Effort, point};
use crate::camera::Scene;
use crate::error::Result;
use crate::model::Model;
use crate::prior::Prior;
use crate::tracks::{TrackList, ViewIndex};

/// Tracks for each view in the adjustments on the way.
const TRACKS_PER_VIEW: usize = 150;

/// A round takes views that see at least this share of what the best-placed view sees.
const WELL_PLACED: f64 = 0.3;

/// A scene of up to this many views is adjusted whole after every round: its camera is still rough.
const SMALL: usize = 24;

/// A larger one is when it has grown by this factor.
const GROWTH: f64 = 1.6;

/// A scene that is gaining views.
pub(super) struct Growth<'a> {
    pub partial: Partial,
    tracks: &'a TrackList,
    index: &'a ViewIndex,
    /// For each track, the registered views that see it. Two make its point known.
    support: Vec<usize>,
    /// For each view, the known points that it sees.
    visible: Vec<usize>,
    /// For each view, how many it must see to be tried, or tried again; `None` once registered.
    wanted: Vec<Option<usize>>,
}

impl<'a> Growth<'a> {
    pub fn new(seed: Partial, tracks: &'a TrackList, index: &'a ViewIndex) -> Self {
        let views = seed.views.clone();
        let mut growth = Self {
            partial: seed,
            tracks,
            index,
            support: vec![0; tracks.len()],
            visible: vec![0; index.views()],
            wanted: vec![Some(MIN_AGREEING); index.views()],
        };
        views.into_iter().for_each(|view| growth.mark_registered(view));
        growth
    }

    /// Registers views until the whole scene is due to be adjusted, and adjusts it. Gives the
    /// sample of tracks used and their bundle, or `None` once no more views connect.
    pub fn advance(&mut self, context: &mut Context) -> Result<Option<(TrackList, Bundle)>> {
        let start = self.partial.views.len();
        let mut first_moving = start;
        loop {
            let before = self.partial.views.len();
            context.monitor.report("adding views", before, self.index.views())?;
            let candidates = self.candidates();
            if candidates.is_empty() {
                return Ok(None);
            }
            self.register(&candidates, &mut context.rng);
            let count = self.partial.views.len();
            if count == before {
                continue;
            }
            if count <= SMALL || count as f64 >= GROWTH * start as f64 {
                let known = self.tracks.restrict(&self.partial.views);
                let sample = spread(&known, TRACKS_PER_VIEW, &mut context.rng);
                let bundle = Polisher::new(context, &sample).approach(self.partial.scene.clone());
                self.partial.scene = bundle.scene.clone();
                return Ok(Some((sample, bundle)));
            }
            self.adjust_from(first_moving, context);
            first_moving = before;
        }
    }

    fn mark_registered(&mut self, view: usize) {
        self.wanted[view] = None;
        for sighting in self.index.sightings(view) {
            self.support[sighting.track] += 1;
            if self.support[sighting.track] == 2 {
                self.tracks[sighting.track].iter().for_each(|o| self.visible[o.view] += 1);
            }
        }
    }

    /// The views to try next, the best placed first.
    fn candidates(&self) -> Vec<usize> {
        let is_due = |&view: &usize| self.wanted[view].is_some_and(|n| self.visible[view] >= n);
        let mut next: Vec<usize> = (0..self.index.views()).filter(is_due).collect();
        next.sort_by_key(|&view| std::cmp::Reverse(self.visible[view]));
        let best = next.first().map_or(0, |&view| self.visible[view]);
        next.retain(|&view| self.visible[view] as f64 >= WELL_PLACED * best as f64);
        next.truncate(self.partial.views.len() / 2);
        next
    }

    /// Resects each candidate from the points of the views before this round.
    fn register(&mut self, candidates: &[usize], rng: &mut Rng) {
        let (Partial { scene, views }, mut kept) = (&self.partial, Vec::new());
        let resect = |&view: &usize| {
            let sightings = self.index.sightings(view).iter();
            let mut seen: Vec<_> = sightings.filter(|s| self.support[s.track] >= 2).collect();
            rng.shuffle(&mut seen);
            seen.truncate(POINTS);
            let known = self.tracks.pick(seen.iter().map(|s| s.track)).restrict(views);
            let matches: Vec<_> = (known.iter().zip(seen))
                .filter_map(|(track, sighting)| {
                    let (point, _) = point::triangulate(scene, track, LOOSE_GATE, &mut kept)?;
                    Some(Correspondence { at: sighting.at, point })
                })
                .collect();
            Resection::find(scene.camera, &matches, Zoom::Fixed, rng)
        };
        let found: Vec<_> = candidates.iter().map(resect).collect();
        candidates.iter().for_each(|&view| self.wanted[view] = Some(2 * self.visible[view]));
        for (&view, found) in candidates.iter().zip(found) {
            if let Some(Resection { pose, .. }) = found {
                self.partial.scene.poses.push(pose);
                self.partial.views.push(view);
                self.mark_registered(view);
            }
        }
    }

    /// Adjusts the poses from position `first` on, holding the camera and the earlier poses.
    fn adjust_from(&mut self, first: usize, context: &mut Context) {
        let Partial { scene, views } = &mut self.partial;
        let sightings = views[first..].iter().flat_map(|&view| self.index.sightings(view));
        let seen: BTreeSet<usize> = sightings.map(|sighting| sighting.track).collect();
        let known = self.tracks.pick(seen).restrict(views);
        let sample = spread(&known, TRACKS_PER_VIEW, &mut context.rng);
        let mut bundle = Bundle::anchored(scene.clone(), first, &sample, LOOSE_GATE, 3);
        let model = Model { prior: Prior::KNOWN, radial: false, ..context.model };
        bundle.adjust(&model, bundle.loss(&model), Effort::ROUGH);
        *scene = Scene { camera: scene.camera, poses: bundle.scene.poses };
    }
}
