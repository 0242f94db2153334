//! Chooses among reconstructions that grew from different starts.
//!
//! More views win outright. Among fits of the same views, the difference in cost is weighed against
//! its scatter over the tracks (Vuong's test), since two equally good fits differ by chance too.
//! Where the tracks cannot decide, the more ordinary camera is taken.

use std::collections::BTreeSet;

use minsolve_core::random::Rng;

use super::context::{Context, MIN_TRACKS, Partial, spread};
use super::polish::Polisher;
use crate::bundle::{Bundle, Loss};
use crate::camera::{Intrinsics, Scene};
use crate::model::Model;
use crate::tracks::TrackList;

/// Tracks for each view on which contenders are adjusted and compared.
const COMPARED_PER_VIEW: usize = 1200;

/// A minimum is a rival unless it is worse than the best by this many deviations of the difference.
const DECISIVE: f64 = 3.0;

/// Nor does a smaller difference in cost decide anything: a likelihood ratio of about a hundred.
const LEAST_LEAD: f64 = 4.5;

/// A view stays if this share of its sightings of inlier points agree. It was let in at the loose
/// gate.
const SUPPORT: f64 = 0.25;

/// A minimum, found on a sample of the tracks.
pub(super) struct Contender {
    pub bundle: Bundle,
    /// The bundle's and the sample's views are numbered as in this list.
    pub views: Vec<usize>,
    pub sample: TrackList,
}

impl Contender {
    /// Adjusts a scene, without the views that turn out not to fit. `None` if too little is left.
    pub fn settle(
        Partial { scene, views }: Partial,
        tracks: &TrackList,
        context: &Context,
    ) -> Option<Self> {
        // The draw is the same for each contender, so that those with the same views are judged
        // alike.
        let sample = spread(
            &tracks.restrict(&views),
            COMPARED_PER_VIEW,
            &mut Rng::new(context.options.seed),
        );
        let bundle = Polisher::new(context, &sample).settle(scene);
        let (mut agreeing, mut seen) = (vec![0.0; views.len()], vec![0.0; views.len()]);
        bundle.tracks.observations().iter().for_each(|o| agreeing[o.view] += 1.0);
        bundle.sources.iter().flat_map(|&i| &sample[i]).for_each(|o| seen[o.view] += 1.0);
        let supported = |&i: &usize| agreeing[i] > 3.0 && agreeing[i] >= SUPPORT * seen[i];
        let kept: Vec<usize> = (0..views.len()).filter(supported).collect();
        if kept.len() < 3 || bundle.len() < MIN_TRACKS {
            return None;
        }
        if kept.len() == views.len() {
            return Some(Self { bundle, views, sample });
        }
        let Scene { camera, poses } = bundle.scene;
        let scene = Scene {
            camera,
            poses: kept.iter().map(|&i| poses[i].relative_to(&poses[kept[0]])).collect(),
        };
        Self::settle(
            Partial { scene, views: kept.iter().map(|&i| views[i]).collect() },
            tracks,
            context,
        )
    }
}

/// The best contender, and the cameras of the others that the tracks do not rule out.
pub(super) fn choose(
    mut contenders: Vec<Contender>,
    context: &Context,
) -> Option<(Contender, Vec<Intrinsics>)> {
    let set = |contender: &Contender| BTreeSet::from_iter(contender.views.iter().copied());
    let widest = set(contenders.iter().rev().max_by_key(|contender| contender.views.len())?);
    contenders.retain(|contender| set(contender) == widest);

    let noises = contenders.iter().map(|contender| contender.bundle.loss(&context.model).noise);
    let loss = Loss { noise: noises.reduce(f64::min)? };
    let costs: Vec<Vec<f64>> = contenders
        .iter()
        .map(|c| Polisher::new(context, &c.sample).costs(&c.bundle, loss))
        .collect();
    let camera = |i: usize| contenders[i].bundle.scene.camera;
    let total = |i: usize| costs[i].iter().sum::<f64>();
    let cheapest = (0..costs.len()).min_by(|&a, &b| total(a).total_cmp(&total(b)))?;
    // How far a contender trails, in deviations of the difference.
    let deficit = |i: usize| {
        let lead = total(i) - total(cheapest);
        let differences = costs[i].iter().zip(&costs[cheapest]).map(|(a, b)| a - b);
        let scatter: f64 = differences.map(|d| (d - lead / costs[i].len() as f64).powi(2)).sum();
        lead / scatter.sqrt().max(LEAST_LEAD / DECISIVE)
    };
    let tied: Vec<usize> = (0..costs.len()).filter(|&i| deficit(i) < DECISIVE).collect();
    let ordinary = Model { leaning: [1.0; 4], ..context.model };
    let penalty = |i: usize| deficit(i).powi(2) + ordinary.pull(&camera(i)).0.norm_squared();
    let best = *tied.iter().min_by(|&&a, &&b| penalty(a).total_cmp(&penalty(b)))?;
    let rivals = tied.into_iter().filter(|&i| i != best).map(camera).collect();
    Some((contenders.swap_remove(best), rivals))
}
