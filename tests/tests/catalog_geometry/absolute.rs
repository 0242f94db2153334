//! Solvers for a camera among known points, and for a point among known cameras.

use minsolve_catalog::{
    abspose_focal_p35p, abspose_focal_radial_p4p, abspose_focal_radial_planar_p4p,
    abspose_optimal_pnp, abspose_rolling_shutter_6pt, triangulation_3view,
};
use nalgebra::{Matrix3, Rotation3, SVector, Vector3};

use crate::scene::{Case, ORIGIN, Pose, check, close, rows};

/// Whether `R` and `t` are `pose`, for a world whose coordinates are moved by `ORIGIN`.
fn is_pose(R: Matrix3<f64>, t: Vector3<f64>, pose: Pose) -> bool {
    close(R, pose.R) && close((R * ORIGIN + t) / 6.0, pose.t / 6.0)
}

#[test]
fn pose_and_focal_length() {
    use abspose_focal_p35p::{Input, solve};
    check(&Case::except(&[]), |scene| {
        let (points, pose, lens) = (scene.points(), scene.pose(), scene.lens());
        let mut x = rows(points, |X| lens.pinhole(pose.apply(X)));
        x[(3, 1)] += 5.0;
        solve(&Input { x, X: rows(points, |X| X + ORIGIN) })
            .iter()
            .any(|s| lens.has_focal(s.f) && is_pose(s.R, s.t, pose))
    });
}

#[test]
fn pose_focal_length_and_distortion() {
    use abspose_focal_radial_p4p::{Input, solve};
    check(&Case::except(&[Case::Planar]), |scene| {
        let (points, pose, lens) = (scene.points(), scene.pose(), scene.lens());
        let x = rows(points, |X| lens.distorted(pose.apply(X)));
        solve(&Input { x, X: rows(points, |X| X + ORIGIN) })
            .iter()
            .any(|s| lens.has_focal(s.f) && lens.has_distortion(s.k) && is_pose(s.R, s.t, pose))
    });
}

#[test]
fn pose_focal_length_and_distortion_from_a_plane() {
    use abspose_focal_radial_planar_p4p::{Input, solve};
    check(&[Case::Planar], |scene| {
        let (points, pose, lens) = (scene.points(), scene.pose(), scene.lens());
        let x = rows(points, |X| lens.distorted(pose.apply(X)));
        solve(&Input { x, X: rows(points, |X| X + ORIGIN) })
            .iter()
            .any(|s| lens.has_focal(s.f) && lens.has_distortion(s.k) && is_pose(s.R, s.t, pose))
    });
}

/// Points in a plane through the camera leave the solver no rough alignment to start from.
#[test]
fn least_squares_pose_from_rays_in_one_plane() {
    use abspose_optimal_pnp::{Input, solve};
    for slope in [0.0, 0.7, -1.0] {
        check(&[Case::General, Case::NoRotation, Case::Opposite], |scene| {
            let (seen, pose) =
                (scene.points().map(|X| Vector3::new(X.x, slope * X.x, X.z)), scene.pose());
            let X = rows(seen, |X| pose.R.transpose() * (X - pose.t) + ORIGIN);
            let solutions =
                solve(&Input { x: rows(seen, |X| X), X, weights: SVector::repeat(1.0) });
            let is_rotation =
                |R: Matrix3<f64>| (R.transpose() * R - Matrix3::identity()).norm() < 1e-12;
            solutions.iter().all(|s| is_rotation(s.R))
                && solutions.iter().any(|s| is_pose(s.R, s.t, pose))
        });
    }
}

#[test]
fn least_squares_pose() {
    use abspose_optimal_pnp::{Input, solve};
    for used in [4, 16] {
        check(&Case::except(&[]), |scene| {
            let (points, pose) = (scene.points(), scene.pose());
            let mut input = Input {
                x: rows(points, |X| pose.apply(X)),
                X: rows(points, |X| X + ORIGIN),
                weights: SVector::repeat(1.0),
            };
            for row in used..points.len() {
                input.x.row_mut(row).fill(0.0);
                input.X.row_mut(row).fill(0.0);
                input.weights[row] = 0.0;
            }
            let solutions = solve(&input);
            let best = solutions.iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
            best.is_some_and(|s| is_pose(s.R, s.t, pose))
        });
    }
}

#[test]
fn least_squares_pose_with_noise() {
    use abspose_optimal_pnp::{Input, solve};
    check(&[Case::General, Case::Planar, Case::Opposite], |scene| {
        let (points, pose) = (scene.points::<16>(), scene.pose());
        let rays = points.map(|X| (pose.apply(X).normalize() + scene.normal() * 1e-3).normalize());
        let weights = SVector::from_fn(|_, _| scene.uniform(0.5, 2.0));
        let cost = |pose: Pose| -> f64 {
            (0..16).map(|i| weights[i] * rays[i].cross(&pose.apply(points[i])).norm_squared()).sum()
        };
        let solutions = solve(&Input { x: rows(rays, |x| x), X: rows(points, |X| X), weights });
        let best = solutions.iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
        best.is_some_and(|s| {
            (cost(Pose { R: s.R, t: s.t }) / s.cost - 1.0).abs() < 1e-6 && s.cost < cost(pose)
        })
    });
}

#[test]
fn rolling_shutter() {
    use abspose_rolling_shutter_6pt::{Input, solve};
    for speed in [0.0, 0.1] {
        check(&Case::except(&[Case::Planar]), |scene| {
            let (points, pose) = (scene.points(), scene.pose());
            let (omega, v) = (scene.normal::<3>() * speed * 0.5, scene.normal::<3>() * speed);
            // The row in which a point is seen depends on where the camera is by then.
            let x = rows(points, |X| {
                let seen = |y: f64| pose.apply(X) + y * (omega.cross(&(pose.R * X)) + v);
                let at = seen((0..60).fold(0.0, |y, _| seen(y).y / seen(y).z));
                at.xy() / at.z
            });
            let X = rows(points, |X| X + ORIGIN);
            let rough = Rotation3::new(scene.normal() * 0.01) * pose.R;
            // Each solve from the last one's rotation squares the error of the linearisation.
            let nearest = |R0| {
                let solutions = solve(&Input { x, X, R0 });
                let gap = |s: &abspose_rolling_shutter_6pt::Solution| (s.omega - omega).norm();
                solutions.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).cloned()
            };
            (0..4).fold(nearest(rough), |last, _| nearest(last?.R)).is_some_and(|s| {
                let moved = s.v + s.omega.cross(&(s.R * ORIGIN));
                is_pose(s.R, s.t, pose) && close(s.omega, omega) && close(moved / 6.0, v / 6.0)
            })
        });
    }
}

#[test]
fn triangulation() {
    use triangulation_3view::{Input, solve};
    for noise in [0.0, 1.0] {
        check(&Case::except(&[]), |scene| {
            let ([point], K) = (scene.points(), scene.intrinsics());
            let [second, third] = scene.poses();
            let poses = [Pose::identity(), second, third];
            let image = |pose: Pose, X| (K * pose.apply(X)).xy() / pose.apply(X).z;
            let x = rows(poses, |pose| image(pose, point) + scene.normal() * noise);
            let cost = |X| (rows(poses, |pose| image(pose, X)) - x).norm_squared();
            let P = poses.map(|pose| {
                K * Pose { t: pose.t - pose.R * ORIGIN, ..pose }.matrix() * scene.normal::<1>().x
            });
            let solutions = solve(&Input { P, x });
            solutions.iter().min_by(|a, b| a.cost.total_cmp(&b.cost)).is_some_and(|s| {
                let X = s.X - ORIGIN;
                let steps = [X.normalize(), Vector3::x(), Vector3::y()].map(|axis| axis * 1e-4);
                let is_least = steps.iter().all(|d| cost(X + d).min(cost(X - d)) > cost(X));
                is_least && (cost(X) - s.cost).abs() < 1e-4 && s.cost < cost(point) + 1e-9
            })
        });
    }
}
