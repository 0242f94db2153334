//! Models on manifolds, and scenes that do not determine them.

use minsolve::Interpreter;
use minsolve_core::estimate::{Estimate, Options};
use minsolve_core::random::Rng;
use nalgebra::{Matrix3, Rotation3, Vector3};

use crate::support::checkout;

const NOISE: f64 = 3e-4;

fn catalogued(name: &str) -> Interpreter {
    let path = checkout().join(format!("problems/{name}.yaml"));
    Interpreter::load(path, &minsolve::Options::default()).unwrap()
}

/// How many matches of each kind a scene has.
#[derive(Clone, Copy)]
struct Counts {
    on_plane: usize,
    in_space: usize,
    wrong: usize,
}

struct Scene {
    rotation: Matrix3<f64>,
    translation: Vector3<f64>,
    matches: Vec<f64>,
}

impl Scene {
    fn new(Counts { on_plane, in_space, wrong }: Counts, baseline: f64, seed: u64) -> Self {
        let mut rng = Rng::new(seed);
        let mut normal = || Vector3::from_fn(|_, _| rng.normal());
        let (rotation, translation) =
            (*Rotation3::new(0.1 * normal()).matrix(), normal().normalize());
        let mut matches = Vec::new();
        for index in 0..on_plane + in_space + wrong {
            let mut ray = || Vector3::new(rng.uniform() - 0.5, rng.uniform() - 0.5, 1.0);
            let (first, other) = (ray(), ray());
            let depth = if index < on_plane { 6.0 / (1.0 + first.x) } else { 6.0 + 6.0 * other.x };
            let seen = rotation * first * depth + baseline * translation;
            let second = if index < on_plane + in_space { seen / seen.z } else { other };
            for ray in [first, second] {
                matches.extend([ray.x + NOISE * rng.normal(), ray.y + NOISE * rng.normal(), 1.0]);
            }
        }
        Self { rotation, translation, matches }
    }

    fn estimate(&self, solver: &Interpreter) -> Estimate<Vec<f64>> {
        let mut options = Options::new(3.0 * NOISE);
        options.max_iterations = 2000;
        solver.estimate(&self.matches, &[], &options).unwrap()
    }

    /// Of an essential matrix of any scale and sign.
    fn error(&self, entries: &[f64]) -> f64 {
        let truth = (self.translation.cross_matrix() * self.rotation).normalize();
        let found = Matrix3::from_row_slice(&entries[..9]).normalize();
        (found - truth).norm().min((found + truth).norm())
    }
}

#[test]
fn a_pose_is_found_among_mostly_wrong_matches_and_its_values_agree() {
    let solver = catalogued("relpose_5pt");
    for seed in 0..5 {
        let scene = Scene::new(Counts { on_plane: 0, in_space: 200, wrong: 600 }, 1.0, seed);
        let estimate = scene.estimate(&solver);
        let model = estimate.solution.as_ref().unwrap();
        let (r, t) =
            (Matrix3::from_row_slice(&model[9..18]), Vector3::from_row_slice(&model[18..]));
        assert!(estimate.determined && (t - scene.translation).norm() < 0.02, "seed {seed}");
        assert!((r - scene.rotation).norm() < 0.005);
        assert!((r.tr_mul(&r) - Matrix3::identity()).norm() + (t.norm() - 1.0).abs() < 1e-12);
        assert!((Matrix3::from_row_slice(&model[..9]) - t.cross_matrix() * r).norm() < 1e-12);
    }
}

#[test]
fn a_pure_rotation_determines_no_translation() {
    let solver = catalogued("relpose_5pt");
    for seed in 0..6 {
        let counts = Counts { on_plane: 0, in_space: 200, wrong: 100 * (seed as usize % 3) };
        let estimate = Scene::new(counts, 0.0, seed).estimate(&solver);
        assert!(estimate.supported && !estimate.determined, "seed {seed}");
    }
}

/// A plane has two poses. Only points behind the cameras rule one out, and then not always.
#[test]
fn the_second_pose_of_a_plane_is_never_determined() {
    let (solver, mut determined, mut wrong) = (catalogued("relpose_5pt"), 0, 0);
    for seed in 0..100 {
        let scene = Scene::new(Counts { on_plane: 300, in_space: 0, wrong: 100 }, 1.0, seed);
        let estimate = scene.estimate(&solver);
        let is_right = scene.error(&estimate.solution.unwrap()) < 0.2;
        assert!(is_right || !estimate.determined, "seed {seed}");
        determined += usize::from(estimate.determined);
        wrong += usize::from(!is_right);
    }
    assert!(determined >= 20 && wrong >= 5, "{determined} determined, {wrong} wrong");
}

#[test]
fn a_plane_determines_no_fundamental_matrix_but_points_off_it_do() {
    let solver = catalogued("fundamental_7pt");
    for seed in 0..6 {
        let counts = Counts { on_plane: 400, in_space: 0, wrong: 100 * (seed as usize % 3) };
        assert!(!Scene::new(counts, 1.0, seed).estimate(&solver).determined, "seed {seed}");
        let scene = Scene::new(Counts { in_space: 10, ..counts }, 1.0, seed);
        let estimate = scene.estimate(&solver);
        assert!(
            !estimate.determined || scene.error(&estimate.solution.unwrap()) < 0.2,
            "seed {seed}"
        );
        let scene = Scene::new(Counts { in_space: 50, ..counts }, 1.0, seed);
        let estimate = scene.estimate(&solver);
        let model = estimate.solution.as_ref().unwrap();
        assert!(estimate.determined && scene.error(model) < 0.05, "seed {seed}");
        assert!(Matrix3::from_row_slice(model).determinant().abs() < 1e-12);
    }
}
