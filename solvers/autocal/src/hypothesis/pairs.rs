//! Hypotheses from the relative pose of two views, with the remaining view placed by P3P.

use minsolve_catalog::{abspose_p3p, relpose_5pt, relpose_shared_focal_6pt};
use minsolve_core::Batch;
use minsolve_core::solver::Stage;
use nalgebra::{Matrix3, SMatrix, Vector3, Vector4};

use super::sample::{Sample, undone};
use crate::bundle::point;
use crate::camera::{Intrinsics, Pose, Scene};
use crate::model::Model;
use crate::tracks::Observation;

/// Samples are plentiful, so none is worth the fallback. Where the camera has not moved, every one would need it.
const LAST_STAGE: Stage = Stage::Retry;

/// P3P's pose must bring a fourth point within this share of the image's longer side. That forgives
/// a wrong focal length, and spares scoring most samples with a wrong track.
const FOURTH_POINT: f64 = 0.08;

/// The view that is paired with the first for sample `i`. Mostly it is the farthest, but any one
/// pair may lack a baseline or be critical.
fn partner(i: usize) -> usize {
    if i % 4 == 3 { 1 } else { 2 }
}

/// Scenes from six points, for an unknown focal length and the nominal camera's other intrinsics.
pub(super) fn shared_focal(samples: &[Sample], model: &Model) -> Vec<Scene> {
    let input = |(i, sample)| {
        let x = undone(sample, model);
        relpose_shared_focal_6pt::Input { x1: x[0], x2: x[partner(i)] }
    };
    let inputs: Vec<_> = samples.iter().enumerate().map(input).collect();
    let mut solved = Batch::default();
    relpose_shared_focal_6pt::fill_batch(&inputs, &mut solved, LAST_STAGE);
    complete(solved.iter().enumerate().flat_map(|(i, solutions)| {
        solutions
            .iter()
            .map(move |s| (&samples[i], partner(i), model.zoomed(s.f), Pose::new(s.R, s.t)))
    }))
}

/// Scenes from five points, each sample with its own camera.
pub(super) fn calibrated(cases: &[(&Sample, Intrinsics)]) -> Vec<Scene> {
    let input = |(i, (sample, camera)): (usize, &(&Sample, Intrinsics))| {
        let rays =
            |view: usize| SMatrix::from_fn(|point, axis| camera.ray(&sample[view][point])[axis]);
        relpose_5pt::Input { x1: rays(0), x2: rays(partner(i)) }
    };
    let inputs: Vec<_> = cases.iter().enumerate().map(input).collect();
    let mut solved = Batch::default();
    relpose_5pt::fill_batch(&inputs, &mut solved, LAST_STAGE);
    complete(solved.iter().enumerate().flat_map(|(i, solutions)| {
        solutions.iter().map(move |s| (cases[i].0, partner(i), cases[i].1, Pose::new(s.R, s.t)))
    }))
}

/// Adds the remaining view to each sample's camera and the pose of its partner view.
fn complete<'a>(pairs: impl Iterator<Item = (&'a Sample, usize, Intrinsics, Pose)>) -> Vec<Scene> {
    let (mut inputs, mut pending) = (Vec::new(), Vec::new());
    for (sample, partner, camera, pose) in pairs {
        let scene = Scene { camera, poses: vec![Pose::identity(), pose, pose] };
        let triangulated = |i: usize| {
            point::guess(
                &scene,
                &[0, partner].map(|view| Observation { view, at: sample[view][i] }),
            )
        };
        let remaining = 3 - partner;
        inputs.push(p3p_input(
            [0, 1, 2].map(|i| (camera.ray(&sample[remaining][i]), triangulated(i))),
        ));
        pending.push((
            triangulated(3),
            Observation { view: remaining, at: sample[remaining][3] },
            scene,
        ));
    }
    let mut scenes = Vec::new();
    for (solutions, (point, fourth, mut scene)) in
        abspose_p3p::solve_batch(&inputs).iter().zip(pending)
    {
        for solution in solutions {
            scene.poses[fourth.view] = Pose::new(solution.R, solution.t);
            if point::error2(&scene, &fourth, &point) < FOURTH_POINT * FOURTH_POINT {
                scenes.push(scene.clone());
            }
        }
    }
    scenes
}

/// A point at infinity makes the input infinite, and the solver then returns nothing.
fn p3p_input(matches: [(Vector3<f64>, Vector4<f64>); 3]) -> abspose_p3p::Input {
    abspose_p3p::Input {
        x: Matrix3::from_fn(|i, axis| matches[i].0[axis]),
        X: Matrix3::from_fn(|i, axis| matches[i].1[axis] / matches[i].1.w),
    }
}

/// The poses that see three points along three rays, and the pose at the origin that comes nearest.
pub(crate) fn absolute_poses(matches: [(Vector3<f64>, Vector4<f64>); 3]) -> Vec<Pose> {
    let solutions = abspose_p3p::solve(&p3p_input(matches));
    if solutions.is_empty() {
        return Pose::aligning(matches.iter().map(|(ray, point)| (point.xyz(), *ray)))
            .into_iter()
            .collect();
    }
    solutions.iter().map(|solution| Pose::new(solution.R, solution.t)).collect()
}
