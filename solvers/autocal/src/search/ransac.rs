//! RANSAC with local optimisation on the tracks common to three views.
//!
//! A hypothesis earns, for each track, `ln((g^2 + s^2) / (e^2 + s^2))`, where `e` is the three-view
//! reprojection error cut off at the loose gate `g`. Above the small scale `s` this prefers the
//! more precise camera at any noise level, so no threshold has to be known. The best hypothesis of
//! each range of focal lengths is kept, because the best overall often lies in the wrong basin.
//!
//! If one plane then holds most inliers, a second pass samples and scores on a set in which the
//! tracks off that plane weigh as much as those on it.

use std::collections::BTreeMap;

use minsolve_core::random::Rng;

use super::context::{Context, LOOSE_GATE, MIN_TRACKS, SAME_CAMERA};
use super::polish::Polisher;
use crate::bundle::{Bundle, plane, point};
use crate::camera::Scene;
use crate::error::Result;
use crate::hypothesis::{self, Budget, SAMPLE, Sample};
use crate::tracks::TrackList;

/// The scale `s`, as a share of the image's longer side: about the noise of good keypoints.
const FINE: f64 = 2e-4;

/// The chance of drawing no useful sample at which a pass stops.
const MISS: f64 = 1e-3;

/// The second pass draws at most this many times fewer samples than the first, since it only
/// checks.
const SECOND_PASS: usize = 16;

/// Tracks that score hypotheses and optimise them locally.
const WORKING: usize = 200;

/// Tracks that rank the optimised scenes and show the dominant plane.
const RANKING: usize = 3000;

/// Tracks on which a hypothesis must show promise before it is scored on the rest.
const PREVIEW: usize = 32;

/// A hypothesis shows promise with this share of the best one's score.
const PROMISE: f64 = 0.5;

/// Ranges of focal length in each factor of e.
const RANGES: f64 = 4.0;

/// Hypotheses optimised at the first pause of a pass. Later pauses take half as many.
const OPTIMISED: usize = 4;

/// A plane with this share of the inliers calls for the second pass.
const DOMINANT: f64 = 0.6;

/// A scene is returned if it has this share of the best one's score.
const CONTENDING: f64 = 0.9;

/// A fit is sharp if its noise is under this share of the loose gate. Chance fills the gate evenly.
const SHARP: f64 = 0.12;

/// The share of the tracks that a sharp fit must explain.
const MIN_SHARE: f64 = 0.05;

/// The share that any other fit must explain.
const MIN_BLURRED_SHARE: f64 = 0.3;

/// Poses whose rotations and translations differ by less than this belong to one minimum.
const SAME_POSE: f64 = 0.05;

/// The distinct minima that explain the tracks about best, in order. Empty if none does.
pub(super) fn search(tracks: &TrackList, context: &mut Context) -> Result<Vec<Scene>> {
    let mut order: Vec<usize> = (0..tracks.len()).collect();
    context.rng.shuffle(&mut order);
    let ranking = tracks.pick(order.into_iter().take(RANKING));
    let working = ranking.pick(0..ranking.len().min(WORKING));
    let judge = Polisher::new(context, &ranking);

    let everything: Vec<usize> = (0..ranking.len()).collect();
    let uniform = Pass { tracks: &ranking, working: &working, groups: [&everything, &[]] };
    let mut minima = rank(uniform.run(Vec::new(), context)?, &judge, context);
    let Some((_, best)) = minima.first() else { return Ok(Vec::new()) };

    let loss = best.loss(&context.model);
    let inliers = judge.gather(best.scene.clone(), judge.gate(loss));
    let mut on_plane = vec![false; ranking.len()];
    for (place, &source) in
        plane::flatten(&inliers, loss, &mut context.rng).iter().zip(&inliers.sources)
    {
        on_plane[source] = place.is_some();
    }
    let (on, off): (Vec<usize>, Vec<usize>) = everything.iter().partition(|&&i| on_plane[i]);
    if on.len() as f64 >= DOMINANT * inliers.len() as f64 && on.len().min(off.len()) >= SAMPLE {
        // What the best scene nearly explains comes first: the rest is mostly wrong matches.
        let mut likely = off.clone();
        likely.sort_by_key(|i| best.sources.binary_search(i).is_err());
        let mut chosen =
            [&on[..on.len().min(WORKING / 2)], &likely[..off.len().min(WORKING)]].concat();
        context.rng.shuffle(&mut chosen);
        let balanced =
            Pass { tracks: &ranking, working: &ranking.pick(chosen), groups: [&on, &off] };
        let starts = minima.into_iter().map(|(_, bundle)| bundle.scene).collect();
        minima = rank(balanced.run(starts, context)?, &judge, context);
    }
    let beats_chance = |bundle: &Bundle| {
        let sharp = bundle.loss(&context.model).noise < SHARP * LOOSE_GATE;
        let share = if sharp { MIN_SHARE } else { MIN_BLURRED_SHARE };
        bundle.len() >= MIN_TRACKS.max((share * ranking.len() as f64) as usize)
    };
    Ok(minima
        .into_iter()
        .map(|(_, bundle)| bundle)
        .filter(beats_chance)
        .map(|bundle| bundle.scene)
        .collect())
}

fn reward(error2: f64) -> f64 {
    let gate2 = LOOSE_GATE * LOOSE_GATE;
    if error2 < gate2 { ((gate2 + FINE * FINE) / (error2 + FINE * FINE)).ln() } else { 0.0 }
}

/// The score of a raw hypothesis on some of the tracks.
pub(crate) fn score(scene: &Scene, tracks: &TrackList, range: std::ops::Range<usize>) -> f64 {
    let of_track = |i: usize| {
        let (track, point) = (&tracks[i], point::guess(scene, &tracks[i]));
        reward(point::error2(scene, &track[0], &point) + point::error2(scene, &track[2], &point))
    };
    range.map(of_track).sum()
}

fn bundle_score(bundle: &Bundle) -> f64 {
    bundle.errors.iter().map(|&error2| reward(error2)).sum()
}

/// The distinct contending scenes, gathered on the judge's tracks, with their scores, best first.
fn rank(mut found: Vec<Bundle>, judge: &Polisher, context: &Context) -> Vec<(f64, Bundle)> {
    let same = |a: &Scene, b: &Scene| {
        context.model.distance(&a.camera, &b.camera) < SAME_CAMERA
            && a.poses.iter().zip(&b.poses).all(|(a, b)| {
                (a.rotation - b.rotation).norm() + (a.translation - b.translation).norm()
                    < SAME_POSE
            })
    };
    found.sort_by(|a, b| bundle_score(b).total_cmp(&bundle_score(a)));
    let mut ranked: Vec<(f64, Bundle)> = Vec::new();
    for Bundle { scene, .. } in found {
        if !ranked.iter().any(|(_, other)| same(&other.scene, &scene)) {
            let bundle = judge.gather(scene, LOOSE_GATE);
            ranked.push((bundle_score(&bundle), bundle));
        }
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let best = ranked.first().map_or(0.0, |(score, _)| *score);
    ranked.retain(|(score, _)| *score >= CONTENDING * best);
    ranked
}

/// One run of sampling.
struct Pass<'a> {
    tracks: &'a TrackList,
    working: &'a TrackList,
    /// A sample takes two or three tracks from the second group, if there is one.
    groups: [&'a [usize]; 2],
}

/// The best hypothesis of a range of focal lengths; the scene is taken when it is optimised.
struct Leader {
    score: f64,
    scene: Option<Scene>,
}

impl Pass<'_> {
    /// The optimised scenes, those from `starts` included.
    fn run(&self, starts: Vec<Scene>, context: &mut Context) -> Result<Vec<Bundle>> {
        let polisher = Polisher::new(context, self.working);
        let source = hypothesis::Source::new(context.options.solver, &context.model);
        let mut found: Vec<Bundle> =
            starts.into_iter().map(|scene| polisher.approach(scene)).collect();
        let (mut leaders, mut top) = (BTreeMap::<i32, Leader>::new(), 0.0_f64);
        let (budget, count) = (source.budget, self.tracks.len() as f64);
        // A few tracks have only so many subsets.
        let subsets: f64 =
            (0..budget.points).map(|i| (count - i as f64) / (i + 1) as f64).product();
        let share = if self.groups[1].is_empty() { 1 } else { SECOND_PASS };
        let most = (budget.most / share).min((subsets / budget.useful) as usize);
        let (mut drawn, mut needed, mut pause) = (0, most.max(budget.batch), budget.batch);
        while drawn < needed {
            context.monitor.report("sampling", drawn, needed)?;
            let samples: Vec<Sample> =
                (0..budget.batch).map(|_| self.draw(&mut context.rng)).collect();
            for scene in source.propose(&samples, &mut context.rng) {
                let Some(score) = self.score(&scene, top) else { continue };
                top = top.max(score);
                let range = (scene.camera.fx.ln() * RANGES).round() as i32;
                if leaders.get(&range).is_none_or(|leader| score > leader.score) {
                    leaders.insert(range, Leader { score, scene: Some(scene) });
                }
            }
            drawn += budget.batch;
            if drawn < pause.min(needed) {
                continue;
            }
            pause *= 2;
            let mut best: Vec<&mut Leader> =
                leaders.values_mut().filter(|l| l.score >= PROMISE * top).collect();
            best.sort_by(|a, b| b.score.total_cmp(&a.score));
            best.truncate(if drawn == budget.batch { OPTIMISED } else { OPTIMISED / 2 });
            found.extend(
                best.into_iter().filter_map(|l| l.scene.take()).map(|s| polisher.approach(s)),
            );
            found.retain(|bundle| bundle.len() >= SAMPLE);
            if let Some(best) =
                found.iter().max_by(|a, b| bundle_score(a).total_cmp(&bundle_score(b)))
            {
                needed = self.samples_needed(best, budget, context).min(most);
            }
        }
        if self.groups[1].is_empty() {
            // The solvers need a baseline, and may find nothing where there is none.
            let samples: Vec<Sample> = (0..PREVIEW).map(|_| self.draw(&mut context.rng)).collect();
            let turning = hypothesis::turning(&samples, &context.model, &mut context.rng);
            let scored =
                turning.into_iter().filter_map(|scene| Some((self.score(&scene, top)?, scene)));
            let best =
                scored.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 >= PROMISE * top);
            found.extend(best.map(|(_, scene)| polisher.approach(scene)));
        }
        Ok(found)
    }

    /// The score on the working set, unless the preview falls far short of `top`.
    fn score(&self, scene: &Scene, top: f64) -> Option<f64> {
        let (count, previewed) = (self.working.len(), self.working.len().min(PREVIEW));
        let preview = score(scene, self.working, 0..previewed);
        (preview * count as f64 > PROMISE * top * previewed as f64)
            .then(|| preview + score(scene, self.working, previewed..count))
    }

    fn draw(&self, rng: &mut Rng) -> Sample {
        let from_second = if self.groups[1].is_empty() { 0 } else { 2 + rng.below(2) };
        let mut chosen = [usize::MAX; SAMPLE];
        for slot in 0..SAMPLE {
            let group = self.groups[usize::from(slot < from_second)];
            let mut draws = std::iter::repeat_with(|| group[rng.below(group.len())]);
            chosen[slot] = draws.find(|i| !chosen.contains(i)).expect("the draws never end");
        }
        hypothesis::sample(self.tracks, chosen)
    }

    /// How many samples make it unlikely that a better scene than `best` was missed.
    fn samples_needed(&self, best: &Bundle, budget: Budget, context: &Context) -> usize {
        let gate2 = Polisher::new(context, self.working).gate(best.loss(&context.model)).powi(2);
        let inliers = best.errors.iter().filter(|&&error2| error2 <= gate2).count() as f64;
        let clean = match self.groups {
            [_, []] => (inliers / self.working.len() as f64).powi(budget.points as i32),
            [on, off] => {
                ((inliers - on.len().min(WORKING / 2) as f64).max(0.0) / off.len() as f64).powi(3)
            }
        };
        (MISS.ln() / (-budget.useful * clean - f64::EPSILON).ln_1p()).ceil() as usize
    }
}
