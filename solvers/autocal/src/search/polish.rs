//! Alternates between choosing inliers, measuring their noise and adjusting the bundle.
//!
//! The gate stays loose until the noise has settled. A facade fits a whole family of wrong cameras
//! closely, and a tight gate would shut out the few points off it that lead to the right one.

use minsolve_core::random::Rng;
use nalgebra::Vector2;

use super::context::{Context, LOOSE_GATE, MIN_TRACKS};
use crate::bundle::{Bundle, Effort, Loss, plane};
use crate::camera::{Intrinsics, K1, Pose, Scene};
use crate::model::Model;
use crate::tracks::TrackList;

/// The gate in deviations of the noise. Keypoints have heavy tails, which the loss already
/// discounts.
const GATE: f64 = 8.0;

/// The gate is at least this many pixels.
const LEAST_GATE: f64 = 1.0;

/// The noise has settled when a round lowers it by less than this share.
const SETTLED: f64 = 0.1;

/// Rounds at the loose gate.
const MAX_ROUNDS: usize = 8;

/// Distortion is modelled when it takes this much off the cost of each track: about a hundredth of
/// the squared error. Less is left to the standard deviations.
const DISTORTION_GAIN: f64 = 0.02;

/// And at least this much in all, which chance gives two parameters once in ten million times.
const LEAST_DISTORTION_GAIN: f64 = 16.0;

/// A camera that only turns is accepted if it keeps this share of the inliers,
const TURNING_SHARE: f64 = 0.97;

/// and raises the noise by less than this factor. Without depths to absorb any, a factor of 1.2 is
/// due.
const TURNING_NOISE: f64 = 1.5;

/// With this share of the points on one plane, a few wrong ones off it could decide the camera.
const FACADE: f64 = 0.9;

/// Fits scenes to one list of tracks.
pub(super) struct Polisher<'a> {
    model: Model,
    tracks: &'a TrackList,
    threshold: Option<f64>,
    /// The fewest views of a track that is used.
    shortest: usize,
}

impl<'a> Polisher<'a> {
    pub fn new(context: &Context, tracks: &'a TrackList) -> Self {
        let threshold = context.options.threshold.map(|pixels| pixels / context.model.frame.unit());
        Self { model: context.model, tracks, threshold, shortest: 3 }
    }

    /// The largest reprojection error of an inlier.
    pub fn gate(&self, loss: Loss) -> f64 {
        let measured =
            (GATE * loss.noise).max(LEAST_GATE / self.model.frame.unit()).min(LOOSE_GATE);
        self.threshold.unwrap_or(measured)
    }

    /// Lets in tracks of two views, unless the longer ones of `settled` nearly all lie on a plane.
    /// A mismatch along the epipolar line passes for a point off that plane, where it has great
    /// leverage.
    pub fn admitting_pairs(self, settled: &Bundle, rng: &mut Rng) -> Self {
        let safe = self.tracks.iter().any(|track| track.len() == 2) && {
            let flattened = plane::flatten(settled, settled.loss(&self.model), rng);
            (flattened.iter().flatten().count() as f64) < FACADE * settled.len() as f64
        };
        Self { shortest: if safe { 2 } else { 3 }, ..self }
    }

    pub fn gather(&self, scene: Scene, gate: f64) -> Bundle {
        Bundle::gather(scene, self.tracks, gate, self.shortest)
    }

    /// Takes a rough scene, whose camera the model need not allow, to the nearest minimum.
    pub fn approach(&self, mut scene: Scene) -> Bundle {
        let gate = LOOSE_GATE.max(self.threshold.unwrap_or(0.0));
        let allowed = self.model.constrain(&scene.camera);
        if self.model.distance(&allowed, &scene.camera) > f64::EPSILON.sqrt() {
            // The allowed camera may miss by more than the gate until the poses have followed it.
            let inliers = self.gather(scene.clone(), gate).tracks;
            let mut bundle = Bundle::gather(Scene { camera: allowed, ..scene }, &inliers, 1.0, 3);
            bundle.adjust(&self.model, bundle.loss(&self.model), Effort::ROUGH);
            scene = bundle.scene;
        }
        let mut bundle = self.gather(scene, gate);
        for _ in 0..MAX_ROUNDS {
            let before = bundle.loss(&self.model);
            bundle.adjust(&self.model, before, Effort::ROUGH);
            let (count, noise) = (bundle.len() as f64, bundle.loss(&self.model).noise);
            bundle = self.gather(bundle.scene, gate);
            if noise > (1.0 - SETTLED) * before.noise
                && (bundle.len() as f64) < (1.0 + SETTLED) * count
            {
                break;
            }
        }
        bundle
    }

    /// Takes a rough scene to the nearest minimum, and keeps only its inliers.
    pub fn settle(&self, scene: Scene) -> Bundle {
        self.finish(self.approach(scene))
    }

    /// Adjusts fully, on the inliers of a bundle that is near its minimum. The bundle may have been
    /// gathered from other tracks.
    pub fn finish(&self, near: Bundle) -> Bundle {
        let loss = near.loss(&self.model);
        let mut bundle = self.gather(near.scene, self.gate(loss));
        if bundle.len() >= MIN_TRACKS {
            bundle.adjust(&self.model, bundle.loss(&self.model), Effort::FULL);
        }
        bundle
    }

    /// The cost of every track. An observation that the bundle left out costs as one at the gate.
    pub fn costs(&self, bundle: &Bundle, loss: Loss) -> Vec<f64> {
        let gate2 = self.gate(loss).powi(2);
        let ceiling = |length: usize| loss.cost(length, gate2 * length as f64);
        let mut costs: Vec<f64> = self.tracks.iter().map(|track| ceiling(track.len())).collect();
        for (i, &source) in bundle.sources.iter().enumerate() {
            let length = self.tracks[source].len();
            let dropped = (length - bundle.tracks[i].len()) as f64;
            costs[source] =
                costs[source].min(loss.cost(length, bundle.errors[i] + dropped * gate2));
        }
        costs
    }

    /// The fit in which the camera only turns, if it is about as good. Left free, translations
    /// would fit the noise, and lend the scene a depth that it does not show.
    pub fn without_baseline(&self, free: &Bundle) -> Option<Bundle> {
        let (camera, poses) = (free.scene.camera, &free.scene.poses);
        let mut pairs = vec![Vec::new(); poses.len()];
        for (track, point) in free.tracks.iter().zip(&free.points) {
            let direction = poses[0].apply(point);
            track.iter().for_each(|o| pairs[o.view].push((direction, camera.ray(&o.at))));
        }
        let mut poses: Vec<Pose> =
            pairs.into_iter().map(|p| Pose::aligning(p.into_iter())).collect::<Option<_>>()?;
        poses[0] = Pose::identity();
        let (scene, enough) =
            (Scene { camera, poses }, (TURNING_SHARE * free.len() as f64) as usize);
        let noise = free.loss(&self.model).noise;
        if self.gather(scene.clone(), LOOSE_GATE).len() < enough {
            return None;
        }
        let turning = self.settle(scene);
        (turning.len() >= enough && turning.loss(&self.model).noise < TURNING_NOISE * noise)
            .then_some(turning)
    }

    /// The fit with radial distortion, if it is clearly better than the pinhole fit.
    pub fn with_distortion(&self, pinhole: &Bundle) -> Option<Bundle> {
        let radial = Self { model: Model { radial: true, ..self.model }, ..*self };
        let (camera, needed) = (&pinhole.scene.camera, distortion_threshold(pinhole));
        // The score test spares an undistorted camera the second fit. It understates a large gain.
        let evidence = pinhole.reduce(pinhole.loss(&self.model), 0.0)?.evidence();
        let evidence = evidence.with(self.model.pull(camera));
        let gain = |model: &Model| evidence.gain(&model.directions(camera));
        if gain(&radial.model) - gain(&self.model) < needed / 2.0 {
            return None;
        }
        let distorted = radial.settle(pinhole.scene.clone());
        let loss = distorted.loss(&radial.model);
        let total = |bundle| self.costs(bundle, loss).iter().sum::<f64>();
        (total(pinhole) - total(&distorted) > needed).then_some(distorted)
    }

    /// Whether a fit with radial distortion would be about as good without it, by Wald's test.
    pub fn distortion_is_idle(&self, distorted: &Bundle) -> bool {
        let camera @ Intrinsics { k1, k2, .. } = distorted.scene.camera;
        let gain = distorted.reduce(distorted.loss(&self.model), 0.0).and_then(|reduced| {
            let evidence = reduced.evidence().with(self.model.pull(&camera));
            let covariance = evidence.covariance(&self.model.directions(&camera));
            let k = Vector2::new(k1, k2);
            Some(k.dot(&(covariance.fixed_view::<2, 2>(K1, K1).try_inverse()? * k)) / 2.0)
        });
        // Where the focal length is open, so is the size of the distortion, and only a refit tells.
        gain.is_some_and(|gain| gain < distortion_threshold(distorted) / 2.0) && {
            let pinhole = Self { model: Model { radial: false, ..self.model }, ..*self };
            let camera = Intrinsics { k1: 0.0, k2: 0.0, ..camera };
            let plain = pinhole.settle(Scene { camera, ..distorted.scene.clone() });
            let loss = distorted.loss(&self.model);
            let total = |bundle| self.costs(bundle, loss).iter().sum::<f64>();
            total(&plain) - total(distorted) < distortion_threshold(distorted) / 2.0
        }
    }
}

/// The cost that distortion must take off a bundle to be modelled.
fn distortion_threshold(bundle: &Bundle) -> f64 {
    LEAST_DISTORTION_GAIN.max(DISTORTION_GAIN * bundle.len() as f64)
}
