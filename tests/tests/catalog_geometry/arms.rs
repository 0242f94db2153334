//! Both solvers of the six-joint arm, on the geometries of industrial robots and on the poses that people type.

use minsolve_catalog::{inverse_kinematics_6r as tracked, inverse_kinematics_6r_action as action};
use minsolve_core::homotopy::{Options, PathStatus};
use nalgebra::{Isometry3, Vector3, Vector6};

/// Lengths, offsets, and twists in degrees.
type Arm = [[f64; 6]; 3];

const PARALLEL: Arm = [
    [0.0, -0.61, -0.57, 0.0, 0.0, 0.0],
    [0.18, 0.0, 0.0, 0.17, 0.12, 0.11],
    [90.0, 0.0, 0.0, 90.0, -90.0, 0.0],
];
const SPHERICAL: Arm = [
    [0.05, 0.44, 0.03, 0.0, 0.0, 0.0],
    [0.33, 0.0, 0.0, 0.42, 0.0, 0.08],
    [-90.0, 0.0, -90.0, 90.0, -90.0, 180.0],
];
const OPPOSED: Arm = [
    [0.0, 0.71, 0.0, 0.0, 0.0, 0.0],
    [0.25, 0.0, 0.0, -0.54, 0.15, -0.16],
    [-90.0, 180.0, -90.0, 90.0, -90.0, 0.0],
];

fn hand([a, d, twist]: &Arm, angles: &Vector6<f64>) -> Isometry3<f64> {
    let link = |i: usize| {
        Isometry3::new(Vector3::z() * d[i], Vector3::z() * angles[i])
            * Isometry3::new(Vector3::x() * a[i], Vector3::x() * twist[i].to_radians())
    };
    (0..6).fold(Isometry3::identity(), |pose, i| pose * link(i))
}

/// The solutions of each solver for the pose of these `angles`, whose numbers are `rounded`, and the paths that were lost.
fn solve(
    arm: &Arm,
    angles: &Vector6<f64>,
    rounded: fn(f64) -> f64,
) -> ([Vec<Vector6<f64>>; 2], usize) {
    let ([a, d, twist], pose) = (arm.map(Vector6::from), hand(arm, angles));
    let (R, t) = (
        pose.rotation.to_rotation_matrix().matrix().map(rounded),
        pose.translation.vector.map(rounded),
    );
    let alpha = twist.map(f64::to_radians);
    let (ends, report) =
        tracked::solve_with(&tracked::Input { a, d, alpha, R, t }, &Options::default());
    let roots = action::solve(&action::Input { a, d, alpha, R, t });
    let found: [Vec<_>; 2] =
        [ends.iter().map(|s| s.theta).collect(), roots.iter().map(|s| s.theta).collect()];
    for theta in found.iter().flatten() {
        assert!((hand(arm, theta).to_matrix() - pose.to_matrix()).norm() < 1e-5, "{theta}");
    }
    (found, report.count(PathStatus::Lost) + report.count(PathStatus::Duplicate))
}

#[test]
fn regular_joints_come_back_from_exact_and_rounded_poses_with_no_path_lost() {
    let poses = [
        [25.0, -50.0, 35.0, 70.0, -55.0, 15.0],
        [90.0, -135.0, 45.0, -135.0, -135.0, -90.0],
        [180.0, 45.0, 45.0, 90.0, 45.0, 180.0],
    ];
    let roundings: [fn(f64) -> f64; 3] =
        [|x| x, |x| f64::from(x as f32), |x| (x * 1e6).round() / 1e6];
    for (arm, degrees) in
        [PARALLEL, SPHERICAL, OPPOSED].iter().flat_map(|arm| poses.map(|pose| (arm, pose)))
    {
        let angles = Vector6::from(degrees).map(f64::to_radians);
        for rounded in roundings {
            let (found, lost) = solve(arm, &angles, rounded);
            let is_true =
                |theta: &Vector6<f64>| (theta - angles).map(|gap| (gap / 2.0).sin()).norm() < 1e-4;
            assert!(found.iter().all(|all| all.iter().any(is_true)), "{arm:?} at {degrees:?}");
            assert_eq!((found[0].len(), lost), (found[1].len(), 0), "{arm:?} at {degrees:?}");
        }
    }
}

#[test]
fn the_home_pose_of_a_spherical_wrist_keeps_its_regular_solutions() {
    let (found, _) = solve(&SPHERICAL, &Vector6::zeros(), |x| x);
    assert!(found.iter().all(|all| all.len() >= 6), "{found:?}");
}
