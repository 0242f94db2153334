//! Users' own models in the plane.

use minsolve::Interpreter;
use minsolve_core::Isa;
use minsolve_core::estimate::{Options, Sampling};
use minsolve_core::random::Rng;
use nalgebra::{Matrix3, Vector3};
use proptest::prelude::*;
use serde_json::json;

use crate::manual::page::Page;
use crate::manual::reader::{Reader, Tools};
use crate::support::{Folder, load, seeded};

pub const CIRCLE: &str = "
name: circle
inputs: {points: [3, 2]}
unknowns: {centre: [2], r2: []}
equations:
  - dot(points[i] - centre, points[i] - centre) = r2 for i in 0..3
outputs: {radius: sqrt(r2), area: pi * radius^2}
estimate:
  data: [points]
  model: {centre: [2], radius: []}
  residual: norm(points - centre) - radius
";
const NOISE: f64 = 0.01;

fn circle() -> &'static Interpreter {
    static SOLVER: std::sync::OnceLock<Interpreter> = std::sync::OnceLock::new();
    SOLVER.get_or_init(|| load(CIRCLE))
}

/// Points near the circle of radius 2 about (0, 1), and then points anywhere.
fn points(inliers: usize, outliers: usize, noise: f64, seed: u64) -> Vec<f64> {
    let mut rng = Rng::new(seed);
    let point = |index| {
        let (angle, radius) = (7.0 * rng.uniform(), 2.0 + noise * rng.normal());
        match index < inliers {
            true => [radius * angle.cos(), 1.0 + radius * angle.sin()],
            false => [20.0 * rng.uniform() - 10.0, 20.0 * rng.uniform() - 10.0],
        }
    };
    (0..inliers + outliers).flat_map(point).collect()
}

fn error(model: &[f64]) -> f64 {
    model[0].abs().max((model[1] - 1.0).abs()).max((model[2] - 2.0).abs())
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn exact_inliers_give_the_exact_model(inliers in 20..200_usize, share in 0..4_usize, seed: u64) {
        let mut options = Options::new(0.02);
        options.isa = Isa::available().nth(inliers % Isa::available().count()).unwrap();
        options.sampling = Sampling::ALL[seed as usize % 3];
        let estimate = circle().estimate(&points(inliers, share * inliers, 0.0, seed), &[], &options).unwrap();
        prop_assert!(error(estimate.solution.as_ref().unwrap()) < 1e-9, "{estimate:?}");
        prop_assert!(estimate.inliers[..inliers].iter().all(|&inlier| inlier) && estimate.determined);
    }
}

/// How far least squares on these inliers alone is from the true centre and radius, to first order.
fn least_squares_error(inliers: &[f64]) -> Vector3<f64> {
    let (mut information, mut gradient) = (Matrix3::<f64>::zeros(), Vector3::<f64>::zeros());
    for point in inliers.chunks(2) {
        let distance = point[0].hypot(point[1] - 1.0);
        let row = Vector3::new(point[0] / distance, (point[1] - 1.0) / distance, 1.0);
        information += row * row.transpose();
        gradient += row * (distance - 2.0);
    }
    information.try_inverse().unwrap() * gradient
}

#[test]
fn the_covariance_predicts_the_errors_and_the_fit_is_efficient() {
    let (mut squares, mut predicted, mut least) = (0.0, 0.0, 0.0);
    for seed in 0..100 {
        let data = points(200, 100, NOISE, seed);
        let estimate = circle().estimate(&data, &[], &Options::new(4.0 * NOISE)).unwrap();
        assert!((estimate.rms / NOISE - 1.0).abs() < 0.25);
        let model = estimate.solution.unwrap();
        assert!((model[3] - std::f64::consts::PI * model[2] * model[2]).abs() < 1e-12);
        squares += model[0].powi(2) + (model[1] - 1.0).powi(2) + (model[2] - 2.0).powi(2);
        predicted += estimate.covariance.unwrap().trace();
        least += least_squares_error(&data[..400]).norm_squared();
    }
    // Least squares on n points all around gives variances of 2, 2 and 1 times the noise's over n.
    let bound = 100.0 * 5.0 * NOISE * NOISE / 200.0;
    assert!((predicted / bound - 1.0).abs() < 0.1, "{predicted}");
    assert!(squares < 1.1 * least, "{squares} {least}");
}

#[test]
fn a_seed_fixes_the_result_and_rows_that_are_not_finite_are_outliers() {
    let mut data = points(100, 400, NOISE, 1);
    (data[0], data[3], data[4]) = (f64::NAN, f64::INFINITY, 1e300);
    let run = |data: &[f64]| circle().estimate(data, &[], &Options::new(4.0 * NOISE)).unwrap();
    assert_eq!(run(&data), run(&data));
    assert_eq!(run(&data).inliers[..4], [false, false, false, true]);
    assert_eq!(run(&[f64::NAN; 20]).solution, None);
    assert_eq!(run(&[1.0; 20]).solution, None);
}

#[test]
fn pure_noise_is_unsupported_and_stops_at_the_cap() {
    for (seed, count) in (0..).zip([10, 30, 100, 300, 3000]) {
        let mut options = Options::new(0.05);
        options.max_iterations = 1000;
        let estimate = circle().estimate(&points(0, count, 0.0, seed), &[], &options).unwrap();
        assert!(!estimate.supported && !estimate.determined && estimate.iterations <= 1000);
    }
}

#[test]
fn an_order_or_an_initial_model_finds_what_few_samples_cannot() {
    let data = points(60, 2000, NOISE, 2);
    let mut options = Options::new(3.0 * NOISE);
    (options.max_iterations, options.sampling) = (300, Sampling::Uniform);
    assert!(error(&circle().estimate(&data, &[], &options).unwrap().solution.unwrap()) > 0.1);
    let rough = [0.03, 1.02, 1.97, f64::NAN];
    let refined = circle().refine(&data, &[], &rough, &options).unwrap();
    assert!(refined.iterations == 0 && error(&refined.solution.unwrap()) < NOISE);
    let started = circle().estimate_from(&data, &[], &rough, &options).unwrap();
    assert!(error(&started.solution.unwrap()) < NOISE);
    options.sampling = Sampling::Ordered;
    assert!(error(&circle().estimate(&data, &[], &options).unwrap().solution.unwrap()) < NOISE);
}

#[test]
fn a_dense_small_structure_does_not_hide_a_larger_one() {
    for seed in 0..10 {
        let small = points(120, 0, NOISE, seed + 100).into_iter().map(|x| x / 4.0 + 5.0);
        let data: Vec<f64> = points(200, 1500, NOISE, seed).into_iter().chain(small).collect();
        let estimate = circle().estimate(&data, &[], &Options::new(3.0 * NOISE)).unwrap();
        assert!(error(&estimate.solution.unwrap()) < NOISE, "seed {seed}");
    }
}

#[test]
fn an_angle_is_fitted_with_a_shared_input_and_measurements_on_the_second_axis() {
    let spec = "
name: turn
inputs: {pairs: [2, 1, 2], pivot: [2]}
unknowns: {a: angle}
let:
  turned(p): \"[[cos(a), -sin(a)], [sin(a), cos(a)]] * (p - pivot)\"
equations:
  - det([turned(pairs[0, 0]), pairs[1, 0] - pivot])
outputs: {cosine: cos(a)}
estimate: {data: {pairs: 1}, model: {a: angle}, residual: \"norm(turned(pairs[0]) + pivot - pairs[1])\"}";
    let from: Vec<[f64; 2]> = (0..30).map(|i| [f64::from(i % 7), f64::from(i % 5) + 0.5]).collect();
    let (sin, cos) = 3.1_f64.sin_cos();
    let turn = |&[x, y]: &[f64; 2]| [1.0 + cos * (x - 1.0) - sin * y, sin * (x - 1.0) + cos * y];
    let mut to: Vec<[f64; 2]> = from.iter().map(turn).collect();
    to[..10].reverse();
    let folder = Folder::new();
    folder
        .write("turn.yaml", spec)
        .write("data.json", json!({"pairs": [from, to], "pivot": [1, 0]}).to_string())
        .write("start.json", r#"{"a": -3.14}"#);
    for start in ["", " --initial start.json --refine"] {
        let command = format!("estimate turn.yaml --input data.json --threshold 0.1 --json{start}");
        let report = folder.json(&command);
        assert!((report["solution"]["a"].as_f64().unwrap() - 3.1).abs() < 1e-9, "{report}");
        assert!((report["solution"]["cosine"].as_f64().unwrap() - cos).abs() < 1e-9);
        assert_eq!(report["inliers"], json!((10..30).collect::<Vec<_>>()));
    }
}

#[test]
fn a_model_keeps_the_specs_own_equations() {
    let spec = "
name: line
inputs: {points: [2, 2]}
unknowns: {normal_vector: [2], distance: []}
equations:
  - points * normal_vector = distance
  - dot(normal_vector, normal_vector) = 1
keep: [distance > 0]
estimate:
  data: [points]
  model: {normal_vector: [2], distance: []}
  residual: dot(points, normal_vector) - distance";
    let mut rng = Rng::new(4);
    // A level line, whose measurements still fit when their coordinates are scrambled.
    let data: Vec<f64> = (0..50).flat_map(|_| [rng.normal(), 2.0 + NOISE * rng.normal()]).collect();
    let estimate = load(spec).estimate(&data, &[], &Options::new(4.0 * NOISE)).unwrap();
    let model = estimate.solution.unwrap();
    assert!((model[0].hypot(model[1]) - 1.0).abs() < 1e-9 && (model[2] - 2.0).abs() < NOISE);
    assert!(estimate.determined);
}

#[test]
fn a_homotopy_solver_estimates_too() {
    let solver = load(&format!("{CIRCLE}backend: homotopy"));
    let estimate = solver.estimate(&points(50, 50, NOISE, 3), &[], &Options::new(0.04)).unwrap();
    assert!(estimate.determined && error(&estimate.solution.unwrap()) < NOISE);
}

#[test]
fn the_manual_fits_its_circle() {
    let folder = Reader::new(Tools::Command).follow(&Page::read("docs/estimators.md")).folder;
    let found = &folder.json("estimate circle.yaml --input points.json --threshold 0.03 --json");
    let (centre, radius) = (&found["solution"]["centre"], &found["solution"]["radius"]);
    for (value, shown) in [(&centre[0], 0.0), (&centre[1], 1.0), (radius, 2.0)] {
        assert!((value.as_f64().unwrap() - shown).abs() < 0.01, "{found}");
    }
}
