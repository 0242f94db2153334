//! Bundle adjustment of one camera, its poses and the points, under a robust loss.
//!
//! It works by variable projection: a Newton step moves the cameras, and every point is then
//! triangulated again. Self-calibration has long curved valleys, which a straight step leaves. A
//! step that fails is therefore followed by steps of the poses alone before it is shortened.

mod evidence;
mod jacobian;
mod loss;
mod normal;
pub(crate) mod plane;
pub(crate) mod point;
mod sparse;

use nalgebra::Vector4;

pub(crate) use self::evidence::Evidence;
pub(crate) use self::jacobian::{EXTENDED_CAMERA, EXTENDED_VIEW, LENS_TERMS, POSE, Projection};
pub(crate) use self::loss::Loss;
pub(crate) use self::normal::{NormalEquations, Reduced, Weight};
use crate::camera::{INTRINSICS, Intrinsics, Parameters, Scene};
use crate::model::Model;
use crate::tracks::TrackList;

/// No keypoint is taken to be more precise than this, in pixels, so exact data keeps finite
/// weights.
const NOISE_FLOOR: f64 = 0.01;

/// The most curvature that a step lets the loss take away. With all of it, steps overshoot.
const STEP_FLATTENING: f64 = 0.7;

/// A failed step is shortened by this factor, and a good one lengthened again.
const SHORTENING: f64 = 3.0;

/// Below this share of the Newton step, the adjustment has stalled.
const SHORTEST: f64 = 0.01;

/// Steps of the poses alone that may fallback a failed step.
const CORRECTIONS: usize = 2;

/// One step changes a focal length by at most this share, which also keeps it positive.
const MAX_ZOOM: f64 = 0.4;

/// When an adjustment stops.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    steps: usize,
    /// The cost that a step must promise to remove. A half is one standard deviation.
    gain: f64,
}

impl Effort {
    /// Enough to tell minima apart.
    pub const ROUGH: Self = Self { steps: 4, gain: 0.5 };
    /// To within a twentieth of a standard deviation.
    pub const FULL: Self = Self { steps: 30, gain: 1e-3 };
}

/// A scene, and the tracks that agree with it.
#[derive(Clone)]
pub(crate) struct Bundle {
    pub scene: Scene,
    /// Only the observations that agree.
    pub tracks: TrackList,
    /// Each track's position in the list that it was gathered from.
    pub sources: Vec<usize>,
    pub points: Vec<Vector4<f64>>,
    /// Each track's squared reprojection error.
    pub errors: Vec<f64>,
    /// The number of leading poses that an adjustment does not move.
    held: usize,
}

/// What an adjustment changes.
struct State {
    scene: Scene,
    points: Vec<Vector4<f64>>,
    errors: Vec<f64>,
}

impl Bundle {
    /// Triangulates the tracks of at least `shortest` views, and keeps what reprojects within
    /// `gate`.
    pub fn gather(scene: Scene, all: &TrackList, gate: f64, shortest: usize) -> Self {
        Self::anchored(scene.normalised(), 1, all, gate, shortest)
    }

    /// [`gather`](Self::gather) in a world whose frame and scale the first `held` poses fix.
    pub fn anchored(
        scene: Scene,
        held: usize,
        all: &TrackList,
        gate: f64,
        shortest: usize,
    ) -> Self {
        let (mut tracks, mut kept) = (TrackList::default(), Vec::new());
        let (mut sources, mut points, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        for (source, track) in all.iter().enumerate().filter(|(_, track)| track.len() >= shortest) {
            if let Some((point, error2)) = point::triangulate(&scene, track, gate, &mut kept) {
                tracks.push(kept.iter().copied());
                sources.push(source);
                points.push(point);
                errors.push(error2);
            }
        }
        Self { scene, tracks, sources, points, errors, held }
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// The number of free parameters, other than those of the points.
    pub fn fitted(&self, model: &Model) -> usize {
        POSE * (self.scene.poses.len() - self.held) - usize::from(self.held == 1)
            + model.prior.count()
            + 2 * usize::from(model.radial)
    }

    /// The loss at the noise level of the present residuals.
    pub fn loss(&self, model: &Model) -> Loss {
        let tracks = self.tracks.iter().map(<[_]>::len).zip(self.errors.iter().copied());
        Loss::measure(tracks, self.fitted(model), NOISE_FLOOR / model.frame.unit())
    }

    /// How track `i` counts under `loss`, with a flattening of at most `flattening`.
    pub fn weight(&self, i: usize, loss: Loss, flattening: f64) -> Weight {
        let factor = loss.weight(self.tracks[i].len(), self.errors[i]);
        Weight { factor, flattening: loss.flattening(self.errors[i]).min(flattening) }
    }

    /// The normal equations with this bundle's tracks and weights, at some scene and points.
    pub fn equations<const C: usize, const V: usize>(
        &self,
        scene: &Scene,
        points: &[Vector4<f64>],
        loss: Loss,
        flattening: f64,
    ) -> NormalEquations<C, V> {
        let mut equations = NormalEquations::new(scene, self.held);
        for (i, track) in self.tracks.iter().enumerate() {
            equations.add(scene, track, &points[i], self.weight(i, loss, flattening));
        }
        equations
    }

    /// The normal equations at the present state, reduced to the intrinsics.
    pub fn reduce(&self, loss: Loss, flattening: f64) -> Option<Reduced> {
        self.reduce_at(&self.scene, &self.points, loss, flattening)
    }

    /// The same at some other scene and points.
    pub fn reduce_at(
        &self,
        scene: &Scene,
        points: &[Vector4<f64>],
        loss: Loss,
        flattening: f64,
    ) -> Option<Reduced> {
        self.equations::<INTRINSICS, POSE>(scene, points, loss, flattening).reduce(scene)
    }

    /// Lowers the cost over the cameras that `model` allows.
    pub fn adjust(&mut self, model: &Model, loss: Loss, effort: Effort) {
        let mut cost = self.cost(model, loss, &self.scene.camera, &self.errors);
        let mut length: f64 = 1.0;
        for _ in 0..effort.steps {
            let Some(reduced) = self.reduce(loss, STEP_FLATTENING) else { return };
            let camera = self.scene.camera;
            let evidence = reduced.evidence().with(model.pull(&camera));
            let step = evidence.step(&model.directions(&camera));
            let last = reduced.view_gain - step.dot(&evidence.gradient) / 2.0 < effort.gain;
            length =
                length.min(MAX_ZOOM / (step[0] / camera.fx).abs().max((step[1] / camera.fy).abs()));
            let (state, lower) = loop {
                let scene = moved(&self.scene, &reduced, &step, length);
                match self.attempt(scene, model, loss, cost, if last { 0 } else { CORRECTIONS }) {
                    Some(better) => break better,
                    None if last || length < SHORTEST => return,
                    None => length /= SHORTENING,
                }
            };
            (self.scene, self.points, self.errors) = (state.scene, state.points, state.errors);
            (cost, length) = (lower, (length * SHORTENING).min(1.0));
            if last {
                return;
            }
        }
    }

    /// The state and cost at `scene`, or after some corrections of its poses, if the cost is lower.
    fn attempt(
        &self,
        scene: Scene,
        model: &Model,
        loss: Loss,
        to_beat: f64,
        corrections: usize,
    ) -> Option<(State, f64)> {
        let mut state = self.triangulated(scene);
        for remaining in (0..=corrections).rev() {
            let cost = self.cost(model, loss, &state.scene.camera, &state.errors);
            if cost < to_beat {
                return Some((state, cost));
            }
            if remaining > 0 {
                let reduced = self.reduce_at(&state.scene, &state.points, loss, 0.0)?;
                state = self.triangulated(moved(&state.scene, &reduced, &Parameters::zeros(), 1.0));
            }
        }
        None
    }

    fn triangulated(&self, scene: Scene) -> State {
        let fit = |(track, &start)| match point::refine(&scene, track, start) {
            (_, f64::INFINITY) => point::refine(&scene, track, point::guess(&scene, track)),
            found => found,
        };
        let (points, errors) = self.tracks.iter().zip(&self.points).map(fit).unzip();
        State { scene, points, errors }
    }

    fn cost(&self, model: &Model, loss: Loss, camera: &Intrinsics, errors: &[f64]) -> f64 {
        // A point that falls behind a camera counts as missing by the whole image.
        let of_track = |(track, error2): (&[_], &f64)| loss.cost(track.len(), error2.min(1.0));
        let tracks: f64 = self.tracks.iter().zip(errors).map(of_track).sum();
        tracks + model.pull(camera).0.norm_squared() / 2.0
    }
}

/// The scene after `length` times the Newton step that moves the intrinsics by `step`.
fn moved(scene: &Scene, reduced: &Reduced, step: &Parameters, length: f64) -> Scene {
    let pose_step = reduced.view_step(step) * length;
    let mut poses = scene.poses.clone();
    for (pose, step) in poses.iter_mut().rev().zip(pose_step.as_slice().rchunks(POSE)) {
        *pose = pose.moved(step);
    }
    Scene { camera: Intrinsics::new(scene.camera.parameters() + step * length), poses }
}
