//! Chooses the fast mode's anchors: the scenes from which real paths get furthest.
//!
//! Most scenes lie near a fold of their own, and their paths end at once in any direction. So each
//! candidate is tracked to its nearest neighbours, and scores the share of each segment that it covers and
//! each truth that it reaches. The share is what tells candidates apart when few paths arrive. Picking
//! anchors by their reach follows Hruby, Duff, Leykin and Pajdla (CVPR 2022).

use minsolve_core::Isa;
use minsolve_core::homotopy::PathStatus;
use minsolve_core::homotopy::internal::{
    Anchors, FastStart, Path, Scene, Settings, Workers, fast_ends,
};
use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;

use super::scenes;
use super::search::Search;
use crate::error::Result;

/// The most candidates, and the most for each path of a complete solve, which for few paths is as quick.
const MOST_CANDIDATES: usize = 8192;
const CANDIDATES_PER_PATH: usize = 32;
/// Fewer are tried for many parameters, so that they hold at most this many numbers.
const MOST_NUMBERS: usize = 1 << 19;
/// One candidate in this many is kept.
const KEPT: usize = 4;
/// The neighbours that each is tracked to.
const NEIGHBOURS: usize = 12;
/// Candidates between two looks at the clock.
const ROUND: usize = 512;
/// Fresh scenes for each candidate, on which the share that is found is measured.
const TRIALS: usize = 2;

const TASK: &str = "choosing the fast mode's anchors";

impl Search<'_> {
    /// For a start system of this many `paths`; `None` unless the sample gives true roots. Vector
    /// instruction sets all give the same.
    pub(super) fn anchors(&self, paths: usize) -> Result<Option<FastStart>> {
        if !self.scenes.have_roots() {
            return Ok(None);
        }
        let most = MOST_CANDIDATES.min(MOST_NUMBERS / self.scenes.parameters.max(1));
        let mut numbers: Vec<u32> = (0..most.min(CANDIDATES_PER_PATH * paths) as u32).collect();
        let candidates = Anchors::new(self.scenes, &numbers);
        numbers.truncate(candidates.scenes.len());
        let mut scores = Vec::new();
        for round in candidates.scenes.chunks(ROUND) {
            self.budget.check_time(TASK)?;
            self.budget.progress(|| TASK.to_owned());
            scores.extend(self.scores(round, &candidates));
        }
        numbers.order_by(|&a, &b| scores[b as usize].total_cmp(&scores[a as usize]));
        numbers.truncate(numbers.len().div_ceil(KEPT));
        let found =
            self.share_found(&Anchors::new(self.scenes, &numbers), TRIALS * scores.len())?;
        Ok(Some(FastStart { anchors: numbers, found }))
    }

    fn scores(&self, scenes: &[Scene], all: &Anchors) -> Vec<f64> {
        let (isa, mut trips) = (Isa::widest(), Vec::new());
        for (own, scene) in scenes.iter().enumerate() {
            let nearest = all.nearest(isa, &scene.parameters, 1 + NEIGHBOURS, all.scenes.len());
            trips.extend(nearest.into_iter().skip(1).map(|other| (own, &all.scenes[other])));
        }
        let path = |id: usize| {
            let (from, to) = (&scenes[trips[id].0], trips[id].1);
            Path::new(id, &from.root, &from.parameters, &to.parameters)
        };
        let paths: Vec<Path> = (0..trips.len()).map(path).collect();
        let (mut gains, system) = (vec![0.0; paths.len()], self.system);
        Workers { isa, ..self.workers }.track(system, Settings::REAL, &paths, &mut |id, end| {
            let arrived = end.status == PathStatus::Converged
                && system.metric.is_near(&end.point, &trips[id].1.root);
            gains[id] = 1.0 - end.remaining + f64::from(arrived);
            true
        });
        let mut scores = vec![0.0; scenes.len()];
        trips.iter().zip(gains).for_each(|(&(own, _), gain)| scores[own] += gain);
        scores
    }

    /// The share of `count` fresh scenes whose true root a batch reaches.
    fn share_found(&self, anchors: &Anchors, count: usize) -> Result<f64> {
        let mut rng = Rng::new(5);
        let scenes = (0..count).map(|_| scenes::draw(self.scenes, &mut rng));
        let scenes = scenes.collect::<Result<Vec<Scene>>>()?;
        let targets: Vec<_> = scenes.iter().map(|scene| &scene.parameters[..]).collect();
        let mut ends = fast_ends(self.system, anchors, Isa::widest(), &targets);
        ends.retain(|(id, end)| self.system.metric.is_near(&end.point, &scenes[*id].root));
        Ok(ends.len() as f64 / count.max(1) as f64)
    }
}
