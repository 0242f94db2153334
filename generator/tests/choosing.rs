//! The ranking that `MINSOLVE_TRACE=1` prints, and the rewriting steps that win it for specs unlike the catalogue's.

mod common;

use serde_json::Value;

/// What `analyze` says of a spec whose solver finds all its scenes.
struct Choice {
    report: Value,
    /// The lines of the ranking under its headings.
    rows: Vec<String>,
}

fn choose(spec: &str) -> Choice {
    let (report, log) = common::traced_analysis(spec);
    assert!(log.matches("  rank ").count() == 1, "{log}");
    let table = log.lines().skip_while(|line| !line.starts_with("  rank ")).skip(1);
    Choice { report, rows: table.take_while(|line| !line.is_empty()).map(str::to_owned).collect() }
}

/// The best candidate has these steps, and a template of at most this many rows and columns.
#[track_caller]
fn assert_wins(spec: &str, steps: &[&str], size: [u64; 2]) {
    let Choice { report, rows } = choose(spec);
    assert!(steps.iter().all(|step| rows[0].contains(step)), "{rows:#?}");
    let found = ["rows", "cols"].map(|key| report["template"][key].as_u64().unwrap());
    assert!(found[0] <= size[0] && found[1] <= size[1], "{rows:#?}");
}

#[test]
fn the_table_has_every_rewriting_and_back_end_in_the_order_of_their_cost() {
    let Choice { report, rows } = choose(
        "name: offset_conics
inputs: {C: [3, 3, 3], w: [3]}
unknowns: {p: projective(3), s: []}
equations:
  - p' * C[i] * p = s * w[i] * p[0]^2 for i in 0..3",
    );
    let cells = |row: usize| rows[row].split_whitespace().collect::<Vec<_>>();
    let size = format!("{}x{}", report["template"]["rows"], report["template"]["cols"]);
    assert_eq!(cells(0)[..3], ["1", "template", &size]);
    assert_eq!(cells(1)[0], "2", "{rows:#?}");
    let [first, second] = [0, 1].map(|row| cells(row)[8].parse::<f64>().unwrap());
    assert!(first < second && rows[0].ends_with("as stated") != rows[1].ends_with("as stated"));
    assert!(rows.iter().any(|row| row.contains("homotopy") && row.ends_with("(not built)")));
}

#[test]
fn absorbing_a_common_factor_leaves_one_quadratic() {
    let spec = "name: scaled
inputs: {A: [3, 3], b: [3], c: [3]}
unknowns: [s, u, v]
equations:
  - A * [s * u, s * v, s^2] + s * c = b
sample:
  s: uniform(1, 2)
  u: normal()
  v: normal()
  A: normal(3, 3)
  c: normal(3)
  b: A * [s * u, s * v, s^2] + s * c";
    assert_wins(spec, &["absorb"], [1, 3]);
}

#[test]
fn a_rotation_and_a_direction_get_the_template_of_the_essential_matrix() {
    let spec = "name: pair
inputs: {X: [5, 3], Y: [5, 3]}
unknowns: {R: rotation, u: direction(3)}
equations:
  - det([Y[i], u, R * X[i]]) for i in 0..5
sample:
  R: quaternion(normalize(normal(4)))
  u: normalize(normal(3))
  Y: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..5
  X: R' * (Y[i] - u) for i in 0..5";
    assert_wins(spec, &["products"], [10, 20]);
}

#[test]
fn a_shift_lets_five_rays_of_a_rig_go_first_once_their_depths_are_eliminated() {
    let spec = "name: rig
inputs: {p: [2, 3], q: [2, 3], x: [6, 3], y: [6, 3]}
unknowns: {near: [6], far: [6], t: [3], R: rotation}
let:
  pair(i): max(i - 4, 0)
equations:
  - R * (p[pair(i)] + near[i] * x[i]) + t - q[pair(i)] = far[i] * y[i] for i in 0..6
nonzero: [near]
returns: [R, t]
sample:
  R: quaternion(normalize(normal(4)))
  t: normal(3)
  p: normal(2, 3)
  q: normal(2, 3)
  X: 3 * normal(6, 3)
  x: X[i] - p[pair(i)] for i in 0..6
  y: R * X[i] + t - q[pair(i)] for i in 0..6";
    assert_wins(spec, &["shift", "local", "ray", "tail", "products"], [10, 20]);
}

#[test]
fn a_sample_may_compute_its_angles() {
    let spec = "name: bearings
inputs: {seen: [4], L: [4, 2]}
unknowns: {p: [2], heading: angle, gain: []}
equations:
  - det([L[i] - p, [cos(seen[i] + heading), sin(seen[i] + heading)]]) = gain * i for i in 0..4
sample:
  p: normal(2)
  heading: uniform(-3, 3)
  gain: 0.01 * normal()
  L: p + uniform(2, 3) * normalize(normal(2)) for i in 0..4
  D: L[i] - p for i in 0..4
  seen: atan2(D[i, 1], D[i, 0]) + asin(gain * i / norm(D[i])) - heading for i in 0..4";
    assert_eq!(choose(spec).report["solutions"], 2);
}

#[test]
fn a_focal_length_that_joins_the_roll_halves_the_action_matrix() {
    let spec = "name: zoom
inputs: {x: [4, 2], P: [4, 3]}
unknowns: {t: [3], f: [], R: rotation}
equations:
  - vec([f * dehom(R * P[i] + t) for i in 0..4] - x)[0..7]
sample:
  R: quaternion(normalize(normal(4)))
  t: normal(3)
  f: uniform(1, 2)
  Y: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..4
  P: R' * (Y[i] - t) for i in 0..4
  x: f * dehom(Y)";
    assert_wins(spec, &["gather", "polar"], [8, 18]);
}

#[test]
fn a_hyperplane_makes_a_pencil_one_cubic() {
    let spec = "name: pencil
inputs: {A: [3, 3], B: [3, 3]}
unknowns: {p: projective(3), v: projective(2)}
equations:
  - (v[0] * A + v[1] * B) * p";
    assert_wins(spec, &["hyperplanes"], [1, 4]);
}
