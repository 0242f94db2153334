//! Well-posed scenes give the planted camera, with deviations that match the errors.

use minsolve_autocal::{Distortion, Solver, Tracks, calibrate};

use crate::scene::{Scene, median, options};

/// Calibrates, and checks that the result is close, within its deviations and free of warnings.
fn assert_good(scene: Scene, prior: &str, solver: Solver, tolerance: f64) {
    let mut options = options(prior);
    options.solver = solver;
    let result = calibrate(&scene.to_tracks(), &options).unwrap();
    let context = format!("{prior} by {solver} on {scene:?}\n{result}\n{:?}", result.warnings);
    assert!(scene.worst_error(&result) < tolerance, "{context}");
    assert!(scene.deviations(&result).iter().all(|&z| z < 4.0), "{context}");
    assert!(result.warnings.is_empty(), "{context}");
}

#[test]
fn every_prior_recovers_exact_data() {
    for (seed, focal) in (0..).zip(["fg", "ff", "f1", "1g", "11"]) {
        for rest in ["000", "u00", "0v0", "uv0", "00s", "u0s", "0vs", "uvs"] {
            let prior = format!("{focal}{rest}");
            let scene = Scene { noise: 0.0, tracks: 60, ..Scene::new("fguvs", seed) };
            let [fx, fy, cx, cy, skew] = scene.camera;
            let mut options = options(&prior);
            options.focal = focal.contains('1').then_some([fx, fy]);
            options.aspect = (focal == "ff").then_some(fy / fx);
            options.principal_point = (!rest.contains("uv")).then_some([cx, cy]);
            options.skew = (!rest.contains('s')).then_some(skew);
            let result = calibrate(&scene.to_tracks(), &options).unwrap();
            assert!(scene.errors(&result).iter().all(|&e| e < 0.05), "{prior}: {result}");
            assert_eq!(result.inliers, scene.sound_tracks(), "{prior}");
            assert_eq!(result.warnings, [], "{prior}");
        }
    }
}

#[test]
fn every_action_matrix_solver_finds_the_camera() {
    use Solver::*;
    for solver in [Auto, SharedFocal, FivePoint, Kruppa, Modulus] {
        for prior in ["ff000", "fguv0"] {
            assert_good(Scene { noise: 0.2, ..Scene::new(prior, 1) }, prior, solver, 0.01);
        }
    }
}

#[test]
fn the_depth_solvers_find_the_camera() {
    for prior in ["ff000", "fguv0", "fguvs"] {
        let scene = Scene { noise: 0.05, outliers: 0.0, ..Scene::new(prior, 2) };
        assert_good(scene, prior, Solver::Depth, 0.005);
    }
}

#[test]
fn deviations_match_the_errors() {
    let mut deviations = Vec::new();
    for seed in 0..30 {
        let scene = Scene { tracks: 150, ..Scene::new("fguv0", seed) };
        deviations
            .extend(scene.deviations(&calibrate(&scene.to_tracks(), &options("fguv0")).unwrap()));
    }
    assert!(deviations.iter().filter(|&&z| z > 3.0).count() <= 2, "{deviations:?}");
    // A normal error has a median of 0.67 deviations.
    assert!((0.35..0.8).contains(&median(&mut deviations)), "{deviations:?}");
}

#[test]
fn most_tracks_may_be_wrong() {
    let scene = Scene { outliers: 0.6, tracks: 1000, ..Scene::new("ffuv0", 3) };
    assert_good(scene, "ffuv0", Solver::Auto, 0.01);
    let mask = calibrate(&scene.to_tracks(), &options("ffuv0")).unwrap().inlier_mask();
    assert_eq!(mask, Vec::from_iter((0..1000).map(|i| i < 400)));
}

#[test]
fn a_facade_with_a_few_points_off_it_is_enough() {
    for seed in 0..5 {
        let scene = Scene {
            facade: 0.95,
            outliers: 0.3,
            tracks: 1500,
            noise: 0.3,
            ..Scene::new("fguv0", seed)
        };
        assert_good(scene, "fguv0", Solver::Auto, 0.015);
    }
}

#[test]
fn wide_and_long_lenses_are_found() {
    for focal in [1000.0, 9000.0] {
        let scene = Scene { camera: [focal, focal, 1500.0, 1000.0, 0.0], ..Scene::new("ff000", 4) };
        assert_good(scene, "ff000", Solver::Auto, 0.01);
    }
}

#[test]
fn many_views_with_unseen_points_all_count() {
    let scene = Scene { views: 12, unseen: 0.6, tracks: 800, ..Scene::new("fguvs", 5) };
    assert_good(scene, "fguvs", Solver::Auto, 0.005);
    let result = calibrate(&scene.to_tracks(), &options("fguvs")).unwrap();
    assert!(result.views.iter().all(|view| view.pose.is_some()));
}

#[test]
fn tracks_of_two_views_add_precision() {
    let scene = Scene { tracks: 900, outliers: 0.0, ..Scene::new("ffuv0", 6) };
    let mut rows = scene.rows();
    for (i, row) in rows.chunks_mut(6).enumerate().skip(20) {
        row[i % 3 * 2..][..2].fill(f64::NAN);
    }
    let run =
        |rows: &[f64]| calibrate(&Tracks::from_rows(3, rows).unwrap(), &options("ffuv0")).unwrap();
    let (few, all) = (run(&rows[..120]), run(&rows));
    assert!(all.sigma.fx < few.sigma.fx / 2.0 && all.inliers > 890, "{few}\n{all}");
    assert!(scene.worst_error(&all) < 0.01, "{all}");
}

#[test]
fn distortion_is_estimated_when_present_and_flagged_when_forbidden() {
    let scene = Scene { radial: [-0.15, 0.0, 0.0], tracks: 600, ..Scene::new("ffuv0", 7) };
    let mut options = options("ffuv0");
    let result = calibrate(&scene.to_tracks(), &options).unwrap();
    assert!(
        (result.intrinsics.k1 - scene.radial[0]).abs() < 0.01 && scene.worst_error(&result) < 0.01,
        "{result}"
    );
    assert_eq!(
        calibrate(&Scene { radial: [0.0; 3], ..scene }.to_tracks(), &options)
            .unwrap()
            .intrinsics
            .k1,
        0.0
    );

    options.distortion = Distortion::None;
    let pinhole = calibrate(&scene.to_tracks(), &options).unwrap();
    assert!(pinhole.intrinsics.k1 == 0.0 && !pinhole.warnings.is_empty(), "{pinhole}");
}

#[test]
fn repeated_tracks_are_no_new_evidence() {
    let rows = Scene { tracks: 50, ..Scene::new("ff000", 8) }.rows();
    let run =
        |rows: &[f64]| calibrate(&Tracks::from_rows(3, rows).unwrap(), &options("ff000")).unwrap();
    let (once, often) = (run(&rows), run(&rows.repeat(10)));
    assert_eq!(
        (once.intrinsics, once.sigma, 10 * once.inliers),
        (often.intrinsics, often.sigma, often.inliers)
    );
}

#[test]
fn a_seed_repeats_exactly_and_another_agrees() {
    let (tracks, mut options) = (Scene::new("ffuv0", 9).to_tracks(), options("ffuv0"));
    let first = calibrate(&tracks, &options).unwrap();
    assert_eq!(first.to_json(), calibrate(&tracks, &options).unwrap().to_json());
    options.seed = 77;
    let other = calibrate(&tracks, &options).unwrap();
    assert!((first.intrinsics.fx - other.intrinsics.fx).abs() < 0.2 * first.sigma.fx);
}
