//! Real lenses draw no false warning, and what the model cannot fit is named by its cause.

use minsolve_autocal::{Calibration, Distortion, Tracks, WarningKind, calibrate};

use crate::scene::{SIZE, Scene, options};

fn eight_views(seed: u64) -> Scene {
    Scene { views: 8, ..Scene::new("ffuv0", seed) }
}

fn run(views: usize, rows: &[f64]) -> Calibration {
    calibrate(&Tracks::from_rows(views, rows).unwrap(), &options("ffuv0")).unwrap()
}

/// Checks that the only warning is of this kind and has these words.
fn assert_only(result: &Calibration, kind: WarningKind, words: &str) {
    let is_it = |w: &minsolve_autocal::Warning| w.kind == kind && w.to_string().contains(words);
    assert!(matches!(&result.warnings[..], [w] if is_it(w)), "{result}\n{:#?}", result.warnings);
}

#[test]
fn ordinary_lenses_are_covered_and_draw_no_warning() {
    for seed in 0..10 {
        let scene = eight_views(seed).with_ordinary_lens();
        let result = run(8, &scene.rows());
        assert!(result.warnings.is_empty(), "{seed}: {:?}", result.warnings);
        assert!(result.sigma.fx < 0.003 * scene.camera[0], "{seed}: {result}");
        assert!(scene.deviations(&result).iter().all(|&z| z < 3.0), "{seed}: {result}");
    }
}

#[test]
fn a_drifting_zoom_is_named_and_covered() {
    for (seed, zoom) in [(0, 0.02), (1, 0.05), (2, 0.2)] {
        let scene = Scene { zoom, ..eight_views(seed) };
        let result = run(8, &scene.rows());
        assert_only(&result, WarningKind::Zoom, "longer in \"view8\" than in \"view1\"");
        assert!(scene.deviations(&result).iter().all(|&z| z < 3.0), "{result}");
    }
}

#[test]
fn one_view_at_twice_the_zoom_is_named() {
    let scene = eight_views(3);
    let mut rows = scene.rows();
    for row in rows.chunks_mut(16) {
        let zoomed = [0, 1].map(|axis| 2.0 * row[14 + axis] - scene.camera[2 + axis]);
        let inside = (0..2).all(|axis| (0.0..f64::from(SIZE[axis])).contains(&zoomed[axis]));
        row[14..].copy_from_slice(&if inside { zoomed } else { [f64::NAN; 2] });
    }
    assert_only(&run(8, &rows), WarningKind::Zoom, "view8");
}

#[test]
fn turned_and_stabilised_images_are_named() {
    let scene = eight_views(4);
    let mut rows = scene.rows();
    for row in rows.chunks_mut(16) {
        (row[2], row[3]) = (f64::from(SIZE[1]) - row[3], row[2]);
    }
    let result = run(8, &rows);
    assert_only(&result, WarningKind::MovedImages, "turned by a quarter (\"view2\")");
    assert!(scene.worst_error(&result) < 0.005 && result.views[1].pose.is_none(), "{result}");
    assert_only(
        &run(8, &Scene { jitter: 20.0, ..scene }.rows()),
        WarningKind::MovedImages,
        "stabilised",
    );
}

#[test]
fn a_lens_that_the_model_cannot_fit_is_named() {
    let camera = [1300.0, 1300.0, 1500.0, 1000.0, 0.0];
    let wide = Scene { camera, radial: [-0.33, 0.25, -0.1], tracks: 600, ..eight_views(5) };
    assert_only(&run(8, &wide.rows()), WarningKind::Lens, "fisheye");
    let mut options = options("ffuv0");
    options.distortion = Distortion::None;
    let barrel = Scene { radial: [-0.1, 0.0, 0.0], ..eight_views(5) };
    assert_only(
        &calibrate(&barrel.to_tracks(), &options).unwrap(),
        WarningKind::Lens,
        "--distortion",
    );
}

#[test]
fn a_very_long_lens_has_an_honest_deviation() {
    for seed in 0..4 {
        let camera = [6e5, 6e5, 1500.0, 1000.0, 0.0];
        let scene = Scene { camera, distance: 1500.0, ..Scene::new("ff000", seed) };
        let result = calibrate(&scene.to_tracks(), &options("ff000")).unwrap();
        assert!(
            result.warnings[0].to_string().contains("lens is so long"),
            "{:?}",
            result.warnings
        );
        assert!(scene.deviations(&result).iter().all(|&z| z < 3.0), "{result}");
    }
}
