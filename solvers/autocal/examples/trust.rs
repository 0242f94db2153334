//! Measures how honest the deviations and warnings are, on synthetic scenes of every kind of
//! motion.
//!
//! `cargo run --release -p minsolve-autocal --example trust -- [SCENES] [FILTER] [SEED]` prints a
//! Markdown table. Seeds count up from SEED.

#[path = "../tests/autocal/scene.rs"]
mod scene;

use minsolve_autocal::calibrate;
use scene::{Motion, Scene, median, options};

/// An error of this share of the true value must come with a warning.
const WRONG: f64 = 0.03;

type Change = fn(Scene) -> Scene;

const CASES: [(&str, Change); 21] = [
    ("general", |s| s),
    ("3 px of noise", |s| Scene { noise: 3.0, ..s }),
    ("15 tracks", |s| Scene { tracks: 15, ..s }),
    ("60% wrong tracks", |s| Scene { outliers: 0.6, ..s }),
    ("ordinary lenses", Scene::with_ordinary_lens),
    ("ordinary lenses in 8 views", |s| Scene { views: 8, unseen: 0.3, ..s.with_ordinary_lens() }),
    ("ordinary lenses, facade", |s| Scene { views: 5, facade: 0.9, ..s.with_ordinary_lens() }),
    ("zoom growing by 5%", |s| Scene { zoom: 0.05, ..s }),
    ("zoom growing by 2% in 8 views", |s| Scene { zoom: 0.02, views: 8, ..s }),
    ("stabilised by 20 px in 8 views", |s| Scene { jitter: 20.0, views: 8, ..s }),
    ("facade with 90% of the points", |s| Scene { facade: 0.9, ..s }),
    ("facade with 98%, 40% wrong", |s| Scene { facade: 0.98, outliers: 0.4, tracks: 1000, ..s }),
    ("facade with 95%, level walk", |s| Scene { facade: 0.95, motion: Motion::Walk(1.0), ..s }),
    ("plane", |s| Scene { facade: 1.0, tracks: 1000, ..s }),
    ("plane in 8 views", |s| Scene { facade: 1.0, views: 8, unseen: 0.3, ..s }),
    ("level walk", |s| Scene { motion: Motion::Walk(0.2), ..s }),
    ("orbit", |s| Scene { motion: Motion::Orbit, ..s }),
    ("translation", |s| Scene { motion: Motion::Translation, ..s }),
    ("forward", |s| Scene { motion: Motion::Forward, ..s }),
    ("turning on the spot", |s| Scene { motion: Motion::Turn, ..s }),
    ("panning", |s| Scene { motion: Motion::Pan, ..s }),
];

fn main() {
    let mut arguments = std::env::args().skip(1);
    let scenes: u64 =
        arguments.next().map_or(50, |count| count.parse().expect("a number of scenes"));
    let filter = arguments.next().unwrap_or_default();
    let first: u64 = arguments.next().map_or(0, |seed| seed.parse().expect("a first seed"));
    println!(
        "| Scene | Prior | Median error | Warned | Refused | Wrong and silent | All within 3 deviations | Median in deviations |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    for (name, change) in CASES.into_iter().filter(|(name, _)| name.contains(&filter)) {
        for prior in ["ff000", "ffuv0", "fguv0"] {
            let (mut errors, mut deviations) = (Vec::new(), Vec::new());
            let (mut warned, mut silent, mut covered) = (0, 0, 0);
            for seed in first..first + scenes {
                let scene = change(Scene::new(prior, seed));
                let Ok(result) = calibrate(&scene.to_tracks(), &options(prior)) else { continue };
                let error = scene.worst_error(&result);
                if error > WRONG && result.warnings.is_empty() {
                    eprintln!("{name}, {prior}, seed {seed}: off by {:.1}%", 100.0 * error);
                    silent += 1;
                }
                warned += usize::from(!result.warnings.is_empty());
                covered += usize::from(scene.deviations(&result).iter().all(|&z| z <= 3.0));
                errors.push(100.0 * error);
                deviations.extend(scene.deviations(&result));
            }
            let (median, typical) = (median(&mut errors), median(&mut deviations));
            let refused = scenes - errors.len() as u64;
            println!(
                "| {name} | `{prior}` | {median:.2}% | {warned} | {refused} | {silent} | {covered} | {typical:.2} |"
            );
        }
    }
}
