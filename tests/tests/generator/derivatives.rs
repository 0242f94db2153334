//! `solve --derivatives`, against formulas and against central differences.

use minsolve::Derivatives;
use serde_json::{Value, json};

use crate::support::{Folder, assert_mentions, checkout, load, solutions};

fn differentiate(spec: &str, input: Value) -> Value {
    let folder = Folder::new();
    folder.write("a.yaml", spec).write("a.json", input.to_string());
    folder.json("solve a.yaml --input a.json --derivatives --json --effort 0")
}

#[test]
fn a_square_root_has_its_known_slope_on_either_back_end_and_none_at_zero() {
    for backend in ["action-matrix", "homotopy"] {
        let spec = format!(
            "{{name: a, backend: {backend}, inputs: {{c: [2]}}, unknowns: [x], equations: ['(x - c[1])^2 = c[0]'],
              outputs: {{y: '[x^2, sqrt(c[0])]'}}, keep: ['x >= c[1] - 1e-6'], returns: [y]}}"
        );
        // x = c[1] + sqrt(c[0]) = 5.
        let slopes = &differentiate(&spec, json!({ "c": [4, 3] }))["derivatives"][0]["y"]["c"];
        for (row, column, wanted) in [(0, 0, 2.5), (0, 1, 10.0), (1, 0, 0.25), (1, 1, 0.0)] {
            assert!((slopes[row][column].as_f64().unwrap() - wanted).abs() < 1e-12, "{slopes}");
        }
    }
    for equation in ["x^2 - 2*x + 1 = c", "(x - 1)^2 = c", "x^3 = c"] {
        let spec = format!("{{name: a, inputs: [c], unknowns: [x], equations: [{equation}]}}");
        let report = differentiate(&spec, json!({ "c": 0 }));
        assert_eq!(report["derivatives"], json!([{ "x": { "c": null } }]), "{equation}");
    }
}

/// Every entry of the Jacobian of each solution of one random instance, without any constraint on its inputs.
#[track_caller]
fn assert_like_differences(spec: &str) {
    const STEP: f64 = 1e-6;
    let solver = load(spec);
    let (derivatives, input) =
        (Derivatives::from_copy(&solver.spec_copy()).unwrap(), solver.sample(3).input);
    let input: Vec<f64> = input.iter().map(|x| x + 0.01 * (100.0 * x).sin()).collect();
    let mut roots = Vec::new();
    solver.solve_roots(1, &input, &mut |_, solution, root| {
        roots.push((solution.to_vec(), root.to_vec()))
    });
    assert!(!roots.is_empty());
    for (solution, root) in &roots {
        let distance =
            |own: &Vec<f64>| own.iter().zip(solution).map(|(a, b)| (a - b).abs()).sum::<f64>();
        for column in 0..input.len() {
            let [after, before] = [STEP, -STEP].map(|step| {
                let mut moved = input.clone();
                moved[column] += step;
                solutions(&solver, &moved)
                    .into_iter()
                    .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                    .unwrap()
            });
            for row in 0..solution.len() {
                let weights: Vec<f64> =
                    (0..solution.len()).map(|own| f64::from(own == row)).collect();
                let slope = derivatives.gradients(1, &|_| [&input, root, &weights])[column];
                let measured = (after[row] - before[row]) / (2.0 * STEP);
                assert!(
                    (slope - measured).abs() < 1e-6 * (1.0 + slope * slope),
                    "{row}, {column}: {slope}, {measured}"
                );
            }
        }
    }
}

#[test]
fn they_pass_through_kernels_and_functions() {
    assert_like_differences(
        "name: a
inputs: {A: [2, 4], B: [2, 2], c: []}
unknowns: [x, y]
let: {v: 'nullspace(A) * [x, y]', w: 'solve(B, [c, exp(c)])'}
equations: ['dot(v, v) = 2 + sin(c)', 'v[0] * w[0] = v[1] * w[1]']
outputs: {z: 'solve(B + x * eye(2), [y, atan2(x, y)])', n: 'nullspace([[x, y, c]]) * log(1 + abs(x))'}",
    );
}

#[test]
fn they_pass_through_kinds() {
    assert_like_differences(
        "name: a
inputs: {u: [3], C: [3, 3], s: []}
unknowns: {d: direction(3), a: angle, p: projective(3)}
equations: ['dot(d, u)', 'd[0] = s * d[1]', 'cos(a + s) = 0.5 * d[2]', 'dot(C[0] + d, p)', 'dot(C[1], p)']",
    );
}

#[test]
fn those_of_a_fit_hold_for_noisy_inputs() {
    assert_like_differences(
        "name: a
spare: fit
inputs: {P: [4, 2], Q: [4, 2]}
unknowns: {a: angle, t: [2]}
equations:
  - '[cos(a) * P[i, 0] - sin(a) * P[i, 1], sin(a) * P[i, 0] + cos(a) * P[i, 1]] + t = Q[i] for i in 0..4'
returns: [a, t]
sample: {P: 'normal(4, 2)', a: 'uniform(-1, 1)', t: normal(2), Q: '[cos(a) * P[i, 0] - sin(a) * P[i, 1], sin(a) * P[i, 0] + cos(a) * P[i, 1]] + t for i in 0..4'}",
    );
}

#[test]
fn a_packages_copy_of_its_spec_opens_with_its_imports() {
    let stored = std::fs::read_to_string(checkout().join("tests/stored/spec_copy-1.json")).unwrap();
    let derivatives = Derivatives::from_copy(&stored).unwrap();
    assert_eq!(derivatives.gradients(1, &|_| [&[4.0], &[2.0], &[1.0]]), [0.25]);
    let later = Derivatives::from_copy(&stored.replace("\"version\":1", "\"version\":2"));
    assert_mentions(&later.unwrap_err().to_string(), &["format 2"]);
}
