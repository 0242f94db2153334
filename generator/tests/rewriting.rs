//! Closed forms, resultants, symmetries and units that the generator finds, against planted roots.

mod common;

use minsolve::{Interpreter, Options};
use serde_json::Value;

fn analysis(spec: &str) -> Value {
    common::traced_analysis(spec).0
}

fn has_step(report: &Value, words: &str) -> bool {
    report["reformulation"].to_string().contains(words)
}

fn load(spec: &str) -> Interpreter {
    let mut options = Options::default();
    options.effort = Some(0);
    Interpreter::from_text(spec, &options).unwrap()
}

fn solutions(solver: &Interpreter, input: &[f64]) -> Vec<Vec<f64>> {
    let mut found = Vec::new();
    solver.solve(1, input, |_, solution| found.push(solution.to_vec()));
    found
}

#[test]
fn a_map_of_a_projective_frame_is_written_down() {
    for (size, image, equation) in [
        (2, "H * a[i]", "det([b[i], H * a[i]])"),
        (3, "H' * a[i]", "cross(H' * a[i], b[i])"),
        (3, "H * a[i]", "dehom(H * a[i]) = dehom(b[i])"),
        (4, "H * a[i]", "dehom(H * a[i]) = dehom(b[i])"),
    ] {
        let count = size + 1;
        let report = analysis(&format!(
            "name: map
inputs: {{a: [{count}, {size}], b: [{count}, {size}]}}
unknowns:
  H: projective({size}, {size})
equations:
  - {equation} for i in 0..{count}
sample:
  H: normal({size}, {size})
  a: normal({count}, {size})
  b: normal() * {image} for i in 0..{count}"
        ));
        assert!(has_step(&report, "projective frame"), "{equation}: {report}");
    }
}

#[test]
fn a_homography_from_map_coordinates_keeps_its_digits() {
    let solver = load(
        "name: survey
inputs: {a: [4, 3], b: [4, 3], probe: [2]}
unknowns:
  H: projective(3, 3)
equations:
  - cross(b[i], H * a[i]) for i in 0..4
outputs: {seen: dehom(H * hom(probe))}
returns: [seen]",
    );
    let [east, north] = [500_000.37, 5_400_000.81];
    let view = |[x, y]: [f64; 2]| {
        let depth = 9.0 + 0.1 * x + 0.2 * y;
        [(x + 2.0) / depth, (y - x) / depth, 1.0]
    };
    let corners = [[0.0, 0.0], [10.0, 1.0], [9.0, 12.0], [-1.0, 8.0]];
    let mut input = corners.map(|[x, y]| [east + x, north + y, 1.0]).concat();
    input.extend(corners.map(view).concat());
    input.extend([east + 4.0, north + 5.0]);
    let (found, expected) = (solutions(&solver, &input), view([4.0, 5.0]));
    assert!(found.len() == 1 && (0..2).all(|i| (found[0][i] - expected[i]).abs() < 1e-7));
}

/// Quadrics in three unknowns through a planted point, and perhaps another equation.
fn quadrics(count: usize, other: &str) -> String {
    format!(
        "name: quadrics
inputs: {{A: [{count}, 3, 4], k: [{count}], r: []}}
unknowns: {{x: [3]}}
equations:
  - x' * A[i] * hom(x) = k[i] for i in 0..{count}
  {other}
sample:
  x: normal(3)
  A: normal({count}, 3, 4)
  k: x' * A[i] * hom(x) for i in 0..{count}
  r: dot(x, x)"
    )
}

#[test]
fn three_quadrics_get_a_hidden_variable_resultant() {
    let report = analysis(&quadrics(3, ""));
    assert!(report["solutions"] == 8 && report["template"]["rows"].as_u64() <= Some(8), "{report}");
}

#[test]
fn a_sphere_of_a_given_radius_takes_no_more_rows_than_the_unit_sphere() {
    let given = quadrics(2, "- dot(x, x) = r");
    let unit = given.replace("x) = r", "x) = 1").replace("x: normal(3)", "x: normalize(normal(3))");
    let [given, unit] =
        [given, unit].map(|spec| analysis(&spec)["smallest_basis"]["rows"].as_u64());
    assert!(given.is_some() && given <= unit, "{given:?} rows against {unit:?}");
}

#[test]
fn an_exchange_of_unknowns_halves_the_action_matrix() {
    let report = analysis(
        "name: twins
inputs: {A: [2, 4, 4], k: [2]}
unknowns: [x, y]
let:
  powers(v): \"[1, v, v^2, v^3]\"
  form(i): powers(x)' * (A[i] + A[i]') * powers(y)
equations:
  - form(i) = k[i] for i in 0..2
sample:
  x: uniform(-1, 1)
  y: uniform(-1, 1)
  A: normal(2, 4, 4)
  k: \"[1, x, x^2, x^3]' * (A[i] + A[i]') * [1, y, y^2, y^3] for i in 0..2\"",
    );
    let [rows, cols] = ["rows", "cols"].map(|key| report["template"][key].as_u64().unwrap());
    assert!(has_step(&report, "exchanged") && report["solutions"] == 18, "{report}");
    assert_eq!(cols - rows, 9);
}

#[test]
fn unknowns_of_different_weights_are_found_in_any_unit() {
    let solver = load(
        "{name: units, inputs: [a, b], unknowns: [x, y], equations: [x^4 + y^2 = a, x^2 * y = b]}",
    );
    for unit in [1e-30, 1e-7, 1.0, 3e4, 1e30_f64] {
        let found = solutions(&solver, &[25.0 * unit.powi(4), 12.0 * unit.powi(4)]);
        let has = |x: f64, y: f64| {
            found.iter().any(|r| (r[0] / unit - x).abs() + (r[1] / unit / unit - y).abs() < 1e-12)
        };
        let root = 3_f64.sqrt();
        let all = has(2.0, 3.0) && has(-2.0, 3.0) && has(root, 4.0) && has(-root, 4.0);
        assert!(all && found.len() == 4, "{found:?} in units of {unit}");
    }
    assert_eq!(solutions(&solver, &[1e-80, 0.0]).len(), 4);
}

#[test]
fn a_coefficient_that_is_small_by_chance_sets_no_unit() {
    let solver = load(
        "{name: chance, inputs: [a, b, c], unknowns: [x, y], equations: [x^2 - b*y^2 = a, (y - c)^2]}",
    );
    let found = solutions(&solver, &[1e-80, 1.0, 3.0]);
    let is_right = |root: &Vec<f64>| (root[0].abs() - 3.0).abs() + (root[1] - 3.0).abs() < 1e-6;
    assert!(found.len() == 2 && found.iter().all(is_right), "{found:?}");
}

#[test]
fn touching_circles_meet_once_in_any_direction_and_unit() {
    let solver = load(
        "name: touch
inputs: {c: [2, 2], r: [2]}
unknowns: {p: [2]}
equations:
  - norm(p - c[i])^2 = r[i]^2 for i in 0..2",
    );
    for unit in [0.125, 1.0, 1000.0, 1e6] {
        for [x, y, gap] in
            [[3.0, 4.0, 5.0], [-5.0, 12.0, 13.0], [0.0, 7.0, 7.0], [15.0, -8.0, 17.0]]
        {
            let found = solutions(&solver, &[0.0, 0.0, x, y, 2.0, gap - 2.0].map(|v| v * unit));
            let error =
                |p: &Vec<f64>| (p[0] / unit - 2.0 * x / gap).hypot(p[1] / unit - 2.0 * y / gap);
            assert!(
                found.len() == 1 && error(&found[0]) < 1e-7,
                "{found:?} for {gap} times {unit}"
            );
        }
    }
}

/// Two equations through a planted point whose terms all have the same weight modulo `order`, if `x` has 1 and `y` has `weight`.
fn turning(order: usize, weight: usize) -> String {
    let terms = format!("[x^{order}, y^{order}, x^{} * y]", order - weight);
    format!(
        "name: turning
inputs: {{A: [2, 3], k: [2]}}
unknowns: [x, y]
equations:
  - A * {terms} = k
sample:
  x: normal()
  y: normal()
  A: normal(2, 3)
  k: A * {terms}"
    )
}

#[test]
fn a_symmetry_by_roots_of_unity_divides_the_action_matrix_by_its_order() {
    for (order, weight) in [(3, 1), (3, 2), (4, 1), (5, 2), (6, 1)] {
        let spec = turning(order, weight);
        let report = analysis(&spec);
        let [rows, cols] = ["rows", "cols"].map(|key| report["template"][key].as_u64().unwrap());
        assert!(report["solutions"] == order * order && cols - rows == order as u64, "{report}");

        let (solver, a) = (load(&spec), [0.7, -1.3, 0.4, 1.1, 0.6, -0.9]);
        // The last two have an unknown at zero, which may be the one that the others are divided by.
        for [x, y] in [[-1.25, 0.5], [0.0, -2.0], [1.5, 0.0_f64]] {
            let terms =
                [x.powi(order as i32), y.powi(order as i32), x.powi((order - weight) as i32) * y];
            let k = [0, 3].map(|row| (0..3).map(|i| a[row + i] * terms[i]).sum::<f64>());
            let input = [&a[..], &k].concat();
            let found = solutions(&solver, &input);
            // At zero the root is multiple.
            let tolerance = if x * y == 0.0 { 1e-2 } else { 1e-12 };
            assert!(
                found.iter().any(|root| (root[0] - x).hypot(root[1] - y) < tolerance),
                "{order}: {x} {y} {found:?}"
            );
            if x * y != 0.0 {
                let roots = solver.solve_complex(&input);
                let real =
                    roots.iter().filter(|root| root.unknowns.iter().all(|z| z.im.abs() < 1e-9));
                assert_eq!((roots.len(), real.count()), (order * order, found.len()));
                for root in &roots {
                    let [x, y] = [root.unknowns[0], root.unknowns[1]];
                    let left = x.powi(order as i32) * a[0]
                        + y.powi(order as i32) * a[1]
                        + x.powi((order - weight) as i32) * y * a[2];
                    assert!((left - k[0]).l1_norm() < 1e-10, "{root:?}");
                }
            }
        }
    }
}
