//! Estimator files: the manual's, on planted positions, and faulty ones.

use minsolve_core::random::Rng;
use serde_json::{Value, json};

use crate::manual::page::{Example, Page};
use crate::support::{Folder, assert_mentions};

const THRESHOLDS: &str = "--threshold ranges=0.03 --threshold bearings=0.003 --json";

/// With the manual's files.
pub fn example() -> Folder {
    let folder = Folder::new();
    for block in Page::read("docs/estimator-files.md").blocks {
        if let Example::File(name) = &block.example {
            folder.write(name, &block.text);
        }
    }
    folder
}

/// Measurements of the position (3, 4), of which every other one is wrong.
fn planted(ranges: usize, bearings: usize, rng: &mut Rng) -> Value {
    let mut places = |count: usize| -> Vec<[f64; 2]> {
        (0..count).map(|_| [0; 2].map(|_| 10.0 * rng.normal())).collect()
    };
    let (beacons, stations) = (places(ranges), places(bearings));
    let mut measured = |places: &[[f64; 2]], noise: f64, value: fn(f64, f64) -> f64| -> Vec<f64> {
        let error = |(index, [x, y]): (usize, &[f64; 2])| {
            value(4.0 - y, 3.0 - x)
                + if index % 2 == 0 { noise * rng.normal() } else { 1.0 + rng.uniform() }
        };
        places.iter().enumerate().map(error).collect()
    };
    let (range, angle) =
        (measured(&beacons, 0.005, f64::hypot), measured(&stations, 0.0005, f64::atan2));
    json!({ "beacon": beacons, "range": range, "station": stations, "angle": angle })
}

fn error(report: &Value) -> f64 {
    let position: [f64; 2] = serde_json::from_value(report["solution"]["p"].clone()).unwrap();
    f64::hypot(position[0] - 3.0, position[1] - 4.0)
}

#[test]
fn any_mixture_of_kinds_gives_the_position_and_the_inliers_of_each() {
    let (folder, mut rng) = (example(), Rng::new(0));
    for (ranges, bearings) in [(40, 40), (30, 0), (0, 30), (1, 300), (700, 3)] {
        folder.write("in.json", planted(ranges, bearings, &mut rng).to_string());
        let report = folder.json(&format!("estimate position.yaml --input in.json {THRESHOLDS}"));
        assert!(
            error(&report) < 0.01 && report["determined"] == true && report["reason"].is_null(),
            "{report}"
        );
        let right = |count: usize| -> Vec<usize> { (0..count).step_by(2).collect() };
        assert_eq!(
            report["inliers"],
            json!({ "ranges": right(ranges), "bearings": right(bearings) })
        );
    }
}

#[test]
fn a_solver_draws_from_groups_and_reads_shared_inputs() {
    // A slope that two lines share, each with an offset of its own: two points of one line, and one of the other.
    let folder = Folder::new();
    folder.write("three.yaml", "{name: three, inputs: {x: [3], y: [3]}, unknowns: [m, a, b], equations: ['m*x[0] + a = y[0]', 'm*x[1] + a = y[1]', 'm*x[2] + b = y[2]']}");
    let file = "
estimator: slope
shared: [gain]
model: {m: []}
measurements:
  points: {data: {offset: [], x: [], y: []}, group: [offset], residual: m*x + offset - gain*y}
solvers:
  - {spec: three.yaml, draw: {points: [2, 1]}, inputs: {y: gain*y}}";
    let x: Vec<f64> = (0..40).map(f64::from).collect();
    let estimate = |offsets: fn(f64) -> f64| {
        let offset: Vec<f64> = x.iter().copied().map(offsets).collect();
        let y: Vec<f64> =
            x.iter().zip(&offset).map(|(x, offset)| (3.0 * x + offset) / 2.0).collect();
        folder
            .write("slope.yaml", file)
            .write("in.json", json!({ "gain": 2, "offset": offset, "x": x, "y": y }).to_string());
        folder
            .json("estimate slope.yaml --input in.json --threshold 0.01 --max-iterations 1 --json")
    };
    // One sample is enough only if its first two points come from one group.
    let report = estimate(|x| 100.0 * (x % 10.0));
    assert!((report["solution"]["m"].as_f64().unwrap() - 3.0).abs() < 1e-12, "{report}");
    assert_eq!(estimate(|_| 5.0)["reason"], "no sample of the measurements gave a model");
}

#[test]
fn a_faulty_file_is_refused_at_its_place() {
    let folder = example();
    let text = folder.read("position.yaml");
    let faults = [
        ("measurements:", "measurement:", "did you mean `measurements`"),
        ("model: {p: [2]}\n", "", "an estimator file has no `model`"),
        ("    residual: norm(p - beacon) - range\n", "", "`ranges` has no `residual`"),
        ("norm(p - beacon) - range", "norm(p)", "does not depend on the measurement"),
        ("norm(p - beacon) - range", "norm(p - station)", "station"),
        ("{p: [2]}", "{p: [2], q: []}", "does not return the model's `q`"),
        ("spec: two_ranges.yaml", "spec: three_ranges.yaml", "there is no such file"),
        ("spec: two_ranges.yaml", "spec: position.yaml", "this is an estimator file"),
        ("{ranges: 2}", "{range: 2}", "did you mean `ranges`"),
        ("{ranges: 2}", "{ranges: 3}", "shape mismatch: the solver's `beacon`"),
        ("{ranges: 2}", "{ranges: 0}", "a whole number above 0"),
        ("{ranges: 2}", "{ranges: 99999999999999999999}", "at most 64"),
        ("{ranges: 2}", "{ranges: [1, 1]}", "`ranges` has no `group`"),
        ("origin: station", "start: station", "`start` is not an input of `two_lines`"),
        ("      origin: station\n", "", "nothing gives the input `origin`"),
        ("origin: station", "origin: station + [p, p]", "depends on the model"),
        ("  bearings:\n", "  Ranges:\n", "differ from the others"),
    ];
    for (old, new, cause) in faults {
        assert!(text.contains(old), "{old}");
        let error = folder
            .write("faulty.yaml", text.replace(old, new))
            .run("estimate faulty.yaml --input seen.json --threshold 1");
        assert_mentions(&error.unwrap_err(), &[cause, "--> "]);
    }
    assert_mentions(
        &folder.run("analyze position.yaml").unwrap_err(),
        &["this is an estimator file"],
    );
}

#[test]
fn faulty_thresholds_and_too_few_of_each_kind_are_refused() {
    let folder = example();
    folder.write(
        "few.json",
        r#"{"beacon": [[0, 0]], "range": [5], "station": [[0, 4]], "angle": [0]}"#,
    );
    for (flags, cause) in [
        ("seen.json --threshold range=1", "did you mean `ranges`"),
        ("seen.json --threshold ranges=1", "`bearings` has no threshold"),
        ("seen.json --threshold 1 --threshold 2", "given twice"),
        ("seen.json --threshold 1 --threshold ranges=-1", "must be positive"),
        ("seen.json --input seen.json --threshold 1", "an earlier file has these measurements too"),
        ("few.json --threshold 1", "no solver has enough of each kind"),
    ] {
        assert_mentions(
            &folder.run(&format!("estimate position.yaml --input {flags}")).unwrap_err(),
            &[cause],
        );
    }
}

#[test]
fn an_estimator_is_regenerated_with_its_solvers() {
    let folder = example();
    folder.run("generate position.yaml two_lines.yaml --out position").unwrap();
    assert_mentions(
        &folder.read("position/src/lib.rs"),
        &["pub mod position;", "pub mod two_lines;", "pub mod two_ranges;"],
    );
    folder.run("generate position.yaml --out position --check").unwrap();
    folder.write("position.yaml", folder.read("position.yaml").replace("along > 0", "along > 1"));
    assert_mentions(
        &folder.run("generate position.yaml --out position --check").unwrap_err(),
        &["position.rs is out of date"],
    );
}
