//! Long sequences: every view gets its pose, and the caller can stop the work.

use std::ops::ControlFlow;

use minsolve_autocal::nalgebra::{Rotation3, Vector3};
use minsolve_autocal::{ErrorKind, Tracks, calibrate, calibrate_until};
use minsolve_core::random::Rng;

use crate::scene::{SIZE, options};

const FOCAL: f64 = 2400.0;

/// A walk along x past a deep wall, with a camera that sways by `sway` radians a view. Each point is
/// tracked for `life` views.
fn walk(views: usize, step: f64, sway: f64, life: usize) -> Tracks {
    let (mut rng, size, mut rows) = (Rng::new(1), SIZE.map(f64::from), Vec::new());
    for _ in 0..100 * (views + life) / life {
        let last = rng.below(views + life);
        let along = step * (last as f64 - life as f64 / 2.0) + 6.0 * rng.uniform() - 3.0;
        let point = Vector3::new(along, 4.0 * rng.uniform() - 2.0, 5.0 + 5.0 * rng.uniform());
        for view in 0..views {
            let turn =
                Vector3::new(1.0, 1.4, 0.7).map(|rate| 0.15 * (rate * sway * view as f64).sin());
            let local = Rotation3::new(turn) * (point - Vector3::x() * step * view as f64);
            let pixel = [0, 1].map(|i| FOCAL * local[i] / local.z + size[i] / 2.0);
            let inside = (0..2).all(|i| (0.0..size[i]).contains(&pixel[i]));
            let seen = inside && view <= last && last < view + life;
            rows.extend(pixel.map(|x| if seen { x + 0.4 * rng.normal() } else { f64::NAN }));
        }
    }
    Tracks::from_rows(views, &rows).unwrap()
}

#[test]
fn every_view_of_a_long_walk_and_of_a_video_is_placed() {
    for tracks in [walk(320, 0.4, 1.0, 6), walk(400, 0.02, 0.05, 100)] {
        let result = calibrate(&tracks, &options("ffuv0")).unwrap();
        assert!(result.warnings.is_empty(), "{:?}", result.warnings);
        assert!((result.intrinsics.fx - FOCAL).abs() < 3.0 * result.sigma.fx, "{result}");
        // The views are evenly spaced, and the farthest is at distance one.
        for (i, view) in result.views.iter().enumerate() {
            let expected = i as f64 / (tracks.views() - 1) as f64;
            assert!((view.pose.unwrap().centre().norm() - expected).abs() < 0.01, "{i}");
        }
    }
}

#[test]
fn a_break_stops_the_work_at_every_stage() {
    let tracks = walk(40, 0.02, 0.1, 100);
    for stage in ["sampling", "adding views", "adjusting", "measuring deviations", "placing views"]
    {
        let mut breaks = 0;
        let stopped = calibrate_until(&tracks, &options("ffuv0"), |progress| {
            breaks += usize::from(breaks > 0 || progress.stage == stage);
            if breaks > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert_eq!((stopped.unwrap_err().kind(), breaks), (ErrorKind::Interrupted, 1), "{stage}");
    }
}
