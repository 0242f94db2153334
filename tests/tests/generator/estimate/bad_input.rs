//! Faulty sections, files and options are refused with their cause.

use super::curves::CIRCLE;
use crate::support::{Folder, assert_mentions};

const POINTS: &str = r#"{"points": [[2, 1], [0, 3], [-2, 1], [0, -1], [null, 5]]}"#;

#[test]
fn a_faulty_section_is_refused_at_its_place() {
    let faults = [
        ("  data: [points]\n", "", "`estimate` has no `data`"),
        ("residual:", "residuals:", "did you mean `residual`"),
        ("data: [points]", "data: [centre]", "`centre` is not an input"),
        ("data: [points]", "data: {points: 2}", "has no axis 2"),
        ("data: [points]", "data: [points, points]", "duplicate name `points`"),
        ("{centre: [2], radius: []}", "{centre: [3], radius: []}", "shape mismatch"),
        ("{centre: [2], radius: []}", "{centre: rotation, radius: []}", "shape mismatch"),
        ("{centre: [2], radius: []}", "{middle: [2]}", "`middle` is not a returned value"),
        ("{centre: [2], radius: []}", "{centre: [2]}", "`radius` does not follow from the model"),
        (") - radius", ")", "does not depend on `radius`"),
        ("norm(points - centre)", "norm(centre)", "does not depend on the measurement"),
        (") - radius", ") - radius\n  equations: points[0] = radius", "depends on a measurement"),
    ];
    for (old, new, cause) in faults {
        let spec = CIRCLE.replace(old, new);
        let error = minsolve::Interpreter::from_text(&spec, &Default::default()).unwrap_err();
        assert_mentions(&error.to_string(), &[cause, "--> "]);
    }
}

#[test]
fn a_faulty_file_or_option_has_its_cause_named() {
    let folder = Folder::new();
    folder.write("circle.yaml", CIRCLE);
    let run = |text: &str, flags: &str| {
        folder.write("in.json", text).run(&format!("estimate circle.yaml --input in.json {flags}"))
    };
    assert_mentions(&run(POINTS, "--threshold 0.1").unwrap(), &["4 of 5 measurements are inliers"]);
    let files = [
        ("null", "NaN", "column 48 has a NaN"),
        ("null", "nan", "column 48 has a NaN"),
        ("null", "-Infinity", "column 48 has an infinity"),
        ("[0, 3],", "[0, 3], // top\n", "has a comment"),
        ("5]]", "5],\n]", "line 2 column 1 has a bracket after a trailing comma"),
        ("5]]}", "5]", "ends before its brackets close"),
        ("[0, 3]", "[0, 3, 1]", "`points[1]` should be [2 numbers], but is a list of 3"),
        (", [-2, 1], [0, -1], [null, 5]", "", "too few measurements: got 2, and need at least 3"),
        (POINTS, r#"{"points": []}"#, "too few measurements: got 0"),
        (POINTS, "", "it is empty"),
    ];
    for (old, new, cause) in files {
        assert_mentions(&run(&POINTS.replace(old, new), "--threshold 0.1").unwrap_err(), &[cause]);
    }
    for threshold in ["0", "-1", "nan", "inf"] {
        let error = run(POINTS, &format!("--threshold {threshold}")).unwrap_err();
        assert_mentions(&error, &["the threshold must be positive"]);
    }
    assert_mentions(&run(POINTS, "--threshold 1 --confidence 99").unwrap_err(), &["confidence"]);
}

#[test]
fn unequal_lengths_and_a_missing_section_are_errors() {
    let spec =
        "{name: slope, inputs: {x: [1], y: [1]}, unknowns: [a], equations: ['a*x[0] = y[0]']";
    let folder = Folder::new();
    folder.write("in.json", r#"{"x": [1, 2, 3], "y": [2, 4]}"#);
    let run = |end: &str| {
        folder
            .write("s.yaml", format!("{spec}{end}"))
            .run("estimate s.yaml --input in.json --threshold 1")
    };
    assert_mentions(&run("}").unwrap_err(), &["no `estimate` section"]);
    let error = run(", estimate: {data: [x, y], model: {a: []}, residual: a*x - y}}").unwrap_err();
    assert_mentions(&error, &["`y` has 2 measurements, and `x` has 3"]);
}
