//! The solvers that work by depths, most of them homotopies, on scenes in their own units.

use minsolve_catalog::{
    autocal_ff000, autocal_ffuv0, autocal_fguv0, autocal_fguvs, relpose_3view_4pt,
    relpose_3view_4pt_collinear, relpose_3view_4pt_collinear_action, relpose_3view_4pt_slack,
    relpose_5pt_depth,
};
use nalgebra::{Matrix3, SMatrix, Vector3};

use crate::scene::{Case, Pose, Scene, check, check_few, close, rows};

/// The images of `points` in the first view and under `poses`.
fn images<const N: usize>(
    points: [Vector3<f64>; N],
    K: Matrix3<f64>,
    [second, third]: [Pose; 2],
) -> [SMatrix<f64, N, 2>; 3] {
    [Pose::identity(), second, third]
        .map(|pose| rows(points, |X| (K * pose.apply(X)).xy() / pose.apply(X).z))
}

/// Whether these are `poses`, at the scale where the first depth is 1.
fn are_poses(
    R: [Matrix3<f64>; 2],
    t: SMatrix<f64, 2, 3>,
    poses: [Pose; 2],
    first_depth: f64,
) -> bool {
    (0..2).all(|i| close(R[i], poses[i].R) && close(t.row(i).transpose(), poses[i].t / first_depth))
}

/// Checks a three-view solver with the calibration that `$K` makes of a general one.
macro_rules! three_views {
    ($solver:ident, $cases:expr, $scenes:expr, $K:expr) => {
        #[test]
        fn $solver() {
            check_few($cases, $scenes, |scene: &mut Scene| {
                let (points, poses) = (scene.points(), scene.poses());
                let K: Matrix3<f64> =
                    $K(Matrix3::from_diagonal(&Vector3::new(1e-3, 1e-3, 1.0)) * scene.intrinsics());
                let solutions = $solver::solve(&$solver::Input { x: images(points, K, poses) });
                solutions.iter().any(|s| close(s.K, K) && are_poses(s.R, s.t, poses, points[0].z))
            });
        }
    };
}

const CALIBRATED: &[Case] = &[
    Case::General,
    Case::NoRotation,
    Case::Forward,
    Case::OnTheGround,
    Case::Fixating,
    Case::Opposite,
];

three_views!(relpose_3view_4pt, CALIBRATED, 10, |_| Matrix3::identity());
three_views!(relpose_3view_4pt_slack, CALIBRATED, 10, |_| Matrix3::identity());
three_views!(
    autocal_ff000,
    &[Case::General, Case::Forward, Case::OnTheGround],
    10,
    |K: Matrix3<f64>| { Matrix3::from_diagonal(&Vector3::new(K.m11, K.m11, 1.0)) }
);
three_views!(autocal_ffuv0, &[Case::General], 2, |K: Matrix3<f64>| Matrix3::new(
    K.m11, 0.0, K.m13, 0.0, K.m11, K.m23, 0.0, 0.0, 1.0
));
three_views!(autocal_fguv0, &[Case::General], 4, |K: Matrix3<f64>| Matrix3::new(
    K.m11, 0.0, K.m13, 0.0, K.m22, K.m23, 0.0, 0.0, 1.0
));
three_views!(autocal_fguvs, &[Case::General], 4, |K| K);

#[test]
fn three_views_of_a_line_and_a_point() {
    use {relpose_3view_4pt_collinear as tracked, relpose_3view_4pt_collinear_action as direct};
    check(&[Case::General, Case::Forward, Case::OnTheGround], |scene| {
        let ([first, last, apart], poses) = (scene.points(), scene.poses());
        let points = [first, first.lerp(&last, scene.uniform(0.2, 0.8)), last, apart];
        let x = images(points, Matrix3::identity(), poses);
        tracked::solve(&tracked::Input { x }).iter().any(|s| are_poses(s.R, s.t, poses, first.z))
            && direct::solve(&direct::Input { x })
                .iter()
                .any(|s| are_poses(s.R, s.t, poses, first.z))
    });
}

#[test]
fn two_views_by_depths() {
    use relpose_5pt_depth::{Input, solve};
    check(&Case::except(&[]), |scene| {
        let (points, pose) = (scene.points(), scene.pose());
        let [first, second, _] = images(points, Matrix3::identity(), [pose; 2]);
        solve(&Input { x: [first, second] })
            .iter()
            .any(|s| close(s.R, pose.R) && close(s.t, pose.t / points[0].z))
    });
}
