//! Time per path, lost paths and time per correct solution of the homotopy solvers, in each of their modes.
//!
//! `cargo run --release -p minsolve-catalog --features all --example paths -- [SOLVER...] [--seconds S]`
//!
//! Each mode solves the spec's scenes in turn for `S` seconds (default 2).

// A build with no homotopy solver uses little of this.
#![allow(dead_code, unused_mut, clippy::vec_init_then_push)]

use std::ops::Range;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use minsolve_core::homotopy::{Options, PathStatus, Report};

const USAGE: &str = "usage: paths [SOLVER...] [--seconds S]";
/// A solution whose depths are all relatively this near to the scene's is the truth.
const FOUND: f64 = 1e-6;
/// The instances in one batch of the fast mode.
const BATCH: u64 = 1024;

/// Solves the scene of a seed, stopping at the truth if asked to. Gives whether that was found, the
/// report and the time.
type Trial = fn(u64, &Options, bool) -> (bool, Report, Duration);

/// Solves the scenes of some seeds in one batch of the fast mode. Gives how many truths it found, and the time.
type BatchTrial = fn(Range<u64>) -> (usize, Duration);

macro_rules! solvers {
    ($($feature:literal $module:ident),*) => {{
        let mut solvers: Vec<(&str, Trial, BatchTrial)> = Vec::new();
        $(
            #[cfg(feature = $feature)]
            {
                use minsolve_catalog::$module::{Solution, sample, solve_fast_batch, solve_until};
                fn is_truth(solution: &Solution, truth: &Solution) -> bool {
                    (solution.depths - truth.depths).norm() < FOUND * truth.depths.max()
                }
                let one: Trial = |seed, options, stop| {
                    let (input, truth) = sample(seed);
                    let (begun, mut found) = (Instant::now(), false);
                    let (_, report) = solve_until(&input, options, |solution| {
                        found |= is_truth(solution, &truth);
                        found && stop
                    });
                    (found, report, begun.elapsed())
                };
                let batch: BatchTrial = |seeds| {
                    let (inputs, truths): (Vec<_>, Vec<_>) = seeds.map(sample).unzip();
                    let begun = Instant::now();
                    let batch = solve_fast_batch(&inputs);
                    let time = begun.elapsed();
                    let hits = batch.iter().zip(&truths);
                    (hits.filter(|(all, truth)| all.iter().any(|own| is_truth(own, truth))).count(), time)
                };
                solvers.push(($feature, one, batch));
            }
        )*
        solvers
    }};
}

fn main() -> ExitCode {
    let mut solvers = solvers!(
        "relpose_3view_4pt_slack" relpose_3view_4pt_slack,
        "relpose_3view_4pt" relpose_3view_4pt,
        "autocal_ff000" autocal_ff000,
        "autocal_fguv0" autocal_fguv0,
        "autocal_fguvs" autocal_fguvs,
        "autocal_ffuv0" autocal_ffuv0
    );
    let (mut names, mut seconds) = (Vec::new(), 2.0);
    let mut args = std::env::args().skip(1);
    while let Some(arg) = args.next() {
        if solvers.iter().any(|(name, ..)| *name == arg) {
            names.push(arg);
        } else if let ("--seconds", Some(Ok(value))) = (&*arg, args.next().map(|text| text.parse()))
        {
            seconds = value;
        } else {
            eprintln!(
                "error: `{arg}` is not a homotopy solver of this build, or an option with its number\n{USAGE}"
            );
            return ExitCode::FAILURE;
        }
    }
    solvers.retain(|(name, ..)| names.is_empty() || names.iter().any(|own| own == name));
    println!(
        "| Solver | Mode | Scenes | ms per call | us per path | Steps per path | Lost | Found | ms per truth |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- | --- |");
    let complete = Options::default();
    for (name, trial, batch) in solvers {
        for (mode, options, stop) in [
            ("complete", complete, false),
            ("two threads", complete.with_threads(2), false),
            ("until the truth", complete, true),
            ("fast", Options::fast(), false),
        ] {
            println!(
                "| {name} | {mode} | {} |",
                measure(|seed| trial(seed, &options, stop), seconds)
            );
        }
        println!("| {name} | fast batch | {} |", measure_batches(batch, seconds));
    }
    ExitCode::SUCCESS
}

/// The cells of one row. The first call, which prepares the solver's tables, is not counted.
fn measure(trial: impl Fn(u64) -> (bool, Report, Duration), seconds: f64) -> String {
    trial(u64::MAX);
    let (mut scenes, mut found, mut paths, mut lost, mut steps, mut time) = (0, 0, 0, 0, 0, 0.0);
    while scenes == 0 || time < seconds {
        let (hit, report, elapsed) = trial(scenes);
        scenes += 1;
        found += u32::from(hit);
        paths += report.paths.len() - report.count(PathStatus::Skipped);
        lost += report.count(PathStatus::Lost) + report.count(PathStatus::Duplicate);
        steps += report.steps;
        time += elapsed.as_secs_f64();
    }
    let (calls, paths, found) = (scenes as f64, paths as f64, f64::from(found));
    format!(
        "{scenes} | {:.2} | {:.1} | {:.0} | {:.2}% | {:.1}% | {:.2}",
        1e3 * time / calls,
        1e6 * time / paths,
        steps as f64 / paths,
        100.0 * lost as f64 / paths,
        100.0 * found / calls,
        1e3 * time / found,
    )
}

/// The same for the fast mode in batches, which has one path for each scene and no report.
fn measure_batches(trial: BatchTrial, seconds: f64) -> String {
    trial(0..1);
    let (mut scenes, mut found, mut time) = (0, 0, 0.0);
    while scenes == 0 || time < seconds {
        let (hits, elapsed) = trial(scenes..scenes + BATCH);
        scenes += BATCH;
        found += hits;
        time += elapsed.as_secs_f64();
    }
    let (paths, found) = (scenes as f64, found as f64);
    let (each, share) = (1e6 * time / paths, 100.0 * found / paths);
    format!("{scenes} | | {each:.1} | | | {share:.2}% | {:.2}", 1e3 * time / found)
}
