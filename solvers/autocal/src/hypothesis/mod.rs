//! Three-view scenes from minimal samples, by the catalogue's generated solvers.
//!
//! Every solver sees the image points with the nominal camera undone, so known intrinsics are
//! normalised away and the rest are near those of the identity. A hypothesis may have more freedom
//! than the prior, or less; local optimisation then imposes the prior.

mod depth;
mod pairs;
mod projective;
mod sample;

use minsolve_core::random::Rng;

use self::depth::Relaxation;
pub(crate) use self::pairs::absolute_poses;
pub(crate) use self::sample::{Budget, SAMPLE, Sample, sample};
use crate::camera::{Intrinsics, Pose, Scene};
use crate::model::Model;
use crate::options::Solver;

/// Guessed focal lengths lie between these multiples of the image's longer side: fields of view
/// from 120 to 14 degrees. Optimisation reaches the ones beyond.
const GUESSED_FOCAL: [f64; 2] = [0.3, 4.0];

/// A hypothesis with a focal length outside these multiples is noise.
const SANE_FOCAL: [f64; 2] = [0.03, 300.0];

/// For the action-matrix solvers: several of the widest SIMD batches at once, and enough in all for
/// 70% of wrong tracks.
const QUICK: Budget = Budget { points: SAMPLE, batch: 128, most: 16_384, useful: 0.25 };

/// One choice of solvers, for one model.
pub(crate) struct Source {
    solver: Solver,
    model: Model,
    pub budget: Budget,
}

impl Source {
    pub fn new(solver: Solver, model: &Model) -> Self {
        let budget = match solver {
            Solver::Depth => Relaxation::serving(model.prior).budget,
            Solver::FivePoint => Budget { points: 5, ..QUICK },
            _ => QUICK,
        };
        Self { solver, model: *model, budget }
    }

    /// Every scene that the solvers find for the samples.
    pub fn propose(&self, samples: &[Sample], rng: &mut Rng) -> Vec<Scene> {
        let model = &self.model;
        let mut five_point = |samples: &[Sample]| {
            let guesses: Vec<_> =
                samples.iter().map(|sample| (sample, guess(model, rng))).collect();
            pairs::calibrated(&guesses)
        };
        let mut scenes = match self.solver {
            Solver::Auto if model.prior.unknown[..2] == [true; 2] => {
                let (first, second) = samples.split_at(samples.len() / 2);
                [pairs::shared_focal(first, model), five_point(second)].concat()
            }
            Solver::Auto | Solver::FivePoint => five_point(samples),
            Solver::SharedFocal => pairs::shared_focal(samples, model),
            Solver::Kruppa => pairs::calibrated(&projective::kruppa(samples, model)),
            Solver::Modulus => pairs::calibrated(&projective::modulus(samples, model)),
            Solver::Depth => Relaxation::serving(model.prior).propose(samples, model),
        };
        let sane = |focal: f64| (SANE_FOCAL[0]..SANE_FOCAL[1]).contains(&focal);
        scenes.retain(|scene| sane(scene.camera.fx) && sane(scene.camera.fy));
        scenes
    }
}

/// Scenes in which the camera only turns, at guessed focal lengths.
pub(crate) fn turning(samples: &[Sample], model: &Model, rng: &mut Rng) -> Vec<Scene> {
    let of_sample = |sample: &Sample| {
        let camera = guess(model, rng);
        let pose = |view: usize| {
            Pose::aligning(
                (0..2).map(|i| (camera.ray(&sample[0][i]), camera.ray(&sample[view][i]))),
            )
        };
        Some(Scene { camera, poses: vec![Pose::identity(), pose(1)?, pose(2)?] })
    };
    samples.iter().filter_map(of_sample).collect()
}

/// An allowed camera with a random focal length, if that is unknown.
fn guess(model: &Model, rng: &mut Rng) -> Intrinsics {
    let [low, high] = GUESSED_FOCAL;
    match model.prior.unknown {
        [true, true, ..] => model.zoomed(low * (high / low).powf(rng.uniform())),
        _ => model.nominal,
    }
}
