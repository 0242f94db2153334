//! Instances that users reported, each with its solver and its truth.

use std::fs;
use std::path::Path;

use minsolve_catalog::{SOLVERS, Scene};
use serde_json::Value;

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(entries) => entries.iter().flat_map(numbers).collect(),
        number => number.as_f64().into_iter().collect(),
    }
}

fn norm(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::hypot)
}

#[test]
#[ignore = "needs MINSOLVE_SHARED"]
fn action_matrices_find_the_truth_of_each() {
    let folder = Path::new(&std::env::var_os("MINSOLVE_SHARED").unwrap()).join("cases/instances");
    let mut checked = 0;
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let case: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let solver = SOLVERS.iter().find(|solver| case["solver"] == solver.name).unwrap();
        if solver.backend != "action-matrix" {
            continue;
        }
        let input: Vec<f64> =
            solver.inputs.iter().flat_map(|field| numbers(&case["input"][field.name])).collect();
        let mut least = f64::INFINITY;
        solver.solve(1, &input, |_, mut solution| {
            let mut worst = 0.0_f64;
            for field in solver.returns {
                let found = solution.split_off(..field.size()).unwrap();
                let truth = numbers(&case["truth"][field.name]);
                let size = norm(truth.iter().copied());
                // A unit translation stands for its direction.
                let is_direction = field.name == "t" && (size - 1.0).abs() < 1e-12;
                let scale = if is_direction { norm(found.iter().copied()) } else { 1.0 };
                let error = norm(found.iter().zip(&truth).map(|(a, b)| a / scale - b));
                worst = worst.max(error / size.max(1.0));
            }
            least = least.min(worst);
        });
        assert!(least < Scene::FOUND, "{path:?}: {least:e}");
        checked += 1;
    }
    assert!(checked > 0);
}
