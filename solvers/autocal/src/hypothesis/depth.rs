//! Hypotheses from the three-view depth relaxations, by homotopy continuation.
//!
//! The first sample of a batch has all its paths tracked, which finds the true root whatever the
//! scene. The others have only the few paths from the most similar stored scenes, which finds it
//! now and then, but several times as often for the time spent.

use minsolve_catalog::{autocal_ff000, autocal_fguv0, autocal_fguvs};
use minsolve_core::homotopy::Options;

use super::sample::{Budget, Sample, redone, undone};
use crate::camera::{Pose, Scene};
use crate::model::Model;
use crate::prior::Prior;

/// A generated solver, and the most general prior that it serves.
pub(super) struct Relaxation {
    prior: Prior,
    /// A batch's few-path calls take about as long as its complete one.
    pub budget: Budget,
    solve: fn(&Sample, &Model, &Options) -> Vec<Scene>,
}

/// The solvers have the same fields, in types of their own.
macro_rules! scenes_by {
    ($solver:ident) => {
        |sample, model, options| {
            let scene = |solution: &$solver::Solution| {
                let pose = |i: usize| Pose::new(solution.R[i], solution.t.row(i).transpose());
                let poses = vec![Pose::identity(), pose(0), pose(1)];
                Scene { camera: redone(&solution.K, model), poses }
            };
            let input = $solver::Input { x: undone(sample, model) };
            $solver::solve_with(&input, options).0.iter().map(scene).collect()
        }
    };
}

/// By their number of paths. `autocal_ffuv0` is left out: it has more than the more general ones.
static RELAXATIONS: [Relaxation; 3] = [
    Relaxation {
        prior: Prior::FF000,
        budget: Budget { points: 4, batch: 128, most: 16_384, useful: 0.03 },
        solve: scenes_by!(autocal_ff000),
    },
    Relaxation {
        prior: Prior::FGUV0,
        budget: Budget { points: 5, batch: 1024, most: 32_768, useful: 0.002 },
        solve: scenes_by!(autocal_fguv0),
    },
    Relaxation {
        prior: Prior::FGUVS,
        budget: Budget { points: 6, batch: 1024, most: 16_384, useful: 0.002 },
        solve: scenes_by!(autocal_fguvs),
    },
];

impl Relaxation {
    /// The smallest one that allows every camera of the prior.
    pub fn serving(prior: Prior) -> &'static Self {
        let [.., largest] = &RELAXATIONS;
        RELAXATIONS.iter().find(|relaxation| relaxation.prior.contains(prior)).unwrap_or(largest)
    }

    pub fn propose(&self, samples: &[Sample], model: &Model) -> Vec<Scene> {
        let options = std::iter::once(Options::default()).chain(std::iter::repeat(Options::fast()));
        samples
            .iter()
            .zip(options)
            .flat_map(|(sample, options)| (self.solve)(sample, model, &options))
            .collect()
    }
}
