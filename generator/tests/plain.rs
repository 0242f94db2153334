//! Specs with kinds of unknowns and rational equations, and their reformulations, against planted scenes.

use minsolve::{Interpreter, Options};

const POSE: &str = "t: normal(3)
  Y: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..5
  X: R' * (Y[i] - t) for i in 0..5";

/// The identity, half turns about the axes and a diagonal, a quarter turn, and any rotation.
const ROTATIONS: [&str; 6] = [
    "eye(3)",
    "diag(1, -1, -1)",
    "diag(-1, -1, 1)",
    "rotation([1, 1, 0], pi)",
    "rotation([0, 1, 0], pi/2)",
    "quaternion(normalize(normal(4)))",
];

fn options() -> Options {
    let mut options = Options::default();
    options.effort = Some(0);
    options
}

fn load(spec: &str) -> Interpreter {
    Interpreter::from_text(spec, &options()).unwrap()
}

fn solutions(solver: &Interpreter, input: &[f64]) -> Vec<Vec<f64>> {
    let mut found = Vec::new();
    solver.solve(1, input, |_, solution| found.push(solution.to_vec()));
    found
}

fn is_close(a: &[f64], b: &[f64]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-7 * b.abs().max(1.0))
}

#[track_caller]
fn assert_solutions(solver: &Interpreter, input: &[f64], expected: &[&[f64]]) {
    let found = solutions(solver, input);
    let all_there = expected.iter().all(|root| found.iter().any(|other| is_close(other, root)));
    assert!(all_there && found.len() == expected.len(), "found {found:?}");
}

/// The solver has `roots` complex roots, and finds the truth of its first scenes.
#[track_caller]
fn assert_finds_its_scenes(spec: &str, roots: usize) {
    let solver = load(spec);
    assert_eq!(solver.backend(), minsolve::Backend::ActionMatrix);
    assert_eq!(solver.solve_complex(&solver.sample(0).input).len(), roots);
    for seed in 0..60 {
        let scene = solver.sample(seed);
        let found = solutions(&solver, &scene.input);
        assert!(found.iter().any(|solution| is_close(solution, &scene.truth)), "scene {seed}");
    }
}

/// A sample's entry for a rotation that is one of [`ROTATIONS`], each as often as the others.
fn special_rotation() -> String {
    let chosen =
        (1..).zip(&ROTATIONS[1..]).fold(ROTATIONS[0].to_owned(), |other, (index, value)| {
            format!("where(which > {index}, {value}, {other})")
        });
    format!("which: uniform(0, {})\n  R: {chosen}", ROTATIONS.len())
}

#[test]
fn a_cayley_chart_misses_no_rotation() {
    let spec = format!(
        "name: lines
inputs: {{l: [3, 3], L: [3, 3], V: [3, 3]}}
unknowns: {{R: rotation, t: [3]}}
equations:
  - dot(l[i], R * L[i] + t) for i in 0..3
  - dot(l[i], R * V[i]) for i in 0..3
sample:
  {}
  {POSE}
  L: X[0..3]
  V: normal(3, 3)
  l: cross(Y[i], R * V[i]) for i in 0..3",
        special_rotation()
    );
    assert_finds_its_scenes(&spec, 8);
}

#[test]
fn a_rotation_that_carries_points_is_recovered_from_their_distances() {
    let spec = format!(
        "name: points
inputs: {{x: [3, 3], P: [3, 3]}}
unknowns: {{R: rotation, t: [3], depth: [3]}}
equations:
  - R * P[i] + t = depth[i] * x[i] for i in 0..3
sample:
  {}
  {POSE}
  P: X[0..3]
  depth: Y[0..3, 2]
  x: hom(dehom(Y[0..3]))",
        special_rotation()
    );
    assert_finds_its_scenes(&spec, 8);
}

#[test]
fn each_essential_matrix_gives_four_poses() {
    let spec = format!(
        "name: pair
inputs: {{X: [5, 3], Y: [5, 3]}}
unknowns: {{R: rotation, u: direction(3)}}
equations:
  - det([Y[i], u, R * X[i]]) for i in 0..5
sample:
  {}
  {POSE}
  u: normalize(t)",
        special_rotation()
    );
    assert_finds_its_scenes(&spec, 40);
}

#[test]
fn a_focal_length_joins_the_roll() {
    let spec = format!(
        "name: zoom
inputs: {{x: [4, 2], P: [4, 3]}}
unknowns: {{t: [3], f: [], R: rotation}}
equations:
  - vec([f * dehom(R * P[i] + t) for i in 0..4] - x)[0..7]
sample:
  {}
  {POSE}
  f: uniform(1, 2)
  P: X[0..4]
  x: f * dehom(Y[0..4])",
        special_rotation()
    );
    assert_finds_its_scenes(&spec, 20);
}

#[test]
fn angles_add_and_a_half_turn_is_pi() {
    use std::f64::consts::{FRAC_PI_2, PI};
    let arm = load(
        "name: arm
inputs: {hand: [2]}
unknowns: {a: angle(2)}
equations:
  - 2 * cos(a[0]) + cos(a[0] + a[1]) = hand[0]
  - 2 * sin(a[0]) + sin(sum(a)) = hand[1]",
    );
    let other = 2.0 * 0.5_f64.atan();
    assert_solutions(&arm, &[2.0, 1.0], &[&[0.0, FRAC_PI_2], &[other, -FRAC_PI_2]]);
    assert_solutions(&arm, &[-2.0, -1.0], &[&[PI, FRAC_PI_2], &[other - PI, -FRAC_PI_2]]);
}

#[test]
fn a_projective_array_has_unit_norm_and_its_largest_entry_positive() {
    let meet = load(
        "{name: meet, inputs: {l: [2, 3]}, unknowns: {p: projective(3, 1)}, equations: [l * p]}",
    );
    assert_solutions(&meet, &[1.0, 0.0, 0.0, 0.0, 0.0, 5.0], &[&[0.0, 1.0, 0.0]]);
    assert_solutions(&meet, &[4.0, 3.0, 0.0, 0.0, 0.0, 1.0], &[&[-0.6, 0.8, 0.0]]);
    let half = 0.5_f64.sqrt();
    assert_solutions(&meet, &[1.0, 1.0, 0.0, 0.0, 0.0, 1.0], &[&[half, -half, 0.0]]);
}

#[test]
fn equations_that_only_the_sample_satisfies_still_refuse_other_inputs() {
    let meet = load(
        "name: meet
inputs: {l: [3, 3]}
unknowns: {p: projective(3)}
equations: [l * p]
sample:
  p: normal(3)
  l: cross(p, normal(3)) for i in 0..3",
    );
    assert_solutions(&meet, &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0], &[&[0.0, 0.0, 1.0]]);
    assert_solutions(&meet, &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 1.0], &[]);
}

#[test]
fn a_zero_of_a_denominator_is_no_root() {
    let ratio = load(
        "{name: ratio, inputs: {a: []}, unknowns: [x], equations: [(x^2 - 1) / (x - 1) = a / x]}",
    );
    assert_solutions(&ratio, &[6.0], &[&[2.0], &[-3.0]]);
    let inverse =
        load("name: inverse\nunknowns: [x]\nequations:\n  - trace(inv(diag(x, x, x, 2 * x))) = 7");
    assert_solutions(&inverse, &[], &[&[0.5]]);
}

#[test]
fn spheres_far_from_the_origin_keep_their_digits_and_their_unknowns() {
    let fix = load(
        "name: fix
sizes: {count: 3}
inputs: {centres: [count, 3], radii: [count]}
unknowns: {p: [3]}
equations:
  - norm(p - centres[i])^2 = radii[i]^2 for i in 0..count
outputs: {local: \"p - centres[0]\"}
returns: [local]",
    );
    let far = 6_400_000.0;
    let input = [far, far, far, far + 2.0, far, far, far, far + 4.0, far, 3.0, 3.0, 3.0];
    assert_solutions(&fix, &input, &[&[1.0, 2.0, 2.0], &[1.0, 2.0, -2.0]]);
    for root in fix.solve_complex(&input) {
        assert_eq!(root.unknowns.len(), 3);
        assert!((root.unknowns[1].re - far - 2.0).abs() < 1e-6);
    }
}

#[test]
fn the_analysis_knows_the_identities_of_sine_and_cosine() {
    for zero in [
        "cos(pi/2)",
        "sin(a + b) - sin(a) * cos(b) - cos(a) * sin(b)",
        "cos(2 * a) - 2 * cos(a)^2 + 1",
        "cos(a - pi/2) - sin(a)",
        "sin(pi/3) - sqrt(3) / 2",
        "tan(pi/4) - 1",
    ] {
        let solver = load(&format!(
            "name: cubic\ninputs: {{a: [], b: []}}\nunknowns: [x]\nequations:\n  - ({zero}) * x^3 + x^2 = a"
        ));
        assert_eq!(solver.max_solutions(), 2, "{zero}");
    }
}

#[test]
fn functions_of_inputs_and_outputs() {
    let solver = load(
        "name: values
inputs: {v: [3]}
unknowns: [x]
equations: [x = 2]
outputs:
  circle: atan2([1, 1, -1, -1, 0, 0] * x, [3, -3, -3, 3, -1, 1] * v[0])
  inverse: \"[asin(-v[2]), acos(-v[2]), acos(-v[0]), atan(x)]\"
  powers: \"[exp(x), log(x), x^1.5, x^(1/3), v[1]^v[2]]\"
  sums: \"[prod(v), prod(v[i] for i in 0..0), sum(v[i] for i in 1..1), sum(v[0..0]), len(v)]\"
returns: [circle, inverse, powers, sums]",
    );
    let points = [(2.0, 3.0), (2.0, -3.0), (-2.0, -3.0), (-2.0, 3.0), (0.0, -1.0), (0.0, 1.0)];
    let mut expected = points.map(|(y, x): (f64, f64)| y.atan2(x)).to_vec();
    expected.extend([(-0.3_f64).asin(), (-0.3_f64).acos(), std::f64::consts::PI, 2_f64.atan()]);
    expected.extend([2_f64.exp(), 2_f64.ln(), 8_f64.sqrt(), 2_f64.cbrt(), 5_f64.powf(0.3)]);
    expected.extend([1.5, 1.0, 0.0, 0.0, 3.0]);
    assert_solutions(&solver, &[1.0, 5.0, 0.3], &[&expected]);
}

#[test]
fn misused_kinds_and_sizes_are_named() {
    for (rest, message) in [
        ("unknowns: {p: projective(2)}\nequations: [sum(p) = 1]", "not homogeneous in `p`"),
        ("unknowns: {a: angle}\nequations: [cos(a / 2)]", "not a polynomial"),
        ("unknowns: {a: angle}\nequations: [a = 1]", "not a polynomial"),
        ("unknowns: {R: rotaton}\nequations: [R]", "did you mean `rotation`"),
        ("inputs: {R: rotation}\nunknowns: [x]\nequations: [x]", "only an unknown can have a kind"),
        ("sizes: {points: 2}\nunknowns: {x: [ponts]}\nequations: [x]", "did you mean `points`"),
        ("unknowns: [x]\nequations:\n  - depth_signs(x, x, x)", "depth_signs(P, x1, x2)"),
        ("import: nowhere.yaml\nunknowns: [x]\nequations: [x]", "no such file"),
    ] {
        let error = Interpreter::from_text(&format!("name: bad\n{rest}"), &options()).unwrap_err();
        let report = error.to_string();
        assert!(report.contains(message) && report.contains("--> spec:"), "{report}");
    }
}
